# Where on the map the findings of a diagnosis are.

# A row for each place: the `check`, the `id` of the fibre if it is about one, and the coordinates.
#' @export
map_features.fibre_diagnosis <- function(x) {
  X <- attr(x, "pattern")
  if (is.null(X) || !all(c("check", "found", "size") %in% names(x))) {
    abort("This diagnosis does not hold its pattern. Make it again with diagnose_fibres().")
  }
  table <- function(check, places) {
    at <- matrix(places$at, ncol = ncol(X$vertices), dimnames = list(NULL, colnames(X$vertices)))
    fibre <- places[["fibre"]] %||% rep(NA_integer_, nrow(at))
    data.frame(check = rep(check, nrow(at)), id = X$id[fibre], at)
  }
  found <- lapply(which(x$found), function(k) {
    places <- without_checks(switch(x$check[k],
      duplicates = part_middles(X, which(X$owners %in% c(which(duplicated.fibres(X)), near_doubles(X)$fibres))),
      dissolved = part_middles(X, which(X$owners %in% which(tabulate(X$owners) >= 3))),
      joins = meeting_ends(X),
      short_ends = short_ends(X),
      window = empty_places(X, x$size[k])
    ))
    table(x$check[k], if (length(places$at) > 0) places else list(at = colMeans(window_ranges(X$window))))
  })
  do.call(rbind, c(list(table("", list(at = numeric()))), found))
}

part_middles <- function(X, parts) {
  middle <- (X$starts[parts] + X$starts[parts + 1] + 1) / 2
  list(
    at = (X$vertices[floor(middle), , drop = FALSE] + X$vertices[ceiling(middle), , drop = FALSE]) / 2,
    fibre = X$owners[parts]
  )
}

some_places <- function(places, chosen) list(at = places$at[chosen, , drop = FALSE], fibre = places$fibre[chosen])

# One of the ends at each place where those of different fibres meet.
meeting_ends <- function(X) {
  ends <- part_ends(X)
  cells <- round(sweep(ends$at, 2, ends$at[1, ]) / (1e-7 * window_diameter(X$window)))
  place <- do.call(paste, as.data.frame(cells))
  first <- match(place, place)
  some_places(ends, unique(first[ends$fibre != ends$fibre[first]]))
}

short_ends <- function(X) {
  least <- boundary_tolerance(NULL, X$window)
  within <- observe_lengths(X, "true", list(tolerance = least, whole = FALSE))$view$near$within
  ends <- part_ends(clip_fibres(X)$geometry)
  deeper <- function(depth) in_window(ends$at, erode_window(X$window, depth))
  some_places(ends, which(deeper(within / 1000) & !deeper(1.01 * within)))
}

# The `share` of a lattice over the window that lies furthest from the fibres.
empty_places <- function(X, share) {
  ranges <- window_ranges(X$window)
  count <- if (ncol(ranges) == 2) 40 else 12
  at <- as.matrix(
    cell_centres(lapply(as.data.frame(ranges), function(ends) seq(ends[1], ends[2], length.out = count + 1)))
  )
  at <- at[in_window(at, X$window), , drop = FALSE]
  gaps <- core(rs_nearest_fibres(X, core_window(X$window), at, new_job("Measuring distances")))$distance
  list(at = at[utils::head(order(-gaps), ceiling(share * nrow(at))), , drop = FALSE])
}
