# Builds the pkgdown site in build/site, from a copy of the package in which the pages of docs/ are articles too.

copy <- "build/site-source"
unlink(c(copy, "build/site"), recursive = TRUE)
dir.create(copy)
parts <- c("DESCRIPTION", "NAMESPACE", "README.md", "NEWS.md", "LICENSE", "LICENSE.md", "_pkgdown.yml")
stopifnot(file.copy(c(parts, "man", "inst", "vignettes"), copy, recursive = TRUE))

# Links between the source files become links between the pages, which lie `under` a folder.
relinked <- function(file, under) {
  lines <- gsub("](NEWS.md)", "](news/index.html)", readLines(file, encoding = "UTF-8"), fixed = TRUE)
  gsub("\\]\\((../)?(docs/|vignettes/)?([a-z-]+)[.]R?md", paste0("](", under, "\\3.html"), lines)
}
writeLines(relinked("README.md", "articles/"), file.path(copy, "README.md"))
for (file in Sys.glob("docs/*.md")) {
  lines <- relinked(file, "")
  article <- file.path(copy, "vignettes", sub("md$", "Rmd", basename(file)))
  writeLines(c("---", sprintf('title: "%s"', sub("^# ", "", lines[1])), "---", lines[-1]), article)
}

options(pkgdown.internet = FALSE)
pkgdown::build_site(copy, install = FALSE, new_process = FALSE, preview = FALSE)

# Debian's pkgdown loads MathJax from the machine that built the site, so formulae become MathML, which needs no script.
mathml <- function(formulae) {
  for (sign in list(c("&lt;", "<"), c("&gt;", ">"), c("&amp;", "&"))) formulae <- gsub(sign[1], sign[2], formulae)
  arguments <- c("--from=markdown+tex_math_single_backslash", "--mathml", "--wrap=none", "--fail-if-warnings")
  html <- system2("pandoc", arguments, stdout = TRUE, input = paste0(gsub("\\s+", " ", formulae), "\n"))
  stopifnot(is.null(attr(html, "status")), length(html) == length(formulae))
  gsub("</?p>", "", html)
}
for (page in list.files("build/site", "[.]html$", recursive = TRUE, full.names = TRUE)) {
  html <- paste(readLines(page, encoding = "UTF-8", warn = FALSE), collapse = "\n")
  html <- gsub("<script[^>]*MathJax[^>]*></script>|<script[^>]*mathjax[^>]*></script>", "", html)
  formula <- "(?s)<(pre|code|head)\\b.*?</\\1>(*SKIP)(*F)|\\\\\\(.+?\\\\\\)|\\\\\\[.+?\\\\\\]|[$]{2}.+?[$]{2}"
  found <- gregexpr(formula, html, perl = TRUE)
  if (found[[1]][1] > 0) regmatches(html, found) <- lapply(regmatches(html, found), mathml)
  writeLines(html, page, useBytes = TRUE)
}
