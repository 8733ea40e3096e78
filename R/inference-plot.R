#' Plot a global envelope test
#'
#' The grey band is what chance allows, at all distances together. So every marked place is significant.
#'
#' The default test of fibres has two panels. The first shows how much fibre lies within a distance of a fibre, over
#' what chance gives: above the band fibres cluster, and below it they repel. The second shows the mean angle between
#' those neighbours: below the band they align, and above it they cross. Any other test shows its own function.
#'
#' The map shows every cell of the grid: how far the data lie from the median of the simulations, in units of the
#' distance from that median to the edge of the band. Red is above and blue below; cells beyond 1 or -1 are outside the
#' band, and are outlined and marked. For [Kfibre()], red at every angle means clustering, and red at small angles
#' alone means that neighbours are aligned.
#'
#' @param x The result of [envelope_test()].
#' @param type `"curves"`, the default; `"band"` for the function itself, at one value of any second argument; or
#'   `"map"` over the grid of an `fvgrid`.
#' @param at For a band, the value of the second argument, such as the angle. By default the one at
#'   which the data depart most.
#' @param relative Whether a band is divided by the null value. By default, where there is one.
#' @inheritParams plot.fvgrid
#' @return `x`, invisibly.
#' @examples
#' X <- simulate(bundle_model(thomas_model(40, 0.06, 5), 0.1), seed = 1)[[1]]
#' test <- envelope_test(X, nsim = 99)
#' plot(test)
#' plot(test, type = "map")
#' @export
plot.envelope_test <- function(x, type = NULL, at = NULL, relative = NULL, ...) {
  draw_chart(chart(x, type, at, relative), ...)
  invisible(x)
}

#' @rdname fibrestat-autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.envelope_test <- function(object, ...) autoplot_chart(object, ...)

#' @export
chart.envelope_test <- function(x, type = NULL, at = NULL, relative = NULL, ...) {
  check_version(x)
  cells <- summary_cells(x$observed)
  type <- check_choice(type %||% "curves", c("curves", "map", "band"), "type")
  if (is.null(cells$second) && (type == "map" || !is.null(at))) {
    abort("A function of one argument has neither a map nor an `at`. Leave them out.")
  }
  xlab <- if (cells$first == "r") with_unit("Distance r", unitname(x$observed)) else cells$first
  main <- paste0("Global envelope test: p = ", short(x$p.value, 3))
  if (type == "curves" && !is.null(x[["amount"]]) && is.null(at) && is.null(relative)) {
    return(neighbour_chart(x, xlab, main))
  }
  if (type == "map") departure_map(x, cells, xlab, main) else band_chart(x, cells, at, relative, xlab, main)
}

# The distance from the median, with the band's edge at 1 or -1, as a matrix with a row for each r.
departures <- function(x, cells) {
  gap <- cells$est - x$median
  matrix(ifelse(gap == 0, 0, gap / abs(ifelse(gap > 0, x$hi, x$lo) - x$median)), length(cells$r))
}

departure_map <- function(x, cells, xlab, main) {
  across <- cell_edges(cells$r)
  up <- cell_edges(cells$second)
  outside <- matrix(x$outside, length(cells$r))
  mark <- function(sign, label, pch) {
    chosen <- !is.na(outside) & outside == sign
    edges <- cell_outline(chosen, across, up)
    # On a fine grid the symbols are thinned out, and the outline shows the rest.
    at <- which(chosen & row(chosen) %in% spread_out(nrow(chosen), 30, first = FALSE), arr.ind = TRUE)
    if (any(chosen)) {
      symbols <- chart_layer("point", c(cells$r[at[, 1]], NA), c(cells$second[at[, 2]], NA), label, pch = pch)
      list(chart_layer("line", edges[, 1], edges[, 2], lwd = 1.5), symbols)
    }
  }
  label <- "Departure (band edge = 1)"
  band <- paste0("the ", as_percent(x$level), " band")
  colours <- grDevices::hcl.colors(63, "Blue-Red 2")
  tiles <- tile_layer(across, up, departures(x, cells), label, centre = 0, limits = c(-2, 2), colours = colours)
  layers <- c(list(tiles), mark(1, paste("Above", band), 2), mark(-1, paste("Below", band), 6))
  new_chart(layers, xlab, x$observed$label, main)
}

# The sides between chosen and other cells, as the rows of a line broken by NA.
cell_outline <- function(chosen, across, up) {
  sides <- function(chosen, across, up) {
    at <- which(diff(rbind(FALSE, chosen, FALSE)) != 0, arr.ind = TRUE)
    gaps <- rep(NA_real_, nrow(at))
    cbind(c(rbind(across[at[, 1]], across[at[, 1]], gaps)), c(rbind(up[at[, 2]], up[at[, 2] + 1], gaps)))
  }
  rbind(sides(chosen, across, up), sides(t(chosen), up, across)[, 2:1, drop = FALSE])
}

band_chart <- function(x, cells, at, relative, xlab, main) {
  r <- cells$r
  furthest <- function() which.max(colSums(pmin(abs(departures(x, cells)), 3)^4, na.rm = TRUE))
  column <- if (is.null(at)) furthest() else grid_index(cells$second, check_number(at), "at")
  table <- as.data.frame(x)[(column - 1) * length(r) + seq_along(r), ]
  has_null <- any(table$theo > 0, na.rm = TRUE)
  usual <- has_null && !identical(x$observed[["style"]], "value")
  relative <- check_flag(relative %||% usual, "relative")
  if (relative && !has_null) abort("The function has no null value to divide by. Use `relative = FALSE`.")
  curves <- table[c("obs", "lo", "median", "hi")] / if (relative) ifelse(table$theo > 0, table$theo, NA) else 1
  axis <- if (relative) ratio_axis(curves, r) else list(ylim = range(unlist(curves), finite = TRUE), log = "")
  ylim <- axis$ylim
  layers <- band_layers(
    cbind(r = r, curves), "median", table$outside %in% c(-1, 1), x$level, "Median of simulations", ylim
  )
  ylab <- paste0(summary_name(x$observed), if (relative) " over its null value")
  power <- x$observed[["power"]] %||% 0
  if (!relative && power != 0) ylab <- with_unit(ylab, unitname(x$observed), power)
  if (!is.null(cells$second)) ylab <- paste0(ylab, ", at ", cells$argument, " ", second_labels(x$observed)[column])
  new_chart(layers, xlab, ylab, main, ylim = ylim, log = axis$log)
}

# `curves` has `r`, `obs`, `lo`, `hi` and a `middle`. A band that is open on one side is drawn to the end of `ylim`.
band_layers <- function(curves, middle, outside, level, label, ylim = NULL) {
  r <- curves$r
  open <- ylim %||% range(0[all(is.na(curves$obs))], unlist(curves[-1]), finite = TRUE)
  edges <- list(pmax(curves$lo, open[1]), pmin(curves$hi, open[2]))
  band <- paste0(as_percent(level), " global band")
  list(
    if (length(r) > 1) band_layer(r, edges[[1]], edges[[2]], band),
    if (length(r) == 1) chart_layer("line", c(r, r), unlist(edges), band, "grey82", lwd = 12),
    reference_layer(r, curves[[middle]], label),
    chart_layer(if (length(r) == 1) "point" else "line", r, curves$obs, "Data", chart_colours(2)[1]),
    if (any(outside)) chart_layer("point", r[outside], curves$obs[outside], "Outside the band", chart_colours(2)[2])
  )
}
