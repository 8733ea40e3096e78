test_that("whole fibres are drawn with weights that undo the window's liking for long ones", {
  X <- as_fibres(list(rbind(c(0.2, 0.5), c(0.3, 0.5)), rbind(c(-20, 0.2), c(29, 0.2))), square(1))
  patterns <- simulate(null_model(X, "resample", density = 1), 2000, seed = 1)
  long <- function(X) fibre_lengths(X, clip = FALSE) > 1
  expect_mean(vapply(patterns, function(X) c(sum(long(X)), sum(!long(X))), c(0, 0)), c(1, 1))
  visible <- function(X) c(sum(fibre_lengths(X)[long(X)]), sum(fibre_lengths(X)[!long(X)]))
  expect_mean(vapply(patterns[1:1000], visible, c(0, 0)), c(49 / 50, 0.1 / 1.1))
})

test_that("the null model of cut fibres recovers the true mean length and the intensity", {
  model <- segment_model(6, length_law("unif", max = 2.4))
  for (window in list(square(10), holed_window())) {
    one <- function(X) {
      Y <- simulate(suppressWarnings(null_model(only_visible(X), "resample", density = 1)))[[1]]
      middle <- chords_of(Y)$middle
      c(mean(chords_of(Y)$length[inside.owin(middle[, 1], middle[, 2], window)]), intensity(Y) / intensity(X))
    }
    expect_mean(withr::with_seed(1, vapply(simulate(model, 40, window = window), one, c(0, 0))), c(1.2, 1))
  }
})

test_that("relocation keeps every fibre, with its parts", {
  X <- as_fibres(list(list(rbind(c(1, 1), c(2, 1)), rbind(c(1, 2), c(1, 4))), rbind(c(9, 1), c(14, 1))), holed_window())
  Y <- simulate(null_model(X, "relocate", density = 1), seed = 1)[[1]]
  expect_equal(fibre_lengths(Y, clip = FALSE), c(3, 5))
  expect_equal(diff(Y$vertices[1:4, ]), diff(X$vertices[1:4, ]))
  expect_true(all(fibre_lengths(Y) > 0))
})

test_that("relocating cut data leaves the cut fibres in place and the others uncut", {
  X <- as_fibres(list(rbind(c(0, 1), c(2, 1)), rbind(c(1, 7), c(6, 7))), holed_window())
  patterns <- simulate(null_model(X, "relocate", density = 1), 400, seed = 1)
  expect_equal(unique(lapply(patterns, function(Y) Y$vertices[1:2, ])), list(X$vertices[1:2, ]))
  expect_equal(vapply(patterns, intensity, 0), rep(7 / 86, 400))
  # The second fibre fits on an area of 15 below the hole, and of 5 + 12 above it.
  expect_mean(vapply(patterns, function(Y) Y$vertices[3, 2] > 4, NA) + 1, 1 + 17 / 32)
})

test_that("permutation keeps centres, lengths and marks, and exchanges directions", {
  for (dim in 2:3) {
    X <- withr::with_seed(1, poisson_segments(2, 5, dim))
    marks(X) <- seq_len(nfibres(X))
    Y <- simulate(null_model(X, "permute"), seed = 1)[[1]]
    before <- chords_of(X)
    after <- chords_of(Y)
    expect_equal(after[c("middle", "length")], before[c("middle", "length")])
    expect_equal(apply(after$unit, 2, sort), apply(before$unit, 2, sort))
    expect_identical(marks(Y), marks(X))
    moved <- abs(after$unit - before$unit)[, 1] > 1e-9
    centred <- rowSums(before$middle > 0 & before$middle < 5) == dim
    expect_false(any(moved[!centred]))
    expect_gt(mean(moved[centred]), 0.9)
  }
})

test_that("permuting cut fibres leaves those alone that could reach the boundary", {
  X <- only_visible(withr::with_seed(1, poisson_segments(3, 5)))
  Y <- simulate(null_model(X, "permute"), seed = 1)[[1]]
  expect_equal(fibre_lengths(Y), fibre_lengths(X))
})

test_that("the null model follows a fitted or a given trend", {
  X <- simulate(segment_model(function(x, y) 4 * exp(x / 2), 0.3), seed = 1, window = square(6))[[1]]
  right <- function(X) intensity(as_fibres(X, window = c(3, 6, 0, 6))) / intensity(X)
  share <- 2 / (1 + exp(-1.5))
  expect_mean(vapply(simulate(null_model(X, "resample"), 20, 1), right, 0), share, slack = 0.03)
  expect_mean(vapply(simulate(null_model(X, "resample", function(x, y) exp(x / 2)), 20, 1), right, 0), share)
  expect_mean(vapply(simulate(null_model(only_visible(X), "resample"), 20, 1), intensity, 0), intensity(X))
})

