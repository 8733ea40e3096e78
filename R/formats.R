#' Read fibres from a file
#'
#' Reads tables, GIS files, neuron skeletons, tractograms, drawings, and the files of VTK, Amira and ImageJ, as
#' their programs wrote them. Usually the file's name is enough: a message says what was guessed, and an
#' argument overrides each guess. Where the file leaves a real doubt, the error says which to give. One warning
#' lists what was skipped, and any duplicates, pieces or distorted coordinates: see [diagnose_fibres()].
#'
#' @section Formats:
#' | `format` | Endings | A fibre is | Its marks |
#' |---|---|---|---|
#' | `"table"` | csv, tsv, txt, wkt, any other | the rows that share an id, or one row | the other columns |
#' | `"excel"` | xlsx, xlsm, xls, xml | the same, or a row of Segments from Amira | the other columns |
#' | `"fracpaq"` | txt | a line `x1 y1 x2 y2 ...`, or the same with z | |
#' | `"gis"` | shp, gpkg, geojson, json, zip, fgb, gml, kml, dxf, gdb | a feature, with all its parts | attributes |
#' | `"swc"`, `"neurolucida"` | swc, asc | a section between forks and tips | `tree`, `type`, `radius` |
#' | `"trk"`, `"tck"`, `"trx"` | trk, tck, trx | a streamline, in world (RAS+) mm | its data; TRX groups as `bundle` |
#' | `"vtk"` | vtk, vtp, vtu | a line cell of a legacy or XML file | cell and point data |
#' | `"amira"` | am | an edge of a spatial graph, a line of a line set, or a skeleton's section | edge and point data |
#' | `"roi"` | roi, zip | a line of ImageJ | `name`, `width`, `channel`, `slice`, `frame`, `group` |
#' | `"svg"` | svg, svgz | a subpath, line, polyline or polygon | `name`, `layer`, `stroke` |
#' | `"obj"` | obj | a polyline (`l`) | |
#'
#' GIS files need the sf package, and Excel's workbooks readxl. All but workbooks and Shapefiles may be gzipped. Numbers
#' that vary along a fibre are averaged for its marks. Each tree of a neuron is a group, as
#' from [group_fibres()]. A file from [write_fibres()] also brings its window.
#'
#' @section Tables:
#' A row holds a vertex, the two ends of a segment, or a whole curve: as `x1`, `y1`, `x2`, `y2`, `x3` and so on, or
#' as well-known text such as `LINESTRING (0 0, 3 4)`. The header may lie below titles and take several rows, and
#' its names may have units, as in `X1 [mm]`, `START_X`, `RealX1` or `Fiber ID`.
#'
#' Vertices that share an id are joined in the order of a column such as `frame`, `time` or `vertex_index`. Without
#' one they are joined as they stand, with a warning if they zigzag. A column such as `vertex_part` leaves gaps
#' between the parts of a fibre, and with one such as `image` the ids may start again.
#'
#' Two end points give a straight segment, so there is a warning if a column of lengths differs from that by more
#' than 1%. A cell such as `#DIV/0!` is a missing value, with a warning.
#'
#' @section Several files:
#' Several files, or those of a folder, give one pattern in which the mark `source` names the file. To take each
#' file as one object, use `group_fibres(X, "source")`.
#'
#' @section Limits:
#' A file is read whole, and may hold `getOption("fibrestat.max_file_bytes", 4e9)` bytes once unpacked.
#' A table may have 2,000 columns, and a header below its first 200 lines may need `skip`.
#' Longitude and latitude are refused: project them with [sf::st_transform()].
#'
#' @param file The names of one or more files or folders.
#' @param window What [as_fibres()] takes, or the name of a file: a mask volume, a closed mesh, or a GIS file of
#'   polygons, which is reprojected to the fibres' coordinate system if need be. By default the bounding box.
#' @param ... Not used.
#' @param oriented Whether the order of the vertices gives each fibre a sense. By default not, unless
#'   [write_fibres()] recorded so.
#' @param format One of the formats below. By default it follows from the first bytes or the ending.
#' @param columns The columns of a table that hold `id`, `x`, `y`, `z`, or `x0`, `y0`, `z0`, `x1`, `y1`, `z1`, or
#'   well-known text (`wkt`); the `order` of the vertices; the `part` of a fibre; and what the ids start again
#'   `within`. Give names or positions for those that are guessed wrongly, as in `c(id = "Track", z = NA)`, where
#'   `NA` means none. Or name all columns in order: `c("id", "x", "y")`.
#' @param sep The character between fields. A space stands for any run of spaces and tabs.
#' @param decimal The decimal mark, `"."` or `","`. The other one may then set off thousands.
#' @param skip The number of lines to ignore at the top of a table.
#' @param encoding The encoding of a table, as [iconv()] names it. By default UTF-8 or UTF-16, or
#'   failing those Windows-1252.
#' @param sheet,layer The sheet of a workbook, or the layer of a GIS file. By default the only one that fits.
#' @param unitname,unit The name of the unit of length, in place of the file's. It converts nothing. `unit` is short
#'   for `unitname`, in every reader.
#' @param crs The coordinate system, in place of the file's: anything that [sf::st_crs()] takes, or `NA`
#'   for plain coordinates. It transforms nothing.
#' @param skip_damaged Whether to leave out, with a warning, the lines of a table or a FracPaQ file that
#'   cannot be read, and of several files those that cannot.
#' @return A pattern of fibres, as from [as_fibres()].
#' @seealso [write_fibres()], [read_surfaces()]
#' @examples
#' # The example files hold simulated data.
#' example <- function(name) system.file("extdata", name, package = "fibrestat")
#' read_fibres(example("steel-fibres.csv"), window = c(0, 40, 0, 40, 0, 40))
#' plot(read_fibres(example("neuron.swc"), unitname = "micron"))
#'
#' # Two tracks of one id in different movies, with their rows out of order.
#' file <- tempfile(fileext = ".csv")
#' rows <- c("a,1,2,6,8", "a,1,0,0,0", "a,1,1,3,4", "b,1,0,5,1", "b,1,1,5,3")
#' writeLines(c("movie,track,frame,x,y", rows), file)
#' fibre_lengths(read_fibres(file))
#' \donttest{
#' if (requireNamespace("sf", quietly = TRUE)) {
#'   plot(read_fibres(example("traces.geojson"), window = example("outcrop.geojson")))
#' }
#' }
#' @export
read_fibres <- function(file, window = NULL, ..., oriented = NULL, format = NULL, columns = NULL, sep = NULL,
                        decimal = NULL, skip = NULL, encoding = NULL, sheet = NULL, layer = NULL, unit = NULL,
                        crs = NULL, skip_damaged = FALSE, unitname = NULL) {
  check_dots(..., ignore = NULL)
  unit <- either(unitname = unitname, unit = unit)
  if (!is.null(oriented)) check_flag(oriented)
  how <- reading_options(format, columns, sep, decimal, skip, encoding, sheet, layer, unit, crs, skip_damaged)
  files <- source_files(file, window, how)
  one_warning({
    is_map <- is.character(window) && !is_solid_source(window)
    window <- if (is_map) read_window(check_file(window), how) else plain_window(window)
    if (!is.null(window) && !inherits(window, c("sf", "sfc"))) window <- as_window(window)
    if (is.null(names(files))) {
      about_file(files, "read", assemble_fibres(read_contents(files, how), window, oriented, how))
    } else {
      assemble_fibres(several_contents(files, window, how), window, oriented, how)
    }
  })
}

