example_file <- function(name) system.file("extdata", name, package = "fibrestat")

gzipped <- function(bytes) {
  file <- withr::local_tempfile()
  connection <- gzfile(file, "wb")
  writeBin(bytes, connection)
  close(connection)
  readBin(file, "raw", file.size(file))
}

# A stem with a fork, and a second tree.
neuron <- c(
  "1 1 0 0 0 4 -1", "2 3 3 4 0 2 1", "5 3 3 4 12 1 2", "8 3 3 6 12 1 5", "9 4 4 4 12 0.5 5", "20 2 9 9 9 1 -1",
  "21 2 9 9 2 1 20"
)

test_that("an SWC fibre is an unbranched section, in any order of the rows", {
  X <- read_lines(neuron, ending = "swc")
  expect_equal(whole_lengths(X), c(17, 2, 1, 7))
  expect_identical(marks(X), data.frame(tree = c(1L, 1L, 1L, 2L), type = c(3L, 3L, 4L, 2L), radius = c(1.5, 1, 0.5, 1)))
  withr::local_seed(1)
  for (k in 1:5) expect_identical(read_lines(sample(neuron), ending = "swc"), X)
})

test_that("a file gives what as_fibres() makes of its vertices, whether or not they need tidying", {
  for (last in c("3 3 3 4 12 1 2", "3 3 3 4 1 1 2", "3 3 5 5 1 1 2")) {
    for (window in list(NULL, cube(20), cube(2), square(9))) {
      nodes <- c("1 1 0 0 1 1 -1", "2 3 3 4 1 1 1", last)
      X <- read_lines(nodes, window = window, ending = "swc")
      marks(X) <- NULL
      X <- remake_fibres(group_fibres(X, NULL), neuron = NULL)
      expect_identical(X, suppressMessages(as_fibres(list(as.matrix(utils::read.table(text = nodes)[3:5])), window)))
    }
  }
})

test_that("the spelling of an SWC file does not matter", {
  X <- read_lines(neuron, ending = "swc")
  variants <- list(
    text_bytes(neuron, "UTF-16", "\r\n"), text_bytes(c("# \u00b5m", neuron), "CP1252", "\r"), gsub(" ", ",", neuron),
    gsub(" ", ", ", neuron), chartr(" .", ";,", neuron), paste0("\t", neuron, " 7 # more"), sub(" -1$", " 0", neuron),
    sub("^(\\d+)", "\\1.0", neuron), gzipped(text_bytes(neuron))
  )
  for (variant in variants) expect_identical(read_lines(variant, ending = "SWC"), X)
  expect_warning(expect_identical(read_lines(c("n type x y z r parent", neuron), ending = "swc"), X), "Skipped line 1")
})

test_that("a broken tree is refused with its line", {
  broken <- function(...) read_lines(c(neuron, ...), ending = "swc")
  expect_error(broken("30 3 0 0 0 1 29"), "line 8.*parent 29")
  expect_error(broken("5 3 0 0 0 1 1"), "line 8, expected a new id.*line 3")
  expect_error(broken("30 3 0 0 0 1 31", "31 3 1 0 0 1 30"), "line 8.*loop")
  expect_error(broken("30 3 0 0"), "line 8, expected 7 fields")
  expect_warning(broken("30 3 0 0 0 1 -1"), "no parent or child.*line 8")
})

tracks <- c(
  text_bytes(c("mrtrix tracks", "count: 1", "datatype: Float64BE", "file: . 60", "END")), raw(2),
  writeBin(c(0, 0, 0, 3, 4, 12, rep(NaN, 3), rep(Inf, 3)), raw(), endian = "big")
)

test_that("the first bytes of a file outweigh its ending, also through gzip", {
  for (X in list(read_lines(tracks, ending = "tck"), read_lines(gzipped(tracks), ending = "txt.gz"))) {
    expect_equal(whole_lengths(X), 13)
    expect_identical(unitname(X)$singular, "mm")
  }
})

test_that("a count in a header is checked against the size of the file", {
  header <- c("# vtk DataFile Version 3.0", "title", "ASCII", "DATASET POLYDATA")
  expect_error(read_lines(c(header, "POINTS 99999999999 float", "0 0 0")), "line 5.*only 7 more bytes")
  expect_error(read_lines(utils::head(tracks, -30), ending = "tck"), "[.]tck\": at byte offset 126.*cut short")
})

