# Point patterns made in plain R, and plain sums over all their pairs.

points_in_box <- function(at, side) {
  at <- at[rowSums(at < 0 | at > side) == 0, , drop = FALSE]
  point_pattern(at, if (ncol(at) == 2) square(side) else cube(side))
}

uniform_points <- function(n, side = 1, dim = 2) points_in_box(matrix(runif(n * dim, 0, side), n, dim), side)

# Pairs with Weibull lengths, whose pole has the order dim - shape.
weibull_pairs <- function(n, shape, side = 20, dim = 2, scale = 0.15) {
  first <- matrix(runif(n * dim, 0, side), n, dim)
  points_in_box(rbind(first, first + uniform_directions(dim)(n) * rweibull(n, shape, scale)), side)
}

gaussian_clusters <- function(parents, mu, scale, side = 20) {
  centres <- matrix(runif(2 * parents, 0, side), parents)[rep(seq_len(parents), rpois(parents, mu)), ]
  points_in_box(centres + rnorm(length(centres), sd = scale), side)
}

moved_points <- function(X, factor = 1, shift = 0) {
  at <- as.matrix(coords(X)) * factor + shift
  ranges <- window_ranges(domain(X)) * factor + shift
  point_pattern(unname(at), box_window(ranges))
}

# The distance and the term of K of every unordered pair in a box, the closest first.
all_pairs <- function(X) {
  at <- as.matrix(coords(X))
  sides <- diff(window_ranges(domain(X)))
  overlap <- Reduce(`*`, lapply(seq_along(sides), function(k) sides[k] - c(dist(at[, k]))))
  pairs <- data.frame(d = c(dist(at)), w = prod(sides)^2 / choose(nrow(at), 2) / overlap)
  pairs[order(pairs$d), ]
}
