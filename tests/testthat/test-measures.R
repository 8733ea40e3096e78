# Two sets of unequal size and length, of which the window cuts some.
two_sets <- function(unit = "mm") {
  along_x <- lapply(1:40, function(k) cbind(c(1, 3) + k %% 7 * 8, k + c(0, 0.01 * (k %% 3))))
  along_y <- lapply(1:25, function(k) cbind(10 + k + c(0, 0.01 * (k %% 3)), c(1, 6) + k %% 5 * 9))
  as_fibres(c(along_x, along_y), square(50, unitname = unit))
}

marked <- function(X, ...) `marks<-`(X, value = list2DF(lapply(list(...), rep_len, length(X))))

test_that("a name gives what its values give, in every argument that takes a value for each fibre", {
  withr::local_options(fibrestat.checks = FALSE)
  X <- marked(two_sets(), Radius = rep_len(c(0.01, 0.03, 0.02), 65))
  classes <- list(
    function(by) intensity(X, by = by), function(by) mean(length_cdf(X, by = by)),
    function(by) group_fibres(X, by)$group, function(by) lengths(split(X, by)),
    function(by) chart(X, colour = by)$layers, function(by) Kfibre_cross(X, by = by, r = 5)$est,
    function(by) abutments(fibre_network(X), by), function(by) as_grains(X, feature = by)$feature
  )
  for (use in classes) suppressMessages(expect_equal(use("set"), use(direction_sets(X))))
  numbers <- list(
    function(by) intensity(X, weights = by), function(by) Kfibre(X, r = 5, weights = by)$est,
    function(by) density(X, 5, weights = by)$v, function(by) pixellate(X, weights = by)$v,
    function(by) as_grains(X, weight = by)$weight, function(by) null_model(X, diameter = by)$diameter,
    function(by) mark_correlation(X, by, r = 5)$est, function(by) marks(cut(X, by, 2))
  )
  for (use in numbers) {
    expect_equal(use("diameter"), use(2 * marks(X)$Radius))
    expect_equal(use("y0"), use(X$vertices[c(TRUE, FALSE), "y"]))
    expect_error(use("girth"), "\"girth\". The names are Radius, id, set, length")
  }
  expect_identical(subset(X, diameter > 0.05)$id, which(marks(X)$Radius == 0.03))
})

test_that("intensity() gives the length per area of each class", {
  X <- marked(two_sets(), kind = rep(c("a", NA), c(40, 25)))
  expect_equal(intensity(X, by = "kind"), c(a = 35 * 2 + 5, `NA` = 125) / 2500, tolerance = 1e-4)
  expect_equal(intensity(X, weights = 2), 2 * intensity(X))
})

test_that("thickness is found under its usual names, in the pattern's unit", {
  found <- function(...) marked_diameters(marked(two_sets(), ...))[1]
  expect_equal(found(Diameter = 2), 2)
  expect_equal(found(`Fiber diameter (um)` = 200), 0.2)
  expect_equal(found(diam_cm = 0.3), 3)
  expect_equal(found(width = 5, radius = 2), 4)
  expect_equal(found(mean.thickness = 5), 5)
  for (name in c("diameter_ratio", "Width (class)", "Diameter [px]", "pore diameter", "radiation")) {
    expect_null(do.call(found, stats::setNames(list(1), name)), label = name)
  }
  expect_null(marked_diameters(remake_fibres(marked(two_sets(), width = 3), crs = "a map")))
})

test_that("a thickness that was left unset is none, and thin trees may pass through each other", {
  X <- simulate(segment_model(60, 0.2), seed = 1)[[1]]
  marks(X) <- data.frame(thickness = rep_len(c(0.01, -1e33, NA), nfibres(X)))
  expect_null(null_model(X)$diameter)
  marks(X) <- data.frame(radius = rep(0.001, nfibres(X)))
  expect_equal(unique(null_model(X)$diameter), 0.002)
  trees <- group_fibres(X, by = seq_len(nfibres(X)) %/% 2)
  expect_null(suppressWarnings(null_model(trees))$diameter)
  expect_equal(unique(suppressWarnings(null_model(trees, diameter = 0.002))$diameter), 0.002)
})