test_that("the null model of points keeps their number and window", {
  X <- simulate(poisson_model(1), seed = 1, window = holed_window())[[1]]
  Y <- simulate(null_model(X))[[1]]
  expect_equal(npoints(Y), npoints(X))
  expect_true(all(inside.owin(Y, w = holed_window())))
})

test_that("a null model warns of many cut fibres, and refuses what it cannot do", {
  X <- only_visible(withr::with_seed(1, poisson_segments(20, 2)))
  expect_warning(model <- null_model(X, "resample"), "cuts [0-9]+% of the fibres", class = "fibrestat_warning")
  expect_output(print(model), "uncut fibres")
  expect_error(simulate(model, window = square(3)), "window of its data")
  expect_error(null_model(X, "relocate", density = function(x, y) 0), "zero throughout")
  lines <- simulate(line_model(10), seed = 1)[[1]]
  expect_error(null_model(lines, "resample"), "cuts every fibre")
  expect_error(null_model(lines, "permute"), "nothing to permute")
  expect_error(null_model(lines[integer()]), "no fibres")
})

test_that("the default null of a test follows a given density, under either of its names", {
  X <- withr::with_seed(1, poisson_segments(3, 6))
  # The stripes are finer than the null model's blocks, which would not keep them.
  striped <- function(x, y) ifelse(x %% 0.75 < 0.375, 9, 1)
  on_stripes <- function(...) {
    patterns <- attr(envelope(X, nsim = 20, ..., r = 1, savepatterns = TRUE, seed = 1), "simpatterns")
    vapply(patterns, function(Y) mean(chords_of(Y)$middle[, 1] %% 0.75 < 0.375), 0)
  }
  expect_mean(on_stripes(density = striped), 0.9, 0.04)
  expect_mean(on_stripes(lambda = striped), 0.9, 0.04)
  expect_match(envelope_test(X, nsim = 2, density = striped, r = 1, seed = 1)$null, "the trend of a given function")
})

test_that("under a density of place and direction, each fibre goes where its direction is common", {
  # Fibres along x are four times as common on the left as on the right, and the others the other way round.
  flow <- function(x, y, ..., tangent) ifelse((abs(tangent[, 1]) > 0.5) == (x < 10), 4, 1)
  for (dim in 2:3) {
    window <- if (dim == 2) square(20) else cube(20)
    X <- simulate(segment_model(300 / 20^dim, 0.2, direction_law("axes", spread = 0.05)), 1, 1, window)[[1]]
    for (model in list(null_model(X, "relocate", flow), null_model(X, "resample", flow, whole = FALSE))) {
      agreeing <- function(Y) with(chords_of(Y), mean((abs(unit[, 1]) > 0.5) == (middle[, 1] < 10)))
      patterns <- simulate(model, 30, seed = 1)
      expect_mean(vapply(patterns, agreeing, 0), 0.8, slack = 0.02)
      expect_mean(vapply(patterns, intensity, 0), intensity(X), slack = 0.01)
    }
  }
  expect_output(print(model), "of place\\s+and\\s+direction")
})

test_that("the null model of points follows a given intensity", {
  X <- withr::with_seed(1, runifpoint(200))
  rising <- function(x, y) 400 * x
  mean_x <- function(model) vapply(simulate(model, 20, seed = 1), function(Y) mean(Y$x), 0)
  expect_mean(mean_x(null_model(X, lambda = rising)), 2 / 3)
  expect_mean(mean_x(null_model(X, density = as.im(rising, square(1)))), 2 / 3)
  expect_match(envelope_test(X, Kinhom, 2, lambda = rising, seed = 1)$null, "the trend of a given function")
  expect_error(envelope_test(X, nsim = 2, lambda = rising(X$x)), "at the data's points only")
  skip_if_not_installed("spatstat.model")
  Y <- simulate(poisson_model(function(x, y) 100 * exp(3 * x)), seed = 1)[[1]]
  expect_mean(mean_x(null_model(Y, lambda = spatstat.model::ppm(X, ~x))), mean(Y$x), slack = 0.01)
})
