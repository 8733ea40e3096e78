# The layers of a GIS file, also within an archive, and the features of one that are lines or polygons.

gis_endings <- "[.](shp|gpkg|geojson|json|fgb|gml|kml|dxf|tab|mif|gpx|sqlite)$"

# The files that GDAL is to open, named by what they are called in an archive. What is packed goes into `scratch`.
gis_sources <- function(file, scratch) {
  if (file_ending(file) == "zip") {
    return(unzipped_sources(file_bytes(file), scratch))
  }
  if (!is_gzip_name(file)) {
    return(portable_path(file, scratch))
  }
  unpacked <- file.path(scratch, paste0("unpacked.", file_ending(file)))
  write_whole(file_bytes(file), unpacked)
  unpacked
}

unzipped_sources <- function(bytes, scratch) {
  members <- zip_members(bytes)
  check_size(sum(members$sizes), "unpacks to")
  names <- members$names
  folders <- sub("[^/]*$", "", names)
  in_database <- grepl("[.]gdb/$", folders, ignore.case = TRUE)
  main <- grepl(gis_endings, names, ignore.case = TRUE) & !grepl("(^|/)[.][^/]*$", names) & !in_database
  stems <- tolower(tools::file_path_sans_ext(names))
  wanted <- which(in_database | stems %in% stems[main])
  if (length(wanted) == 0) abort("it is a zip archive without a GIS file. Unpack it with unzip(), and name the file.")
  # No name from the archive becomes a path, but for its plain letters.
  homes <- file.path(scratch, paste0(match(ifelse(in_database, folders, stems), ifelse(in_database, folders, stems)),
                                     ifelse(in_database, ".gdb", "")))
  paths <- file.path(homes, gsub("[^A-Za-z0-9_. -]", "_", substring(names, nchar(folders) + 1), perl = TRUE))
  contents <- core(rs_zip_unpack(bytes, list(members = wanted, limit = file_limit()), new_job("Unpacking")))
  for (home in unique(homes[wanted])) dir.create(home)
  Map(write_whole, contents, paths[wanted])
  databases <- in_database & !duplicated(homes)
  stats::setNames(c(paths[main], homes[databases]), c(names[main], sub("/$", "", folders[databases])))
}

# A table of the layers in some sources: their `name` for users, `source`, `layer`, `driver` and `type` of geometry.
list_layers <- function(sources) {
  tables <- lapply(seq_along(sources), function(k) {
    if (file_ending(sources[k]) == "shp") check_shapefile(sources[k], whole = FALSE)
    found <- tryCatch(foreign_call(sf::st_layers(sources[k]), "a sound GIS file"), fibrestat_error = function(error) {
      if (length(sources) == 1 || file_ending(sources[k]) != "json") stop(error)
    })
    if (length(found$name) > 0) {
      data.frame(
        name = found$name, source = k, layer = found$name, driver = found$driver[1],
        type = vapply(found$geomtype, `[`, "", 1)
      )
    }
  })
  layers <- do.call(rbind, tables)
  if (!is.null(layers) && !is.null(names(sources))) {
    member <- names(sources)[layers$source]
    alone <- !layers$driver %in% c("GPKG", "OpenFileGDB") & tabulate(layers$source)[layers$source] == 1
    layers$name[alone] <- tools::file_path_sans_ext(sub(".*/", "", member[alone]))
    twice <- layers$name %in% layers$name[duplicated(layers$name)]
    layers$name[twice] <- ifelse(alone, member, paste0(member, "/", layers$name))[twice]
  }
  layers
}

listed_layers <- function(names) {
  if (length(names) > 0) first_few(paste0("\"", names, "\""), "layer", 12) else "no layers"
}

# One row of the table of layers. A drawing has one, and its own layers are an attribute.
choose_layer <- function(layers, layer, shape) {
  listed <- listed_layers(layers$name)
  if (identical(layers$driver, "DXF")) {
    return(layers)
  }
  if (!is.null(layer)) {
    if (!layer %in% layers$name) abort("`layer` is ", describe(layer), ", but the file has ", listed, ".")
    return(layers[match(layer, layers$name), ])
  }
  fits <- grepl(if (shape == "line") "line|curve" else "polygon|surface", layers$type, ignore.case = TRUE)
  if (!any(fits)) fits <- length(fits) == 1 | layers$type %in% c("", NA, "Unknown (any)")
  if (sum(fits) != 1) {
    remedy <- if (shape == "line") "Choose with `layer`." else "Read one with sf::st_read(), and give that as `window`."
    abort("expected one layer of ", shape, "s, but it has ", listed, ". ", remedy)
  }
  if (length(fits) > 1) inform("Read the ", shape, "s of the layer \"", layers$name[fits], "\".")
  layers[fits, ]
}

