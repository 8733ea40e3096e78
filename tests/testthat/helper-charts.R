# The layer of a chart that has a label in the legend, or whose label starts so.
layer_of <- function(chart, label) {
  found <- Filter(function(layer) isTRUE(startsWith(layer[["label"]] %||% "", label)), chart$layers)
  if (length(found) == 0) stop("The chart has no layer labelled ", label)
  found[[1]]
}

layers_of_type <- function(chart, type) Filter(function(layer) layer$type == type, chart$layers)

# The colour in which a heat map shows each of its cells.
cell_colours <- function(tiles) {
  steps <- seq(tiles$limits[1], tiles$limits[2], length.out = length(tiles$colours) + 1)
  array(tiles$colours[findInterval(tiles$z, steps, all.inside = TRUE)], dim(tiles$z))
}

# Positive for a red, negative for a blue.
redness <- function(colours) c(c(1, 0, -1) %*% grDevices::col2rgb(colours))

# The length of a line that NA breaks into strokes.
stroke_length <- function(layer) sum(sqrt(diff(layer$x)^2 + diff(layer$y)^2), na.rm = TRUE)

# The arguments of each call that base graphics makes to one of its primitives, such as "C_plotXY".
drawn_by <- function(primitive, expr) {
  withr::local_pdf(NULL)
  grDevices::dev.control("enable")
  force(expr)
  calls <- lapply(grDevices::recordPlot()[[1]], function(entry) as.list(entry[[2]]))
  lapply(Filter(function(call) identical(call[[1]]$name, primitive), calls), `[`, -1)
}
