#' Sample fibres along straight lines
#'
#' A scanline lists where fibres cross a line, as a geologist logs fractures along a tape or a core. Give its ends, or
#' lay many parallel lines over the whole window with `azimuth`, `n` or `by`.
#'
#' An end that touches the line is a crossing, and a fibre that runs along it is one crossing, at the middle of that
#' stretch. Only what lies in the window counts.
#'
#' @section Spacing:
#' The *mean spacing* is the length of line in the window over the number of crossings. The mean of the spacings that
#' are seen from end to end would be too low, since holes and bays cut the long ones most often.
#'
#' A line meets fewer of the fibres that are oblique to it. Terzaghi's correction counts each crossing as
#' \eqn{1 / \sin} of its angle with the line, and takes angles under 15 degrees as 15. For one set, one over that
#' `corrected` frequency is the spacing at right angles to it.
#'
#' The coefficient of variation of the whole spacings is about 1 if fibres are placed at random, less if they are evenly
#' spaced, and more if they cluster. It is too low where the stretches in the window hold only a few crossings each.
#'
#' @section Clusters along the line:
#' [pcfpoints()] of a scanline is the *normalised correlation count*: how much more common two crossings at each
#' distance are than by chance. [Kpoints()] is its cumulative form, which is `2 * r` by chance. Both take the pairs
#' within each line, also across gaps, and correct for the pairs that gaps and ends hide.
#'
#' [envelope_test()] adds the band of chance, and a p-value. Its simulations slide each fibre to a random place along
#' the lines, with all its crossings together, so a long trace that crosses many lines counts as one piece of evidence.
#' A trend in the frequency along the lines counts as clustering. Each line keeps its number of crossings, so where
#' those differ much, the band lies above 1: read the count against the band.
#'
#' @inheritParams fibre_lengths
#' @param from,to The ends of one line, each as `c(x, y)`. By default it runs through the middle of the window, across
#'   the main direction of the fibres.
#' @param azimuth The direction of parallel lines, in degrees clockwise from north. By default they run across the main
#'   direction.
#' @param n The number of parallel lines, evenly spread over the window; by default 20. Any that miss it are dropped.
#' @param by A class for each fibre, or the [name][fibre-measures] of one, such as `"set"`. Each class gets `n` lines
#'   across its own main direction, and they count only its fibres. With `azimuth`, or `from` and `to`, all get the
#'   same.
#' @param x,object A result of `scanline()`.
#' @param what For `st_as_sf()`: the `"crossings"` as points, or the parts of the `"lines"` that lie in the window.
#' @param f,drop As in [split()], for a list of plain tables. Without `f`, the scanline is split by set.
#' @param ... For `plot()`, `main`, `xlab`, `ylab`, `xlim` or `ylim`.
#' @return A data frame with a row for each crossing, sorted by `position`, the distance from the start of its line. It
#'   also has the fibre's `id`, the place `x` and `y`, the `angle` between fibre and line in radians, and the `spacing`
#'   from the crossing before, which is `NA` after a gap. With several lines it has their number `line`, and with `by`
#'   the `set`; `split()` then gives the scanline of each set.
#'
#'   `summary()` returns a list: the number of `crossings`; the `length` of line in the window; the `frequency` of
#'   crossings per length (P10), and that frequency `corrected` after Terzaghi; the `mean` spacing; and the `sd` and
#'   `cv` of the whole spacings. With `by`, the table `sets` has these for each set. The plot counts the crossings along
#'   each line, so a steep stretch is a cluster.
#' @references Terzaghi (1965), Sources of error in joint surveys. Marrett, Gale, Gomez and Laubach (2018), Correlation
#'   analysis of fracture arrangement in space.
#' @examples
#' S <- scanline(copper$Lines, from = c(35, 0), to = c(35, 158))
#' S
#' plot(S)
#'
#' lines <- scanline(join_fibres(copper$Lines), by = "set")
#' summary(lines)$sets
#' plot(envelope_test(split(lines)[[1]], pcfpoints, nsim = 39, seed = 1))
#' @export
scanline <- function(X, from = NULL, to = NULL, azimuth = NULL, n = NULL, by = NULL) {
  X <- as_fibres(X)
  if (ncol(X$vertices) == 3) {
    abort("A line in 3D meets no fibre. Project the pattern with X[W] for a planar window W, or use density().")
  }
  # A place has two numbers, so scanline(X, 45, 10) can only mean parallel lines.
  if (is_number(from) && is.null(azimuth) && (is.null(to) || (is_number(to) && is.null(n)))) {
    return(scanline(X, azimuth = from, n = to %||% n, by = by))
  }
  if (is.null(from) != is.null(to)) abort("Give both `from` and `to`, or neither.")
  if (!is.null(from) && !is.null(azimuth %||% n)) {
    abort("`from` and `to` give one line, and `azimuth` and `n` lay parallel ones. Give one pair or the other.")
  }
  if (!is.null(azimuth)) azimuth <- check_number(azimuth, min = -360, max = 360)
  parallel <- is.null(from) && !is.null(azimuth %||% n %||% by)
  if (parallel) n <- check_count(n %||% 20, "n", max = 1e5)
  given <- if (!is.null(from)) list(from = check_place(from, 2), to = check_place(to, 2))
  scan <- function(X) {
    lines <- if (parallel) parallel_lines(X$window, azimuth %||% azimuth_across(X), n) else given %||% line_across(X)
    scan_lines(X, lines)
  }
  if (is.null(by)) {
    S <- scan(X)
    if (parallel && is.null(azimuth)) inform("Scanning across the main direction. Give `azimuth` for another.")
    return(S)
  }
  sets <- visible_sets(X, by)
  bind_scanlines(lapply(split(seq_along(sets), sets), function(chosen) scan(select_fibres(X, chosen))))
}

