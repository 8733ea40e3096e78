#' Intervals for the frequency along scanlines
#'
#' A long trace that crosses many lines is one piece of evidence, so the units are the fibres, each with all its
#' crossings. Where they cluster along the lines, as in corridors, the units are stretches of the lines instead, taken
#' across all of them: see [fibrestat-intervals]. The limits are those of a gamma law, which for independent fibres on
#' one line are Poisson's exact ones.
#'
#' @param object A result of [scanline()].
#' @param parm Any of `"frequency"`, Terzaghi's `"corrected"` frequency, and the `"mean"` spacing; by default all three.
#' @param level The confidence level.
#' @param ... Not used.
#' @param block The length of the stretches, or 0 for single fibres. By default it is chosen from the data.
#' @return A matrix with a row for each quantity, and the lower and upper limits as columns. For the lines of several
#'   sets, a data frame with a row for each set and quantity.
#' @references Fay and Feuer (1997), Confidence intervals for directly standardized rates.
#' @examples
#' confint(scanline(join_fibres(copper$Lines), azimuth = 0))
#' @export
confint.scanline <- function(object, parm = NULL, level = 0.95, ..., block = NULL) {
  check_dots(..., ignore = NULL)
  tails <- level_tails(level)
  block <- check_block_side(block)
  known <- c("frequency", "corrected", "mean")
  chosen <- if (is.numeric(parm)) known[parm] else parm %||% known
  if (length(chosen) == 0 || !all(chosen %in% known)) abort("`parm` must choose among ", toString(known), ".")
  limits <- function(S) scanline_limits(S, tails, block)[chosen, , drop = FALSE]
  if (is.null(scanned_lines(object)$set)) {
    return(limits(object))
  }
  each <- lapply(split(object), limits)
  sets <- factor(rep(names(each), each = length(chosen)), names(each))
  data.frame(set = sets, quantity = chosen, do.call(rbind, each), check.names = FALSE, row.names = NULL)
}

scanline_limits <- function(S, tails, block) {
  stretches <- scanned_lines(S)$stretches
  sizes <- stretches$to - stretches$from
  unit <- match(S$id, unique(S$id))
  scores <- rowsum(cbind(rep(1, nrow(S)), terzaghi_weights(S)), unit)
  # Each fibre stands at one of its crossings, since the middles of long ones would crowd together.
  golden <- (sqrt(5) - 1) / 2
  back <- floor((seq_len(nrow(scores)) * golden) %% 1 * scores[, 1])
  picks <- order(unit, crossing_lines(S))[cumsum(scores[, 1]) - back]
  along <- seq(0.5, max(4096, 8 * nrow(scores))) / max(4096, 8 * nrow(scores)) * sum(sizes)
  within <- findInterval(along, cumsum(sizes)) + 1
  nodes <- stretches$to[within] - (cumsum(sizes)[within] - along)
  ground <- list(nodes = cbind(nodes, 0), weights = rep(1, length(nodes)))
  blocks <- block_inflation(cbind(S$position[picks], 0 * picks), scores, ground, block)
  limits <- vapply(1:2, function(k) {
    total <- sum(scores[, k])
    each <- if (total > 0) blocks$factor[k] * sum(scores[, k]^2) / total else 1
    shares <- stats::pnorm(stats::qt(tails, blocks$count[k] - 1))
    stats::qgamma(shares, total / each + 0:1, scale = each) / sum(sizes)
  }, tails)
  limits <- rbind(frequency = limits[, 1], corrected = limits[, 2], mean = 1 / limits[2:1, 1])
  structure(limits, dimnames = list(rownames(limits), names(tails)))
}
