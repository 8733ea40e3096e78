# How the time and the memory of Kfibre grow with the fibres and with their close pairs.

source("bench/common.R")
source("bench/kfunction-patterns.R")
set.seed(1)

measure <- function(name, X, rmax = 10, spacing = 1) {
  force(X)
  r <- seq(0, rmax, length.out = 513)
  memory <- peak_mb(Kfibre(X, r = r, spacing = spacing))
  # One run, so that the time includes tabulating a polygon's overlap.
  time <- seconds(Kfibre(X, r = r, spacing = spacing), 1)
  pieces <- fibre_pieces(X)$length
  samples <- sum(ceiling(pieces / spacing - 1e-5))
  close <- Kfibre(X, 1, rmax, pi / 2, spacing, "none")$est * volume(Window(X)) / 2 * (samples / sum(pieces))^2
  data.frame(
    Pattern = name, Samples = samples, "Pairs (millions)" = c(close) / 1e6, "Time (s)" = time,
    "ns per pair" = 1e9 * time / c(close), "Peak (MB)" = memory, "Bytes per sample" = memory * 2^20 / samples,
    check.names = FALSE
  )
}

record(
  "speed-5-kfunction-scale", "Growth with the data",
  paste(
    "One whole call each on a 513 x 5 grid: in 3D at the density of the block above, with r up to 10 and spacing 1;",
    "in the polygon with r up to 4 and spacing 0.2. Pairs are the close pairs of samples, estimated from their",
    "total weight. Memory is the rise over what the pattern itself takes."
  ),
  rbind(
    measure("10,000 fibres", straight_block(1e4)),
    measure("100,000 fibres", straight_block(1e5)),
    measure("1,000,000 fibres", straight_block(1e6)),
    measure("25,000 in clusters of 500", straight_block(per_cluster = 500)),
    measure("4,000 fibres that span the box", straight_block(4000, length = 600, scale = 1)),
    measure("25,000 with 200 vertices each", straight_block(vertices = 200)),
    measure("Polygon of 10,000 vertices", simulate(segment_model(2, 1), window = ragged_outline(10000))[[1]], 4, 0.2)
  )
)
