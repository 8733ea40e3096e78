formats <- c("csv", "vtk", if (requireNamespace("sf", quietly = TRUE)) c("gpkg", "geojson", "shp"))

read_back <- function(X, format) {
  read_fibres(write_fibres(X, file.path(withr::local_tempdir(), paste0("pattern.", format))))
}

test_that("every solid, and groups, read back from every format", {
  for (X in stored_solid_patterns()) {
    for (format in formats) expect_equal(without_checks(read_back(X, format)), X, tolerance = 1e-14, label = format)
  }
})

test_that("files of version 2 still read whole", {
  patterns <- stored_solid_patterns()
  for (name in names(patterns)) {
    file <- list.files(test_path("formats-files"), paste0("^version2-", name, "[.]"), full.names = TRUE)
    expect_equal(without_checks(read_fibres(file)), patterns[[name]], tolerance = 1e-14)
  }
})

test_that("a mask too large for a cell of a spreadsheet reads back", {
  X <- as_fibres(list(rbind(c(4, 4, 4), c(5, 6, 7))), voxel_ball(150))
  for (format in formats) expect_equal(read_back(X, format), X, tolerance = 1e-14)
})

test_that("groups read back beside any marks, and their loss is announced", {
  X <- as_fibres(data.frame(x0 = 1:3, y0 = 0, x1 = 1:3, y1 = 1), square(4))
  X$group <- c(7L, 2L, 7L)
  for (value in list(NULL, c(0.5, 1, 2), data.frame(group = c("a", "b", "c")))) {
    marks(X) <- value
    for (format in formats) expect_identical(read_back(X, format), X)
  }
  expect_identical(read_back(X[integer()], "csv"), X[integer()])
  lines <- readLines(write_fibres(X, withr::local_tempfile(fileext = ".csv")))
  expect_warning(Y <- read_lines(sub(",b,2,", ",b,,", lines)), "groups are lost")
  expect_null(Y$group)
})

test_that("a file has the lowest version that holds it, and a damaged solid is refused", {
  lines <- function(X) readLines(write_fibres(X, withr::local_tempfile(fileext = ".csv")))
  expect_match(lines(stored_pattern()), "fibrestat=1&", all = FALSE)
  patterns <- stored_solid_patterns()
  expect_match(lines(patterns$ball)[2], "fibrestat=2&")
  damage <- list(
    ball = c("radius=", "radius=-"), cylinder = c("solid=cylinder", "solid=cone"), prism = c("&heights", "&lost"),
    mask = c("runs=0", "runs=7"), mesh = c("faces=", "faces=9"), turned = c("axes=", "axes=1")
  )
  for (name in names(damage)) {
    expect_error(read_lines(sub(damage[[name]][1], damage[[name]][2], lines(patterns[[name]]))), "is damaged")
  }
})
