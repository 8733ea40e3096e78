# Workbooks: the sheet that holds a table of fibres, or the sheets of a spatial graph from Amira or Avizo.

workbook_contents <- function(file, bytes, how) {
  scratch <- scratch_folder()
  book <- if (is_xml(bytes)) xml_workbook(bytes) else excel_workbook(file, bytes, scratch)
  listed <- first_few(paste0("\"", book$names, "\""), "sheet", 12)
  sheets <- seq_along(book$names)
  if (!is.null(how$sheet)) sheets <- if (is.numeric(how$sheet)) sheets[how$sheet] else match(how$sheet, book$names)
  if (anyNA(sheets)) abort("`sheet` is ", describe(how$sheet), ", but the workbook has ", listed, ".")
  how$sep <- "\t"
  texts <- lapply(sheets, book$text)
  segments <- find_sheet(texts, "pointids", how)
  if (!is.null(segments)) {
    if (!is.null(how$sheet)) texts <- lapply(seq_along(book$names), book$text)
    return(graph_contents(find_sheet(texts, "pointid", how), segments, how))
  }
  fits <- which(vapply(texts, function(text) !inherits(try(find_layout(text, how), silent = TRUE), "try-error"), NA))
  if (length(fits) > 1) abort("several sheets hold fibres. Choose with `sheet`: the workbook has ", listed, ".")
  chosen <- c(fits, which.max(lengths(texts)))[1]
  text_contents(list(bytes = texts[[chosen]], note = paste0("sheet \"", book$names[sheets[chosen]], "\"")), how)
}

# The `names` of the sheets, and a function that gives one of them as `text` with tabs, in which a line is a row.
xml_workbook <- function(bytes) {
  sheets <- core(rs_read_spreadsheet(file_text(bytes)$bytes, file_limit(), new_job("Reading")))
  list(names = vapply(sheets, `[[`, "", "name"), text = function(k) sheets[[k]]$text)
}

excel_workbook <- function(file, bytes, scratch) {
  need_package("readxl", "to read workbooks")
  if (starts_with_bytes(first_bytes(file, 2), 0x1f, 0x8b)) abort("it is a gzipped workbook. Unpack it first.")
  file <- portable_path(file, scratch)
  kind <- readxl::format_from_signature(file)
  if (is.na(kind)) {
    abort("at byte offset 0, expected a workbook but found something else. For text give `format = \"table\"`.")
  }
  # readxl has no bounds of its own, fails on a chart, and does not tell a failed formula from an empty cell.
  surveys <- if (kind == "xlsx") {
    withCallingHandlers(
      core(rs_survey_workbook(bytes, file_limit(), new_job("Unpacking"))),
      fibrestat_error_file = function(error) abort("expected a sound workbook, but ", conditionMessage(error))
    )
  }
  names <- foreign_call(readxl::excel_sheets(file), "a sound workbook")
  if (length(names) == 0 || (kind == "xlsx" && length(surveys) != length(names))) {
    abort("expected a sound workbook, but its list of sheets is damaged.")
  }
  reader <- if (kind == "xlsx") readxl::read_xlsx else readxl::read_xls
  list(names = names, text = function(k) sheet_text(k, file, reader, surveys[[k]]))
}

