#' @rdname fibrestat-summary
#' @export
summary.surfaces <- function(object, ...) {
  warn_of_dots(...)
  areas <- surface_areas(check_version(object))
  values <- list(
    surfaces = length(object$id), triangles = nrow(object$faces), area = sum(areas),
    areas = if (length(areas) > 0) five_numbers(areas)
  )
  title <- paste("Surfaces in the", describe_window(object$window))
  new_summary(title, values, unitname(object), c(area = 2, areas = 2))
}
