withr::local_options(fibrestat.checks = FALSE)
r <- 1:4 / 4
plain <- withr::with_seed(1, lapply(6:10, function(side) poisson_segments(2, side)))
balled <- withr::with_seed(
  2, lapply(1:5, function(k) sticks_at(random_places(70)[rep(1:70, 3), ] + rnorm(420, 0, 0.15)))
)
group <- rep(c("control", "treated"), each = 5)

test_that("a pool is the mean weighted by size, with a band from the scatter", {
  each <- lapply(plain, Kfibre, density = 2, r = r, angle = c(0.5, pi / 2))
  K <- pool(each)
  values <- sapply(each, `[[`, "est")
  expect_equal(c(K$est), apply(values, 1, weighted.mean, lengths(plain)))
  expect_equal(do.call(pool, each), K)
  equal <- as.data.frame(confint(pool(each, weights = rep(1, 5)), level = 0.9))
  expect_equal(unlist(equal[3, c("lo", "hi")], use.names = FALSE), c(t.test(values[3, ], conf.level = 0.9)$conf.int))
  expect_match(printed(K), "Pooled over 5 specimens.*95% confidence band.*between the specimens")
  expect_equal(
    layer_of(chart(K, at = pi / 2), "95% band")$y, c(K$lo[, 2], rev(K$hi[, 2])) / c(K$theo[, 2], rev(K$theo[, 2]))
  )
  expect_plots(K)
})

test_that("default grids are pooled up to the shortest, and other differences are named", {
  each <- lapply(plain, Kfibre)
  K <- pool(each)
  expect_identical(K$r, each[[1]]$r)
  expect_lt(abs(K$est[513, 5] / K$theo[513, 5] - 1), 0.06)
  expect_error(pool(each[[1]], Kfibre(plain[[2]], angle = 1)), "Result 2 has another `angle`")
  expect_error(pool(each[[1]], pcffibre(plain[[1]])), "another kind of summary")
  expect_error(pool(each[[1]]), "at least two")
  expect_error(pool(plain), "takes summaries")
  named <- Map(`unitname<-`, plain[1:2], value = c("mm", "cm"))
  expect_error(pool(lapply(named, Kfibre)), "Result 1 is in mm, but Result 2 is in cm")
  shapes <- pool(lapply(plain, Kcurrents, r = 1:2, s = 1:2 / 2, sigma = 1))
  expect_match(printed(shapes), "Shape K-function of fibres, pooled")
})

test_that("pooled tensors and lengths are those of all the fibres together", {
  tensors <- lapply(plain, orientation_tensor)
  lengths <- vapply(plain, function(X) sum(fibre_lengths(X)), 0)
  pooled <- pool(tensors)
  expect_equal(as.matrix(pooled), Reduce(`+`, Map(`*`, lapply(tensors, as.matrix), lengths)) / sum(lengths))
  expect_equal(pooled$values, eigen(as.matrix(pooled))$values)
  a11 <- vapply(tensors, function(x) as.matrix(x)[1], 0)
  expect_equal(c(confint(pool(tensors, weights = rep(1, 5)), "a11")), c(t.test(a11)$conf.int))
  expect_plots(pooled)

  whole <- list(c(1, 2, 3), c(2, 4, 4, 6, 8, 9))
  rods <- function(x) as_fibres(data.frame(x0 = 0.5, y0 = seq_along(x), x1 = 0.5 + x, y1 = seq_along(x)), square(10))
  estimates <- lapply(whole, function(x) length_cdf(rods(x), censored = FALSE))
  pooled <- pool(estimates)
  expect_equal(pooled(1:9), ecdf(unlist(whole))(1:9))
  expect_equal(mean(pooled), mean(unlist(whole)))
  expect_match(printed(pooled), "pooled over 2 specimens")
  expect_equal(confint(pool(estimates, weights = c(1, 1)), "mean")[2], t.test(sapply(whole, mean))$conf.int[2])
  expect_plots(pool(lapply(plain, length_cdf)))
})

test_that("the test's p-value is that of a plain loop over all splits", {
  values <- withr::with_seed(3, matrix(rnorm(24), 3) + rep(c(0, 0.9), each = 12))
  sizes <- c(1, 2, 1, 3, 2, 2, 1, 1)
  variance <- function(k) {
    share <- sizes[k] / sum(sizes[k])
    c((values[, k] - c(values[, k] %*% share))^2 %*% share^2) / (1 - sum(share^2))
  }
  effective <- function(k) sum(sizes[k])^2 / sum(sizes[k]^2)
  statistic <- function(a) {
    b <- setdiff(1:8, a)
    gap <- values[, a] %*% sizes[a] / sum(sizes[a]) - values[, b] %*% sizes[b] / sum(sizes[b])
    least <- 0.02 * variance(1:8) * effective(1:8)
    mean(gap^2 / (variance(a) + variance(b) + least / effective(a) + least / effective(b)))
  }
  all <- apply(combn(8, 4), 2, statistic)
  patterns <- lapply(1:8, function(k) ppp(0.5, 0.5, marks = k))
  test <- group_test(patterns, rep(1:2, each = 4), function(X) values[, marks(X)], 19999, weights = sizes, seed = 1)
  expect_lt(abs(test$p.value - mean(all >= all[1] - 1e-12)), 0.01)
  expect_equal(as.data.frame(test)$se[1:3], sqrt(variance(1:4)))
  expect_plots(test)
})

