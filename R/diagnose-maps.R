# Checks of map coordinates.

# Small numbers far from the origin, in the range of longitude and latitude, with no system and no unit.
check_degrees <- function(specimen) {
  X <- specimen$X
  if (!is.null(X$crs) || has_unit(unitname(X))) {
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
    "coordinate system. If they are, lengths have no unit, and east-west ones are stretched by ",
    as_percent(stretch, 2), ". If they are not, name their unit with unitname(X) <- \"mm\" or the like."
  )
  finding("degrees", text, paste0("X <- sf::st_transform(X, ", local_system(centre, side), ", from = 4326)"), stretch)
}

check_projection <- function(specimen) {
  X <- specimen$X
  ranges <- window_ranges(X$window)[, 1:2]
  scales <- if (!is.null(X$crs) && !near_central_meridian(X$crs, ranges[, 1])) remembered_scales(X$crs, ranges)
  if (is.null(scales) || max(abs(scales$range - 1)) <= 0.01) {
    return(NULL)
  }
  text <- paste0(
    "The projection \"", crs_name(X$crs), "\" distorts lengths here: on the map they are ",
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

# UTM and most national grids are true to 0.8% within 600 km of their meridian, which needs no sf to know.
near_central_meridian <- function(crs, eastings) {
  parameter <- function(name) {
    as.numeric(regmatches(crs, regexec(paste0('PARAMETER\\["', name, '",([0-9.eE+-]+)'), crs))[[1]][2])
  }
  grepl('METHOD["Transverse Mercator"', crs, fixed = TRUE) && isTRUE(
    abs(parameter("Scale factor at natural origin") - 1) < 0.003 && metres_per_unit(crs) == 1 &&
      all(abs(eastings - parameter("False easting")) < 6e5)
  )
}

# The last length in a WKT is that of its axes.
metres_per_unit <- function(crs) {
  units <- regmatches(crs, gregexpr('LENGTHUNIT\\["[^"]*",[0-9.eE+-]+', crs))[[1]]
  as.numeric(sub(".*,", "", units[length(units)]))[1]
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
  metres <- metres_per_unit(crs)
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
