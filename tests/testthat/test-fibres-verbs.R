# Each verb does for fibres what it does for a psp.

twin <- withr::with_seed(1, psp(
  runif(30, 0, 10), runif(30, 0, 8), runif(30, 0, 10), runif(30, 0, 8), owin(c(0, 10), c(0, 8), unitname = "km"),
  marks = data.frame(score = runif(30), kind = factor(rep(c("a", "b", "c"), 10)))
))
traces <- as_fibres(twin)
rods <- withr::with_seed(2, poisson_segments(2, 3, dim = 3))

# spatstat puts the segments that a window cuts after the others, so then only a `sorted` order can agree.
expect_twin <- function(ours, theirs, sorted = FALSE) {
  visible <- as.psp(ours)
  if (sorted) {
    visible <- visible[order(lengths_psp(visible))]
    theirs <- theirs[order(lengths_psp(theirs))]
  }
  testthat::expect_equal(visible$ends, theirs$ends, ignore_attr = TRUE, tolerance = 1e-6)
  # Some versions of spatstat leave a single mark in a data frame.
  plain <- function(marks) if (is.data.frame(marks) && ncol(marks) == 1) marks[[1]] else marks
  testthat::expect_equal(marks(visible), plain(marks(theirs)), ignore_attr = "row.names")
  testthat::expect_equal(window_ranges(Window(ours)), window_ranges(Window(theirs)))
  testthat::expect_equal(area(Window(ours)), area(Window(theirs)))
  testthat::expect_equal(unitname(ours), unitname(theirs))
}

expect_alike <- function(verb, ...) expect_twin(verb(traces), verb(twin), ...)

test_that("indices, head, tail, rev and subset choose the fibres that they choose of a psp", {
  expect_identical(length(traces), nsegments(twin))
  expect_alike(function(X) X[c(7, 2, 9)])
  expect_alike(function(X) X[-(1:25)])
  expect_alike(function(X) head(X, 20))
  expect_alike(function(X) tail(X, 3))
  expect_alike(function(X) subset(X, score > 0.5 & x0 < 6))
  expect_alike(function(X) subset(X, kind != "a", select = score))
  expect_equal(levels(marks(traces[marks(traces)$kind == "b", drop = TRUE])$kind), "b")
  expect_alike(unmark)
  expect_twin(rev(traces), twin[30:1])
  expect_twin(subset(traces, length > 5), twin[lengths_psp(twin) > 5])
})

test_that("a window as an index shows what it shows of a psp", {
  W <- owin(c(2, 9), c(1, 7), unitname = "km")
  expect_alike(function(X) X[W], sorted = TRUE)
  expect_alike(function(X) X[, W], sorted = TRUE)
  expect_alike(function(X) X[4:20, W], sorted = TRUE)
  # With the window as its second index, a psp loses `fragments`.
  expect_twin(traces[, W, fragments = FALSE], twin[W, fragments = FALSE])
  expect_alike(function(X) `Window<-`(X, value = W), sorted = TRUE)
  expect_equal(sum(fibre_lengths(traces[disc(3, c(5, 4))])), sum(lengths_psp(twin[disc(3, c(5, 4))])))
  expect_identical(as.owin(traces), as.owin(twin))
  expect_equal(Frame(traces[holed_window()]), square(10, unitname = "km"))

  left <- as.im(function(x, y) x, Window(twin), dimyx = 10) < 5
  expect_equal(sum(fibre_lengths(traces[left])), sum(lengths_psp(twin[owin(c(0, 5), c(0, 8))])))
})

test_that("a pattern moves as a psp does", {
  expect_alike(function(X) shift(X, c(3, -1)))
  expect_alike(function(X) shift(X, origin = "centroid"))
  expect_alike(function(X) rotate(X, 1))
  expect_alike(function(X) rotate(X, pi / 3, centre = c(2, 5)))
  expect_alike(function(X) rescale(X, 5))
  expect_alike(function(X) rescale(X, 1 / 1000, "m"))
  expect_alike(function(X) scalardilate(X, 3))
  expect_alike(reflect)
  shear <- rbind(c(2, 1), c(0, -1))
  expect_twin(affine(traces, shear, c(1, 2)), `unitname<-`(affine(twin, mat = shear, vec = c(1, 2)), "km"))
  # flipxy.psp() is faulty in spatstat 3.0.
  expect_twin(flipxy(traces), `unitname<-`(affine(twin, mat = 1 - diag(2)), "km"))
})

test_that("in 3D the window moves with the fibres", {
  lengths <- fibre_lengths(rods)
  for (moved in list(shift(rods, c(1e7, 2, 3)), rotate(rods, pi / 2, axis = "x"), reflect(rods), flipxy(rods))) {
    expect_equal(fibre_lengths(moved), lengths, tolerance = 1e-6)
  }
  expect_equal(rotate(rods, pi / 2, axis = "x")$vertices[, "z"], rods$vertices[, "y"])
  expect_equal(volume(domain(affine(rods, diag(1:3)))), 6 * 27)
  expect_equal(domain(shift(rods, origin = "centroid"))$zrange, c(-1.5, 1.5))
  marks(rods) <- data.frame(diameter = rep(0.1, length(rods)))
  expect_equal(fibre_lengths(rescale(rods, 4)), lengths / 4)
  expect_equal(marks(rescale(rods, 4))$diameter[1], 0.025)
})

