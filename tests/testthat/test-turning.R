# No statistic depends on where north is, or on which side a map is seen from.

withr::local_options(fibrestat.checks = FALSE)

# Bundles of like lengths and directions, so that the intervals rest on blocks. They stop at the boundary.
turning_pattern <- function(window, dim) {
  bundle <- rep(1:70, each = 4)
  at <- matrix(runif(70 * dim, 0, 10), ncol = dim)[bundle, ] + rnorm(280 * dim, 0, 0.25)
  u <- matrix(rnorm(70 * dim), ncol = dim)[bundle, ] + rnorm(280 * dim, 0, 0.1)
  half <- u / sqrt(rowSums(u^2)) * rlnorm(70, -0.6, 0.3)[bundle] * runif(280, 0.9, 1.1)
  axes <- c("x", "y", "z")[seq_len(dim)]
  ends <- setNames(data.frame(at - half, at + half), c(paste0(axes, 0), paste0(axes, 1)))
  X <- visible_fibres(as_fibres(ends, window))
  marks(X) <- data.frame(kind = factor(seq_len(nfibres(X)) %% 2), size = runif(nfibres(X)))
  X
}

r <- c(0.5, 1)
limits <- function(...) suppressMessages(c(confint(...)))
# Each has the tolerance that its tables of the window, or its quadrature, leave.
statistics <- list(
  K = list(3e-3, function(X) Kfibre(X, r = r, spacing = 0.2)$est),
  pcf = list(3e-3, function(X) pcffibre(X, r = r, spacing = 0.2, h = 0.2)$est),
  band = list(0.01, function(X) confint(Kfibre(X, r = r, angle = pi / 2, spacing = 0.25), nsim = 499, seed = 1)$hi),
  cross = list(3e-3, function(X) Kfibre_cross(X, r = r, spacing = 0.2)$est),
  each = list(3e-3, function(X) Kfibre_local(X, r = 1, angle = 1, spacing = 0.2)$est),
  marks = list(1e-5, function(X) mark_correlation(X, "size", r = r, spacing = 0.2)$est),
  sizes = list(1e-3, function(X) suppressMessages(mark_correlation(X, "length", r = r, spacing = 0.2))$est),
  shapes = list(3e-3, function(X) suppressWarnings(Kcurrents(X, r = r, s = 1:2 / 2, sigma = 1))$est),
  lengths = list(1e-4, function(X) limits(length_cdf(X), c("mean", "intensity"), nsim = 39, seed = 1)),
  fit = list(1e-4, function(X) limits(fit_lengths(X, "lnorm"))),
  eigenvalues = list(1e-4, function(X) limits(orientation_tensor(X), c("lambda1", "lambda2"))),
  sets = list(0, function(X) if (ncol(X$vertices) == 2) as.integer(suppressMessages(direction_sets(X, 2)))),
  table = list(1e-4, function(X) {
    row <- specimen_table(X, level = 0.95)
    unlist(row[grep("density|length|^alignment$", names(row))])
  }),
  nodes = list(0, function(X) if (ncol(X$vertices) == 2) nrow(fibre_network(X)$nodes)),
  neighbours = list(1e-6, function(X) nndist(X)),
  test = list(3e-3, function(X) {
    test <- envelope_test(X, nsim = 19, seed = 1)
    c(test$p.value, sort(test$scale), test$amount$obs, test$angle$mean)
  })
)

expect_unchanged <- function(X, mat) {
  Y <- affine(X, mat, vec = rep(100, nrow(mat)))
  for (name in names(statistics)) {
    statistic <- statistics[[name]][[2]]
    expect_equal(statistic(Y), statistic(X), tolerance = statistics[[name]][[1]], label = name)
  }
}

turn <- function(angle) matrix(c(cos(angle), sin(angle), -sin(angle), cos(angle)), 2)

test_that("turning and mirroring a map changes no statistic, interval or p-value", {
  withr::local_seed(1)
  expect_unchanged(turning_pattern(square(10), 2), turn(1.17))
  expect_unchanged(turning_pattern(disc(5, c(5, 5), npoly = 24), 2), turn(0.4) %*% diag(c(1, -1)))
})

test_that("nor does it in 3D", {
  withr::local_seed(2)
  mat <- qr.Q(qr(matrix(rnorm(9), 3)))
  expect_unchanged(turning_pattern(cylinder_window(c(5, 5, 1), c(5, 5, 9), 5), 3), -sign(det(mat)) * mat)
})

test_that("statistics of places turn with them", {
  withr::local_seed(3)
  X <- turning_pattern(square(10), 2)
  P <- runifpoint(60, square(10))
  mat <- turn(1.17) %*% diag(c(-1, 1))
  both <- function(f) expect_equal(f(affine(X, mat), affine(P, mat)), f(X, P), tolerance = 0.01)
  both(function(X, P) Kfibre_points(X, P, r = r)$trans)
  both(function(X, P) Kpoints(P, r = c(0, r))$trans)
  both(function(X, P) density(X, 1, at = P))
  both(function(X, P) fibre_profile(X, c(P$x[1], P$y[1]), 0:3)$crossings)
  both(function(X, P) confint(scanline(X, c(P$x[1], P$y[1]), c(P$x[2], P$y[2]))))
  expect_equal(
    unname(as.matrix(orientation_tensor(affine(X, mat)))), mat %*% as.matrix(orientation_tensor(X)) %*% t(mat)
  )
})

test_that("corridors are found along an axis too, and layers that the model keeps are named by their azimuth", {
  withr::local_seed(4)
  upright <- function(x) {
    y <- runif(length(x), -12, 12)
    as_fibres(data.frame(x0 = x, y0 = y - 0.5, x1 = x + rnorm(length(x), 0, 0.03), y1 = y + 0.5), disc(10, npoly = 32))
  }
  X <- upright(rep(seq(-9, 9, by = 3) + runif(7), each = 50) + rnorm(350, 0, 0.12))
  expect_equal(envelope_test(X, nsim = 19)$p.value, 0.05)
  expect_match(printed(envelope_test(rotate(X, -pi / 6), nsim = 19)), "layers across the azimuth 120")
})
