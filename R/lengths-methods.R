#' Summaries of a length distribution
#'
#' `quantile()` gives the least length at which the estimate reaches each probability, or `NA` with a warning
#' if it never does. `mean()` gives the mean length, and `intensity()` the *number* of fibres per unit area
#' or volume. Their product estimates the length per unit area or volume.
#'
#' `x$beyond` is the share of fibres that are longer than `x$longest`, the longest length in the data that
#' the method used. For the NPMLE, `x$endless` is the share of all length that it gives to lines too long to
#' show an end. `x$counts` has the numbers of pieces with no, one and two cut ends.
#'
#' @param x,X,object A result of [length_cdf()].
#' @param probs Probabilities.
#' @param name The name of a field.
#' @param row.names,optional,... As in [as.data.frame()].
#' @return `as.data.frame()` returns the steps of the estimate, as `length` and `cdf`. `summary()` returns
#'   a list of the figures that `print()` shows.
#' @examples
#' lineaments <- length_cdf(join_fibres(copper$Lines), tolerance = 1.1)
#' quantile(lineaments, c(0.1, 0.5, 0.9))
#' mean(lineaments) * intensity(lineaments)
#' lineaments$beyond
#' head(as.data.frame(lineaments))
#' @name length_cdf-methods
NULL

#' @rdname length_cdf-methods
#' @export
`$.length_cdf` <- function(x, name) attr(x, "fields")[[name]]

#' @rdname length_cdf-methods
#' @importFrom stats quantile
#' @export
quantile.length_cdf <- function(x, probs = c(0.25, 0.5, 0.75), ...) {
  check_version(x)
  check_dots(..., ignore = "names")
  found <- cdf_quantiles(x, check_probs(probs))
  if (isFALSE(list(...)[["names"]])) found <- unname(found)
  if (anyNA(found)) {
    warn(
      "The estimate reaches only ", as_percent(max(0, x$values)), " within the lengths seen, so higher quantiles ",
      "are NA. They exceed ", in_units(x$longest, x$unit), "; fit_lengths() can extrapolate."
    )
  }
  found
}

cdf_quantiles <- function(x, probs) {
  first <- findInterval(probs - 1e-9, cummax(x$values), left.open = TRUE) + 1
  stats::setNames(x$knots[first], as_percent(probs, 7))
}

#' @rdname length_cdf-methods
#' @export
mean.length_cdf <- function(x, ...) {
  check_version(x)
  check_dots(..., ignore = "na.rm")
  if (mean_is_bound(x) && x$beyond > 0.01) {
    warn(
      "This mean is only a lower bound: ", as_percent(x$beyond), " of the fibres are longer than anything seen. ",
      'Use `method = "npmle"`, which allows for them.'
    )
  }
  x$mean
}

mean_is_bound <- function(x) x$beyond > 0 && !x$estimator$rule %in% c("npmle", "true")

#' @rdname length_cdf-methods
#' @export
intensity.length_cdf <- function(X, ...) {
  check_dots(..., ignore = NULL)
  check_version(X)$intensity
}

#' @rdname length_cdf-methods
#' @export
as.data.frame.length_cdf <- function(x, row.names = NULL, optional = FALSE, ...) {
  check_version(x)
  finish_table(data.frame(length = x$knots, cdf = x$values), row.names, ...)
}

length_method_names <- c(
  npmle = "NPMLE", km = "Kaplan-Meier", rs = "Reduced sample", sre = "Stochastic restoration",
  minus = "Horvitz-Thompson, minus sampling", unbiased = "Horvitz-Thompson, unbiased sampling",
  plus = "Horvitz-Thompson, plus sampling", true = "NPMLE, given the true ends", monotone = "Monotone reduced sample"
)

length_method_name <- function(x) if (isTRUE(x$whole)) "Whole fibres" else length_method_names[[x$estimator$rule]]

#' @rdname length_cdf-methods
#' @export
summary.length_cdf <- function(object, ...) {
  warn_of_dots(...)
  check_version(object)
  rule <- object$estimator$rule
  setting <- switch(rule,
    npmle = paste(", with", if (length(object$estimator$entry) > 0) "known" else "estimated", "directions"),
    sre = paste(",", counted(object$estimator$steps, "step"))
  )
  if (!is.null(object$between)) setting <- paste0(setting, ", pooled over ", length(object$between$sizes), " specimens")
  kept <- c("counts", "tolerance", "mean", "intensity", "beyond", "endless", "longest", "diameter", "dim", "unit")
  derived <- list(
    method = paste0(length_method_name(object), setting), rule = rule, bound = mean_is_bound(object),
    quartiles = cdf_quantiles(object, c(0.25, 0.5, 0.75)), raw_mean = mean(object$visible),
    over_diameter = 1 - cdf_at(object, object$diameter), last_step = lone_last_step(object),
    eroded = object$eroded, whole = object$whole, least = object$least
  )
  structure(c(derived, attr(object, "fields")[kept]), class = "summary.length_cdf")
}

# The height of the step at the longest length, if one fibre carries it on behalf of cut ones.
lone_last_step <- function(x) {
  lone <- length(unique(x$rows$fibre[x$rows$length == x$longest])) == 1
  if (lone && x$longest %in% x$knots && any(x$rows$cuts > 0)) diff(c(0, x$values))[match(x$longest, x$knots)]
}

#' @export
print.summary.length_cdf <- function(x, ...) {
  warn_of_dots(...)
  quartiles <- ifelse(is.na(x$quartiles), paste("over", short(x$longest)), short(x$quartiles))
  cat(
    paste("Length distribution:", x$method),
    describe_pieces(x),
    paste0(
      "Mean length: ", if (x$bound) "at least ", in_units(x$mean, x$unit),
      if (!isTRUE(x$whole)) paste0(" (the visible pieces average ", short(x$raw_mean), ")")
    ),
    trimws(paste("Quartiles:", toString(quartiles), unit_text(x$unit))),
    describe_number(x$intensity, x$dim, x$unit),
    if (isTRUE(x$whole)) paste("Longest:", in_units(x$longest, x$unit)) else describe_tail(x),
    sep = "\n"
  )
  invisible(x)
}

describe_tail <- function(x) {
  longest <- in_units(x$longest, x$unit)
  switch(x$rule,
    minus = paste0("Beyond the longest whole fibre (", longest, "): unknown, and taken to be none"),
    plus = ,
    unbiased = paste0(
      "Longer than the window's diagonal (", in_units(x$diameter, x$unit), "): ", as_percent(x$over_diameter),
      " of the fibres"
    ),
    c(
      paste0("Beyond the longest length seen (", longest, "): ", as_percent(x$beyond), " of the fibres"),
      if (!is.null(x$last_step)) paste("Put at that length, but perhaps longer:", as_percent(x$last_step)),
      if (x$endless > 0) paste("In lines too long to show an end:", as_percent(x$endless), "of all length")
    )
  )
}

#' @rdname length_cdf-methods
#' @export
print.length_cdf <- function(x, ...) {
  warn_of_dots(...)
  print(summary(x))
  invisible(x)
}

#' @export
as_length_law.length_cdf <- function(x, ...) {
  new_length_law("steps", core(rs_length_atoms(attr(check_version(x), "fields"))))
}

#' @export
unitname.length_cdf <- function(x) spatstat.geom::as.unitname(x$unit)
