#' Estimate a convex window from the data
#'
#' Gives the convex hull of the fibres, for when the outline of the specimen was not recorded, or was drawn loosely
#' around them. The ends that the specimen's surface has cut then lie on the window's boundary, and count as cut.
#'
#' The hull is a little smaller than the specimen, the more so the fewer fibres reach its surface. Where the fibres
#' stop short of the surface by varying amounts, or their coordinates are rounded, take an
#' [erosion()][erosion.solid_window] of it. A specimen with bays or holes needs its real outline:
#' an `owin`, a [mask_window()] or a [mesh_window()].
#'
#' @param X A pattern of fibres, of which the parts in its present window are used. Or a `ppp`, a `pp3`, a pattern of
#'   surfaces or grains, or a matrix of coordinates.
#' @return An `owin` in 2D, and in 3D a [mesh_window()].
#' @seealso [ball_window()] and [cylinder_window()], which are exact if you know their measures.
#' @examples
#' drill_core <- cylinder_window(c(0, 0, 0), c(0, 0, 10), 4)
#' X <- simulate(segment_model(2, 2), window = drill_core, seed = 1)[[1]]
#' W <- hull_window(X)
#' c(volume(W), volume(drill_core))
#' mean(length_cdf(X[W]))
#' plot(W)
#' @export
hull_window <- function(X) {
  if (!inherits(X, c("ppp", "pp3", "surfaces", "grains")) && !is.matrix(X)) X <- check_fibres(X)
  points <- if (inherits(X, "fibres")) clip_fibres(X)$geometry$vertices else check_places(X, "X")
  if (inherits(X, "fibres") && nrow(points) == 0) abort(all_outside(X))
  unit <- if (!is.matrix(X)) unitname(X)
  if (ncol(points) == 3) {
    return(hull_of(points, unit))
  }
  centred <- sweep(points, 2, colMeans(points))
  ring <- rev(grDevices::chull(centred))
  after <- c(ring[-1], ring[1])
  area <- sum(centred[ring, 1] * centred[after, 2] - centred[ring, 2] * centred[after, 1]) / 2
  if (length(ring) < 3 || area <= 1e-9 * max(centred^2)) {
    abort("The data lie on one line, so their hull has no area. Give the window yourself.")
  }
  spatstat.geom::owin(poly = list(x = points[ring, 1], y = points[ring, 2]), unitname = unit, check = FALSE)
}
