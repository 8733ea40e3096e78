# The parts of a scan from which its segmentation and its outline are chosen. A scan in memory and the same scan
# on disk are treated alike.

# The bytes that tracing takes for each cell, beyond the values themselves.
tracing_bytes <- 7

# Boxes of cells, each as c(x1, x2, y1, y2, ...): the whole if it is small, and otherwise eight at varied
# distances from its centre. Where little stands out in the `overview`, as a lone neuron does, six are centred on that.
sample_regions <- function(size, overview, blank = NULL) {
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
  before <- places[seq_along(size), ] * (size - sides)
  rare <- rare_places(overview, blank)
  if (!is.null(rare)) before[, 3:8] <- pmin(pmax(t(rare) * size - sides / 2, 0), size - sides)
  unique(lapply(1:8, function(i) c(rbind(floor(before[, i]) + 1, floor(before[, i]) + sides))))
}

# Six of the cells that stand out, as shares of the sides, if those are under one in 200.
rare_places <- function(overview, blank) {
  values <- if (is.raw(overview)) as.integer(overview) else overview
  if (!is.null(blank)) values[values == blank] <- NA
  away <- abs(values - stats::median(values[spread_out(length(values), 20011)], na.rm = TRUE))
  found <- which(away > max(away, 0, na.rm = TRUE) / 3)
  if (length(found) > 0 && length(found) < length(values) / 200) {
    t((t(arrayInd(found[ceiling(length(found) * (1:6 - 0.5) / 6)], dim(overview))) - 0.5) / dim(overview))
  }
}

# A specimen that is marked by NA has a sharp outline, which is worth a finer overview.
mask_cells <- 320

# For each axis, the cells at the centres of equal runs of about `size / 160`.
overview_indices <- function(size, most = NULL) {
  most <- most %||% if (length(size) == 3) 160 else 1024
  lapply(size, function(n) ceiling((seq_len(min(n, most)) - 0.5) * n / min(n, most)))
}
