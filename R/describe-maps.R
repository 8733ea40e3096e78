#' Maps of the length of fibres
#'
#' `density()` is the length per unit area or volume (a geologist's P21), smoothed with a Gaussian kernel.
#' `pixellate()` is the exact length in each pixel or voxel. Both take the arguments that they take for a `psp`.
#'
#' `pixellate()` gives `NA` for a pixel whose centre is outside the window, and the length in it is lost: with coarse
#' pixels on a ragged outcrop, that can be a fifth of the whole. With `DivideByPixelArea`, pixels on the boundary are
#' also divided by more area than they have in the window. [fibre_grid()] does neither, so use it for a table of cells.
#'
#' Near the boundary part of the kernel lies outside the window, so the sum is divided by the part that lies inside.
#' The error of the smoothing is under 0.5% of the height of a ridge (1% in 3D), or four times that where `sigma` is
#' tiny against the window.
#' To weigh fibres in a summary function, use [fit_density()] instead. If spatstat cannot plot a small map with large
#' coordinates, give `useRaster = FALSE` to `plot()`.
#'
#' @param x A pattern of fibres.
#' @param sigma The standard deviation of the kernel: one number, or one for each axis. By default a tenth of the
#'   window's diameter, which shows only broad trends; for outcrops far apart, of that of the largest.
#' @param ... The grid. In 2D `eps`, `dimyx` or `xy`, as in [spatstat.geom::as.mask()]. In 3D `eps`, the sides of a
#'   voxel; by default there are about \eqn{64^3}.
#' @param weights A weight for each fibre, or the name of a mark: apertures, say, to map porosity.
#' @param edge Whether to correct for the boundary.
#' @param at Places at which the density is wanted instead of a map: a point pattern, or a matrix of coordinates.
#' @param W A window for the grid, by default that of `x`.
#' @param what Whether to sum the `"length"` in each cell, or count the `"number"` of fibres that pass through it.
#' @param DivideByPixelArea Whether to divide by the area or volume of a cell.
#' @return In 2D an `im`, and in 3D a volume as from [as_volume()], with `NA` outside the window. With `at`, a vector.
#' @seealso [distmap.fibres()] for distances.
#' @examples
#' X <- as_fibres(copper$Lines)
#' plot(density(X, sigma = 5))
#' plot(X, add = TRUE, col = "white")
#' sum(pixellate(X, eps = 2))
#' @importFrom stats density
#' @export
density.fibres <- function(x, sigma = NULL, ..., weights = NULL, edge = TRUE, at = NULL) {
  check_version(x)
  dim <- ncol(x$vertices)
  if (is.null(sigma)) {
    parts <- outcrops(x$window)
    sigma <- 0.1 * max(vapply(parts, if (dim == 2) spatstat.geom::diameter else window_diameter, 0))
    inform(
      "Smoothing with sigma = ", in_units(sigma, unitname(x)), ", a tenth of the ",
      if (length(parts) > 1) "largest outcrop's" else "window's", " diameter."
    )
  }
  if (!is.null(weights)) weights <- fibre_numbers(x, weights, "weights")
  settings <- list(sigma = check_sides(sigma, dim, "sigma"), edge = check_flag(edge), weights = weights)
  smooth <- function(at) {
    smooth_by_outcrop(x$window, at, settings$sigma, function(window, at) {
      core(rs_smoothed_length(x, core_window(window), c(settings, list(at = at)), new_job("Smoothing")))
    })
  }
  if (!is.null(at) && !inherits(at, c("owin", "box3"))) {
    check_dots(..., ignore = NULL)
    at <- check_places(at, "at", dim)
    return(replace(smooth(at), !in_window(at, x$window), NA))
  }
  grid <- outcrop_grid(at %||% x$window, ...)
  if (length(grid$step) != dim) abort("`at` must be in ", dim, "D, like the fibres.")
  if (!is.null(at)) grid$inside <- grid$inside & in_window(grid$centres, x$window)
  values <- smooth(grid$centres)
  coarse <- any(settings$sigma < grid$step / 2)
  if (coarse && is_scattered(x$window) && ...length() == 0) {
    inform("The outcrops are too far apart for one map to show detail. Map each by itself, with density(X[W]).")
  } else if (coarse) {
    warn("`sigma` is under half a pixel, so the map misses fibres. Give eps = ", short(min(sigma), 2), " or less.")
  }
  structure(grid_map(grid, values, with_unit("Length density", unitname(x), 1 - dim)), sigma = sigma)
}

