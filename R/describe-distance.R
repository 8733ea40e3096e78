#' Distances to the nearest fibre
#'
#' `distmap()` and `distfun()` give the distance from any place to the nearest fibre, as a map or as a function.
#' `nndist()` gives the gap between each fibre and its nearest neighbour, and `nnwhich()` says which that is. All are
#' exact, and use only what lies in the window, so near the boundary a distance may be too large.
#'
#' The gap is the least distance between the two centre lines, and zero if they cross. For a `psp` that is
#' `nndist(X, type = "separation")`; its default is Hausdorff's distance, which measures how alike two segments are.
#' Fibres of one group are not each other's neighbours.
#'
#' @param X A pattern of fibres.
#' @param ... For `distmap()`, the grid, as in [density.fibres()].
#' @param extras Whether to add the attribute `index`, a map of which fibre is the nearest, and in 2D `bdry`, the
#'   distance to the boundary.
#' @param clip Whether the map is `NA` outside the window.
#' @param surface Whether to measure to the nearest surface, by each fibre's `diameter`, and not to the centre lines.
#'   The distance is 0 inside a fibre. Elsewhere it is the radius of the largest pore around that place: the share of
#'   the map above r is where the centre of a particle of radius r has room.
#' @param k Which neighbours: 1 for the nearest, or for instance `1:3`.
#' @param type Only `"separation"`.
#' @return `distmap()` returns an `im`, or in 3D a volume. `distfun()` returns a function of `x`, `y` and in 3D `z`,
#'   which also takes a point pattern.
#'
#'   `nndist()` and `nnwhich()` return a value for each fibre, or a matrix with a column for each `k`. A fibre that does
#'   not show in the window has `NA`. One without such a neighbour has an infinite distance.
#' @examples
#' X <- as_fibres(copper$Lines)
#' plot(distmap(X))
#' summary(distfun(X)(copper$Points))
#' summary(nndist(X))
#' @importFrom spatstat.geom distmap
#' @export
distmap.fibres <- function(X, ..., extras = TRUE, clip = FALSE, surface = FALSE) {
  check_version(X)
  clip <- check_flag(clip)
  grid <- map_grid(X$window, ...)
  nearest <- nearest_fibres(X, grid$centres, surface_radii(X, surface))
  distances <- grid_map(grid, nearest$distance, with_unit("Distance", unitname(X)), clip)
  if (!check_flag(extras)) {
    return(distances)
  }
  boundary <- if (!is.null(grid$mask)) {
    outline <- window_wires(X$window)
    outline <- new_fibres(segment_geometry(outline$from, outline$to), X$window)
    grid_map(grid, nearest_fibres(outline, grid$centres)$distance * grid$inside, NULL, clip)
  }
  structure(distances, index = grid_map(grid, nearest$fibre, "Nearest fibre", clip), bdry = boundary)
}

nearest_fibres <- function(X, places, radii = NULL) {
  core(rs_nearest_fibres(X, core_window(X$window), places, as.double(radii), new_job("Distances")))
}

surface_radii <- function(X, surface) {
  if (check_flag(surface)) {
    diameters <- marked_diameters(X) %||% abort("`surface` needs the fibres' thickness. Give them a mark `diameter`.")
    fibre_sizes(X, diameters, "diameter") / 2
  }
}

#' @rdname distmap.fibres
#' @importFrom spatstat.geom distfun
#' @export
distfun.fibres <- function(X, ..., surface = FALSE) {
  radii <- surface_radii(check_version(X), surface)
  check_dots(..., ignore = NULL)
  to_fibres <- function(x, ...) {
    others <- Filter(Negate(is.null), list(...))
    places <- check_places(if (length(others) > 0) c(list(x = x), others) else x, "x", ncol(X$vertices))
    nearest_fibres(X, places, radii)$distance
  }
  if (ncol(X$vertices) == 3) {
    return(function(x, y = NULL, z = NULL) to_fibres(x, y = y, z = z))
  }
  # spatstat's methods for a distfun look for `X` in its environment.
  planar <- spatstat.geom::funxy(function(x, y = NULL) to_fibres(x, y = y), Frame(X))
  structure(planar, Xclass = "psp", extrargs = list(), class = c("distfun", class(planar)))
}

#' @rdname distmap.fibres
#' @importFrom spatstat.geom nndist
#' @export
nndist.fibres <- function(X, ..., k = 1, type = "separation") {
  check_dots(..., ignore = NULL)
  check_choice(type, "separation")
  fibre_neighbours(X, k, "distance", Inf)
}

#' @rdname distmap.fibres
#' @importFrom spatstat.geom nnwhich
#' @export
nnwhich.fibres <- function(X, ..., k = 1) {
  check_dots(..., ignore = NULL)
  fibre_neighbours(X, k, "fibre", NA_integer_)
}

# `none` is the value where a fibre has no such neighbour.
fibre_neighbours <- function(X, k, what, none) {
  check_version(X)
  k <- vapply(if (length(k) > 0) k else list(k), check_count, 0L, "k")
  most <- min(max(k), max(1L, length(X$id)))
  found <- core(rs_fibre_neighbours(X, core_window(X$window), most, new_job("Neighbours")))[[what]]
  values <- t(rbind(matrix(found, most), rep(none, length(X$id))))[, pmin(k, most + 1), drop = FALSE]
  values[fibre_lengths(X) == 0, ] <- NA
  if (length(k) == 1) c(values) else structure(values, dimnames = list(NULL, k))
}
