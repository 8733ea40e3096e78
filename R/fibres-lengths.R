#' Count and measure fibres
#'
#' `nfibres()` counts the fibres, in the window or not. `fibre_lengths()` gives the length of each.
#' `intensity()` is the visible length per unit area or volume. `fibre_pieces()` lists the connected
#' pieces that the window shows: a fibre that leaves and returns has several.
#'
#' Visible lengths are a biased sample, since the window cuts long fibres and also shows them too
#' often. [length_cdf()] corrects both effects.
#'
#' @param X A pattern of fibres, or anything that [as_fibres()] takes.
#' @param clip Whether to measure only what lies in the window.
#' @param tolerance An end within this distance of the boundary counts as cut. By default
#'   \eqn{10^{-6}} of the diagonal of the window's frame.
#' @param by A class for each fibre, or the [name][fibre-measures] of one, such as `"set"`: `intensity()` then gives a
#'   number for each class.
#' @param weights A number for each fibre, or the name of one, by which its length is multiplied.
#' @param ... Not used.
#' @return `fibre_pieces()` returns a data frame with the fibre's `id`, the piece's `length`, and
#'   `censored`, the number of its ends on the boundary. The others return numbers.
#' @examples
#' hook <- cbind(c(2, 2, 5, 5), c(6, 12, 12, 7))
#' X <- as_fibres(list(hook), window = c(0, 10, 0, 10))
#' nfibres(X)
#' c(fibre_lengths(X), fibre_lengths(X, clip = FALSE))
#' intensity(X)
#' fibre_pieces(X)
#' @export
fibre_lengths <- function(X, clip = TRUE) {
  X <- as_fibres(X)
  if (check_flag(clip)) clip_fibres(X)$visible else core(rs_lengths(X))
}

#' @rdname fibre_lengths
#' @export
nfibres <- function(X) {
  length(as_fibres(X)$id)
}

#' @rdname fibre_lengths
#' @export
intensity.fibres <- function(X, ..., by = NULL, weights = NULL) {
  check_dots(..., ignore = NULL)
  amounts <- fibre_lengths(X) * fibre_numbers(X, weights %||% 1, "weights")
  totals <- if (is.null(by)) sum(amounts) else vapply(split(amounts, fibre_sets(X, by)), sum, 0)
  totals / window_volume(X$window)
}

#' @rdname fibre_lengths
#' @export
fibre_pieces <- function(X, tolerance = NULL) {
  X <- as_fibres(X)
  pieces <- clip_fibres(X, boundary_tolerance(tolerance, X$window))
  data.frame(id = X$id[pieces$geometry$owners], length = pieces$length, censored = pieces$censored)
}

#' Cut fibres into stretches, or sample points along them
#'
#' Both divide each polyline into the fewest equal steps that are no longer than asked.
#' `split_fibres()` makes each step a fibre of its own, for instance to compare local shapes.
#' `sample_fibres()` clips to the window first, and takes the middle of each step.
#'
#' @inheritParams fibre_lengths
#' @param length,spacing The longest step. Without `length`, each part of a fibre becomes a fibre, uncut.
#' @return `split_fibres()` returns a pattern whose fibres keep their parents' marks, and have the
#'   parent's id as the mark `parent`. `sample_fibres()` returns a `ppp` or `pp3`, marked with the
#'   fibre's `id`, the step's length as `weight`, and the tangent `tx`, `ty` and perhaps `tz`.
#' @examples
#' X <- as_fibres(copper$Lines)
#' nfibres(split_fibres(X, 5))
#' sample_fibres(X, spacing = 2)
#' @export
split_fibres <- function(X, length) {
  X <- as_fibres(X)
  longest <- if (missing(length) || identical(length, Inf)) Inf else check_positive(length)
  result <- core(rs_split(X, longest, new_job("Splitting")))
  marks <- mark_table(X)
  marks$parent <- X$id
  X$marks <- marks
  with_geometry(X, result$geometry, result$parents, id = seq_along(result$parents))
}

#' @rdname split_fibres
#' @export
sample_fibres <- function(X, spacing) {
  X <- as_fibres(X)
  samples <- core(rs_sample(X, core_window(X$window), check_positive(spacing), new_job("Sampling")))
  at <- samples$position
  colnames(samples$tangent) <- paste0("t", colnames(X$vertices))
  marks <- data.frame(id = X$id[samples$fibre], weight = samples$length, samples$tangent)
  if (ncol(at) == 2) {
    return(spatstat.geom::ppp(at[, 1], at[, 2], window = X$window, marks = marks, check = FALSE))
  }
  spatstat.geom::pp3(at[, 1], at[, 2], at[, 3], X$window, marks = marks)
}
