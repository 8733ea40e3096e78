# Error against time: the default spacing of Kfibre, and the midpoint rule at several spacings.

source("bench/common.R")
source("bench/kfunction-patterns.R")
set.seed(1)

compare <- function(name, X, rmax, finest, times) {
  r <- seq(0, rmax, length.out = 513)
  far <- r >= rmax / 10
  exact <- Kfibre(X, r = r, spacing = rmax / finest)$est[far, ]
  spacings <- list(rmax / 10, rmax / 20, rmax / 40, NULL)
  time <- vapply(spacings, function(spacing) seconds(Kfibre(X, r = r, spacing = spacing), times), 0)
  error <- vapply(spacings, function(spacing) {
    max(abs(Kfibre(X, r = r, spacing = spacing)$est[far, ] - exact) / (exact + 0.2 * exact[, ncol(exact)]))
  }, 0)
  data.frame(
    Pattern = name, Spacing = c("rmax/10", "rmax/20", "rmax/40", "default"), "Time (ms)" = 1000 * time,
    "Error (%)" = 100 * error, "Speed against rmax/40" = time[3] / time, check.names = FALSE
  )
}

record(
  "speed-4-kfunction-accuracy", "Error against time",
  paste(
    "Whole calls on a 513 x 5 grid. The error is the largest over r of at least rmax/10, relative to K plus a fifth",
    "of K at the largest angle. The default spacing is made to hold it below 0.5%. The reference is the midpoint",
    "rule at rmax/400 for the 20 x 20 pattern of Svane, Stephensen and Waagepetersen (rmax = 2), and at rmax/80 for",
    "the block of 25,000 fibres (rmax = 10)."
  ),
  rbind(compare("2D", paper_pattern(), 2, 400, 30), compare("3D", straight_block(), 10, 80, 2))
)
