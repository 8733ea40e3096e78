at <- c(0.3, 1, 2, 3.5, 6)

test_that("data that arrive clipped give the same estimates, and the summary counts their cut ends", {
  set.seed(1)
  X <- exponential_pattern(square(10))
  Y <- clipped_copy(X)
  for (method in c("npmle", "km", "rs", "sre", "ht")) {
    expect_equal(expect_silent(length_cdf(Y, method, seed = 1))(at), length_cdf(X, method, seed = 1)(at))
  }
  counts <- tabulate(mark_table(Y)$cuts + 1, 3)
  expect_output(print(length_cdf(Y)), do.call(sprintf, c("%d whole, %d cut at one end, %d at both", as.list(counts))))
  for (rule in c("unbiased", "plus")) expect_error(length_cdf(Y, "ht", rule), "geometry outside the window")
})

test_that("a fibre that arrives in two parts, one on each side of a hole, counts as it would whole", {
  others <- list(cbind(c(1, 2), 7), cbind(c(1, 4), 8), cbind(c(1, 9), 1))
  whole <- as_fibres(c(others, list(cbind(c(1, 8.5), 4))), holed_window())
  parts <- as_fibres(c(others, list(list(cbind(c(1, 3), 4), cbind(c(6, 8.5), 4)))), holed_window())
  for (method in c("npmle", "km")) {
    expect_equal(length_cdf(parts, method)(at), length_cdf(whole, method)(at))
    expect_equal(length_cdf(parts, method, censored = rep(0, 4))(at), length_cdf(whole, method)(at))
  }
})

test_that("ends just inside the boundary bring a warning, whose tolerance or a censoring mark mends the estimate", {
  set.seed(2)
  X <- exponential_pattern(square(10))
  Y <- clipped_copy(X, gap = 0.003)
  message <- conditionMessage(expect_warning(length_cdf(Y), "just inside the boundary"))
  expect_warning(fit_lengths(Y, "exp"), "just inside the boundary")
  tolerance <- as.numeric(sub(".*tolerance = ([0-9.]*).*", "\\1", message))
  expect_equal(expect_silent(length_cdf(Y, tolerance = tolerance))(at), length_cdf(X)(at), tolerance = 0.01)
  marked <- expect_silent(length_cdf(Y, censored = "cuts"))
  expect_equal(marked(at), length_cdf(X)(at), tolerance = 0.01)
  expect_identical(length_cdf(Y, censored = mark_table(Y)$cuts), marked)
  expect_equal(coef(fit_lengths(Y, "exp", censored = "cuts")), coef(fit_lengths(X, "exp")), tolerance = 0.01)
})

test_that("uniform ends bring no warning", {
  set.seed(3)
  expect_silent(for (k in 1:50) length_cdf(exponential_pattern(holed_window(), mean = 0.1 + k / 25), "km"))
})

test_that("a censoring column overrules the boundary, and TRUE means at least one end", {
  X <- level_segments(c(0, 0, 2, 2), c(4, 10, 5, 6))
  expect_equal(length_cdf(X)$counts, c(whole = 2, cut_once = 1, cut_twice = 1))
  expect_equal(unname(length_cdf(X, censored = c(0, 1, 2, 0))$counts), c(2, 1, 1))
  expect_equal(unname(length_cdf(X, censored = c(FALSE, TRUE, TRUE, TRUE))$counts), c(1, 2, 1))
  expect_error(length_cdf(X, "ht", censored = rep(0, 4)), "one position only")
})

test_that("a bad censoring column is refused, with its first bad fibres", {
  X <- level_segments(1:3, 4:6, set = c("a", "b", "c"), cuts = c(0, NA, 3))
  expect_error(length_cdf(X, censored = "ends"), "names are set, cuts")
  expect_error(length_cdf(X, censored = "set"), "3 values of text")
  expect_error(length_cdf(X, censored = "cuts"), "fibres 2, 3")
  expect_error(length_cdf(X, censored = 0:1), "each of the 3 fibres")
})