test_that("a change of unit converts each size by its power, and leaves what states its own unit true", {
  X <- marked(
    two_sets(),
    Diameter = 0.4, CurvedLength = 3, SurfaceArea = 5, volume = 7, curvature = 2, age = 9, wavelength = 500,
    `Throw [m]` = 1, `Area (%)` = 50, `Volume [mm^3]` = 4, length_ratio = 1.1
  )
  expect_message(Y <- rescale(X, 10, "cm"), '"Diameter", "CurvedLength", "SurfaceArea", "volume", "curvature" too')
  factors <- function(Y) unname(unlist(marks(Y)[1, ] / marks(X)[1, ]))
  expect_equal(factors(Y), c(0.1, 0.1, 0.01, 0.001, 10, 1, 1, 1, 1, 1, 1))
  expect_equal(factors(suppressMessages(scalardilate(X, 2))), c(2, 2, 4, 8, 0.5, 1, 1, 2, 1, 8, 1))
  turned <- 2 * rbind(c(0.6, -0.8), c(0.8, 0.6))
  expect_equal(factors(suppressMessages(affine(X, turned))), c(2, 2, 4, 8, 0.5, 1, 1, 2, 1, 8, 1))
  expect_identical(marks(rotate(shift(X, c(1, 2)), 0.3)), marks(X))

  stated <- marked(two_sets(), `Diameter [mm]` = 0.8)
  expect_equal(marked_diameters(rescale(stated, 10, "cm"))[1], 0.08)
  expect_equal(marked_diameters(rescale(stated, 4))[1], 0.2)
  pixels <- suppressMessages(rescale(marked(two_sets("px"), `Diameter [px]` = 6), 3, "micron"))
  expect_equal(marks(pixels)[1, , drop = FALSE], data.frame(Diameter = 2))
})

test_that("an unequal stretch keeps each fibre's share of the area", {
  X <- marked(two_sets(), diameter = 0.4)
  Y <- affine(X, diag(c(3, 1)))
  expect_equal(marks(Y)$diameter[c(3, 43)], c(0.4, 1.2), tolerance = 1e-4)
  expect_equal(intensity(Y, weights = "diameter"), intensity(X, weights = "diameter"))
})

test_that("the default test of thick rods is the same in any unit", {
  X <- simulate(rod_model(0.03, 5, 0.8), seed = 1, window = box3(c(0, 16), unitname = "mm"))[[1]]
  for (name in c("Diameter", "Diameter [mm]")) {
    names(X$marks) <- name
    Y <- suppressMessages(rescale(X, 10, "cm"))
    expect_equal(null_model(Y)$diameter, null_model(X)$diameter / 10)
    expect_gte(min(nndist(simulate(null_model(Y), seed = 1)[[1]]), na.rm = TRUE), 0.0799)
  }
})

test_that("units agree in any spelling, everywhere, and different ones are refused", {
  expect_true(same_unit("um", c("micron", "microns")) && same_unit("km", list("metre", "metres", 1000)))
  expect_true(same_unit(NULL, "mm") && same_unit("furlongs", c("furlong", "furlongs")))
  expect_false(same_unit("mm", "m") || same_unit("px", "voxel") || same_unit("m", list("m", "m", 2)))
  withr::local_options(fibrestat.checks = FALSE)
  points <- function(unit) ppp(runif(60), runif(60), unitname = unit)
  set.seed(1)
  uses <- list(
    function(a, b) superimpose(two_sets(a), two_sets(b)),
    function(a, b) pool(Kfibre(two_sets(a), r = 5), Kfibre(two_sets(b), r = 5)),
    function(a, b) Kfibre_points(two_sets(a), ppp(1:9 * 5, 1:9 * 4, window = square(50, unitname = b)), r = 5),
    function(a, b) pole_order(list(points(a), points(b))),
    function(a, b) length_density(lapply(c(a, b), function(unit) digitise_fibres(two_sets(unit), 0.25)))
  )
  for (use in uses) {
    expect_error(use("um", "micron"), NA)
    expect_error(use("um", "mm"), "is in um, but .* is in mm. These are different units")
  }
  expect_warning(two_sets("um")[square(20, unitname = "mm")], "Nothing was converted")
})

