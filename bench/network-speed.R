# fibre_network() against fractopo, and on a million segments.
#
# The map is Hastholmen, from the repository nialov/fractopo. MAPS names the folder that holds its two files, and PEERS
# a Python that has fractopo.

source("bench/common.R")
set.seed(1)

folder <- Sys.getenv("MAPS", "../shared/data/fractopo")
files <- file.path(folder, c("hastholmen_traces_validated.geojson", "hastholmen_area.geojson"))
if (all(file.exists(files))) {
  X <- read_fibres(files[1], window = files[2])
  arguments <- c("bench/network-peers.py", shQuote(files), 0.001, bench_file("nodes.csv"))
  peer <- as.numeric(system2(Sys.getenv("PEERS", "build/peers/bin/python"), arguments, stdout = TRUE))
  stopifnot(length(peer) == 1)
  ours <- summary(fibre_network(X, 0.001))$nodes
  theirs <- table(read.csv(bench_file("nodes.csv"))$Class)[names(ours)]
  times <- c(seconds(fibre_network(X, 0.001), times = 7), peer)
  record(
    "speed-network-peer", "The network of a real map",
    paste(
      "The", nfibres(X),
      "traces of Hastholmen, with a tolerance of 1 mm. fractopo crops them and finds the nodes, once.",
      "Neither time includes reading the files."
    ),
    data.frame(program = c("fibre_network", "fractopo"), rbind(ours, theirs), seconds = times, ratio = times / times[1])
  )
} else {
  message("There is no map in ", folder, ", so fractopo was not run.")
}

# Unit segments, with a few crossings on each.
million <- function(intensity, dim, tolerance = NULL) {
  side <- c(0, (1e6 / intensity)^(1 / dim))
  X <- simulate(segment_model(intensity, 1), window = if (dim == 2) owin(side, side) else box3(side))[[1]]
  time <- seconds(N <- fibre_network(X, tolerance), times = 1)
  data.frame(
    dim, segments = nfibres(X), nodes = nrow(N$nodes), seconds = time, MB = peak_mb(fibre_network(X, tolerance))
  )
}
record(
  "speed-network-scale", "The network of a million segments",
  "Poisson segments of length 1: one and four to a unit of area, and in 3D four to a unit of volume, 0.1 thick.",
  rbind(million(1, 2), million(4, 2), million(4, 3, 0.1))
)
