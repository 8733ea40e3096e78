#' @rdname fibrestat-summary
#' @export
summary.fibre_fv <- function(object, ...) {
  warn_of_dots(...)
  r <- object[[attr(object, "argu")]]
  est <- object[[attr(object, "valu")]]
  theo <- object[["theo"]]
  relative <- any(theo > 0, na.rm = TRUE)
  curves <- curve_extremes(r, if (relative) ifelse(theo > 0, est / theo, NA) else est)
  mark <- attr(object, "words")[["mark"]]
  title <- if (is.null(mark)) "Fibre around points" else paste("Correlation of", mark, "between fibres")
  new_summary(title, list(r = max(r), curves = curves), unitname(object), c(r = 1), curves_note(relative))
}

#' @rdname fibrestat-summary
#' @export
summary.local_kfunction <- function(object, ...) {
  warn_of_dots(...)
  table <- as.data.frame(object)
  flags <- object$flags
  values <- list(
    fibres = sum(!is.na(table$est)), r = object$r, angle = object$angle, ratios = five_numbers(table$ratio),
    fdr = flags$fdr, crowded = if (isTRUE(flags$alternative != "less")) sum(table$flag == 1),
    isolated = if (isTRUE(flags$alternative != "greater")) sum(table$flag == -1)
  )
  new_summary(
    "K-function of each fibre", values, unitname(object$pattern), c(r = 1),
    "The ratios are of the other fibre around each to what chance gives."
  )
}