sheet_text <- function(sheet, file, reader, survey) {
  if (isTRUE(survey$cells == 0)) {
    return(raw())
  }
  if (!is.null(survey) && survey$extent$rows * survey$extent$columns > 1e7 + 100 * survey$cells) {
    abort(
      "the sheet \"", survey$name, "\" has ", counted(survey$cells, "cell"), " scattered over ",
      counted(survey$extent$rows, "row"), " and ", counted(survey$extent$columns, "column"),
      ". Delete the stray ones, or choose another `sheet`.",
      kind = "limit"
    )
  }
  from_a1 <- readxl::cell_limits(c(1, 1), c(survey$extent$rows %||% NA, survey$extent$columns %||% NA))
  cells <- foreign_call(
    reader(file, sheet, from_a1, col_names = FALSE, col_types = "list", .name_repair = "minimal"),
    "a sound workbook"
  )
  columns <- lapply(seq_along(cells), function(k) {
    column <- cells[[k]]
    failed <- which(survey$places$column == k & survey$places$row %in% seq_along(column))
    column[survey$places$row[failed]] <- as.list(survey$errors[failed])
    number <- vapply(column, is.numeric, NA)
    text <- character(length(column))
    text[number] <- rs_format_numbers(as.double(unlist(column[number])))
    other <- !number & !is.na(column)
    text[other] <- paste0("\"", gsub("\"", "\"\"", gsub("[\r\n]+", " ", vapply(column[other], as.character, ""))), "\"")
    text
  })
  charToRaw(enc2utf8(paste(do.call(paste, c(columns, sep = "\t")), collapse = "\n")))
}

# The `text` and the `layout` of the first sheet with a column of this key, or NULL.
find_sheet <- function(texts, key, how) {
  for (text in texts) {
    head <- text_head("\t", text, how)
    row <- Position(function(cells) key %in% split_names(cells)$key, utils::head(head$cells, 10))
    if (!is.na(row)) {
      names <- head$cells[[row]]
      layout <- list(sep = "\t", skip = head$lines[row], names = names, rows = head$cells[-seq_len(row)])
      return(list(text = text, layout = layout, at = match(key, split_names(names)$key)))
    }
  }
}

# Each segment lists the ids of its points. Its other columns are marks, and so are the means of the points'.
graph_contents <- function(points, segments, how) {
  if (is.null(points)) abort("its segments list \"Point IDs\", but no sheet has a \"Point ID\". Export the points too.")
  names <- points$layout$names
  roles <- column_roles(names, c(how$columns[names(how$columns) != "id"], id = points$at))
  points$layout$roles <- roles <- check_roles(roles, names, points$layout$skip, NULL)
  segments$layout[c("roles", "text_columns")] <- list(integer(), segments$at)
  places <- graph_columns(points, how)
  columns <- graph_columns(segments, how)
  lists <- as.character(columns[[segments$at]])
  if (any(nchar(lists) >= 32767, na.rm = TRUE)) {
    warn("A list of \"Point IDs\" fills its cell, so Excel may have cut it short. Read Amira's own .xml or .am file.")
  }
  listed <- strsplit(replace(lists, is.na(lists), ""), "[,; ]+", perl = TRUE)
  rows <- match(rs_parse_numbers(as.character(unlist(listed)), "."), places[[points$at]], incomparables = NA)
  owners <- rep(seq_along(listed), lengths(listed))
  if (anyNA(rows)) {
    abort(
      "the segment at line ", attr(columns, "lines")[owners[is.na(rows)][1]], " lists the point \"",
      unlist(listed)[is.na(rows)][1], "\", which is not among the points. If Excel took the list for a number, ",
      "read Amira's own .xml or .am file."
    )
  }
  means <- lapply(Filter(is.numeric, places[-roles]), function(values) {
    as.vector(tapply(values[rows], factor(owners, seq_along(listed)), mean))
  })
  id <- intersect(which(split_names(names(columns))$key == "segmentid"), which(!vapply(columns, anyDuplicated, 0)))
  inform("Read as a spatial graph: a fibre for each segment, through its \"Point IDs\".")
  list(
    geometry = new_geometry(
      table_coordinates(places[coordinate_columns(roles)])[rows, , drop = FALSE], lengths(listed)
    ),
    id = if (length(id) > 0) columns[[id[1]]] else seq_along(listed),
    marks = column_frame(c(columns[-c(id, segments$at)], means)),
    unit = if (is.null(how$unit)) common_unit(split_names(names)$unit[coordinate_columns(roles)])
  )
}

graph_columns <- function(sheet, how) {
  body <- table_body(sheet$text, sheet$layout, how)
  place <- function(rows) first_few(body$lines[rows], "line")
  structure(mend_failed_cells(lapply(body$columns, plain_column), place, body$report$decimal), lines = body$lines)
}