test_that("clustered specimens differ from controls, and the print and the plot say where", {
  test <- group_test(c(plain, balled), group, r = r, angle = pi / 2, seed = 1)
  expect_lt(test$p.value, 0.02)
  expect_match(printed(test), "5 control, 5 treated.*the groups differ.*They differ at r 0.25")
  table <- as.data.frame(test)
  expect_equal(layer_of(chart(test), "treated")$y, table$mean[table$group == "treated"])
  expect_gt(min(layer_of(chart(test), "treated")$y - layer_of(chart(test), "control")$y), 0.1)
  expect_equal(layer_of(chart(test), "Groups differ")$x, r[table$p[1:4] <= 0.05])
  expect_plots(test)
  three <- group_test(c(plain, balled, rev(plain)), c(group, rep("again", 5)), r = r, seed = 1)
  expect_equal(three$pairs$p < 0.05, three$pairs$second == "treated")
})

test_that("any summary can be compared", {
  withr::local_seed(4)
  other <- lapply(6:10, function(side) {
    poisson_segments(2, side, length = 1.5, directions = function(n) cbind(cos(a <- rnorm(n, 0, 0.6)), sin(a)))
  })
  for (fun in list(Kcurrents, length_cdf, orientation_tensor, intensity)) {
    test <- group_test(c(plain, if (identical(fun, Kcurrents)) balled else other), group, fun, nsim = 199)
    expect_lte(test$p.value, 0.05)
    expect_match(printed(test), "the groups differ")
    expect_plots(test)
  }
  points <- lapply(rep(c(100, 120), 5), runifpoint)
  expect_gt(group_test(points, group, Kpoints, nsim = 199)$p.value, 0.05)
})

test_that("groups that cannot be compared say why", {
  expect_error(group_test(plain, c("a", "a", "a", "a", "b")), 'The group "b" has one specimen')
  expect_error(group_test(plain, c("a", "b")), "group of each of the 5 specimens")
  expect_error(group_test(plain[[1]], "a"), "must be a list of patterns")
  expect_warning(group_test(plain, c(1, 1, 2, 2, 2), r = r), "cannot be below 0.1")
  named <- Map(`unitname<-`, plain[1:4], value = c("mm", "mm", "cm", "mm"))
  expect_error(group_test(named, c(1, 1, 2, 2)), "Specimen 1 is in mm, but Specimen 3 is in cm")
  expect_error(group_test(c(plain, balled), group, r = 7), "Specimen 1: .*`r`")
})

test_that("the bootstrap band is about as wide as K varies between patterns, for a fitted and a given density", {
  withr::local_seed(5)
  for (density in list(NULL, 2)) {
    found <- replicate(40, {
      X <- poisson_segments(2, 14)
      K <- confint(Kfibre(X, density %||% fit_density(X), r = 1, angle = pi / 2, spacing = 0.2), nsim = 199)
      log(c(K$est, K$hi / K$est))
    })
    expect_gt(mean(found[2, ]) / (2 * sd(found[1, ])), 0.75)
    expect_lt(mean(found[2, ]) / (2 * sd(found[1, ])), 1.45)
  }
})

test_that("a band follows its level and its kind, whatever the threads, and needs a pattern", {
  K <- Kfibre(balled[[1]])
  band <- confint(K, seed = 1)
  expect_identical(withr::with_options(list(fibrestat.threads = 1), confint(K, seed = 1)), band)
  rows <- 100:513
  expect_true(all(band$lo[rows, ] < K$est[rows, ] & K$est[rows, ] < band$hi[rows, ]))
  expect_true(all(confint(K, simultaneous = TRUE, seed = 1)$hi[rows, ] > band$hi[rows, ]))
  expect_true(all(confint(K, level = 0.5, seed = 1)$hi[rows, ] < band$hi[rows, ]))
  expect_named(as.data.frame(band), c("r", "angle", "est", "theo", "lo", "hi"))
  expect_plots(band)
  expect_error(confint(K, block = 50), "too few blocks")
  expect_error(confint(K, block = 0.01), "over 1,500 blocks")
  expect_error(confint(pcffibre(balled[[1]])), "no pattern to resample")
})
