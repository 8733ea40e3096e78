# Speed of the simulators and of the global test, on 2 threads.

source("bench/common.R")
set.seed(1)

trend <- segment_model(function(x, y) 3.5 - 0.15 * x, length_law("unif", max = 2))
X <- simulate(trend, window = square(20))[[1]]
test <- function(...) envelope_test(X, nsim = 999, spacing = 0.2, ...)
stit <- stit_model(sqrt(pi * 1e6))
times <- c(
  seconds(test(r = 1:10 / 5, angle = c(1, 3, 5) * pi / 10), times = 2),
  seconds(test(r = seq(0, 2, length.out = 513)), times = 1),
  seconds(tessellation <- simulate(stit)[[1]], times = 2)
)
record(
  "speed-models", "Simulation and the global test",
  paste(
    "Elapsed seconds on 2 threads. The test is on the trend model of Svane et al. in a 20 x 20 window, with rmax = 2",
    "and spacing 0.2. It builds the null model and fits the density again for every simulation."
  ),
  data.frame(
    task = c(
      paste("999-simulation test of", nfibres(X), c("fibres, 10 x 3 grid", "fibres, 513 distances, default angles")),
      paste("stit_model(), a network of", format(nfibres(tessellation), big.mark = ","), "segments")
    ),
    seconds = times
  )
)

ours <- list(
  thomas_model(1e4, 0.002, 10), matern_cluster_model(1e4, 0.004, 10), matern_hardcore_model(4e3, 0.01), line_model(1e5)
)
peers <- alist(
  spatstat.random::rThomas(1e4, 0.002, 10), spatstat.random::rMatClust(1e4, 0.004, 10),
  spatstat.random::rMaternII(4e3, 0.01), spatstat.random::rpoisline(1e5)
)
table <- data.frame(
  model = c("Thomas", "Matern cluster", "Matern hard-core II", "Poisson lines"),
  fibrestat = vapply(ours, function(model) seconds(simulate(model)), 0),
  spatstat = vapply(peers, function(call) seconds(eval(call), times = 1), 0)
)
table$ratio <- table$spatstat / table$fibrestat
record(
  "speed-models-peers", "Simulators against spatstat",
  paste0(
    "Elapsed seconds for one pattern of about 100,000 points or lines (for the hard core, 4,000 proposals), against ",
    "spatstat.random ", packageVersion("spatstat.random"), "."
  ),
  table
)
