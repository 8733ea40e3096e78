#' Read a fitted length law
#'
#' The usual methods of a model. Where several families were fitted they describe the one with the least
#' AIC, unless `family` names another. `confint()` gives Wald intervals, on the logarithmic scale for
#' positive parameters (for Pareto's shape, of its excess over 1). `intensity()` is the number of fibres
#' per unit area or volume.
#'
#' The plot draws each law over the NPMLE of [length_cdf()]. A good law follows its steps. With a cut-off,
#' all curves describe the fibres above it.
#'
#' @param object,x,X A result of [fit_lengths()].
#' @param family One of the families that were fitted.
#' @param parm The names or numbers of some parameters; by default all.
#' @param level The confidence level.
#' @param k The penalty for each parameter.
#' @param type `"survival"`, on logarithmic axes, or `"cdf"`.
#' @param ... For `AIC()`, other fits to the same pieces. For `plot()`, as in [plot.length_cdf()].
#' @param row.names,optional Not used.
#' @return `as.data.frame()` returns a row for each parameter of each family, the best family first.
#' @examples
#' fit <- fit_lengths(copper$Lines, c("lnorm", "gamma"), tolerance = 0.6)
#' coef(fit)
#' confint(fit, family = "gamma")
#' c(AIC(fit), mean(fit), intensity(fit))
#' as.data.frame(fit)
#' plot(fit, type = "cdf")
#' @name length_fit-methods
NULL

chosen_fit <- function(x, family = NULL) {
  fits <- check_version(x)$fits
  fits[[check_family(family %||% names(fits)[1], names(fits))]]
}

#' @rdname length_fit-methods
#' @importFrom stats coef
#' @export
coef.length_fit <- function(object, family = NULL, ...) chosen_fit(object, family)$parameters

#' @rdname length_fit-methods
#' @importFrom stats vcov
#' @export
vcov.length_fit <- function(object, family = NULL, ...) chosen_fit(object, family)$covariance

#' @rdname length_fit-methods
#' @importFrom stats logLik
#' @export
logLik.length_fit <- function(object, family = NULL, ...) {
  fit <- chosen_fit(object, family)
  structure(fit$loglik, df = length(fit$parameters), nobs = sum(object$counts), class = "logLik")
}

#' @rdname length_fit-methods
#' @importFrom stats AIC
#' @export
AIC.length_fit <- function(object, ..., family = NULL, k = 2) {
  alike <- function(other) {
    inherits(other, "length_fit") && other$lower == object$lower && identical(other$counts, object$counts)
  }
  if (!all(vapply(list(...), alike, NA))) {
    abort("These fits use different pieces or cut-offs, so their AICs cannot be compared. Give all the same `lower`.")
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
confint.length_fit <- function(object, parm = NULL, level = 0.95, family = NULL, ...) {
  check_dots(..., ignore = NULL)
  fit <- chosen_fit(object, family)
  if (fit$edge) abort("The fit lies at an edge of its family, so it has no intervals. Try another `family`.")
  value <- fit$parameters
  offsets <- outer(sqrt(diag(fit$covariance)), stats::qnorm(level_tails(level)))
  least <- if (fit$family == "pareto") 1 else 0
  limits <- least + (value - least) * exp(offsets / (value - least))
  if (fit$family == "lnorm") limits[1, ] <- value[1] + offsets[1, ]
  rows <- if (is.numeric(parm)) names(value)[parm] else parm %||% names(value)
  if (!is.character(rows) || !all(rows %in% names(value))) {
    abort("`parm` must choose among the ", first_few(names(value), "parameter"), ", not ", describe(parm), ".")
  }
  limits[rows, , drop = FALSE]
}

#' @rdname length_fit-methods
#' @export
mean.length_fit <- function(x, family = NULL, ...) chosen_fit(x, family)$mean

#' @rdname length_fit-methods
#' @export
intensity.length_fit <- function(X, family = NULL, ...) chosen_fit(X, family)$intensity

#' @rdname length_fit-methods
#' @export
as.data.frame.length_fit <- function(x, row.names = NULL, optional = FALSE, ...) {
  rows <- lapply(unname(check_version(x)$fits), function(fit) {
    data.frame(
      family = fit$family, parameter = names(fit$parameters), estimate = unname(fit$parameters),
      se = unname(sqrt(diag(fit$covariance))), logLik = fit$loglik, AIC = fit$aic, mean = fit$mean
    )
  })
  do.call(rbind, rows)
}

#' @rdname length_fit-methods
#' @export
print.length_fit <- function(x, ...) {
  best <- chosen_fit(x)
  parameters <- function(fit) {
    errors <- if (!fit$edge) paste0(" (", short(sqrt(diag(fit$covariance)), 2), ")")
    paste0(toString(paste0(names(fit$parameters), " ", short(fit$parameters), errors)), if (fit$edge) "; at an edge")
  }
  aic <- vapply(x$fits, `[[`, 0, "aic")
  cat(
    paste0(fitted_families[[best$family]], " law", if (length(aic) > 1) paste(", the best of", length(aic))),
    if (x$lower > 0) paste("Cut-off: all figures are for lengths of at least", in_units(x$lower, x$unit)),
    describe_pieces(x$counts, x$tolerance, x$unit),
    paste("Mean length:", in_units(best$mean, x$unit)),
    describe_number(best$intensity, x$dim, x$unit),
    "",
    paste(
      format(c("Family", names(aic))), format(c("AIC", sprintf("%.1f", aic)), justify = "right"),
      format(c("Above best", sprintf("%.1f", aic - aic[1])), justify = "right"),
      c("Parameters (standard errors)", vapply(x$fits, parameters, "")),
      sep = "  "
    ),
    sep = "\n"
  )
  invisible(x)
}

#' @rdname length_fit-methods
#' @export
plot.length_fit <- function(x, type = c("survival", "cdf"), ...) {
  draw_chart(chart(x, type), ...)
  invisible(x)
}

#' @rdname fibrestat-autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.length_fit <- function(object, ...) autoplot_chart(object, ...)

#' @export
chart.length_fit <- function(x, type = c("survival", "cdf"), ...) {
  check_version(x)
  survival <- check_choice(type, c("survival", "cdf")) == "survival"
  span <- c(if (survival) x$shortest else x$lower, x$npmle$longest)
  below <- c(0, x$npmle$values)[findInterval(x$lower, x$npmle$knots, left.open = TRUE) + 1]
  above_cut_off <- (x$npmle$values - below) / max(1 - below, .Machine$double.eps)
  steps <- steps_layer(x$npmle$knots, above_cut_off, span, survival, "NPMLE", "grey20", lwd = 1.2)
  at <- plotted_lengths(span, survival)
  colours <- stats::setNames(chart_colours(length(fitted_families)), names(fitted_families))
  laws <- lapply(unname(x$fits), function(fit) {
    longer <- length_law_at(as_length_law(x, fit$family), "survival", at)
    label <- paste0(fitted_families[[fit$family]], sprintf(" (AIC %.1f)", fit$aic))
    chart_layer("line", at, if (survival) longer else 1 - longer, label, colours[[fit$family]])
  })
  length_chart(c(laws, list(steps)), survival, x$unit, span, "Fitted length laws")
}
