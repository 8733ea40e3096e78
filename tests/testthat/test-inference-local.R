# The default test and its local null model, on patterns made in plain R.

centres <- function(X) (X$vertices[c(TRUE, FALSE), ] + X$vertices[c(FALSE, TRUE), ]) / 2

specimens <- list(
  core = function() {
    at <- random_places(900)
    sticks_at(at[runif(900) < (1 + 3 * exp(-rowSums((at - 5)^2) / 12)) / 4, ])
  },
  flow = function() {
    at <- random_places(350)
    sticks_at(at, at[, 1] * pi / 20 + rnorm(350, 0, 0.35))
  },
  mould = function() {
    X <- sticks_at(random_places(400, 0, 10))
    X[abs(fibre_lengths(X) - 1) < 1e-9]
  }
)
clustered <- withr::with_seed(1, sticks_at(random_places(110)[rep(1:110, 3), ] + rnorm(660, 0, 0.12)))

test_that("independent fibres in a dense core, a flow or a mould have uniform p-values", {
  withr::local_options(fibrestat.checks = FALSE)
  withr::local_seed(1)
  for (make in specimens) {
    p <- replicate(40, envelope_test(make(), nsim = 19)$p.value)
    expect_lt(abs(mean(p) - 0.525), 0.15)
    expect_lte(mean(p <= 0.05), 0.15)
  }
  # The same patterns do mislead a model with one trend for the whole window.
  X <- specimens$core()
  expect_lte(envelope_test(X, nsim = 39, model = null_model(X, "relocate"))$p.value, 0.05)
})

test_that("a fibre keeps its shape and marks, stays within the scale, and is cut as it was", {
  withr::local_seed(2)
  X <- specimens$mould()
  marks(X) <- seq_len(nfibres(X))
  Y <- simulate(null_model(X, scale = c(2.5, 5)))[[1]]
  expect_identical(marks(Y), marks(X))
  expect_equal(fibre_directions(Y), fibre_directions(X))
  expect_equal(fibre_lengths(Y), rep(1, nfibres(X)))
  furthest <- apply(abs(centres(Y) - centres(X)), 2, max)
  expect_true(all(furthest <= c(2.5, 5) & furthest > c(1.8, 3.6)))

  cut <- as_fibres(as.psp(specimens$flow()))
  moved <- simulate(null_model(cut))[[1]]
  expect_equal(fibre_pieces(moved)[c("length", "censored")], fibre_pieces(cut)[c("length", "censored")])
})

test_that("the print names the scale, the kind of dependence, its distances and its size", {
  test <- envelope_test(clustered, nsim = 99, seed = 1)
  expect_equal(test$p.value, min(attr(test$amount, "p.value"), attr(test$angle, "p.value")))
  expect_match(printed(test), paste0("below a scale of ", test$scale[1], ", chosen from the data"))
  expect_match(printed(test), "Fibres cluster \\(p = 0.01\\) at distances of .* times as much other fibre")
  expect_match(printed(test), "No sign that neighbours align or cross")
  expect_lt(max(test$amount$r), test$scale[1] / 2)
  attr(test$angle, "p.value") <- 0.05
  expect_match(printed(test), "A faint sign that neighbours align or cross \\(p = 0.05\\)")

  withr::local_seed(3)
  at <- random_places(350)
  patch <- as.integer(interaction(floor(at[, 1] / 1.3), floor(at[, 2] / 1.3)))
  aligned <- envelope_test(sticks_at(at, runif(max(patch), 0, pi)[patch]), nsim = 99)
  expect_match(printed(aligned), "Neighbours align \\(p = 0.01\\).*mean angle is [0-9.]+ degrees, against")

  lattice <- as.matrix(expand.grid(0:14, 0:14)) * 0.7 + runif(450, 0, 0.2)
  expect_match(printed(envelope_test(sticks_at(lattice), nsim = 99)), "Fibres repel")
})

test_that("the print says what varies above the scale", {
  withr::local_seed(1)
  expect_match(printed(envelope_test(specimens$core(), nsim = 19)), "the density varies.*no clear trend in the dir")
  expect_match(printed(envelope_test(specimens$flow(), nsim = 19)), "the directions vary.*no clear trend in the den")
})

test_that("the two curves are the amount of fibre over chance, and the mean angle of the grid's cells", {
  withr::local_seed(5)
  test <- envelope_test(clustered, nsim = 39, r = c(0.3, 0.6), angle = 1:3 * pi / 6, spacing = 0.1)
  K <- Kfibre(clustered, fit_density(clustered, "constant", "uniform"), c(0.3, 0.6), 1:3 * pi / 6, spacing = 0.1)
  expect_equal(test$observed$est, K$est)
  shares <- cbind(K$est[, 1], K$est[, 2:3] - K$est[, 1:2]) / K$est[, 3]
  expect_equal(test$angle$obs, c(shares %*% (c(1, 3, 5) * pi / 12)))
  expect_equal(test$amount$obs, K$est[, 3] / test$median[5:6], tolerance = 0.03)
})

test_that("the plot draws each curve against its band, and marks where the data leave it", {
  test <- envelope_test(clustered, nsim = 99, seed = 1)
  panels <- chart(test)$panels
  expect_equal(layer_of(panels[[1]], "Data")$y, test$amount$obs)
  expect_equal(layer_of(panels[[1]], "Outside the band")$x, with(test$amount, r[obs > hi]))
  expect_equal(layer_of(panels[[2]], "Data")$y, test$angle$obs * 180 / pi)
  expect_error(layer_of(panels[[2]], "Outside the band"), "no layer")
  expect_plots(test)
  expect_plots(test, type = "map")
})

