# Conversions from and to the classes of sf.

#' @export
as_fibres.sf <- function(x, window = NULL, oriented = FALSE, ...) {
  need_package("sf", "for sf objects")
  marks <- as.data.frame(sf::st_drop_geometry(x))
  labels <- marks[["id"]]
  labelled <- is.atomic(labels) && !is.null(labels) && !anyNA(labels) && !anyDuplicated(labels)
  if (labelled) marks[["id"]] <- NULL
  sf_fibres(sf::st_geometry(x), if (labelled) labels else seq_len(nrow(x)), marks, window, oriented)
}

#' @export
as_fibres.sfc <- function(x, window = NULL, oriented = FALSE, ...) {
  need_package("sf", "for sf objects")
  sf_fibres(x, seq_along(x), NULL, window, oriented)
}

#' @export
as_fibres.sfg <- function(x, window = NULL, oriented = FALSE, ...) {
  need_package("sf", "for sf objects")
  as_fibres(sf::st_sfc(x), window, oriented)
}

sf_fibres <- function(shapes, id, marks, window, oriented) {
  if (isTRUE(sf::st_is_longlat(shapes))) refuse_degrees("x")
  crs <- sf::st_crs(shapes)
  wkt <- if (!is.na(crs)) crs$wkt
  build_fibres(sf_geometry(shapes), id, marks, window_in_crs(window, wkt), oriented, crs_unit(crs), wkt)
}

sf_geometry <- function(shapes) {
  lines <- lapply(shapes, sf_lines)
  owners <- rep(seq_along(lines), lengths(lines))
  parts <- unlist(lines, recursive = FALSE, use.names = FALSE)
  widths <- vapply(parts, ncol, 0L)
  if (any(widths == 0)) {
    bad <- unique(owners[widths == 0])
    abort(
      "`x` must hold lines, but has a ", class(shapes[[bad[1]]])[2], ": see ", first_few(bad, "row"),
      ". Remove such rows, or turn them into lines with sf::st_cast()."
    )
  }
  if (any(widths != widths[1])) parts <- lapply(parts, function(p) p[, 1:2, drop = FALSE])
  vertices <- if (length(parts) > 0) do.call(rbind, parts) else matrix(0, 0, 2)
  new_geometry(vertices, vapply(parts, nrow, 0L), owners)
}

# The polylines of one geometry, without any measure column. What is not a line gives a matrix of
# no columns; points inside a collection, which clipping leaves behind, have no length and give nothing.
sf_lines <- function(shape) {
  axes <- seq_len(if (grepl("Z", class(shape)[1], fixed = TRUE)) 3 else 2)
  is_point <- function(part) inherits(part, c("POINT", "MULTIPOINT"))
  switch(class(shape)[2],
    LINESTRING = if (length(shape) > 0) list(unclass(shape)[, axes, drop = FALSE]),
    MULTILINESTRING = lapply(unclass(shape), function(part) part[, axes, drop = FALSE]),
    GEOMETRYCOLLECTION = do.call(c, lapply(Filter(Negate(is_point), shape), sf_lines)),
    CIRCULARSTRING = ,
    COMPOUNDCURVE = sf_lines(sf::st_cast(shape, "LINESTRING")),
    MULTICURVE = sf_lines(sf::st_cast(shape, "MULTILINESTRING")),
    if (!all(is.na(unlist(shape)))) list(matrix(0, 0, 0))
  )
}

crs_unit <- function(crs) {
  unit <- if (!is.na(crs)) crs$units_gdal
  if (length(unit) == 1 && !is.na(unit) && nzchar(unit) && tolower(unit) != "unknown") {
    if (unit %in% c("metre", "Meter", "meter")) c("metre", "metres") else c(unit, sub("foot", "feet", unit))
  }
}

# An sf window in the reference system `wkt` of the fibres; any other window as it is.
window_in_crs <- function(window, wkt) {
  window <- plain_window(window)
  if (is.null(wkt) || !inherits(window, c("sf", "sfc"))) {
    return(window)
  }
  need_package("sf", "for sf objects")
  if (is.na(sf::st_crs(window)) || sf::st_crs(window) == sf::st_crs(wkt)) {
    return(window)
  }
  inform("The window was reprojected to the coordinate system of the fibres.")
  sf::st_transform(window, sf::st_crs(wkt))
}

# The union of sf polygons as an owin, with their coordinates unrounded.
sf_window <- function(polygons) {
  need_package("sf", "for sf objects")
  shapes <- if (inherits(polygons, "sfg")) sf::st_sfc(polygons) else sf::st_geometry(polygons)
  if (isTRUE(sf::st_is_longlat(shapes))) refuse_degrees("window")
  shapes <- sf::st_zm(shapes[!sf::st_is_empty(shapes)])
  if (length(shapes) == 0 || any(sf::st_dimension(shapes) != 2)) {
    abort("`window` must hold polygons. If it is an outline, fill it with sf::st_polygonize().")
  }
  if (!isTRUE(all(sf::st_is_valid(shapes)))) {
    warn("`window` has polygons that are not valid. They were mended with sf::st_make_valid(): check the result.")
    shapes <- sf::st_make_valid(shapes)
  }
  union <- sf::st_union(shapes)
  if (inherits(union, "sfc_GEOMETRYCOLLECTION")) union <- sf::st_collection_extract(union, "POLYGON")
  rings <- do.call(c, lapply(sf::st_cast(union, "POLYGON"), function(p) Map(owin_ring, p, seq_along(p) > 1)))
  frame <- sf::st_bbox(union)
  window <- spatstat.geom::owin(
    unname(frame[c(1, 3)]), unname(frame[c(2, 4)]),
    poly = rings, unitname = crs_unit(sf::st_crs(shapes)), check = FALSE, fix = FALSE
  )
  spatstat.geom::rescue.rectangle(window)
}

# spatstat wants open rings, anticlockwise around the inside and clockwise around a hole.
owin_ring <- function(ring, hole) {
  x <- ring[, 1] - ring[1, 1]
  y <- ring[, 2] - ring[1, 2]
  n <- nrow(ring)
  anticlockwise <- sum(x[-n] * y[-1] - x[-1] * y[-n]) > 0
  rows <- if (anticlockwise != hole) seq_len(n - 1) else n:2
  list(x = ring[rows, 1], y = ring[rows, 2])
}

#' @rdname fibres-convert
#' @exportS3Method sf::st_as_sf
st_as_sf.fibres <- function(x, ...) {
  check_version(x)
  vertices <- unname(x$vertices)
  parts <- lapply(seq_along(x$owners), function(k) vertices[(x$starts[k] + 1):x$starts[k + 1], , drop = FALSE])
  shapes <- if (anyDuplicated(x$owners)) {
    lapply(unname(split(parts, x$owners)), sf::st_multilinestring)
  } else {
    lapply(parts, sf::st_linestring)
  }
  table <- cbind(data.frame(id = x$id), mark_table(x))
  names(table) <- make.unique(names(table))
  sf::st_sf(table, geometry = sf::st_sfc(shapes, crs = sf::st_crs(x$crs %||% NA)))
}
