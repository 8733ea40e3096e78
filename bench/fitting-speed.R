# Speed of dense packings and of fits, on 2 threads.

source("bench/common.R")
options(fibrestat.checks = FALSE)

flow <- direction_law(tensor = c(0.78, 0.19, 0.03))
cells <- data.frame(rods = c(2500, 1e5, 2500, 2500), length = c(33, 33, 20, 20), fraction = c(0.17, 0.17, 0.2, 0.22))
cells$directions <- rep(c("a11 = 0.78", "uniform"), each = 2)
cells$seconds <- vapply(seq_len(nrow(cells)), function(k) {
  own <- cells[k, ]
  model <- rod_model(
    length = own$length, diameter = 1, direction = if (k <= 2) flow else "uniform", fraction = own$fraction
  )
  side <- (own$rods * pi / 4 * own$length / own$fraction)^(1 / 3)
  seconds(simulate(model, seed = 1, window = box3(c(0, side)), periodic = TRUE), times = 1)
}, 0)
cells$`ms per rod` <- 1000 * cells$seconds / cells$rods
record(
  "speed-models-packing", "Dense packings",
  "Elapsed seconds on 2 threads for one periodic cell. Lengths are in diameters.", cells
)

draw <- function(model, window) simulate(model, seed = 1, window = window)[[1]]
lengths <- length_law("lnorm", 0, 0.5)
patterns <- list(
  independent = draw(segment_model(2.3, lengths), square(20)),
  clusters = draw(bundle_model(thomas_model(0.3, 0.3, 8), lengths, spread = 0.15), square(20)),
  rods = draw(rod_model(length = 20, diameter = 1, direction = flow, fraction = 0.17), box3(c(0, 38))),
  network = draw(network_model(segment_model(2.2, lengths), abut = 0.7, snap = 0.3), square(20))
)
fit <- function(X, family) seconds(suppressWarnings(suppressMessages(fit_model(X, family, seed = 1))), times = 1)
record(
  "speed-models-fits", "Fitting a model",
  "Elapsed seconds on 2 threads for fit_model(), with the family named, and with the choice left to it.",
  data.frame(
    family = names(patterns), fibres = vapply(patterns, nfibres, 0), named = mapply(fit, patterns, names(patterns)),
    chosen = vapply(patterns, fit, 0, NULL)
  )
)
