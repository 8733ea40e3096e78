#' Laws of directions, and dependence through a random field
#'
#' `direction_law()` says how the fibres of a model point. A model also takes `"uniform"` or `"axes"`
#' in place of a law, and a result of [fit_density()] for its histogram of directions.
#'
#' * `"uniform"`: every direction alike.
#' * `"axes"`: parallel to the coordinate axes.
#' * `"concentrated"`: scattered about one or more axes, as fracture sets are. The scatter follows von
#'   Mises' law (Fisher's in 3D), with concentration `1 / spread^2`.
#' * `"resampled"`: the end-to-end directions of the pieces of an observed pattern.
#' * `"tensor"`: the law that has a given [orientation tensor][orientation_tensor], as mould-flow programs report it.
#'   It is the angular central Gaussian, which is what a flow makes of uniform directions.
#'
#' The law is that of a typical fibre, and is independent of its length.
#'
#' `gaussian_field()` makes neighbouring fibres alike. Fields with the correlation
#' \eqn{\exp(-distance / scale)} are read at each germ, and every single fibre keeps its usual law.
#'
#' * `"length"`: one field gives the length's rank in its law, as in Pawlas and Zikmundova.
#' * `"direction"`: a field for each coordinate gives a vector, along which the fibre points.
#' * `"both"`: that vector's norm also gives the length's rank. In the plane, with Weibull lengths of
#'   shape 2, the vector is the fibre's end point: the dependent model of Svane and others.
#'
#' A field is a sum of 512 random waves. Its values are exactly normal and have exactly that
#' correlation; their joint law is close to normal.
#'
#' @param family The kind of law.
#' @param axis Angles from the x axis, in radians, or a matrix with a vector in each row. Three numbers
#'   are ambiguous, so give a single 3D axis as `rbind(c(0, 0, 1))`, or name them `c(x =, y =, z =)`.
#' @param spread The scatter about each axis. When small, it is the standard deviation of the angle in
#'   radians. By default 0.1 for `"concentrated"`, and otherwise 0.
#' @param weights The relative frequency of each axis. By default they are equal.
#' @param from A pattern of fibres.
#' @param tensor A symmetric 2 by 2 or 3 by 3 matrix with a trace of 1, its diagonal alone, or a result of
#'   [orientation_tensor()]. `family` may then be left out.
#' @param scale The distance at which the field's correlation has fallen to \eqn{1/e}.
#' @param ties What the field decides.
#' @return A `direction_law` or a `gaussian_field`, for [segment_model()] and its relatives.
#' @references Pawlas and Zikmundova, on estimators of the length distribution of segment processes
#'   (2019). Svane, Stephensen and Waagepetersen, on a K-function for inhomogeneous random measures with
#'   geometric features (2021).
#' @examples
#' sets <- direction_law("concentrated", axis = c(0, pi / 3), spread = 0.05, weights = c(2, 1))
#' plot(simulate(segment_model(200, 0.2, sets))[[1]])
#'
#' direction_law("tensor", tensor = diag(c(0.78, 0.19, 0.03)))
#'
#' aligned <- segment_model(600, 0.06, field = gaussian_field(0.5, "direction"))
#' plot(simulate(aligned)[[1]])
#' @export
direction_law <- function(family = c("uniform", "axes", "concentrated", "resampled"), axis = NULL, spread = NULL,
                          weights = NULL, from = NULL, tensor = NULL) {
  if (missing(family)) family <- if (is.null(tensor)) "uniform" else "tensor"
  if (length(family) == 4) family <- check_choice(family, c("uniform", "axes", "concentrated", "resampled"))
  family <- check_choice(family, c("uniform", "axes", "concentrated", "resampled", "tensor"))
  given <- list(axis = axis, spread = spread, weights = weights, from = from, tensor = tensor)
  given <- names(Filter(Negate(is.null), given))
  needed <- switch(family, concentrated = "axis", resampled = "from", tensor = "tensor")
  unused <- setdiff(given, c(needed, if (!family %in% c("uniform", "tensor")) c("spread", "weights")))
  if (length(unused) > 0) abort('The "', family, '" law of directions does not take `', unused[1], "`.")
  if (!all(needed %in% given)) abort('The "', family, '" law of directions needs `', needed, "`.")
  if (family == "tensor") {
    return(new_direction_law(family, tensor = check_tensor(tensor)))
  }
  axes <- switch(family, concentrated = axis_matrix(axis), resampled = piece_directions(check_fibres(from)))
  if (!is.null(weights)) check_axis_weights(weights, if (is.null(axes)) 2:3 else nrow(axes))
  spread <- check_number(spread %||% if (family == "concentrated") 0.1 else 0, "spread", min = 0, max = 1e6)
  new_direction_law(family, axes, weights, spread)
}

# `family` may also be "fitted", with the `histogram` of a density.
new_direction_law <- function(family, axes = NULL, weights = NULL, spread = 0, histogram = NULL, tensor = NULL) {
  law <- list(family = family, axes = axes, weights = weights, spread = spread, version = format_version)
  structure(c(law, Filter(Negate(is.null), list(histogram = histogram, tensor = tensor))), class = "direction_law")
}

