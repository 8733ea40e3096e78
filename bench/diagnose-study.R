# How often the checks warn of clean patterns, and how often they find faults that were planted.

source("bench/common.R")
runs <- as.integer(c(commandArgs(trailingOnly = TRUE), 200)[1])
set.seed(14)

flat <- square(10)
solid <- box3(c(0, 8))
holed <- setminus.owin(owin(poly = list(x = c(0, 12, 12, 7, 7, 0), y = c(0, 0, 6, 6, 11, 11))), disc(1.5, c(3, 3)))
from <- function(model, window) function() simulate(model, window = window)[[1]]
exponential <- length_law("exponential", 1)

clean <- list(
  "30 segments" = from(segment_model(0.3, 1), flat),
  "300 segments" = from(segment_model(3, exponential), flat),
  "10,000 segments" = from(segment_model(100, 0.3), flat),
  "long segments" = from(segment_model(0.8, length_law("exponential", 4)), flat),
  "parallel to the axes" = from(segment_model(3, 1, "axes"), flat),
  "in a polygon with a hole" = from(segment_model(3, 1), holed),
  "in a strip of 20 to 1" = from(segment_model(4, 1), owin(c(0, 40), c(0, 2))),
  "log-linear trend of 7 to 1" = from(segment_model(function(x, y) exp(x / 5), 1), flat),
  "Thomas clusters of 4" = from(segment_model(thomas_model(0.75, 0.4, 4), 1), flat),
  "Matern clusters of 10" = from(segment_model(matern_cluster_model(0.4, 0.5, 10), 1), flat),
  "bundles of 6" = from(bundle_model(thomas_model(0.5, 0.15, 6), 1), flat),
  "directions follow a field" = from(segment_model(3, 1, field = gaussian_field(0.5)), flat),
  "Brownian paths" = from(brownian_model(1.5, 4), flat),
  "Poisson lines" = from(line_model(3), flat),
  "STIT tessellation" = from(stit_model(3), flat),
  "segments, 3D" = from(segment_model(0.6, 1), solid),
  "short segments, 3D" = from(segment_model(2, 0.1), solid),
  "in a thin plate, 3D" = from(segment_model(1, 1), box3(c(0, 20), c(0, 20), c(0, 1))),
  "Thomas clusters of 5, 3D" = from(segment_model(thomas_model(0.15, 0.3, 5), 1), solid),
  "bundles of 6, 3D" = from(bundle_model(thomas_model(0.12, 0.15, 6), 1), solid),
  "spirals, 3D" = from(spiral_model(0.3, 4), solid),
  "Poisson lines, 3D" = from(line_model(1), solid),
  "in a ball" = from(segment_model(1, 1), ball_window(c(0, 0, 0), 4)),
  "in a tilted cylinder" = from(segment_model(0.6, 1), cylinder_window(c(0, 0, 0), c(4, 8, 8), 4))
)

# The visible pieces alone, in a box.
boxed <- function(draw, window) {
  function() {
    X <- draw()
    as_fibres(fibrestat:::with_geometry(X, fibrestat:::clip_fibres(X)$geometry, seq_along(X$id)), window)
  }
}
flow <- function() {
  at <- matrix(runif(720, -0.5, 10.5), ncol = 2)
  half <- exp(1i * (pi / 40 * at[, 1] + rnorm(360, sd = pi / 9))) / 2
  half <- cbind(Re(half), Im(half))
  as_fibres(setNames(data.frame(at - half, at + half), c("x0", "y0", "x1", "y1")), flat)
}
outlined <- function() {
  X <- from(segment_model(3, 1), square(20))()
  X[fibre_lengths(X) > 1 - 1e-9 | runif(nfibres(X)) < 0.5]
}
core <- cylinder_window(c(4, 4, 0), c(4, 4, 8), 4)
bump <- function(x, y) (1 + 2 * exp(-((x - 5)^2 + (y - 5)^2) / 12.5)) * 5 / 3

planted <- list(
  "a disc in its square" = list("window", boxed(from(segment_model(3, 1), disc(5, c(5, 5))), flat)),
  "the same, with few fibres" = list("window", boxed(from(segment_model(1.2, 1), disc(5, c(5, 5))), flat)),
  "a cylinder in its box" = list("window", boxed(from(segment_model(0.6, 1), core), solid)),
  "the same, with few fibres" = list("window", boxed(from(segment_model(0.25, 1), core), solid)),
  "a window 10% too long" = list("window", boxed(from(segment_model(3, 1), flat), c(0, 11, 0, 10))),
  "a hole of a fifth" = list("window", boxed(from(segment_model(4, 1), setminus.owin(flat, disc(2.5, c(5, 5)))), flat)),
  "half of the cut fibres missing" = list("cut_ends", outlined),
  "a bump of 3 to 1" = list("trend", from(segment_model(bump, 1), flat)),
  "three layers of 3 to 1" = list("trend", from(segment_model(function(x, y) 5 + 2.5 * sinpi(0.6 * y), 1), flat)),
  "directions turn by 45 degrees" = list("trend", flow),
  "no fault: 20 clusters a third as wide as the window" = list(
    "trend", from(segment_model(thomas_model(0.2, 0.8, 15), 1), flat)
  )
)

# Every warning of a reader or an estimator is a finding of diagnose_fibres() too.
outcomes <- function(draw) {
  rowMeans(replicate(runs, {
    X <- draw()
    table <- diagnose_fibres(X)
    c(fibres = nfibres(X), any = 100 * any(table$found %in% TRUE), setNames(100 * table$found %in% TRUE, table$check))
  }))
}

rates <- t(vapply(clean, outcomes, numeric(13)))
rates <- rbind(rates, all = colMeans(rates))
record(
  "study-diagnose-clean", "Findings on clean patterns",
  paste(
    "The per cent of", runs,
    "simulated patterns with any finding of `diagnose_fibres()`, and with each statistical one."
  ),
  data.frame(
    pattern = rownames(rates), fibres = round(rates[, "fibres"]),
    round(rates[, c("any", "draped", "window", "short_ends", "cut_ends", "trend")], 1)
  )
)

rates <- t(vapply(planted, function(fault) outcomes(fault[[2]])[c("fibres", fault[[1]], "any")], numeric(3)))
record(
  "study-diagnose-faults", "Findings on patterns with a fault",
  paste("The per cent of", runs, "simulated patterns in which the fault's own check, or any check, had a finding."),
  data.frame(
    fault = names(planted), fibres = round(rates[, 1]), check = vapply(planted, `[[`, "", 1), found = rates[, 2],
    any = rates[, 3]
  )
)
