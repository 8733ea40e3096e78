#' The direction of each fibre, and sets of like directions
#'
#' `fibre_directions()` gives the direction of each fibre's chord, the straight line from its start to its end.
#' `direction_sets()` sorts the fibres into sets by that direction, as a geologist sorts fractures.
#'
#' The azimuth is in degrees, clockwise from the y axis (north). Unless the fibres are oriented it is below 180. The
#' plunge is the angle below the horizontal, in degrees, when looking along the azimuth: it is negative for a fibre
#' that rises that way. A ring has no chord, and so no direction.
#'
#' The sets come from a mixture of bell-shaped laws of directions (those of von Mises and Fisher, or of Watson) over a
#' uniform background, fitted to the fibres that show in the window. Bells are merged unless the directions thin out
#' between them by a fifth, and by more than chance would. So a broad or lopsided set stays one set, and so does an even
#' fan, or fibres that lie at random in a plane. Then every fibre joins the set that is most likely to have made it,
#' however far it is from all of them. Nothing is random, and turning the map only turns the sets. Look at the result
#' with `rose_of_directions(X, colour = sets)`, and give `k` or `ranges` if you know better.
#'
#' `summary(X, by = sets)` tabulates each set's mean direction, spread and share.
#'
#' @inheritParams fibre_lengths
#' @param k The number of sets, up to 20. By default it is chosen from the data.
#' @param ranges Sets of your own, as a named list of azimuths `c(from, to)`. Each runs clockwise, so `c(160, 20)`
#'   passes north, and includes `from` but not `to`. They must not overlap. Unless the fibres are oriented, a range also
#'   stands for the opposite one.
#' @param weights A weight for each fibre, or the [name][fibre-measures] of one. With `"length"`, long traces count for
#'   more, as they do in the rose. By default each fibre counts once.
#' @return `fibre_directions()` returns a data frame with a row for each fibre: its `id`, its `length` in the window,
#'   and for the whole fibre `azimuth`, in 3D `plunge`, and `tortuosity`, its length over that of its chord.
#'
#'   `direction_sets()` returns a factor with a value for each fibre. Its levels go by falling size, and are named by
#'   the mean azimuth, as in `N045`, or in 3D by azimuth and plunge, as in `N045/30`. With `ranges` they have
#'   those names and that order, and a fibre outside all of them is `NA`.
#' @seealso [orientation_tensor()], and [plot.fibres()] for the rose and the stereonet.
#' @examples
#' X <- as_fibres(copper$Lines)
#' head(fibre_directions(X))
#' sets <- direction_sets(X)
#' summary(X, by = sets)$sets
#' table(direction_sets(X, ranges = list(NE = c(30, 90), NW = c(120, 10))), useNA = "ifany")
#' rose_of_directions(X, colour = sets)
#' @export
fibre_directions <- function(X) {
  X <- as_fibres(X)
  chords <- core(rs_chords(X))
  data.frame(
    id = X$id, length = fibre_lengths(X), bearings(chords, X$oriented),
    tortuosity = pmax(1, fibre_lengths(X, clip = FALSE) / sqrt(rowSums(chords^2)))
  )
}

# The `azimuth`, and in 3D the `plunge`, of the rows of a matrix.
bearings <- function(vectors, oriented = FALSE) {
  angles <- core(rs_bearings(vectors, oriented))
  list2DF(angles[c("azimuth", if (ncol(vectors) == 3) "plunge")])
}

#' @rdname fibre_directions
#' @export
direction_sets <- function(X, k = NULL, ranges = NULL, weights = NULL) {
  X <- check_fibres(X)
  if (!is.null(ranges)) {
    if (!is.null(k %||% weights)) abort("`ranges` fixes the sets, so `k` and `weights` have no use. Leave them out.")
    return(sets_in_ranges(bearings(core(rs_chords(X)), X$oriented)$azimuth, ranges, if (X$oriented) 360 else 180))
  }
  if (!is.null(k)) k <- check_count(k, max = 20)
  visible <- fibre_lengths(X) > 0
  if (!any(visible)) abort(all_outside(X))
  weights <- fibre_numbers(X, weights %||% 1, "weights", min = 0) * visible
  if (sum(weights) == 0) abort("`weights` are zero for all fibres in the window. Give some a positive one.")
  settings <- list(weights = weights, oriented = X$oriented, k = k)
  found <- core(rs_direction_sets(core(rs_chords(X)), settings, new_job("Finding sets")))
  sets <- structure(found$members, levels = set_names(found$axes, X$oriented), class = "factor")
  if (is.null(k) && found$uniform) {
    inform("No direction prevails beyond chance, so all fibres form one set. Give `k` to divide them all the same.")
  } else if (is.null(k)) {
    sizes <- toString(paste0(levels(sets), " (", tabulate(sets[visible], nlevels(sets)), ")"))
    inform("Found ", counted(nlevels(sets), "set"), ": ", sizes, ". Give `k` for another number.")
  }
  sets
}

# `turn` is the azimuth at which directions repeat.
sets_in_ranges <- function(azimuths, ranges, turn) {
  is_range <- function(x) is.numeric(x) && length(x) == 2 && all(is.finite(x) & abs(x) <= 360)
  if (!is.list(ranges) || length(ranges) == 0 || !all(vapply(ranges, is_range, NA))) {
    abort("`ranges` must be a list of pairs of azimuths in degrees, such as list(NE = c(20, 70), N = c(160, 20)).")
  }
  from <- vapply(ranges, `[`, 0, 1, USE.NAMES = FALSE)
  to <- vapply(ranges, `[`, 0, 2, USE.NAMES = FALSE)
  labels <- names(ranges) %||% character(length(ranges))
  labels <- ifelse(nzchar(labels), labels, sprintf("N%03g-%03g", from, to))
  if (anyDuplicated(labels)) {
    abort("`ranges` has the name ", labels[duplicated(labels)][1], " twice. Give each set its own.")
  }
  # Rounding must not decide on which side of a limit a fibre lies.
  past <- function(azimuth, start) round(azimuth - start, 7) %% turn
  widths <- ifelse(past(to, from) == 0 & to != from, turn, past(to, from))
  bad <- widths == 0 | to - from > turn
  if (any(bad)) {
    abort(
      "A range must be wider than 0 degrees, and at most ", turn, ": see ", first_few(labels[bad], "set"),
      " of `ranges`."
    )
  }
  overlap <- which(
    outer(from, from, function(own, other) past(other, own)) < widths & !diag(length(from)), arr.ind = TRUE
  )
  if (nrow(overlap) > 0) {
    abort(
      "The `ranges` of ", paste(labels[sort(overlap[1, ])], collapse = " and "),
      " overlap, so a fibre could be in both. ",
      "Each runs clockwise from its first azimuth to its second",
      if (turn == 180) ", and also covers the opposite directions", "."
    )
  }
  members <- rep(NA_integer_, length(azimuths))
  for (k in seq_along(from)) members[which(past(azimuths, from[k]) < widths[k])] <- k
  structure(members, levels = labels, class = "factor")
}

set_names <- function(axes, oriented) {
  angles <- round(bearings(axes, oriented))
  wraps <- angles$azimuth == if (oriented) 360 else 180
  plunge <- if (ncol(axes) == 3) paste0("/", angles$plunge * ifelse(wraps & !oriented, -1, 1))
  make.unique(paste0(sprintf("N%03d", ifelse(wraps, 0, angles$azimuth)), plunge))
}
