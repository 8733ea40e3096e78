random_atoms <- function(grains, each = 4, side = 10) {
  id <- rep(seq_len(grains), each = each)
  at <- (matrix(runif(2 * grains, 0, side), grains)[id, ] + rnorm(2 * length(id), 0, 0.1)) %% side
  data.frame(id = id, x = at[, 1], y = at[, 2], weight = runif(length(id)), feature = rnorm(length(id)))
}

test_that("K and its null value equal plain sums, for each kind of feature", {
  set.seed(1)
  atoms <- random_atoms(40)
  rho <- function(x, y) 1 + x / 10
  pairs <- outer(atoms$id, atoms$id, `!=`) * tcrossprod(atoms$weight / rho(atoms$x))
  overlap <- (10 - abs(outer(atoms$x, atoms$x, `-`))) * (10 - abs(outer(atoms$y, atoms$y, `-`)))
  apart <- as.matrix(dist(atoms[c("x", "y")]))
  check <- function(table, unlike, d, ...) {
    K <- Kgrain(as_grains(table, square(10), ...), rho, r = 1:2, d = d)
    expect_equal(K$est, outer(1:2, d, Vectorize(function(r, d) sum(pairs / overlap * (apart <= r & unlike <= d)))))
    expect_equal(K$theo, outer(pi * (1:2)^2, vapply(d, function(d) sum(pairs * (unlike <= d)) / sum(pairs), 0)))
  }
  difference <- abs(outer(atoms$feature, atoms$feature, `-`))
  check(atoms, difference, c(0.3, 1))
  check(transform(atoms, feature = letters[id %% 3 + 1]), outer(atoms$id %% 3, atoms$id %% 3, `!=`), 0:1)
  check(data.frame(atoms[1:4], angle = atoms$feature), acos(abs(cos(difference))), c(0.3, 1))
  directed <- data.frame(atoms[1:4], tx = 2 * cos(atoms$feature), ty = 2 * sin(atoms$feature))
  check(directed, acos(cos(difference)), c(0.3, 2), oriented = TRUE)
  check(atoms[1:4], 0, 0)
})

test_that("grains of one atom give Ripley's K", {
  set.seed(2)
  points <- spatstat.random::runifpoint(100, square(1))
  r <- seq(0, 0.2, by = 0.005)
  K <- Kgrain(as_grains(data.frame(id = 1:100, x = points$x, y = points$y), square(1)), sqrt(100 * 99), r)
  expect_equal(c(K$est), Kest(points, r = r, correction = "translate")$trans)
})

test_that("the fitted trend is recovered, and brings K back to its null value", {
  set.seed(3)
  atoms <- random_atoms(12000, 1)
  G <- as_grains(atoms[runif(12000) < exp(-0.25 * atoms$x), ], square(10))
  fit <- fit_density(G)
  expect_lt(max(abs(coef(fit) - c(log(60), -0.25, 0)) / c(0.15, 0.02, 0.02)), 1)
  expect_equal(unname(coef(fit_density(G, ~ x + y))), unname(coef(fit)), tolerance = 1e-3)
  ratio <- function(...) with(Kgrain(G, ..., r = 1), est / theo)
  expect_lt(max(abs(ratio() - 1)), 0.07)
  expect_gt(min(ratio(intensity(G))), 1.3)
  expect_equal(ratio(predict(fit)), ratio(), tolerance = 0.01)
  expect_output(print(fit), "Density of grains")
  expect_plots(fit)
})

test_that("a density may depend on the feature", {
  set.seed(4)
  atoms <- transform(random_atoms(30), feature = feature > 0)
  halved <- transform(atoms, weight = weight / (1 + feature))
  K <- Kgrain(as_grains(atoms, square(10)), function(x, y, feature) 1 + (feature == "TRUE"), r = 2)
  expect_equal(K$est, Kgrain(as_grains(halved, square(10)), 1, r = 2)$est)
})

test_that("labelled images give area or volume at the right places", {
  labels <- matrix(0, 4, 6)
  labels[1:2, 1:2] <- 1
  labels[4, 4:6] <- 3
  G <- as_grains(labels, pixel = c(0.5, 2), spacing = 100, feature = "size")
  want <- data.frame(id = c(1, 3), x = c(0.5, 2.25), y = c(2, 7), weight = c(4, 3), feature = c(4, 3))
  expect_equal(as.data.frame(G), want)
  expect_equal(Window(G), owin(c(0, 3), c(0, 8)))
  image <- im(labels, xrange = c(10, 13), yrange = c(0, 8))
  expect_equal(as.data.frame(as_grains(image, spacing = 100, feature = "size")), transform(want, x = x + 10))
  expect_equal(as_grains(labels, spacing = 100, feature = col(labels))$feature, c(1.5, 5))
  expect_equal(as.character(unique(as.data.frame(as_grains(labels, feature = c("a", "b", "c")))$feature)), c("a", "c"))
  expect_length(unique(as.data.frame(as_grains(connected(as.owin(levelset(image, 0, ">")))))$id), 2)

  volume <- array(0L, c(3, 4, 5))
  volume[3, 2, 4:5] <- 7L
  want <- data.frame(id = 7, x = 2.5, y = 3, z = c(10.5, 13.5), weight = 6)
  expect_equal(as.data.frame(as_grains(volume, pixel = 1:3)), want)
  expect_equal(as.data.frame(as_grains(as_volume(array(as.raw(volume), dim(volume)), 1:3))), want)
})

