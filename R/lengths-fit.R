#' Fit a law to the lengths of fibres
#'
#' Fits parametric laws by maximum likelihood, allowing both for the cutting of fibres and for the
#' window's preference for long ones. Given several families, it ranks them by AIC, under one likelihood.
#' The best of them may still be poor: [goodness_test()] says whether it is.
#'
#' @section The two likelihoods:
#' Write \eqn{f} for the density of the lengths and \eqn{S} for their survival function.
#'
#' With `ends = "all"`, a visible piece of length \eqn{x} counts \eqn{f(x)},
#' \eqn{S(x)} or \eqn{\int_x^\infty S} if it has no, one or two cut ends. Each is divided by
#' \eqn{|W| + h\mu}, where \eqn{\mu} is the mean length and \eqn{h} the mean, over the pieces, of half the
#' boundary's projection across them. The assumptions are those of the NPMLE in [length_cdf()], and the mean
#' must be finite. In a strip that is much narrower than the fibres are
#' long, the pieces overstate the directions across it, and so \eqn{h}: check the fit against the NPMLE.
#'
#' With `ends = "true"`, a piece counts \eqn{f(x)} or \eqn{S(x)} once for each end of its own, and the log
#' likelihood is halved. The window plays no part beyond cutting, so this suits outlines that were drawn round
#' the traces, and laws that have no finite mean. The standard errors allow for whole fibres counting twice.
#'
#' @section Power laws:
#' Short fibres are often missed, and a power law holds only above some length. With `lower`, only pieces
#' that show at least that length are used, and there must be at least 10. The parameters are still
#' those of the whole law, but `mean()`, `intensity()` and the plot describe the fibres above the cut-off.
#' Fits can be compared only at the same cut-off.
#'
#' Pareto's law has \eqn{S(x) = (\mathrm{lower}/x)^{\mathrm{shape}}}, for any positive `shape`. That is the
#' exponent of the survival (or cumulative) curve; the exponent of the density is one more. Both are in use, so
#' say which you report. The mean is infinite if the shape is at most 1.
#'
#' `"bounded_pareto"` is a power law that stops at the length `upper`. Its best value is often the longest piece,
#' or `Inf`, and then has no standard error. An end of the range raises the likelihood by chance twice as much
#' as an ordinary parameter does, so it counts as two in the AIC.
#'
#' `lower = "auto"` takes the cut-off at which the fitted power law is nearest to the corrected curve above it, by
#' the Kolmogorov-Smirnov distance. It leaves at least 50 whole fibres, or half of them if that is less. If
#' `"pareto"` is not among the families, the first of them decides.
#'
#' A family whose likelihood keeps rising towards an edge, as the lognormal's and the gamma's often do on a true
#' power law, gets an AIC but no standard errors.
#'
#' @section Maps of several scales:
#' Given a list of maps, such as an outcrop and an air photograph, it fits one law to all, each above its own `lower`.
#' The maps are taken to share the law and the number of fibres per unit area. Their counts then tell of the law too,
#' and fix the shape of a power law several times as sharply as one map does. If the maps contradict that, there is a
#' warning. All must be in one unit. The likelihood is that of the true ends, and by default each map chooses its own
#' cut-off, which the errors take as given. `plot()` shows each map's number of longer fibres per unit area, `summary()`
#' has a row for each, and `$maps` holds their own fits, which [goodness_test()] takes.
#'
#' @section Rounded lengths:
#' If lengths were rounded, those at the cut-off stand for shorter ones too, and the shape of a power law can be a fifth
#' off. A cut-off that you leave to the function is then moved halfway between two rounded values, at least two steps
#' from zero, which leaves a bias of up to 2%. One that you give is kept. Either way there is a warning.
#'
#' @inheritParams length_cdf
#' @param X A pattern of fibres, or anything that [as_fibres()] takes; or a list or hyperframe of patterns.
#' @param family One or more of `"lnorm"`, `"exp"`, `"weibull"`, `"gamma"`, `"pareto"` and `"bounded_pareto"`. By
#'   default the first four, and the power laws too if there is a cut-off.
#' @param lower The cut-off, or `"auto"`. By default there is none, unless a power law is asked for: then it is the
#'   length of the shortest whole fibre. For a traced pattern it is at least the `min_length` of the tracing, which
#'   does not change the default of `family` or `ends`. With several maps there may be one for each, and so for
#'   `tolerance`.
#' @param ends The likelihood: `"all"` or `"true"`. By default `"true"` if there is a cut-off, as there is for every
#'   power law, and otherwise `"all"`.
#' @return An object of class `length_fit`: see [length_fit-methods] and [confint.length_fit()]. Its `coef()` has
#'   R's names for the parameters, as in [stats::dlnorm()], for the family with the least AIC. [segment_model()]
#'   takes it as its `length`, and then draws from that family, above the cut-off.
#' @references Pawlas, Z. and Zikmundova, M. (2019) A comparison of nonparametric estimators for length
#'   distribution in line segment processes. They trace the likelihood of all ends to Laslett and to Wijers.
#'
#'   Clauset, A., Shalizi, C. R. and Newman, M. E. J. (2009) Power-law distributions in empirical data.
#' @examples
#' X <- join_fibres(copper$Lines)
#' fit <- fit_lengths(X, tolerance = 1.1)
#' fit
#' plot(fit)
#'
#' power_law <- fit_lengths(X, "pareto", lower = "auto", tolerance = 1.1)
#' power_law
#' plot(power_law)
#' @export
fit_lengths <- function(X, family = NULL, lower = NULL, censored = NULL, tolerance = NULL, ends = NULL, by = NULL) {
  call <- estimator_call("fit_lengths", match.call())
  if (is_several_maps(X)) {
    return(one_warning(fit_across_maps(X, family, lower, censored, tolerance, ends, by, call)))
  }
  one_warning({
    X <- check_fibres(X)
    censored <- censored %||% default_censored(X, tolerance, ends)
    lower <- check_lower(lower)
    family <- check_families(family %||% names(fitted_families)[if (is.null(lower) || lower == 0) 1:4 else 1:6])
    cut_off <- if (is.null(lower)) any(is_power_law(family)) else lower != 0
    ends <- check_ends(ends, censored) %||% if (cut_off) "true" else "all"
    sets <- set_labels(X, by)
    specimen <- length_specimen(X, if (ends == "all") "npmle" else "true", censored, tolerance, rooms = TRUE)
    result <- for_each_set(specimen, sets, rooms = TRUE, estimate = function(set) new_length_fit(set, family, lower))
    check_length_specimen(specimen, ends == "all", call)
    result
  })
}

