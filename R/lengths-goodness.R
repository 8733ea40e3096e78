#' Test whether a fitted length law is any good
#'
#' AIC says which law fits best, but not whether it fits. This test simulates lengths from the fitted law, lets
#' the window cut them, fits the law again, and asks how often such data lie as far from their fit as yours do.
#' A small p-value rules the law out.
#'
#' Each simulated fibre starts at a true end, and has as much room as one of the data's true ends has. The test
#' therefore holds in any window, and for power laws that have no mean. It always fits by the likelihood given the
#' true ends. If the cut-off was chosen by `lower = "auto"`, the simulated lengths below it follow the data's
#' corrected curve, and each simulation chooses its own cut-off.
#'
#' The distance is Anderson and Darling's, on the scale of the fitted cumulative hazard. Most laws that pose
#' as Pareto's, such as the lognormal, bend down from it on logarithmic axes. Its misfit is therefore the squared
#' score for that bend, or 0.6 times the distance if that is more.
#'
#' A large p-value does not prove the law. Above a high enough cut-off almost any law passes, so see how wide a
#' range of lengths is left, and compare the AICs of other families there. The test takes fibres to be
#' independent and lengths to be exact. It rejects too often if lengths are rounded to a few values, and where
#' neighbours have like lengths, which brings a warning.
#'
#' @param fit A result of [fit_lengths()].
#' @param nsim The number of simulations.
#' @param family One of the families that were fitted; by default that with the least AIC.
#' @inheritParams length_cdf
#' @return An `htest`, with the `p.value`, the data's `statistic`, and those of the simulations as `simulated`.
#' @references Clauset, A., Shalizi, C. R. and Newman, M. E. J. (2009) Power-law distributions in empirical data.
#' @examples
#' fit <- fit_lengths(join_fibres(copper$Lines), lower = 5, tolerance = 1.1)
#' goodness_test(fit, seed = 1)
#' goodness_test(fit, family = "pareto", seed = 1)
#' @export
goodness_test <- function(fit, nsim = 199, family = NULL, seed = NULL) {
  if (!inherits(fit, "length_fit")) {
    remedy <- if (inherits(fit, "length_sets")) " Test one set at a time, as in lapply(fit, goodness_test)."
    abort("`fit` must be a result of fit_lengths(), not ", describe(fit), ".", remedy)
  }
  law <- chosen_fit(fit, family)
  nsim <- check_count(nsim, max = 1e7)
  task <- c(fit_task(fit, law$family), list(seed = length_seed(seed), attempts = most_attempts))
  observed <- core(rs_length_goodness(task, numeric(), new_job("Fitting")))
  simulated <- unlist(run_replicates(nsim, simulate_distances, task, "Simulating"))
  p <- (1 + sum(simulated >= observed)) / (nsim + 1)
  if (p <= 0.1 && length(fit$blocks) > 0) {
    warn(
      "Neighbours have like lengths, but the test takes fibres to be independent, so its p-value is too small. ",
      "Judge the size of the misfit from plot(fit), or fit each set or domain apart with `by`."
    )
  }
  above <- if (fit$lower > 0) {
    paste0(" of at least ", in_units(fit$lower, fit$unit), if (!is.null(fit$chosen_for)) " (a chosen cut-off)")
  }
  name <- fitted_families[[law$family]]
  structure(
    list(
      statistic = c(misfit = observed), parameter = c(simulations = nsim), p.value = p,
      estimate = law$parameters, method = paste("Goodness of fit of the", name, "law, by simulation"),
      alternative = "the lengths follow another law",
      data.name = paste0(counted(sum(fit$counts), if (fit$whole) "fibre" else "piece"), above), simulated = simulated
    ),
    class = "htest"
  )
}

simulate_distances <- function(indices, task, job) as.list(core(rs_length_goodness(task, indices - 1, job)))
