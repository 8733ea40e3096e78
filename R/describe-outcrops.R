# Maps of a window that consists of small outcrops far apart.

is_scattered <- function(window) {
  window_shape(window) == "polygon" && length(window$bdry) > 1 &&
    32 * window_volume(window) < prod(diff(window_ranges(window)))
}

# The window as several, whose frames are more than `gap` apart.
outcrops <- function(window, gap = 0) {
  if (!is_scattered(window)) {
    return(list(window))
  }
  boxes <- t(vapply(window$bdry, function(ring) c(range(ring$x), range(ring$y)), numeric(4)))
  part <- seq_len(nrow(boxes))
  for (k in seq_len(nrow(boxes))) {
    near <- pmax(boxes[, 1] - boxes[k, 2], boxes[k, 1] - boxes[, 2], boxes[, 3] - boxes[k, 4], boxes[k, 3] - boxes[, 4])
    part[part %in% part[near <= gap]] <- part[k]
  }
  lapply(
    unname(split(window$bdry, part)), function(rings) spatstat.geom::owin(poly = rings, check = FALSE, fix = FALSE)
  )
}

# The values of `smooth(window, at)`, each from the outcrop in whose frame it lies. No one grid could resolve them all.
smooth_by_outcrop <- function(window, at, sigma, smooth) {
  parts <- outcrops(window, 5 * max(sigma))
  if (length(parts) == 1) {
    return(smooth(window, at))
  }
  values <- rep(NA_real_, nrow(at))
  for (part in parts) {
    own <- which(at[, 1] >= part$xrange[1] & at[, 1] <= part$xrange[2])
    own <- own[in_window(at[own, , drop = FALSE], part)]
    if (length(own) > 0) values[own] <- smooth(part, at[own, , drop = FALSE])
  }
  values
}

# The grid of a density map. By default it is finer where the outcrops are small, and one that is smaller than a pixel
# is read at a place of its own.
outcrop_grid <- function(window, ...) {
  if (!is_scattered(window)) {
    return(map_grid(window, ...))
  }
  step <- max(sqrt(window_volume(window)) / 64, sqrt(prod(diff(window_ranges(window)))) / 1024)
  grid <- if (...length() == 0) map_grid(window, eps = step) else map_grid(window, ...)
  inside <- grid$centres[grid$inside, , drop = FALSE]
  for (part in Filter(function(part) !any(in_window(inside, part)), outcrops(window))) {
    middle <- unlist(spatstat.geom::incircle(part)[c("x", "y")])
    cell <- unlist(Map(findInterval, middle, grid$breaks, all.inside = TRUE))
    pixel <- cell[1] + grid$size[1] * (cell[2] - 1)
    grid$centres[pixel, ] <- middle
    grid$inside[pixel] <- TRUE
  }
  grid
}
