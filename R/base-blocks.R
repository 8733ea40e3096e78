# The blocks on which intervals rest where neighbours are alike.

#' How intervals allow for bundles, swarms and patches
#'
#' Real fibres come in bundles, and six fibres of one bundle say little more than one. An interval that takes them as
#' independent is then far too narrow. So by default every interval from one specimen allows for the dependence that the
#' data show, and all do so in the same way.
#'
#' @section The scheme:
#' Each fibre, or group of fibres, has its share in the error of an estimate. The specimen is divided into square or
#' cubic blocks along the principal axes of the fibres' places, so that nothing depends on where north is. They are the
#' largest that are worth eight blocks of equal content, or the cube root of the number of fibres if that is more.
#'
#' The shares of fibres in one block are compared, for these blocks and for ever smaller ones. If at some size they are
#' alike beyond chance, and that adds a tenth or more to the variance, the blocks become the independent units.
#' The variance is then averaged over shifted tilings, and raised for the clusters that the blocks' edges split. The
#' limits use Student's *t* for the number of blocks. Otherwise the fibres are the units.
#'
#' Each quantity is judged by itself: in clusters of unrelated fibres their number is uncertain, but their mean length
#' is as sure as ever. Give `block` to set the side yourself, or `block = 0` for single fibres.
#'
#' | Interval | What neighbours may share |
#' |---|---|
#' | [orientation_tensor()], also in each layer or cell | their directions |
#' | [confint.length_cdf()], [confint.length_fit()] | their lengths; for the intensity, their places |
#' | [specimen_table()] | the measure of each column |
#' | [confint.scanline()] | their places along the lines |
#' | [confint.fvgrid()] | pairs always do, so there are always blocks, which taper and follow the largest distance |
#'
#' @section Limits:
#' One specimen cannot tell a trend from very large clusters, so a trend widens the intervals too. Clusters as large as
#' the blocks leave them too narrow, and so does a layer or cell that holds only a few bundles. No interval from one
#' specimen says how specimens differ: for that use [pool()][pool.fvgrid] or [group_test()].
#'
#' @examples
#' # Simulated bundles of six parallel fibres.
#' set.seed(1)
#' bundle <- rep(1:80, each = 6)
#' at <- matrix(runif(160, 0, 10), ncol = 2)[bundle, ] + rnorm(960, 0, 0.2)
#' angle <- runif(80, 0, pi)[bundle]
#' half <- cbind(cos(angle), sin(angle)) / 2
#' X <- as_fibres(setNames(data.frame(at - half, at + half), c("x0", "y0", "x1", "y1")), square(10))
#' confint(orientation_tensor(X), "a11")
#' confint(orientation_tensor(X, block = 0), "a11")
#' @name fibrestat-intervals
NULL

check_block_side <- function(block) if (!is.null(block)) check_number(block, "block", min = 0)

# For each column of the units' `scores`: the factor by which blocks raise its variance, and the `count` of blocks on
# which it then rests, or 1 and Inf. `ground` says what amounts are spread over, as rs_inflation() takes it.
block_inflation <- function(places, scores, ground, block) {
  task <- c(list(places = places + 0, scores = as.double(scores), block = block), ground)
  found <- core(rs_inflation(task, new_job("Comparing neighbours")))
  factor <- found$inflation %||% rep(NA_real_, ncol(scores))
  list(factor = ifelse(is.na(factor), 1, factor), count = ifelse(is.na(factor), Inf, found$effective %||% Inf))
}

# `blocks` holds their `side` and their `effective` number.
describe_blocks <- function(blocks, unit, cause = "Neighbours have like lengths") {
  paste0(
    cause, ", so errors rest on ", round(blocks$effective), " blocks of side ",
    in_units(signif(blocks$side, 3), unit), ", not on single fibres"
  )
}
