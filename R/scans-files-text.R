# Volumes with a header of text: NRRD, and MetaImage, the format of ITK.

# The `lines` at the start of a file up to the match of `last`, the `bytes` that they take, and the `rest` of the
# lines if the whole file is text.
text_header <- function(file, last) {
  start <- first_bytes(file, 2^20)
  bytes <- c(grepRaw(last, start) + length(grepRaw(last, start, value = TRUE)) - 1, length(start))[1]
  lines <- function(bytes) {
    if (any(bytes == 0)) {
      return(NULL)
    }
    text <- rawToChar(if (has_byte_order_mark(bytes)) bytes[-(1:3)] else bytes)
    trimws(strsplit(iconv(text, if (validUTF8(text)) "UTF-8" else "latin1", "UTF-8"), "\r\n?|\n")[[1]])
  }
  list(lines = lines(start[seq_len(bytes)]), bytes = bytes, rest = function() lines(start[-seq_len(bytes)]))
}

# Functions that give the `text` or the `numbers` of the first of some fields that a header has.
header_fields <- function(lines, separator) {
  lines <- grep(separator, lines, value = TRUE, fixed = TRUE)
  at <- regexpr(separator, lines, fixed = TRUE)
  fields <- stats::setNames(trimws(substring(lines, at + 1)), gsub("[ \t]", "", tolower(substr(lines, 1, at - 1))))
  text <- function(...) if (any(c(...) %in% names(fields))) fields[[intersect(c(...), names(fields))[1]]]
  list(text = text, numbers = function(...) suppressWarnings(as.numeric(header_words(text(...)))))
}

header_words <- function(text) Filter(nzchar, unlist(strsplit(text %||% "", "[ \t,()]+")))

# The data files that a header names: one, a LIST of them, or a pattern such as "slice%03d.raw 1 90 1".
data_files <- function(file, name, listed) {
  words <- strsplit(name, "[ \t]+")[[1]]
  range <- suppressWarnings(as.integer(words[2:4]))
  if (grepl("^LIST( |$)", name)) {
    name <- Filter(nzchar, listed())
  } else if (grepl("^[^%]*%[0-9]{0,2}[di][^%]*$", words[1]) && !anyNA(range)) {
    steps <- (as.numeric(range[2]) - range[1]) / range[3]
    name <- if (isTRUE(steps >= 0 && steps < 1e6)) sprintf(words[1], seq(range[1], range[2], range[3]))
  }
  if (length(name) == 0) abort("it names no data file.")
  path_beside(file, name)
}

metaimage_types <- c(
  UCHAR = "uint8", CHAR = "int8", USHORT = "uint16", SHORT = "int16", UINT = "uint32", INT = "int32", ULONG = "uint32",
  LONG = "int32", ULONG_LONG = "uint64", LONG_LONG = "int64", FLOAT = "float32", DOUBLE = "float64"
)

metaimage_stack <- function(file) {
  header <- text_header(file, "ElementDataFile[^\r\n]*\r?\n?")
  field <- header_fields(header$lines, "=")
  name <- field$text("elementdatafile") %||% abort("it is not a MetaImage header: it has no ElementDataFile line.")
  is_true <- function(...) isTRUE(tolower(field$text(...)) %in% c("true", "1"))
  size <- field$numbers("dimsize")
  if (!length(size) %in% 2:4) abort("its DimSize must be two, three or four whole numbers.")
  type <- unname(metaimage_types[gsub("^MET_|_ARRAY$", "", toupper(field$text("elementtype") %||% ""))])
  if (is.na(type)) abort("its ElementType must be one of ", toString(paste0("MET_", names(metaimage_types))), ".")
  if (isTRUE(tolower(field$text("binarydata")) == "false")) abort("its voxels are text. Save it as binary data.")
  local <- toupper(name) == "LOCAL"
  start <- if (local) header$bytes else c(field$numbers("headersize"), 0)[1]
  compressed <- is_true("compresseddata")
  channels <- c(field$numbers("elementnumberofchannels"), 1)[1]
  counts <- c(c = channels, stats::setNames(size, c("x", "y", "z", "t")[seq_along(size)]))
  per_axis <- function(values) if (length(values) == length(size) && all(is.finite(values))) utils::head(values, 3)
  voxel <- per_axis(field$numbers("elementspacing", "elementsize"))
  matrix <- field$numbers("transformmatrix", "rotation", "orientation")
  # The offset is that of the first voxel's centre.
  centre <- per_axis(field$numbers("offset", "origin", "position"))
  placed <- length(matrix) == 9 && length(size) > 2
  geometry <- if (placed) header_geometry(sweep(matrix(matrix, 3), 2, voxel %||% 1, `*`), centre)
  flat_stack(
    if (local) file else data_files(file, name, header$rest), counts, type,
    is_true("binarydatabyteordermsb", "elementbyteordermsb"), if (compressed) 0 else start,
    if (compressed) max(start, 0), "Check DimSize and ElementType.",
    voxel = voxel, corner = centre - voxel / 2, colours = if (channels %in% 3:4 && type == "uint8") 3,
    turn = geometry$turn, offside = geometry$offside, space = if (!is.null(field$text("anatomicalorientation"))) "LPS"
  )
}

