# Windows from sf's polygons, curved ones too, and from its bounding boxes.

# A box with a coordinate system becomes a polygon, which brings its unit and can be reprojected.
bbox_window <- function(box, name) {
  limits <- named_limits(unclass(box)[seq_along(box)], name)
  crs <- attr(box, "crs")
  if (is.null(crs) || is.na(crs$wkt) || !isTRUE(all(limits[c(1, 3)] < limits[c(2, 4)]))) {
    return(limits)
  }
  need_package("sf", "for sf objects")
  # Parallels and meridians bend when they are projected.
  count <- if (isTRUE(crs$IsGeographic)) 50 else 1
  side <- function(from, to) c(from + (to - from) * (seq_len(count) - 1) / count)
  ring <- function(corners) c(unlist(Map(side, corners, corners[c(2:4, 1)])), corners[1])
  sf::st_sfc(sf::st_polygon(list(cbind(ring(limits[c(1, 2, 2, 1)]), ring(limits[c(3, 3, 4, 4)])))), crs = crs)
}

straight_polygons <- function(window) {
  need_package("sf", "for sf objects")
  shapes <- if (inherits(window, "sfg")) list(window) else sf::st_geometry(window)
  if (!any(vapply(shapes, inherits, NA, c("CURVEPOLYGON", "MULTISURFACE", "GEOMETRYCOLLECTION")))) {
    return(window)
  }
  sf::st_sfc(unlist(lapply(shapes, straight_shapes), recursive = FALSE), crs = sf::st_crs(window))
}

# A list of the planar shapes in one.
straight_shapes <- function(shape) {
  switch(class(shape)[2],
    CURVEPOLYGON = list(sf::st_polygon(lapply(unclass(shape), straight_ring))),
    MULTISURFACE = ,
    GEOMETRYCOLLECTION = unlist(lapply(unclass(shape), straight_shapes), recursive = FALSE),
    list(sf::st_zm(shape))
  )
}

straight_ring <- function(ring) {
  if (inherits(ring, "COMPOUNDCURVE")) {
    return(do.call(rbind, lapply(unclass(ring), straight_ring)))
  }
  points <- unclass(ring)[, 1:2, drop = FALSE]
  if (!inherits(ring, "CIRCULARSTRING")) {
    return(points)
  }
  text <- paste(rs_format_numbers(points[, 1] + 0), rs_format_numbers(points[, 2] + 0), collapse = ",")
  arcs <- core(rs_read_wkt(paste0("CIRCULARSTRING(", text, ")"), new_job("Straightening arcs")))
  if (length(arcs$damaged) > 0) abort("`window` has a damaged arc: ", arcs$cause)
  arcs$vertices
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
    warn("`window` has polygons that are not valid. They were repaired with sf::st_make_valid(): check the result.")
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

#' @export
as_window.sfc <- function(window, name = "window", crs = NULL) {
  window <- straight_polygons(window)
  if (!is.null(crs) && !is.na(sf::st_crs(window)) && sf::st_crs(window) != sf::st_crs(crs)) {
    inform("The window was reprojected to the coordinate system of the fibres.")
    window <- sf::st_transform(window, sf::st_crs(crs))
  }
  sf_window(window)
}

#' @export
as_window.sf <- as_window.sfc

#' @export
as_window.sfg <- as_window.sfc

#' @export
as_window.bbox <- function(window, name = "window", crs = NULL) as_window(bbox_window(window, name), name, crs)
