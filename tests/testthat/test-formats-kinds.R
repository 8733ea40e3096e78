# The samples were written by the formats' own libraries: see formats-samples/write-samples.py.

two_lines <- cbind(x = c(0, 3, 3, 1, 2), y = c(0, 4, 4, 1, 3), z = c(0, 0, 12, 1, 3.5))
in_space <- c(
  "text.vtp", "binary.vtp", "binary-zlib.vtp", "appended-zlib.vtp", "raw.vtp", "raw-lz4.vtp", "grid.vtu", "bytes.vtk",
  "stored.trx", "deflated.trx", "little.am", "big.am", "graph.xml"
)
sample_bytes <- function(name) readBin(sample_file(name), "raw", 1e5)

test_that("every format gives the same lines and marks, also under a wrong name", {
  for (name in in_space) {
    X <- read_quietly(sample_file(name))
    expect_identical(X$vertices, two_lines, label = name)
    expect_identical(marks(X)$fa, c(3, 1.5), label = name)
    expect_identical(read_lines(sample_bytes(name), ending = "dat"), X, label = name)
  }
  expect_identical(marks(read_quietly(sample_file("bytes.vtk")))$label, c(51L, 200L))
})

test_that("a TRX file may be a folder", {
  folder <- withr::local_tempdir()
  utils::unzip(sample_file("stored.trx"), exdir = folder)
  expect_identical(read_quietly(folder), read_quietly(sample_file("stored.trx")))
})

test_that("a workbook may hold a spatial graph, a chart and failed formulae", {
  skip_if_not_installed("readxl")
  for (sheet in list(NULL, "Segments")) {
    expect_identical(read_quietly(sample_file("graph.xlsx"), sheet = sheet)$vertices, two_lines)
  }
  expect_warning(X <- read_quietly(sample_file("chart.xlsx")), "#DIV/0!")
  expect_equal(whole_lengths(X), c(5, 7))
  expect_identical(marks(X)$ratio, c(0.5, NA))
  expect_error(read_quietly(sample_file("far-cell.xlsx")), "scattered", class = "fibrestat_error_limit")
})

test_that("a Neurolucida file gives its trees as groups, but a table may also end in .asc", {
  X <- read_quietly(sample_file("cell.asc"))
  expect_equal(whole_lengths(X), c(5, 8, 12, 1, 2, 7))
  expect_identical(X$group, c(1L, 1L, 1L, 1L, 1L, 2L))
  expect_equal(whole_lengths(read_lines(c("id x y", "1 0 0", "1 3 4"), ending = "asc")), 5)
})

test_that("ROIs and drawings are planar, and the advice turns them upright", {
  expect_warning(X <- read_quietly(sample_file("RoiSet.zip")), "not lines: 1")
  expect_equal(whole_lengths(X), c(5, 11, 5))
  expect_identical(unitname(X)$singular, "px")
  file <- scratch_file("<svg viewBox='0 0 20 10'><path d='M1 1l3 4'/></svg>", "svg")
  advice <- grep("affine", capture_messages(X <- read_fibres(file)), value = TRUE)
  upright <- eval(str2lang(sub(".*(affine.*[)])[.]\n", "\\1", advice)))
  expect_equal(upright$vertices, cbind(x = c(1, 4), y = c(9, 5)))
})

test_that("an SWC section ends with its compartment, and an offset is applied", {
  nodes <- c("# OFFSET 100 200 300", "1 3 0 0 0 1 -1", "2 3 3 4 0 1 1", "3 2 3 4 12 1 2")
  X <- read_lines(nodes, ending = "swc")
  expect_equal(stats::setNames(whole_lengths(X), marks(X)$type), c(`3` = 5, `2` = 12))
  expect_equal(X$vertices[1, ], c(x = 100, y = 200, z = 300))
})

test_that("a stray line of an OBJ file is skipped with a warning", {
  lines <- c("Exported lines", "v 0 0 0", "v 3 4 12", "l 1 2")
  expect_warning(expect_equal(whole_lengths(read_lines(lines, ending = "obj")), 13), "line 1")
})

test_that("a reader gives one warning, with all that its checks find", {
  edges <- c("Exported", paste("v", 0:9, (0:9)^2, 0:9), paste("l", c(1:9, 1), c(2:10, 2)))
  warnings <- capture_warnings(X <- read_lines(edges, ending = "obj"))
  expect_length(warnings, 1)
  expect_match(warnings, "no statements.*unique[(]X[)].*join_fibres[(]X[)]")
  expect_identical(nfibres(join_fibres(unique(X))), 1L)
  expect_no_warning(without_checks(read_lines(edges[-1], ending = "obj")))
})

test_that("what unpacks from an archive or from XML counts towards the limit", {
  withr::local_options(fibrestat.max_file_bytes = 7000)
  arcs <- paste0("<svg><path d='M0 0", strrep("a9 9 0 111 0", 20), "'/></svg>")
  expect_error(read_lines(arcs, ending = "svg"), "max_file_bytes", class = "fibrestat_error_limit")
  skip_if_not_installed("readxl")
  expect_error(read_quietly(sample_file("graph.xlsx")), "max_file_bytes", class = "fibrestat_error_limit")
})

test_that("a cut or corrupted file gives a pattern, or an error that names it and no idle remedy", {
  withr::local_seed(3)
  names <- c(in_space, "RoiSet.zip", "spline.roi", "drawing.svg", "cell.asc")
  for (name in rep(c(names, if (requireNamespace("readxl", quietly = TRUE)) "graph.xlsx"), 6)) {
    bytes <- sample_bytes(name)
    at <- sample(length(bytes), 2)
    bytes <- if (runif(1) < 0.4) bytes[seq_len(at[1])] else replace(bytes, at, as.raw(sample(0:255, 2)))
    ending <- tools::file_ext(name)
    outcome <- tryCatch(suppressWarnings(read_lines(bytes, ending = ending)), fibrestat_error = conditionMessage)
    if (is.character(outcome)) {
      expect_match(
        outcome, paste0("^Cannot read .*[.]", ending, "\": (?!.*(fault of its own|skip_damaged))"), perl = TRUE
      )
    } else {
      expect_true(all(is.finite(outcome$vertices)))
    }
  }
})

test_that("a skeleton graph of Amira gives the sections of its tree", {
  X <- read_lines(ending = "am", c(
    "# AmiraMesh 3D ASCII 2.0", "nVertices 5", "nEdges 8", "Vertices { float[3] Coordinates } @1",
    "Vertices { int NeighbourCount } @2", "EdgeData { int NeighbourList } @3",
    "@1", "0 0 0 3 4 0 3 4 12 3 6 12 4 4 12", "@2", "1 2 3 1 1", "@3", "1 0 2 1 3 4 2 2"
  ))
  expect_equal(whole_lengths(X), c(17, 2, 1))
  expect_identical(X$group, rep(1L, 3))
})
