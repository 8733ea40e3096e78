#' Shift, turn, mirror or rescale a pattern of fibres
#'
#' These move the fibres and their window together, as they do for a `psp`, and also in 3D. `rescale()` changes the
#' unit of length, so the pattern stays the same thing; `scalardilate()` enlarges it. `reflect()` mirrors through the
#' origin, and `flipxy()` swaps x and y.
#'
#' `rescale()`, `scalardilate()` and `affine()` also convert the marks that are lengths, areas or volumes: see
#' [fibre-measures] for the names that count as such. Where `affine()` stretches the axes unequally, a length grows as
#' its fibre does, and a thickness so that the fibre keeps its share of the area or volume. Other marks, the groups and
#' the record of tracing stay, and a neuron's soma moves with it. A coordinate reference system no longer applies, and
#' is dropped.
#'
#' @param X A pattern of fibres.
#' @param vec The shift, with a number for each axis. `affine()` applies it after `mat`.
#' @param origin,centre A point, or its name: `"centroid"` or `"midpoint"` of the window, or in 2D a side or corner of
#'   its frame such as `"left"` or `"bottomleft"`. `shift()` moves it to zero; the others keep it fixed.
#' @param angle The angle of rotation in radians, anticlockwise as seen from the positive end of `axis`.
#' @param axis In 3D, the axis of rotation: `"x"`, `"y"`, `"z"` or a vector.
#' @param mat A square matrix that can be inverted.
#' @param s The new unit of length, in old units. By default the multiplier of the present unit is taken out.
#' @param unitname The name of the new unit.
#' @param f The factor by which lengths grow.
#' @param ... In 2D, arguments for the method of the window, such as `eps` for a mask that is turned.
#' @return A pattern of fibres.
#' @examples
#' X <- as_fibres(copper$Lines)
#' rescale(X, 1 / 1000, "m")
#' shift(X, origin = "bottomleft")
#' plot(rotate(X, pi / 6, centre = "centroid"))
#' @name fibres-move
NULL

#' @rdname fibres-move
#' @importFrom spatstat.geom shift
#' @export
shift.fibres <- function(X, vec = NULL, ..., origin = NULL) {
  check_version(X)
  check_dots(..., ignore = NULL)
  if (!is.null(vec) && !is.null(origin)) abort("Give either `vec` or `origin`, not both.")
  dim <- ncol(X$vertices)
  vec <- if (is.null(origin)) check_place(vec %||% numeric(dim), dim, "vec") else -named_place(origin, X)
  moved <- move_fibres(X, diag(dim), vec, function(window) shift(window, vec))
  structure(moved, lastshift = vec)
}

#' @rdname fibres-move
#' @importFrom spatstat.geom rotate
#' @export
rotate.fibres <- function(X, angle = pi / 2, ..., centre = NULL, axis = "z") {
  check_version(X)
  angle <- check_number(angle)
  dim <- ncol(X$vertices)
  if (dim == 2 && !identical(axis, "z")) abort("A planar pattern can only turn about the z axis. Leave out `axis`.")
  if (is.character(axis)) axis <- as.double(c("x", "y", "z") == check_choice(axis, c("x", "y", "z")))
  if (!is.numeric(axis) || length(axis) != 3 || !all(is.finite(axis)) || all(axis == 0)) {
    abort("`axis` must be \"x\", \"y\", \"z\" or three numbers that are not all zero, not ", describe(axis), ".")
  }
  u <- axis / sqrt(sum(axis^2))
  # Rodrigues' formula. Quarter turns are exact, so that a box stays a box.
  crossing <- rbind(c(0, -u[3], u[2]), c(u[3], 0, -u[1]), c(-u[2], u[1], 0))
  mat <- diag(3) + sinpi(angle / pi) * crossing + (1 - cospi(angle / pi)) * crossing %*% crossing
  around_place(X, centre, "centre", function(X) {
    move_fibres(X, mat[1:dim, 1:dim], numeric(dim), function(window, ...) rotate(window, angle, ...), ...)
  })
}

