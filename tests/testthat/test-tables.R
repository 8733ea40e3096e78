# A soma of three nodes; a stem that forks at (10, 0, 0); and a twig that forks again. Radii fall from 2 to 1.
small_cell <- function(frame = parent.frame()) {
  nodes <- c(
    "1 1 0 0 0 5 -1", "2 1 0 5 0 5 1", "3 1 0 -5 0 5 1", "4 3 6 0 0 2 1", "5 3 10 0 0 1 4", "6 3 10 0 7 1 5",
    "7 3 10 3 0 0.5 5", "8 3 14 3 0 0.5 7", "9 3 10 9 0 0.5 7"
  )
  suppressMessages(read_fibres(withr::local_tempfile(fileext = ".swc", lines = nodes, .local_envir = frame)))
}

cell_volumes <- pi * c(6 * 4 + 4 * 7 / 3, 7, 3 * 1.75 / 3, 4 / 4, 6 / 4)

test_that("a neuron's table has its orders and the volumes of its cones, and no outline of the soma", {
  X <- small_cell()
  table <- fibre_table(X)
  expect_equal(table$length, c(10, 7, 3, 4, 6))
  expect_equal(table$volume, cell_volumes)
  expect_equal(as.list(table[c("parent", "order", "strahler", "cut")]), list(
    parent = c(NA, 1, 1, 3, 3), order = c(1, 2, 2, 3, 3), strahler = c(2, 1, 2, 1, 1), cut = rep(0, 5)
  ))
  expect_identical(utils::tail(names(table), 3), c("tree", "type", "radius"))
  row <- expect_silent(specimen_table(X))
  expect_equal(
    unlist(row[c("mean_length", "length", "volume", "tips", "order")], use.names = FALSE),
    c(6, 30, sum(cell_volumes), 3, 3)
  )
  expect_equal(specimen_table(X, by = "order")$length, c(10, 10, 10))
  expect_equal(fibre_lengths(subset(X, strahler == 1 & order > 2)), c(4, 6))
  order <- 7
  expect_equal(fibre_lengths(subset(X, length > order)), 10)
})

test_that("the soma and the radii of the nodes follow every verb, and come back from a file", {
  X <- small_cell()
  crossings <- function(X, scale = 1) fibre_profile(X, breaks = scale * c(0, 8, 11, 13))$crossings
  expect_equal(crossings(X), c(1, 3, 2))
  moved <- suppressMessages(rescale(shift(rotate(X, 1, axis = c(1, 2, 3)), c(1e4, 5, 6)), 0.5))
  expect_equal(crossings(moved, 2), c(1, 3, 2))
  expect_equal(
    fibre_table(moved)[c("volume", "order")], data.frame(volume = 8 * cell_volumes, order = c(1, 2, 2, 3, 3))
  )
  expect_equal(crossings(X[4:5]), c(0, 2, 2))
  expect_equal(sum(fibre_table(split_fibres(X, 1))$volume), sum(cell_volumes))
  expect_equal(fibre_profile(suppressMessages(as_fibres(X[-2], square(c(-20, 20)))), breaks = c(0, 8))$length, 8)
  box <- box3(c(-50, 50))
  both <- superimpose(X, as_fibres(list(rbind(1:3, 2:4)), box), shift(X, c(20, 0, 0)), W = box)
  expect_error(fibre_profile(both), "cells one by one")
  expect_equal(crossings(both[7:11]), c(1, 3, 2))
  for (ending in c(".csv", ".vtk")) {
    file <- withr::local_tempfile(fileext = ending)
    write_fibres(X, file)
    expect_equal(read_fibres(file), X)
  }
})

