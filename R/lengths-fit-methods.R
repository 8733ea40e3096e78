#' Read a fitted length law
#'
#' The usual methods of a model. Where several families were fitted they describe the one with the least
#' AIC, unless `family` names another. `intensity()` is the number of fibres per unit area or volume. If a power
#' law was fitted, `x$exponents` has its exponent in both conventions: `survival`, which is the `shape`, and
#' `density`, which is one more. `x$lower` is the cut-off.
#'
#' The plot draws each law over the corrected curve of [length_cdf()], made with the same `ends`. On its
#' logarithmic axes a power law is a straight line, and a good law follows the steps. With a cut-off, numbers are
#' relative to the fibres above it, and the steps below it are drawn in grey.
#'
#' @param object,x,X A result of [fit_lengths()].
#' @param family One of the families that were fitted.
#' @param k The penalty for each parameter.
#' @param type `"survival"`, on logarithmic axes, or `"cdf"`.
#' @param ... For `AIC()`, other fits to the same pieces. For `plot()`, as in [plot.length_cdf()].
#' @param row.names,optional As in [as.data.frame()].
#' @return `as.data.frame()` returns a row for each parameter of each family, the best family first.
#' @examples
#' fit <- fit_lengths(join_fibres(copper$Lines), c("lnorm", "gamma"), tolerance = 1.1)
#' coef(fit)
#' c(AIC(fit), mean(fit), intensity(fit))
#' as.data.frame(fit)
#' plot(fit, type = "cdf")
#' @seealso [confint.length_fit()] and [goodness_test()].
#' @name length_fit-methods
NULL

chosen_fit <- function(x, family = NULL) {
  fits <- check_version(x)$fits
  fits[[check_family(family %||% names(fits)[1], names(fits))]]
}

#' @rdname length_fit-methods
#' @importFrom stats coef
#' @export
coef.length_fit <- function(object, family = NULL, ...) {
  check_dots(..., ignore = NULL)
  chosen_fit(object, family)$parameters
}

#' @rdname length_fit-methods
#' @importFrom stats vcov
#' @export
vcov.length_fit <- function(object, family = NULL, ...) {
  check_dots(..., ignore = NULL)
  chosen_fit(object, family)$covariance
}

#' @rdname length_fit-methods
#' @importFrom stats logLik
#' @export
logLik.length_fit <- function(object, family = NULL, ...) {
  check_dots(..., ignore = NULL)
  fit <- chosen_fit(object, family)
  structure(fit$loglik, df = fit_freedom(fit), nobs = sum(object$counts), class = "logLik")
}

#' @rdname length_fit-methods
#' @importFrom stats AIC
#' @export
AIC.length_fit <- function(object, ..., family = NULL, k = 2) {
  alike <- function(other) {
    inherits(other, "length_fit") && other$lower == object$lower &&
      identical(other$data$cut_offs, object$data$cut_offs) && identical(other$counts, object$counts)
  }
  if (!all(vapply(list(...), alike, NA))) {
    abort("These fits use different pieces or cut-offs, so their AICs cannot be compared. Give all the same `lower`.")
  }
  if (!all(vapply(list(...), fitted_ends, "") == fitted_ends(object))) {
    abort("These fits use different likelihoods, so their AICs cannot be compared. Give all the same `ends`.")
  }
  likelihoods <- lapply(list(object, ...), logLik, family = family)
  df <- vapply(likelihoods, attr, 0, "df")
  values <- check_number(k, min = 0) * df - 2 * unlist(likelihoods)
  if (...length() == 0) {
    return(values)
  }
  labels <- vapply(as.list(substitute(list(object, ...)))[-1], function(call) deparse(call, nlines = 1), "")
  data.frame(df = df, AIC = values, row.names = make.unique(labels))
}

#' @rdname length_fit-methods
#' @export
mean.length_fit <- function(x, family = NULL, ...) {
  check_dots(..., ignore = "na.rm")
  fit <- chosen_fit(x, family)
  if (is_power_law(fit$family) && fit$unseen > 0.5) {
    warn(
      "The mean of this power law is ", if (is.finite(fit$mean)) "mostly made of lengths that the window cannot show",
      if (!is.finite(fit$mean)) "infinite", ". mean(length_cdf(X, ends = \"true\")) estimates it without a law."
    )
  }
  fit$mean
}