test_that("split and cut lose no fibre", {
  parts <- split(traces)
  expect_named(parts, c("a", "b", "c"))
  expect_twin(parts$b, twin[marks(twin)$kind == "b"])
  expect_equal(lengths(split(rods, seq_along(rods) > 5)), c("FALSE" = 5, "TRUE" = length(rods) - 5))
  expect_equal(marks(cut(traces, "score", breaks = 3)), cut(marks(twin)$score, 3))
  tiles <- split(traces, quadrats(traces, 2, 2))
  expect_equal(vapply(tiles, function(X) sum(fibre_lengths(X)), 0), vapply(tiles(quadrats(twin, 2, 2)), function(W) {
    sum(lengths_psp(twin[W]))
  }, 0))
})

test_that("patterns are put together as psp patterns are", {
  expect_alike(function(X) superimpose(X[1:4], X[20:22]))
  expect_alike(function(X) superimpose(one = unmark(X[1:4]), two = unmark(X[5:6])))
  expect_identical(c(traces[1:10], traces[11:30]), traces)
  expect_equal(marks(c(traces[1], unmark(traces[2])))$score, c(marks(twin)$score[1], NA))
  expect_equal(c(group_fibres(traces[1:2], c(1, 1)), group_fibres(traces[3:4], c(1, 1)))$group, c(1, 1, 3, 3))
  expect_error(c(traces, rods), "2D and in 3D")
  expect_error(c(traces, rescale(traces, 1 / 1000, "m")), "different units")
})

test_that("a fibre that shows in two windows side by side is not doubled in their union", {
  halves <- list(owin(c(0, 4), c(0, 8), unitname = "km"), owin(c(4, 10), c(0, 8), unitname = "km"))
  expect_message(both <- superimpose(traces[halves[[1]]], traces[halves[[2]]]), "cut at")
  expect_twin(both, superimpose(twin[halves[[1]]], twin[halves[[2]]]), sorted = TRUE)
})

test_that("matrix marks keep their rows", {
  marks(traces)$axes <- cbind(1:30, 31:60)
  expect_equal(marks(traces[2:3])$axes, cbind(2:3, 32:33))
  expect_equal(marks(split(traces)$c)$axes[, 2], 30 + 3 * 1:10)
  expect_equal(marks(c(traces[5], traces[1]))$axes, cbind(c(5, 1), c(35, 31)))
})

test_that("patterns go into spatstat's lists and hyperframes", {
  both <- solist(ours = traces, theirs = twin)
  expect_s3_class(both, "solist")
  expect_identical(both[1]$ours, traces)
  expect_identical(solist(twin, Window(twin)), spatstat.geom::solist(twin, Window(twin)))
  expect_equal(solapply(both, shift, c(1, 0))$ours, shift(traces, c(1, 0)))
  expect_equal(sum(fibre_lengths(superimpose(split(traces)))), sum(lengths_psp(twin)))
  H <- hyperframe(fibres = split(traces), depth = 1:3)
  expect_equal(unname(with(H, length(fibres))), c(10, 10, 10))
  expect_identical(H[2, "fibres", drop = TRUE], split(traces)$b)
  strokes <- drawn_by("C_plotXY", plot(split(traces)))
  expect_equal(sum(vapply(strokes, function(call) length(call[[1]]$x) == 30, NA)), 6)
})

test_that("code that takes a pattern for a list of its fields still works", {
  for (X in list(traces, traces[1], traces[0])) {
    expect_named(lapply(X, class), names(X))
    expect_identical(rapply(X, identity, how = "replace"), X)
    expect_true(utils::modifyList(X, list(oriented = TRUE))$oriented)
    expect_true(all.equal(X, X))
    expect_match(all.equal(X, `unitname<-`(X, "m")), "window", all = FALSE)
    expect_output(str(list(X)), "[$] version")
    expect_identical(sapply(1:2, function(k) X), list(X, X))
  }
  skip_if_not_installed("future")
  patterns <- list(traces, traces[1:3])
  expect_identical(future::value(future::future(lengths(patterns))), c(30L, 3L))
})

test_that("the verbs take an empty pattern, and name what is wrong with their arguments", {
  none <- traces[0]
  for (verb in list(head, rev, unmark, reflect, flipxy, rotate, function(X) c(X, X), function(X) X[square(2)])) {
    expect_identical(length(verb(none)), 0L)
  }
  expect_equal(lengths(split(none)), c(a = 0, b = 0, c = 0))
  expect_error(traces[31], "`i` must choose")
  expect_error(traces[1, square(1), 3], "at most two")
  expect_error(subset(traces, score), "`subset` must be TRUE or FALSE")
  expect_error(split(traces, "colour"), "`f` must name a mark")
  expect_error(shift(rods, c(1, 2)), "`vec` must be 3 finite numbers")
  expect_error(affine(traces, matrix(1, 2, 2)), "singular")
})
