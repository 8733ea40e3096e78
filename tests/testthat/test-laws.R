# Whatever is fitted can be simulated from.

test_that("a model made from fits has the data's length density, trend, directions and window", {
  sets <- direction_law("concentrated", c(0.3, 1.9), 0.1, weights = c(3, 1))
  truth <- segment_model(function(x, y) 30 * exp(x / 3), length_law("gamma", 4, 20), sets)
  X <- simulate(truth, seed = 1, window = holed_window())[[1]]
  measures <- function(X) c(intensity(X), coef(fit_density(X))[["x"]], mean(abs(chords_of(X)$unit[, 1]) > 0.7))
  for (fit in list(fit_density(X), fit_density(X, ~x))) {
    patterns <- simulate(segment_model(fit, fit_lengths(X, "gamma")), 5, seed = 1)
    expect_identical(Window(patterns[[1]]), Window(X))
    expect_mean(vapply(patterns, measures, numeric(3)), measures(X), slack = 0.03)
  }
  across <- simulate(line_model(200, fit_density(X)), 10, seed = 1, window = square(1))
  along_x <- function(Y) with(chords_of(Y), sum(length[abs(unit[, 1]) > 0.7]) / sum(length))
  expect_mean(vapply(across, along_x, 0), 0.75, slack = 0.02)
})

test_that("in 3D a fitted histogram keeps the sense of oriented fibres", {
  up <- direction_law("concentrated", rbind(c(0, 0, 1)), 0.3)
  X <- simulate(segment_model(2, 0.5, up), seed = 1, window = cube(8), oriented = TRUE)[[1]]
  Y <- simulate(segment_model(fit_density(X), 0.5), seed = 1)[[1]]
  expect_true(Y$oriented)
  expect_equal(mean(chords_of(Y)$unit[, 3]), mean(chords_of(X)$unit[, 3]), tolerance = 0.05)
})

test_that("a fit above a cut-off, and an estimate by steps, are laws with the means that they report", {
  X <- join_fibres(copper$Lines)
  cdf <- length_cdf(X, tolerance = 0.6)
  fits <- lapply(c("lognormal", "gamma", "pareto"), function(family) fit_lengths(X, family, 15, tolerance = 0.6))
  for (fit in c(fits, cdf)) expect_equal(mean(segment_model(1, fit)$length), mean(fit))
  expect_equal(quantile(segment_model(1, cdf)$length, c(0.25, 0.5)), unname(quantile(cdf, c(0.25, 0.5))))
  drawn <- fibre_lengths(simulate(segment_model(1, fits[[1]]), seed = 1, window = square(10))[[1]], clip = FALSE)
  expect_gte(min(drawn), 15)
  expect_output(print(segment_model(1, fits[[1]])), "lnorm.*above 15")
})

test_that("a law above a cut-off has the quantiles of the tail", {
  expect_equal(quantile(length_law("exp", 2, lower = 3), c(0, 0.5)), 3 + c(0, qexp(0.5, 2)))
  expect_equal(quantile(length_law("lognormal", lower = 1), 0.5), qlnorm(0.75))
  expect_error(length_law("uniform", lower = 2), "leaves no lengths")
})

test_that("the NPMLE takes a law of directions", {
  X <- simulate(segment_model(50, 0.5, direction_law("concentrated", 0, 0)), seed = 1, window = owin(c(0, 1), c(0, 9)))
  by_angle <- mean(length_cdf(X[[1]], direction = 0))
  expect_equal(mean(length_cdf(X[[1]], direction = direction_law("concentrated", 0, 1e-3))), by_angle, tolerance = 1e-3)
})

test_that("a spread whose square underflows is no scatter", {
  X <- simulate(segment_model(20, 0.1, direction_law("concentrated", 1, 1e-160)), seed = 1)[[1]]
  expect_equal(unique(round(chords_of(X)$unit[, 1], 9)), round(cos(1), 9))
})

test_that("a density has two names, and a model of points is fitted again to the pattern at hand", {
  X <- withr::with_seed(1, poisson_segments(2, 5))
  expect_identical(Kfibre(X, lambda = 2, r = 1), Kfibre(X, density = 2, r = 1))
  expect_identical(Kgrain(X, lambda = 2, r = 1), Kgrain(X, density = 2, r = 1))
  expect_error(pcffibre(X, 2, lambda = 2), "mean the same")
  P <- ppp(c(0.1, 0.2, 0.7, 0.8), c(0.2, 0.2, 0.8, 0.8))
  expect_equal(Kpoints(P, 0.15, density = 4)$trans, 4 / (16 * 0.9))
  skip_if_not_installed("spatstat.model")
  other <- spatstat.model::ppm(withr::with_seed(1, runifpoint(40)))
  expect_equal(Kpoints(P, 0.15, lambda = other)$trans, 4 / (16 * 0.9), tolerance = 1e-4)
})

test_that("a density fitted to grains is fitted again to each simulation", {
  grains <- function(x) as_grains(data.frame(id = seq_along(x), x = x, y = runif(length(x))), square(1))
  withr::local_seed(1)
  G <- grains(runif(50))
  many <- grains(runif(500))
  test <- envelope_test(G, Kgrain, 2, model = list(many, many), density = fit_density(G), r = 0.2)
  expect_equal(test$median, c(Kgrain(many, r = 0.2)$est))
})
