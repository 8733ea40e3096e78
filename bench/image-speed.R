# pcfimage against spatstat, and tracing against scikit-image. PEERS names a Python that has scikit-image.

source("bench/common.R")
source("bench/image-patterns.R")
set.seed(1)

Z <- digitise_fibres(simulate(stit_model(64))[[1]], 1 / 2048)
numeric_image <- eval.im(Z + 0)
ours <- seconds(pcfimage(Z))
peer <- seconds(imcov(numeric_image), times = 1)
record(
  "speed-image-pcf", "Pair correlation of an image",
  "A simulated network of cracks on 2048 x 2048 pixels, 2 threads. `pcfimage` runs with its defaults, out to 512
  pixels, and includes the length density and the ring means. spatstat's `imcov` gives the covariance at all lags.",
  data.frame(
    "pcfimage (s)" = ours, "imcov (s)" = peer, ratio = peer / ours,
    check.names = FALSE
  )
)

V <- digitise_fibres(concrete_block(rep(512 * 0.09, 3)), 0.09, width = 0.3, noise = 0.1)
file <- tempfile(fileext = ".raw")
writeBin(c(V$values), file)
time <- seconds(X <- suppressMessages(trace_fibres(V)), times = 2)
cost <- cpu_seconds(system.time(suppressMessages(trace_fibres(V)))) / (length(V$values) / 1e6)
peer <- as.numeric(
  system2(Sys.getenv("PEERS", "build/peers/bin/python"), c("bench/image-peers.py", file, 512), stdout = TRUE)
)
memory <- peak_mb(suppressMessages(trace_fibres(V))) + length(V$values) / 2^20

# Eight mirrored copies, so that the fibres go on across their faces.
connection <- file(file, "wb")
for (z in c(1:512, 512:1)) writeBin(200L * as.integer(V$values[c(1:512, 512:1), c(1:512, 512:1), z]), connection, 2)
close(connection)
scan <- open_volume(file, 0.09, raw = list(size = rep(1024, 3), type = "uint16"))
counted <- tempfile()
started <- Sys.time()
on_disk <- peak_mb(saveRDS(nfibres(suppressMessages(trace_fibres(scan))), counted))
record(
  "speed-image-trace", "Tracing a volume",
  "Simulated scans with 1% of fibres by volume. scikit-image applies a Gaussian filter, Otsu's threshold and
  `skeletonize`, which gives voxels and not yet fibres. The memory includes the volume, where that is in memory.",
  data.frame(
    Scan = c("512^3 voxels of 8 bits, in memory", "1024^3 voxels of 16 bits, on disk"),
    Fibres = c(nfibres(X), readRDS(counted)), Seconds = c(time, as.numeric(Sys.time() - started, units = "secs")),
    "CPU-seconds a million voxels" = c(cost, NA), MB = c(memory, on_disk), "scikit-image (s)" = c(peer, NA),
    Ratio = c(peer / time, NA), check.names = FALSE
  )
)
unlink(file)
