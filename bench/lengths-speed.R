# The speed of the length estimators, against survival::survfit().

source("bench/common.R")
set.seed(1)

# Exactly n segments that show in the unit square, with exponential lengths of mean 0.125.
segments_in_view <- function(n) {
  model <- segment_model(n + 100, length_law("exp", rate = 8))
  simulate(model, window = c(0, 1, 0, 1))[[1]][seq_len(n)]
}

small <- segments_in_view(100)
large <- segments_in_view(1e6)
pieces <- fibre_pieces(large)

npmle_small <- seconds(for (k in 1:100) length_cdf(small)) / 100
npmle_large <- seconds(estimate <- length_cdf(large), times = 2)
kaplan_meier <- seconds(length_cdf(large, "km"), times = 2)
survfit <- seconds(survival::survfit(survival::Surv(length, censored == 0) ~ 1, pieces), times = 2)
fits <- seconds(fit_lengths(large), times = 1)

record(
  "speed-lengths", "Length distributions",
  paste(
    "Poisson segments in the unit square, with exponential lengths of mean 0.125, on two threads. Each time is that",
    "of the whole call, clipping included. survfit() is given the pieces ready clipped and makes one curve, where",
    "length_cdf() makes one from either end. The NPMLE of a million took", estimate$iterations, "Newton steps."
  ),
  data.frame(
    Call = c(
      "NPMLE, 100 segments", "NPMLE, a million", "Kaplan-Meier, a million", "survival::survfit(), a million",
      "fit_lengths(), four families, a million"
    ),
    Seconds = c(npmle_small, npmle_large, kaplan_meier, survfit, fits),
    "Ratio of survfit()" = c(NA, NA, survfit / kaplan_meier, NA, NA), check.names = FALSE
  )
)

# 2,000 traces that show in a ragged outline of 9,000 vertices. Their lengths follow a power law.
turn <- seq(0, 2 * pi, length.out = 9001)[-1]
radius <- 5 + 1.3 * sin(5 * turn) + 0.6 * sin(13 * turn) + 0.05 * sin(611 * turn)
outcrop <- owin(poly = list(x = radius * cos(turn), y = radius * sin(turn)))
traces <- simulate(segment_model(25, length_law("pareto", 1.5, 0.2)), window = outcrop)[[1]][1:2000]
tested <- function(family, tried = family) {
  seconds(goodness_test(suppressWarnings(fit_lengths(traces, family, lower = "auto")), 199, tried))
}

record(
  "speed-lengths-goodness", "Choosing a cut-off and testing the fit",
  paste(
    "`fit_lengths(lower = \"auto\")` and then `goodness_test()` with 199 simulations, each of which chooses its own",
    "cut-off, for 2,000 traces in an outline of 9,000 vertices, on two threads."
  ),
  data.frame(
    Fitted = c("Pareto's law", rep("All six families", 3)),
    Tested = c("Pareto's law", "Pareto's law", "Lognormal", "Bounded Pareto"),
    Seconds = c(tested("pareto"), tested(NULL, "pareto"), tested(NULL, "lnorm"), tested(NULL, "bounded_pareto"))
  )
)
