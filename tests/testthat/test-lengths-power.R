# Each piece's term of the log likelihood given the true ends, from the survival function and the density.
true_end_terms <- function(seen, lower, S, f) {
  ends <- rowSums(!seen$cut) * (seen$length >= lower)
  x <- seen$length[ends > 0]
  whole <- ends[ends > 0] == 2
  structure(ifelse(whole, 1, 0.5) * log(ifelse(whole, f(x), S(x)) / S(lower)), whole = whole)
}

test_that("given the true ends, a fit is the maximum of a plain likelihood, and its variance a sandwich", {
  set.seed(1)
  for (window in list(square(10), cube(10))) {
    X <- gamma_pattern(window, 400 / volume(window))
    seen <- clipped_to_box(X)
    for (lower in c(0, 1)) {
      fit <- fit_lengths(X, c("lnorm", "exp", "weibull", "gamma"), lower, ends = "true")
      for (family in names(fit$fits)) {
        terms <- function(p) {
          law <- function(prefix, ...) function(x) do.call(paste0(prefix, family), c(list(x, ...), p))
          true_end_terms(seen, lower, law("p", lower.tail = FALSE), law("d"))
        }
        best <- coef(fit, family)
        scores <- apply(1e-5 * diag(length(best)), 1, function(by) (terms(best + by) - terms(best - by)) / 2e-5)
        inverse <- solve(-optimHess(best, function(p) sum(terms(p))))
        both_ends <- crossprod(scores[attr(terms(best), "whole"), ])
        expect_equal(c(logLik(fit, family)), sum(terms(best)))
        expect_lt(max(abs(inverse %*% colSums(scores))), 1e-5)
        expect_equal(vcov(fit, family), (inverse + inverse %*% both_ends %*% inverse) / 2, tolerance = 1e-3)
      }
    }
  }
  expect_error(AIC(fit, fit_lengths(X, "exp", 1, ends = "all")), "different likelihoods")
  expect_equal(AIC(fit_lengths(X, "pareto", 1), fit_lengths(X, "lnorm", 1))$df, 1:2)
})

test_that("a power law of any positive shape is recovered, in both conventions, and is not ruled out", {
  set.seed(2)
  for (shape in c(0.6, 1, 2.5)) {
    X <- power_law_pattern(shape, 2000, if (shape == 1) holed_window() else cube(10))
    fit <- suppressWarnings(fit_lengths(X, lower = 0.2))
    expect_lt(AIC(fit, family = "pareto") - AIC(fit), 6)
    fit <- expect_silent(fit_lengths(X, "pareto", 0.2))
    expect_lt(abs(coef(fit)[["shape"]] - shape), 3 * sqrt(vcov(fit)[1]))
    expect_equal(intensity(fit) * volume(domain(X)), 2000, tolerance = 0.07)
    expect_equal(fit$exponents, coef(fit)[[1]] + c(survival = 0, density = 1))
    expect_equal(c(confint(fit, "density")), c(confint(fit)) + 1)
    expect_output(
      print(fit), do.call(sprintf, c("%.3f for the survival.*%.3f for the density", as.list(fit$exponents)))
    )
  }
})

test_that("a power law with no mean says so, and is simulated with the data's", {
  set.seed(3)
  X <- power_law_pattern(0.7, 1000)
  fit <- fit_lengths(X, "pareto", 0.2)
  expect_warning(expect_equal(mean(fit), Inf), "infinite")
  expect_output(print(fit), "Mean length: infinite")
  expect_message(model <- segment_model(intensity(fit), fit), "cut off at")
  expect_equal(mean(model$length), mean(length_cdf(X, ends = "true")), tolerance = 0.01)
  expect_equal(intensity(simulate(model, window = square(10))[[1]]), intensity(X), tolerance = 0.15)
})

test_that("an upper cut-off is the maximum of a plain likelihood, with a profile interval, and can be simulated", {
  set.seed(4)
  for (upper in c(3, 12)) {
    X <- power_law_pattern(0.8, 3000, upper = upper)
    seen <- clipped_to_box(X)
    likelihood <- function(shape, upper) {
      sum(true_end_terms(seen, 0.2, function(x) x^-shape - upper^-shape, function(x) shape * x^(-shape - 1)))
    }
    profile <- function(upper) optimize(likelihood, c(0.1, 3), upper, maximum = TRUE, tol = 1e-8)$objective
    fit <- expect_silent(fit_lengths(X, lower = 0.2))
    expect_named(coef(fit), c("shape", "upper"))
    expect_equal(c(logLik(fit)), likelihood(coef(fit)[[1]], coef(fit)[[2]]))
    expect_gte(c(logLik(fit)), max(vapply(max(seen$length) * (1 + 10^(-6:1)), profile, 0)) - 1e-6)
    expect_equal(AIC(fit), 6 - 2 * c(logLik(fit)))
    limits <- confint(fit, level = 0.999)
    expect_true(all(limits[, 1] < c(0.8, upper) & c(0.8, upper) < limits[, 2]))
    expect_equal(c(logLik(fit)) - profile(limits[2, 2]), log(1000), tolerance = 1e-4)
    expect_equal(mean(segment_model(1, fit)$length), mean(fit))
    expect_equal(coef(fit_lengths(X, "bounded_pareto", 0.2, ends = "all")), coef(fit), tolerance = 0.1)
  }
  expect_equal(quantile(length_law("bounded_pareto", 1, upper = 4), c(0, 2 / 3, 1)), c(1, 2, 4))
  expect_error(length_law("bounded_pareto", 1, upper = 0.5), "`upper` must exceed")
})

