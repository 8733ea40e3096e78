#' Length and nodes in the cells of a grid
#'
#' Lays square cells over a map, and gives the length of trace per unit area in each (a geologist's P21), and its nodes.
#' A cell at the edge of the outcrop is divided by the area that it has in the window, so the grid loses nothing: its
#' lengths and its areas add up to those of the map. A cell that has little `area` is noisy.
#'
#' @param X A planar pattern, or its [fibre_network()] if the nodes need a `tolerance` of your own.
#' @param eps The side of a cell, or its width and height. The grid starts at the lower left corner of the window's
#'   frame. By default a cell holds about ten fibres.
#' @param by A class for each fibre, or the [name][fibre-measures] of one, such as `"set"`. Each class gets a column
#'   such as `length_density_N045`.
#' @param x,object A result of `fibre_grid()`.
#' @param what The column to map.
#' @param row.names,optional As in [as.data.frame()].
#' @param ... For `plot()`, `main`, `xlim`, `ylim` or `add`.
#' @return A data frame with a row for each cell that reaches into the window: its centre `x` and `y`; its `area` in the
#'   window; the `length` of trace and the `length_density`; the number of `fibres` that pass through it; the numbers of
#'   `X`, `Y`, `I` and `E` nodes; the `connection_density`, which is X and Y nodes per unit area; and the connections
#'   `per_branch`, as in [fibre_network()]. `st_as_sf()` gives the cells as polygons, cut to the window, in the
#'   coordinate system of the map.
#' @seealso [density.fibres()] for a smooth map, also in 3D.
#' @examples
#' X <- join_fibres(copper$Lines)
#' G <- fibre_grid(X, 20)
#' G
#' c(sum(G$length_density * G$area), sum(fibre_lengths(X)))
#' plot(G)
#' @export
fibre_grid <- function(X, eps = NULL, by = NULL) {
  network <- if (inherits(X, "fibre_network")) check_version(X)
  X <- network$fibres %||% as_fibres(X)
  if (ncol(X$vertices) == 3) abort("A grid of cells is for maps. In 3D, use density() or pixellate().")
  if (is.null(eps)) {
    eps <- signif(sqrt(window_volume(X$window) / max(4, sum(fibre_lengths(X) > 0) / 10)), 2)
    inform("The cells have a side of ", in_units(eps, unitname(X)), ". Give `eps` for another.")
  }
  eps <- check_sides(eps, 2, "eps")
  sets <- if (!is.null(by)) set_labels(X, by)
  ranges <- window_ranges(X$window)
  size <- pmax(1, ceiling(c(diff(ranges)) / eps - 1e-9))
  check_memory(size, 250 + 30 * nlevels(sets), "Give a larger `eps`.")
  breaks <- lapply(c(x = 1, y = 2), function(k) unname(ranges[1, k] + 0:size[k] * eps[k]))
  area <- core(rs_cell_areas(window_outline(X$window), breaks, new_job("Measuring cells")))
  kept <- which(area > 1e-7 * min(prod(eps), sum(area)))
  row <- exposed_rows(kept, size)
  window <- core_window(X$window)
  in_cells <- function(weights = NULL, number = FALSE) {
    settings <- list(breaks = breaks, number = number, weights = weights)
    sums <- core(rs_pixellate(X, window, settings, new_job("Pixellating")))
    c(rowsum(sums[!is.na(row)], row[!is.na(row)]))
  }
  area <- area[kept]
  length <- in_cells()
  by_set <- lapply(levels(sets), function(name) in_cells(as.double(sets == name)) / area)
  names(by_set) <- sprintf("length_density_%s", levels(sets))
  nodes <- (network %||% fibre_network(X))$nodes
  along <- function(axis) findInterval(nodes[[axis]], breaks[[axis]], all.inside = TRUE)
  counts <- lapply(split(row[along("x") + size[1] * (along("y") - 1)], nodes$type), tabulate, length(kept))
  columns <- c(
    lapply(cell_centres(breaks), `[`, kept), list(area = area, length = length, length_density = length / area), by_set,
    list(fibres = as.integer(in_cells(number = TRUE))), counts,
    list(connection_density = (counts$X + counts$Y) / area, per_branch = connections_per_branch(counts))
  )
  new_map_table(columns, "fibre_grid", X, breaks = breaks)
}

