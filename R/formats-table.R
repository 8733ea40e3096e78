# Tables and lists of traces in text.

# `text` is as from file_text(). Its bytes are let go once they are parsed, which leaves room for the fibres.
text_contents <- function(text, how) {
  layout <- find_layout(text$bytes, how)
  body <- if (!is.null(layout$roles)) table_body(text$bytes, layout, how)
  contents <- if (is.null(body)) trace_contents(text$bytes, layout, how)
  text$bytes <- NULL
  contents <- contents %||% table_contents(body, layout, how)
  if (is.null(contents$stored) || length(layout$titles) > 0) inform(describe_guesses(layout, contents, text, how))
  contents
}

describe_guesses <- function(layout, contents, text, how) {
  kind <- if (is.null(layout$roles)) describe_traces(layout) else paste("a table of", table_kind(contents$roles))
  facts <- c(
    text$note,
    if (is.null(how$sep)) paste("separated by", names(separators)[separators == layout$sep]),
    if (is.null(how$decimal) && contents$decimal == ",") "decimal commas",
    if (length(layout$titles) > 0) paste("skipped", first_few(layout$titles, "line"), "above the data"),
    if (!is.null(layout$last_line)) paste("the header goes on to line", layout$last_line),
    describe_roles(contents$roles, layout$names), contents$facts,
    if (!is.null(contents$unit)) paste("lengths in", contents$unit[length(contents$unit)])
  )
  paste0("Read as ", paste(c(kind, facts), collapse = "; "), ".")
}

# Stops at damaged `lines`, or warns of them. `sound` is the number of other lines, of which a fibre `needs` some.
report_damage <- function(lines, cause, sound, how, needs = 1) {
  listed <- first_few(lines, "line")
  if (sound < needs || (!how$skip_damaged && sound < length(lines) / 2)) {
    abort(cause, " Correct ", listed, ": ", if (sound == 0) "no line" else "hardly any line", " can be read as it is.")
  }
  if (!how$skip_damaged) abort(cause, " Correct ", listed, ", or give `skip_damaged = TRUE` to do without.")
  warn("Skipped the damaged ", listed, ": ", cause)
}

report_lines <- function(report, sound, how, needs = 1) {
  if (length(report$damaged) > 0) report_damage(report$damaged, report$cause, sound, how, needs)
  if (length(report$comments) > 0) inform("Skipped the comment at ", first_few(report$comments, "line"), ".")
  if (length(report$summaries) > 0) {
    warn("Skipped ", first_few(report$summaries, "line"), " as a total or other summary.")
  }
  if (length(report$short) > 0) {
    warn("There are fewer fields than columns at ", first_few(report$short, "line"), ". Is the file cut short?")
  }
}

table_contents <- function(body, layout, how) {
  roles <- layout$roles
  stored <- if (!is.na(body$own)) parse_description(join_pieces(body$columns[[body$own]]))
  columns <- body$columns[setdiff(seq_along(body$columns), body$own)]
  names(columns) <- layout$names[setdiff(seq_along(body$columns), body$own)]
  if (!is.na(body$own)) roles <- roles - (roles > body$own)
  lines <- body$lines
  place <- function(rows) first_few(lines[rows], "line")
  wkt <- with_role(roles, "wkt")
  columns[wkt] <- lapply(columns[wkt], map_column, identity)
  others <- setdiff(seq_along(columns), c(coordinate_columns(roles), wkt))
  columns[others] <- if (is.null(stored)) {
    mend_failed_cells(lapply(columns[others], plain_column), place, body$report$decimal)
  } else {
    restore_columns(columns[others], stored)
  }
  unlabelled <- rows_without_id(columns, roles, lines, how)
  if (length(unlabelled) > 0) {
    columns <- lapply(columns, `[`, -unlabelled)
    lines <- lines[-unlabelled]
  }
  own <- is_own_header(layout$names)
  contents <- recognise_table(list(
    columns = columns, roles = roles, given = c(names(how$columns), if (own) "id"), units = layout$units, place = place,
    exact = !is.null(stored), line = layout$line %||% layout$skip,
    damage = function(rows, cause, sound) report_damage(lines[rows], cause, sound, how)
  ))
  if (is.null(how$unit)) contents$unit <- contents$unit %||% common_unit(layout$units[coordinate_columns(layout$roles)])
  contents$crs <- contents$crs %||% stored$crs
  c(contents, list(stored = stored, decimal = body$report$decimal))
}

