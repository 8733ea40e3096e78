# What a density that was fitted to the same fibres takes off their K.
#
# The fit follows the pattern's chance unevenness, so pairs are divided by too much just where they are many. To first
# order the level costs the sum of the squares of the fibres' shares of the length, and each slope costs the same with
# the fibres' leverages in it. One specimen's noise hides that, but a pool of small ones would show false repulsion.

# With more fibres the loss is under a thousandth.
most_for_shortfall <- 5000

# For each of the mean distances `apart` of a pair, the share of the null value that is lost; or NULL.
fitted_shortfall <- function(X, density, apart) {
  trend <- density$form$trend
  if (is.null(trend) || identical(trend, "kernel") || length(X$id) > most_for_shortfall) {
    return(NULL)
  }
  dim <- ncol(X$vertices)
  volume <- window_volume(X$window)
  spacing <- sum(fibre_lengths(X)) / (3 * length(X$id))
  samples <- core(rs_sample(X, core_window(X$window), spacing, new_job("Sampling")))
  shares <- samples$length / sum(samples$length)
  units <- group_numbers(X[["group"]] %||% seq_along(X$id))[samples$fibre]
  # Scaling K by the pattern's own directions has made up for the level.
  level <- if (identical(density$form$direction, "histogram")) 0 else sum(rowsum(shares, units)^2)
  slopes <- if (is.character(trend)) dim * (trend != "constant") else length(stats::coef(density)) - 1
  centred <- sweep(samples$position, 2, colSums(samples$position * shares))
  decomposed <- qr(centred * sqrt(shares))
  leverages <- rowsum(qr.Q(decomposed)[, seq_len(decomposed$rank), drop = FALSE] * sqrt(shares), units)
  # A slope costs less for pairs that are far apart, of which it raises one and lowers the other.
  sides <- c(volume^(1 / dim), diff(window_ranges(X$window)))
  side <- if (prod(sides[-1]) > 4 * volume) sides[1] else sides[1] * dim / sum(prod(sides[-1])^(1 / dim) / sides[-1])
  near <- 2 * pmax(1 - apart * (if (dim == 2) 2 / pi else 1 / 2) / side, 0)^2 - 1
  level + sum(leverages^2) * slopes / dim * near
}

# The summary with what its fitted density took off put back.
without_shortfall <- function(x) {
  if (inherits(x, "fvgrid") && !is.null(x[["shortfall"]])) {
    x$est <- x$est + x$shortfall * x$theo * (x$est > 0)
    x$shortfall <- NULL
  }
  x
}
