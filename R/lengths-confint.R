#' Bootstrap intervals for a length distribution
#'
#' Resamples the fibres, each with all its pieces, and repeats the estimate. The intervals are percentiles
#' of the results. Each fibre is drawn a Poisson number of times, so that their number varies too.
#'
#' This takes the fibres to be independent. Where neighbours have similar lengths the intervals are too
#' narrow, and where fibres cluster so is the one for their number. They are also too narrow in the far
#' tail, where few fibres are seen. An upper limit of `Inf` means that a quantile may lie beyond the data.
#'
#' @param object A result of [length_cdf()].
#' @param parm Lengths, for intervals of the distribution function there. Or any of `"mean"`,
#'   `"intensity"` and `"quantile"`; by default all three.
#' @param level The confidence level.
#' @param nsim The number of resamples.
#' @param probs The probabilities of the quantiles.
#' @param simultaneous For lengths: whether to give a band of one width that covers them all at once.
#' @inheritParams length_cdf
#' @param ... Not used.
#' @return A matrix with a row for each quantity, and the lower and upper limits as columns.
#' @examples
#' lineaments <- length_cdf(copper$Lines, tolerance = 0.6)
#' confint(lineaments, nsim = 199)
#' confint(lineaments, c(5, 10, 20), nsim = 199, simultaneous = TRUE)
#' @importFrom stats confint
#' @export
confint.length_cdf <- function(object, parm = NULL, level = 0.95, nsim = 999, probs = c(0.25, 0.5, 0.75),
                               simultaneous = FALSE, seed = NULL, ...) {
  check_version(object)
  check_dots(..., ignore = NULL)
  tails <- level_tails(level)
  nsim <- check_count(nsim, min = ceiling(1 / tails[1] - 1 - 1e-9))
  parm <- check_length_parm(parm %||% c("mean", "intensity", "quantile"))
  if (check_flag(simultaneous) && !is.numeric(parm)) abort("`simultaneous` needs lengths as `parm`. Give some.")
  if (!can_resample(object)) {
    abort("The estimate rests on fewer than 5 fibres, too few to resample. Use more data, or another `method`.")
  }
  settings <- list(
    lengths = if (is.numeric(parm)) as.double(parm), probs = if ("quantile" %in% parm) check_probs(probs),
    rows = object$rows, estimator = object$estimator, seed = length_seed(seed)
  )
  if (as.double(nsim) * (2 + length(settings$probs) + length(settings$lengths)) > 5e7) {
    abort("The bootstrap would keep over 50 million values. Lower `nsim`, or ask for fewer lengths.", kind = "limit")
  }
  draws <- matrix(unlist(run_replicates(nsim, resample_lengths, settings, "Resampling")), ncol = nsim)
  kinds <- c("mean", "intensity", rep("quantile", length(settings$probs)), rep("cdf", length(settings$lengths)))
  rownames(draws) <- c(kinds[1:2], if ("quantile" %in% parm) as_percent(probs, 7), short(settings$lengths, 7))
  draws <- draws[kinds %in% if (is.numeric(parm)) "cdf" else parm, , drop = FALSE]
  # Order statistics, since quantiles beyond the data are infinite and cannot be interpolated.
  rank <- floor((nsim + 1) * tails[1] + 1e-9)
  limits <- if (simultaneous) {
    estimate <- cdf_at(object, parm)
    width <- sort(apply(abs(draws - estimate), 2, max))[nsim + 1 - 2 * rank]
    cbind(pmax(estimate - width, 0), pmin(estimate + width, 1))
  } else {
    t(apply(draws, 1, function(values) sort(values)[c(rank, nsim + 1 - rank)]))
  }
  dimnames(limits) <- list(rownames(draws), names(tails))
  limits
}

resample_lengths <- function(indices, task, job) core(rs_length_bootstrap(task, indices - 1, job))

can_resample <- function(x) length(unique(x$rows$fibre)) >= 5

# The two tail probabilities of a confidence level, named as confint() names its columns.
level_tails <- function(level) {
  if (!is_number(level) || level <= 0 || level >= 1) {
    abort("`level` must be a number between 0 and 1, such as 0.95, not ", describe(level), ".")
  }
  tails <- c(1 - level, 1 + level) / 2
  stats::setNames(tails, paste(short(100 * tails), "%"))
}

check_length_parm <- function(parm) {
  known <- if (is.numeric(parm)) is.finite(parm) else parm %in% c("mean", "intensity", "quantile")
  if (length(parm) == 0 || !is.atomic(parm) || !all(known)) {
    abort('`parm` must hold finite lengths, or any of "mean", "intensity" and "quantile", not ', describe(parm), ".")
  }
  parm
}
