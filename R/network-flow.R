# What a network could carry: its backbone, and whether it spans the window.

network_graph <- function(network) {
  list(on_boundary = unclass(network$nodes$type) == 4L, from = network$branches$from, to = network$branches$to)
}

# Networks of format version 2 may have been stored without it.
network_backbone <- function(network) {
  network$branches[["backbone"]] %||% core(rs_backbone(network_graph(network), new_job("Finding the backbone")))
}

# For each axis, whether one connected component meets the boundary on both sides.
network_spans <- function(network) {
  window <- network$fibres$window
  ranges <- window_ranges(window)
  ends <- network$nodes[network_graph(network)$on_boundary, ]
  axes <- colnames(network$fibres$vertices)
  vapply(stats::setNames(seq_along(axes), axes), function(k) {
    reaching <- function(side) {
      depth <- diff(ranges[, k]) * if (has_flat_side(window, k, side)) 1e-6 else 0.1
      ends$component[abs(ends[[axes[k]]] - ranges[side, k]) <= depth + network$tolerance]
    }
    any(reaching(1) %in% reaching(2))
  }, NA)
}

# Whether the boundary runs along most of one side of the frame.
has_flat_side <- function(window, axis, side) {
  ranges <- window_ranges(window)
  if (ncol(ranges) == 3) {
    return(window_shape(window) == "box")
  }
  outline <- window_outline(window)
  on_side <- function(at) abs(at[, axis] - ranges[side, axis]) <= 1e-6 * diff(ranges[, axis])
  along <- abs(outline$to - outline$from)[on_side(outline$from) & on_side(outline$to), 3 - axis]
  sum(along) >= diff(ranges[, 3 - axis]) / 2
}
