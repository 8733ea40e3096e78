#' Intervals for a fitted length law
#'
#' Wald intervals, on the logarithmic scale for positive parameters. The `upper` cut-off of a power law has an
#' interval from the profile likelihood instead, whose upper limit is often `Inf`.
#'
#' If Pareto's law has a cut-off that was chosen by `lower = "auto"`, that choice is uncertain too. The intervals
#' are then percentiles of a bootstrap in which each resample chooses its own, and `"lower"` is among the
#' parameters. The printed standard errors, and the intervals of other families, take the cut-off as given.
#'
#' Where neighbours have like lengths, the independent units are blocks of the window, as in
#' [fibrestat-intervals]. A Wald interval then has the variance that resampling the blocks tends to, and
#' Student's quantile.
#'
#' @param object A result of [fit_lengths()].
#' @param parm The names or numbers of some parameters; by default all. For a power law, `"survival"` and
#'   `"density"` give the exponent in either convention.
#' @param family One of the families that were fitted; by default that with the least AIC.
#' @param nsim,seed For a chosen cut-off: the number of resamples (499), and a whole number that fixes them.
#' @inheritParams confint.length_cdf
#' @return A matrix with a row for each parameter, and the lower and upper limits as columns.
#' @examples
#' X <- join_fibres(copper$Lines)
#' confint(fit_lengths(X, "gamma", tolerance = 1.1))
#' fit <- fit_lengths(X, "pareto", lower = "auto", tolerance = 1.1)
#' confint(fit, c("survival", "density", "lower"), seed = 1)
#' @export
confint.length_fit <- function(object, parm = NULL, level = 0.95, family = NULL, ..., block = NULL, nsim = NULL,
                               seed = NULL) {
  check_dots(..., ignore = NULL)
  fit <- chosen_fit(object, family)
  tails <- level_tails(level)
  if (fit$edge) abort("The fit lies at an edge of its family, so it has no intervals. Try another `family`.")
  resampled <- fit$family == "pareto" && !is.null(object$chosen_for) && fitted_ends(object) == "true"
  if (!resampled && !(is.null(nsim) && is.null(seed))) {
    abort('`nsim` and `seed` apply only to Pareto\'s law with `lower = "auto"`. Leave them out.')
  }
  if (!is.null(block)) {
    if (!is.null(object[["maps"]])) abort("`block` applies to one map, such as object$maps[[1]]. Leave it out.")
    again <- fit_families(object, fit$family, block)
    fit <- again$fits[[1]]
    object$blocks <- again$blocks
  }
  limits <- if (resampled) cut_off_limits(object, fit, tails, nsim, seed) else wald_limits(object, fit, tails)
  rows <- if (is.numeric(parm)) names(fit$parameters)[parm] else parm %||% names(fit$parameters)
  if (is_power_law(fit$family)) limits <- rbind(limits, survival = limits[1, ], density = limits[1, ] + 1)
  if (!is.character(rows) || !all(rows %in% rownames(limits))) {
    abort("`parm` must choose among the ", first_few(rownames(limits), "parameter"), ", not ", describe(parm), ".")
  }
  limits[rows, , drop = FALSE]
}

wald_limits <- function(x, fit, tails) {
  value <- fit$parameters
  offsets <- outer(sqrt(diag(fit$covariance)), stats::qnorm(tails) * student_factor(fit_blocks(x), tails))
  least <- if (fit$family == "pareto" && fitted_ends(x) == "all") 1 else 0
  limits <- least + (value - least) * exp(offsets / (value - least))
  if (fit$family == "lnorm") limits[1, ] <- value[1] + offsets[1, ]
  if (fit$family == "bounded_pareto") {
    # Twice the fall of the likelihood from an end of the range has two degrees of freedom.
    drop <- stats::qchisq(diff(tails), 2) / 2
    limits[2, ] <- core(rs_length_upper_limits(fit_task(x, fit$family), drop, new_job("Profiling")))
  }
  limits
}

cut_off_limits <- function(x, fit, tails, nsim, seed) {
  nsim <- check_count(nsim %||% 499, "nsim", min = ceiling(1 / tails[1] - 1 - 1e-9), max = 1e7)
  block <- fit_blocks(x)$side %||% 0
  task <- c(fit_task(x, fit$family, block), list(seed = length_seed(seed), attempts = most_attempts))
  draws <- matrix(unlist(run_replicates(nsim, refit_lengths, task, "Resampling")), ncol = nsim)
  limits <- percentile_limits(draws, c(x$lower, fit$parameters), tails, bootstrap_stretch(fit_blocks(x), tails))
  matrix(limits[2:1, ], 2, dimnames = list(c("shape", "lower"), names(tails)))
}

refit_lengths <- function(indices, task, job) core(rs_length_refit(task, indices - 1, job))
