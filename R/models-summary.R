#' @rdname fibrestat-summary
#' @export
summary.fibrestat_model <- function(object, ...) {
  warn_of_dots(...)
  check_version(object)
  germs <- object[["germs"]]
  number <- steady_intensity(germs %||% object)
  mean_length <- if (!is.null(object[["length"]])) mean(object$length)
  values <- list(
    parameters = model_numbers(object), germs = model_numbers(germs), intensity = number, mean_length = mean_length,
    length_density = object[["LA"]] %||% if (!is.null(number) && !is.null(mean_length)) number * mean_length
  )
  new_summary(object$title, values, notes = describe_model(object)[-1])
}

model_numbers <- function(model) unlist(Filter(is_number, unclass(model)[names(model) != "version"]))

# The number of points or rods per unit of the window, or NULL if it depends on the place or has no such simple form.
steady_intensity <- function(model) {
  if (is_number(model[["intensity"]])) model$intensity else if (!is.null(model[["mu"]])) model$kappa * model$mu
}
