# Windows in 3D other than boxes. Each is also a box3, namely its frame, so that pp3() takes it as a domain.
#
# shape   "ball" (centre, radius), "cylinder" (from, to, radius), "prism" (base, heights),
#         "voxels" (runs, size, voxel, origin) or "mesh" (vertices, faces)
# axes    for a prism or a mask that is turned, the rows are its own x, y and z, about the same origin

solid_classes <- c(
  ball = "ball_window", cylinder = "cylinder_window", prism = "prism_window", voxels = "mask_window",
  mesh = "mesh_window"
)

new_solid <- function(shape, parts, unitname = NULL) {
  parts <- c(list(shape = shape), Filter(Negate(is.null), parts))
  found <- core(rs_solid_measures(core_solid(parts)))
  ranges <- stats::setNames(Map(c, found$lo, found$hi), c("xrange", "yrange", "zrange"))
  structure(
    c(
      ranges, list(units = spatstat.geom::as.unitname(unitname)), parts, volume = found$volume, version = format_version
    ),
    class = c(solid_classes[[shape]], "solid_window", "box3")
  )
}

# What a solid was made from, with any of that replaced.
solid_parts <- function(window, ...) {
  parts <- unclass(check_version(window))
  parts[names(list(...))] <- list(...)
  parts[!names(parts) %in% c("xrange", "yrange", "zrange", "units", "shape", "volume", "version")]
}

remake_solid <- function(window, ...) new_solid(window$shape, solid_parts(window, ...), unitname(window))

core_solid <- function(parts) {
  if (is.null(parts[["base"]])) parts else c(parts[names(parts) != "base"], list(edges = window_edges(parts$base)))
}

#' Balls, cylinders and prisms as windows
#'
#' The window is the region in which fibres could be seen. If it is a drill core or a ball of tissue, its bounding
#' box will not do: the empty corners make independent fibres look clustered, and the ends that the real surface has
#' cut pass for true ends, so lengths come out short. These windows work wherever a `box3` does.
#'
#' The volume, the clipping and the edge corrections of a ball and a cylinder are exact. The edge correction of a
#' prism is that of its base, which is tabulated to 0.1%.
#'
#' @param centre The centre of the ball: x, y and z.
#' @param radius The radius.
#' @param from,to The centres of the cylinder's two flat faces. Its axis may have any direction.
#' @param base The cross-section: an `owin`, sf polygons or `c(xmin, xmax, ymin, ymax)`. It may have holes.
#' @param zrange The heights of the bottom and the top.
#' @param unitname The name of the unit of length. A prism has that of its base by default.
#' @return A window of class `solid_window`: a plain list that [saveRDS()] can store.
#' @seealso [mask_window()] and [mesh_window()] for any shape, [hull_window()] to estimate one, and [solid-windows] for
#'   what can be done with them.
#' @examples
#' drill_core <- cylinder_window(c(0, 0, 0), c(0, 3, 12), radius = 4, unitname = "cm")
#' drill_core
#' X <- simulate(segment_model(0.5, 2), window = drill_core, seed = 1)[[1]]
#' plot(X)
#' mean(length_cdf(X))
#'
#' volume(ball_window(c(0, 0, 0), 1))
#' plot(prism_window(letterR, c(0, 1)))
#' @export
ball_window <- function(centre, radius, unitname = NULL) {
  new_solid("ball", list(centre = check_place(centre, 3), radius = check_positive(radius)), unitname)
}

#' @rdname ball_window
#' @export
cylinder_window <- function(from, to, radius, unitname = NULL) {
  parts <- list(from = check_place(from, 3), to = check_place(to, 3), radius = check_positive(radius))
  if (all(parts$from == parts$to)) {
    abort("`from` and `to` are the same point, so the cylinder has no height. Give the centres of its two faces.")
  }
  new_solid("cylinder", parts, unitname)
}

#' @rdname ball_window
#' @export
prism_window <- function(base, zrange, unitname = NULL) {
  base <- as_window(base, "base")
  if (window_dim(base) != 2) abort("`base` must be planar: an owin, sf polygons or c(xmin, xmax, ymin, ymax).")
  if (!isTRUE(window_volume(base) > 0)) abort("`base` is empty. Give the cross-section of the specimen.")
  if (!is.numeric(zrange) || length(zrange) != 2 || !all(is.finite(zrange)) || zrange[1] >= zrange[2]) {
    abort("`zrange` must be the heights of the bottom and the top, in that order, not ", describe(zrange), ".")
  }
  unitname <- unitname %||% unitname(base)
  unitname(base) <- NULL
  new_solid("prism", list(base = base, heights = as.double(zrange)), unitname)
}
