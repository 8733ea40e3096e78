set.seed(1)
tables <- lapply(c(short = 0.5, long = 2), function(mean) random_segments(2, 10, 2, function(n) rexp(n, 1 / mean), 16))
X <- as_fibres(cbind(do.call(rbind, tables), kind = rep(names(tables), vapply(tables, nrow, 0))), holed_window())
alone <- lapply(tables[c("long", "short")], as_fibres, holed_window())

test_that("each set has the estimate that it has alone, in a table and in one plot", {
  sets <- expect_silent(length_cdf(X, by = "kind", tolerance = 0.1))
  expected <- lapply(alone, length_cdf, tolerance = 0.1)
  expect_equal(mean(sets), vapply(expected, mean, 0))
  expect_equal(as.data.frame(sets)$median, unname(vapply(expected, quantile, 0, 0.5)))
  expect_output(print(sets), paste0("by kind: NPMLE.*long +", sum(expected$long$counts), " .*short"))
  limits <- confint(sets, "mean", nsim = 39, seed = 1)
  expect_equal(unlist(limits[limits$set == "short", 3:4]), confint(sets$short, "mean", nsim = 39, seed = 1)[1, ])
  for (name in names(expected)) {
    steps <- layer_of(chart(sets), name)
    expect_equal(steps$y, expected[[name]](steps$x))
  }
  expect_plots(sets, type = "survival")
})

test_that("each set has the fit that it has alone, with its own share of `censored`", {
  censored <- seq_len(nfibres(X)) %% 7 == 0
  sets <- fit_lengths(X, c("exp", "lnorm"), censored = censored, by = mark_table(X)$kind)
  long <- fit_lengths(alone$long, c("exp", "lnorm"), censored = censored[mark_table(X)$kind == "long"])
  table <- as.data.frame(sets)
  expect_equal(table$estimate[table$set == "long"], as.data.frame(long)$estimate)
  expect_output(print(sets), paste0("long .*rate ", short(coef(long))))
  law <- layers_of_type(chart(sets), "line")[[1]]
  expect_equal(law$y, exp(-coef(long)[[1]] * law$x))
  expect_plots(sets)
  expect_error(goodness_test(sets), "one set at a time")
})

test_that("fibres without a label are a set, a set that is too small is left out, and bad labels are refused", {
  kind <- mark_table(X)$kind
  expect_named(length_cdf(X, by = ifelse(kind == "long", NA, kind)), c("short", "NA"))
  kind[which(fibre_lengths(X) > 1)[1:3]] <- "rare"
  expect_warning(sets <- fit_lengths(X, "exp", 0.5, by = kind), "Left out set rare.*only [1-9] reach")
  expect_named(sets, c("long", "short"))
  expect_error(fit_lengths(X, "exp", 50, by = kind), "No set has an estimate")
  expect_error(length_cdf(X, by = "sort"), "must name a mark")
  expect_error(length_cdf(X, by = seq_len(nfibres(X))), "cut\\(\\)")
})
