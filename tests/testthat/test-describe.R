# Directions, sets and tensors.

# Segments of one length about random centres, with the given azimuths in degrees.
at_azimuths <- function(azimuths, length = 1) {
  half <- cbind(sinpi(azimuths / 180), cospi(azimuths / 180)) * length / 2
  centres <- matrix(runif(2 * NROW(half), 2, 18), ncol = 2)
  as_fibres(setNames(data.frame(centres - half, centres + half), c("x0", "y0", "x1", "y1")), square(20))
}

plain_tensor <- function(X) {
  edges <- fibre_edges(clip_fibres(X)$geometry)
  along <- edges$to - edges$from
  lengths <- sqrt(rowSums(along^2))
  unname(crossprod(along / sqrt(lengths))) / sum(lengths)
}

test_that("the azimuth runs clockwise from y, and the plunge downwards", {
  paths <- list(rbind(c(5, 5), c(4, 6)), rbind(c(1, 1), c(1, 5), c(4, 5)), rbind(c(8, 2), c(14, 2)))
  expect_equal(
    fibre_directions(as_fibres(paths, square(10))),
    data.frame(
      id = 1:3, length = c(sqrt(2), 7, 2), azimuth = c(135, atan(3 / 4) * 180 / pi, 90), tortuosity = c(1, 1.4, 1)
    )
  )
  expect_equal(fibre_directions(as_fibres(paths, square(10), oriented = TRUE))$azimuth[1], 315)
  dipping <- as_fibres(list(rbind(c(1, 1, 2), c(2, 1, 1))), cube(3))
  expect_equal(unlist(fibre_directions(dipping)[c("azimuth", "plunge")]), c(azimuth = 90, plunge = 45))
  ring <- as_fibres(list(rbind(c(1, 1), c(2, 1), c(2, 2), c(1, 1))), square(3))
  expect_identical(fibre_directions(ring)$azimuth, NA_real_)
  expect_identical(nrow(fibre_directions(ring[0])), 0L)
})

test_that("planted sets are found, also across north, and go by size", {
  withr::local_seed(1)
  truth <- rep(c(2, 1, 3), c(80, 120, 40))
  X <- at_azimuths(rnorm(240, c(0, 60, 120)[truth], 6))
  expect_message(sets <- direction_sets(X), "Found 3 sets")
  expect_equal(as.integer(sets), truth)
  expect_match(levels(sets)[2], "N05[89]|N06[012]")
  expect_equal(nlevels(direction_sets(X, k = 2)), 2)
  expect_message(one <- direction_sets(at_azimuths(runif(300, 0, 180))), "No direction prevails")
  expect_equal(nlevels(one), 1)
  expect_equal(suppressMessages(direction_sets(at_azimuths(30))), factor("N030"))
  expect_error(direction_sets(at_azimuths(rep(30, 9)), k = 2), "only one set")
})

test_that("the tail of a set stays with it, and does not go to a set on its other side", {
  for (seed in 1:4) {
    withr::local_seed(seed)
    azimuths <- c(rnorm(150, 93, 2), rnorm(750, 118, 12), rnorm(90, 152, 14))
    sets <- suppressMessages(direction_sets(at_azimuths(azimuths)))
    expect_equal(unique(as.integer(sets)[azimuths > 105 & azimuths < 175]), 1)
    expect_match(levels(sets)[2], "N09[234]")
  }
})

test_that("sets are found in 3D", {
  withr::local_seed(2)
  truth <- rep(1:3, c(90, 60, 30))
  half <- diag(3)[truth, ] + rnorm(540, sd = 0.1)
  X <- as_fibres(setNames(data.frame(5 - half, 5 + half), c("x0", "y0", "z0", "x1", "y1", "z1")), cube(10))
  expect_equal(as.integer(suppressMessages(direction_sets(X))), truth)
})

test_that("the tensor is the mean of u u' over the length in the window, and in each layer or cell", {
  withr::local_seed(3)
  X <- poisson_segments(3, 4, dim = 3, length = 2)
  A <- orientation_tensor(X, by = "z", breaks = c(0, 1, 4))
  expect_equal(unname(as.matrix(A)), plain_tensor(X))
  expect_equal(A$values, eigen(plain_tensor(X))$values)
  expect_equal(abs(unname(A$vectors)), abs(eigen(plain_tensor(X))$vectors))
  upper <- X[box3(c(0, 4), c(0, 4), c(1, 4))]
  expect_equal(
    unlist(as.data.frame(A)[2, c("z", "length", "a33", "a13")], use.names = FALSE),
    c(2.5, sum(fibre_lengths(upper)), plain_tensor(upper)[3, c(3, 1)])
  )

  flat <- poisson_segments(3, 10)[holed_window()]
  cells <- as.data.frame(orientation_tensor(flat, by = c("x", "y"), breaks = c(5, 2)))
  expect_equal(cells$a12[cells$x == 3 & cells$y == 7.5], plain_tensor(flat[owin(c(2, 4), c(5, 10))])[1, 2])
  expect_equal(sum(cells$length), sum(fibre_lengths(flat)))
  expect_output(print(A), "By z, in 2 layers")
})

test_that("for equal lengths the tensor's interval is Student's", {
  withr::local_seed(4)
  azimuths <- rnorm(25, 40, 30)
  X <- at_azimuths(azimuths)
  expect_equal(
    c(confint(orientation_tensor(X), "a11", 0.9)), c(t.test(sinpi(azimuths / 180)^2, conf.level = 0.9)$conf.int)
  )
  doubled <- group_fibres(c(X, X), rep(1:25, 2))
  expect_equal(confint(orientation_tensor(doubled)), confint(orientation_tensor(X)))
})

test_that("one fibre has a tensor but no interval, and none has no tensor", {
  withr::local_seed(5)
  X <- at_azimuths(90)
  expect_equal(unname(as.matrix(orientation_tensor(X))), diag(1:0))
  expect_true(all(is.na(confint(orientation_tensor(X)))))
  expect_error(orientation_tensor(X[0]), "no fibres")
  expect_error(orientation_tensor(X, by = "z"), "`by` must name")
  expect_error(orientation_tensor(X, breaks = 3), "needs `by`")
})
