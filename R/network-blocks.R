#' The blocks between traces
#'
#' The traces of a map, and its outline, cut the window into blocks. `fibre_blocks()` finds each with its area. The
#' blocks cover the window exactly once. A trace that ends inside a block does not divide it, and a block may have
#' holes: other blocks, or gaps in the outcrop.
#'
#' A block is *whole* if traces alone bound it. The others are cut by the outline, so their areas are lower bounds.
#' Large blocks are cut more often, so the whole ones are smaller than blocks in general: trust their sizes where they
#' cover most of the window.
#'
#' A trace that stops just short of another closes no block. If the print of the network suggests a `tolerance`, give it
#' to [fibre_network()].
#'
#' @param network A result of [fibre_network()] in 2D, or a pattern, whose network is then found with the defaults.
#' @param x,object A result of `fibre_blocks()`.
#' @param row.names,optional As in [as.data.frame()].
#' @param ... For `plot()`, `main`, `xlim`, `ylim` or `add`.
#' @return A data frame with a row for each block, largest first: its number `block`, its `area`, its `perimeter`,
#'   whether it is `whole`, and its centre of mass `x` and `y`. `st_as_sf()` gives the polygons, in the coordinate
#'   system of the map. `summary()` gives the number of `blocks`; and of the `whole` ones their number, the `share` of
#'   the window that they cover, and their `areas`.
#' @examples
#' B <- fibre_blocks(fibre_network(join_fibres(copper$Lines), tolerance = 0.5))
#' B
#' plot(B)
#' if (requireNamespace("sf", quietly = TRUE)) sf::st_as_sf(B)
#' @export
fibre_blocks <- function(network) {
  if (!inherits(network, "fibre_network")) network <- fibre_network(network)
  X <- check_version(network)$fibres
  if (ncol(X$vertices) == 3) {
    abort("Fibres in 3D enclose no blocks. Project the pattern with X[W] for a planar window W.")
  }
  found <- window_blocks(X$window, network_graph(network), network$geometry, network$tolerance)
  new_map_table(c(list(block = seq_along(found$table$area)), found$table), "fibre_blocks", X, rings = found$rings)
}

# A table of things on the map of a pattern. The attribute `map` holds its window and coordinate system, and `...`.
new_map_table <- function(columns, class, X, ...) {
  map <- list(window = X$window, crs = X[["crs"]], ...)
  structure(list2DF(columns), map = map, version = format_version, class = c(class, "data.frame"))
}

# Layers on such a map, within its outline.
map_chart <- function(x, layers, main, legend = NULL) {
  window <- table_attribute(x, "map")$window
  frame <- structure(list(vertices = matrix(0, 0, 2), window = window), class = "fibres")
  pattern_chart(frame, c(layers, window_layers(window)), identity, main, legend)
}

#' @rdname fibre_blocks
#' @export
as.data.frame.fibre_blocks <- function(x, row.names = NULL, optional = FALSE, ...) {
  finish_table(plain_table(x), row.names, ...)
}

#' @export
`[.fibre_blocks` <- function(x, ...) {
  x <- plain_table(x)
  NextMethod()
}

#' @export
unitname.fibre_blocks <- function(x) unitname(table_attribute(x, "map")$window)

#' @rdname fibre_blocks
#' @export
summary.fibre_blocks <- function(object, ...) {
  warn_of_dots(...)
  whole <- object$area[object$whole]
  values <- list(
    blocks = nrow(object), whole = length(whole), share = sum(whole) / sum(object$area),
    areas = if (length(whole) > 0) c(five_numbers(whole), mean = mean(whole))
  )
  new_summary(
    "Blocks between the traces", values, unitname(object), c(areas = 2),
    "The share of the window and the areas are those of the whole blocks, which the outline does not cut."
  )
}

#' @export
print.fibre_blocks <- function(x, ...) print_table(x, ...)

#' @rdname fibre_blocks
#' @export
plot.fibre_blocks <- function(x, ...) {
  draw_chart(chart(x), ...)
  invisible(x)
}

#' @rdname fibrestat-autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.fibre_blocks <- function(object, ...) autoplot_chart(object, ...)

#' @export
chart.fibre_blocks <- function(x, ...) {
  rings <- table_attribute(x, "map")$rings
  areas <- x$area[x$whole]
  limits <- if (length(areas) > 0) unique(signif(stats::quantile(areas, 1:3 / 4, names = FALSE), 2))
  class <- ifelse(x$whole, findInterval(x$area, limits) + 2, 1)
  labels <- c("Cut by the outline", paste("Under", short(limits)), paste(short(limits[length(limits)]), "or more"))
  colours <- c("grey88", grDevices::hcl.colors(6, "YlOrBr", rev = TRUE)[1 + seq_len(length(limits) + 1)])
  fill <- function(k) {
    parts <- which(rings$owners %in% x$block[class == k])
    if (length(parts) > 0) filled_layer(rings, parts, labels[k], colours[k])
  }
  edges <- stroke_layer(rings, seq_along(rings$owners), identity, colour = "grey20", lwd = 0.6)
  main <- paste0(counted(nrow(x), "block"), ", ", sum(x$whole), " whole")
  map_chart(x, c(lapply(seq_along(colours), fill), list(edges)), main, with_unit("Area", unitname(x), 2))
}

# Closed rings as a polygon for each owner. A hole stays empty, since the way to it and back has no width.
filled_layer <- function(rings, parts, label, colour) {
  owners <- rings$owners[parts]
  first <- rings$starts[parts] + 1L
  sizes <- rings$starts[parts + 1L] - rings$starts[parts]
  rows <- sequence(sizes + 2L, from = first)
  home <- first[match(owners, owners)]
  rows[cumsum(sizes + 2L) - 1L] <- home
  rows[cumsum(sizes + 2L)] <- ifelse(duplicated(owners, fromLast = TRUE), home, NA)
  chart_layer("polygon", rings$vertices[rows, 1], rings$vertices[rows, 2], label, colour)
}
