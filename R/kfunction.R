#' The K-function of fibres, by distance and angle
#'
#' \eqn{K(r, a)} measures how much fibre lies within distance \eqn{r} of a typical point on another
#' fibre, and within the angle \eqn{a} of its direction there. Compared with its value for independent
#' fibres, it tells whether they cluster or align, and at what distances. `pcffibre()` gives the same for
#' pairs *at* distance \eqn{r}.
#'
#' The estimate is the double integral, over pairs of distinct fibres clipped to the window \eqn{W}, of
#' \deqn{\frac{1[|x - y| \le r,\ \angle(s, t) \le a]}{\rho(x, s)\,\rho(y, t)\,|W \cap (W + y - x)|},}
#' where \eqn{s} and \eqn{t} are the tangents and \eqn{\rho} is the density. It assumes that fibres can be
#' told apart, and that their dependence is the same throughout the window once the density is allowed for.
#' Where the data say otherwise there is a warning: see [diagnose_fibres()].
#'
#' @section The null value:
#' For independent fibres, `theo` is the ball's volume times the share of pairs of directions within the
#' angle: \eqn{2 r^2 a} in 2D and \eqn{\frac{4}{3}\pi r^3 (1 - \cos a)} in 3D, and half of that for
#' oriented fibres. Where a fitted histogram is zero, as between two sets of fractures, only the other
#' directions count. A histogram cannot flatten the directions exactly, so the estimate at each angle is
#' also scaled by what the pattern's own directions would give at random places. That keeps the mean of
#' `est / theo` at 1. `theo` never includes pairs on one fibre.
#'
#' `pcffibre()` is the growth of \eqn{K} with \eqn{r} over the growth of its null value, smoothed by an
#' Epanechnikov kernel. It is still cumulative in the angle, and its null value is 1. With `pairs = "all"`
#' it grows without bound towards zero, and its values below `h` mean little.
#'
#' @section Accuracy and limits:
#' By default the fibres are sampled finely for near pairs and coarsely for distant ones, and more finely
#' again where the result is too noisy. For \eqn{r} of at least a tenth of the largest, the error of the
#' integration is then at most 0.5% of \eqn{K(r, a)} plus 0.1% of \eqn{K(r, \cdot)} at the largest angle. Smaller
#' \eqn{r} are less exact, and so is a distance at which \eqn{K} has only just left zero. No random
#' numbers are drawn. The overlap of a polygon with its translates is tabulated to 0.1%.
#'
#' More than \eqn{10^8} samples (in one tile), 1,000 angles or two million cells in the grid are refused,
#' and so is work that will not fit in the memory at hand.
#'
#' @param X A pattern of fibres, or anything that [as_fibres()] takes, such as a `psp`.
#' @param density,lambda The length per unit area or volume: a result of [fit_density()], a number, an image (`im`),
#'   a `ppm`, or a `function(x, y)` that may also take `z` and `tangent`, a matrix of unit rows. `lambda` is
#'   spatstat's name for it.
#' @param r Increasing distances. By default 513, from zero to a quarter of the window's shortest side, or
#'   less in a narrow polygon or where that would reach more than about a thousand fibres.
#' @param angle Increasing angles in radians, up to \eqn{\pi/2}, or \eqn{\pi} for oriented fibres. By
#'   default five equal steps.
#' @param spacing If given, the integrals are sums over the midpoints of equal steps of at most this length.
#' @param correction `"translate"` for the translation edge correction, or `"none"`.
#' @param pairs `"distinct"`, or `"all"` to include pairs of points on one fibre, as [model_K()] does. Pairs within
#'   a group from [group_fibres()] count as pairs on one fibre.
#' @param h The kernel's half-width. By default a tenth of the largest distance.
#' @param tiles For a pattern too large for one machine: about how many tiles to cut it into, or the
#'   number of slices along each axis. Each worker of the [future::plan()] is sent only the fibres that
#'   reach its tiles or their margins. The result is the same to \eqn{10^{-5}}; see `vignette("large-jobs")`.
#' @param weights The name of a numeric mark, or a number for each fibre, by which its length counts. With the area of
#'   the cross-section, K is that of the fibres' volume. The weights are divided by their mean, so `density` is still
#'   that of length, and the null value is unchanged.
#' @param ... Not used.
#' @return An [fvgrid], which prints the defaults that were chosen. That of `Kfibre()` keeps the pattern as `source`,
#'   for [confint.fvgrid()]; set that to `NULL` to store a smaller object.
#' @seealso [plot.fvgrid()] for how to read the result, and [envelope_test()] for whether it could be chance.
#'   [Kfibre_cross()], [Kfibre_points()] and [Kfibre_local()] compare types, points and places.
#' @references Svane, Stephensen and Waagepetersen (2021). A K-function for inhomogeneous random measures
#'   with geometric features.
#' @examples
#' X <- join_fibres(copper$Lines)
#' K <- Kfibre(X)
#' K
#' plot(K)
#' plot(pcffibre(X, angle = c(pi / 10, pi / 2)))
#' @export
Kfibre <- function(X, density = fit_density(X), r = NULL, angle = NULL, spacing = NULL,
                   correction = c("translate", "none"), pairs = c("distinct", "all"), tiles = NULL, ...,
                   lambda = NULL, weights = NULL) {
  check_dots(...)
  one_warning({
    X <- check_fibres(X)
    settings <- kfunction_settings(X, r, angle, spacing, correction, pairs, weights = weights)
    kfunction(X, either(density = if (!missing(density)) density, lambda = lambda), settings, tiles)
  })
}
attr(Kfibre, "summary") <- "Kfibre"

