# Several files, or a folder, as one pattern.

# Endings that a file of fibres may have, but so may much else in its folder.
vague_endings <- c("txt", "dat", "asc", "xml", "json", "zip")

# One file without a name, or several that are named by their labels. The attribute `optional` marks those that
# may be left out.
source_files <- function(file, window, how) {
  if (!is.character(file) || length(file) == 0 || anyNA(file) || !all(nzchar(file))) {
    abort("`file` must be a single string, or several, that name files or folders, not ", describe(file), ".")
  }
  file <- path.expand(unname(file))
  is_whole <- function(path) !is.null(folder_format(path)) || identical(how$format, "gis") && !has_gis_files(path)
  folders <- vapply(file, function(path) dir.exists(path) && !is_whole(path), NA)
  for (path in file[!dir.exists(file)]) check_file(path, "file")
  if (length(file) == 1 && !folders) {
    return(file)
  }
  found <- Map(function(path, folder) if (folder) folder_files(path, window, how) else path, file, folders)
  files <- unlist(found, use.names = FALSE)
  twice <- files[duplicated(normalizePath(files))]
  if (length(twice) > 0) abort("`file` names \"", twice[1], "\" twice, which would double its fibres. Use unique().")
  labels <- if (anyDuplicated(basename(files))) files else basename(files)
  structure(files, names = labels, optional = rep(unname(folders), lengths(found)))
}

has_gis_files <- function(folder) any(file_endings[file_ending(list.files(folder))] %in% "gis")

# The files of a folder that may hold fibres, in the same order in every locale.
folder_files <- function(folder, window, how) {
  names <- sort(list.files(folder), method = "radix")
  paths <- file.path(sub("(.)[/\\\\]+$", "\\1", folder), names)
  endings <- file_ending(names)
  format <- sub("fracpaq", "table", how$format)
  wanted <- endings %in% c(vague_endings, names(file_endings)[length(format) == 0 | file_endings %in% format])
  wanted <- ifelse(dir.exists(paths), lengths(lapply(paths, folder_format)) > 0, wanted)
  # The window, Excel's lock files, and what describes the folder.
  wanted <- wanted & !grepl("^(~[$]|readme|licen[cs]e)|[.](shp|aux)[.]xml$", names, ignore.case = TRUE)
  if (is.character(window)) wanted <- wanted & !normalizePath(paths) %in% normalizePath(window, mustWork = FALSE)
  if (!any(wanted)) {
    abort(
      "Cannot read \"", folder, "\": the folder has no file with an ending that is listed in ?read_fibres. ",
      "Name the files, as in read_fibres(list.files(folder, full.names = TRUE, recursive = TRUE)).",
      kind = "file"
    )
  }
  paths[wanted]
}

several_contents <- function(files, window, how) {
  said <- character()
  once <- function(message) {
    if (conditionMessage(message) %in% said) invokeRestart("muffleMessage")
    said <<- c(said, conditionMessage(message))
  }
  each <- withCallingHandlers(Map(one_of_several, files, attr(files, "optional"), list(how)), fibrestat_message = once)
  each <- Filter(Negate(is.null), each)
  if (length(each) == 0) abort("None of the ", counted(length(files), "file"), " holds fibres.", kind = "file")
  inform(
    "Read ", counted(length(each), "file"), ", named in the mark `source`. ",
    "To take each as one object, use group_fibres(X, \"source\")."
  )
  merge_contents(to_one_system(each), window, how)
}

# The contents of a file with its marks under their own names; NULL if it is left out.
one_of_several <- function(file, optional, how) {
  leave_out <- function(error) {
    if (optional && inherits(error$parent, "fibrestat_error_polygons")) {
      inform("Left out \"", basename(file), "\", which holds polygons. It may be the `window`.")
    } else if (how$skip_damaged || (optional && (file_ending(file) %in% vague_endings || file.size(file) == 0))) {
      warn("Left out a file. ", conditionMessage(error))
    } else {
      abort(conditionMessage(error), " To do without this file, name only the others in `file`.", kind = "file")
    }
    NULL
  }
  tryCatch(fibrestat_error_file = leave_out, {
    if (!dir.exists(file)) check_file(file, "file")
    about_file(file, "read", {
      contents <- read_contents(file, how)
      contents$stored <- check_unchanged(contents$stored, contents)
      if (is.null(contents$stored)) contents else restore_pattern(contents, contents$stored, own_window = FALSE)
    })
  })
}

