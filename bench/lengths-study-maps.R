# Power laws, ragged outlines and clusters: the coverage of intervals, the level and power of goodness_test(), and
# the bias of fits. An argument scales the numbers of replicates: 0.05 gives a quick look.

source("bench/common.R")
options(fibrestat.threads = 1, fibrestat.checks = FALSE)
effort <- as.numeric(c(commandArgs(trailingOnly = TRUE), 1)[1])
replicates <- round(400 * effort)

# The means of `measure()` over replicates, each with its own seed.
means_of <- function(count, measure) {
  first <- sample.int(1e9, 1)
  results <- parallel::mclapply(first + seq_len(count), mc.cores = 2, function(seed) {
    set.seed(seed)
    suppressMessages(suppressWarnings(measure()))
  })
  failed <- Find(function(result) inherits(result, "try-error"), results)
  if (!is.null(failed)) stop(failed)
  colMeans(do.call(rbind, results))
}
covers <- function(limits, truth) limits[[1]] <= truth && truth <= limits[[2]]
set.seed(1)

# An outcrop about 10 across, with bays, a rough edge and a covered patch.
turn <- seq(0, 2 * pi, length.out = 401)[-1]
ring <- function(x, y, radius) list(x = x + radius * cos(turn), y = y + radius * sin(turn))
outcrop <- owin(poly = list(
  ring(0, 0, 5 + 1.3 * sin(5 * turn) + 0.6 * sin(13 * turn + 1) + 0.2 * sin(47 * turn)),
  lapply(ring(0.5, -0.5, 1 + 0.2 * sin(7 * turn)), rev)
))
windows <- list(`ragged outline` = outcrop, cube = box3(c(0, 10)))

# A stationary pattern needs a finite mean, so the power law stops at 200 times the width of the window.
power_law <- function(shape, scale = 0.2) length_law("bounded_pareto", shape, upper = 2000, scale = scale)
pattern <- function(law, count, window = outcrop) {
  simulate(segment_model(count / volume(window), law), window = window)[[1]]
}

# Short traces are missed: one of length 0.3 is seen half the time.
as_mapped <- function(X) X[runif(nfibres(X)) < plogis(4 * log(fibre_lengths(X) / 0.3))]

shapes <- expand.grid(Shape = c(0.7, 1, 1.5, 2.5), Window = names(windows), stringsAsFactors = FALSE)
found <- t(mapply(shapes$Shape, shapes$Window, FUN = function(shape, window) {
  means_of(replicates, function() {
    X <- pattern(power_law(shape), 500, windows[[window]])
    given <- fit_lengths(X, "pareto", lower = 0.2)
    chosen <- fit_lengths(X, "pareto", lower = "auto")
    c(
      coef(given), 100 * covers(confint(given), shape), coef(chosen), 100 * covers(confint(chosen, nsim = 199), shape),
      if (window == "cube") coef(fit_lengths(X, "pareto", lower = 0.2, ends = "all")) else NA
    )
  })
}))
record(
  "study-lengths-power-coverage", "Pareto shapes and the coverage of their 95% intervals",
  paste(
    replicates, "Poisson patterns of each kind, with about 500 fibres and a least length of 0.2, in a cube of side 10",
    "and in a ragged outline of about that width with a hole. The cut-off is given, or chosen by `lower = \"auto\"`.",
    "The last column is the mean shape from the likelihood of all ends, which needs a finite mean."
  ),
  data.frame(
    shapes[2:1],
    `Mean shape` = found[, 1], `Coverage (%)` = found[, 2], `Mean, chosen cut-off` = found[, 3],
    `Coverage, chosen (%)` = found[, 4], `Mean, all ends` = found[, 5],
    check.names = FALSE
  )
)