check_lower <- function(lower) {
  if (is.null(lower) || identical(lower, "auto")) {
    return(lower)
  }
  if (!is_number(lower) || lower < 0) {
    abort('`lower` must be a single number of at least 0, or "auto", not ', describe(lower), ".")
  }
  as.double(lower)
}

# `data` is what refits, intervals and tests need. Objects of format version 1 have only `fits`, `lower`, `counts`,
# `tolerance`, `npmle`, `shortest`, `dim` and `unit`, and the likelihood of all ends.
new_length_fit <- function(specimen, family, lower) {
  X <- specimen$X
  seen <- specimen$seen
  reference <- new_length_cdf(specimen)
  data <- list(
    rows = seen$rows, volume = seen$volume, diameter = reference$diameter, resolution = seen$view$resolution,
    rooms = seen$rooms, places = seen$places, window = X$window
  )
  given <- is.numeric(lower)
  chosen_for <- if (identical(lower, "auto")) c(intersect("pareto", family), family)[1]
  if (!is.null(chosen_for)) lower <- core(rs_length_cut_off(c(data, chosen_for = chosen_for), new_job("Choosing")))
  lower <- lower %||% if (any(is_power_law(family))) seen$rows$length[which.min(seen$rows$cuts)] else 0
  recorded <- recorded_cut_off(seen, lower, given)
  if (recorded != lower) chosen_for <- NULL
  lower <- recorded
  sound <- rounded_cut_off(seen$rows, lower, given)
  if (sound != lower) chosen_for <- NULL
  lower <- sound
  if (specimen$rule == "npmle") {
    data$terms <- core(rs_length_terms(X, core_window(X$window), c(specimen$ends, lower = lower), new_job("Fitting")))
  }
  result <- fit_families(list(data = data, lower = lower), family)
  warn_of_fit(result$fits[[1]], result$counts, specimen$rule == "npmle")
  shortest <- shortest_shown(reference, reference$longest)
  fields <- list(
    lower = lower, chosen_for = chosen_for, ends = sub("npmle", "all", specimen$rule),
    exponents = fitted_exponents(result$fits),
    npmle = list(knots = reference$knots, values = reference$values, longest = reference$longest),
    seen_mean = mean_above(reference, lower), shortest = max(lower, shortest), shortest_seen = shortest,
    dim = reference$dim, unit = reference$unit, data = data, version = format_version
  )
  structure(c(result, specimen$shown, fields), class = "length_fit")
}

