# The R Markdown of a report, from the texts in inst/report. In those, {{>name}} stands for another text, {{name}} for a
# fact, and what lies between {{#name}} and {{/name}} is kept only if the fact is TRUE; with {{#!name}}, if it is FALSE.

report_text <- function(kind, facts) {
  read <- function(name) paste0(readLines(report_file(paste0(name, ".Rmd")), encoding = "UTF-8"), "\n", collapse = "")
  fact <- function(name) facts[[name]] %||% stop("The report has no fact `", name, "`.")
  replaced <- function(text, pattern, value) {
    found <- gregexpr(pattern, text, perl = TRUE)
    regmatches(text, found) <- list(vapply(regmatches(text, found)[[1]], value, ""))
    text
  }
  chosen <- function(text) {
    replaced(text, "(?s)\\{\\{#(!?\\w+)\\}\\}.*?\\{\\{/\\1\\}\\}", function(part) {
      name <- sub("(?s)^\\{\\{#(!?\\w+).*", "\\1", part, perl = TRUE)
      kept <- fact(sub("!", "", name, fixed = TRUE)) != startsWith(name, "!")
      if (kept) chosen(substring(part, nchar(name) + 6, nchar(part) - nchar(name) - 5)) else ""
    })
  }
  text <- replaced(read(kind), "\\{\\{>\\w+\\}\\}", function(mark) read(gsub("\\W", "", mark)))
  # A line that is all one condition goes with it.
  text <- gsub(
    "(?m)^(\\{\\{#(!?\\w+)\\}\\}(?:(?!\\{\\{/\\2\\}\\}).)*)(\\{\\{/\\2\\}\\})\n", "\\1\n\\3\n", text, perl = TRUE
  )
  # A mark on a line of its own leaves no empty line.
  text <- gsub("(?m)^((?:\\{\\{[#/]!?\\w+\\}\\})+)\n", "\\1", text, perl = TRUE)
  # The facts go in last and at once, so that nothing from the data is taken for a mark.
  text <- replaced(chosen(text), "\\{\\{\\w+\\}\\}", function(mark) paste(fact(gsub("\\W", "", mark)), collapse = "\n"))
  strsplit(text, "\n", fixed = TRUE)[[1]]
}

# The names of the files, or that of the variable.
report_subject <- function(X, name) {
  if (is.character(X) && is.null(dim(X))) {
    return(paste0(basename(X[1]), if (length(X) > 1) paste(" and", length(X) - 1, "more")))
  }
  if (is.language(name) && nchar(deparse1(name)) <= 60) deparse1(name) else ""
}
