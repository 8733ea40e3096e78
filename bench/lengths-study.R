# The simulation study of Pawlas and Zikmundova (2019), and the coverage of the NPMLE's intervals.
# An argument scales the numbers of replicates: 0.02 gives a quick look.

source("bench/common.R")
options(fibrestat.threads = 1)
effort <- as.numeric(c(commandArgs(trailingOnly = TRUE), 1)[1])
replicates <- round(500 * effort)

in_parallel <- function(count, work) {
  results <- parallel::mclapply(seq_len(count), work, mc.cores = 2)
  failed <- Find(function(result) inherits(result, "try-error"), results)
  if (!is.null(failed)) stop(failed)
  do.call(rbind, results)
}

uniform <- list(law = length_law("unif", min = 0, max = 0.25), cdf = function(t) punif(t, 0, 0.25))
markings <- list(
  uniform = uniform,
  exponential = list(law = length_law("exp", rate = 8), cdf = function(t) pexp(t, 8)),
  geostatistical = c(uniform, list(field = gaussian_field(0.25, "length")))
)
settings <- expand.grid(
  direction = c("uniform", "axes"), germs = c("Poisson", "cluster", "hard core"), intensity = c(50, 100),
  marking = names(markings), dim = 2:3, stringsAsFactors = FALSE
)

simulate_setting <- function(setting, nsim, seed) {
  core <- 0.05 * (setting$dim - 1)
  ball <- if (setting$dim == 2) pi * core^2 else 4 / 3 * pi * core^3
  germs <- switch(setting$germs,
    Poisson = setting$intensity,
    cluster = matern_cluster_model(setting$intensity / 5, 0.1, 5),
    matern_hardcore_model(-log(1 - setting$intensity * ball) / ball, core)
  )
  marking <- markings[[setting$marking]]
  model <- segment_model(germs, marking$law, setting$direction, marking$field)
  simulate(model, nsim, seed, window = rep(c(0, 1), setting$dim))
}

# Both distances of a step function from a continuous law, exactly.
distances <- function(estimate, cdf) {
  value <- c(0, estimate$values)
  from <- c(0, cdf(estimate$knots)) - value
  to <- c(cdf(estimate$knots), 1) - value
  c(KS = max(abs(from), abs(to)), CvM = 1000 * sum(to^3 - from^3) / 3)
}

estimators <- list(
  NPMLE = list("npmle"), KM = list("km"), RS = list("rs"), SRE = list("sre", steps = 200), HT = list("ht", "minus"),
  unbiased = list("ht", "unbiased"), plus = list("ht", "plus")
)
compared <- c("NPMLE", "KM", "RS", "SRE", "HT")

errors <- in_parallel(nrow(settings), function(k) {
  setting <- settings[k, ]
  set.seed(k)
  used <- if (setting$dim == 2 && setting$marking == "uniform") names(estimators) else compared
  measure <- function(X) {
    vapply(estimators[used], FUN.VALUE = numeric(2), function(arguments) {
      distances(suppressWarnings(do.call(length_cdf, c(list(X), arguments))), markings[[setting$marking]]$cdf)
    })
  }
  patterns <- Filter(function(X) any(fibre_pieces(X)$censored == 0), simulate_setting(setting, replicates, k))
  means <- as.data.frame(Reduce(`+`, lapply(patterns, measure)) / length(patterns))
  means[setdiff(names(estimators), used)] <- NA
  data.frame(setting, patterns = length(patterns), distance = rownames(means), means, row.names = NULL)
})
utils::write.csv(errors, bench_file("study-lengths.csv"), row.names = FALSE)