# Vertices that belong to no fibre, such as the spots that a tracking program could not link, count as damaged.
rows_without_id <- function(columns, roles, lines, how) {
  if (table_kind(roles) != "vertices" || !has_roles(roles, "id") || !anyNA(columns[[roles[["id"]]]])) {
    return(NULL)
  }
  rows <- which(is.na(columns[[roles[["id"]]]]))
  if (length(rows) == length(lines) && !"id" %in% names(how$columns)) {
    return(NULL)
  }
  # An id that stands only on the first row of each fibre must be filled in.
  if (!anyDuplicated(columns[[roles[["id"]]]][-rows]) && length(rows) >= length(lines) / 2) {
    abort("there is no id at ", first_few(lines[rows], "line"), ". Fill it in on every row.")
  }
  report_damage(lines[rows], paste0("there is no id at line ", lines[rows[1]], "."), Inf, how)
  rows
}

# The core's `columns`, `lines` and `report`, and the column of this package's `own` description or NA.
table_body <- function(text, layout, how) {
  own <- match("fibrestat", layout$names)
  id <- with_role(layout$roles, "id")
  kinds <- replace(rep("any", length(layout$names)), coordinate_columns(layout$roles), "coordinate")
  kinds[with_role(layout$roles, curve_roles)] <- "optional"
  kinds[c(with_role(layout$roles, "wkt"), layout$text_columns)] <- "text"
  full <- Filter(function(cells) length(cells) >= length(kinds), layout$rows)
  comments <- length(full) == 0 || !all(startsWith(vapply(full, `[`, "", 1), "#"))
  dialect <- new_dialect(layout$sep, layout$skip, how$decimal, comments)
  read <- function(kinds) core(rs_read_table(text, dialect, layout$names, kinds, is.na(own), new_job("Reading")))
  # An empty pattern is written as one row that holds nothing but the description.
  empty <- !is.na(own) && length(layout$rows) == 1 && !any(nzchar(layout$rows[[1]][-own]))
  body <- read(if (empty) rep("any", length(kinds)) else kinds)
  if (is.list(body$lines)) body$lines <- body$lines[[1]]:body$lines[[2]]
  if (empty) {
    body$columns[-own] <- list(numeric())
    body$lines <- integer()
  }
  if (is.na(own) && length(id) == 1 && is.double(body$columns[[id]])) {
    # As numbers, the ids 1.1 and 1.10 would be one.
    labels <- read(replace(kinds, id, "text"))$columns[[id]]
    whole <- all(grepl("^-?\\d{1,9}([.,]0)?$", labels$levels))
    body$columns[[id]] <- if (whole) as.integer(body$columns[[id]]) else labels
  }
  report_lines(body$report, length(body$lines), how, needs = 1 + table_kind(layout$roles) %in% c("vertices", "nodes"))
  names(body$columns) <- layout$names
  c(body, own = own)
}

# An environment with the `bytes` of a text as UTF-8, and a `note` if they were in something else.
file_text <- function(bytes, encoding = NULL) {
  if (!is.null(encoding)) {
    converted <- tryCatch(iconv(list(bytes), encoding, "UTF-8", sub = "?", toRaw = TRUE)[[1]], error = function(e) NULL)
    if (is.null(converted)) abort("`encoding` is ", describe(encoding), ", which is not in iconvlist().")
    if (sum(converted == 0x3f) > sum(bytes == 0x3f)) {
      warn("Bytes that are not ", encoding, " became \"?\". Check `encoding`.")
    }
    bytes <- converted
  }
  decoded <- core(rs_decode(bytes, new_job("Decoding")))
  if (length(decoded$doubtful_line) > 0) {
    warn(
      "The text at line ", decoded$doubtful_line, " is not UTF-8, and may be garbled as Windows-1252. ",
      "Give its `encoding`, such as \"CP1251\", \"GBK\" or \"CP932\"."
    )
  }
  note <- if (decoded$encoding != "UTF-8") paste("encoding", decoded$encoding)
  list2env(list(bytes = decoded$text, note = note), parent = emptyenv())
}
