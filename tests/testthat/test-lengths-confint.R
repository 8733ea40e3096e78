set.seed(1)
inside <- runif(400, 1, 5)
# They all start on one line, so their lengths go with their places, and blocks would be chosen.
G <- without_checks(length_cdf(level_segments(rep(2, 400), 2 + inside), "km"))

test_that("without cut fibres the intervals are the binomial, normal and Poisson ones", {
  p <- mean(inside <= 3)
  z <- qnorm(c(0.05, 0.95))
  expect_equal(c(confint(G, 3, 0.9, seed = 1, block = 0)) - p, z * sqrt(p * (1 - p) / 400), tolerance = 0.12)
  limits <- confint(G, level = 0.9, probs = 0.5, seed = 1, block = 0)
  expect_equal(dimnames(limits), list(c("mean", "intensity", "50%"), c("5 %", "95 %")))
  expect_equal(unname(limits[1, ]) - mean(inside), z * sd(inside) / 20, tolerance = 0.12)
  expect_equal(unname(limits[2, ]) - 4, z * 0.2, tolerance = 0.12)
  expect_equal(unname(limits[3, ]), unname(quantile(inside, 0.5 + z / 40)), tolerance = 0.02)
})

test_that("a simultaneous band has Kolmogorov's width", {
  band <- confint(G, seq(1, 5, by = 0.02), simultaneous = TRUE, seed = 1, block = 0)
  expect_equal(diff(band["3", ])[[1]] / 2 / (1.358 / 20), 1, tolerance = 0.1)
})

test_that("the seed fixes the intervals of every method, whatever the threads", {
  set.seed(2)
  for (estimate in every_method(exponential_pattern(holed_window(), 1))) {
    with_threads <- function(threads) {
      withr::with_options(list(fibrestat.threads = threads), withr::with_seed(3, confint(estimate, 1:2, nsim = 39)))
    }
    limits <- with_threads(1)
    expect_identical(with_threads(2), limits)
    expect_true(all(limits[, 1] < estimate(1:2) & estimate(1:2) < limits[, 2]))
    expect_false(identical(confint(estimate, 1:2, nsim = 39, seed = 4), limits))
  }
})

test_that("a quantile that may lie beyond the data has an infinite upper limit", {
  short <- without_checks(length_cdf(level_segments(rep(4, 10), c(5:9, rep(11, 5))), "km"))
  expect_identical(confint(short, "quantile", probs = 0.9, seed = 1)[[2]], Inf)
})

test_that("what cannot be resampled is refused", {
  expect_error(confint(length_cdf(level_segments(2, 5))), "too few to resample")
  expect_error(confint(G, nsim = 20), "`nsim`.*at least 39")
  expect_error(confint(G, level = 95), "`level`")
  expect_error(confint(G, "median"), "`parm`")
  expect_error(confint(G, simultaneous = TRUE), "needs lengths")
  expect_error(confint(G, 1:1000, nsim = 1e6, block = 0), class = "fibrestat_error_limit")
})

test_that("estimates plot with and without others, on both scales, and leave the random numbers alone", {
  set.seed(4)
  estimates <- every_method(exponential_pattern(square(10), 1))
  state <- .Random.seed
  expect_plots(estimates$npmle, compare = estimates[-1])
  expect_plots(estimates$rs, compare = estimates$km, type = "survival", nsim = 39)
  expect_identical(.Random.seed, state)
  single <- length_cdf(level_segments(2, 5))
  expect_plots(single)
  expect_plots(single, type = "survival")
  expect_plots(suppressWarnings(length_cdf(level_segments(-1, 5))), type = "survival")
  labels <- vapply(legend_layers(chart(G, list(Other = single), band = FALSE)), `[[`, "", "label")
  expect_equal(labels, c("Raw lengths", "Kaplan-Meier", "Other"))
  expect_error(plot(G, compare = 3), "`compare`")
})

test_that("where lengths are alike within swarms, intervals are those of the swarms, and otherwise of the fibres", {
  set.seed(5)
  for (dim in 2:3) {
    X <- swarm_pattern(dim)
    estimate <- length_cdf(X, censored = FALSE)
    fit <- fit_lengths(X, "lnorm", censored = FALSE)
    width <- function(limits) diff(limits[1, ])[[1]]
    expect_message(blocked <- confint(estimate, "mean", nsim = 199), "like lengths.* blocks of side")
    # Each swarm has 16 fibres of one length, so single fibres give a quarter of the error.
    expect_equal(width(blocked) / width(confint(estimate, "mean", nsim = 199, block = 0)) / 4, 1.15, tolerance = 0.4)
    expect_equal(width(confint(fit)) / width(confint(fit, block = 0)) / 4, 1.15, tolerance = 0.4)
    expect_equal(width(confint(fit, block = 1)) / width(confint(fit, block = 0)) / 4, 1, tolerance = 0.1)
    expect_output(print(fit), "errors rest on [0-9]+ blocks")
  }
  independent <- length_cdf(exponential_pattern(square(10)))
  limits <- expect_silent(confint(independent, nsim = 39, seed = 1))
  expect_identical(limits, confint(independent, nsim = 39, seed = 1, block = 0))
})

test_that("blocks allow for the area that they cover, and bad ones are refused", {
  set.seed(6)
  estimate <- length_cdf(exponential_pattern(holed_window(), 12, mean = 0.2), "km")
  spread <- function(block) diff(confint(estimate, "intensity", nsim = 399, block = block)[1, ])[[1]]
  expect_equal(spread(1) / spread(0), 1, tolerance = 0.3)
  expect_error(spread(20), "fewer than 3 blocks")
  expect_error(spread(1e-4), class = "fibrestat_error_limit")
  expect_error(spread(-1), "`block`")
  old <- readRDS(test_path("stored", "objects-1.rds"))
  expect_error(confint(old$length_cdf$object, block = 10), "Make it again")
  expect_error(goodness_test(old$length_fit$object), "Make it again")
  expect_equal(dim(confint(old$length_fit$object)), c(2, 2))
})
