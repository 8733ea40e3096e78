test_that("Kpoints is spatstat's translation-corrected Kest in a rectangle", {
  set.seed(1)
  X <- ppp(runif(400, 2, 5), runif(400, -1, 1), c(2, 5), c(-1, 1), unitname = "mm")
  ours <- Kpoints(X)
  theirs <- Kest(X, correction = "translate")
  expect_equal(as.data.frame(ours), as.data.frame(theirs), tolerance = 1e-12)
  expect_identical(unitname(ours), unitname(X))
  expect_equal(Kpoints(X, correction = "none")$un, Kest(X, correction = "none")$un)
})

test_that("with an intensity in any form, Kpoints is Kinhom", {
  set.seed(2)
  X <- ppp(sqrt(runif(300)), runif(300))
  trend <- function(x, y) 600 * x
  for (lambda in list(trend, trend(X$x, X$y), as.im(trend, Window(X)))) {
    for (renormalise in c(TRUE, FALSE)) {
      theirs <- Kinhom(X, lambda, correction = "translate", renormalise = renormalise)
      expect_equal(Kpoints(X, lambda = lambda, renormalise = renormalise)$trans, theirs$trans, tolerance = 1e-12)
    }
  }
  expect_equal(Kpoints(X, lambda = sqrt(300 * 299))$trans, Kest(X, correction = "translate")$trans)
  skip_if_not_installed("spatstat.model")
  fit <- spatstat.model::ppm(X, ~x)
  known <- exp(coef(fit)[[1]] + coef(fit)[[2]] * X$x)
  expect_equal(Kpoints(X, lambda = fit)$trans, Kinhom(X, known, correction = "translate", renormalise = FALSE)$trans)
})

test_that("Kpoints is K3est in a box, with n(n - 1) for n^2", {
  set.seed(3)
  X <- pp3(runif(300), runif(300, 0, 2), runif(300, 0, 3), c(0, 1, 0, 2, 0, 3))
  theirs <- K3est(X, rmax = 0.5, correction = "translation")
  expect_equal(Kpoints(X, theirs$r)$trans * 299 / 300, theirs$trans, tolerance = 1e-10)
  expect_equal(Kpoints(X, theirs$r, lambda = function(x, y, z) 50)$trans, theirs$trans, tolerance = 1e-10)
})

test_that("in a polygon, the weights are those of the exact overlap", {
  set.seed(4)
  W <- holed_window()
  X <- uniform_points(40, 10)[W]
  close <- closepairs(X, 1.5, twice = FALSE)
  overlap <- mapply(function(dx, dy) overlap.owin(W, shift(W, c(dx, dy))), close$dx, close$dy)
  expect_equal(Kpoints(X, 1.5)$trans, sum(86^2 / overlap) / choose(npoints(X), 2), tolerance = 1e-3)
  Window(X) <- as.mask(W, dimyx = 200)
  expect_equal(Kpoints(X, 1.5)$trans, sum(86^2 / overlap) / choose(npoints(X), 2), tolerance = 1e-2)
})

test_that("the pair correlations and F are their plain sums over pairs, in 2D and 3D", {
  set.seed(5)
  for (dim in 2:3) {
    X <- uniform_points(150, 2, dim)
    pairs <- all_pairs(X)
    sphere <- function(r) if (dim == 2) 2 * pi * r else 4 * pi * r^2
    h <- if (dim == 2) 0.15 / sqrt(150 / 4) else 0.26 / (150 / 8)^(1 / 3)
    kernel <- function(t) pmax(0.75 * (1 - (t / h)^2) / h, 0)
    r <- c(0, h / 3, h, 0.3, 0.31, 0.8)
    smooth <- function(w) vapply(r, function(at) sum(w * kernel(pairs$d - at)), 0)
    mass <- vapply(r, function(at) integrate(kernel, -h, min(at, h))$value, 0)
    expect_equal(pcfpoints(X, r, estimator = "k")$trans[-1], (smooth(pairs$w) / sphere(r))[-1])
    expect_equal(pcfpoints(X, r, estimator = "d")$trans, smooth(pairs$w / sphere(pairs$d)))
    expect_equal(pcfpoints(X, r)$trans, smooth(pairs$w / sphere(pairs$d)) / mass)
    s <- c(-4, -1.5, 0, 2)
    found <- Fpole(X, s)
    expect_equal(found$trans / vapply(s, function(s) sum((pairs$w * pairs$d^s)[1:100]), 0), rep(1, 4))
    expect_equal(found$theo[c(1, 4)], c(Inf, integrate(function(d) sphere(d) * d^2, 0, pairs$d[100])$value))
  }
})

test_that("on Poisson points, only the estimator k has a pole, and d falls to a half", {
  set.seed(6)
  X <- uniform_points(20000)
  at_zero <- function(estimator) pcfpoints(X, c(0, 1e-5), h = 0.005, estimator = estimator)$trans
  expect_identical(at_zero("k")[1], Inf)
  expect_gt(at_zero("k")[2], 50)
  expect_equal(c(at_zero("d")[1], at_zero("c")[1]), c(0.5, 1), tolerance = 0.05)
})