lognormal <- function(sdlog) length_law("lnorm", -0.7, sdlog)
trial <- function(truth, draw, family, lower) list(truth = truth, draw = draw, family = family, lower = lower)
trials <- list(
  trial("Pareto 0.7", function() pattern(power_law(0.7), 500), "pareto", 0.2),
  trial("Pareto 1.5", function() pattern(power_law(1.5), 500), "pareto", 0.2),
  trial("Pareto 1.5, in a cube", function() pattern(power_law(1.5), 500, windows$cube), "pareto", 0.2),
  trial("Pareto 1", function() pattern(power_law(1), 500), "pareto", "auto"),
  trial("Pareto 1.5, short ones missed", function() as_mapped(pattern(power_law(1.5, 0.1), 3000)), "pareto", "auto"),
  trial("Pareto 1, up to 3", function() pattern(length_law("bounded_pareto", 1, 3, 0.2), 300), "bounded_pareto", 0.2),
  trial("Lognormal, sdlog 1", function() pattern(lognormal(1), 300), "lnorm", 0),
  trial("Lognormal, sdlog 0.5", function() pattern(lognormal(0.5), 500), "pareto", 0.5),
  trial("Lognormal, sdlog 1", function() pattern(lognormal(1), 500), "pareto", 0.5),
  trial("Lognormal, sdlog 2", function() pattern(lognormal(2), 500), "pareto", 0.5),
  trial("Lognormal, sdlog 0.5", function() pattern(lognormal(0.5), 1000), "pareto", "auto"),
  trial("Lognormal, sdlog 1", function() pattern(lognormal(1), 1000), "pareto", "auto"),
  trial("Lognormal, sdlog 2", function() pattern(lognormal(2), 1000), "pareto", "auto"),
  trial("Pareto 1, up to 3", function() pattern(length_law("bounded_pareto", 1, 3, 0.2), 300), "pareto", 0.2)
)
true_model <- seq_along(trials) <= 7
rejected <- t(mapply(trials, true_model, FUN = function(trial, true) {
  means_of(if (true) replicates else replicates / 2, function() {
    fit <- fit_lengths(trial$draw(), trial$family, trial$lower)
    c(sum(fit$counts), 100 * (goodness_test(fit, nsim = if (true) 19 else 99)$p.value <= 0.05))
  })
}))
field <- function(name) vapply(trials, function(trial) paste(trial[[name]]), "")
record(
  "study-lengths-goodness", "How often goodness_test() rejects at 5%",
  paste(
    "Poisson patterns in the ragged outline:", replicates, "of each true model, with 19 simulations, and",
    replicates / 2, "of each false one, with 99. The lognormal laws have a median of 0.5. A chosen cut-off keeps only",
    "the part of a lognormal law that is most like a power law, so that is the hardest case."
  ),
  data.frame(
    `True lengths` = field("truth"), Fitted = field("family"), `Cut-off` = field("lower"),
    `Model is` = ifelse(true_model, "true", "false"), `Pieces used` = round(rejected[, 1]),
    `Rejected (%)` = rejected[, 2], check.names = FALSE
  )
)

# The map as drawn: traces end at the outcrop's edge, but the outline may run outside that.
drawn <- function(X, outline) as_fibres(as.psp(X)[outcrop], outline)
outlines <- list(exact = outcrop, `0.15 too wide` = dilation(outcrop, 0.15))
suggested <- function(X) {
  old <- options(fibrestat.checks = TRUE)
  on.exit(options(old))
  said <- tryCatch(length_cdf(X, "km"), warning = conditionMessage)
  found <- if (is.character(said)) regmatches(said, regexec("tolerance = ([0-9.]+)", said))[[1]]
  if (length(found) == 2) as.numeric(found[2])
}
errors <- function(outline, family) {
  means_of(replicates / 4, function() {
    X <- drawn(pattern(if (family == "lnorm") length_law("lnorm", 0, 0.8) else power_law(1), 600), outline)
    seen <- fibre_pieces(X)
    lower <- if (family == "pareto") 0.2
    tolerance <- suggested(X)
    ours <- function(...) {
      fit <- fit_lengths(X, family, lower, ...)
      if (family == "lnorm") mean(fit) else coef(fit)[[1]]
    }
    plain <- function(ended) {
      if (family == "pareto") {
        kept <- seen$length >= lower
        return(sum(ended & kept) / sum(log(seen$length[kept] / lower)))
      }
      fit <- survival::survreg(survival::Surv(seen$length, ended) ~ 1, dist = "lognormal")
      exp(coef(fit)[[1]] + fit$scale^2 / 2)
    }
    estimates <- c(
      plain(rep(TRUE, nrow(seen))), plain(seen$censored == 0), ours(), ours(tolerance = tolerance),
      ours(tolerance = tolerance, ends = "true")
    )
    100 * (estimates / (if (family == "lnorm") exp(0.32) else 1) - 1)
  })
}
maps <- expand.grid(outline = names(outlines), family = c("lnorm", "pareto"), stringsAsFactors = FALSE)
bias <- t(mapply(function(outline, family) errors(outlines[[outline]], family), maps$outline, maps$family))
colnames(bias) <- c("Raw", "Right-censored", "fit_lengths()", "with the suggested tolerance", "and given the true ends")
record(
  "study-lengths-ragged", "Bias of fitted lengths in a ragged outline, in %",
  paste(
    replicates / 4, "Poisson patterns of each kind, with about 600 fibres, clipped to the outcrop. Its outline is",
    "either exact, or drawn too wide, so that cut traces stop short of it. The raw fit takes every piece for a whole",
    "fibre, and the right-censored fit takes a piece that touches the outline for a lower bound. The tolerance is the",
    "one that the warning suggests, if there is a warning."
  ),
  data.frame(
    Quantity = ifelse(maps$family == "lnorm", "Lognormal mean, 1.38", "Pareto shape, 1"), Outline = maps$outline,
    round(bias, 1), check.names = FALSE, row.names = NULL
  )
)

