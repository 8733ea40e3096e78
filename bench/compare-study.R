# The level of the tests that compare.
# An argument scales the numbers of patterns: 0.05 gives a quick look.

source("bench/common.R")
options(fibrestat.checks = FALSE)
effort <- as.numeric(c(commandArgs(trailingOnly = TRUE), 1)[1])

draw <- function(germs, window = square(10), ...) simulate(segment_model(germs, 1, ...), window = window)[[1]]
cube <- box3(c(0, 7))
clusters <- function(intensity) thomas_model(intensity / 3, 0.25, 3)
core <- function(x, y) 0.8 + 1.6 * exp(-((x - 5)^2 + (y - 5)^2) / 12)
marked <- function(X, values = sample(c("a", "b"), length(X), TRUE)) `marks<-`(X, value = values)
two_types <- function(a, b) c(marked(a, rep("a", length(a))), marked(b, rep("b", length(b))))
p_of <- function(X, ...) envelope_test(X, ..., nsim = 39)$p.value
labelled <- function(X) p_of(X, Kfibre_cross, model = null_model(X, "label"))
specimens <- function(germs, sides) lapply(sides, function(side) draw(germs, square(side)))
grouped <- function(patterns, groups, ...) group_test(patterns, groups, ..., nsim = 199)$p.value
two_groups <- rep(1:2, each = 6)

nulls <- list(
  "Kfibre_cross, relocation" = function() p_of(two_types(draw(1.5), draw(1.5)), Kfibre_cross),
  "the same, both in a dense core" = function() p_of(two_types(draw(core), draw(core)), Kfibre_cross),
  "the same, one type in clusters" = function() p_of(two_types(draw(1.5), draw(clusters(1.5))), Kfibre_cross),
  "Kfibre_cross, labels, on clusters" = function() labelled(marked(draw(clusters(3)))),
  "the same in 3D" = function() labelled(marked(draw(clusters(0.7), cube))),
  "Kfibre_points, clustered points" = function() {
    p_of(draw(2), Kfibre_points, P = simulate(clusters(1), window = square(10))[[1]])
  },
  "Kfibre_points, both in a dense core" = function() {
    p_of(draw(core), Kfibre_points, P = simulate(poisson_model(core), window = square(10))[[1]])
  },
  "mark_correlation, on clusters" = function() {
    X <- draw(clusters(3))
    p_of(marked(X, rexp(length(X))), mark_correlation)
  },
  "Kfibre_local, any flag" = function() min(as.data.frame(Kfibre_local(draw(2), nsim = 39))$q, na.rm = TRUE),
  "group_test, Kfibre" = function() {
    grouped(specimens(clusters(2), rep(6:11, 2)), two_groups, r = 1:5 / 4, spacing = 0.2)
  },
  "the same, unequal sizes, known density" = function() {
    grouped(specimens(2, rep(c(6, 10), each = 6)), two_groups, density = 2, r = 1:5 / 4, spacing = 0.2)
  },
  "group_test, length_cdf" = function() {
    grouped(simulate(segment_model(2, length_law("exp", rate = 1)), 12, window = square(7)), two_groups, length_cdf)
  },
  "group_test, orientation_tensor, 3 groups" = function() {
    grouped(specimens(2, rep(6:9, 3)), rep(1:3, each = 4), orientation_tensor)
  }
)
patterns <- ceiling(200 * effort)
rejected <- vapply(nulls, function(p_value) {
  set.seed(1)
  100 * mean(suppressWarnings(replicate(patterns, p_value())) <= 0.05)
}, 0)
record(
  "study-compare-level", "How often the comparisons reject a true null hypothesis",
  paste(
    "The share of", patterns,
    "simulated data sets with p at most 0.05. It should be 5%, with a standard error of 1.5%.",
    "Patterns have 100 to 350 segments, and groups 4 or 6 specimens."
  ),
  data.frame(Test = names(nulls), `Rejected (%)` = rejected, check.names = FALSE)
)
