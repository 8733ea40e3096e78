# Coordinate reference systems. A pattern holds its own as WKT, and only sf can read that.

# `remedy` is code that projects it, if that is known.
refuse_degrees <- function(name, remedy = NULL) {
  abort(
    "`", name, "` is in longitude and latitude, where lengths and angles are distorted. Project it first, with ",
    remedy %||% "sf::st_transform() and a local system such as the UTM zone", "."
  )
}

check_crs <- function(crs, name) {
  need_package("sf", "for `crs`")
  known <- tryCatch(suppressWarnings(sf::st_crs(crs)), error = function(error) NULL)
  if (is.null(known) || (is.na(known) && !isTRUE(is.na(crs)))) {
    abort("`crs` must be NA or a coordinate system, such as the EPSG code 32633, not ", describe(crs), ".")
  }
  if (isTRUE(known$IsGeographic)) refuse_degrees("crs")
  known
}

crs_unit <- function(crs) {
  unit <- if (!is.na(crs)) crs$units_gdal
  if (length(unit) == 1 && !is.na(unit) && nzchar(unit) && tolower(unit) != "unknown") {
    if (unit %in% c("metre", "Meter", "meter")) c("metre", "metres") else c(unit, sub("foot", "feet", unit))
  }
}

same_crs <- function(a, b) {
  if (identical(unname(a), unname(b))) {
    return(TRUE)
  }
  need_package("sf", "to compare coordinate systems")
  sf::st_crs(unname(a)) == sf::st_crs(unname(b))
}

crs_name <- function(crs) sf::st_crs(crs)$Name

# As code: the UTM zone of a place, or for a wide or polar region an equidistant projection about it. So too on
# another `body` than the Earth.
local_system <- function(centre, degrees, body = NULL) {
  if (is.null(body) && degrees <= 6 && abs(centre[2]) <= 80) {
    return((if (centre[2] >= 0) 32601 else 32701) + floor((centre[1] + 180) %% 360 / 6))
  }
  sprintf('"+proj=aeqd +lon_0=%.2f +lat_0=%.2f %s"', centre[1], centre[2], body %||% "+datum=WGS84")
}

project_points <- function(points, from, to) {
  shape <- sf::st_sfc(sf::st_multipoint(unname(points)), crs = sf::st_crs(from))
  moved <- unclass(sf::st_transform(shape, sf::st_crs(to))[[1]])
  if (!identical(dim(moved), dim(points)) || !all(is.finite(moved))) {
    abort("Some coordinates lie outside the region for which the projection is defined. Check `crs` and `from`.")
  }
  moved
}

srid_crs <- function(code) {
  crs <- if (requireNamespace("sf", quietly = TRUE)) suppressWarnings(try(sf::st_crs(code), silent = TRUE))
  known <- inherits(crs, "crs") && !is.na(crs)
  if (code == 4326 || (known && isTRUE(crs$IsGeographic))) refuse_degrees("x")
  if (known) crs
}

# The coordinate system that some patterns have in common, or NULL if none has one.
shared_crs <- function(systems) {
  systems <- unique(unlist(systems))
  if (!all(vapply(systems, same_crs, NA, systems[1]))) {
    abort("The patterns have different coordinate systems. Bring them into one with sf::st_transform().")
  }
  systems[1]
}

# The `crs` of a picture as WKT, its `unit`, and whether it is in `degrees`; NULL if it has none. `beside` is its .prj.
raster_crs <- function(file, beside) {
  scratch <- scratch_folder()
  quietly <- function(expr) tryCatch(suppressWarnings(foreign_call(expr, "")), error = function(error) sf::st_crs(NA))
  crs <- quietly(sf::gdal_crs(portable_path(file, scratch)))
  if (is.na(crs) && !is.null(beside)) crs <- quietly(sf::st_crs(trimws(plain_start(first_bytes(beside, 1e5), 1e5))))
  if (!is.na(crs) && !startsWith(crs$wkt, "ENGCRS")) {
    unit <- sub(".*foot.*", "ft", crs_unit(crs)[1], ignore.case = TRUE)
    list(crs = crs$wkt, unit = unit, degrees = isTRUE(crs$IsGeographic))
  }
}
