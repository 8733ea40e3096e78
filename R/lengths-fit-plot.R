# The plot of fitted laws over the corrected curve.

#' @rdname length_fit-methods
#' @export
plot.length_fit <- function(x, type = c("survival", "cdf"), ...) {
  draw_chart(chart(x, type), ...)
  invisible(x)
}

#' @rdname fibrestat-autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.length_fit <- function(object, ...) autoplot_chart(object, ...)

#' @export
chart.length_fit <- function(x, type = c("survival", "cdf"), ...) {
  check_version(x)
  survival <- check_choice(type, c("survival", "cdf")) == "survival"
  if (!is.null(x[["maps"]])) {
    if (!survival) {
      abort("Maps of several scales have no common curve of shares. Leave out `type`, or plot one of x$maps.")
    }
    return(scales_chart(x))
  }
  span <- fitted_span(x, survival)
  colours <- stats::setNames(chart_colours(length(fitted_families)), names(fitted_families))
  laws <- lapply(unname(x$fits), function(fit) {
    law_layer(x, fit$family, survival, law_label(fit), colours[[fit$family]])
  })
  label <- if (isTRUE(x$whole)) "Whole fibres" else length_method_names[[sub("all", "npmle", fitted_ends(x))]]
  # The best law comes first in the legend, and is drawn again above the others.
  layers <- c(laws, laws[1], list(reference_steps(x, span, survival, label, "grey20")))
  if (!survival || !isTRUE(x$shortest_seen < 0.95 * x$lower)) {
    return(length_chart(layers, survival, x$unit, span, "Fitted length laws"))
  }
  below <- reference_steps(x, c(x$shortest_seen, x$lower), TRUE, "Below the cut-off", "grey65")
  shown <- length_chart(c(layers, list(below)), TRUE, x$unit, c(x$shortest_seen, span[2]), "Fitted length laws")
  shown$ylab <- "Fibres that are longer, per fibre above the cut-off"
  shown
}

law_label <- function(fit) {
  shape <- if (is_power_law(fit$family)) paste0("shape ", short(fit$parameters[[1]], 3), ", ")
  paste0(fitted_families[[fit$family]], " (", shape, sprintf("AIC %.1f)", fit$aic))
}

fitted_span <- function(x, survival) c(if (survival) x$shortest else x$lower, x$npmle$longest)

law_layer <- function(x, family, survival, label, colour, lty = 1) {
  at <- plotted_lengths(fitted_span(x, survival), survival)
  longer <- length_law_at(as_length_law(x, family), "survival", at)
  chart_layer("line", at, if (survival) longer else 1 - longer, label, colour, lty = lty)
}

# The corrected curve, relative to the fibres above the cut-off.
reference_steps <- function(x, span, survival, label, colour) {
  kept <- max(1 - share_below(x$npmle, x$lower), .Machine$double.eps)
  steps_layer(c(0, x$npmle$knots), 1 - (1 - c(0, x$npmle$values)) / kept, span, survival, label, colour, lwd = 1.2)
}

share_below <- function(curve, length) c(0, curve$values)[findInterval(length, curve$knots, left.open = TRUE) + 1]
