order_by <- function(X, method, ...) coef(pole_order(X, method = method, ...))[["order"]]

test_that("both methods match their plain definitions on the 100 closest pairs, in 2D and 3D", {
  set.seed(1)
  for (dim in 2:3) {
    X <- weibull_pairs(200, 1, 10, dim)
    pairs <- all_pairs(X)[1:100, ]
    rk <- pairs$d[100]
    likelihood <- pole_order(X)
    expect_equal(likelihood$rk, rk)
    exponent <- sum(pairs$w) / sum(pairs$w * log(rk / pairs$d))
    expect_equal(coef(likelihood), c(order = dim - exponent, C = sum(pairs$w) / rk^exponent))
    pairs$K <- cumsum(pairs$w)
    plain <- nls(K ~ C * d^(dim - order), pairs, start = as.list(coef(likelihood)))
    expect_equal(coef(pole_order(X, method = "ls")), coef(plain), tolerance = 1e-4)
  }
})

test_that("the longleaf pines have no pole, by either method", {
  for (method in c("ml", "ls")) {
    fit <- expect_silent(pole_order(spatstat.data::longleaf, method = method))
    expect_equal(fit$rk, 1.28, tolerance = 1e-3)
    expect_lt(coef(fit)[["order"]], 0.02)
    expect_equal(confint(fit)[[1]], 0)
  }
})

test_that("the interval covers a known order about as often as it says", {
  set.seed(2)
  for (method in c("ml", "ls")) {
    covers <- replicate(100, {
      interval <- confint(pole_order(weibull_pairs(1500, 0.8, 100), method = method), level = 0.8)
      interval[1] < 1.2 && 1.2 < interval[2]
    })
    expect_gt(mean(covers), 0.66)
    expect_lt(mean(covers), 0.92)
  }
})

test_that("pairs that share points widen the interval", {
  set.seed(3)
  sizes <- rep(c(1e-3, 1e-2, 1e-1), each = 4)
  centres <- cbind(rep(1:12, each = 6), 5)
  X <- points_in_box(centres + runif(144) * rep(sizes, each = 6), 20)
  fit <- pole_order(X, rk = 0.2)
  expect_equal(fit$pairs, 12 * 15)
  expect_gt(fit$error, 2 / sqrt(180))
})

test_that("pooling puts the pairs together, each weighted in its own window", {
  set.seed(4)
  X <- weibull_pairs(200, 1)
  Y <- weibull_pairs(60, 1, side = 4)
  once <- pole_order(X)
  twice <- pole_order(solist(X, X))
  expect_equal(coef(twice), coef(once))
  expect_equal(twice$error, once$error / sqrt(2))
  weighted <- function(X) transform(all_pairs(X), w = w * choose(npoints(X), 2) / area(Window(X)))
  pairs <- subset(rbind(weighted(X), weighted(Y)), d <= 0.2)
  expect_equal(order_by(list(X, Y, X[0]), "ml", rk = 0.2), 2 - sum(pairs$w) / sum(pairs$w * log(0.2 / pairs$d)))
})

test_that("the table against rk holds the fits that those rk would give", {
  set.seed(5)
  X <- weibull_pairs(200, 1)[disc(9, c(10, 10))]
  table <- as.data.frame(pole_order(X, method = "ls"))[c(12, 25), ]
  again <- lapply(table$rk, function(rk) pole_order(X, rk, "ls"))
  expect_equal(table$order, vapply(again, `[[`, 0, "order"), tolerance = 1e-3)
  expect_equal(table$upper, vapply(again, function(fit) confint(fit)[2], 0), tolerance = 1e-3)
})

test_that("the origin, the unit and the threads do not change the order, also with tied distances", {
  X <- spatstat.data::longleaf
  for (method in c("ml", "ls")) {
    expected <- order_by(X, method, rk = 2.5)
    expect_gt(expected, 0.05)
    expect_equal(order_by(moved_points(X, shift = 1e7), method, rk = 2.5), expected, tolerance = 1e-5)
    expect_equal(order_by(moved_points(X, 1e-6), method, rk = 2.5e-6), expected, tolerance = 1e-5)
  }
  set.seed(6)
  Y <- weibull_pairs(10000, 1, 100)
  on <- function(threads) withr::with_options(list(fibrestat.threads = threads), pole_order(Y, 1, "ls"))
  expect_identical(on(1), on(3))
})

test_that("duplicates, a coarse grid and too few pairs are each named", {
  set.seed(7)
  X <- weibull_pairs(200, 1)
  expect_error(pole_order(X[c(1:300, 7)]), "`X` has duplicated points: rows 7 and 301.*unique")
  expect_error(pole_order(list(X, X[c(1:9, 1:9)])), "`X\\[\\[2\\]\\]` has duplicated.*4 more pairs")
  on_grid <- function(step) points_in_box(round(round(as.matrix(coords(X)) / step) * step, 3), 20)
  expect_error(pole_order(on_grid(0.1)), "duplicated.*grid of step 0.1")
  expect_warning(pole_order(unique(on_grid(0.1))), "rounded to a grid of step 0.1,")
  expect_warning(pole_order(unique(on_grid(1 / 3))), "rounded to a grid of step 0.33")
  expect_silent(pole_order(unique(on_grid(0.001))))
  slices <- points_in_box(cbind(runif(300, 0, 9), runif(300, 0, 9), sample(8, 300, TRUE)), 9)
  expect_warning(pole_order(slices), "grid of step 1,")
  distances <- all_pairs(X)$d
  expect_error(pole_order(X, rk = distances[3]), "Too few close pairs: 3 pairs")
  expect_warning(pole_order(X, rk = distances[12]), "Too few close pairs: 12 pairs")
  expect_error(pole_order(X[1:10]), "Too few close pairs: `X` has 45 pairs")
  expect_warning(pole_order(X[1:20]), "large against the window")
})

test_that("a lattice has order 0, not NaN", {
  X <- points_in_box(as.matrix(expand.grid(1:19, 1:19)), 20)
  for (method in c("ml", "ls")) {
    expect_warning(fit <- pole_order(X, method = method), "grid")
    expect_identical(c(coef(fit)[["order"]], confint(fit)), c(0, 0, 0))
    expect_plots(fit)
  }
})

test_that("bad arguments are named, and too many pairs refused", {
  X <- spatstat.data::longleaf
  expect_error(pole_order(list()), "empty list")
  expect_error(pole_order(list(X, 3)), "`X\\[\\[2\\]\\]` must be a point pattern")
  expect_error(pole_order(list(X, uniform_points(9, dim = 3))), "mixes 2D and 3D")
  expect_error(pole_order(list(X, rescale(X, 1000, "km"))), "different units")
  expect_error(pole_order(X, rk = -1), "`rk`")
  expect_error(pole_order(X, rk = 250), "`rk` is too large")
  expect_error(confint(pole_order(X), level = 95), "`level`")
  expect_error(pole_order(uniform_points(5000), rk = 0.7), class = "fibrestat_error_limit")
})

test_that("a fit prints its default rk, and plots", {
  fit <- pole_order(spatstat.data::longleaf)
  expect_output(print(fit), "101 pairs within rk = 1.281 metres \\(the default\\)")
  expect_plots(fit)
  expect_plots(fit, type = "rk")
})
