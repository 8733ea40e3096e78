# Plain twins of the estimators of pairs, for straight fibres in a box with a corner at the origin.

printed <- function(x) paste(trimws(capture.output(print(x))), collapse = " ")

# The midpoints of equal steps along the visible part of each fibre.
plain_samples <- function(X, spacing) {
  visible <- clip_fibres(X)$geometry
  do.call(rbind, lapply(seq_along(visible$owners), function(k) {
    ends <- visible$vertices[visible$starts[k] + 1:2, ]
    along <- ends[2, ] - ends[1, ]
    length <- sqrt(sum(along^2))
    n <- ceiling(length / spacing - 1e-6)
    data.frame(
      fibre = visible$owners[k], step = length / n, at = I(t(ends[1, ] + outer(along, (seq_len(n) - 0.5) / n))),
      u = I(matrix(along / length, n, length(along), byrow = TRUE))
    )
  }))
}

box_overlaps <- function(a, b, side) {
  Reduce(`*`, lapply(seq_len(ncol(a)), function(k) side - abs(outer(a[, k], b[, k], `-`))))
}

# Matrices over all ordered pairs of samples. `weight` is zero on one fibre or in one group.
plain_pairs <- function(X, spacing, side) {
  s <- plain_samples(X, spacing)
  object <- (X$group %||% seq_along(X$id))[s$fibre]
  lengths <- outer(s$step, s$step) * outer(object, object, `!=`)
  list(
    fibre = s$fibre, step = s$step, at = s$at, distance = as.matrix(dist(s$at)), lengths = lengths,
    angle = acos(pmin(abs(tcrossprod(s$u)), 1)), weight = lengths / box_overlaps(s$at, s$at, side)
  )
}

plain_grid <- function(pairs, factor, r, angle) {
  outer(r, angle, Vectorize(function(r, a) sum((pairs$weight * factor)[pairs$distance <= r & pairs$angle <= a])))
}

sticks_at <- function(at, angle = runif(nrow(at), 0, pi), side = 10) {
  half <- cbind(cos(angle), sin(angle)) / 2
  as_fibres(setNames(data.frame(at - half, at + half), c("x0", "y0", "x1", "y1")), square(side))
}

random_places <- function(n, from = -0.5, to = 10.5) matrix(runif(2 * n, from, to), n)
