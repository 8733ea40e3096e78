# Gives each PNG that is embedded in the named HTML pages a palette, which leaves about a third of its size.

shrink <- function(text) {
  files <- tempfile(c("full", "small"), fileext = ".png")
  writeBin(jsonlite::base64_dec(text), files[1])
  stopifnot(system2("pngquant", c("--nofs", "--strip", "--output", files[2], "32", files[1])) == 0)
  gsub("\n", "", jsonlite::base64_enc(readBin(files[2], "raw", file.size(files[2]))), fixed = TRUE)
}

for (page in commandArgs(TRUE)) {
  lines <- readLines(page, encoding = "UTF-8", warn = FALSE)
  found <- gregexpr("(?<=data:image/png;base64,)[A-Za-z0-9+/=]+", lines, perl = TRUE)
  regmatches(lines, found) <- lapply(regmatches(lines, found), vapply, shrink, "")
  writeLines(lines, page, useBytes = TRUE)
}
