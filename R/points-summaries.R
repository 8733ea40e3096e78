#' Ripley's K and the pair correlation of points
#'
#' For points in the plane, in any window, or in a box. \eqn{\lambda K(r)} is the mean number of other
#' points within `r` of a typical one. The pair correlation \eqn{g(r)} is how much more common pairs at
#' distance `r` are than by chance: above 1 is clustering, below 1 repulsion.
#'
#' Both assume a stationary pattern, or with `density` one whose correlation is the same everywhere. Each
#' pair counts \eqn{1/|W \cap (W + v)|}, where \eqn{v} is the vector between its points, which makes up
#' for the pairs that the edge hides. This is exact in a box, and good to 0.1% in a polygon. Marks are
#' ignored.
#'
#' @section Three estimators of the pair correlation:
#' Each smooths the pairs' distances with Epanechnikov's kernel, and divides by the size of a circle or
#' sphere. They differ only for `r` up to a few times `h`.
#' * `"k"` divides at `r`, like the default of [spatstat.explore::pcf.ppp()] in spatstat 3.0. It rises to
#'   infinity at zero **whether or not the true function does**, which is called a pole.
#' * `"d"` divides at each pair's distance. It is finite, but too low for \eqn{r < h}: half the truth at zero.
#' * `"c"` corrects `"d"` for the part of the kernel that falls below zero. It is the default.
#'
#' None of them can show that a pole is real. Use [pole_test()] and [pole_order()] for that.
#'
#' @section Agreement with spatstat:
#' Without `density`, \eqn{\lambda^2} is estimated by \eqn{n(n - 1)/|W|^2}, as in
#' [spatstat.explore::Kest()]. [spatstat.explore::K3est()] uses \eqn{n^2/|W|^2}, and so is smaller by the
#' factor \eqn{(n - 1)/n}. With `density`, the result is that of [spatstat.explore::Kinhom()] with the same
#' `renormalise`, which is on by default there. In polygons spatstat's weights come from a coarse mask, and
#' differ by up to a few percent. A distance that equals `r` but for rounding counts as within it.
#'
#' @section Scanlines:
#' The crossings of a [scanline()] are points on a line. There \eqn{K(r) = 2r} by chance, and the pair correlation is
#' the normalised correlation count of fracture studies. By default `rmax` is a quarter of the longest line, and `h` is
#' half the mean spacing, or a fiftieth of the largest distance if that is more.
#'
#' @param X A `ppp` or `pp3`, or a [scanline()].
#' @param r Up to a million increasing distances. By default 513 from zero to `rmax`.
#' @param density,lambda The intensity, if it is known or varies: a number, a value for each point, an image, a
#'   `function(x, y)` or `function(x, y, z)`, or a `ppm` or `kppm`, which is fitted again to `X`. `lambda` is
#'   spatstat's name for it.
#' @param correction `"translate"`, or `"none"` to ignore the edge.
#' @param renormalise Whether to multiply the estimate by \eqn{|W| / \sum 1/\lambda(x_i)}, which is 1 on
#'   average if `density` is right.
#' @param rmax The largest default distance. By default a quarter of the window's shortest side, and less
#'   in a narrow polygon or where a point would have over 1000 neighbours.
#' @param ... Not used, except for what [spatstat.explore::envelope()] passes.
#' @return A function table of spatstat (`fv`), with the columns `r`, `theo` and `trans`. It works in
#'   [spatstat.explore::envelope()] and in fits by minimum contrast.
#' @references Wong and Stoyan, *Poles of pair correlation functions: when they are real?*
#' @examples
#' plot(Kpoints(longleaf))
#'
#' # Only the estimator "k" shows a pole
#' plot(pcfpoints(longleaf, h = 3, estimator = "k"), ylim = c(0, 8))
#' plot(pcfpoints(longleaf, h = 3), add = TRUE, col = "blue")
#'
#' plot(envelope(redwood, Kpoints, nsim = 19, verbose = FALSE))
#' @export
Kpoints <- function(X, r = NULL, lambda = NULL, correction = c("translate", "none"), renormalise = FALSE,
                    rmax = NULL, ..., density = NULL) {
  if (inherits(X, "scanline")) {
    return(line_summary(X, r, rmax, correction, density %||% lambda, renormalise, h = NULL, estimator = NULL, ...))
  }
  pattern <- paired_points(X)
  r <- point_distances(pattern, r, rmax, ...)
  correction <- check_correction(correction)
  reciprocal <- reciprocal_intensity(lambda, density, X, pattern, renormalise)
  sums <- point_summary(pattern, "K", r, NULL, reciprocal, correction)
  warn_of_duplicates(sums$coincident, "They count at every distance.")
  new_fv(r, sums$values, ball_volume(r, pattern$dim), "K", unitname(X), correction = correction)
}

