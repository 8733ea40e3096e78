#' A confidence band for a K-function
#'
#' How well is K known? For [Kfibre()] of one pattern the band comes from a block bootstrap, and for a result of
#' [pool()][pool.fvgrid] from the scatter between the specimens. It surrounds the estimate, and makes no assumption of
#' independence. To ask whether the pattern could be chance, use [envelope_test()], whose band surrounds the null model.
#'
#' The window is covered by the blocks of [fibrestat-intervals], which here taper towards their neighbours. Each has its
#' share of the error: its excess of pairs, less what its excess of fibres does to a fitted density. The bootstrap gives
#' the blocks random weights, and allows for their number as Student's *t* does. The band is symmetric on a logarithmic
#' scale.
#'
#' Blocks are taken to be independent, so they must be wider than the clusters. The band is rough where a distance
#' holds only a few pairs of fibres, and missing where it holds none. `vignette("validation")` gives its coverage.
#'
#' @param object A result of [Kfibre()], which keeps its pattern for this purpose; or a pooled [fvgrid].
#' @param parm Not used.
#' @param level The confidence level.
#' @param simultaneous Whether the band holds in all cells of the grid at once, or in each by itself. For one pattern.
#' @param block The distance between the centres of blocks. By default the largest `r` plus the mean length of the
#'   fibres, but such that there are from about 20 to 140 blocks.
#' @param nsim The number of resamples.
#' @param seed A seed for this call alone.
#' @param ... Not used.
#' @return The `fvgrid` with the matrices `lo` and `hi`, which its print, plot and `as.data.frame()` show.
#' @references Paparoditis and Politis, *Tapered block bootstrap* (2001).
#' @examples
#' X <- simulate(segment_model(thomas_model(1, 0.3, 2), 1), seed = 1, window = square(15))[[1]]
#' K <- confint(Kfibre(X, r = 1:20 / 10, angle = pi / 2))
#' K
#' plot(K)
#' @export
confint.fvgrid <- function(object, parm = NULL, level = 0.95, simultaneous = FALSE, block = NULL, nsim = 1999,
                           seed = NULL, ...) {
  check_version(object)
  check_dots(..., ignore = NULL)
  tails <- level_tails(level)
  if (!is.null(parm)) abort("`parm` does not apply: the band covers the whole grid. Leave it out.")
  between <- object[["between"]]
  if (!is.null(between)) {
    if (check_flag(simultaneous) || !is.null(block)) abort("`simultaneous` and `block` are for the K of one pattern.")
    warn_of_idle("on a pooled result, which is not resampled", nsim = if (!missing(nsim)) nsim, seed = seed)
    margin <- between$error * stats::qt(tails[[2]], between$freedom)
    object[c("lo", "hi")] <- list(pmax(object$est - margin, 0), object$est + margin)
    object$band <- list(level = level, text = "at each point, from the scatter between the specimens")
    return(object)
  }
  source <- object[["source"]] %||% abort(
    "This result has no pattern to resample. confint() takes a new result of Kfibre(), or the pool() of any summary ",
    "of several specimens."
  )
  settings <- source$settings
  # The relative error changes slowly with the distance.
  rows <- which(object$r > 0)
  rows <- rows[unique(round(seq(1, sqrt(length(rows)), length.out = min(length(rows)^2, 40))^2))]
  settings$r <- object$r[rows]
  if (length(settings$angle) > 50) abort("The bootstrap takes at most 50 angles. Use fewer.", kind = "limit")
  task <- kfunction_task(
    source$X, source$density, settings,
    level = level, global = check_flag(simultaneous), block = if (!is.null(block)) check_positive(block),
    nsim = check_count(nsim, min = 99, max = 1e4), seed = with_seed(seed, draw_seed()),
    fitted = !is.null(source$density$form)
  )
  found <- core(rs_kfunction_margins(source$X, task, new_job("Resampling")))
  margins <- apply(found$margins, 2, function(margin) {
    if (length(rows) == 1) margin else stats::approx(settings$r, margin, object$r, rule = 2, na.rm = FALSE)$y
  })
  margins <- matrix(margins, length(object$r), length(object$second), byrow = length(rows) == 1)
  margins[is.nan(margins) | object$est == 0] <- NA
  object[c("lo", "hi")] <- list(object$est * exp(-margins), object$est * exp(margins))
  object$band <- list(level = level, text = paste0(
    if (simultaneous) "over the whole grid" else "at each point", ", by a bootstrap of blocks ",
    in_units(signif(found$side, 2), object$unit), " apart"
  ))
  object
}
