#' Plot a pattern of fibres, or a rose of its directions
#'
#' A pattern in 3D is drawn in a parallel projection, inside its box. The rose shows the share of the
#' visible length in each direction, by the area of its sectors; in 3D it is that of the fibres'
#' projection on a coordinate plane.
#'
#' @param x,X A pattern of fibres.
#' @param type `"pattern"` or `"rose"`.
#' @param colour The name of a mark, or a vector with a value for each fibre, to colour the fibres by.
#' @param outside Whether to draw, in grey, what lies outside the window.
#' @param view For 3D, the azimuth and the elevation of the viewer, in radians.
#' @param sectors The number of sectors in the full circle of the rose. It must be even.
#' @param plane For the rose of a 3D pattern, `"xy"`, `"xz"` or `"yz"`.
#' @param ... `main`, `xlab`, `ylab`, `xlim`, `ylim`, `add = TRUE` to draw over an existing plot, or
#'   arguments of [graphics::plot.default()].
#' @return `plot()` returns `x`, and `rose_of_directions()` a data frame of each sector's central
#'   `angle` and `share`, both invisibly.
#' @examples
#' X <- as_fibres(copper$Lines)
#' plot(X, colour = fibre_lengths(X))
#' rose_of_directions(X)
#' @export
plot.fibres <- function(x, type = c("pattern", "rose"), colour = NULL, outside = TRUE, view = c(-1.1, 0.4),
                        sectors = 36, plane = "xy", ...) {
  draw_chart(chart(x, type, colour, outside, view, sectors, plane), ...)
  invisible(x)
}

#' @rdname plot.fibres
#' @export
rose_of_directions <- function(X, sectors = 36, plane = "xy", ...) {
  X <- as_fibres(X)
  plot(X, type = "rose", sectors = sectors, plane = plane, ...)
  invisible(direction_shares(X, sectors, plane))
}

#' @rdname fibrestat-autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.fibres <- function(object, ...) autoplot_chart(object, ...)

#' @export
chart.fibres <- function(x, type = c("pattern", "rose"), colour = NULL, outside = TRUE, view = c(-1.1, 0.4),
                         sectors = 36, plane = "xy", ...) {
  check_version(x)
  if (check_choice(type, c("pattern", "rose")) == "rose") {
    return(rose_chart(direction_shares(x, sectors, plane), plane))
  }
  planar <- ncol(x$vertices) == 2
  project <- if (planar) identity else projection(view)
  visible <- clip_fibres(x)$geometry
  classes <- colour_classes(x, colour)
  lwd <- if (length(x$id) > 2000) 0.6 else 1.2
  strokes <- function(geometry, parts, ...) {
    sizes <- diff(geometry$starts)[parts]
    rows <- sequence(sizes + 1L, from = geometry$starts[parts] + 1L)
    rows[cumsum(sizes + 1L)] <- NA
    at <- project(geometry$vertices[rows, , drop = FALSE])
    chart_layer("line", at[, 1], at[, 2], lwd = lwd, ...)
  }
  layers <- c(
    list(if (check_flag(outside)) strokes(x, seq_along(x$owners), colour = "grey80")),
    window_layers(x$window, project),
    lapply(seq_along(classes$colours), function(k) {
      strokes(visible, which(classes$of[visible$owners] == k), label = classes$labels[k], colour = classes$colours[k])
    })
  )
  labels <- if (planar) vapply(c("x", "y"), with_unit, "", unitname(x)) else c("", "")
  new_chart(layers, labels[[1]], labels[[2]], counted(nfibres(x), "fibre"), classes$title, equal = TRUE, axes = planar)
}

colour_classes <- function(X, colour) {
  if (is.null(colour)) {
    return(list(of = rep(1L, length(X$id)), colours = chart_colours(1)))
  }
  named <- is.character(colour) && length(colour) == 1 && colour %in% names(mark_table(X))
  values <- if (named) mark_table(X)[[colour]] else colour
  if (!is.atomic(values) || length(values) != length(X$id)) {
    abort("`colour` must name a mark, or have a value for each of the ", counted(length(X$id), "fibre"), ".")
  }
  ordered <- is.numeric(values)
  if (ordered && length(unique(values)) > 7) values <- cut(values, pretty(values, 5), include.lowest = TRUE)
  values <- addNA(factor(values), ifany = TRUE)
  list(
    of = as.integer(values), colours = chart_colours(nlevels(values), ordered), title = if (named) colour,
    labels = if (nlevels(values) <= 12) paste(levels(values))
  )
}

