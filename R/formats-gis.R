# GIS files, through sf.

gis_drivers <- c(shp = "ESRI Shapefile", gpkg = "GPKG", geojson = "GeoJSON")

gis_contents <- function(file, how) {
  found <- read_layer(file, how$layer, "line", how$crs)
  if (inherits(found$shapes, c("sfc_POLYGON", "sfc_MULTIPOLYGON", "sfc_CURVEPOLYGON", "sfc_MULTISURFACE"))) {
    abort(
      "it holds polygons, not lines. Give it as `window`, or make lines of its outlines with sf::st_boundary().",
      kind = "polygons"
    )
  }
  if (isTRUE(sf::st_crs(found$shapes)$IsGeographic)) refuse_degrees("x", projecting_call(file, found))
  marks <- as.list(sf::st_drop_geometry(found$features))
  stored <- found$stored
  if (!is.null(stored)) {
    # GeoJSON has no columns where it has no features.
    if (nrow(found$features) == 0) marks[names(stored$columns)] <- list(character())
    marks <- restore_columns(marks, stored)
  }
  id <- marks[["id"]]
  labelled <- !is.null(id) && is.atomic(id) && !anyNA(id) && !anyDuplicated(id)
  list(
    shapes = found$shapes, id = if (labelled) id else seq_along(found$shapes), stored = stored,
    marks = column_frame(marks[!labelled | names(marks) != "id"])
  )
}

projecting_call <- function(file, found) {
  corners <- matrix(sf::st_bbox(found$shapes), 2)
  if (all(is.finite(corners)) && !is_gzip_name(file)) {
    source <- if (is.null(found$member)) file else paste0("/vsizip/", file, "/", found$member)
    system <- local_system(rowMeans(corners), max(corners[, 2] - corners[, 1]))
    paste0(
      "as_fibres(sf::st_transform(sf::st_read(", deparse1(source), ", ", deparse1(found$layer), "), ", system, "))"
    )
  }
}

read_window <- function(file, how = NULL) {
  if (!dir.exists(check_text(file, "window"))) file <- check_file(file, "window")
  about_file(file, "read the window", {
    found <- read_layer(path.expand(file), NULL, "polygon", NULL)
    shapes <- found$shapes
    # A file that names no system is said to be in degrees, so the caller's word holds for it too.
    if (!is.null(how$crs) && (is.na(how$crs) || found$unreferenced)) shapes <- with_crs(shapes, how$crs)
    if (length(shapes) == 0 || !any(grepl("POLYGON|SURFACE|COLLECTION", sf::st_geometry_type(shapes)))) {
      abort("it has no polygons. If it is an outline, read it with sf::st_read() and fill it with sf::st_polygonize().")
    }
    straight_polygons(shapes)
  })
}

# The `features` and `shapes` of one `layer`, the `stored` description if it has one, and the `member` of an archive.
read_layer <- function(file, layer, shape, crs) {
  need_package("sf", "to read GIS files")
  scratch <- scratch_folder()
  sources <- gis_sources(file, scratch)
  chosen <- choose_layer(list_layers(sources), layer, shape)
  source <- unname(sources[chosen$source])
  if (file_ending(source) == "shp") check_shapefile(source)
  stored <- parse_description(gis_description(source, chosen$layer, chosen$driver))
  options <- if (!is.null(stored) && chosen$driver == "GeoJSON") "DATE_AS_STRING=YES" else character()
  features <- read_features(source, chosen, options, scratch)
  if (!inherits(features, "sf")) abort("the layer \"", chosen$name, "\" has no geometry.")
  if (chosen$driver == "DXF") {
    features <- drawn_features(features, layer)
    if (shape == "polygon") features <- drawn_outline(features)
    if (shape == "line" && length(unique(features$Layer)) > 1) {
      inform("Read ", listed_layers(unique(features$Layer)), ", named in the mark `Layer`. Choose one with `layer`.")
    }
  }
  features <- features_of_shape(features, shape)
  shapes <- sf::st_geometry(features)
  if (chosen$driver == "DXF" && isTRUE(all(sf::st_z_range(shapes) == 0))) shapes <- sf::st_zm(shapes)
  own <- file_crs(shapes, source, stored)
  if (!is.null(stored$crs) && own != sf::st_crs(stored$crs)) {
    warn("It has been reprojected since it was written, so its stored window and unit do not apply.")
    stored[c("window", "unit")] <- NULL
  }
  list(
    features = features, shapes = with_crs(shapes, crs %||% own), stored = stored, layer = chosen$layer,
    member = names(sources)[chosen$source], unreferenced = shape == "polygon" && is_unreferenced_json(source)
  )
}

