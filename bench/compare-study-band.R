# The coverage of the bootstrap band of K.
# An argument scales the numbers of patterns: 0.05 gives a quick look.

source("bench/common.R")
options(fibrestat.checks = FALSE)
effort <- as.numeric(c(commandArgs(trailingOnly = TRUE), 1)[1])

draw <- function(germs, window = square(10), ...) simulate(segment_model(germs, 1, ...), window = window)[[1]]
clusters <- function(intensity) thomas_model(intensity / 3, 0.25, 3)

models <- list(
  "independent" = function() draw(2, square(15)),
  "independent, in a disc" = function() draw(2, disc(8)),
  "clusters" = function() draw(clusters(2), square(20)),
  "aligned neighbours" = function() draw(2, square(20), field = gaussian_field(0.7, "direction")),
  "independent, 3D" = function() draw(0.7, box3(c(0, 10))),
  "clusters, 3D" = function() draw(clusters(0.7), box3(c(0, 12)))
)
coverage <- function(make) {
  set.seed(2)
  bands <- replicate(ceiling(200 * effort), simplify = FALSE, {
    K <- Kfibre(make(), r = c(0.5, 1, 2), angle = c(1, 3) * pi / 6, spacing = 0.2)
    lapply(list(confint(K, nsim = 499), confint(K, simultaneous = TRUE, nsim = 499)), as.data.frame)
  })
  truth <- rowMeans(vapply(bands, function(band) band[[1]]$est, numeric(6)))
  covers <- function(kind) vapply(bands, function(x) x[[kind]]$lo <= truth & truth <= x[[kind]]$hi, logical(6))
  100 * c(mean(covers(1)), range(rowMeans(covers(1))), mean(colSums(!covers(2)) == 0))
}
covered <- t(vapply(models, coverage, numeric(4)))
colnames(covered) <- c("At a point", "Worst cell", "Best cell", "Simultaneous")
record(
  "study-compare-band", "Coverage of the 95% bootstrap band of K, in %",
  paste(
    "Over", ceiling(200 * effort), "simulated patterns of 400 to 1,500 segments of length 1, at the distances 0.5, 1",
    "and 2 and two angles. The true value is the mean of the estimates."
  ),
  data.frame(Pattern = names(models), covered, check.names = FALSE)
)
