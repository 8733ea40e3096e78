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
#'   own. `NULL` removes the groups. If it is left out, fibres are grouped with all that they are connected to by
#'   an end on a vertex, which finds the trees in a table of branches.
#' @return The pattern, whose element `group` numbers the group of each fibre.
#' @examples
#' # Two trees, of three branches and of two.
#' branches <- data.frame(
#'   x0 = c(2, 2, 2, 7, 7), y0 = c(1, 4, 4, 2, 6), x1 = c(2, 1, 4, 7, 9), y1 = c(4, 7, 6, 6, 8),
#'   cell = c("a", "a", "a", "b", "b")
#' )
#' X <- as_fibres(branches, window = square(10))
#' group_fibres(X, "cell")$group
#' group_fibres(X)$group
#' @export
group_fibres <- function(X, by) {
  X <- as_fibres(X)
  if (missing(by)) by <- core(rs_touching_groups(X, new_job("Grouping")))
  X$group <- if (!is.null(by)) group_numbers(fibre_values(X, by))
  X
}

# 1, 2, ... in the order in which the labels first appear, with a new number for each NA.
group_numbers <- function(labels) {
  first <- match(labels, labels)
  first[is.na(labels)] <- which(is.na(labels))
  match(first, unique(first))
}
