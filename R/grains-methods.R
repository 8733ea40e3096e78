#' Look into a pattern of grains
#'
#' The usual accessors of spatstat, and a plot of the atoms, coloured by their feature or else by their grain.
#' Directions are drawn as short strokes. Of more than 20,000 atoms (2000 strokes) an even selection is drawn.
#'
#' @param X,x A pattern from [as_grains()].
#' @inheritParams surfaces-methods
#' @return `as.data.frame()` returns the table that [as_grains()] takes. `intensity()` is the weight per
#'   unit area or volume. `Window()` and `domain()` return the `owin` or `box3`.
#' @examples
#' G <- as_grains(copper$Lines, spacing = 2)
#' G
#' head(as.data.frame(G))
#' plot(G)
#' @name grains-methods
NULL

#' @rdname grains-methods
#' @export
print.grains <- function(x, ...) {
  warn_of_dots(...)
  check_version(x)
  cat(
    "Pattern of ", counted(length(x$id), "grain"), " in ", ncol(x$positions), "D, with ",
    counted(length(x$weight), "atom"), " of total weight ", short(sum(x$weight)),
    if (!is.null(x$spacing)) paste(" and spacing", in_units(x$spacing, unitname(x))), "\n",
    "Feature: ", describe_feature(x), "\nWindow: ", describe_window(x$window), "\n",
    sep = ""
  )
  invisible(x)
}

describe_feature <- function(G) {
  switch(G$kind,
    none = "none",
    number = paste0("a number", if (length(G$feature) > 0) describe_range(min(G$feature), max(G$feature))),
    category = paste0("a category (", toString(G$levels, width = 60), ")"),
    direction = if (G$oriented) "an oriented direction" else "an unoriented direction"
  )
}

#' @rdname grains-methods
#' @export
as.data.frame.grains <- function(x, row.names = NULL, optional = FALSE, ...) {
  check_version(x)
  table <- data.frame(id = x$id[x$owners], x$positions, weight = x$weight)
  if (x$kind == "direction") {
    table[paste0("t", colnames(x$positions))] <- as.data.frame(x$feature)
  } else {
    table$feature <- atom_features(x)
  }
  finish_table(table, row.names, ...)
}

# The features in the form that build_grains() takes.
atom_features <- function(G) switch(G$kind, none = NULL, category = factor(G$levels, G$levels)[G$feature], G$feature)

#' @rdname grains-methods
#' @export
intensity.grains <- function(X, ...) {
  check_dots(..., ignore = NULL)
  sum(X$weight) / window_volume(X$window)
}

#' @rdname grains-methods
#' @export
Window.grains <- function(X, ...) {
  warn_of_dots(...)
  X$window
}

#' @rdname grains-methods
#' @export
domain.grains <- function(X, ...) {
  warn_of_dots(...)
  X$window
}

#' @rdname grains-methods
#' @export
unitname.grains <- function(x) unitname(x$window)

#' @rdname grains-methods
#' @export
`unitname<-.grains` <- function(x, value) {
  unitname(x$window) <- value
  x
}

#' @rdname grains-methods
#' @export
plot.grains <- function(x, view = c(-1.1, 0.4), ...) {
  draw_chart(chart(x, view), ...)
  invisible(x)
}

#' @rdname fibrestat-autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.grains <- function(object, ...) autoplot_chart(object, ...)

#' @export
chart.grains <- function(x, view = c(-1.1, 0.4), ...) {
  check_version(x)
  planar <- ncol(x$positions) == 2
  project <- if (planar) identity else projection(view)
  directed <- x$kind == "direction"
  shown <- spread_out(length(x$weight), if (directed) 2000 else 20000)
  classes <- if (x$kind %in% c("number", "category")) {
    colour_classes(list(id = shown, marks = data.frame(Feature = atom_features(x)[shown])), "Feature")
  } else {
    list(of = (x$owners[shown] - 1) %% 6 + 1, colours = chart_colours(6))
  }
  atoms <- lapply(sort(unique(classes$of)), function(k) {
    rows <- shown[classes$of == k]
    at <- project(x$positions[rows, , drop = FALSE])
    if (!directed) {
      return(chart_layer("point", at[, 1], at[, 2], classes$labels[k], classes$colours[k], pch = 20))
    }
    half <- project(x$feature[rows, , drop = FALSE]) * window_diameter(x$window) / 200
    ends <- function(axis) c(rbind(at[, axis] - half[, axis], at[, axis] + half[, axis], NA))
    chart_layer("line", ends(1), ends(2), colour = classes$colours[k], lwd = 1)
  })
  labels <- if (planar) lapply(c("x", "y"), with_unit, unitname(x)) else list("", "")
  new_chart(
    c(window_layers(x$window, project), atoms), labels[[1]], labels[[2]], counted(length(x$id), "grain"), classes$title,
    equal = TRUE, axes = planar
  )
}
