line <- list(rbind(c(1, 11), c(2, 12)))

test_that("limits with names may come in any order and shape", {
  withr::local_seed(1)
  limits <- c(xmin = 0, xmax = 4, ymin = 10, ymax = 13)
  forms <- list(
    sample(limits), rev(limits), as.list(limits[c(1, 3, 2, 4)]), as.data.frame(as.list(rev(limits))),
    c(minx = 0, miny = 10, maxx = 4, maxy = 13), c(x0 = 0, y0 = 10, x1 = 4, y1 = 13), list(y = c(10, 13), x = c(0, 4)),
    c(left = 0, bottom = 10, right = 4, top = 13), c(left = 0, top = 10, right = 4, bottom = 13),
    list(xrange = c(0, 4), yrange = c(10, 13)), rbind(x = c(min = 0, max = 4), y = c(10, 13)),
    c(X_Min = 0, Y_Min = 10, X_Max = 4, Y_Max = 13), data.frame(y = c(10, 13), x = c(0, 4))
  )
  for (form in forms) {
    expect_equal(Window(as_fibres(line, form)), owin(c(0, 4), c(10, 13)))
    expect_equal(Window(read_lines(c("x0,y0,x1,y1", "1,11,2,12"), form)), owin(c(0, 4), c(10, 13)))
  }
  X <- as_fibres(list(cbind(line[[1]], 21)), sample(c(limits, zmin = 20, zmax = 25)))
  expect_equal(domain(X), box3(c(0, 4), c(10, 13), c(20, 25)))
  expect_error(as_fibres(line, c(xmin = 0, xmax = 4, ymin = 1, height = 13)), "two limits for each axis")
  expect_error(as_fibres(line, c(xmax = 0, xmin = 4, ymin = 10, ymax = 13)), "`window`")
})

test_that("a bounding box of sf keeps its order, its unit and its coordinate system", {
  skip_if_not_installed("sf")
  shape <- sf::st_sfc(sf::st_linestring(rbind(c(4e5, 5e6), c(400030, 5000040))), crs = 32632)
  for (x in list(shape, sf::st_set_crs(shape, NA))) expect_equal(area(Window(as_fibres(x, sf::st_bbox(x)))), 1200)
  expect_identical(unitname(as_fibres(list(shape[[1]][, ]), sf::st_bbox(shape)))$singular, "metre")
  expect_message(X <- as_fibres(shape, sf::st_bbox(sf::st_transform(shape, 4326))), "reprojected")
  expect_equal(fibre_lengths(X), 50, tolerance = 1e-6)
  expect_equal(area(Window(X)), 1200, tolerance = 0.02)
})

test_that("polygons with arcs have the area of their circles", {
  skip_if_not_installed("sf")
  disc <- "CIRCULARSTRING(-20 0, 0 20, 20 0, 0 -20, -20 0)"
  shapes <- c(
    paste0("CURVEPOLYGON(", disc, ")"), paste0("CURVEPOLYGON(", disc, ", CIRCULARSTRING(-2 0, 2 0, -2 0))"),
    "CURVEPOLYGON(COMPOUNDCURVE(CIRCULARSTRING(-20 0, 0 20, 20 0), (20 0, -20 0)))",
    paste0("MULTISURFACE(CURVEPOLYGON(", disc, "), ((30 0, 40 0, 40 10, 30 0)))")
  )
  areas <- vapply(shapes, function(text) area(Window(as_fibres(line, sf::st_as_sfc(text)))), 0, USE.NAMES = FALSE)
  expect_equal(areas, c(400 * pi, 396 * pi, 200 * pi, 400 * pi + 50), tolerance = 1e-4)
  file <- withr::local_tempfile(fileext = ".gpkg")
  suppressMessages(sf::st_write(sf::st_as_sfc(shapes[1], crs = 32632), file, quiet = TRUE))
  expect_equal(area(Window(read_lines(c("x0,y0,x1,y1", "1,11,2,12"), file))), 400 * pi, tolerance = 1e-4)
})

test_that("a reader takes its window from the file of a mask or of a mesh", {
  faces <- c("f 1 3 2", "f 1 2 4", "f 2 3 4", "f 3 1 4")
  mesh <- scratch_file(c("v 0 0 0", "v 6 0 0", "v 0 6 0", "v 0 0 6", faces), "obj")
  header <- c(
    "NDims = 3", "DimSize = 3 3 4", "ElementSpacing = 2 2 1", "ElementType = MET_UCHAR", "ElementDataFile = LOCAL"
  )
  mask <- scratch_file(c(text_bytes(header), as.raw(rep(1:0, c(27, 9)))), "mha")
  tables <- list(csv = c("id,x,y,z", "1,1,1,1", "1,1,1,9"), swc = c("1 3 1 1 1 1 -1", "2 3 1 1 9 1 1"))
  for (ending in names(tables)) {
    X <- read_lines(tables[[ending]], mesh, ending = ending)
    expect_equal(c(volume(domain(X)), fibre_lengths(X)), c(36, 3))
    Y <- read_lines(tables[[ending]], mask, ending = ending)
    expect_equal(domain(Y), suppressMessages(mask_window(mask)))
    expect_equal(volume(domain(Y)), 108)
  }
})

test_that("the bytes of a file are those that R reads, whatever its size", {
  file <- withr::local_tempfile()
  for (size in c(0, 1, 2^24 + 5)) {
    writeBin(rep_len(as.raw(0:250), size), file)
    expect_true(identical(file_bytes(file), readBin(file, "raw", size + 1)))
  }
  expect_error(
    core(rs_file_bytes(native_path(file), size + 1, new_job("Reading"))), "became shorter",
    class = "fibrestat_error_file"
  )
})
