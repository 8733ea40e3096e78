# Traced fibres over the picture or the scan that they came from.

# A volume is shown through all its slices, or through a slab in its middle where that would be a tangle.
#' @export
overlay_chart.default <- function(over, X) {
  if (is_file_name(over)) {
    channel <- X[["tracing"]][["channel"]]
    over <- suppressMessages(in_shares(open_image(over, channel)))
  }
  if (!inherits(over, c("fibre_volume", "fibre_scan")) && length(dim(over)) != 3) {
    return(picture_chart(X, as_picture(over)))
  }
  if (!inherits(over, "fibre_scan")) over <- as_volume(over)
  count <- (over[["size"]] %||% dim(over$values))[3]
  area <- prod(diff(window_ranges(over$window))[1:2])
  covered <- sum(fibre_lengths(X)) * max(typical_diameter(X), over$voxel[1]) / area
  shown <- max(1, min(count, 100, round(count * 0.25 / covered)))
  chart(over, X, slice = unique((count - shown) %/% 2 + c(1, shown)))
}

picture_chart <- function(X, Z) {
  if (ncol(X$vertices) != 2) abort("`over` is a picture, but the fibres are in 3D. Give the volume.")
  values <- t(kept_grey(Z)$values %||% Z$v) + 0
  limits <- stats::quantile(values, c(0.002, 0.998), na.rm = TRUE, names = FALSE)
  # The size of the pixels may have been given to the tracer, and not to this picture.
  frame <- window_ranges(X$window)
  if (isTRUE(all.equal(unname(diff(frame)[1, ]), dim(values) * X[["tracing"]][["again"]][["pixel"]]))) {
    Z <- spatstat.geom::owin(frame[, 1], frame[, 2], unitname = unitname(X))
  }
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