# The `fits`, the `counts` of their pieces, and the `blocks` on which their errors rest.
fit_families <- function(x, family, block = NULL) {
  result <- core(rs_length_fit(fit_task(x, family, block), new_job("Fitting")))
  result$fits <- ranked_fits(stats::setNames(result$fits, family))
  result$counts <- unlist(result$counts, use.names = FALSE)
  result$blocks <- as.double(unlist(result$blocks))
  result
}

fit_task <- function(x, family, block = 0) {
  if (is.null(x$data)) abort("This fit was saved without its data. Make it again with fit_lengths().")
  settings <- list(family = family, lower = x$lower, chosen_for = x$chosen_for)
  c(x$data[setdiff(names(x$data), c("places", "window"))], settings, block_settings(x$data, block))
}

# The mean length of the fibres above a cut-off, without a law.
mean_above <- function(estimate, lower) {
  below <- sum((estimate$knots * diff(c(0, estimate$values)))[estimate$knots < lower])
  (estimate$mean - below) / (1 - share_below(estimate, lower))
}

fitted_families <- c(
  lnorm = "Lognormal", exp = "Exponential", weibull = "Weibull", gamma = "Gamma", pareto = "Pareto",
  bounded_pareto = "Bounded Pareto"
)

is_power_law <- function(family) family %in% c("pareto", "bounded_pareto")

# The fit whose exponents are quoted: the best if it is a power law, and otherwise the plainest.
quoted_power_law <- function(fits) {
  if (is_power_law(names(fits)[1])) fits[[1]] else fits[["pareto"]] %||% fits[["bounded_pareto"]]
}

fitted_exponents <- function(fits) {
  power_law <- quoted_power_law(fits)
  if (!is.null(power_law)) power_law$parameters[[1]] + c(survival = 0, density = 1)
}

fitted_ends <- function(x) x[["ends"]] %||% "all"

# An upper cut-off counts twice.
fit_freedom <- function(fit) length(fit$parameters) + (fit$family == "bounded_pareto")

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
    fit$covariance[is.nan(fit$covariance)] <- NA
    fit$family <- family
    c(fit, list(aic = 2 * fit_freedom(fit) - 2 * fit$loglik))
  })
  fits[order(vapply(fits, `[[`, 0, "aic"))]
}

warn_of_fit <- function(fit, counts, all_ends) {
  shape <- fit$parameters[[1]]
  if (all_ends && fit$family == "pareto" &&
    (fit$edge || fit$unseen > 0.5 || shape - 2 * sqrt(fit$covariance[1]) <= 1)) {
    warn(
      "The Pareto shape, ", short(shape), ", is close to 1, where the mean length becomes infinite. The likelihood ",
      'of all ends cannot go lower, and overstates a shape that is near 1. Use `ends = "true"`.'
    )
  } else if (fit$edge) {
    warn(
      'The likelihood of `family = "', fit$family, '"` keeps rising towards an edge of the family, so the ',
      "parameters are arbitrary and have no standard errors. Try another family."
    )
  } else if (piece_counts(counts)$whole == 0) {
    warn("No whole fibre is among the pieces used, so the fit rests on the form of the law. Use a larger window.")
  } else if (fit$unseen > 0.5 && !is_power_law(fit$family)) {
    warn("Most of the fitted mean comes from lengths that the window cannot show. Treat it as an extrapolation.")
  }
}
