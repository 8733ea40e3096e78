random_lines <- function(n = 300, count = 25, width = covering_width, angles = runif(count, 0, pi)) {
  line_matrix(angles, runif(count, -n / 2, n / 2), n, width)
}

test_that("the published estimator weighs the blocks of a level line by hand", {
  m <- matrix(FALSE, 5, 7)
  m[3, ] <- TRUE
  expect_equal(length_density(m, "ohser", pixel = 0.5), 12 * 0.474030 / 24 / 0.5)
})

test_that("the corrected length is right for either rule, thick lines and preferred directions", {
  withr::local_seed(1)
  for (width in list(covering_width, thin_width, function(angle) 4)) {
    for (angles in list(runif(10, 0, pi), rnorm(10, 0, 0.1), rnorm(10, pi / 4, 0.1), rep(c(0, pi / 2), 5))) {
      m <- line_matrix(angles, seq(-150.2, 150.3, length.out = 10), 400, width)
      expect_equal(length_density(m) / attr(m, "density"), 1, tolerance = 0.07)
    }
  }
})

test_that("pixels that are not square give the length of a sloping line", {
  m <- line_matrix(pi / 6, 0, 200, thin_width)
  length <- sqrt((200 * 3)^2 + (200 * tan(pi / 6))^2)
  expect_equal(length_density(m, pixel = c(3, 1)) * 600 * 200, length, tolerance = 0.01)
  expect_error(length_density(m, "ohser", pixel = c(3, 1)), "square pixels")
})

test_that("pcfimage in a mask agrees with a plain sum over pairs of blocks", {
  withr::local_seed(2)
  m <- random_lines(24, 4, thin_width)
  m[1:8, 1:10] <- m[15:17, 12:20] <- NA
  weights <- c(0, 0.335190, 0.474030, 0.392699)[c(1, 2, 2, 3, 2, 3, 4, 2, 2, 4, 3, 2, 3, 2, 2, 1)]
  local <- weights[1 + m[-24, -24] + 2 * m[-24, -1] + 4 * m[-1, -24] + 8 * m[-1, -1]]
  at <- expand.grid(i = 1:23, j = 1:23)[!is.na(local), ]
  local <- local[!is.na(local)]
  di <- c(outer(at$i, at$i, `-`))
  dj <- c(outer(at$j, at$j, `-`))
  by_lag <- tapply(c(outer(local, local)), 100 * di + dj, mean)
  ring <- tapply(round(sqrt(di^2 + dj^2)), 100 * di + dj, min)
  plain <- as.vector(tapply(by_lag, ring, mean)) / mean(local)^2
  g <- pcfimage(m, r = c(0:9, 9.25), method = "ohser")
  expect_equal(g$trans, c(plain[1:10], 0.75 * plain[10] + 0.25 * plain[11]), tolerance = 1e-6)
})

test_that("dense Poisson lines on coarse pixels have the pair correlation of the formula", {
  withr::local_seed(9)
  lines <- function() {
    count <- rpois(1, 0.15 * 182)
    line_matrix(runif(count, 0, pi), runif(count, -91, 91), 128, covering_width)
  }
  r <- c(4, 8, 16)
  g <- pcfimage(replicate(40, lines(), simplify = FALSE), r, normalise = "pooled")
  expect_equal(g$trans, 1 + 1 / (pi * 0.15 * r), tolerance = 0.03)
})

test_that("thickening lines leaves their pair correlation much as it was", {
  thin <- withr::with_seed(3, random_lines(400, 12, thin_width))
  thick <- withr::with_seed(3, random_lines(400, 12, function(angle) 5))
  r <- c(6, 12, 24, 48)
  expect_equal(pcfimage(thick, r)$trans, pcfimage(thin, r)$trans, tolerance = 0.05)
})

test_that("pooling averages the images, and a matrix, an im and a mask agree", {
  withr::local_seed(4)
  a <- random_lines(100, 8)
  b <- random_lines(100, 16)
  expect_equal(length_density(list(a, b)), (length_density(a) + length_density(b)) / 2)
  expect_equal(pcfimage(list(a, b))$trans, (pcfimage(a)$trans + pcfimage(b)$trans) / 2)
  expect_equal(pcfimage(list(a, a), normalise = "pooled")$trans, pcfimage(a)$trans)
  for (same in list(!a, 255 * a, im(a), owin(c(0, 100), c(0, 100), mask = a))) {
    expect_equal(length_density(same), length_density(a))
  }
  expect_equal(length_density(a, window = square(50)), length_density(a[1:50, 1:50]))
})

