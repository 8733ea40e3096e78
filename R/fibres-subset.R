#' Take a pattern of fibres apart
#'
#' These do for fibres what they do for spatstat's patterns, in 2D and 3D. So do `head()`, `tail()`, `rev()` and
#' `sample()`. Marks, ids and groups follow their fibres.
#'
#' `X[i]` keeps some fibres, `X[W]` and `X[, W]` look at the pattern through another window, and `X[i, W]` does both.
#' Unlike a `psp`, a fibre that reaches out of the window keeps its geometry there, and stays one fibre even if it
#' shows in several pieces. Every estimator clips it.
#'
#' `subset()` and the names given to `split()` and `cut()` can refer to the marks, and to any of the
#' [measures][fibre-measures], such as `length`, `azimuth` and `set`.
#'
#' @param x A pattern of fibres.
#' @param i Which fibres to keep: indices, a logical vector, or ids as text. Or a window, which replaces the pattern's
#'   own and keeps the fibres that show in it. A logical image stands for the window in which it is true.
#' @param ... For `[`, a second index, usually a window. For `cut()`, arguments of [cut.default()], such as `breaks`.
#' @param drop Whether to drop the levels that no fibre has: from the marks, or for `split()` from the result.
#' @param fragments Whether a window keeps the fibres that its boundary cuts. If not, it keeps only whole ones.
#' @param subset A condition, which is true for the fibres to keep.
#' @param select The marks to keep, as in [subset.data.frame()].
#' @param f,z A value for each fibre, or the name of one. By default the marks: for `split()` the first factor among
#'   them, for `cut()` their first column. `f` can also be a tessellation, such as [spatstat.geom::quadrats()] makes,
#'   whose tiles then become the windows.
#' @return A pattern. `cut()` gives it a factor as its marks. `split()` returns a list of patterns: in 2D a
#'   [solist()], which plots as panels.
#' @examples
#' X <- as_fibres(copper$Lines)
#' head(X, 20)
#' X[, owin(c(0, 35), c(0, 80)), fragments = FALSE]
#' subset(X, length > 10 & azimuth < 90)
#' plot(split(cut(X, "length", breaks = c(0, 10, Inf), labels = c("short", "long"))))
#' sapply(split(X, quadrats(X, 1, 3)), intensity)
#' @name fibres-subset
NULL

#' @rdname fibres-subset
#' @export
`[.fibres` <- function(x, i, ..., drop = FALSE, fragments = TRUE) {
  check_version(x)
  fragments <- check_flag(fragments)
  check_dots(..., ignore = c("", "j"))
  if (...length() > 1) abort("A pattern takes at most two indices: `X[fibres, window]`.")
  if (!missing(i)) x <- index_fibres(x, i, fragments)
  if (...length() == 1 && !missing(..1)) x <- index_fibres(x, ..1, fragments)
  if (check_flag(drop) && (is.factor(x$marks) || is.data.frame(x$marks))) x$marks <- droplevels(x$marks)
  x
}

index_fibres <- function(X, i, fragments) {
  if (inherits(i, "im") && i$type == "logical") i <- spatstat.geom::solutionset(i)
  if (is.list(i)) {
    X <- as_fibres(X, window = i)
    visible <- fibre_lengths(X)
    whole <- if (fragments) TRUE else visible >= (1 - 1e-9) * fibre_lengths(X, clip = FALSE)
    return(select_fibres(X, which(visible > 0 & whole)))
  }
  n <- length(X$id)
  if (is.character(i) || is.factor(i)) i <- match(as.character(i), as.character(X$id))
  signed <- is.numeric(i) && !anyNA(i) && (all(i >= 0) || all(i <= 0))
  chosen <- if (signed || (is.logical(i) && length(i) %in% c(1, n))) seq_len(n)[if (n > 0 || signed) i]
  if (is.null(chosen) || anyNA(chosen)) {
    abort("`i` must choose among the ", counted(n, "fibre"), " by index, id, or TRUE or FALSE for each, with no NA.")
  }
  select_fibres(X, chosen)
}

#' @rdname fibres-subset
#' @export
subset.fibres <- function(x, subset, select, drop = FALSE, ...) {
  check_version(x)
  check_dots(..., ignore = NULL)
  keep <- if (missing(subset)) TRUE else eval(substitute(subset), fibre_variables(x, parent.frame()))
  if (!is.logical(keep) || !length(keep) %in% c(1, length(x$id))) {
    abort(
      "`subset` must be TRUE or FALSE for each of the ", counted(length(x$id), "fibre"), ", not ", describe(keep), "."
    )
  }
  if (!missing(select)) {
    table <- mark_table(x)
    columns <- as.list(stats::setNames(seq_along(table), names(table)))
    columns[["marks"]] <- seq_along(table)
    table <- table[eval(substitute(select), columns, parent.frame())]
    marks(x) <- if (ncol(table) > 1) table else if (ncol(table) == 1) table[[1]]
  }
  x[keep & !is.na(keep), drop = drop]
}

#' @rdname fibres-subset
#' @export
split.fibres <- function(x, f = NULL, drop = FALSE, ...) {
  check_version(x)
  check_dots(..., ignore = NULL)
  if (inherits(f, "tess")) {
    if (ncol(x$vertices) == 3) abort("A tessellation is planar, and `x` is in 3D. Split it by a value for each fibre.")
    parts <- lapply(spatstat.geom::tiles(f), function(tile) {
      unitname(tile) <- unitname(x)
      x$window <- spatstat.geom::intersect.owin(tile, x$window, fatal = FALSE) %||% spatstat.geom::emptywindow(tile)
      x$bounding_box <- FALSE
      select_fibres(x, if (!is.empty(x$window)) which(fibre_lengths(x) > 0))
    })
  } else {
    f <- f %||% Find(is.factor, mark_table(x)) %||% Find(is.character, mark_table(x))
    if (is.null(f)) abort("`f` is needed, since no mark of `x` is a factor. Give a value for each fibre, or use cut().")
    if (is.list(f)) f <- interaction(lapply(f, function(values) fibre_values(x, values, "f")))
    parts <- lapply(split(seq_along(x$id), fibre_values(x, f)), function(chosen) select_fibres(x, chosen))
  }
  if (check_flag(drop)) parts <- parts[lengths(parts) > 0]
  as.solist(parts, demote = TRUE)
}

#' @rdname fibres-subset
#' @export
cut.fibres <- function(x, z = NULL, ...) {
  check_version(x)
  if (is.null(z) && is.null(x$marks)) abort("`x` has no marks to cut. Give `z`, for instance z = \"length\".")
  z <- fibre_values(x, z %||% mark_table(x)[[1]], "z")
  if (!is.numeric(z)) check_dots(..., ignore = NULL)
  if (is.numeric(z) && ...length() == 0) abort("`breaks` is needed: the number of classes, or their limits.")
  marks(x) <- if (is.numeric(z)) cut(z, ...) else as.factor(z)
  x
}
