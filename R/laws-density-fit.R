#' Fit the density of fibres by place and direction
#'
#' The density is \eqn{\rho(x)\,\eta(s)}: a trend, in length per unit area or volume, times a law of
#' directions, which is 1 everywhere if they are uniform. [Kfibre()] divides by it, so that a gradient
#' across the specimen or a preferred direction is not taken for clustering or local alignment.
#'
#' **Trends.** The fit matches the visible length and its first moments, with exact integrals. The
#' `"linear"` trend is the paper's, but can reach zero in the window, and the default `"loglinear"`
#' cannot. A formula is log-linear in its terms, which may hold `x`, `y`, `z`, images (`im`), functions
#' of the coordinates, and an `offset()`. It is integrated on a grid of \eqn{256^2} or \eqn{48^3} points.
#' Keep the trend simple: a flexible one absorbs the clustering that you are looking for.
#'
#' **Directions.** The histogram's cells lie in rings about `axis`, and get finer as the fibres get more.
#' It is zero where no fibre points. A cell that holds any length counts for at least a quarter of the
#' mean of such cells, because rare directions would otherwise get wild weights.
#'
#' @param X A pattern of fibres, or anything that [as_fibres()] takes; or grains, from [as_grains()].
#' @param trend `"loglinear"`, `"linear"`, `"constant"`, or a formula such as `~ x + I(x^2) + depth`.
#' @param direction `"histogram"` or `"uniform"`.
#' @param axis The histogram's axis, as a vector. By default the main direction of the fibres.
#' @param covariates A named list of images or functions for a formula. Names that it lacks are looked
#'   up where the formula was written.
#' @param ... Passed to the method.
#' @return A `fibre_density`, with the methods in [predict.fibre_density()]. [segment_model()] simulates from it.
#' @references Svane, Stephensen and Waagepetersen (2021). A K-function for inhomogeneous random measures
#'   with geometric features. Section 5.2.
#' @examples
#' fit <- fit_density(copper$Lines)
#' fit
#' coef(fit_density(copper$Lines, trend = ~ poly(y, 2), direction = "uniform"))
#' @export
fit_density <- function(X, ...) UseMethod("fit_density")

#' @rdname fit_density
#' @export
fit_density.default <- function(X, trend = "loglinear", direction = "histogram", axis = NULL, covariates = NULL, ...) {
  check_dots(..., ignore = NULL)
  X <- check_fibres(X)
  trend <- check_trend(trend)
  form <- list(
    trend = if (is.character(trend)) trend else "constant",
    direction = check_choice(direction, c("histogram", "uniform")),
    axis = check_axis(axis, ncol(X$vertices)), oriented = X$oriented
  )
  fit <- core(rs_fit_density(X, core_window(X$window), form, new_job("Fitting the density")))
  if (!fit$positive) {
    warn('The linear trend is not positive on all fibres, so Kfibre() cannot use it. Use trend = "loglinear".')
  }
  if (!is.character(trend)) {
    spacing <- max(window_diameter(X$window) / 1000, fit$trend$level * window_volume(X$window) / 1e6)
    samples <- core(rs_sample(X, core_window(X$window), spacing, new_job("Sampling")))
    fit$trend <- fit_trend(samples$position, samples$length, X$window, trend, covariates)
    form$trend <- trend
  }
  new_density(fit$trend, fit$histogram, form, X$window)
}

check_axis <- function(axis, dim) {
  if (!is.null(axis) && (!is.numeric(axis) || length(axis) != dim || !all(is.finite(axis)) || all(axis == 0))) {
    abort("`axis` must be a direction: ", dim, " finite numbers that are not all zero.")
  }
  if (!is.null(axis)) as.double(axis)
}
