#' Test whether a pole of the pair correlation is real
#'
#' Points along curves have a *pole*: a pair correlation that grows without bound at short distances. The test
#' fits the order of the pole as [pole_order()] does, and repeats the fit on patterns simulated from a
#' model that has no pole. The p-value is the share of all these patterns, the data included, whose
#' order is at least that of the data. A small one means that the closest pairs crowd towards zero
#' distance more than the model can explain.
#'
#' The default model is a Thomas process, whose clusters are Gaussian. It is fitted by Palm likelihood
#' to twenty times as many pairs as lie within `rk`, so that it imitates the data at short range as well
#' as a model without a pole can. Since it is fitted to the data, the test errs on the side of caution.
#' It can miss even a strong pole, where one very tight kind of cluster imitates the closest pairs.
#' Clusters of very mixed sizes can still pass for a pole: `plot(pole_order(X), "rk")` shows over which
#' distances the power law holds.
#'
#' Against `"poisson"`, which keeps the number of points, the test is exact and more powerful. But it also
#' takes any clusters smaller than `rk` for a pole.
#'
#' Every simulation is fitted on as many pairs as the data are. For the comparison the order is not cut
#' at zero: it is negative where close pairs are rarer than by chance. A large p-value does not prove that
#' there is no pole, since a weak one takes many pairs to show.
#'
#' @inheritParams pole_order
#' @param model `"thomas"` or `"poisson"`; or a [thomas_model()] with parameters of your own.
#' @param nsim The number of simulations. They run in parallel, also on the workers of a [future::plan()].
#' @param seed A seed for this call alone, as for [set.seed()].
#' @return A `pole_test`, with the `p.value`, the data's [pole_order()] as `fit`, its uncut order as
#'   `statistic`, those of the simulations as `simulated`, and the Thomas `parameters`. `plot()` shows the
#'   data's order in a histogram of the simulated ones, and `as.data.frame()` lists them all.
#' @references Wong and Stoyan, *Poles of pair correlation functions: when they are real?* Tanaka, Ogata and
#'   Stoyan, *Parameter estimation and model selection for Neyman-Scott point processes*.
#' @examples
#' pole_test(longleaf, seed = 1)
#'
#' # Simulated pairs of points, with a pole of order 1
#' model <- pair_cluster_model(0.5, length_law("exp", rate = 7))
#' test <- pole_test(simulate(model, seed = 1, window = square(20)), seed = 1)
#' test
#' plot(test)
#' @export
pole_test <- function(X, model = c("thomas", "poisson"), nsim = 999, rk = NULL, method = c("ml", "ls"), seed = NULL) {
  patterns <- pooled_points(X)
  if (!inherits(model, "thomas_model")) model <- check_pole_model(model)
  nsim <- check_count(nsim, max = 1e7)
  seed <- with_seed(seed, draw_seed())
  fit <- fit_pole(patterns, rk, check_choice(method, c("ml", "ls")))
  null <- pole_null(model, patterns, fit)
  task <- list(
    samples = lapply(patterns, null_sample, null$parameters), dim = fit$dim, pairs = fit$pairs,
    reach = max(fit$profile$rk, fit$rk), method = fit$method, seed = seed
  )
  exponents <- unlist(run_replicates(nsim, null_exponents, task, "Simulating"))
  structure(
    list(
      p.value = (1 + sum(exponents <= fit$exponent)) / (nsim + 1), statistic = fit$dim - fit$exponent,
      simulated = fit$dim - exponents, nsim = nsim, fit = fit, null = null$title, parameters = null$parameters,
      version = format_version
    ),
    class = "pole_test"
  )
}

check_pole_model <- function(model) {
  if (inherits(model, "poisson_model") && is.numeric(model$intensity)) {
    return("poisson")
  }
  if (!is.character(model)) {
    abort('`model` must be "thomas", "poisson" or a thomas_model(), not ', describe(model), ".")
  }
  check_choice(model, c("thomas", "poisson"))
}

