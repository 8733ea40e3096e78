#' Models of fibres on germs
#'
#' Each point of a point process, a germ, is the centre of mass of one fibre. All work in 2D and 3D.
#'
#' * `segment_model()`: straight segments. On Poisson germs and without a field this is the Boolean model.
#' * `spiral_model()`: Archimedes' spirals in the plane, and right-handed helices about `direction` in space.
#' * `brownian_model()`: Brownian paths seen at equal steps of time, and scaled to their length.
#' * `bundle_model()`: clusters of nearly parallel segments. Each cluster of `germs` draws one
#'   direction, and its segments scatter about that.
#'
#' The length per unit area or volume is the intensity of the germs times the mean length.
#'
#' @section Edge effects:
#' A pattern holds every fibre that shows in the window, whole, wherever its germ lies. With Poisson
#' germs and no field that is exact under any law of lengths. Otherwise the model is drawn in full in a
#' margin that all but a millionth of the lengths respect; under a heavy tail the margin is cut back to
#' hold 100,000 germs plus eight times those of the window's frame. Fibres that arrive from beyond it are
#' drawn independently, so the intensity stays exact. No fibre is made longer than a million times the
#' window's diagonal.
#'
#' @param germs One of the [point-models], or the `intensity` of a [poisson_model()]; or a result of [fit_density()].
#'   The model then has that fit's length per unit area or volume, and by default its directions and window.
#' @param length The arc length: a [length_law()], a number, or a result of [fit_lengths()] or [length_cdf()].
#' @param direction A [direction_law()], `"uniform"`, `"axes"`, or a result of [fit_density()].
#' @param field A [gaussian_field()] that makes neighbours alike, or `NULL` for independent fibres.
#' @param turns How often a spiral winds round. Each turn has 24 edges.
#' @param angle The angle between a helix and its axis.
#' @param steps The number of edges of a Brownian path.
#' @param spread The scatter of directions within a cluster, as in [direction_law()].
#' @return A model, for [simulate()][simulate.core_model], [model_K()] and [envelope_test()].
#' @seealso [line_model()], [null_model()]
#' @examples
#' model <- segment_model(100, length_law("exp", rate = 5))
#' model
#' plot(simulate(model)[[1]])
#'
#' plot(simulate(bundle_model(thomas_model(10, 0.03, 12), 0.25))[[1]])
#' plot(simulate(spiral_model(30, 0.8), window = box3())[[1]])
#'
#' # Independent segments with the trend, directions and lengths of real lineaments.
#' X <- join_fibres(copper$Lines)
#' plot(simulate(segment_model(fit_density(X), fit_lengths(X, tolerance = 1.1)))[[1]])
#' @export
segment_model <- function(germs, length, direction = "uniform", field = NULL) {
  germ_grain_model("segment", "Segments", germs, length, if (!missing(direction)) direction, field)
}

#' @rdname segment_model
#' @export
spiral_model <- function(germs, length, direction = "uniform", turns = 3, angle = pi / 3, field = NULL) {
  turns <- check_number(turns, min = 0.01, max = 1e4)
  angle <- check_number(angle, min = 0, max = pi / 2)
  if (missing(direction)) direction <- NULL
  germ_grain_model("spiral", "Spirals", germs, length, direction, field, turns = turns, angle = angle)
}

#' @rdname segment_model
#' @export
brownian_model <- function(germs, length, steps = 50, field = NULL) {
  steps <- as.double(check_count(steps, max = 1e6))
  model <- germ_grain_model("brownian", "Brownian paths", germs, length, "uniform", field, steps = steps)
  if (!is.null(field) && field$ties != "length") {
    abort('A Brownian path has no direction for `field` to decide. Use gaussian_field(scale, "length").')
  }
  model
}

