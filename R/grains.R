# The grains class: atoms in a window.
#
# positions  a double matrix with the columns x, y[, z], and a row for each atom
# weight     the measure of each atom
# owners     the grain of each atom: an index into `id`
# feature    by `kind`: a "number", the code of a "category" among `levels`, a matrix whose unit rows
#            are a "direction", or zeros for "none"
# spacing    the size of the atoms, if they were cut from something larger

#' Make a pattern of grains
#'
#' A grain is any object that can be described by weighted points, its *atoms*: a particle by its voxels,
#' a crack by small triangles, a fibre by short steps. Each atom may have a *feature*: a number, a category or
#' a direction. [Kgrain()] asks whether distinct grains lie close, and are alike where they do.
#'
#' * **A table** has the columns `id`, `x`, `y`, perhaps `z`, and `weight` (by default 1). The feature is
#'   the column `feature`: numbers, categories (a factor, text or logical), or a matrix of directions. Directions
#'   may also be the columns `tx`, `ty` and `tz`, or in the plane `angle`.
#' * **A labelled image** is an `im`, a matrix, a 3D array or a volume from [read_volume()]. It holds whole numbers,
#'   with 0 or `NA` for the background.
#'   [spatstat.geom::connected()] labels a binary `im`. The weight is area or volume. As in an `im`, a
#'   matrix has a row for each y; an array is indexed by x, y, z. Both start at the origin.
#' * **Surfaces** from [as_surfaces()] have area as the weight, and normals as the feature.
#' * **Fibres** have length as the weight, times `weight` if given, and tangents as the feature.
#'
#' Atoms outside the window are dropped. A grain acts as if all the measure of an atom lay at its centre,
#' so trust K only at distances of several times the `spacing`.
#'
#' @param x A table, a labelled image, surfaces, or fibres.
#' @param window An `owin` or `box3`, as in [as_fibres()]. By default that of `x`, the frame of an image, or the
#'   bounding box of a table.
#' @param oriented Whether a direction differs from its opposite.
#' @param spacing The size of the atoms. Pixels of one grain are joined in blocks of about this side. The
#'   default aims at no more than 50,000 atoms; for surfaces and fibres it is no finer than a 160th of the
#'   window's shortest side.
#' @param pixel The side of a pixel or voxel, or its sides along x, y and z.
#' @param feature A value for each grain, to serve as the feature of its atoms. For fibres it may be the name of
#'   a mark. For an image it has a value for each label from 1 up; or it is `"size"`, the grain's area or volume,
#'   or a numeric image of the same shape.
#' @param weight The name of a mark, or a number for each fibre, by which length is multiplied: a cross-section
#'   or an aperture, say.
#' @param ... Not used.
#' @return An object of class `grains`: a plain list that [saveRDS()] can store.
#' @seealso [Kgrain()], [grains-methods]
#' @examples
#' atoms <- data.frame(id = c(1, 1, 2), x = c(1, 2, 4), y = c(1, 1, 3), weight = 0.5)
#' atoms$feature <- c("a", "a", "b")
#' as_grains(atoms, window = square(5))
#'
#' labels <- matrix(0, 20, 30)
#' labels[2:6, 3:9] <- 1
#' labels[10:18, 15:20] <- 2
#' plot(as_grains(labels, pixel = 0.1, feature = "size"))
#' @order 1
#' @export
as_grains <- function(x, window = NULL, ...) UseMethod("as_grains")

#' @export
as_grains.default <- function(x, window = NULL, ...) {
  if (inherits(x, c("psp", "linnet", "sfc"))) {
    return(as_grains(as_fibres(x, window), ...))
  }
  abort(
    "Cannot make grains from ", describe(x), ". Give a table of atoms, a labelled image or array, ",
    "surfaces or fibres."
  )
}

#' @export
as_grains.sf <- function(x, window = NULL, ...) as_grains(as_fibres(x, window), ...)

#' @export
as_grains.grains <- function(x, window = NULL, ...) {
  check_dots(..., ignore = NULL)
  check_version(x)
  if (is.null(window)) {
    return(x)
  }
  build_grains(x$positions, x$weight, x$id[x$owners], atom_features(x), window, x$oriented, x$spacing)
}