test_that("rescaling F is rescaling the pattern", {
  set.seed(7)
  X <- weibull_pairs(100, 1)
  small <- as.data.frame(Fpole(moved_points(X, 1 / 20), rf = 0.05))
  expect_equal(as.data.frame(Fpole(X, rf = 1, rescale = TRUE)), small, ignore_attr = "pole")
  expect_equal(as.data.frame(Fpole(X, rf = 1, rescale = 0.05)), small, ignore_attr = "pole")
  expect_equal(chart(Fpole(X, rf = 1))$layers[[3]]$y, small$trans)
  expect_plots(Fpole(X))
  expect_plots(Fpole(uniform_points(100, dim = 3), s = -1), rescale = FALSE)
})

test_that("the origin, the unit and the threads change nothing, also where distances are tied with r", {
  X <- spatstat.data::longleaf
  values <- function(X, unit = 1) {
    r <- 1:10 * unit / 2
    f <- Fpole(X, -2:0, rescale = TRUE)
    c(Kpoints(X, r)$trans / unit^2, pcfpoints(X, r)$trans, f$trans / f$trans[3], f$trans[3] * 1e4)
  }
  expect_equal(values(moved_points(X, shift = 1e7)), values(X), tolerance = 1e-7)
  expect_equal(values(moved_points(X, 1e-6), 1e-6), values(X), tolerance = 1e-10)
  set.seed(8)
  Y <- uniform_points(5000, 100)
  on <- function(threads) withr::with_options(list(fibrestat.threads = threads), values(Y))
  expect_identical(on(1), on(3))
})

test_that("the functions work in spatstat's envelopes, tests and plots", {
  set.seed(9)
  withr::local_pdf(NULL)
  X <- spatstat.data::redwood
  band <- function(X, fun, ...) {
    set.seed(9)
    envelope(X, fun, nsim = 5, verbose = FALSE, ...)
  }
  expect_equal(band(X, Kpoints)$hi, band(X, Kest, correction = "translate")$hi, tolerance = 1e-3)
  expect_equal(dclf.test(X, Kpoints, nsim = 19, verbose = FALSE)$p.value, 0.05)
  Y <- uniform_points(100, dim = 3)
  for (found in list(band(X, pcfpoints), band(X, Fpole, rf = 0.1), band(Y, Kpoints), band(Y, pcfpoints))) {
    expect_true(all(found$lo <= found$hi))
    expect_no_error(plot(found))
  }
  expect_s3_class(band(Y, Fpole, rf = 0.2), "envelope")
  expect_no_error(plot(Kpoints(X), sqrt(. / pi) ~ r))
  expect_no_error(plot(Fpole(X, rf = 0.1), log(trans) ~ s))
})

test_that("minimum contrast gives the same cluster model from Kpoints as from Kest", {
  skip_if_not_installed("spatstat.model")
  set.seed(10)
  X <- gaussian_clusters(60, 10, 0.3)
  fit <- function(K) spatstat.model::thomas.estK(K, c(kappa = 0.2, scale = 0.5))$clustpar
  expect_equal(fit(Kpoints(X)), fit(Kest(X, correction = "translate")), tolerance = 1e-4)
  fit <- function(g) spatstat.model::thomas.estpcf(g, c(kappa = 0.2, scale = 0.5), rmin = 0.2, rmax = 3)$clustpar
  theirs <- pcf(X, correction = "translate", divisor = "r", zerocor = "none", bw = 0.15 / sqrt(5 * intensity(X)))
  expect_equal(fit(pcfpoints(X, estimator = "k")), fit(theirs), tolerance = 0.01)
})

test_that("duplicated points are named, and never give NaN", {
  X <- ppp(c(0.1, 0.3, 0.5, 0.1 + 0.2), c(0.1, 0.2, 0.5, 0.2), check = FALSE)
  expect_warning(K <- Kpoints(X, 0), "duplicated points: rows 2 and 4")
  expect_equal(K$trans, 1 / 6)
  expect_warning(g <- pcfpoints(X), "left out")
  expect_true(all(is.finite(g$trans)))
  expect_error(Fpole(X, rf = 0.3), "rows 2 and 4.*infinite")
})

test_that("bad arguments are named, with a remedy", {
  X <- spatstat.data::cells
  expect_error(Kpoints(data.frame(x = 1, y = 1)), "`X` must be a point pattern")
  expect_error(Kpoints(X[1]), "too few points")
  expect_error(Kpoints(pp3(c(0.5, 2, NA), 1:3 / 4, 1:3 / 4, cube(1))), "outside its window: see rows 2, 3")
  expect_error(Kpoints(X, r = c(0.2, 0.1)), "`r` must increase")
  expect_error(Kpoints(X, r = 1), "`r` is too large")
  expect_error(pcfpoints(X, h = 0.9), "`r` plus `h` is too large")
  expect_error(Fpole(X, rf = 2), "`rf` is too large")
  expect_error(Fpole(X, s = -11), "`s`")
  expect_warning(Fpole(X, rf = 0.01), "Too few close pairs")
  expect_error(Kpoints(X, lambda = 1:3), "one for each of the 42")
  expect_error(Kpoints(X, lambda = replace(rep(1, 42), 7, 0)), "positive and finite.*row 7")
  expect_error(Kpoints(X, lamda = 1), "Unknown argument `lamda`")
  expect_error(Kpoints(X, correction = "border"), "`correction`")
})
