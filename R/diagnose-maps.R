# Checks of map coordinates, and the projection that mends them.

# Small numbers far from the origin, in the range of longitude and latitude, with no system and no unit.
check_degrees <- function(specimen) {
  X <- specimen$X
  if (!is.null(X$crs) || nzchar(unit_text(unitname(X)))) {
    return(NULL)
  }
  ranges <- window_ranges(X$window)
  sides <- as.vector(diff(ranges))
  side <- max(sides[1:2])
  offsets <- pmax(ranges[1, 1:2], -ranges[2, 1:2], 0)
  on_earth <- ranges[1, 1] >= -180 && ranges[2, 1] <= 360 && max(abs(ranges[, 2])) <= 90
  # Heights would be in metres, and so dwarf the other sides.
  flat <- length(sides) == 2 || sides[3] > 20 * side
  if (!all(on_earth, flat, side < 10, max(offsets) >= 5 * side, offsets[2] > 0)) {
    return(NULL)
  }
  centre <- colMeans(ranges)[1:2]
  stretch <- 1 / cospi(centre[2] / 180) - 1
  text <- paste0(
    "The coordinates look like degrees of longitude and latitude (near ", toString(short(centre)), "), but have no ",
    "coordinate system. If they are, lengths have no unit, and east-west ones are stretched by ", percent(stretch),
    ". If they are not, name their unit with unitname(X) <- \"mm\" or the like."
  )
  finding("degrees", text, paste0("X <- sf::st_transform(X, ", local_system(centre, side), ", from = 4326)"), stretch)
}

# As code: the UTM zone of a place, or for a wide or polar region an equidistant projection about it.
local_system <- function(centre, degrees) {
  if (degrees <= 6 && abs(centre[2]) <= 80) {
    return((if (centre[2] >= 0) 32601 else 32701) + floor((centre[1] + 180) %% 360 / 6))
  }
  sprintf('"+proj=aeqd +lon_0=%.2f +lat_0=%.2f +datum=WGS84"', centre[1], centre[2])
}

check_projection <- function(specimen) {
  X <- specimen$X
  scales <- if (!is.null(X$crs)) remembered_scales(X$crs, window_ranges(X$window)[, 1:2])
  if (is.null(scales) || max(abs(scales$range - 1)) <= 0.01) {
    return(NULL)
  }
  text <- paste0(
    "The projection \"", sf::st_crs(X$crs)$Name, "\" distorts lengths here: on the map they are ",
    paste(unique(short(scales$range, 3)), collapse = " to "), " times those on the ground."
  )
  # Over a continent no projection is true, and another one may be no better.
  worst <- max(abs(scales$range - 1))
  remedy <- if ((scales$degrees * pi / 360)^2 / 6 < 0.7 * worst) {
    paste0("X <- sf::st_transform(X, ", local_system(scales$centre, scales$degrees), ")")
  }
  if (is.null(remedy)) text <- paste(text, "The region is too wide for any map: study its parts one by one.")
  finding("projection", text, remedy %||% NA_character_, worst)
}

# Asking PROJ takes longer than many an estimate, and one pattern is usually asked about many times.
remembered_scales <- local({
  last <- NULL
  function(crs, ranges) {
    if (!identical(last$key, list(crs, ranges))) {
      # A local or unearthly system has no longitude and latitude.
      scales <- tryCatch(suppressWarnings(map_scales(crs, ranges)), error = function(failure) NULL)
      last <<- list(key = list(crs, ranges), scales = scales)
    }
    last$scales
  }
})

# The `range` of the ratios of lengths on the map to those on the ground, over all directions and nine places in a
# frame; and the frame's `centre` and diagonal in `degrees`.
map_scales <- function(crs, ranges) {
  units <- regmatches(crs, gregexpr('LENGTHUNIT\\["[^"]*",[0-9.eE+-]+', crs))[[1]]
  metres <- as.numeric(sub(".*,", "", units[length(units)]))
  places <- as.matrix(expand.grid(lapply(1:2, function(k) seq(ranges[1, k], ranges[2, k], length.out = 3))))
  at <- rbind(places, t(t(places) + c(100 / metres, 0)), t(t(places) + c(0, 100 / metres)))
  globe <- project_points(at, crs, 4326)
  # Places on the ellipsoid of WGS 84, in metres from the centre of the Earth.
  squared <- 0.00669438
  normal <- 6378137 / sqrt(1 - squared * sinpi(globe[, 2] / 180)^2)
  across <- normal * cospi(globe[, 2] / 180)
  ground <- cbind(
    across * cospi(globe[, 1] / 180), across * sinpi(globe[, 1] / 180), normal * (1 - squared) * sinpi(globe[, 2] / 180)
  )
  ratios <- vapply(1:9, function(k) 100 / svd(t(ground[k + c(9, 18), ]) - ground[k, ])$d, numeric(2))
  list(range = range(ratios), centre = globe[5, ], degrees = sqrt(sum((ground[1, ] - ground[9, ])^2)) / 111000)
}

project_points <- function(points, from, to) {
  shape <- sf::st_sfc(sf::st_multipoint(unname(points)), crs = sf::st_crs(from))
  moved <- unclass(sf::st_transform(shape, sf::st_crs(to))[[1]])
  if (!identical(dim(moved), dim(points)) || !all(is.finite(moved))) {
    abort("Some coordinates lie outside the region for which the projection is defined. Check `crs` and `from`.")
  }
  moved
}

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
  if (nrow(x$vertices) > 0) x$vertices[, 1:2] <- project_points(x$vertices[, 1:2], from, crs)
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