test_that("a table of fibres has their cut ends, curvatures and volumes, and then the marks", {
  turns <- seq(0, 2, length.out = 90)
  curves <- list(40 * cbind(cos(turns), sin(turns)), rbind(c(0, 0), c(80, 0)), rbind(c(70, 70), c(80, 80)))
  X <- as_fibres(curves, c(-50, 50, -50, 50))
  marks(X) <- data.frame(radius = 1:3)
  table <- fibre_table(X)
  expect_named(table, c(names(fibre_directions(X)), "cut", "curvature", "diameter", "volume", "radius"))
  expect_equal(table$cut, 0:2)
  expect_equal(table$curvature, c(1 / 40, 0, 0), tolerance = 1e-4)
  expect_equal(table$volume, pi * c(80, 4 * 50, 0), tolerance = 1e-4)
  pixels <- as_fibres(list(round(curves[[1]])), Window(X))
  expect_equal(40 * fibre_table(pixels)$curvature, 1, tolerance = 0.15)
  far <- shift(scalardilate(rotate(pixels, 1), 3), c(1e7, 1e7))
  expect_equal(3 * fibre_table(far)$curvature, fibre_table(pixels)$curvature, tolerance = 1e-5)
  expect_identical(nrow(fibre_table(X[integer()])), 0L)
})

test_that("a specimen's row has the true means, though the window cuts and favours the long, thick fibres", {
  withr::local_options(fibrestat.checks = FALSE)
  box <- box3(c(0, 30), c(0, 30), c(0, 1.5))
  X <- simulate(segment_model(4, length_law("gamma", shape = 4, rate = 4)), seed = 1, window = box)[[1]]
  marks(X) <- data.frame(diameter = 0.05 * fibre_lengths(X, clip = FALSE))
  # The gamma law has the moments 1, 5 / 4 and 15 / 8.
  truth <- c(
    length_density = 4, number_density = 4, mean_length = 1, weighted_length = 1.25, diameter = 0.05,
    fraction = 4 * pi / 4 * 0.05^2 * 15 / 8, a33 = 1 / 3
  )
  row <- specimen_table(visible_fibres(X), level = 0.999)
  expect_lt(max(abs(unlist(row[names(truth)]) / truth - 1)), 0.06)
  expect_true(all(row[paste0(names(truth), "_lower")] < truth & truth < row[paste0(names(truth), "_upper")]))
  error <- sqrt(sum(fibre_lengths(X)^2)) / volume(box)
  expect_equal((row$length_density_upper - row$length_density_lower) / (2 * qt(0.9995, 39) * error), 1, tolerance = 0.3)
  layers <- specimen_table(visible_fibres(X), by = "wall", breaks = 3)
  expect_equal(layers$wall, c(0.125, 0.375, 0.625))
  expect_lt(max(abs(t(layers[names(truth)]) / truth - 1)), 0.1)
})

test_that("layers, sets and marks divide a specimen exactly", {
  withr::local_options(fibrestat.checks = FALSE)
  rows <- data.frame(
    x0 = c(1, 1, 2, 7), y0 = c(1, 2, 4, 1), x1 = c(4, 9, 2, 7), y1 = c(1, 2, 9, 7), kind = c("a", "a", "b", "b")
  )
  X <- as_fibres(rows, square(10))
  layers <- specimen_table(X, by = "y", breaks = c(0, 5, 10, 20))
  expect_equal(as.list(layers[c("y", "fibres", "length_density", "a11")]), list(
    y = c(2.5, 7.5), fibres = c(4, 2), length_density = c(16, 6) / 50, a11 = c(11 / 16, 0)
  ))
  expect_equal(layers$mean_length, c(5.5, 5.5))
  kinds <- specimen_table(list(one = X, two = X[1:2]), by = "kind")
  expect_equal(as.character(kinds$specimen), c("one", "one", "two", "two"))
  expect_equal(kinds$length_density, c(0.11, 0.11, 0.11, 0))
  expect_equal(specimen_table(X, by = "length", breaks = c(0, 5, 10))$fibres, c(2, 2))
  model <- segment_model(1, 1, direction_law("concentrated", c(0, pi / 2), spread = 0.05))
  sets <- suppressMessages(specimen_table(simulate(model, 2, seed = 1, window = square(9)), by = "set"))
  expect_identical(sets$set[1:2], sets$set[3:4])
  expect_equal(sort(sets$a11), c(0, 0, 1, 1), tolerance = 0.02)
  expect_error(specimen_table(X, by = "z"), "planar")
  expect_error(specimen_table(X, breaks = 3), "needs `by`")
  expect_error(specimen_table(list(rescale(X, 1, "mm"), rescale(X, 1, "cm"))), "different units")
  through <- as_fibres(data.frame(x0 = -1, y0 = 1:3, x1 = 11, y1 = 1:3), square(10))
  expect_warning(row <- specimen_table(through), "No fibre has an end")
  expect_equal(c(row$length_density, row$mean_length), c(0.3, NA))
})

