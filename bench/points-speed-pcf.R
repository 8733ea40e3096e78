# pcfpoints against spatstat's pcf(), which needs over 3 GB and most of a minute, and so runs once.

source("bench/common.R")
set.seed(1)

X <- ppp(runif(1e5), runif(1e5))
r <- seq(0, 0.025, length.out = 513)
h <- 0.15 / sqrt(1e5)
ours <- function() pcfpoints(X, r, h, estimator = "k")$trans

our_memory <- peak_mb(ours())
our_time <- seconds(ours(), times = 7)

# peak_mb() runs in another process, so the peer's time and answer come back through a file.
file <- tempfile()
peer_memory <- peak_mb({
  time <- seconds(g <- pcf(X, r = r, bw = h / sqrt(5), correction = "translate", divisor = "r"), times = 1)
  saveRDS(list(time = time, g = g$trans), file)
})
peer <- readRDS(file)

difference <- max(abs(ours() / peer$g - 1)[r > 2 * h])
ratios <- c(peer$time / our_time, peer_memory / our_memory)
record(
  "speed-poles-pcf", "pcfpoints against spatstat",
  paste0(
    "100,000 uniform points in the unit square, 513 distances to 0.025, the translation correction, and the same ",
    "kernel and divisor. Memory is the rise of the resident set during the call. Beyond twice the kernel's ",
    "half-width the estimates differ by at most ", signif(100 * difference, 2), "%: spatstat smooths on a grid."
  ),
  data.frame(
    Measure = c("Time (s)", "Memory (MB)"), pcf = c(peer$time, peer_memory), pcfpoints = c(our_time, our_memory),
    Ratio = ratios
  )
)
stopifnot(difference < 0.01)
