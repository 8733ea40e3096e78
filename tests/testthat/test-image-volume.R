levels <- array((1:210 * 37L) %% 256L, c(7, 5, 6))

pages <- function(values, top) lapply(seq_len(dim(values)[3]), function(z) t(values[, , z] + 0.01) / (top + 0.01))

mhd <- function(folder, type, data, ..., size = "7 5 6") {
  file <- file.path(folder, "scan.mhd")
  writeLines(c(paste("DimSize =", size), paste("ElementType =", type), ..., "ElementDataFile = a b.raw"), file)
  writeBin(data, file.path(folder, "a b.raw"))
  file
}

test_that("a stack keeps its values, with columns as x, in the smallest type", {
  skip_if_not_installed("tiff")
  file <- withr::local_tempfile(fileext = ".tif")
  tiff::writeTIFF(pages(levels, 255), file)
  V <- read_volume(file, c(1, 2, 3), unitname = "mm")
  expect_type(V$values, "raw")
  expect_identical(as.array(V), levels)
  expect_equal(volume(domain(V)), 210 * 6)
  expect_output(print(V), "7 x 5 x 6 voxels, each 1 x 2 x 3 mm")
  tiff::writeTIFF(pages(levels * 200, 65535), file, bits.per.sample = 16L)
  part <- read_volume(file, 2, region = c(2, 4, 1, 5, 3, 6))
  expect_identical(part$values, levels[2:4, , 3:6] * 200L)
  expect_equal(unlist(as.data.frame(part)[1, ]), c(x = 3, y = 1, z = 5, value = 200 * levels[2, 1, 3]))
  expect_error(read_volume(file, 1, region = c(1, 8, 1, 5, 1, 6)), "`region`")
  expect_error(read_image(file), "read_volume")
})

test_that("the slices of a folder are sorted by number, and an odd one is named", {
  skip_if_not_installed("png")
  folder <- withr::local_tempdir()
  Map(png::writePNG, pages(levels, 255), file.path(folder, paste0("s", c(1, 2, 9, 10, 11, 100), ".png")))
  expect_warning(expect_message(V <- read_volume(folder), "in voxels"), "numbers of the slices jump")
  expect_identical(as.array(V), levels)
  png::writePNG(diag(3), file.path(folder, "preview.png"))
  expect_error(read_volume(folder, 1), "preview.png")
})

test_that("a MetaImage is read in any type, byte order and packing, with its spacing and offset", {
  folder <- withr::local_tempdir()
  shorts <- writeBin(c(levels) - 100L, raw(), size = 2, endian = "big")
  file <- mhd(folder, "MET_SHORT", shorts, "ElementByteOrderMSB = True", "ElementSpacing = 1 2 4", "Offset = 9 9 9")
  V <- read_volume(file)
  expect_identical(V$values, levels - 100L)
  expect_equal(domain(V)$zrange, c(7, 31))
  file <- mhd(folder, "MET_FLOAT", c(as.raw(1:9), writeBin(c(levels) / 4, raw(), 4)), "HeaderSize = -1")
  expect_identical(read_volume(file, 1, c(1, 7, 1, 5, 4, 5))$values, levels[, , 4:5] / 4)
  packed <- memCompress(as.raw(levels), "gzip")
  expect_identical(as.array(read_volume(mhd(folder, "MET_UCHAR", packed, "CompressedData = True"), 1)), levels)
  single <- file.path(folder, "scan.mha")
  header <- "DimSize = 7 5 6\r\nElementType = MET_UCHAR\r\nElementDataFile = LOCAL\r\n"
  writeBin(c(charToRaw(header), as.raw(levels)), single)
  expect_identical(as.array(read_volume(single, 1)), levels)
  expect_error(read_volume(mhd(folder, "MET_UCHAR", packed[1:40], "CompressedData = True"), 1), "do not fill")
  expect_error(read_volume(mhd(folder, "MET_SHORT", as.raw(levels)), 1), "shorter")
  expect_error(read_volume(mhd(folder, "MET_BIT", as.raw(levels)), 1), "ElementType")
})

test_that("a volume too large for memory is refused before it is read", {
  folder <- withr::local_tempdir()
  expect_error(read_volume(mhd(folder, "MET_UCHAR", raw(1), size = "9000 9000 9000"), 1), "its data are shorter")
  withr::local_options(fibrestat.memory = 1e-7)
  expect_error(read_volume(mhd(folder, "MET_UCHAR", as.raw(levels)), 1), "`region`", class = "fibrestat_error_limit")
})

test_that("a simulated scan holds the volume of its wire, and plots with the wire over it", {
  wire <- as_fibres(list(rbind(c(1, 1, 1), c(5, 4, 1))), c(0, 6, 0, 5, 0, 2))
  V <- digitise_fibres(wire, c(0.1, 0.1, 0.05), width = 0.8)
  expect_equal(sum(as.array(V) - 64) / 128 * prod(V$voxel), 5 * pi * 0.4^2, tolerance = 0.02)
  expect_plots(V, wire)
  expect_plots(V, wire, slice = 10:20, axis = "x")
  expect_error(plot(V, slice = 41), "`slice`")
})
