# The summary of a pattern.

#' @rdname fibres-methods
#' @export
summary.fibres <- function(object, ...) {
  warn_of_dots(...)
  heading <- describe_fibres(object)
  pieces <- clip_fibres(object, boundary_tolerance(NULL, object$window))
  structure(
    list(
      heading = heading, fibres = nfibres(object), outside = sum(pieces$visible == 0),
      pieces = length(pieces$length), cut = sum(pieces$censored > 0), length = sum(pieces$length),
      intensity = sum(pieces$length) / window_volume(object$window), quartiles = stats::quantile(pieces$length),
      direction = if (length(pieces$length) > 0) main_direction(object),
      dim = ncol(object$vertices), unit = unitname(object)
    ),
    class = "summary.fibres"
  )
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
  invisible(x)
}

# The first principal axis of the tangents, and its eigenvalue rescaled to run from 0 to 1.
main_direction <- function(X) {
  tensor <- orientation_tensor(X)
  list(axis = unname(tensor$vectors[, 1]), alignment = tensor_alignment(tensor$whole))
}
