# Figure 2 of Hansen et al. (2021): the shape K-function of lines, spirals, Brownian paths and clustered lines.

source("bench/common.R")
set.seed(1)

intensity <- 500 / 100^3
models <- list(
  Lines = segment_model(intensity, 40),
  Spirals = spiral_model(intensity, 40),
  "Brownian paths" = brownian_model(intensity, 40),
  "Clustered lines" = bundle_model(thomas_model(intensity / 10, 6, 10), 40, spread = 0.1)
)

# The fibres whose centres of mass are in [0, 100]^3, seen through the paper's window.
draw <- function(model) {
  X <- simulate(model, window = rep(c(-20, 120), 3))[[1]]
  centres <- shuffle_model(X)$centres
  as_fibres(X[rowSums(centres < 0 | centres > 100) == 0], window = rep(c(13, 87), 3))
}
estimate <- function(X) Kcurrents(X, r = 0:50, s = 0:70, sigma = 100 / 3, correction = "plus")

patterns <- lapply(models, draw)
estimates <- lapply(patterns, estimate)
png(bench_file("study-currents.png"), 1400, 1000, pointsize = 15)
par(mfrow = c(3, 4), mar = c(4, 4, 2, 1))
for (name in names(models)) plot(patterns[[name]], main = name)
for (K in estimates) plot(K, "across", at = 1:5 * 10, main = "")
for (K in estimates) plot(K, at = c(10, 20, 30, 50, 70), main = "")
invisible(dev.off())

# Within r = 13 of the window no centre is missing, so plus sampling is unbiased there.
summarise <- function(K) {
  at <- function(table, r, s) table[r + 1, s + 1]
  c(
    "median s" = approx(K$est[51, ] / at(K$est, 50, 70), 0:70, 0.5, ties = min)$y,
    "K(13, 70) / Poisson" = at(K$est, 13, 70) / (intensity * 4 / 3 * pi * 13^3),
    "K(13, 20) / null" = at(K$est, 13, 20) / at(K$theo, 13, 20)
  )
}
means <- t(vapply(models, function(model) rowMeans(replicate(30, summarise(estimate(draw(model))))), numeric(3)))
claims <- c(
  "Poisson in r", "Poisson in r; more alike than lines", "Poisson in r; more alike than spirals",
  "clustered, and more so in shape"
)
record(
  "study-currents", "Shape K-functions of four fibre processes (Hansen et al., Figure 2)",
  paste(
    "Means over 30 simulated patterns of about 500 fibres of length 40, with centres in [0, 100]^3, the window",
    "[13, 87]^3, sigma = 100/3 and plus sampling. The median s is that of pairs within r = 50. The paper gives no",
    "parameters for its spirals and clusters and no numbers, so its statements are given. The script also draws",
    "the figure, in which K falls below its null value beyond r = 13 because the design has no centres further out."
  ),
  data.frame(process = names(models), means, "the paper" = claims, check.names = FALSE)
)