#' @rdname density.fibres
#' @importFrom spatstat.geom pixellate
#' @export
pixellate.fibres <- function(x, W = NULL, ..., weights = NULL, what = c("length", "number"),
                             DivideByPixelArea = FALSE) {
  check_version(x)
  number <- check_choice(what, c("length", "number")) == "number"
  grid <- map_grid(as_window(W %||% x$window, "W"), ...)
  if (length(grid$step) != ncol(x$vertices)) abort("`W` must be in ", ncol(x$vertices), "D, like the fibres.")
  settings <- list(breaks = grid$breaks, number = number, weights = if (!is.null(weights)) fibre_numbers(x, weights))
  sums <- core(rs_pixellate(x, core_window(x$window), settings, new_job("Pixellating")))
  label <- paste(if (number) "Fibres" else "Length", "per", if (check_flag(DivideByPixelArea)) "volume" else "voxel")
  grid_map(grid, if (DivideByPixelArea) sums / prod(grid$step) else sums, label)
}

# Pixels or voxels over a window's frame: their `breaks` and `step` on each axis, and with x running fastest their
# `centres` and whether these are `inside`.
map_grid <- function(window, ..., eps = NULL) {
  ranges <- window_ranges(window)
  sides <- ranges[2, ] - ranges[1, ]
  planar <- length(sides) == 2
  check_dots(..., ignore = if (planar) c("dimyx", "xy", "rule.eps", "rule.pix"))
  if (!is.null(eps)) eps <- check_sides(eps, length(sides), "eps")
  if (planar) {
    dimyx <- list(...)[["dimyx"]]
    if (!is.null(dimyx) && !is.null(eps)) abort("Give either `eps` or `dimyx`, not both.")
    size <- if (!is.null(dimyx)) check_sides(dimyx, 2, "dimyx") else ceiling(sides / (eps %||% sides))
    check_memory(size, 120, "Give a larger `eps`.")
    mask <- spatstat.geom::as.mask(window, eps = eps, ...)
    centres <- list(x = mask$xcol, y = mask$yrow)
    step <- c(mask$xstep, mask$ystep)
  } else {
    size <- pmax(1, ceiling(sides / (eps %||% (prod(sides)^(1 / 3) / 64)) - 1e-9))
    check_memory(size, 150, "Give a larger `eps`.")
    step <- unname(sides / size)
    centres <- lapply(c(x = 1, y = 2, z = 3), function(k) ranges[1, k] + (seq_len(size[k]) - 0.5) * step[k])
  }
  size <- lengths(centres, use.names = FALSE)
  places <- matrix(0, prod(size), length(size))
  for (k in seq_along(size)) places[, k] <- rep.int(centres[[k]], rep.int(prod(size[seq_len(k - 1)]), size[k]))
  list(
    breaks = Map(function(at, step) c(at[1] - step / 2, at + step / 2), centres, step), step = step, size = size,
    centres = places, inside = if (!planar) in_window(places, window) else c(t(mask$m)),
    unit = unitname(window), mask = if (planar) mask
  )
}

# An im, or a volume whose values are called `label`.
grid_map <- function(grid, values, label, clip = TRUE) {
  if (clip) values[!grid$inside] <- NA
  dim(values) <- grid$size
  if (length(grid$size) == 2) {
    mask <- grid$mask
    return(spatstat.geom::im(t(values), mask$xcol, mask$yrow, mask$xrange, mask$yrange, unitname = grid$unit))
  }
  volume <- new_volume(values, grid$step, vapply(grid$breaks, min, 0), grid$unit)
  volume$label <- label
  volume
}
