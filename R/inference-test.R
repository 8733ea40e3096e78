#' Global envelope test
#'
#' Could the pattern be chance? The test computes a summary function for the data and for `nsim`
#' simulations of a model, and asks whether the data's is among the most extreme. It looks at all distances
#' and angles at once, so there is one p-value, and no multiple testing to allow for.
#'
#' @section The default test of fibres:
#' It asks whether fibres are placed independently *below a scale*, which [null_model()] chooses from the data.
#' A dense core, a flow or the walls of a mould vary over longer distances, and do not count. The print names the
#' scale, and says separately whether the density or the directions vary above it. To look for wider clusters, give
#' `model = null_model(X, scale = )`.
#'
#' Two curves are read from [Kfibre()]: the *length* of other fibre within a distance of a fibre, and the mean *angle*
#' between those neighbours. More than chance gives is clustering, and less is repulsion; a smaller angle is
#' alignment, and a larger one crossing. Patterns are ranked by their largest deviation on either curve, in standard
#' deviations of the other patterns, after the square root of the length is taken. Two offsets spend the test's level
#' where specimens need it. Deviations of the length are lowered by 0.3, since what is left of a trend raises them.
#' Those towards repulsion or crossing, which are rare, are lowered by a further 0.6 unless `alternative` asks for them.
#' Each curve has a p-value that already allows for the other, and the smaller is the test's.
#'
#' Unless `r` is given, it has six distances from a sixteenth to a quarter of the scale, and `spacing` is the first of
#' them, or up to the last where that would give over 120,000 samples.
#' Unless `angle` is given, it has six angles, which lie closer together where the fibres are well aligned.
#'
#' @section Other functions and models:
#' In each cell of the grid the curves are ranked from both ends. A curve is more extreme if it has a more
#' extreme rank, or has it in more cells: the extreme rank length ordering. The band is the range of the
#' curves that the test would not reject. Data that leave it anywhere are significant, and
#' [plot()][plot.envelope_test] shows where.
#'
#' Every pattern is treated as the data were. A density is fitted again for each, by default and also when
#' `density` is a fit of [fit_density()]; a number, image or function stays fixed. Where the null value `theo`
#' differs between patterns, the ratio of the estimate to it is ranked. A simulation on which `fun` fails,
#' such as an empty one, is drawn again, and the print counts these. Where `fun` returns several estimates, every
#' simulation is judged by the one that it recommends for the data.
#'
#' @section Reading a result:
#' A large specimen makes even a tiny effect sure. So where the length of fibre is within 10% of chance, or the mean
#' angle within 5%, the print says "close to chance" and gives the size, whatever the p-value.
#'
#' A rejection says that the model is wrong, not why. One trace that was digitised as several looks like clustering and
#' alignment: [diagnose_fibres()] finds such faults. With a model fitted to the data the level is approximate, and
#' `vignette("validation")` measures it.
#'
#' Use at least 99 simulations, and 999 for a report; `nsim` times the number of cells may be at most \eqn{10^8}. A
#' coarse grid and `spacing` cost no validity and save much time, so with a given `r` the default `spacing` of
#' [Kfibre()] and [pcffibre()] is a twentieth of the largest, or up to a tenth on a large pattern.
#'
#' Simulations use all threads, or the workers of a [future::plan()], with the same result. See
#' `vignette("large-jobs")`.
#'
#' @param X Fibres, or anything that [as_fibres()] takes; a `ppp` or `pp3`; a [scanline()]; or any other
#'   pattern that `fun` and `model` know.
#' @param fun A summary function that returns an `fvgrid` or an `fv`: [Kfibre()], any other of this package or
#'   of spatstat, or your own. For points and scanlines the default is [Kpoints()].
#' @param nsim The number of simulations.
#' @param model,simulate The null hypothesis: a model of this package, anything else with a [simulate()] method, a
#'   function of the data or an expression that gives a random pattern, or a list of patterns. By default
#'   [null_model()], with the `density` or `lambda` given in `...` if there is one. `simulate` is spatstat's name.
#' @param transform An expression to apply to every curve, in which `.` stands for its value and `r` for the
#'   distance, such as `expression(sqrt(. / pi))`.
#' @param ... Arguments of `fun`, such as `r`, `angle` and `spacing`.
#' @param level The coverage of the band. It does not affect the p-value.
#' @param alternative Whether both high and low values count against the model, or only one kind.
#' @param seed A seed for this call alone, as for [set.seed()].
#' @param by A class for each fibre, or the [name][fibre-measures] of one, such as `"set"`. Each class is then tested on
#'   its own, and the p-values are adjusted: see [set_tests]. `model` may then be a function that makes the null model
#'   of a set. If `fun` has an argument `by`, as [Kfibre_cross()] does, it goes there instead.
#' @return An `envelope_test`, whose `p.value` is the share of all curves that are at least as extreme as the
#'   data's. `toString()` gives the verdict in words, for the text of a report.
#'   `as.data.frame()` has a row for each cell, with `obs`, `theo`, the band's `lo`, `median` and `hi`, and
#'   `outside`: 1 above the band, -1 below it, and otherwise 0. Against the local null model it also has the `scale`,
#'   and for [Kfibre()] the two curves as the data frames `amount` and `angle` (in radians), each with the attribute
#'   `p.value`.
#' @references Myllymaki, Mrkvicka, Grabarnik, Seijo and Hahn, *Global envelope tests for spatial processes* (2017).
#' @seealso [envelope.fibres()] for spatstat's pointwise envelopes.
#' @examples
#' # Simulated segments whose neighbours tend to be parallel.
#' aligned <- segment_model(3, 1, field = gaussian_field(2, "direction"))
#' X <- simulate(aligned, seed = 1, window = square(10))[[1]]
#' test <- envelope_test(X, nsim = 99)
#' test
#' plot(test)
#' @export
envelope_test <- function(X, fun = Kfibre, nsim = 199, model = null_model(X), ..., level = 0.95,
                          alternative = c("two.sided", "greater", "less"), seed = NULL, simulate = NULL,
                          transform = NULL, by = NULL) {
  X <- tested_pattern(X)
  if (missing(fun) && inherits(X, c("ppp", "pp3", "scanline"))) fun <- "Kpoints"
  fun <- check_summary_function(fun, parent.frame())
  nsim <- check_count(nsim)
  level <- check_level(level, test = TRUE)
  alternative <- check_choice(alternative, c("two.sided", "greater", "less"))
  # A summary such as Kfibre_cross() has a `by` of its own.
  own <- !is.null(by) && takes(fun, "by")
  args <- named_arguments(fun, c(list(...), if (own) list(by = by)), X)
  frame <- parent.frame()
  model <- either(model = if (!missing(model)) model, simulate = simulate)
  test <- function(X, model, args) test_pattern(X, fun, args, model, nsim, level, alternative, transform, frame)
  if (is.null(by) || own) {
    return(with_seed(seed, test(X, model, args)))
  }
  one_warning(with_seed(seed, test_by_set(X, by, model, function(set, model) {
    test(set, model, lapply(args, function(arg) if (inherits(arg, "fibre_density")) refit_density(arg, set) else arg))
  })))
}

