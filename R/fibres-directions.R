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
#' uniform background, with each fibre that shows in the window counting once. Bells that no clear valley parts are
#' merged, so a broad or lopsided set stays one set. Then every fibre joins the set that is most likely to have made it,
#' however far it is from all of them. Nothing is random. Look at the result with
#' `rose_of_directions(X, colour = sets)`, and give `k` if you know better.
#'
#' @inheritParams fibre_lengths
#' @param k The number of sets, up to 20. By default it is chosen from the data.
#' @return `fibre_directions()` returns a data frame with a row for each fibre: its `id`, its `length` in the window,
#'   and for the whole fibre `azimuth`, in 3D `plunge`, and `tortuosity`, its length over that of its chord.
#'
#'   `direction_sets()` returns a factor with a value for each fibre. Its levels go by falling size, and are named by
#'   the mean azimuth, as in `N045`, or in 3D by azimuth and plunge, as in `N045/30`.
#' @seealso [orientation_tensor()], and [plot.fibres()] for the rose and the stereonet.
#' @examples
#' X <- as_fibres(copper$Lines)
#' head(fibre_directions(X))
#' sets <- direction_sets(X)
#' tapply(fibre_lengths(X), sets, sum)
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
direction_sets <- function(X, k = NULL) {
  X <- check_fibres(X)
  if (!is.null(k)) k <- check_count(k, max = 20)
  visible <- fibre_lengths(X)
  if (sum(visible) == 0) abort(all_outside(X))
  settings <- list(visible = visible, oriented = X$oriented, k = k)
  found <- core(rs_direction_sets(core(rs_chords(X)), settings, new_job("Finding sets")))
  sets <- structure(found$members, levels = set_names(found$axes, X$oriented), class = "factor")
  if (is.null(k) && found$uniform) {
    inform("No direction stands out from chance, so all fibres form one set. Give `k` to divide them all the same.")
  } else if (is.null(k)) {
    sizes <- toString(paste0(levels(sets), " (", tabulate(sets), ")"))
    inform("Found ", counted(nlevels(sets), "set"), ": ", sizes, ". Give `k` for another number.")
  }
  sets
}

set_names <- function(axes, oriented) {
  angles <- round(bearings(axes, oriented))
  wraps <- angles$azimuth == if (oriented) 360 else 180
  plunge <- if (ncol(axes) == 3) paste0("/", angles$plunge * ifelse(wraps & !oriented, -1, 1))
  make.unique(paste0(sprintf("N%03d", ifelse(wraps, 0, angles$azimuth)), plunge))
}
