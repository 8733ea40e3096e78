#' Sample fibres along a straight line
#'
#' A scanline lists where fibres cross a line, as a geologist logs fractures along a tape or a core. The coefficient
#' of variation of the spacings between crossings is about 1 if fibres are placed at random, less if they are evenly
#' spaced, and more if they cluster.
#'
#' An end that touches the line is a crossing, and a fibre that runs along it is one crossing, at the middle of that
#' stretch. Only what lies in the window counts, so no spacing is measured across a hole or a bay. Spacings are along
#' the line: for parallel fibres, multiply them by `sin(angle)` to get the true ones. To log one set, use
#' `scanline(X[sets == "N045"])`.
#'
#' @inheritParams fibre_lengths
#' @param from,to The ends of the line, each as `c(x, y)`. By default it runs through the middle of the window, across
#'   the main direction of the fibres.
#' @param x,object A result of `scanline()`.
#' @param ... For `plot()`, `main`, `xlab`, `ylab`, `xlim` or `ylim`.
#' @return A data frame with a row for each crossing, sorted by `position`, the distance from `from`. It also has the
#'   fibre's `id`, the place `x` and `y`, the `angle` between fibre and line in radians, and the `spacing` from the
#'   crossing before.
#'
#'   `summary()` returns a list: the number of `crossings`, the `length` of the line in the window, the `frequency` of
#'   crossings per length (P10), and the `mean`, `sd` and `cv` of the spacings. The plot counts the crossings along the
#'   line, so a steep stretch is a cluster.
#' @examples
#' S <- scanline(copper$Lines, from = c(35, 0), to = c(35, 158))
#' S
#' summary(S)$cv
#' plot(S)
#' @export
scanline <- function(X, from = NULL, to = NULL) {
  X <- as_fibres(X)
  if (ncol(X$vertices) == 3) {
    abort("A line in 3D meets no fibre. Project the pattern with X[W] for a planar window W, or use density().")
  }
  if (is.null(from) != is.null(to)) abort("Give both `from` and `to`, or neither.")
  line <- if (is.null(from)) line_across(X) else list(from = check_place(from, 2), to = check_place(to, 2))
  found <- core(rs_scanline(X, core_window(X$window), line, new_job("Scanning")))
  if (length(found$inside$from) == 0) {
    abort("The line from `from` to `to` misses the window, which is the ", describe_window(X$window), ".")
  }
  span <- sqrt(sum((line$to - line$from)^2))
  at <- function(k) line$from[k] + found$position / span * (line$to[k] - line$from[k])
  # The middles of the gaps between the stretches of the line in the window.
  gaps <- (found$inside$from[-1] + utils::head(found$inside$to, -1)) / 2
  spacing <- diff(c(NA, found$position))
  spacing[!duplicated(findInterval(found$position, gaps))] <- NA
  structure(
    data.frame(id = X$id[found$fibre], position = found$position, x = at(1), y = at(2), angle = found$angle, spacing),
    line = c(line, list(inside = cbind(found$inside$from, found$inside$to), unit = unitname(X))),
    version = format_version, class = c("scanline", "data.frame")
  )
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

describe_line <- function(line) {
  digits <- min(15, 4 + max(0, ceiling(log10(max(abs(line$from)) / max(abs(line$to - line$from))))))
  paste0("from (", toString(short(line$from, digits)), ") to (", toString(short(line$to, digits)), ")")
}

#' @export
as.data.frame.scanline <- function(x, row.names = NULL, optional = FALSE, ...) {
  finish_table(structure(x, line = NULL, version = NULL, class = "data.frame"), row.names, ...)
}

# A part of the log is a plain table, since its spacings and its frequency no longer belong together.
#' @export
`[.scanline` <- function(x, ...) {
  x <- as.data.frame(x)
  NextMethod()
}

#' @rdname scanline
#' @export
summary.scanline <- function(object, ...) {
  warn_of_dots(...)
  line <- scanned_line(object)
  spacings <- object$spacing[!is.na(object$spacing)]
  inside <- sum(stretch_lengths(line$inside))
  usual <- if (length(spacings) > 0) mean(spacings) else NA_real_
  structure(
    list(
      crossings = nrow(object), length = inside, frequency = nrow(object) / inside, mean = usual,
      sd = stats::sd(spacings), cv = if (isTRUE(usual > 0)) stats::sd(spacings) / usual else NA_real_, line = line
    ),
    class = "summary.scanline"
  )
}

scanned_line <- function(x) {
  check_version(structure(list(version = attr(x, "version")), class = "scanline"))
  attr(x, "line")
}

#' @export
print.summary.scanline <- function(x, ...) {
  warn_of_dots(...)
  unit <- x$line$unit
  cat(
    "Scanline ", describe_line(x$line), "\n", counted(x$crossings, "crossing"), " on a length of ",
    in_units(x$length, unit), " in the window; frequency ", in_units(x$frequency, unit, -1), "\n",
    if (!is.na(x$mean)) c("Mean spacing: ", in_units(x$mean, unit), "\n"),
    if (!is.na(x$cv)) {
      c("Coefficient of variation: ", short(x$cv, 3), " (1 for random, less for even, more for clustered)\n")
    },
    sep = ""
  )
  invisible(x)
}

#' @export
print.scanline <- function(x, ...) {
  warn_of_dots(..., ignore = c(names(formals(print.data.frame)), names(formals(print.default))))
  print(summary(x))
  if (nrow(x) > 0) print(utils::head(as.data.frame(x), if (nrow(x) > 20) 10 else 20), ...)
  if (nrow(x) > 20) cat("and", nrow(x) - 10, "more rows\n")
  invisible(x)
}

#' @rdname scanline
#' @export
plot.scanline <- function(x, ...) {
  draw_chart(chart(x), ...)
  invisible(x)
}

#' @rdname fibrestat-autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.scanline <- function(object, ...) autoplot_chart(object, ...)

#' @export
chart.scanline <- function(x, ...) {
  inside <- scanned_line(x)$inside
  passed <- cumsum(c(rbind(0, stretch_lengths(inside))))
  layers <- list(
    reference_layer(c(t(inside)), nrow(x) * passed / max(passed), "Even spacing"),
    chart_layer("step", c(min(inside), x$position, max(inside)), c(0:nrow(x), nrow(x)), "Crossings", chart_colours(1))
  )
  new_chart(layers, with_unit("Position along the line", scanned_line(x)$unit), "Crossings so far", "Scanline")
}

#' @export
unitname.scanline <- function(x) spatstat.geom::as.unitname(scanned_line(x)$unit)

stretch_lengths <- function(inside) {
  ends <- stored_fields(inside, c("from", "to"))
  ends$to - ends$from
}
