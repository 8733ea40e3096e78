# Kfibre and length_cdf in each shape of window, against a box of the same volume.

source("bench/common.R")
# The fibres, the voxels across the mask, and the runs. Any argument makes all three small.
size <- if (length(commandArgs(TRUE)) > 0) c(2000, 128, 1) else c(25000, 512, 5)
side <- (240 * 100 * 80 * size[1] / 25000)^(1 / 3)
radius <- side * (3 / (4 * pi))^(1 / 3)
squares <- ((seq_len(size[2]) - 0.5) * 2 / size[2] - 1)^2
voxels <- outer(outer(squares, squares, `+`), squares, `+`) < 1
set.seed(1)
on_sphere <- matrix(rnorm(3 * 50000), ncol = 3)
on_sphere <- radius * on_sphere / sqrt(rowSums(on_sphere^2))
mesh <- unclass(hull_window(on_sphere))[c("vertices", "faces")]

# Masks and meshes keep their tables between calls, so each run gets a window that is a little aside.
makers <- list(
  Box = function(aside) box3(c(0, side) + aside),
  Ball = function(aside) ball_window(c(aside, 0, 0), radius),
  "Tilted cylinder" = function(aside) cylinder_window(c(aside, 0, 0), side * c(1, 2, 2) / 3, side / sqrt(pi)),
  Prism = function(aside) prism_window(disc(side / sqrt(pi), c(aside, 0)), c(0, side)),
  Mask = function(aside) mask_window(voxels, 2 * radius / size[2], c(aside, 0, 0)),
  Mesh = function(aside) mesh_window(list(vertices = mesh$vertices + aside, faces = mesh$faces))
)

times <- t(vapply(makers, function(make) {
  X <- simulate(segment_model(25000 / (240 * 100 * 80), 12.5), window = make(0), seed = 1)[[1]]
  runs <- vapply(seq_len(size[3]), function(run) {
    making <- seconds(W <- make(run * 1e-9 * side), 1)
    Y <- X[W]
    K <- function() seconds(Kfibre(Y, r = seq(0, 10, length.out = 513), spacing = 1), 1)
    c(making, K(), K(), seconds(length_cdf(Y), 1))
  }, numeric(4))
  c(nfibres(X), apply(runs, 1, min))
}, numeric(5)))

ratios <- times[, 3] / times["Box", 3]
record(
  "speed-6-windows", "Windows in 3D",
  paste0(
    "Straight fibres of length 12.5, ", format(size[1], big.mark = ","), " to the volume, in windows of equal volume. ",
    "The mask is a ball in ", size[2], "^3 voxels, and the mesh one of 100,000 triangles. Kfibre has r up to 10 and ",
    "spacing 1. Its first call in a window also tabulates the edge correction, and the ratio is that of first calls."
  ),
  data.frame(
    Window = names(makers), Fibres = times[, 1], "Making it (s)" = times[, 2], "Kfibre (s)" = times[, 3],
    "Again (s)" = times[, 4], "To the box" = ratios, "length_cdf (s)" = times[, 5], check.names = FALSE
  )
)
