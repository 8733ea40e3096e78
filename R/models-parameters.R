#' Read and change the parameters of a model
#'
#' `coef()` lists a model's numbers. Those of a part have that part's name in front, as in `germs.kappa` or
#' `length.rate`. `update()` gives the same model with some of them changed, or with a whole part replaced, and checks
#' them as the model's own function does.
#'
#' @param object A model, such as [segment_model()] or [thomas_model()], or a [length_law()] or [direction_law()].
#' @param ... For `update()`, new values, named as `coef()` names them or as the arguments of the model's function.
#' @return `coef()` returns named numbers, and `update()` a model or law. A [null_model()] is made of its data: it has
#'   no parameters but the `scale` of a local one, and cannot be updated.
#' @examples
#' model <- segment_model(thomas_model(kappa = 2, scale = 0.1, mu = 5), length_law("exp", rate = 2))
#' coef(model)
#' update(model, germs.mu = 10, length = 0.3)
#' @name model-parameters
NULL

#' @rdname model-parameters
#' @export
coef.fibrestat_model <- function(object, ...) {
  check_dots(..., ignore = NULL)
  part_numbers(model_arguments(check_version(object)) %||% object[["plan"]]["scale"])
}

#' @rdname model-parameters
#' @importFrom stats update
#' @export
update.fibrestat_model <- function(object, ...) {
  arguments <- model_arguments(check_version(object)) %||% abort(
    "This model is made of its data, and has nothing to update. Make a new one, as with null_model()."
  )
  model <- do.call(class(object)[1], changed_parts(arguments, list(...)), envir = topenv())
  # Directions that change with place came with the fitted germs, and stay unless either is replaced.
  if (!is.null(object[["local"]]) && !any(c("germs", "direction") %in% ...names())) {
    model[c("title", "local")] <- object[c("title", "local")]
  }
  model$home <- object[["home"]]
  model
}

#' @rdname model-parameters
#' @export
coef.length_law <- function(object, ...) {
  check_dots(..., ignore = NULL)
  arguments <- length_arguments(check_version(object))
  part_numbers(arguments[!names(arguments) %in% c("shift", "lower") | unlist(arguments) > 0])
}

#' @rdname model-parameters
#' @export
update.length_law <- function(object, ...) {
  arguments <- length_arguments(check_version(object)) %||% abort("An estimate of lengths has no parameters to update.")
  do.call(length_law, c(list(object$family), changed_parts(arguments, list(...))))
}

#' @rdname model-parameters
#' @export
coef.direction_law <- function(object, ...) {
  check_dots(..., ignore = NULL)
  part_numbers(direction_arguments(check_version(object)))
}

#' @rdname model-parameters
#' @export
update.direction_law <- function(object, ...) {
  arguments <- changed_parts(direction_arguments(check_version(object)), list(...))
  if (length(arguments) > 0) object$spread <- check_number(arguments$spread, "spread", min = 0, max = 1e6)
  object
}

#' @rdname model-parameters
#' @export
coef.gaussian_field <- function(object, ...) {
  check_dots(..., ignore = NULL)
  c(scale = check_version(object)$scale)
}

#' @rdname model-parameters
#' @export
update.gaussian_field <- function(object, ...) {
  do.call(gaussian_field, changed_parts(unclass(check_version(object))[c("scale", "ties")], list(...)))
}

# A model's class is the name of its function, and its fields have the names of that function's arguments. NULL for a
# model that is made of a pattern.
model_arguments <- function(model) {
  if (inherits(model, "core_model") && !inherits(model, "null_model")) {
    lapply(stats::setNames(nm = names(formals(get(class(model)[1], topenv())))), function(name) model[[name]])
  }
}

length_arguments <- function(law) {
  if (law$family != "steps") c(law$parameters, shift = law$shift, lower = law[["lower"]] %||% 0)
}

direction_arguments <- function(law) if (!law$family %in% c("uniform", "fitted", "tensor")) list(spread = law$spread)

has_parameters <- function(part) inherits(part, c("fibrestat_model", "length_law", "direction_law", "gaussian_field"))

part_numbers <- function(parts) {
  numbers <- lapply(parts, function(part) if (has_parameters(part)) stats::coef(part) else if (is.numeric(part)) part)
  c(numeric(), unlist(numbers))
}

# `changes` are named after the parts, or as "part.parameter".
changed_parts <- function(parts, changes) {
  names <- names(changes) %||% character(length(changes))
  part <- sub("[.].*", "", names)
  known <- names %in% names(parts) | part %in% names(Filter(has_parameters, parts))
  if (!all(known)) {
    listed <- toString(union(names(parts), names(part_numbers(parts))))
    abort(
      "Unknown argument `", names[!known][1], "`. ",
      if (nzchar(listed)) paste0("Choose among ", listed, ".") else "There is no parameter to change."
    )
  }
  whole <- names == part
  parts[names[whole]] <- changes[whole]
  for (name in unique(part[!whole])) {
    own <- !whole & part == name
    parts[[name]] <- do.call(
      stats::update, c(list(parts[[name]]), stats::setNames(changes[own], sub("^[^.]*[.]", "", names[own])))
    )
  }
  parts
}