shapes_crs <- function(shapes) if (!is.null(shapes) && !is.na(sf::st_crs(shapes))) sf::st_crs(shapes)$wkt

with_crs <- function(shapes, crs) sf::st_set_crs(sf::st_set_crs(shapes, NA), crs)

# GDAL reads a Shapefile that is cut short as empty geometries, and one without a .dbf as unmarked.
check_shapefile <- function(file, whole = TRUE) {
  start <- first_bytes(file, 100)
  stated <- 2 * sum(as.numeric(start[25:28]) * 256^(3:0))
  if (!starts_with_bytes(start, 0, 0, 0x27, 0x0a)) {
    abort("at byte offset 0, expected a Shapefile but found something else.")
  }
  if (stated > file.size(file)) {
    abort("at byte offset 24, the header counts ", counted(stated, "byte"), ", but the file has ", file.size(file), ".")
  }
  has <- function(ending) any(file.exists(sibling(file, c(ending, toupper(ending)))))
  if (!has("shx")) {
    abort("its index, \"", basename(sibling(file, "shx")), "\", is missing. Copy every file of that name.")
  }
  if (whole && !has("dbf")) warn("There is no .dbf file beside it, so the fibres have no marks.")
}

sibling <- function(file, ending) paste0(tools::file_path_sans_ext(file), ".", ending)

is_unreferenced_json <- function(file) {
  member <- "\"crs\"[[:space:]]*:[[:space:]]*[{]"
  file_ending(file) %in% c("geojson", "json") && length(grepRaw(member, file_bytes(file))) == 0
}

# The coordinate system. GeoJSON without one reads as degrees, and a GeoPackage as "Undefined".
file_crs <- function(shapes, file, stored) {
  crs <- sf::st_crs(shapes)
  if (is.na(crs) || grepl("^Undefined", crs$Name)) {
    return(sf::st_crs(stored$crs %||% NA))
  }
  if (!isTRUE(crs$IsGeographic) || !is_unreferenced_json(file)) {
    # A .prj file renames the datum, so the parameters are compared too.
    was <- sf::st_crs(stored$crs %||% NA)
    return(if (!is.na(was) && (crs == was || identical(crs$proj4string, was$proj4string))) was else crs)
  }
  if (!is.null(stored) || all(sf::st_is_empty(shapes))) {
    return(sf::st_crs(stored$crs %||% NA))
  }
  if (all(abs(sf::st_bbox(shapes)) <= c(360, 90, 360, 90))) {
    return(crs)
  }
  inform("The GeoJSON file names no coordinate system, and its numbers are too large for degrees: taken as planar.")
  sf::st_crs(NA)
}

gis_description <- function(file, layer, driver) {
  if (driver == "GPKG") {
    query <- "SELECT table_name AS layer, description FROM gpkg_contents"
    contents <- foreign_call(sf::st_read(file, query = query, quiet = TRUE), "a sound GeoPackage")
    return(contents$description[contents$layer == layer])
  }
  holder <- if (driver == "GeoJSON") file else sibling(file, "fibrestat")
  if (driver %in% gis_drivers && file.exists(holder)) {
    bytes <- file_bytes(holder)
    start <- grepRaw("fibrestat=", bytes, fixed = TRUE)
    if (length(start) > 0) {
      end <- c(grepRaw(if (holder == file) "\"" else "\n", bytes, start, fixed = TRUE), length(bytes) + 1)
      trimws(ascii_text(bytes[start:(end[1] - 1)]))
    }
  }
}