test_that("a profile has the lengths, densities and angles of simple figures, and draws them", {
  X <- as_fibres(list(rbind(c(-8, 3), c(8, 3)), rbind(c(0, -1), c(0, -7))), c(-10, 10, -10, 10))
  rings <- fibre_profile(X, c(0, 0), c(0, 2, 5))
  expect_equal(as.list(rings[1:4]), list(
    distance = c(2, 5), crossings = c(1, 3), length = c(1, 11), length_density = c(1 / 4, 11 / 21) / pi
  ))
  expect_equal(rings$angle, c(0, 2 * integrate(function(s) atan2(3, s), 0, 4)$value / 11))
  expect_equal(layers_of_type(chart(rings), "line")[[1]][c("x", "y")], list(x = c(2, 5), y = c(1, 3)))
  expect_equal(summary(rings)$distance, 5)
  fault <- fibre_profile(X, list(rbind(c(-20, 0), c(20, 0))), c(0, 2, 5))
  expect_equal(fault$length_density, c(1 / 80, 19 / 120), tolerance = 1e-3)
  expect_equal(fault$angle, c(0, 16 * pi / 2 / 19), tolerance = 1e-3)
  expect_equal(
    layers_of_type(chart(fault)$panels[[2]], "point")[[1]][c("x", "y")], list(x = c(1, 3.5), y = fault$angle)
  )
  expect_equal(fibre_profile(X, square(c(-4, 4)), c(-4, 0, 9))$length, c(11, 11))
  expect_equal(sum(fibre_profile(X, Window(X))$length), 22)
  expect_error(fibre_profile(X), "`from` is needed")
  expect_error(fibre_profile(X, box3()), "must be in 2D")
  expect_s3_class(summary(rings[1:2]), "table")
})

test_that("fibres that leave a round outline are told from those that circle it", {
  turn <- 1:40 * pi / 20
  radial <- lapply(turn, function(t) outer(c(10.5, 13.5), c(cos(t), sin(t))))
  circling <- lapply(turn, function(t) 16 * cbind(cos(t + c(-0.03, 0.03)), sin(t + c(-0.03, 0.03))))
  X <- as_fibres(c(radial, circling), c(-20, 20, -20, 20))
  bands <- fibre_profile(X, disc(10, npoly = 2048), breaks = c(0, 2, 4, 8))
  expect_equal(bands$crossings, c(40, 0, 0))
  expect_equal(bands$length, c(60, 60, 40 * 32 * sin(0.03)), tolerance = 0.003)
  expect_equal(bands$length_density[1], 60 / (44 * pi), tolerance = 0.01)
  expect_equal(bands$angle[c(1, 3)], c(0, pi / 2), tolerance = 0.02)
})

test_that("contacts and pores are measured from each fibre's own surface", {
  rods <- data.frame(
    x0 = c(0, 5, 2), y0 = c(5, 0, 0), z0 = c(1, 3, 9), x1 = c(10, 5, 2), y1 = c(5, 10, 9), z1 = c(1, 3, 9)
  )
  X <- as_fibres(cbind(rods, radius = c(0.5, 1, 3)), box3(c(0, 10)))
  expect_identical(nrow(fibre_contacts(X)), 0L)
  expect_equal(fibre_contacts(X, 0.6), data.frame(i = 1, j = 2, gap = 0.5, x = 5, y = 5, z = 1.75, angle = pi / 2))
  expect_equal(fibre_contacts(X, 3)$gap, c(0.5, sqrt(45) - 4))
  expect_equal(fibre_contacts(X, diameter = 3)$gap, -1)
  expect_identical(nrow(fibre_contacts(group_fibres(X, c(1, 1, 2)), 0.6)), 0L)
  expect_equal(distfun(X, surface = TRUE)(c(2, 2), c(5, 5), c(4.5, 8)), c(1.5, 0))
  expect_error(distmap(unmark(X), surface = TRUE), "thickness")
  expect_error(fibre_contacts(X, diameter = c(1, NA, 1)), "missing or not finite in fibre 2")
})

