# Data frames and matrices, to fibres and back.

# What recognise_table() makes of a data frame. `chosen` is the caller's `columns`.
frame_contents <- function(x, chosen) {
  columns <- as.list(x)
  if (!is.null(chosen) && is.null(names(chosen))) {
    if (length(chosen) != length(columns)) {
      abort("`columns` has ", counted(length(chosen), "name"), " for ", counted(length(columns), "column"), ".")
    }
    names(columns) <- chosen
  }
  names <- names(columns) <- unname_row_numbers(as.character(names(columns)))
  is_text <- vapply(columns, function(values) is.character(values) || is.factor(values), NA)
  first <- rep("", length(columns))
  first[is_text] <- vapply(columns[is_text], function(values) {
    filled <- utils::head(as.character(values[!is_blank_cell(values)]), 20)
    c(filled[is_wkt(filled)], filled, "")[1]
  }, "")
  roles <- column_roles(replace(names, duplicated(names), ""), chosen, wkt_cell(first, names))
  roles <- check_roles(roles, names, NULL, chosen)
  header <- frame_header(columns, roles)
  place <- function(rows) first_few(rows + header$rows, "row")
  mendable <- setdiff(seq_along(columns), coordinate_columns(roles))
  header$columns[mendable] <- mend_failed_cells(header$columns[mendable], place)
  contents <- recognise_table(list(
    columns = header$columns, roles = roles, given = names(chosen),
    units = header$units, place = place, in_memory = TRUE
  ))
  unit <- common_unit(header$units[coordinate_columns(roles)], in_memory = TRUE)
  plain <- if ("x2" %in% tolower(names[roles])) chartr("12", "01", tolower(names)) else tolower(names)
  facts <- c(
    if (header$rows > 0) paste("the header goes on to row", header$rows),
    describe_roles(contents$roles[!names(contents$roles) %in% names(chosen)], names, plain), contents$facts
  )
  if (length(facts) > 0) {
    inform("Taken as a table of ", table_kind(contents$roles), "; ", paste(facts, collapse = "; "), ".")
  }
  contents$unit <- contents$unit %||% unit
  contents
}

# read.csv() calls a first column without a heading X, or X.1 if that is taken.
unname_row_numbers <- function(names) {
  if (isTRUE(names[1] %in% c("X", "X.1")) && "x" %in% split_names(names[-1])$key) names[1] <- ""
  names
}

# The `columns` without the `rows` of a header that read.csv() took for data, and their `units`.
frame_header <- function(columns, roles) {
  header <- list(columns = columns, rows = 0, units = split_names(names(columns))$unit)
  text <- vapply(columns, function(values) is.character(values) || is.factor(values), NA)
  if (length(coordinate_columns(roles)) == 0 || !all(text[coordinate_columns(roles)])) {
    return(header)
  }
  cells <- function(row) replace(character(length(text)), text, vapply(columns[text], function(x) paste(x[row]), ""))
  header[c("rows", "units")] <- more_header(lapply(seq_len(min(6, length(columns[[1]]))), cells), roles, header$units)
  if (header$rows > 0) {
    header$columns <- lapply(columns, subset_marks, -seq_len(header$rows))
    header$columns[text] <- lapply(header$columns[text], function(values) as_numbers(values) %||% values)
  }
  header
}

# Columns as a matrix of numbers, which may be missing.
numeric_columns <- function(columns) {
  for (k in seq_along(columns)) {
    values <- columns[[k]]
    if (!is.numeric(values) && !all(is.na(values))) {
      bad <- which(is.na(suppressWarnings(as.numeric(as.character(values)))))
      abort(
        "Column `", names(columns)[k], "` of `x` is not numeric",
        if (length(bad) > 0) paste0(": see ", first_few(bad, "row")),
        ". Convert it with as.numeric(), minding any decimal commas."
      )
    }
  }
  do.call(cbind, lapply(columns, as.double))
}

table_coordinates <- function(columns) {
  coordinates <- numeric_columns(columns)
  if (!is.finite(sum(coordinates))) {
    bad <- which(!is.finite(rowSums(coordinates)))
    abort("`x` has missing or infinite coordinates in ", first_few(bad, "row"), ". Correct or remove them.")
  }
  coordinates
}

# One row for each fibre, from columns that have one for each vertex or segment.
fibre_marks <- function(columns, owners, count) {
  if (ncol(columns) == 0) {
    return(NULL)
  }
  marks <- subset_marks(columns, match(seq_len(count), owners))
  varies <- !mapply(function(all, first) identical(all, subset_marks(first, owners)), columns, marks)
  for (k in which(varies & vapply(columns, is.numeric, NA))) {
    means <- rowsum(unclass(columns[[k]]) + 0, owners) / tabulate(owners, count)
    marks[[k]] <- if (is.matrix(marks[[k]])) `rownames<-`(means, NULL) else as.vector(means)
  }
  if (any(varies)) {
    inform(
      "The values of ", first_few(names(columns)[varies], "column"), " vary along a fibre. ",
      "The marks hold each fibre's mean, or its first value where they are not numbers."
    )
  }
  marks
}

#' @rdname as_fibres
#' @export
as_fibres.matrix <- function(x, window = NULL, oriented = FALSE, ..., columns = NULL) {
  if (ncol(x) <= 3 && is.null(columns)) {
    roles <- guess_roles(as.character(colnames(x)))
    ordered <- has_roles(roles, "x", "y") && any(order_tiers(split_names(colnames(x))$key) <= 3, na.rm = TRUE)
    if (!has_roles(roles, "id") && !ordered) {
      named <- has_roles(roles, vertex_roles[seq_len(ncol(x))])
      return(as_fibres(list(if (named) x[, roles[order(names(roles))], drop = FALSE] else x), window, oriented))
    }
    if (!has_roles(roles, "id")) columns <- c(id = NA)
  }
  as_fibres(as.data.frame(x), window, oriented, columns = columns)
}

#' @rdname as_fibres
#' @export
as_fibres.data.frame <- function(x, window = NULL, oriented = FALSE, ..., columns = NULL) {
  one_warning({
    table <- frame_contents(x, if (!is.null(columns)) check_columns(columns))
    build_fibres(table$geometry, table$id, table$marks, window, oriented, table$unit, table$crs)
  })
}
