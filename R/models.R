# A model is a plain list with a `title` and its parameters, and a simulate() method. Those that the
# core can draw are also of class core_model, and have the `kind` that the binding knows them by. One that stems from
# fit_model() has a `home`: the `window` and `origin` of its data.

new_model <- function(class, title, ...) {
  structure(list(title = title, ..., version = format_version), class = c(class, "fibrestat_model"))
}

new_core_model <- function(kind, title, points, ..., class = paste0(kind, "_model")) {
  new_model(c(class, "core_model"), title, kind = kind, points = points, ...)
}

#' @export
print.fibrestat_model <- function(x, ...) {
  warn_of_dots(...)
  cat(strwrap(describe_model(check_version(x)), exdent = 2), sep = "\n")
  invisible(x)
}

#' @export
describe_model.default <- function(x) {
  if (!inherits(x, "core_model") || inherits(x, "null_model")) {
    return(c(x$title, x[["notes"]]))
  }
  numbers <- Filter(is.double, unclass(x))
  laws <- c(Lengths = "length", Diameters = "diameter", Directions = "direction", Dependence = "field")
  laws <- laws[vapply(unclass(x)[laws], is.list, NA)]
  c(
    paste0(x$title, if (length(numbers) > 0) paste0(" (", describe_parameters(numbers), ")")),
    if (!is.null(x[["germs"]])) paste("Germs:", paste(describe_model(x$germs), collapse = "; ")),
    if (length(laws) > 0) paste0(names(laws), ": ", vapply(unclass(x)[laws], format, ""))
  )
}

#' Models of points
#'
#' Point processes in 2D or 3D, to [simulate()][simulate.core_model], to test against with
#' [envelope_test()], or to serve as the germs of [segment_model()].
#'
#' * `poisson_model()`: independent points.
#' * `thomas_model()`: each parent has a Poisson number of offspring, with normal offsets.
#' * `matern_cluster_model()`: the same, with offspring uniform in a disc or ball.
#' * `matern_hardcore_model()`: Matern's second model. Poisson proposals have random ages, and those
#'   with an older one within `r` are removed.
#' * `pair_cluster_model()`: the two ends of Poisson segments of uniform direction.
#' * `segment_cox_model()`: Poisson points on such segments.
#'
#' The last two can have a pole, a pair correlation that grows without bound at zero: see [model_Fpole()].
#'
#' @param intensity The mean number of points per unit area or volume: a number, an `im`, the trend of a `ppm`,
#'   or a vectorised `function(x, y)` or `function(x, y, z)`. A function is tabulated on 257 by 257 nodes
#'   (65 a side in 3D) and interpolated linearly. Germs outside the window use the function where it is
#'   defined, out to half the window's diagonal, and otherwise the nearest known value.
#' @param kappa The intensity of the parents, proposals or segments.
#' @param scale The standard deviation of each coordinate of an offset (Thomas), or the radius of a
#'   cluster (Matern).
#' @param mu The mean number of offspring of a parent.
#' @param r The least distance between points.
#' @param length A [length_law()], or a number.
#' @param xi The mean number of points per unit length of segment.
#' @return A model: a small list, which prints its parameters.
#' @references Illian, Penttinen, Stoyan and Stoyan, *Statistical Analysis and Modelling of Spatial Point
#'   Patterns*. Wong and Stoyan, on poles of pair correlation functions (2020).
#' @examples
#' model <- thomas_model(kappa = 20, scale = 0.02, mu = 8)
#' model
#' plot(simulate(model, window = disc(0.5))[[1]], main = "Simulated Thomas process")
#' simulate(poisson_model(function(x, y, z) 200 * z), window = box3())[[1]]
#' @name point-models
NULL

#' @rdname point-models
#' @export
poisson_model <- function(intensity) {
  if (!varies(intensity) && !(is_number(intensity) && intensity > 0)) {
    abort("`intensity` must be a positive number, an im, a function or a fit, not ", describe(intensity), ".")
  }
  if (is_directed(as_density(intensity, "intensity"))) {
    abort("`intensity` takes a `tangent`, but germs have no direction. Give a function of place, and a `direction`.")
  }
  title <- paste0("Poisson process", if (varies(intensity)) " with a trend")
  new_core_model("poisson", title, TRUE, intensity = if (varies(intensity)) intensity else as.double(intensity))
}

varies <- function(intensity) is.function(intensity) || inherits(intensity, c("im", "fibre_density", "ppm", "kppm"))

#' @rdname point-models
#' @export
thomas_model <- function(kappa, scale, mu) {
  new_core_model(
    "thomas", "Thomas process", TRUE,
    kappa = check_positive(kappa), scale = check_positive(scale), mu = check_positive(mu)
  )
}

#' @rdname point-models
#' @export
matern_cluster_model <- function(kappa, scale, mu) {
  new_core_model(
    "matern_cluster", "Matern cluster process", TRUE,
    kappa = check_positive(kappa), scale = check_positive(scale), mu = check_positive(mu)
  )
}

#' @rdname point-models
#' @export
matern_hardcore_model <- function(kappa, r) {
  new_core_model(
    "matern_hardcore", "Matern hard-core process II", TRUE,
    kappa = check_positive(kappa), r = check_positive(r)
  )
}

#' @rdname point-models
#' @export
pair_cluster_model <- function(kappa, length) {
  new_core_model(
    "pair_cluster", "Pair cluster process", TRUE,
    kappa = check_positive(kappa), length = check_length_law(length)
  )
}

#' @rdname point-models
#' @export
segment_cox_model <- function(kappa, xi, length) {
  new_core_model(
    "segment_cox", "Segment Cox process", TRUE,
    kappa = check_positive(kappa), xi = check_positive(xi), length = check_length_law(length)
  )
}

#' @export
unitname.fibrestat_model <- function(x) {
  own <- x[["window"]] %||% x[["home"]]$window %||% x[["pattern"]]
  unitname(own %||% if (inherits(x, "core_model")) model_density(x))
}