reading_options <- function(format, columns, sep, decimal, skip, encoding, sheet, layer, unit, crs, skip_damaged) {
  formats <- c(unique(file_endings), "fracpaq")
  optional <- function(x, check, ...) if (!is.null(x)) check(x, name = deparse(substitute(x)), ...)
  if (isTRUE(format %in% names(file_endings))) format <- file_endings[[format]]
  if (identical(sep, "")) sep <- " "
  if (!is.null(sep) && !grepl("^[\t !$-*,/:-@^|~]$", check_text(sep))) {
    abort("`sep` must be one character such as \",\", \";\", \"\\t\" or \" \", not ", describe(sep), ".")
  }
  list(
    format = optional(format, check_choice, formats), columns = optional(columns, check_columns), sep = sep,
    decimal = optional(decimal, check_choice, c(".", ",")), skip = optional(skip, check_count, min = 0),
    encoding = optional(encoding, check_text), layer = optional(layer, check_text), unit = optional(unit, check_text),
    sheet = if (is.numeric(sheet)) check_count(sheet) else optional(sheet, check_text),
    crs = optional(crs, check_crs), skip_damaged = check_flag(skip_damaged)
  )
}

# What a file holds: `geometry` (or sf `shapes`), `id`, `marks`, `unit`, `crs`, and the `stored`
# description if this package wrote it.
read_contents <- function(file, how) {
  ending <- file_ending(file)
  if (is.null(how$format)) refuse_by_ending(ending)
  format <- how$format %||% if (dir.exists(file)) folder_format(file) else if (ending != "zip") file_endings[ending]
  bytes <- if (!dir.exists(file) && !isTRUE(format == "gis")) file_bytes(file)
  if (is.null(how$format) && !is.null(bytes)) format <- format_of(bytes, ending)
  check_options_apply(how, format)
  switch(format,
    gis = gis_contents(file, how),
    excel = workbook_contents(file, bytes, how),
    table = ,
    fracpaq = text_contents(file_text(bytes, how$encoding), how),
    curve_contents(if (is.null(bytes)) read_trx_folder(file) else read_curves(bytes, format), format)
  )
}

check_options_apply <- function(how, format) {
  text <- c("sep", "decimal", "skip", "encoding")
  applies <- list(
    table = c("columns", text), fracpaq = c("columns", text),
    excel = c("columns", "decimal", "skip", "sheet"), gis = "layer"
  )
  idle <- setdiff(names(Filter(Negate(is.null), how[unique(unlist(applies))])), applies[[format]])
  if (length(idle) > 0) abort("`", idle[1], "` does not apply to the format \"", format, "\". Leave it out.")
}

