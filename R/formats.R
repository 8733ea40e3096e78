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
  guessed <- all(lengths(how[c("format", "columns", "sep", "decimal", "skip", "encoding")]) == 0)
  if (guessed && format == "table" && looks_like_swc(bytes, file)) {
    inform("Read as SWC, since each line is a node that names its parent.")
    format <- "swc"
  }
  check_options_apply(how, format)
  if (format %in% c("table", "fracpaq")) {
    text <- file_text(bytes, how$encoding)
    rm(bytes)
    return(text_contents(text, how))
  }
  switch(format,
    gis = gis_contents(file, how),
    excel = workbook_contents(file, bytes, how),
    curve_contents(if (is.null(bytes)) read_trx_folder(file) else read_curves(bytes, format), format, bytes)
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
  textual <- format %in% c("swc", "obj", "svg", "neurolucida", "snt", "rsml")
  if (textual || (format == "vtk" && has_byte_order_mark(bytes))) {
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

curve_contents <- function(curves, format, bytes = NULL) {
  planar <- format %in% c("svg", "roi") || (format == "rsml" && all(curves$vertices[, 3] == 0))
  for (text in c(curves$notes, if (planar) describe_downward(curves$page_height))) inform(text)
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
  geometry <- new_geometry(if (planar) curves$vertices[, 1:2, drop = FALSE] else curves$vertices, curves$sizes, owners)
  if (curves$branched) geometry$group <- marks$tree
  geometry$neuron <- new_neuron(curves$neuron, 3)
  if (is.null(stored) && holds_streamlines(format, curves$names, bytes)) geometry$whole <- TRUE
  list(
    geometry = geometry, id = id, marks = marks, stored = stored,
    unit = if (length(curves$unit) > 0) length_unit(curves$unit), crs = stored$crs,
    tidy_bounds = if (is.null(stored)) curves$tidy_bounds, space = if (format %in% c("trk", "tck", "trx")) "RAS"
  )
}

# VTK holds any curves. Tractography leaves its tensors or its measures along them, or its name in the title.
holds_streamlines <- function(format, marks, bytes) {
  if (format != "vtk") {
    return(format %in% c("trk", "tck", "trx"))
  }
  measures <- "^(FA[12]?|FractionalAnisotropy|FreeWater|NormalizedSignalEstimationError|EstimatedUncertainty)$"
  title <- 'MRtrix|UKF_VERSION|[Tt]ractogra|[Ss]treamline|3D Slicer output|<PointData[^>]*Tensors="[Tt]ensor'
  along <- c(grepRaw("POINT_DATA", bytes, fixed = TRUE), length(bytes))[1]
  found <- any(grepl(measures, marks)) || length(grepRaw(title, utils::head(bytes, 3000))) > 0 ||
    length(grepRaw("TENSORS tensor", bytes, offset = along, fixed = TRUE)) > 0
  if (found) inform("Taken as streamlines, which are whole. If a window has cut them, use as_fibres(X, whole = FALSE).")
  found
}

assemble_fibres <- function(contents, window, oriented, how) {
  solid <- contents$stored$window %||% contents$window
  if (!is.null(solid) && window_dim(solid) == 3 && is_planar_window(window)) {
    return(as_fibres(assemble_fibres(contents, NULL, oriented, how), window))
  }
  stored <- check_unchanged(contents$stored, contents)
  crs <- if (is.null(how$crs)) contents$crs else if (!is.na(how$crs)) how$crs$wkt
  unit <- how$unit %||% contents$unit %||% stored$unit %||% if (!is.null(how$crs)) crs_unit(how$crs)
  oriented <- oriented %||% stored$oriented %||% contents$oriented %||% FALSE
  if (!is.null(window)) window <- window_in_space(window, contents$space, crs %||% shapes_crs(contents$shapes))
  given <- window %||% stored$window %||% contents$window
  X <- if (is_ready(contents, given)) {
    ready_fibres(contents, given, oriented, unit, crs)
  } else if (is.null(contents$shapes)) {
    build_fibres(contents$geometry, contents$id, contents$marks, given, oriented, unit, crs)
  } else {
    sf_fibres(contents$shapes, contents$id, contents$marks, given, oriented)
  }
  if (!is.null(how$unit) || (is.null(window) && !is.null(stored$window))) unitname(X) <- unit
  warn_of_window_unit(unit, X$window, "The file")
  if (!is.null(stored)) X <- restore_pattern(X, stored, own_window = is.null(window))
  X
}

# A mask whose file states its place, in the `space` of a tractogram or the coordinate system of a map.
window_in_space <- function(window, space, crs) {
  stated <- attr(window, "header")
  if (is.null(stated)) {
    return(window)
  }
  attr(window, "header") <- NULL
  if (identical(space, "RAS") && !is.null(stated$space) && stated$space != "RAS") {
    inform("The mask was turned from its ", stated$space, " coordinates to the RAS of the tractogram.")
    return(affine_window(window, diag(ifelse(strsplit(stated$space, "")[[1]] == c("R", "A", "S"), 1, -1))))
  }
  if (!is.null(stated$crs) && !is.null(crs) && !same_crs(stated$crs, crs)) {
    inform("The window was reprojected to the coordinate system of the fibres.")
    return(project_window(window, stated$crs, crs))
  }
  window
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

# A window with a coordinate system is left as it is until that of the file is known.
is_map_window <- function(window) inherits(window, c("sf", "sfc", "bbox"))

is_planar_window <- function(window) inherits(window, "owin") || is_map_window(window)
