#' @rdname fibrestat-summary
#' @export
summary.orientation_tensor <- function(object, ...) {
  warn_of_dots(...)
  whole <- check_version(object)$whole
  limits <- tensor_limits(whole, NULL, 0.95)
  values <- c(
    tensor_sizes(whole)[c("length", "fibres")], bearings(t(object$vectors[, 1])),
    list(alignment = tensor_alignment(whole), terms = data.frame(term = colnames(limits$estimate), lapply(limits, c)))
  )
  new_summary(
    "Orientation tensor", values, unitname(object$window), c(length = 1),
    "The main direction is in degrees. The alignment is 0 for none and 1 for parallel. The limits are at 95%."
  )
}
