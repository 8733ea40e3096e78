#' Turn and zoom a pattern in 3D
#'
#' `view_fibres()` shows the visible fibres in their window, in a view that you can turn with the mouse. At the console
#' it opens in the viewer or a browser, and in R Markdown it becomes part of the HTML page. It needs the rgl package,
#' but no display. `rgl::plot3d(X)` draws the same in rgl's own window, where you can add to it.
#'
#' @inheritParams plot.fibres
#' @param lwd The width of the lines, in pixels.
#' @param add Whether to add to the present scene.
#' @param ... For `view_fibres()`, arguments of [rgl::rglwidget()] such as `width` and `height`. For `plot3d()`,
#'   material properties such as `alpha`.
#' @return `view_fibres()` returns an HTML widget, which `htmlwidgets::saveWidget()` can store. `plot3d()` returns
#'   the ids of rgl's objects, invisibly.
#' @examples
#' X <- read_fibres(system.file("extdata", "steel-fibres.csv", package = "fibrestat"))
#' if (nzchar(system.file(package = "rgl"))) {
#'   view <- view_fibres(X, colour = "plunge")
#'   if (interactive()) view
#' }
#' @export
view_fibres <- function(X, colour = NULL, col = NULL, lwd = 2, ...) {
  X <- as_fibres(X)
  # Without a display, rgl would warn as it loads that it cannot open a window.
  headless <- .Platform$OS.type == "unix" && Sys.info()[["sysname"]] != "Darwin" && !nzchar(Sys.getenv("DISPLAY"))
  old <- options(rgl.useNULL = headless || isTRUE(getOption("rgl.useNULL")))
  on.exit(options(old))
  need_package("rgl", "for an interactive view")
  before <- rgl::cur3d()
  scene <- rgl::open3d(useNULL = TRUE, silent = TRUE)
  on.exit(add = TRUE, {
    rgl::close3d(scene)
    if (before > 0) rgl::set3d(before, silent = TRUE)
  })
  plot3d.fibres(X, colour, col, lwd)
  rgl::rglwidget(rgl::scene3d(), ...)
}

#' @rdname view_fibres
#' @exportS3Method rgl::plot3d
plot3d.fibres <- function(x, colour = NULL, col = NULL, lwd = 2, add = FALSE, ...) {
  check_version(x)
  if (ncol(x$vertices) == 2) abort("An interactive view is for fibres in 3D. Use plot() for planar ones.")
  classes <- colour_classes(x, colour, col)
  lwd <- check_positive(lwd)
  ranges <- window_ranges(x$window)
  # A graphics card has seven digits, so map coordinates are drawn from the corner of the window.
  origin <- ranges[1, ] * (abs(ranges[1, ]) > 1e3 * c(diff(ranges)))
  draw <- function(lines, ...) {
    ends <- segment_geometry(lines$from, lines$to)$vertices
    if (nrow(ends) > 0) rgl::segments3d(ends - rep(origin, each = nrow(ends)), ...)
  }
  if (!check_flag(add)) rgl::next3d()
  edges <- fibre_edges(clip_fibres(x)$geometry)
  ids <- c(
    fibres = draw(edges, color = rep(classes$colours[classes$of[edges$owner]], each = 2), lwd = lwd, ...),
    window = draw(window_wires(x$window), color = "grey50")
  )
  if (!add) {
    names <- paste0(
      colnames(ranges), ifelse(origin == 0, "", paste0(ifelse(origin > 0, " - ", " + "), short(abs(origin), 12)))
    )
    names <- vapply(names, with_unit, "", unitname(x))
    ids <- c(ids, rgl::decorate3d(xlab = names[1], ylab = names[2], zlab = names[3], box = FALSE, aspect = FALSE))
    ids <- c(ids, legend = rgl_legend(classes, ranges - rep(origin, each = 2)))
  }
  invisible(ids)
}

# The labels of the classes in their colours, stacked above a corner of the frame.
rgl_legend <- function(classes, ranges) {
  if (length(classes$labels) > 0) {
    text <- c(classes$title, classes$labels)
    heights <- ranges[2, 3] + 0.06 * max(diff(ranges)) * rev(seq_along(text))
    colours <- c(if (!is.null(classes$title)) "black", classes$colours)
    rgl::text3d(ranges[1, 1], ranges[2, 2], heights, text, color = colours, adj = 0)
  }
}
