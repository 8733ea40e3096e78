#' @rdname orientation_tensor
#' @export
plot.orientation_tensor <- function(x, parm = NULL, level = 0.95, ...) {
  draw_chart(chart(x, parm, level), ...)
  invisible(x)
}

#' @rdname fibrestat-autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.orientation_tensor <- function(object, ...) autoplot_chart(object, ...)

#' @export
chart.orientation_tensor <- function(x, parm = NULL, level = 0.95, ...) {
  check_version(x)
  if (length(x$breaks) == 3) {
    abort("A grid over three axes has no plot. Map two of them, as with by = c(\"x\", \"y\"), or use as.data.frame().")
  }
  if (length(x$breaks) == 2) {
    if (length(parm) > 1) abort("A map shows one term. Give one as `parm`, or none for the alignment.")
    return(tensor_map(x, if (!is.null(parm)) tensor_limits(x$cells, parm, level)$estimate))
  }
  dim <- length(x$values)
  limits <- tensor_limits(x$cells %||% x$whole, parm %||% seq_len(dim), level)
  terms <- colnames(limits$estimate)
  along <- c(a11 = " (along x)", a22 = " (along y)", a33 = " (along z)")[terms]
  labels <- paste0(terms, ifelse(is.na(along), "", along))
  ylab <- paste0("Orientation, with ", as_percent(level), " intervals")
  ylim <- range(0, 1, unlist(limits), na.rm = TRUE)
  colours <- chart_colours(length(terms))
  span <- x$breaks[[1]] %||% c(0.5, length(terms) + 0.5)
  term_layers <- function(k) {
    values <- lapply(limits, function(columns) unname(columns[, k]))
    at <- if (is.null(x$cells)) k else cell_centres(x$breaks)[[1]]
    point <- chart_layer("point", at, values$estimate, labels[k], colours[k])
    if (length(at) == 1) {
      return(list(chart_layer("line", c(at, at), c(values$lower, values$upper), colour = colours[k]), point))
    }
    band <- band_layer(at, values$lower, values$upper, colour = grDevices::adjustcolor(colours[k], 0.2))
    list(band, chart_layer("line", at, values$estimate, colour = colours[k]), point)
  }
  uniform <- if (any(!is.na(along))) reference_layer(range(span), 1 / dim, "No preference")
  layers <- c(list(uniform), do.call(c, lapply(seq_along(terms), term_layers)))
  xlab <- if (is.null(x$cells)) "Term" else with_unit(names(x$breaks), unitname(x$window))
  new_chart(layers, xlab, ylab, "Orientation tensor", xlim = range(span), ylim = ylim)
}

# Cells coloured by a `term` or by their alignment, each with a stroke along its main direction as seen in the plane.
tensor_map <- function(x, term) {
  breaks <- unname(x$breaks)
  alignment <- tensor_alignment(x$cells)
  plane <- match(names(x$breaks), rownames(x$vectors))
  half <- 0.45 * min(unlist(lapply(breaks, diff))) * alignment * x$cells$vectors[, plane, drop = FALSE]
  centres <- as.matrix(cell_centres(breaks))
  known <- !is.na(alignment)
  tiles <- tile_layer(
    breaks[[1]], breaks[[2]], matrix(term %||% alignment, length(breaks[[1]]) - 1), colnames(term) %||% "Alignment",
    limits = if (is.null(term)) 0:1, colours = grDevices::hcl.colors(80, "YlGnBu", rev = TRUE)[1:55]
  )
  strokes <- segment_layer((centres - half)[known, , drop = FALSE], (centres + half)[known, , drop = FALSE])
  labels <- vapply(names(x$breaks), with_unit, "", unitname(x$window))
  layers <- c(list(tiles, strokes), if (length(x$values) == 2) window_layers(x$window))
  new_chart(layers, labels[[1]], labels[[2]], "Local orientation", equal = TRUE)
}
