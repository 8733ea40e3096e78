# Blocks and the backbone against fibre_network(), and fibre_grid() against fractopo's contour grid.
#
# MAPS and PEERS are as in network-speed.R.

source("bench/common.R")
set.seed(1)

folder <- Sys.getenv("MAPS", "../shared/data/fractopo")
files <- file.path(folder, c("hastholmen_traces_validated.geojson", "hastholmen_area.geojson"))
if (all(file.exists(files))) {
  X <- read_fibres(files[1], window = files[2])
  arguments <- c("bench/fractures-peers.py", shQuote(files), 0.001, 500)
  peer <- as.numeric(system2(Sys.getenv("PEERS", "build/peers/bin/python"), arguments, stdout = TRUE))
  stopifnot(length(peer) == 1)
  times <- c(seconds(fibre_grid(fibre_network(X, 0.001), 500), times = 7), peer)
  record(
    "speed-grid-peer", "A grid over a real map",
    "Cells of 500 m on Hastholmen. Only the time of fibre_grid() includes finding the nodes. fractopo has one process.",
    data.frame(program = c("fibre_grid", "fractopo"), seconds = times, ratio = times / times[1])
  )
} else {
  message("There is no map in ", folder, ", so fractopo was not run.")
}

million <- function(intensity) {
  X <- simulate(segment_model(intensity, 1), window = square(sqrt(1e6 / intensity)))[[1]]
  whole <- system.time(N <- fibre_network(X))
  N$branches$backbone <- NULL
  backbone <- system.time(fibrestat:::network_backbone(N))
  blocks <- system.time(B <- fibre_blocks(N))
  # fibre_network() includes the backbone, which is counted on the other side here.
  ratio <- (blocks + backbone) / (whole - backbone)
  data.frame(
    intensity, blocks = nrow(B), `network (s)` = (whole - backbone)[[3]], `backbone (s)` = backbone[[3]],
    `blocks (s)` = blocks[[3]], ratio = ratio[[3]], `CPU ratio` = ratio[[1]], check.names = FALSE
  )
}
record(
  "speed-blocks-scale", "Blocks and backbone of a million segments",
  "Poisson segments of length 1, one and four to a unit of area. The ratios are to the nodes and branches alone.",
  rbind(million(1), million(4))
)
