#' K-function of general grains
#'
#' Do distinct grains lie closer than chance would have them, and are their features alike where they do?
#' \eqn{K(r, d)} sums \eqn{w w' / (\rho \rho' c)}{w w' / (rho rho' c)} over the ordered pairs of atoms
#' of distinct grains that are within `r` of each other, and whose features are within `d`. Here \eqn{w} is an
#' atom's weight, \eqn{\rho}{rho} the density of weight at the atom, and \eqn{c} the volume that the window
#' shares with its translate along the pair.
#'
#' Numbers are as far apart as their difference, and directions as their angle. Categories are 0 apart if equal
#' and otherwise 1.
#'
#' The null value is that of independent grains at Poisson germs: the volume of a ball, times the weighted share
#' of all pairs of atoms of distinct grains whose features are within `d`. So the features are compared with
#' their own distribution, which is assumed to be the same everywhere. The share is exact, except that for
#' the directions of over 1400 atoms it comes from a fixed sample of two million pairs.
#'
#' In the plot, a curve above 1 at the largest `d` means clustering. Curves of small `d` above that one mean that
#' neighbours are alike. Solid grains cannot overlap, so they fall below 1 at distances under their size.
#'
#' @param G A pattern from [as_grains()].
#' @param density,lambda The expected weight per unit area or volume: a fit from [fit_density()], a number, an `im`,
#'   or a `function(x, y[, z][, feature])`. A function of the feature must be a density with respect to some
#'   probability law of the features, and the null value refers to that law. By default a log-linear trend is fitted.
#'   `lambda` is spatstat's name for it.
#' @param r Increasing distances. By default 513, up to about a quarter of the window's shortest side, or less
#'   if that would make over a billion pairs of atoms.
#' @param d Increasing distances between features. By default five or six that reach all pairs, or 0 and 1 for
#'   categories.
#' @param correction `"translate"`, or `"none"`.
#' @param ... Not used.
#' @return An [fvgrid] with the second argument `d`.
#' @references Svane, Stephensen and Waagepetersen (2021), A K-function for inhomogeneous random measures with
#'   geometric features, section 2.
#' @examples
#' # Simulated grains of five atoms, whose feature drifts across the window.
#' set.seed(1)
#' germs <- matrix(runif(400, 0, 10), 200)[rep(1:200, each = 5), ]
#' atoms <- data.frame(id = rep(1:200, each = 5), x = germs[, 1] + rnorm(1000, 0, 0.1), y = germs[, 2])
#' atoms$feature <- sin(atoms$x) + rnorm(1000, 0, 0.3)
#' K <- Kgrain(as_grains(atoms, window = square(10)))
#' K
#' plot(K)
#' @export
Kgrain <- function(G, density = NULL, r = NULL, d = NULL, correction = c("translate", "none"), ..., lambda = NULL) {
  check_dots(...)
  G <- check_grains(G)
  if (length(G$id) < 2) abort("`G` has one grain, and K compares distinct grains. Give each grain its own id or label.")
  correction <- check_correction(correction)
  n <- length(G$weight)
  r <- if (is.null(r)) default_distances(neighbour_distance(G$window, n, 2e9 / n)) else check_increasing(r)
  d <- check_increasing(d %||% feature_distances(G), "d", max = if (G$kind == "direction") pi + 1e-3 else Inf)
  check_grid_size(r, d, "d")
  density <- as_density(either(density = density, lambda = lambda) %||% fit_density(G))
  atoms <- G
  atoms$weight <- G$weight / density_of_atoms(density, G)
  settings <- list(r = r, d = d, translate = correction == "translate")
  K <- core(rs_kgrain(atoms, core_window(G$window), settings, new_job("Counting pairs of atoms")))
  if (!all(is.finite(K$estimate))) abort("`density` is so small against the weights that K overflows. Check its units.")
  dim <- ncol(G$positions)
  spacing <- if (!is.null(G$spacing)) paste(", of spacing", in_units(G$spacing, unitname(G)))
  notes <- c(
    paste("Density:", describe_density(density)), paste("Feature:", describe_feature(G)),
    paste0("Atoms: ", format(n, big.mark = ","), spacing),
    paste("Edge correction:", if (correction == "none") "none" else "translation")
  )
  label <- switch(G$kind, direction = "Angle d (radians)", category = "d (0: same category)", "Feature distance d")
  new_fvgrid(
    r, d, K$estimate, outer(ball_volume(r, dim), K$shares), "d", label, "K",
    paste("K-function of", counted(length(G$id), "grain")), unitname(G), notes, dim, correction, size = length(G$id)
  )
}
attr(Kgrain, "summary") <- "Kgrain"

check_grains <- function(G) {
  G <- as_grains(G)
  if (length(G$id) == 0) abort("`G` has no grains in its window, so there is nothing to estimate. Check the data.")
  G
}

feature_distances <- function(G) {
  if (G$kind == "direction") {
    return((if (G$oriented) pi else pi / 2) * (1:5) / 5)
  }
  if (G$kind == "category") {
    return(c(0, 1))
  }
  span <- diff(range(G$feature))
  if (span == 0) {
    return(0)
  }
  # Steps that double from a quarter of the spread, and a last one that takes in every pair.
  steps <- signif(stats::sd(G$feature) * 2^(-2:2), 2)
  c(steps[steps < span], signif(1.06 * span, 2))
}
