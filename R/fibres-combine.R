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
  crs <- check_combinable(patterns)
  window <- if (is.null(W)) union_window(each("window")) else as_window(window_in_crs(W, crs), "W")
  if (window_dim(window) != ncol(patterns[[1]]$vertices)) abort("`W` must have as many dimensions as the patterns.")
  if (length(distinct_windows(each("window"))) > 1) patterns <- keep_to_own_windows(patterns, window)
  counts <- lengths(each("id"))
  before <- cumsum(counts) - counts
  geometry <- new_geometry(
    do.call(rbind, each("vertices")), unlist(lapply(each("starts"), diff)), unlist(Map(`+`, each("owners"), before))
  )
  id <- unlist(lapply(each("id"), function(id) if (is.factor(id)) as.character(id) else id))
  if (anyDuplicated(id)) id <- make.unique(as.character(id))
  X <- new_fibres(
    geometry, if (is.null(W)) window else patterns[[1]]$window, id, combined_marks(patterns, labels),
    all(unlist(each("oriented"))), any(unlist(each("bounding_box"))), crs
  )
  if (any(lengths(each("group")) > 0)) {
    first_of_group <- function(X) if (is.null(X[["group"]])) seq_along(X$id) else match(X$group, X$group)
    X$group <- unlist(Map(`+`, lapply(patterns, first_of_group), before))
  }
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
  patterns[reaching] <- lapply(patterns[reaching], function(X) {
    visible <- clip_fibres(X)$geometry
    parents <- unique(visible$owners)
    visible$owners <- match(visible$owners, parents)
    with_geometry(X, visible, parents)
  })
  patterns
}

distinct_windows <- function(windows) windows[!duplicated(lapply(windows, core_window))]

#' @rdname fibres-combine
#' @export
c.fibres <- function(...) superimpose.fibres(...)

# Stops unless the coordinates of some patterns mean the same. Returns their reference system.
check_combinable <- function(patterns) {
  differ <- function(values) length(unique(values)) > 1
  if (differ(lapply(patterns, function(X) ncol(X$vertices)))) abort("Patterns in 2D and in 3D cannot be put together.")
  units <- Filter(nzchar, vapply(patterns, function(X) unit_text(unitname(X)), ""))
  if (differ(units)) abort("The patterns have different units: ", toString(unique(units)), ". Use rescale() first.")
  systems <- unique(unlist(lapply(patterns, `[[`, "crs")))
  if (differ(systems)) {
    need_package("sf", "to compare coordinate systems")
    if (!all(vapply(systems, function(wkt) sf::st_crs(wkt) == sf::st_crs(systems[1]), NA))) {
      abort("The patterns have different coordinate systems. Bring them into one with sf::st_transform().")
    }
  }
  systems[1]
}

union_window <- function(windows) {
  unit <- Find(function(unit) nzchar(unit_text(unit)), lapply(windows, unitname))
  if (!is.null(unit)) windows <- lapply(windows, `unitname<-`, value = unit)
  windows <- distinct_windows(windows)
  if (length(windows) == 1) {
    return(windows[[1]])
  }
  if (window_dim(windows[[1]]) == 3) abort("The patterns have different windows in 3D. Give that of the result as `W`.")
  do.call(spatstat.geom::union.owin, windows)
}

combined_marks <- function(patterns, labels) {
  tables <- lapply(patterns, mark_table)
  counts <- lengths(patterns)
  column <- function(name) {
    model <- Find(Negate(is.null), lapply(tables, `[[`, name))
    parts <- Map(function(table, n) table[[name]] %||% subset_marks(model, rep(NA_integer_, n)), tables, counts)
    if (!is.null(dim(model))) {
      return(do.call(rbind, parts))
    }
    # Joined with anything else, a factor would give its codes.
    factors <- vapply(parts, is.factor, NA)
    if (!all(factors)) parts[factors] <- lapply(parts[factors], as.character)
    do.call(c, parts)
  }
  columns <- sapply(unique(unlist(lapply(tables, names))), column, simplify = FALSE)
  plain <- !any(vapply(patterns, function(X) is.data.frame(X$marks), NA))
  if (length(labels) > 0 && all(nzchar(labels))) {
    if (plain && length(columns) == 1) names(columns) <- "origMarks"
    columns <- c(columns, list(factor(rep(labels, counts), unique(labels))))
    names(columns) <- make.unique(c(names(columns)[-length(columns)], "pattern"))
  }
  if (length(columns) == 0 || (plain && length(columns) == 1)) {
    return(if (length(columns) == 1) columns[[1]])
  }
  structure(columns, class = "data.frame", row.names = .set_row_names(sum(counts)))
}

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
  plain <- is.list(x) && (!is.object(x) || inherits(x, c("anylist", "listof")))
  if (plain && any(vapply(x, inherits, NA, "fibres"))) {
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