test_that("a large image is joined into blocks that keep its area", {
  labels <- outer(0:599 %/% 50, 0:599 %/% 50 * 12, `+`) + 1
  G <- as_grains(labels)
  expect_lt(nrow(as.data.frame(G)), 60000)
  expect_equal(intensity(G), 1)
})

test_that("surfaces give their area inside the window, with normals", {
  S <- as_surfaces(list(square_mesh(c(2, 2, 2), pi / 6), square_mesh(c(0, 2, 2))), cube(4))
  atoms <- as.data.frame(as_grains(S, spacing = 0.1))
  expect_equal(c(tapply(atoms$weight, atoms$id, sum)), c("1" = 1, "2" = 0.5))
  expect_equal(unlist(atoms[1, c("tx", "ty", "tz")], use.names = FALSE), c(0, -0.5, sqrt(0.75)))
  expect_error(as_grains(S, spacing = 1e-6), class = "fibrestat_error_limit")
})

test_that("fibres give the fibre K-function, and marks multiply their length", {
  set.seed(5)
  X <- poisson_segments(1, 10)
  K <- Kgrain(as_grains(X, spacing = 0.05), 1, r = 1:2, d = c(0.5, 1.5))
  expect_equal(K$est, Kfibre(X, 1, r = 1:2, angle = c(0.5, 1.5))$est, tolerance = 0.005)
  marks(X) <- data.frame(width = runif(nfibres(X)), set = rep_len(c("a", "b"), nfibres(X)))
  G <- as_grains(X, weight = "width", feature = "set")
  expect_equal(intensity(G), sum(fibre_lengths(X) * marks(X)$width) / 100)
  expect_output(print(G), "a category \\(a, b\\)")
  expect_error(as_grains(X, weight = "depth"), "names are width, set")
})

test_that("shifts, scalings and threads change nothing, even on a lattice", {
  set.seed(6)
  atoms <- data.frame(id = sample(50, 3600, TRUE), expand.grid(x = 1:60 / 10, y = 1:60 / 10), feature = 1:9 / 10)
  run <- function(shift = 0, scale = 1, threads = 2) {
    withr::local_options(fibrestat.threads = threads)
    moved <- transform(atoms, x = x * scale + shift, y = y * scale + shift, weight = scale^2)
    Kgrain(as_grains(moved, rep(shift + c(0, 7 * scale), 2)), r = c(0.3, 0.5) * scale, d = c(0.1, 0.2))$est / scale^2
  }
  expect_identical(run(threads = 1), run(threads = 3))
  expect_equal(run(shift = 1e7), run(), tolerance = 1e-5)
  expect_equal(run(scale = 1e-6), run(), tolerance = 1e-5)
})

test_that("patterns survive a round trip through a table, and plot", {
  set.seed(7)
  atoms <- random_atoms(20)
  tables <- list(atoms, atoms[1:4], transform(atoms, feature = id > 5), data.frame(atoms[1:4], angle = atoms$x))
  for (G in lapply(tables, as_grains, square(10))) {
    expect_equal(as_grains(as.data.frame(G), square(10)), G)
    expect_plots(G)
    expect_plots(Kgrain(G))
  }
  expect_plots(as_grains(tilted_squares(3)))
})

test_that("bad tables, images and densities are refused by name", {
  set.seed(8)
  atoms <- random_atoms(5)
  spoilt <- function(column, value) {
    atoms[3, column] <- value
    as_grains(atoms, square(10))
  }
  expect_error(spoilt("weight", -1), "`weight` is negative in row 3")
  expect_error(spoilt("feature", NA), "`feature` is missing .* row 3")
  expect_error(spoilt("x", Inf), "row 3")
  expect_error(spoilt("id", NA), "row 3")
  expect_message(spoilt("x", 50), "Dropped 1 atom outside")
  expect_error(as_grains(atoms[-1], square(10)), "needs the columns id")
  expect_error(as_grains(atoms, cube(10)), "no column z")
  expect_error(as_grains(data.frame(atoms[1:3], tx = 0, ty = 0), square(10)), "zero direction in rows 1, 2")
  expect_error(as_grains(matrix(c(0, 0.5), 2, 2)), "whole numbers")
  expect_error(as_grains(matrix(TRUE, 2, 2)), "connected")
  expect_error(as_grains(matrix(1:4, 2), feature = 1:2), "each of the 4 labels")
  expect_error(Kgrain(as_grains(matrix(0, 2, 2))), "no grains")
  expect_error(Kgrain(as_grains(matrix(1, 2, 2))), "one grain")
  G <- as_grains(atoms, square(10))
  expect_error(Kgrain(G, function(x, y) x - 20), "positive and finite .* grains 1, 2")
  expect_error(Kgrain(G, "a"), "`density` must be")
  expect_error(Kgrain(G, 1e-300, r = 9), "overflows")
})
