# Scans made in plain R, with known fibres.

# The distance of each cell's centre from the nearest of some segments, which are rows of both ends' coordinates.
distance_to_rods <- function(size, rods, reach = 8) {
  nearest <- array(Inf, size)
  for (k in seq_len(nrow(rods))) {
    ends <- matrix(unlist(rods[k, ]), 2, byrow = TRUE)
    kept <- lapply(seq_along(size), function(j) {
      max(1, floor(min(ends[, j]) - reach)):min(size[j], ceiling(max(ends[, j]) + reach))
    })
    cells <- as.matrix(expand.grid(kept))
    offset <- t(t(cells - 0.5) - ends[1, ])
    along <- ends[2, ] - ends[1, ]
    share <- pmin(pmax(offset %*% along / sum(along^2), 0), 1)
    nearest[cells] <- pmin(nearest[cells], sqrt(rowSums((offset - share %*% along)^2)))
  }
  nearest
}

cell_places <- function(size) lapply(seq_along(size), function(k) slice.index(array(0, size), k) - 0.5)

ball_at <- function(size, centre, radius, axes = seq_along(size)) {
  pnorm(radius - sqrt(Reduce(`+`, Map(function(x, at) (x - at)^2, cell_places(size)[axes], centre[axes]))), sd = 0.7)
}

# Eight rods of radius 2 in a cube of 64. With their caps they are 36 long.
eight_rods <- rbind(
  c(16, 20, 8, 48, 20, 8), c(32, 16, 15, 32, 48, 15), c(16, 44, 22, 48, 44, 22), c(20, 16, 29, 20, 48, 29),
  c(18, 24, 36, 46, 39.5, 36), c(44, 16, 43, 44, 48, 43), c(20, 30, 49, 51, 30, 57), c(30, 46, 27, 30, 46, 59)
)
eight_rods_scan <- function() pnorm(2 - distance_to_rods(rep(64, 3), eight_rods), sd = 0.7)

noisy <- function(values, sd = 0.05) values + rnorm(length(values), sd = sd)
quietly_traced <- function(...) suppressMessages(trace_fibres(...))

# The share of the fibres of `X` that `Y` has too, with both ends within a distance.
share_matched <- function(X, Y, distance) {
  ends <- function(X) {
    owner <- vertex_owners(X)
    list(
      X$vertices[!duplicated(owner), , drop = FALSE], X$vertices[!duplicated(owner, fromLast = TRUE), , drop = FALSE]
    )
  }
  a <- ends(X)
  b <- ends(Y)
  near <- function(i, j) {
    Reduce(`+`, lapply(seq_len(ncol(a[[1]])), function(k) outer(a[[i]][, k], b[[j]][, k], `-`)^2)) < distance^2
  }
  mean(rowSums((near(1, 1) & near(2, 2)) | (near(1, 2) & near(2, 1))) > 0)
}
