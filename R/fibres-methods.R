#' Look into a pattern of fibres
#'
#' The usual accessors of spatstat, and summaries. `length()` is the number of fibres; [fibre_lengths()] measures
#' them. See [fibres-subset] to take a pattern apart, [fibres-combine] to put patterns together, and [fibres-move] to
#' shift, turn or rescale one.
#'
#' A pattern is still a list of fields, which `$`, `[[`, `names()` and `lapply()` see. To work on each fibre in turn,
#' write `lapply(seq_along(X), function(i) f(X[i]))`.
#'
#' @param X,x,W,object A pattern of fibres.
#' @param fatal Whether a pattern in 3D, which has no `owin`, is an error. If not, the result is `NULL`.
#' @param value For `marks<-`, a vector or data frame with an entry for each fibre, or `NULL`. For
#'   `unitname<-`, the name of the unit of length, as in [spatstat.geom::unitname()]. For `Window<-`,
#'   a window: `Window(X) <- W` is `X <- X[W]`.
#' @param ... Not used.
#' @return `Window()`, `domain()` and `as.owin()` return the window, and `Frame()` the rectangle or box around it.
#'   `summary()` returns a list of counts, lengths and the main direction, which prints as a short report.
#' @examples
#' X <- as_fibres(copper$Lines)
#' Window(X)
#' marks(X) <- data.frame(length = fibre_lengths(X))
#' summary(X[marks(X)$length > 10])
#' @name fibres-methods
NULL

#' @rdname fibres-methods
#' @export
Window.fibres <- function(X, ...) {
  warn_of_dots(...)
  X$window
}

#' @rdname fibres-methods
#' @importFrom spatstat.geom Window<-
#' @export
`Window<-.fibres` <- function(X, ..., value) {
  warn_of_dots(...)
  X[as_window(value, "value", X$crs)]
}

#' @rdname fibres-methods
#' @importFrom spatstat.geom as.owin
#' @export
as.owin.fibres <- function(W, ..., fatal = TRUE) {
  warn_of_dots(...)
  if (window_dim(W$window) == 2) {
    return(W$window)
  }
  if (check_flag(fatal)) abort("An owin is planar, and the pattern is in 3D. Use domain() for its window.")
  NULL
}

#' @rdname fibres-methods
#' @importFrom spatstat.geom Frame
#' @export
Frame.fibres <- function(X) box_window(window_ranges(X$window), unitname(X))

#' @rdname fibres-methods
#' @export
domain.fibres <- function(X, ...) {
  warn_of_dots(...)
  X$window
}

#' @rdname fibres-methods
#' @export
unitname.fibres <- function(x) unitname(x$window)

#' @rdname fibres-methods
#' @export
`unitname<-.fibres` <- function(x, value) {
  unitname(x$window) <- value
  x
}

#' @rdname fibres-methods
#' @export
marks.fibres <- function(x, ...) {
  warn_of_dots(..., ignore = c("dfok", "drop"))
  x$marks
}

#' @rdname fibres-methods
#' @export
`marks<-.fibres` <- function(x, ..., value) {
  warn_of_dots(..., ignore = c("dfok", "drop"))
  if (is.matrix(value)) value <- as.data.frame(value)
  if (!is.null(value) && (!(is.atomic(value) || is.data.frame(value)) || NROW(value) != nfibres(x))) {
    abort("The marks must be a vector or a data frame with an entry for each of the ", nfibres(x), " fibres.")
  }
  x["marks"] <- list(value)
  x
}

#' @rdname fibres-methods
#' @importFrom spatstat.geom unmark
#' @export
unmark.fibres <- function(X) {
  marks(X) <- NULL
  X
}

#' @rdname fibres-methods
#' @export
length.fibres <- function(x) length(.subset2(x, "id"))

#' @importFrom spatstat.geom nobjects
#' @export
nobjects.fibres <- function(x) length(x$id)

#' @importFrom spatstat.geom is.empty
#' @export
is.empty.fibres <- function(x) length(x$id) == 0

# The default method would take length() for the number of fields.
#' @importFrom utils str
#' @export
str.fibres <- function(object, ...) {
  cat(" ", describe_fibres(object)[1], ": ", sep = "")
  str(unclass(object), ...)
}

#' @rdname fibres-methods
#' @export
print.fibres <- function(x, ...) {
  warn_of_dots(...)
  cat(describe_fibres(x), sep = "\n")
  invisible(x)
}

describe_fibres <- function(X) {
  c(
    paste0(
      "Pattern of ", counted(nfibres(X), paste0(if (X$oriented) "oriented ", "fibre")), " in ", ncol(X$vertices),
      "D, with ", counted(nrow(X$vertices), "vertex", "vertices")
    ),
    paste0("Window: ", describe_window(X$window), if (X$bounding_box) " (the bounding box)"),
    if (isTRUE(X[["whole"]])) "Whole objects, whose lengths need no correction",
    if (!is.null(X[["group"]])) paste("Groups:", length(unique(X$group))),
    if (!is.null(X$marks)) paste("Marks:", toString(names(mark_table(X)), width = 100))
  )
}

#' Convert fibres to other classes
#'
#' @param x A pattern of fibres.
#' @param marks Whether to add the marks, repeated for each vertex.
#' @param row.names,optional,... As in [as.data.frame()].
#' @return `as.data.frame()` returns the vertex table `id`, `x`, `y` and perhaps `z`, with a column
#'   `part` if any fibre has several. `st_as_sf()` returns a row of lines for each fibre, with its id
#'   and marks. Both keep the geometry outside the window. `as.psp()` returns the visible edges of a
#'   planar pattern, each with its fibre's marks, since a `psp` has neither curves nor an outside.
#' @examples
#' X <- as_fibres(list(cbind(c(1, 4, 4), c(1, 5, 12))), window = c(0, 10, 0, 10))
#' as.data.frame(X)
#' as.psp(X)
#' if (requireNamespace("sf", quietly = TRUE)) sf::st_as_sf(X)
#' @name fibres-convert
NULL

#' @rdname fibres-convert
#' @export
as.psp.fibres <- function(x, ...) {
  warn_of_dots(...)
  check_version(x)
  if (ncol(x$vertices) == 3) abort("A psp is planar, and `x` is in 3D. Project it with as_fibres(x, window = an owin).")
  edges <- fibre_edges(clip_fibres(x)$geometry)
  spatstat.geom::psp(
    edges$from[, 1], edges$from[, 2], edges$to[, 1], edges$to[, 2],
    window = x$window, marks = subset_marks(x$marks, edges$owner), check = FALSE
  )
}

#' @rdname fibres-convert
#' @export
as.data.frame.fibres <- function(x, row.names = NULL, optional = FALSE, ..., marks = FALSE) {
  check_version(x)
  owners <- vertex_owners(x)
  table <- data.frame(id = x$id[owners], x$vertices)
  if (anyDuplicated(x$owners)) table$part <- rep(sequence(tabulate(x$owners)), diff(x$starts))
  if (check_flag(marks) && !is.null(x$marks)) table <- cbind(table, subset_marks(mark_table(x), owners))
  finish_table(table, row.names, ...)
}
