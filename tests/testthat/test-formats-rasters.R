# The samples were written by the formats' own libraries: see formats-samples/write-rasters.py.
rasters <- withr::local_tempdir()
utils::unzip(test_path("formats-samples", "rasters.zip"), exdir = rasters)
raster_file <- function(name) file.path(rasters, name)
quiet_volume <- function(name, ...) suppressMessages(read_volume(raster_file(name), ...))
quiet_picture <- function(name, ...) suppressMessages(read_picture(raster_file(name), ...))
numbered <- array(0:209, c(6, 5, 7))

test_that("a mask keeps its stored numbers, whatever a viewer would show", {
  skip_if_not_installed("tiff")
  skip_if_not_installed("png")
  for (name in list("bool.tif", "inverted.tif", "inverted-zstd.tif", sprintf("inverted-%d.png", 0:6))) {
    expect_equal(as.array(quiet_volume(name)), 255 * (numbered < 20), label = name[1])
  }
  expect_equal(volume(as_window(raster_file("inverted-0.png"))), 20)
})

test_that("signed numbers keep their sign under any compression", {
  skip_if_not_installed("tiff")
  for (name in c("int8-zstd.tif", "int16-zstd.tif")) expect_equal(as.array(quiet_volume(name)), numbered - 100)
})

test_that("tifffile's axes are followed, in any part of the volume", {
  for (name in c("XYZ.tif", "YXZ.tif", "YZX.tif", "ZYXC.tif")) {
    part <- quiet_volume(name, region = c(2, 5, 3, 5, 2, 7), channel = if (name == "ZYXC.tif") 2)
    expect_equal(as.array(part), numbered[2:5, 3:5, 2:7], label = name)
  }
  expect_error(quiet_volume("ZYXC.tif"), "2 channels")
  expect_equal(as.array(quiet_volume("planes.tif")), numbered[, , 1:3])
})

test_that("voxels and origins are in one unit", {
  corners <- list(imagej.tif = c(-2, 1, 0), units.ome.tif = c(0, 0, 0), units.nrrd = 1:3, mins.nrrd = 1:3)
  for (name in names(corners)) {
    V <- expect_no_warning(quiet_volume(name, unitname = "micron"))
    expect_equal(V$voxel, c(0.2, 0.25, 0.5), label = name)
    expect_equal(unname(window_ranges(V$window)[1, ]), corners[[name]], label = name)
  }
  expect_equal(quiet_volume("units.nrrd", voxel = c(200, 250, 500))$window$zrange, c(3000, 6500))
  expect_warning(V <- quiet_volume("pixdim.nii"), "pixdim was taken")
  expect_equal(V$voxel, c(0.2, 0.25, 0.5))
})

test_that("pictures have the shape of their pixels, and the scale of their microscope", {
  skip_if_not_installed("png")
  skip_if_not_installed("jpeg")
  for (name in c("oblong.tif", "oblong.png", "oblong.jpg")) expect_equal(quiet_picture(name)$pixel, 1:2, label = name)
  expect_equal(quiet_picture("fei.tif", unitname = "nm")$pixel, c(25, 50))
  expect_equal(quiet_picture("zeiss.tif", unitname = "nm")$pixel, c(25, 25))
})

test_that("a plane of MRC or NIfTI has its first row at the bottom", {
  for (name in c("plane.mrc", "plane.nii")) {
    expect_equal(rank(as.double(quiet_picture(name)$grey)), rank(t(numbered[, , 1])))
  }
})

test_that("numbers in the names of slices count on after a dot, unless they are decimals", {
  skip_if_not_installed("png")
  for (numbers in list(paste0("1.", 7:12), paste0("2.", c(8, 9, 11, 12, 13)), (1:6) / 4, 1 + (8:13) / 10)) {
    folder <- withr::local_tempdir()
    for (k in seq_along(numbers)) {
      png::writePNG(matrix(k / 255, 2, 2), file.path(folder, paste0("s", numbers[k], ".png")))
    }
    found <- as.array(suppressWarnings(suppressMessages(read_volume(folder))))[1, 1, ]
    expect_equal(found[!is.na(found)], seq_along(numbers))
  }
})

