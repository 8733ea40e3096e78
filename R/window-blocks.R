# Planar windows as the polygons that they fall into.

window_outline <- function(window) {
  edges <- window_edges(window)
  list(from = edges[, 1:2, drop = FALSE], to = edges[, 3:4, drop = FALSE])
}

# The `table` and the `rings` of the blocks that the branches of a network leave. Without any, those are the connected
# parts of the window.
window_blocks <- function(window, graph = list(on_boundary = logical(), from = integer(), to = integer()),
                          geometry = list(vertices = matrix(0, 0, 2), starts = 0L), tolerance = 0) {
  graph <- c(graph, list(geometry = geometry, tolerance = tolerance))
  core(rs_blocks(graph, window_outline(window), core_window(window), new_job("Finding blocks")))
}