#' @rdname segment_model
#' @export
bundle_model <- function(germs, length, direction = "uniform", spread = 0.1) {
  if (!inherits(germs, c("thomas_model", "matern_cluster_model", "pair_cluster_model", "segment_cox_model"))) {
    abort("`germs` must be a model with clusters, such as thomas_model(), since each cluster makes one bundle.")
  }
  spread <- check_number(spread, min = 0, max = 1e6)
  germ_grain_model("bundle", "Bundles of segments", germs, length, direction, NULL, spread = spread)
}

# A NULL `direction` is that of a fitted density, unless the field decides it.
germ_grain_model <- function(kind, title, germs, length, direction, field, ...) {
  length <- check_length_law(length)
  local <- NULL
  if (inherits(germs, "fibre_density")) {
    tied <- inherits(field, "gaussian_field") && field$ties != "length"
    if (is.null(direction) && !tied && kind != "brownian") local <- check_version(germs)[["local"]]
    direction <- direction %||% if (!is.null(local)) new_direction_law("fitted", histogram = local$histogram)
    direction <- direction %||% if (!tied) germs
    # The core thins the fibres to a local law of directions.
    germs <- scale_density(check_version(germs), max(local$ratios %||% 1) / mean(length))
  }
  if (varies(germs) || (is_number(germs) && germs > 0)) germs <- poisson_model(germs)
  if (!inherits(germs, "core_model") || !check_version(germs)$points || inherits(germs, "null_model")) {
    abort("`germs` must be a positive intensity or a model of points, not ", describe(germs), ".")
  }
  direction <- as_direction_law(direction %||% "uniform")
  if (!is.null(field) && !inherits(field, "gaussian_field")) {
    abort("`field` must be NULL or a gaussian_field(), not ", describe(field), ".")
  }
  if (!is.null(field) && field$ties != "length" && direction$family != "uniform") {
    abort('Directions that follow `field` are uniform. Drop `direction`, or use gaussian_field(scale, "length").')
  }
  if (!is.null(local)) title <- paste(title, "whose directions change with place")
  model <- new_core_model(kind, title, FALSE, germs = germs, length = length, direction = direction, field = field, ...)
  model$local <- local
  model
}

#' Random lines, and a tessellation by cracks (STIT)
#'
#' `line_model()` is the Poisson process of infinite lines, in 2D or 3D. `stit_model()` is the planar
#' tessellation that is stable under iteration, a model of cracks: every cell lives for an exponential
#' time whose rate grows with its width, and is then split by a random line that stops at its sides.
#' Those chords, the I-segments, are the fibres. With uniform directions their mean length is \eqn{\pi / LA}.
#'
#' Independent segments with the lengths of I-segments have exactly the K-function of STIT. So K can tell
#' STIT from Poisson lines, but cannot tell a tessellation from loose segments.
#'
#' @param LA The length per unit area (in 3D, per unit volume).
#' @param direction A [direction_law()], `"uniform"` or `"axes"`: the share of the length that runs in each
#'   direction.
#' @return A model. Its simulated fibres are clipped to the window. For the cells of a tessellation use
#'   `simulate(model, cells = TRUE)`.
#' @references Weiss, Ohser and Nagel, on the second moment measure and K-function of planar STIT
#'   tessellations (2010).
#' @examples
#' plot(simulate(line_model(20))[[1]])
#' plot(simulate(stit_model(20), seed = 1)[[1]])
#' cells <- simulate(stit_model(20), seed = 1, cells = TRUE)[[1]]
#' summary(tile.areas(cells))
#' @export
line_model <- function(LA, direction = "uniform") {
  new_core_model("line", "Poisson lines", FALSE, LA = check_positive(LA), direction = as_direction_law(direction))
}

#' @rdname line_model
#' @export
stit_model <- function(LA, direction = "uniform") {
  direction <- as_direction_law(direction)
  if (identical(direction_dim(direction), 3L)) abort("A STIT model is planar, but `direction` is in 3D.")
  new_core_model("stit", "STIT tessellation", FALSE, LA = check_positive(LA), direction = direction)
}
