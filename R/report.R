#' A report on a specimen or a study, in one call
#'
#' Writes one self-contained HTML page for the reader of your kind of data. It opens with the findings, their sizes and
#' their intervals, and ends with a paragraph of methods and its references. A section that does not apply is left out,
#' and one that cannot be computed says why.
#'
#' | `kind` | Chosen for | Besides the checks, the lengths and the test of clustering |
#' |---|---|---|
#' | `"map"` | curves in 2D | sets; P21, P20 and spacing by set; nodes, abutments and blocks; a law of lengths |
#' | `"scan"` | a scan, or fibres in 3D | the overlay; content, diameter, Ln and Lw; the tensor by layer; contacts |
#' | `"picture"` | a picture, or curves with widths | the overlay and its steadiness; widths, curvature and alignment |
#' | `"neuron"` | trees and streamlines | cable length and volume; branch orders; Sholl's profile |
#' | `"specimens"` | several, or files with a `design` or `group` | instead: a sheet, a table, the test of groups |
#'
#' Beside the page goes the R Markdown that makes it, with a seed. It holds the calls that you would have typed, so
#' edit it and knit it again to change anything: [report_document()] describes its format. It names the file that was
#' read, or, for an object, a file ending in `-data.rds` that is saved beside it.
#'
#' @section Repairs:
#' The report shows what [diagnose_fibres()] finds, and then makes the repairs that it suggests, listing each. The
#' network and the lengths follow the advice of their own warnings. Where a finding has two possible
#' causes, the report names both and acts on neither, since only you can know: whether coordinates are degrees, whether
#' close pairs of traces are one drawn twice, whether a window that you gave is too large, why few ends are cut, or
#' whether broad patches are a trend. Several specimens get only the warnings. Your data are never changed.
#'
#' @param X A pattern, or anything that [as_fibres()] takes; a picture or a scan, as for [trace_fibres()]; the name
#'   of a file or folder that holds any of these; or several specimens, as a list or from [read_specimens()].
#' @param file The name of the page, ending in `.html`.
#' @param ... How to read `X`: arguments of [read_fibres()] or [as_fibres()], such as `window` and `unitname`; for a
#'   picture those of [read_image()], such as `pixel`; for a scan those of [open_volume()], such as `voxel`; for
#'   both those of [trace_fibres()]; and for several files those of [read_specimens()], such as `design`.
#' @param mend Whether to make the repairs. If not, the report is of the data as they are, with the warnings.
#' @param nsim The number of simulations of the test of clustering. Use 999 for a publication.
#' @param seed The seed that is written into the R Markdown. R's own generator is left as it was.
#' @param overwrite Whether to replace R Markdown that you have edited or written, and the data beside it.
#' @param kind The kind of report, if the one that is chosen does not suit.
#' @param group,unit For several specimens, as in [group_test()]: the group of each, and the animal or casting that it
#'   comes from. Each is the name of a column of the design, or a value for each specimen. `group = ~ treatment | batch`
#'   compares within batches.
#' @return The name of the page, invisibly.
#' @examples
#' \donttest{
#' if (requireNamespace("rmarkdown", quietly = TRUE) && rmarkdown::pandoc_available("2.9")) {
#'   # Simulated steel fibres, in a cube of side 40.
#'   table <- system.file("extdata", "steel-fibres.csv", package = "fibrestat")
#'   page <- fibre_report(table, tempfile(fileext = ".html"), window = c(0, 40, 0, 40, 0, 40))
#'   if (interactive()) browseURL(page)
#' }
#' }
#' @export
fibre_report <- function(X, file = "fibre-report.html", ..., mend = TRUE, nsim = 199, seed = 1, overwrite = FALSE,
                         kind = NULL, group = NULL, unit = NULL) {
  name <- substitute(X)
  files <- report_files(file, check_flag(overwrite))
  check_flag(mend)
  nsim <- check_count(nsim, min = 19)
  seed <- check_count(seed, min = -.Machine$integer.max)
  if (!is.null(kind)) kind <- check_choice(kind, names(report_titles))
  need_package("rmarkdown", "to write a report")
  if (!rmarkdown::pandoc_available("2.9")) {
    abort("A report needs the program pandoc, which comes with RStudio. Otherwise install it from pandoc.org.")
  }
  # Numbers go into code here.
  old <- options(OutDec = ".", scipen = 4, digits = 7)
  on.exit(options(old))
  args <- list(...)
  bare <- list(group = substitute(group), unit = substitute(unit))
  several <- identical(kind, "specimens") || !is.null(bare$group) || "design" %in% names(args) || holds_patterns(X)
  if (several) {
    if (!identical(kind %||% "specimens", "specimens")) {
      abort("Several specimens have one kind of report. Leave out `kind`.")
    }
    reading <- report_reading(if (is.character(X)) X else named_specimens(X), args, files, several)
    design <- specimen_design(reading$X)
    column <- function(name, value) if (is.name(name) && deparse(name) %in% names(design)) deparse(name) else value
    facts <- specimen_facts(reading, design_code(design, column(bare$group, group), column(bare$unit, unit)))
  } else {
    # For one specimen, `unit` is short for the reader's argument.
    args$unitname <- args[["unitname"]] %||% unit
    reading <- report_reading(X, args, files, several)
    facts <- with_seed(seed, pattern_facts(reading, kind, mend))
  }
  own <- list(
    title = report_titles[[facts$kind]], subject = plain_markdown(report_subject(X, name)), reading = reading$code,
    nsim = nsim, seed = seed
  )
  skipped <- with_seed(seed, write_report(report_text(facts$kind, c(own, facts)), reading, files))
  inform(
    "Wrote ", file, ", and its source ", basename(files$source), ".",
    if (length(facts$repairs) > 0) paste0("\nRepaired with: ", paste(facts$repairs, collapse = "; ")),
    if (length(skipped) > 0) paste0("\nNot computed: ", toString(skipped), ". The page says why.")
  )
  invisible(file)
}

