#' Bootstrap intervals for a length distribution
#'
#' Resamples the fibres, each with all its pieces, and repeats the estimate. The intervals are percentiles
#' of the results. Each fibre is drawn a Poisson number of times, so that their number varies too.
#'
#' Single fibres are the right unit only if they are independent. Where neighbours have like lengths, as within
#' a swarm of fractures, whole blocks of the window are resampled instead, and so they are for the intensity where the
#' fibres cluster. By default the data decide, as in [fibrestat-intervals], and a message says so.
#'
#' Intervals are too narrow in the far tail, where few fibres are seen. An upper limit of `Inf` means that a
#' quantile may lie beyond the data.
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
#' @param block The side of the blocks, or 0 for single fibres. By default it is chosen from the data.
#' @return A matrix with a row for each quantity, and the lower and upper limits as columns.
#' @examples
#' lineaments <- length_cdf(join_fibres(copper$Lines), tolerance = 1.1)
#' confint(lineaments, nsim = 199)
#' confint(lineaments, c(5, 10, 20), nsim = 199, simultaneous = TRUE)
#' @importFrom stats confint
#' @export
confint.length_cdf <- function(object, parm = NULL, level = 0.95, nsim = 999, probs = c(0.25, 0.5, 0.75),
                               simultaneous = FALSE, seed = NULL, ..., block = NULL) {
  check_version(object)
  check_dots(..., ignore = NULL)
  tails <- level_tails(level)
  nsim <- check_count(nsim, min = ceiling(1 / tails[1] - 1 - 1e-9))
  parm <- check_length_parm(parm %||% c("mean", "intensity", "quantile"))
  if (check_flag(simultaneous) && !is.numeric(parm)) abort("`simultaneous` needs lengths as `parm`. Give some.")
  if (!is.null(object$between)) {
    if (!is.null(block)) abort("A pooled estimate has no `block`: its specimens are the units. Leave it out.")
    return(pooled_length_limits(object, parm, probs, tails, simultaneous))
  }
  if (!can_resample(object)) {
    abort("The estimate rests on fewer than 5 fibres, too few to resample. Use more data, or another `method`.")
  }
  settings <- list(
    lengths = if (is.numeric(parm)) as.double(parm), probs = if ("quantile" %in% parm) check_probs(probs),
    rows = object$rows, estimator = object$estimator, seed = length_seed(seed)
  )
  settings <- c(settings, block_settings(object, block))
  if (as.double(nsim) * (2 + length(settings$probs) + length(settings$lengths)) > 5e7) {
    abort("The bootstrap would keep over 50 million values. Lower `nsim`, or ask for fewer lengths.", kind = "limit")
  }
  kinds <- c("mean", "intensity", rep("quantile", length(settings$probs)), rep("cdf", length(settings$lengths)))
  wanted <- kinds %in% if (is.numeric(parm)) "cdf" else parm
  estimate <- c(
    object$mean, object$intensity, if ("quantile" %in% parm) cdf_quantiles(object, settings$probs),
    if (is.numeric(parm)) cdf_at(object, parm)
  )
  labels <- c(kinds[1:2], if ("quantile" %in% parm) as_percent(probs, 7), short(settings$lengths, 7))
  limits <- matrix(NA_real_, length(kinds), 2, dimnames = list(labels, names(tails)))
  single <- NULL
  # The lengths have blocks of their own, and so has the number.
  for (number in unique(kinds[wanted] == "intensity")) {
    settings$number <- number + 0
    blocks <- core(rs_length_blocks(settings, new_job("Comparing neighbours")))
    if (is.null(block) && length(blocks) > 0) inform(describe_length_blocks(blocks, object$unit, number), ".")
    draws <- if (length(blocks) == 0) single
    draws <- draws %||% matrix(unlist(run_replicates(nsim, resample_lengths, settings, "Resampling")), ncol = nsim)
    if (length(blocks) == 0) single <- draws
    rows <- wanted & (kinds == "intensity") == number
    limit <- if (simultaneous) band_of_one_width else percentile_limits
    limits[rows, ] <- limit(draws[rows, , drop = FALSE], estimate[rows], tails, bootstrap_stretch(blocks, tails))
  }
  if (is.numeric(parm)) limits <- pmin(limits, 1)
  limits[wanted, , drop = FALSE]
}