# The null model's title, and its parameters if it has clusters.
pole_null <- function(model, patterns, fit) {
  if (identical(model, "poisson")) {
    return(list(title = "Poisson process, with the data's number of points"))
  }
  fitted <- is.character(model)
  found <- if (fitted) {
    core(rs_pole_thomas(patterns, list(dim = fit$dim, rk = fit$rk), new_job("Fitting a Thomas process")))
  } else {
    unclass(check_version(model))[c("kappa", "scale", "mu")]
  }
  if (fitted && found$mu < 1e-9) {
    return(list(title = "Poisson process, since a fitted Thomas process has no clusters"))
  }
  title <- paste0(
    if (fitted) "fitted" else "given", " Thomas process, with clusters of scale ",
    in_units(signif(found$scale, 3), fit$unit), " and mean size ", short(found$mu, 3)
  )
  list(title = title, parameters = found)
}

# What the binding needs to imitate one pattern. Fitted clusters keep that pattern's intensity.
null_sample <- function(pattern, parameters) {
  if (!is.null(parameters)) parameters$kappa <- parameters[["kappa"]] %||% (point_intensity(pattern) / parameters$mu)
  c(pattern[c("outline", "n")], parameters)
}

null_exponents <- function(indices, task, job) core(rs_pole_null(task, as.double(indices), job))

#' @rdname pole_test
#' @param x A result of `pole_test()`.
#' @param row.names,optional As in [as.data.frame()].
#' @param ... For `plot()`: `main`, `xlab`, `ylab`, `xlim`, `ylim`, or arguments of [graphics::plot.default()].
#' @export
print.pole_test <- function(x, ...) {
  warn_of_dots(...)
  check_version(x)
  answer <- if (x$nsim < 19) {
    "There are too few simulations to find a pole at the 5% level."
  } else if (x$p.value > 0.05) {
    "No evidence of a pole at the 5% level."
  } else if (is.null(x$parameters)) {
    "Evidence of a pole, or of clusters smaller than rk, at the 5% level."
  } else {
    "Evidence of a pole at the 5% level: Gaussian clusters do not explain the closest pairs."
  }
  lines <- c(
    "Monte Carlo test for a pole of the pair correlation", describe_pole_fit(x$fit), paste("Null model:", x$null),
    paste0("p = ", short(x$p.value, 3), ", from ", counted(x$nsim, "simulation")), answer
  )
  cat(strwrap(lines, getOption("width"), exdent = 2), sep = "\n")
  invisible(x)
}

#' @rdname pole_test
#' @export
as.data.frame.pole_test <- function(x, row.names = NULL, optional = FALSE, ...) {
  check_version(x)
  table <- data.frame(source = rep(c("data", "simulation"), c(1, x$nsim)), order = c(x$statistic, x$simulated))
  finish_table(table, row.names, ...)
}

#' @rdname pole_test
#' @export
plot.pole_test <- function(x, ...) {
  draw_chart(chart(x), ...)
  invisible(x)
}

#' @rdname fibrestat-autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.pole_test <- function(object, ...) autoplot_chart(object, ...)

#' @export
chart.pole_test <- function(x, ...) {
  check_version(x)
  # A lattice has an order far below zero, which would squeeze the rest out of sight.
  shown <- function(order) pmax(order, -2 * x$fit$dim)
  bars <- graphics::hist(shown(x$simulated), breaks = min(30, ceiling(sqrt(x$nsim))), plot = FALSE)
  layers <- list(
    chart_layer("polygon", rep(bars$breaks, each = 2), c(0, rep(bars$counts, each = 2), 0), "Null model", "grey75"),
    chart_layer("line", rep(shown(x$statistic), 2), c(0, max(bars$counts)), "Data", chart_colours(2)[2])
  )
  main <- paste("Test for a pole: p =", short(x$p.value, 3))
  new_chart(layers, "Order of the pole, not cut at 0", "Simulations", main, ylim = c(0, 1.25 * max(bars$counts)))
}

#' @export
unitname.pole_test <- function(x) unitname(x$fit)
