at <- c(0.3, 1, 2, 3.5, 6)
boxes <- list(square(10), cube(10))

test_that("Kaplan-Meier is the mean of the survival package's curves from either end", {
  skip_if_not_installed("survival")
  set.seed(1)
  for (window in boxes) {
    X <- exponential_pattern(window, 200 / volume(window))
    expected <- mean_of_ends(clipped_to_box(X), function(side) {
      1 - summary(survival::survfit(survival::Surv(length, ended) ~ 1, side), times = at, extend = TRUE)$surv
    })
    expect_equal(length_cdf(X, "km")(at), expected)
  }
})

test_that("the reduced sample and Horvitz-Thompson follow their printed formulae", {
  set.seed(2)
  for (window in boxes) {
    X <- exponential_pattern(window, 200 / volume(window))
    seen <- clipped_to_box(X)
    found <- every_method(X)
    weighted <- function(lengths, weights) vapply(at, function(t) sum(weights[lengths <= t]) / sum(weights), 0)
    reduced <- function(side) vapply(at, function(t) mean(side$whole[side$room >= t] <= t), 0)
    minus <- (rowSums(seen$cut) == 0) / apply(10 - seen$length * abs(seen$u), 1, prod)
    plus <- 1 / (volume(window) * (1 + seen$whole * rowSums(abs(seen$u)) / 10))
    expect_equal(found$rs(at), mean_of_ends(seen, reduced))
    expect_equal(found$unbiased(at), mean_of_ends(seen, function(side) ecdf(side$whole)(at)))
    expect_equal(found$minus(at), weighted(seen$length, minus))
    expect_equal(found$plus(at), weighted(seen$whole, plus))
    expect_equal(c(intensity(found$plus), mean(found$plus)), c(sum(plus), weighted.mean(seen$whole, plus)))
    expect_equal(intensity(found$km), sum(!seen$cut) / 2 / volume(window))
  }
})

# Equations 3 and 4 of Pawlas and Zikmundova, with a last atom of V at infinity.
plain_em <- function(seen, volume, known = NULL) {
  t <- seen$length
  cuts <- rowSums(seen$cut)
  entry <- volume * rowSums(abs(seen$u)) / 10
  ahead <- -outer(t, t, "-")
  kernel <- (cuts == 0) * (ahead == 0) + (cuts == 1) * (ahead >= 0) + (cuts == 2) * pmax(ahead, 0)
  kernel <- cbind(kernel, cuts == 2)
  h <- known %||% mean(entry)
  V <- rep(1, ncol(kernel))
  for (step in 1:2000) {
    mass <- V / c(volume + h * t, h)
    mean <- sum(mass * c(t, 1)) / sum(mass[seq_along(t)])
    V <- pmax(mass * drop(crossprod(kernel, 1 / (kernel %*% mass))), 1e-50)
    h <- known %||% weighted.mean(entry, 1 / (volume + mean * entry))
  }
  mass <- mass[seq_along(t)]
  c(vapply(at, function(x) sum(mass[t <= x]), 0) / sum(mass), mean, sum(mass))
}

test_that("the NPMLE is the limit of plain EM, with known and with estimated directions", {
  set.seed(3)
  for (window in boxes) {
    X <- exponential_pattern(window, 50 / volume(window), mean = 4)
    seen <- clipped_to_box(X)
    summaries <- function(...) with(list(G = length_cdf(X, ...)), c(G(at), mean(G), intensity(G)))
    dim <- ncol(seen$u)
    expect_equal(summaries(), plain_em(seen, volume(window)), tolerance = 1e-4)
    expect_equal(summaries(direction = "uniform"), plain_em(seen, 10^dim, c(40 / pi, 150)[dim - 1]), tolerance = 1e-4)
    expect_equal(summaries(direction = 3 * diag(dim)), plain_em(seen, 10^dim, 10^(dim - 1)), tolerance = 1e-4)
    if (dim == 2) expect_equal(summaries(direction = c(0, pi / 2)), summaries(direction = diag(2)))
  }
})