test_pattern <- function(X, fun, args, model, nsim, level, alternative, transform, frame) {
  one_warning({
    model <- chosen_model(model, NULL, X, fun, args, frame)
    args <- description(fun)$for_test(X, args, model)
    observed <- observed_summary(fun, X, args, model)
    curves <- tested_curves(model, X, observed, fun, args, nsim)
    cautions <- if (is_local(model)) local_cautions(model, summary_cells(observed)$r)
  })
  tested <- transformed(observed, curves$values, transform, frame)
  notes <- c(curves$notes, sprintf("Transformed to %s", tested$name), cautions)
  result <- if (keeps_trends(model) && description(fun)$by_neighbours && is.null(transform)) {
    neighbour_test(observed, curves$values, model_title(model), level, alternative, notes)
  } else {
    notes <- c(if (inherits(observed, "fvgrid")) observed$notes, notes)
    global_test(tested$observed, tested$values, model_title(model), level, alternative, notes)
  }
  if (is_local(model)) {
    result[c("scale", "above_scale")] <- list(model$plan$scale, above_scale(X, model))
    result$thin <- is.null(model$diameter) && window_dim(model$window) == 3
  }
  result$abutting <- abutting_note(X, model)
  result
}

# The local model has the data's trends, so that one which the density misses does no harm.
observed_summary <- function(fun, X, args, model) {
  observed <- without_checks(apply_summary(fun, X, args), if (keeps_trends(model)) "trend" else character())
  if (inherits(observed, "fvgrid")) observed$source <- NULL
  observed
}

tested_pattern <- function(X) {
  own_class <- is.object(X) && !inherits(X, c("fibres", "psp", "linnet", "sf", "sfc", "data.frame"))
  if (inherits(X, "scanline") || (own_class && is.list(X))) X else check_fibres(X)
}

model_title <- function(model) {
  if (inherits(model, "fibrestat_model")) {
    return(paste(if (inherits(model, "null_model")) model$title else describe_model(model), collapse = "; "))
  }
  if (is.function(model)) {
    return(attr(model, "title") %||% "patterns from a function")
  }
  if (is_several(model)) "a list of patterns" else paste("of class", class(model)[1])
}