# `lines` has the places `from` and `to`, or matrices of them.
scan_lines <- function(X, lines) {
  several <- is.matrix(lines$from)
  lines <- lapply(lines, matrix, ncol = 2)
  found <- core(rs_scanlines(X, core_window(X$window), lines, new_job("Scanning")))
  if (length(found$inside$from) == 0 && several) abort("All the lines miss the window. Give a larger `n`.")
  if (length(found$inside$from) == 0) {
    abort("The line from `from` to `to` misses the window, which is the ", describe_window(X$window), ".")
  }
  used <- unique(found$inside$line)
  line <- c(
    lapply(lines, function(ends) ends[used, , drop = !several]),
    list(inside = cbind(found$inside$from, found$inside$to), of = match(found$inside$line, used)),
    list(unit = unitname(X), crs = X[["crs"]])
  )
  crossings <- list(line = if (several) match(found$line, used), id = X$id[found$fibre], position = found$position)
  new_scanline(c(crossings, list(angle = found$angle)), line)
}

# `crossings` has the `id`, `position` and `angle`, and perhaps the `set` and `line`, in order along each line.
new_scanline <- function(crossings, line) {
  S <- structure(list(), line = line, version = format_version, class = "scanline")
  lines <- scanned_lines(S)
  of <- crossings[["line"]] %||% rep(1L, length(crossings$id))
  at <- along_lines(lines, of, crossings$position)
  # The middles of the gaps part the stretches, whatever the rounding of a crossing at their ends.
  laid <- end_to_end(lines)
  gaps <- (laid$from[-1] + utils::head(laid$to, -1)) / 2
  spacing <- diff(c(NA, crossings$position))
  spacing[!duplicated(findInterval(laid$offsets[of] + crossings$position, gaps))] <- NA
  columns <- c(
    crossings[intersect(c("set", "line", "id", "position"), names(Filter(Negate(is.null), crossings)))],
    list(x = at[, 1], y = at[, 2], angle = crossings$angle, spacing = spacing)
  )
  structure(list2DF(columns), line = line, version = format_version, class = c("scanline", "data.frame"))
}

