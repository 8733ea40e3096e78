#' Fit the density of grains
#'
#' Fits the expected weight per unit area or volume, as [fit_density()] does for the length of fibres: the
#' trend's moments over the window are matched to those of the weighted atoms. The features need no
#' fit, since [Kgrain()] compares them with their own distribution.
#'
#' @param X A pattern from [as_grains()].
#' @param trend `"loglinear"`, `"linear"`, `"constant"`, or a formula in `x`, `y`, `z` and covariates.
#' @param covariates A named list of the images and functions that the formula uses.
#' @param x A fit.
#' @param ... For `plot()`, `main` and the like.
#' @return A fit for [Kgrain()], with the methods `coef()`, `predict()`, `print()` and `plot()`.
#' @examples
#' G <- as_grains(copper$Lines, spacing = 1)
#' fit <- fit_density(G)
#' fit
#' plot(fit)
#' @export
fit_density.grains <- function(X, trend = "loglinear", covariates = NULL, ...) {
  check_dots(..., ignore = NULL)
  X <- check_grains(X)
  trend <- check_trend(trend)
  if (is.character(trend)) warn_of_idle("unless `trend` is a formula", covariates = covariates)
  form <- list(trend = trend, direction = "uniform", oriented = X$oriented)
  new_density(fit_trend(X$positions, X$weight, X$window, trend, covariates), NULL, form, X$window, "grain_density")
}

#' @export
print.grain_density <- function(x, ...) {
  warn_of_dots(...)
  cat("Density of grains: fitted, ", describe_trend(check_version(x)$trend), "\n", sep = "")
  print(signif(stats::coef(x), 5))
  invisible(x)
}

#' @rdname fit_density.grains
#' @export
plot.grain_density <- function(x, ...) {
  draw_chart(chart(x), ...)
  invisible(x)
}

#' @export
chart.grain_density <- function(x, ...) {
  per <- if (window_dim(check_version(x)$window) == 2) "area" else "volume"
  trend_chart(x$trend, x$window, paste("Weight per", per))
}

# The values of a density at the atoms.
density_of_atoms <- function(density, G) {
  tangent <- if (G$kind == "direction") G$feature
  if (!is.null(density$histogram) && is.null(tangent)) {
    abort("`density` was fitted to directions that `G` lacks. Fit it to `G`.")
  }
  values <- density_at(density, G$positions, tangent, atom_features(G))
  bad <- which(!is.finite(values) | values <= 0)
  if (length(bad) > 0) {
    abort(
      "`density` must be positive and finite at every atom, and is not in ",
      first_few(unique(G$id[G$owners[bad]]), "grain"), ". Use a log-linear fit, or a density that covers the window."
    )
  }
  values
}

#' @export
refit_density.grain_density <- function(density, X) {
  fit_density.grains(X, density$form$trend, density$trend$covariates)
}
