#' Plot with ggplot2
#'
#' Every object of the package that has a `plot()` method also has one for [ggplot2::autoplot()]. It
#' takes the same arguments and draws the same picture, as a `ggplot` that you can add to. There is also
#' a plain one for spatstat's function tables, which [Kpoints()], [pcfimage()] and `envelope()` return.
#'
#' @param object A pattern or a result.
#' @param ... The arguments of the object's `plot()` method.
#' @return A `ggplot`.
#' @examples
#' if (requireNamespace("ggplot2", quietly = TRUE)) {
#'   ggplot2::autoplot(as_fibres(copper$Lines)) + ggplot2::theme_minimal()
#' }
#' @name fibrestat-autoplot
NULL

# The autoplot() method of any class whose chart() method takes the arguments of its plot() method.
autoplot_chart <- function(object, ...) {
  method <- Find(Negate(is.null), lapply(paste0("chart.", class(object)), get0, topenv(), inherits = FALSE))
  given <- setdiff(...names(), "")
  warn_of_dots(..., ignore = c("", chart_settings, given[!is.na(pmatch(given, names(formals(method))))]))
  ggplot_chart(chart(object, ...), ...)
}

ggplot_chart <- function(chart, ...) {
  need_package("ggplot2", "for autoplot()")
  if (!is.null(chart[["panels"]])) {
    return(ggplot_panels(chart, ...))
  }
  chart <- settle_chart(chart, ...)
  frame <- if (chart$equal) ggplot2::coord_fixed else ggplot2::coord_cartesian
  ggplot2::ggplot() +
    lapply(chart$layers, ggplot_layer) +
    ggplot_legend(legend_layers(chart), chart$legend) +
    list(
      if (grepl("x", chart$log, fixed = TRUE)) ggplot2::scale_x_log10(),
      if (grepl("y", chart$log, fixed = TRUE)) ggplot2::scale_y_log10(),
      if (!is.null(chart[["places"]])) ggplot2::scale_x_continuous(
        breaks = seq_along(chart$places), labels = chart$places
      )
    ) +
    frame(xlim = chart$xlim, ylim = chart$ylim, clip = if (chart$axes || chart$crop) "on" else "off") +
    ggplot2::labs(x = chart$xlab, y = chart$ylab, title = chart$main) +
    if (chart$axes) ggplot2::theme_bw() else ggplot2::theme_void()
}

# Facets cannot differ in their labels and kinds of axis, so each panel is a plot of its own on a blank one.
ggplot_panels <- function(chart, ..., main = chart$main) {
  # Laying out a plot measures its text, which would otherwise open a window or a file.
  before <- grDevices::dev.cur()
  grDevices::pdf(NULL)
  on.exit({
    grDevices::dev.off()
    if (before > 1) grDevices::dev.set(before)
  })
  place <- function(panel, k) {
    column <- (k - 1) %% chart$columns
    row <- (k - 1) %/% chart$columns
    plot <- ggplot_chart(panel, ...) + ggplot2::theme(legend.position = "bottom", legend.direction = "vertical")
    ggplot2::annotation_custom(ggplot2::ggplotGrob(plot), column, column + 1, -row - 1, -row)
  }
  rows <- ceiling(length(chart$panels) / chart$columns)
  ggplot2::ggplot(data.frame(x = c(0, chart$columns), y = c(-rows, 0)), columns_aes(x = "x", y = "y")) +
    unname(Map(place, chart$panels, seq_along(chart$panels))) +
    ggplot2::coord_cartesian(xlim = c(0, chart$columns), ylim = c(-rows, 0), expand = FALSE) +
    ggplot2::labs(title = main) +
    ggplot2::theme_void()
}

# aes() from the names of columns.
columns_aes <- function(...) do.call(ggplot2::aes, lapply(list(...), as.name))

ggplot_layer <- function(layer) {
  if (layer$type == "tile") {
    return(ggplot_tiles(layer))
  }
  data <- data.frame(x = layer$x, y = layer$y, group = cumsum(is.na(layer$x)))
  data$text <- layer[["text"]]
  data <- data[!is.na(data$x), ]
  if (nrow(data) == 0) {
    return(NULL)
  }
  at <- columns_aes(x = "x", y = "y", group = "group")
  stroke <- list(at, data, colour = layer$colour, linetype = layer$lty, linewidth = 0.35 * layer$lwd, na.rm = TRUE)
  switch(layer$type,
    line = do.call(ggplot2::geom_path, stroke),
    step = do.call(ggplot2::geom_step, stroke),
    point = ggplot2::geom_point(
      at, data,
      colour = layer$colour, shape = layer$pch, size = 1.5 * (layer[["size"]] %||% 1), na.rm = TRUE
    ),
    polygon = ggplot2::geom_polygon(at, data, fill = layer$colour),
    text = ggplot2::geom_text(
      columns_aes(x = "x", y = "y", label = "text"), data,
      colour = layer$colour, size = 3, hjust = layer$across
    )
  )
}

ggplot_tiles <- function(layer) {
  i <- as.vector(row(layer$z))
  j <- as.vector(col(layer$z))
  data <- data.frame(x0 = layer$x[i], x1 = layer$x[i + 1], y0 = layer$y[j], y1 = layer$y[j + 1], z = c(layer$z))
  list(
    ggplot2::geom_rect(columns_aes(xmin = "x0", xmax = "x1", ymin = "y0", ymax = "y1", fill = "z"), data),
    ggplot2::scale_fill_gradientn(
      name = layer$title, colours = layer$colours, limits = layer$limits, breaks = layer$ticks, labels = layer$labels,
      na.value = NA
    )
  )
}

# One legend for layers of all types, carried by a line and a point layer that draw nothing.
ggplot_legend <- function(keys, title) {
  if (length(keys) == 0) {
    return(NULL)
  }
  get <- function(name) unlist(lapply(keys, `[[`, name))
  type <- get("type")
  data <- data.frame(x = NA_real_, y = NA_real_, key = factor(get("label"), get("label")))
  at <- columns_aes(x = "x", y = "y", colour = "key")
  looks <- list(
    linetype = ifelse(type %in% c("line", "step"), get("lty"), 0), size = ifelse(type == "polygon", 5, 1.5),
    shape = ifelse(type == "polygon", 15, ifelse(type == "point", get("pch"), NA))
  )
  list(
    ggplot2::geom_point(at, data, na.rm = TRUE),
    ggplot2::geom_segment(columns_aes(x = "x", y = "y", xend = "x", yend = "y", colour = "key"), data, na.rm = TRUE),
    ggplot2::scale_colour_manual(
      name = title, values = unname(get("colour")), guide = ggplot2::guide_legend(override.aes = looks)
    )
  )
}
