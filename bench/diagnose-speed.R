# The time to join a million edges, and what the checks add to large calls.

source("bench/common.R")
set.seed(14)

# Random walks of ten edges, stored edge by edge in any order and sense.
loose_edges <- function(edges, dim) {
  side <- (edges / 4)^(1 / dim)
  steps <- array(rnorm(1.1 * edges * dim, sd = 0.3), c(11, edges / 10, dim))
  steps[1, , ] <- runif(edges / 10 * dim, 0, side)
  for (k in 2:11) steps[k, , ] <- steps[k - 1, , ] + steps[k, , ]
  at <- matrix(steps, ncol = dim)
  from <- sample(which(seq_len(nrow(at)) %% 11 != 0))
  turned <- runif(edges) < 0.5
  ends <- data.frame(at[from + turned, ], at[from + !turned, ])
  as_fibres(setNames(ends, paste0(c("x", "y", "z")[1:dim], rep(0:1, each = dim))), rep(c(0, side), dim))
}

joins <- expand.grid(tolerance = c(0, 0.01), dim = 2:3)
joins$seconds <- unlist(lapply(2:3, function(dim) {
  X <- loose_edges(1e6, dim)
  stopifnot(nfibres(join_fibres(X)) == 1e5)
  c(seconds(join_fibres(X)), seconds(join_fibres(X, 0.01)))
}))
record(
  "speed-diagnose-join", "Joining a million edges", "100,000 curves in shuffled edges, on 2 threads.", joins[c(2, 1, 3)]
)

segments <- function(count, window) simulate(segment_model(count / volume(window), 1), window = window)[[1]]
flat <- segments(25000, square(90))
solid <- segments(25000, box3(c(0, 30)))
million <- segments(1e6, box3(c(0, 100)))
curves <- simulate(brownian_model(0.05, 5, steps = 100), window = box3(c(0, 100)))[[1]]
files <- c(table = tempfile(fileext = ".csv"), vtk = tempfile(fileext = ".vtk"))
write_fibres(million, files["table"])
write_fibres(curves, files["vtk"])

# The checks are timed alone, because the difference of two long times is mostly noise.
added <- function(call, X, purpose, density = NULL) {
  plain <- seconds(fibrestat:::without_checks(call()))
  checks <- seconds(fibrestat:::check_specimen(X, purpose, density = density), times = 7)
  data.frame(seconds = plain, checks = checks, "per cent" = 100 * checks / plain, check.names = FALSE)
}
costs <- rbind(
  "Kfibre, 25,000 segments in 2D" = added(function() Kfibre(flat), flat, "pairs", fit_density(flat)),
  "Kfibre, 25,000 segments in 3D" = added(function() Kfibre(solid), solid, "pairs", fit_density(solid)),
  "Kfibre, a million segments" = added(function() Kfibre(million, r = 1:4 / 2), million, "pairs", fit_density(million)),
  "length_cdf, a million segments" = added(function() length_cdf(million), million, "lengths"),
  "length_cdf, 50,000 curves of 100 edges" = added(function() length_cdf(curves), curves, "lengths"),
  "read_fibres, a million segments" = added(function() read_fibres(files["table"]), million, "reading"),
  "read_fibres, 50,000 curves of 100 edges" = added(function() read_fibres(files["vtk"]), curves, "reading")
)
unlink(files)
record(
  "speed-diagnose-cost", "What the checks add",
  "The time of a call without checks, and that of its checks, on 2 threads.", cbind(call = rownames(costs), costs)
)
