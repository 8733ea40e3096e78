# Draws a chart with base graphics.

draw_chart <- function(chart, ..., add = FALSE) {
  if (!is.null(chart[["panels"]])) {
    if (check_flag(add)) abort("This plot has several panels, so it cannot be added to another. Leave out `add`.")
    return(draw_panels(chart, ...))
  }
  chart <- settle_chart(chart, ...)
  # These would go to the empty frame, and the rest only to a new one.
  idle <- isTRUE(add) | names(chart$extra) %in% c("col", "lwd", "lty", "pch", "cex", "bg")
  do.call(warn_of_idle, c("on this plot", chart$extra[idle]), quote = TRUE)
  tiles <- Find(function(layer) layer$type == "tile", chart$layers)
  annotated <- !isFALSE(chart$extra[["ann"]])
  notation <- options(scipen = max(3, getOption("scipen")))
  on.exit(options(notation))
  if (!check_flag(add)) {
    if (!is.null(tiles) && annotated) {
      old <- graphics::par(mar = pmax(graphics::par("mar"), c(0, 0, 0, 6.5)))
      on.exit(graphics::par(old), add = TRUE)
    }
    style <- if (is.null(tiles) || chart$equal) "r" else "i"
    frame <- list(
      x = chart$xlim, y = chart$ylim, xlim = chart$xlim, ylim = chart$ylim, type = "n", log = chart$log,
      xlab = chart$xlab, ylab = chart$ylab, main = chart$main, asp = if (chart$equal) 1 else NA,
      axes = chart$axes, xaxs = style, yaxs = style, cex.main = title_size(chart$main), bty = "l"
    )
    if (!is.null(chart[["places"]])) frame$xaxt <- "n"
    # R rounds labels to seven digits, which is too few for a small part of a map.
    is_far <- function(limits) diff(range(limits)) < 1e-5 * max(abs(limits))
    far <- which(c(xaxt = is_far(chart$xlim), yaxt = is_far(chart$ylim)) & isTRUE(chart$extra$axes %||% chart$axes))
    far <- far[!names(far) %in% c(names(frame), names(chart$extra))]
    frame[names(far)] <- "n"
    do.call(graphics::plot.default, utils::modifyList(frame, chart$extra))
    for (side in far) graphics::axis(side, graphics::axTicks(side), format(graphics::axTicks(side), digits = 14))
    if (!is.null(chart[["places"]])) graphics::axis(1, seq_along(chart$places), chart$places)
  }
  for (layer in chart$layers) draw_layer(layer)
  if (!add && annotated && !is.null(tiles)) draw_colour_bar(tiles)
  if (!add && annotated) draw_legend(chart)
  invisible()
}

# A title is centred over the plot, and shrinks if it would run off the side of a narrow figure.
title_size <- function(main) {
  room <- graphics::par("fin")[1] - abs(diff(graphics::par("mai")[c(2, 4)]))
  width <- if (length(main) > 0 && !is.list(main)) graphics::strwidth(main, "inches", font = 2)
  max(min(1, 0.95 * room / width), 0.6)
}

# The caller's `main` replaces the common title, and other arguments go to every panel.
draw_panels <- function(chart, ..., main = chart$main) {
  old <- graphics::par(c("mfrow", "cex", "mex", "mar", "oma"))
  on.exit(graphics::par(old))
  titled <- any(lengths(lapply(chart$panels, `[[`, "main")) > 0)
  graphics::par(mfrow = c(ceiling(length(chart$panels) / chart$columns), chart$columns))
  graphics::par(mar = c(4.1, 4.1, if (titled) 2.1 else 0.6, 0.8), oma = c(0, 0, if (length(main) > 0) 2 else 0, 0))
  one_warning(for (panel in chart$panels) draw_chart(panel, ...))
  graphics::title(main, outer = TRUE, cex.main = 1 / graphics::par("cex"))
  invisible()
}

