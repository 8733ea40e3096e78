withr::local_options(fibrestat.checks = FALSE)
r <- c(0.45, 1.15)
angle <- c(0.5, pi / 2)

typed <- function(dim, seed = 1) {
  withr::local_seed(seed)
  X <- poisson_segments(c(2, 0.8)[dim - 1], 5, dim)
  marks(X) <- data.frame(size = runif(length(X), 1, 3), type = rep_len(c("a", "b", "b", "c"), length(X)))
  X
}

test_that("the cross K is the plain sum over pairs of two types, each over its own density, outside groups", {
  for (dim in 2:3) {
    for (X in list(typed(dim), group_fibres(typed(dim), seq_along(typed(dim)) %% 7))) {
      pairs <- plain_pairs(X, 0.2, 5)
      type <- marks(X)$type[pairs$fibre]
      factor <- outer((type == "a") / 0.5, (type == "b") / (1 + pairs$at[, 1] / 5))
      densities <- list(0.5, function(x, y, ...) 1 + x / 5)
      K <- Kfibre_cross(X, "a", "b", densities, r, angle, spacing = 0.2)
      expect_equal(K$est, plain_grid(pairs, factor, r, angle), tolerance = 1e-5)
      expect_equal(K$theo, Kfibre(X, 1, r, angle)$theo)
      expect_equal(Kfibre_cross(X, "b", "a", rev(densities), r, angle, spacing = 0.2)$est, K$est, tolerance = 1e-6)
    }
  }
})

test_that("independent types have a relative cross K and pair correlation of 1, also as two narrow sets in a disc", {
  withr::local_seed(2)
  ratios <- replicate(30, {
    type <- rep(1:2, c(120, 240))
    X <- sticks_at(random_places(360), c(0.2, 1.3)[type] + runif(360, 0, 0.4))[disc(5, c(5, 5))]
    marks(X) <- factor(type[X$id])
    K <- Kfibre_cross(X, r = 1:2, angle = c(0.2, 1.1, pi / 2))
    expect_equal(K$theo[, 1], c(0, 0))
    c((K$est / K$theo)[, 2:3], pcffibre_cross(X, r = 1:2, angle = pi / 2)$est)
  })
  expect_lt(max(abs(rowMeans(ratios) - 1)), 0.04)
})

test_that("the default spacing of the cross K keeps K's accuracy", {
  X <- typed(2)
  fine <- Kfibre_cross(X, "a", "b", list(1, 1), r, angle, spacing = 0.003)$est
  expect_lt(
    max(abs(Kfibre_cross(X, "a", "b", list(1, 1), r, angle)$est - fine) / (0.005 * fine + 0.001 * fine[, 2])), 1
  )
})

test_that("types that attract are found by both tests, and the print says so in their names", {
  withr::local_seed(3)
  at <- random_places(120)
  X <- sticks_at(rbind(at, at + rnorm(240, 0, 0.1)))
  marks(X) <- rep(c("old", "new"), each = 120)
  test <- envelope_test(X, Kfibre_cross, i = "old", j = "new", nsim = 39)
  expect_match(printed(test), 'type "old" stays.*Types "old" and "new" attract each other \\(p = 0.025\\)')
  expect_equal(chart(test)$panels[[1]]$main, "Attraction (up) or avoidance (down)")
  expect_equal(envelope_test(X, Kfibre_cross, model = null_model(X, "label"), nsim = 39)$p.value, 0.025)

  Y <- simulate(null_model(X, moving = marks(X) == "new"))[[1]]
  expect_equal(Y[marks(Y) == "old"]$vertices, X[X$id %in% Y$id & marks(X) == "old"]$vertices)
  expect_gt(mean(Y[marks(Y) == "new"]$vertices != X[X$id %in% Y$id & marks(X) == "new"]$vertices), 0.9)
})

test_that("the type that clusters by itself stays, and the print says if both do", {
  withr::local_seed(4)
  balls <- function() random_places(30)[rep(1:30, 4), ] + rnorm(240, 0, 0.1)
  X <- sticks_at(rbind(random_places(120), balls(), balls()))
  marks(X) <- rep(c("a", "b", "c"), each = 120)
  expect_match(printed(envelope_test(X, Kfibre_cross, i = "a", j = "b", nsim = 19)), 'type "b" stays')
  expect_match(printed(envelope_test(X, Kfibre_cross, i = "b", j = "c", nsim = 19)), "each type also cluster")
})

