#' Read a folder of specimens
#'
#' Reads or traces each file as a specimen of its own, and puts them beside the design of the study. Files of curves go
#' through [read_fibres()]. Pictures and scans go through [trace_fibres()].
#'
#' Settings that are chosen for each picture anew would differ with the treatment, and pass for its effect. So the first
#' picture is traced by itself, and is the `tracer` of all others. Better still, trace a typical one until
#' `plot(X, over = file)` satisfies you, and give that as `tracer`.
#'
#' A file that cannot be read is left out, with a warning that names it. The files are spread over the workers of any
#' [future::plan()], which must be able to open them. Only the messages of the first file are shown.
#'
#' @param files The names of files, or of folders, which stand for the files of curves, pictures and scans in them.
#'   Those whose names start with `design`, `metadata`, `readme` or `license` are passed over.
#' @param design A data frame with a row for each file, or the name of such a CSV file. Its column `file` has the file's
#'   name, with or without its ending, or its path from the folder. Its columns `pixel`, `voxel` and `window`, if there
#'   are any, give each file its own value of that argument.
#' @param ... Arguments of [read_fibres()], [read_image()], [open_volume()] or [trace_fibres()], such as `unitname`,
#'   `pixel` or `tracer`. Each goes to the files that it applies to.
#' @param window The window of all specimens, as in [read_fibres()]; or a list with one for each, named by the files.
#' @param slices Whether each folder in `files` is one scan, whose slices are the pictures in it. By default each
#'   picture is a specimen.
#' @return A [spatstat.geom::hyperframe()] with a row for each specimen, in the order of the design. It has the columns
#'   of the design, or else only `file`, and the patterns in `X`. A traced one has the full name of its image in
#'   `$tracing$file`.
#' @seealso [specimen_table()], [group_test()], `vignette("specimens")`
#' @examples
#' # Four simulated specimens, as files.
#' dir.create(folder <- tempfile())
#' patterns <- simulate(segment_model(2, 1), nsim = 4, seed = 1, window = square(6))
#' for (k in 1:4) write_fibres(patterns[[k]], file.path(folder, paste0("core", k, ".csv")))
#'
#' cores <- read_specimens(folder, data.frame(file = paste0("core", 1:4), mix = c("A", "A", "B", "B")))
#' specimen_table(cores)[1:6]
#' @export
read_specimens <- function(files, design = NULL, ..., window = NULL, slices = FALSE) {
  args <- list(...)
  readers <- lapply(specimen_readers(), function(reader) unlist(lapply(reader, function(f) names(formals(f))[-1])))
  check_dots(..., ignore = setdiff(unlist(readers), "..."))
  design_file <- if (is.character(design)) check_file(design, "design")
  if (!is.null(design_file)) design <- read_design(design_file)
  check_design(design)
  own_windows <- is_several(window) && !all(vapply(window, is.numeric, NA) & lengths(window) <= 2)
  window_files <- unlist(Filter(is.character, if (own_windows) window else list(window)))
  others <- c(design_file, as.character(design[["window"]]), window_files)
  paths <- specimen_files(files, design, others, check_flag(slices))
  design <- matched_design(design, paths)
  paths <- attr(design, "paths")
  items <- lapply(seq_along(paths), function(k) {
    own <- lapply(
      design[intersect(c("pixel", "voxel", "window"), names(design))], function(column) as.vector(column[[k]])
    )
    list(file = normalizePath(paths[k]), args = own)
  })
  twice <- intersect(names(items[[1]]$args), c(names(args), if (!is.null(window)) "window"))
  if (length(twice) > 0) abort("`", twice[1], "` is both an argument and a column of `design`. Give one of them.")
  if (own_windows) {
    if (is.null(names(window))) abort("A list of windows needs the files as its names.")
    window <- window[match_files(names(window), paths, "window")]
    for (k in seq_along(items)) items[[k]]$args$window <- window[[k]]
  } else {
    args$window <- window
  }
  items <- lapply(items, function(item) c(item, list(kind = specimen_kind(item$file, args))))
  kinds <- vapply(items, `[[`, "", "kind")
  idle <- setdiff(names(args), unlist(readers[kinds]))
  if (length(idle) > 0) abort("`", idle[1], "` does not apply to these files of ", kinds[1], ". Leave it out.")
  gather_specimens(read_items(items, args), design, kinds)
}

# The functions that read each kind of file, in turn.
specimen_readers <- function() {
  list(curves = list(read_fibres), pictures = list(read_image, trace_fibres), scans = list(open_volume, trace_fibres))
}

specimen_kind <- function(file, args) {
  if (dir.exists(file)) {
    return(if (is.null(folder_format(file))) "scans" else "curves")
  }
  if (!is.null(args[["raw"]])) {
    return("scans")
  }
  if (!file_ending(file) %in% c(raster_endings, "raw", "vol")) {
    return("curves")
  }
  # A damaged file fails again when it is read.
  is_picture <- tryCatch(
    suppressWarnings(suppressMessages(is_picture_file(file))), fibrestat_error = function(failure) TRUE
  )
  if (is_picture) "pictures" else "scans"
}