# sf cannot hold features with and without heights together, so GDAL gives them all one, which is 0.
read_features <- function(source, chosen, options, scratch) {
  read <- function(source, layer) {
    foreign_call(
      sf::st_read(source, layer, options = options, quiet = TRUE, promote_to_multi = FALSE, optional = TRUE),
      "a sound GIS file"
    )
  }
  levelled <- function(...) {
    copy <- file.path(scratch, "levelled.gpkg")
    flags <- c("-f", "GPKG", "-dim", "XYZ", "-nln", "features", "-unsetFid", "-lco", "FID=fibrestat_fid", ...)
    foreign_call(sf::gdal_utils("vectortranslate", source, copy, flags), "a sound GIS file")
    read(copy, "features")
  }
  if (chosen$driver == "DXF") {
    # Each line of a block is a fibre of its own.
    before <- Sys.getenv("DXF_MERGE_BLOCK_GEOMETRIES", "TRUE")
    on.exit(Sys.setenv(DXF_MERGE_BLOCK_GEOMETRIES = before))
    Sys.setenv(DXF_MERGE_BLOCK_GEOMETRIES = "FALSE")
    return(levelled("-sql", "SELECT *, OGR_STYLE AS Style FROM entities"))
  }
  tryCatch(read(source, chosen$layer), fibrestat_error = function(error) {
    if (!grepl("[zm] error|dimension", conditionMessage(error))) stop(error)
    features <- levelled(chosen$layer)
    if (all(sf::st_z_range(features) == 0)) {
      return(features)
    }
    warn("Only some of its features have heights, so all heights were dropped.")
    sf::st_zm(features)
  })
}

# The entities of a DXF drawing that are not annotation, and that show or lie in the chosen `layer`.
drawn_features <- function(features, layer) {
  # GDAL takes a dimension apart. Its points are on a layer of their own.
  dimensions <- features$EntityHandle[tolower(features$Layer) %in% "defpoints"]
  notes <- grepl("Dimension|Leader|Hatch|Text|Attribute|Wipeout|AcDbTrace|AcDbSolid", features$SubClasses) |
    features$PaperSpace %in% c(1, TRUE) | features$EntityHandle %in% dimensions[!is.na(dimensions)] |
    sf::st_dimension(features) %in% c(0, NA)
  hidden <- grepl("^PEN[(]c:#[0-9a-f]{6}00", features$Style, ignore.case = TRUE)
  if (any(notes)) inform("Left out the drawing's labels, points, dimensions, hatching and paper space.")
  if (!is.null(layer) && !tolower(layer) %in% c("entities", tolower(features$Layer[!notes]))) {
    abort("`layer` is ", describe(layer), ", but it has lines in ", listed_layers(unique(features$Layer[!notes])), ".")
  }
  if (isTRUE(tolower(layer) %in% tolower(features$Layer))) {
    hidden <- tolower(features$Layer) != tolower(layer)
  } else if (any(hidden & !notes)) {
    inform("Left out what is hidden, in ", listed_layers(unique(features$Layer[hidden & !notes])), ".")
  }
  features[!notes & !hidden, setdiff(names(features), "Style")]
}

# Of a layer with several kinds of geometry, the features of one `shape`, if it has any.
features_of_shape <- function(features, shape) {
  if (!inherits(sf::st_geometry(features), "sfc_GEOMETRY")) {
    return(features)
  }
  types <- as.character(sf::st_geometry_type(features))
  kinds <- ifelse(grepl("POLYGON|SURFACE", types), "polygon", ifelse(grepl("POINT", types), "point", "line"))
  other <- kinds != shape & types != "GEOMETRYCOLLECTION"
  if (!any(other) || !any(kinds == shape)) {
    return(features)
  }
  tell <- if (any(kinds[other] == "polygon")) warn else inform
  tell("Left out what is not a ", shape, ": ", first_few(which(other), "feature"), ".")
  features[!other, ]
}

# A drawing has no polygons: its outline is the largest closed line.
drawn_outline <- function(features) {
  lines <- lapply(sf::st_geometry(features), function(shape) if (inherits(shape, "LINESTRING")) unclass(shape)[, 1:2])
  closed <- which(vapply(lines, function(line) NROW(line) > 3 && all(line[1, ] == line[nrow(line), ]), NA))
  if (length(closed) == 0) {
    return(features)
  }
  polygons <- sf::st_sfc(lapply(lines[closed], function(line) sf::st_polygon(list(line))))
  largest <- which.max(sf::st_area(polygons))
  inform(
    "The window is the largest closed line of the drawing, in the layer \"", features$Layer[closed[largest]], "\"."
  )
  sf::st_sf(geometry = polygons[largest])
}
