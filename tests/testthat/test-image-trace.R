# An X, a shallow X, a T and two that lie side by side.
from <- rbind(
  c(5, 5, 6), c(5, 35, 8), c(5, 16, 16), c(5, 26, 17), c(30, 5, 26), c(8, 30, 26), c(8, 8, 35), c(14, 11.4, 35)
)
to <- rbind(
  c(55, 35, 6), c(55, 5, 8), c(55, 26, 16), c(55, 16, 17), c(30, 30, 26), c(52, 30, 26), c(48, 8, 35), c(56, 11.4, 35)
)
rods <- rod_array(from, to, c(60, 40, 40))
noisy <- function(sd, seed = 1) rods + withr::with_seed(seed, rnorm(length(rods), 0, sd))

test_that("rods that cross, abut and lie side by side are told apart, and measured", {
  X <- traced(noisy(0.1))
  expect_equal(nfibres(X), 8)
  # The fifth ends on the axis of the sixth, where it cannot be seen.
  expect_true(all(end_errors(X, from, to) < replace(rep(0.6, 8), 5, 2.3)))
  expect_equal(marks(X)$diameter, rep(3.4, 8), tolerance = 0.1)
  expect_equal(marks(X)$censored, rep(0, 8))
})

test_that("dark and binary scans, and unequal voxels, give the same rods", {
  unequal <- as_volume(rod_array(from, to, c(80, 40, 25), c(0.75, 1, 1.6)), c(0.75, 1, 1.6))
  for (V in list(1000 - 300 * noisy(0.1), rods > 0.5, unequal)) {
    X <- traced(V)
    expect_equal(nfibres(X), 8)
    expect_lt(max(end_errors(X, from, to)), 3)
  }
})

test_that("a very noisy scan is smoothed, and still gives the rods that only cross", {
  X <- traced(noisy(0.25))
  expect_gt(X$tracing$smoothings, 0)
  expect_true(all(end_errors(X, from[1:6, ], to[1:6, ]) < replace(rep(1, 6), 5, 2.3)))
})

test_that("cut ends lie exactly on the faces, and are counted", {
  a <- rbind(c(-10, 5, 5), c(20, 20, 20), c(10, 30, 10))
  b <- rbind(c(50, 17, 11), c(20, 50, 35), c(30, 35, 12))
  X <- traced(as_volume(rod_array(a, b, c(40, 40, 40)), 0.09))
  X <- X[order(-marks(X)$censored)]
  expect_equal(marks(X)$censored, 2:0)
  expect_equal(fibre_pieces(X)$censored, 2:0)
  expect_identical(range(as.data.frame(X[1])$x), domain(X)$xrange)
  expect_equal(fibre_lengths(X), 0.09 * sqrt(rowSums((b - a)^2)) * c(2 / 3, 2 / 3, 1), tolerance = 0.02)
})

test_that("a helix is one smooth fibre of its own length", {
  turn <- seq(0, 3 * pi, length.out = 40)
  path <- cbind(20 + 14 * cos(turn), 20 + 14 * sin(turn), 5 + 3 * turn)
  X <- traced(rod_array(path[-40, ] - 0.15 * diff(path), path[-1, ] + 0.15 * diff(path), c(40, 40, 40)))
  expect_equal(fibre_lengths(X), 3 * pi * sqrt(14^2 + 3^2), tolerance = 0.03)
})

test_that("specks and a blob are dropped and counted", {
  V <- rod_array(from[1, , drop = FALSE], to[1, , drop = FALSE], c(60, 40, 40))
  V[5, 5, 30] <- V[20:21, 30:31, 30:31] <- V[40:44, 10:14, 25:29] <- 1
  expect_warning(expect_message(X <- trace_fibres(V), "Traced 1 fibre.*Dropped 3 specks"), "14% of all foreground")
  expect_equal(X$tracing$speck_share, (1 + 8 + 125) / sum(V > X$tracing$threshold), tolerance = 0.02)
})

test_that("threads change no bit of a tracing, and units only its scale", {
  X <- withr::with_options(list(fibrestat.threads = 1), traced(noisy(0.1)))
  expect_identical(withr::with_options(list(fibrestat.threads = 2), traced(noisy(0.1))), X)
  expect_equal(traced(as_volume(noisy(0.1), 1e-6))$vertices * 1e6, X$vertices, tolerance = 1e-6)
})

test_that("lines in an image go through their crossings, however they are drawn, and stop at a mask", {
  for (width in list(thin_width, covering_width, function(angle) 5)) {
    m <- line_matrix(c(0.1, pi / 4, 1.7, 2.6), c(10, -20, 5, 30), 150, width)
    X <- traced(m)
    # Two of the widest lines have hardly parted when they reach the boundary, so one may end on the other.
    expect_equal(nfibres(X), 4)
    expect_gte(sum(marks(X)$censored), if (width(0) < 5) 8 else 7)
    expect_equal(intensity(X), attr(m, "density"), tolerance = 0.02)
  }
  expect_equal(traced(shift(im(m), c(1e7, 0)))$vertices[, 2], X$vertices[, 2] + 0.5, tolerance = 1e-6)
  X <- traced(as_line_image(line_matrix(0.3, 0, 100, covering_width), window = disc(40, c(50, 50))))
  expect_equal(fibre_pieces(X)[-1], data.frame(length = 80, censored = 2), tolerance = 0.02)
})

test_that("a ring is traced once", {
  at <- seq_len(100) - 50.5
  X <- traced(abs(sqrt(outer(at^2, at^2, `+`)) - 35) < 1.5)
  expect_equal(sum(fibre_lengths(X)), 70 * pi, tolerance = 0.05)
})

test_that("blank volumes are refused, and one without fibres is reported", {
  expect_error(trace_fibres(array(3, c(9, 9, 9))), "blank")
  expect_error(trace_fibres("scan.tif"), "no such file")
  expect_warning(X <- traced(replace(array(0, c(9, 9, 9)), 100, 1)), "no fibres")
  expect_equal(nfibres(X), 0)
})
