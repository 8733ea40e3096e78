# The parts of a scan from which its segmentation and its outline are chosen. They depend on its size alone, so a
# scan in memory and the same scan on disk are treated alike.

# The bytes that tracing takes for each cell, beyond the values themselves.
tracing_bytes <- 5

# Boxes of cells, each as c(x1, x2, y1, y2, ...): the whole if it is small, and otherwise eight at varied
# distances from its centre.
sample_regions <- function(size) {
  most <- 2^22
  if (prod(size) <= most) {
    return(list(c(rbind(1, size))))
  }
  sides <- size
  for (k in order(size)) {
    done <- rank(size, ties.method = "first") < rank(size, ties.method = "first")[k]
    sides[k] <- min(size[k], floor((most / 8 / prod(sides[done]))^(1 / sum(!done))))
  }
  places <- rbind(c(7, 2, 12, 4, 10, 0, 14, 7), c(7, 4, 10, 12, 2, 8, 6, 14), c(7, 3, 11, 9, 5, 13, 1, 4)) / 14
  unique(lapply(1:8, function(i) {
    first <- 1 + floor(places[seq_along(size), i] * (size - sides))
    c(rbind(first, first + sides - 1))
  }))
}

# For each axis, the cells at the centres of equal runs of about `size / 160`.
overview_indices <- function(size, most = if (length(size) == 3) 160 else 1024) {
  lapply(size, function(n) ceiling((seq_len(min(n, most)) - 0.5) * n / min(n, most)))
}
