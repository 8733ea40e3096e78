# Whether fit_model() finds the family and the parameters of the model behind a pattern.

source("bench/common.R")
options(fibrestat.checks = FALSE)
quietly <- function(expr) suppressWarnings(suppressMessages(expr))

lengths <- length_law("gamma", 4, 4)
flow <- direction_law(tensor = c(0.6, 0.3, 0.1))
subjects <- list(
  independent = list(segment_model(2, lengths), square(18), c(intensity = 2, mean_length = 1)),
  clusters = list(
    bundle_model(thomas_model(0.3, 0.3, 8), lengths, spread = 0.15), square(18), c(mu = 8, scale = 0.3, spread = 0.15)
  ),
  rods = list(
    rod_model(length = 1, diameter = 0.08, direction = flow, fraction = 0.08), box3(c(0, 3)),
    c(fraction = 0.08, mean_length = 1, a11 = 0.6)
  ),
  network = list(
    network_model(segment_model(2, lengths), abut = 0.7, age = "random"), square(18), c(abut = 0.7, mean_length = 1)
  )
)
rows <- Map(subjects, names(subjects), f = function(subject, family) {
  patterns <- simulate(subject[[1]], 12, seed = 1, window = subject[[2]])
  truth <- subject[[3]]
  ratios <- sapply(patterns, function(X) coef(quietly(fit_model(X, family, seed = 1)))[names(truth)] / truth)
  chosen <- sapply(patterns, function(X) quietly(fit_model(X, seed = 1))$family)
  data.frame(
    Family = family, Fibres = round(mean(sapply(patterns, nfibres))), `Chosen, of 12` = sum(chosen == family),
    Parameter = names(truth), `Bias (%)` = round(100 * (rowMeans(ratios) - 1), 1),
    `Scatter (%)` = round(100 * apply(ratios, 1, sd), 1), check.names = FALSE
  )
})
record(
  "study-0-fitting", "Fitting a model",
  paste(
    "Twelve patterns from a model of each family. The bias and the scatter, a standard deviation, are those of",
    "fit_model()",
    "with the family named, relative to the true value. Left to itself, it chose the right family so often."
  ),
  do.call(rbind, unname(rows))
)