test_that("every method recovers the law and the intensity in a holed window, where raw lengths do not", {
  set.seed(4)
  X <- exponential_pattern(holed_window(), 150, mean = 1.5)
  expect_gt(max(abs(ecdf(fibre_pieces(X)$length)(at) - pexp(at, 1 / 1.5))), 0.03)
  for (found in every_method(X)) {
    expect_lt(max(abs(found(at) - pexp(at, 1 / 1.5))), 0.015)
    expect_equal(c(mean(found) / 1.5, intensity(found) / 150), c(1, 1), tolerance = 0.03)
  }
})

test_that("every method recovers the arc lengths of bent fibres in a holed window", {
  set.seed(5)
  n <- 9000
  arm <- runif(n, 0, 1.5)
  turn <- runif(n, 0, 2 * pi)
  arms <- function(start, f) c(rbind(start + arm * f(turn), start, start + arm * f(turn + 2.2)))
  vertices <- data.frame(id = rep(1:n, each = 3), x = arms(runif(n, -2, 12), cos), y = arms(runif(n, -2, 12), sin))
  for (found in every_method(as_fibres(vertices, holed_window()))) {
    expect_lt(max(abs(found(at) - punif(at, 0, 3))), 0.025)
    expect_equal(intensity(found) / (n / 14^2), 1, tolerance = 0.04)
  }
})

test_that("shifting, scaling, the order of the vertices and the threads change only the units", {
  set.seed(6)
  table <- random_segments(2, 10, 2, function(n) rexp(n, 0.5), 16)
  figures <- function(table, window, unit = 1) {
    lapply(every_method(as_fibres(table, window)), function(G) c(G(at * unit), G$mean / unit, G$intensity * unit^2))
  }
  W <- holed_window()
  plain <- withr::with_options(list(fibrestat.threads = 1), figures(table, W))
  expect_identical(withr::with_options(list(fibrestat.threads = 2), figures(table, W)), plain)
  expect_equal(figures(table + 1e7, shift(W, c(1e7, 1e7))), plain, tolerance = 1e-5)
  expect_equal(figures(table * 1e-6, scalardilate(W, 1e-6), 1e-6), plain, tolerance = 1e-5)
  expect_equal(figures(setNames(table[c(3, 4, 1, 2)], names(table)), W), plain)
})

test_that("the result is a function that survives saving, and has quantiles and a table of its steps", {
  G <- length_cdf(level_segments(c(1, 1, 1, 1), c(2, 3, 4, 8)), "km")
  G <- unserialize(serialize(G, NULL))
  expect_equal(G(c(-1, 0.9, 1, 2.5, Inf, NA)), c(0, 0, 0.25, 0.5, 1, NA))
  expect_equal(quantile(G, c(0, 0.5, 0.51, 1)), c(`0%` = 1, `50%` = 2, `51%` = 3, `100%` = 7))
  expect_equal(as.data.frame(G), data.frame(length = c(1, 2, 3, 7), cdf = 1:4 / 4))
  expect_equal(c(mean(G), intensity(G), G$beyond), c(3.25, 0.04, 0))
  expect_error(G("a"), "`t` must be")
  expect_error(quantile(G, 2), "`probs`")
})

test_that("mass beyond the longest piece is reported, and not given a length", {
  X <- level_segments(c(1, 1, -5, 4), c(2, 3, 6, 15))
  G <- length_cdf(X, "km")
  expect_equal(c(G(100), G$beyond), c(2 / 3, 1 / 3))
  expect_output(print(G), "Beyond the longest length seen \\(6\\): 33.3% of the fibres")
  expect_warning(expect_equal(unname(quantile(G, 0.9)), NA_real_), "reaches only 66.7%")
  expect_warning(expect_equal(mean(G), 3), "lower bound")
  # The masses are 1/110 and 2/170.
  expect_output(print(length_cdf(level_segments(c(1, 1, -5), c(2, 8, 6)))), "perhaps longer: 56.4%")
  # The masses are 1/110, 1/120 and 2/160.
  expect_equal(length_cdf(X)$beyond, (1 / 80) / (1 / 110 + 1 / 120 + 1 / 80))
  expect_output(print(length_cdf(level_segments(c(1, -9), c(2, 11)), "ht", "plus")), "diagonal \\(14.14\\): 26.8%")
})