test_that("every result knows its unit", {
  withr::local_options(fibrestat.checks = FALSE)
  X <- two_sets()
  set.seed(1)
  P <- ppp(runif(200), runif(200), unitname = "mm")
  results <- suppressMessages(list(
    Kfibre(X, r = 1), fit_density(X), length_cdf(X), length_cdf(X, by = "set"), fit_lengths(X, "exp"),
    orientation_tensor(X), fibre_network(X), scanline(X), Kfibre_local(X), envelope_test(X, nsim = 19),
    null_model(X), shuffle_model(X), segment_model(fit_density(X), 1), diagnose_fibres(X), currents_dist(X),
    group_test(rep(list(X, X[1:50]), 4), rep(1:2, each = 4), intensity), pole_order(P), pole_test(P, nsim = 3),
    as_volume(array(0, c(2, 2, 2)), unitname = "mm"), as_grains(X), density(X)
  ))
  for (result in results) expect_identical(unitname(result)$plural, "mm", label = class(result)[1])
})

test_that("every verb carries the record of tracing, the coordinate system and the groups", {
  tracing <- list(method = "mask", width = 0.2, missed = cbind(1, 2))
  X <- remake_fibres(two_sets(), crs = "a map", group = rep(1:13, 5), tracing = tracing)
  verbs <- list(
    function(X) X[5:60], function(X) X[square(30)], function(X) split(X, quadrats(X, 2, 1))[[1]], unique, rev,
    function(X) join_fibres(X, 0.1), function(X) simplify_fibres(X, 0.1), function(X) split_fibres(X, 1),
    function(X) superimpose(X[1:20], X[21:65]), function(X) cut(X, "length", 2), unmark,
    function(X) as_fibres(fibre_network(X)), function(X) simulate(null_model(X), seed = 1)[[1]]
  )
  for (verb in verbs) {
    Y <- suppressWarnings(verb(X))
    expect_identical(list(Y$crs, Y$tracing$width, length(Y$group)), list("a map", 0.2, length(Y)))
    expect_lt(length(unique(Y$group)), length(Y))
  }
  moved <- rescale(shift(X, c(9, 18)), 10, "cm")
  expect_equal(moved$tracing, list(method = "mask", width = 0.02, missed = cbind(1, 2)))
  expect_identical(moved$group, X$group)
  for (model in list(segment_model(fit_density(X), 2), null_model(X, "resample"))) {
    Y <- simulate(model, seed = 1)[[1]]
    expect_identical(list(Y$crs, Y$tracing), list("a map", tracing[1:2]))
  }
  expect_identical(simulate(segment_model(0.01, 2), seed = 1, window = X)[[1]]$crs, "a map")
})

test_that("the projection of a slab shows only what lies in it", {
  X <- as_fibres(list(rbind(c(0, 5, 0), c(10, 5, 10)), rbind(c(1, 1, 8), c(4, 4, 9))), c(0, 10, 0, 10, 4, 6))
  file <- withr::local_tempfile(fileext = ".csv")
  write_fibres(X, file)
  for (flat in suppressMessages(list(X[square(10)], as_fibres(X, square(10)), read_fibres(file, square(10))))) {
    expect_equal(unname(flat$vertices), cbind(c(4, 6), 5))
  }
})

test_that("several specimens may come as a list or as a hyperframe", {
  withr::local_options(fibrestat.checks = FALSE)
  patterns <- simulate(segment_model(2, 1), nsim = 8, seed = 1, window = square(4))
  H <- hyperframe(treatment = rep(c("a", "b"), each = 4), specimen = patterns)
  expect_identical(names(as_specimens(H, "x")), c("treatment", "X"))
  listed <- group_test(patterns, H$treatment, intensity, seed = 1)
  expect_equal(group_test(H, "treatment", intensity, seed = 1), listed)
  images <- lapply(patterns[1:2], digitise_fibres, 0.05)
  expect_identical(length_density(hyperframe(X = images)), length_density(images))
  expect_error(group_test(hyperframe(a = patterns, b = patterns), 1:8), "in a column `X`")
})
