#' K-function of shapes
#'
#' Do nearby fibres, or surfaces, have similar shapes? \eqn{K(r, s)} is the mean number of other shapes
#' whose centre is within `r` of a typical shape's centre, and whose [currents_dist()] from it is at most `s`.
#'
#' The null value is that of Poisson centres with independent shapes: the intensity of the centres, times the
#' volume of a ball, times the share of all pairs in the window that are within `s` (of a fixed sample of a
#' million pairs, if there are more). At a large `s` every pair counts, and an excess means that the centres
#' cluster. A greater excess at small `s` means that neighbours are more alike than shapes in general.
#'
#' `plot(K)` draws K against `r` for several `s`, and `plot(K, "across")` against `s` for several `r`. Add
#' `relative = TRUE` to divide by the null value. To test, pass `Kcurrents` to [envelope_test()] or
#' `envelope()`, with [shuffle_model()] to ask about the shapes alone.
#'
#' The pattern is assumed to be stationary. A fibre that the window has cut has the wrong shape and centre, so it is
#' left out. Unless the geometry beyond the window is known, each pair of the rest is then weighted for its chance of
#' being whole: exactly in a box, and nearly so in other windows. Cut long fibres into equal stretches with
#' [split_fibres()] first; but stretches of one fibre are then neighbours, and alike.
#'
#' No table of distances is kept: memory grows with the number of shapes only.
#'
#' @inheritParams currents_dist
#' @param r Increasing distances between centres. By default 513, up to about a quarter of the window's
#'   shortest side, or to where a shape has 1000 neighbours if that is less.
#' @param s Increasing distances between shapes. By default 20 equal steps, up to the distance that
#'   99% of all pairs are within.
#' @param correction `"translate"` takes the pairs with both centres in the window, with the translation
#'   weight. `"plus"` takes the second centre anywhere, without weights: it needs all shapes whose
#'   centres are within `r` of the window.
#' @param centre The point that stands for a shape: its centre of `"mass"`, or the `"midpoint"` along a curve.
#' @param whole `TRUE` to take every fibre as a whole shape, also one that ends on the boundary.
#' @param ... Not used.
#' @return An [fvgrid] with the second argument `s`.
#' @inherit currents_dist references
#' @seealso `vignette("shapes")`
#' @examples
#' # Simulated arcs, which bend more towards the right.
#' set.seed(1)
#' t <- seq(-0.5, 0.5, by = 0.1)
#' arcs <- lapply(runif(300, 0, 20), function(x) cbind(x + t, runif(1, 0, 20) + x / 10 * t^2))
#' K <- Kcurrents(as_fibres(arcs, window = square(20)))
#' K
#' plot(K, relative = TRUE)
#' plot(K, "across")
#' @export
Kcurrents <- function(X, r = NULL, s = NULL, sigma = NULL, p = 2, correction = c("translate", "plus"),
                      centre = c("mass", "midpoint"), method = c("auto", "expansion", "direct"), ...,
                      whole = FALSE) {
  check_dots(...)
  one_warning({
    X <- check_shapes(X)
    settings <- check_metric(X, sigma, p, check_centre(X, centre), method)
    result <- shape_kfunction(X, r, s, settings, check_shape_correction(correction), check_flag(whole))
    if (inherits(X, "fibres")) check_specimen(X, "shapes", skip = if (result$correction == "plus") "window")
    result
  })
}
attr(Kcurrents, "summary") <- "Kcurrents"

shape_kfunction <- function(X, r, s, settings, correction, whole) {
  r <- if (is.null(r)) default_distances(neighbour_distance(X$window, length(X$id))) else check_increasing(r)
  if (!is.null(s)) s <- check_increasing(s)
  check_grid_size(r, s %||% 1:20, "s")
  used <- whole_shapes(X, whole)
  X <- used$shapes
  settings <- c(settings, list(r = r, s = s, plus = correction == "plus", left_out = used$left_out))
  settings$sampling <- if (used$minus && correction == "translate") "minus" else correction
  K <- core(rs_kcurrents(X, core_window(X$window), settings, new_job("Counting pairs of shapes")))
  if (correction == "plus" && K$inside == length(X$id)) {
    warn(
      'correction = "plus" needs the shapes around the window, but every centre is inside it, so K is too low. ',
      'Use "translate", or a smaller window.'
    )
  }
  theo <- outer(K$represented / window_volume(X$window) * ball_volume(r, ncol(X$vertices)), K$shares)
  label <- with_unit("Shape distance s", unitname(X), if (inherits(X, "surfaces")) 2 else 1)
  result <- new_fvgrid(
    r, K$s, K$estimate, theo, "s", label, "K", paste0("Shape K-function of ", counted(K$inside, shape_noun(X))),
    unitname(X), shape_notes(X, K, settings), correction = correction, style = "value"
  )
  result[c("fixed", "size")] <- list(list(sigma = K$sigma), K$inside)
  result
}

# The `shapes` that the window has not cut, the number `left_out`, and whether the rest are just those that fit in it.
whole_shapes <- function(X, whole) {
  seen <- if (!whole && inherits(X, "fibres")) boundary_contact(X)
  # A bounding box touches a fibre on each side without cutting it.
  if (is.null(seen) || sum(seen$cut) <= X$bounding_box * 2 * ncol(X$vertices)) {
    return(list(shapes = X, left_out = 0, minus = FALSE))
  }
  minus <- !seems_whole(seen)
  kept <- which(if (minus) seen$uncut else !seen$cut)
  if (length(kept) < 2) {
    abort(
      "The window cuts all but ", length(kept), " of the fibres, and a cut shape is no shape. Compare stretches from ",
      "split_fibres(), or use `whole = TRUE` if the fibres really end on the boundary."
    )
  }
  list(shapes = select_fibres(X, kept), left_out = length(X$id) - length(kept), minus = minus)
}

check_shape_correction <- function(correction) {
  if (isTRUE(correction %in% c("best", "good", "translation"))) correction <- "translate"
  check_choice(correction, c("translate", "plus"))
}

shape_notes <- function(X, K, settings) {
  margin <- if (settings$plus) min((apply(X$vertices, 2, range) - window_ranges(X$window)) * c(-1, 1))
  c(
    paste0(
      "Kernel: sigma = ", in_units(K$sigma, unitname(X)), if (is.null(settings$sigma)) " (the default)", ", p = ",
      short(settings$p), "; ", if (X$oriented) "oriented" else "unoriented", ", centred by ", settings$centre
    ),
    paste0(
      "Edge correction: ", if (settings$plus) "plus sampling, with " else "translation",
      if (settings$plus) paste(counted(K$used - K$inside, "centre"), "around the window")
    ),
    if (settings$plus && margin < max(settings$r)) {
      paste0("The shapes end ", in_units(max(margin, 0), unitname(X)), " outside, so K is too low at larger r")
    },
    paste("Computed by the expansion for", format(K$expanded), "of", counted(K$used, "shape")),
    if (settings$left_out > 0) {
      weighted <- if (settings$sampling == "minus") "; the rest are weighted for their chance of being whole"
      paste0("Left out, since the window cuts them: ", counted(settings$left_out, "fibre"), weighted)
    } else if (K$cut > 0) {
      paste("Perhaps cut by the window, and so of the wrong shape:", counted(K$cut, "fibre"))
    }
  )
}
