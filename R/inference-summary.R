#' @rdname fibrestat-summary
#' @export
summary.envelope_test <- function(object, ...) {
  warn_of_dots(...)
  check_version(object)
  sides <- object$outside[!is.na(object$outside)]
  found <- if (is.null(object[["amount"]])) {
    list(cells = c(tested = length(sides), above = sum(sides == 1), below = sum(sides == -1)))
  } else {
    neighbour_summary(object$amount, object[["angle"]])
  }
  values <- c(unclass(object)[c("p.value", "nsim", "level")], list(scale = by_axis(object[["scale"]])), found)
  notes <- c(
    paste("Null model:", object$null),
    if (!is.null(object[["amount"]])) "The length of fibre within r is over that by chance.",
    if (!is.null(object[["angle"]])) "Its mean angle, and that by chance, are in radians.",
    if (!can_reject(object)) "There are too few simulations to reject at this level."
  )
  title <- paste("Global envelope test of", summary_name(object$observed))
  new_summary(title, values, unitname(object$observed), c(scale = 1), notes)
}

neighbour_summary <- function(amount, angle) {
  table <- data.frame(r = amount$r, amount = amount$obs)
  if (!is.null(angle)) table[c("angle", "chance_angle")] <- list(angle$obs, angle$mean)
  list(p.amount = attr(amount, "p.value"), p.angle = attr(angle, "p.value"), neighbours = table)
}

#' @rdname fibrestat-summary
#' @export
summary.null_model <- function(object, ...) {
  warn_of_dots(...)
  check_version(object)
  held <- if (!is.null(object[["grains"]])) {
    list(grains = length(object$grains$id))
  } else if (object$points) {
    list(points = object$n)
  } else {
    list(fibres = max(0L, object$fibres$owners))
  }
  values <- c(held, list(movable = object[["movable"]], scale = by_axis(object[["plan"]]$scale)))
  null_summary(object, values, object$window)
}

#' @rdname fibrestat-summary
#' @export
summary.shuffle_model <- function(object, ...) {
  warn_of_dots(...)
  X <- check_version(object)$pattern
  values <- stats::setNames(list(length(X$id), length(object[["uncut"]] %||% X$id)), c(class(X)[1], "movable"))
  null_summary(object, values, X$window)
}

#' @rdname fibrestat-summary
#' @export
summary.label_model <- function(object, ...) {
  warn_of_dots(...)
  X <- check_version(object)$pattern
  null_summary(object, list(fibres = length(X$id), marks = NCOL(X$marks)), X$window)
}

null_summary <- function(model, values, window) {
  new_summary(paste("Null model:", model$title), values, unitname(window), c(scale = 1), model[["notes"]])
}
