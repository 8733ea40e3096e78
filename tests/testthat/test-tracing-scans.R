# What a scan gives does not depend on how it was cut out or laid down, and its numbers are those of the specimen.

block <- box3(c(0, 56))
truth <- simulate(rod_model(length = 30, diameter = 4, fraction = 0.1), seed = 3, window = block)[[1]]
solid <- as.array(digitise_fibres(truth, 1))
solid <- (solid - min(solid)) / diff(range(solid))
blurred <- function(values, sd) {
  weights <- dnorm(outer(1:56, 1:56, `-`), sd = sd)
  for (axis in 1:3) values <- aperm(array((weights / rowSums(weights)) %*% matrix(values, 56), dim(values)), c(2, 3, 1))
  values
}
scan <- withr::with_seed(1, noisy(blurred(solid, 0.7), 0.08))
whole <- quietly_traced(scan)
long <- function(X) X[fibre_lengths(X) > 16]

test_that("the content, the diameter and the number are right whatever the blur", {
  for (sd in c(0.5, 1.1)) {
    X <- quietly_traced(withr::with_seed(2, noisy(blurred(solid, sd), 0.08)))
    row <- without_checks(specimen_table(X))
    expect_equal(row$fraction, intensity(truth) * 4 * pi, tolerance = 0.06)
    expect_equal(row$diameter, 4, tolerance = 0.04)
    expect_equal(row$number_density, specimen_table(truth)$number_density, tolerance = 0.08)
    expect_equal(X$tracing$blur, sqrt(sd^2 + 1 / 12), tolerance = 0.1)
  }
})

test_that("a flip, a crop and a padding of a scan give the same fibres", {
  flipped <- affine(quietly_traced(scan[56:1, , ]), diag(c(-1, 1, 1)), c(56, 0, 0))
  expect_gt(share_matched(long(whole), flipped, 2), 0.9)

  withr::local_seed(4)
  for (k in 1:2) {
    from <- sample(4:12, 3)
    crop <- shift(quietly_traced(scan[from[1] + 1:42, from[2] + 1:42, from[3] + 1:42]), from)
    inside <- visible_fibres(as_fibres(whole, Window(crop)))
    expect_gt(share_matched(long(inside), crop, 3), 0.85)
    expect_equal(intensity(crop), intensity(inside), tolerance = 0.05)
  }

  for (blank in c(0, -9999)) {
    padded <- array(blank, c(70, 66, 57))
    padded[8:63, 6:61, 1:56] <- 5 + scan
    X <- shift(quietly_traced(padded), c(-7, -5, 0))
    expect_equal(volume(Window(X)), 56^3, tolerance = 0.03)
    expect_gt(share_matched(long(whole), X, 3), 0.85)
  }
})

test_that("fibres that are too thin for the blur get a warning that says which numbers suffer", {
  thin <- function(fraction) {
    rods <- simulate(rod_model(length = 30, diameter = 3, fraction = fraction), seed = 1, window = block)[[1]]
    values <- as.array(digitise_fibres(rods, 1))
    withr::with_seed(1, noisy(blurred(values / diff(range(values)), 1.3)))
  }
  expect_no_warning(quietly_traced(scan))
  expect_warning(quietly_traced(thin(0.03)), "times as thick as the blur.*number are not affected")
  expect_warning(quietly_traced(thin(0.18)), "run together")
})

test_that("noise that leaves the diameter of thin fibres in doubt gets a warning", {
  rods <- simulate(rod_model(length = 30, diameter = 3.4, fraction = 0.03), seed = 3, window = block)[[1]]
  values <- as.array(digitise_fibres(rods, 1))
  clear <- blurred(values / diff(range(values)), 1)
  expect_no_warning(quietly_traced(withr::with_seed(1, noisy(clear, 0.04))))
  expect_warning(quietly_traced(withr::with_seed(1, noisy(clear, 0.15))), "may be off by [6-9]")
})
