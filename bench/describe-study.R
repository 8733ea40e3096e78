# How often the intervals of the orientation tensor cover, and how often direction_sets() finds the planted number.

source("bench/common.R")
set.seed(1)
runs <- as.integer(Sys.getenv("RUNS", "1000"))

# Segments about one point, wholly inside the window.
star <- function(azimuths, lengths = 1) {
  half <- cbind(sinpi(azimuths / 180), cospi(azimuths / 180)) * lengths / 2
  as_fibres(setNames(data.frame(-half, half), c("x0", "y0", "x1", "y1")), c(-1, 1, -1, 1) * max(lengths))
}

# Azimuths are normal about 60 degrees with a standard deviation of 25, so E cos(2 a) is known.
truth <- (1 - cospi(120 / 180) * exp(-2 * (25 * pi / 180)^2)) / 2
cover <- expand.grid(fibres = c(20, 100, 1000), sdlog = c(0, 1))
cover$coverage <- mapply(function(n, sdlog) {
  mean(replicate(runs, {
    limits <- confint(orientation_tensor(star(rnorm(n, 60, 25), rlnorm(n, 0, sdlog))), "a11")
    limits[1] <= truth && truth <= limits[2]
  }))
}, cover$fibres, cover$sdlog)
record(
  "study-describe-tensor", "Intervals of the orientation tensor",
  paste("The share of", runs, "patterns whose 95% interval for a11 covers it, with equal and with lognormal lengths."),
  cover
)

designs <- list(
  "uniform" = list(1, function(n) runif(n, 0, 180)),
  "one set, sd 20" = list(1, function(n) rnorm(n, 0, 20)),
  "two sets 90 apart, sd 15" = list(2, function(n) rnorm(n, c(0, 90), 15)),
  "two sets 40 apart, sd 8" = list(2, function(n) rnorm(n, c(0, 40), 8)),
  "three sets, sd 10" = list(3, function(n) rnorm(n, c(0, 60, 120), 10))
)
found <- t(vapply(designs, function(design) {
  vapply(c("60" = 60, "300" = 300, "3000" = 3000), function(n) {
    mean(replicate(runs / 10, nlevels(suppressMessages(direction_sets(star(design[[2]](n))))) == design[[1]]))
  }, 0)
}, numeric(3)))
record(
  "study-describe-sets", "The number of sets",
  paste("The share of", runs / 10, "patterns in which the planted number is found, by the number of fibres."),
  cbind("azimuths, in degrees" = rownames(found), as.data.frame(found))
)
