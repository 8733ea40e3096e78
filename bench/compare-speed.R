# The comparisons against Kfibre() on the same block.

source("bench/common.R")
source("bench/kfunction-patterns.R")
set.seed(1)

X <- straight_block()
marks(X) <- data.frame(type = sample(c("a", "b"), length(X), TRUE), size = runif(length(X)))
P <- pp3(runif(1e4, 0, 240), runif(1e4, 0, 100), runif(1e4, 0, 80), domain(X))
r <- seq(0, 10, length.out = 513)

timed <- function(spacing) {
  times <- c(
    "Kfibre" = seconds(K <- Kfibre(X, r = r, spacing = spacing), 7),
    "Kfibre, with weights" = seconds(Kfibre(X, r = r, spacing = spacing, weights = "size"), 7),
    "Kfibre_cross" = seconds(Kfibre_cross(X, r = r, spacing = spacing), 7),
    "Kfibre_local, r = 10" = seconds(Kfibre_local(X, r = 10, spacing = spacing), 7),
    "mark_correlation" = seconds(mark_correlation(X, r = r, spacing = spacing)),
    "Kfibre_points, 10,000 points" = seconds(Kfibre_points(X, P, r = r, spacing = spacing)),
    "confint of K" = seconds(confint(K), 1)
  )
  data.frame(Seconds = times, Ratio = times / times[1])
}
times <- cbind(timed(1), timed(NULL))
record(
  "speed-7-compare", "Comparisons against Kfibre",
  "25,000 fibres of length 12.5 in 3D, of two types, with r up to 10. Each ratio is to Kfibre.",
  data.frame(
    Call = rownames(times), setNames(times, c("Spacing 1 (s)", "Ratio", "Default (s)", "Ratio")), check.names = FALSE
  )
)
