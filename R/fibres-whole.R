# Whether the fibres of a pattern are whole objects, whose lengths no window has cut or selected.
#
# The field `whole` is TRUE for streamlines, TRUE or FALSE where the user has said so, and otherwise absent.

# Whether that is known: from the field, or because they are trees that their window leaves alone.
is_whole <- function(X) {
  if (!is.null(X[["whole"]]) || length(X$id) == 0) {
    return(isTRUE(X[["whole"]]))
  }
  neurons <- !is.null(X[["neuron"]])
  if (X$bounding_box) {
    return(neurons || (!is.null(fibre_branches(X)) && only_touches_box(X)))
  }
  neurons && {
    seen <- boundary_contact(X)
    ends <- list(tolerance = boundary_tolerance(NULL, X$window), whole = FALSE)
    all(seen$uncut) && length(observe_lengths(X, "true", ends)$view$near) == 0
  }
}

# A box that is drawn round fibres touches one on each side, or a few if coordinates are rounded. Where it meets
# more, it is the surface that has cut them.
only_touches_box <- function(X) {
  if (!X$bounding_box || length(X$id) == 0) {
    return(FALSE)
  }
  ranges <- window_ranges(X$window)
  spare <- min(length(X$id) / 100, 4)
  # The box may have been turned since.
  if (!window_shape(X$window) %in% c("rectangle", "box")) {
    seen <- boundary_contact(X)
    return(sum(seen$shows & !seen$uncut) <= length(ranges) + spare)
  }
  ends <- part_ends(X)
  tolerance <- boundary_tolerance(NULL, X$window)
  touching <- vapply(seq_along(ranges), function(side) {
    length(unique(ends$fibre[abs(ends$at[, col(ranges)[side]] - ranges[side]) <= tolerance]))
  }, 0L)
  sum(pmax(touching - 1, 0)) <= spare
}

# The default of `censored`, which is FALSE for whole objects. With `guess`, also for fibres in a bounding box that cuts
# none, since to correct for that box is wrong whatever they are. `...` are the arguments that ask for a correction.
default_censored <- function(X, ..., guess = TRUE) {
  asked <- any(lengths(list(...)) > 0)
  if (!asked && (is_whole(X) || (guess && is.null(X[["whole"]]) && only_touches_box(X)))) FALSE
}

# The field of several patterns together.
shared_wholeness <- function(fields) if (length(unique(fields)) == 1) fields[[1]]

part_ends <- function(geometry) {
  rows <- c(utils::head(geometry$starts, -1) + 1, geometry$starts[-1])
  list(at = geometry$vertices[rows, , drop = FALSE], fibre = rep(geometry$owners, 2))
}
