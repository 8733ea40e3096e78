#' Laws of lengths
#'
#' The distribution of the true lengths in a model. Wherever a model takes a law, a single number
#' stands for a constant length, and a result of [fit_lengths()] or [length_cdf()] for the law that it estimates.
#'
#' | `family` | parameters |
#' |---|---|
#' | `"unif"` | `min` (0), `max` (1) |
#' | `"exp"` | `rate` (1) |
#' | `"weibull"` | `shape`, `scale` (1) |
#' | `"lnorm"` | `meanlog` (0), `sdlog` (1) |
#' | `"gamma"` | `shape`, and `rate` (1) or `scale` |
#' | `"pareto"` | `shape`, `scale` (1): a length exceeds \eqn{x \ge scale} with chance \eqn{(scale/x)^{shape}} |
#' | `"bounded_pareto"` | `shape`, `upper`, `scale` (1): Pareto's law, given that the length is at most `upper` |
#' | `"constant"` | `value` |
#'
#' The names, and the defaults in brackets, are those of R's own distributions. The mean must be
#' finite, or every window would hold an infinite length: a Pareto `shape` must exceed 1. A fitted power law
#' that has no mean is therefore simulated with the upper cut-off at which its mean is the data's, and a
#' message gives that.
#'
#' @param family The name of the family. It may be spelt out, as `"lognormal"`.
#' @param ... Its parameters.
#' @param shift A length that is added to every length.
#' @param lower A cut-off: only lengths above it occur. It applies before the shift.
#' @return A `length_law`, which has `mean()` and `quantile()` methods.
#' @seealso [segment_model()]
#' @examples
#' law <- length_law("pareto", shape = 1.5, scale = 0.1)
#' law
#' quantile(law, c(0.5, 0.99))
#' @export
length_law <- function(family, ..., shift = 0, lower = 0) {
  family <- check_family(family, names(length_families))
  given <- list(...)
  if (family == "gamma" && "scale" %in% names(given) && !"rate" %in% names(given)) {
    given$rate <- 1 / check_positive(given[["scale"]], "scale")
    given[["scale"]] <- NULL
  }
  parameters <- match_parameters(given, family)
  for (name in names(parameters)) {
    parameters[[name]] <- switch(name,
      meanlog = check_number(parameters[[name]], name),
      min = check_number(parameters[[name]], name, min = 0),
      check_positive(parameters[[name]], name)
    )
  }
  if (family == "unif" && parameters$min >= parameters$max) abort("`max` must exceed `min`.")
  if (family == "bounded_pareto" && parameters$scale >= parameters$upper) abort("`upper` must exceed `scale`.")
  lower <- check_number(lower, min = 0)
  if (any(lower >= unlist(parameters[c("max", "upper", "value")]))) abort("`lower` leaves no lengths. Lower it.")
  check_finite_mean(new_length_law(family, parameters, check_number(shift, min = 0), lower))
}

# `family` may also be "steps", whose parameters are `lengths` and their `chances`.
new_length_law <- function(family, parameters, shift = 0, lower = 0) {
  law <- list(family = family, parameters = parameters, shift = shift, version = format_version)
  structure(c(law, if (lower > 0) list(lower = lower)), class = "length_law")
}

check_finite_mean <- function(law) {
  if (!is.finite(mean(law)) || mean(law) <= 0) {
    remedy <- if (law$family == "pareto") 'Give a `shape` above 1, or an `upper` cut-off with "bounded_pareto".'
    abort("The mean length must be finite and positive. ", remedy)
  }
  law
}

# The name of a family among `choices`, also from its spelling in full.
check_family <- function(family, choices) {
  spelt_out <- c(lognormal = "lnorm", exponential = "exp", uniform = "unif")
  if (isTRUE(family %in% names(spelt_out))) family <- spelt_out[[family]]
  check_choice(family, choices, "family")
}

# Matches by name and then by position, and fills in the defaults.
match_parameters <- function(given, family) {
  parameters <- length_families[[family]]
  labels <- names(given) %||% character(length(given))
  labels[labels == ""] <- setdiff(names(parameters), labels)[seq_len(sum(labels == ""))]
  known <- all(labels %in% names(parameters)) && !anyDuplicated(labels)
  if (known) parameters[labels] <- given
  if (!known || any(vapply(parameters, is.null, NA))) {
    stray <- setdiff(names(given), c(names(parameters), ""))
    abort(
      'The "', family, '" law takes the ', first_few(paste0("`", names(parameters), "`"), "parameter"),
      if (length(stray) > 0) paste0(", and no `", stray[1], "`"), "."
    )
  }
  parameters
}

# The parameters of each family, with their defaults.
length_families <- list(
  unif = list(min = 0, max = 1), exp = list(rate = 1), weibull = list(shape = NULL, scale = 1),
  lnorm = list(meanlog = 0, sdlog = 1), gamma = list(shape = NULL, rate = 1), pareto = list(shape = NULL, scale = 1),
  bounded_pareto = list(shape = NULL, upper = NULL, scale = 1), constant = list(value = NULL)
)

# A law from anything that users may give as one. Its mean may be infinite.
as_length_law <- function(x, ...) UseMethod("as_length_law")

#' @export
as_length_law.default <- function(x, ...) {
  if (!is_number(x) || x <= 0) {
    abort(
      "`length` must be a length_law(), a result of fit_lengths() or length_cdf(), or a single positive number, not ",
      describe(x), "."
    )
  }
  length_law("constant", value = x)
}

#' @export
as_length_law.length_law <- function(x, ...) check_version(x)

# The `length` of a model.
check_length_law <- function(length) {
  law <- as_length_law(length)
  if (inherits(length, "length_fit") && law$family == "pareto" && law$parameters$shape <= 1) {
    upper <- rs_length_upper_for_mean(law$parameters$shape, length$lower, length$seen_mean)
    law <- new_length_law("bounded_pareto", c(law$parameters, upper = upper)[c("shape", "upper", "scale")])
    inform(
      "The fitted power law has no finite mean, so it is cut off at ", in_units(upper, length$unit),
      ", where its mean is that of the data."
    )
  }
  check_finite_mean(law)
}

length_law_at <- function(law, what, at = 0) core(rs_length_law_at(check_version(law), what, as.double(at)))

#' @export
mean.length_law <- function(x, ...) {
  check_dots(..., ignore = "na.rm")
  length_law_at(x, "mean")
}

#' @importFrom stats quantile
#' @export
quantile.length_law <- function(x, probs = seq(0, 1, 0.25), ...) {
  check_dots(..., ignore = "names")
  found <- length_law_at(x, "quantile", check_probs(probs))
  if (isTRUE(list(...)[["names"]])) stats::setNames(found, as_percent(probs, 7)) else found
}

#' @export
format.length_law <- function(x, ...) {
  warn_of_dots(...)
  if (x$family == "constant") {
    return(paste("all", short(mean(x))))
  }
  name <- if (x$family == "steps") {
    paste("an estimate with", counted(length(x$parameters$lengths), "step"))
  } else {
    paste0(x$family, "(", describe_parameters(x$parameters), ")")
  }
  above <- if (!is.null(x[["lower"]])) paste(" above", short(x$lower))
  paste0(name, above, if (x$shift > 0) paste(" +", short(x$shift)), ", of mean ", short(mean(x)))
}

#' @export
print.length_law <- function(x, ...) {
  warn_of_dots(...)
  cat("Lengths: ", format(x), "\n", sep = "")
  invisible(x)
}

describe_parameters <- function(parameters) paste(names(parameters), "=", short(unlist(parameters)), collapse = ", ")
