# The null model of a scanline.

# A function that slides each fibre along the lines, to a uniform place among those where all its crossings are seen.
# Parallel lines cross the same long traces, so moving the crossings one by one would make chance look too tame.
sliding_null <- function(S) {
  lines <- scanned_lines(S)
  laid <- end_to_end(lines)
  of <- crossing_lines(S)
  fibre <- match(S$id, unique(S$id))
  first <- which(!duplicated(fibre))
  passed <- cumsum(c(0, laid$to - laid$from))
  starts <- passed[c(which(!duplicated(lines$stretches$line)), length(passed))]
  # The same distance from the start is the same depth on every line.
  place_on <- function(line) {
    at <- stats::runif(length(line), starts[line], starts[line + 1])
    stretch <- findInterval(at, passed, all.inside = TRUE)
    lines$stretches$from[stretch] + at - passed[stretch]
  }
  draw <- function() {
    shift <- numeric(length(first))
    waiting <- seq_along(first)
    # A fibre that finds no other place in so many tries has next to none.
    for (attempt in seq_len(50)) {
      if (length(waiting) == 0) break
      shift[waiting] <- place_on(of[first[waiting]]) - S$position[first[waiting]]
      rows <- which(fibre %in% waiting)
      hidden <- findInterval(laid$offsets[of[rows]] + S$position[rows] + shift[fibre[rows]], rbind(laid$from, laid$to)) %% 2 == 0
      waiting <- unique(fibre[rows][hidden])
    }
    shift[waiting] <- 0
    position <- S$position + shift[fibre]
    rows <- order(of, position)
    crossings <- list(line = S[["line"]][rows], id = S$id[rows], position = position[rows], angle = S$angle[rows])
    new_scanline(crossings, attr(S, "line"))
  }
  title <- paste(counted(length(first), "fibre"), "moved to independent places along the", if (length(starts) > 2) "lines" else "line")
  structure(draw, title = title)
}

#' @rdname envelope.fibres
#' @export
envelope.scanline <- function(Y, fun = Kpoints, ...) {
  spatstat_envelope(Y, fun, ..., frame = parent.frame())
}
