# Reading a scanline.

#' @export
as.data.frame.scanline <- function(x, row.names = NULL, optional = FALSE, ...) {
  finish_table(plain_table(x), row.names, ...)
}

# A part of the log is a plain table, since its spacings and its frequency no longer belong together.
#' @export
`[.scanline` <- function(x, ...) {
  x <- plain_table(x)
  NextMethod()
}

#' @export
unitname.scanline <- function(x) spatstat.geom::as.unitname(table_attribute(x, "line")$unit)

#' @rdname scanline
#' @export
summary.scanline <- function(object, ...) {
  warn_of_dots(...)
  line <- table_attribute(object, "line")
  of_set <- function(S) data.frame(azimuth = line_azimuth(scanned_lines(S)), spacing_numbers(S))
  sets <- if (!is.null(line[["set"]])) {
    list(sets = data.frame(set = unique(line$set), do.call(rbind, unname(lapply(split(object), of_set)))))
  }
  structure(c(spacing_numbers(object), list(line = line), sets), class = "summary.scanline")
}

spacing_numbers <- function(S) {
  stretches <- scanned_lines(S)$stretches
  inside <- sum(stretches$to - stretches$from)
  whole <- S$spacing[!is.na(S$spacing)]
  list(
    crossings = nrow(S), length = inside, frequency = nrow(S) / inside, corrected = sum(terzaghi_weights(S)) / inside,
    mean = if (nrow(S) > 0) inside / nrow(S) else NA_real_, sd = stats::sd(whole),
    cv = if (isTRUE(mean(whole) > 0)) stats::sd(whole) / mean(whole) else NA_real_
  )
}

terzaghi_weights <- function(S) 1 / sin(pmax(S$angle, pi / 12))

line_azimuth <- function(lines) bearings(matrix(lines$to - lines$from, ncol = 2)[1, , drop = FALSE], TRUE)$azimuth

describe_line <- function(line) {
  digits <- min(15, 4 + max(0, ceiling(log10(max(abs(line$from)) / max(abs(line$to - line$from))))))
  paste0("from (", toString(short(line$from, digits)), ") to (", toString(short(line$to, digits)), ")")
}

#' @export
print.summary.scanline <- function(x, ...) {
  warn_of_dots(...)
  unit <- x$line$unit
  if (!is.null(x[["sets"]])) {
    writeLines(paste(counted(nrow(x$line$from), "scanline"), "for", counted(nrow(x$sets), "set")))
    print(x$sets, digits = 4, row.names = FALSE)
    writeLines(c("The azimuth is that of the lines. `corrected` is Terzaghi's frequency.", unit_note(unit)))
    return(invisible(x))
  }
  writeLines(c(
    if (is.matrix(x$line$from)) {
      paste(counted(nrow(x$line$from), "scanline"), "at azimuth", short(line_azimuth(x$line)))
    } else {
      paste("Scanline", describe_line(x$line))
    },
    paste0(
      counted(x$crossings, "crossing"), " on a length of ", in_units(x$length, unit), " in the window; frequency ",
      in_units(x$frequency, unit, -1)
    ),
    if (isTRUE(x[["corrected"]] > 0)) {
      paste("Frequency corrected for the angles (Terzaghi):", in_units(x$corrected, unit, -1))
    },
    if (!is.na(x$mean)) paste("Mean spacing:", in_units(x$mean, unit)),
    if (!is.na(x$cv)) {
      paste("Coefficient of variation:", short(x$cv, 3), "(1 for random, less for even, more for clustered)")
    }
  ))
  invisible(x)
}

#' @export
print.scanline <- function(x, ...) print_table(x, ...)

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
  lines <- scanned_lines(x)
  if (!is.null(lines$set)) {
    titled <- function(S, name) utils::modifyList(chart(S), list(main = name))
    return(new_panels(unname(Map(titled, split(x), levels(lines$set))), "Scanlines by set"))
  }
  positions <- split(x$position, factor(crossing_lines(x), seq_len(nrow(lines$from))))
  single <- length(positions) == 1
  steps <- Map(positions, split(lines$stretches, lines$stretches$line), f = function(at, seen) {
    count <- c(0, seq_along(at), length(at))
    chart_layer("step", c(min(seen$from), at, max(seen$to)), count, "Crossings", chart_colours(1), lwd = 1 + single)
  })
  even <- if (single) {
    passed <- cumsum(c(rbind(0, lines$stretches$to - lines$stretches$from)))
    reference_layer(c(rbind(lines$stretches$from, lines$stretches$to)), nrow(x) * passed / max(passed), "Even spacing")
  }
  main <- if (single) "Scanline" else counted(length(positions), "scanline")
  new_chart(c(list(even), unname(steps)), with_unit("Position along the line", unitname(x)), "Crossings so far", main)
}

# The ends `from` and `to` of the stretches, the line that each is `of`, and a `table` of the lines.
#' @export
map_features.scanline <- function(x) {
  lines <- scanned_lines(x)
  seen <- lines$stretches
  of <- factor(crossing_lines(x), seq_len(nrow(lines$from)))
  table <- data.frame(
    line = seq_len(nlevels(of)), crossings = c(table(of)), length = c(rowsum(seen$to - seen$from, seen$line))
  )
  table$frequency <- table$crossings / table$length
  table$corrected <- c(tapply(terzaghi_weights(x), of, sum, default = 0)) / table$length
  table$set <- lines$set
  list(
    table = table, of = seen$line, from = along_lines(lines, seen$line, seen$from),
    to = along_lines(lines, seen$line, seen$to)
  )
}