draw_layer <- function(layer) {
  x <- layer$x
  y <- layer$y
  switch(layer$type,
    line = graphics::lines(x, y, col = layer$colour, lty = layer$lty, lwd = layer$lwd),
    step = graphics::lines(x, y, type = "s", col = layer$colour, lty = layer$lty, lwd = layer$lwd),
    point = graphics::points(x, y, col = layer$colour, pch = layer$pch, cex = 0.8 * (layer[["size"]] %||% 1)),
    polygon = graphics::polygon(x, y, col = layer$colour, border = NA),
    text = graphics::text(x, y, layer$text, col = layer$colour, cex = 0.8, xpd = NA, adj = c(layer$across, 0.5)),
    tile = graphics::image(
      x, y, layer$z,
      zlim = layer$limits, col = layer$colours, add = TRUE,
      # The devices of ragg draw rasters, but answer NA.
      useRaster = is_regular(x) && is_regular(y) &&
        grDevices::dev.capabilities("rasterImage")$rasterImage %in% c("yes", NA)
    )
  )
}

is_regular <- function(x) isTRUE(all.equal(diff(x), rep(x[2] - x[1], length(x) - 1)))

draw_colour_bar <- function(tiles) {
  line <- graphics::par("csi") / graphics::par("pin")[1]
  x <- graphics::grconvertX(1 + c(0.6, 1.4, 1.7, 5.3) * line, "npc")
  y <- graphics::grconvertY(seq(0, 1, length.out = length(tiles$colours) + 1), "npc")
  graphics::rect(x[1], y[-length(y)], x[2], y[-1], col = tiles$colours, border = tiles$colours, xpd = NA)
  heights <- graphics::grconvertY((tiles$ticks - tiles$limits[1]) / diff(tiles$limits), "npc")
  graphics::text(x[3], heights, tiles$labels, adj = 0, cex = 0.85, xpd = NA)
  graphics::text(x[4], graphics::grconvertY(0.5, "npc"), tiles$title, srt = 90, xpd = NA)
}

# Puts the legend where it hides least.
draw_legend <- function(chart) {
  keys <- legend_layers(chart)
  if (length(keys) == 0) {
    return(invisible())
  }
  get <- function(name) unlist(lapply(keys, `[[`, name))
  type <- get("type")
  put <- function(place, ...) {
    graphics::legend(
      place,
      legend = get("label"), title = chart$legend, col = get("colour"), lwd = get("lwd"),
      lty = ifelse(type %in% c("line", "step"), get("lty"), 0), pt.cex = ifelse(type == "polygon", 2, 0.9),
      pch = ifelse(type == "polygon", 15, ifelse(type == "point", get("pch"), NA)), cex = 0.8, inset = 0.01,
      bg = grDevices::adjustcolor("white", 0.85), box.col = NA, ...
    )
  }
  drawn <- do.call(rbind, lapply(Filter(function(layer) layer$type != "tile", chart$layers), trace_of))
  if (graphics::par("xlog")) drawn[, 1] <- log10(drawn[, 1])
  if (graphics::par("ylog")) drawn[, 2] <- log10(drawn[, 2])
  hidden <- function(place) {
    box <- put(place, plot = FALSE)$rect
    across <- drawn[, 1] - box$left
    down <- box$top - drawn[, 2]
    sum(across > 0 & across < box$w & down > 0 & down < box$h, na.rm = TRUE)
  }
  places <- c("topright", "topleft", "bottomright", "bottomleft", "right", "top", "left", "bottom")
  put(places[which.min(vapply(places, hidden, 0))])
}

# Some 400 points along a layer.
trace_of <- function(layer) {
  n <- length(layer$x)
  if (n < 2 || layer$type %in% c("point", "text")) {
    return(cbind(layer$x, layer$y))
  }
  at <- seq(1, n, length.out = 400)
  between <- function(v) v[floor(at)] + (at - floor(at)) * (v[ceiling(at)] - v[floor(at)])
  cbind(between(layer$x), between(layer$y))
}
