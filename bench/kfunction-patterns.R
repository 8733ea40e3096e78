# The simulated patterns of the benchmarks of Kfibre.

# Straight fibres of length 12.5 in a box of 240 x 100 x 80 for every 25,000. With `per_cluster`, their
# centres come in Gaussian clusters of that many. With `sway`, they are waves of that amplitude.
straight_block <- function(n = 25000, length = 12.5, per_cluster = 1, vertices = 2, scale = (n / 25000)^(1 / 3),
                           sway = 0) {
  sides <- c(240, 100, 80) * scale
  parents <- matrix(runif(3 * n / per_cluster), ncol = 3) %*% diag(sides)
  centres <- parents[rep(seq_len(nrow(parents)), each = per_cluster), ]
  if (per_cluster > 1) centres <- centres + rnorm(3 * n, sd = 4)
  along <- matrix(rnorm(3 * n), n)
  along <- along / sqrt(rowSums(along^2))
  id <- rep(seq_len(n), each = vertices)
  at <- centres[id, ] + along[id, ] * seq(-length / 2, length / 2, length.out = vertices)
  if (sway > 0) {
    across <- cbind(along[, 2], -along[, 1], 0) / sqrt(rowSums(along[, 1:2]^2))
    at <- at + across[id, ] * sway * sin(seq(0, 2 * pi, length.out = vertices))
  }
  as_fibres(data.frame(id, x = at[, 1], y = at[, 2], z = at[, 3]), c(rbind(0, sides)))
}

# Svane, Stephensen and Waagepetersen, section 6.1.
paper_pattern <- function() {
  germs <- poisson_model(function(x, y) pmax(3.5 - 0.15 * x, 0))
  simulate(segment_model(germs, length_law("unif", min = 0, max = 2)), window = square(20))[[1]]
}

# An outline like that of a mapped outcrop, of radius about 100: it has bays at every scale down to its edges.
ragged_outline <- function(vertices) {
  turn <- seq_len(vertices) / vertices * 2 * pi
  waves <- 2:(vertices / 4)
  radius <- 100 * exp(0.2 * cos(outer(turn, waves) + rep(runif(waves, 0, 2 * pi), each = vertices)) %*% (1 / waves))
  owin(poly = list(x = c(radius) * cos(turn), y = c(radius) * sin(turn)))
}
