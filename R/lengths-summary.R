#' @rdname fibrestat-summary
#' @export
summary.length_fit <- function(object, ...) {
  warn_of_dots(...)
  best <- chosen_fit(object)
  of_each <- function(name) unname(vapply(object$fits, `[[`, 0, name))
  aic <- of_each("aic")
  values <- list(
    pieces = stats::setNames(object$counts, c("whole", "cut_once", "cut_twice")),
    lower = if (object$lower > 0) object$lower, mean = best$mean, intensity = best$intensity,
    parameters = data.frame(
      parameter = names(best$parameters), estimate = unname(best$parameters), se = unname(sqrt(diag(best$covariance)))
    ),
    families = data.frame(family = names(object$fits), AIC = aic, above_best = aic - aic[1], mean = of_each("mean")),
    maps = if (!is.null(object[["maps"]])) map_table(object)
  )
  new_summary(
    paste("Fitted lengths:", fitted_families[[best$family]], "law"), values, object$unit,
    c(lower = 1, mean = 1, intensity = -object$dim),
    c(
      if (object$lower > 0) "All figures are for lengths of at least `lower`.",
      if (best$unseen > 0.5) "The mean rests mostly on lengths that the window cannot show."
    )
  )
}

#' @rdname fibrestat-summary
#' @export
summary.length_sets <- function(object, ...) {
  warn_of_dots(...)
  best_law <- function(set) {
    fit <- chosen_fit(set)
    data.frame(
      pieces = sum(set$counts), whole = set$counts[[1]], lower = set$lower, family = fit$family, mean = fit$mean,
      intensity = fit$intensity
    )
  }
  sets <- if (are_fits(object)) stack_sets(object, best_law) else as.data.frame(object)
  bound <- !are_fits(object) && any(vapply(object, mean_is_bound, NA))
  notes <- c(
    unit_note(object[[1]]$unit), if (bound) "Some fibres are longer than anything seen, so the means are lower bounds."
  )
  new_summary(paste("Lengths by", attr(object, "title")), list(sets = sets), notes = notes)
}

#' @rdname fibrestat-summary
#' @export
summary.goodness_test <- function(object, ...) {
  warn_of_dots(...)
  check_version(object)
  # The test rejects at 5% if the data's misfit exceeds that of this rank, from the top.
  rank <- floor(0.05 * (length(object$simulated) + 1) + 1e-9)
  values <- list(
    p.value = object$p.value, nsim = length(object$simulated), misfit = unname(object$statistic),
    critical = if (rank > 0) sort(object$simulated, decreasing = TRUE)[rank], parameters = object$estimate
  )
  new_summary(object$method, values, notes = paste0("Data: ", object$data.name, "."))
}
