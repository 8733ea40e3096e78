#' Plot the fit of a pole
#'
#' `type = "fit"` shows Ripley's K on logarithmic axes, where a power law is a straight line. With no pole,
#' the points run parallel to the Poisson line, at any height. With a pole they are flatter, and move away
#' from that line towards the left. The lowest points stand for a few pairs each, and scatter widely.
#'
#' `type = "rk"` shows the order against the largest distance that is fitted. A real pole gives a plateau
#' that lasts to the left, where the band widens for lack of pairs. A hump that falls to 0 on the left comes
#' from clusters of about that size, with no pole.
#'
#' @param x A result of [pole_order()].
#' @param type `"fit"` or `"rk"`.
#' @param level The confidence level of the band, which holds at each `rk` separately.
#' @inheritParams plot.fvgrid
#' @return `x`, invisibly.
#' @examples
#' fit <- pole_order(longleaf)
#' plot(fit)
#' plot(fit, "rk")
#' @export
plot.pole_order <- function(x, type = c("fit", "rk"), level = 0.95, ...) {
  draw_chart(chart(x, type, level), ...)
  invisible(x)
}

#' @rdname fibrestat-autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.pole_order <- function(object, ...) autoplot_chart(object, ...)

#' @export
chart.pole_order <- function(x, type = c("fit", "rk"), level = 0.95, ...) {
  check_version(x)
  if (check_choice(type, c("fit", "rk")) == "fit") power_law_chart(x) else order_chart(x, level)
}

power_law_chart <- function(x) {
  colours <- chart_colours(2)
  fitted <- x$K$r <= x$rk * (1 + 1e-6)
  ends <- c(min(x$K$r, x$rk), x$rk)
  span <- range(x$K$r, x$rk)
  law <- x$C * ends^(x$dim - x$order)
  layers <- list(
    reference_layer(span, ball_volume(span, x$dim), "Poisson"),
    if (!all(fitted)) chart_layer("line", x$K$r[!fitted], x$K$K[!fitted], "Beyond rk", "grey65"),
    if (any(fitted)) chart_layer("point", x$K$r[fitted], x$K$K[fitted], "Data", colours[1]),
    chart_layer("line", ends, law, sprintf("Fit, order %.2f", x$order), colours[2])
  )
  limits <- range(x$K$K, law, min(ball_volume(x$rk, x$dim), x$K$K[1]))
  xlab <- with_unit("Distance r", x$unit)
  new_chart(layers, xlab, with_unit("K(r)", x$unit, x$dim), "K among the closest pairs", log = "xy", ylim = limits)
}

order_chart <- function(x, level) {
  colours <- chart_colours(2)
  fits <- as.data.frame(x, level = level)
  layers <- list(
    band_layer(fits$rk, fits$lower, fits$upper, paste0(as_percent(level), " interval")),
    reference_layer(range(fits$rk, x$rk), 0, "No pole"),
    chart_layer("line", fits$rk, fits$order, "Order", colours[1]),
    chart_layer("point", x$rk, x$order, "The fit's rk", colours[2])
  )
  xlab <- with_unit("Largest fitted distance rk", x$unit)
  new_chart(layers, xlab, "Order of the pole", "The order against rk", log = "x", ylim = c(0, x$dim))
}