test_that("random labelling keeps the fibres and the marks, and a group's mark stays the group's", {
  X <- typed(2)
  X <- group_fibres(X[fibre_lengths(X) > 0], NULL)
  marks(X)$type <- letters[(seq_along(X$id) - 1) %/% 4 + 1]
  X <- group_fibres(X, "type")
  Y <- simulate(null_model(X, "label"), seed = 1)[[1]]
  expect_identical(Y$vertices, X$vertices)
  expect_setequal(marks(Y)$size, marks(X)$size)
  expect_false(identical(marks(Y)$type, marks(X)$type))
  expect_true(all(tapply(marks(Y)$type, X$group, function(type) length(unique(type))) == 1))
})

test_that("unknown, lone and missing types are named", {
  X <- typed(2)
  expect_error(Kfibre_cross(X, "a", "z"), 'No fibre has the type "z".*a, b')
  expect_error(Kfibre_cross(X, "a", "a"), "the same type")
  expect_error(Kfibre_cross(unmark(X)), "no marks")
  expect_error(Kfibre_cross(X, density = 1), "list of two densities")
  expect_s3_class(envelope_test(X, Kfibre_cross, nsim = 19, by = "type", seed = 1), "envelope_test")
  expect_error(envelope_test(X, Kfibre_cross, by = marks(X)$type), "`by` must be the name of a mark")
  marks(X)$type[which.max(fibre_lengths(X))] <- "lone"
  expect_error(Kfibre_cross(X, "a", "lone"), 'type "lone" has 1 fibre')
})

test_that("K around points is the plain sum over points and fine samples", {
  for (dim in 2:3) {
    X <- typed(dim)
    at <- withr::with_seed(5, matrix(runif(30 * dim, 0, 5), 30))
    P <- if (dim == 2) ppp(at[, 1], at[, 2], window = square(5)) else pp3(at[, 1], at[, 2], at[, 3], cube(5))
    s <- plain_samples(X, 0.002)
    distance <- sqrt(Reduce(`+`, lapply(seq_len(dim), function(k) outer(at[, k], s$at[, k], `-`)^2)))
    weight <- outer(1 / (1 + at[, 2]), s$step / (1 + s$at[, 1])) / box_overlaps(at, s$at, 5)
    K <- Kfibre_points(X, P, function(x, y, ...) 1 + x, lambda = 1 + at[, 2], r = c(0, r))
    expect_equal(K$trans, vapply(c(0, r), function(r) sum(weight[distance <= r]), 0), tolerance = 0.003)
    expect_equal(K$theo, ball_volume(c(0, r), dim))
  }
})

test_that("points on fibres are found, and points in a smaller window are judged within it", {
  withr::local_seed(6)
  X <- sticks_at(random_places(200))
  P <- rjitter(runifpointOnLines(60, as.psp(X)), 0.05)
  test <- envelope_test(X, Kfibre_points, P = P, nsim = 39)
  expect_match(printed(test), "points stay.*Fibres gather round the points \\(p = 0.025\\).*of a point there is")
  expect_plots(test)
  K <- Kfibre_points(X, P, r = 1:10 / 10)
  expect_match(printed(K), paste0("over what chance gives: ", short(K$trans[1] / K$theo[1], 3), " within 0.1,"))
  half <- owin(c(0, 5), c(0, 10))
  expect_equal(Kfibre_points(X, P[half], r = r)$trans, Kfibre_points(X[half], P[half], r = r)$trans)
  unitname(X) <- "km"
  unitname(P) <- "m"
  expect_error(Kfibre_points(X, P), "`X` is in km, but `P` is in m")
  expect_error(Kfibre_points(typed(3), P), "in 3D, but `P` is in 2D")
})

test_that("each fibre's K is its plain share, and their mean is K", {
  for (dim in 2:3) {
    X <- group_fibres(typed(dim), seq_along(typed(dim)) %/% 2)
    pairs <- plain_pairs(X, 0.2, 5)
    reciprocal <- 1 / (1 + pairs$at[, 1] / 5)
    sums <- rowSums(pairs$weight * outer(reciprocal, reciprocal) * (pairs$distance <= 1.15 & pairs$angle <= 1))
    plain <- tapply(sums, pairs$fibre, sum) / tapply(pairs$step * reciprocal / 5^dim, pairs$fibre, sum)
    table <- as.data.frame(Kfibre_local(X, function(x, y, ...) 1 + x / 5, 1.15, 1, spacing = 0.2))
    expect_equal(table$est[table$length > 0], unname(c(plain)), tolerance = 1e-5)
    expect_true(all(is.na(table$est[table$length == 0])))
  }
  X <- typed(2)[disc(2.4, c(2.5, 2.5))]
  fit <- fit_density(X, "constant", "uniform")
  table <- as.data.frame(Kfibre_local(X, fit, 1))
  expect_equal(weighted.mean(table$est, table$length), c(Kfibre(X, fit, 1, pi / 2)$est), tolerance = 0.006)
})

