# Long lines and large clusters look like trends to the checks.
withr::local_options(fibrestat.checks = FALSE)

r <- c(0.05, 0.1)

all_pairs_K <- function(X, density) {
  c(Kfibre(X, density, r = r, angle = pi / 2, spacing = 0.004, pairs = "all")$est)
}

test_that("simulated STIT, lines and segments have the K of their formulae", {
  sets <- direction_law("concentrated", axis = c(0, 1), spread = 0.2)
  models <- list(stit_model(20), line_model(20, sets), segment_model(100, length_law("exp", rate = 5), sets))
  for (model in models) {
    expect_mean(vapply(simulate(model, 200, 1), all_pairs_K, r, 20), model_K(model, r))
  }
  for (model in list(line_model(20), segment_model(100, length_law("pareto", shape = 2, scale = 0.1)))) {
    expect_mean(vapply(simulate(model, 200, 1, cube(1)), all_pairs_K, r, 20), model_K(model, r, dim = 3))
  }
})

test_that("independent segments with the lengths of I-segments have the K of STIT", {
  withr::local_seed(1)
  # That law mixes exponential ones of rate 2s / pi, and each s up to LA carries an equal share of the length.
  rates <- 2 * (1:10 - 0.5) * 2 / pi
  layers <- lapply(rates, function(rate) simulate(segment_model(2 * rate, length_law("exp", rate = rate)), 200))
  superposed <- function(k) {
    ends <- do.call(rbind, lapply(layers, function(layer) with(chords_of(layer[[k]]), cbind(from, to))))
    as_fibres(setNames(as.data.frame(ends), c("x0", "y0", "x1", "y1")), square(1))
  }
  expect_mean(vapply(1:200, function(k) all_pairs_K(superposed(k), 20), r), model_K(stit_model(20), r))
})

test_that("independent curved fibres have the null value of K, and tiny ones the K of their germs", {
  distinct <- function(X, density) c(Kfibre(X, density, r = r, angle = pi / 2, spacing = 0.01)$est)
  for (model in list(spiral_model(50, 0.4), brownian_model(50, 0.4, steps = 8))) {
    expect_mean(vapply(simulate(model, 150, 1), distinct, r, 20), pi * r^2)
  }
  germs <- thomas_model(30, 0.04, 4)
  expect_mean(vapply(simulate(bundle_model(germs, 0.001), 150, 1), distinct, r, 0.12), model_K(germs, r))
})
