# Traced fibres over the picture or the scan that they came from.

# A volume is shown through all its slices, or through a slab in its middle where that would be a tangle.
overlay_chart <- function(X, over) {
  if (is.character(over) && is.null(dim(over))) over <- suppressMessages(open_image(over))
  if (!inherits(over, c("fibre_volume", "fibre_scan")) && length(dim(over)) != 3) {
    return(picture_chart(X, as_picture(over)))
  }
  if (!inherits(over, "fibre_scan")) over <- as_volume(over)
  count <- (over[["size"]] %||% dim(over$values))[3]
  diameter <- stats::median(mark_table(X)[["diameter"]] %||% 0)
  area <- prod(diff(window_ranges(over$window))[1:2])
  covered <- sum(fibre_lengths(X)) * max(diameter, over$voxel[1], na.rm = TRUE) / area
  shown <- max(1, min(count, 100, round(count * 0.25 / covered)))
  chart(over, X, slice = unique((count - shown) %/% 2 + c(1, shown)))
}

picture_chart <- function(X, Z) {
  if (ncol(X$vertices) != 2) abort("`over` is a picture, but the fibres are in 3D. Give the volume.")
  values <- t(kept_grey(Z)$values %||% Z$v) + 0
  limits <- stats::quantile(values, c(0.002, 0.998), na.rm = TRUE, names = FALSE)
  edges <- function(range, count) seq(range[1], range[2], length.out = count + 1)
  tiles <- tile_layer(
    edges(Z$xrange, nrow(values)), edges(Z$yrange, ncol(values)), values, "Grey value",
    limits = if (diff(limits) > 0) limits, colours = grDevices::grey(seq(0, 0.9, length.out = 64))
  )
  layers <- c(
    list(tiles, missed_layer(X[["tracing"]][["missed"]])), strand_layers(fibre_edges(clip_fibres(X)$geometry), 1:2)
  )
  labels <- vapply(c("x", "y"), with_unit, "", unitname(Z))
  new_chart(
    layers, labels[[1]], labels[[2]], counted(nfibres(X), "fibre"), xlim = Z$xrange, ylim = Z$yrange, equal = TRUE
  )
}

# The rows of `places` as small dots.
missed_layer <- function(places) {
  if (NROW(places) > 0) {
    c(chart_layer("point", places[, 1], places[, 2], "Stands out, but not traced", "#FF00FF"), size = 0.3)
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
  diameters <- mark_table(X)[["diameter"]]
  missed <- X[["tracing"]][["missed"]]
  missed <- missed[missed[, across] >= slab[1] & missed[, across] <= slab[2], -across, drop = FALSE]
  ranges <- window_ranges(X$window)
  ranges[, across] <- slab + c(-0.5, 0.5) * if (length(diameters) > 0) stats::median(diameters) else 0
  X$window <- box_window(ranges)
  c(list(missed_layer(missed)), strand_layers(fibre_edges(clip_fibres(X)$geometry), setdiff(1:3, across)))
}
