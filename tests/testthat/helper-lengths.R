# Poisson segments with random lengths around the box [0, side], as a segment table. No length may pass `reach`.
random_segments <- function(intensity, side, dim, lengths, reach, directions = uniform_directions(dim)) {
  table <- as.matrix(segment_table(intensity, side, dim, reach, directions)) # nolint: object_usage_linter.
  from <- table[, seq_len(dim)]
  to <- table[, dim + seq_len(dim)]
  stretch <- (pmin(lengths(nrow(table)), reach) / reach - 1) / 2 * (to - from)
  as.data.frame(cbind(from - stretch, to + stretch))
}

exponential_pattern <- function(window, intensity = 2, mean = 2, ...) {
  dim <- if (inherits(window, "box3")) 3 else 2
  as_fibres(random_segments(intensity, 10, dim, function(n) rexp(n, 1 / mean), 8 * mean, ...), window)
}

# Horizontal segments in the square of side 10.
level_segments <- function(x0, x1, ...) {
  y <- seq(3, 7, length.out = length(x0))
  as_fibres(data.frame(x0 = x0, y0 = y, x1 = x1, y1 = y, ...), c(0, 10, 0, 10))
}

# A pattern of segments clipped to the box [0, 10] in plain R: their `from`, `to`, `length`, direction `u`,
# and whether each end is cut.
clipped_to_box <- function(X) {
  a <- X$vertices[c(TRUE, FALSE), ]
  along <- X$vertices[c(FALSE, TRUE), ] - a
  enter <- pmax(0, apply(pmin(-a / along, (10 - a) / along), 1, max))
  leave <- pmin(1, apply(pmax(-a / along, (10 - a) / along), 1, min))
  whole <- sqrt(rowSums(along^2))
  seen <- enter < leave
  list(
    from = (a + enter * along)[seen, ], to = (a + leave * along)[seen, ], length = ((leave - enter) * whole)[seen],
    u = (along / whole)[seen, ], cut = cbind(enter > 0, leave < 1)[seen, ], whole = whole[seen]
  )
}

# The same, from the lexicographically smaller or larger end of those segments that have it inside.
from_reference <- function(seen, larger) {
  first <- (seen$u[, 1] > 0) != larger
  start <- seen$from * first + seen$to * !first
  ahead <- seen$u * ifelse(first, 1, -1)
  data.frame(
    length = seen$length, whole = seen$whole, ended = rowSums(seen$cut) == 0,
    room = apply(pmax(-start / ahead, (10 - start) / ahead), 1, min)
  )[!ifelse(first, seen$cut[, 1], seen$cut[, 2]), ]
}

mean_of_ends <- function(seen, estimate) {
  (estimate(from_reference(seen, FALSE)) + estimate(from_reference(seen, TRUE))) / 2
}

every_method <- function(X, ...) {
  c(
    lapply(c(npmle = "npmle", km = "km", rs = "rs", sre = "sre"), function(m) length_cdf(X, m, seed = 1, ...)),
    lapply(c(minus = "minus", unbiased = "unbiased", plus = "plus"), function(s) length_cdf(X, "ht", s, ...))
  )
}

# The visible pieces alone, each cut end drawn back by `gap`.
clipped_copy <- function(X, gap = 0) {
  seen <- clipped_to_box(X)
  back <- pmin(gap, seen$length / 3) * seen$u
  table <- data.frame(seen$from + seen$cut[, 1] * back, seen$to - seen$cut[, 2] * back, rowSums(seen$cut))
  as_fibres(setNames(table, c("x0", "y0", "x1", "y1", "cuts")), Window(X))
}

gamma_pattern <- function(window, intensity) {
  dim <- if (inherits(window, "box3")) 3 else 2
  as_fibres(random_segments(intensity, 10, dim, function(n) rgamma(n, 3, 1.5), 14), window)
}

pareto_pattern <- function(window, shape) {
  as_fibres(random_segments(25, 10, 2, function(n) 0.2 / runif(n)^(1 / shape), 60), window)
}

# Segments whose lengths follow a power law from 0.2 to `upper`.
power_law_pattern <- function(shape, count = 500, window = square(10), upper = 2000) {
  simulate(segment_model(count / volume(window), length_law("bounded_pareto", shape, upper, 0.2)), window = window)[[1]]
}

# 60 tight swarms of 16 short segments, with one length in each swarm.
swarm_pattern <- function(dim) {
  swarm <- rep(1:60, each = 16)
  at <- matrix(runif(60 * dim, 0.5, 9.5), ncol = dim)[swarm, ] + rnorm(960 * dim, 0, 0.03)
  along <- matrix(rnorm(960 * dim), ncol = dim)
  half <- along / sqrt(rowSums(along^2)) * rlnorm(60, -2.5, 0.3)[swarm]
  columns <- paste0(c("x", "y", "z")[seq_len(dim)], rep(0:1, each = dim))
  as_fibres(setNames(data.frame(at - half, at + half), columns), rep(c(0, 10), dim))
}
