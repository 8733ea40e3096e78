# Kpoints against spatstat's K-functions. The comparison with pcf() is in poles-speed-pcf.R.

source("bench/common.R")
set.seed(1)

# `ours` and `theirs` return the estimate at the same distances, with the same normalisation.
compare <- function(peer, points, rmax, ours, theirs, tolerance, times = 2) {
  expected <- NULL
  peer_time <- seconds(expected <- theirs(), times)
  our_time <- seconds(ours(), times = 7)
  difference <- max(abs(ours() / expected - 1)[expected > 0])
  stopifnot(difference < tolerance)
  ratio <- peer_time / our_time
  data.frame(
    Peer = peer, Points = points, r = rmax, `Peer (s)` = peer_time, `Kpoints (s)` = our_time, Ratio = ratio,
    `Largest difference` = difference, check.names = FALSE
  )
}

r <- seq(0, 0.025, length.out = 513)
square_points <- ppp(runif(1e5), runif(1e5))
trend_points <- ppp(sqrt(1 + 3 * runif(5e4)) - 1, runif(5e4))
lambda <- 5e4 * (1 + trend_points$x) / 1.5
box_points <- pp3(runif(2e4), runif(2e4), runif(2e4), box3())
letter_points <- spatstat.random::runifpoint(2e4, spatstat.data::letterR)

# The table of a polygon's overlap is kept between calls. A new reach makes each call build it.
fresh_reach <- function() 0.2 * (1 + 1e-12 * runif(1))

results <- rbind(
  compare(
    "Kest", 1e5, 0.025, function() Kpoints(square_points, r)$trans,
    function() Kest(square_points, r = r, correction = "translate")$trans, 1e-6
  ),
  compare(
    "Kinhom", 5e4, 0.025, function() Kpoints(trend_points, r, lambda)$trans,
    function() Kinhom(trend_points, lambda, r = r, correction = "translate", renormalise = FALSE)$trans, 1e-6
  ),
  compare(
    "K3est", 2e4, 0.1, function() Kpoints(box_points, rmax = 0.1)$trans * (1 - 1 / 2e4),
    function() K3est(box_points, rmax = 0.1, nrval = 513, correction = "translation")$trans, 1e-6
  ),
  compare(
    "Kest in letterR", 2e4, 0.2, function() Kpoints(letter_points, rmax = fresh_reach())$trans,
    function() Kest(letter_points, rmax = 0.2, correction = "translate")$trans, 0.03, times = 1
  )
)

record(
  "speed-poles", "Kpoints against spatstat",
  paste(
    "The whole R call, with the translation correction alone and 513 even distances, which is spatstat's fastest",
    "way to this estimate. Kpoints has 2 threads; spatstat has no threads. The least time of several runs, but one",
    "run of Kest in letterR. The difference is relative, over all distances. In letterR it is the error of",
    "spatstat's pixel mask, and our time includes tabulating the polygon's overlap."
  ),
  results
)
