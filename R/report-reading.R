# The first lines of a report: the calls that turn what the user gave into the pattern `X`.

# code     the calls, as text
# X        the pattern that they give
# data     the objects that cannot be written as code, which the calls find in the list `data`
# image    the picture or the scan that they leave under that name, if any
# said     their messages and warnings
# replays  under the name of each function called, one that repeats what it said and gave, so that knitting need not
#          trace a scan a second time
report_reading <- function(X, args, files, several) {
  if (length(args) > 0 && (is.null(names(args)) || !all(nzchar(names(args))))) {
    abort("The arguments after `file` need names, as in `window = `.")
  }
  is_file <- is.character(X) && is.null(dim(X))
  steps <- if (several) specimen_steps(X, is_file, names(args)) else reading_steps(X, is_file, names(args))
  given <- c(list(X = X), args)
  texts <- vapply(given, function(x) is.character(x) && is.null(dim(x)), NA)
  paths <- names(given) %in% c("X", "window", "design") & texts
  plain <- vapply(given, function(x) is.null(x) || (is.atomic(x) && !is.object(x) && length(x) <= 12), NA) | paths
  written <- lapply(names(given), function(name) call("$", quote(data), as.name(name)))
  written[plain] <- given[plain]
  written[paths] <- lapply(given[paths], path_from, files$folder)
  names(written) <- names(given)

  reading <- list(data = given[!plain], replays = list())
  if (!all(plain)) {
    reading$code <- paste0("data <- readRDS(", as_code(basename(files$data)), ")")
    reading$replays$readRDS <- function(...) given[!plain]
  }
  input <- list(value = X, code = written$X)
  for (variable in names(steps)) {
    step <- steps[[variable]]
    done <- recorded(do.call(step$fun, c(list(input$value), args[step$args]), quote = TRUE))
    if (step$fun != "identity") reading$replays[[step$fun]] <- done$replay
    reading$said <- c(reading$said, done$said)
    if (variable == "image") reading$image <- done$value
    call <- as.call(c(list(as.name(step$fun), input$code), written[step$args]))
    if (step$fun == "identity") call <- input$code
    reading$code <- c(reading$code, paste(variable, "<-", as_code(call)))
    input <- list(value = done$value, code = as.name(variable))
  }
  reading$X <- input$value
  if (several) reading else with_plain_unit(reading)
}

# The text of a report names a unit, but no multiple of one.
with_plain_unit <- function(reading) {
  if (unitname(reading$X)$multiplier != 1 && is.null(reading[["image"]])) {
    reading$X <- spatstat.geom::rescale(reading$X)
    reading$code <- c(reading$code, "X <- rescale(X)")
  }
  reading
}

specimen_steps <- function(X, is_file, args) {
  if (!is_file && length(args) > 0) {
    abort("`", args[1], "` is for reading files, and `X` is read already. Leave it out.")
  }
  list(X = list(fun = if (is_file) "read_specimens" else "identity", args = args))
}

# Under the name of the variable that it sets, the function of each step and the names of its arguments.
reading_steps <- function(X, is_file, args) {
  if (is_file && (length(X) == 0 || anyNA(X))) abort("`X` must name a file, not ", describe(X), ".")
  if (!(if (is_file) "raw" %in% args || is_image_file(X[1]) else is_image(X))) {
    return(list(X = list(fun = if (is_file) "read_fibres" else "as_fibres", args = args)))
  }
  opener <- if (!is_file) {
    if (length(dim(X)) == 3 && !is.object(X)) "as_volume" else if (is.matrix(X)) "as_line_image" else "identity"
  } else if (!"raw" %in% args && is_picture_file(X)) {
    "read_image"
  } else {
    "open_volume"
  }
  opening <- intersect(args, names(formals(opener))[-1])
  unknown <- setdiff(args, c(opening, names(formals(trace_fibres))[-1]))
  if (length(unknown) > 0) {
    takers <- paste0(c(setdiff(opener, "identity"), "trace_fibres"), "()", collapse = " and ")
    abort("`", unknown[1], "` does not apply to this image. See the arguments of ", takers, ".")
  }
  list(image = list(fun = opener, args = opening), X = list(fun = "trace_fibres", args = setdiff(args, opening)))
}

# A table of coordinates has few columns.
is_image <- function(x) {
  inherits(x, c("fibre_volume", "fibre_scan", "im", "owin")) ||
    (is.array(x) && (length(dim(x)) == 3 || is.logical(x) || (is.null(colnames(x)) && min(dim(x)) > 16)))
}

# A folder counts if it has slices, and no files of fibres but tables.
is_image_file <- function(file) {
  if (dir.exists(file)) {
    endings <- file_ending(list.files(file))
    slices <- sum(endings %in% c("tif", "tiff", "png", "jpg", "jpeg"))
    return(slices > sum(endings %in% names(file_endings)))
  }
  file <- check_file(file, "X")
  format <- tryCatch(scan_format(file, unpacked_start(file, 1024)), fibrestat_error = function(failure) "none")
  format != "none" && (format != "raw" || file_ending(file) != "dat" || !is.null(header_beside(file)))
}

# Relative where the file lies in the report's folder, so that the two can be moved together.
path_from <- function(file, folder) {
  file <- normalizePath(file, "/", mustWork = FALSE)
  ifelse(startsWith(file, paste0(folder, "/")), substring(file, nchar(folder) + 2), file)
}

# One line, since a chunk ends at any line that starts with backticks.
as_code <- function(x) deparse1(x, control = c("keepNA", "niceNames", "showAttributes", "digits17"))

# The `value` of an expression, and a function that gives it with the same messages.
recorded <- function(expr) {
  said <- list()
  keep <- function(condition) {
    said[[length(said) + 1]] <<- condition
    tryInvokeRestart(if (inherits(condition, "warning")) "muffleWarning" else "muffleMessage")
  }
  value <- withCallingHandlers(expr, fibrestat_message = keep, fibrestat_warning = keep)
  replay <- function(...) {
    for (condition in said) if (inherits(condition, "warning")) warning(condition) else message(condition)
    value
  }
  list(value = value, said = said, replay = replay)
}

# An environment in which each of some functions stands in for its namesake once. A repair may call that again.
replayed_once <- function(replays) {
  shelf <- new.env(parent = globalenv())
  for (name in names(replays)) {
    shelf[[name]] <- local({
      own <- name
      function(...) {
        rm(list = own, envir = shelf)
        replays[[own]]()
      }
    })
  }
  shelf
}
