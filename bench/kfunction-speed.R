# Kfibre against Corrfunc and TreeCorr, and against itself on fewer threads and narrower vectors.

source("bench/common.R")
source("bench/kfunction-patterns.R")
set.seed(1)
X <- straight_block()
coarse <- 1:20 / 2
fine <- seq(0, 10, length.out = 513)
samples <- sample_fibres(X, 1)
steps <- marks(samples)
writeBin(c(as.matrix(coords(samples)), steps$weight), bench_file("samples.bin"))
status <- system2("build/peers/bin/python", c("bench/kfunction-peers.py", bench_file(c("samples.bin", "peers.json"))))
stopifnot(status == 0)
peers <- jsonlite::fromJSON(bench_file("peers.json"))

# The largest relative difference from a peer's weighted count, which also has the pairs on one fibre.
disagreement <- function(r, sums) {
  count <- tabulate(steps$id)[unique(steps$id)]
  step <- steps$weight[!duplicated(steps$id)]
  own <- vapply(r, function(r) {
    lags <- pmin(floor(r / step), count - 1)
    sum(step^2 * lags * (2 * count - lags - 1))
  }, 0)
  ours <- Kfibre(X, 1, r, pi / 2, spacing = 1, correction = "none")$est * volume(Window(X)) + own
  max(abs(ours / cumsum(sums) - 1)[r >= 1])
}

ours <- c(seconds(Kfibre(X, r = coarse, spacing = 1), 7), seconds(Kfibre(X, r = fine, spacing = 1), 7))
theirs <- c(peers$corrfunc, peers$treecorr)
differences <- c(disagreement(coarse, peers$corrfunc_sums), disagreement(fine[-1], peers$treecorr_sums))
stopifnot(differences < 1e-4)
record(
  "speed-1-kfunction-peers", "Kfibre against pair counters",
  paste0(
    "25,000 straight fibres of length 12.5 in a 240 x 100 x 80 box, r up to 10, spacing 1: ",
    format(npoints(samples), big.mark = ","), " samples. Our time is the whole R call, which also clips, fits the ",
    "density, samples, and weighs each pair. The peers only count the same samples: Corrfunc in single precision on ",
    "the best of eight settings, TreeCorr with exact binning on the better of two trees. The last column compares ",
    "weighted counts at r of 1 or more. The call's peak memory is ",
    round(peak_mb(Kfibre(X, r = fine, spacing = 1))), " MB."
  ),
  data.frame(
    Grid = c("20 x 5", "513 x 5"), Peer = c("Corrfunc DDsmu, 20 x 5", "TreeCorr, 512"), "Peer (s)" = theirs,
    "Kfibre (s)" = ours, Ratio = theirs / ours, Target = c(2, 5), Verdict = verdict(theirs / ours >= c(2, 5)),
    Difference = differences, check.names = FALSE
  )
)

fit <- fit_density(X)
inside <- asNamespace("fibrestat")
rust_stage <- function(threads, simd) {
  withr::local_options(fibrestat.threads = threads, fibrestat.simd = simd)
  job <- inside$new_job("")
  if (simd != "best" && inside$rs_simd_in_use(job) != simd) {
    return(NA)
  }
  settings <- inside$kfunction_settings(X, fine, NULL, 1, "translate", "distinct")
  density <- inside$core_density(fit, X)
  seconds(inside$rs_kfunction(X, inside$core_window(Window(X)), density, settings, list(), job), 7)
}
slow <- c(rust_stage(1, "best"), rep(rust_stage(2, "scalar"), 2))
fast <- c(rust_stage(2, "best"), rust_stage(2, "avx2"), rust_stage(2, "avx512"))
record(
  "speed-2-kfunction-parallel", "Threads and vector instructions",
  "The Rust stage of the same call on the 513 x 5 grid, from clipping to the finished estimate.",
  data.frame(
    Comparison = c("2 threads against 1", "AVX2 against scalar", "AVX-512 against scalar"), "Slower (s)" = slow,
    "Faster (s)" = fast, Ratio = slow / fast, Target = c(1.8, 1.5, 2), Verdict = verdict(slow / fast >= c(1.8, 1.5, 2)),
    check.names = FALSE
  )
)
