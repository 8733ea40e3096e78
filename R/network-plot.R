#' Plot or convert a network
#'
#' The map shows the nodes by type, the largest connected components, or the backbone. The `"ternary"` diagram places
#' the network by its shares of I, Y and X nodes, over lines of equal connections per branch. That of the `"branches"`
#' has the shares of I-I, C-I and C-C branches, and a curve for nodes that are paired at random: a network above it has
#' more isolated branches beside its connected clusters than that. `add = TRUE` puts further networks on either.
#'
#' @param x,X A result of [fibre_network()].
#' @param type `"map"`, `"components"`, `"backbone"`, `"ternary"` or `"branches"`.
#' @param view For 3D, as in [plot.fibres()].
#' @param col The colour of the point in a ternary diagram.
#' @param what `"branches"` or `"nodes"`.
#' @param sparse Whether the `linnet` does without a matrix of all shortest paths.
#' @param window,oriented As in [as_fibres()].
#' @param row.names,optional As in [as.data.frame()].
#' @param ... For `plot()`, `main`, `xlim`, `ylim` or `add`.
#' @return `st_as_sf()` returns lines or points, and `as_fibres()` the branches as fibres, with the columns of the
#'   network's tables. `as.data.frame()` returns the nodes. In the result of `as.linnet()` the nodes are the first
#'   vertices, and the bends of the branches follow.
#' @examples
#' N <- fibre_network(join_fibres(copper$Lines), tolerance = 0.5)
#' plot(N)
#' plot(N, "ternary")
#' plot(N, "branches")
#' as_fibres(N)
#' if (requireNamespace("sf", quietly = TRUE)) sf::st_as_sf(N, "nodes")
#' if (requireNamespace("spatstat.linnet", quietly = TRUE)) spatstat.linnet::as.linnet(N)
#' @export
plot.fibre_network <- function(x, type = c("map", "components", "ternary"), view = c(-1.1, 0.4), col = NULL, ...) {
  draw_chart(chart(x, type, view, col), ...)
  invisible(x)
}

#' @rdname fibrestat-autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.fibre_network <- function(object, ...) autoplot_chart(object, ...)

#' @export
chart.fibre_network <- function(x, type = c("map", "components", "ternary"), view = c(-1.1, 0.4), col = NULL, ...) {
  check_version(x)
  if (identical(type, c("map", "components", "ternary"))) type <- "map"
  type <- check_choice(type, c("map", "components", "ternary", "backbone", "branches"))
  if (type == "ternary") {
    return(nodes_diagram(summary(x)$nodes, col %||% chart_colours(2)[2]))
  }
  if (type == "branches") {
    return(branches_diagram(summary(x)$branches, col %||% chart_colours(2)[2]))
  }
  if (!is.null(col)) abort("`col` is for the ternary diagrams. To colour the branches, use plot(as_fibres(x), ...).")
  X <- x$fibres
  project <- pattern_projection(X, view)
  strokes <- function(chosen, ...) stroke_layer(x$geometry, which(chosen), project, ...)
  if (type == "backbone") {
    carries <- network_backbone(x)
    layers <- list(
      if (!all(carries)) strokes(!carries, "Dead ends and islands", "grey70", lwd = 0.8),
      if (any(carries)) strokes(carries, "Backbone", chart_colours(2)[2], lwd = 1.6)
    )
    return(pattern_chart(X, c(window_layers(X$window, project), layers), project, "Backbone", NULL))
  }
  if (type == "components") {
    component <- x$branches$component
    largest <- lapply(seq_len(min(6, max(0, component))), function(k) {
      share <- sum(x$branches$length[component == k]) / sum(x$branches$length)
      strokes(component == k, paste0(k, " (", as_percent(share, 2), ")"), chart_colours(6)[k], lwd = 1.2)
    })
    others <- if (any(component > 6)) strokes(component > 6, "Others", "grey70", lwd = 0.8)
    layers <- c(window_layers(X$window, project), largest, list(others))
    return(pattern_chart(X, layers, project, "Connected components", "Share of length"))
  }
  places <- project(as.matrix(x$nodes[colnames(X$vertices)]))
  symbols <- lapply(1:4, function(k) {
    own <- as.integer(x$nodes$type) == k
    label <- paste0(levels(x$nodes$type)[k], " (", sum(own), ")")
    layer <- chart_layer(
      "point", places[own, 1], places[own, 2], label, chart_colours(4)[k], pch = c(15, 17, 16, 18)[k]
    )
    if (any(own)) c(layer, list(size = min(1.2, max(0.3, sqrt(400 / length(own))))))
  })
  branches <- strokes(rep(TRUE, nrow(x$branches)), colour = "grey55", lwd = 0.8)
  pattern_chart(X, c(window_layers(X$window, project), list(branches), symbols), project, "Network", "Nodes")
}

nodes_diagram <- function(nodes, colour) {
  if (sum(nodes[c("I", "Y", "X")]) == 0) abort("The network has no I, Y or X nodes, so it has no place in the diagram.")
  # With c connections per branch, I = (2 / c - 1) (3 Y + 4 X).
  connections <- c(0.5, 1, 1.25, 1.5, 1.75)
  left <- ternary_place(3 * (2 / connections - 1), 1, 0)
  right <- ternary_place(4 * (2 / connections - 1), 0, 1)
  guides <- list(
    segment_layer(left, right, "Connections per branch", "grey35", 2, 1),
    text_layer(right[, 1] + 0.02, right[, 2], short(connections), across = 0)
  )
  corners <- c("I (free ends)", "Y (abutments)", "X (crossings)")
  ternary_chart(nodes[c("I", "Y", "X")], corners, guides, colour, "Shares of the nodes")
}

branches_diagram <- function(branches, colour) {
  counts <- branches[c("I-I", "C-I", "C-C")]
  if (sum(counts) == 0) abort("The network has no branch clear of the boundary, so it has no place in the diagram.")
  free <- seq(0, 1, length.out = 51)
  chance <- ternary_place(free^2, 2 * free * (1 - free), (1 - free)^2)
  guides <- list(reference_layer(chance[, 1], chance[, 2], "Nodes paired at random"))
  ternary_chart(
    counts, c("I-I (isolated)", "C-I (dead ends)", "C-C (connected)"), guides, colour, "Shares of the branches"
  )
}

ternary_place <- function(top, left, right) cbind(right + top / 2, sqrt(3) / 2 * top) / (top + left + right)

# The three `counts` and `labels` are those of the top, the bottom left and the bottom right.
ternary_chart <- function(counts, labels, guides, colour, main) {
  place <- ternary_place
  corners <- place(c(1, 0, 0, 1), c(0, 1, 0, 0), c(0, 0, 1, 0))
  a <- 1:4 / 5
  grid <- segment_layer(
    rbind(place(a, 1 - a, 0), place(0, a, 1 - a), place(1 - a, 0, a)),
    rbind(place(a, 0, 1 - a), place(1 - a, a, 0), place(0, 1 - a, a)),
    colour = "grey90", lwd = 1
  )
  at <- place(counts[[1]], counts[[2]], counts[[3]])
  layers <- c(list(grid), guides, list(
    chart_layer("line", corners[, 1], corners[, 2], colour = "grey25", lwd = 1),
    text_layer(corners[1:3, 1], corners[1:3, 2] + c(0.04, -0.04, -0.04), labels),
    c(chart_layer("point", at[, 1], at[, 2], colour = colour), list(size = 2))
  ))
  new_chart(layers, "", "", main, xlim = c(-0.1, 1.1), equal = TRUE, axes = FALSE)
}