#' @rdname length_fit-methods
#' @export
intensity.length_fit <- function(X, family = NULL, ...) {
  check_dots(..., ignore = NULL)
  chosen_fit(X, family)$intensity
}

#' @rdname length_fit-methods
#' @export
as.data.frame.length_fit <- function(x, row.names = NULL, optional = FALSE, ...) {
  rows <- lapply(unname(check_version(x)$fits), function(fit) {
    data.frame(
      family = fit$family, parameter = names(fit$parameters), estimate = unname(fit$parameters),
      se = unname(sqrt(diag(fit$covariance))), logLik = fit$loglik, AIC = fit$aic, mean = fit$mean
    )
  })
  finish_table(do.call(rbind, rows), row.names, ...)
}

#' @rdname length_fit-methods
#' @export
print.length_fit <- function(x, ...) {
  warn_of_dots(...)
  best <- chosen_fit(x)
  aic <- vapply(x$fits, `[[`, 0, "aic")
  lines <- c(
    paste0(fitted_families[[best$family]], " law", if (length(aic) > 1) paste(", the best of", length(aic))),
    if (x$lower > 0) paste("Cut-off: all figures are for lengths of at least", in_units(x$lower, x$unit)),
    if (!is.null(x$chosen_for)) describe_choice(x),
    describe_pieces(x),
    if (fitted_ends(x) == "true" && !x$whole) "Likelihood: given the true ends",
    if (length(x$blocks) > 0) describe_blocks(fit_blocks(x), x$unit),
    paste("Mean length:", describe_fitted_mean(best, x$unit)),
    describe_number(best$intensity, x$dim, x$unit),
    if (!is.null(x$exponents)) describe_exponents(x),
    "",
    paste(
      format(c("Family", names(aic))), format(c("AIC", sprintf("%.1f", aic)), justify = "right"),
      format(c("Above best", sprintf("%.1f", aic - aic[1])), justify = "right"),
      c("Parameters (standard errors)", vapply(x$fits, describe_estimates, "")),
      sep = "  "
    )
  )
  writeLines(lines)
  if (!is.null(x[["maps"]])) {
    writeLines(
      c("", paste("Fitted to", counted(length(x$maps), "map"), "and their numbers of fibres above each cut-off:"))
    )
    print(map_table(x), digits = 4, row.names = FALSE)
  }
  invisible(x)
}

describe_estimates <- function(fit) {
  errors <- sqrt(diag(fit$covariance))
  errors <- ifelse(is.na(errors), "", paste0(" (", short(errors, 2), ")"))
  paste0(toString(paste0(names(fit$parameters), " ", short(fit$parameters), errors)), if (fit$edge) "; at an edge")
}

describe_choice <- function(x) {
  paste0(
    "  chosen to bring the ", fitted_families[[x$chosen_for]], " law nearest to the data; the lengths seen above it ",
    "span a factor of ", short(x$npmle$longest / x$lower, 2)
  )
}

describe_fitted_mean <- function(fit, unit) {
  if (!is.finite(fit$mean)) {
    return("infinite, unless the law stops somewhere")
  }
  paste0(in_units(fit$mean, unit), if (fit$unseen > 0.5) ", mostly from lengths that the window cannot show")
}

describe_exponents <- function(x) {
  sprintf(
    "Exponent of the %s law: %.3f for the survival (cumulative) curve, %.3f for the density",
    fitted_families[[quoted_power_law(x$fits)$family]], x$exponents[1], x$exponents[2]
  )
}

# With a cut-off, the law of the fibres above it.
#' @export
as_length_law.length_fit <- function(x, family = NULL, ...) {
  fit <- chosen_fit(x, family)
  if (is_power_law(fit$family)) {
    parameters <- c(as.list(fit$parameters[is.finite(fit$parameters)]), scale = x$lower)
    return(new_length_law(if (is.null(parameters$upper)) "pareto" else fit$family, parameters))
  }
  new_length_law(fit$family, as.list(fit$parameters), lower = x$lower)
}

#' @export
unitname.length_fit <- function(x) spatstat.geom::as.unitname(x$unit)