axis_matrix <- function(axis, name = "axis") {
  if (is.numeric(axis) && !is.matrix(axis)) {
    axis <- if (identical(names(axis)[1:2], c("x", "y"))) rbind(axis) else cbind(cos(axis), sin(axis))
  }
  if (!is.numeric(axis) || !ncol(axis) %in% 2:3 || nrow(axis) == 0) {
    abort("`", name, "` must hold angles, or be a matrix with 2 or 3 columns, not ", describe(axis), ".")
  }
  norms <- sqrt(rowSums(axis^2))
  bad <- which(!is.finite(norms) | norms == 0)
  if (length(bad) > 0) {
    abort("`", name, "` must hold finite directions that are not zero: see ", first_few(bad, "row"), ".")
  }
  unname(axis / norms)
}

piece_directions <- function(X) {
  pieces <- clip_fibres(X)$geometry
  ends <- pieces$starts[-1]
  chords <- pieces$vertices[ends, , drop = FALSE] - pieces$vertices[ends - diff(pieces$starts) + 1, , drop = FALSE]
  open <- rowSums(chords^2) > 0
  if (!any(open)) abort("`from` shows no fibres with two distinct ends, so it has no directions.")
  axis_matrix(chords[open, , drop = FALSE])
}

check_axis_weights <- function(weights, count) {
  sound <- is.numeric(weights) && length(weights) %in% count && all(is.finite(weights) & weights >= 0)
  if (!sound || sum(weights) == 0) {
    abort("`weights` must hold a number for each axis, none negative and not all zero.")
  }
}

# A law from anything that users may give as `direction`.
as_direction_law <- function(x) UseMethod("as_direction_law")

#' @export
as_direction_law.default <- function(x) {
  if (!is.character(x)) {
    abort('`direction` must be a direction_law(), a fitted density, "uniform" or "axes", not ', describe(x), ".")
  }
  direction_law(check_choice(x, c("uniform", "axes"), "direction"))
}

#' @export
as_direction_law.direction_law <- function(x) check_version(x)

#' @export
as_direction_law.fibres <- function(x) direction_law("resampled", from = x)

#' @export
as_direction_law.psp <- as_direction_law.fibres

# Angles, or rows of vectors.
#' @export
as_direction_law.numeric <- function(x) new_direction_law("concentrated", axis_matrix(x, "direction"))

#' @export
as_direction_law.fibre_density <- function(x) {
  if (!is.null(check_version(x)[["local"]])) {
    abort("Directions that change with place go with their own density. Give the fit as `germs`, and no `direction`.")
  }
  if (is.null(x$histogram)) direction_law() else new_direction_law("fitted", histogram = x$histogram)
}

# The dimension to which a law is bound, or NULL.
direction_dim <- function(law) {
  axes <- law$axes %||% law[["histogram"]]$frame %||% law[["tensor"]]
  ncol(axes) %||% if (!is.null(law$weights)) length(law$weights)
}

# What the binding's direction_law_from() takes.
core_directions <- function(law, dim) {
  if ((direction_dim(law) %||% dim) != dim) {
    abort("`direction` must be in ", dim, "D, like the data. Give a matrix with ", dim, " columns.")
  }
  axes <- if (law$family == "axes") diag(dim) else law$axes
  list(
    axes = axes, weights = law$weights %||% rep(1, NROW(axes)), spread = law$spread, histogram = law[["histogram"]],
    tensor = law[["tensor"]]
  )
}

#' @export
format.direction_law <- function(x, ...) {
  warn_of_dots(...)
  planar <- identical(ncol(x$axes), 2L)
  paste0(
    switch(x$family,
      uniform = "uniform",
      fitted = paste("a fitted histogram of", counted(length(x$histogram$values), "cell")),
      tensor = paste("with the tensor", describe_parameters(round(tensor_entries(x$tensor), 4))),
      axes = "along the coordinate axes",
      resampled = paste("resampled from", counted(nrow(x$axes), "piece")),
      concentrated = if (planar) {
        paste("about the", first_few(short(atan2(x$axes[, 2], x$axes[, 1]), 3), "angle"))
      } else {
        paste("about the", first_few(paste0("(", apply(round(x$axes, 3), 1, toString), ")"), "vector"))
      }
    ),
    if (x$spread > 0) paste(", with spread", short(x$spread)),
    if (length(x$weights) > 20) ", unequally weighted",
    if (length(x$weights) %in% 1:20) paste(",", first_few(short(x$weights), "weight"))
  )
}

#' @export
print.direction_law <- function(x, ...) {
  warn_of_dots(...)
  cat("Directions: ", format(check_version(x)), "\n", sep = "")
  invisible(x)
}

#' @rdname direction_law
#' @export
gaussian_field <- function(scale, ties = c("both", "length", "direction")) {
  ties <- check_choice(ties, c("both", "length", "direction"))
  structure(list(scale = check_positive(scale), ties = ties, version = format_version), class = "gaussian_field")
}

#' @export
format.gaussian_field <- function(x, ...) {
  warn_of_dots(...)
  tied <- switch(x$ties, both = "lengths and directions", paste0(x$ties, "s"))
  paste(tied, "follow a Gaussian field of scale", short(x$scale))
}

#' @export
print.gaussian_field <- function(x, ...) {
  warn_of_dots(...)
  cat("Dependence: ", format(check_version(x)), "\n", sep = "")
  invisible(x)
}