test_that("threads, a shift and a change of units leave the summaries alone", {
  m <- withr::with_seed(5, random_lines(120, 10))
  g <- withr::with_options(list(fibrestat.threads = 1), pcfimage(m))
  expect_identical(withr::with_options(list(fibrestat.threads = 2), pcfimage(m))$trans, g$trans)
  expect_equal(pcfimage(m, pixel = 1e-6)$trans, g$trans)
  expect_equal(pcfimage(shift(im(m), c(1e7, 1e7)))$trans, g$trans)
  expect_equal(length_density(m, pixel = 1e-6), 1e6 * length_density(m))
})

test_that("files of every depth, colour and polarity give the same upright image", {
  skip_if_not_installed("png")
  skip_if_not_installed("tiff")
  m <- matrix(0, 20, 30)
  m[3, ] <- m[3:20, 8] <- 1
  file <- withr::local_tempfile()
  yellow <- array(c(1 + 0 * m, 1 + 0 * m, 1 - m), c(20, 30, 3))
  for (picture in list(m, 1 - m, yellow, array(c(0 * m, m), c(20, 30, 2)))) {
    png::writePNG(picture, file)
    expect_identical(read_image(file)$v, m[20:1, ] == 1)
    tiff::writeTIFF(picture, file, bits.per.sample = 16L)
    expect_identical(read_image(file)$v, m[20:1, ] == 1)
  }
  png::writePNG(m, file)
  expect_identical(read_image(file, foreground = "dark")$v, m[20:1, ] == 0)
  expect_equal(area(Frame(read_image(file, pixel = 0.1))), 6)
})

test_that("the lines of a noisy grey image are found, with a message", {
  withr::local_seed(6)
  m <- random_lines(150, 5)
  expect_message(Z <- as_line_image(200 - 100 * m + rnorm(150^2, 0, 8)), "dark values, about .* wide")
  expect_lt(sum(Z$v != m), 0.04 * sum(m))
  expect_equal(length_density(Z), length_density(m), tolerance = 0.02)
})

test_that("blank, unclear, damaged and oversized images are refused in words", {
  withr::local_seed(7)
  expect_error(length_density(matrix(0, 9, 9)), "blank")
  expect_error(pcfimage(list(im(diag(9) == 1), im(matrix(FALSE, 9, 9)))), "blank \\(image 2\\)")
  expect_warning(expect_false(any(as_line_image(matrix(runif(1e4), 100))$v)), "Nothing in the image has the shape")
  expect_error(as_line_image(diag(9), threshold = 2), "outside the range")
  expect_error(as_line_image(diag(c(1, Inf))), "infinite")
  expect_error(as_line_image(diag(9), window = square(c(20, 30))), "No pixel")
  expect_error(pcfimage(diag(9), r = 100), "`r`")
  expect_error(read_image(withr::local_tempfile(lines = "not a picture")), "neither a PNG nor a TIFF")
  expect_error(digitise_fibres(poisson_segments(1, 5), 1e-6), class = "fibrestat_error_limit")
})

test_that("the digitiser's rules set the pixels within their widths of a line", {
  line <- as_fibres(list(cbind(c(-100, 100) * cos(0.5), c(-100, 100) * sin(0.5) + 3.3 / cos(0.5))), square(c(-20, 20)))
  plain <- function(width) c(line_matrix(0.5, 3.3, 40, width))
  expect_identical(c(digitise_fibres(line, 1)$v), plain(covering_width))
  expect_identical(c(digitise_fibres(line, 1, "thin")$v), plain(thin_width))
  expect_identical(c(digitise_fibres(line, 1, width = 5)$v), plain(function(angle) 5))
  Z <- digitise_fibres(as_fibres(line, holed_window()), 0.1)
  expect_equal(sum(!is.na(Z$v)) / 100, 86, tolerance = 0.005)
})

test_that("the test rejects a regular grid, keeps Poisson lines, and repeats with its seed", {
  grid <- line_matrix(rep(c(0.3, 0.3 + pi / 2), each = 15), rep(-7:7 * 12, 2), 128, thin_width)
  expect_warning(test <- image_test(grid, "stit", nsim = 39, seed = 1), "preferred directions")
  expect_lte(test$p.value, 0.05)
  expect_output(print(test), "thin rule")
  m <- withr::with_seed(8, random_lines(128, 16))
  test <- image_test(m, "lines", nsim = 19, seed = 1)
  expect_gt(test$p.value, 0.1)
  expect_identical(image_test(m, "lines", nsim = 19, seed = 1), test)
  expect_plots(test)
  expect_error(image_test(diag(50)), "too few lines")
})
