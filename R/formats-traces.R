# Text with a curve on each line: x1 y1 x2 y2 ..., as FracPaQ writes it, or the same in 3D or after an id.
# Its layout has the `dimension`, and says whether the lines are `labelled`.

trace_contents <- function(text, layout, how) {
  dialect <- new_dialect(layout$sep, layout$skip, how$decimal)
  traces <- core(rs_read_traces(text, dialect, layout$dimension == 3, layout$labelled, new_job("Reading")))
  report_lines(traces$report, length(traces$sizes), how)
  labels <- if (layout$labelled) as_numbers(traces$labels) %||% traces$labels
  unique <- layout$labelled && !anyNA(labels) && !anyDuplicated(labels)
  list(
    geometry = new_geometry(traces$vertices, traces$sizes), id = if (unique) labels else seq_along(traces$sizes),
    marks = if (layout$labelled && !unique) data.frame(label = labels), decimal = traces$report$decimal,
    unit = if (is.null(how$unit)) common_unit(layout$units)
  )
}

describe_traces <- function(layout) {
  if (layout$dimension == 2 && !layout$labelled) {
    return("a trace on each line (FracPaQ)")
  }
  paste0(
    "a curve on each line, as ", if (layout$labelled) "id ",
    if (layout$dimension == 3) "x y z x y z" else "x y x y", " .."
  )
}

# The argument that chooses a reading.
trace_arguments <- function(dimension, labelled) {
  paste0("`format = \"fracpaq\", columns = ", deparse1(c(if (labelled) "id", vertex_roles[seq_len(dimension)])), "`")
}

# The rows without the cells that pad them.
trace_rows <- function(rows) {
  rows <- lapply(
    rows, function(cells) cells[seq_len(max(0, grep("^(nan|na|#?n/a|null|-|)$", cells, TRUE, invert = TRUE)))]
  )
  # Only the start of a very long line has been read.
  if (all(lengths(rows) > 2000)) rows else rows[lengths(rows) <= 2000]
}

# The four readings of some rows, with the `share` of the rows that each fits and its mean `step` between vertices.
trace_readings <- function(rows) {
  readings <- data.frame(dimension = c(2, 3, 2, 3), labelled = c(FALSE, FALSE, TRUE, TRUE))
  numbers <- lapply(rows, rs_parse_numbers, "")
  first <- vapply(numbers, `[`, 0, 1)
  may_lead <- c(mean(is.na(first)) <= 0.5, all(is.na(first) | first == round(first)))
  for (k in 1:4) {
    dimension <- readings$dimension[k]
    values <- if (readings$labelled[k]) lapply(numbers, `[`, -1) else numbers
    fits <- lengths(values) %% dimension == 0 | lengths(rows) > 2000
    readings$share[k] <- mean(fits) * may_lead[1 + readings$labelled[k]]
    steps <- unlist(lapply(values[fits], diff, lag = dimension))
    readings$step[k] <- mean(abs(c(0, steps)), na.rm = TRUE)
  }
  readings
}

# The reading that the caller's `columns` give; otherwise FracPaQ's own, unless another fits far more of the rows.
stated_traces <- function(rows, columns) {
  if (is.null(columns)) {
    readings <- trace_readings(trace_rows(rows))
    return(as.list(readings[which.max(readings$share + c(0.25, 0, 0, 0)), 1:2]))
  }
  axes <- setdiff(columns, "id")
  if (!is.null(names(columns)) || !paste(columns, collapse = "") %in% c("xy", "xyz", "idxy", "idxyz")) {
    abort(
      'for a curve on each line, `columns` must be c("x", "y") or c("x", "y", "z"), with perhaps "id" first.'
    )
  }
  list(dimension = length(axes), labelled = "id" %in% columns)
}

# Rows of bare numbers are curves if their lengths differ, or if four of them cannot be id, x, y, z.
bare_traces <- function(rows, line, how) {
  rows <- trace_rows(rows)
  widths <- lengths(rows)
  readings <- trace_readings(rows)
  best <- readings[readings$share > 0.5 & readings$share >= max(readings$share) - 0.02, ]
  fitting <- widths[(widths - best$labelled[1]) %% best$dimension[1] == 0]
  varied <- nrow(best) > 0 && (length(unique(fitting)) > 1 || all(widths > 2000))
  if (is.null(how$format) && varied) {
    return(smoothest_reading(best))
  }
  width <- which.max(tabulate(widths))
  readings <- bare_readings(do.call(rbind, rows[widths == width]))
  id_last <- length(readings) > 0 && grepl("\"id\")", readings[[1]]$arguments, fixed = TRUE)
  if (is.null(how$format) && width == 4 && !id_last && !look_like_ids(vapply(rows, `[`, "", 1))) {
    return(list(dimension = 2, labelled = FALSE))
  }
  abort("it has no header, so the ", width, " columns from line ", line, " on are ambiguous. ", bare_advice(readings))
}

look_like_ids <- function(cells) {
  all(grepl("^\\d+([.,]0*)?(e[+]\\d+)?$", sub("[.]\\d+e", "e", cells))) &&
    length(cells) > 1 && mean(cells %in% cells[duplicated(cells)]) > 0.9
}

# Of readings that all fit, a wrong one mixes up the axes and so takes far longer steps.
smoothest_reading <- function(readings) {
  steps <- sort(readings$step)
  clear <- nrow(readings) == 1 || isTRUE(steps[1] < 0.5 * steps[2])
  chosen <- if (clear) which.min(readings$step) else 1
  if (!clear) {
    warn(
      "The lines were read as ", describe_traces(readings[1, ]), ", but their numbers also fit ",
      trace_arguments(readings$dimension[2], readings$labelled[2]), "."
    )
  }
  as.list(readings[chosen, 1:2])
}

# The layout below a header that names only the first vertices of each line, or NULL.
headed_traces <- function(head, row, names) {
  rows <- trace_rows(head$cells[-seq_len(row)])
  dots <- grep("^([.]{2,}|\u2026)$", names)[1]
  named <- seq_len(if (is.na(dots)) length(names) else dots - 1)
  axes <- coordinate_keys(split_names(names[named])$key)$axis
  layout <- list(
    dimension = 2 + "z" %in% axes, labelled = is.na(axes[1]), units = split_names(names)$unit[which(!is.na(axes))]
  )
  axes <- axes[seq_along(axes) > layout$labelled]
  repeated <- length(axes) > 0 &&
    identical(axes, rep(vertex_roles[seq_len(layout$dimension)], length(axes) %/% layout$dimension))
  # Decimal commas also make a row longer than its header.
  longer <- mean(lengths(rows) > length(names)) > 0.2 &&
    (head$sep != "," || any(grepl(".", unlist(rows), fixed = TRUE)))
  fits <- mean((lengths(rows) - layout$labelled) %% layout$dimension == 0) > 0.9
  if (isTRUE(repeated && fits && (!is.na(dots) || (longer && length(axes) > layout$dimension)))) layout
}
