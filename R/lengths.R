#' Length distribution, corrected for the window
#'
#' A window distorts lengths in two ways: it cuts long fibres, and it shows them too often. `length_cdf()`
#' undoes both, and estimates the distribution of the true lengths, in any window in 2D or 3D.
#'
#' All methods assume that the pattern is stationary and that the window was placed without regard to
#' the fibres. The NPMLE and the reduced sample also assume that length does not depend on direction:
#' estimate fracture sets of different lengths apart, with `by`. Each part of a fibre counts as a fibre.
#'
#' @section Methods:
#' * `"npmle"`, the nonparametric maximum likelihood estimate, uses every visible piece and is usually
#'   the most exact. It is derived for Poisson segments, and also does well on clustered and regular
#'   patterns. A piece of a curve enters with its arc length and the direction of its chord.
#' * `"km"`, Kaplan-Meier, follows each fibre from a reference end in the window until it ends or first
#'   leaves. Kaplan-Meier on all pieces would undo the cutting, but not the excess of long fibres.
#' * `"rs"`, the reduced sample, uses at each length only the fibres that have that much room ahead of
#'   their reference end. It can fall as well as rise; `monotone = TRUE` takes its highest value so far, as
#'   Pawlas and Zikmundova recommend. Past the end of a curve, room is measured in the direction of its chord.
#' * `"sre"`, stochastic restoration, completes the cut fibres at random from the current estimate,
#'   `steps` times. It scatters around Kaplan-Meier.
#' * `"ht"`, Horvitz-Thompson, weights each fibre by the inverse of its chance to be sampled. `"minus"`
#'   sampling takes the whole fibres, and so describes only those that can fit in the window. `"unbiased"`
#'   takes those with a reference end inside, and `"plus"` every visible piece; these two need the
#'   geometry outside the window. In a polygon the time of minus sampling grows with the number of fibres
#'   times the number of edges, and the weight of a curve is exact to about 0.1%.
#'
#' Methods with a reference end give the mean of two estimates, one from either end.
#'
#' @section Data that are already clipped:
#' An end on the boundary counts as cut, and the printed summary says how many do. Traces drawn by hand often
#' stop just short of the boundary; a warning then suggests a `tolerance`. The window is eroded by it, so that
#' those traces cross the new boundary and true ends keep their due share. Too large a tolerance costs some data,
#' but biases nothing. In a mask of voxels, ends that pile up in the outermost layer are treated so by default.
#'
#' If the data say which fibres are cut, give `censored` instead. Where it says that one end is cut, that is
#' the end nearer the boundary. The correction for the excess of long fibres knows only the window, so cut
#' any large covered patches out of the window too.
#'
#' @section Outlines that follow the traces:
#' On many maps the outline was drawn round the traces, and far fewer cross it than would cross a window
#' placed blindly. The NPMLE takes that as a sign of short fibres. With `ends = "true"` it maximises the
#' likelihood given the true ends instead: a piece counts once for each end of its own, and the number of
#' crossings does not matter. The curve is then one Kaplan-Meier estimate from all true ends, and the mean is
#' twice the visible length over their number. It is slightly less exact on a tidy map, and does not
#' assume that length is independent of direction. Too few crossings have other causes too, for which it comes out
#' too high: see [diagnose_fibres()].
#'
#' @section Short pieces that were not recorded:
#' A tracer drops short pieces, and so do people who map fractures. Most of those are stubs of long fibres at the
#' boundary, so the number of fibres would come out too low: by about an eighth in a typical scan. A traced pattern
#' knows its `min_length`. For other data, give it. Cut pieces below it are then left out, and every method allows for
#' that, except the two that need the geometry outside the window. Nothing is known of fibres that were too short to
#' be recorded, so the results describe the others.
#'
#' @section Whole objects:
#' The branches of an uncut neuron, or whole streamlines, were not seen through a window, and correcting them
#' would distort them. Every fibre then counts once, at its full length, and all methods give the plain distribution
#' of the lengths. That is the default for patterns that are known to be `whole` (see [as_fibres()]), and for the NPMLE
#' in a bounding box that cuts no fibre. `censored = FALSE` declares it for any pattern, and `ends` or `tolerance` asks
#' for the correction after all.
#'
#' @section What the window cannot show:
#' If the longest pieces are cut, the estimate stops short of 1. The rest, `$beyond`, is the share of fibres
#' that are longer than anything seen. The NPMLE still estimates the mean, from the total length and the
#' number of ends. For the other methods the mean is then a lower bound. If the longest piece is whole,
#' the last step stands for any longer fibres too, and the summary gives its height.
#'
#' @param X A pattern of fibres, or anything that [as_fibres()] takes.
#' @param method The estimator.
#' @param sampling For `"ht"`: `"minus"` (the default), `"unbiased"` or `"plus"`.
#' @param direction For `"npmle"`, the law of the directions if it is known: `"uniform"`, a [direction_law()], a
#'   vector of angles in 2D, or a matrix with a direction in each row, all equally likely. By default it is estimated.
#' @param censored The name of a mark, or a vector with a value for each fibre: the number of its ends that
#'   are cut (0, 1 or 2), or `TRUE` for at least one. A single `FALSE` declares whole objects. By default the
#'   boundary decides.
#' @param tolerance How far short of the boundary a cut fibre may stop. A margin of this width is left out. By
#'   default, ends within \eqn{10^{-6}} of the diagonal of the window's frame are cut.
#' @param steps For `"sre"`, the number of restorations; 200 by default.
#' @param seed A whole number that fixes the random draws. By default they follow [set.seed()].
#' @param ends For `"npmle"`: `"all"` (the default) for the full likelihood, or `"true"` for that given the true
#'   ends. Kaplan-Meier, the reduced sample and restoration always start from true ends.
#' @param monotone For `"rs"`: whether to keep the estimate from falling.
#' @param by The name of a mark, or a label for each fibre, such as its set. Each set then gets a result of its
#'   own, and they are shown side by side: see [length_sets].
#' @param min_length The length from which on every piece was recorded. By default it is that of the tracing, if
#'   [trace_fibres()] made the pattern, and otherwise 0.
#' @return A function of class `length_cdf`, which gives the share of fibres up to any length. See
#'   [length_cdf-methods] for its summaries, [confint.length_cdf()] and [plot.length_cdf()].
#' @references Pawlas, Z. and Zikmundova, M. (2019) A comparison of nonparametric estimators for length
#'   distribution in line segment processes. They give the NPMLE for a square, after Wijers (1997),
#'   Nonparametric estimation for a windowed line-segment process.
#' @seealso [fit_lengths()] for parametric laws, and `vignette("lengths")`.
#' @examples
#' X <- join_fibres(copper$Lines)
#' # Many of these lineaments stop a few hundred metres short of the boundary.
#' lineaments <- length_cdf(X, tolerance = 1.1)
#' lineaments
#' lineaments(c(10, 20))
#' plot(lineaments, compare = length_cdf(X, tolerance = 1.1, ends = "true"))
#'
#' neuron <- read_fibres(system.file("extdata", "neuron.swc", package = "fibrestat"))
#' length_cdf(neuron)
#' @export
length_cdf <- function(X, method = c("npmle", "km", "rs", "sre", "ht"), sampling = NULL, direction = NULL,
                       censored = NULL, tolerance = NULL, steps = NULL, seed = NULL, ends = NULL, monotone = NULL,
                       by = NULL, min_length = NULL) {
  call <- estimator_call("length_cdf", match.call())
  one_warning({
    X <- check_fibres(X)
    method <- check_choice(method, c("npmle", "km", "rs", "sre", "ht"))
    only_for_method(method, ht = sampling, npmle = direction, sre = steps, rs = monotone)
    censored <- censored %||% default_censored(X, tolerance, ends, direction, guess = method == "npmle")
    rule <- length_rule(method, sampling, check_ends(ends, censored), monotone)
    if (!is.null(direction) && (rule == "true" || isFALSE(censored))) {
      abort("`direction` serves only the likelihood of all ends. Leave it out, or leave out `ends` and `censored`.")
    }
    steps <- check_count(steps %||% 200, "steps")
    seed <- if (method == "sre" || !is.null(seed)) length_seed(seed) else 0
    directions <- known_directions(direction, ncol(X$vertices))
    least <- check_least(min_length, X, rule, censored)
    sets <- set_labels(X, by)
    specimen <- length_specimen(X, rule, censored, tolerance, directions, least = least)
    result <- for_each_set(specimen, sets, directions, estimate = function(specimen) {
      estimate <- new_length_cdf(specimen, steps, seed)
      if (estimate$counts[["whole"]] == 0 && method != "ht") {
        warn("No whole fibre lies in the window, so every length is only a lower bound. Use a larger window.")
      }
      estimate
    })
    check_length_specimen(specimen, rule == "npmle", call)
    result
  })
}

