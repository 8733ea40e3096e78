#' Methods for fitted models
#'
#' What to do with a result of [fit_model()], besides [simulate()][simulate.core_model].
#'
#' `confint()` simulates the fit in the data's window, and fits each simulation as the data were. Its limits undo any
#' bias that this shows. They hold if the model does.
#'
#' `plot()` sets the data beside two look-alikes. Below them are three summaries that the fit did not aim at, with the
#' range of the simulations: the length of other fibre within a distance of a fibre, the mean angle to it, and the
#' share of the window that is further than a distance from all fibres.
#'
#' `goodness_test(fit, nsim, seed = )` tests those three curves at once, together with the length-weighted mean length,
#' the number of deep overlaps between thick fibres, and in the plane the number of abutments and a network's largest
#' connected part. The misfit is the largest deviation from the simulations, in standard deviations. If the test
#' rejects, it names what is furthest off. Its `$curves` have all the values.
#'
#' That test, and `envelope_test(X, model = fit)` on the same data, allow for the fitting. From each curve they take
#' what is explained by the statistics that the estimates rest on, such as the number of fibres and of abutments.
#'
#' `update()` gives the plain model with some parts changed, as [model-parameters] names them for `fit$model`. It
#' keeps the data's window.
#'
#' @param object,x A result of [fit_model()].
#' @param parm The names of the estimates. By default all.
#' @param level The confidence level.
#' @param nsim The number of simulations.
#' @param seed A seed for this call alone, as for [set.seed()].
#' @param row.names,optional Not used.
#' @param ... For `plot()`: `main`, or arguments of [graphics::plot.default()]. For `update()`: the new values.
#' @return `coef()` returns the estimates, `as.data.frame()` a table of them, and `confint()` a matrix of their limits.
#' @examples
#' X <- simulate(segment_model(2, length_law("gamma", 4, 4)), seed = 1, window = square(10))[[1]]
#' fit <- fit_model(X, "independent")
#' confint(fit, nsim = 19, level = 0.9, seed = 1)
#' plot(fit, nsim = 9, seed = 1)
#' goodness_test(fit, nsim = 19, seed = 1)
#' @name fitted_model-methods
NULL

#' @rdname fitted_model-methods
#' @export
coef.fitted_model <- function(object, ...) {
  check_dots(..., ignore = NULL)
  check_version(object)$estimates
}

#' @rdname fitted_model-methods
#' @export
confint.fitted_model <- function(object, parm, level = 0.95, ..., nsim = 99, seed = NULL) {
  check_dots(..., ignore = NULL)
  estimates <- stats::coef(object)
  chosen <- if (missing(parm)) names(estimates) else if (is.numeric(parm)) names(estimates)[parm] else parm
  if (!all(chosen %in% names(estimates))) abort("`parm` must name some of ", toString(names(estimates)), ".")
  tails <- level_tails(level)
  nsim <- check_count(nsim, min = ceiling(1 / tails[[1]] - 1 - 1e-9), max = 1e5)
  # Specimens vary in their content and tensor, which packings otherwise meet exactly.
  if (object$family == "rods") object$model$exact <- FALSE
  refits <- with_seed(seed, fit_replicates(object, nsim, refit_replicate, "Bootstrapping"))
  limits <- vapply(chosen, function(name) {
    bootstrap_limits(name, estimates[[name]], vapply(refits, function(refit) unname(refit[name]), 0), tails)
  }, tails)
  t(limits)
}

refit_replicate <- function(pattern, task, job) {
  settings <- task$fit$settings
  if (!is.null(settings$sets)) settings$sets <- factor(pattern$marks$set, levels(settings$sets))
  model_families()[[task$fit$family]]$fit(pattern, settings)$estimates
}

# The basic bootstrap, on a logarithmic scale for what must be positive. Chances, and what is infinite in some
# simulations, take the plain percentiles.
bootstrap_limits <- function(name, estimate, refits, tails) {
  found <- stats::quantile(refits, tails, type = 6, names = FALSE, na.rm = TRUE)
  if (grepl("^(abut|snap)([.]|$)", name) || !all(is.finite(c(estimate, found)))) {
    return(range(found, estimate, na.rm = TRUE))
  }
  if (grepl("^a[1-3]{2}$", name)) 2 * estimate - rev(found) else estimate^2 / rev(found)
}

#' @rdname fitted_model-methods
#' @export
as.data.frame.fitted_model <- function(x, row.names = NULL, optional = FALSE, ...) {
  finish_table(data.frame(term = names(stats::coef(x)), estimate = unname(x$estimates)), row.names, ...)
}

#' @rdname fitted_model-methods
#' @export
update.fitted_model <- function(object, ...) stats::update(check_version(object)$model, ...)

#' @export
describe_model.fitted_model <- function(x) x$title

#' @export
print.fitted_model <- function(x, ...) {
  warn_of_dots(...)
  check_version(x)
  shown <- counted(sum(fibre_lengths(x$data) > 0), "fibre")
  writeLines(strwrap(c(x$title, paste0("Data: ", shown, " in the ", describe_window(x$data$window))), exdent = 2))
  chance <- grepl("^(abut|snap)[.]", names(x$estimates))
  numbers <- x$estimates[!chance]
  set <- if (nlevels(x$settings$sets) > 0) sub("[.]?[^.]*$", "", names(numbers)) else character(length(numbers))
  for (own in split(numbers, factor(set, unique(set)))) {
    label <- sub("[.]?[^.]*$", "", names(own)[1])
    text <- describe_parameters(stats::setNames(signif(own, 3), sub(".*[.]", "", names(own))))
    writeLines(strwrap(paste0(if (nzchar(label)) paste0("Set ", label, ": "), text), exdent = 2))
  }
  chances <- if (any(chance)) grep("^Chance", describe_model(x$model), value = TRUE)
  writeLines(strwrap(c(chances, x$notes), exdent = 2))
  invisible(x)
}

#' @rdname fibrestat-summary
#' @export
summary.fitted_model <- function(object, ...) {
  warn_of_dots(...)
  X <- check_version(object)$data
  values <- list(fibres = sum(fibre_lengths(X) > 0), length_density = intensity(X), estimates = as.data.frame(object))
  powers <- c(length_density = 1 - window_dim(X$window))
  new_summary(object$title, values, unitname(X), powers, c(object$notes, unit_note(unitname(X))))
}

#' @export
model_dim.fitted_model <- function(model) window_dim(model$home$window)

#' @export
has_formula.fitted_model <- function(model) FALSE

#' @export
model_spec.fitted_model <- function(model, window, margin = 0) {
  spec <- model_spec(model$model, window, margin)
  spec$thickness <- model$thickness
  structure(spec, class = c(if (!is.null(model$thickness)) "thickened", class(spec)))
}

# Look-alikes of thick fibres are thick too. Steps of the golden ratio deal the diameters out evenly.
#' @export
model_pattern.thickened <- function(model, drawn, task) {
  X <- NextMethod()
  marks <- mark_table(X)
  marks$diameter <- stats::quantile(model$thickness, c(0.5, (seq_along(X$id) * (sqrt(5) - 1) / 2) %% 1))[-1]
  remake_fibres(X, marks = marks)
}
