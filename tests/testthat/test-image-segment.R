size <- rep(64, 3)
rods <- eight_rods_scan()
at <- cell_places(size)

expect_eight_rods <- function(scan, ...) {
  X <- quietly_traced(scan, ...)
  expect_equal(nfibres(X), 8)
  expect_equal(sum(fibre_lengths(X)), 8 * 35, tolerance = 0.06)
  invisible(X)
}

test_that("fibres are found by their shape, whatever else the scan holds", {
  withr::local_seed(1)
  pores <- ball_at(size, c(10, 54, 40), 6) + ball_at(size, c(54, 8, 25), 5) + ball_at(size, c(32, 32, 25), 4)
  expect_eight_rods(noisy(rods))
  expect_equal(expect_eight_rods(noisy(100 - rods))$tracing$foreground, "dark")
  expect_eight_rods(noisy(rods + 2 * ((at[[1]] - 32)^2 + (at[[2]] - 32)^2) / 32^2))
  expect_eight_rods(noisy(rods * (0.5 + at[[3]] / 64) + at[[1]] / 30))
  cupped <- ball_at(size, c(32, 32, 0), 30, 1:2) * (1 + 0.6 * ((at[[1]] - 32)^2 + (at[[2]] - 32)^2) / 30^2)
  expect_eight_rods(noisy(cupped + 0.7 * rods))
  expect_eight_rods(noisy(rods - 1.5 * pores))
  expect_warning(expect_eight_rods(noisy(rods + 5 * pores)), "left unexplained")
  expect_eight_rods(noisy(rods, 0.3))
})

test_that("the caller's width, polarity and threshold are followed", {
  withr::local_seed(2)
  dark <- pnorm(1.5 - distance_to_rods(size, rbind(c(5, 5, 5, 5, 58, 30), c(58, 5, 58, 58, 58, 40))), sd = 0.7)
  scan <- noisy(rods - 0.7 * dark)
  expect_eight_rods(scan)
  expect_equal(nfibres(quietly_traced(scan, foreground = "dark")), 2)
  X <- expect_eight_rods(scan, threshold = 0.5, width = 4)
  expect_equal(X$tracing[c("method", "threshold")], list(method = "threshold", threshold = 0.5))
  expect_gt(mean(marks(quietly_traced(scan, threshold = 0.2))$diameter), mean(marks(X)$diameter) + 0.5)
  expect_error(trace_fibres(scan, threshold = 9), "outside the range")
  expect_error(trace_fibres(scan, width = -1), "`width`")
})

test_that("a dense bundle, flat ribbons and sections drawn out along z are each traced once", {
  withr::local_seed(3)
  centres <- as.matrix(expand.grid(1:6, 1:6)) * 7.5 - 3.5 + runif(72, -0.6, 0.6)
  bundle <- pnorm(2.5 - distance_to_rods(c(45, 45, 40), cbind(centres, -5, centres, 45)), sd = 0.9)
  expect_gt(mean(bundle > 0.5), 0.33)
  expect_equal(nfibres(quietly_traced(noisy(bundle))), 36)

  section <- function(y, z, across, up) pnorm(1 - sqrt(((at[[2]] - y) / across)^2 + ((at[[3]] - z) / up)^2), sd = 0.2)
  for (sides in list(c(6, 1.5), c(2, 7))) {
    X <- quietly_traced(noisy(section(15, 20, sides[1], sides[2]) + section(45, 42, sides[1], sides[2])))
    expect_equal(fibre_lengths(X), c(64, 64), tolerance = 0.03)
    expect_equal(marks(X)$censored, c(2, 2))
  }
})

test_that("labels are traced one by one, also where they touch, and keep their numbers", {
  labels <- array(0L, c(40, 30, 20))
  for (k in 1:4) {
    labels[distance_to_rods(dim(labels), rbind(c(5, 4 + 4 * k, 10, 35 - 3 * k, 4 + 4 * k, 10))) < 2.3] <- 7L * k
  }
  X <- quietly_traced(labels)
  expect_setequal(marks(X)$label, 7 * 1:4)
  expect_equal(fibre_lengths(X)[order(marks(X)$label)], 34 - 3 * 1:4, tolerance = 0.06)
})

test_that("the window is the specimen: what is not NA, what is not air, or what is given", {
  withr::local_seed(4)
  three <- rbind(c(0, 32, 15, 64, 32, 15), c(40, 0, 45, 40, 64, 45), c(14, 32, 30, 50, 32, 30))
  through <- pnorm(2 - distance_to_rods(size, three), sd = 0.7)
  core <- ball_at(size, c(32, 32, 0), 26, 1:2)
  given <- cylinder_window(c(32, 32, 0), c(32, 32, 64), 26)
  traced <- list(
    quietly_traced(replace(noisy(through), core < 0.5, NaN)), quietly_traced(noisy(core * (1 + 0.7 * through))),
    quietly_traced(noisy(through), window = given)
  )
  for (X in traced) {
    expect_equal(volume(domain(X)), volume(given), tolerance = 0.03)
    expect_equal(sort(marks(X)$censored), c(0, 2, 2))
    expect_equal(sort(fibre_lengths(X)), c(39, 2 * sqrt(26^2 - 64), 52), tolerance = 0.04)
  }
  expect_error(trace_fibres(through, window = ball_window(c(0, 0, 0), 30)), "reaches beyond the scan")
})

