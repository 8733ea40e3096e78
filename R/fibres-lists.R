# Lists of patterns that spatstat's functions take.

#' @rdname fibres-combine
#' @export
solist <- function(...) {
  arguments <- list(...)
  is_option <- (names(arguments) %||% character(length(arguments))) %in% names(formals(spatstat.geom::solist))
  items <- arguments[!is_option]
  ours <- vapply(items, inherits, NA, "fibres")
  if (!any(ours)) {
    return(spatstat.geom::solist(...))
  }
  # spatstat checks, names and classes the list with each pattern's window standing in for it.
  stand_ins <- replace(items, ours, lapply(items[ours], domain))
  made <- do.call(spatstat.geom::solist, c(stand_ins, arguments[is_option]))
  structure(replace(unclass(made), ours, items[ours]), class = c("fibre_list", class(made)))
}

#' @rdname fibres-combine
#' @export
as.solist <- function(x, ...) {
  if (inherits(x, "fibres")) x <- list(x)
  if (is_several(x) && !inherits(x, "hyperframe") && any(vapply(x, inherits, NA, "fibres"))) {
    return(do.call(solist, c(unclass(x), list(...))))
  }
  spatstat.geom::as.solist(x, ...)
}

#' @rdname fibres-combine
#' @export
solapply <- function(X, FUN, ..., check = TRUE, promote = TRUE, demote = FALSE) {
  as.solist(lapply(X, FUN, ...), check = check, promote = promote, demote = demote)
}

#' @export
`[<-.fibre_list` <- function(x, i, value) {
  x <- unclass(x)
  x[i] <- if (inherits(value, "fibres")) list(value) else value
  as.solist(x, demote = TRUE)
}

#' @export
superimpose.fibre_list <- function(..., W = NULL) {
  patterns <- lapply(list(...), function(x) if (inherits(x, "fibre_list")) unclass(x) else list(x))
  do.call(superimpose.fibres, c(do.call(c, patterns), list(W = W)))
}
