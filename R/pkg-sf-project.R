#' Project fibres and their window to another coordinate system
#'
#' A method for [sf::st_transform()]. Heights stay as they are. A rectangle becomes a polygon, and a box a prism.
#'
#' @param x A pattern of fibres.
#' @param crs The new system: anything that [sf::st_crs()] takes, but not longitude and latitude.
#' @param ... Not used.
#' @param from The present system, if `x` has none. 4326 is longitude and latitude.
#' @return The pattern in the new system and its unit, with its marks and groups.
#' @examples
#' if (requireNamespace("sf", quietly = TRUE)) {
#'   X <- as_fibres(list(cbind(c(12.5, 12.501), 58.2)), window = c(12.499, 12.502, 58.199, 58.201))
#'   fibre_lengths(sf::st_transform(X, 32633, from = 4326))
#' }
#' @exportS3Method sf::st_transform
st_transform.fibres <- function(x, crs, ..., from = NULL) {
  check_dots(..., ignore = NULL)
  check_version(x)
  crs <- check_crs(crs, "crs")
  from <- tryCatch(suppressWarnings(sf::st_crs(from %||% x$crs %||% NA)), error = function(failure) sf::st_crs(NA))
  if (is.na(from)) abort("The present coordinate system of `x` is not known. Give it as `from`, such as `from = 4326`.")
  if (is.na(crs)) abort("`crs` must be a coordinate system, such as the EPSG code 32633, not NA.")
  project <- function(points) {
    if (NROW(points) > 0) points[, 1:2] <- project_points(points[, 1:2, drop = FALSE], from, crs)
    points
  }
  # A box that has cut the fibres is their real window, and goes with them.
  x$bounding_box <- x$bounding_box && (length(x$id) == 0 || only_touches_box(x))
  x$vertices <- project(x$vertices)
  x <- move_somata(x, function(places, fibres) project(places))
  x$tracing$missed <- project(x[["tracing"]][["missed"]])
  # A new map of the same ground changes no length but by its unit.
  ratio <- unit_metres(unitname(x)) / unit_metres(crs_unit(crs))
  if (isTRUE(ratio != 1)) x <- convert_lengths(x, ratio, unit = crs_unit(crs))
  x$window <- if (x$bounding_box) bounding_window(x$vertices) else project_window(x$window, from, crs)
  unitname(x) <- crs_unit(crs)
  x$crs <- crs$wkt
  x
}

project_window <- function(window, from, to) {
  ranges <- unname(window_ranges(window))
  if (window_dim(window) == 3) {
    if (window_volume(window) < (1 - 1e-9) * prod(diff(ranges))) {
      abort("A solid window can be projected only if it is a box. Give `x` a box, and its own window afterwards.")
    }
    return(prism_window(project_window(box_window(ranges[, 1:2]), from, to), ranges[, 3]))
  }
  # Long sides bend on the new map.
  ring <- function(b) {
    at <- cbind(b$x, b$y)
    along <- at[c(2:nrow(at), 1), ] - at
    steps <- pmax(1, ceiling(50 * sqrt(rowSums(along^2)) / window_diameter(window)))
    k <- rep(seq_along(steps), steps)
    at <- project_points(at[k, ] + along[k, ] * (sequence(steps) - 1) / steps[k], from, to)
    owin_ring(rbind(at, at[1, ]), hole = sum((b$x - b$x[1]) * along[, 2] - (b$y - b$y[1]) * along[, 1]) < 0)
  }
  rings <- lapply(spatstat.geom::as.polygonal(window)$bdry, ring)
  limits <- function(axis) range(unlist(lapply(rings, `[[`, axis)))
  spatstat.geom::owin(limits("x"), limits("y"), poly = rings, check = FALSE, fix = FALSE)
}
