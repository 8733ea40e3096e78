# Its directions vary over a third of the window, which the checks would take for a trend.
withr::local_options(fibrestat.checks = c(trend = FALSE))
aligned <- simulate(segment_model(3, 1, field = gaussian_field(3, "direction")), seed = 1, window = square(8))[[1]]
grid_test <- function(X, ..., nsim = 39) {
  envelope_test(X, nsim = nsim, ..., r = 1:4 / 4, angle = c(1, 5) * pi / 10, spacing = 0.25)
}
in_plain_r <- function(fun) function(X, ...) fun(X, ...)

test_that("the p-value and the band are those of a plain extreme rank length ordering", {
  withr::local_seed(1)
  for (alternative in rep(c("two.sided", "less", "greater"), 5)) {
    curves <- matrix(rpois(6 * 40, 20), 6)
    low <- t(apply(curves, 1, rank))
    ranks <- switch(alternative, two.sided = pmin(low, 41 - low), less = low, greater = 41 - low)
    keys <- apply(ranks, 2, function(k) paste(sprintf("%03d", 2 * sort(k)), collapse = ""))
    p <- rank(keys, ties.method = "max") / 40
    observed <- fv(data.frame(r = 1:6, est = curves[, 1]), valu = "est")
    test <- envelope_test(
      aligned, function(X) if (is.numeric(X)) fv(data.frame(r = 1:6, est = X), valu = "est") else observed,
      nsim = 39, model = asplit(curves[, -1], 2), level = 0.8, alternative = alternative
    )
    expect_equal(test$p.value, p[1])
    if (alternative != "less") expect_equal(test$hi, apply(curves[, p > 0.2], 1, max))
    if (alternative != "greater") expect_equal(test$lo, apply(curves[, p > 0.2], 1, min))
  }
})

test_that("local alignment is found, at small angles, under each null model", {
  for (method in c("resample", "relocate", "permute")) {
    test <- grid_test(aligned, model = null_model(aligned, method), nsim = 99, seed = 1)
    table <- as.data.frame(test)
    expect_lte(test$p.value, 0.05)
    expect_true(any(table$outside[table$angle < 1] == 1))
  }
  expect_output(print(test), "permuted.*p = 0.0.*Above the 95% band")
})

test_that("p-values of independent fibres are uniform", {
  withr::local_seed(1)
  p <- replicate(100, grid_test(poisson_segments(2, 7), nsim = 19)$p.value)
  expect_lt(abs(mean(p) - 0.525), 0.09)
  expect_lt(mean(p <= 0.1), 0.2)
})

test_that("the loop in the core gives what calling the function on each pattern gives", {
  holed <- simulate(segment_model(2, 1), seed = 1, window = holed_window(), oriented = TRUE)[[1]]
  solid <- simulate(spiral_model(2, 1, turns = 1), seed = 1, window = cube(4))[[1]]
  same <- function(X, fun, density = fit_density(X), ...) {
    test <- function(f) as.data.frame(grid_test(X, fun = f, nsim = 9, seed = 2, density = density, ...))
    expect_equal(test(fun), test(in_plain_r(fun)), tolerance = 1e-6)
  }
  same(aligned, Kfibre)
  same(aligned, Kfibre, model = null_model(aligned, "resample"))
  same(holed, pcffibre, h = 0.2)
  same(solid, Kfibre, density = fit_density(solid, "constant", "uniform"), pairs = "all")
  same(aligned, Kfibre, density = 3, correction = "none", model = stit_model(3))
  same(aligned, Kfibre, density = fit_density(aligned, "linear", axis = c(1, 1)))
})

test_that("a fitted density is fitted again for every simulation", {
  band <- function(...) grid_test(aligned, model = null_model(aligned, "resample"), seed = 1, ...)$hi
  expect_identical(band(density = fit_density(aligned)), band())
})

test_that("threads, shifts and units do not change a test", {
  with_threads <- function(threads) withr::with_options(list(fibrestat.threads = threads), grid_test(aligned, seed = 1))
  test <- with_threads(1)
  expect_identical(with_threads(3), test)
  moved <- function(shift, u) {
    table <- as.data.frame(aligned)
    table[c("x", "y")] <- table[c("x", "y")] * u + shift
    X <- as_fibres(table, square(shift + c(0, 8) * u))
    envelope_test(X, nsim = 39, r = 1:4 / 4 * u, angle = c(1, 5) * pi / 10, spacing = 0.25 * u, seed = 1)
  }
  expect_equal(moved(1e7, 1)$hi, test$hi, tolerance = 1e-4)
  expect_equal(moved(0, 1e-6)$hi * 1e12, test$hi, tolerance = 1e-4)
})

