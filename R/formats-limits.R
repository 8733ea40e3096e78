# Windows as other packages write them: limits with names, sf's bounding boxes, and polygons with arcs.

# The window as unnamed limits c(xmin, xmax, ...) or as sf polygons with straight edges. Any other comes back as it is.
plain_window <- function(window, name = "window") {
  if (inherits(window, "bbox")) {
    return(bbox_window(window, name))
  }
  if (inherits(window, c("sf", "sfc", "sfg"))) {
    return(straight_polygons(window))
  }
  if (is.data.frame(window) || (is.list(window) && !is.object(window))) {
    if (!all(vapply(window, is.numeric, NA)) || is_mesh_source(window)) {
      return(window)
    }
    limits <- if (is.data.frame(window) && nrow(window) > 1) as.matrix(window) else unlist(window)
    return(named_limits(limits, name) %||% window)
  }
  (if (is.numeric(window) && !is.object(window)) named_limits(window, name)) %||% window
}

# Limits in the order that their names give; NULL if those name no axis.
named_limits <- function(limits, name) {
  labels <- names(limits)
  if (is.matrix(limits)) labels <- paste0(rownames(limits)[row(limits)], colnames(limits)[col(limits)])
  key <- tolower(gsub("[^[:alnum:]]", "", labels))
  compass <- c(
    left = "xmin", west = "xmin", right = "xmax", east = "xmax", bottom = "ymin", south = "ymin", top = "ymax",
    north = "ymax"
  )
  key <- ifelse(key %in% names(compass), compass[key], key)
  side <- "(min|max|lo|hi|low|high|lower|upper|from|to|start|end|range|lim|limits)?"
  pattern <- paste0("^", side, "([xyz])", side, "([0-9]*)$")
  if (!any(grepl(pattern, key))) {
    return(NULL)
  }
  axis <- match(ifelse(grepl(pattern, key), sub(pattern, "\\2", key), NA), c("x", "y", "z"))
  if (!length(axis) %in% c(4, 6) || !identical(sort(axis), rep(seq_len(length(axis) / 2), each = 2))) {
    abort(
      "`", name, "` must name two limits for each axis, as in c(xmin = 0, xmax = 4, ymin = 0, ymax = 3), but it has ",
      first_few(labels, "name", 6), "."
    )
  }
  upper <- grepl("max|hi|upper|to|end", key)
  limits <- as.double(limits)[order(axis, upper, as.numeric(sub(pattern, "0\\4", key)))]
  # In an image, the top has the smaller y.
  if ("top" %in% tolower(labels)) limits[3:4] <- range(limits[3:4])
  limits
}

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