test_that("a file past the limit is refused, packed or not", {
  withr::local_options(fibrestat.max_file_bytes = 1000)
  text <- text_bytes(rep("0 0 1 1", 500))
  expect_error(read_lines(text), "max_file_bytes", class = "fibrestat_error_limit")
  expect_error(read_lines(gzipped(text)), "unpacks to more than 1000", class = "fibrestat_error_limit")
})

test_that("a wrong file or argument is named, with a remedy", {
  expect_error(read_fibres("50%d%s.csv"), "\"50%d%s.csv\": there is no such file", fixed = TRUE)
  expect_error(read_fibres(withr::local_tempdir()), "folder")
  expect_error(read_fibres(3), "`file` must be a single string")
  expect_error(read_lines(raw()), "empty")
  expect_error(read_lines("a", ending = "dbf"), "Name the .shp")
  expect_error(read_lines(neuron, format = "nifti"), "`format` must be one of")
  expect_error(read_lines(neuron, windw = 1), "`windw`")
  expect_error(read_lines(neuron, window = "absent.shp"), "Check `window`")
})

test_that("damage to a file gives a pattern or one of the package's errors", {
  withr::local_seed(2)
  written <- vapply(c("csv", "vtk"), function(format) write_fibres(stored_pattern(), tempfile(), format), "")
  withr::defer(unlink(written))
  sources <- c(
    lapply(written, readBin, "raw", 1e4), csv = list(readBin(example_file("steel-fibres.csv"), "raw", 400)),
    txt = list(text_bytes(c("0 0 3 4 3 5", "1 1 1 3", "2 2 2 4"))), swc = list(text_bytes(neuron))
  )
  for (k in rep(seq_along(sources), 30)) {
    bytes <- sources[[k]]
    at <- sample(length(bytes), 3)
    others <- sample(c(bytes[1:50], as.raw(c(0, 200))), 3)
    bytes <- if (runif(1) < 0.3) bytes[seq_len(at[1])] else replace(bytes, at, others)
    ending <- names(sources)[k]
    outcome <- tryCatch(suppressWarnings(read_lines(bytes, ending = ending)), fibrestat_error = conditionMessage)
    expect_true(inherits(outcome, "fibres") || !grepl("fault of its own", outcome))
  }
})

test_that("a mesh divides into files, objects or connected pieces", {
  square <- c("v 0 0 0", "v 1 0 0", "v 1 1 0", "v 0 1 0", "f -4 -3 -2 -1")
  raised <- sub(" 0$", " 2", square)
  read <- function(...) suppressMessages(read_surfaces(...))
  objects <- scratch_file(c("o low", square, "o high", raised), "obj")
  pieces <- scratch_file(gzipped(text_bytes(c(square, raised))), "obj.gz")
  expect_identical(read(objects)$id, c("low", "high"))
  expect_identical(read(pieces)$owners, c(1L, 1L, 2L, 2L))
  expect_identical(read(objects, by = "file")$owners, rep(1L, 4))
  expect_identical(read(c(objects, pieces))$owners, rep(1:2, each = 4))
  expect_error(read(scratch_file(c(square, "f 1 2 9"), "obj")), "[.]obj\": at line 6.*\"9\"")
  expect_error(read_fibres(objects), "read_surfaces")
})

test_that("text and binary STL give the same surface", {
  corners <- list(c(0, 0, 0, 1, 0, 0, 0, 1, 0), c(1, 0, 0, 1, 1, 1, 0, 1, 0))
  as_text <- function(p) c("facet normal 0 0 0 outer loop", rbind("vertex", matrix(p, 3)), "endloop endfacet")
  as_binary <- function(p) c(writeBin(c(0, 0, 0, p), raw(), size = 4, endian = "little"), raw(2))
  binary <- c(charToRaw("solid"), raw(75), as.raw(c(2, 0, 0, 0)), unlist(lapply(corners, as_binary)))
  for (contents in list(c("solid s", unlist(lapply(corners, as_text)), "endsolid s"), binary)) {
    S <- read_surfaces(scratch_file(contents, "stl"), cube(1), by = "piece")
    expect_identical(c(t(as.data.frame(S)[c("x", "y", "z")])), unlist(corners))
    expect_identical(nrow(S$vertices), 4L)
  }
  expect_error(read_surfaces(scratch_file(binary[1:150], "stl")), "offset 80, expected a count of triangles")
})
