truth <- simulate(rod_model(2.5e-4, 35, 4.5), seed = 1, window = box3(c(0, 150), c(0, 110), c(0, 70)))[[1]]
V <- withr::with_seed(1, digitise_fibres(truth, pixel = 1, width = 4, noise = 0.08))
file <- withr::local_tempfile(fileext = ".raw")
writeBin(c(V$values), file)
scan <- open_volume(file, voxel = 1, raw = list(size = dim(V$values), type = "uint8"))
whole <- quietly_traced(V)

test_that("a scan in one block is traced as in memory, and in many nearly so", {
  expect_identical(quietly_traced(scan)$vertices, whole$vertices)
  blocks <- quietly_traced(scan, block = 50)
  expect_gt(nfibres(whole), 300)
  expect_gte(share_matched(whole, blocks, 3), 0.97)
  expect_equal(sum(fibre_lengths(blocks)), sum(fibre_lengths(whole)), tolerance = 0.005)
  expect_equal(blocks$tracing$explained, whole$tracing$explained, tolerance = 0.01)
  expect_plots(blocks, over = scan)
})

test_that("two workers give the result of one process", {
  skip_on_cran()
  skip_if_not_installed("future")
  alone <- quietly_traced(scan, block = c(75, 55, 70))
  old <- future::plan(future::multisession, workers = 2)
  withr::defer(future::plan(old))
  expect_identical(quietly_traced(scan, block = c(75, 55, 70)), alone)
})

test_that("a missing slice cuts the fibres that cross it", {
  skip_if_not_installed("png")
  folder <- withr::local_tempdir()
  slice <- outer(1:24, 1:24, function(x, y) pnorm(2.5 - sqrt((x - 12)^2 + (y - 12)^2)))
  for (z in setdiff(1:50, 25:26)) png::writePNG(slice, file.path(folder, sprintf("rec%03d.png", z)))
  expect_warning(gappy <- open_volume(folder, voxel = 1), "lacks slices 25, 26")
  X <- quietly_traced(gappy)
  expect_equal(fibre_lengths(X), c(24, 24), tolerance = 1e-3)
  expect_equal(marks(X)$censored, c(2, 2))
})

test_that("a scan prints, is read in part, and notices that its file has changed", {
  expect_output(print(scan), "Scan on disk of 150 x 110 x 70 voxels.*uint8")
  expect_identical(read_volume(scan, region = c(11, 20, 5, 9, 3, 4))$values, V$values[11:20, 5:9, 3:4])
  expect_error(trace_fibres(scan, block = 3), "`block`")
  expect_error(trace_fibres(V, block = 50), "`block` is for a scan on disk")
  writeBin(raw(5), file)
  expect_error(trace_fibres(scan), "gone or changed")
})

test_that("a specimen that is marked by NaN has the same window on disk as in memory", {
  rod <- as_fibres(list(rbind(c(20, 8, 8), c(170, 8, 8))), c(0, 201, 0, 16, 0, 16))
  values <- as.array(digitise_fibres(rod, pixel = 1, width = 4)) + 0
  values[188:201, , ] <- NaN
  file <- withr::local_tempfile(fileext = ".nrrd")
  header <- "NRRD0004\ntype: float\ndimension: 3\nsizes: 201 16 16\nendian: little\nencoding: raw\n\n"
  writeBin(c(charToRaw(header), writeBin(c(values), raw(), size = 4, endian = "little")), file)
  size <- function(read) volume(domain(suppressMessages(trace_fibres(read(file)))))
  expect_equal(c(size(open_volume), size(read_volume)), rep(187 * 16 * 16, 2))
})
