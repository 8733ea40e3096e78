#' Look into a pattern of surfaces
#'
#' The usual accessors of spatstat, subsetting, and a shaded plot in a parallel projection.
#'
#' @param X,x A pattern from [as_surfaces()].
#' @param i Which surfaces to keep: indices, a logical vector, or ids as text.
#' @param value The name of the unit of length, as in [spatstat.geom::unitname()].
#' @param view The azimuth and the elevation of the viewer, in radians.
#' @param row.names,optional As in [as.data.frame()].
#' @param ... For `plot()`, `main` or arguments of [graphics::plot.default()].
#' @return `as.data.frame()` has three rows for each triangle: the surface's `id`, the number of the
#'   `face`, and the corner's `x`, `y` and `z`. `Window()` and `domain()` return the `box3`.
#' @examples
#' corners <- rbind(c(0, 0, 0), c(2, 0, 0), c(0, 2, 1))
#' S <- as_surfaces(list(a = list(corners, 1:3), b = list(corners + 2, 1:3)), window = box3(c(0, 5)))
#' as.data.frame(S["b"])
#' @name surfaces-methods
NULL

#' @rdname surfaces-methods
#' @export
print.surfaces <- function(x, ...) {
  warn_of_dots(...)
  check_version(x)
  cat(
    "Pattern of ", counted(length(x$id), paste0(if (x$oriented) "oriented ", "surface")), ", with ",
    counted(nrow(x$faces), "triangle"), " and an area of ", in_units(sum(surface_areas(x)), unitname(x), 2), "\n",
    "Window: ", describe_window(x$window), if (x$bounding_box) " (the bounding box)", "\n",
    sep = ""
  )
  invisible(x)
}

#' @rdname surfaces-methods
#' @export
`[.surfaces` <- function(x, i, ...) {
  warn_of_dots(...)
  check_version(x)
  if (missing(i)) {
    return(x)
  }
  places <- stats::setNames(seq_along(x$id), x$id)
  if (is.factor(i)) i <- as.character(i)
  chosen <- if (is.numeric(i) || is.character(i) || (is.logical(i) && length(i) %in% c(1, length(places)))) places[i]
  if (is.null(chosen) || anyNA(chosen)) {
    abort("`i` must choose among the ", counted(length(places), "surface"), " by index, id, or TRUE and FALSE.")
  }
  select_surfaces(x, unname(chosen))
}

#' @rdname surfaces-methods
#' @export
Window.surfaces <- function(X, ...) {
  warn_of_dots(...)
  X$window
}

#' @rdname surfaces-methods
#' @export
domain.surfaces <- function(X, ...) {
  warn_of_dots(...)
  X$window
}

#' @rdname surfaces-methods
#' @export
unitname.surfaces <- function(x) unitname(x$window)

#' @rdname surfaces-methods
#' @export
`unitname<-.surfaces` <- function(x, value) {
  unitname(x$window) <- value
  x
}

#' @rdname surfaces-methods
#' @export
as.data.frame.surfaces <- function(x, row.names = NULL, optional = FALSE, ...) {
  check_version(x)
  face <- sequence(tabulate(x$owners, length(x$id)))
  corners <- x$vertices[c(t(x$faces)), , drop = FALSE]
  table <- data.frame(id = rep(x$id[x$owners], each = 3), face = rep(face, each = 3), corners)
  finish_table(table, row.names, ...)
}

#' @rdname surfaces-methods
#' @export
plot.surfaces <- function(x, view = c(-1.1, 0.4), ...) {
  draw_chart(chart(x, view), ...)
  invisible(x)
}

#' @rdname fibrestat-autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.surfaces <- function(object, ...) autoplot_chart(object, ...)

#' @export
chart.surfaces <- function(x, view = c(-1.1, 0.4), ...) {
  check_version(x)
  project <- projection(view)
  towards <- function(azimuth, elevation) c(cos(elevation) * c(cos(azimuth), sin(azimuth)), sin(elevation))
  normals <- face_normals(x)
  light <- abs(normals %*% towards(view[1] - 0.5, view[2] + 0.5)) / sqrt(rowSums(normals^2))
  shades <- grDevices::colorRampPalette(c("#00314D", chart_colours(1), "#A8D8F3"))(12)
  shade <- pmin(1 + floor(12 * light), 12, na.rm = TRUE)
  # A layer has one colour, so the faces are painted from the back in slabs, each shade by shade.
  depth <- (face_corners(x, 1) + face_corners(x, 2) + face_corners(x, 3)) %*% towards(view[1], view[2])
  slab <- ceiling(rank(depth, ties.method = "first") / length(depth) * 24)
  screen <- project(x$vertices)
  layers <- lapply(unname(split(seq_along(depth), slab * 12 + shade)), function(faces) {
    corners <- c(rbind(t(x$faces[faces, , drop = FALSE]), NA))
    chart_layer("polygon", screen[corners, 1], screen[corners, 2], colour = shades[shade[faces[1]]])
  })
  layers <- c(window_layers(x$window, project), layers)
  new_chart(layers, "", "", counted(length(x$id), "surface"), equal = TRUE, axes = FALSE)
}