test_that("the tensor of fourth order, and weights by volume, are means over the fibres", {
  X <- as_fibres(data.frame(x0 = 1, y0 = 1:2, x1 = c(3, 4), y1 = c(1, 6), diameter = 2:1), square(8))
  A <- orientation_tensor(X, order = 4, weights = "volume")
  u <- c(0.6, 0.8)
  expect_equal(as.array(A), (8 * (1:0 %o% 1:0 %o% 1:0 %o% 1:0) + 5 * (u %o% u %o% u %o% u)) / 13, ignore_attr = TRUE)
  expect_equal(
    unlist(as.data.frame(A)[c("length", "a22", "a1112")], use.names = FALSE), c(7, 3.2 / 13, 5 * 0.216 * 0.8 / 13)
  )
  expect_equal(as.array(orientation_tensor(X, weights = c(4, 1))), as.matrix(A))
  marks(X) <- data.frame(`Volume [mm3]` = c(8, 5), check.names = FALSE)
  parts <- lapply(1:2, function(k) orientation_tensor(X[k], order = 4, weights = "volume"))
  expect_equal(as.array(pool(parts)), as.array(A))
  expect_error(orientation_tensor(X, order = 3), "2 or 4")
  expect_error(orientation_tensor(unmark(X), weights = "volume"), "needs a mark")
})

test_that("a plane cuts a pattern in the ellipses of its fibres", {
  rods <- data.frame(x0 = c(0, 1), y0 = c(1, 0), z0 = 0, x1 = c(0, 1), y1 = c(1, sqrt(12)), z1 = 2, diameter = 0.2)
  P <- fibre_section(as_fibres(rods, cylinder_window(c(0, 0, 0), c(0, 0, 2), 5)), z = 1)
  expect_equal(c(P$y, marks(P)$major, marks(P)$angle[2]), c(1, sqrt(3), 0.2, 0.4, pi / 2))
  area <- 25 * pi
  expected <- c(
    length_density = 3 / area, fraction = 0.03 * pi / area, orientation_factor = 2 / 3, a33 = 0.5, a22 = 0.5
  )
  expect_equal(unlist(summary(P)[names(expected)]), expected, tolerance = 1e-4)
  X <- as_fibres(rods[1:6], box3(c(-5, 5), c(-5, 5), c(0, 2)))
  expect_equal(vapply(c(0, 2), function(z) summary(fibre_section(X, z))$orientation_factor, 0), c(2, 2) / 3)
  expect_error(fibre_section(X, 3), "`z` must be")
  expect_warning(fibre_section(X, 1, pixel = 2), "`pixel` has no effect")
})

test_that("the ellipses of a picture are parted, measured in its unit, and drawn over it", {
  withr::local_seed(1)
  inside <- function(y, x) pmin((x - 20)^2 + (y - 20)^2, (x - 35.5)^2 + (y - 20)^2, (x - 40)^2 / 4 + (y - 55)^2) < 64
  grey <- 0.7 - 0.4 * outer(1:80 - 0.5, 1:90 - 0.5, inside) + rnorm(7200, sd = 0.04)
  expect_message(P <- fibre_section(grey, pixel = 0.5, unitname = "mm"), "3 dark ellipses")
  sorted <- order(P$x)
  expect_equal(c(P$x[sorted], P$y[sorted]), c(10, 17.75, 20, 10, 10, 27.5), tolerance = 0.01)
  expect_equal(marks(P)$major[sorted], c(8, 8, 16), tolerance = 0.03)
  expect_equal(summary(P)$orientation_factor, 3 / 4, tolerance = 0.03)
  outline <- layers_of_type(chart(P), "line")[[1]]
  expect_equal(range(outline$x, na.rm = TRUE), c(6, 28), tolerance = 0.02)
  expect_length(layers_of_type(chart(P), "tile"), 1)
  expect_warning(blank <- fibre_section(matrix(rnorm(6400), 80)), "Found no ellipses")
  expect_identical(summary(blank)$length_density, 0)
})
