test_that("coef() lists a model's numbers, and update() changes any of them", {
  model <- segment_model(thomas_model(2, 0.1, 5), length_law("weibull", 2, 3), direction_law("concentrated", 0, 0.2))
  numbers <- c(germs.kappa = 2, germs.scale = 0.1, germs.mu = 5, length.shape = 2, length.scale = 3)
  expect_identical(coef(model), c(numbers, direction.spread = 0.2))
  wanted <- segment_model(thomas_model(2, 0.1, 7), length_law("weibull", 2, 1), direction_law("concentrated", 0, 0.4))
  expect_identical(update(model, germs.mu = 7, length.scale = 1, direction.spread = 0.4), wanted)
  expect_identical(update(model, length = 2, germs = 3, direction = "uniform"), segment_model(3, 2))
  expect_error(update(model, germs.mu = -1), "`mu` must be a single positive number")
  expect_error(update(model, kappa = 1), "Unknown argument `kappa`. Choose among germs, .*germs.kappa")
})

test_that("every model is rebuilt from its own coefficients", {
  X <- simulate(segment_model(30, 0.2), seed = 1)[[1]]
  models <- list(
    poisson_model(3), matern_cluster_model(1, 2, 3), matern_hardcore_model(1, 0.1), pair_cluster_model(1, 2),
    segment_cox_model(1, 2, length_law("exp", 2, shift = 1)), line_model(2), stit_model(3, "axes"),
    rod_model(1, 1, 0.1), spiral_model(2, 1, turns = 2), brownian_model(2, 1, 20, gaussian_field(2, "length")),
    bundle_model(thomas_model(1, 1, 2), 1), segment_model(fit_density(X, "kernel", "local"), 0.2),
    segment_model(3, length_cdf(X))
  )
  for (model in models) {
    expect_gt(length(coef(model)), 0)
    expect_equal(do.call(update, c(list(model), as.list(coef(model)))), model)
  }
  expect_identical(coef(null_model(X, scale = 0.5)), c(scale1 = 0.5, scale2 = 0.5))
  expect_error(update(null_model(X), scale = 1), "made of its data")
})
