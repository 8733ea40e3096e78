# Tracing a picture against scikit-image's ridge filter. PEERS names a Python that has scikit-image.

source("bench/common.R")
set.seed(1)

side <- 2048
lines <- simulate(segment_model(600 / side^2, 250), window = square(side))[[1]]
away <- as.matrix(distmap(as.mask.psp(as.psp(lines), eps = 1)))
picture <- pmin(pmax(0.3 + 0.3 * 0.5^((away / 2)^2) + rnorm(side^2, sd = 0.05), 0), 1)
file <- tempfile(fileext = ".raw")
writeBin(as.raw(round(255 * picture)), file)

time <- system.time(X <- suppressMessages(trace_fibres(picture)))
python <- Sys.getenv("PEERS", "build/peers/bin/python")
peer <- system2(python, c("bench/image-peers.py", file, side, "sato"), stdout = TRUE)
peer <- scan(text = peer, quiet = TRUE)

# 25 copies, as a file of bytes.
large <- tempfile(fileext = ".nrrd")
connection <- file(large, "wb")
writeLines(c("NRRD0004", "type: uint8", "dimension: 2", "sizes: 10000 10000", "encoding: raw", ""), connection)
strip <- as.raw(round(255 * picture[rep(1:2000, 5), 1:2000]))
for (k in 1:5) writeBin(strip, connection)
close(connection)
started <- Sys.time()
memory <- peak_mb(suppressMessages(trace_fibres(large)))

record(
  "speed-image-picture", "Tracing a picture",
  "Simulated lines, 4 pixels wide, in noise. `trace_fibres` runs with its defaults on 2 threads, and also chooses the
  polarity and the scale, joins the lines and measures them. scikit-image is told the polarity, and runs `sato` at three
  scales, Otsu's threshold and `skeletonize`, on one thread. The large picture is read from a file of bytes.",
  data.frame(
    Pixels = c("2048 x 2048", "10,000 x 10,000"), "Length found / true" = c(intensity(X) / intensity(lines), NA),
    Seconds = c(time[["elapsed"]], as.numeric(Sys.time() - started, units = "secs")),
    "CPU (s)" = c(cpu_seconds(time), NA), MB = c(NA, memory),
    "scikit-image (s)" = c(peer[1], NA), "its CPU (s)" = c(peer[2], NA),
    Ratio = c(peer[1] / time[["elapsed"]], NA), check.names = FALSE
  )
)
unlink(c(file, large))
