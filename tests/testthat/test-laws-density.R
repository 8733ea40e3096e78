test_that("the linear trend solves the paper's equations in a box", {
  set.seed(1)
  ends <- data.frame(x0 = runif(50, 0, 3), y0 = runif(50, 0, 2), x1 = runif(50, 0, 4), y1 = runif(50, 0, 2))
  lengths <- with(ends, sqrt((x1 - x0)^2 + (y1 - y0)^2))
  moments <- with(ends, colSums(lengths * cbind(1, (x0 + x1) / 2, (y0 + y1) / 2)))
  gram <- 8 * rbind(c(1, 2, 1), c(2, 16 / 3, 2), c(1, 2, 4 / 3))
  fit <- suppressWarnings(fit_density(as_fibres(ends, c(0, 4, 0, 2)), "linear", "uniform"))
  expect_equal(unname(coef(fit)), solve(gram, moments))
})

test_that("a log-linear trend has the length and the centre of mass of the fibres", {
  X <- as_fibres(copper$Lines, affine(letterR, diag(c(30, 30)), c(-55, 0)))
  points <- sample_fibres(X, 0.1)
  grid <- rasterxy.mask(as.mask(Window(X), dimyx = 512), drop = TRUE)
  values <- predict(fit_density(X), grid)
  expect_equal(mean(values), intensity(X), tolerance = 2e-3)
  expect_equal(weighted.mean(grid$y, values), weighted.mean(points$y, marks(points)$weight), tolerance = 2e-3)
})

test_that("a formula in the coordinates agrees with the built-in trend, in 2D and 3D", {
  set.seed(2)
  expect_equal(coef(fit_density(copper$Lines, ~ x + y)), coef(fit_density(copper$Lines)), tolerance = 1e-4)
  X <- poisson_segments(1, 5, dim = 3)
  expect_equal(coef(fit_density(X, ~ x + y + z)), coef(fit_density(X)), tolerance = 1e-3)
})

test_that("a factor image gives each zone its own mean density, and an offset is kept", {
  X <- as_fibres(list(cbind(c(0, 8), 1), cbind(c(4, 8), 2), cbind(c(4, 8), 3)), square(8))
  zone <- cut(as.im(function(x, y) x, square(8)), c(0, 4, 8))
  at <- data.frame(x = c(1, 7), y = 5)
  expect_equal(predict(fit_density(X, ~zone), at), c(4, 12) / 32, tolerance = 0.01)
  fit <- fit_density(X, ~ offset(log(w)), covariates = list(w = function(x, y) x))
  expect_equal(predict(fit, at), c(1, 7) * 16 / 256, tolerance = 1e-4)
})

test_that("the law of directions has mean 1, and is zero where no fibre points", {
  set.seed(3)
  X <- poisson_segments(3, 10, directions = function(n) cbind(rep(0.6, n), 0.8))
  fit <- fit_density(X, "constant")
  angle <- (1:3600 - 0.5) * pi / 3600
  law <- predict(fit, cbind(angle, 1, deparse.level = 0), cbind(cos(angle), sin(angle))) / intensity(X)
  expect_equal(mean(law), 1, tolerance = 0.01)
  expect_true(all(law[abs(angle - atan2(0.8, 0.6)) > 0.5] == 0))
})

test_that("trends that cannot be fitted say why", {
  expect_error(fit_density(copper$Lines, ~ x + I(2 * x)), "collinear")
  expect_error(fit_density(copper$Lines, ~ x + depth), "name depth")
  expect_error(fit_density(copper$Lines, ~part, covariates = list(part = as.im(1, square(5)))), "must cover")
  expect_error(fit_density(as_fibres(cbind(0, 0:1), square(1))), "constant")
  expect_error(fit_density(copper$Lines, axis = c(0, 0)), "`axis`")
})

test_that("fits print and plot", {
  set.seed(4)
  for (fit in list(fit_density(copper$Lines), fit_density(poisson_segments(1, 5, dim = 3)))) {
    expect_output(print(fit), "log-linear trend, histogram")
    expect_plots(fit)
    expect_plots(fit, type = "directions")
  }
})
