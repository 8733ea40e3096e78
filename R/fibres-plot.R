#' Plot a pattern of fibres, or a rose or stereonet of its directions
#'
#' The plot frames the window. A pattern in 3D is drawn in a parallel projection; [view_fibres()] lets you turn it.
#'
#' The rose shows the share of the visible length, or of the fibres, in each direction. The area of a petal is
#' proportional to its share, and the circles give the scale. North is the y axis. In 3D it is the rose of the
#' projection on a coordinate plane.
#'
#' The stereonet is the equal-area projection of the lower hemisphere, seen from above: a vertical fibre plots at the
#' centre, and a horizontal one on the rim. It has a point for the chord of each fibre (of 3,000 at most), over the
#' smoothed density of directions. An oriented fibre that rises is reversed, and drawn hollow.
#'
#' @param x,X A pattern of fibres.
#' @param type `"pattern"`, `"rose"`, or in 3D `"stereonet"`.
#' @param colour What to colour the fibres by: a value for each, or the name of a mark, or `"set"`, `"length"`,
#'   `"azimuth"` or another name that [subset.fibres()] knows.
#' @param over For the result of [trace_fibres()]: the picture, volume or scan to draw it over, in place of any other
#'   plot. Each fibre has one of six colours, and magenta dots mark foreground that was not traced.
#' @param outside Whether to draw, in grey, what lies outside the window.
#' @param view For 3D, the azimuth and the elevation of the viewer, in radians.
#' @param sectors The number of sectors in the full circle of the rose. It must be even.
#' @param plane For the rose of a 3D pattern, `"xy"`, `"xz"` or `"yz"`.
#' @param ... `main`, `xlab`, `ylab`, `xlim`, `ylim`, `add = TRUE` to draw over an existing plot, or
#'   arguments of [graphics::plot.default()]. `ann = FALSE` also leaves out any legend.
#' @param col The colours themselves: one for all fibres or one for each, or with `colour` one for each class. Or a
#'   [spatstat.geom::colourmap()] for the marks.
#' @param lwd,lty The width and the type of the lines.
#' @param weight Whether directions count by `"length"`, each stretch with its own tangent, or by `"number"`, each fibre
#'   once with its chord.
#' @return `plot()` and `stereonet()` return the pattern, and `rose_of_directions()` a data frame of each sector's
#'   `share` and central `angle`, in radians anticlockwise from the first axis; all invisibly.
#' @examples
#' X <- as_fibres(copper$Lines)
#' plot(X, colour = "length")
#' plot(X[1:10], add = TRUE, col = "red", lwd = 3)
#' rose_of_directions(X, colour = "set", weight = "number")
#'
#' stereonet(read_fibres(system.file("extdata", "steel-fibres.csv", package = "fibrestat")))
#' @export
plot.fibres <- function(x, type = c("pattern", "rose"), colour = NULL, outside = TRUE, view = c(-1.1, 0.4),
                        sectors = 36, plane = "xy", ..., col = NULL, lwd = NULL, lty = 1, weight = "length",
                        over = NULL) {
  shown <- chart(
    x, type, colour, outside, view, sectors, plane,
    col = col, lwd = lwd, lty = lty, weight = weight, over = over
  )
  draw_pattern(shown, ...)
  invisible(x)
}

# spatstat's plot of a list passes the last two arguments, and leaves no room for axes.
draw_pattern <- function(chart, ..., add = FALSE, show.all = !add, claim.title.space = NULL) {
  if (!is.null(claim.title.space)) chart[c("axes", "xlab", "ylab")] <- list(FALSE, "", "")
  draw_chart(chart, ..., add = add)
  if (add && show.all) {
    graphics::text(mean(chart$xlim), chart$ylim[2], settle_chart(chart, ...)$main, pos = 3, font = 2, xpd = NA)
  }
}

#' @rdname fibrestat-autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.fibres <- function(object, ...) autoplot_chart(object, ...)

#' @export
chart.fibres <- function(x, type = c("pattern", "rose"), colour = NULL, outside = TRUE, view = c(-1.1, 0.4),
                         sectors = 36, plane = "xy", ..., col = NULL, lwd = NULL, lty = 1, weight = "length",
                         over = NULL) {
  check_version(x)
  if (!is.null(over)) {
    rose <- if (!type[1] %in% "pattern") type
    warn_of_idle("with `over`", type = rose, colour = colour, col = col, lwd = lwd, lty = if (!identical(lty, 1)) lty)
    return(overlay_chart(over, x))
  }
  type <- check_choice(
    if (identical(type, c("pattern", "rose"))) "pattern" else type, c("pattern", "rose", "stereonet")
  )
  weight <- check_choice(weight, c("length", "number"))
  classes <- colour_classes(x, colour, col)
  if (type != "pattern") {
    if (!is.null(lwd) || !identical(lty, 1)) abort("`lwd` and `lty` are for the plot of the pattern. Leave them out.")
    return(if (type == "rose") rose_chart(x, sectors, plane, weight, classes) else stereonet_chart(x, weight, classes))
  }
  warn_of_idle(
    "on the plot of the pattern",
    sectors = if (!isTRUE(sectors == 36)) sectors, plane = if (!identical(plane, "xy")) plane,
    weight = if (weight != "length") weight
  )
  project <- pattern_projection(x, view)
  visible <- clip_fibres(x)$geometry
  lwd <- check_positive(lwd %||% if (length(x$id) > 2000) 0.6 else 1.2, "lwd")
  parts <- split(seq_along(visible$owners), factor(classes$of[visible$owners], seq_along(classes$colours)))
  layers <- c(
    list(
      if (check_flag(outside)) stroke_layer(x, seq_along(x$owners), project, colour = "grey80", lty = lty, lwd = lwd)
    ),
    window_layers(x$window, project),
    lapply(seq_along(parts), function(k) {
      stroke_layer(visible, parts[[k]], project, classes$labels[k], classes$colours[k], lty, lwd)
    })
  )
  pattern_chart(x, layers, project, counted(nfibres(x), "fibre"), classes$title)
}

# Some of the polylines of a geometry.
stroke_layer <- function(geometry, parts, project, ...) {
  sizes <- geometry$starts[parts + 1L] - geometry$starts[parts]
  rows <- sequence(sizes + 1L, from = geometry$starts[parts] + 1L)
  rows[cumsum(sizes + 1L)] <- NA
  at <- project(geometry$vertices[rows, , drop = FALSE])
  chart_layer("line", at[, 1], at[, 2], ...)
}

# A chart of some layers that frames the window of a pattern, whatever lies beyond it.
pattern_chart <- function(X, layers, project, main, legend) {
  planar <- ncol(X$vertices) == 2
  labels <- if (planar) vapply(c("x", "y"), with_unit, "", unitname(X)) else c("", "")
  frame <- window_layers(X$window, project)
  limits <- lapply(c("x", "y"), function(axis) range(unlist(lapply(frame, `[[`, axis)), na.rm = TRUE))
  if (!planar) limits[[1]] <- grDevices::extendrange(limits[[1]], f = 0.08)
  new_chart(
    layers, labels[[1]], labels[[2]], main, legend,
    xlim = limits[[1]], ylim = limits[[2]], equal = TRUE, axes = planar, crop = TRUE
  )
}

pattern_projection <- function(X, view) if (ncol(X$vertices) == 2) identity else projection(view)

# The fibres over the picture or the scan that they were traced in. Each kind of image brings its method.
overlay_chart <- function(over, X) UseMethod("overlay_chart")
