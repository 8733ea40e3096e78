#' Say which fibres are one object
#'
#' The branches of a neuron, or the strands of one fault zone, lie close together because they are one object,
#' not because objects attract each other. Once they are a group, [Kfibre()] and [pcffibre()] count pairs
#' within it as pairs on one fibre, and [null_model()] moves it as a whole. Lengths stay those of the fibres:
#' to make one long fibre out of pieces, use [join_fibres()].
#'
#' Groups are kept by subsetting, by [write_fibres()] and in simulations of a null model. The trees of an SWC
#' file are groups from the start.
#'
#' @param X A pattern of fibres, or anything that [as_fibres()] takes.
#' @param by The name of a mark, or a vector with a label for each fibre. A fibre whose label is `NA` is on its
#'   own. `NULL` removes the groups.
#' @return The pattern, whose element `group` numbers the group of each fibre.
#' @examples
#' X <- as_fibres(copper$Lines)
#' X <- group_fibres(X, rep(1:73, each = 2))
#' head(X$group)
#' @export
group_fibres <- function(X, by) {
  X <- as_fibres(X)
  X$group <- if (!is.null(by)) group_numbers(group_labels(X, by))
  X
}

group_labels <- function(X, by) {
  marks <- mark_table(X)
  n <- length(X$id)
  if (is.character(by) && length(by) == 1 && (n != 1 || by %in% names(marks))) {
    if (!by %in% names(marks)) {
      known <- if (ncol(marks) == 0) "`X` has no marks" else paste("`X` has the", first_few(names(marks), "mark", 10))
      abort("`by` names the mark ", describe(by), ", but ", known, ". Name one, or give a label for each fibre.")
    }
    by <- marks[[by]]
  }
  if (!is.atomic(by) || length(by) != n) {
    abort("`by` must name a mark, or give a label for each of the ", counted(n, "fibre"), ", not ", describe(by), ".")
  }
  by
}

# 1, 2, ... in the order in which the labels first appear, with a new number for each NA.
group_numbers <- function(labels) {
  first <- match(labels, labels)
  first[is.na(labels)] <- which(is.na(labels))
  match(first, unique(first))
}
