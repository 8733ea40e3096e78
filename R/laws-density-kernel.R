# Densities that are smoothed with a kernel.
#
# A trend of the kind "kernel" has a `bandwidth` and a `table` of values. For the pattern with its `fingerprint` it
# also has the factors `left_out`, which turn it into the density of the other fibres.
#
# A `local` law of directions has the `histogram` of all directions; on a grid of `nodes`, the `ratios` of the local
# law to that; and the `pair_shares` of neighbours within each angle.

# Makes the trend or the directions of a fit local, as its `form` asks.
with_kernel <- function(density, X, form) {
  local <- form$direction == "local"
  wishes <- list(
    kernel = identical(form$trend, "kernel"), bandwidth = form$bandwidth, histogram = if (local) density$histogram
  )
  fit <- core(rs_fit_kernel(X, core_window(X$window), wishes, new_job("Smoothing")))
  if (wishes$kernel) {
    density$trend <- list(
      kind = "kernel", bandwidth = fit$bandwidth,
      table = c(fit$trend$nodes, list(values = fit$trend$values, smooth = TRUE)),
      left_out = fit$trend$left_out, fingerprint = fingerprint(X)
    )
  }
  if (local) density[c("histogram", "local")] <- list(NULL, c(fit$local, list(histogram = density$histogram)))
  density$form <- utils::modifyList(form, list(bandwidth = fit$bandwidth))
  density
}

# Enough to know a pattern again, with its fibres in the same order.
fingerprint <- function(X) {
  offsets <- X$vertices[, 1] - X$vertices[1, 1]
  c(length(X$id), length(offsets), sum(offsets * seq_along(offsets)) / length(offsets)^2)
}

# The density as it weighs `X`: only the fibres that it was fitted to are left out of it. A tile, which is no whole
# pattern, is weighed as its pattern was.
for_pattern <- function(density, X) {
  known <- density$trend[["fingerprint"]]
  if (!is.null(known) && inherits(X, "fibres") && !isTRUE(all.equal(known, fingerprint(X), tolerance = 1e-10))) {
    density$trend$left_out <- NULL
  }
  density
}

describe_bandwidth <- function(bandwidth) paste(" of bandwidth", short(bandwidth, 3))

# A stroke along the main direction at each of a grid of places, as long as that direction is preferred.
local_directions_chart <- function(density, axis) {
  plane <- window_plane(density$window, 15, axis)
  at <- plane$at[plane$inside, , drop = FALSE]
  axes <- core(rs_local_axes(density$local, at))
  half <- 0.45 * min(vapply(plane$edges, function(edge) edge[2] - edge[1], 0)) * axes[, plane$shown, drop = FALSE]
  middle <- at[, plane$shown, drop = FALSE]
  stroke <- function(k) c(rbind(middle[, k] - half[, k], middle[, k] + half[, k], NA))
  layers <- list(chart_layer("line", stroke(1), stroke(2), colour = chart_colours(1)))
  chart <- plane_chart(plane, layers, "main directions (longer where more aligned)")
  utils::modifyList(chart, list(xlim = range(plane$edges[[1]]), ylim = range(plane$edges[[2]])))
}