test_that("a ball of fibres is flagged, drawn in red and outlined, and chance alone seldom flags any", {
  withr::local_seed(1)
  X <- sticks_at(rbind(matrix(rnorm(40, 3.7, 0.15), 20), random_places(250)))
  K <- Kfibre_local(X, fdr = 0.05, nsim = 99)
  table <- as.data.frame(K)
  expect_gt(mean(table$flag[1:20]), 0.8)
  near <- sqrt(rowSums((X$vertices[c(TRUE, FALSE), ] - 3.7)^2)) < 1.7
  expect_lt(sum(table$flag[!near]) / sum(table$flag), 0.15)
  expect_match(printed(K), paste("rate of 5%, from 99 simulations,", sum(table$flag), "fibres are crowded"))
  top <- layer_of(chart(K), "over")
  expect_gt(redness(top$colour), 0)
  expect_equal(stroke_length(top), sum(table$length[which(table$ratio >= as.numeric(sub("over", "", top$label)))]))
  expect_equal(stroke_length(layer_of(chart(K), "beyond chance")), sum(table$length[table$flag != 0]))
  expect_plots(K)
  expect_plots(Kfibre_local(typed(3)))
  flagged <- replicate(15, any(as.data.frame(Kfibre_local(sticks_at(random_places(120)), nsim = 19))$flag != 0))
  expect_lte(sum(flagged), 3)
  expect_error(Kfibre_local(X, model = segment_model(1, 1)), "must keep each fibre")
  expect_error(Kfibre_local(X, r = 1:2), "`r`")
})

test_that("weights multiply each pair, over their mean, also in tiles", {
  for (dim in 2:3) {
    X <- typed(dim)
    pairs <- plain_pairs(X, 0.2, 5)
    size <- marks(X)$size[pairs$fibre] / weighted.mean(marks(X)$size, fibre_lengths(X))
    K <- Kfibre(X, 1, r, angle, spacing = 0.2, weights = "size")
    expect_equal(K$est, plain_grid(pairs, outer(size, size), r, angle), tolerance = 1e-5)
    expect_equal(Kfibre(X, 1, r, angle, spacing = 0.2, weights = "size", tiles = 4)$est, K$est, tolerance = 1e-5)
  }
  expect_match(printed(K), 'Weights: "size"')
  expect_equal(Kfibre(X, r = r, weights = rep(3, length(X)))$est, Kfibre(X, r = r)$est, tolerance = 1e-6)
  expect_error(Kfibre(X, weights = "type"), "`weights` must be numeric")
  expect_error(Kfibre(X, weights = -marks(X)$size), "`weights` is negative")
})

test_that("the correlation of a mark is Pearson's over the near pairs, and its test finds like neighbours", {
  for (dim in 2:3) {
    X <- typed(dim)
    pairs <- plain_pairs(X, 0.2, 5)
    size <- marks(X)$size[pairs$fibre]
    plain <- vapply(r, function(r) {
      near <- which(pairs$distance <= r & pairs$lengths > 0, arr.ind = TRUE)
      cov.wt(matrix(size[near], ncol = 2), pairs$lengths[near], cor = TRUE)$cor[1, 2]
    }, 0)
    expect_equal(mark_correlation(X, r = r, spacing = 0.2)$est, plain)
  }
  withr::local_seed(8)
  at <- random_places(250)
  X <- sticks_at(at)
  marks(X) <- data.frame(patchy = sin(2 * at[, 1]) + rnorm(250, 0, 0.5), noise = rnorm(250))
  expect_match(printed(mark_correlation(X)), 'Correlation of "patchy" between fibres \\(0 is chance\\): 0.[3-7]')
  expect_lte(envelope_test(X, mark_correlation, mark = "patchy", nsim = 39)$p.value, 0.05)
  expect_gt(envelope_test(X, mark_correlation, mark = "noise", nsim = 39)$p.value, 0.05)
  marks(X)$w <- as.numeric(marks(X)$patchy > 0)
  expect_lte(envelope_test(X, weights = "w", nsim = 39, model = null_model(X, "label"))$p.value, 0.05)
  expect_error(mark_correlation(X, rep(1, 250)), "fewer than two values")
})
