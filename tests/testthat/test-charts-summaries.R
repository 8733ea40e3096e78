# What the charts of summary functions and tests show.

# Twice its null value at the small angle, and half of it at the large one.
grid <- new_fvgrid(
  1:3, c(pi / 4, pi / 2), c(2, 8, 18, 1, 4, 9), c(1, 4, 9, 2, 8, 18), "angle", "Angle", "K", "Title", "km",
  power = 2
)

# Simulations run from 1 to 3; the data are above them in one cell and below in another.
banded <- function(...) {
  observed <- new_fvgrid(1:3, 1:2, c(5, 2, 2, 2, 2, 0.5), 4, "angle", "Angle", "K", "Title", NULL)
  global_test(observed, matrix(rep(1:3, c(19, 1, 19)), 6, 39, byrow = TRUE), "a null", level = 0.975, ...)
}

test_that("K is drawn over its null value, a curve for each angle", {
  shown <- chart(grid)
  expect_equal(layer_of(shown, "pi/4")[c("x", "y")], list(x = 1:3, y = c(2, 2, 2)))
  expect_equal(layer_of(shown, "pi/2")$y, c(0.5, 0.5, 0.5))
  expect_equal(layer_of(shown, "Chance")$y, c(1, 1))
  expect_equal(c(shown$xlab, shown$ylab), c("Distance r (km)", "K over its null value"))
  expect_equal(layer_of(chart(grid, "across"), "3")[c("x", "y")], list(x = c(pi / 4, pi / 2), y = c(2, 0.5)))
})

test_that("K itself is drawn solid, and its null value dashed in the same colour", {
  shown <- chart(grid, relative = FALSE, at = pi / 4)
  estimate <- layer_of(shown, "pi/4")
  expect_equal(estimate[c("y", "lty")], list(y = c(2, 8, 18), lty = 1))
  expect_equal(shown$layers[[1]][c("y", "lty", "colour")], list(y = c(1, 4, 9), lty = 2, colour = estimate$colour))
  expect_equal(shown$ylab, "K (km^2)")
})

test_that("the heat map of K is red above chance and blue below", {
  tiles <- chart(grid, "heat")$layers[[1]]
  expect_equal(exp(tiles$z), cbind(rep(2, 3), 0.5))
  expect_equal(tiles$x, 0:3 + 0.5)
  expect_equal(sign(redness(cell_colours(tiles))), rep(c(1, -1), each = 3))
})

test_that("K prints its ratio to the null value", {
  expect_output(print(grid), "pi/4 pi/2\n  1    2  0.5", fixed = TRUE)
})

test_that("the map of a test is red and marked above the band, blue and marked below", {
  shown <- chart(banded(), "map")
  tiles <- shown$layers[[1]]
  expect_equal(c(tiles$z), c(2, 0, 0, 0, 0, -2))
  expect_gt(redness(cell_colours(tiles)[1, 1]), 50)
  expect_lt(redness(cell_colours(tiles)[3, 2]), -50)
  expect_equal(layer_of(shown, "Above")[c("x", "y")], list(x = c(1, NA), y = c(1, NA)))
  expect_equal(layer_of(shown, "Below")[c("x", "y")], list(x = c(3, NA), y = c(2, NA)))
  expect_match(shown$main, "p = 0.025", fixed = TRUE)
})

test_that("the band of a test shows the data, the median and the places outside", {
  shown <- chart(banded(), "band", at = 1)
  expect_equal(layer_of(shown, "Data")$y, c(5, 2, 2) / 4)
  expect_equal(layer_of(shown, "97.5% global band")$y, rep(c(1, 3), each = 3) / 4)
  expect_equal(layer_of(shown, "Outside")[c("x", "y")], list(x = 1, y = 5 / 4))
  expect_equal(layer_of(shown, "Median")$y[2:3], c(0.5, 0.5))
  expect_equal(layer_of(chart(banded(), "band", at = 2, relative = FALSE), "Data")$y, c(2, 2, 0.5))
})

test_that("a test prints on which side of the band the data lie, and where", {
  expect_output(print(banded()), "Above the 97.5% band in 1 of 6 cells, at r 1 and angle 1.", fixed = TRUE)
  expect_output(print(banded()), "Below the 97.5% band in 1 of 6 cells, at r 3 and angle 2.", fixed = TRUE)
})