test_that("a window that is only the bounding box brings a warning", {
  X <- suppressMessages(as_fibres(data.frame(x0 = c(0, 3, 4), y0 = c(0, 3, 6), x1 = c(2, 6, 10), y1 = c(1, 4, 10))))
  expect_warning(length_cdf(X), "bounding box.*whole objects.*`censored = FALSE`")
  expect_warning(fit_lengths(X, "exp"), "bounding box")
})

test_that("one end on the boundary among many crossings is a warning for plus sampling, not an error", {
  expect_warning(length_cdf(level_segments(c(0, -1, -2), c(4, 5, 12)), "ht", "plus"), "stop on the boundary at 1 end")
})

test_that("a tolerance gives the estimate of the eroded window, in the plane and in space", {
  set.seed(4)
  for (dim in 2:3) {
    table <- random_segments(300 / 10^dim, 10, dim, function(n) rexp(n, 0.5), 16)
    X <- as_fibres(table, rep(c(0, 10), dim))
    inner <- as_fibres(table, rep(c(0.7, 9.3), dim))
    figures <- function(G) c(G(at), G$mean, G$intensity)
    for (method in c("npmle", "km", "rs", "sre", "ht")) {
      expect_equal(
        figures(length_cdf(X, method, tolerance = 0.7, seed = 1)), figures(length_cdf(inner, method, seed = 1))
      )
    }
    expect_equal(coef(fit_lengths(X, "gamma", tolerance = 0.7)), coef(fit_lengths(inner, "gamma")))
    expect_error(length_cdf(X, tolerance = 5.1), "`tolerance` is too large")
  }
  expect_output(print(length_cdf(X, tolerance = 0.7)), "margin of 0.7 inside the boundary is left out")
  Y <- clipped_copy(exponential_pattern(square(10)), gap = 0.1)
  expect_error(length_cdf(Y, "ht", "plus", tolerance = 0.2), "geometry outside the window")
})

test_that("the suggested tolerance takes in wide and uneven gaps, and then the mean is right", {
  set.seed(5)
  X <- gamma_pattern(square(10), 30)
  for (most in c(0.1, 0.5)) {
    Y <- clipped_copy(X, gap = runif(nfibres(clipped_copy(X)), 0, most))
    remedy <- expect_warning(as_drawn <- length_cdf(Y), "just inside")$findings$remedy[1]
    expect_lt(mean(as_drawn), 1.8)
    expect_equal(mean(expect_silent(eval(str2lang(remedy), list(X = Y)))), 2, tolerance = 0.04)
    again <- expect_warning(length_cdf(Y, tolerance = most / 5), "just inside")$findings$remedy[1]
    expect_gte(str2lang(again)$tolerance, 0.9 * most)
  }
})

test_that("whole objects keep their plain lengths, whatever the window and the method", {
  set.seed(6)
  table <- random_segments(1, 10, 3, function(n) rexp(n, 0.5), 4)[1:200, ]
  boxed <- suppressMessages(as_fibres(table))
  lengths <- fibre_lengths(boxed, clip = FALSE)
  for (X in list(boxed, as_fibres(table, cube(10)))) {
    for (G in expect_silent(every_method(X, censored = FALSE))) {
      expect_equal(c(G(at[-5]), mean(G)), c(ecdf(lengths)(at[-5]), mean(lengths)))
    }
    fit <- expect_silent(fit_lengths(X, "lnorm", censored = FALSE))
    sdlog <- sqrt(mean((log(lengths) - mean(log(lengths)))^2))
    expect_equal(unname(c(coef(fit), vcov(fit)[1])), c(mean(log(lengths)), sdlog, sdlog^2 / 200), tolerance = 1e-5)
  }
  expect_equal(intensity(G), mean(rowSums(X$vertices > 0 & X$vertices < 10) == 3) * 200 / 1000)
  expect_equal(mean(expect_silent(length_cdf(boxed, censored = numeric(200)))), mean(lengths))
  expect_output(print(G), "200 fibres, declared whole")
  expect_error(length_cdf(X, censored = FALSE, tolerance = 1), "`tolerance` has no use")
  expect_error(fit_lengths(X, censored = FALSE, ends = "all"), "Give one of them")
})
