# From the name of a file to its bytes and its text.

check_file <- function(file, name = deparse(substitute(file))) {
  force(name)
  file <- path.expand(check_text(file, name))
  problem <- if (!file.exists(file)) {
    paste0("there is no such file. Check `", name, "`; the working directory is ", getwd(), ".")
  } else if (dir.exists(file)) {
    "it is a folder. Name a file in it."
  } else if (!can_open(file, "rb")) {
    "you lack the permission, or another program has locked it."
  } else if (file.size(file) == 0) {
    "the file is empty. Export it again."
  }
  if (!is.null(problem)) abort("Cannot read \"", file, "\": ", problem, kind = "file")
  file
}

# Trying is the only sure test: on network drives, file.access() refuses files that can be read.
can_open <- function(file, mode) {
  path <- normalizePath(file, mustWork = FALSE)
  connection <- tryCatch(suppressWarnings(file(path, mode, raw = TRUE)), error = function(error) NULL)
  if (!is.null(connection)) close(connection)
  !is.null(connection)
}

# The bytes by which the core finds a file.
native_path <- function(file) charToRaw(if (.Platform$OS.type == "windows") enc2utf8(file) else enc2native(file))

# sf and readxl spell every path in UTF-8, which on Unix in another locale is another path. They are then given copies
# in `scratch` of the file and of those that share its stem, or for a new file a link to its folder.
portable_path <- function(file, scratch) {
  file <- normalizePath(file, mustWork = FALSE)
  if (identical(native_path(file), charToRaw(enc2utf8(file)))) {
    return(file)
  }
  if (!file.exists(file)) {
    file.symlink(dirname(file), file.path(scratch, "folder"))
    return(file.path(scratch, "folder", basename(file)))
  }
  stem <- tools::file_path_sans_ext(basename(file))
  names <- list.files(dirname(file))
  names <- union(basename(file), names[startsWith(names, paste0(stem, "."))])
  copies <- file.path(scratch, paste0("copy", substring(names, nchar(stem) + 1)))
  check_whole(all(file.copy(file.path(dirname(file), names), scratch, recursive = TRUE)))
  file.rename(file.path(scratch, names), copies)
  copies[1]
}

# A new folder that goes when the calling function returns.
scratch_folder <- function(frame = parent.frame()) {
  folder <- tempfile("fibrestat", tempdir(check = TRUE))
  dir.create(folder)
  do.call(on.exit, list(call("unlink", folder, recursive = TRUE), add = TRUE), envir = frame)
  folder
}

# Evaluates `expr`, and puts the name of the file into its errors and warnings.
about_file <- function(file, verb, expr) {
  force(file)
  withCallingHandlers(
    expr,
    fibrestat_error = function(error) {
      text <- sub("^`x`", "it", conditionMessage(error))
      kind <- if (inherits(error, "fibrestat_error_limit")) "limit" else "file"
      abort("Cannot ", verb, " \"", file, "\": ", text, kind = kind, parent = error)
    },
    fibrestat_warning = function(warning) {
      warning$message <- paste0("\"", basename(file), "\": ", conditionMessage(warning))
      if (!is.null(warning$findings)) {
        warning$findings$finding <- paste0("\"", basename(file), "\": ", warning$findings$finding)
      }
      warning(warning)
      invokeRestart("muffleWarning")
    }
  )
}

is_gzip_name <- function(file) grepl("[.]gz$", file, ignore.case = TRUE)

file_ending <- function(file) tolower(tools::file_ext(sub("[.]gz$", "", file, ignore.case = TRUE)))

file_limit <- function() {
  check_number(getOption("fibrestat.max_file_bytes", 4e9), "options(fibrestat.max_file_bytes)", 1, 2.5e10)
}

check_size <- function(bytes, verb) {
  if (bytes > file_limit()) {
    abort(
      "it ", verb, " more than ", counted(file_limit(), "byte"), ". Split it, or with enough memory raise ",
      "options(fibrestat.max_file_bytes).",
      kind = "limit"
    )
  }
}

file_bytes <- function(file) {
  size <- file.size(file)
  check_size(size, "has")
  bytes <- core(rs_file_bytes(native_path(normalizePath(file)), size, new_job("Reading")))
  if (starts_with_bytes(bytes, 0x1f, 0x8b)) core(rs_gunzip(bytes, file_limit(), new_job("Unpacking"))) else bytes
}

first_bytes <- function(file, count) {
  # The full path keeps a file that is called "stdin" from meaning anything else.
  connection <- file(normalizePath(file), "rb", raw = TRUE)
  on.exit(close(connection))
  readBin(connection, "raw", count)
}

starts_with_bytes <- function(bytes, ...) identical(utils::head(bytes, ...length()), as.raw(c(...)))

has_byte_order_mark <- function(bytes) any(bytes[1] == as.raw(c(0xef, 0xfe, 0xff)))

# Bytes as a string to match, in which 1 stands for NUL and for all that is not ASCII.
ascii_text <- function(bytes) rawToChar(replace(bytes, bytes == 0 | bytes > 127, as.raw(1)))

# Evaluates a call to another package's reader or writer, and raises its failures as this package's.
# GDAL reports some of them only by a warning.
foreign_call <- function(expr, expected) {
  causes <- character()
  note <- function(condition) causes <<- c(causes, trimws(conditionMessage(condition)))
  utils::capture.output(value <- tryCatch(
    withCallingHandlers(expr, warning = function(warning) {
      if (!startsWith(conditionMessage(warning), "GDAL Error")) {
        return()
      }
      note(warning)
      invokeRestart("muffleWarning")
    }),
    error = note
  ))
  if (length(causes) > 0) abort("expected ", expected, ", but: ", substr(causes[1], 1, 300))
  value
}

# The first bytes without those that are not ASCII, which also reads UTF-16.
plain_start <- function(bytes, count) gsub("\001", "", ascii_text(utils::head(bytes, count)), fixed = TRUE)
