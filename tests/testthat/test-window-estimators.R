solids <- solid_windows()
# The mask is of a ball, whose staircase has half as much surface again.
shapes <- c(solids, list(voxel_ball = voxel_ball(50)))

test_that("independent fibres have a mean relative K of 1 in each shape", {
  for (name in names(shapes)) {
    patterns <- simulate(segment_model(3, 1), 20, window = shapes[[name]], seed = 1)
    relative <- vapply(patterns, function(X) {
      K <- without_checks(Kfibre(X, intensity(X), r = c(1, 2), angle = pi / 2, spacing = 0.5))
      K$est / K$theo
    }, numeric(2))
    # The standard errors are 0.002, and the bounding box would give 1.3 or more.
    expect_lt(max(abs(rowMeans(relative) - 1)), 0.008, label = name)
  }
})

test_that("the mean length is unbiased in each shape, by every estimator", {
  law <- length_law("unif", min = 0.5, max = 3.5)
  for (name in names(shapes)) {
    X <- segments_in(shapes[[name]], 12, law)
    cut <- only_visible(X)
    means <- without_checks(c(
      vapply(c("npmle", "km", "rs"), function(method) mean(length_cdf(cut, method)), 0),
      plus = mean(length_cdf(X, "ht", sampling = "plus")),
      minus = mean(length_cdf(cut[seq(1, nfibres(cut), 2)], "ht", sampling = "minus"))
    ))
    # The standard errors are 0.01 to 0.02, and the visible pieces have a mean of 1.5 or less.
    expect_lt(max(abs(means - 2)), 0.06, label = name)
    expect_lt(abs(means[["npmle"]] - 2), 0.03, label = name)
    fit <- without_checks(
      fit_lengths(only_visible(segments_in(shapes[[name]], 20, length_law("exp", rate = 0.5))), "exp", lower = 0.5)
    )
    expect_equal(coef(fit)[[1]], 0.5, tolerance = 0.04, label = name)
  }
})

test_that("a voxelised ball gives the ball's answers to 1%", {
  answers <- function(X) {
    K <- Kfibre(X, r = c(0.5, 1, 2.5), angle = c(0.3, 0.5) * pi, spacing = 0.25)
    c(
      volume(domain(X)), intensity(X), K$est, mean(length_cdf(X)),
      quantile(length_cdf(X), 0.5), coef(fit_lengths(X, "exp"))
    )
  }
  X <- segments_in(ball_window(c(5, 5, 5), 5.2), 6, length_law("exp", rate = 0.7))
  ratios <- without_checks(answers(X[voxel_ball(100)]) / answers(X[solids$ball]))
  expect_lt(max(abs(ratios - 1)), 0.01)
})

test_that("a mask, a mesh and a prism that fill a box give the box's answers", {
  box <- box3(c(0, 10), c(0, 8), c(0, 6))
  X <- segments_in(box, 1, length_law("unif", min = 0, max = 3))
  P <- simulate(poisson_model(1), window = box, seed = 1)[[1]]
  answers <- function(window) {
    Y <- X[window]
    P$domain <- window
    r <- c(0.7, 1.5)
    without_checks(c(
      Kfibre(Y, r = r)$est, Kfibre(Y, r = r, pairs = "all")$est, pcffibre(Y, r = r)$est, mean(length_cdf(Y)),
      Kgrain(as_grains(Y, spacing = 0.5), r = r)$est, Kcurrents(Y, r = r, s = 2, sigma = 1)$est,
      Kpoints(P, r = r)$trans, pcfpoints(P, r = r)$trans, pole_order(P, rk = 0.7)$pairs
    ))
  }
  wanted <- answers(box)
  forms <- list(
    prism_window(c(0, 10, 0, 8), c(0, 6)), mask_window(array(TRUE, c(5, 4, 3)), 2), hull_window(box_corners(box))
  )
  for (window in forms) expect_lt(max(abs(answers(window) / wanted - 1)), 1e-3)
})

test_that("K of points in a ball and a cylinder is the sum over pairs with the overlaps of their formulae", {
  axis <- c(1, 2, 2) / 3
  overlaps <- list(
    ball = function(v, d) 500 * pi / 3 * (1 - 1.5 * d / 10 + (d / 10)^3 / 2),
    cylinder = function(v, d, x = sqrt(d^2 - (v %*% axis)^2) / 8) {
      32 * (acos(x) - x * sqrt(1 - x^2)) * (12 - abs(v %*% axis))
    }
  )
  for (name in names(overlaps)) {
    P <- simulate(poisson_model(0.3), window = solids[[name]], seed = 1)[[1]]
    at <- as.matrix(coords(P))
    pairs <- which(as.matrix(dist(at)) <= 3 & upper.tri(diag(nrow(at))), arr.ind = TRUE)
    v <- at[pairs[, 1], ] - at[pairs[, 2], ]
    plain <- sum(2 / overlaps[[name]](v, sqrt(rowSums(v^2)))) * volume(solids[[name]])^2 / (nrow(at) * (nrow(at) - 1))
    expect_equal(Kpoints(P, r = 3)$trans, plain, tolerance = 1e-5)
  }
  expect_error(Kpoints(pp3(c(0.1, 5, 6), c(0.1, 5, 5), c(0.1, 5, 5), solids$ball)), "outside its window: see row 1")
})

test_that("turning, shifting or scaling a specimen changes only the units, and tiles change nothing", {
  for (window in solids) {
    X <- segments_in(window)
    answers <- function(mat, vec, unit, ...) {
      X$vertices[] <- t(mat %*% t(X$vertices) + vec)
      X$window <- affine_window(window, mat, vec)
      K <- Kfibre(X, fit_density(X, direction = "uniform"), r = 1:2 * unit, angle = pi / 2, spacing = 0.31 * unit, ...)
      c(K$est / unit^3, mean(length_cdf(X)) / unit)
    }
    without_checks({
      wanted <- answers(diag(3), numeric(3), 1)
      expect_equal(answers(diag(3), c(1e7, 5e6, 0), 1), wanted, tolerance = 1e-5)
      expect_equal(answers(1e-6 * diag(3), numeric(3), 1e-6), wanted, tolerance = 1e-5)
      expect_equal(answers(diag(3), numeric(3), 1, tiles = 4), wanted, tolerance = 1e-5)
      expect_equal(answers(oblique_turn(), c(3, 2, 1), 1), wanted, tolerance = 1e-3)
    })
  }
})

test_that("a trend is recovered, and models and null models fill each shape evenly", {
  trend <- poisson_model(function(x, y, z) 4 * exp(0.1 * x - 0.05 * z))
  for (window in solids) {
    fit <- fit_density(segments_in(window, trend, 0.5), direction = "uniform")
    expect_lt(max(abs(coef(fit)[-1] - c(0.1, 0, -0.05))), 0.02)
    expect_equal(intensity(simulate(line_model(30), window = window, seed = 1)[[1]]), 30, tolerance = 0.06)
    X <- only_visible(segments_in(window, 1, 1))
    for (kind in c("resample", "relocate", "permute")) {
      patterns <- simulate(suppressWarnings(null_model(X, kind)), 10, seed = 1)
      expect_identical(domain(patterns[[1]]), window)
      expect_equal(mean(vapply(patterns, intensity, 0)), intensity(X), tolerance = 0.04)
    }
  }
})