#' @rdname Kfibre
#' @export
pcffibre <- function(X, density = fit_density(X), r = NULL, angle = NULL, spacing = NULL,
                     correction = c("translate", "none"), pairs = c("distinct", "all"), h = NULL, tiles = NULL, ...,
                     lambda = NULL, weights = NULL) {
  check_dots(...)
  one_warning({
    X <- check_fibres(X)
    settings <- correlation_settings(X, r, angle, spacing, correction, pairs, weights = weights, h = h)
    kfunction(X, either(density = if (!missing(density)) density, lambda = lambda), settings, tiles)
  })
}
attr(pcffibre, "summary") <- "pcffibre"

# The checked arguments, as the binding's options_from() takes them.
kfunction_settings <- function(X, r = NULL, angle = NULL, spacing = NULL, correction = "translate",
                               pairs = "distinct", ..., weights = NULL) {
  r <- check_increasing(r %||% default_distances(neighbour_distance(X$window, length(X$id))), "r")
  if (r[length(r)] == 0) abort("`r` must have a positive distance.")
  list(
    r = r, angle = check_angles(angle, X$oriented), oriented = X$oriented,
    spacing = if (!is.null(spacing)) check_positive(spacing), correction = check_correction(correction),
    pairs = check_choice(pairs, c("distinct", "all")), weights = if (!is.null(weights)) relative_weights(X, weights)
  )
}

# The weights over their mean along the visible length.
relative_weights <- function(X, weights) {
  values <- fibre_numbers(X, weights, min = 0)
  mean <- stats::weighted.mean(values, fibre_lengths(X))
  if (!isTRUE(mean > 0)) abort("`weights` is zero for every fibre in the window.")
  structure(values / mean, name = if (is.character(weights)) paste0('"', weights, '"') else "given")
}

# What the binding's with_problem() takes.
kfunction_task <- function(X, density, settings, ...) {
  list(window = core_window(X$window), density = core_density(density, X), settings = settings, ...)
}

correlation_settings <- function(X, ..., h = NULL) {
  settings <- kfunction_settings(X, ...)
  settings$h <- check_number(h %||% (max(settings$r) / 10), "h", min = 1e-4 * max(settings$r))
  if (settings$angle[1] == 0) abort("`angle` must be positive, since the null value is zero at an angle of zero.")
  settings
}

check_angles <- function(angle, oriented) {
  widest <- if (oriented) pi else pi / 2
  angle <- check_increasing(angle %||% (1:5 / 5 * widest), "angle")
  if (angle[length(angle)] > widest + 1e-3) {
    abort(
      "`angle` is in radians, and at most ", if (oriented) "pi" else "pi/2 between unoriented fibres", ", but has ",
      short(max(angle)), ". Multiply degrees by pi / 180", if (!oriented) ", or use as_fibres(oriented = TRUE)", "."
    )
  }
  if (length(angle) > 1000) abort("`angle` may have at most 1,000 values. Use fewer.", kind = "limit")
  pmin(angle, widest)
}

kfunction <- function(X, density, settings, tiles = NULL) {
  # The core fits the default density itself, and so clips only once. Tiles need it beforehand.
  if (!is.null(density) || !is.null(tiles)) density <- as_density(density %||% fit_density(X))
  weighing <- if (is.null(density)) list(form = default_form(X)) else core_density(density, X)
  if (!is.null(tiles)) settings$tiles <- check_tiles(tiles, X$window)
  callbacks <- list(evaluate = weighing$evaluate, count_band = if (!is.null(tiles)) tiled_counter(X, density, settings))
  found <- core(rs_kfunction(X, core_window(X$window), weighing, settings, callbacks, new_job("Counting pairs")))
  density <- density %||%
    new_density(found$fit$trend, found$fit$histogram, weighing$form, X$window, origin = pattern_origin(X))
  needless <- c(
    if (settings$pairs == "all") c("joins", "dissolved"), if (settings$angle[1] > 1.57) "rounding"
  )
  check_specimen(X, "pairs", skip = needless, density = density)
  grid <- kfunction_grid(X, found$estimate, settings, "of fibres", paste("Density:", describe_density(density)))
  apart <- settings$r * if (is.null(settings[["h"]])) 1 - 1 / (ncol(X$vertices) + 1) else 1
  grid$shortfall <- fitted_shortfall(X, density, apart)
  if (is.null(settings[["h"]])) grid$source <- list(X = X, density = density, settings = settings)
  grid
}

# The core's `result` as an fvgrid, whose title ends with `of`.
kfunction_grid <- function(X, result, settings, of, notes) {
  if (!all(is.finite(result$est))) abort("`density` is so small on the fibres that K overflows. Check its units.")
  is_k <- is.null(settings[["h"]])
  spacings <- paste(short(unique(range(result$spacings)), 3), collapse = " to ")
  notes <- c(
    notes,
    if (!is.null(settings[["weights"]])) paste("Weights:", attr(settings$weights, "name")),
    paste0(
      "Pairs: ", settings$pairs, "; correction: ", settings$correction, "; spacing: ", spacings,
      if (!is_k) paste("; h:", short(settings$h))
    ),
    if (!is.null(settings[["tiles"]])) paste("Tiles:", paste(settings$tiles, collapse = " x "))
  )
  new_fvgrid(
    settings$r, settings$angle, result$est, result$theo, "angle", "Angle (radians)", if (is_k) "K" else "g",
    paste(if (is_k) "K-function" else "Pair correlation", of), unitname(X), notes,
    power = if (is_k) ncol(X$vertices) else 0, correction = settings$correction, size = length(X$id)
  )
}