nrrd_type <- function(name) {
  name <- sub("_t$", "", tolower(name %||% ""))
  base <- gsub("^u(nsigned )?|^signed |(?<=short|long) int$", "", name, perl = TRUE)
  bits <- c(char = 8, short = 16, int = 32, longlong = 64, "long long" = 64)[base]
  type <- if (is.na(bits)) name else paste0(if (startsWith(name, "u")) "u", "int", bits)
  type <- switch(type, float = "float32", double = "float64", type)
  if (!type %in% number_types) abort("its type, \"", name, "\", is not a type of number in NRRD.")
  type
}

nrrd_stack <- function(file) {
  header <- text_header(file, "\n\r?\n")
  lines <- grep("^#|^[^:]*:=", header$lines, value = TRUE, invert = TRUE)
  field <- header_fields(lines, ":")
  encoding <- tolower(field$text("encoding") %||% "")
  if (!encoding %in% c("raw", "gzip", "gz")) abort("its encoding is \"", encoding, "\". Save it as raw or gzip.")
  type <- nrrd_type(field$text("type"))
  endian <- tolower(field$text("endian") %||% "")
  if (type_bytes(type) > 1 && !endian %in% c("little", "big")) abort("its header lacks the line \"endian\". Add it.")
  name <- field$text("datafile")
  listed <- function() lines[-seq_len(grep("^data ?file", lines, ignore.case = TRUE)[1])]
  files <- if (is.null(name)) file else data_files(file, name, listed)
  start <- vapply(files, after_lines, 0, if (is.null(name)) header$bytes else 0, c(field$numbers("lineskip"), 0)[1])
  skip <- c(field$numbers("byteskip"), 0)[1]
  raw <- encoding == "raw"
  do.call(flat_stack, c(
    list(files, type = type, big_endian = endian == "big", skip = if (raw && isTRUE(skip >= 0)) start + skip else skip),
    list(packed = if (!raw) start[[1]], remedy = "Check its sizes and type."), nrrd_axes(field)
  ))
}

# The offset after `count` lines from the byte `from` on.
after_lines <- function(file, from, count) {
  if (!isTRUE(count > 0) || !utils::file_test("-f", file)) {
    return(from)
  }
  ends <- which(first_bytes(file, from + 2^20) == 10)
  ends[ends > from][count]
}

# The `counts` along the axes, by what each is, and the geometry of those in space.
nrrd_axes <- function(field) {
  size <- field$numbers("sizes")
  per_axis <- function(values, default) if (length(values) == length(size)) values else rep(default, length(size))
  matches <- function(pattern, text) regmatches(text, gregexpr(pattern, text))[[1]]
  quoted <- function(name) gsub("\"", "", matches("\"[^\"]*\"", field$text(name) %||% ""))
  kinds <- per_axis(tolower(header_words(field$text("kinds"))), "domain")
  vectors <- per_axis(matches("[(][^)]*[)]|none", field$text("spacedirections") %||% ""), "")
  spatial <- kinds %in% c("domain", "space", "???", "none") & vectors != "none"
  # Without kinds, the axis that is left over is the first if that is short, and otherwise the last.
  if (sum(spatial) == 4) spatial[if (size[1] <= 4) 1 else 4] <- FALSE
  names <- ifelse(kinds == "time", "t", "c")
  if (sum(names[!spatial] == "c") == 2) names[max(which(!spatial))] <- "t"
  names[spatial] <- c("x", "y", "z")[seq_len(sum(spatial))]
  if (!sum(spatial) %in% 2:3 || anyDuplicated(names)) abort("it must have two or three axes in space. Save one volume.")
  found <- list(counts = stats::setNames(size, names), colours = if (any(kinds %in% c("rgb-color", "rgba-color"))) 3)
  axes <- lapply(vectors[spatial], function(vector) suppressWarnings(as.numeric(header_words(vector))))
  if (all(lengths(axes) == length(axes[[1]]) & lengths(axes) > 0)) {
    units <- quoted("spaceunits")
    ratios <- if (length(units) == length(axes[[1]])) axis_ratios(units) else 1
    origin <- field$numbers("spaceorigin")
    geometry <- header_geometry(do.call(cbind, axes) * ratios, if (length(origin) == length(axes[[1]])) origin * ratios)
    space <- toupper(gsub("(?<=[a-z])[a-z]{3,}-?|-?time$|t$", "", tolower(field$text("space") %||% ""), perl = TRUE))
    return(c(found, geometry, list(unit = units[1], space = intersect(space, c("LPS", "LAS")))))
  }
  units <- per_axis(quoted("units"), "")[spatial]
  voxel <- per_axis(field$numbers("spacings"), NA)[spatial] * axis_ratios(units)
  nodes <- per_axis(tolower(header_words(field$text("centers", "centerings"))), "cell")[spatial] == "node"
  corner <- per_axis(field$numbers("axismins"), NA)[spatial] * unit_ratio(units, units[1]) - nodes * voxel / 2
  if (anyNA(corner)) corner <- field$numbers("spaceorigin")[seq_along(voxel)] - voxel / 2
  c(found, list(voxel = voxel, unit = units[1], corner = if (!anyNA(corner)) corner))
}
