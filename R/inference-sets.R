#' Tests by set
#'
#' With `by`, [envelope_test()] tests each set of fibres on its own, in the same window and against its own null model.
#' A pooled test can miss a set that clusters, if the others do not. The p-values are adjusted for their number by
#' Holm's method, so the chance of any false finding is at most the level. A set that is too small to test is left out,
#' with a warning.
#'
#' @param x,object A result of [envelope_test()] with `by`.
#' @param row.names,optional As in [as.data.frame()].
#' @param ... For `plot()`, `main`, or settings of every panel such as `xlim`.
#' @return A list of class `set_tests`. Its `p.value` is the least adjusted one, and tests whether any set departs from
#'   its model. `tests` has each set's own result. `as.data.frame()` has a row for each `set`, with its number of
#'   `fibres`, its `p.value` and that `p.adjusted`. For the default test it also has the `amount` of neighbouring fibre
#'   over that by chance, at the distance `r` where it departs most clearly.
#' @examples
#' tests <- envelope_test(join_fibres(copper$Lines), by = "set", nsim = 99, seed = 1)
#' tests
#' plot(tests$tests[[1]])
#' @name set_tests
NULL

# `test(X, model)` tests one set. `model` is what the user gave, or NULL.
test_by_set <- function(X, by, model, test) {
  parts <- if (inherits(X, "scanline")) {
    if (!identical(by, "set")) abort("Scanlines can be tested only `by = \"set\"`, after scanline(X, by = ).")
    split(X)
  } else if (inherits(X, "fibres")) {
    lapply(split(seq_along(X$id), visible_sets(X, by)), function(chosen) select_fibres(X, chosen))
  } else {
    abort("`by` is for fibres and scanlines, not for ", describe(X), ". Test each part of split(X) on its own.")
  }
  if (inherits(model, c("null_model", "shuffle_model", "label_model")) || is_several(model)) {
    abort(
      "`model` stands for the whole pattern, but with `by` each set needs its own. Give a function that makes one, ",
      "such as function(X) null_model(X, scale = 2)."
    )
  }
  tests <- each_set(names(parts), "test", function(name) {
    made <- if (is.function(model) && length(formals(model)) > 0) keeping_seed(model(parts[[name]]))
    test(parts[[name]], if (inherits(made, "fibrestat_model")) made else model)
  })
  p <- vapply(tests, `[[`, 0, "p.value", USE.NAMES = FALSE)
  count <- function(part) if (inherits(part, "scanline")) length(unique(part$id)) else sum(fibre_lengths(part) > 0)
  sets <- data.frame(
    set = factor(names(tests), names(tests)), fibres = vapply(parts[names(tests)], count, 0L, USE.NAMES = FALSE),
    p.value = p, p.adjusted = stats::p.adjust(p, "holm")
  )
  if (all(vapply(tests, function(test) !is.null(test[["amount"]]), NA))) {
    sets <- cbind(sets, do.call(rbind, lapply(unname(tests), clearest_amount)))
  }
  first <- tests[[1]]
  needed <- ceiling(length(p) / (1 - first$level) - 1 - 1e-6)
  if (first$nsim < needed) {
    warn(
      "With ", counted(length(p), "set"), ", no adjusted p-value can be significant unless `nsim` is at least ",
      needed, "."
    )
  }
  structure(
    list(
      p.value = min(sets$p.adjusted), sets = sets, tests = tests, nsim = first$nsim, level = first$level,
      title = if (is_string(by)) by else "set", version = format_version
    ),
    class = "set_tests"
  )
}

clearest_amount <- function(test) {
  curve <- test$amount
  edge <- ifelse(curve$obs > curve$mean, curve$hi, curve$lo)
  row <- c(which.max((curve$obs - curve$mean) / (edge - curve$mean)), nrow(curve))[1]
  data.frame(amount = curve$obs[row], r = curve$r[row])
}

#' @rdname set_tests
#' @export
as.data.frame.set_tests <- function(x, row.names = NULL, optional = FALSE, ...) {
  finish_table(check_version(x)$sets, row.names, ...)
}

#' @rdname set_tests
#' @export
summary.set_tests <- function(object, ...) {
  warn_of_dots(...)
  new_summary(
    paste("Global envelope tests by", check_version(object)$title),
    unclass(object)[c("p.value", "nsim", "level", "sets")],
    unitname(object),
    notes = c("The p-value is the least of those adjusted by Holm's method.", unit_note(unitname(object)))
  )
}

#' @export
print.set_tests <- function(x, ...) {
  warn_of_dots(...)
  writeLines(
    paste0("Global envelope tests by ", check_version(x)$title, ", from ", counted(x$nsim, "simulation"), " each")
  )
  print(x$sets, digits = 3, row.names = FALSE)
  lines <- c(
    paste0("p = ", short(x$p.value, 3), " for all sets together, adjusted for their number by Holm's method"),
    describe_set_verdicts(x)
  )
  writeLines(strwrap(lines, exdent = 2))
  invisible(x)
}

#' @export
toString.set_tests <- function(x, ...) {
  warn_of_dots(...)
  paste(describe_set_verdicts(check_version(x)), collapse = " ")
}

describe_set_verdicts <- function(x) {
  found <- as.character(x$sets$set[vapply(x$sets$p.adjusted, is_significant, NA, x$level)])
  verdict <- function(name) paste0("Set ", name, ": ", paste(describe_verdict(x$tests[[name]]), collapse = " "))
  c(if (length(found) == 0) "No set departs significantly from its null model.", vapply(found, verdict, ""))
}

#' @export
unitname.set_tests <- function(x) unitname(x$tests[[1]])

#' @rdname set_tests
#' @export
plot.set_tests <- function(x, ...) {
  draw_chart(chart(x), ...)
  invisible(x)
}

#' @rdname fibrestat-autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.set_tests <- function(object, ...) autoplot_chart(object, ...)

#' @export
chart.set_tests <- function(x, ...) {
  rows <- Map(check_version(x)$tests, names(x$tests), x$sets$p.adjusted, f = function(test, name, p) {
    own <- chart(test)
    title <- paste0(name, ": adjusted p = ", short(p, 3))
    lapply(own[["panels"]] %||% list(own), utils::modifyList, list(main = title))
  })
  columns <- if (all(lengths(rows) == 2)) 2
  new_panels(do.call(c, unname(rows)), paste("Global envelope tests by", x$title), columns)
}