# Thomas clusters of segments, in which most of the variance of the log length is shared.
swarms <- function(size, spread, dim) {
  centres <- matrix(runif(dim * rpois(1, 600 / size * 1.6^dim), -3, 13), ncol = dim)
  swarm <- rep(seq_len(nrow(centres)), rpois(nrow(centres), size))
  at <- centres[swarm, ] + rnorm(dim * length(swarm), 0, spread)
  along <- matrix(rnorm(length(at)), ncol = dim)
  half <- along / sqrt(rowSums(along^2)) * exp(rnorm(nrow(centres), -0.5, 0.45)[swarm] + rnorm(nrow(at), 0, 0.2)) / 2
  columns <- paste0(c("x", "y", "z")[seq_len(dim)], rep(0:1, each = dim))
  as_fibres(setNames(data.frame(at - half, at + half), columns), rep(c(0, 10), dim))
}
clusters <- data.frame(
  Dimension = c(2, 2, 2, 2, 3), `Cluster size` = c(NA, 10, 20, 10, 10), Spread = c(NA, 0.2, 0.3, 0.5, 0.3),
  check.names = FALSE
)
sdlog <- sqrt(0.45^2 + 0.2^2)
coverage <- t(mapply(clusters[[2]], clusters$Spread, clusters$Dimension, FUN = function(size, spread, dim) {
  100 * means_of(replicates / 2, function() {
    X <- if (is.na(size)) pattern(length_law("lnorm", -0.5, sdlog), 600, square(10)) else swarms(size, spread, dim)
    estimate <- length_cdf(X)
    fit <- fit_lengths(X, "lnorm")
    limits <- confint(estimate, probs = 0.5, nsim = 199)
    c(
      length(fit$blocks) > 0, covers(confint(estimate, "mean", nsim = 39, block = 0), exp(-0.5 + sdlog^2 / 2)),
      covers(limits["mean", ], exp(-0.5 + sdlog^2 / 2)), covers(limits["50%", ], exp(-0.5)),
      covers(limits["intensity", ], 600 / 10^dim), covers(confint(fit, "meanlog"), -0.5)
    )
  })
}))
colnames(coverage) <- c("Blocks used", "Mean, by single fibres", "Mean", "Median", "Number", "Fitted meanlog")
record(
  "study-lengths-swarms", "Coverage of 95% intervals where lengths are alike within clusters, in %",
  paste(
    replicates / 2, "patterns of each kind, with about 600 fibres in a square or cube of side 10. The first row has",
    "independent fibres. In the others they lie in Thomas clusters, which share five sixths of the variance of the log",
    "length. Intervals are the defaults, but for the column by single fibres (`block = 0`)."
  ),
  data.frame(clusters, coverage, check.names = FALSE)
)