write_gis <- function(X, path, format, columns, description) {
  need_package("sf", "to write GIS files")
  X["marks"] <- list(NULL)
  features <- sf::st_sf(list2DF(columns), geometry = sf::st_geometry(sf::st_as_sf(X)))
  options <- switch(format,
    shp = c("ENCODING=UTF-8", if (ncol(X$vertices) == 3) "SHPT=ARCZ" else "SHPT=ARC"),
    gpkg = paste0("DESCRIPTION=", description),
    geojson = c(paste0("DESCRIPTION=", description), "SIGNIFICANT_FIGURES=17")
  )
  if (format == "shp") {
    text <- Filter(is.character, columns)
    spoilt <- vapply(text, function(values) any(nchar(values, "bytes") > 254 | endsWith(values, " "), na.rm = TRUE), NA)
    if (any(spoilt)) {
      warn(
        "A Shapefile cuts text at 254 bytes and at its last letter, which changes \"", names(text)[spoilt][1],
        "\". Write a .gpkg."
      )
    }
    write_whole(description, sibling(path, "fibrestat"))
  }
  layer <- if (format != "shp") "fibres"
  driver <- gis_drivers[[format]]
  scratch <- scratch_folder()
  target <- portable_path(path, scratch)
  foreign_call(
    suppressMessages(sf::st_write(features, target, layer, driver = driver, layer_options = options, quiet = TRUE)),
    "GDAL to write it"
  )
  # GDAL does not report every failure, so the file is read back.
  check_whole(tryCatch(fibrestat_error = function(error) FALSE, {
    if (format == "shp") check_shapefile(path)
    back <- foreign_call(
      sf::st_read(portable_path(path, scratch), quiet = TRUE, promote_to_multi = FALSE), "a sound GIS file"
    )
    nrow(back) == nrow(features) && count_vertices(sf::st_geometry(back)) == nrow(X$vertices) &&
      (format != "shp" || (ncol(back) == ncol(features) && (is.null(X$crs) || !is.na(sf::st_crs(back)))))
  }))
}

# Contents that all have a `geometry`, in the coordinate system of the first that names one.
to_one_system <- function(each) {
  system <- function(contents) if (is.null(contents$shapes)) contents$crs else shapes_crs(contents$shapes)
  common <- unlist(lapply(each, system))[1]
  Map(each, names(each), f = function(contents, label) {
    own <- system(contents)
    if (!is.null(own) && !same_crs(own, common)) {
      if (is.null(contents$shapes)) {
        abort("\"", label, "\" is in another coordinate system than \"", names(common), "\". Transform it to the same.")
      }
      inform("\"", label, "\" was reprojected to the coordinate system of \"", names(common), "\".")
      contents$shapes <- sf::st_transform(contents$shapes, sf::st_crs(unname(common)))
      contents$stored[c("window", "unit")] <- NULL
    }
    if (!is.null(contents$shapes)) {
      contents$geometry <- about_file(label, "read", sf_geometry(contents$shapes))
      contents$unit <- crs_unit(sf::st_crs(contents$shapes))
    }
    replace(contents, "crs", list(unname(common)))
  })
}

# The names of the layers, or NULL if the file is no sound GeoPackage.
geopackage_layers <- function(file) {
  need_package("sf", "to write GIS files")
  scratch <- scratch_folder()
  file <- portable_path(file, scratch)
  tryCatch(foreign_call(sf::st_layers(file)$name, "a GeoPackage"), fibrestat_error = function(error) NULL)
}
