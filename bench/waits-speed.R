# The calls that users wait for, each against another in the same run. SCAN names a dense scan, and PEERS a Python that
# has scikit-image and tifffile.

source("bench/common.R")
source("bench/kfunction-patterns.R")
set.seed(1)
quietly <- function(expr) suppressWarnings(suppressMessages(expr))
timed <- function(expr, times = 3) eval.parent(substitute(seconds(quietly(expr), times)))

X <- straight_block()
P <- runifpoint3(10000, Window(X))
K <- Kfibre(X)
one <- timed(Kfibre(X, r = 1:20 / 2, spacing = 1), 7)

csv <- tempfile(fileext = ".csv")
walks <- round(apply(matrix(rnorm(9e6), ncol = 3, dimnames = list(NULL, c("x", "y", "z"))), 2, cumsum), 4)
data.table::fwrite(data.frame(id = rep(1:30000, each = 100), walks), csv)

row <- function(call, ours, against, theirs) {
  data.frame(
    Call = call, Seconds = ours, Against = against, `Its seconds` = theirs, Ratio = ours / theirs, check.names = FALSE
  )
}
rows <- rbind(
  row("envelope_test", timed(envelope_test(X), 1), "Kfibre", one),
  row("fibre_report", timed(fibre_report(X, tempfile(fileext = ".html")), 1), "Kfibre", one),
  row("confint of K", timed(confint(K)), "Kfibre", one),
  row("Kfibre_points", timed(Kfibre_points(X, P)), "Kfibre", one),
  row("read_fibres of a CSV", timed(read_fibres(csv)), "data.table::fread", timed(data.table::fread(csv, nThread = 2)))
)

scan <- Sys.getenv("SCAN", "../shared/data/scans/glass_crop.tif")
about_scan <- NULL
if (file.exists(scan)) {
  peer <- system2(
    Sys.getenv("PEERS", "build/peers/bin/python"), c("bench/waits-peers.py", shQuote(scan)), stdout = TRUE
  )
  rows <- rbind(rows, row("trace_fibres", timed(trace_fibres(scan)), "scikit-image's thinning", as.numeric(peer)))
  volume <- quietly(read_volume(scan))
  millions <- length(volume$values) / 1e6
  cost <- cpu_seconds(system.time(quietly(trace_fibres(volume)))) / millions
  about_scan <- sprintf(
    "The scan has %.2g million voxels of a real, dense composite, and tracing takes %.2g CPU-seconds a million. %s",
    millions, cost, "scikit-image only smooths, thresholds and thins."
  )
}
record(
  "speed-0-waits", "Where users wait",
  paste(
    "The first four calls are on 25,000 straight fibres in 3D, with their defaults and 10,000 points, against",
    "Kfibre at 20 distances with a spacing of 1. The CSV has 3 million vertices.", about_scan
  ),
  rows
)
