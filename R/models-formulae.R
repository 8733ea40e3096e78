#' Summary functions of a model
#'
#' The exact K-function, pair correlation function and pole function of a stationary model, where a
#' formula is known:
#'
#' * all the [point-models] (with a trend, the Poisson values are those of the reweighted functions);
#' * [segment_model()] with Poisson germs of constant intensity and no field, under any law of directions;
#' * [line_model()], under any law of directions;
#' * [stit_model()] with uniform directions.
#'
#' For other models, average an estimate over [simulate()][simulate.core_model]d patterns.
#'
#' For fibres the formulae count pairs of points on one fibre too, at any angle. They match
#' `Kfibre(X, pairs = "all")` at the largest angle. The pole function is
#' \eqn{F(s) = \int_0^{rf} r^s \, dK(r)}. It is infinite when `s` is too low for the pole of the pair
#' correlation function, which is itself infinite at 0 where it has one.
#'
#' @param model A model.
#' @param r Distances.
#' @param s Exponents.
#' @param rf The distance up to which pairs count.
#' @param dim The dimension, 2 or 3. By default 2, unless the model's directions are in 3D.
#' @return A number for each `r` or `s`.
#' @references Weiss, Ohser and Nagel, on the second moment measure and K-function of planar STIT
#'   tessellations (2010). Wong and Stoyan, on poles of pair correlation functions (2020).
#' @examples
#' r <- c(0.01, 0.05, 0.2)
#' rbind(stit = model_pcf(stit_model(32), r), lines = model_pcf(line_model(32), r))
#' model_K(thomas_model(20, 0.02, 8), r, dim = 3)
#'
#' pairs <- pair_cluster_model(0.5, length_law("weibull", shape = 0.5, scale = 0.15))
#' model_Fpole(pairs, s = c(-0.6, -0.4, 0, 1), rf = 0.5)
#' @export
model_K <- function(model, r, dim = NULL) model_function(model, dim, what = "K", at = check_values(r, min = 0))

#' @rdname model_K
#' @export
model_pcf <- function(model, r, dim = NULL) model_function(model, dim, what = "pcf", at = check_values(r, min = 0))

#' @rdname model_K
#' @export
model_Fpole <- function(model, s, rf, dim = NULL) {
  model_function(model, dim, what = "F", at = check_values(s), rf = check_positive(rf))
}

model_function <- function(model, dim, ...) {
  if (!inherits(model, "fibrestat_model")) abort("`model` must be a model of fibrestat, not ", describe(model), ".")
  check_version(model)
  bound <- if (inherits(model, "core_model")) model_dim(model)
  dim <- check_count(dim %||% bound %||% 2, "dim", min = 2, max = 3)
  if (!is.null(bound) && dim != bound) abort("`dim` is ", dim, ", but the model is in ", bound, "D.")
  if (!has_formula(model)) {
    abort(
      "There is no formula for this `model` (", model$title, "); ?model_K lists those that have one. ",
      "Average an estimate over simulate(model, nsim) instead."
    )
  }
  core(rs_model_function(model, list(dim = dim, ...)))
}