test_that("pieces that cross the whole window add to the NPMLE's mean but not to its number", {
  G <- length_cdf(level_segments(c(1, -1), c(3, 11)))
  expect_equal(c(G(2), intensity(G), mean(G), G$endless), c(1, 1 / 120, 2 + 120 / 10, 12 / 14))
  expect_output(print(G), "too long to show an end: 85.7%")
})

test_that("a single fibre, or equal lengths, give one step at that length", {
  for (G in every_method(level_segments(2, 5))) expect_equal(c(G(c(2.999, 3)), mean(G)), c(0, 1, 3))
  set.seed(7)
  for (G in every_method(poisson_segments(3, 10, length = 2))) expect_equal(G(c(1.999, 2)), c(0, 1), tolerance = 0.02)
})

test_that("without a whole fibre there is a warning, and without any end an error", {
  X <- level_segments(c(-1, -1, 6), c(3, 5, 12))
  for (method in c("npmle", "km", "rs", "sre")) {
    expect_warning(expect_equal(length_cdf(X, method)(2.9), 0), "No whole fibre")
    expect_error(length_cdf(level_segments(-1, 11), method), "cut at both ends", class = "fibrestat_error_input")
  }
  expect_error(length_cdf(X, "ht"), "No whole fibre")
  expect_error(length_cdf(X[integer(0)]), "no fibres")
  expect_error(length_cdf(suppressWarnings(level_segments(20, 30))), "no fibres")
})

test_that("a ring, which has no chord, is a whole fibre", {
  X <- as_fibres(list(cbind(c(1, 2, 2, 1, 1), c(1, 1, 2, 2, 1))), holed_window())
  for (G in every_method(X)) expect_equal(mean(G), 4)
})

test_that("the monotone reduced sample is the highest value so far", {
  set.seed(8)
  X <- exponential_pattern(square(10), 1, mean = 4)
  plain <- length_cdf(X, "rs")
  expect_true(is.unsorted(plain$values))
  expect_equal(length_cdf(X, "rs", monotone = TRUE)(plain$knots), cummax(plain$values))
})

test_that("given the true ends, the curve is survival's with a weight for each, and the mean is length over ends", {
  skip_if_not_installed("survival")
  set.seed(9)
  for (window in boxes) {
    X <- exponential_pattern(window, 200 / volume(window), mean = 4)
    seen <- clipped_to_box(X)
    ends <- rowSums(!seen$cut)
    curve <- survival::survfit(survival::Surv(seen$length, ends == 2) ~ 1, weights = ends)
    G <- length_cdf(X, ends = "true")
    expect_equal(G(at), 1 - summary(curve, times = at)$surv)
    expect_equal(c(mean(G), intensity(G)), c(2 * sum(seen$length) / sum(ends), sum(ends) / 2 / volume(window)))
    limits <- confint(G, "mean", 0.99, nsim = 199)
    expect_true(limits[1] < 4 && 4 < limits[2])
  }
})

test_that("bad arguments are named", {
  X <- level_segments(2, 5)
  expect_error(length_cdf(X, monotone = TRUE), "`monotone` applies only")
  expect_error(length_cdf(X, "km", ends = "all"), "does not apply")
  expect_error(length_cdf(X, "ht", ends = "true"), "does not apply")
  expect_error(length_cdf(X, ends = "true", direction = "uniform"), "`direction` serves only")
  expect_error(length_cdf(X, "em"), "`method` must be one of")
  expect_error(length_cdf(X, sampling = "plus"), '`sampling` applies only to `method = "ht"`')
  expect_error(length_cdf(X, "km", direction = "uniform"), "`direction` applies only")
  expect_error(length_cdf(X, "ht", "both"), "`sampling` must be one of")
  expect_error(length_cdf(X, "sre", steps = 0), "`steps`")
  expect_error(length_cdf(X, direction = diag(3)), "`direction` must be")
  expect_error(length_cdf(X, direction = c(0, NA)), "`direction` must hold finite.*row 2")
  expect_error(length_cdf(X, tolerance = -1), "`tolerance`")
  expect_error(length_cdf(X, seed = "a"), "`seed`")
})