test_that("without a sign of an upper cut-off, the bounded law is Pareto's", {
  X <- level_segments(c(rep(1, 12), -1, -1, -1), c(2 + 1:12 / 20, 9, 9.2, 9.4))
  fit <- without_checks(fit_lengths(X, c("pareto", "bounded_pareto"), 1))
  expect_equal(coef(fit, "bounded_pareto"), c(coef(fit), upper = Inf))
  expect_equal(as_length_law(fit, "bounded_pareto"), as_length_law(fit))
  expect_equal(confint(fit, family = "bounded_pareto")[[4]], Inf)
})

test_that("the chosen cut-off has the least Kolmogorov-Smirnov distance", {
  set.seed(5)
  X <- power_law_pattern(1.2, 170)
  X <- X[runif(nfibres(X)) < plogis(4 * log(fibre_lengths(X) / 0.25))]
  seen <- clipped_to_box(X)
  curve <- length_cdf(X, ends = "true")
  distance <- function(lower) {
    ends <- rowSums(!seen$cut) * (seen$length >= lower - 1e-9)
    knots <- curve$knots[curve$knots >= lower]
    fitted <- (lower / knots)^(2 * sum(ends == 2) / sum(ends * log(seen$length / lower)))
    max(abs((1 - c(curve(knots), curve(knots - 1e-9))) / (1 - curve(lower - 1e-9)) - fitted))
  }
  candidates <- head(curve$knots, 1 - min(50, length(curve$knots) %/% 2))
  expect_equal(fit_lengths(X, "pareto", "auto")$lower, candidates[which.min(vapply(candidates, distance, 0))])
})

test_that("a chosen cut-off passes over missed fibres, and its uncertainty enters the intervals and the plot", {
  set.seed(6)
  X <- power_law_pattern(1.5, 6000)
  X <- X[fibre_lengths(X) > 0.5 | runif(nfibres(X)) < 0.3]
  fit <- fit_lengths(X, "pareto", "auto")
  expect_true(fit$lower > 0.48 && fit$lower < 1)
  expect_equal(fit_lengths(X, "bounded_pareto", "auto")$lower, 0.6, tolerance = 0.25)
  with_threads <- function(threads) {
    withr::with_options(list(fibrestat.threads = threads), confint(fit, c("shape", "lower"), nsim = 99, seed = 1))
  }
  limits <- with_threads(1)
  expect_identical(with_threads(2), limits)
  expect_true(all(limits[, 1] < c(1.5, fit$lower) & c(1.5, fit$lower) < limits[, 2]))
  expect_error(confint(fit_lengths(X, "pareto", 1), seed = 1), "apply only")
  curve <- length_cdf(X, ends = "true")
  for (label in c("NPMLE, given the true ends", "Below the cut-off")) {
    steps <- layer_of(chart(fit), label)
    expect_equal(steps$y[2:9], (1 - curve(steps$x[2:9])) / (1 - curve(fit$lower - 1e-9)))
  }
  line <- layer_of(chart(fit), "Pareto (shape 1.")
  expect_equal(diff(log(line$y)) / diff(log(line$x)), rep(-coef(fit)[[1]], 199))
})

test_that("the test of goodness has uniform p-values for a true law, and rejects false ones", {
  set.seed(7)
  p <- function(X, ...) goodness_test(fit_lengths(X, ...), nsim = 19)$p.value
  for (lower in list(0.2, "auto")) {
    found <- replicate(40, suppressWarnings(p(power_law_pattern(0.8, 150, holed_window()), "pareto", lower)))
    expect_lt(abs(mean(found) - 0.525), 0.13)
  }
  X <- gamma_pattern(cube(10), 1)
  expect_equal(c(p(X, "pareto", 1), p(X, "lnorm"), p(X, "exp"), p(X, "bounded_pareto", 0.5)), rep(0.05, 4))
  expect_gt(p(X, "gamma"), 0.05)
  # The hazard of a mixture falls, so only the distance can reject it.
  mixed <- superimpose(as.psp(power_law_pattern(4)), as.psp(power_law_pattern(0.6)))
  expect_equal(p(mixed, "pareto", 0.2), 0.05)
})

test_that("a test of goodness repeats whatever the threads, and names what it cannot do", {
  set.seed(8)
  fit <- fit_lengths(power_law_pattern(1.5), c("pareto", "exp"), "auto")
  with_threads <- function(threads) withr::with_options(list(fibrestat.threads = threads), goodness_test(fit, seed = 1))
  test <- with_threads(1)
  expect_identical(with_threads(2), test)
  expect_equal(test$p.value, (1 + sum(test$simulated >= test$statistic)) / 200)
  expect_output(print(goodness_test(fit, 19, "exp")), "Exponential law.*a chosen cut-off")
  expect_warning(goodness_test(fit_lengths(swarm_pattern(2), "exp", censored = FALSE), 19), "like lengths")
  expect_error(goodness_test(3), "`fit` must be")
  expect_error(goodness_test(fit, 0), "`nsim`")
  expect_error(goodness_test(fit, family = "gamma"), "`family` must be one of")
})
