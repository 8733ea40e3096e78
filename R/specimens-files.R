# The files of read_specimens(), and the rows of the design that go with them.

raster_endings <- c(
  "tif", "tiff", "btf", "png", "jpg", "jpeg", "nii", "nrrd", "nhdr", "mha", "mhd", "mrc", "rec", "hdr"
)

# A table whose fields are parted by commas, tabs or semicolons. The names of its files stay text, as in "007".
read_design <- function(file) {
  about_file(file, "read", {
    lines <- strsplit(rawToChar(file_text(file_bytes(file))$bytes), "\r\n|[\r\n]")[[1]]
    Encoding(lines) <- "UTF-8"
    sep <- Find(function(sep) grepl(sep, lines[1], fixed = TRUE), c("\t", ";")) %||% ","
    table <- foreign_call(
      utils::read.csv(
        text = lines, sep = sep, colClasses = "character", check.names = FALSE, strip.white = TRUE
      ), "a table"
    )
    convert <- function(column) {
      commas <- sep != "," && any(grepl("^-?[0-9]+,[0-9]+$", column))
      utils::type.convert(column, c("", "NA"), as.is = TRUE, dec = if (commas) "," else ".")
    }
    table[names(table) != "file"] <- lapply(table[names(table) != "file"], convert)
    table
  })
}

check_design <- function(design) {
  if (is.null(design)) {
    return(invisible())
  }
  if (!is.data.frame(design) || !"file" %in% names(design)) {
    given <- if (is.data.frame(design)) paste("one with the", first_few(names(design), "column", 10))
    abort("`design` must be a data frame with a column `file`, not ", given %||% describe(design), ".")
  }
  if ("X" %in% names(design)) {
    abort("`design` has a column `X`, which is the name for the patterns. Rename or remove it.")
  }
}

# The paths of the specimens, apart from some `others`.
specimen_files <- function(files, design, others, slices) {
  if (!is.character(files) || length(files) == 0 || anyNA(files)) {
    abort("`files` must name files or folders, not ", describe(files), ".")
  }
  files <- sub("(.)[/\\\\]+$", "\\1", path.expand(unname(files)))
  for (file in files[!file.exists(files)]) check_file(file, "files")
  listed <- function(path) {
    if (dir.exists(path) && !slices && is.null(folder_format(path))) folder_specimens(path, design, others) else path
  }
  paths <- unlist(lapply(files, listed))
  if (length(paths) == 0) {
    abort(
      "\"", files[1], "\" has no file of curves, pictures or scans. For those in its folders, name the files, as ",
      "list.files(recursive = TRUE, full.names = TRUE) does.",
      kind = "file"
    )
  }
  twice <- paths[duplicated(normalizePath(paths))]
  if (length(twice) > 0) abort("`files` names \"", twice[1], "\" twice, which would double a specimen. Use unique().")
  paths
}

folder_specimens <- function(folder, design, others) {
  names <- list.files(folder)
  paths <- file.path(folder, names)
  curves <- tryCatch(folder_files(folder, NULL, list()), fibrestat_error_file = function(failure) NULL)
  wanted <- paths %in% curves | (file_ending(names) %in% raster_endings & !dir.exists(paths))
  # Notes lie beside the data, so a text file counts only among its like, or if the design names it.
  vague <- file_ending(names) %in% vague_endings
  named <- names %in% design$file | file_stem(names) %in% setdiff(design$file, file_stem(names[wanted & !vague]))
  if (!is.null(design) || any(wanted & file_ending(names) %in% raster_endings)) wanted <- wanted & (!vague | named)
  wanted <- wanted & !grepl("^(design|metadata)", names, ignore.case = TRUE)
  wanted <- wanted | (names %in% design$file & !dir.exists(paths))
  wanted <- wanted & !normalizePath(paths) %in% normalizePath(as.character(others), mustWork = FALSE)
  deeper <- file.path(folder, grep("/", design$file, value = TRUE))
  # By their numbers, so that 2 comes before 10.
  padded <- names
  digits <- gregexpr("[0-9]+", names)
  regmatches(padded, digits) <- lapply(regmatches(names, digits), function(own) sprintf("%030.0f", as.numeric(own)))
  sorted <- order(padded, method = "radix")
  unique(c(paths[sorted][wanted[sorted]], deeper[file.exists(deeper)]))
}

file_stem <- function(files) tools::file_path_sans_ext(files, compression = TRUE)

# For each path, the one of some `labels` that is its end, with or without the ending. Each label must have one path.
match_files <- function(labels, paths, name) {
  labels <- sub("^([.]?/)+", "", chartr("\\", "/", as.character(labels)))
  paths <- paste0("/", chartr("\\", "/", paths))
  owners <- lapply(paste0("/", labels), function(label) {
    exact <- which(endsWith(paths, label))
    if (length(exact) > 0) exact else which(endsWith(file_stem(paths), label))
  })
  quoted <- function(files) first_few(dQuote(files, FALSE), "file")
  found <- unlist(owners)
  problem <- if (any(lengths(owners) > 1)) {
    paste0("names the ", quoted(labels[lengths(owners) > 1]), ", which several could be. Give more of the path")
  } else if (anyDuplicated(found)) {
    paste0("names the ", quoted(basename(paths[found[duplicated(found)]])), " twice. Name each once")
  } else if (length(found) < length(paths)) {
    paste0("misses the ", quoted(basename(paths[!seq_along(paths) %in% found])), ". Add it, or name fewer `files`")
  } else if (any(lengths(owners) == 0)) {
    paste0("names the ", quoted(labels[lengths(owners) == 0]), ", which `files` does not hold. Check the spelling")
  }
  if (!is.null(problem)) abort("`", name, "` ", problem, ".")
  match(seq_along(paths), found)
}

# The design, or one of only the names, with the files as the names of its rows and their `paths` in its order.
matched_design <- function(design, paths) {
  labels <- if (anyDuplicated(basename(paths))) paths else basename(paths)
  rows <- if (is.null(design)) seq_along(paths) else order(match_files(design$file, paths, "design"))
  structure(as.data.frame(design %||% list(file = labels)), row.names = labels[rows], paths = paths[rows])
}