test_that("points are tested with spatstat's functions, in 2D and 3D", {
  expect_lte(envelope_test(spatstat.data::redwood, Kest, 39, correction = "border", seed = 1)$p.value, 0.05)
  X <- simulate(thomas_model(10, 0.03, 5), seed = 1, window = cube(1))[[1]]
  test <- envelope_test(X, K3est, 19, rmax = 0.2, nrval = 8, correction = "translation", seed = 1)
  expect_equal(test$p.value, 0.05)
  expect_plots(test)
})

test_that("any object with a simulate method, or a function, serves as a model", {
  registerS3method("simulate", "plain_segments", function(object, nsim, ...) list(poisson_segments(3, 8)))
  by_method <- grid_test(aligned, model = structure(list(), class = "plain_segments"), nsim = 9, seed = 1)
  expect_identical(grid_test(aligned, model = function(X) poisson_segments(3, 8), nsim = 9, seed = 1)$hi, by_method$hi)
})

test_that("simulations on which the estimate fails are drawn again, up to a point", {
  for (fun in list(Kfibre, in_plain_r(Kfibre))) {
    expect_output(print(grid_test(aligned, fun, model = segment_model(0.02, 1), seed = 1)), "Drawn again")
    expect_error(grid_test(aligned, fun, model = segment_model(1e-9, 1)), "keeps failing.*no fibres")
  }
})

test_that("envelope() returns an envelope that spatstat's tests accept", {
  r <- 0:5 / 5
  E <- envelope(
    aligned, Kfibre, 19,
    r = r, angle = pi / 10, model = null_model(aligned, scale = 8), savefuns = TRUE, savepatterns = TRUE, seed = 1
  )
  expect_s3_class(E, "envelope")
  expect_identical(E$r, r)
  expect_equal(E$obs, c(Kfibre(aligned, r = r, angle = pi / 10)$est))
  ratios <- vapply(attr(E, "simpatterns"), function(X) with(Kfibre(X, r = r, angle = pi / 10), est / theo)[6], 0)
  expect_equal(c(E$lo[6], E$hi[6]) / E$theo[6], range(ratios))
  expect_equal(c(dclf.test(E)$p.value, mad.test(E)$p.value), c(0.05, 0.05))
  expect_output(print(E), "aligned")
  expect_output(summary(E))
  wide <- envelope(aligned, pcffibre, 9, r = r[-1], simulate = segment_model(3, 1), global = TRUE, spacing = 0.2)
  expect_equal(wide$hi - wide$mmean, rep(wide$hi[1] - wide$mmean[1], 5))
})

test_that("a test plots as a map and as a band", {
  test <- grid_test(aligned, seed = 1)
  expect_plots(test)
  expect_plots(test, type = "band", at = pi / 2, relative = FALSE)
  expect_plots(grid_test(aligned, alternative = "less", seed = 1), type = "band")
})

test_that("bad arguments are named", {
  expect_error(grid_test(aligned, fun = 3), "`fun` must be")
  expect_error(envelope_test(aligned, intensity), "must return an fv")
  expect_error(grid_test(aligned, model = "poisson"), "`model` must be")
  expect_error(grid_test(aligned, model = poisson_model(3)), "simulates points")
  expect_error(grid_test(aligned, model = list(aligned)), "Lower `nsim`")
  expect_error(grid_test(aligned, nsim = 0), "`nsim`")
  expect_error(grid_test(aligned, nsim = 1e9), class = "fibrestat_error_limit")
  expect_error(grid_test(aligned, rr = 1), "`rr`")
  expect_error(envelope(aligned, r = 1:2, angle = 1:2 / 2), "one value of `angle`")
})

test_that("every simulation is judged by the estimate that is recommended for the data", {
  two <- function(X, ...) fv(data.frame(r = 0:2, a = 1, b = 100), valu = if (npoints(X) > 5) "b" else "a")
  patterns <- withr::with_seed(1, lapply(rep(c(4, 8), c(9, 10)), runifpoint))
  expect_equal(envelope_test(patterns[[1]], two, nsim = 19, model = patterns)$hi, c(1, 1, 1))
  # Beyond `nlarge` points Kest() gives the border correction alone, unless it is asked for another.
  test <- envelope_test(patterns[[1]], Kest, 3, model = patterns[c(19, 19, 19)], r = 0:3 / 10, nlarge = 5)
  expect_equal(test$median, Kest(patterns[[19]], r = 0:3 / 10)$iso)
  one <- function(X) if (npoints(X) > 5) fv(data.frame(r = 1, b = 1), valu = "b") else two(X)[1, ]
  expect_error(envelope_test(patterns[[1]], one, 19, model = patterns), "another `r`|estimate `a`")
})

