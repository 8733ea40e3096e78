#' Make a pattern of fibres
#'
#' A fibre is a curve in 2D or 3D, held as one or more polylines (its parts). A pattern is a set of
#' fibres with the window in which they were observed.
#'
#' A *vertex table* has the columns `id`, `x`, `y` and perhaps `z`; a column `part` separates the parts
#' of a fibre. A *segment table* has `x0`, `y0`, `x1`, `y1` and perhaps `z0`, `z1` (or the same numbered 1
#' and 2); rows that share an `id` form one fibre. A data frame or a matrix is understood just as the same
#' table is in a file, with names such as `Fiber ID` and `POSITION_X`, columns of order, ids that start again
#' in each image, and well-known text: see [read_fibres()]. Other columns become marks. One that varies along
#' a fibre is averaged, or if it is not numeric takes its first value, with a message.
#'
#' The window is closed: a fibre along its boundary is inside. Geometry outside the window is kept,
#' and each estimator clips it exactly. With a planar window a z coordinate is dropped, and without
#' a window a constant z means 2D. Repeated vertices are removed, and fibres of no length are dropped
#' with a warning. Longitude and latitude are refused: project them with [sf::st_transform()].
#'
#' Give the real window whenever you know it. The bounding box of fibres that reach out of the
#' observed region is too large, which looks like clustering.
#'
#' @param x A `psp` or `linnet` of spatstat, lines of class `sf` or `sfc`, a vertex table, a segment
#'   table, a list with a matrix of vertices (or a list of them) for each fibre, or a `fibres` object.
#' @param window An `owin` (rectangle, polygons with holes, or mask), a `box3`, a solid such as
#'   [cylinder_window()], a mask volume, a closed mesh, `sf` polygons, or the
#'   limits `c(xmin, xmax, ymin, ymax)` with perhaps `zmin, zmax`. Limits with names, such as those of
#'   [sf::st_bbox()], may come in any order. By default the window of `x`, or else
#'   its bounding box.
#' @param oriented Whether the order of the vertices gives each fibre a sense. Angles between
#'   oriented fibres run up to \eqn{\pi}, and otherwise to \eqn{\pi/2}.
#' @param whole For a pattern: whether its fibres are whole objects, whose lengths need no correction for the window.
#'   Streamlines and neurons that are read from their files are so by default.
#' @param ... Not used.
#' @inheritParams read_fibres
#' @return An object of class `fibres`: a plain list that [saveRDS()] can store.
#' @seealso [fibre_lengths()] and [fibres-methods] to look inside, [plot.fibres()] to draw it.
#' @examples
#' as_fibres(copper$Lines)
#'
#' vertices <- data.frame(id = c(1, 1, 1, 2, 2), x = c(1, 4, 4, 6, 12), y = c(1, 5, 8, 2, 2))
#' summary(as_fibres(vertices, window = c(0, 10, 0, 10)))
#'
#' spots <- data.frame(cell = "a", frame = c(2, 0, 1), u = c(6, 0, 3), v = c(8, 0, 4))
#' as_fibres(spots, c(xmin = 0, ymin = 0, xmax = 6, ymax = 9), columns = c(x = "u", y = "v"))
#' @export
as_fibres <- function(x, window = NULL, oriented = FALSE, ...) {
  tabular <- (is.data.frame(x) && !inherits(x, "sf")) || is.matrix(x)
  check_dots(..., ignore = if (tabular) "columns" else if (inherits(x, "fibres")) "whole")
  UseMethod("as_fibres")
}

#' @export
as_fibres.default <- function(x, window = NULL, oriented = FALSE, ...) {
  abort(
    "Cannot make fibres from ", describe(x), ". Give a psp, a linnet, sf lines, a table of vertices or ",
    "segments, or a list of matrices", if (is.character(x)) "; read_fibres() reads a file", "."
  )
}

#' @rdname as_fibres
#' @export
as_fibres.fibres <- function(x, window = NULL, oriented = x$oriented, ..., whole = NULL) {
  check_version(x)
  if (!is.null(whole)) x$whole <- check_flag(whole)
  if (!missing(oriented)) x$oriented <- check_flag(oriented)
  if (is.null(window)) {
    return(x)
  }
  window <- as_window(window, crs = x$crs)
  warn_of_window_unit(unitname(x), window, "The pattern")
  tracing <- x[["tracing"]]
  if (window_dim(window) < ncol(x$vertices)) {
    # What lies above or below the window would otherwise come into view.
    if (!x$bounding_box) x <- visible_fibres(x)
    tracing$missed <- NULL
  }
  build_fibres(x, x$id, x$marks, window, x$oriented, unitname(x), x$crs, tracing)
}

#' @export
as_fibres.psp <- function(x, window = NULL, oriented = FALSE, ...) {
  if (grepl("^deg", unitname(x)$singular, ignore.case = TRUE)) refuse_degrees("x")
  geometry <- segment_geometry(as.matrix(x$ends[c("x0", "y0")]), as.matrix(x$ends[c("x1", "y1")]))
  build_fibres(geometry, seq_len(x$n), x$marks, window %||% x$window, oriented, unitname(x))
}

#' @export
as_fibres.list <- function(x, window = NULL, oriented = FALSE, ...) {
  nested <- vapply(x, function(fibre) is.list(fibre) && !is.data.frame(fibre), NA)
  x[!nested] <- lapply(x[!nested], list)
  owners <- rep(seq_along(x), lengths(x))
  parts <- lapply(unlist(x, recursive = FALSE, use.names = FALSE), function(p) {
    if (is.data.frame(p)) as.matrix(p) else p
  })
  widths <- vapply(parts, function(p) if (is.matrix(p) && (is.numeric(p) || nrow(p) == 0)) ncol(p) else 0L, 0L)
  bad <- unique(owners[!widths %in% 2:3 | widths != widths[1]])
  if (length(bad) > 0) {
    abort("`x` must hold numeric matrices that all have 2 columns or all 3: see ", first_few(bad, "element"), ".")
  }
  vertices <- if (length(parts) > 0) do.call(rbind, parts) else matrix(0, 0, 2)
  named <- !is.null(names(x)) && all(nzchar(names(x))) && !anyDuplicated(names(x))
  geometry <- new_geometry(vertices, vapply(parts, nrow, 0L), owners)
  build_fibres(geometry, if (named) names(x) else seq_along(x), NULL, window, oriented)
}

segment_geometry <- function(from, to, owners = seq_len(nrow(from))) {
  n <- nrow(from)
  new_geometry(rbind(from, to)[rep(seq_len(n), each = 2) + c(0L, n), , drop = FALSE], rep(2L, n), owners)
}
