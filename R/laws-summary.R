#' @rdname fibrestat-summary
#' @export
summary.length_law <- function(object, ...) {
  warn_of_dots(...)
  parameters <- if (check_version(object)$family != "steps") unlist(object$parameters)
  probs <- c(q05 = 0.05, q25 = 0.25, median = 0.5, q75 = 0.75, q95 = 0.95)
  values <- list(
    parameters = c(parameters, shift = if (object$shift > 0) object$shift, lower = object[["lower"]]),
    mean = mean(object), quantiles = stats::setNames(stats::quantile(object, probs), names(probs))
  )
  new_summary(paste("Lengths:", format(object)), values)
}

#' @rdname fibrestat-summary
#' @export
summary.direction_law <- function(object, ...) {
  warn_of_dots(...)
  check_version(object)
  histogram <- object[["histogram"]]$values
  values <- if (object$family == "tensor") {
    list(tensor = tensor_entries(object$tensor))
  } else if (is.null(histogram)) {
    list(spread = if (object$family != "uniform") object$spread, axes = axis_shares(object))
  } else {
    list(cells = length(histogram), peak = max(histogram))
  }
  new_summary(paste("Directions:", format(object)), values)
}

# NULL if the law has no axes, or if their number depends on the window.
axis_shares <- function(law) {
  dim <- direction_dim(law)
  if (!is.null(dim)) {
    law <- core_directions(law, dim)
    stats::setNames(data.frame(law$axes, law$weights / sum(law$weights)), c(c("x", "y", "z")[seq_len(dim)], "share"))
  }
}

#' @rdname fibrestat-summary
#' @export
summary.gaussian_field <- function(object, ...) {
  warn_of_dots(...)
  new_summary(paste("Dependence:", format(check_version(object))), list(scale = object$scale))
}

#' @rdname fibrestat-summary
#' @export
summary.fibre_density <- function(object, ...) {
  warn_of_dots(...)
  histogram <- check_version(object)$histogram$values
  values <- c(trend_summary(object), list(peak = if (!is.null(histogram)) max(histogram)))
  new_summary(
    paste("Density of fibres:", describe_density(object)), values, unitname(object$window),
    c(density = 1 - window_dim(object$window)),
    if (!is.null(histogram)) "The peak is the density of the commonest direction over the uniform one."
  )
}

# The range is that at the nodes of a quadrature, which keep a little away from the boundary.
trend_summary <- function(density) {
  nodes <- core(rs_interior_nodes(core_window(density$window)))
  values <- trend_at(density$trend, nodes$position)
  list(
    coefficients = stats::coef(density),
    density = c(min = min(values), mean = stats::weighted.mean(values, nodes$weight), max = max(values))
  )
}
