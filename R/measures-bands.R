# Bands of distance from something, and the sums over the fibres in each.

# A gauge says what the distance is measured from: its `kind` is "axis", "place", "curves", "outside" or "wall".
new_gauge <- function(kind, from) list(kind = kind, from = from)

gauge_readings <- function(gauge, places) core(rs_gauge_readings(gauge, places, new_job("Distances")))

band_volumes <- function(window, gauge, breaks) {
  core(rs_band_volumes(core_window(window), gauge, breaks, new_job("Measuring the bands")))
}

# One band that holds all of a window.
whole_band <- function(window) {
  list(gauge = new_gauge("axis", 1), breaks = window_ranges(window)[, 1] + c(-1, 1) * window_diameter(window))
}

# A matrix with a row for each band and class, the bands running fastest. Its columns are the number of `fibres`, their
# `length`, their true `ends`, the integral of their `angle`, the `crossings` of the upper limit, and the integrals
# `x`, `y` and `z` of the place and `a11` and so on of the tensor. Then come the integrals of the values in `along`, and
# the sums over the true ends of those in `at_ends`. Without a `tolerance`, all ends are true.
band_sums <- function(X, gauge, breaks, along = list(), at_ends = list(), tolerance = NULL, classes = NULL,
                      angles = FALSE) {
  task <- list(
    gauge = gauge, breaks = breaks, along = lapply(along, as.double), at_ends = lapply(at_ends, as.double),
    tolerance = tolerance, classes = classes, angles = angles
  )
  found <- core(rs_tally(X, core_window(X$window), task, new_job("Summing")))
  axes <- seq_len(ncol(X$vertices))
  colnames(found$sums) <- c(
    found$names, paste0("a", axes, rep(axes, each = length(axes))), names(along), names(at_ends)
  )
  found$sums
}

# A ratio that is NA where there is nothing to divide by.
ratio_of <- function(above, below) ifelse(below > 0, above / below, NA_real_)

# The limits of some bands, from those or from their number. `span` is used only for a number.
band_limits <- function(breaks, span) {
  if (length(breaks) != 1) {
    return(check_increasing(breaks, "breaks", min = -Inf))
  }
  seq(span[1], span[2], length.out = check_count(breaks, "breaks", max = 1e4) + 1)
}

# The `gauge` and the `breaks` of layers along an axis, or from the wall.
window_layers_by <- function(window, by, breaks) {
  ranges <- window_ranges(window)
  if (by == "wall") {
    gauge <- new_gauge("wall", core_window(window))
    return(list(gauge = gauge, breaks = band_limits(breaks, c(0, greatest_depth(window, gauge)))))
  }
  if (!by %in% colnames(ranges)) abort("`by` is \"z\", but the pattern is planar. Use \"x\", \"y\" or \"wall\".")
  list(gauge = new_gauge("axis", match(by, colnames(ranges))), breaks = band_limits(breaks, ranges[, by]))
}

# No less than the distance from any place in the window to its boundary.
greatest_depth <- function(window, gauge) {
  grid <- map_grid(window)
  deepest <- max(0, gauge_readings(gauge, grid$centres[grid$inside, , drop = FALSE]))
  min(deepest + sqrt(sum(grid$step^2)) / 2, diff(window_ranges(window)) / 2)
}