test_that("noise of any kind gives no fibres", {
  withr::local_seed(5)
  noises <- list(
    matrix(rnorm(4e4), 200), matrix(rpois(4e4, 0.3), 200), matrix(runif(4e4) < 0.1, 200),
    array(rnorm(64e3), rep(40, 3)),
    array(rpois(64e3, 0.5), rep(40, 3)), blur(im(matrix(rnorm(4e4), 200)), 1, normalise = TRUE)
  )
  for (noise in noises) {
    expect_warning(X <- quietly_traced(noise), "Found no fibres")
    expect_equal(nfibres(X), 0)
  }
})

test_that("the fit looks bad where much is not fibre, and the overlay marks what was missed", {
  withr::local_seed(6)
  scan <- noisy(rods + ball_at(size, c(10, 54, 45), 10) + ball_at(size, c(54, 9, 25), 9))
  expect_warning(X <- quietly_traced(scan, threshold = 0.5), "less than half of the foreground")
  expect_gt(quietly_traced(noisy(rods))$tracing$explained, 0.95)
  missed <- layer_of(chart(X, over = scan), "Not traced")
  expect_true(all(pmin(sqrt((missed$x - 10)^2 + (missed$y - 54)^2), sqrt((missed$x - 54)^2 + (missed$y - 9)^2)) < 11))
  expect_gt(length(missed$x), 1000)
  expect_plots(X, over = scan)
})

cracks <- rbind(c(20, 30, 180, 50), c(30, 170, 170, 90), c(15, 110, 100, 70))
crack_length <- sum(sqrt(rowSums((cracks[, 1:2] - cracks[, 3:4])^2)))
lines <- t(pnorm(1.3 - distance_to_rods(c(200, 200), cracks), sd = 0.6))

test_that("a crack is followed through a rough background, across a faint stretch and under uneven light", {
  withr::local_seed(7)
  faint <- 1 - 0.8 * (abs(col(lines) - 120) < 6)
  picture <- (0.5 + col(lines) / 400) * (1 - 0.35 * lines * faint + rnorm(4e4, sd = 0.1))
  X <- quietly_traced(picture)
  expect_equal(X$tracing[c("method", "foreground")], list(method = "network", foreground = "dark"))
  expect_equal(nfibres(X), 3)
  expect_equal(sum(fibre_lengths(X)), crack_length, tolerance = 0.06)
  expect_plots(X, over = picture)
})

test_that("a line image keeps its grey values for tracing, until its pixels change", {
  withr::local_seed(8)
  picture <- noisy(lines + col(lines) / 100)
  Z <- suppressMessages(as_line_image(picture))
  expect_identical(quietly_traced(Z)$vertices, quietly_traced(picture)$vertices)
  expect_equal(layers_of_type(chart(quietly_traced(Z), over = Z), "tile")[[1]]$z[100, 100], picture[100, 100])
  expect_equal(c(suppressMessages(length_density(picture))), crack_length / 4e4, tolerance = 0.06)
  expect_identical(suppressMessages(pcfimage(picture)), pcfimage(Z))
  expect_equal(fibre_lengths(quietly_traced(as_line_image(Z, pixel = 0.5))), fibre_lengths(quietly_traced(Z)) / 2)
  Z$v[101:200, ] <- FALSE
  expect_equal(quietly_traced(Z)$tracing$method, "mask")
})

test_that("a scale bar and a strip of data are left out, with a word", {
  withr::local_seed(9)
  picture <- noisy(0.3 + 0.3 * lines, 0.02)
  picture[188:191, 140:185] <- 1
  picture[1:12, ] <- 0
  picture[4:9, seq(20, 120, 6)] <- 1
  expect_message(X <- trace_fibres(picture), "caption or a scale bar, at x 0 to 200, y 0 to 12; x 137 to 187")
  expect_equal(nfibres(X), 3)
  expect_equal(area(Window(X)), 200 * 188 - 50 * 8)
})

test_that("one fibre in a large, empty stack is found", {
  stack <- array(as.raw(0), c(400, 400, 40))
  stack[301:380, 341:360, 11:30] <- as.raw(
    200 * pnorm(2 - distance_to_rods(c(80, 20, 20), rbind(c(8, 10, 10, 72, 10, 10))), sd = 0.7)
  )
  expect_equal(fibre_lengths(quietly_traced(stack)), 67, tolerance = 0.03)
})
