#' Fit a law to the lengths of fibres
#'
#' Fits parametric laws by maximum likelihood, allowing both for the cutting of fibres and for the
#' window's preference for long ones. Given several families, it ranks them by AIC.
#'
#' With density \eqn{f} and survival function \eqn{S}, a visible piece of length \eqn{x} counts \eqn{f(x)},
#' \eqn{S(x)} or \eqn{\int_x^\infty S} if it has no, one or two cut ends. Each is divided by
#' \eqn{|W| + h\mu}, where \eqn{\mu} is the mean length and \eqn{h} the mean, over the pieces, of half the
#' boundary's projection across them. The assumptions are those of the NPMLE in [length_cdf()], and the
#' standard errors take the fibres to be independent. In a strip that is much narrower than the fibres are
#' long, the pieces overstate the directions across it, and so \eqn{h}: check the fit against the NPMLE.
#'
#' Short fibres are often missed, and a power law holds only above some length. With `lower`, only pieces
#' that show at least that length are used, and the likelihood allows for this. The parameters are still
#' those of the whole law, but `mean()`, `intensity()` and the plot describe the fibres above the cut-off.
#' Fits can be compared only at the same cut-off.
#'
#' Pareto's law has \eqn{S(x) = (\mathrm{lower}/x)^{\mathrm{shape}}}. The likelihood needs a finite mean,
#' so the shape stays above 1, with a warning when it comes close. A family whose likelihood keeps rising
#' towards an edge, as a gamma law's often does on heavy tails, gets an AIC but no standard errors.
#'
#' @inheritParams length_cdf
#' @param family One or more of `"lnorm"`, `"exp"`, `"weibull"`, `"gamma"` and `"pareto"`. By default the
#'   first four, and Pareto's law too if there is a cut-off.
#' @param lower The cut-off. By default there is none, unless Pareto's law is asked for: then it is the
#'   length of the shortest whole fibre.
#' @return An object of class `length_fit`: see [length_fit-methods]. Its `coef()` has R's names for the
#'   parameters, as in [stats::dlnorm()], for the family with the least AIC. [segment_model()] takes it as its
#'   `length`, and then draws from that family, above the cut-off.
#' @references Pawlas, Z. and Zikmundova, M. (2019) A comparison of nonparametric estimators for length
#'   distribution in line segment processes. They trace the likelihood to Laslett and to Wijers.
#' @examples
#' fit <- fit_lengths(copper$Lines, tolerance = 0.6)
#' fit
#' plot(fit)
#' confint(fit_lengths(copper$Lines, "pareto", lower = 15, tolerance = 0.6))
#' @export
fit_lengths <- function(X, family = NULL, lower = NULL, censored = NULL, tolerance = NULL) {
  X <- check_fibres(X)
  if (!is.null(lower)) lower <- check_number(lower, min = 0)
  family <- check_families(family %||% names(fitted_families)[c(1:4, if (isTRUE(lower > 0)) 5)])
  ends <- cut_rule(X, censored, tolerance)
  seen <- observe_lengths(X, "npmle", ends)
  reference <- new_length_cdf(X, seen, "npmle", ends)
  lower <- lower %||% if ("pareto" %in% family) seen$rows$length[which.min(seen$rows$cuts)] else 0
  settings <- c(ends, list(lower = lower, families = family))
  result <- core(rs_length_fit(X, core_window(X$window), settings, new_job("Fitting")))
  fits <- ranked_fits(stats::setNames(result$fits, family))
  warn_of_ends(X, seen$view, !is.null(censored))
  warn_of_fit(fits[[1]], result$counts)
  structure(
    list(
      fits = fits, lower = lower, counts = result$counts, tolerance = reference$tolerance,
      npmle = list(knots = reference$knots, values = reference$values, longest = reference$longest),
      shortest = max(lower, shortest_shown(reference, reference$longest)), dim = reference$dim, unit = reference$unit,
      version = format_version
    ),
    class = "length_fit"
  )
}

fitted_families <- c(lnorm = "Lognormal", exp = "Exponential", weibull = "Weibull", gamma = "Gamma", pareto = "Pareto")

check_families <- function(family) {
  if (!is.character(family) || length(family) == 0) family <- list(family)
  unique(vapply(family, check_family, "", names(fitted_families), USE.NAMES = FALSE))
}

# Names the parameters, and puts the least AIC first. The core gives a text where a family has no fit.
ranked_fits <- function(fits) {
  failed <- vapply(fits, is.character, NA)
  if (all(failed)) abort(fits[[1]])
  if (any(failed)) warn("Left out ", toString(names(fits)[failed]), ". ", fits[failed][[1]])
  fits <- Map(fits[!failed], names(fits)[!failed], f = function(fit, family) {
    labels <- names(length_families[[family]])[seq_along(fit$parameters)]
    size <- length(labels)
    names(fit$parameters) <- labels
    fit$edge <- length(fit$covariance) == 0
    fit$covariance <- matrix(if (fit$edge) NA_real_ else fit$covariance, size, size, dimnames = list(labels, labels))
    c(fit, list(family = family, aic = 2 * size - 2 * fit$loglik))
  })
  fits[order(vapply(fits, `[[`, 0, "aic"))]
}

warn_of_fit <- function(fit, counts) {
  shape <- fit$parameters[[1]]
  if (fit$family == "pareto" && (fit$edge || fit$unseen > 0.5 || shape - 2 * sqrt(fit$covariance[1]) <= 1)) {
    warn(
      "The Pareto shape, ", short(shape), ", is close to 1, where the mean length becomes infinite. The likelihood ",
      "cannot go lower, so the tail may be heavier still. Try a larger `lower`, and check the plot."
    )
  } else if (fit$edge) {
    warn(
      'The likelihood of `family = "', fit$family, '"` keeps rising towards an edge of the family, so the ',
      "parameters are arbitrary and have no standard errors. Try another family."
    )
  } else if (counts[1] == 0) {
    warn("No whole fibre is among the pieces used, so the fit rests on the form of the law. Use a larger window.")
  } else if (fit$unseen > 0.5) {
    warn("Most of the fitted mean comes from lengths that the window cannot show. Treat it as an extrapolation.")
  }
}
