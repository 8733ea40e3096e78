test_that("a real pole is found against both models, in 2D and 3D", {
  set.seed(1)
  for (dim in 2:3) {
    X <- weibull_pairs(300, 0.7, 20, dim)
    expect_equal(pole_test(X, nsim = 99)$p.value, 0.01)
    expect_equal(pole_test(X, "poisson", nsim = 99, method = "ls")$p.value, 0.01)
  }
})

test_that("the pines have no pole", {
  expect_gt(pole_test(spatstat.data::longleaf, nsim = 99, seed = 1)$p.value, 0.2)
})

test_that("tight Gaussian clusters pass for a pole against Poisson, but not against Thomas", {
  set.seed(2)
  X <- gaussian_clusters(150, 3, 0.05)
  expect_equal(pole_test(X, "poisson", nsim = 99, rk = 0.2)$p.value, 0.01)
  test <- pole_test(X, nsim = 99, rk = 0.2)
  expect_gt(test$p.value, 0.1)
  expect_equal(test$parameters$scale / 0.05, 1, tolerance = 0.1)
  expect_equal(test$parameters$mu, 3, tolerance = 0.2)
  expect_gt(pole_test(X, thomas_model(150 / 400, 0.05, 3), nsim = 99, rk = 0.2)$p.value, 0.01)
})

test_that("under the Poisson model the exponent follows its gamma law, and p is uniform", {
  set.seed(3)
  simulated <- pole_test(uniform_points(1000), "poisson", nsim = 499)$simulated
  # Of 100 pairs, the 99 inside rk have independent exponential log(rk / d) of rate 2.
  expect_gt(ks.test(100 / (2 - simulated), "pgamma", 99, 2)$p.value, 0.01)
  p <- replicate(60, pole_test(uniform_points(150, 10)[holed_window()], "poisson", nsim = 19)$p.value)
  expect_lt(abs(mean(p) - 0.525), 3 * sqrt(1 / 12 / 60))
})

test_that("the seed fixes the result whatever the threads, the origin or the unit", {
  set.seed(4)
  X <- list(gaussian_clusters(80, 3, 0.1), gaussian_clusters(40, 3, 0.1, side = 10))
  on <- function(threads, X) withr::with_options(list(fibrestat.threads = threads), pole_test(X, nsim = 30, seed = 5))
  first <- on(1, X)
  expect_identical(on(3, X), first)
  expect_equal(on(2, lapply(X, moved_points, shift = 1e7))$simulated, first$simulated, tolerance = 1e-5)
  expect_equal(on(2, lapply(X, moved_points, 1e-6))$simulated, first$simulated, tolerance = 1e-5)
})

test_that("a test prints its answer, plots, and refuses other models", {
  set.seed(5)
  X <- weibull_pairs(200, 0.5)
  test <- pole_test(X, nsim = 39)
  expect_output(print(test), "fitted Thomas.*p = 0.025.*Evidence of a pole")
  expect_output(print(pole_test(X, nsim = 5)), "too few simulations")
  expect_identical(table(as.data.frame(test)$source)[["simulation"]], 39L)
  expect_plots(test)
  expect_error(pole_test(X, pair_cluster_model(1, 1)), "`model` must be")
  expect_error(pole_test(X, nsim = 0), "`nsim`")
})