# For each item, its pattern `X` or its `error`, and its `warnings` and `messages`.
read_items <- function(items, args) {
  results <- vector("list", length(items))
  for (k in which(vapply(items, `[[`, "", "kind") == "pictures" & is.null(args[["tracer"]]))) {
    results[[k]] <- read_item(items[[k]], list(args = args))
    if (length(results[[k]]$X) > 0) break
  }
  recipes <- Filter(length, lapply(results, `[[`, "X"))
  task <- list(args = args, tracer = if (length(recipes) > 0) recipes[[1]])
  # A picture in which nothing was found by itself gets the common recipe too.
  left <- which(vapply(results, function(own) is.null(own) || (length(recipes) > 0 && length(own$X) == 0), NA))
  if (length(left) > 0) results[left] <- run_replicates(length(left), read_some, task, "Reading specimens", items[left])
  results
}

read_some <- function(indices, task, job) {
  old <- options(fibrestat.progress = FALSE)
  on.exit(options(old))
  lapply(seq_along(indices), function(k) {
    if (!is.null(job$progress)) job$progress((k - 1) / length(indices))
    read_item(task$items[[k]], task)
  })
}

read_item <- function(item, task) {
  said <- list()
  note <- function(condition) {
    kind <- if (inherits(condition, "warning")) "warnings" else "messages"
    said[[kind]] <<- c(said[[kind]], trimws(conditionMessage(condition)))
    tryInvokeRestart(if (kind == "warnings") "muffleWarning" else "muffleMessage")
  }
  args <- c(task$args, Filter(function(value) !identical(is.na(value), TRUE), item$args))
  if (item$kind == "pictures") args$tracer <- args[["tracer"]] %||% task[["tracer"]]
  found <- tryCatch(
    list(X = withCallingHandlers(read_specimen(item$file, item$kind, args), warning = note, message = note)),
    error = function(failure) {
      if (ends_the_call(failure) && !inherits(failure, "fibrestat_error")) stop(failure)
      list(error = conditionMessage(failure))
    }
  )
  c(found, said)
}

read_specimen <- function(file, kind, args) {
  given_to <- function(f) args[names(args) %in% names(formals(f))]
  if (kind == "curves") {
    return(do.call("read_fibres", c(list(file), given_to(read_fibres))))
  }
  if (is.character(args[["window"]])) abort("`window` of a picture or a scan must be a window, not the name of a file.")
  opener <- specimen_readers()[[kind]][[1]]
  geometry <- given_to(opener)
  geometry <- geometry[!names(geometry) %in% c("window", "foreground", "threshold", "width")]
  input <- list(image = if (length(geometry) == 0) file else do.call(opener, c(list(file), geometry)))
  tracing <- given_to(trace_fibres)
  tracing <- tracing[!names(tracing) %in% names(geometry)]
  X <- do.call("trace_fibres", c(list(quote(image)), tracing), envir = list2env(input))
  remake_fibres(X, tracing = c(X$tracing, list(file = file)))
}

# The hyperframe of the files that could be read.
gather_specimens <- function(results, design, kinds) {
  names <- row.names(design)
  with_name <- function(texts, name) {
    ifelse(grepl(basename(name), texts, fixed = TRUE), texts, paste0("\"", name, "\": ", texts))
  }
  of_each <- function(what) unlist(Map(function(own, name) with_name(own[[what]], name), results, names))
  read <- vapply(results, function(own) is.null(own$error), NA)
  if (!any(read)) abort("No file could be read. ", of_each("error")[1], kind = "file")
  patterns <- lapply(results[read], `[[`, "X")
  labels <- dQuote(names[read], FALSE)
  check_alike(patterns, labels, "files")
  scaled <- vapply(patterns, function(X) has_unit(unitname(X)), NA)
  if (any(scaled) && any(!scaled & kinds[read] != "curves")) {
    abort(
      labels[scaled][1], " states the size of its pixels, but ", labels[!scaled & kinds[read] != "curves"][1],
      " does not, so their units differ. Give `pixel` or `voxel`, and `unitname`."
    )
  }
  for (text in unique(results[[which(read)[1]]]$messages)) inform(labels[1], ": ", text)
  inform("Read ", counted(sum(read), "specimen"), ".")
  one_warning({
    if (!all(read)) warn("Left out ", first_few(dQuote(names[!read], FALSE), "file", Inf), ".")
    for (text in c(of_each("error"), of_each("warnings"))) warn(text)
  })
  columns <- c(as.list(design[read, , drop = FALSE]), list(X = patterns))
  do.call(
    spatstat.geom::hyperframe, c(columns, list(row.names = names[read], stringsAsFactors = FALSE, check.names = FALSE))
  )
}
