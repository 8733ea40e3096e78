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
#' @param format `"csv"`, `"vtk"`, `"gpkg"`, `"geojson"` or `"shp"`. By default the file's ending.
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
  formats <- c("csv", "vtk", names(gis_drivers))
  format <- if (is.null(format)) file_ending(target) else check_choice(format, formats)
  about_file(file, "write", {
    if (!format %in% formats) abort("its name must end in ", toString(paste0(".", formats)), ". Or give `format`.")
    check_writable(target, format)
    columns <- pattern_columns(X, format)
    description <- describe_pattern(X, columns)
    replace_file(target, format, function(path) {
      if (format %in% names(gis_drivers)) {
        return(write_gis(X, path, format, columns$values, description))
      }
      contents <- list(
        format = format, gzip = is_gzip_name(target), description = description, names = names(columns$values),
        columns = unname(columns$values)
      )
      core(rs_write_fibres(X, contents, charToRaw(enc2native(path)), new_job("Writing")))
    })
  })
  invisible(file)
}

check_writable <- function(file, format) {
  if (dir.exists(file)) abort("it is a folder. Name a file.")
  if (!dir.exists(dirname(file))) abort("its folder does not exist. Make it with dir.create().")
  if (file.exists(file) && file.access(file, 2) != 0) abort("it is write-protected.")
  if (format %in% names(gis_drivers) && is_gzip_name(file)) abort("only CSV and VTK files can be gzipped.")
  if (format == "shp" && file_ending(file) != "shp") abort("the name of a Shapefile must end in .shp.")
  if (format == "gpkg" && file.exists(file)) {
    layers <- geopackage_layers(file)
    if (length(layers) > 1) {
      abort("it has ", first_few(layers, "layer"), ", which would all be lost. Choose a new name.")
    }
  }
}

# Calls `write(path)` in a new folder beside the file, and then renames what it wrote into place.
replace_file <- function(file, format, write) {
  if (file.exists(file) && format != "shp") file <- normalizePath(file)
  folder <- tempfile(".fibrestat", normalizePath(dirname(file)))
  if (!dir.create(folder, showWarnings = FALSE)) abort("nothing can be created in its folder. Check the permissions.")
  on.exit(unlink(folder, recursive = TRUE))
  draft <- file.path(folder, paste0("new.", format))
  write(draft)
  if (file.exists(file)) Sys.chmod(draft, file.mode(file), use_umask = FALSE)
  from <- draft
  to <- file
  if (format == "shp") {
    # The old .shp goes first and the new one comes last, so that no mixture of the two can be opened.
    endings <- c("shx", "dbf", "prj", "cpg", "fibrestat", "qix", "sbn", "sbx", "qpj")
    old <- Filter(file.exists, c(file, sibling(file, c(endings, toupper(endings)))))
    old <- old[!duplicated(tolower(old))]
    new <- endings[file.exists(sibling(draft, endings))]
    from <- c(old, sibling(draft, new), draft)
    to <- c(file.path(folder, sprintf("old%d", seq_along(old))), sibling(file, new), file)
  }
  suspendInterrupts(rename_all(from, to))
}

# Makes every move, or none.
rename_all <- function(from, to) {
  for (k in seq_along(from)) {
    if (!suppressWarnings(file.rename(from[k], to[k]))) {
      done <- rev(seq_len(k - 1))
      file.rename(to[done], from[done])
      abort("it could not be replaced. Close any program that has it open.")
    }
  }
}