# A function that maps rows x, y, z to the screen.
projection <- function(view) {
  if (!is.numeric(view) || length(view) != 2 || !all(is.finite(view))) {
    abort("`view` must be two angles in radians: the azimuth and the elevation.")
  }
  right <- c(-sin(view[1]), cos(view[1]), 0)
  up <- c(-sin(view[2]) * cos(view[1]), -sin(view[2]) * sin(view[1]), cos(view[2]))
  function(points) points %*% cbind(right, up)
}

# The outline of a window; for a box also the names and ranges of three of its edges.
window_layers <- function(window, project = identity) {
  outline <- function(from, to) {
    chart_layer("line", c(rbind(from[, 1], to[, 1], NA)), c(rbind(from[, 2], to[, 2], NA)), colour = "grey25", lwd = 1)
  }
  if (window_dim(window) == 2) {
    edges <- window_edges(window)
    return(list(outline(edges[, 1:2, drop = FALSE], edges[, 3:4, drop = FALSE])))
  }
  ranges <- window_ranges(window)
  corners <- project(as.matrix(expand.grid(as.data.frame(ranges))))
  from <- c(1, 3, 5, 7, 1, 2, 5, 6, 1, 2, 3, 4)
  to <- from + rep(c(1, 2, 4), each = 4)
  middles <- (corners[from, ] + corners[to, ]) / 2
  labelled <- c(which.min(middles[1:4, 2]), 4 + which.min(middles[5:8, 2]), 8 + which.min(middles[9:12, 1]))
  size <- max(diff(apply(corners, 2, range)))
  at <- middles[labelled, ] + size * rbind(c(-0.05, -0.08), c(0.12, -0.05), c(-0.13, 0))
  text <- trimws(paste0(colnames(ranges), ": ", short(ranges[1, ], 3), " to ", short(ranges[2, ], 3)))
  list(
    outline(corners[from, ], corners[to, ]),
    text_layer(at[, 1], at[, 2], paste(text, unit_text(unitname(window)), sep = "\n"))
  )
}

direction_shares <- function(X, sectors, plane) {
  X <- check_fibres(X)
  sectors <- check_count(sectors, min = 4, max = 3600)
  if (sectors %% 2 == 1) abort("`sectors` must be even, so that opposite directions have opposite sectors.")
  plane <- check_choice(plane, if (ncol(X$vertices) == 2) "xy" else c("xy", "xz", "yz"))
  pieces <- clip_fibres(X)$geometry
  if (length(pieces$owners) == 0) abort(all_outside(X))
  axes <- match(strsplit(plane, "")[[1]], c("x", "y", "z"))
  mass <- core(rs_rose(pieces, list(plane = axes, sectors = sectors, oriented = X$oriented)))
  if (sum(mass) == 0) abort("All fibres are perpendicular to the ", plane, " plane. Choose another `plane`.")
  data.frame(angle = (seq_len(sectors) - 1) * 2 * pi / sectors, share = mass / sum(mass))
}

rose_chart <- function(shares, plane, main = "Rose of directions") {
  n <- nrow(shares)
  radius <- sqrt(shares$share * n)
  arcs <- outer(seq(-1, 1, length.out = 7) * pi / n, shares$angle, `+`)
  petals <- function(f) c(rbind(0, f(arcs) * rep(radius, each = 7), NA))
  turn <- seq(0, 2 * pi, length.out = 181)
  reach <- 1.1 * max(radius)
  axes <- strsplit(plane, "")[[1]]
  layers <- list(
    chart_layer("line", c(-1, 1, NA, 0, 0) * reach, c(0, 0, NA, -1, 1) * reach, colour = "grey70", lwd = 1),
    chart_layer("polygon", petals(cos), petals(sin), "Length (as area)", chart_colours(1)),
    reference_layer(cos(turn), sin(turn), "Uniform"),
    text_layer(c(1.07, 0) * reach, c(0, 1.07) * reach, axes)
  )
  new_chart(layers, "", "", main, equal = TRUE, axes = FALSE)
}
