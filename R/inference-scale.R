# What the scale of a local null model means for a test against it.

# Distances that rise by equal factors to well within the scale.
# A model without one gets the distances of a typical scale.
local_distances <- function(X, model) {
  scale <- if (is_local(model)) max(model$plan$scale) else 3 * neighbour_distance(X$window, length(X$id), 6)
  signif(scale * 2^seq(-4, -2, by = 0.4), 2)
}

# The `for_test` of a function that needs no more than distances which the model can test.
with_local_distances <- function(X, args, model) {
  if (is_local(model)) args$r <- args[["r"]] %||% unique(pmin(local_distances(X, model), safe_distance(X$window)))
  args
}

# What a test against the model leaves out, as a sentence.
above_scale <- function(X, model) {
  if (!inherits(X, "fibres")) {
    return(NULL)
  }
  test <- trend_test(X, as_density(1))
  varies <- c(test$density$p, test$direction$p) < 0.01
  found <- c(
    if (varies[1]) paste("the density varies from place to place, by about", as_percent(test$density$size, 2)),
    if (varies[2]) paste("the directions vary: place explains", as_percent(test$direction$size, 2), "of their spread")
  )
  steady <- if (length(model$layered) == 0) c("the density", "the directions")[!varies]
  if (length(steady) > 0) found <- c(found, paste("there is no clear trend in", paste(steady, collapse = " or ")))
  advice <- if (any(varies)) ' See plot(fit_density(X, "kernel", "local")).'
  layers <- if (length(model$layered) > 0) {
    paste0(
      "There are signs of layers across ", paste(model$layered, collapse = " and "),
      ". The null model keeps them, so the p-value says nothing against them."
    )
  }
  above <- if (length(found) > 0) {
    paste0("Above the scale, which the test leaves out, ", paste(found, collapse = "; "), ".", advice)
  }
  paste(c(layers, above), collapse = " ")
}

# Says why a test against the model may find little. Returns that as notes for its print.
local_cautions <- function(model, r) {
  few <- if (model$movable < fewest_movable) {
    paste0(
      "Only ", model$movable, " of the ", counted(length(model$plan$rule), model$noun), " can move, which is too few ",
      "for the test to have any power: a large p-value means nothing. ",
      if (!is.null(model$diameter)) "Check the unit of `diameter`, or use null_model(X, diameter = 0). ",
      "Use a larger specimen, or test against a model such as segment_model() or line_model()."
    )
  }
  far <- if (max(r) > max(model$plan$scale) * (1 + 1e-9)) {
    paste0(
      "The null model's scale, ", describe_scale(model$plan$scale, model$window), ", is smaller than the distances, ",
      "which reach ", short(max(r), 3), ". Beyond it the simulations copy the data, so little can be found there. If ",
      "the specimen has no trend, use model = null_model(X, scale = ", short(signif(1.7 * max(r), 2)), ")."
    )
  }
  if (!is.null(few)) warn(few)
  if (!is.null(far)) inform(far)
  c(few, far, model[["caution"]])
}

# With fewer that can move, only the grossest clustering could be found.
fewest_movable <- 20

#' @export
test_plan.Kcurrents <- function(summary) list(for_test = with_local_distances)

#' @export
test_plan.Kgrain <- function(summary) list(for_test = with_local_distances)
