# Table 2 of Wong and Stoyan, the two methods compared, and the level and coverage of our test and interval.

source("bench/common.R")
set.seed(1)

pairs_of <- function(shape) pair_cluster_model(0.5, length_law("weibull", shape = shape, scale = 0.15))
models <- list(
  "1: Poisson" = poisson_model(1), "2: Thomas, scale 0.5" = thomas_model(20, 0.5, 0.05),
  "3: Thomas, scale 1" = thomas_model(20, 1, 0.05), "4: pairs, shape 1.5" = pairs_of(1.5),
  "5: pairs, shape 0.5" = pairs_of(0.5)
)
truth <- c(0, 0, 0, 0.5, 1.5)
samples <- lapply(models, simulate, nsim = 400, window = square(20))

# The paper's rows for [0, 20]^2: its six distances (Table 1), and the mean and s.d. of the order at each (Table 2).
distances <- cbind(
  c(0.2531, 0.2417, 0.2806, 0.0502, 0.0068), c(0.3442, 0.3432, 0.3776, 0.0749, 0.0217),
  c(0.4792, 0.4464, 0.5175, 0.1366, 0.1132), 0.1, 0.5, 1
)
paper_mean <- rbind(
  c(0.15, 0.12, 0.08, 0.40, 0.08, 0.03), c(0.14, 0.10, 0.07, 0.45, 0.07, 0.07), c(0.15, 0.10, 0.10, 0.35, 0.10, 0.03),
  c(0.56, 0.60, 0.75, 0.66, 1.18, 0.95), c(1.53, 1.55, 1.59, 1.59, 1.42, 0.81)
)
paper_sd <- rbind(
  c(0.20, 0.15, 0.11, 0.39, 0.10, 0.05), c(0.17, 0.13, 0.10, 0.40, 0.09, 0.07), c(0.20, 0.13, 0.11, 0.37, 0.11, 0.05),
  c(0.25, 0.19, 0.11, 0.17, 0.05, 0.08), c(0.08, 0.07, 0.04, 0.04, 0.08, 0.10)
)

# A row for each pattern that has enough pairs: the order and its 95% interval.
fits <- function(patterns, ...) {
  one <- function(X) {
    fit <- suppressWarnings(pole_order(X, ...))
    c(order = fit$order, lower = confint(fit)[1], upper = confint(fit)[2])
  }
  too_few <- function(failure) if (!grepl("Too few close pairs|duplicated", conditionMessage(failure))) stop(failure)
  as.data.frame(do.call(rbind, lapply(patterns, function(X) tryCatch(one(X), fibrestat_error = too_few))))
}

table_row <- function(column, k) {
  order <- fits(samples[[k]][seq_len(if (column == 3) 400 else 100)], distances[k, column], "ls")$order
  error <- sqrt(paper_sd[k, column]^2 / 100 + var(order) / length(order))
  data.frame(
    Model = names(models)[k], rk = distances[k, column], Fits = length(order),
    Paper = sprintf("%.2f (%.2f)", paper_mean[k, column], paper_sd[k, column]),
    Ours = sprintf("%.2f (%.2f)", mean(order), sd(order)),
    Difference = round((mean(order) - paper_mean[k, column]) / error, 1)
  )
}
record(
  "study-poles-table", "Pole orders by least squares (Wong and Stoyan, Table 2)",
  paste(
    "The mean (s.d.) of the order at intensity 1 in a square of side 20, at the paper's six distances. The third,",
    "which it recommends, has 400 patterns and the others 100. Patterns with fewer than 5 pairs within rk are",
    "refused. The difference of the means is in standard errors, and includes the paper's rounding."
  ),
  do.call(rbind, Map(table_row, rep(1:6, 5), rep(1:5, each = 6)))
)

method_row <- function(name, patterns, order) {
  found <- lapply(c(ml = "ml", ls = "ls"), function(method) fits(patterns, method = method))
  each <- function(measure) vapply(found, measure, 0)
  error <- each(function(fit) sqrt(mean((fit$order - order)^2)))
  both <- function(values, format = "%.3f") paste(sprintf(format, values), collapse = " / ")
  data.frame(
    Model = name, Order = order, `Mean, ml / ls` = both(each(function(fit) mean(fit$order))),
    `RMS error` = both(error), `ml smaller by` = sprintf("%.0f%%", 100 * (1 - error[1] / error[2])),
    Coverage = both(each(function(fit) 100 * mean(fit$lower <= order & order <= fit$upper)), "%.1f%%"),
    check.names = FALSE
  )
}
cox <- segment_cox_model(0.2, 4, length_law("unif", min = 0, max = 2.5))
large <- function(model, side) simulate(model, nsim = 200, window = square(side))
record(
  "study-poles-methods", "The two estimators of the order, and the coverage of the 95% interval",
  paste(
    "Maximum likelihood (ml) and least squares (ls) at the default rk, on 400 patterns in a square of side 20, or 200",
    "in a larger one. RMS is the root mean square, and the coverage is of the true order.",
    "The interval does not allow for bias, so it covers less often where the power law bends before rk, as it does",
    "for the pairs in the small square. Where the order is 0 it can only miss on one side, so 97.5% is expected."
  ),
  do.call(rbind, Map(
    method_row,
    c(names(models), "4, side 60", "5, side 60", "Segment Cox, side 40"),
    c(samples, list(large(models[[4]], 60), large(models[[5]], 60), large(cox, 40))), c(truth, 0.5, 1.5, 1)
  ))
)

test_row <- function(name, patterns, order) {
  rejected <- function(model) {
    p <- vapply(patterns, function(X) pole_test(X, model, nsim = 99)$p.value, 0)
    sprintf("%.1f%%", 100 * mean(p <= 0.05))
  }
  data.frame(
    Model = name, Order = order, Patterns = length(patterns), `Against Poisson` = rejected("poisson"),
    `Against Thomas` = rejected("thomas"), check.names = FALSE
  )
}
others <- list(
  "Thomas, scale 0.1, mean size 1" = thomas_model(1, 0.1, 1),
  "Thomas, scale 0.2, mean size 10" = thomas_model(0.1, 0.2, 10), "Segment Cox" = cox
)
tested <- c(samples[1], lapply(samples[-1], head, 100), lapply(others, large, 20))
record(
  "study-poles-test", "The level and power of pole_test",
  paste(
    "The share of patterns with p at most 0.05, from 99 simulations, at the default rk and intensity 1 in a square",
    "of side 20. Where the order is 0 this is the rate of false poles, with a standard error of 1 to 2 points."
  ),
  do.call(rbind, Map(test_row, names(tested), tested, c(truth, 0, 0, 1)))
)
