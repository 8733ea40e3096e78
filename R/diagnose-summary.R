#' @rdname fibrestat-summary
#' @export
summary.fibre_diagnosis <- function(object, ...) {
  warn_of_dots(...)
  if (!all(c("check", "found", "size", "remedy") %in% names(object))) {
    return(NextMethod())
  }
  found <- object$found %in% TRUE
  values <- list(
    checks = nrow(object), found = sum(found), unchecked = sum(is.na(object$found)),
    findings = if (any(found)) list2DF(lapply(unclass(object)[c("check", "size", "remedy")], `[`, found))
  )
  new_summary("Checks of the data", values)
}
