# From a simulated scan of fibre concrete to the K-function, against the fibres that went into the scan.

source("bench/common.R")
source("bench/image-patterns.R")
set.seed(1)

r <- 1:6
angle <- c(1, 3, 5) * pi / 10

score <- function(scan, sides = c(36, 27, 27), noise = 0.1, voxel = 0.09, ...) {
  truth <- concrete_block(sides, ...)
  traced <- suppressMessages(trace_fibres(digitise_fibres(truth, voxel, width = 0.3, noise = noise)))
  found <- !is.na(match_fibres(truth, traced))
  points <- sample_fibres(truth, 0.1)
  close <- closepairs(points, 0.3, what = "indices")
  ids <- marks(points)$id
  K <- lapply(list(traced, truth), function(X) as.data.frame(Kfibre(X, r = r, angle = angle))$est)
  data.frame(
    scan = scan, fibres = nfibres(truth),
    "touching (%)" = 100 * mean(truth$id %in% ids[close$i][ids[close$i] != ids[close$j]]),
    "recovered (%)" = 100 * mean(found), "of those over 1 mm (%)" = 100 * mean(found[fibre_lengths(truth) > 1]),
    unmatched = nfibres(traced) - sum(found), "length ratio" = intensity(traced) / intensity(truth),
    "largest error of K (%)" = 100 * max(abs(K[[1]] / K[[2]] - 1)), check.names = FALSE
  )
}

scores <- rbind(
  score("like the paper's", sides = c(72, 45, 45)),
  score("strongly aligned", spread = 0.15),
  score("all bent, up to 3 radians", bent = 1, turn = 3),
  score("noise 35%", noise = 0.35),
  score("slices twice as thick", voxel = c(0.09, 0.09, 0.18)),
  score("3% by volume", share = 0.03)
)
record(
  "study-image-trace", "From a scan to the K-function",
  paste(
    "Simulated blocks with fibres of 12.5 x 0.3 mm at 1% by volume, 30% of them bent, on voxels of 0.09 mm with noise",
    "of 10% of the contrast. The first is 72 x 45 x 45 mm, and the others 36 x 27 x 27 mm with one thing changed. A",
    "fibre is recovered if it and one traced fibre have four fifths of their lengths nearest to each other. Every true",
    "fibre that shows counts, however short its stub. K is compared at 1 to 6 mm and three angles."
  ),
  scores
)

V <- digitise_fibres(concrete_block(c(36, 27, 27)), 0.09, width = 0.3, noise = 0.1)
file <- tempfile(fileext = ".raw")
writeBin(c(V$values), file)
scan <- open_volume(file, 0.09, unitname = "mm", raw = list(size = dim(V$values), type = "uint8"))
whole <- suppressMessages(trace_fibres(V))
in_blocks <- function(block, workers) {
  if (workers > 1) future::plan(future::multisession, workers = workers)
  on.exit(future::plan(future::sequential))
  X <- suppressMessages(trace_fibres(scan, block = block))
  data.frame(
    "Side of a block" = block, Workers = workers, Fibres = nfibres(X),
    "Matched (%)" = 100 * mean(!is.na(match_fibres(whole, X))), "Length ratio" = intensity(X) / intensity(whole),
    check.names = FALSE
  )
}
record(
  "study-image-trace-blocks", "Tracing in blocks, against tracing the whole",
  paste(
    "Such a block of 400 x 300 x 300 voxels, traced from disk. Traced whole it has", nfibres(whole),
    "fibres, which are",
    "matched as above."
  ),
  rbind(in_blocks(200, 1), in_blocks(200, 2), in_blocks(100, 2))
)
