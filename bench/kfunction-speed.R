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

inside <- asNamespace("fibrestat")
# The time of `expr` with some vector instructions, if the processor has them.
seconds_on <- function(simd, expr, threads = 2) {
  withr::local_options(fibrestat.threads = threads, fibrestat.simd = simd)
  if (simd != "best" && inside$rs_simd_in_use(inside$new_job("")) != simd) {
    return(NA)
  }
  eval.parent(substitute(seconds(expr, 15)))
}

ours <- c(
  seconds_on("avx512", Kfibre(X, r = coarse, spacing = 1)), seconds_on("avx2", Kfibre(X, r = coarse, spacing = 1)),
  seconds_on("best", Kfibre(X, r = fine, spacing = 1))
)
theirs <- c(peers$corrfunc, peers$corrfunc_avx, peers$treecorr)
differences <- c(rep(disagreement(coarse, peers$corrfunc_sums), 2), disagreement(fine[-1], peers$treecorr_sums))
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
    Grid = c("20 x 5", "20 x 5", "513 x 5"), Instructions = c("AVX-512", "AVX2", "the best"),
    Peer = c("Corrfunc DDsmu", "Corrfunc DDsmu, on AVX", "TreeCorr, 512"), "Peer (s)" = theirs, "Kfibre (s)" = ours,
    Ratio = theirs / ours, Difference = differences, check.names = FALSE
  )[!is.na(ours), ]
)

fit <- fit_density(X)
settings <- inside$kfunction_settings(X, fine, NULL, 1, "translate", "distinct")
density <- inside$core_density(fit, X)
rust_stage <- function(threads, simd) {
  window <- inside$core_window(Window(X))
  seconds_on(simd, inside$rs_kfunction(X, window, density, settings, list(), inside$new_job("")), threads)
}
slow <- c(rust_stage(1, "best"), rep(rust_stage(2, "scalar"), 2))
fast <- c(rust_stage(2, "best"), rust_stage(2, "avx2"), rust_stage(2, "avx512"))
record(
  "speed-3-kfunction-parallel", "Threads and vector instructions",
  "The Rust stage of the same call on the 513 x 5 grid, from clipping to the finished estimate.",
  data.frame(
    Comparison = c("2 threads against 1", "AVX2 against scalar", "AVX-512 against scalar"), "Slower (s)" = slow,
    "Faster (s)" = fast, Ratio = slow / fast, check.names = FALSE
  )[!is.na(fast), ]
)
