# How often the default intervals hold the truth where neighbours are alike, on patterns made in plain R.
# The first argument scales the numbers of patterns, and a second chooses among the rows.

source("bench/common.R")
options(fibrestat.checks = FALSE)
arguments <- commandArgs(trailingOnly = TRUE)
effort <- as.numeric(c(arguments, 1)[1])

# Bundles of about `size` fibres of mean length 1, with 3 fibres to a unit of area or 1 to a unit of volume. `spread`
# scales the components of their directions.
bundles <- function(box, size, spread = rep(1, length(box))) {
  dim <- length(box)
  count <- rpois(1, c(3, 1)[dim - 1] / size * prod(box + 5))
  bundle <- rep(seq_len(count), if (size == 1) 1 else rpois(count, size))
  noise <- function(sd) rnorm(dim * length(bundle), 0, sd)
  at <- matrix(runif(dim * count, -2.5, rep(box, each = count) + 2.5), count)[bundle, ] + noise(0.25)
  u <- matrix(rnorm(dim * count), count)
  u <- (u / sqrt(rowSums(u^2)))[bundle, ] + noise(0.1)
  u <- u * rep(spread, each = nrow(u))
  half <- u / sqrt(rowSums(u^2)) * rgamma(length(bundle), 6, 6) / 2
  axes <- c("x", "y", "z")[seq_len(dim)]
  as_fibres(setNames(data.frame(at - half, at + half), c(paste0(axes, 0), paste0(axes, 1))), c(rbind(0, box)))
}

holds <- function(limits, truth) limits[, 1] <= truth & truth <= limits[, 2]
tensor <- function(truth) function(X) holds(confint(orientation_tensor(X), names(truth)), truth)
in_table <- function(truth, ...) {
  function(X) {
    rows <- specimen_table(X, level = 0.95, ...)
    of <- function(name) mean(holds(as.matrix(rows[paste0(name, c("_lower", "_upper"))]), truth[[name]]))
    vapply(names(truth), of, 0)
  }
}
layers <- function(X) {
  limits <- confint(orientation_tensor(X, by = "y", breaks = 4), "a11")
  c(a11 = mean(holds(as.matrix(limits[c("lower", "upper")]), 0.5)))
}
lines <- function(X) holds(confint(scanline(X, azimuth = 30), "frequency"), 6 / pi)
flat <- c(length_density = 3, number_density = 3, mean_length = 1, a11 = 0.5, alignment = 0)
isotropic <- c(a11 = 1, lambda1 = 1, lambda2 = 1, lambda3 = 1) / 3

rows <- list(
  "tensor, isotropic" = list(c(7, 7, 7), 1, tensor(isotropic)),
  "tensor, isotropic bundles" = list(c(9, 9, 9), 6, tensor(isotropic)),
  "tensor, a mat" = list(c(7, 7, 7), 1, tensor(c(lambda1 = 0.5, lambda2 = 0.5)), c(1, 1, 0)),
  "tensor, faint bundles" = list(c(10, 10), 0.5, tensor(c(a11 = 0.5, lambda1 = 0.5))),
  "tensor in layers, bundles" = list(c(16, 16), 6, layers),
  "scanlines, independent" = list(c(12, 12), 1, lines),
  "scanlines, bundles" = list(c(16, 16), 6, lines),
  "table, independent" = list(c(10, 10), 1, in_table(flat)),
  "table, bundles" = list(c(14, 14), 6, in_table(flat)),
  "table in layers, bundles" = list(c(16, 16), 6, in_table(flat, by = "y", breaks = 3))
)
rows <- rows[grep(c(arguments[-1], ".")[1], names(rows))]
covered <- do.call(rbind, unname(Map(rows, names(rows), f = function(row, name) {
  set.seed(1)
  held <- replicate(ceiling(200 * effort), row[[3]](do.call(bundles, row[-3])), simplify = FALSE)
  held <- rowMeans(do.call(cbind, held))
  data.frame(
    Pattern = name, Quantity = c(names(held), "frequency")[seq_along(held)], `Covered (%)` = 100 * held,
    check.names = FALSE
  )
})))
record(
  "study-intervals", "Intervals in bundles",
  "The share of 200 patterns in which the default 95% interval holds the truth. A bundle has about six fibres.", covered
)
