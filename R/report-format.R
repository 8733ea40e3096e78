#' The format of reports, for your own R Markdown
#'
#' With `output: fibrestat::report_document` in its header, a document looks like those of [fibre_report()]: one
#' self-contained page, with rounded numbers, tables as tables, and the code folded away. Whatever R prints stays text,
#' so names from the data never become markup.
#'
#' * **Numbers** in the text and in tables have three significant digits. Several in the text are listed with "and".
#' * **Data frames** become tables, and one of a single row is turned on its side. Columns such as `a11_lower` and
#'   `a11_upper` become the interval of `a11`. Shares are in per cent, and angles and curvatures in degrees. The chunk
#'   option `columns` chooses and renames columns, and `units`, a window, gives them their units.
#' * **Blocks** that start with `::: finding` are gathered at the top of the page, those of `::: {.finding .last}` last.
#'   Those of `::: method` make one paragraph at its end, followed by those of `::: reference`. A finding says so if its
#'   section has a warning.
#' * **A chunk that fails** says why, and the document goes on without the paragraphs that need its results.
#' * `fold = FALSE` shows the code of a chunk.
#'
#' @param ... Arguments of [rmarkdown::html_document()], such as `toc`.
#' @return An output format for [rmarkdown::render()].
#' @examples
#' \donttest{
#' if (requireNamespace("rmarkdown", quietly = TRUE) && rmarkdown::pandoc_available("2.9")) {
#'   source <- tempfile(fileext = ".Rmd")
#'   rmarkdown::draft(source, "report", package = "fibrestat", edit = FALSE)
#'   page <- rmarkdown::render(source, report_document(toc = TRUE), quiet = TRUE)
#'   if (interactive()) browseURL(page)
#' }
#' }
#' @export
report_document <- function(...) {
  need_package("rmarkdown", "to write a report")
  check_dots(..., ignore = setdiff(names(formals(rmarkdown::html_document)), "..."))
  settings <- list(theme = NULL, highlight = NULL, mathjax = NULL, css = report_file("report.css"), fig_retina = 1)
  settings[...names()] <- list(...)
  base <- do.call(rmarkdown::html_document, settings)
  base$pandoc$args <- c(base$pandoc$args, "--wrap=none")
  base$pandoc$lua_filters <- c(report_file("gather.lua"), base$pandoc$lua_filters)
  chunks <- list(
    # With `error = 1`, a chunk stops at its first error, and the next one still runs.
    error = 1, echo = TRUE, message = TRUE, warning = TRUE, comment = NA, fig.width = 8, fig.height = 5.5, dpi = 96,
    fig.show = "hold", results = "hold", fold = TRUE
  )
  before <- NULL
  rmarkdown::output_format(
    knitr = rmarkdown::knitr_options(opts_chunk = chunks, knit_hooks = report_hooks()), pandoc = NULL,
    df_print = report_table, base_format = base,
    pre_knit = function(...) before <<- options(scipen = 4, OutDec = ".", digits = 7, width = 100),
    on_exit = function() options(before)
  )
}

report_file <- function(name) system.file("report", name, package = "fibrestat", mustWork = TRUE)

# Code, messages and warnings are each shown once.
report_hooks <- function() {
  seen <- character()
  fresh <- function(texts) {
    texts <- setdiff(texts, seen)
    seen <<- c(seen, texts)
    texts
  }
  notice <- function(texts, class, opening = "") {
    if (length(texts) == 0) "" else raw_html('<p class="', class, '">', opening, html_text(texts), "</p>")
  }
  cause <- function(x) {
    trimws(gsub("\n(?![*] )", " ", sub("^(Error|Warning)( in (?s:.*?))?:\\s", "", x, perl = TRUE), perl = TRUE))
  }
  list(
    source = function(x, options) {
      code <- paste0("<pre>", html_text(options$code), "</pre>")
      if (options$fold) code <- paste0("<details><summary>R code</summary>", code, "</details>")
      if (length(fresh(paste("chunk", options$label))) > 0) raw_html(code) else ""
    },
    output = function(x, options) if (options$results == "asis") x else raw_html("<pre>", html_text(x), "</pre>"),
    message = function(x, options) notice(fresh(unlist(strsplit(x, "\n", fixed = TRUE))), "note"),
    warning = function(x, options) notice(fresh(cause(x)), "warning", "<b>Take care.</b> "),
    error = function(x, options) notice(cause(x), "error", "<b>This could not be computed.</b> "),
    # Too few fibres have no interval.
    document = function(x) gsub("\\s[(][^()]*unknown\\sto\\sunknown[)]", "", x),
    evaluate.inline = function(code, envir) tryCatch(eval(str2expression(code), envir), error = identity),
    inline = function(x) if (inherits(x, "error")) "[]{.failed}" else plain_markdown(in_words(report_values(x)))
  )
}

raw_html <- function(...) paste0("\n\n```{=html}\n", ..., "\n```\n\n")

html_text <- function(lines, collapse = "\n") {
  codes <- c("&" = "&amp;", "<" = "&lt;", ">" = "&gt;", "`" = "&#96;")
  text <- trimws(paste(lines, collapse = collapse), "right")
  for (sign in names(codes)) text <- gsub(sign, codes[[sign]], text, fixed = TRUE)
  text
}

# Text in which neither YAML, knitr nor pandoc finds anything to do: all signs become references to characters.
plain_markdown <- function(text) {
  text <- iconv(enc2utf8(text), "UTF-8", "UTF-8", sub = "byte")
  signs <- gregexpr("(?<![[:alnum:]])[._-]|[._-](?![[:alnum:]])|[\\x01-\\x1f!-,/:-@\\[-^`{-\\x7f]", text, perl = TRUE)
  regmatches(text, signs) <- lapply(regmatches(text, signs), function(x) sprintf("&#%d;", vapply(x, utf8ToInt, 0L)))
  text
}