# "all", "true" or NULL.
check_ends <- function(ends, censored) {
  if (is.null(ends)) {
    return(NULL)
  }
  ends <- check_choice(ends, c("all", "true"))
  if (ends == "all" && isFALSE(censored)) {
    abort('`ends = "all"` corrects for the window, but `censored = FALSE` says not to. Give one of them.')
  }
  ends
}

# The core's name for a method and its variant.
length_rule <- function(method, sampling, ends, monotone) {
  if (!is.null(ends) && method != "npmle" && (ends == "all" || method == "ht")) {
    abort('`ends = "', ends, '"` does not apply to `method = "', method, '"`. Use `method = "npmle"`, or leave it out.')
  }
  switch(method,
    ht = check_choice(sampling %||% "minus", c("minus", "unbiased", "plus"), "sampling"),
    rs = if (check_flag(monotone %||% FALSE, "monotone")) "monotone" else "rs",
    npmle = if (identical(ends, "true")) "true" else "npmle",
    method
  )
}

# The names of the arguments in `...` are the methods that they belong to.
only_for_method <- function(method, ...) {
  given <- list(...)
  stray <- which(names(given) != method & !vapply(given, is.null, NA))[1]
  if (!is.na(stray)) {
    name <- as.character(substitute(list(...))[[stray + 1]])
    abort("`", name, '` applies only to `method = "', names(given)[stray], '"`. Choose that method, or leave it out.')
  }
}

