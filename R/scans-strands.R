# Traced fibres over a picture or a slab of a volume.

# The rows of `places` as small dots.
missed_layer <- function(places) {
  if (NROW(places) > 0) {
    c(chart_layer("point", places[, 1], places[, 2], "Not traced", "#FF00FF"), size = 0.3)
  }
}

# Edges along two `axes`, each fibre in one of six colours.
strand_layers <- function(edges, axes) {
  colours <- c("#0072B2", "#D55E00", "#009E73", "#F0E442", "#E69F00", "#56B4E9")
  lapply(seq_along(colours), function(k) {
    own <- edges$owner %% length(colours) == k - 1
    ends <- lapply(edges[c("from", "to")], function(end) end[own, axes, drop = FALSE])
    if (any(own)) segment_layer(ends$from, ends$to, colour = colours[k], lwd = 1.5)
  })
}

slab_layers <- function(X, across, slab) {
  X <- as_fibres(X)
  if (ncol(X$vertices) != 3) abort("`fibres` must be in 3D, like the volume.")
  missed <- X[["tracing"]][["missed"]]
  missed <- missed[missed[, across] >= slab[1] & missed[, across] <= slab[2], -across, drop = FALSE]
  ranges <- window_ranges(X$window)
  ranges[, across] <- slab + c(-0.5, 0.5) * typical_diameter(X)
  X$window <- box_window(ranges)
  c(list(missed_layer(missed)), strand_layers(fibre_edges(clip_fibres(X)$geometry), setdiff(1:3, across)))
}
