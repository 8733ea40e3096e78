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
