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
#' @param fit A result of [fit_lengths()]; or of [fit_model()], for which see [fitted_model-methods].
#' @param nsim The number of simulations.
#' @param family One of the families that were fitted; by default that with the least AIC.
#' @inheritParams length_cdf
#' @return An `htest` that is also of class `goodness_test`, with the `p.value`, the data's `statistic`, and those of
#'   the simulations as `simulated`. Its `curves` hold the share of fibres that are longer than each `length`, as
#'   `seen` after correction for the window and as `fitted` by the law in `fit`.
#'
#'   `as.data.frame()` gives the `misfit` of the data and of each simulation, and [summary()][fibrestat-summary] the
#'   key numbers. `plot()` shows where the law departs from the data, and how the data's misfit compares with those of
#'   the simulations.
#' @references Clauset, A., Shalizi, C. R. and Newman, M. E. J. (2009) Power-law distributions in empirical data.
#' @examples
#' fit <- fit_lengths(join_fibres(copper$Lines), lower = 5, tolerance = 1.1)
#' goodness_test(fit, seed = 1)
#' test <- goodness_test(fit, family = "pareto", seed = 1)
#' summary(test)
#' plot(test)
#' head(as.data.frame(test))
#' @export
goodness_test <- function(fit, nsim = 199, family = NULL, seed = NULL) {
  if (inherits(fit, "fibrestat_model")) {
    return(model_goodness(fit, nsim, family, seed))
  }
  if (!inherits(fit, "length_fit")) {
    remedy <- if (inherits(fit, "length_sets")) " Test one set at a time, as in lapply(fit, goodness_test)."
    abort("`fit` must be a result of fit_lengths(), not ", describe(fit), ".", remedy)
  }
  if (!is.null(fit[["maps"]])) {
    abort("`fit` is of several maps. Test one at a time, with lapply(fit$maps, goodness_test).")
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
      data.name = paste0(counted(sum(fit$counts), if (fit$whole) "fibre" else "piece"), above), simulated = simulated,
      family = law$family, curves = goodness_curves(fit, law$family), unit = fit$unit, version = format_version
    ),
    class = c("goodness_test", "htest")
  )
}

# The shares of the fibres above any cut-off that are longer, at the steps of the corrected curve and evenly between.
goodness_curves <- function(fit, family) {
  span <- fitted_span(fit, TRUE)
  steps <- reference_steps(fit, span, TRUE, NULL, NULL)
  at <- sort(unique(c(steps$x, pmin(pmax(plotted_lengths(span, TRUE), min(span)), span[2]))))
  data.frame(
    length = at, seen = steps$y[findInterval(at, steps$x)],
    fitted = length_law_at(as_length_law(fit, family), "survival", at)
  )
}

simulate_distances <- function(indices, task, job) as.list(core(rs_length_goodness(task, indices - 1, job)))

#' @rdname goodness_test
#' @param x A result of `goodness_test()`.
#' @param row.names,optional Not used.
#' @param type `"lengths"` for the corrected curve under the fitted law, `"misfit"` for the data among the
#'   simulations, or `"both"`.
#' @param ... For `plot()`: `main`, `xlab`, `ylab`, `xlim`, `ylim`, or arguments of [graphics::plot.default()].
#' @export
as.data.frame.goodness_test <- function(x, row.names = NULL, optional = FALSE, ...) {
  check_version(x)
  source <- rep(c("data", "simulation"), c(1, length(x$simulated)))
  finish_table(data.frame(source, misfit = c(unname(x$statistic), x$simulated)), row.names, ...)
}

#' @rdname goodness_test
#' @export
plot.goodness_test <- function(x, type = c("both", "lengths", "misfit"), ...) {
  draw_chart(chart(x, type), ...)
  invisible(x)
}

#' @rdname fibrestat-autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.goodness_test <- function(object, ...) autoplot_chart(object, ...)

#' @export
chart.goodness_test <- function(x, type = c("both", "lengths", "misfit"), ...) {
  name <- paste(fitted_families[[check_version(x)$family]], "law")
  main <- paste0("Goodness of fit of the ", name, ": p = ", short(x$p.value, 3))
  switch(check_choice(type, c("both", "lengths", "misfit")),
    both = new_panels(list(goodness_lengths_chart(x, name, NULL), goodness_misfit_chart(x, NULL)), main),
    lengths = goodness_lengths_chart(x, name, main),
    misfit = goodness_misfit_chart(x, main)
  )
}

goodness_lengths_chart <- function(x, name, main) {
  curves <- x$curves
  layers <- list(
    chart_layer("step", curves$length, curves$seen, "Data", chart_colours(2)[2]),
    chart_layer("line", curves$length, curves$fitted, name, "grey35")
  )
  length_chart(layers, TRUE, x$unit, range(curves$length), main)
}

# A wrong law's misfit can be a hundred times any simulation's, so the axis is logarithmic.
goodness_misfit_chart <- function(x, main) {
  misfits <- c(unname(x$statistic), x$simulated)
  limits <- range(misfits[is.finite(misfits) & misfits > 0], 1)
  misfits <- pmin(pmax(misfits, limits[1]), limits[2])
  bars <- graphics::hist(log(misfits[-1]), breaks = min(30, ceiling(sqrt(length(x$simulated)))), plot = FALSE)
  outline <- c(0, rep(bars$counts, each = 2), 0)
  layers <- list(
    chart_layer("polygon", rep(exp(bars$breaks), each = 2), outline, "Simulated from the law", "grey75"),
    chart_layer("line", rep(misfits[1], 2), c(0, max(outline)), "Data", chart_colours(2)[2])
  )
  new_chart(layers, "Misfit", "Simulations", main, log = "x", ylim = c(0, 1.3 * max(outline)))
}

#' @export
unitname.goodness_test <- function(x) spatstat.geom::as.unitname(x$unit)
