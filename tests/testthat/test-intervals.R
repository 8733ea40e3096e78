# Intervals where neighbours are alike, and defaults that once misled.

withr::local_options(fibrestat.checks = FALSE)

# Bundles of `size` fibres of length 1 that share a direction, in a square of side 10.
bundled <- function(size = 6, count = 600 %/% size) {
  bundle <- rep(seq_len(count), each = size)
  at <- random_places(count)[bundle, ] + rnorm(2 * length(bundle), 0, 0.1)
  sticks_at(at, runif(count, 0, pi)[bundle])
}
width <- function(limits) limits[[2]] - limits[[1]]
covers <- function(limits, truth) limits[[1]] <= truth && truth <= limits[[2]]
segments_at <- function(at, half, window) {
  axes <- c("x", "y", "z")[seq_len(ncol(at))]
  as_fibres(setNames(data.frame(at - half, at + half), c(paste0(axes, 0), paste0(axes, 1))), window)
}

test_that("every interval is wider by about the root of the size of the bundles, and single fibres keep theirs", {
  withr::local_seed(1)
  widths <- function(X, block) {
    row <- specimen_table(X, level = 0.95, block = block)
    c(
      width(confint(orientation_tensor(X, block = block), "a11")), row$a11_upper - row$a11_lower,
      row$length_density_upper - row$length_density_lower,
      width(suppressMessages(confint(length_cdf(X, "km"), "intensity", nsim = 99, block = block)))
    )
  }
  ratios <- rowMeans(replicate(3, widths(X <- bundled(9), NULL) / widths(X, 0)))
  expect_true(all(ratios > 2.4 & ratios < 5))
  X <- bundled(1)
  expect_identical(confint(orientation_tensor(X)), confint(orientation_tensor(X, block = 0)))
  expect_match(printed(orientation_tensor(bundled())), "like directions, so errors rest on [0-9]+ blocks")
  expect_error(orientation_tensor(X, block = 100), "fewer than 3 blocks")
  expect_error(specimen_table(X, block = 1), "Give their `level`")
})

test_that("the tensor's interval covers in bundles", {
  withr::local_seed(2)
  expect_gte(mean(replicate(60, covers(confint(orientation_tensor(bundled(6, 60)), "a11"), 0.5))), 0.87)
})

test_that("eigenvalue intervals hold for isotropic fibres and a mat, and are Student's for values far apart", {
  withr::local_seed(3)
  tensor <- function(spread) {
    u <- matrix(rnorm(450), ncol = 3) * rep(spread, each = 150)
    orientation_tensor(segments_at(matrix(runif(450, 1, 9), ncol = 3), u / sqrt(rowSums(u^2)), cube(10)))
  }
  expect_gte(mean(replicate(40, covers(confint(tensor(c(1, 1, 1)), "lambda1"), 1 / 3))), 0.9)
  expect_gte(mean(replicate(40, covers(confint(tensor(c(1, 1, 0)), "lambda1"), 1 / 2))), 0.9)
  A <- tensor(c(6, 1, 1))
  expect_equal(confint(A, "lambda1")[1, ], confint(A, "a11")[1, ], tolerance = 0.02)
  expect_match(printed(A), "limits of the alignment: 0.[5-8]")
  X <- bundled(1)
  expect_match(printed(orientation_tensor(X)), "alignment: 0 to .* may be chance")
  expect_identical(specimen_table(X, level = 0.95)$alignment_lower, 0)
})

test_that("a scanline has Poisson's limits, counts a long trace once, and allows for corridors", {
  withr::local_seed(4)
  upright <- function(x) as_fibres(data.frame(x0 = x, y0 = 0, x1 = x, y1 = 10), square(10))
  X <- upright(runif(40, 0, 10))
  one <- confint(scanline(X, c(0, 5), c(10, 5)), block = 0)
  expect_equal(unname(one["frequency", ]), c(poisson.test(40, 10)$conf.int))
  expect_equal(unname(one["mean", ]), 1 / unname(rev(one["frequency", ])))
  expect_equal(confint(scanline(X, azimuth = 90, n = 7), block = 0), one)
  corridors <- scanline(upright(rep(runif(25, 0.2, 9.8), each = 9) + rnorm(225, 0, 0.02)), azimuth = 90)
  expect_gt(width(confint(corridors, "frequency")) / width(confint(corridors, "frequency", block = 0)), 2)
  expect_equal(unname(confint(scanline(upright(1), c(2, 5), c(10, 5)), 1)[1, ]), c(poisson.test(0, 8)$conf.int))
  expect_named(confint(scanline(X, by = rep(1:2, 20))), c("set", "quantity", "2.5 %", "97.5 %"))
  expect_error(confint(corridors, "sd"), "`parm` must choose")
})