band_of_one_width <- function(draws, estimate, tails, stretch) {
  rank <- ncol(draws) + 1 - 2 * floor((ncol(draws) + 1) * tails[1] + 1e-9)
  width <- stretch * sort(apply(abs(draws - estimate), 2, max))[rank]
  cbind(pmax(estimate - width, 0), estimate + width)
}

resample_lengths <- function(indices, task, job) core(rs_length_resample(task, indices - 1, job))

# What the core needs to make blocks, from the `places` and `window` of a result.
block_settings <- function(x, block) {
  block <- check_block_side(block)
  if (is.null(x$places) && isTRUE(block > 0)) {
    abort("This result was saved without the places of its fibres, which `block` needs. Make it again.")
  }
  if (!is.null(x$places)) list(places = x$places, window = core_window(x$window), block = block)
}

describe_length_blocks <- function(blocks, unit, number) {
  if (number) describe_blocks(blocks, unit, "For the intensity: fibres cluster") else describe_blocks(blocks, unit)
}

# Student's quantile over the normal one, for the number of blocks.
student_factor <- function(blocks, tails) {
  if (length(blocks) == 0) 1 else stats::qt(tails[[2]], blocks$effective - 1) / stats::qnorm(tails[[2]])
}

# How much wider than the bootstrap's an interval must be.
bootstrap_stretch <- function(blocks, tails) student_factor(blocks, tails) * sqrt(blocks$shortfall %||% 1)

# Percentile limits for the rows of `draws`, stretched about the `estimate`. They are order statistics, since
# quantiles beyond the data are infinite and cannot be interpolated.
percentile_limits <- function(draws, estimate, tails, stretch) {
  rank <- floor((ncol(draws) + 1) * tails[1] + 1e-9)
  limits <- t(apply(draws, 1, function(values) sort(values)[c(rank, ncol(draws) + 1 - rank)]))
  known <- is.finite(estimate) & stretch != 1
  limits[known, ] <- pmax(estimate + stretch * (limits - estimate), 0)[known, ]
  limits
}

can_resample <- function(x) length(unique(x$rows$fibre)) >= 5

check_length_parm <- function(parm) {
  known <- if (is.numeric(parm)) is.finite(parm) else parm %in% c("mean", "intensity", "quantile")
  if (length(parm) == 0 || !is.atomic(parm) || !all(known)) {
    abort('`parm` must hold finite lengths, or any of "mean", "intensity" and "quantile", not ', describe(parm), ".")
  }
  parm
}

# The limits of confint.length_cdf() for a pooled estimate, from the scatter between its specimens.
pooled_length_limits <- function(object, parm, probs, tails, simultaneous) {
  between <- object$between
  quantities <- function(x) {
    if (is.numeric(parm)) {
      return(stats::setNames(cdf_at(x, parm), short(parm, 7)))
    }
    found <- c(mean = x$mean, intensity = x$intensity)[intersect(c("mean", "intensity"), parm)]
    c(found, if ("quantile" %in% parm) stats::setNames(cdf_quantiles(x, check_probs(probs)), as_percent(probs, 7)))
  }
  estimate <- quantities(object)
  each <- matrix(vapply(between$estimates, quantities, estimate), length(estimate))
  margins <- function(sizes) {
    pooled <- pooled_rows(each, sizes)
    pooled$error * stats::qt(1 - tails[[1]] / if (simultaneous) length(estimate) else 1, pooled$freedom)
  }
  margin <- ifelse(names(estimate) == "intensity", margins(between$volumes), margins(between$sizes))
  limits <- cbind(pmax(estimate - margin, 0), pmin(estimate + margin, if (is.numeric(parm)) 1 else Inf))
  structure(limits, dimnames = list(names(estimate), names(tails)))
}

fit_blocks <- function(fit) stored_fields(fit$blocks, c("side", "effective", "shortfall"))
