#' @rdname fibrestat-summary
#' @export
summary.Fpole <- function(object, ...) {
  warn_of_dots(...)
  pole <- check_version(attr(object, "pole"))
  s <- object[[attr(object, "argu")]]
  # The powers that lie nearest to whole numbers.
  rows <- unique(vapply(seq(floor(min(s)), ceiling(max(s))), function(power) which.min(abs(s - power)), 0L))
  values <- data.frame(s = s, est = object[[attr(object, "valu")]], theo = object[["theo"]] %||% NA_real_)[rows, ]
  row.names(values) <- NULL
  title <- "Sums over close pairs, by the power s of their distance"
  new_summary(title, list(rf = pole$rf, values = values), pole$unit, c(rf = 1))
}

#' @rdname fibrestat-summary
#' @export
summary.pole_order <- function(object, ...) {
  warn_of_dots(...)
  limits <- confint(object)
  values <- list(
    order = object$order, lower = limits[[1]], upper = limits[[2]], C = object$C, points = sum(object$points),
    pairs = object$pairs, rk = object$rk
  )
  new_summary(
    "Order of the pole of the pair correlation", values, object$unit, c(rk = 1),
    "An order of 0 means no pole. Its limits are at 95%."
  )
}

#' @rdname fibrestat-summary
#' @export
summary.pole_test <- function(object, ...) {
  warn_of_dots(...)
  check_version(object)
  values <- list(
    p.value = object$p.value, nsim = object$nsim, order = object$statistic, simulated = five_numbers(object$simulated),
    pairs = object$fit$pairs, rk = object$fit$rk
  )
  new_summary(
    "Monte Carlo test for a pole of the pair correlation", values, object$fit$unit, c(rk = 1),
    c(paste("Null model:", object$null), "The orders are not cut at 0.")
  )
}