merge_contents <- function(each, window, how) {
  gather <- function(get) unlist(lapply(each, get), use.names = FALSE)
  counts <- gather(function(contents) length(contents$id))
  # A vector with a number for each file, to add to numbers that start again in each.
  joined <- function(get, sizes) unlist(Map(`+`, lapply(each, get), cumsum(sizes) - sizes), use.names = FALSE)
  geometry <- new_geometry(
    merge_vertices(each, window), gather(function(contents) diff(contents$geometry$starts)),
    joined(function(contents) contents$geometry$owners, counts)
  )
  own_group <- function(contents) contents[["group"]] %||% contents$geometry[["group"]]
  if (length(gather(own_group)) > 0) {
    geometry$group <- joined(function(contents) group_numbers(own_group(contents) %||% seq_along(contents$id)), counts)
  }
  neurons <- lapply(each, function(contents) contents[["neuron"]] %||% contents$geometry[["neuron"]])
  geometry$neuron <- combined_neurons(neurons, counts, ncol(geometry$vertices))
  geometry$whole <- shared_wholeness(lapply(each, function(contents) contents[["whole"]] %||% contents$geometry$whole))
  source <- factor(rep(names(each), counts), names(each))
  stems <- tools::file_path_sans_ext(names(each), compression = TRUE)
  labels <- paste(
    rep(if (anyDuplicated(stems)) names(each) else stems, counts), gather(function(x) as.character(x$id)), sep = ":"
  )
  units <- unname(lapply(each, function(contents) contents$unit %||% contents$stored$unit))
  remedy <- "Read them apart, or if the files are wrong give the right `unitname`."
  windows <- unique(lapply(each, function(contents) if (isFALSE(contents$stored$bounding_box)) contents$stored$window))
  list(
    geometry = geometry, id = labels, marks = column_frame(c(list(source = source), merge_marks(each))),
    unit = if (is.null(how$unit)) shared_unit(units, dQuote(names(each), FALSE), remedy), crs = each[[1]]$crs,
    window = if (length(windows) == 1) windows[[1]],
    space = unique(gather(function(contents) contents$space)),
    oriented = all(gather(function(contents) isTRUE(contents$stored$oriented)))
  )
}

merge_vertices <- function(each, window) {
  vertices <- Filter(nrow, lapply(each, function(contents) contents$geometry$vertices))
  widths <- vapply(vertices, ncol, 0L)
  if (length(unique(widths)) > 1) {
    if (!is_planar_window(window)) {
      abort(
        "\"", names(which.max(widths)), "\" is in 3D but \"", names(which.min(widths)), "\" has no z. ",
        "Read them apart, or give a planar `window` to drop z."
      )
    }
    inform("The window is planar, so the z coordinate was dropped.")
    vertices <- lapply(vertices, function(points) points[, 1:2, drop = FALSE])
  }
  if (length(vertices) > 0) do.call(rbind, unname(vertices)) else matrix(0, 0, 2)
}

# Every mark of any file. One is missing where a file lacks it, and text where the files disagree on its type.
merge_marks <- function(each) {
  tables <- lapply(each, mark_table)
  lapply(stats::setNames(nm = unique(unlist(lapply(tables, names)))), function(name) {
    values <- lapply(tables, `[[`, name)
    known <- Filter(function(column) !all(is.na(column)), values)
    model <- c(known, Filter(Negate(is.null), values))[[1]]
    kinds <- vapply(known, function(column) if (is.numeric(column)) "numeric" else class(column)[1], "")
    filled <- Map(values, tables, f = function(column, table) {
      if (all(is.na(column))) model[rep(NA_integer_, nrow(table))] else column
    })
    do.call(c, unname(if (length(unique(kinds)) > 1) lapply(filled, as.character) else filled))
  })
}
