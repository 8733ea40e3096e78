#' A closed mesh as a window
#'
#' Makes a window of what a surface of triangles encloses: the outline of a brain region, a scanned rock, or the drawing
#' of a moulded part. Wherever a function takes a `window`, the name of a mesh file will also do.
#'
#' The mesh must be closed, and must not pass through itself. It may have several pieces, and cavities. The order of
#' the corners of its faces does not matter, loose triangles are joined, and so are seams that are open by less than a
#' millionth of its size.
#'
#' The volume and the clipping are exact. The edge correction of [Kfibre()] is tabulated, to within 0.4% for a compact
#' specimen.
#'
#' @param mesh The name of an OBJ or STL file, a `list(vertices, faces)` or anything else that [as_surfaces()] takes,
#'   or a pattern of surfaces.
#' @param unitname The name of the unit of length.
#' @inherit ball_window return
#' @seealso [solid-windows], [hull_window()], [mask_window()]
#' @examples
#' corners <- rbind(c(0, 0, 0), c(9, 0, 0), c(0, 9, 0), c(0, 0, 9))
#' W <- mesh_window(list(vertices = corners, faces = t(combn(4, 3))))
#' W
#' plot(W)
#' @export
mesh_window <- function(mesh, unitname = NULL) {
  if (is.character(mesh)) {
    file <- check_file(mesh)
    tables <- read_mesh(file)[c("vertices", "faces")]
    return(about_file(file, "read the window", mesh_window(tables, unitname)))
  }
  if (inherits(mesh, c("surfaces", "mesh_window"))) {
    unitname <- unitname %||% unitname(check_version(mesh))
    mesh <- list(vertices = mesh$vertices, faces = mesh$faces)
  }
  meshes <- mesh_list(mesh)
  mesh <- join_meshes(Map(check_mesh, meshes, seq_along(meshes), "mesh"))
  if (nrow(mesh$faces) == 0) abort("`mesh` has no face of any area. A window needs a closed surface.")
  new_solid("mesh", core(rs_close_mesh(mesh, new_job("Checking the mesh"))), unitname)
}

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
  points <- if (inherits(X, "fibres")) clip_fibres(X)$geometry$vertices else coordinate_matrix(X, "X")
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

hull_of <- function(points, unitname) new_solid("mesh", core(rs_hull(points, new_job("Finding the hull"))), unitname)

# The places of points, atoms or vertices, as a double matrix of two or three columns.
coordinate_matrix <- function(x, name) {
  if (inherits(x, c("ppp", "pp3"))) x <- spatstat.geom::coords(x)
  if (inherits(x, c("surfaces", "grains"))) x <- check_version(x)[["positions"]] %||% x$vertices
  if (is.data.frame(x)) {
    x <- as.matrix(if (all(c("x", "y") %in% names(x))) x[intersect(c("x", "y", "z"), names(x))] else x)
  }
  if (is.numeric(x) && is.null(dim(x))) x <- t(x)
  if (!is.numeric(x) || !is.matrix(x) || !ncol(x) %in% 2:3) {
    abort("`", name, "` must be a point pattern, or a table of x, y and perhaps z, not ", describe(x), ".")
  }
  bad <- which(!is.finite(rowSums(x)))
  if (length(bad) > 0) {
    abort("`", name, "` has missing or infinite coordinates in ", first_few(bad, "row"), ". Mend or remove them.")
  }
  matrix(as.double(x), ncol = ncol(x))
}