test_that("fitted laws of lengths are drawn as their survival or distribution functions", {
  X <- join_fibres(spatstat.data::copper$Lines)
  fit <- fit_lengths(X, c("lnorm", "weibull", "pareto"), lower = 8, tolerance = 0.6)
  longer <- list(
    Lognormal = function(x) do.call(plnorm, c(list(x, lower.tail = FALSE), coef(fit, "lnorm"))),
    Weibull = function(x) do.call(pweibull, c(list(x, lower.tail = FALSE), coef(fit, "weibull"))),
    Pareto = function(x) x^-coef(fit, "pareto")
  )
  for (name in names(longer)) {
    curve <- layer_of(chart(fit), name)
    expect_equal(curve$y, unname(longer[[name]](curve$x) / longer[[name]](8)))
    curve <- layer_of(chart(fit, "cdf"), name)
    expect_equal(curve$y, unname(1 - longer[[name]](curve$x) / longer[[name]](8)))
  }
  steps <- layer_of(chart(fit), length_method_names[["true"]])
  cdf <- length_cdf(X, tolerance = 0.6, ends = "true")
  expect_equal(steps$y[2:10], (1 - cdf(steps$x[2:10])) / (1 - cdf(8 - 1e-9)))
  expect_equal(chart(fit)$log, "xy")
})

test_that("a length distribution is drawn with the raw lengths and its band", {
  X <- join_fibres(spatstat.data::copper$Lines)
  cdf <- length_cdf(X, tolerance = 0.6)
  shown <- chart(cdf)
  steps <- layer_of(shown, "NPMLE")
  expect_equal(steps$y, cdf(steps$x))
  raw <- layer_of(shown, "Raw")
  expect_equal(raw$y, ecdf(fibre_pieces(X[erosion(Window(X), 0.6)])$length)(raw$x + 1e-9))
  band <- matrix(layer_of(shown, "95% pointwise")$y, ncol = 2)
  expect_true(band[50, 1] < cdf(cdf$longest * 49 / 199) && cdf(cdf$longest * 49 / 199) < rev(band[, 2])[50])
  steps <- layer_of(chart(cdf, type = "survival", band = FALSE), "NPMLE")
  expect_equal(steps$y[1:20], 1 - cdf(steps$x[1:20]))
})

test_that("a pole's fit is a line of slope dim - order among the closest pairs", {
  X <- simulate(pair_cluster_model(0.5, length_law("exp", rate = 7)), seed = 1, window = square(20))[[1]]
  fit <- pole_order(X)
  line <- layer_of(chart(fit), "Fit")
  expect_equal(diff(log(line$y)) / diff(log(line$x)), 2 - fit$order)
  points <- layer_of(chart(fit), "Data")
  expect_equal(points$y, Kpoints(X, points$x)$trans, tolerance = 1e-6)
  expect_equal(layer_of(chart(fit), "Poisson")$y, pi * layer_of(chart(fit), "Poisson")$x^2)
  expect_equal(layer_of(chart(fit, "rk"), "The fit")[c("x", "y")], list(x = fit$rk, y = fit$order))

  test <- pole_test(X, "poisson", nsim = 39, seed = 1)
  expect_equal(layer_of(chart(test), "Data")$x, rep(test$statistic, 2))
  expect_equal(sum(layer_of(chart(test), "Null")$y), 2 * 39)

  f <- Fpole(X, s = c(-1, 0), rf = 1)
  expect_equal(layer_of(chart(f, rescale = FALSE), "Poisson")$y, c(2 * pi, pi))
  expect_equal(layer_of(chart(f), "Data")$y, f$trans / 20^(1:2))
})

test_that("base graphics and ggplot2 draw the layers of a chart in their colours", {
  curve <- layer_of(chart(grid), "pi/4")
  lines <- Filter(function(call) identical(call[[1]]$y, curve$y), drawn_by("C_plotXY", plot(grid)))
  expect_length(lines, 1)
  expect_true(curve$colour %in% unlist(lines))
  expect_length(drawn_by("C_polygon", plot(banded(), "band")), 1)

  skip_if_not_installed("ggplot2")
  first <- ggplot2::layer_data(ggplot2::autoplot(grid), 1)
  expect_equal(as.list(first[c("x", "y")]), curve[c("x", "y")])
  expect_equal(unique(first$colour), curve$colour)
  cells <- ggplot2::layer_data(ggplot2::autoplot(grid, type = "heat"), 1)
  expect_equal(sign(redness(cells$fill)), ifelse(cells$ymin < 1, 1, -1))
  expect_equal(ggplot2::layer_data(ggplot2::autoplot(as.fv(grid)), 1)$y, c(1, 4, 9))
})

test_that("a title shrinks to fit a narrow figure, and only there", {
  title <- "Clustering (up) or repulsion (down)"
  withr::local_pdf(NULL, width = 5.6, height = 4)
  expect_equal(title_size(title), 1)
  graphics::par(mfrow = c(1, 2))
  centre <- 2.8 - graphics::par("mai")[4] - graphics::par("pin")[1] / 2
  half <- function(size) graphics::strwidth(title, "inches", cex = size, font = 2) / 2
  expect_gt(centre + half(1), 2.8)
  expect_lt(centre + half(title_size(title)), 2.8)
})