holds_patterns <- function(X) {
  inherits(X, "hyperframe") || (is_several(X) && length(X) > 0 && all(vapply(X, inherits, NA, c("fibres", "psp"))))
}

# Specimens in memory, as patterns of fibres with a column that names them.
named_specimens <- function(X) {
  X <- as_specimens(X, "X")
  X$X <- lapply(specimen_patterns(X, "X"), as_fibres)
  if (!any(c("file", "specimen") %in% names(X))) X$specimen <- row.names(X)
  X
}

# The `group` and the `unit` as code, once they are known to suit the design.
design_code <- function(design, group, unit) {
  if (is.null(group)) {
    if (!is.null(unit)) abort("`unit` is for the test of groups. Give their `group` too.")
    return(list())
  }
  request <- test_request(design, group, NULL)
  if (!is.null(request$terms)) abort("The report chooses the measures. Leave out the left side of `group`.")
  check_groups(test_units(request$group, design_values(unit, design, "unit"), request$block)$group, "specimen or unit")
  code <- function(value) as_code(if (is.factor(value)) as.character(value) else value)
  list(group = if (is.call(group)) deparse1(group) else code(group), unit = if (!is.null(unit)) code(unit))
}

# The full names of the `page`, of its `source` and of any `data`, and their `folder`.
report_files <- function(file, overwrite) {
  file <- path.expand(check_text(file, "file"))
  if (!grepl(".[.]html?$", basename(file), ignore.case = TRUE) || dir.exists(file)) {
    abort("`file` must name the page to write, ending in .html, not ", describe(file), ". The data come first, as `X`.")
  }
  tryCatch(unlink(draft_folder(dirname(file)), recursive = TRUE), fibrestat_error = function(error) {
    abort('Cannot write into the folder "', dirname(file), '". Create it, or choose another `file`.', kind = "file")
  })
  folder <- normalizePath(dirname(file), "/")
  stem <- file.path(folder, sub("[.][^.]*$", "", basename(file)))
  files <- list(
    folder = folder, page = file.path(folder, basename(file)), source = paste0(stem, ".Rmd"),
    data = paste0(stem, "-data.rds")
  )
  there <- Filter(file.exists, c(files$source, files$data))
  if (!overwrite && length(there) > 0 && !is_unedited(files$source)) {
    abort(
      'The report would replace "', there[1], '", which was edited or has another origin. Choose another `file`, or ',
      "give `overwrite = TRUE`.",
      kind = "file"
    )
  }
  files
}

# The last line of the source has a checksum of the others.
seal <- function(lines) {
  scratch <- tempfile()
  on.exit(unlink(scratch))
  about_file(scratch, "write", write_whole(charToRaw(paste(lines, collapse = "\n")), scratch))
  paste("<!-- fibre_report() replaces this file only while it is unedited:", tools::md5sum(scratch), "-->")
}

is_unedited <- function(source) {
  lines <- if (utils::file_test("-f", source)) readLines(source, warn = FALSE)
  length(lines) > 0 && identical(lines[length(lines)], seal(lines[-length(lines)]))
}

# Knits in a scratch folder, so that a failure leaves the user's files alone. Returns the sections that failed.
write_report <- function(lines, reading, files) {
  scratch <- tempfile("report")
  dir.create(scratch)
  # The caller may be a chunk of another document, with settings and labels of its own.
  settings <- list(
    knitr::opts_chunk, knitr::opts_knit, knitr::opts_hooks, knitr::knit_hooks, knitr::knit_code, knitr::knit_patterns
  )
  held <- lapply(settings, function(setting) setting$get())
  own <- grep("^knitr[.](chunk|package)[.]", names(options()), value = TRUE)
  old <- options(c(sapply(own, function(name) NULL), list(fibrestat.progress = FALSE)))
  for (setting in settings) setting$restore()
  on.exit({
    options(old)
    Map(function(setting, values) setting$restore(values), settings, held)
    unlink(scratch, recursive = TRUE)
  })
  made <- lapply(c(page = "report.html", source = "report.Rmd", data = "data.rds"), function(x) file.path(scratch, x))
  lines <- enc2utf8(c(lines, ""))
  about_file(made$source, "write", write_whole(c(lines, seal(lines)), made$source))
  if (length(reading$data) > 0) {
    about_file(made$data, "write", check_whole(tryCatch(error = function(error) FALSE, {
      suppressWarnings(saveRDS(reading$data, made$data))
      is.list(readRDS(made$data))
    })))
  }
  variables <- new.env(parent = replayed_once(reading$replays))
  rmarkdown::render(made$source, envir = variables, quiet = TRUE)
  contents <- lapply(Filter(file.exists, made), function(path) first_bytes(path, file.size(path)))
  about_file(files$page, "write", {
    check_whole(grepl("</html>", ascii_text(utils::tail(contents$page, 100)), fixed = TRUE))
    replace_files(unlist(files[names(contents)]), function(drafts) Map(write_whole, contents, drafts))
  })
  page <- readLines(made$page, warn = FALSE)
  sub(".*>([^<]*)</a>.*", "\\1", grep("^<li>Not computed: <a", page, value = TRUE))
}
