# The null model of a scanline.

# A function that slides each fibre along the lines, to a uniform place among those where the same lines would show it.
# Parallel lines cross the same long traces, so moving the crossings one by one would make chance look too tame.
sliding_null <- function(S) {
  lines <- scanned_lines(S)
  laid <- end_to_end(lines)
  of <- crossing_lines(S)
  fibre <- match(S$id, unique(S$id))
  first <- which(!duplicated(fibre))
  passed <- cumsum(c(0, laid$to - laid$from))
  starts <- passed[c(which(!duplicated(lines$stretches$line)), length(passed))]
  place_on <- function(line) {
    at <- stats::runif(length(line), starts[line], starts[line + 1])
    stretch <- findInterval(at, passed, all.inside = TRUE)
    lines$stretches$from[stretch] + at - passed[stretch]
  }
  seen <- function(line, position) {
    in_reach <- position >= 0 & position <= max(lines$stretches$to)
    in_reach & findInterval(laid$offsets[line] + position, rbind(laid$from, laid$to)) %% 2 == 1
  }
  ahead <- continuations(fibre, of, S$position, nrow(lines$from))
  probes <- rbind(
    data.frame(fibre, line = of, position = S$position, seen = TRUE),
    cbind(ahead, seen = seen(ahead$line, ahead$position))
  )
  draw <- function() {
    shift <- numeric(length(first))
    waiting <- seq_along(first)
    # A fibre that finds no other place in so many tries has next to none.
    for (attempt in seq_len(50)) {
      if (length(waiting) == 0) break
      shift[waiting] <- place_on(of[first[waiting]]) - S$position[first[waiting]]
      own <- lapply(probes, `[`, probes$fibre %in% waiting)
      waiting <- unique(own$fibre[seen(own$line, own$position + shift[own$fibre]) != own$seen])
    }
    shift[waiting] <- 0
    position <- S$position + shift[fibre]
    rows <- order(of, position)
    crossings <- list(line = S[["line"]][rows], id = S$id[rows], position = position[rows], angle = S$angle[rows])
    new_scanline(crossings, attr(S, "line"))
  }
  where <- if (nrow(lines$from) > 1) "lines" else "line"
  structure(draw, title = paste(counted(length(first), "fibre"), "moved to independent places along the", where))
}

# Where each fibre would meet the next line on either side, if it went on. One that leaves the window there must do so
# in its new place too, or the simulations would crowd the middle.
continuations <- function(fibre, line, position, lines) {
  first <- which(!duplicated(fibre))
  last <- length(fibre) + 1 - match(fibre[first], rev(fibre))
  slope <- ifelse(line[last] > line[first], (position[last] - position[first]) / (line[last] - line[first]), 0)
  ahead <- data.frame(
    fibre = fibre[first], line = c(line[first] - 1, line[last] + 1),
    position = c(position[first] - slope, position[last] + slope)
  )
  ahead[ahead$line >= 1 & ahead$line <= lines, ]
}

#' @rdname envelope.fibres
#' @export
envelope.scanline <- function(Y, fun = Kpoints, ...) {
  spatstat_envelope(Y, fun, ..., frame = parent.frame())
}
