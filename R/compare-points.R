#' The K-function of fibres around points
#'
#' Does gold lie near the faults, or do pores sit on the fibres? \eqn{K(r)} measures how much fibre lies within the
#' distance \eqn{r} of a typical point. Above its null value, the ball's area or volume, the points lie near fibres;
#' below it they keep away.
#'
#' The estimate is the sum over the points \eqn{p} of the integral along the fibres of
#' \deqn{\frac{1[|x - p| \le r]}{\lambda(p)\,\rho(x)\,|W \cap (W + x - p)|}.}
#' The length within each distance is exact, and the weights are read at steps of `spacing`. Where that would take
#' millions of pairs and no `spacing` is given, the further ones are sampled, to about 0.2%. In 2D, \eqn{W} is what the
#' windows of `X` and `P` have in common. In 3D it is that of `X`, which the box of `P` must cover.
#'
#' @section Tests:
#' `envelope_test(X, Kfibre_points, P = P)` keeps the points, with any clusters that they have, and relocates the fibres
#' by their local [null_model()]. So a belt that is rich in both does not count, if it is wider than the model's scale.
#' The print says if the fibres cluster or align among themselves, which makes the test reject too readily. To move the
#' points instead, use `envelope_test(P, function(P) Kfibre_points(X, P))`.
#'
#' @inheritParams Kfibre
#' @param P The points, as a `ppp` or `pp3`.
#' @param density The length of fibre per unit area or volume, as in [Kfibre()]. By default a log-linear trend. A fitted
#'   law of directions plays no part.
#' @param lambda The intensity of the points, as in [Kpoints()]. By default it is constant.
#' @param spacing The longest step along which the weights are taken as constant. By default a sixteenth of the largest
#'   distance.
#' @return An `fv`.
#' @seealso `vignette("comparing")`
#' @examples
#' X <- join_fibres(copper$Lines)
#' K <- Kfibre_points(X, copper$Points)
#' K
#' plot(K)
#' envelope_test(X, Kfibre_points, P = copper$Points, nsim = 99)
#' @export
Kfibre_points <- function(X, P, density = NULL, lambda = NULL, r = NULL, spacing = NULL,
                          correction = c("translate", "none"), ...) {
  check_dots(...)
  one_warning({
    X <- check_fibres(X)
    if (missing(P)) abort("`P` is missing. Give the points, as a ppp or pp3.")
    points <- core_points(P, "P")
    X <- in_common_window(X, points)
    at <- do.call(cbind, points$axes)
    inside <- if (identical(X$window, points$window)) seq_len(points$n) else which(in_window(at, X$window))
    if (length(inside) == 0) abort("`P` has no point in the window of `X`. Check that they share their coordinates.")
    reciprocal <- reciprocal_intensity(lambda, NULL, P, points, FALSE) %||%
      rep(window_volume(X$window) / length(inside), points$n)
    density <- as_density(density %||% fit_density(X, direction = "uniform"))
    settings <- kfunction_settings(X, r, NULL, spacing, correction)
    task <- kfunction_task(X, density, settings, points = at[inside, , drop = FALSE], reciprocal = reciprocal[inside])
    task$density[c("histogram", "local")] <- NULL
    est <- core(rs_kfunction_points(X, task, new_job("Measuring around the points")))
    check_specimen(X, "pairs", skip = c("joins", "dissolved", "rounding"))
    K <- new_fv(
      settings$r, est, ball_volume(settings$r, points$dim), "K", unitname(X),
      correction = settings$correction, null = "%s of independent fibres and points"
    )
    worded_fv(K, list(
      subject = "fibres", verbs = c("avoid", "gather round"), object = " the points", near = "a point", what = "fibre",
      title = "Near the points (up) or away from them (down)"
    ))
  })
}
attr(Kfibre_points, "summary") <- "Kfibre_points"

# The fibres, in the region that was searched both for them and for the `points`.
in_common_window <- function(X, points) {
  if (points$dim != ncol(X$vertices)) {
    abort("`X` is in ", ncol(X$vertices), "D, but `P` is in ", points$dim, "D. Give points of the same dimension.")
  }
  shared_unit(list(unitname(X), unitname(points$window)), c("`X`", "`P`"))
  if (identical(core_window(X$window), points$outline)) {
    return(X)
  }
  if (points$dim == 3) {
    if (inherits(points$window, "solid_window") || reaches_beyond(X$window, points$window)) {
      abort("The window of `P` does not cover that of `X`. Give both the region that was searched for both.")
    }
    return(X)
  }
  unitname(points$window) <- unitname(X)
  if (spatstat.geom::is.subset.owin(X$window, points$window)) {
    return(X)
  }
  X$window <- spatstat.geom::intersect.owin(X$window, points$window, fatal = FALSE)
  if (is.null(X$window) || spatstat.geom::is.empty(X$window)) {
    abort("The windows of `X` and `P` do not overlap. Check that they share their coordinates.")
  }
  check_fibres(X)
}

points_for_test <- function(X, args, model) {
  if (keeps_trends(model)) {
    X <- check_fibres(X)
    args$r <- args[["r"]] %||% local_distances(X, model)
    args <- with_plain_counts(X, args, args[["density"]])
  }
  args
}

# `lambda` is the points' own, and says nothing of where fibres go.
points_null <- function(X, args) {
  model <- null_beside_others(X, density = args[["density"]])
  model$title <- paste("the points stay, and", model$title)
  if (test_finds_dependence(check_fibres(X))) model$caution <- interaction_caution("The fibres")
  model
}

#' @export
test_plan.Kfibre_points <- function(summary) {
  list(for_test = points_for_test, null = points_null, by_neighbours = TRUE)
}
