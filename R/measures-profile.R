#' Fibres by their distance from a place, an outline or some curves
#'
#' Cuts the fibres at the limits of bands of distance. Around a neuron's soma this is Sholl's analysis. Around a
#' tumour, a pore or a fault, it shows how the fibres thin out with distance, and whether they point away from the edge
#' or run along it.
#'
#' The `angle` is between a fibre and the way in which the distance grows fastest: 0 for fibres that lead straight
#' out, and \eqn{\pi/2} for those that run along the edge. Fibres without a preference give \eqn{\pi/4} in 2D, and 1 in
#' 3D. The angle to the boundary that CurveAlign reports for collagen (TACS) is \eqn{\pi/2} less this.
#'
#' Around a place the lengths and crossings are exact. Otherwise distances are interpolated over steps of 1/32 of the
#' narrowest band. The length density is over the part of a band that lies in the window, which is measured to about
#' half a per cent. For a neuron without a `window` that is its bounding box.
#'
#' @inheritParams fibre_lengths
#' @param from What the distance is measured from: a place, as its coordinates; several, as a matrix or a point
#'   pattern; a window, such as an `owin`, `sf` polygons or a solid, inside which distances are negative; or curves, as
#'   anything that [as_fibres()] takes. By default the soma of a neuron, or the root of a tree that has none.
#' @param breaks The limits of the bands, or their number. By default some 20 round ones, from 0 to the furthest fibre.
#' @param x,object A result of `fibre_profile()`.
#' @param what The columns to draw. By default `"crossings"` around one place, and otherwise `"length_density"` and
#'   `"angle"`.
#' @param ... For `plot()`, `main`, `xlab`, `ylab`, `xlim` or `ylim`.
#' @return A data frame of class `fibre_profile`, with a row for each band: its outer limit `distance`, the number of
#'   `crossings` of that limit, the `length` in the band, its `length_density`, and the mean `angle` in radians.
#'
#'   `summary()` has the whole `length`, its mean `angle`, the most `crossings` and the `distance` at which they are
#'   reached: Sholl's critical value and radius.
#' @examples
#' file <- system.file("extdata", "neuron.swc", package = "fibrestat")
#' neuron <- read_fibres(file, unitname = "micron")
#' sholl <- fibre_profile(neuron)
#' summary(sholl)
#' plot(sholl)
#'
#' plot(fibre_profile(copper$Lines, disc(10, c(35, 80)), breaks = 5))
#' @export
fibre_profile <- function(X, from = NULL, breaks = NULL) {
  X <- check_fibres(X)
  gauge <- profile_gauge(from %||% cell_centre(X), X)
  breaks <- if (is.null(breaks)) pretty(profile_span(X, gauge), 20) else band_limits(breaks, profile_span(X, gauge))
  sums <- as.data.frame(band_sums(X, gauge, breaks, angles = TRUE))
  if (sum(sums$length) == 0) warn("No fibre lies in the bands. Check `from` and `breaks`, and their unit.")
  table <- data.frame(
    distance = breaks[-1], crossings = as.integer(sums$crossings), length = sums$length,
    length_density = ratio_of(sums$length, band_volumes(X$window, gauge, breaks)),
    angle = ratio_of(sums$angle, sums$length)
  )
  about <- list(
    breaks = breaks, around = gauge$kind, dim = ncol(X$vertices), unit = unitname(X), version = format_version
  )
  structure(table, profile = about, class = c("fibre_profile", "data.frame"))
}

cell_centre <- function(X) {
  places <- soma_places(X)
  if (nrow(places) == 0) {
    roots <- which(is.na(fibre_branches(X)$parent))
    places <- unique(X$vertices[X$starts[match(roots, X$owners)] + 1, , drop = FALSE])
    if (nrow(places) == 1) {
      inform("There is no soma, so distances are from the root, at (", toString(short(places)), ").")
    }
  }
  if (nrow(places) != 1) {
    abort(
      "`from` is needed, since `X` is not one neuron. Give a place, a window or curves",
      if (nrow(places) > 1) "; or take the cells one by one, as with split(X, \"group\")", "."
    )
  }
  places
}

