#' @rdname fibrestat-summary
#' @export
summary.solid_window <- function(object, ...) {
  warn_of_dots(...)
  sides <- diff(window_ranges(check_version(object)))[1, ]
  volume <- window_volume(object)
  new_summary(
    paste("Window:", describe_window(object)), list(volume = volume, sides = sides, share = volume / prod(sides)),
    unitname(object), c(volume = 3, sides = 1)
  )
}
