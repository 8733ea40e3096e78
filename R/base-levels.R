# Levels of confidence, and the scatter between specimens.

# The level of an interval, or of a `test`. There one under a half is surely the significance level, given by mistake.
check_level <- function(level, test = FALSE) {
  if (!is_number(level) || !(if (test) level >= 0.5 && level <= 1 else level > 0 && level < 1)) {
    abort("`level` must be a number between ", if (test) 0.5 else 0, " and 1, such as 0.95, not ", describe(level), ".")
  }
  as.double(level)
}

# The two tail probabilities of a confidence level, named as confint() names its columns.
level_tails <- function(level) {
  tails <- (1 + c(-1, 1) * check_level(level)) / 2
  stats::setNames(tails, paste(short(100 * tails), "%"))
}

# Whether p-values count at the `level` of a test, allowing for rounding.
is_significant <- function(p, level) p <= 1 - level + 1e-9

# The weighted `mean` of each row, its standard `error` from the scatter between columns, and that error's `freedom`.
pooled_rows <- function(values, sizes) {
  pooled <- core(rs_pool(values + 0, sizes))
  list(mean = pooled$mean, error = sqrt(pooled$variance), freedom = max(pooled$effective - 1, 1))
}
