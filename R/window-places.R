# The one reader of places and vectors that users give.

# Places as a double matrix, from a point pattern, surfaces, grains, a list or table with x, y and perhaps z, a matrix,
# or one point. It has `dim` columns, or without that two or three.
check_places <- function(x, name, dim = NULL) {
  axes <- c("x", "y", "z")[seq_len(dim %||% 3)]
  places <- place_matrix(x, axes)
  if (!is.numeric(places) || !is.matrix(places) || !ncol(places) %in% (dim %||% 2:3)) {
    abort(
      "`", name, "` must be a point pattern, or have equally many of the coordinates ",
      if (is.null(dim)) "x, y and perhaps z" else toString(axes), " as columns, not ", describe(x), "."
    )
  }
  bad <- which(!is.finite(rowSums(places)))
  if (length(bad) > 0) {
    abort("`", name, "` has missing or infinite coordinates in ", first_few(bad, "row"), ". Correct or remove them.")
  }
  matrix(as.double(places), ncol = ncol(places))
}

# One place or vector, as `dim` numbers.
check_place <- function(x, dim, name = deparse(substitute(x))) {
  axes <- c("x", "y", "z")[seq_len(dim)]
  place <- place_matrix(x, axes)
  if (!is.numeric(place) || length(place) != dim || !all(is.finite(place))) {
    abort("`", name, "` must be ", dim, " finite numbers (", toString(axes), "), not ", describe(x), ".")
  }
  as.double(place)
}

place_matrix <- function(x, axes) {
  if (inherits(x, c("ppp", "pp3"))) x <- spatstat.geom::coords(x)
  if (inherits(x, c("surfaces", "grains"))) x <- check_version(x)[["positions"]] %||% x$vertices
  if (is.list(x)) {
    if (all(c("x", "y") %in% names(x))) x <- unclass(x)[intersect(axes, names(x))]
    x <- if (length(unique(lengths(x))) == 1 && all(vapply(x, is.numeric, NA))) do.call(cbind, unclass(x))
  }
  if (is.numeric(x) && is.null(dim(x))) x <- t(x)
  if (is.matrix(x) && all(c("x", "y") %in% colnames(x))) x[, intersect(axes, colnames(x)), drop = FALSE] else x
}