test_that("a pool gives back what a fitted trend takes off the K of small specimens", {
  withr::local_seed(5)
  # With 30 fibres each the loss is several per cent, and these 120 specimens tell the ratio to 1.5%.
  each <- replicate(120, {
    X <- poisson_segments(3, 3)
    Kfibre(X, fit_density(X, direction = "uniform"), r = 0.6, angle = pi / 2, spacing = 0.15)
  }, simplify = FALSE)
  plain <- mean(vapply(each, function(K) c(K$est / K$theo), 0))
  K <- pool(each)
  expect_lt(plain, 0.96)
  expect_equal(c(K$est / K$theo), 1, tolerance = 0.03)
  expect_equal(pool(K, K)$est, K$est)
})

test_that("each fibre's K is that of chance however the fibres are aligned, also at a narrow angle", {
  withr::local_seed(6)
  X <- sticks_at(random_places(500), rnorm(500, 0, 0.15))
  for (angle in c(pi / 2, 0.2)) {
    table <- subset(as.data.frame(Kfibre_local(X, r = 1, angle = angle, spacing = 0.2)), length > 0)
    expect_equal(weighted.mean(table$ratio, table$length), 1, tolerance = 0.07)
  }
})

test_that("independent lengths have no correlation, whether the data go beyond the window or stop at it", {
  withr::local_seed(7)
  u <- matrix(rnorm(12000), ncol = 3)
  X <- segments_at(matrix(runif(12000, -1.5, 6.5), ncol = 3), u / sqrt(rowSums(u^2)) * runif(4000, 0.1, 1.5), cube(5))
  correlation <- function(X) mark_correlation(X, "length", r = 0.7, spacing = 0.2)$est
  expect_lt(abs(correlation(X)), 0.05)
  expect_message(cut <- correlation(visible_fibres(X)), "that the window cuts")
  expect_lt(abs(cut), 0.06)
  at <- random_places(400)
  angle <- runif(400, 0, pi)
  patchy <- segments_at(at, cbind(cos(angle), sin(angle)) * (0.5 + 0.3 * sin(at[, 1])), square(10))
  expect_gt(suppressMessages(correlation(visible_fibres(patchy))), 0.7)
})

test_that("outcrops kilometres apart have a K and a map of density", {
  withr::local_seed(8)
  corners <- cbind(c(0, 5000, 300), c(0, 5000, 9000))
  at <- corners[rep(1:3, each = 400), ] + runif(2400, -1, 11)
  rings <- lapply(1:3, function(k) list(x = corners[k, 1] + c(0, 10, 10, 0), y = corners[k, 2] + c(0, 0, 10, 10)))
  X <- segments_at(at, uniform_directions(2)(1200) / 2, owin(poly = rings))
  K <- Kfibre(X, r = 2, angle = pi / 2, spacing = 0.25)
  expect_equal(c(K$est / K$theo), 1, tolerance = 0.06)
  expect_equal(mean(suppressMessages(density(X, dimyx = 50) |> suppressWarnings())), 400 / 144, tolerance = 0.2)
  alone <- density(X[square(10)], 1.5, at = cbind(1, 2))
  expect_equal(density(X, 1.5, at = cbind(1, 2)), alone, tolerance = 0.02)
})

test_that("fibres at random in a plane, or in an even fan, are one set, and two sets in a plane are two", {
  withr::local_seed(9)
  sets <- function(angle, spread) {
    half <- cbind(cos(angle), sin(angle), rnorm(length(angle), 0, spread)) / 2
    nlevels(suppressMessages(direction_sets(segments_at(matrix(5, length(angle), 3), half, cube(10)))))
  }
  expect_identical(sets(runif(200, 0, pi), 0.05), 1L)
  expect_identical(sets(runif(200, 0, pi / 2), 0.05), 1L)
  expect_identical(sets(rnorm(200, 0:1, 0.15), 0.05), 2L)
})

test_that("a small effect is not headlined as clustering, however sure it is", {
  withr::local_seed(10)
  test <- envelope_test(bundled(3), nsim = 19)
  expect_match(printed(test), "Fibres cluster")
  test$amount[c("obs", "lo", "hi")] <- list(1.05, 0.98, 1.02)
  expect_match(printed(test), "Close to chance, with at most 5% more other fibre \\(p = 0.05\\)")
  expect_no_match(printed(test), "Fibres cluster")
})

test_that("K around many points agrees with the exact sum", {
  withr::local_seed(11)
  X <- poisson_segments(20, 10)
  P <- runifpoint(1500, square(10))
  K <- function(...) Kfibre_points(X, P, r = 1:20 / 8, ...)$trans
  expect_false(identical(K(), K(spacing = 2.5 / 16)))
  expect_lt(max(abs(K() / K(spacing = 2.5 / 16) - 1)), 0.003)
})
