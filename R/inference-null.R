#' The null model of a pattern
#'
#' What the pattern would look like if its fibres did not interact: the same shapes, directions and trend,
#' without clustering or local alignment. It is the default of [envelope_test()] and [envelope.fibres()].
#'
#' * `"resample"`: Poisson germs follow the trend of `density`, and each gets a fibre drawn from the data.
#' * `"relocate"`: the same Poisson model, given the fibres that were seen. Each appears once, with its marks, at an
#'   independent place that follows the trend. Tests keep their level better than with `"resample"`, which
#'   rejects too seldom when fibres are few and long.
#' * `"permute"`: the fibres keep their centres, shapes and marks, and exchange their end-to-end directions.
#'   This tests for local alignment alone, whatever the clustering. It assumes that direction has nothing to do
#'   with length or place.
#'
#' The window shows long fibres too often and cuts them short, and the models allow for both. If the fibres are known
#' `whole`, also outside the window, each is drawn with a weight of one over the area in which it would show, or is
#' relocated to any place where it shows. Otherwise only uncut fibres are drawn, each with a weight of one over the
#' area in which it would be uncut (at least 2% of the window). Fibres too long to fit in the window are then missing,
#' so there is a warning when more than 30% are cut. Relocation has no such bias: it leaves the cut fibres where they
#' are, and moves the others to places where they stay uncut. It cannot see dependence among the cut fibres.
#'
#' Only those fibres are permuted that would have been seen in any direction: whole ones centred in the window, or
#' else those that can turn without reaching the boundary.
#'
#' For a `ppp` or `pp3` the null model is the same number of independent points, without marks. They are
#' uniform unless `density` is given.
#'
#' @param X A pattern of fibres, or anything that [as_fibres()] takes; or a `ppp` or `pp3`.
#' @param method What is random. By default `"relocate"` for whole fibres, and otherwise `"resample"`.
#' @param density,lambda The trend, as in [Kfibre()]; by default `fit_density(X)`. Only its shape matters: the intensity
#'   is the data's. Under a function that takes a `tangent`, each fibre goes where its own end-to-end direction is
#'   common. `lambda` is spatstat's name for it.
#' @param whole Whether fibres that cross the boundary are known in full. By default `TRUE` if more fibres run
#'   beyond the window than end on its boundary.
#' @param ... Not used.
#' @return A model, for [simulate()][simulate.core_model] and [envelope_test()].
#' @references Svane, Stephensen and Waagepetersen, on a K-function for inhomogeneous random measures with geometric
#'   features (2021).
#' @examples
#' X <- as_fibres(copper$Lines)
#' null_model(X)
#' plot(simulate(null_model(X))[[1]])
#' null_model(X, "permute")
#' @export
null_model <- function(X, ...) UseMethod("null_model")

#' @rdname null_model
#' @export
null_model.default <- function(X, method = NULL, density = NULL, whole = NULL, ..., lambda = NULL) {
  check_dots(..., ignore = NULL)
  density <- either(density = density, lambda = lambda)
  X <- check_fibres(X)
  seen <- boundary_contact(X)
  if (!any(seen$shows)) abort(all_outside(X))
  whole <- check_flag(whole %||% (sum(seen$beyond) > sum(seen$cut)), "whole")
  method <- method %||% if (whole) "relocate" else "resample"
  method <- check_choice(method, c("resample", "relocate", "permute"))
  if (method == "permute" && !is.null(density)) abort('"permute" moves no fibre, so leave `density` out.')
  fields <- switch(method,
    permute = permutation_null(X, whole),
    relocate = relocation_null(X, seen, density, whole),
    resample = resampling_null(X, seen, density, whole)
  )
  own <- list(class = "null_model", points = FALSE, whole = whole, window = X$window, oriented = X$oriented)
  do.call(new_core_model, c(list(kind = method), fields, own))
}

#' @rdname null_model
#' @export
null_model.ppp <- function(X, ..., density = NULL, lambda = NULL) {
  check_dots(..., ignore = NULL)
  n <- spatstat.geom::npoints(X)
  window <- as_window(domain(X))
  given <- either(density = density, lambda = lambda)
  if (is.null(given) || is_number(given)) {
    title <- paste(counted(n, "independent uniform point"), "in the data's window")
    return(new_core_model("binomial", title, TRUE, n = n, window = window, class = "null_model"))
  }
  density <- as_density(given, if (is.null(lambda)) "density" else "lambda")
  if (density$trend$kind == "model") density <- refit_density(density, X)
  trend <- null_trend(density, window, 0)
  title <- paste0(counted(n, "independent point"), ", with ", trend$text)
  new_core_model("binomial", title, TRUE, n = n, intensity = trend$grid, window = window, class = "null_model")
}

