# Counts the pairs of one large pattern tile by tile, on the workers of the future plan. The core
# still chooses the spacings here, and asks for one band of distances at a time.

# The number of slices along each axis. A single number of tiles is shared out so that they are near cubes.
check_tiles <- function(tiles, window) {
  sides <- as.vector(diff(window_ranges(window)))
  if (!is.numeric(tiles) || !length(tiles) %in% c(1, length(sides))) {
    abort("`tiles` must be a number of tiles, or a number of slices for each of the ", length(sides), " axes.")
  }
  counts <- vapply(tiles, check_count, 0L, name = "tiles")
  if (prod(counts) > 1e4) abort("`tiles` asks for more than 10,000 tiles. Use fewer.", kind = "limit")
  if (length(counts) > 1) {
    return(counts)
  }
  slices <- rep(1L, length(sides))
  while (prod(slices) < counts) {
    widest <- which.max(sides / slices)
    slices[widest] <- slices[widest] + 1L
  }
  slices
}

# A function from a band to its sums over all tiles.
tiled_counter <- function(X, density, settings) {
  window <- core_window(X$window)
  # The rings of a pair correlation end a little beyond r + h.
  reach <- max(settings$r) + 1.05 * (settings[["h"]] %||% 0)
  tiles <- core(rs_cut_tiles(X, window, settings, reach, new_job("Cutting tiles")))
  function(band) {
    task <- list(window = window, density = for_pattern(density, X), request = utils::modifyList(settings, band))
    Reduce(`+`, run_replicates(length(tiles), count_tiles, task, "Counting pairs in tiles", items = tiles))
  }
}

count_tiles <- function(indices, task, job) {
  Map(function(number, pieces) {
    density <- core_density(task$density, c(pieces, oriented = task$request$oriented))
    core(rs_tile_sums(pieces, task$window, density, c(task$request, number = number), job))
  }, indices, task$items)
}
