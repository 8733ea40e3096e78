# A density of any measure: of length, of weight, or of points.
#
# trend      its value by place, and for a given function perhaps by direction: see R/laws-trend.R
# histogram  a fitted law of directions, by which the trend is multiplied, or NULL
# local      in its place, a law of directions that changes with place: see R/laws-density-kernel.R
# form       what was fitted, so that it can be fitted again; NULL if the density was given
# window     that of the data, if it was fitted
# origin     absent, or the pattern_origin() of those data

new_density <- function(trend, histogram = NULL, form = NULL, window = NULL, class = NULL, origin = NULL) {
  fields <- list(trend = trend, histogram = histogram, form = form, window = window, version = format_version)
  fields$origin <- origin
  structure(fields, class = c(class, "fibre_density"))
}

# A density from anything that users may give as the argument `name`.
as_density <- function(x, name = "density") UseMethod("as_density")

#' @export
as_density.default <- function(x, name = "density") {
  abort("`", name, "` must be a result of fit_density(), a number, an im, a function or a ppm, not ", describe(x), ".")
}

#' @export
as_density.fibre_density <- function(x, name = "density") check_version(x)

#' @export
as_density.numeric <- function(x, name = "density") {
  if (length(x) == 1) {
    return(new_density(list(kind = "constant", level = check_positive(x, name))))
  }
  new_density(list(kind = "values", values = as.double(x), name = name))
}

#' @export
as_density.function <- function(x, name = "density") new_density(list(kind = "function", field = x, name = name))

#' @export
as_density.im <- function(x, name = "density") new_density(list(kind = "image", field = x, name = name))

#' @export
as_density.ppm <- function(x, name = "density") {
  need_package("spatstat.model", paste0("to take `", name, "` from a fitted model"))
  new_density(list(kind = "model", model = x, name = name))
}

#' @export
as_density.kppm <- as_density.ppm

# The dimension to which a density is bound, or NULL.
density_dim <- function(density) {
  switch(density$trend$kind,
    image = ,
    model = 2L,
    "function" = if (takes(density$trend$field, "z")) 3L,
    if (!is.null(density$window)) window_dim(density$window)
  )
}

# Whether the trend itself may change with direction.
is_directed <- function(density) density$trend$kind == "function" && takes(density$trend$field, "tangent")

# The values at the rows of `positions`. Without a `tangent` a fitted law of directions is left out.
density_at <- function(density, positions, tangent = NULL, feature = NULL) {
  if (!is.null(density$window) && window_dim(density$window) != ncol(positions)) {
    abort("`density` was fitted in another dimension than that of the data. Fit it to the data.")
  }
  values <- trend_at(density$trend, positions, tangent, feature)
  if (!is.null(tangent) && !is.null(density[["local"]])) {
    tangent <- tangent[rep_len(seq_len(nrow(tangent)), nrow(positions)), , drop = FALSE]
    return(values * core(rs_local_directions_at(density$local, positions, tangent)))
  }
  if (is.null(tangent) || is.null(density$histogram)) {
    return(values)
  }
  values * core(rs_histogram_at(density$histogram, tangent))
}

# The same kind of density, fitted to another pattern. One that was given, or that was fitted to another
# kind of pattern, stays as it is.
refit_density <- function(density, X) UseMethod("refit_density")

#' @export
refit_density.default <- function(density, X) {
  form <- density$form
  if (density$trend$kind == "model" && inherits(X, "ppp")) {
    density$trend$model <- refit_model(density$trend$model, X)
  } else if (!is.null(form) && !inherits(X, c("grains", "ppp", "pp3"))) {
    density <- fit_density(X, form$trend, form$direction, form$axis, density$trend$covariates,
                           bandwidth = form$bandwidth)
  }
  density
}

# As in spatstat's Kinhom(). Of a cluster model only the trend matters.
refit_model <- function(model, X) {
  model <- spatstat.model::as.ppm(model)
  own <- spatstat.model::data.ppm(model)
  if (!spatstat.geom::is.marked(own)) X <- spatstat.geom::unmark(X)
  parts <- c("x", "y", "window")
  if (identical(unclass(own)[parts], unclass(X)[parts])) {
    return(model)
  }
  # update() calls ppm() and the pattern by name, and spatstat.model may not be attached.
  fitters <- mget(c("ppm", "ppm.formula", "ppm.ppp", "ppm.quad"), asNamespace("spatstat.model"))
  home <- list2env(c(fitters, list(pattern_to_fit = X)), parent = environment(stats::terms(model)))
  eval(bquote(stats::update(.(model), pattern_to_fit, envir = .(home))), home)
}

# A fitted density, times a number.
scale_density <- function(fit, factor) {
  switch(fit$trend$kind,
    constant = ,
    linear = fit$trend[c("level", "slope")] <- lapply(fit$trend[c("level", "slope")], `*`, factor),
    loglinear = fit$trend$level <- fit$trend$level + log(factor),
    kernel = fit$trend$table$values <- fit$trend$table$values * factor,
    formula = fit$trend$coefficients[1] <- fit$trend$coefficients[1] + log(factor)
  )
  fit
}

# What the binding's GivenDensity takes, for fibres: a `trend` that the core knows, a `kernel`, or else a function
# `evaluate`; and a `histogram` or a `local` law.
core_density <- function(density, X) {
  dim <- ncol(X$vertices)
  fitted_dim <- if (!is.null(density$window)) window_dim(density$window)
  if (dim != (fitted_dim %||% dim) || !isTRUE((overall_directions(density)$oriented %||% X$oriented) == X$oriented)) {
    abort("`density` was fitted to fibres of another dimension or orientation than `X`. Fit it to `X`.")
  }
  trend <- density$trend
  if (trend$kind == "values") {
    abort("`density` must be a single number, a fit, an im or a function, not ", describe(trend$values), ".")
  }
  if (trend$kind == "constant") trend[c("centre", "slope")] <- list(numeric(dim))
  by_place <- if (trend$kind %in% core_trends) {
    list(trend = trend)
  } else if (trend$kind == "kernel") {
    list(kernel = for_pattern(density, X)$trend)
  } else {
    list(evaluate = function(at, tangent) as.double(trend_at(trend, at, tangent)))
  }
  c(by_place, list(histogram = density$histogram, local = density[["local"]]))
}

# The histogram of all directions, or NULL if they are uniform.
overall_directions <- function(density) density$histogram %||% density[["local"]]$histogram

describe_density <- function(density) {
  if (is.null(density$form)) {
    constant <- density$trend$kind == "constant"
    return(if (constant) paste("constant,", short(density$trend$level)) else describe_trend(density$trend))
  }
  directions <- switch(density$form$direction,
    uniform = ", uniform directions",
    histogram = ", histogram of directions",
    local = paste0(", local directions", if (density$trend$kind != "kernel") describe_bandwidth(density$form$bandwidth))
  )
  paste0("fitted, ", describe_trend(density$trend), if (!inherits(density, "grain_density")) directions)
}
