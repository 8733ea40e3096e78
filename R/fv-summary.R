#' @rdname fibrestat-summary
#' @export
summary.fvgrid <- function(object, ...) {
  warn_of_dots(...)
  check_version(object)
  relative <- object$style == "ratio" && any(object$theo > 0, na.rm = TRUE)
  shown <- function(values) if (relative) ifelse(object$theo > 0, values / object$theo, NA) else values
  curves <- curve_extremes(object$r, shown(object$est))
  band <- object[["band"]]
  if (!is.null(band)) {
    last <- length(object$r)
    curves <- data.frame(curves[1], lower = shown(object$lo)[last, ], upper = shown(object$hi)[last, ], curves[-1])
  }
  curves <- cbind(stats::setNames(data.frame(object$second), object$argument), curves)
  limits <- if (!is.null(band)) paste0("The limits are those of the ", as_percent(band$level), " band ", band$text, ".")
  new_summary(
    object$title, list(r = max(object$r), curves = curves), object$unit, c(r = 1), c(curves_note(relative), limits)
  )
}

# A row for each column of `values`. The shortest distances hold so few pairs that their extremes are noise.
curve_extremes <- function(r, values) {
  values <- as.matrix(values)
  steady <- replace(values, !is.finite(values) | r < max(r) / 10, NA)
  columns <- seq_len(ncol(values))
  lowest <- vapply(columns, function(k) which.min(steady[, k])[1], 0L)
  highest <- vapply(columns, function(k) which.max(steady[, k])[1], 0L)
  data.frame(
    value = values[length(r), ], lowest = values[cbind(lowest, columns)], lowest_at = r[lowest],
    highest = values[cbind(highest, columns)], highest_at = r[highest]
  )
}

curves_note <- function(relative) {
  paste0(
    "Each `value` is the estimate at r", if (relative) " over its null value (1 is chance)",
    ". The extremes are those from r / 10 on."
  )
}
