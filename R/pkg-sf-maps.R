# What describes a map, as layers for a GIS.

map_crs <- function(crs) sf::st_crs(crs %||% NA)

# A polygon for each owner of some closed rings, of which the outer one comes first.
sf_polygons <- function(rings, crs) {
  vertices <- unname(rings$vertices)
  ring <- function(k) vertices[(rings$starts[k] + 1):rings$starts[k + 1], , drop = FALSE]
  polygon <- function(parts) structure(lapply(parts, ring), class = c("XY", "POLYGON", "sfg"))
  sf::st_sfc(lapply(unname(split(seq_along(rings$owners), rings$owners)), polygon), crs = map_crs(crs))
}

# The rows of a table as points. Its columns `axes` hold their coordinates.
sf_points <- function(table, axes, crs) {
  if (nrow(table) == 0) {
    return(sf::st_sf(table[setdiff(names(table), axes)], geometry = sf::st_sfc(crs = map_crs(crs))))
  }
  sf::st_as_sf(table, coords = axes, crs = map_crs(crs))
}

#' @rdname fibre_blocks
#' @exportS3Method sf::st_as_sf
st_as_sf.fibre_blocks <- function(x, ...) {
  check_dots(..., ignore = NULL)
  map <- table_attribute(x, "map")
  sf::st_sf(plain_table(x), geometry = sf_polygons(map$rings, map$crs)[x$block])
}

#' @rdname fibre_grid
#' @exportS3Method sf::st_as_sf
st_as_sf.fibre_grid <- function(x, ...) {
  check_dots(..., ignore = NULL)
  map <- table_attribute(x, "map")
  corners <- function(axis, steps) map$breaks[[axis]][outer(steps, findInterval(x[[axis]], map$breaks[[axis]]), `+`)]
  vertices <- cbind(corners("x", c(0, 1, 1, 0, 0)), corners("y", c(0, 0, 1, 1, 0)))
  cells <- sf_polygons(new_geometry(vertices, rep(5, nrow(x))), NULL)
  edge <- which(x$area < (1 - 1e-7) * diff(map$breaks$x[1:2]) * diff(map$breaks$y[1:2]))
  parts <- sf::st_intersection(
    cells[edge], sf::st_union(sf::st_make_valid(sf_polygons(window_blocks(map$window)$rings, NULL)))
  )
  shapes <- lapply(cells, sf_multipolygon)
  shapes[edge[attr(parts, "idx")[, 1]]] <- lapply(parts, sf_multipolygon)
  sf::st_sf(plain_table(x), geometry = sf::st_sfc(shapes, crs = map_crs(map$crs)))
}

# The polygons in a shape, without the lines and points that cutting leaves.
sf_multipolygon <- function(shape) {
  polygons <- function(shape) {
    switch(class(shape)[2],
      POLYGON = list(unclass(shape)),
      MULTIPOLYGON = unclass(shape),
      GEOMETRYCOLLECTION = do.call(c, lapply(shape, polygons))
    )
  }
  structure(as.list(polygons(shape)), class = c("XY", "MULTIPOLYGON", "sfg"))
}

#' @rdname scanline
#' @exportS3Method sf::st_as_sf
st_as_sf.scanline <- function(x, what = c("crossings", "lines"), ...) {
  check_dots(..., ignore = NULL)
  crs <- table_attribute(x, "line")[["crs"]]
  if (check_choice(what, c("crossings", "lines")) == "crossings") {
    return(sf_points(plain_table(x), c("x", "y"), crs))
  }
  lines <- map_features(x)
  stretch <- function(k) unname(rbind(lines$from[k, ], lines$to[k, ]))
  shapes <- lapply(unname(split(seq_along(lines$of), lines$of)), function(k) sf::st_multilinestring(lapply(k, stretch)))
  sf::st_sf(lines$table, geometry = sf::st_sfc(shapes, crs = map_crs(crs)))
}

#' @rdname diagnose_fibres
#' @exportS3Method sf::st_as_sf
st_as_sf.fibre_diagnosis <- function(x, ...) {
  check_dots(..., ignore = NULL)
  places <- map_features(x)
  sf_points(places, intersect(c("x", "y", "z"), names(places)), attr(x, "pattern")[["crs"]])
}

# The places or lines that a result has on the map. Each class brings its method.
map_features <- function(x) UseMethod("map_features")
