# Windows in a plot.

# A function that maps rows x, y, z to the screen.
projection <- function(view) {
  if (!is.numeric(view) || length(view) != 2 || !all(is.finite(view))) {
    abort("`view` must be two angles in radians: the azimuth and the elevation.")
  }
  right <- c(-sin(view[1]), cos(view[1]), 0)
  up <- c(-sin(view[2]) * cos(view[1]), -sin(view[2]) * sin(view[1]), cos(view[2]))
  function(points) points %*% cbind(right, up)
}

# The outline of a window. In 3D also the names and ranges of three edges of its frame, which is faint unless it is
# the window itself.
window_layers <- function(window, project = identity) {
  wires <- window_wires(window)
  outline <- segment_layer(project(wires$from), project(wires$to), colour = "grey25", lwd = 1)
  if (window_dim(window) == 2) {
    return(list(outline))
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
  labels <- text_layer(at[, 1], at[, 2], paste(text, unit_text(unitname(window)), sep = "\n"))
  if (window_shape(window) == "box") {
    return(list(outline, labels))
  }
  if (nrow(wires$from) > 400) outline[c("colour", "lwd")] <- list("grey60", 0.5)
  list(segment_layer(corners[from, ], corners[to, ], colour = "grey85", lwd = 1), outline, labels)
}

#' @export
chart.solid_window <- function(x, view = c(-1.1, 0.4), ...) {
  title <- paste0(sub("_window", "", sub("^(.)", "\\U\\1", class(x)[1], perl = TRUE)), " of volume ")
  title <- paste0(title, in_units(window_volume(x), unitname(x), 3))
  new_chart(window_layers(x, projection(view)), "", "", title, equal = TRUE, axes = FALSE)
}
