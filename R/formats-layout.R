# Finds how a text is laid out, from its first lines: the separator, the header, and where the data start.

separators <- c(tabs = "\t", semicolons = ";", commas = ",", bars = "|", spaces = " ")

# A list of `sep`, `skip` (the lines above the data) and `titles` (those of them that were ignored).
# A table also has the columns' `names`, `units` and `roles`, the header's `line`, and the next `rows`.
find_layout <- function(text, how) {
  tryCatch(early_layout(text, how), fibrestat_error_input = function(error) late_layout(text, how) %||% stop(error))
}

head_rows <- 200L

# The layout below a long preamble, or NULL.
late_layout <- function(text, how) {
  connection <- rawConnection(utils::head(text, 2^22))
  on.exit(close(connection))
  lines <- readLines(connection, warn = FALSE)
  named <- which(grepl("(x|east|rechts).{1,99}?(y|north|hoch)|wkt|geom", lines, TRUE, TRUE, useBytes = TRUE))
  named <- named[named > (how$skip %||% 0) + head_rows / 2]
  for (line in unique(c(utils::head(named, 5), utils::tail(named, 5)))) {
    layout <- tryCatch(early_layout(text, replace(how, "skip", line - 1)), fibrestat_error_input = function(error) NULL)
    if (!is.null(layout$line)) {
      return(replace(layout, "titles", list(setdiff(seq_len(layout$line - 1), seq_len(how$skip %||% 0)))))
    }
  }
}

early_layout <- function(text, how) {
  heads <- lapply(unname(how$sep %||% separators), text_head, text = text, how = how)
  in_order <- !is.null(how$columns) && is.null(names(how$columns))
  shapes <- if (!any(names(how$columns) %in% c("x", "x0"))) Filter(length, lapply(heads, wkt_layout, how))
  if (length(shapes) > 0) {
    layout <- shapes[[which.max(vapply(shapes, function(layout) length(layout$names), 0))]]
    if (has_roles(layout$roles, "wkt")) {
      return(replace(layout, "roles", list(check_roles(layout$roles, layout$names, layout$skip, how$columns))))
    }
  }
  headers <- if (!in_order && !identical(how$format, "fracpaq")) unlist(lapply(heads, best_header, how$columns), FALSE)
  if (length(headers) > 0) {
    best <- headers[[which.max(vapply(headers, function(header) header$score + header$share, 0))]]
    return(header_layout(best$head, best$row, best$names, how))
  }
  if (length(shapes) == 0 && is.null(how$columns) && any(is_wkt(unlist(lapply(heads, `[[`, "cells"))))) {
    abort("its well-known text is cut at its commas, or lacks its end. Put each LINESTRING (...) in double quotes.")
  }
  numbers <- vapply(heads, function(head) sum(unlist(head$numeric[lengths(head$cells) > 1])), 0)
  widest <- vapply(heads, function(head) max(0, lengths(head$cells)), 0)
  bare_layout(heads[[which.max(if (any(numbers > 0)) numbers else widest)]], how)
}

new_dialect <- function(sep, skip, decimal = NULL, comments = TRUE) {
  list(sep = sep, skip = skip %||% 0, decimal = decimal %||% "", comments = comments)
}

# The `lines` and `cells` of the first rows, and which cells are `numeric`.
text_head <- function(sep, text, how) {
  head <- core(rs_table_head(text, new_dialect(sep, how$skip), head_rows, new_job("Reading")))
  head$numeric <- lapply(head$cells, function(cells) !is.na(rs_parse_numbers(cells, "")))
  c(head, sep = sep)
}

