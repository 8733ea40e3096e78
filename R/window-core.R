# Windows as the core takes them.

# What the binding's window_from() takes.
core_window <- function(window) {
  ranges <- window_ranges(window)
  own <- switch(window_shape(window),
    box = ,
    rectangle = list(shape = "box"),
    polygon = ,
    mask = list(shape = "polygon", edges = window_edges(window)),
    c(list(shape = window$shape), core_solid(solid_parts(window)))
  )
  c(own, list(lo = as.double(ranges[1, ]), hi = as.double(ranges[2, ])))
}

in_window <- function(points, window) core(rs_in_window(points, core_window(window), new_job("Testing points")))

# The boundary of an owin as rows x0, y0, x1, y1, with the inside on the left of each.
window_edges <- function(window) {
  if (window$type == "mask") {
    return(mask_edges(window))
  }
  ring <- function(b) cbind(b$x, b$y, c(b$x[-1], b$x[1]), c(b$y[-1], b$y[1])) + 0
  do.call(rbind, c(list(matrix(0, 0, 4)), lapply(spatstat.geom::as.polygonal(window)$bdry, ring)))
}

# The exact outline of a mask's pixels.
mask_edges <- function(mask) {
  x <- mask$xcol[1] + (seq_len(ncol(mask$m) + 1) - 1.5) * mask$xstep
  y <- mask$yrow[1] + (seq_len(nrow(mask$m) + 1) - 1.5) * mask$ystep
  padded <- rbind(0L, cbind(0L, mask$m, 0L), 0L)
  # Runs of equal steps down the columns of `change`, as (line, from, to), directed by the sign.
  runs <- function(change) {
    run <- rle(as.vector(change))
    last <- cumsum(run$lengths)[run$values != 0] - 1
    to <- last %% nrow(change) + 1
    from <- to - run$lengths[run$values != 0]
    forwards <- run$values[run$values != 0] > 0
    list(line = last %/% nrow(change) + 1, from = ifelse(forwards, from, to), to = ifelse(forwards, to, from))
  }
  across <- runs(t(diff(padded)))
  along <- runs(-t(diff(t(padded))))
  rbind(
    cbind(x[across$from], y[across$line], x[across$to], y[across$line]),
    cbind(x[along$line], y[along$from], x[along$line], y[along$to])
  )
}

# spatstat wants open rings, anticlockwise around the inside and clockwise around a hole.
owin_ring <- function(ring, hole) {
  x <- ring[, 1] - ring[1, 1]
  y <- ring[, 2] - ring[1, 2]
  n <- nrow(ring)
  anticlockwise <- sum(x[-n] * y[-1] - x[-1] * y[-n]) > 0
  rows <- if (anticlockwise != hole) seq_len(n - 1) else n:2
  list(x = ring[rows, 1], y = ring[rows, 2])
}
