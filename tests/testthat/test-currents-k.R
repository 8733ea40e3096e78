test_that("both corrections and the null value equal sums over the matrix of distances", {
  set.seed(1)
  r <- c(0, 1, 2.5)
  s <- c(0.5, 0.9, 5)
  for (dim in 2:3) {
    curves <- lapply(random_curves(150, dim, side = 14), `-`, 2)
    X <- curves_in(curves)
    centres <- t(vapply(curves, function(curve) curve_nodes(curve)$centre, numeric(dim)))
    inside <- rowSums(centres < 0 | centres > 10) == 0
    apart <- as.matrix(dist(centres)) + diag(Inf, 150)
    unlike <- as.matrix(currents_dist(X, 0.6))
    overlap <- Reduce(`*`, lapply(seq_len(dim), function(k) 1 - pmin(as.matrix(dist(centres[, k])), 9) / 10))
    plain <- function(w) outer(r, s, Vectorize(function(r, s) sum(w * (apart <= r & unlike <= s)))) / sum(inside)
    K <- Kcurrents(X, r, s, 0.6)
    expect_equal(K$est, plain(outer(inside, inside) / overlap))
    expect_equal(Kcurrents(X, r, s, 0.6, correction = "plus")$est, plain(inside))
    shares <- ecdf(as.dist(unlike[inside, inside]))(s)
    expect_equal(K$theo, outer(sum(inside) / 10^dim * if (dim == 2) pi * r^2 else 4 / 3 * pi * r^3, shares))
  }
})

test_that("copies of one shape give Ripley's K times the intensity, already at s = 0", {
  set.seed(2)
  points <- spatstat.random::runifpoint(120, square(10))
  X <- curves_in(lapply(1:120, function(k) cbind(points$x[k] + c(-0.1, 0.1), points$y[k] + c(-0.2, 0.2))))
  r <- seq(0, 2, by = 0.01)
  expect_equal(c(Kcurrents(X, r, 0)$est), Kest(points, r = r, correction = "translate")$trans * 119 / 100)
  expect_true(all(Kcurrents(X)$s > 0))
})

test_that("independent shapes in a holed window have about the null value", {
  set.seed(3)
  K <- Kcurrents(as_fibres(lapply(random_curves(3000, 2, side = 12, edges = 2), `-`, 1), holed_window()), r = c(1, 2))
  expect_lt(max(abs(K$est / K$theo - 1)[, 5:20]), 0.05)
})

test_that("a shift by 1e7 and a scaling by 1e-6 change only the units, defaults included", {
  set.seed(4)
  curves <- random_curves(200, 2)
  K <- Kcurrents(curves_in(curves))
  shifted <- Kcurrents(as_fibres(lapply(curves, `+`, 1e7), rep(1e7 + c(0, 10), 2)))
  scaled <- Kcurrents(curves_in(lapply(curves, `*`, 1e-6), 1e-5))
  expect_equal(shifted[c("second", "est", "theo")], K[c("second", "est", "theo")], tolerance = 1e-5)
  expect_equal(list(scaled$second * 1e6, scaled$est), list(K$second, K$est), tolerance = 1e-5)
})

test_that("the result prints its defaults, and draws both families of curves", {
  set.seed(5)
  K <- Kcurrents(curves_in(random_curves(100, 2)))
  expect_output(print(K), "sigma = [0-9.]+ \\(the default\\)")
  expect_named(as.data.frame(K), c("r", "s", "est", "theo"))
  expect_equal(dim(K$est), c(513, 20))
  expect_plots(K)
  expect_plots(K, type = "across")
  expect_output(print(Kcurrents(join_fibres(copper$Lines))), "Left out, since the window cuts them")
})

test_that("data that cannot give a sound estimate are refused or flagged", {
  X <- curves_in(list(cbind(1:2, 1), cbind(3, 1:3), cbind(9:14, 5)))
  expect_error(Kcurrents(X[2:3]), "1 of its 2 centres")
  expect_error(Kcurrents(X, r = 12), "too large for the window")
  expect_error(Kcurrents(X, s = 2:1), "`s` must increase")
  expect_error(Kcurrents(X, r = 1:2000 / 1000, s = 1:1000), class = "fibrestat_error_limit")
  expect_error(Kcurrents(X, sigam = 1), "`sigam`")
  expect_warning(Kcurrents(X[1:2], correction = "plus"), "shapes around the window")
  expect_output(print(Kcurrents(X, correction = "plus")), "K is too low at larger r")
})

test_that("a shuffle keeps the centres and the shapes, and Poisson germs keep the shapes and their number", {
  set.seed(6)
  X <- curves_in(lapply(random_curves(60, 2, side = 14), `-`, 2))
  centres <- function(X) {
    t(vapply(split(as.data.frame(X)[-1], rep(1:60, each = 7)), function(v) curve_nodes(as.matrix(v))$centre, c(0, 0)))
  }
  inside <- function(X) unname(rowSums(centres(X) < 0 | centres(X) > 10) == 0)
  shuffled <- simulate(shuffle_model(X), seed = 1)[[1]]
  scattered <- simulate(shuffle_model(X, "poisson"), seed = 1)[[1]]
  expect_equal(sort(unname(centres(shuffled)[, 1])), sort(unname(centres(X)[, 1])))
  expect_gt(mean(abs(centres(shuffled) - centres(X)) > 0.01), 0.8)
  expect_false(any(round(centres(scattered)[, 1], 6) %in% round(centres(X)[, 1], 6)))
  for (Y in list(shuffled, scattered)) {
    expect_equal(inside(Y), inside(X))
    expect_equal(currents_dist(Y, 1), currents_dist(X, 1), tolerance = 1e-5)
  }
  expect_error(simulate(shuffle_model(X), window = square(3)), "window of its data")
})

test_that("a shuffle ignores clustered centres, which Poisson germs reject", {
  set.seed(7)
  parents <- matrix(runif(24, 1, 9), 12)
  child <- function(k) sweep(random_curve(2, 2), 2, parents[k %% 12 + 1, ] + rnorm(2, 0, 0.3), `+`)
  X <- curves_in(lapply(1:120, child))
  p <- function(...) envelope_test(X, Kcurrents, 39, ..., r = c(0.5, 1), s = c(0.2, 0.4), seed = 1)$p.value
  expect_gt(p(model = shuffle_model(X)), 0.05)
  expect_lte(p(model = shuffle_model(X, "poisson")), 0.05)
  expect_lte(p(), 0.05)
  E <- envelope(X, Kcurrents, 19, s = 0.3, model = shuffle_model(X), verbose = FALSE)
  expect_s3_class(E, "envelope")
  expect_gt(mean(E$obs >= E$lo & E$obs <= E$hi), 0.5)
})

test_that("surfaces whose tilt follows their place are rejected under both nulls", {
  set.seed(8)
  S <- tilted_squares(120, function(centre) centre[1] / 5)
  p <- function(...) envelope_test(S, Kcurrents, 39, ..., r = 2:3, s = c(0.2, 0.4), seed = 1)$p.value
  expect_lte(p(), 0.05)
  expect_lte(p(model = shuffle_model(S)), 0.05)
  E <- envelope(S, nsim = 9, s = 0.3, r = 0:3, verbose = FALSE)
  expect_gt(E$obs[4], E$hi[4])
})