# The layout of a table whose first row with well-known text is whole by this separator; NULL if there is none.
wkt_layout <- function(head, how) {
  cells <- unlist(head$cells)
  found <- which(is_wkt(cells, "LINESTRING|CURVE|CIRCULARSTRING|GEOMETRYCOLLECTION|POINT|POLYGON|CURVEPOLYGON|SURFACE"))
  found <- found[grepl("([)]|EMPTY)$", cells[found], ignore.case = TRUE) | nchar(cells[found]) == 200][1]
  if (is.na(found)) {
    return(NULL)
  }
  widths <- lengths(head$cells)
  row <- rep(seq_along(widths), widths)[found]
  # Rows with a damaged geometry, or with none, may come first.
  at <- found - sum(widths[seq_len(row - 1)])
  above <- Filter(function(k) widths[k] >= widths[row], seq_len(row - 1))
  texts <- vapply(head$cells[above], `[`, "", at)
  is_shape <- grepl("[(]\\s*-?\\d", texts)
  is_name <- !is_shape & !is_blank_cell(texts) & !startsWith(texts, "#")
  is_plain_name <- grepl("wkt|geom", texts, ignore.case = TRUE) & !is_shape
  header <- max(0, above[if (any(is_plain_name)) is_plain_name else is_name])
  names <- if (header > 0) header_names(head, header) else paste0("V", seq_len(max(widths)))
  if (!is.null(how$columns) && is.null(names(how$columns))) names <- enc2utf8(how$columns)
  first <- if (header > 0) header + 1 else min(above[is_shape], row)
  list(
    sep = head$sep, skip = head$lines[first] - 1, titles = head$lines[seq_len(max(0, first - 1 - (header > 0)))],
    line = head$lines[header], names = names, units = split_names(names)$unit, rows = head$cells[first:length(widths)],
    roles = column_roles(names, how$columns, wkt_cell(head$cells[[row]], names))
  )
}

# A list of the row that looks most like a header, or an empty list.
best_header <- function(head, columns) {
  wordy <- lengths(head$cells) > 1 & vapply(head$numeric, mean, 0) < 0.5
  best <- list()
  for (row in which(wordy)) {
    if (is.null(columns) && !any(grepl("x|east|rechts|coord", head$cells[[row]], ignore.case = TRUE))) next
    header <- rate_header(head, row, columns)
    if (header$score > max(0, best$score)) best <- header
    if (header$score == 6) break
  }
  if (length(best) > 0) list(best)
}

# A header scores 4 for numbers below its coordinates, and 2 for having every role that it needs.
rate_header <- function(head, row, columns) {
  names <- header_names(head, row)
  roles <- column_roles(names, columns)
  complete <- is_complete(roles, columns)
  last <- row + if (complete) more_header(head$cells[-seq_len(row)], roles, NA)$rows else 0
  filled <- function(cells) length(cells) > 0 && !(complete && all(cells[coordinate_columns(roles)] %in% ""))
  below <- utils::head(which(seq_along(head$cells) > last & vapply(head$cells, filled, NA)), 3)
  found <- unlist(lapply(head$numeric[below], function(numeric) numeric[coordinate_columns(roles)] %in% TRUE))
  share <- if (length(below) == 0) 1 else sum(found) / max(1, length(found))
  plausible <- complete || (has_roles(roles, "x", "y") && all(lengths(head$cells[below]) <= length(names)))
  list(head = head, row = row, names = names, share = share, score = plausible * (4 * (share > 0) + 2 * complete))
}

header_names <- function(head, row) {
  names <- head$cells[[row]]
  marked <- grepl("^(#|%|//)", names[1]) && !(names[1] == "#" && head$sep != " ")
  if (marked) names[1] <- sub("^(#+|%|//)\\s*", "", names[1])
  below <- lengths(head$cells)[-seq_len(row)]
  if (head$sep == " ") {
    names <- names[nzchar(names)]
    # "X [mm]" and "Fibre ID" are each one name.
    joins <- grepl("^[[(]", names)
    if (isTRUE(sum(!joins) > below[1])) joins <- joins | grepl("^(id|no[.]?)$", names, ignore.case = TRUE)
    names <- vapply(split(names, cumsum(!joins)), paste, "", collapse = " ", USE.NAMES = FALSE)
  }
  # write.table() gives its row names no heading.
  numbered <- head$sep != "," && length(below) > 0 && all(below == length(names) + 1) &&
    identical(vapply(head$cells[-seq_len(row)], `[`, "", 1), as.character(seq_along(below)))
  if (numbered && length(id_candidates(split_names(names)$key)) > 0) names <- c("", names)
  if (row > 1 && anyDuplicated(names[nzchar(names)])) {
    # Merged cells above, such as "Start" over x and y, tell equal names apart.
    groups <- head$cells[[row - 1]][seq_along(names)]
    filled <- !is.na(groups) & nzchar(groups)
    repeated <- names %in% names[duplicated(names)]
    names[repeated] <- trimws(paste(c("", groups[filled])[cumsum(filled) + 1], names))[repeated]
  }
  if (row > 1 && !all(nzchar(names)) && length(head$cells[[row - 1]]) > 1 && !any(head$numeric[[row - 1]])) {
    # A cell that is merged downwards has its text in the row above.
    above <- head$cells[[row - 1]][seq_along(names)]
    names <- ifelse(nzchar(names) | is.na(above), names, above)
  }
  names
}

