# One description of a plot, which both base graphics and ggplot2 can draw. A class has a chart()
# method; its plot() method is draw_chart(chart(x, ...)), and its autoplot() method ggplot_chart(...).

chart <- function(x, ...) UseMethod("chart")

# `log` is "", "x", "y" or "xy". `equal` keeps the two scales the same; `axes = FALSE` hides them. Without
# axes, layers may spill over the limits unless `crop` is set. `places` names the positions 1, 2, ... of the x axis.
new_chart <- function(layers, xlab, ylab, main = NULL, legend = NULL, log = "", xlim = NULL, ylim = NULL,
                      equal = FALSE, axes = TRUE, crop = FALSE, places = NULL) {
  list(
    layers = Filter(Negate(is.null), layers), xlab = xlab, ylab = ylab, main = main, legend = legend, log = log,
    xlim = xlim, ylim = ylim, equal = equal, axes = axes, crop = crop, places = places
  )
}

# Several charts in one picture, row by row, under a common title.
new_panels <- function(charts, main = NULL, columns = NULL) {
  list(panels = charts, main = main, columns = columns %||% ceiling(sqrt(length(charts))))
}

# `type` is "line", "step", "point" or "polygon". NA breaks a line, and separates polygons. A layer
# with a `label` appears in the legend. Points may be given a relative `size`.
chart_layer <- function(type, x, y, label = NULL, colour = "black", lty = 1, lwd = 2, pch = 16) {
  list(type = type, x = x, y = rep_len(y, length(x)), label = label, colour = colour, lty = lty, lwd = lwd, pch = pch)
}

# The region between two curves.
band_layer <- function(x, lo, hi, label = NULL, colour = "grey82") {
  known <- is.finite(lo) & is.finite(hi)
  chart_layer("polygon", c(x[known], rev(x[known])), c(lo[known], rev(hi[known])), label, colour)
}

# A dashed line for what a null model would give.
reference_layer <- function(x, y, label) chart_layer("line", x, y, label, "grey35", lty = 2, lwd = 1.5)

# `across` places the text: 0 to the right of its point, 0.5 centred on it, 1 to its left.
text_layer <- function(x, y, text, across = 0.5) {
  c(chart_layer("text", x, y, colour = "grey25"), list(text = text, across = across))
}

# Separate straight lines between the rows of two matrices.
segment_layer <- function(from, to, ...) {
  along <- function(k) c(rbind(from[, k], to[, k], rep(NA_real_, nrow(from))))
  chart_layer("line", along(1), along(2), ...)
}

# The `ylim` and `log` of a chart of ratios to a null value, with a row of `ratios` for each distance in `r`. The
# highest value always shows. Where it stands far above the rest, as it can at the shortest distances, the axis is
# logarithmic, so that the rest can still be read.
ratio_axis <- function(ratios, r) {
  ratios <- as.matrix(ratios)
  steady <- c(ratios[r >= min(r) + diff(range(r)) / 20, ], 0.95, 1.05)
  steady <- steady[is.finite(steady)]
  peak <- max(ratios[is.finite(ratios)], steady)
  if (peak <= 3 * max(steady)) {
    return(list(ylim = c(min(steady), peak), log = ""))
  }
  list(ylim = c(min(steady[steady > 0]), peak), log = "y")
}

# A heat map of z[i, j] in the cell between x[i], x[i + 1] and y[j], y[j + 1]. With a `centre` the
# colours diverge from it. Values beyond `limits` take the last colour. With `ratios`, a half and a
# double are equally far from 1.
tile_layer <- function(x, y, z, label, centre = NULL, limits = NULL, colours = NULL, ratios = FALSE) {
  if (ratios) {
    limits <- log(pmax(limits %||% range(z, finite = TRUE), 0.25))
    layer <- tile_layer(x, y, log(z), label, 0, limits, colours)
    ticks <- grDevices::axisTicks(layer$limits / log(10), log = TRUE, nint = 5)
    return(utils::modifyList(layer, list(ticks = log(ticks), labels = short(ticks))))
  }
  limits <- limits %||% if (any(is.finite(z))) range(z, finite = TRUE) else 0:1
  if (!is.null(centre)) limits <- centre + c(-1, 1) * max(abs(limits - centre))
  if (diff(limits) <= 1e-9 * max(abs(limits))) limits <- limits + c(-0.1, 0.1) * max(abs(limits), limits == 0)
  colours <- colours %||% grDevices::hcl.colors(63, if (is.null(centre)) "viridis" else "Blue-Red 3")
  z[] <- pmin(pmax(z, limits[1]), limits[2])
  ticks <- pretty(limits)
  ticks <- ticks[ticks >= limits[1] & ticks <= limits[2]]
  list(
    type = "tile", x = x, y = y, z = z, title = label, limits = limits, colours = colours, ticks = ticks,
    labels = format(ticks, trim = TRUE, scientific = 0)
  )
}

# Colours that colour-blind readers can tell apart: Okabe and Ito's for kinds, viridis for levels.
chart_colours <- function(n, ordered = FALSE) {
  kinds <- c("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
  if (n == 1 || (!ordered && n <= length(kinds))) kinds[seq_len(n)] else grDevices::hcl.colors(n + 1)[seq_len(n)]
}

# Lets a caller's `main`, `xlab`, `ylab`, `xlim`, `ylim` and `log` replace the chart's, and drops
# what a logarithmic axis cannot show. Returns the chart, with any other arguments as `extra`.
settle_chart <- function(chart, ...) {
  given <- list(...)
  known <- names(given) %in% chart_settings
  chart[names(given)[known]] <- given[known]
  chart$extra <- given[!known]
  for (axis in c("x", "y")) {
    values <- unlist(lapply(chart$layers, `[[`, axis))
    logarithmic <- grepl(axis, chart$log, fixed = TRUE)
    values <- values[is.finite(values) & (!logarithmic | values > 0)]
    limits <- paste0(axis, "lim")
    chart[[limits]] <- chart[[limits]] %||% if (length(values) > 0) range(values) else c(0.1, 1)
    if (logarithmic) chart$layers <- lapply(chart$layers, positive_only, axis, chart[[limits]][1])
  }
  chart
}

positive_only <- function(layer, axis, least) {
  layer[[axis]][which(layer[[axis]] <= 0)] <- if (layer$type == "polygon") least else NA
  layer
}

# The first layer of each label.
legend_layers <- function(chart) {
  labelled <- Filter(function(layer) !is.null(layer[["label"]]), chart$layers)
  labelled[!duplicated(vapply(labelled, `[[`, "", "label"))]
}

cell_centres <- function(breaks) {
  expand.grid(lapply(breaks, function(limits) limits[-1] - diff(limits) / 2), KEEP.OUT.ATTRS = FALSE)
}

# The edges of cells centred on the values of a grid.
cell_edges <- function(x) {
  n <- length(x)
  if (n == 1) {
    return(x + c(-0.5, 0.5) * if (x == 0) 1 else abs(x))
  }
  c(1.5 * x[1] - 0.5 * x[2], (x[-1] + x[-n]) / 2, 1.5 * x[n] - 0.5 * x[n - 1])
}

chart_settings <- c("main", "xlab", "ylab", "xlim", "ylim", "log")
