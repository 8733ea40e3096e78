#' Shrink a window in 3D
#'
#' Keeps the part of a window that is at least `r` from its boundary, as [spatstat.geom::erosion()] does in 2D. Use it
#' to leave out the skin of a specimen: where a mould has aligned the fibres, or where tracing stops short of the
#' surface.
#'
#' A box, a ball, a cylinder, a prism and a convex mesh keep their kind of shape, and their erosion is exact. Any other
#' mesh is drawn anew on a grid of at least 200,000 points, which rounds off its sharp edges. A mask loses whole voxels:
#' those whose centres are within `r` of that of a voxel outside, and in any case all that touch the outside.
#'
#' @param w A `box3`, or one of the [solid-windows].
#' @param r The distance.
#' @param ... Not used.
#' @return A window of the same kind. It is an error if nothing is left.
#' @examples
#' erosion(box3(c(0, 10)), 1)
#' drill_core <- cylinder_window(c(0, 0, 0), c(0, 0, 12), 4)
#' X <- simulate(segment_model(0.5, 2), window = drill_core, seed = 1)[[1]]
#' X[erosion(drill_core, 0.5)]
#' @importFrom spatstat.geom erosion
#' @export
erosion.solid_window <- function(w, r, ...) {
  check_dots(..., ignore = NULL)
  erode_window(w, check_number(if (!missing(r)) r, "r", min = 0))
}

# Boxes are served by the default method, so that one for box3 that spatstat may gain takes its place.
#' @rdname erosion.solid_window
#' @export
erosion.default <- function(w, r, ...) {
  if (!inherits(w, "box3")) {
    abort("`w` must be a window, not ", describe(w), ". For that of a pattern X, use erosion(domain(X), r).")
  }
  erosion.solid_window(w, r, ...)
}

# Any window, in 2D or 3D, without what is within r of its boundary.
erode_window <- function(window, r) {
  if (r == 0) {
    return(window)
  }
  eroded <- if (2 * r < min(diff(window_ranges(window)))) {
    switch(window_shape(window),
      box = ,
      rectangle = box_window(window_ranges(window) + c(r, -r)),
      polygon = ,
      mask = erode_owin(window, r),
      ball = remake_solid(window, radius = window$radius - r),
      cylinder = erode_cylinder(window, r),
      prism = erode_prism(window, r),
      voxels = erode_mask(window, r),
      mesh = erode_mesh(window, r)
    )
  }
  if (is.null(eroded)) {
    abort(
      "Nothing is left of the window, the ", describe_window(window), ", at ", short(r), " from its boundary. Use less."
    )
  }
  unitname(eroded) <- unitname(window)
  eroded
}

# Each of these gives NULL if nothing is left.

erode_owin <- function(window, r) {
  if (2 * r >= min(diff(window_ranges(window)))) {
    return(NULL)
  }
  # The areas by which spatstat tells holes from islands lose their digits at map coordinates.
  middle <- colMeans(window_ranges(window))
  eroded <- erosion(spatstat.geom::shift(window, -middle), r)
  if (!spatstat.geom::is.empty(eroded)) spatstat.geom::shift(eroded, unname(middle))
}

erode_cylinder <- function(window, r) {
  along <- window$to - window$from
  inwards <- r * along / sqrt(sum(along^2))
  if (r < window$radius && 4 * r^2 < sum(along^2)) {
    remake_solid(window, from = window$from + inwards, to = window$to - inwards, radius = window$radius - r)
  }
}

erode_prism <- function(window, r) {
  base <- if (2 * r < diff(window$heights)) erode_owin(window$base, r)
  if (!is.null(base)) remake_solid(window, base = base, heights = window$heights + c(r, -r))
}

erode_mask <- function(window, r) {
  left <- core(rs_erode_mask(solid_parts(window), r, new_job("Eroding")))
  if (!is.null(left)) do.call(remake_solid, c(list(window), mask_parts(left, window$voxel, window$origin)))
}

erode_mesh <- function(window, r) {
  left <- core(rs_erode_mesh(solid_parts(window), r, new_job("Eroding")))
  if (!is.null(left)) new_solid("mesh", left)
}
