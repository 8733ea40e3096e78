# A file of some lines, or of raw bytes, that goes when the calling test ends.
scratch_file <- function(contents, ending = "csv", frame = parent.frame()) {
  file <- withr::local_tempfile(fileext = paste0(".", ending), .local_envir = frame)
  writeBin(if (is.raw(contents)) contents else text_bytes(contents), file)
  file
}

text_bytes <- function(lines, encoding = "UTF-8", end = "\n") {
  iconv(paste0(lines, end, collapse = ""), "UTF-8", encoding, toRaw = TRUE)[[1]]
}

read_lines <- function(lines, ..., ending = "csv") suppressMessages(read_fibres(scratch_file(lines, ending), ...))

whole_lengths <- function(X) fibre_lengths(X, clip = FALSE)

# A pattern with all that a file must keep. Changing it breaks the test of the files in formats-v1.
stored_pattern <- function() {
  window <- holed_window()
  unitname(window) <- list("\u00b5m", "\u00b5m", 0.25)
  curves <- list(
    `007` = cbind(c(1, 2, 2.5), c(1, 1 / 3, 8)), `b,"c"` = list(cbind(7:8, 1:2), cbind(c(9, 12), c(3, 4))),
    `=1+1` = cbind(c(1e-7, 5), c(pi, 9))
  )
  X <- as_fibres(curves, window, oriented = TRUE)
  marks(X) <- data.frame(
    count = c(3L, NA, -1L), whole = c(1, 2, 3), size = c(0.125, NA, 12.5), odd = c(NaN, -Inf, 1e-300),
    x = c(TRUE, NA, FALSE), note = c("", NA, "NA"), Note = c("'caf\u00e9\n2", "2020-01-02", " +1"),
    set = factor(c("b", "1", NA), c("none", "b", "1")), rank = ordered(c("low", "high", "low"), c("low", "high")),
    day = as.Date(c("2021-03-04", NA, "1960-01-01")), at = .POSIXct(c(1.6e9 + 0.25, NA, 0), "Asia/Tokyo"),
    lag = as.difftime(c(1.5, 2, NA), units = "hours"), never = NA_character_
  )
  names(X$marks)[3] <- "Diameter [\u00b5m]"
  X
}

sample_file <- function(name) test_path("formats-samples", name)

read_quietly <- function(...) suppressMessages(read_fibres(...))

# A table as a file, as what read.csv() makes of that, and as the data frame itself.
in_each_form <- function(table, ...) {
  file <- withr::local_tempfile(fileext = ".csv")
  utils::write.csv(table, file, row.names = FALSE)
  suppressMessages(list(read_fibres(file, ...), as_fibres(utils::read.csv(file), ...), as_fibres(table, ...)))
}

expect_lengths <- function(table, expected, ...) {
  for (X in expect_no_warning(in_each_form(table, ...))) {
    expect_equal(sort(whole_lengths(X)), sort(expected), label = toString(names(table)))
  }
}