test_that("a test that can find little says so", {
  withr::local_options(fibrestat.checks = FALSE)
  expect_warning(envelope_test(clustered[1:12], nsim = 19), "fibres can move, which is too few")
  expect_message(envelope_test(clustered, nsim = 19, r = 1:4), "is smaller than the distances.*scale = 6.8")
  expect_error(null_model(clustered, scale = c(1, 2, 3)), "`scale` must be a positive length")
  expect_error(null_model(clustered, "relocate", scale = 2), 'are for the method "local"')
  expect_error(null_model(clustered, diameter = -1), "`diameter` is negative")
})

test_that("rods keep their distance, also in the null model, which then explains their repulsion", {
  X <- simulate(rod_model(0.8, 1, diameter = 0.3), seed = 1, window = cube(7))[[1]]
  expect_equal(intensity(X), 0.8, tolerance = 0.15)
  expect_gte(min(nndist(X)), 0.3)
  expect_gte(min(nndist(simulate(null_model(X), seed = 1)[[1]])), 0.3)
  expect_gt(envelope_test(X, nsim = 39, seed = 1)$p.value, 0.05)
  thin <- envelope_test(X, nsim = 39, model = null_model(X, diameter = 0), seed = 1)
  expect_match(printed(thin), "Fibres repel.*thickness alone may explain")
  unitname(X) <- "mm"
  marks(X) <- data.frame(`Diameter [cm]` = 0.03, `Diameter [mm]` = rep(0.3, length(X)), check.names = FALSE)
  expect_equal(null_model(X)$diameter[1], 0.3)
  expect_error(simulate(rod_model(40, 1, diameter = 0.3), window = square(5)), "intensity")
})

test_that("a thin slab is tested at distances that hold pairs", {
  withr::local_seed(6)
  at <- cbind(random_places(110)[rep(1:110, 3), ] + rnorm(660, 0, 0.12), runif(330, 0, 0.1))
  half <- cbind(uniform_directions(2)(330), 0) / 2
  slab <- as_fibres(setNames(data.frame(at - half, at + half), names(segment_table(1, 1, 3))), c(0, 10, 0, 10, 0, 0.1))
  test <- envelope_test(slab, nsim = 39)
  expect_gt(max(test$amount$r), 0.5)
  expect_equal(test$p.value, 0.025)
})

test_that("Kcurrents on clipped fibres, and Kgrain, have uniform p-values and find clusters", {
  withr::local_options(fibrestat.checks = FALSE)
  withr::local_seed(7)
  p <- replicate(25, envelope_test(as.psp(poisson_segments(1.5, 8, length = 2)), Kcurrents, nsim = 19)$p.value)
  expect_lt(abs(mean(p) - 0.525), 0.17)
  p <- replicate(25, envelope_test(as_grains(poisson_segments(1.5, 8), spacing = 0.25), Kgrain, nsim = 19)$p.value)
  expect_lt(abs(mean(p) - 0.525), 0.17)
  expect_lte(envelope_test(clustered, Kcurrents, nsim = 39)$p.value, 0.05)
  expect_lte(envelope_test(as_grains(clustered, spacing = 0.25), Kgrain, nsim = 39)$p.value, 0.05)
})

test_that("with a smooth density, relative K is 1 in a dense core and in a flow", {
  withr::local_options(fibrestat.checks = FALSE)
  withr::local_seed(8)
  relative <- function(X, ...) {
    K <- Kfibre(X, fit_density(X, ...), r = c(0.5, 1), angle = c(pi / 6, pi / 2), spacing = 0.2)
    mean(K$est / K$theo)
  }
  for (make in specimens[c("core", "flow")]) {
    both <- rowMeans(replicate(20, c(relative(X <- make(), "kernel", "local"), relative(X))))
    expect_lt(abs(both[1] - 1), 0.04)
    expect_gt(both[2], 1.08)
  }
})

test_that("a kernel trend is the length smoothed by a plain sum, and its plots show the trend and the flow", {
  withr::local_seed(9)
  X <- as_fibres(as.psp(specimens$core()))
  at <- cbind(c(5, 2, 0.5), c(5, 7, 0.5))
  along <- pointsOnLines(as.psp(X), np = 20000)
  plain <- apply(at, 1, function(p) {
    mass <- prod(pnorm(10, p, 1.5) - pnorm(0, p, 1.5))
    mean(dnorm(along$x, p[1], 1.5) * dnorm(along$y, p[2], 1.5)) * sum(fibre_lengths(X)) / mass
  })
  fit <- fit_density(X, "kernel", "uniform", bandwidth = 1.5)
  expect_equal(predict(fit, at), plain, tolerance = 0.03)
  map <- layers_of_type(chart(fit), "tile")[[1]]$z
  expect_equal(max(map, na.rm = TRUE), plain[1], tolerance = 0.1)

  strokes <- layers_of_type(chart(fit_density(specimens$flow(), "constant", "local"), "directions"), "line")[[1]]
  ends <- lapply(strokes[c("x", "y")], matrix, nrow = 3)
  turn <- atan2(ends$y[2, ] - ends$y[1, ], ends$x[2, ] - ends$x[1, ]) - colMeans(ends$x[1:2, ]) * pi / 20
  expect_gt(mean(cos(2 * turn)), 0.95)
  expect_error(fit_density(X, bandwidth = 1), '`bandwidth` is for trend = "kernel"')
})

test_that("a single object gets a scale from its window", {
  neuron <- suppressMessages(read_fibres(system.file("extdata", "neuron.swc", package = "fibrestat")))
  expect_equal(max(null_model(neuron)$plan$scale), max(sidelengths(Frame(neuron))) / 3, tolerance = 0.05)
})
