#' Put patterns of fibres together
#'
#' `superimpose()` and `c()` make one pattern of several. `solist()` keeps them apart, in a list that plots as panels
#' and can be a column of a [spatstat.geom::hyperframe()].
#'
#' Marks are matched by name, and are `NA` where a pattern lacks one. If every argument has a name, the names become
#' the mark `pattern`. Repeated ids are made unique, and the groups of different arguments stay different. The result
#' is oriented if all the patterns are. Where the windows differ, each pattern gives only what shows in its own.
#'
#' spatstat's lists accept only its own classes. So `solist()`, `as.solist()` and `solapply()` here take the place of
#' spatstat's: they accept planar fibres too, and otherwise do the same. For fibres in 3D use
#' [spatstat.geom::anylist()].
#'
#' @param ... For `superimpose()` and `c()`, patterns of fibres; any but the first may be a `psp`. For the lists, the
#'   arguments of [spatstat.geom::solist()], [spatstat.geom::as.solist()] and [spatstat.geom::solapply()].
#' @param W The window of the result. By default the union of the windows; in 3D, where they differ, it must be given.
#' @param x,X A list.
#' @param FUN A function to apply to each element.
#' @param check,promote,demote As in [spatstat.geom::solist()].
#' @return A pattern of fibres, or a `solist`.
#' @examples
#' X <- as_fibres(copper$Lines)
#' both <- superimpose(short = subset(X, length < 10), long = subset(X, length >= 10))
#' table(marks(both))
#' plot(solist(before = X, after = rotate(X, pi / 2)))
#' H <- hyperframe(fibres = split(both))
#' with(H, intensity(fibres))
#' @name fibres-combine
NULL

#' @rdname fibres-combine
#' @importFrom spatstat.geom superimpose
#' @export
superimpose.fibres <- function(..., W = NULL) {
  patterns <- Filter(Negate(is.null), list(...))
  foreign <- which(!vapply(patterns, inherits, NA, c("fibres", "psp")))
  if (length(foreign) > 0) {
    abort(
      "Only fibres and psp patterns can be put together: see ", first_few(foreign, "argument"),
      ". Use as_fibres() first, or list() to keep things side by side."
    )
  }
  labels <- names(patterns)
  patterns <- lapply(unname(patterns), as_fibres)
  each <- function(name) lapply(patterns, `[[`, name)
  if (length(unique(lapply(each("vertices"), ncol))) > 1) abort("Patterns in 2D and in 3D cannot be put together.")
  unit <- shared_unit(lapply(patterns, unitname), paste("Pattern", seq_along(patterns)))
  crs <- shared_crs(each("crs"))
  window <- if (is.null(W)) union_window(each("window"), unit) else as_window(W, "W", crs)
  if (window_dim(window) != ncol(patterns[[1]]$vertices)) abort("`W` must have as many dimensions as the patterns.")
  if (length(distinct_windows(each("window"))) > 1) patterns <- keep_to_own_windows(patterns, window)
  counts <- lengths(each("id"))
  before <- cumsum(counts) - counts
  geometry <- new_geometry(
    do.call(rbind, each("vertices")), unlist(lapply(each("starts"), diff)), unlist(Map(`+`, each("owners"), before))
  )
  id <- unlist(lapply(each("id"), function(id) if (is.factor(id)) as.character(id) else id))
  if (anyDuplicated(id)) id <- make.unique(as.character(id))
  geometry$whole <- shared_wholeness(each("whole"))
  leaders <- function(X) if (is.null(X[["group"]])) seq_along(X$id) else match(X$group, X$group)
  X <- new_fibres(
    geometry, if (is.null(W)) window else patterns[[1]]$window, id, combined_marks(patterns, labels),
    all(unlist(each("oriented"))), any(unlist(each("bounding_box"))), crs,
    if (any(lengths(each("group")) > 0)) unlist(Map(`+`, lapply(patterns, leaders), before)),
    combined_tracing(each("tracing")), combined_neurons(each("neuron"), counts, ncol(geometry$vertices))
  )
  if (!is.null(unit)) unitname(X) <- unit
  if (is.null(W)) X else as_fibres(X, window = window)
}

# What lies outside a pattern's own window must not come into view in a larger one: another pattern may hold it too.
keep_to_own_windows <- function(patterns, window) {
  gains <- function(X) {
    own <- fibre_lengths(X)
    X$window <- window
    any(fibre_lengths(X) - own > 1e-6 * fibre_lengths(X, clip = FALSE))
  }
  reaching <- vapply(patterns, gains, NA)
  if (any(reaching)) inform("The windows differ, so fibres were cut at the boundary of their own pattern's window.")
  patterns[reaching] <- lapply(patterns[reaching], visible_fibres)
  patterns
}

distinct_windows <- function(windows) windows[!duplicated(lapply(windows, core_window))]

#' @rdname fibres-combine
#' @export
c.fibres <- function(...) superimpose.fibres(...)

# The record of the first traced pattern, with the places that any of them missed.
combined_tracing <- function(records) {
  records <- unique(Filter(Negate(is.null), records))
  tracing <- if (length(records) > 0) records[[1]]
  if (length(records) > 1) tracing$min_length <- max(0, unlist(lapply(records, `[[`, "min_length")))
  tracing$missed <- do.call(rbind, unique(lapply(records, `[[`, "missed")))
  tracing
}

union_window <- function(windows, unit) {
  if (!is.null(unit)) windows <- lapply(windows, `unitname<-`, value = unit)
  windows <- distinct_windows(windows)
  if (length(windows) == 1) {
    return(windows[[1]])
  }
  if (window_dim(windows[[1]]) == 3) abort("The patterns have different windows in 3D. Give that of the result as `W`.")
  do.call(spatstat.geom::union.owin, windows)
}
