#' Plot a summary function of two arguments
#'
#' By default the estimate is divided by its null value, so that 1 is what chance would give. For
#' [Kfibre()], a curve above 1 at the largest angle means clustering. Curves of small angles above that
#' curve mean that nearby fibres are more alike in direction than fibres in general.
#'
#' The curves always show their peak. Where it is far above the rest, the axis is logarithmic; `log = ""` undoes that.
#' Ratios are noisy at the smallest distances, so the first 5% of the range does not set the colours of the heat map.
#'
#' @param x An `fvgrid`.
#' @param type `"curves"` against `r`, one for each value of the second argument; `"across"`, curves
#'   against the second argument, one for each `r`; or `"heat"`, a map over both.
#' @param relative Whether to divide by the null value. If not, the null values are drawn dashed.
#' @param at The values on the grid for which curves are drawn. By default up to six.
#' @param ... `main`, `xlab`, `ylab`, `xlim`, `ylim`, `log`, or arguments of [graphics::plot.default()].
#' @return `x`, invisibly.
#' @examples
#' K <- Kfibre(join_fibres(copper$Lines))
#' plot(K)
#' plot(K, type = "heat")
#' @export
plot.fvgrid <- function(x, type = c("curves", "across", "heat"), relative = x$style == "ratio", at = NULL, ...) {
  draw_chart(chart(x, type, relative, at), ...)
  invisible(x)
}

#' @rdname fibrestat-autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.fvgrid <- function(object, ...) autoplot_chart(object, ...)

#' @export
chart.fvgrid <- function(x, type = c("curves", "across", "heat"), relative = x$style == "ratio", at = NULL, ...) {
  check_version(x)
  # The bands of many curves would hide each other.
  if (!is.null(x[["band"]]) && is.null(at) && identical(type[1], "curves")) at <- unique(range(x$second))
  type <- check_choice(type, c("curves", "across", "heat"))
  values <- if (check_flag(relative)) grid_ratio(x) else x$est
  ylab <- if (relative) paste(x$name, "over its null value") else x$name
  if (!relative && x$power != 0) ylab <- with_unit(ylab, x$unit, x$power)
  distance <- with_unit("Distance r", x$unit)
  steady <- range(values[x$r >= max(x$r) / 20, ], if (relative) c(0.95, 1.05) else 0, finite = TRUE)
  if (type == "heat") {
    tiles <- tile_layer(cell_edges(x$r), cell_edges(x$second), values, ylab, limits = steady, ratios = relative)
    return(new_chart(list(tiles), distance, x$label, x$title))
  }
  if (type == "curves") {
    shown <- if (is.null(at)) spread_out(length(x$second), 6) else grid_index(x$second, check_increasing(at), "at")
    layers <- curve_layers(x$r, values, if (!relative) x$theo, shown, second_labels(x))
    limits <- if (!is.null(x[["band"]])) lapply(x[c("lo", "hi")], `/`, if (relative) x$theo else 1)
    band <- function(k, colour) {
      label <- paste0(as_percent(x$band$level), " band")
      band_layer(x$r, limits$lo[, k], limits$hi[, k], label, grDevices::adjustcolor(colour, 0.2))
    }
    if (!is.null(limits)) layers <- c(Map(band, shown, chart_colours(length(shown), ordered = TRUE)), layers)
    # At the shortest distances the band may be far wider than the curves.
    steady <- lapply(limits, function(limit) replace(limit[, shown, drop = FALSE], x$r < max(x$r) / 20, NA))
    axis <- if (relative) ratio_axis(do.call(cbind, c(list(values[, shown]), steady)), x$r)
    return(new_chart(layers, distance, ylab, x$title, x$label, axis$log %||% "", ylim = axis$ylim))
  }
  shown <- if (is.null(at)) spread_out(length(x$r), 5, first = FALSE) else grid_index(x$r, check_increasing(at), "at")
  layers <- curve_layers(x$second, t(values), if (!relative) t(x$theo), shown, short(x$r, 3))
  new_chart(layers, x$label, ylab, x$title, distance)
}

# A curve for each chosen column of `values`, with its null value: the column of `theo`, or else 1.
curve_layers <- function(x, values, theo, columns, labels) {
  colours <- chart_colours(length(columns), ordered = TRUE)
  type <- if (length(x) == 1) "point" else "line"
  estimates <- Map(function(k, colour) chart_layer(type, x, values[, k], labels[k], colour), columns, colours)
  if (is.null(theo)) {
    return(c(estimates, list(reference_layer(range(x), 1, "Chance"))))
  }
  nulls <- Map(function(k, colour) chart_layer("line", x, theo[, k], NULL, colour, lty = 2, lwd = 1), columns, colours)
  c(nulls, estimates, list(reference_layer(NA_real_, NA_real_, "Chance")))
}
