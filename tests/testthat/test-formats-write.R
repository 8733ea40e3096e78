has_sf <- requireNamespace("sf", quietly = TRUE)
endings <- c("csv", "csv.gz", "vtk", if (has_sf) c("gpkg", "geojson", "shp"))

written <- function(X, ending, frame = parent.frame()) {
  write_fibres(X, file.path(withr::local_tempdir(.local_envir = frame), paste0("pattern.", ending)))
}

# GDAL may round the last digit of a number in GeoJSON.
expect_round_trip <- function(X, formats = endings) {
  for (ending in formats) {
    expect_silent(Y <- read_fibres(written(X, ending)))
    expect_equal(Y, X, tolerance = if (ending == "geojson") 1e-14 else 0, label = ending)
    expect_identical(lapply(c(list(Y$id), mark_table(Y)), typeof), lapply(c(list(X$id), mark_table(X)), typeof))
  }
}

test_that("ids, parts, marks, orientation, unit and window read back from every format", {
  expect_round_trip(stored_pattern())
})

test_that("files of version 1 still read whole", {
  for (ending in c("csv", "vtk", if (has_sf) c("gpkg.gz", "geojson", "shp"))) {
    expect_equal(
      read_fibres(test_path("formats-files", paste0("version1.", ending))), stored_pattern(), tolerance = 1e-14
    )
  }
})

test_that("a flat 3D pattern, a bounding box, a vector of marks and ids out of order read back", {
  table <- data.frame(id = c(9, 9, 2.5, 2.5), x = c(0, 1, 2, 3) + 1e7, y = c(0, 1, 5, 3) * 1e-6, z = 0)
  X <- as_fibres(table, c(1e7, 1e7 + 3, 0, 1, -1, 1))
  marks(X) <- c(1e-20, 2e-20)
  expect_round_trip(X)
  expect_round_trip(suppressMessages(as_fibres(data.frame(id = 3:1, x0 = 1:3, y0 = 0, x1 = 5, y1 = 4))))
})

test_that("marks that are named like coordinates or ids stay marks", {
  X <- stored_pattern()
  names(X$marks) <- c("x0", "y0", "x1", "y1", "fibre_id", "id", "z", "part", "fibrestat", "=a b", "", "geometry", "x0")
  expect_round_trip(X)
})

test_that("an empty pattern keeps its window and the types of its marks", {
  expect_round_trip(stored_pattern()[integer()])
})

test_that("a mask, and a polygon too long for one cell, read back", {
  line <- list(cbind(seq(0, 0.5, 0.1), 0.1))
  expect_round_trip(as_fibres(line, as.mask(disc(), dimyx = c(20, 30))), c("csv", "vtk"))
  X <- as_fibres(line, disc(npoly = 2000))
  expect_round_trip(X)
  expect_lt(max(nchar(utils::read.csv(written(X, "csv"))$fibrestat)), 32767)
})

test_that("the coordinate system reads back, also one without a code", {
  skip_if_not(has_sf)
  for (crs in list(32633, "+proj=tmerc +lon_0=11.5 +ellps=GRS80 +units=ft")) {
    expect_round_trip(as_fibres(sf::st_as_sfc("LINESTRING(1 1,4 5)", crs = crs), square(9)))
  }
})

test_that("other programs see an ordinary table, whose text cannot be taken for anything else", {
  text <- c("=A1", "+1", "-1", "@a", "\t=1", "007", "1-2", "SEPT2", "true", "steel")
  X <- as_fibres(data.frame(x0 = 1:10, y0 = 0, x1 = 1:10, y1 = 1, text, size = -1.5), square(10))
  table <- utils::read.csv(written(X, "csv"))
  expect_equal(table[1:3], as.data.frame(X))
  expect_identical(unique(table$text), c(paste0("'", text[-10]), "steel"))
  expect_identical(unique(table$size), -1.5)
  expect_round_trip(X, "csv")
})

test_that("an edited file is read with a warning, and one from a newer version is refused", {
  X <- as_fibres(data.frame(x0 = 1:3, y0 = 0, x1 = 1:3, y1 = 1, n = 1:3), square(4))
  lines <- readLines(written(X, "csv"))
  expect_identical(read_lines(chartr(",", ";", lines)), X)
  expect_identical(read_lines(sub("&marks", "&future=1&marks", lines)), X)
  expect_warning(read_lines(lines[1:5]), "edited or cut short")
  expect_warning(read_lines(lines[-(2:3)]), "description .* is incomplete")
  expect_warning(Y <- read_lines(sub(",3,$", ",many,", lines)), "no longer fits")
  expect_identical(marks(Y)$n, c("1", "2", "many"))
  expect_error(read_lines(sub("fibrestat=1", "fibrestat=3", lines)), "newer fibrestat")
  expect_error(read_lines(sub("frame=0", "frame=x", lines)), "description .* is damaged")
})

test_that("the caller's window and orientation outweigh the stored ones", {
  X <- read_fibres(written(stored_pattern(), "csv"), square(20), oriented = FALSE)
  expect_equal(c(area(Window(X)), X$oriented), c(400, 0))
})

test_that("a write that fails leaves the old file, and nothing else", {
  file <- written(stored_pattern(), "csv")
  half <- function(path) {
    writeLines("id,x", path)
    stop("disk full")
  }
  expect_error(replace_files(file, half), "disk full")
  expect_identical(list.files(dirname(file), all.files = TRUE, no.. = TRUE), "pattern.csv")
  expect_equal(read_fibres(file), stored_pattern())
  expect_error(rename_all(c(file, "absent"), paste0(file, 1:2)), "could not be replaced")
  expect_true(file.exists(file))
})

test_that("a Shapefile replaces all the files of the old one", {
  skip_if_not(has_sf)
  file <- written(as_fibres(sf::st_as_sfc("LINESTRING(1 1,4 5)", crs = 32633), square(9)), "shp")
  expect_equal(read_fibres(write_fibres(stored_pattern(), file)), stored_pattern())
})

test_that("what cannot be written is refused, with a remedy", {
  X <- stored_pattern()
  expect_error(written(X, "trk"), "must end in .csv")
  expect_error(write_fibres(X, file.path(tempfile(), "a.csv")), "folder does not exist")
  X$marks$nested <- list(1, 2, 3)
  expect_error(written(X, "csv"), "\"nested\" is not a vector")
})
