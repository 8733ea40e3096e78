#' A report on a pattern, a file or an image, in one call
#'
#' Writes one self-contained HTML page on the pattern, its faults, its directions and sets, its density, its network
#' (in 2D), its corrected lengths, and whether it clusters or aligns beyond chance. The page ends with a paragraph of
#' methods and their sources. A section that cannot be computed says why, and the others still appear.
#'
#' Beside the page goes the R Markdown that makes it, with a seed. It holds the calls that you would have typed, so
#' edit it and knit it again to change anything. It names the file that was read, or, for an object, a file ending in
#' `-data.rds` that is saved beside it. To start from the same text without any data, use
#' `rmarkdown::draft("report.Rmd", "report", package = "fibrestat")`, or the template *Fibre report* in RStudio.
#'
#' @section Mending:
#' The report shows what [diagnose_fibres()] finds, and then makes the repairs that it suggests, listing each. The
#' network, the lengths and the K-function follow the advice of their own warnings. Where a finding has two possible
#' causes, the report names both and acts on neither, since only you can know: whether coordinates are degrees, whether
#' close pairs of traces are one drawn twice, whether a window that you gave is too large, why few ends are cut, or
#' whether broad patches are a trend. Your data are never changed.
#'
#' @param X A pattern, or anything that [as_fibres()] takes; a picture or a scan, as for [trace_fibres()]; or the name
#'   of a file or folder that holds any of these.
#' @param file The name of the page, ending in `.html`.
#' @param ... How to read `X`: arguments of [read_fibres()] or [as_fibres()], such as `window` and `unitname`; for a
#'   picture those of [read_image()], such as `pixel`; for a scan those of [open_volume()], such as `voxel`; and for
#'   both those of [trace_fibres()].
#' @param mend Whether to make the repairs. If not, the report is of the data as they are, with the warnings.
#' @param nsim The number of simulations of the test. Use 999 for a publication.
#' @param seed The seed that is written into the R Markdown. R's own generator is left as it was.
#' @param overwrite Whether to replace R Markdown that you have edited or written, and the data beside it.
#' @return The name of the page, invisibly.
#' @examples
#' \donttest{
#' if (requireNamespace("rmarkdown", quietly = TRUE) && rmarkdown::pandoc_available("2.0")) {
#'   # Simulated steel fibres, in a cube of side 40.
#'   table <- system.file("extdata", "steel-fibres.csv", package = "fibrestat")
#'   page <- fibre_report(table, tempfile(fileext = ".html"), window = c(0, 40, 0, 40, 0, 40))
#'   if (interactive()) browseURL(page)
#' }
#' }
#' @export
fibre_report <- function(X, file = "fibre-report.html", ..., mend = TRUE, nsim = 199, seed = 1, overwrite = FALSE) {
  name <- substitute(X)
  files <- report_files(file, check_flag(overwrite))
  check_flag(mend)
  nsim <- check_count(nsim, min = 19)
  seed <- check_count(seed, min = -.Machine$integer.max)
  need_package("rmarkdown", "to write a report")
  if (!rmarkdown::pandoc_available("2.0")) {
    abort("A report needs the program pandoc, which comes with RStudio. Otherwise install it from pandoc.org.")
  }
  reading <- report_reading(X, list(...), files)
  calls <- with_seed(seed, report_calls(reading$X, mend))
  lines <- report_text(reading, calls, report_subject(X, name), nsim, seed)
  skipped <- with_seed(seed, write_report(lines, reading, files))
  inform(
    "Wrote ", file, ", and its source ", basename(files$source), ".",
    if (length(calls$mends) > 0) paste0("\nMended with: ", paste(calls$mends, collapse = "; ")),
    if (length(skipped) > 0) paste0("\nNot computed: ", toString(skipped), ". The page says why.")
  )
  invisible(file)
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

# Knits in a scratch folder, so that a failure leaves the user's files alone. Returns the chunks that failed.
write_report <- function(lines, reading, files) {
  scratch <- tempfile("report")
  dir.create(scratch)
  # The caller may be a chunk of another document, which has labels of its own.
  old <- options(knitr.duplicate.label = "allow", width = getOption("width"), fibrestat.progress = FALSE)
  on.exit({
    options(old)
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
  unique(variables$skipped)
}