means <- aggregate(errors[compared], errors[c("intensity", "marking", "dim", "distance")], mean)
record(
  "study-lengths-errors", "Errors of the length estimators",
  paste(
    "The study of Pawlas and Zikmundova in the unit square and cube: Poisson, Matern cluster and hard-core germs,",
    "each with isotropic and with axial directions;", replicates, "patterns of each, and 200 steps of restoration.",
    "Lengths are uniform up to 0.25, exponential with mean 0.125, or uniform and tied to a Gaussian field. Germs are",
    "the segments' centres, where the paper has an end. The table gives the mean Kolmogorov-Smirnov distance (KS) and",
    "1000 times the mean Cramer-von Mises distance (CvM), over the six models. The estimators are those of",
    "`length_cdf()`: nonparametric maximum likelihood (NPMLE), Kaplan-Meier (KM), the reduced sample (RS), stochastic",
    "restoration (SRE), and Horvitz-Thompson on the whole fibres alone (HT, or minus sampling).",
    sum(replicates - errors$patterns) / 2, "patterns had no whole fibre and were left out."
  ),
  setNames(means[c(4:1, 5:9)], c("Distance", "Dimension", "Lengths", "Intensity", compared))
)

claims <- with(errors, {
  independent <- marking != "geostatistical"
  sparse_uniform <- marking == "uniform" & intensity == 50
  npmle_best <- NPMLE < pmin(KM, RS, SRE, HT)
  list(
    "2D, independent lengths: the NPMLE is best" = list(dim == 2 & independent, npmle_best),
    "2D, geostatistical lengths: the NPMLE is best" = list(dim == 2 & !independent, npmle_best),
    "Independent lengths: minus sampling is worst" = list(independent, HT > pmax(NPMLE, KM, RS, SRE)),
    "Kaplan-Meier and restoration are alike (within 10%)" = list(TRUE, abs(SRE / KM - 1) < 0.1),
    "Uniform lengths, intensity 50: the reduced sample beats both" = list(sparse_uniform, RS < pmin(KM, SRE)),
    "2D, other independent lengths: both beat the reduced sample" =
      list(dim == 2 & independent & !sparse_uniform, RS > pmax(KM, SRE)),
    "2D, uniform lengths: unbiased and plus sampling beat minus" = list(!is.na(plus), HT > pmax(unbiased, plus)),
    "Beyond the paper: the NPMLE is best in 3D" = list(dim == 3, npmle_best)
  )
})
tally <- function(claim, distance) {
  held <- claim[[2]][claim[[1]] & errors$distance == distance]
  paste(sum(held), "of", length(held))
}
exceptions <- function(claim) {
  failed <- errors[claim[[1]] & !claim[[2]], ]
  counts <- table(sprintf("%dD %s %d", failed$dim, failed$marking, failed$intensity))
  paste(sprintf("%s (%d)", names(counts), counts), collapse = "; ")
}
record(
  "study-lengths-ranking", "Where the published ranking of the length estimators holds",
  paste(
    "The paper's findings, and the number of settings of the study above in which each holds. Exceptions are counted",
    "by dimension, lengths and intensity, out of six models times two distances."
  ),
  data.frame(
    Finding = names(claims), KS = vapply(claims, tally, "", "KS"), CvM = vapply(claims, tally, "", "CvM"),
    Exceptions = vapply(claims, exceptions, "")
  )
)

probs <- c(0.25, 0.5, 0.75)
quartiles <- qexp(probs, 8)
poisson <- list(direction = "uniform", germs = "Poisson", intensity = 100, marking = "exponential", dim = 2)
patterns <- simulate_setting(poisson, 2 * replicates, seed = 1000)
coverage <- 100 * colMeans(in_parallel(length(patterns), function(k) {
  estimate <- suppressWarnings(length_cdf(patterns[[k]]))
  limits <- rbind(confint(estimate, quartiles, seed = k), confint(estimate, seed = k))
  truth <- c(probs, 0.125, 100, quartiles)
  limits[, 1] <= truth & truth <= limits[, 2]
}))
record(
  "study-lengths-coverage", "Coverage of the 95% intervals of length_cdf()",
  paste(
    format(length(patterns), big.mark = ","), "Poisson patterns of intensity 100 in the unit square, with exponential",
    "lengths of mean 0.125, and the defaults of confint()."
  ),
  data.frame(
    Quantity = c(
      paste("Distribution function at the", c("lower quartile", "median", "upper quartile")), "Mean length",
      "Fibres per unit area", "Lower quartile", "Median", "Upper quartile"
    ),
    `Coverage (%)` = coverage, check.names = FALSE
  )
)
