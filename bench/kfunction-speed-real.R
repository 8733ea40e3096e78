# What real data add to the time of Kfibre: a ragged outline, curves of many vertices, and a whole test.

source("bench/common.R")
source("bench/kfunction-patterns.R")
set.seed(1)

# A window keeps its edge correction between calls, so each run gets a new one.
outline <- ragged_outline(9000)
traces <- simulate(segment_model(0.1, length_law("exp", rate = 0.2)), window = outline)[[1]]
in_outline <- apply(vapply(1:5, function(run) {
  X <- shift(traces, c(run, 0))
  c(seconds(Kfibre(X), 1), seconds(Kfibre(X, correction = "none"), 1))
}, numeric(2)), 1, min)

block <- function(...) withr::with_seed(1, straight_block(...))
patterns <- list(block(), block(vertices = 200), block(vertices = 200, sway = 0.3))
r <- seq(0, 10, length.out = 513)
# The patterns take turns, so that a slow spell of the machine falls on all.
in_block <- apply(replicate(7, vapply(patterns, function(X) seconds(Kfibre(X, r = r, spacing = 1), 1), 0)), 1, min)
test <- seconds(envelope_test(patterns[[1]]), 2)

time <- c(in_outline[1], in_block[2:3], test)
plain <- c(in_outline[2], rep(in_block[1], 3))
record(
  "speed-2-kfunction-real", "Ragged outlines, curves and tests",
  paste(
    "The outline has 9,000 vertices and holds", format(nfibres(traces), big.mark = ","), "segments. There Kfibre has",
    "its defaults, and its time includes tabulating the edge correction. The other rows are on the block above, with r",
    "up to 10 and spacing 1. The test has its defaults."
  ),
  data.frame(
    Call = c(
      "The first Kfibre in a ragged outline", "Kfibre, straight fibres of 200 vertices",
      "Kfibre, wavy fibres of 200 vertices", "envelope_test"
    ),
    Seconds = time, Against = c('correction = "none"', rep("Kfibre of the segments", 3)), "Its seconds" = plain,
    Ratio = time / plain, check.names = FALSE
  )
)
