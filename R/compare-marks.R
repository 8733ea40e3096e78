#' The correlation of a mark between nearby fibres
#'
#' Do thick fibres lie beside thick ones? For each distance, this is Pearson's correlation of a numeric mark over all
#' pairs of places on two fibres that are within that distance. It is 0 if the marks are independent of place, and
#' positive if neighbours are alike. Long fibres count for more, as in [Kfibre()].
#'
#' A correlation needs neither a density nor an edge correction. It does not allow for a trend in the mark, such as
#' thick fibres at the bottom: that shows as a correlation which does not fade with distance. Fibres whose mark is
#' missing are left out, and so are pairs within a group from [group_fibres()].
#'
#' The window cuts neighbours alike, so `"length"` and `"volume"` are here those of the whole fibres. If the data stop
#' at the boundary, the cut fibres are left out, as they are for `"tortuosity"`. Near the boundary only short fibres are
#' then left, so each counts relative to the mean length of those that would fit in its place.
#'
#' `envelope_test(X, mark_correlation, mark = )` shuffles the marks at random among the fibres. For a property of the
#' shape, such as `"length"`, it relocates the fibres instead.
#'
#' @inheritParams Kfibre
#' @param mark The name of a numeric mark, or `"length"` or `"tortuosity"`; or a number for each fibre. By default the
#'   first numeric mark.
#' @param r Increasing distances. By default 513, up to where a fibre has about 50 neighbours.
#' @param spacing The step at which the fibres are sampled. By default a fortieth of the largest distance, or up to a
#'   quarter of it on a large pattern.
#' @return An `fv`, which is `NaN` at distances that hold no pair.
#' @examples
#' X <- join_fibres(copper$Lines)
#' R <- mark_correlation(X, "length")
#' R
#' plot(R)
#' @export
mark_correlation <- function(X, mark = NULL, r = NULL, spacing = NULL, ...) {
  check_dots(..., ignore = c("zerocor", "correction"))
  one_warning({
    X <- check_fibres(X)
    mark <- mark %||% first_numeric_mark(X)
    values <- fibre_values(X, mark, "mark")
    if (!is.numeric(values)) abort("`mark` must be numeric, not ", describe(values), ". For types, use Kfibre_cross().")
    uncut <- uncut_measure(X, mark, values)
    values <- uncut$values
    known <- which(is.finite(values))
    if (length(unique(values[known])) < 2) abort("`mark` has fewer than two values, so it has no correlation.")
    if (length(known) < length(values)) {
      inform("Left out ", counted(length(values) - length(known), "fibre"), uncut$reason, ".")
      X <- check_fibres(select_fibres(X, known))
    }
    r <- r %||% default_distances(neighbour_distance(X$window, length(X$id), 50))
    task <- c(kfunction_settings(X, r, NULL, spacing), list(window = core_window(X$window), marks = values[known] + 0))
    task <- c(task, uncut$law)
    est <- core(rs_mark_correlation(X, task, new_job("Correlating")))$est
    check_specimen(X, "pairs", skip = c("window", "rounding"))
    name <- if (is.character(mark)) paste0('"', mark, '"') else "the mark"
    R <- new_fv(
      task$r, est, 0, "R", unitname(X),
      correction = "est", estimate = "correlation %s between fibres within r", null = "%s of independent marks"
    )
    worded_fv(R, list(mark = name))
  })
}
attr(mark_correlation, "summary") <- "mark_correlation"

# The `values` of a measure that cutting changes, for the whole fibres; the `reason` why some are missing; and if only
# the uncut ones have a size, the `law` of all lengths.
uncut_measure <- function(X, mark, values) {
  found <- list(values = values, reason = " whose mark is missing")
  if (!is_string(mark) || !mark %in% setdiff(c("length", "volume", "tortuosity"), names(mark_table(X)))) {
    return(found)
  }
  seen <- boundary_contact(X)
  if (mark != "tortuosity") {
    found$values <- ifelse(seen$shows, values * fibre_lengths(X, clip = FALSE) / seen$visible, stats::median(values))
  }
  # A box that was drawn round whole fibres touches one on each side.
  if (seems_whole(seen) || sum(seen$cut) <= if (X$bounding_box) 2 * ncol(X$vertices) else 0) {
    return(found)
  }
  if (sum(seen$uncut) < 3) abort("The window cuts nearly all fibres, so their ", mark, " is unknown. Use a larger one.")
  lengths <- if (mark != "tortuosity") without_checks(length_cdf(X))
  law <- if (!is.null(lengths)) list(lengths = lengths$knots, shares = diff(c(0, lengths$values)))
  list(values = replace(found$values, !seen$uncut, NA), reason = " that the window cuts", law = law)
}

first_numeric_mark <- function(X) {
  numeric <- names(Filter(is.numeric, as.list(mark_table(X))))
  if (length(numeric) == 0) abort('`X` has no numeric mark. Give `mark` a number for each fibre, or "length".')
  numeric[1]
}

correlation_for_test <- function(X, args, model) {
  check_named_mark(args, "mark")
  if (keeps_trends(model)) args$r <- args[["r"]] %||% local_distances(check_fibres(X), model)
  if (!is.null(args[["r"]])) args$spacing <- args[["spacing"]] %||% (max(check_increasing(args$r, "r")) / 8)
  args
}

correlation_null <- function(X, args) {
  X <- check_fibres(X)
  check_named_mark(args, "mark")
  null_model(X, if ((args[["mark"]] %||% first_numeric_mark(X)) %in% names(mark_table(X))) "label" else "local")
}

# An fv whose print ends with a sentence. The `words` are those of neighbour_test(), or else the name of a `mark`.
worded_fv <- function(x, words) structure(x, words = words, class = c("fibre_fv", class(x)))

#' @export
print.fibre_fv <- function(x, ...) {
  NextMethod()
  words <- attr(x, "words")
  cells <- summary_cells(x)
  values <- if (is.null(words[["mark"]])) cells$est / cells$theo else cells$est
  known <- which(is.finite(values) & cells$r > 0)
  # spatstat's functions pass the class on to what they make of it.
  if (length(known) > 0 && !is.null(words) && identical(attr(x, "fname"), if (is.null(words[["mark"]])) "K" else "R")) {
    rows <- known[unique(ceiling(length(known) * c(0.1, 0.4, 1)))]
    sizes <- toString(paste(short(values[rows], 3), "within", vapply(cells$r[rows], in_units, "", unitname(x))))
    subject <- if (is.null(words[["mark"]])) {
      "Fibre around a point, over what chance gives:"
    } else {
      paste("Correlation of", words$mark, "between fibres (0 is chance):")
    }
    cat(strwrap(paste0(subject, " ", sizes, "."), exdent = 2), sep = "\n")
  }
  invisible(x)
}

#' @export
test_plan.mark_correlation <- function(summary) list(for_test = correlation_for_test, null = correlation_null)
