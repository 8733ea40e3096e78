# The fibre_volume class.
#
# values  a raw, integer or double array, indexed by x, y and z
# voxel   the sides of a voxel
# window  the box3 that the voxels fill
# world   absent unless the header has more to say of the place: see header_world()
# label   absent for grey values, and otherwise what the values are

new_volume <- function(values, voxel, corner = 0, unitname = NULL, world = NULL) {
  window <- box_window(rbind(corner + 0 * voxel, corner + dim(values) * voxel), unitname)
  volume <- list(values = values, voxel = voxel, window = window, version = format_version)
  structure(c(volume, if (!is.null(world)) list(world = world)), class = "fibre_volume")
}

#' @rdname read_volume
#' @export
as_volume <- function(x, voxel = NULL, unitname = NULL) {
  if (inherits(x, "fibre_volume")) {
    check_version(x)
    voxel <- check_sides(voxel %||% x$voxel, 3, "voxel")
    corner <- window_ranges(x$window)[1, ] * voxel / x$voxel
    world <- x[["world"]]
    if (!is.null(world)) world$vec <- c(world$mat %*% (crossprod(world$mat, world$vec) * voxel / x$voxel))
    return(new_volume(x$values, voxel, corner, unitname %||% unitname(x$window), world))
  }
  if (length(dim(x)) != 3 || !(is.raw(x) || is.logical(x) || is.numeric(x)) || length(x) == 0) {
    abort("`x` must be a raw, logical or numeric array of three dimensions, not ", describe(x), ".")
  }
  if (is.logical(x)) storage.mode(x) <- if (anyNA(x)) "integer" else "raw"
  new_volume(x, check_sides(voxel %||% 1, 3, "voxel"), 0, unitname)
}

#' @export
print.fibre_volume <- function(x, ...) {
  warn_of_dots(...)
  check_version(x)
  cat(
    "Volume of ", paste(dim(x$values), collapse = " x "), " voxels, each ",
    trimws(paste(paste(short(x$voxel), collapse = " x "), unit_text(unitname(x$window)))),
    "\nWindow: ", describe_window(x$window), "\nValues: ", x[["label"]] %||% typeof(x$values), ", ",
    format(utils::object.size(x$values), units = "auto", standard = "SI"), "\n",
    sep = ""
  )
  invisible(x)
}

#' @export
as.array.fibre_volume <- function(x, ...) {
  warn_of_dots(...)
  values <- check_version(x)$values
  if (is.raw(values)) storage.mode(values) <- "integer"
  values
}

#' @export
as.data.frame.fibre_volume <- function(x, row.names = NULL, optional = FALSE, ...) {
  check_memory(dim(check_version(x)$values), 40, "Use as.array() instead.")
  centres <- lapply(c(x = 1, y = 2, z = 3), function(k) voxel_edges(x, k)[-1] - x$voxel[k] / 2)
  finish_table(cbind(expand.grid(centres, KEEP.OUT.ATTRS = FALSE), value = as.vector(as.array(x))), row.names, ...)
}

#' @export
domain.fibre_volume <- function(X, ...) {
  warn_of_dots(...)
  X$window
}

voxel_edges <- function(volume, axis) {
  window_ranges(volume$window)[1, axis] + (0:dim(volume$values)[axis]) * volume$voxel[axis]
}

#' Plot a slice of a volume, with traced fibres over it
#'
#' Shows one slice, or the brightest or darkest value through several. The centre lines of `fibres` are
#' drawn where they pass within a radius of those slices, each fibre in one of six colours. So a change
#' of colour along a streak is a break in the tracing. Magenta dots mark foreground that was not traced.
#'
#' `plot(fibres, over = x)` chooses the slices for you, and also takes a picture.
#'
#' @param x A volume, or a scan from [open_volume()].
#' @param fibres A pattern in 3D, usually from [trace_fibres()].
#' @param slice The number of a slice, or a range of them such as `20:40`. By default the middle one.
#' @param axis The axis across the slices.
#' @param ... `main`, `xlab`, `ylab`, `xlim`, `ylim`, or arguments of [graphics::plot.default()].
#' @return `x`, invisibly.
#' @examples
#' rods <- data.frame(x0 = c(1, 1), y0 = c(1, 5), z0 = 1, x1 = c(7, 7), y1 = c(5, 2), z1 = 1.2)
#' V <- digitise_fibres(as_fibres(rods, c(0, 8, 0, 6, 0, 2)), pixel = 0.1, width = 0.35, noise = 0.1)
#' plot(V, trace_fibres(V), slice = 8:14)
#' @export
plot.fibre_volume <- function(x, fibres = NULL, slice = NULL, axis = c("z", "y", "x"), ...) {
  draw_chart(chart(x, fibres, slice, axis), ...)
  invisible(x)
}

#' @rdname fibrestat-autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.fibre_volume <- function(object, ...) autoplot_chart(object, ...)

#' @export
chart.fibre_volume <- function(x, fibres = NULL, slice = NULL, axis = c("z", "y", "x"), ...) {
  check_version(x)
  names <- c("x", "y", "z")
  across <- match(check_choice(axis, rev(names)), names)
  count <- dim(x$values)[across]
  slice <- range(check_increasing(slice %||% ceiling(count / 2), "slice", 1, count)) %/% 1
  shown <- setdiff(1:3, across)
  tiles <- tile_layer(
    voxel_edges(x, shown[1]), voxel_edges(x, shown[2]), project_slices(x$values, across, slice[1]:slice[2]),
    x[["label"]] %||% "Grey value",
    colours = if (is.null(x[["label"]])) grDevices::grey(seq(0, 0.85, length.out = 64))
  )
  slab <- voxel_edges(x, across)[slice + 0:1]
  labels <- vapply(names[shown], with_unit, "", unitname(x$window))
  main <- paste0(
    if (diff(slice) == 0) "Slice " else "Slices ", paste(unique(slice), collapse = " to "), ", at ", names[across],
    " = ", short(slab[1]), " to ", in_units(slab[2], unitname(x$window))
  )
  layers <- c(list(tiles), if (!is.null(fibres)) slab_layers(fibres, across, slab))
  new_chart(layers, labels[[1]], labels[[2]], main, xlim = range(tiles$x), ylim = range(tiles$y), equal = TRUE)
}

# The extreme through some slices, on the side that strays further from the background.
project_slices <- function(values, across, slices) {
  one <- function(k) {
    slice <- switch(across, values[k, , ], values[, k, ], values[, , k])
    matrix(as.double(slice), dim(values)[-across][1])
  }
  low <- high <- one(slices[1])
  background <- stats::median(low, na.rm = TRUE)
  for (k in slices[-1]) {
    slice <- one(k)
    low <- pmin(low, slice)
    high <- pmax(high, slice)
  }
  if (isTRUE(mean((low - background)^2) > mean((high - background)^2))) low else high
}

#' @export
unitname.fibre_volume <- function(x) unitname(x$window)
