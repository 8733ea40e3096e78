# How far a map's projection distorts lengths, at the places where the data are.

# The finding for some `places` in a coordinate system, or NULL. `advice` stands in for a remedy, for a picture.
projection_finding <- function(crs, places, advice = NULL) {
  scales <- if (!is.null(crs) && !near_central_meridian(crs, places[, 1])) remembered_scales(crs, places)
  worst <- max(0, abs(scales$range - 1))
  if (worst <= 0.01) {
    return(NULL)
  }
  text <- paste0(
    "The projection \"", crs_name(crs), "\" distorts lengths here: on the map they are ",
    paste(unique(short(scales$range, 3)), collapse = " to "), " times those on the ground."
  )
  # Over a continent no projection is true, and another one may be no better.
  if ((scales$degrees * pi / 360)^2 / 6 >= 0.7 * worst) {
    text <- paste(text, "The region is too wide for any map: study its parts one by one.")
    return(finding("projection", text, size = worst))
  }
  remedy <- paste0("X <- sf::st_transform(X, ", local_system(scales$centre, scales$degrees, scales$body), ")")
  finding("projection", paste(c(text, advice), collapse = " "), remedy, worst)
}

warn_of_picture_scale <- function(Z) {
  if (checks_on("projection")) {
    places <- as.matrix(expand.grid(c(Z$xrange, mean(Z$xrange)), c(Z$yrange, mean(Z$yrange))))
    advice <- "Warp the picture in a GIS, or project the fibres `X` that are traced from it."
    warn_of_findings(projection_finding(attr(Z, "crs"), places, advice))
  }
}

wkt_number <- function(wkt, before) {
  as.numeric(regmatches(wkt, regexec(paste0(before, ",([0-9.eE+-]+)"), wkt))[[1]][2])
}

# UTM and most national grids are true to 0.8% within 600 km of their meridian, which needs no sf to know.
near_central_meridian <- function(crs, eastings) {
  parameter <- function(name) wkt_number(crs, paste0('PARAMETER\\["', name, '"'))
  grepl('METHOD["Transverse Mercator"', crs, fixed = TRUE) && isTRUE(
    abs(parameter("Scale factor at natural origin") - 1) < 0.003 && metres_per_unit(crs) == 1 &&
      all(abs(eastings - parameter("False easting")) < 0.094 * crs_ellipsoid(crs)$radius)
  )
}

# That of the map's own axes. Heights, and the shift of a datum, have theirs further on.
metres_per_unit <- function(crs) {
  wkt_number(substring(crs, regexpr("CS[Cartesian", crs, fixed = TRUE)), 'LENGTHUNIT\\["[^"]*"')
}

# The `radius` at the equator in metres, and the `flattening`.
crs_ellipsoid <- function(crs) {
  own <- substring(crs, regexpr("ELLIPSOID[", crs, fixed = TRUE))
  inverse <- wkt_number(own, 'ELLIPSOID\\["[^"]*",[0-9.eE+]+')
  list(
    radius = wkt_number(own, 'ELLIPSOID\\["[^"]*"') * wkt_number(own, 'LENGTHUNIT\\["[^"]*"'),
    flattening = if (isTRUE(inverse > 0)) 1 / inverse else 0
  )
}

# Asking PROJ takes longer than many an estimate, and one pattern is usually asked about many times.
remembered_scales <- local({
  last <- NULL
  function(crs, places) {
    if (!identical(last$key, list(crs, places))) {
      # A local system has no longitude and latitude.
      scales <- tryCatch(suppressWarnings(map_scales(crs, places)), error = function(failure) NULL)
      last <<- list(key = list(crs, places), scales = scales)
    }
    last$scales
  }
})

# The `range` of the ratios of lengths on the map to those on the ground, over all directions and some places; their
# `centre`, and their spread in `degrees`; and the `body` in PROJ's words, unless it is the Earth.
map_scales <- function(crs, places) {
  shape <- crs_ellipsoid(crs)
  body <- if (abs(shape$radius / 6378137 - 1) > 0.005) {
    sprintf("+a=%.3f +b=%.3f", shape$radius, shape$radius * (1 - shape$flattening))
  }
  if (is.null(body)) shape <- list(radius = 6378137, flattening = 1 / 298.257223563)
  step <- 100 / metres_per_unit(crs)
  at <- rbind(places, t(t(places) + c(step, 0)), t(t(places) + c(0, step)))
  globe <- project_points(at, crs, if (is.null(body)) 4326 else paste("+proj=longlat", body))
  # Places on the ellipsoid, in metres from its centre.
  squared <- shape$flattening * (2 - shape$flattening)
  normal <- shape$radius / sqrt(1 - squared * sinpi(globe[, 2] / 180)^2)
  across <- normal * cospi(globe[, 2] / 180)
  ground <- cbind(
    across * cospi(globe[, 1] / 180), across * sinpi(globe[, 1] / 180), normal * (1 - squared) * sinpi(globe[, 2] / 180)
  )
  own <- seq_len(nrow(places))
  ratios <- vapply(own, function(k) 100 / svd(t(ground[k + length(own) * 1:2, ]) - ground[k, ])$d, numeric(2))
  middle <- colMeans(ground[own, , drop = FALSE])
  list(
    range = range(ratios), centre = 180 / pi * atan2(middle[2:3], c(middle[1], sqrt(sum(middle[1:2]^2)))),
    degrees = 180 / pi * max(0, stats::dist(ground[own, , drop = FALSE])) / shape$radius, body = body
  )
}