#' @rdname as_grains
#' @export
as_grains.data.frame <- function(x, window = NULL, oriented = FALSE, ...) {
  check_dots(..., ignore = NULL)
  x <- stats::setNames(as.data.frame(x), tolower(names(x)))
  if (!all(c("id", "x", "y") %in% names(x))) {
    abort(
      "`x` needs the columns id, x, y[, z], and perhaps weight and feature, but it has ",
      if (ncol(x) > 0) first_few(names(x), "column", 10) else "none", ". Rename the columns."
    )
  }
  if (!is.null(window)) window <- as_window(window)
  if (!is.null(window) && window_dim(window) == 3 && !"z" %in% names(x)) {
    abort("`window` is a 3D box, but `x` has no column z. Give an owin, or add z.")
  }
  positions <- fit_dimension(table_coordinates(x[intersect(c("x", "y", "z"), names(x))]), window)
  if (anyNA(x$id)) abort("`x` has no `id` in ", first_few(which(is.na(x$id)), "row"), ". Fill it in.")
  weight <- check_amounts(x[["weight"]] %||% rep(1, nrow(x)), "weight", "row", min = 0)
  G <- build_grains(positions, weight, x$id, table_feature(x, ncol(positions)), window, oriented)
  dropped <- sum(weight > 0) - length(G$weight)
  if (dropped > 0) inform("Dropped ", counted(dropped, "atom"), " outside the window.")
  G
}

table_feature <- function(x, dim) {
  tangents <- c("tx", "ty", "tz")[seq_len(dim)]
  feature <- x[["feature"]]
  if (is.null(feature) && all(tangents %in% names(x))) feature <- as.matrix(x[tangents])
  if (is.null(feature) && dim == 2 && is.numeric(x[["angle"]])) {
    feature <- suppressWarnings(cbind(cos(x$angle), sin(x$angle)))
  }
  if (is.null(dim(feature))) {
    return(if (!is.null(feature)) check_feature(feature, nrow(x), "row"))
  }
  feature <- unname(as.matrix(feature))
  if (!is.numeric(feature) || ncol(feature) != dim) abort("The directions in `x` must be ", dim, " columns of numbers.")
  norms <- sqrt(rowSums(feature^2))
  bad <- which(!is.finite(norms) | norms == 0)
  if (length(bad) > 0) {
    abort("`x` has a missing or zero direction in ", first_few(bad, "row"), ". Correct or remove them.")
  }
  feature / norms
}

# Numbers, or a factor, with a value for each of `count` things called `noun`.
check_feature <- function(feature, count, noun) {
  known <- is.numeric(feature) || is.factor(feature) || is.character(feature) || is.logical(feature)
  if (!known || length(feature) != count) {
    abort("`feature` must have a number or a category for each of the ", counted(count, noun), ".")
  }
  bad <- which(is.na(feature) | is.infinite(feature))
  if (length(bad) > 0) abort("`feature` is missing or infinite in ", first_few(bad, noun), ". Correct or remove them.")
  if (is.numeric(feature)) as.double(feature) else factor(feature)
}

# A pattern of the atoms that have weight and lie in the window. `labels` has the id of each atom's grain, and
# `feature` is NULL, numbers, a factor or a matrix of unit rows.
build_grains <- function(positions, weight, labels, feature, window, oriented = FALSE, spacing = NULL) {
  if (is.null(window)) {
    window <- bounding_window(positions)
    inform("No `window` given: using the bounding box, ", describe_window(window), ".")
  }
  window <- as_window(window)
  if (window_dim(window) != ncol(positions)) {
    abort("`window` is in ", window_dim(window), "D, but the grains are in ", ncol(positions), "D.")
  }
  inside <- in_window(positions, window)
  if (length(inside) > 0 && !any(inside)) {
    warn(
      "All atoms lie outside the window, so there are no grains in it. The window is the ", describe_window(window),
      " and the atoms fill the ", describe_window(bounding_window(positions)), ". Check their units and origins."
    )
  }
  keep <- which(inside & weight > 0)
  id <- unique(labels[keep])
  kind <- if (is.matrix(feature)) "direction" else if (is.factor(feature)) "category" else "number"
  dimnames(positions) <- list(NULL, c("x", "y", "z")[seq_len(ncol(positions))])
  structure(
    list(
      positions = positions[keep, , drop = FALSE], weight = weight[keep], owners = match(labels[keep], id), id = id,
      feature = if (is.matrix(feature)) feature[keep, , drop = FALSE] else as.double(feature[keep] %||% (0 * keep)),
      kind = if (is.null(feature)) "none" else kind, levels = levels(feature), oriented = check_flag(oriented),
      window = window, spacing = spacing, version = format_version
    ),
    class = "grains"
  )
}
