# Bent curves, and the same curves as loose edges in a shuffled order.
curves_and_edges <- function(dim, n = 80) {
  walk <- function(i) apply(rbind(runif(dim, 0, 10), matrix(rnorm(4 * dim, sd = 0.6), 4)), 2, cumsum)
  curves <- lapply(seq_len(n), walk)
  edges <- unlist(lapply(curves, function(v) lapply(1:4, function(k) v[k + 0:1, ])), recursive = FALSE)
  shuffled <- sample(4 * n)
  window <- rep(c(0, 10), dim)
  list(curves = as_fibres(curves, window), edges = as_fibres(edges[shuffled], window), of = (shuffled + 3) %/% 4)
}

test_that("edges in groups have the K of their curves, also in tiles, and all pairs ignore groups", {
  withr::local_options(fibrestat.checks = FALSE)
  withr::local_seed(1)
  for (dim in 2:3) {
    made <- curves_and_edges(dim)
    grouped <- group_fibres(made$edges, made$of)
    K <- function(X, ...) Kfibre(X, 1, r = c(1, 2), angle = c(0.7, pi / 2), spacing = 0.03, ...)$est
    expect_equal(K(grouped), K(made$curves), tolerance = 0.005)
    expect_gt(K(made$edges)[1, 2], 1.1 * K(grouped)[1, 2])
    expect_equal(K(grouped, tiles = 4), K(grouped), tolerance = 1e-5)
    expect_identical(K(grouped, pairs = "all"), K(made$edges, pairs = "all"))
    g <- function(X) pcffibre(X, 1, r = 1, angle = pi / 2, spacing = 0.02)$est
    expect_equal(g(grouped), g(made$curves), tolerance = 0.01)
  }
})

test_that("groups come from a mark or labels, and survive subsetting, splitting and a new window", {
  X <- as_fibres(data.frame(x0 = 1:5, y0 = 1, x1 = 1:5, y1 = 3, cell = c("b", NA, "a", "b", NA)), c(0, 6, 0, 6))
  expect_null(X$group)
  G <- group_fibres(X, "cell")
  expect_identical(G$group, c(1L, 2L, 3L, 1L, 4L))
  expect_identical(group_fibres(X, factor(marks(X)$cell)), G)
  expect_identical(G[c(4, 3, 1)]$group, c(1L, 3L, 1L))
  expect_identical(as_fibres(G, c(0, 7, 0, 7))$group, G$group)
  expect_identical(split_fibres(G, 1)$group, rep(G$group, each = 2))
  expect_identical(fibre_lengths(G), fibre_lengths(X))
  expect_identical(group_fibres(G, NULL), X)
  expect_error(group_fibres(X, "neuron"), "names are cell", class = "fibrestat_error")
  expect_error(group_fibres(X, 1:2), "each of the 5 fibres", class = "fibrestat_error")
})
