#' Lengths by set, side by side
#'
#' With `by`, [length_cdf()] and [fit_lengths()] treat each set of fibres apart, in the same window. The result is a
#' named list of the sets' own results, so `x[["NE"]]` and `lapply(x, ...)` work. Fibres with no label form the
#' set `"NA"`. A set that is too small for an estimate is left out, with a warning.
#'
#' The plot of fits has each set's best law, dashed, over its corrected curve.
#'
#' @param x,object A result of [length_cdf()] or [fit_lengths()] with `by`.
#' @param type `"cdf"` or `"survival"`, on logarithmic axes. By default the first for estimates, and the second
#'   for fits.
#' @param parm,level As for the sets' own results.
#' @param ... For `confint()` and `mean()`, the arguments of the sets' own methods. For `plot()`, as in
#'   [plot.length_cdf()].
#' @param row.names,optional As in [as.data.frame()].
#' @return `as.data.frame()` returns a row for each set, or for each parameter of each set's fits. `confint()` returns
#'   a data frame with a row for each set and quantity, and `mean()` a named vector.
#' @examples
#' X <- join_fibres(copper$Lines)
#' north_south <- abs(fibre_directions(X)$azimuth - 90) > 45
#' sets <- length_cdf(X, tolerance = 1.1, by = ifelse(north_south, "N-S", "E-W"))
#' sets
#' confint(sets, "mean", nsim = 199)
#' plot(sets)
#' @name length_sets
NULL

# `estimate(specimen)` for the whole specimen, or for each of its `sets`. `...` goes to observe_lengths().
for_each_set <- function(specimen, sets, ..., estimate) {
  if (is.null(sets)) {
    return(estimate(specimen))
  }
  results <- each_set(levels(sets), "estimate", function(name) {
    chosen <- which(sets == name)
    set <- specimen
    set$X <- select_fibres(specimen$X, chosen)
    set$ends$censored <- specimen$ends$censored[chosen]
    set$seen <- observe_lengths(set$X, set$rule, set$ends, ...)
    estimate(set)
  })
  structure(results, title = attr(sets, "title"), version = format_version, class = "length_sets")
}

# The sets' results, as a plain list. Each carries its own version.
set_results <- function(x) lapply(unclass(x), check_version)

are_fits <- function(x) inherits(x[[1]], "length_fit")

# Stacks a table of each set, under a first column of their names.
stack_sets <- function(x, table) {
  tables <- lapply(set_results(x), table)
  set <- factor(rep(names(tables), vapply(tables, nrow, 0L)), names(tables))
  data.frame(set, do.call(rbind, unname(tables)), check.names = FALSE, row.names = NULL)
}

#' @rdname length_sets
#' @export
as.data.frame.length_sets <- function(x, row.names = NULL, optional = FALSE, ...) {
  table <- stack_sets(x, function(set) {
    if (are_fits(x)) {
      return(data.frame(lower = set$lower, as.data.frame(set)))
    }
    quartiles <- stats::setNames(as.list(cdf_quantiles(set, 1:3 / 4)), c("q25", "median", "q75"))
    data.frame(pieces = sum(set$counts), whole = set$counts[[1]], mean = set$mean, quartiles, intensity = set$intensity)
  })
  finish_table(table, row.names, ...)
}

#' @rdname length_sets
#' @export
confint.length_sets <- function(object, parm = NULL, level = 0.95, ...) {
  stack_sets(object, function(set) {
    limits <- confint(set, parm, level, ...)
    data.frame(quantity = rownames(limits), limits, check.names = FALSE, row.names = NULL)
  })
}

#' @rdname length_sets
#' @export
mean.length_sets <- function(x, ...) one_warning(vapply(set_results(x), mean, 0, ...))

#' @rdname length_sets
#' @export
print.length_sets <- function(x, ...) {
  warn_of_dots(...)
  first <- set_results(x)[[1]]
  table <- if (are_fits(x)) stack_sets(x, best_law_row) else as.data.frame(x)
  bound <- !are_fits(x) && any(vapply(x, mean_is_bound, NA))
  names(table)[1] <- attr(x, "title")
  writeLines(c(
    paste0(
      "Lengths by ", attr(x, "title"), ": ", if (are_fits(x)) "the best law of each" else length_method_name(first)
    ),
    describe_cut_rule(first),
    if (are_fits(x) && first$ends == "true" && !first$whole) "Likelihood: given the true ends",
    if (has_unit(first$unit)) paste("Unit of length:", unit_text(first$unit)),
    if (bound) "Some fibres are longer than anything seen, so the means are lower bounds",
    ""
  ))
  print(table, digits = 4, row.names = FALSE, right = FALSE)
  invisible(x)
}

best_law_row <- function(x) {
  fit <- chosen_fit(x)
  row <- list(
    lower = if (x$lower > 0) x$lower, pieces = sum(x$counts), mean = fit$mean, family = fit$family,
    `parameters (standard errors)` = describe_estimates(fit)
  )
  list2DF(Filter(Negate(is.null), row))
}

#' @rdname length_sets
#' @export
plot.length_sets <- function(x, type = NULL, ...) {
  draw_chart(chart(x, type), ...)
  invisible(x)
}

#' @rdname fibrestat-autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.length_sets <- function(object, ...) autoplot_chart(object, ...)

#' @export
chart.length_sets <- function(x, type = NULL, ...) {
  sets <- set_results(x)
  survival <- check_choice(type %||% if (are_fits(x)) "survival" else "cdf", c("cdf", "survival"), "type") == "survival"
  span_of <- function(set) {
    if (are_fits(x)) {
      fitted_span(set, survival)
    } else {
      c(if (survival) shortest_shown(set, set$longest) else 0, set$longest)
    }
  }
  layers <- Map(sets, names(sets), chart_colours(length(sets)), f = function(set, name, colour) {
    if (!are_fits(x)) {
      return(list(steps_layer(set$knots, set$values, span_of(set), survival, name, colour)))
    }
    label <- paste0(name, ": ", fitted_families[[chosen_fit(set)$family]])
    list(reference_steps(set, span_of(set), survival, label, colour), law_layer(set, NULL, survival, NULL, colour, 2))
  })
  main <- if (are_fits(x)) "Fitted length laws" else "Length distributions"
  length_chart(
    do.call(c, unname(layers)), survival, sets[[1]]$unit, range(lapply(sets, span_of)), main, attr(x, "title")
  )
}

#' @export
unitname.length_sets <- function(x) unitname(x[[1]])