#' @rdname Kpoints
#' @param h The half-width of the kernel. By default \eqn{0.15/\sqrt{\lambda}} in the plane, and
#'   \eqn{0.26/\lambda^{1/3}} in space. spatstat's `bw` is `h / sqrt(5)`.
#' @param estimator `"c"`, `"k"` or `"d"`: see below.
#' @export
pcfpoints <- function(X, r = NULL, h = NULL, estimator = c("c", "k", "d"), lambda = NULL,
                      correction = c("translate", "none"), renormalise = FALSE, rmax = NULL, ..., density = NULL) {
  estimator <- check_choice(estimator, c("c", "k", "d"))
  if (inherits(X, "scanline")) {
    return(line_summary(X, r, rmax, correction, density %||% lambda, renormalise, h = h, estimator = estimator, ...))
  }
  pattern <- paired_points(X)
  r <- point_distances(pattern, r, rmax, ...)
  h <- check_positive(h %||% (c(0.15, 0.26)[pattern$dim - 1] / point_intensity(pattern)^(1 / pattern$dim)), "h")
  if (h < 1e-9 * max(r)) abort("`h` = ", short(h), " is lost in the rounding of `r`. Use a wider kernel.")
  correction <- check_correction(correction)
  reciprocal <- reciprocal_intensity(lambda, density, X, pattern, renormalise)
  sums <- point_summary(pattern, estimator, r, h, reciprocal, correction)
  warn_of_duplicates(sums$coincident, if (estimator == "k") "They raise g near zero." else "Their pairs are left out.")
  estimate <- paste0('estimate "', estimator, '" of %s, with h = ', short(h))
  new_fv(r, sums$values, 1, "g", unitname(X), correction = correction, estimate = estimate)
}

# spatstat's envelope() asks for the distances of a 3D pattern by `rmax` and `nrval`.
point_distances <- function(pattern, r, rmax, ..., nrval = 513) {
  check_dots(...)
  if (length(r) > 1e6) abort("`r` has ", counted(length(r), "value"), ", and the limit is a million.", kind = "limit")
  if (!is.null(r)) {
    warn_of_idle("beside an `r` that ends elsewhere", rmax = if (!isTRUE(all.equal(rmax, r[length(r)]))) rmax)
    return(check_increasing(r))
  }
  rmax <- check_positive(rmax %||% neighbour_distance(pattern$window, pattern$n), "rmax")
  seq(0, rmax, length.out = check_count(nrval, min = 2, max = 1e6))
}

# `kind` is "K", "F" or an estimator of the pair correlation, and `width` its `rf` or `h`.
point_summary <- function(pattern, kind, at, width, reciprocal, correction) {
  task <- list(kind = kind, at = at, width = width, reciprocal = reciprocal, translate = correction == "translate")
  core(rs_point_summary(pattern, task, new_job("Summing over pairs")))
}

warn_of_duplicates <- function(coincident, effect) {
  if (coincident$count > 0) {
    warn(describe_duplicates(coincident), effect, " If the records are repeats, remove them with unique(unmark(X)).")
  }
}
