#' Make a map of traces that have heights
#'
#' Traces that took their heights from a terrain model, or were drawn on a model of a cliff, are read as a pattern in
#' 3D. There they miss each other by a hair, and their density is per volume. This makes a planar pattern of them.
#'
#' @param X A pattern of fibres in 3D, or anything that [as_fibres()] takes.
#' @param onto `"map"` drops the heights, and keeps the coordinate system. `"plane"` looks straight at the plane that
#'   fits the traces best, which keeps the lengths and angles on a cliff or a dipping bed. Then x runs along the strike
#'   and y up the dip, from the middle of the traces, and there is no coordinate system.
#' @return A pattern in 2D. On a map, a box or a prism becomes its base, and any other solid the hull of the traces. On
#'   a plane the window is their bounding box.
#' @seealso [diagnose_fibres()], which finds such traces.
#' @examples
#' # Two traces of length 5 cross on a slope.
#' X <- as_fibres(list(cbind(1, c(0, 3), c(0, 4)), cbind(c(-1, 4), 1.5, 2)))
#' fibre_lengths(flatten_fibres(X))
#' fibre_lengths(flatten_fibres(X, "plane"))
#' @export
flatten_fibres <- function(X, onto = c("map", "plane")) {
  X <- check_fibres(X)
  onto <- check_choice(onto, c("map", "plane"))
  if (ncol(X$vertices) == 2) abort("`X` is planar already, so there is nothing to flatten.")
  if (!X$bounding_box) X <- check_fibres(visible_fibres(X))
  shape <- window_shape(X$window)
  boxed <- X$bounding_box || onto == "plane"
  if (onto == "plane") {
    turn <- plane_frame(X$vertices)
    X <- move_somata(X, function(places, fibres) turn(places))
    X$vertices <- turn(X$vertices)
    X["crs"] <- list(NULL)
  }
  plan <- X$vertices[, 1:2, drop = FALSE]
  window <- if (boxed) {
    bounding_window(plan)
  } else {
    switch(shape,
      box = box_window(window_ranges(X$window)[, 1:2]),
      prism = X$window$base,
      hull_window(plan)
    )
  }
  unitname(window) <- unitname(X)
  X$bounding_box <- TRUE
  remake_fibres(suppressMessages(as_fibres(X, window)), bounding_box = boxed)
}

# A function that gives places along the strike, up the dip and off the plane that fits some `points` best.
plane_frame <- function(points) {
  middle <- colMeans(points)
  normal <- eigen(crossprod(sweep(points, 2, middle)), symmetric = TRUE)$vectors[, 3]
  if (normal[3] < 0) normal <- -normal
  slope <- sqrt(sum(normal[1:2]^2))
  strike <- if (slope < 1e-9) c(1, 0, 0) else c(-normal[2], normal[1], 0) / slope
  up <- normal[c(2, 3, 1)] * strike[c(3, 1, 2)] - normal[c(3, 1, 2)] * strike[c(2, 3, 1)]
  function(places) sweep(places, 2, middle) %*% cbind(strike, up, normal, deparse.level = 0)
}

check_draped <- function(specimen) {
  X <- specimen$X
  if (ncol(X$vertices) == 2 || length(X$id) < 3 || !is.null(X[["group"]]) || isTRUE(X[["whole"]])) {
    return(NULL)
  }
  some <- if (length(X$id) > 1500) select_fibres(X, seq(1, length(X$id), length.out = 1500)) else X
  ends <- part_ends(some)
  edges <- fibre_edges(some)
  turn <- plane_frame(some$vertices)
  views <- list(map = identity, plane = turn)
  shortening <- vapply(views, function(view) {
    steps <- view(edges$to) - view(edges$from)
    1 - sum(sqrt(rowSums(steps[, 1:2]^2))) / sum(sqrt(rowSums(steps^2)))
  }, 0)
  onto <- if (shortening[["plane"]] < shortening[["map"]] - 0.02) "plane" else "map"
  size <- stats::median(fibre_lengths(some, clip = FALSE))
  if (shortening[[onto]] > 0.2 || !lie_on_surface(views[[onto]](ends$at), ends$fibre, size, !is.null(X$crs))) {
    return(NULL)
  }
  text <- paste0(
    "The fibres are in 3D, but lie on one surface, as traces do whose heights come from a terrain model. In 3D they ",
    "miss each other, and their density is per volume. ",
    if (onto == "map") "On a map" else "The surface is steep, so look at it square on. There", " they are ",
    if (shortening[[onto]] < 0.001) "as long" else paste(as_percent(shortening[[onto]], 2), "shorter"), "."
  )
  remedy <- paste0("X <- flatten_fibres(X", if (onto == "plane") ', "plane"', ")")
  few <- length(X$id) < 20
  if (few) text <- paste(text, "But so few may lie on a surface by chance.")
  finding("draped", text, remedy, max(shortening[[onto]], 0), alternative = if (few) "X" else NA_character_)
}

# Whether the third coordinate of some ends is a function of the other two. In a sheet of fibres, however thin,
# neighbours differ in height as much as any two do. `size` is a typical length, and `mapped` says that the coordinates
# are geographic, where a thin sheet is a surface too.
lie_on_surface <- function(at, fibre, size, mapped) {
  at <- sweep(at, 2, colMeans(at))
  # Where ends meet, the heights agree on any tree or chain.
  own <- !duplicated(round(at / (1e-6 * size)))
  at <- at[own, , drop = FALSE]
  fibre <- fibre[own]
  if (nrow(at) < if (mapped) 6 else 40) {
    return(FALSE)
  }
  heights <- stats::lm.fit(cbind(1, at[, 1:2]), at[, 3])$residuals
  near <- spatstat.geom::nnwhich(at[, 1], at[, 2], k = 1:2)
  other <- ifelse(fibre[near[, 1]] == fibre, near[, 2], near[, 1])
  rises <- abs(heights - heights[other])
  runs <- sqrt(rowSums((at[, 1:2] - at[other, 1:2])^2))
  most <- function(values) stats::quantile(values, 0.9, names = FALSE, na.rm = TRUE)
  closest <- runs <= stats::quantile(runs, 0.25)
  if (most(abs(heights)) < 1e-4 * size) {
    return(TRUE)
  }
  if (mapped) {
    return(most(rises / runs) < 1.5 && stats::median(rises[closest]) < max(0.03 * size, 0.3 * stats::sd(heights)))
  }
  # A lone tree or bundle is thin in every view, and covers little of it.
  spread <- stats::median(runs) > 0.25 * sqrt(prod(apply(at[, 1:2], 2, stats::sd)) * 3 / nrow(at))
  spread && most(rises / runs) < 1 && most(rises) < stats::sd(heights) && mean(rises[closest]) < 0.6 * mean(rises)
}
