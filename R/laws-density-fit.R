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
#' **Smooth fits.** `trend = "kernel"` follows any smooth trend, such as a dense core: the length is smoothed with a
#' Gaussian kernel, over the kernel's mass in the window. When it weighs the fibres that it was fitted to, each fibre or
#' group is left out of its own density, since K would otherwise be too low. `direction = "local"` follows a flow or
#' a skin and core: there is a histogram at every place, from the fibres within the kernel. [Kfibre()] does not divide
#' by this law, as directions that are rare at some place would get wild weights. Its null value is instead
#' that of the angles between fibres up to 1.5 bandwidths apart.
#'
#' A smooth fit takes whatever is wider than its bandwidth for a trend. So read K only at distances below that.
#'
#' @param X A pattern of fibres, or anything that [as_fibres()] takes; or grains, from [as_grains()].
#' @param trend `"loglinear"`, `"linear"`, `"constant"`, `"kernel"`, or a formula such as `~ x + I(x^2) + depth`.
#' @param direction `"histogram"`, `"uniform"` or `"local"`.
#' @param axis The histogram's axis, as a vector. By default the main direction of the fibres.
#' @param covariates A named list of images or functions for a formula. Names that it lacks are looked
#'   up where the formula was written.
#' @param bandwidth The standard deviation of the kernel of a smooth fit. By default 0.13 of the side of a square
#'   window, or 0.2 of that of a cube, for 300 fibres; it falls slowly as they get more.
#' @param ... Passed to the method.
#' @return A `fibre_density`, with the methods in [predict.fibre_density()]. [segment_model()] simulates from it.
#' @references Svane, Stephensen and Waagepetersen (2021). A K-function for inhomogeneous random measures
#'   with geometric features. Section 5.2.
#' @examples
#' fit <- fit_density(copper$Lines)
#' fit
#' coef(fit_density(copper$Lines, trend = ~ poly(y, 2), direction = "uniform"))
#'
#' smooth <- fit_density(copper$Lines, trend = "kernel", direction = "local")
#' plot(smooth)
#' plot(smooth, type = "directions")
#' @export
fit_density <- function(X, ...) UseMethod("fit_density")

#' @rdname fit_density
#' @export
fit_density.default <- function(X, trend = "loglinear", direction = "histogram", axis = NULL, covariates = NULL, ...,
                                bandwidth = NULL) {
  check_dots(..., ignore = NULL)
  X <- check_fibres(X)
  form <- list(
    trend = check_trend(trend, c("loglinear", "linear", "constant", "kernel")),
    direction = check_choice(direction, c("histogram", "uniform", "local")),
    axis = check_axis(axis, ncol(X$vertices)), oriented = X$oriented
  )
  smooth <- identical(form$trend, "kernel") || form$direction == "local"
  if (!is.null(bandwidth)) {
    if (!smooth) abort('`bandwidth` is for trend = "kernel" or direction = "local". Choose one, or leave it out.')
    form$bandwidth <- check_positive(bandwidth)
  }
  if (is.character(form$trend)) warn_of_idle("unless `trend` is a formula", covariates = covariates)
  if (form$direction == "uniform") warn_of_idle("with uniform directions", axis = axis)
  fit <- plain_density(X, form, covariates)
  if (smooth) with_kernel(fit, X, form) else fit
}

# What fit_density(X) fits.
default_form <- function(X) {
  c(formals(fit_density.default)[c("trend", "direction", "axis")], list(oriented = X$oriented))
}

# The parts of a fit that are the same throughout the window.
plain_density <- function(X, form, covariates) {
  plain <- form
  if (!is.character(form$trend) || form$trend == "kernel") plain$trend <- "constant"
  if (form$direction == "local") plain$direction <- "histogram"
  found <- core(rs_fit_density(X, core_window(X$window), plain, new_job("Fitting the density")))
  fit <- found$fit
  if (!found$positive) {
    warn('The linear trend is not positive on all fibres, so Kfibre() cannot use it. Use trend = "loglinear".')
  }
  if (!is.character(form$trend)) {
    spacing <- max(window_diameter(X$window) / 1000, fit$trend$level * window_volume(X$window) / 1e6)
    samples <- core(rs_sample(X, core_window(X$window), spacing, new_job("Sampling")))
    fit$trend <- fit_trend(samples$position, samples$length, X$window, form$trend, covariates)
  }
  new_density(fit$trend, fit$histogram, form, X$window, origin = pattern_origin(X))
}

check_axis <- function(axis, dim) {
  if (!is.null(axis) && (!is.numeric(axis) || length(axis) != dim || !all(is.finite(axis)) || all(axis == 0))) {
    abort("`axis` must be a direction: ", dim, " finite numbers that are not all zero.")
  }
  if (!is.null(axis)) as.double(axis)
}
