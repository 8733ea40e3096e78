#' The null model of a pattern
#'
#' What the pattern would look like if its fibres did not interact: the same shapes, directions and trend,
#' without clustering or local alignment. It is the default of [envelope_test()] and [envelope.fibres()]. Every method
#' moves a group of fibres, from [group_fibres()], as a whole.
#'
#' @section The local null model:
#' One pattern cannot tell a trend from large clusters, so the default, `"local"`, names a scale: *below it, fibres are
#' placed independently*. The specimen is divided into blocks of that side. Each fibre keeps its shape, direction and
#' marks, and takes a new place in its own block. Within a block it follows the slope that the density, the directions
#' and the lengths have across the neighbouring blocks. A dense core, a flow or the walls of a mould are thus part of
#' the model, and are not taken for clustering or alignment. Nor can the model see clusters that are wider than a block:
#' give a larger `scale` for those, if you know that there is no trend.
#'
#' By default a block holds about 16 fibres in 2D and 5 in 3D, and more in patterns of over 300. Where the data show
#' layers across an axis, the blocks are made thinner along it: to a quarter for layers of density, and down to a
#' sixteenth for those of direction alone. Sharper bands, such as corridors of fractures, count as clustering.
#'
#' The blocks run along the window's flat walls, or where it has none, along the main directions of the fibres. So
#' turning or mirroring the specimen changes nothing. Only a `scale` with unequal sides runs along x, y and z.
#'
#' An uncut fibre stays uncut. A cut one slides along the wall that cuts it, where that wall runs along the blocks,
#' and otherwise stays. One that is known `whole` beyond the window moves to another place where it crosses the
#' boundary.
#'
#' Fibres with a `diameter` cannot pass through each other: a move is refused unless the fibre overlaps as many others
#' as before, and about as deeply. The moves then form a Markov chain, which is run back from the data and forth to each
#' simulation, so that the test stays exact. No diameter counts for more than twice the 95th percentile.
#'
#' For grains, from [as_grains()], the model is the same. Those that reach the boundary stay.
#'
#' @section The other null models:
#' These look at all scales, and are right only if `density` describes the specimen.
#'
#' * `"resample"`: Poisson germs follow the trend of `density`, and each gets a fibre drawn from the data.
#' * `"relocate"`: the same Poisson model, given the fibres that were seen. Each appears once, with its marks, at an
#'   independent place that follows the trend. P-values are more exact than with `"resample"`, which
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
#' @section Random labelling:
#' Under `"label"` the fibres stay, and their marks are shuffled among them. It asks whether a mark has
#' anything to do with place, for [Kfibre_cross()], [mark_correlation()] and the `weights` of [Kfibre()]. A mark that is
#' the same throughout each group is shuffled among the groups.
#'
#' @section Points:
#' For a `ppp` or `pp3` the null model is the same number of independent points, without marks. They are
#' uniform unless `density` is given.
#'
#' @param X A pattern of fibres, or anything that [as_fibres()] takes; grains; or a `ppp` or `pp3`.
#' @param method `"local"`, `"resample"`, `"relocate"`, `"permute"` or `"label"`.
#' @param moving For the local model: whether each fibre may move, as to relocate one type. By default all may.
#' @param density,lambda A trend to follow, as in [Kfibre()]. For `"resample"` and `"relocate"` it is by default
#'   `fit_density(X)`. Only its shape matters: the intensity is the data's. Under a function that takes a `tangent`,
#'   each fibre goes where its own end-to-end direction is common. `lambda` is spatstat's name for it.
#' @param whole Whether fibres that cross the boundary are known in full. By default `TRUE` if more fibres run
#'   beyond the window than end on its boundary; for `"local"`, only if a third of their length is outside too.
#' @param scale The side of the blocks of the local model, or a side for each axis.
#' @param diameter For the local model: a number, one for each fibre, or the name of a mark. By default the
#'   [measure][fibre-measures] `diameter`, if a mark gives it, but 0 for groups whose fibres are thinner than 1/200 of
#'   the window's diagonal, as in neurons. With 0, fibres may overlap.
#' @param ... Not used.
#' @return A model, for [simulate()][simulate.core_model] and [envelope_test()].
#' @references Svane, Stephensen and Waagepetersen, on a K-function for inhomogeneous random measures with geometric
#'   features (2021). Besag and Clifford, *Generalized Monte Carlo significance tests* (1989).
#' @examples
#' X <- join_fibres(copper$Lines)
#' null_model(X)
#' plot(simulate(null_model(X))[[1]])
#' null_model(X, scale = 40)
#' null_model(X, "permute")
#' @order 1
#' @export
null_model <- function(X, ...) UseMethod("null_model")

#' @rdname null_model
#' @export
null_model.default <- function(X, method = NULL, density = NULL, whole = NULL, ..., lambda = NULL, scale = NULL,
                               diameter = NULL, moving = NULL) {
  check_dots(..., ignore = NULL)
  # What follows "local" without a name is its scale, and then its diameter.
  unnamed <- sum(names(match.call(function(X, method, ...) NULL, envir = parent.frame())[-1]) == "")
  if (identical(method, "local") && unnamed > 0) {
    scale <- either(scale = scale, `the third argument` = density)
    if (unnamed > 1) diameter <- either(diameter = diameter, `the fourth argument` = whole)
    density <- NULL
    if (unnamed > 1) whole <- NULL
  }
  density <- either(density = density, lambda = lambda)
  X <- check_fibres(X)
  method <- check_choice(method %||% "local", c("local", "resample", "relocate", "permute", "label"), "method")
  if (method %in% c("permute", "label") && !is.null(density)) {
    abort('"', method, '" moves no fibre, so leave `density` out.')
  }
  if (method != "local" && !is.null(scale %||% diameter %||% moving)) {
    abort('`scale`, `diameter` and `moving` are for the method "local".')
  }
  if (method == "label") {
    warn_of_idle('with the method "label"', whole = whole)
    return(label_model(X))
  }
  if (!is.null(whole)) whole <- check_flag(whole)
  fields <- if (method == "local") {
    local_null(X, density, whole, scale, diameter, moving)
  } else {
    global_null(X, method, density, whole)
  }
  own <- list(class = "null_model", points = FALSE, window = X$window, oriented = X$oriented)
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

#' @export
model_origin.null_model <- function(model) pattern_origin(model[["fibres"]])

#' @export
model_pattern.null_model <- function(model, drawn, task) {
  if (!is.null(model[["grains"]])) {
    return(moved_grains(drawn, model$grains))
  }
  if (!keeps_fibres(model)) {
    return(NextMethod())
  }
  same <- model$fibres
  simulated_fibres(drawn, task, id = same$id, marks = same$marks, group = same[["group"]])
}

# Whether each fibre appears once in each simulation, and so keeps its identity.
keeps_fibres <- function(model) inherits(model, "null_model") && model$kind %in% c("local", "relocate", "permute")