read_curves <- function(bytes, format) {
  if (format == "vtk" && is_xml(bytes)) format <- "vtp"
  if (format %in% c("swc", "obj", "svg", "neurolucida") || (format == "vtk" && has_byte_order_mark(bytes))) {
    bytes <- core(rs_decode(bytes, new_job("Decoding")))$text
  }
  core(rs_read_curves(bytes, format, file_limit(), new_job("Reading")))
}

read_trx_folder <- function(folder) {
  paths <- list.files(folder, recursive = TRUE)
  files <- file.path(folder, paths)
  check_size(sum(file.size(files)), "has")
  contents <- stats::setNames(Map(first_bytes, files, file.size(files)), enc2utf8(paths))
  core(rs_read_trx_folder(contents, file_limit(), new_job("Reading")))
}

# Drawings and images count y downwards.
describe_downward <- function(height) {
  paste0(
    "As in the file, y runs downwards, so plots and directions are mirrored. To turn it the way it was drawn, use ",
    "affine(X, diag(c(1, -1)), c(0, ", if (length(height) == 1) short(height, 10) else "height",
    "))", if (length(height) == 0) " with the height of the image", "."
  )
}

curve_contents <- function(curves, format) {
  for (text in c(curves$notes, if (format %in% c("svg", "roi")) describe_downward(curves$page_height))) inform(text)
  for (text in curves$warnings) warn(text)
  if (format == "obj" && length(curves$sizes) == 0) abort("it has no polylines. For its faces, use read_surfaces().")
  columns <- stats::setNames(curves$marks, curves$names)
  stored <- parse_description(curves$description)
  owners <- id <- seq_along(curves$sizes)
  if (is.null(stored)) {
    marks <- column_frame(lapply(columns, plain_column))
  } else {
    marks <- column_frame(restore_columns(columns, stored))
    labels <- marks[["id"]] %||% id
    owners <- cumsum(c(TRUE, diff(match(labels, labels)) != 0))[id]
    id <- labels[!duplicated(owners)]
    marks <- subset_marks(marks[names(marks) != "id"], which(!duplicated(owners)))
    if (window_dim(stored$window) == 2 && all(curves$vertices[, 3] == 0)) {
      curves$vertices <- curves$vertices[, 1:2, drop = FALSE]
    }
  }
  planar <- format %in% c("svg", "roi")
  geometry <- new_geometry(if (planar) curves$vertices[, 1:2, drop = FALSE] else curves$vertices, curves$sizes, owners)
  if (curves$branched) geometry$group <- marks$tree
  list(
    geometry = geometry, id = id, marks = marks, stored = stored,
    unit = if (length(curves$unit) > 0) length_unit(curves$unit), crs = stored$crs,
    tidy_bounds = if (is.null(stored)) curves$tidy_bounds
  )
}

assemble_fibres <- function(contents, window, oriented, how) {
  stored <- check_unchanged(contents$stored, contents)
  crs <- if (is.null(how$crs)) contents$crs else if (!is.na(how$crs)) how$crs$wkt
  unit <- how$unit %||% contents$unit %||% stored$unit %||% if (!is.null(how$crs)) crs_unit(how$crs)
  oriented <- oriented %||% stored$oriented %||% contents$oriented %||% FALSE
  given <- window %||% stored$window %||% contents$window
  X <- if (is_ready(contents, given)) {
    ready_fibres(contents, given, oriented, unit, crs)
  } else if (is.null(contents$shapes)) {
    build_fibres(contents$geometry, contents$id, contents$marks, window_in_crs(given, crs), oriented, unit, crs)
  } else {
    sf_fibres(contents$shapes, contents$id, contents$marks, given, oriented)
  }
  if (!is.null(how$unit) || (is.null(window) && !is.null(stored$window))) unitname(X) <- unit
  own <- length_unit(c(unit_text(unit), unit_text(unitname(X))))
  if (!anyNA(own) && own[1] != own[2]) {
    warn("The file is in ", own[1], " but `window` is in ", own[2], ". Nothing was converted: check the window.")
  }
  # What this package wrote reads back as it was, without a word.
  if (!is.null(stored)) X <- restore_pattern(X, stored, own_window = is.null(window)) else check_specimen(X, "reading")
  X
}

# Whether the geometry is in 3D, needs no tidying, and lies in its window if it has one.
is_ready <- function(contents, window) {
  bounds <- contents$tidy_bounds
  inside <- function(ranges) all(bounds[1, ] >= ranges[1, ], bounds[2, ] <= ranges[2, ])
  !is.null(bounds) && bounds[1, 3] < bounds[2, 3] &&
    (is.null(window) || (inherits(window, "box3") && window_shape(window) == "box" && inside(window_ranges(window))))
}

# Copying the vertices would take longer than reading them, so their diagonal stands in to settle the window.
ready_fibres <- function(contents, window, oriented, unit, crs) {
  diagonal <- build_fibres(new_geometry(contents$tidy_bounds, 2), 1, NULL, window, oriented, unit, crs)
  new_fibres(contents$geometry, diagonal$window, contents$id, contents$marks, oriented, diagonal$bounding_box, crs)
}
