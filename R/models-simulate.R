#' Simulate a model
#'
#' Draws patterns from any of the [point-models], from [segment_model()], [line_model()] and their
#' relatives, or from a [null_model()]. Each is a view of a process on the whole plane or space, so it
#' has no edge effects.
#'
#' Patterns are drawn in parallel: on `options(fibrestat.threads)` threads, and on the workers of a
#' [future::plan()] if one is set. Pattern number k depends on the seed and on k alone. See
#' `vignette("large-jobs")`.
#'
#' A call that would draw more than \eqn{10^8} points or vertices, or more than fit in memory, is refused.
#'
#' @param object A model.
#' @param nsim The number of patterns.
#' @param seed A seed for this call alone, as for [set.seed()]. By default R's generator is used as it stands.
#' @param window An `owin` or a `box3`, or anything else that [as_fibres()] takes as a window. By default
#'   the unit square, or the unit cube if the model is in 3D. A null model, or one made from a fitted density or by
#'   [fit_model()], has the window of its data, and its patterns have their coordinate system.
#' @param cells For a [stit_model()], whether to return the cells in place of the segments. One seed gives
#'   the same tessellation either way.
#' @param oriented Whether the fibres have a sense, as in [as_fibres()].
#' @param ... Not used.
#' @param periodic For a [rod_model()] in a rectangle or a box: whether that is a periodic cell.
#' @return A list of `nsim` patterns, of class `fibres`, `ppp` or `pp3`; for cells, of class `tess`.
#' @examples
#' patterns <- simulate(segment_model(100, 0.2), nsim = 50, seed = 1, window = disc(1))
#' mean(sapply(patterns, intensity))
#' @importFrom stats simulate
#' @export
simulate.core_model <- function(object, nsim = 1, seed = NULL, window = NULL, cells = FALSE, oriented = NULL, ...,
                                periodic = FALSE) {
  check_dots(..., ignore = NULL)
  nsim <- check_count(nsim)
  task <- simulation_task(object, window, oriented)
  if (object$points) warn_of_idle("on points", oriented = oriented)
  if (check_flag(cells) && !inherits(object, "stit_model")) abort("Only a stit_model() has `cells`.")
  if (check_flag(periodic)) task$spec <- periodic_rods(task$spec, task$window)
  task[c("seed", "held", "cells")] <- list(with_seed(seed, draw_seed()), nsim, cells)
  run_replicates(nsim, draw_patterns, task, "Simulating")
}

check_own_window <- function(frame, own) {
  if (!identical(frame, core_window(own))) {
    abort("A null model belongs to the window of its data. Leave out `window`, or use this pattern's null_model().")
  }
}

# What the binding needs to draw a model. `held` is the number of patterns in memory at once.
simulation_task <- function(model, window, oriented = NULL) {
  check_version(model)
  own <- model[["window"]]
  dim <- model_dim(model)
  origin <- model_origin(model)
  if (inherits(window, "fibres")) origin$crs <- shared_crs(list(origin$crs, window$crs))
  window <- window %||% own %||% model[["home"]]$window %||% model_density(model)$window
  window <- window %||% box_window(matrix(0:1, 2, dim %||% 2))
  window <- as_window(window, crs = origin$crs)
  if (!is.null(dim) && dim != window_dim(window)) {
    abort("The model is in ", dim, "D, but `window` is in ", window_dim(window), "D. Use an owin or box3 to match.")
  }
  frame <- core_window(window)
  if (!is.null(own)) check_own_window(frame, own)
  oriented <- oriented %||% model[["oriented"]] %||% model[["direction"]][["histogram"]]$oriented %||% FALSE
  list(
    spec = model_spec(model, window), window = window, frame = frame, dim = window_dim(window), held = 1, cells = FALSE,
    oriented = check_flag(oriented, "oriented"), origin = origin
  )
}

draw_patterns <- function(indices, task, job) {
  lapply(model_draws(task$spec, task, as.double(indices), job), function(drawn) model_pattern(task$spec, drawn, task))
}

point_pattern <- function(at, window) {
  if (ncol(at) == 2) {
    return(spatstat.geom::ppp(at[, 1], at[, 2], window = window, check = FALSE))
  }
  spatstat.geom::pp3(at[, 1], at[, 2], at[, 3], window)
}

cell_tessellation <- function(rings, window) {
  tile <- function(rows) {
    ring <- list(x = rings$vertices[rows, 1], y = rings$vertices[rows, 2])
    cell <- spatstat.geom::owin(range(ring$x), range(ring$y), poly = ring, check = FALSE, unitname = unitname(window))
    if (window$type == "rectangle") cell else spatstat.geom::intersect.owin(cell, outline, fatal = FALSE)
  }
  outline <- spatstat.geom::as.polygonal(window)
  tiles <- lapply(split(seq_len(nrow(rings$vertices)), vertex_owners(rings)), tile)
  tiles <- Filter(function(cell) !is.null(cell) && !spatstat.geom::is.empty(cell), tiles)
  spatstat.geom::tess(tiles = unname(tiles), window = window, check = FALSE)
}