length_seed <- function(seed) {
  if (is.null(seed)) draw_seed() else check_count(seed, min = -.Machine$integer.max) %% 2^32
}

# The law of directions for the core, or NULL if they are to be estimated.
known_directions <- function(direction, dim) {
  if (is.character(direction)) direction <- check_choice(direction, c("estimated", "uniform", "axes"), "direction")
  if (!is.null(direction) && !identical(direction, "estimated")) core_directions(as_direction_law(direction), dim)
}

# The function finds its data in its own attributes, so it has no environment of its own. Objects of format
# version 1 lack `eroded`, `whole`, `places` and `window`.
new_length_cdf <- function(specimen, steps = 0, seed = 0, rule = specimen$rule) {
  X <- specimen$X
  seen <- specimen$seen
  estimator <- list(
    rule = rule, volume = seen$volume, entry = seen$entry, steps = steps, resolution = seen$view$resolution,
    least = seen$least, rim = seen$rim
  )
  estimate <- core(rs_length_estimate(seen$rows, estimator, seed, new_job("Estimating")))
  fields <- c(estimate, specimen$shown, list(
    beyond = 1 - c(0, estimate$values)[length(estimate$values) + 1],
    longest = seen$rows$length[length(seen$rows$length)], visible = seen$view$lengths,
    counts = unlist(seen$view$counts), least = if (seen$least > 0) seen$least,
    diameter = window_diameter(X$window), dim = ncol(X$vertices), unit = unitname(X), rows = seen$rows,
    estimator = estimator, places = seen$places, window = X$window
  ))
  structure(length_function, fields = fields, version = format_version, class = c("length_cdf", "function"))
}

length_function <- function(t) cdf_at(sys.function(), t)

cdf_at <- function(x, t) {
  check_version(x)
  if (!is.numeric(t)) abort("`t` must be a vector of lengths, not ", describe(t), ".")
  c(0, x$values)[findInterval(t + x$estimator$resolution, x$knots) + 1]
}
