# The speed of currents distances and of Kcurrents, at the kernel width of Hansen et al. (2021).

source("bench/common.R")
set.seed(1)
sigma <- 100 / 3

# Smooth random curves of length 40, which start at uniform points of a cube.
wandering_curves <- function(n, vertices, side) {
  unit <- function(m) m / sqrt(rowSums(m^2))
  at <- array(runif(3 * n, 0, side), c(n, 3, vertices))
  heading <- unit(matrix(rnorm(3 * n), n))
  for (k in 2:vertices) {
    heading <- unit(heading + matrix(rnorm(3 * n, 0, 1 / sqrt(vertices)), n))
    at[, , k] <- at[, , k - 1] + heading * 40 / (vertices - 1)
  }
  table <- data.frame(x = c(t(at[, 1, ])), y = c(t(at[, 2, ])), z = c(t(at[, 3, ])))
  as_fibres(cbind(id = rep(seq_len(n), each = vertices), table), rep(c(0, side), 3))
}

# The direct double sums over edge midpoints, by matrix products.
distances_in_r <- function(X) {
  curves <- lapply(split(as.data.frame(X)[-1], as.data.frame(X)$id), function(vertices) {
    flux <- diff(as.matrix(vertices))
    mass <- sqrt(rowSums(flux^2))
    at <- as.matrix(vertices)[-1, ] - flux / 2
    at <- sweep(at, 2, colSums(at * mass) / sum(mass)) / sigma
    list(at = at, flux = flux * exp(-rowSums(at^2) / 2))
  })
  gram <- matrix(0, length(curves), length(curves))
  for (i in seq_along(curves)) {
    a <- curves[[i]]
    for (j in seq_len(i)) gram[i, j] <- sum(a$flux * (exp(tcrossprod(a$at, curves[[j]]$at)) %*% curves[[j]]$flux))
  }
  as.dist(sqrt(pmax(outer(diag(gram), diag(gram), `+`) - 2 * abs(gram), 0)))
}

X <- wandering_curves(500, 100, 100)
ours <- seconds(d <- currents_dist(X, sigma))
peer <- seconds(plain <- distances_in_r(X), times = 1)
record(
  "speed-currents-dist", "All currents distances among 500 curves of 100 vertices",
  paste0(
    "Curves of length 40 in 3D, sigma = 100/3, 2 threads. The peer sums over pairs of edges by matrix products in R (",
    basename(extSoftVersion()[["BLAS"]]), "). The largest relative difference between the two is ",
    signif(max(abs(d / plain - 1)), 2), "."
  ),
  data.frame("fibrestat (s)" = ours, "R (s)" = peer, ratio = peer / ours, check.names = FALSE)
)

X <- wandering_curves(1e5, 20, 1000)
r <- seq(0, (100 / 1e5 * 1000^3 / (4 / 3 * pi))^(1 / 3), length.out = 513)
memory <- peak_mb(Kcurrents(X, r, sigma = sigma))
time <- seconds(K <- Kcurrents(X, r, sigma = sigma), times = 1)
record(
  "speed-currents-k", "Kcurrents on 100,000 curves of 20 vertices",
  "Length 40 in 3D, sigma = 100/3, 513 distances r by 20 distances s, 2 threads. Memory is the rise during the call.",
  data.frame(neighbours = max(K$est), seconds = time, "memory (MB)" = memory, check.names = FALSE)
)
