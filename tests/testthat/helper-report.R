skip_without_pandoc <- function() {
  skip_on_cran()
  skip_if_not_installed("rmarkdown")
  skip_if_not(rmarkdown::pandoc_available("2.9"))
}

# Writes a report into a folder that lasts as long as the test, and returns its `page` and `source`.
report_of <- function(X, ..., nsim = 19, folder = withr::local_tempdir(.local_envir = parent.frame())) {
  skip_without_pandoc()
  said <- capture_messages(fibre_report(X, file.path(folder, "a report.html"), ..., nsim = nsim))
  read <- function(name) readLines(file.path(folder, name), encoding = "UTF-8", warn = FALSE)
  page <- paste(read("a report.html"), collapse = "\n")
  list(page = page, source = read("a report.Rmd"), folder = folder, said = said)
}

# The results of a page under each heading, without the code.
page_sections <- function(page) {
  page <- gsub("(?s)<details>.*?</details>|<script.*?</script>", "", page, perl = TRUE)
  parts <- strsplit(page, "<h2>", fixed = TRUE)[[1]][-1]
  stats::setNames(parts, sub("</h2>.*", "", parts))
}

# The page that a report's source gives when it is knitted by itself.
knitted_again <- function(report) {
  source <- file.path(report$folder, "a report.Rmd")
  page <- file.path(report$folder, "again.html")
  rmarkdown::render(source, output_file = page, envir = new.env(parent = globalenv()), quiet = TRUE)
  paste(readLines(page, encoding = "UTF-8", warn = FALSE), collapse = "\n")
}

# The number that follows some words in the findings.
stated <- function(sections, words) as.numeric(sub(paste0(".*", words, " ([0-9.]+).*"), "\\1", sections[["Findings"]]))