# For each cell, its row among those that are `kept`. What lies on the outline can fall to a cell that only touches the
# window, and then goes to a neighbour.
exposed_rows <- function(kept, size) {
  own <- matrix(NA_integer_, size[1] + 2, size[2] + 2)
  inner <- which(row(own) %in% (1 + seq_len(size[1])) & col(own) %in% (1 + seq_len(size[2])))
  own[inner[kept]] <- seq_along(kept)
  rows <- own[inner]
  up <- nrow(own)
  for (step in c(-1, -up, -up - 1, 1, up, up - 1, 1 - up, up + 1)) rows[is.na(rows)] <- own[inner[is.na(rows)] + step]
  rows
}

#' @rdname fibre_grid
#' @export
as.data.frame.fibre_grid <- function(x, row.names = NULL, optional = FALSE, ...) {
  finish_table(plain_table(x), row.names, ...)
}

#' @export
`[.fibre_grid` <- function(x, ...) {
  x <- plain_table(x)
  NextMethod()
}

#' @export
unitname.fibre_grid <- function(x) unitname(table_attribute(x, "map")$window)

#' @rdname fibre_grid
#' @export
summary.fibre_grid <- function(object, ...) {
  warn_of_dots(...)
  eps <- vapply(table_attribute(object, "map")$breaks, function(at) at[2] - at[1], 0)
  full <- object$area >= prod(eps) / 2
  values <- list(
    cells = nrow(object), eps = eps, area = sum(object$area), length_density = sum(object$length) / sum(object$area),
    densities = if (any(full)) five_numbers(object$length_density[full])
  )
  new_summary(
    "Grid over the traces", values, unitname(object), c(eps = 1, area = 2, length_density = -1, densities = -1),
    "The `densities` are those of the cells that lie at least half in the window."
  )
}

#' @export
print.fibre_grid <- function(x, ...) print_table(x, ...)

#' @rdname fibre_grid
#' @export
plot.fibre_grid <- function(x, what = "length_density", ...) {
  draw_chart(chart(x, what), ...)
  invisible(x)
}

#' @rdname fibrestat-autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.fibre_grid <- function(object, ...) autoplot_chart(object, ...)

#' @export
chart.fibre_grid <- function(x, what = "length_density", ...) {
  breaks <- table_attribute(x, "map")$breaks
  what <- check_choice(what, setdiff(names(Filter(is.numeric, plain_table(x))), c("x", "y")))
  z <- matrix(NA_real_, length(breaks$x) - 1, length(breaks$y) - 1)
  z[cbind(findInterval(x$x, breaks$x), findInterval(x$y, breaks$y))] <- x[[what]]
  # Slivers can have any density, and must not set the scale.
  steady <- x[[what]][x$area >= max(x$area) / 10]
  power <- switch(
    sub("(density)_.*", "\\1", what), length_density = -1, length = 1, area = 2, connection_density = -2, 0
  )
  label <- sub("^(.)", "\\U\\1", gsub("_", " ", what), perl = TRUE)
  if (what %in% c("X", "Y", "I", "E")) label <- paste(what, "nodes")
  if (what == "per_branch") label <- "Connections per branch"
  title <- if (power == 0) label else with_unit(label, unitname(x), power)
  tiles <- tile_layer(breaks$x, breaks$y, z, title, limits = range(0, steady, finite = TRUE))
  # A white edge keeps the outline in sight on dark cells.
  outline <- window_outline(table_attribute(x, "map")$window)
  layers <- list(tiles, segment_layer(outline$from, outline$to, colour = "white", lwd = 2.5))
  utils::modifyList(map_chart(x, layers, label), list(xlim = range(breaks$x), ylim = range(breaks$y)))
}