#' @export
null_model.pp3 <- null_model.ppp

# For each fibre: its `visible` length, and whether it `shows`, runs `beyond` the window, is `cut` (meets the
# boundary with an end, and goes no further), or is `uncut` (shows, and does neither).
boundary_contact <- function(X) {
  tolerance <- boundary_tolerance(NULL, X$window)
  pieces <- clip_fibres(X, tolerance)
  shows <- pieces$visible > 0
  beyond <- shows & fibre_lengths(X, clip = FALSE) - pieces$visible > tolerance
  meets <- seq_along(X$id) %in% pieces$geometry$owners[pieces$censored > 0]
  uncut <- shows & !meets & !beyond
  list(visible = pieces$visible, shows = shows, beyond = beyond, cut = meets & !beyond, uncut = uncut)
}

permutation_null <- function(X, whole) {
  free <- core(rs_free_to_turn(X, core_window(X$window), whole))
  if (free < 2) {
    abort("Fewer than two fibres of `X` can turn uncut, so there is nothing to permute. Use a larger window.")
  }
  title <- paste0("directions permuted among ", counted(free, "fibre"), " of ", nfibres(X), ", which keep their places")
  list(title = title, fibres = X)
}

relocation_null <- function(X, seen, density, whole) {
  if (!whole) check_some_uncut(seen)
  fibres <- select_fibres(X, which(seen$shows))
  trend <- fibre_trend(density, X, fibres, if (whole) max(fibre_lengths(fibres, clip = FALSE)) / 2 else 0)
  moved <- if (whole) counted(nfibres(fibres), "whole fibre") else counted(sum(seen$uncut), "uncut fibre")
  staying <- if (!whole) paste(";", sum(seen$shows & !seen$uncut), "that are cut stay in place")
  list(
    title = paste0(moved, " moved to independent places, with ", trend$text, staying),
    fibres = fibres, intensity = trend$grid, free = as.integer(seen$uncut[seen$shows])
  )
}

resampling_null <- function(X, seen, density, whole) {
  if (!whole) check_some_uncut(seen)
  used <- if (whole) seen$shows else seen$uncut
  if (sum(used) < 0.7 * sum(seen$shows)) {
    warn(
      "The window cuts ", round(100 * (1 - sum(used) / sum(seen$shows))), "% of the fibres. The null model draws ",
      "from the uncut ones, which may be too short, so a test may not keep its level. Give the fibres' geometry ",
      'outside the window, or use model = null_model(X, "relocate").'
    )
  }
  fibres <- select_fibres(X, which(used))
  fibres["marks"] <- list(NULL)
  trend <- fibre_trend(density, X, fibres, max(fibre_lengths(fibres, clip = FALSE)) / 2)
  shares <- if (!whole) {
    core(rs_resampling_shares(fibres, core_window(X$window), trend$grid, sum(seen$visible), new_job("Weighing fibres")))
  }
  source <- counted(sum(used), if (whole) "whole fibre" else "uncut fibre")
  list(
    title = paste0("independent fibres, drawn from ", source, ", with ", trend$text),
    fibres = fibres, intensity = trend$grid, shares = shares
  )
}

# The trend that `fibres`, which are some of those of `X`, follow. Where it changes with direction, each follows
# that of the nearest of a few hundred of their own directions.
fibre_trend <- function(density, X, fibres, margin) {
  density <- as_density(density %||% fit_density(X, direction = "uniform"))
  core_density(density, X)
  most <- c(256, 768)[ncol(X$vertices) - 1]
  typical <- if (is_directed(density)) core(rs_typical_axes(fibres, most, new_job("Sorting directions")))
  null_trend(density, X$window, margin, typical)
}

# The shape of a density, as a `grid` for the core and a `text` for prints.
null_trend <- function(density, window, margin, typical = NULL) {
  if (density$trend$kind == "constant") {
    return(list(grid = 1, text = "a constant intensity"))
  }
  grid <- tabulate_density(density, window, margin, typical$axes)
  directed <- length(grid$values) > prod(grid$counts)
  if (directed) grid$layers <- typical$layers
  fitted <- !is.null(density$form)
  if (!fitted && all(core(rs_trend_integrals(grid, core_window(window), new_job("Integrating"))) == 0)) {
    abort("`", density$trend$name, "` is zero throughout the window. Give one that is positive.")
  }
  text <- paste(if (fitted) "a" else "the trend of", describe_trend(density$trend))
  list(grid = grid, text = paste0(text, if (directed) " of place and direction"))
}

check_some_uncut <- function(seen) {
  if (!any(seen$uncut)) {
    abort(
      "The window cuts every fibre of `X`, so there are none to make a null model from. Give the fibres' geometry ",
      "outside the window, or test against a model such as segment_model() or line_model()."
    )
  }
}
