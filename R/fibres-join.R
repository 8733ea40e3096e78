#' Join pieces into whole fibres
#'
#' Many files hold a curve edge by edge, or cut a fault wherever another meets it, and a `psp` can hold nothing
#' else. Lengths are then those of the pieces, and each piece seems to attract its neighbours. `join_fibres()` chains
#' the pieces, in whatever order and sense they are stored.
#'
#' * Where exactly two ends meet, they are always joined.
#' * Where three or more meet, the straightest pair is joined first, then the straightest of the rest, as long as the
#'   chain turns by less than `angle`.
#' * A gap of up to `tolerance` is bridged by a straight edge if the two pieces are in line: each turns by less than
#'   `angle` to the other and to the bridge, or else their lines are offset by under 2% of the median piece. Short,
#'   straight bridges are made first. Within `tolerance`, ends nearer than 0.5% of the median piece count as meeting.
#'
#' Oriented fibres are joined only head to tail, and fibres of different groups are never joined. The parts of one
#' fibre stay in one fibre: [split_fibres()] separates them.
#'
#' @param X A pattern of fibres, or anything that [as_fibres()] takes.
#' @param tolerance The longest gap to bridge.
#' @param angle The limit to a turn at a junction or a gap, in radians. With 0, only ends that meet in twos are joined.
#' @return A pattern of fibres. Each has the id, marks and group of its longest piece, so a mark that held the length
#'   or the cut ends of a piece no longer applies.
#' @seealso [group_fibres()] for branches that are one object but not one curve, and [diagnose_fibres()].
#' @examples
#' edges <- as_fibres(murchison$faults)
#' faults <- join_fibres(edges)
#' c(nfibres(edges), nfibres(faults))
#' c(mean(fibre_lengths(edges)), mean(fibre_lengths(faults)))
#'
#' dashes <- as_fibres(data.frame(x0 = c(1, 4.2), y0 = 5, x1 = c(4, 8), y1 = 5), window = square(10))
#' fibre_lengths(join_fibres(dashes, tolerance = 0.3))
#' @export
join_fibres <- function(X, tolerance = 0, angle = pi / 6) {
  X <- as_fibres(X)
  tolerance <- check_number(tolerance, min = 0)
  if (is_number(angle) && angle > pi + 1e-3) {
    abort("`angle` is in radians, and at most pi, but is ", short(angle), ". Multiply degrees by pi / 180.")
  }
  joined <- core(rs_join(X, tolerance, min(check_number(angle, min = 0), pi), new_job("Joining")))
  with_geometry(X, joined$geometry, joined$parents)
}

#' Find and drop fibres that were recorded twice
#'
#' A fibre is a duplicate if it runs where an earlier one does, from end to end, whatever its marks. Unless the
#' pattern is oriented, it may run in the opposite sense.
#'
#' @param x A pattern of fibres.
#' @param incomparables,... Not used.
#' @param tolerance For traces that were drawn twice, slightly apart. A fibre is then also a duplicate if it stays
#'   within this distance, and within a tenth of its own length, of a fibre that is longer by at most 43%.
#'   [diagnose_fibres()] suggests a value.
#' @return `duplicated()` returns `TRUE` or `FALSE` for each fibre, and `unique()` the pattern without the duplicates.
#' @examples
#' X <- as_fibres(copper$Lines)[c(1:146, 5, 9)]
#' which(duplicated(X))
#' unique(X)
#' @export
unique.fibres <- function(x, incomparables = FALSE, ..., tolerance = 0) {
  select_fibres(x, which(!duplicated.fibres(x, incomparables, ..., tolerance = tolerance)))
}

#' @rdname unique.fibres
#' @export
duplicated.fibres <- function(x, incomparables = FALSE, ..., tolerance = 0) {
  check_dots(..., ignore = NULL)
  if (!isFALSE(incomparables)) abort("`incomparables` does not apply to fibres. Leave it out.")
  copies <- core(rs_duplicated(check_version(x), new_job("Comparing fibres")))
  if (check_number(tolerance, min = 0) > 0) copies | double_gaps(x, tolerance) < Inf else copies
}

# How closely each fibre follows a longer one with all its parts, once moved `aside`; Inf if not within `reach`.
double_gaps <- function(X, reach, aside = 0) {
  gaps <- core(rs_doubles(X, reach, aside, new_job("Comparing fibres")))$gap
  widest <- numeric(length(X$id))
  widest[X$owners[order(gaps)]] <- sort(gaps)
  widest
}

#' Straighten the staircases of rounded coordinates
#'
#' A curve that follows pixels or voxels is several per cent too long, and points in only a few directions.
#' `simplify_fibres()` drops the vertices that lie within `tolerance` of the polyline through those that it keeps. The
#' ends of every part stay where they are.
#'
#' @param X A pattern of fibres, or anything that [as_fibres()] takes.
#' @param tolerance How far a fibre may move. One step of the grid removes a staircase.
#' @return The pattern, with fewer vertices.
#' @references Douglas and Peucker (1973). Algorithms for the reduction of the number of points required to represent a
#'   digitized line or its caricature.
#' @examples
#' stairs <- as_fibres(list(cbind(0:80, round(0:80 * 3 / 8))), window = square(80))
#' c(fibre_lengths(stairs), fibre_lengths(simplify_fibres(stairs, 1)), sqrt(80^2 + 30^2))
#' @export
simplify_fibres <- function(X, tolerance) {
  X <- as_fibres(X)
  with_geometry(X, core(rs_simplify(X, check_positive(tolerance), new_job("Simplifying"))), seq_along(X$id))
}