test_that("spatstat's `simulate` is a model, also as an expression or an envelope", {
  by_function <- grid_test(aligned, model = function() poisson_segments(3, 8), nsim = 9, seed = 1)
  by_expression <- grid_test(aligned, simulate = expression(poisson_segments(3, 8)), nsim = 9, seed = 1)
  expect_identical(by_expression$hi, by_function$hi)
  E <- envelope(aligned, nsim = 9, r = 1, spacing = 0.5, savepatterns = TRUE, seed = 1)
  by_list <- grid_test(aligned, model = attr(E, "simpatterns"), nsim = 9)
  expect_identical(grid_test(aligned, simulate = E, nsim = 9), by_list)
  expect_error(grid_test(aligned, simulate = E, model = E), "Give one")
  expect_error(envelope_test(spatstat.data::cells, Kest, fix.n = TRUE), "`fix.n`")
})

test_that("a transform is applied to the data, the null value and every simulation", {
  model <- null_model(aligned, "relocate")
  plain <- grid_test(aligned, model = model, seed = 1)
  root <- grid_test(aligned, model = model, seed = 1, transform = expression(sqrt(. / pi) - r))
  columns <- c("obs", "theo", "lo", "hi")
  expect_equal(as.data.frame(root)[columns], sqrt(as.data.frame(plain)[columns] / pi) - 1:4 / 4)
  expect_output(print(root), "Transformed to sqrt(K/pi) - r", fixed = TRUE)
  expect_error(grid_test(aligned, transform = expression(1)), "`transform` must give")
})

test_that("envelopes can be pooled, transformed, and made again from their patterns", {
  part <- function(seed, ...) {
    envelope(aligned, Kfibre, 9, r = 0:4 / 4, spacing = 0.25, savefuns = TRUE, savepatterns = TRUE, seed = seed, ...)
  }
  A <- part(1)
  B <- part(2)
  expect_silent(both <- pool(A, B, savefuns = TRUE))
  expect_equal(c(both$lo, both$hi, both$theo), c(pmin(A$lo, B$lo), pmax(A$hi, B$hi), A$theo))
  expect_silent(test <- dclf.test(both))
  expect_equal(test$p.value * 19, round(test$p.value * 19))
  root <- expression(sqrt(. / pi))
  for (E in list(envelope(A, transform = root), part(1, transform = root))) {
    expect_equal(c(E$obs, E$hi), sqrt(c(A$obs, A$hi) / pi))
    expect_output(print(E))
    withr::with_pdf(NULL, expect_silent(plot(E)))
  }
  again <- envelope(A, pcffibre, r = 1:4 / 4, spacing = 0.25)
  expect_equal(again$hi, apply(sapply(attr(A, "simpatterns"), function(X) {
    pcffibre(X, r = 1:4 / 4, spacing = 0.25)$est[, 5]
  }), 1, max))
  wide <- part(1, VARIANCE = TRUE, nSD = 3)
  expect_equal(wide$hi - wide$mmean, 3 * apply(as.data.frame(attr(A, "simfuns"))[-1], 1, sd), ignore_attr = TRUE)
  expect_s3_class(dclf.test(aligned, Kfibre, nsim = 9, r = 0:4 / 4, spacing = 0.25, verbose = FALSE), "htest")
})

test_that("a user's error is reported as the user's, and a time limit ends the loop", {
  fragile <- function(X, ...) if (identical(X, aligned)) Kfibre(X, ...) else stop("my own slip")
  error <- expect_error(grid_test(aligned, fragile), "its own error: my own slip")
  expect_equal(conditionMessage(error$parent), "my own slip")
  expect_error(grid_test(aligned, model = function() stop(errorCondition("no", class = "mine"))), class = "mine")
  calls <- 0
  slow <- function(X, ...) {
    calls <<- calls + 1
    if (calls > 1) stop(gettext("reached elapsed time limit", domain = "R"))
    Kfibre(X, ...)
  }
  expect_error(grid_test(aligned, slow), class = "simpleError")
  expect_equal(calls, 2)
})
