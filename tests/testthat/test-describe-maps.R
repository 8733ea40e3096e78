# Maps, distances and scanlines, against those of a psp and against sums by hand.

traces <- withr::with_seed(1, poisson_segments(0.6, 10, length = 3))
traces <- traces[fibre_lengths(traces) > 0]
twin <- as.psp(traces)

test_that("the density is that of a psp, with and without weights and the edge correction", {
  weights <- seq_along(traces)
  for (edge in c(TRUE, FALSE)) {
    ours <- density(traces, 0.8, dimyx = 64, weights = weights, edge = edge)
    theirs <- density(twin, 0.8, dimyx = 64, weights = weights, edge = edge, method = "C")
    expect_true(compatible(ours, theirs))
    expect_equal(ours$v, theirs$v, tolerance = 0.004)
  }
  expect_message(density(traces), "sigma = 1.41")
  expect_warning(density(traces, 0.1, dimyx = 10), "half a pixel")
})

test_that("in a polygon the density is divided by the kernel's mass in it, and is NA outside", {
  X <- traces[holed_window()]
  atoms <- sample_fibres(X, 0.02)
  grid <- as.data.frame(as.im(holed_window(), dimyx = 400))
  kernel <- function(points, at) dnorm(points$x, at[1]) * dnorm(points$y, at[2])
  plain <- function(at) sum(marks(atoms)$weight * kernel(atoms, at)) / sum(kernel(grid, at) / 40^2)
  at <- rbind(c(2.9, 4), c(7.9, 7.9), c(0.1, 0.1), c(4, 4))
  expect_equal(density(X, 1, at = at), c(apply(at[1:3, ], 1, plain), NA), tolerance = 0.005)
})

test_that("about a long line in 3D the density is the planar kernel", {
  X <- as_fibres(list(rbind(c(-1, 4, 6), c(11, 4, 6))), cube(10))
  at <- rbind(c(5, 4, 6), c(0.1, 4.5, 6), c(3, 4, 7))
  expect_equal(density(X, 1, at = at), dnorm(at[, 2], 4) * dnorm(at[, 3], 6), tolerance = 0.01)
  expect_equal(which.max(density(X, 1, eps = 0.4)$values[7, , 15]), 10, tolerance = 0.11)
})

test_that("pixels hold the lengths and the counts that they hold for a psp", {
  expect_equal(pixellate(traces, dimyx = c(7, 9))$v, pixellate(twin, dimyx = c(7, 9))$v, tolerance = 1e-6)
  cell <- traces[owin(c(2, 4), c(6, 8))]
  expect_equal(pixellate(traces, eps = 2, what = "number")$v[4, 2], length(cell))
  expect_equal(pixellate(traces, eps = 2, DivideByPixelArea = TRUE)$v[4, 2], intensity(cell))
  rods <- withr::with_seed(2, poisson_segments(2, 4, dim = 3))
  expect_equal(pixellate(rods, eps = 2)$values[2, 1, 2], sum(fibre_lengths(rods[box3(c(2, 4), c(0, 2), c(2, 4))])))
})

test_that("distances to the fibres are those to a psp", {
  ours <- distmap(traces, dimyx = 30)
  theirs <- distmap(twin, dimyx = 30)
  expect_equal(ours$v, theirs$v)
  expect_equal(attr(ours, "index")$v, attr(theirs, "index")$v)
  expect_equal(attr(ours, "bdry")$v, attr(theirs, "bdry")$v)
  places <- withr::with_seed(3, ppp(runif(20, 0, 10), runif(20, 0, 10), window = square(10)))
  expect_equal(distfun(traces)(places), distfun(twin)(places))
  expect_equal(as.im(distfun(traces), dimyx = 30)$v, theirs$v)
  upright <- as_fibres(list(rbind(c(1, 1, 0), c(1, 1, 2))), cube(10))
  expect_equal(distfun(upright)(c(4, 1), c(5, 1), c(1, 9)), c(5, 7))
})

test_that("nearest neighbours are those of a psp's separations", {
  few <- traces[1:25]
  gaps <- pairdist(twin[1:25], type = "separation") + diag(Inf, 25)
  expect_equal(unname(nndist(few, k = 1:2)), t(apply(gaps, 1, sort))[, 1:2])
  expect_equal(gaps[cbind(1:25, nnwhich(few))], nndist(few))
  expect_identical(nndist(few[1]), Inf)
  expect_length(nndist(few[0]), 0)
})

test_that("an empty pattern has a density of zero and is infinitely far", {
  expect_equal(range(density(traces[0], 1)), c(0, 0))
  expect_equal(sum(pixellate(traces[0])), 0)
  expect_identical(distfun(traces[0])(1, 1), Inf)
})

test_that("a scanline has the crossings of a psp, in order", {
  S <- scanline(traces, c(1, 0), c(9, 10))
  crossings <- crossing.psp(twin, psp(1, 0, 9, 10, square(10)), details = TRUE)
  along <- order(crossings$x)
  expect_equal(S$position, sqrt((crossings$x - 1)^2 + crossings$y^2)[along])
  expect_equal(S$id, traces$id[marks(crossings)$iA[along]])
  expect_equal(summary(S)$cv, sd(diff(S$position)) / mean(diff(S$position)))
  expect_equal(layer_of(chart(S), "Crossings")$x, c(0, S$position, sqrt(164)))
})

test_that("a scanline measures no spacing across a hole", {
  X <- as_fibres(data.frame(x0 = c(1, 2.5, 4, 7, 9), y0 = 0, x1 = c(1, 2.5, 4, 7, 9), y1 = 9), holed_window())
  S <- scanline(X, c(-2, 4), c(12, 4))
  expect_equal(S$spacing, c(NA, 1.5, NA, 2))
  expect_equal(summary(S)[c("length", "frequency")], list(length = 7, frequency = 4 / 7))
  expect_message(expect_equal(scanline(X)$angle, rep(pi / 2, 5)), "across the main direction")
  expect_output(print(scanline(X[0], c(0, 1), c(5, 1))), "0 crossings")
  expect_error(scanline(X, c(0, 20), c(5, 20)), "misses the window")
  expect_error(scanline(X, c(1, 1), c(1, 1)), "same point")
})