# Where the voxels' centres lie by the affine map of the samples.
in_world <- function(cells) {
  turn <- rbind(c(-2 * cospi(1 / 6), -1.5, 0), c(-1, 3 * cospi(1 / 6), 0), c(0, 0, 4))
  t(turn %*% t(cells) + c(40, -20, 7))
}

test_that("a mask of any format holds its own tractogram", {
  cells <- arrayInd(1:210, dim(numbered)) - 1
  sticks <- lapply(1:210, function(k) in_world(rbind(cells[k, ] - c(0.25, 0, 0), cells[k, ] + c(0.25, 0, 0))))
  tracts <- write_fibres(suppressMessages(as_fibres(sticks)), withr::local_tempfile(fileext = ".tck"))
  for (name in c("sform.nii.gz", "qform.nii", "lps.nrrd", "lps.mha")) {
    X <- read_quietly(tracts, window = raster_file(name))
    expect_equal(volume(domain(X)), 20 * 24, tolerance = 1e-5)
    expect_equal(fibre_lengths(X), c(numbered < 20) + 0, tolerance = 1e-4, label = name)
  }
  V <- quiet_volume("sform.nii.gz")
  expect_equal(
    c(V$world$mat %*% (c(2.5, 1.5, 0.5) * V$voxel) + V$world$vec), c(in_world(t(c(2, 1, 0)))), tolerance = 1e-6
  )
  own <- window_for_volume(raster_file("sform.nii.gz"), V)
  expect_equal(unname(window_ranges(own)), rbind(0, c(12, 12, 4)), tolerance = 1e-5)
})

test_that("the traces of a map lie in place, however its pixels run", {
  skip_if_not_installed("sf")
  skip_if_not_installed("png")
  for (name in c("north.tif", "point.tif", "south.tif", "sideways.tif", "turned.tif", "world.png")) {
    X <- traced(raster_file(name))
    # The line fades over 1.5 beyond its ends.
    expect_lt(end_errors(X, cbind(500010, 6700010), cbind(500030, 6700020)), 1.5, label = name)
    off_line <- ((X$vertices[, 1] - 500010) - 2 * (X$vertices[, 2] - 6700010)) / sqrt(5)
    expect_lt(abs(mean(off_line)), 0.1, label = name)
    expect_true(sf::st_crs(sf::st_as_sf(X)) == sf::st_crs(32633), label = name)
  }
  expect_equal(mean(is.na(quiet_picture("north.tif")$grey)), 4 / 64)
  X <- traced(raster_file("degrees.tif"))
  expect_equal(fibre_lengths(X), fibre_lengths(traced(raster_file("point.tif"))), tolerance = 0.01)
  middle <- colMeans(sf::st_coordinates(sf::st_transform(sf::st_as_sf(X), 4326)))[1:2]
  expect_lt(max(abs(middle - c(15 + 20 / 55800, 60 - 15 / 111412))), 3e-5)
  expect_null(attr(suppressMessages(read_image(raster_file("north.tif"), pixel = 1)), "crs"))
})

test_that("a damaged header gives a picture, a volume or an error that names the file", {
  withr::local_seed(1)
  names <- c("north.tif", "turned.tif", "fei.tif", "zeiss.tif", "XYZ.tif", "imagej.tif", "qform.nii", "lps.nrrd")
  for (name in rep(names, 12)) {
    bytes <- readBin(raster_file(name), "raw", 1e5)
    at <- sample(min(length(bytes), 420), 3)
    bytes <- if (runif(1) < 0.25) bytes[seq_len(at[1])] else replace(bytes, at, as.raw(sample(0:255, 3)))
    read <- if (match(name, names) <= 4) read_picture else read_volume
    outcome <- tryCatch(
      suppressWarnings(suppressMessages(read(scratch_file(bytes, tools::file_ext(name))))),
      fibrestat_error = function(error) NULL
    )
    expect_true(is.null(outcome) || length(outcome$grey %||% outcome$values) > 0)
  }
  world <- scratch_file(readBin(raster_file("oblong.tif"), "raw", 1e5), "tif")
  writeLines(c("1", "0", "0", "-1", "5"), withr::local_file(sibling(world, "tfw")))
  expect_error(read_picture(world), "six numbers")
})
