#' Wong and Stoyan's F function, which turns a pole's order into a place
#'
#' \eqn{F(s)} is Ripley's \eqn{K(r_f)} with each pair counted as its distance to the power \eqn{s}. If the
#' pair correlation has a *pole* of order \eqn{\gamma}, growing like \eqn{r^{-\gamma}} towards zero,
#' the mean of \eqn{F} is infinite for
#' \eqn{s \le \gamma - d} in \eqn{d} dimensions. So a curve that shoots up beside the Poisson one, at
#' \eqn{s = -d}, means no pole; one that shoots up further to the right means a pole of about that order.
#'
#' The estimate itself is always finite, and where it seems to shoot up depends on the scale. Wong and
#' Stoyan shrink the window to the unit square and show \eqn{F} from 0 to 25, and so does `plot()`.
#' Multiplying all lengths by \eqn{\alpha} multiplies \eqn{F} by \eqn{\alpha^{s + d}}. The picture is a
#' rough guide that leans on the few closest pairs: [pole_order()] gives a number, and [pole_test()] a test.
#'
#' @inheritParams Kpoints
#' @param s Increasing powers, from -10 to 10. By default from \eqn{-d - 1/2} to 0.
#' @param rf The largest distance of a pair, in the data's unit. By default that of the 100th closest pair.
#'   Give it when you make an envelope, so that all curves share it.
#' @param rescale `TRUE` for the function of the pattern scaled to a window of unit area or volume, `FALSE`
#'   for the data's own unit, or the factor \eqn{\alpha}.
#' @param r Another name for `s`, by which [spatstat.explore::envelope()] passes it.
#' @param ... For `plot()`: `main`, `xlab`, `ylab`, `xlim`, `ylim`, `log`, or arguments of
#'   [graphics::plot.default()].
#' @return An `fv` with the columns `s`, `theo` and `trans`. `theo` is infinite for \eqn{s \le -d}.
#'   Duplicated points are an error.
#' @references Wong and Stoyan, *Poles of pair correlation functions: when they are real?*, section 3.2.
#' @examples
#' plot(Fpole(longleaf))
#'
#' # Simulated pairs of points, with a pole of order 1
#' model <- pair_cluster_model(0.5, length_law("exp", rate = 7))
#' plot(Fpole(simulate(model, seed = 1, window = square(20))[[1]]))
#' @export
Fpole <- function(X, s = NULL, rf = NULL, rescale = FALSE, lambda = NULL, correction = c("translate", "none"), ...,
                  r = NULL, density = NULL) {
  check_dots(..., ignore = c("zerocor", "rmax", "nrval"))
  pattern <- paired_points(X)
  dim <- pattern$dim
  s <- check_increasing(either(s = s, r = r) %||% seq(-dim - 0.5, 0, length.out = 513), "s", -10, 10)
  correction <- check_correction(correction)
  unit_factor <- window_volume(pattern$window)^(-1 / dim)
  factor <- scale_factor(rescale, unit_factor)
  rf <- check_positive(rf %||% close_pairs(list(pattern), NULL, "rf")$reach, "rf")
  sums <- point_summary(pattern, "F", s, rf, reciprocal_intensity(lambda, density, X, pattern, FALSE), correction)
  if (sums$coincident$count > 0) refuse_duplicates(sums$coincident, pattern, "X")
  one_warning({
    warn_of_grid(list(pattern), rf, "rf", "Fpole")
    if (all(sums$values == 0)) warn("Too few close pairs: none lies within `rf` = ", short(rf), ". Use a larger `rf`.")
  })
  theo <- ifelse(s > -dim, dim * ball_volume(1, dim) * (factor * rf)^(s + dim) / (s + dim), Inf)
  estimate <- paste0("estimate of %s at rf = ", short(rf), if (factor != 1) paste(", lengths times", short(factor)))
  result <- new_fv(
    s, sums$values * factor^(s + dim), theo, "F", NULL,
    arg = "s", correction = correction, estimate = estimate, argument = "power of the distance"
  )
  pole <- list(dim = dim, rf = rf, unit = unitname(X), factor = factor, unit_factor = unit_factor)
  pole <- structure(c(pole, version = format_version), class = "Fpole_scales")
  structure(result, class = c("Fpole", class(result)), pole = pole, version = format_version)
}

scale_factor <- function(rescale, unit_factor) {
  if (is.numeric(rescale)) check_positive(rescale) else if (check_flag(rescale)) unit_factor else 1
}

#' @rdname Fpole
#' @param x A result of `Fpole()`.
#' @export
plot.Fpole <- function(x, ..., rescale = TRUE) {
  # spatstat's operations on an fv may keep its class and drop the rest, and a formula is for its plot.
  if (is.null(attr(x, "pole")) || any(vapply(list(...), inherits, NA, "formula"))) {
    return(spatstat.explore::plot.fv(x, ...))
  }
  draw_chart(chart(x, rescale = rescale), ...)
  invisible(x)
}

#' @rdname fibrestat-autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.Fpole <- function(object, ...) autoplot_chart(object, ...)

#' @export
chart.Fpole <- function(x, ..., rescale = TRUE) {
  pole <- check_version(attr(x, "pole"))
  factor <- scale_factor(rescale, pole$unit_factor)
  gain <- (factor / pole$factor)^(x$s + pole$dim)
  shown <- function(values) ifelse(is.finite(values), values * gain, NA)
  top <- if (isTRUE(rescale)) 25 else max(shown(x[[spatstat.explore::fvnames(x, ".y")]]), 0, na.rm = TRUE)
  type <- if (nrow(x) == 1) "point" else "line"
  layers <- list(
    chart_layer("line", rep(-pole$dim, 2), c(0, top), "No pole", "grey60", lty = 3, lwd = 1.5),
    chart_layer(type, x$s, shown(x$theo), "Poisson", "grey35", lty = 2, lwd = 1.5),
    chart_layer(type, x$s, shown(x[[spatstat.explore::fvnames(x, ".y")]]), "Data", chart_colours(1))
  )
  ylab <- paste0("F(s)", if (isTRUE(rescale)) " in a unit window" else if (factor != 1) ", rescaled")
  new_chart(layers, "Power s", ylab, paste("F function, rf =", in_units(pole$rf, pole$unit)), ylim = c(0, top))
}