#' @rdname fibres-move
#' @importFrom spatstat.geom affine
#' @export
affine.fibres <- function(X, mat = NULL, vec = NULL, ...) {
  check_version(X)
  dim <- ncol(X$vertices)
  mat <- mat %||% diag(dim)
  if (!is.numeric(mat) || !identical(dim(mat), c(dim, dim)) || !all(is.finite(mat))) {
    abort("`mat` must be a ", dim, " by ", dim, " matrix of finite numbers, not ", describe(mat), ".")
  }
  if (rcond(mat + 0) < 1e-14) abort("`mat` is singular, so it would flatten the window. Give one that has an inverse.")
  vec <- check_place(vec %||% numeric(dim), dim, "vec")
  moved <- move_fibres(X, mat, vec, function(window, ...) affine(window, mat = mat, vec = vec, ...), ...)
  factor <- abs(det(mat))^(1 / dim)
  if (max(abs(crossprod(mat / factor) - diag(dim))) < 1e-9) {
    return(if (abs(factor - 1) < 1e-12) moved else convert_lengths(moved, factor))
  }
  along <- fibre_lengths(moved, clip = FALSE) / fibre_lengths(X, clip = FALSE)
  convert_lengths(moved, factor, along, (factor^dim / along)^(1 / (dim - 1)))
}

#' @rdname fibres-move
#' @importFrom spatstat.geom rescale
#' @export
rescale.fibres <- function(X, s = NULL, unitname = NULL) {
  unit <- spatstat.geom::unitname(X)
  s <- check_positive(s %||% (1 / unit$multiplier), "s")
  unit <- rescale(unit, s, unitname)
  mat <- diag(1 / s, ncol(X$vertices))
  X <- convert_lengths(check_version(X), 1 / s, unit = unit)
  X <- move_fibres(X, mat, numeric(ncol(mat)), function(window) affine(window, mat = mat))
  spatstat.geom::unitname(X) <- unit
  X
}

#' @rdname fibres-move
#' @importFrom spatstat.geom scalardilate
#' @export
scalardilate.fibres <- function(X, f, ..., origin = NULL) {
  check_version(X)
  check_dots(..., ignore = NULL)
  f <- check_positive(f)
  around_place(X, origin, "origin", function(X) affine(X, diag(f, ncol(X$vertices))))
}

#' @rdname fibres-move
#' @importFrom spatstat.geom reflect
#' @export
reflect.fibres <- function(X) affine(X, -diag(ncol(X$vertices)))

#' @rdname fibres-move
#' @importFrom spatstat.geom flipxy
#' @export
flipxy.fibres <- function(X) {
  dim <- ncol(check_version(X)$vertices)
  move_fibres(X, diag(dim)[c(2, 1, 3)[1:dim], ], numeric(dim), flipxy)
}

# Maps x to mat x + vec. A planar window is moved by `move_owin`, one of spatstat's methods, with the arguments `...`.
move_fibres <- function(X, mat, vec, move_owin, ...) {
  planar <- ncol(X$vertices) == 2
  check_dots(..., ignore = if (planar) c("eps", "dimyx", "xy", "rescue"))
  unit <- unitname(X)
  X$window <- if (planar) move_owin(X$window, ...) else affine_window(X$window, mat, vec)
  attr(X$window, "lastshift") <- NULL
  unitname(X) <- unit
  map <- function(points) if (!is.null(points)) replace(points, TRUE, points %*% t(mat) + rep(vec, each = nrow(points)))
  X$vertices <- map(X$vertices)
  X <- move_somata(X, function(places, fibres) map(places))
  X$tracing$missed <- map(X[["tracing"]][["missed"]])
  X["crs"] <- list(NULL)
  X
}

# Applies `move` with the origin at a chosen place.
around_place <- function(X, place, name, move) {
  if (is.null(place)) {
    return(move(X))
  }
  place <- named_place(place, X, name)
  structure(shift(move(shift(X, -place)), place), lastshift = NULL)
}

named_place <- function(place, X, name = "origin") {
  if (!is.character(place)) {
    return(check_place(place, ncol(X$vertices), name))
  }
  ranges <- unname(window_ranges(X$window))
  planar <- ncol(ranges) == 2
  corners <- c("left", "right", "top", "bottom", "bottomleft", "bottomright", "topleft", "topright")
  place <- check_choice(paste(place, collapse = ""), c("centroid", "midpoint", if (planar) corners), name)
  if (place == "centroid" && planar) {
    return(unname(unlist(spatstat.geom::centroid.owin(X$window))))
  }
  if (place == "centroid") {
    return(core(rs_centroid(core_window(X$window))))
  }
  side <- function(k, low, high) ranges[if (grepl(low, place)) 1 else if (grepl(high, place)) 2 else 1:2, k]
  c(mean(side(1, "left", "right")), mean(side(2, "bottom", "top")), colMeans(ranges)[-(1:2)])
}