# How many of the `rows` below a header belong to it, and the `units` with those that they state. Such a row has no
# number, and words or units where the coordinates are.
more_header <- function(rows, roles, units) {
  count <- 0
  for (cells in utils::head(rows, 5)) {
    at <- cells[coordinate_columns(roles)]
    wordy <- grepl("[[:alpha:]]|^-$|^[[(].*[])]$", at) & !grepl("^(na|n/a|null|none|#.*)$", at, ignore.case = TRUE)
    blank <- all(at %in% c("", NA)) && any(grepl("^[[(][^][]*[])]$", cells))
    if (!all(is.na(rs_parse_numbers(cells, ""))) || any(grepl("^[-+]?\\d", at)) || !(all(wordy) || blank)) break
    cells <- cells[seq_along(units)]
    stated <- ifelse(is.na(known_unit(cells)), split_names(paste(cells))$unit, known_unit(cells))
    units <- ifelse(is.na(stated), units, stated)
    count <- count + 1
  }
  list(rows = count, units = units)
}

header_layout <- function(head, row, names, how) {
  line <- head$lines[row]
  roles <- column_roles(names, how$columns)
  traces <- if (is.null(how$columns)) headed_traces(head, row, names)
  if (!is.null(traces)) {
    return(c(traces, list(sep = head$sep, skip = line, titles = head$lines[seq_len(row - 1)])))
  }
  roles <- check_roles(roles, names, line, how$columns)
  more <- more_header(head$cells[-seq_len(row)], roles, split_names(names)$unit)
  units <- more$units
  last <- row + more$rows
  # A name in quotes may span lines.
  breaks <- sum(nchar(gsub("[^\n]", "", head$cells[[last]])))
  list(
    sep = head$sep, skip = head$lines[last] + breaks, titles = head$lines[seq_len(row - 1)], line = line, names = names,
    units = units, roles = roles, rows = head$cells[-seq_len(last)], last_line = if (last > row) head$lines[last]
  )
}

# The layout of a text without a header that is understood.
bare_layout <- function(head, how) {
  if (length(head$cells) == 0) abort("it holds no data", if (!is.null(how$skip)) " below the lines of `skip`", ".")
  widths <- lengths(head$cells)
  is_data <- widths > 1 & vapply(head$numeric, function(numeric) mean(numeric) >= 0.5, NA)
  if (!is.null(how$columns)) is_data <- is_data | vapply(head$numeric, sum, 0) >= 2
  is_data <- is_data & !startsWith(vapply(head$cells, `[`, "", 1), "#")
  first <- which(is_data)[1]
  if (is.na(first)) {
    row <- which.max(widths)
    if (!is.null(how$sep) || !is.null(how$columns)) {
      check_roles(column_roles(head$cells[[row]], how$columns), head$cells[[row]], head$lines[row], how$columns)
    }
    abort(
      "at line ", head$lines[1], " and below, expected rows of numbers but found none, and it is in no other format ",
      "of ?read_fibres. If it is a table, give its separator as `sep`",
      if (length(widths) == head_rows) ", or the number of lines above its header as `skip`", "."
    )
  }
  layout <- list(sep = head$sep, skip = head$lines[first] - 1, titles = head$lines[seq_len(first - 1)])
  if (identical(how$format, "fracpaq")) {
    return(c(layout, stated_traces(head$cells[is_data], how$columns)))
  }
  above <- if (first > 1) header_names(head, first - 1)
  is_header <- length(above) == widths[first] && (is.null(how$columns) || !is.null(names(how$columns)))
  if (is_header && (!is.null(how$columns) || length(unique(widths[is_data])) == 1 || max(widths) <= length(above))) {
    return(header_layout(head, first - 1, above, how))
  }
  if (is.null(how$columns)) {
    return(c(layout, bare_traces(head$cells[is_data], head$lines[first], how)))
  }
  names <- if (is.null(names(how$columns))) enc2utf8(how$columns) else paste0("V", seq_len(max(widths[is_data])))
  roles <- check_roles(column_roles(names, how$columns), names, head$lines[first], how$columns)
  c(layout, list(names = names, units = split_names(names)$unit, roles = roles, rows = head$cells[is_data]))
}