profile_gauge <- function(from, X) {
  dim <- ncol(X$vertices)
  shapes <- if (inherits(from, "sf")) from[[attr(from, "sf_column")]] else from
  is_region <- inherits(shapes, c("owin", "box3", "bbox", "sfc_POLYGON", "sfc_MULTIPOLYGON"))
  is_table <- is.data.frame(from) && !inherits(from, "sf") && all(names(from) %in% c("x", "y", "z"))
  if (inherits(from, c("owin", "box3", "ppp", "pp3", "psp", "fibres"))) {
    shared_unit(list(unitname(X), unitname(from)), c("`X`", "`from`"))
  }
  if (is.numeric(from) || is_table || inherits(from, c("ppp", "pp3"))) {
    places <- check_places(from, "from", dim)
    if (nrow(places) == 0) abort("`from` has no points. Give at least one.")
    return(
      if (nrow(places) == 1) new_gauge("place", c(places)) else new_gauge("curves", segment_geometry(places, places))
    )
  }
  from <- if (is_region) as_window(from, "from", X$crs) else suppressMessages(as_fibres(from))
  if (window_dim(if (is_region) from else from$window) != dim) abort("`from` must be in ", dim, "D, like the fibres.")
  if (is_region) {
    return(new_gauge("outside", core_window(from)))
  }
  if (length(from$id) == 0) abort("`from` has no curves. Give at least one.")
  shared_crs(list(X$crs, from$crs))
  new_gauge("curves", from)
}

# From 0 to the furthest fibre, or inwards if all lie inside.
profile_span <- function(X, gauge) {
  visible <- clip_fibres(X)$geometry
  if (nrow(visible$vertices) == 0) abort(all_outside(X))
  # Only from a place is the furthest point of an edge sure to be an end.
  if (gauge$kind != "place") {
    visible <- core(rs_split(visible, window_diameter(X$window) / 100, new_job("Splitting")))$geometry
  }
  readings <- range(gauge_readings(gauge, visible$vertices))
  span <- if (readings[2] > 1e-6 * window_diameter(X$window)) c(0, readings[2]) else c(readings[1], 0)
  if (diff(span) == 0) abort("All fibres lie on `from`, so there is no distance to divide. Check `from`.")
  span
}

# What a profile knows beyond its columns, with the `middle` of each band that it still has.
profile_about <- function(x) {
  about <- attr(x, "profile")
  if (is.null(about) || !all(c("distance", "crossings", "length", "length_density", "angle") %in% names(x))) {
    return(NULL)
  }
  check_version(about)
  c(about, list(middle = cell_centres(about["breaks"])$breaks[match(x$distance, about$breaks[-1])]))
}

#' @rdname fibre_profile
#' @export
summary.fibre_profile <- function(object, ...) {
  about <- profile_about(object)
  if (is.null(about)) {
    return(NextMethod())
  }
  warn_of_dots(...)
  values <- list(
    length = sum(object$length), angle = stats::weighted.mean(object$angle, object$length),
    crossings = max(object$crossings), distance = object$distance[which.max(object$crossings)]
  )
  notes <- "The angle is in radians, from 0 for fibres that lead straight out. The distance has the most crossings."
  new_summary(
    paste("Profile in", counted(nrow(object), "band")), values, about$unit, c(length = 1, distance = 1), notes
  )
}

#' @rdname fibre_profile
#' @export
plot.fibre_profile <- function(x, what = NULL, ...) {
  if (is.null(profile_about(x))) {
    return(NextMethod())
  }
  draw_chart(chart(x, what), ...)
  invisible(x)
}

#' @rdname fibrestat-autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.fibre_profile <- function(object, ...) autoplot_chart(object, ...)

#' @export
chart.fibre_profile <- function(x, what = NULL, ...) {
  about <- profile_about(x) %||% abort("This profile has lost some of its columns. Make it again.")
  labels <- c(
    crossings = "Crossings", length = with_unit("Length", about$unit),
    length_density = with_unit("Length density", about$unit, 1 - about$dim), angle = "Angle to the way out (radians)"
  )
  what <- what %||% if (about$around == "place") "crossings" else c("length_density", "angle")
  panel <- function(name) {
    name <- check_choice(name, names(labels), "what")
    at <- if (name == "crossings") x$distance else about$middle
    layers <- list(
      if (name == "angle") reference_layer(range(about$breaks), if (about$dim == 2) pi / 4 else 1, "No preference"),
      chart_layer("line", at, x[[name]], colour = chart_colours(1)),
      chart_layer("point", at, x[[name]], colour = chart_colours(1))
    )
    ylim <- range(0, x[[name]], if (name == "angle") pi / 2, na.rm = TRUE)
    new_chart(layers, with_unit("Distance", about$unit), labels[[name]], xlim = range(about$breaks), ylim = ylim)
  }
  if (length(what) > 1) new_panels(lapply(what, panel)) else panel(what)
}

#' @export
unitname.fibre_profile <- function(x) spatstat.geom::as.unitname(attr(x, "profile")$unit)
