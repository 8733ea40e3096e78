#' Write fibres to a file
#'
#' Writes an ordinary file for other programs, which [read_fibres()] reads back as the same pattern: with
#' its ids, parts, groups, marks and their types, orientation, unit, coordinate system and window, of any shape.
#' Geometry outside the window is written too. Groups are a last column, `group`.
#'
#' | Ending | For | Holds | The window and types are in |
#' |---|---|---|---|
#' | csv | spreadsheets, scripts | a row for each vertex | the first cell of a last column, `fibrestat` |
#' | vtk | ParaView | a line for each part | field data |
#' | gpkg, geojson | GIS | a feature for each fibre | the layer's description |
#' | shp | older GIS | a feature for each fibre | a `.fibrestat` file beside it |
#' | swc | programs for neurons | a tree for each group or fibre, with the marks `type` and the radius | not kept |
#' | tck | MRtrix, DIPY | a streamline for each part, in mm | not kept |
#'
#' SWC and TCK have no place for the window, the ids or other marks, so only the curves read back. In SWC, a fibre that
#' starts on a vertex of another in its group branches from there.
#'
#' CSV and VTK files are gzipped if the name ends in `.gz`. The GIS formats need the sf package.
#'
#' In CSV, text that a spreadsheet would take for a formula, a number or a date gets a leading apostrophe,
#' which [read_fibres()] removes. A Shapefile keeps 15 decimals of a mark and 254 bytes of a text, so prefer a
#' GeoPackage. Marks may be numbers, text, factors, logical values, dates, times and time differences.
#'
#' The new file replaces an old one only once it is complete. A GeoPackage that has other layers is not replaced.
#'
#' @inheritParams fibre_lengths
#' @param file The name of the file.
#' @param format `"csv"`, `"vtk"`, `"gpkg"`, `"geojson"`, `"shp"`, `"swc"` or `"tck"`; or one of the
#'   [solver-files], `"cylinders"`, `"porepy"` and `"gmsh"`. By default the ending.
#' @return `file`, invisibly.
#' @seealso [read_fibres()]
#' @examples
#' X <- as_fibres(copper$Lines)
#' marks(X) <- data.frame(size = cut(fibre_lengths(X), 2, labels = c("short", "long")))
#' file <- write_fibres(X, tempfile(fileext = ".csv"))
#' read_fibres(file)
#' unlink(file)
#' @export
write_fibres <- function(X, file, format = NULL) {
  X <- as_fibres(X)
  target <- path.expand(check_text(file))
  formats <- c("csv", "vtk", names(gis_drivers), "swc", "tck", solver_formats)
  format <- if (is.null(format)) sub("^geo$", "gmsh", file_ending(target)) else check_choice(format, formats)
  about_file(file, "write", {
    known <- toString(paste0(".", c(setdiff(formats, solver_formats), "geo")))
    if (!format %in% formats) abort("its name must end in ", known, ". Or give `format`.")
    check_writable(target, format)
    endings <- c(format, if (format == "shp") c(shapefile_endings, toupper(shapefile_endings)))
    files <- c(target, if (format == "shp") sibling(target, endings[-1]))
    drafts <- paste0(ifelse(endings == tolower(endings), "new.", "none."), endings)
    replace_files(files, function(drafts) write_draft(X, drafts[1], format, is_gzip_name(target)), drafts)
  })
  invisible(file)
}

# The other files of a Shapefile, and the indices that an old one may have.
shapefile_endings <- c("shx", "dbf", "prj", "cpg", "fibrestat", "qix", "sbn", "sbx", "qpj")

write_draft <- function(X, path, format, gzip) {
  if (format %in% solver_formats) {
    return(write_whole(solver_lines(X, format), path))
  }
  if (format %in% c("swc", "tck")) {
    return(write_whole(if (format == "swc") swc_lines(X) else tck_bytes(X), path))
  }
  columns <- pattern_columns(X, format)
  description <- describe_pattern(X, columns)
  if (format %in% names(gis_drivers)) {
    return(write_gis(X, path, format, columns$values, description))
  }
  contents <- list(
    format = format, gzip = gzip, description = description, names = names(columns$values),
    columns = unname(columns$values)
  )
  core(rs_write_fibres(X, contents, native_path(path), new_job("Writing")))
}

check_writable <- function(file, format) {
  if (dir.exists(file)) abort("it is a folder. Name a file.")
  if (!format %in% c("csv", "vtk") && is_gzip_name(file)) abort("only CSV and VTK files can be gzipped.")
  if (format == "shp" && file_ending(file) != "shp") abort("the name of a Shapefile must end in .shp.")
  if (format == "gpkg" && file.exists(file)) {
    layers <- geopackage_layers(file)
    if (length(layers) > 1) {
      abort("it has ", first_few(layers, "layer"), ", which would all be lost. Choose a new name.")
    }
  }
}
