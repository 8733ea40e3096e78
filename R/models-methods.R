# What differs between the models that the core draws. A new model adds methods for what the defaults do not suit.

# The dimension to which a model is bound, or NULL.
model_dim <- function(model) UseMethod("model_dim")

#' @export
model_dim.default <- function(model) direction_dim(model[["direction"]]) %||% density_dim(model_density(model))

#' @export
model_dim.stit_model <- function(model) 2L

# The density of a model's Poisson points or germs; a constant for any other model.
model_density <- function(model) UseMethod("model_density")

#' @export
model_density.default <- function(model) if (is.null(model[["germs"]])) as_density(1) else model_density(model$germs)

#' @export
model_density.poisson_model <- function(model) as_density(model$intensity, "intensity")

# The pattern_origin() of the data that a model was made from, or NULL.
model_origin <- function(model) UseMethod("model_origin")

#' @export
model_origin.default <- function(model) model[["home"]]$origin %||% model_density(model)[["origin"]]

# The model with its parts as the plain numbers that the binding takes. `margin` is how far outside the window its
# points matter.
model_spec <- function(model, window, margin = 0) UseMethod("model_spec")

#' @export
model_spec.default <- function(model, window, margin = 0) {
  if (!is.null(model[["germs"]])) {
    model$germs <- model_spec(model$germs, window, margin + stats::quantile(model$length, 0.9999) / 2)
  }
  if (!is.null(model[["direction"]])) model$direction <- core_directions(model$direction, window_dim(window))
  model
}

#' @export
model_spec.poisson_model <- function(model, window, margin = 0) {
  model$intensity <- tabulate_density(model_density(model), window, margin)
  model
}

# What the core draws for some replicates of a simulation_task().
model_draws <- function(model, task, indices, job) UseMethod("model_draws")

#' @export
model_draws.default <- function(model, task, indices, job) core(rs_simulate(task, indices, job))

# A pattern from what the core has `drawn` for a simulation_task().
model_pattern <- function(model, drawn, task) UseMethod("model_pattern")

#' @export
model_pattern.default <- function(model, drawn, task) {
  if (model$points) point_pattern(drawn, task$window) else simulated_fibres(drawn, task)
}

#' @export
model_pattern.stit_model <- function(model, drawn, task) {
  if (task$cells) cell_tessellation(drawn, task$window) else NextMethod()
}

simulated_fibres <- function(geometry, task, ...) {
  new_fibres(geometry, task$window, ..., oriented = task$oriented, crs = task$origin$crs, tracing = task$origin$tracing)
}

# The lines of a model's print.
describe_model <- function(x) UseMethod("describe_model")

# The work of goodness_test() on a model.
model_goodness <- function(fit, nsim, family, seed) UseMethod("model_goodness")

#' @export
model_goodness.default <- function(fit, nsim, family, seed) {
  abort("`fit` is a model, but not a result of fit_model(). Test it with envelope_test(X, model = ).")
}

# Whether the core knows a formula for the model's K.
has_formula <- function(model) UseMethod("has_formula")

#' @export
has_formula.default <- function(model) {
  inherits(model, "core_model") && !inherits(model, "null_model") && is.null(model[["germs"]])
}

#' @export
has_formula.segment_model <- function(model) is.numeric(model$germs[["intensity"]]) && is.null(model[["field"]])

#' @export
has_formula.stit_model <- function(model) model$direction$family == "uniform"
