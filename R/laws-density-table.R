# A density in the form from which the core draws places: a number, or `values` on a grid over the window and
# a margin. With `axes`, a matrix of directions, the values have a layer for each.

tabulate_density <- function(density, window, margin, axes = NULL) {
  trend <- density$trend
  dim <- window_dim(window)
  if (trend$kind == "values") {
    abort(
      "`", trend$name, "` has values at the data's points only, so no other pattern can be drawn from it or weighed ",
      "by it. Give an im, a function or a fitted model."
    )
  }
  switch(trend$kind,
    constant = trend$level,
    kernel = trend$table,
    image = image_table(trend$field, window, trend$name),
    linear = ,
    loglinear = node_table(function(at) bounded_trend(trend, at, window), window, margin, c(64, 24)[dim - 1]),
    # Covariates need not be known outside the window.
    formula = ,
    model = node_table(function(at) trend_within(trend, at, window), window, 0, c(256, 64)[dim - 1]),
    "function" = function_table(trend, window, margin, axes)
  )
}

# A steep trend is not followed far above anything that the window shows.
bounded_trend <- function(trend, at, window) {
  values <- pmax(trend_at(trend, at), 0)
  pmin(values, 8 * max(values[in_window(at, window)], trend_at(trend, rbind(trend$centre))))
}

trend_within <- function(trend, at, window) {
  inside <- in_window(at, window)
  replace(rep(NA_real_, nrow(at)), inside, trend_at(trend, at[inside, , drop = FALSE]))
}

function_table <- function(trend, window, margin, axes) {
  layer <- function(at, axis) {
    tangent <- if (!is.null(axis)) matrix(axis, nrow(at), ncol(at), byrow = TRUE)
    withCallingHandlers(suppressWarnings(trend_at(trend, at, tangent)), error = function(failure) {
      if (!inherits(failure, "fibrestat_error") && !ends_the_call(failure)) {
        cause <- conditionMessage(failure)
        abort("`", trend$name, "` failed on ", ncol(at), " vectors of coordinates: ", cause, parent = failure)
      }
    })
  }
  layers <- function(at) {
    if (is.null(axes)) layer(at, NULL) else vapply(asplit(axes, 1), layer, numeric(nrow(at)), at = at)
  }
  if (NROW(axes) > 1) {
    # A function may take a tangent and ignore it.
    probes <- layers(core(rs_table_nodes(core_window(window), 0, 8))$nodes)
    if (isTRUE(all(probes == probes[, 1], na.rm = TRUE))) axes <- axes[1, , drop = FALSE]
  }
  steps <- if (NROW(axes) > 1) c(64, 16) else c(256, 64)
  node_table(layers, window, margin, steps[window_dim(window) - 1], trend$name)
}

# `f` gives a vector of values at the rows of a matrix, or a matrix with a column for each layer.
node_table <- function(f, window, margin, steps, name = "density") {
  frame <- core_window(window)
  layout <- core(rs_table_nodes(frame, margin, steps))
  grid <- layout$grid
  mend <- function(values) {
    mended <- core(rs_mend_table(grid, as.double(values), frame))
    if (length(mended$fault) > 0) {
      abort(
        "`", name, "` must be finite and not negative in the window, but is ", short(values[mended$fault]), " at (",
        toString(short(layout$nodes[mended$fault, ], 7)), ")."
      )
    }
    mended$values
  }
  values <- c(apply(as.matrix(f(layout$nodes)), 2, mend))
  c(grid, list(values = values, smooth = TRUE))
}

image_table <- function(image, window, name) {
  ranges <- window_ranges(window)
  covered <- window_ranges(image) + c(-1, 1) * rep(c(image$xstep, image$ystep), each = 2)
  if (ncol(ranges) == 3 || any(ranges[1, ] < covered[1, ] | ranges[2, ] > covered[2, ])) {
    abort("The image given as `", name, "` does not cover the window, which is the ", describe_window(window), ".")
  }
  values <- t(image$v)
  if (!is.numeric(values) || all(is.na(values)) || any(values < 0 | is.infinite(values), na.rm = TRUE)) {
    abort("The image given as `", name, "` must hold finite numbers that are not negative.")
  }
  grid <- list(first = c(image$xcol[1], image$yrow[1]), step = c(image$xstep, image$ystep), counts = dim(values))
  c(grid, list(values = core(rs_mend_table(grid, as.double(values), core_window(window)))$values, smooth = FALSE))
}
