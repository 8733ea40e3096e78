# tools/check-exports.R has other programs read these files.

test_that("volumes of every type read back with their values and their place", {
  folder <- withr::local_tempdir()
  values <- list(as.raw(1:24), 1:24 * 1000L, -11:12 * 100L, -11:12 * 100000L, c(NA, 2:24 / 4), sqrt(1:24))
  for (ending in c("tif", "mhd", "mha", "nrrd")) {
    for (own in values) {
      V <- new_volume(array(own, 2:4), c(0.3, 0.07, 1.1), c(5, -2, 0.5), "micron")
      back <- read_volume(write_volume(V, file.path(folder, paste0("v.", ending))))
      expect_equal(as.array(back), as.array(V))
      expect_equal(window_ranges(back$window), window_ranges(V$window))
    }
    expect_identical(unit_metres(unitname(back)), if (startsWith(ending, "m")) NA_real_ else 1e-6)
  }
  expect_setequal(
    list.files(folder, all.files = TRUE, no.. = TRUE), paste0("v.", c("tif", "mhd", "raw", "mha", "nrrd"))
  )
  V$world <- list(mat = diag(3)[, c(2, 3, 1)], vec = 1:3)
  expect_equal(volume_place(read_volume(write_volume(V, file.path(folder, "t.nrrd")))), volume_place(V))
  expect_warning(write_volume(V, file.path(folder, "t.tif")), "turn of the axes")
  expect_error(write_volume(V, file.path(folder, "v.png")), "must end in")
  expect_error(write_volume(V, file.path(folder, "v.tif"), phases = TRUE), "without noise")
})

rods <- rod_model(length = 4, diameter = 1, fraction = 0.2)
cell <- simulate(rods, seed = 1, window = box3(c(0, 6)), periodic = TRUE)[[1]]

test_that("a drawn cell is written as phases that hold its content, or as it is", {
  file <- withr::local_tempfile(fileext = ".tif")
  V <- digitise_fibres(cell, 0.1)
  expect_message(write_volume(V, file), "1 in the fibres")
  expect_equal(mean(as.array(read_volume(file))), intensity(cell) * pi / 4, tolerance = 0.01)
  expect_identical(as.array(read_volume(write_volume(V, file, phases = FALSE))), as.array(V))
})

test_that("cylinders are whole, and PorePy's segments are clipped", {
  file <- withr::local_tempfile(fileext = ".csv")
  table <- read.csv(write_fibres(cell, file, "cylinders"))
  expect_identical(unname(as.matrix(table[c("x1", "y1", "z1")])), unname(cell$vertices[c(FALSE, TRUE), ]))
  expect_equal(table[c("diameter", "rod")], marks(cell))
  bent <- as_fibres(list(cbind(c(-1, 1, 1), c(1, 1, 3))), square(2))
  expect_identical(
    readLines(write_fibres(bent, file, "porepy")), c("FID,START_X,START_Y,END_X,END_Y", "1,0,1,1,1", "1,1,1,1,2")
  )
  expect_error(write_fibres(bent, file, "cylinders"), "need a thickness")
  expect_error(write_fibres(cell, file, "porepy"), "only in the plane")
})

test_that("a Gmsh file has the window and each cylinder, and leaves map coordinates", {
  file <- withr::local_tempfile(fileext = ".geo")
  X <- as_fibres(data.frame(x0 = 1, y0 = 1, z0 = 1, x1 = 4, y1 = 1, z1 = 2, diameter = 0.5), box3(c(0, 3)))
  wanted <- c("Box(1) = {0, 0, 0, 3, 3, 3};", "Cylinder(2) = {1, 1, 1, 3, 0, 1, 0.25};")
  expect_identical(setdiff(wanted, readLines(write_fibres(X, file))), character())
  expect_message(write_fibres(shift(X, c(5e5, 6e6, 0)), file), "shifted by")
  expect_identical(setdiff(wanted, readLines(file)), character())
})

test_that("the fibres of a Gmsh map take in the traces that divide it", {
  X <- as_fibres(list(cbind(c(0, 3), 1), cbind(1:2, 2)), square(3))
  lines <- readLines(write_fibres(X, withr::local_tempfile(fileext = ".geo")))
  wanted <- c(
    "fibres() = Curve{:}; fibres() -= Abs(CombinedBoundary{ Surface{matrix()}; });",
    'Physical Curve("fibres", 2) = {fibres()};'
  )
  expect_identical(intersect(lines, wanted), wanted)
})

test_that("the description of a written TIFF ends in one NUL, whether its length is odd or even", {
  file <- withr::local_tempfile(fileext = ".tif")
  for (unit in c("m", "mm")) {
    write_volume(as_volume(array(1:24, 2:4), 0.5, unitname = unit), file)
    bytes <- readBin(file, "raw", file.size(file))
    entry <- grepRaw(as.raw(c(14, 1, 2, 0)), bytes, fixed = TRUE)
    place <- readBin(bytes[entry + 4:11], "integer", 2, endian = "little")
    expect_identical(which(bytes[place[2] + seq_len(place[1])] == 0), place[1])
  }
})
