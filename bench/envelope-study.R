# The level and power of envelope_test(), under its default null model and under one with a single trend.
# An argument scales the numbers of patterns: 0.05 gives a quick look.

source("bench/common.R")
options(fibrestat.checks = FALSE)
effort <- as.numeric(c(commandArgs(trailingOnly = TRUE), 1)[1])

short <- length_law("unif", max = 2)
falling <- function(x, y) 3.5 - 0.15 * x
core <- function(side) function(x, y) 1.7 + 3.4 * exp(-((x - side / 2)^2 + (y - side / 2)^2) / (side^2 / 8))
two_sets <- direction_law("concentrated", axis = c(0.3, 1.4), spread = 0.05)
holed <- setminus.owin(square(15), disc(4, c(6, 8), npoly = 32))
# The dependent model of Svane et al.
dependent <- function(scale) {
  segment_model(falling, length_law("weibull", shape = 2, scale = 2 / sqrt(pi)), field = gaussian_field(scale))
}

from <- function(model, window = square(10)) function() simulate(model, window = window)[[1]]
in_mould <- function() {
  X <- simulate(segment_model(3.5, 1), window = square(10))[[1]]
  X[fibre_lengths(X) > 1 - 1e-9]
}
in_flow <- function() {
  at <- matrix(runif(2 * rpois(1, 3 * 11^2), -0.5, 10.5), ncol = 2)
  angle <- at[, 1] * pi / 30 + rnorm(nrow(at), 0, 0.35)
  half <- cbind(cos(angle), sin(angle)) / 2
  as_fibres(setNames(data.frame(at - half, at + half), c("x0", "y0", "x1", "y1")), square(10))
}

independent <- list(
  "uniform" = from(segment_model(3, short)),
  "uniform, 3D" = from(segment_model(0.6, short), box3(c(0, 8))),
  "linear trend (Svane et al.)" = from(segment_model(falling, short), square(20)),
  "core three times as dense" = from(segment_model(core(10), 1)),
  "the same, larger" = from(segment_model(core(25), 1), square(25)),
  "three layers" = from(segment_model(function(x, y) 3 + 1.5 * sin(0.6 * pi * y), 1)),
  "directions turn by 60 degrees" = in_flow,
  "cast in a mould" = in_mould,
  "two narrow direction sets" = from(segment_model(3, short, two_sets)),
  "window with a hole" = from(segment_model(1.5, short), holed),
  "drill core" = from(segment_model(0.75, 1), cylinder_window(c(4, 4, 0), c(4, 4, 8), 4)),
  "mean length a third of the side" = from(segment_model(0.6, length_law("unif", max = 8)), square(12)),
  "rods that cannot overlap, 3D" = from(rod_model(0.6, 1, 0.25), box3(c(0, 8)))
)
interacting <- list(
  "Svane et al., field of scale 1" = from(dependent(1), square(20)),
  "Svane et al., field of scale 0.3" = from(dependent(0.3), square(20)),
  "clusters of 0.3 fibres on average" = from(segment_model(thomas_model(2.5 / 0.3, 0.15, 0.3), 1)),
  "clusters of 1" = from(segment_model(thomas_model(2.5, 0.15, 1), 1)),
  "loose clusters of 4" = from(segment_model(thomas_model(2.5 / 4, 0.4, 4), 1)),
  "clusters of 1, 3D" = from(segment_model(thomas_model(0.6, 0.2, 1), 1), box3(c(0, 8)))
)

rejections <- function(scenarios, patterns) {
  one <- function(make, compared) {
    X <- make()
    single_trend <- function() {
      model <- null_model(X, "relocate")
      envelope_test(X, nsim = 99, model = model, r = 1:5 / 4, angle = c(1, 3, 5) * pi / 10, spacing = 0.25)$p.value
    }
    suppressWarnings(c(nfibres(X), envelope_test(X, nsim = 99)$p.value, if (compared) single_trend() else NA))
  }
  rows <- lapply(seq_along(scenarios), function(k) {
    message(names(scenarios)[k])
    set.seed(k)
    found <- vapply(seq_len(ceiling(effort * patterns)), function(i) one(scenarios[[k]], i <= 50), numeric(3))
    data.frame(
      Pattern = names(scenarios)[k], Fibres = round(mean(found[1, ]), -1),
      `Default (%)` = 100 * mean(found[2, ] <= 0.05),
      `One trend (%)` = 100 * mean(found[3, ] <= 0.05, na.rm = TRUE), check.names = FALSE
    )
  })
  do.call(rbind, rows)
}

record(
  "study-envelope-level", "How often envelope_test() rejects independent fibres",
  paste(
    "The share of", ceiling(effort * 200), "simulated patterns, known beyond the window, with p at most 0.05 from 99",
    "simulations. It should be 5%, give or take 1.5%. The last column is for the first 50 under null_model(X,",
    '"relocate"), which has one log-linear trend and one law of directions for the whole window.'
  ),
  rejections(independent, 200)
)
record(
  "study-envelope-power", "How often it finds clustering or alignment",
  "The same for 100 patterns of fibres that do depend on each other. Higher is better.",
  rejections(interacting, 100)
)
