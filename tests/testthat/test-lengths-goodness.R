# Whole fibres, so that the corrected curve is the plain share that is longer.
whole_lengths <- c(0.5, 0.7, 0.8, 1, 1.1, 1.3, 1.7, 2, 2.2, 2.9, 3.5, 5.5)
whole_pattern <- level_segments(rep(1, 12), 1 + whole_lengths)
whole_fit <- function(...) without_checks(fit_lengths(whole_pattern, censored = FALSE, ...))

test_that("a test of goodness is still an htest with the same fields, and has a table and a summary", {
  test <- goodness_test(whole_fit(c("lnorm", "exp")), 59, "exp", seed = 1)
  expect_s3_class(test, "htest")
  released <- readRDS(test_path("stored", "objects-2-release.rds"))$released_goodness$object
  expect_identical(names(test)[1:8], names(released))
  expect_output(print(test), "misfit = .*simulations = 59, p-value")
  table <- as.data.frame(test)
  expect_identical(table$source, c("data", rep("simulation", 59)))
  expect_equal(mean(table$misfit >= table$misfit[1]), test$p.value)
  expect_identical(data.frame(test), table)
  expect_warning(as.data.frame(test, level = 0.9), "`level`")
  s <- summary(test)
  expect_equal(s[c("p.value", "nsim", "misfit")], list(p.value = test$p.value, nsim = 59, misfit = table$misfit[1]))
  expect_equal(s$parameters, c(rate = 1 / mean(whole_lengths)), tolerance = 1e-5)
  # Just above the critical misfit, p is 3 / 60.
  expect_identical(sum(test$simulated > s$critical), 2L)
  expect_null(summary(goodness_test(whole_fit("exp"), 18, seed = 1))$critical)
})

test_that("its plot lays the tested law over the data, above any cut-off", {
  for (lower in c(0, 0.6)) {
    test <- goodness_test(whole_fit(c("lnorm", "exp"), lower = lower), 39, "exp", seed = 1)
    shown <- chart(test, "lengths")
    kept <- whole_lengths[whole_lengths > lower]
    law <- layer_of(shown, "Exponential law")
    expect_equal(law$y, exp(-(law$x - lower) / mean(kept - lower)), tolerance = 1e-5)
    data <- layer_of(shown, "Data")
    at <- c(1.05, 1.8, 3, 5)
    expect_equal(data$y[findInterval(at, data$x)], vapply(at, function(length) mean(kept > length), 0))
    expect_match(shown$main, paste("Exponential law: p =", format(test$p.value, digits = 3)), fixed = TRUE)
  }
})

test_that("its plot marks the data's misfit among all the simulated ones", {
  test <- goodness_test(whole_fit("lnorm"), 39, seed = 1)
  shown <- chart(test, "misfit")
  expect_equal(layer_of(shown, "Data")$x, rep(test$statistic[[1]], 2))
  bars <- layer_of(shown, "Simulated")
  expect_equal(bars$y[seq(2, length(bars$y) - 2, by = 2)], hist(test$simulated, unique(bars$x), plot = FALSE)$counts)
  expect_length(chart(test)$panels, 2)
  for (type in c("both", "lengths", "misfit")) expect_plots(test, type = type)
  expect_plots(goodness_test(whole_fit("lnorm"), 1, seed = 1))
  expect_error(plot(test, "qq"), "`type` must be one of")
})
