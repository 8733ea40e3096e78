#' Work with a solid window
#'
#' A solid window comes from [ball_window()], [cylinder_window()], [prism_window()], [mask_window()], [mesh_window()] or
#' [hull_window()]. Give it as `window` to any reader or simulator, or use `X[W]` or `as_fibres(X, W)` to see a pattern
#' through it; `domain(X)` gives it back. [erosion()][erosion.solid_window] shrinks it, and `unitname()` reads and sets
#' its unit. [saveRDS()] and [write_fibres()] keep it.
#'
#' For points, give it as the domain of [spatstat.geom::pp3()]. [Kpoints()] and the other functions of this package then
#' correct for its shape. Those of spatstat, such as `K3est()`, know only boxes, and give a warning that they use its
#' bounding box.
#'
#' @param x A solid window. For `inside_window()`, a `ppp` or `pp3`, or a table with the columns x, y and perhaps z.
#' @param window Any window, in 2D or 3D.
#' @param view The azimuth and the elevation of the viewer, in radians.
#' @param ... For `plot()`: `main`, `xlim`, `ylim`, `add = TRUE` to draw over an existing plot, or arguments of
#'   [graphics::plot.default()].
#' @return `volume()` returns a number. `inside_window()` says for each point whether it is in the window or on its
#'   boundary. `print()` and `plot()` return `x`, invisibly.
#' @examples
#' W <- ball_window(c(0, 0, 0), 1, unitname = "mm")
#' volume(W)
#' plot(W)
#'
#' at <- matrix(runif(3000, -1, 1), ncol = 3)
#' at <- at[inside_window(at, W), ]
#' plot(Kpoints(pp3(at[, 1], at[, 2], at[, 3], W)))
#' @name solid-windows
NULL

#' @rdname solid-windows
#' @importFrom spatstat.geom volume
#' @export
volume.solid_window <- function(x) check_version(x)$volume

#' @rdname solid-windows
#' @export
inside_window <- function(x, window) {
  points <- check_places(x, "x")
  window <- as_window(window)
  if (ncol(points) != window_dim(window)) {
    abort("`window` is in ", window_dim(window), "D, but the points of `x` are in ", ncol(points), "D.")
  }
  in_window(points, window)
}

#' @rdname solid-windows
#' @export
print.solid_window <- function(x, ...) {
  warn_of_dots(...)
  cat("Window: ", describe_window(x), "\nVolume: ", in_units(window_volume(x), unitname(x), 3), "\n", sep = "")
  invisible(x)
}

#' @rdname solid-windows
#' @export
plot.solid_window <- function(x, view = c(-1.1, 0.4), ...) {
  draw_chart(chart(x, view), ...)
  invisible(x)
}

#' @rdname fibrestat-autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.solid_window <- function(object, ...) autoplot_chart(object, ...)

# spatstat reads a box's limits by these two, and would otherwise give the frame's answers in silence.

#' @export
`[.solid_window` <- function(x, ...) {
  warn_of_frame(x)
  unclass(x)[...]
}

#' @export
with.solid_window <- function(data, expr, ...) {
  warn_of_dots(...)
  warn_of_frame(data)
  eval(substitute(expr), unclass(data), parent.frame())
}

warn_of_frame <- function(window) {
  warn(
    "This uses the bounding box of the ", sub("_window", "", class(window)[1]), ", since spatstat knows only boxes in ",
    "3D. Kpoints(), pcfpoints(), intensity() and volume() allow for the window's shape."
  )
}

# "ball of radius 5 mm about (0, 0, 0)", for a print method. `digits` suit the coordinates, and `frame` is a text.
describe_solid <- function(window, frame, digits) {
  place <- function(p) paste0("(", toString(short(p, digits)), ")")
  radius <- function() paste(window$shape, "of radius", in_units(window$radius, unitname(window)))
  turned <- if (!is.null(window[["axes"]])) "turned "
  switch(check_version(window)$shape,
    ball = paste(radius(), "about", place(window$centre)),
    cylinder = paste(radius(), "from", place(window$from), "to", place(window$to)),
    prism = paste0(turned, "prism in ", frame),
    voxels = paste0(turned, "mask of ", counted(round(window$volume / prod(window$voxel)), "voxel"), " in ", frame),
    mesh = paste("mesh of", counted(nrow(window$faces), "triangle"), "in", frame)
  )
}
