# Every remedy, followed to its end on specimens whose truth is known, and on those that look the same for another
# cause. The arguments are the number of runs, and a pattern that picks cases by name.

source("bench/common.R")
source("tests/testthat/helper-remedies.R")
arguments <- commandArgs(trailingOnly = TRUE)
runs <- as.integer(c(arguments, 20)[1])
cases <- c(edge_cases, window_cases, piece_cases, map_cases)
if (length(arguments) > 1) cases <- cases[grep(arguments[2], names(cases))]
ways <- c("none", "sure", "first", "second")

outcome <- function(name) {
  set.seed(29)
  results <- replicate(runs, advised_ratios(cases[[name]](), ways), simplify = FALSE)
  ratios <- matrix(Reduce(`+`, results) / runs, 3, dimnames = dimnames(results[[1]]))
  diagnoses <- lapply(results, attr, "diagnosis")
  usual <- table(unlist(lapply(diagnoses, function(own) own$check[own$found %in% TRUE])))
  rows <- data.frame(
    specimen = name, findings = toString(names(usual)[usual >= runs / 2]), of = rownames(ratios), round(ratios, 3)
  )
  rows[!is.na(rows$none), ]
}

table <- do.call(rbind, lapply(names(cases), outcome))
errors <- abs(log(as.matrix(table[ways])))
table[duplicated(table$specimen), c("specimen", "findings")] <- ""
record(
  "study-diagnose-remedies", "Where the advice ends",
  paste(
    "The mean length, the density and K, over their true values, as means of", runs,
    "specimens. The user takes none of",
    "the advice; only the sure remedies, as `fibre_report()` does; the first remedy of every finding; or the second",
    "where a finding names two causes. `findings` are those that at least half of the specimens have at the start."
  ),
  table
)

# The sure remedies spoil nothing, and one of the named causes leads to the truth.
stopifnot(errors[, "sure"] <= pmax(errors[, "none"], 0.03) + 0.02, pmin(errors[, "first"], errors[, "second"]) <= 0.1)
