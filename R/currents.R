#' Distances between the shapes of curves or surfaces
#'
#' Treats each shape as a *current*: its unit tangents, or for a surface its unit normals, spread along
#' it. Two shapes are close when they have like directions in like places. No points need to be
#' matched, so curves may differ in length and meshes in their triangles.
#'
#' The inner product of two shapes is
#' \deqn{\langle A, B \rangle = \int_A \int_B \exp\left(-\frac{|x - y|^p}{2 \sigma^p}\right)
#'   \tau_A(x) \cdot \tau_B(y) \, dy \, dx,}{<A, B> = int_A int_B exp(-|x - y|^p / (2 sigma^p)) tA(x) . tB(y) dy dx,}
#' and their squared distance is \eqn{\langle A, A \rangle + \langle B, B \rangle - 2 \langle A, B \rangle}{<A, A> +
#' <B, B> - 2 <A, B>}. Unless the pattern is oriented, `B` is reversed as a whole if that brings it closer.
#' The distance is a length for curves and an area for surfaces. Shapes are taken whole, whatever the
#' window. They are moved but never turned or scaled, so direction and size are part of the shape.
#'
#' `sigma` is the size of the details that count. Far above the size of the shapes, a curve is little
#' more than its chord; far below, all curves are about equally different.
#'
#' @section Accuracy and limits:
#' The integrals are taken over the polylines or triangles themselves, so cutting these finer changes
#' nothing. For `p = 2` a distance errs by at most \eqn{5 \times 10^{-5}}{5e-5} of the two shapes' total length
#' or area, and usually by far less. Other exponents are slower and good to 0.2%, except between shapes
#' that differ by less than about a hundredth of `sigma`, and for `p` below 2 on closed surfaces so flat that
#' their two sides nearly cancel: there the error can reach several per cent.
#'
#' For `p = 2` each shape can be turned into a short vector, by as many terms of the kernel's series as that
#' error allows. `method = "auto"` does so wherever it saves time. Shapes that reach beyond about 4 `sigma` from
#' their centre (11 in the plane) are integrated directly.
#'
#' A `dist` takes \eqn{4 n^2} bytes, and more than 32,768 shapes (4.3 GB) are refused. [Kcurrents()] has no
#' such limit.
#'
#' @param X A pattern of surfaces from [as_surfaces()], or of fibres, or anything that [as_fibres()] takes.
#' @param sigma The width of the kernel, in the units of the coordinates. By default twice the median
#'   radius of gyration: for straight fibres, 0.58 of their length.
#' @param p The exponent of the kernel, which is Gaussian at 2. Above 2 the kernel is not positive
#'   definite and the result no metric: you get a warning, and negative squares count as 0.
#' @param centre The point of each shape that is moved to the origin: its centre of `"mass"`, the
#'   `"midpoint"` along a curve, or `"none"`, so that position counts as well as shape.
#' @param method `"auto"`, `"expansion"` or `"direct"`. They agree within the accuracy above.
#' @return A [stats::dist()] object, labelled with the ids, for [stats::hclust()] or [stats::cmdscale()].
#'   Its attribute `sigma` is the width that was used.
#' @references Hansen, Waagepetersen, Svane, Sporring, Stephensen, Hasselholt and Sommer (2021),
#'   Currents and K-functions for fiber point processes.
#' @seealso [Kcurrents()], `vignette("shapes")`
#' @examples
#' t <- seq(-1, 1, by = 0.1)
#' arcs <- lapply(c(a = 0, b = 0.1, c = 0.8, d = 0.9), function(bend) cbind(t, bend * t^2))
#' d <- currents_dist(as_fibres(arcs, window = c(-2, 2, -2, 2)), sigma = 0.5)
#' d
#' plot(hclust(d))
#' @export
currents_dist <- function(X, sigma = NULL, p = 2, centre = c("mass", "midpoint", "none"),
                          method = c("auto", "expansion", "direct")) {
  X <- check_shapes(X)
  metric <- check_metric(X, sigma, p, check_centre(X, centre, c("mass", "midpoint", "none")), method)
  n <- length(X$id)
  if (n > 32768) {
    abort(
      "`X` has ", counted(n, shape_noun(X)), ": their `dist` would take ", short(4e-9 * n * (n - 1), 3),
      " GB of memory, and the limit is 32,768 shapes. Take a sample, as in X[sample(", n, ", 5000)], ",
      "or use Kcurrents(), which stores no distances.",
      kind = "limit"
    )
  }
  result <- core(rs_currents_dist(X, metric, new_job("Comparing shapes")))
  if (is.null(sigma)) inform("No `sigma` given: using ", in_units(result$sigma, unitname(X)), ".")
  structure(
    result$distances,
    Size = n, Labels = as.character(X$id), Diag = FALSE, Upper = FALSE, method = "currents", sigma = result$sigma,
    units = unitname(X), class = "dist"
  )
}

# The first argument of an estimator, as a pattern that has fibres or surfaces.
check_shapes <- function(X) {
  if (!inherits(X, "surfaces")) {
    return(check_fibres(X))
  }
  check_version(X)
  if (length(X$id) == 0) abort("`X` has no surfaces, so there is nothing to estimate. Check the data.")
  X
}

shape_noun <- function(X) if (inherits(X, "surfaces")) "surface" else "fibre"

check_centre <- function(X, centre, choices = c("mass", "midpoint")) {
  centre <- check_choice(centre, choices)
  if (centre == "midpoint" && inherits(X, "surfaces")) {
    abort('`centre` cannot be "midpoint", since a surface has none. Use "mass".')
  }
  centre
}

# What the binding's metric_from() takes.
check_metric <- function(X, sigma, p, centre, method) {
  if (!identical(p, Inf)) p <- check_positive(p)
  if (p > 2) {
    warn(
      "With `p` above 2 the kernel is not positive definite, so the distances are no metric, and negative ",
      "squares count as 0. Use p = 2 or less."
    )
  }
  list(
    sigma = if (!is.null(sigma)) check_positive(sigma), p = p, centre = centre, oriented = X$oriented,
    method = check_choice(method, c("auto", "expansion", "direct"))
  )
}
