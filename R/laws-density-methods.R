#' Use a fitted density
#'
#' `coef()` gives the trend's intercept and slopes in the data's coordinates, on the logarithmic scale
#' unless the trend is linear or constant; of a kernel trend, the bandwidth. `predict()` evaluates the density.
#' `plot()` maps the trend (in 3D, on a plane through the middle of the window) or draws the law of directions. Of a
#' local law it maps the main direction.
#'
#' @param object,x A result of [fit_density()].
#' @param newdata Places: a matrix or data frame with the columns `x`, `y` and perhaps `z`, a `ppp` or a `pp3`.
#' @param tangent A matrix with a direction for each place, or one direction for all. Without it the
#'   trend alone is returned.
#' @param type `"trend"` or `"directions"`.
#' @param across In 3D, the axis at right angles to the plane that is mapped: `"z"`, `"y"` or `"x"`.
#' @param row.names,optional As in [as.data.frame()].
#' @param ... For `plot()`: `main`, `xlab`, `ylab`, `xlim`, `ylim`, or arguments of [graphics::plot.default()].
#' @return `predict()` returns a value for each place; without `newdata`, an image of a planar trend.
#'   `as.data.frame()` returns the coefficients as the columns `term` and `estimate`.
#' @examples
#' fit <- fit_density(copper$Lines)
#' coef(fit)
#' predict(fit, data.frame(x = 30, y = c(10, 150)), tangent = c(1, 0))
#' plot(fit)
#' plot(fit, type = "directions")
#' @export
predict.fibre_density <- function(object, newdata = NULL, tangent = NULL, ...) {
  check_version(object)
  check_dots(..., ignore = NULL)
  dim <- window_dim(object$window)
  if (is.null(newdata)) {
    if (dim == 3) abort("`newdata` is needed in 3D: give a data frame with the columns x, y and z.")
    image <- spatstat.geom::as.im(1, object$window)
    image[] <- stats::predict(object, spatstat.geom::rasterxy.im(image, drop = TRUE), tangent)
    return(image)
  }
  positions <- check_places(newdata, "newdata", dim)
  if (is.null(tangent)) {
    return(density_at(object, positions))
  }
  tangent <- check_places(tangent, "tangent", dim)
  if (!nrow(tangent) %in% c(1, nrow(positions)) || any(rowSums(tangent^2) == 0)) {
    abort("`tangent` must have one row, or a row for each place, and no row of zeros.")
  }
  density_at(object, positions, tangent / sqrt(rowSums(tangent^2)))
}

#' @rdname predict.fibre_density
#' @export
coef.fibre_density <- function(object, ...) {
  check_dots(..., ignore = NULL)
  trend_coefficients(check_version(object)$trend)
}

#' @rdname predict.fibre_density
#' @export
as.data.frame.fibre_density <- function(x, row.names = NULL, optional = FALSE, ...) {
  finish_table(data.frame(term = names(stats::coef(x)), estimate = unname(stats::coef(x))), row.names, ...)
}

#' @export
print.fibre_density <- function(x, ...) {
  warn_of_dots(...)
  cat("Density of fibres: ", describe_density(x), "\n", sep = "")
  if (x$trend$kind == "kernel") {
    values <- trend_at(x$trend, core(rs_interior_nodes(core_window(x$window)))$position)
    cat(density_label(x), ": ", paste(short(range(values), 3), collapse = " to "), "\n", sep = "")
  } else {
    print(signif(stats::coef(x), 5))
  }
  values <- x$histogram$values
  if (!is.null(values)) {
    cat(
      "Histogram about the axis (", toString(round(x$histogram$frame[1, ], 3)), "): ", length(values), " cells, ",
      sum(values == 0), " of them empty; up to ", short(max(values), 3), " times the uniform density\n",
      sep = ""
    )
  }
  invisible(x)
}

#' @rdname predict.fibre_density
#' @export
plot.fibre_density <- function(x, type = c("trend", "directions"), ..., across = "z") {
  draw_chart(chart(x, type, across), ...)
  invisible(x)
}

#' @rdname fibrestat-autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.fibre_density <- function(object, ...) autoplot_chart(object, ...)

#' @export
chart.fibre_density <- function(x, type = c("trend", "directions"), across = "z", ...) {
  check_version(x)
  dim <- window_dim(x$window)
  axis <- match(check_choice(across, c("z", if (dim == 3) c("y", "x"))), c("x", "y", "z"))
  if (check_choice(type, c("trend", "directions")) == "trend") {
    return(trend_chart(x$trend, x$window, density_label(x), axis))
  }
  if (!is.null(x[["local"]])) {
    return(local_directions_chart(x, axis))
  }
  label <- "Density over uniform"
  widest <- if (x$form$oriented) pi else pi / 2
  if (dim == 2) {
    angle <- seq(0, 2 * widest, length.out = 1441)
    values <- core(rs_histogram_at(x$histogram, cbind(cos(angle), sin(angle))))
    layers <- list(
      chart_layer("step", angle, values, "Fitted", chart_colours(1)), reference_layer(range(angle), 1, "Uniform")
    )
    ylim <- c(0, 1.1 * max(values))
    return(new_chart(layers, "Angle from the x axis (radians)", label, "Law of directions", ylim = ylim))
  }
  frame <- x$histogram$frame %||% diag(3)
  around <- seq(-pi, pi, length.out = 181)
  polar <- seq(0, widest, length.out = 121)
  at <- expand.grid(around = around[-1] - pi / 180, polar = polar[-1] - widest / 240)
  tangents <- cbind(cos(at$polar), sin(at$polar) * cos(at$around), sin(at$polar) * sin(at$around)) %*% frame
  values <- matrix(core(rs_histogram_at(x$histogram, tangents)), 180)
  new_chart(
    list(tile_layer(around, polar, values, label, limits = c(0, max(values)))), "Angle around the axis (radians)",
    "Angle from the axis (radians)", paste0("Law of directions about the axis (", toString(round(frame[1, ], 2)), ")")
  )
}

density_label <- function(density) {
  dim <- window_dim(density$window)
  with_unit(if (dim == 2) "Length per area" else "Length per volume", unitname(density$window), 1 - dim)
}

#' @export
unitname.fibre_density <- function(x) unitname(x$window)
