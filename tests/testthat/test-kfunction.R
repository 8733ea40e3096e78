# The lineaments of `copper` come in pieces, which the checks would point out.
withr::local_options(fibrestat.checks = FALSE)

# Expects the mean of K over its null value to be 1, within 3.5 standard errors and the 0.5% that
# fitting the trend to some hundreds of fibres takes off.
expect_unbiased <- function(make, angle = c(0.2, 0.5, pi / 2)) {
  ratios <- replicate(144, {
    K <- Kfibre(make(), r = c(0.75, 1.5), angle = angle, spacing = 0.25)
    c(K$est / K$theo)
  })
  errors <- apply(ratios, 1, sd) / 12
  testthat::expect_lt(max(errors), 0.015)
  testthat::expect_lt(max(abs(rowMeans(ratios) - 1) - 3.5 * errors), 0.005)
}

test_that("two crossing segments have the area of a disc in their parameter plane", {
  X <- as_fibres(list(cbind(c(2, 8), 5), cbind(5, c(2, 8))), square(10))
  K <- Kfibre(X, 1, r = c(1, 2), angle = c(1, pi / 2), correction = "none")
  expect_equal(K$est, cbind(0, 2 * pi * c(1, 4) / 100), tolerance = 0.005)
  expect_equal(K$theo, outer(2 * c(1, 4), c(1, pi / 2)))
})

test_that("the mean relative K of independent fibres is 1 with the default density", {
  set.seed(1)
  expect_unbiased(function() poisson_segments(2, 15))
  expect_unbiased(function() poisson_segments(1, 9, dim = 3), c(0.3, 0.8, pi / 2))
  expect_unbiased(function() poisson_segments(2, 15, oriented = TRUE), c(0.3, pi))
})

test_that("the mean relative K is 1 also when directions are in two narrow sets", {
  set.seed(2)
  two_sets <- function(dim, spread) {
    function(n) {
      along <- diag(dim)[sample(2, n, TRUE, c(0.7, 0.3)), ] + 0.2 + rnorm(n * dim, sd = spread)
      along / sqrt(rowSums(along^2))
    }
  }
  for (spread in c(0, 0.05)) {
    expect_unbiased(function() poisson_segments(2, 15, directions = two_sets(2, spread)))
  }
  expect_unbiased(function() poisson_segments(1, 9, 3, directions = two_sets(3, 0.05)))
})

test_that("the null value counts supported directions only", {
  set.seed(3)
  X <- poisson_segments(2, 15, directions = function(n) diag(2)[sample(2, n, TRUE), ])
  cells <- length(fit_density(X)$histogram$values)
  K <- Kfibre(X, r = 1, angle = c(pi / 4, pi / 2))
  expect_equal(c(K$theo), pi * c(2, 4) / cells^2, tolerance = 1e-6)
})

test_that("a number, an image, a function and a constant fit are the same density", {
  X <- as_fibres(copper$Lines)
  K <- function(density) Kfibre(X, density, r = c(3, 9), spacing = 1)$est
  level <- intensity(X)
  expect_equal(K(as.im(level, Window(X))), K(level))
  expect_equal(K(function(x, y) level), K(level))
  expect_equal(K(function(x, y, tangent) level * rowSums(tangent^2)), K(level))
  expect_equal(K(fit_density(X, "constant", "uniform")), K(level))
  expect_equal(K(fit_density(X, ~ x + y)), K(fit_density(X)), tolerance = 1e-4)
})

test_that("the pair correlation of independent fibres is 1, and has the pole of segments with all pairs", {
  set.seed(4)
  X <- poisson_segments(2, 70)
  r <- c(0.3, 0.6, 1.5)
  expect_equal(c(pcffibre(X, r = r, angle = c(0.5, pi / 2), h = 0.1)$est), rep(1, 6), tolerance = 0.03)
  all_pairs <- pcffibre(X, r = r, angle = pi / 2, h = 0.1, pairs = "all")
  expect_equal(c(all_pairs$est), 1 + pmax(1 - r, 0) / (2 * pi * r), tolerance = 0.03)
})

test_that("the order and the sense of unoriented fibres do not matter", {
  ends <- as.data.frame(copper$Lines)
  reversed <- as_fibres(setNames(ends[146:1, c(3, 4, 1, 2)], names(ends)), copper$Lines)
  expect_equal(Kfibre(reversed, r = 1:8)$est, Kfibre(copper$Lines, r = 1:8)$est, tolerance = 1e-5)
})

test_that("thousands of real segments need no other argument", {
  expect_warning(K <- Kfibre(murchison$faults), "40 fibres of no length")
  expect_equal(dim(K$est), c(513, 5))
  expect_true(all(diff(K$est) >= 0) && all(K$est[-1, ] > 0))
  expect_output(print(K), "log-linear trend.*spacing")
})

test_that("bad input names its cause and a remedy", {
  X <- as_fibres(copper$Lines)
  expect_error(Kfibre(X[integer()]), "no fibres")
  expect_error(Kfibre(suppressWarnings(as_fibres(X, c(-9, -8, 0, 1)))), "outside")
  expect_error(Kfibre(X, r = 80), "too large for the window.*up to about")
  expect_error(Kfibre(X, r = c(2, 1)), "`r` must increase")
  expect_error(Kfibre(X, angle = 30), "radians")
  expect_error(Kfibre(X, 0), "`density` must be a single positive")
  expect_error(Kfibre(X, function(x, y) x - 30), "positive.*on fibre 1")
  expect_error(Kfibre(X, 1e-300), "overflows")
  expect_error(Kfibre(X, function(x, y) 1:2), "a number for each")
  expect_error(Kfibre(X, function(x, y) stop("100%s mine")), "100%s mine")
  expect_error(Kfibre(X, spacing = 1e-7), "samples.*at least", class = "fibrestat_error_limit")
  expect_error(Kfibre(X, spasing = 1), "`spasing`")
})

test_that("a grid converts, slices and plots", {
  K <- Kfibre(copper$Lines, r = 0:8, spacing = 1)
  table <- as.data.frame(K)
  expect_named(table, c("r", "angle", "est", "theo"))
  slice <- as.fv(K, angle = 0.3142)
  expect_s3_class(slice, "fv")
  expect_equal(slice$trans, table$est[table$angle == pi / 10])
  expect_equal(as.fv(K)$theo, pi * (0:8)^2)
  expect_s3_class(as.fv(table[1:9, -2]), "fv")
  expect_error(as.fv(K, angle = 0.5), "on the grid")
  for (type in c("curves", "across", "heat")) expect_plots(K, type = type)
  expect_plots(K, relative = FALSE, log = "xy")
})

test_that("function tables and their envelopes plot with ggplot2 too", {
  skip_if_not_installed("ggplot2")
  set.seed(5)
  slice <- as.fv(Kfibre(copper$Lines, r = 0:8, spacing = 1))
  expect_equal(ggplot2::layer_data(ggplot2::autoplot(slice), 1)$y, slice$trans)
  band <- envelope(as_fibres(copper$Lines), Kfibre, nsim = 5, r = 0:8, spacing = 1, verbose = FALSE)
  expect_equal(ggplot2::layer_data(ggplot2::autoplot(band), 1)$y, c(band$lo, rev(band$hi)))
})

test_that("the density that K fits for itself is that of fit_density()", {
  for (window in list(square(8), box3(c(0, 4)))) {
    X <- simulate(spiral_model(3, 1), seed = 1, window = window)[[1]]
    expect_identical(without_checks(Kfibre(X, r = 1:3 / 4)), without_checks(Kfibre(X, fit_density(X), r = 1:3 / 4)))
  }
})
