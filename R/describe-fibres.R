# The summary of a pattern.

#' @rdname fibres-methods
#' @export
#' @param by For `summary()`: a class for each fibre, or the [name][fibre-measures] of one, such as `"set"`. The result
#'   then has the table `sets`, with a row for each class that shows in the window: its number of `fibres` and their
#'   `share`; the mean `azimuth` of their chords, in 3D the `plunge`, and as `spread` their root mean square angle to
#'   that mean, all in degrees; and its `length_share` and `length_density` (P21).
#' @param weights With `by`: a weight for each fibre in the share, the mean and the spread, or its name, such as
#'   `"length"`.
summary.fibres <- function(object, ..., by = NULL, weights = NULL) {
  warn_of_dots(...)
  if (is.null(by)) warn_of_idle("without `by`", weights = weights)
  heading <- describe_fibres(object)
  pieces <- clip_fibres(object, boundary_tolerance(NULL, object$window))
  result <- structure(
    list(
      heading = heading, fibres = nfibres(object), outside = sum(pieces$visible == 0),
      pieces = length(pieces$length), cut = sum(pieces$censored > 0), length = sum(pieces$length),
      intensity = sum(pieces$length) / window_volume(object$window), quartiles = stats::quantile(pieces$length),
      direction = if (length(pieces$length) > 0) main_direction(object),
      dim = ncol(object$vertices), unit = unitname(object)
    ),
    class = "summary.fibres"
  )
  if (!is.null(by)) result$sets <- set_table(object, by, weights)
  result
}

#' @export
print.summary.fibres <- function(x, ...) {
  warn_of_dots(...)
  cat(x$heading, sep = "\n")
  if (x$outside > 0) cat("Wholly outside the window: ", counted(x$outside, "fibre"), "\n", sep = "")
  if (x$pieces > 0) {
    cat(
      "Visible: ", counted(x$pieces, "piece"), ", ", x$cut, " of them cut by the boundary\n",
      "Visible length: ", in_units(x$length, x$unit), "; per unit ", if (x$dim == 2) "area" else "volume", ": ",
      in_units(x$intensity, x$unit, 1 - x$dim), "\n",
      "Lengths of the pieces (least, quartiles, most): ", toString(short(x$quartiles)), "\n",
      "Main direction: (", toString(round(x$direction$axis, 3)), "), with alignment ",
      round(x$direction$alignment, 2), " (0 for none, 1 for parallel)\n",
      sep = ""
    )
  }
  if (!is.null(x[["sets"]])) print(x$sets, digits = 3, row.names = FALSE)
  invisible(x)
}

# The first principal axis of the tangents, and its eigenvalue rescaled to run from 0 to 1.
main_direction <- function(X) {
  tensor <- orientation_tensor(X)
  list(axis = unname(tensor$vectors[, 1]), alignment = tensor_alignment(tensor$whole))
}
