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
  build_fibres(sf_geometry(shapes), id, marks, window, oriented, crs_unit(crs), wkt)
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

#' @rdname fibres-convert
#' @exportS3Method sf::st_as_sf
st_as_sf.fibres <- function(x, ...) {
  warn_of_dots(...)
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
  sf::st_sf(table, geometry = sf::st_sfc(shapes, crs = map_crs(x$crs)))
}

#' @rdname plot.fibre_network
#' @exportS3Method sf::st_as_sf
st_as_sf.fibre_network <- function(x, what = c("branches", "nodes"), ...) {
  check_version(x)
  check_dots(..., ignore = NULL)
  if (check_choice(what, c("branches", "nodes")) == "branches") {
    return(sf::st_as_sf(as_fibres(x)))
  }
  sf_points(x$nodes, colnames(x$fibres$vertices), x$fibres[["crs"]])
}
