#' Plot a length distribution
#'
#' Draws the corrected estimate with a pointwise bootstrap band, beside the raw lengths of the visible
#' pieces. The gap between the two is the effect of the window.
#'
#' The `"survival"` plot shows the share of fibres that are longer, on logarithmic axes, where a power law
#' is a straight line. The window bends the raw curve down at long lengths, whatever the true law.
#'
#' @param x A result of [length_cdf()].
#' @param compare Another result, or a list of them, to draw too. The names of a list label the curves.
#' @param type `"cdf"` or `"survival"`.
#' @param band Whether to draw the band of `x`. By default it is drawn for up to 10,000 pieces.
#' @param raw Whether to draw the raw lengths of `x`.
#' @param level,nsim,seed As in [confint.length_cdf()]. The seed is fixed, so the picture repeats.
#' @param ... `main`, `xlab`, `ylab`, `xlim`, `ylim`, `log`, or arguments of [graphics::plot.default()].
#' @return `x`, invisibly.
#' @examples
#' X <- join_fibres(copper$Lines)
#' lineaments <- length_cdf(X, tolerance = 1.1)
#' others <- lapply(c("km", "ht"), function(method) length_cdf(X, method, tolerance = 1.1))
#' plot(lineaments, compare = others)
#' plot(lineaments, type = "survival")
#' @export
plot.length_cdf <- function(x, compare = NULL, type = c("cdf", "survival"), band = NULL, raw = TRUE, level = 0.95,
                            nsim = 199, seed = 1, ...) {
  draw_chart(chart(x, compare, type, band, raw, level, nsim, seed), ...)
  invisible(x)
}

#' @rdname fibrestat-autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.length_cdf <- function(object, ...) autoplot_chart(object, ...)

#' @export
chart.length_cdf <- function(x, compare = NULL, type = c("cdf", "survival"), band = NULL, raw = TRUE, level = 0.95,
                             nsim = 199, seed = 1, ...) {
  survival <- check_choice(type, c("cdf", "survival")) == "survival"
  estimates <- labelled_estimates(x, compare)
  colours <- chart_colours(length(estimates))
  longest <- max(vapply(estimates, function(estimate) estimate$longest, 0), x$visible)
  xlim <- if (survival) c(shortest_shown(x, longest), longest) else c(0, longest)
  curves <- Map(
    function(estimate, label, colour) {
      steps_layer(estimate$knots, estimate$values, c(xlim[1], estimate$longest), survival, label, colour)
    },
    estimates, names(estimates), colours
  )
  sorted <- sort(x$visible)
  seen <- if (check_flag(raw)) {
    shares <- seq_along(sorted) / length(sorted)
    list(steps_layer(sorted, shares, c(xlim[1], max(sorted)), survival, "Raw lengths", "grey40", lwd = 1.2))
  }
  shade <- if (check_flag(band %||% (length(sorted) <= 10000 && can_resample(x)), "band")) {
    list(length_band(x, c(xlim[1], x$longest), survival, level, nsim, seed, colours[1]))
  }
  # The first estimate comes first in the legend, and is drawn again on top.
  length_chart(c(shade, seen, unname(c(curves, curves[1]))), survival, x$unit, xlim, "Length distribution")
}

labelled_estimates <- function(x, compare) {
  estimates <- c(list(x), if (is.list(compare) || is.null(compare)) compare else list(compare))
  if (!all(vapply(estimates, inherits, NA, "length_cdf"))) {
    abort("`compare` must be a result of length_cdf() or a list of them, not ", describe(compare), ".")
  }
  labels <- vapply(estimates, function(estimate) length_method_name(check_version(estimate)), "")
  given <- names(estimates) %||% character(length(estimates))
  stats::setNames(estimates, make.unique(ifelse(nzchar(given), given, labels), sep = " "))
}

# On a logarithmic axis a few slivers would take up half of the picture.
shortest_shown <- function(x, longest) min(stats::quantile(x$visible, 0.02, names = FALSE), longest / 2)

length_chart <- function(layers, survival, unit, xlim, main, legend = NULL) {
  heights <- unlist(lapply(Filter(function(layer) layer$type == "step", layers), `[[`, "y"))
  ylab <- paste("Share of fibres", if (survival) "that are longer" else "up to that length")
  new_chart(
    layers, with_unit("Length", unit), ylab, main, legend,
    log = if (survival) "xy" else "", xlim = xlim,
    ylim = c(if (survival) min(0.2, heights[heights > 0]) / 2 else 0, max(1, heights))
  )
}

# A step function between two lengths. Of very many steps, enough are kept to look the same in both tails.
steps_layer <- function(knots, values, span, survival, label, colour, lwd = 2) {
  at <- knots[knots > span[1] & knots < span[2]]
  if (length(at) > 2000) {
    from_top <- round(exp(seq(0, log(length(at)), length.out = 1000)))
    at <- at[sort(unique(c(round(seq(1, length(at), length.out = 1000)), length(at) + 1 - from_top)))]
  }
  at <- c(min(span), at, span[2])
  heights <- c(0, values)[findInterval(at, knots) + 1]
  if (survival) {
    heights <- 1 - heights
    # A logarithmic axis has no zero, so the last step ends level.
    heights[heights < 1e-12] <- min(heights[heights >= 1e-12], 1)
  }
  chart_layer("step", at, heights, label, colour, lwd = lwd)
}

length_band <- function(x, span, survival, level, nsim, seed, colour) {
  at <- plotted_lengths(range(span), survival)
  limits <- unname(suppressMessages(confint(x, at, level, nsim, seed = seed)))
  if (survival) limits <- 1 - limits
  pale <- grDevices::colorRampPalette(c("white", colour))(5)[2]
  band_layer(at, limits[, 1], limits[, 2], paste(as_percent(level), "pointwise band"), pale)
}

plotted_lengths <- function(span, logarithmic) {
  if (logarithmic) exp(plotted_lengths(log(span), FALSE)) else seq(span[1], span[2], length.out = 200)
}