along_lines <- function(lines, of, position) {
  way <- lines$to - lines$from
  lines$from[of, , drop = FALSE] + position / sqrt(rowSums(way^2))[of] * way[of, , drop = FALSE]
}

# All lines on one axis, well apart: the `offsets` of their starts, and the stretches `from` and `to`.
end_to_end <- function(lines) {
  offsets <- 3 * max(lines$stretches$to) * (seq_len(nrow(lines$from)) - 1)
  c(list(offsets = offsets), lapply(lines$stretches[c("from", "to")], `+`, offsets[lines$stretches$line]))
}

azimuth_across <- function(X) bearings(t(orientation_tensor(X)$vectors[, 2]))$azimuth

# Each in the middle of one of `n` equal strips. All start on one line at right angles to them.
parallel_lines <- function(window, azimuth, n) {
  along <- c(sinpi(azimuth / 180), cospi(azimuth / 180))
  aside <- c(along[2], -along[1])
  centre <- unname(colMeans(window_ranges(window)))
  corners <- sweep(window_outline(window)$from, 2, centre)
  width <- range(corners %*% aside)
  middles <- outer(width[1] + (seq_len(n) - 0.5) / n * diff(width), aside)
  lapply(c(from = min(corners %*% along), to = max(corners %*% along)), function(reach) {
    sweep(middles, 2, centre + reach * along, `+`)
  })
}

# The line through the middle of the frame, from side to side, at right angles to the main direction.
line_across <- function(X) {
  across <- orientation_tensor(X)$vectors[, 2]
  ranges <- window_ranges(X$window)
  half <- across * min(c(diff(ranges)) / 2 / abs(across))
  line <- lapply(list(from = colMeans(ranges) - half, to = colMeans(ranges) + half), unname)
  inform("Scanning across the main direction, ", describe_line(line), ". Give `from` and `to` for another line.")
  line
}

# One scanline from a named list of those of the sets.
bind_scanlines <- function(parts) {
  lines <- unname(lapply(parts, scanned_lines))
  counts <- vapply(lines, function(own) nrow(own$from), 0L)
  before <- cumsum(counts) - counts
  stacked <- function(name) do.call(rbind, lapply(lines, `[[`, name))
  stretches <- stacked("stretches")
  line <- attr(parts[[1]], "line")
  line[c("from", "to", "inside")] <- list(stacked("from"), stacked("to"), cbind(stretches$from, stretches$to))
  line$of <- unlist(Map(function(own, before) own$stretches$line + before, lines, before))
  line$set <- factor(rep(names(parts), counts), names(parts))
  crossings <- do.call(rbind, unname(lapply(parts, `[`, c("id", "position", "angle"))))
  crossings$line <- unlist(Map(`+`, lapply(unname(parts), crossing_lines), before))
  crossings$set <- line$set[crossings$line]
  new_scanline(as.list(crossings), line)
}

#' @rdname scanline
#' @export
split.scanline <- function(x, f = NULL, drop = FALSE, ...) {
  check_dots(..., ignore = NULL)
  if (!is.null(f)) {
    return(split(plain_table(x), f, drop))
  }
  line <- table_attribute(x, "line")
  if (is.null(line[["set"]])) abort("These scanlines have no sets. Give `by` to scanline(), or give `f`.")
  lapply(split(seq_along(line$set), line$set), function(chosen) {
    stretches <- line$of %in% chosen
    line[c("from", "to")] <- lapply(line[c("from", "to")], function(ends) ends[chosen, , drop = FALSE])
    line[c("inside", "of")] <- list(line$inside[stretches, , drop = FALSE], match(line$of[stretches], chosen))
    line$set <- NULL
    crossings <- x[x$line %in% chosen, c("line", "id", "position", "angle")]
    crossings$line <- match(crossings$line, chosen)
    new_scanline(as.list(crossings), line)
  })
}
