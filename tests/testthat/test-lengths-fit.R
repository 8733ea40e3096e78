# The log likelihood in the square or cube of side 10, from R's distributions and numerical integrals.
plain_likelihood <- function(seen, family, lower) {
  kept <- seen$length >= lower
  x <- seen$length[kept]
  cuts <- rowSums(seen$cut)[kept]
  u <- abs(seen$u[kept, ])
  eroded <- apply(10 - lower * u, 1, prod)
  entry <- eroded * rowSums(u / (10 - lower * u))
  function(p) {
    law <- function(prefix, x, ...) do.call(paste0(prefix, family), c(list(x, ...), p))
    S <- function(x) if (family == "pareto") (lower / x)^p[[1]] else law("p", x, lower.tail = FALSE)
    f <- function(x) if (family == "pareto") p * S(x) / x else law("d", x)
    excess <- function(x) vapply(x, function(from) integrate(S, from, Inf, rel.tol = 1e-10)$value, 0)
    sum(log(f(x[cuts == 0]))) + sum(log(S(x[cuts == 1]))) + sum(log(excess(x[cuts == 2]))) -
      length(x) * log(mean(eroded) * S(lower) + mean(entry) * excess(lower))
  }
}

test_that("each family's fit is the maximum of a plain likelihood, with its curvature", {
  set.seed(1)
  for (window in list(square(10), cube(10))) {
    X <- gamma_pattern(window, 400 / volume(window))
    for (lower in c(0, 1.5)) {
      fit <- fit_lengths(X, lower = lower, ends = "all")
      expect_length(fit$fits, if (lower > 0) 6 else 4)
      for (family in setdiff(names(fit$fits), "bounded_pareto")) {
        likelihood <- plain_likelihood(clipped_to_box(X), family, lower)
        best <- coef(fit, family)
        expect_equal(c(logLik(fit, family)), likelihood(best))
        expect_equal(AIC(fit, family = family), 2 * length(best) - 2 * likelihood(best))
        slope <- apply(1e-5 * diag(length(best)), 1, function(by) likelihood(best + by) - likelihood(best - by)) / 2e-5
        expect_lt(max(abs(vcov(fit, family) %*% slope)), 1e-5)
        expect_equal(solve(vcov(fit, family)), -optimHess(best, likelihood), tolerance = 1e-3)
      }
    }
  }
})

test_that("the true family wins in a holed window, with its parameters, mean and number", {
  set.seed(2)
  X <- gamma_pattern(holed_window(), 80)
  fit <- expect_silent(fit_lengths(X))
  expect_equal(as.data.frame(fit)$family[1], "gamma")
  expect_equal(coef(fit), c(shape = 3, rate = 1.5), tolerance = 0.05)
  expect_equal(c(mean(fit) / 2, intensity(fit) / 80), c(1, 1), tolerance = 0.03)
  limits <- confint(fit, level = 0.999)
  expect_true(all(limits[, 1] < c(3, 1.5) & c(3, 1.5) < limits[, 2]))
  expect_equal(diff(confint(fit, "rate")[1, ])[[1]], 2 * qnorm(0.975) * sqrt(vcov(fit)[2, 2]), tolerance = 1e-3)
  above <- fit_lengths(X, "gamma", lower = 1)
  expect_equal(intensity(above), 80 * pgamma(1, 3, 1.5, lower.tail = FALSE), tolerance = 0.05)
  expect_error(AIC(fit, above), "cannot be compared")
  expect_equal(AIC(fit, fit_lengths(X, "exp"))$df, 2:1)
  expect_output(print(above), "Cut-off: .* at least 1")
  expect_plots(fit)
  expect_plots(above, type = "cdf")
})

test_that("Pareto's shape is recovered above any cut-off, and the likelihood of all ends warns near 1", {
  set.seed(3)
  X <- pareto_pattern(holed_window(), 2.2)
  expect_equal(fit_lengths(X, "pareto")$lower, 0.2, tolerance = 1e-3)
  for (lower in list(NULL, 0.4)) {
    fit <- expect_silent(fit_lengths(X, "pareto", lower))
    expect_lt(abs(coef(fit)[["shape"]] - 2.2), 3 * sqrt(vcov(fit)[1]))
  }
  expect_plots(fit)
  expect_warning(fit_lengths(pareto_pattern(holed_window(), 0.7), "pareto", 0.2, ends = "all"), "close to 1.*true")
  expect_warning(edge <- fit_lengths(X, "gamma", 0.2), "edge of the family")
  expect_error(confint(edge), "no intervals")
  expect_output(print(edge), "at an edge")
})

test_that("shifting, scaling and the threads change only the units of a fit", {
  set.seed(4)
  table <- random_segments(60, 10, 2, function(n) rgamma(n, 3, 1.5), 14)
  W <- holed_window()
  means <- function(table, window, unit = 1) {
    found <- as.data.frame(fit_lengths(as_fibres(table, window), lower = unit))
    cbind(found$mean / unit, found$AIC - found$AIC[1])
  }
  plain <- withr::with_options(list(fibrestat.threads = 1), means(table, W))
  expect_identical(withr::with_options(list(fibrestat.threads = 2), means(table, W)), plain)
  expect_equal(means(table + 1e7, shift(W, c(1e7, 1e7))), plain, tolerance = 1e-5)
  expect_equal(means(table * 1e-6, scalardilate(W, 1e-6), 1e-6), plain, tolerance = 1e-5)
})

test_that("data that cannot fix a spread fit only the exponential law", {
  # The score of the mean m is x/m^2 - 1/m - 1/(10 + m), which is zero where 2m^2 + 7m = 30.
  expect_equal(mean(fit_lengths(level_segments(2, 5), "exp")), 2.5)
  expect_error(fit_lengths(level_segments(2, 5), "lnorm"), "single whole fibre")
  set.seed(5)
  X <- poisson_segments(2, 10)
  expect_error(fit_lengths(X, "weibull"), "all equal")
  expect_error(fit_lengths(X, "pareto"), "all equal")
  expect_warning(expect_named(coef(fit_lengths(X)), "rate"), "Left out lnorm, weibull, gamma")
  cut <- level_segments(c(-1, -1, 6), c(3, 5, 12))
  expect_error(fit_lengths(cut, "gamma"), "No whole fibre")
  expect_warning(fit_lengths(cut, "exp"), "No whole fibre")
  expect_error(fit_lengths(level_segments(-1, 11), "exp"), "cut at both ends")
})

test_that("bad arguments of a fit are named", {
  X <- level_segments(c(1, 1, 1), c(2, 3, 5))
  expect_error(fit_lengths(X, "normal"), "`family` must be one of")
  expect_error(fit_lengths(X, 3), "`family` must be one of")
  expect_error(fit_lengths(X, lower = 5), "`lower` must be less than the longest piece")
  expect_error(fit_lengths(X, lower = 1.5), "only 2 reach the cut-off of 1.5")
  expect_error(fit_lengths(X, lower = "auto"), "only 3 whole")
  expect_error(fit_lengths(X, lower = "best"), '`lower` must be .* or "auto"')
  expect_error(fit_lengths(X, ends = "both"), "`ends` must be one of")
  expect_error(fit_lengths(X, lower = -1), "`lower`")
  expect_error(fit_lengths(X, "pareto", 0), "positive `lower`")
  expect_error(coef(fit_lengths(X, "lognormal"), "exp"), "`family` must be one of")
  expect_error(confint(fit_lengths(X, "exp"), "shape"), "`parm`")
})
