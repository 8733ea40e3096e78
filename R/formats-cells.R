# What the cells of a table hold besides plain numbers: well-known text, failed formulae, and stated lengths.

is_wkt <- function(cells, kinds = "LINESTRING|CURVE|CIRCULARSTRING|GEOMETRYCOLLECTION") {
  pattern <- paste0("^\\s*(SRID=\\d+;)?(MULTI|COMPOUND)?(", kinds, ")[\\s\\hZM]*([(]|EMPTY)")
  grepl(pattern, cells, ignore.case = TRUE, perl = TRUE)
}

is_blank_cell <- function(cells) cells %in% c(NA, "", "NA", "NULL", "null", "None", "n/a")

# Which of a row's cells is a geometry. Points and polygons count only so that they are refused by name.
wkt_cell <- function(cells, names) {
  others <- is.na(table_kind(guess_roles(names))) & is_wkt(cells, "POINT|POLYGON|CURVEPOLYGON|SURFACE")
  utils::head(c(which(is_wkt(cells)), which(others)), 1)
}

# The `geometry` of a column of well-known text, and the `crs` that its SRID names.
wkt_geometry <- function(table, cells) {
  cells <- enc2utf8(replace(as.character(cells), is_blank_cell(cells), ""))
  shapes <- core(rs_read_wkt(cells, new_job("Reading")))
  if (length(shapes$damaged) > 0) {
    cause <- paste0(table$place(shapes$damaged[1]), ", ", shapes$cause)
    if (is.null(table$damage)) {
      abort("Cannot make fibres from `x`: at ", cause, " Correct ", table$place(shapes$damaged), ".")
    }
    table$damage(shapes$damaged, paste("at", cause), length(unique(shapes$owners)))
  }
  codes <- unique(
    as.numeric(sub("(?s)^\\D*(\\d*).*", "\\1", grep("^\\s*SRID=", cells, TRUE, value = TRUE), perl = TRUE))
  )
  codes <- codes[!codes %in% c(0, NA)]
  if (length(codes) > 1) abort("`x` mixes the coordinate systems ", toString(codes), ". Transform it to one of them.")
  crs <- if (length(codes) == 1) srid_crs(codes)
  list(
    geometry = new_geometry(shapes$vertices, shapes$sizes, shapes$owners), crs = crs$wkt,
    unit = if (!is.null(crs)) crs_unit(crs)
  )
}

# The geometry of a table with a curve on each row, which ends at its last number.
wide_geometry <- function(table) {
  axes <- Filter(length, lapply(curve_roles, with_role, roles = table$roles))
  values <- do.call(cbind, lapply(axes, function(at) c(t(numeric_columns(table$columns[at])))))
  present <- matrix(rowSums(!is.na(values)) > 0, length(axes[[1]]))
  sizes <- colSums(present)
  bad <- which(colSums(present & (row(present) > sizes[col(present)] | !is.finite(rowSums(values)))) > 0)
  if (length(bad) > 0) {
    abort("`x` lacks coordinates within the curve at ", table$place(bad), ". Correct or remove them.")
  }
  new_geometry(values[c(present), , drop = FALSE], sizes)
}

# Makes cells such as #DIV/0! missing, and their columns numeric if all else in them is.
mend_failed_cells <- function(columns, place, decimal = "") {
  failure <- "^(#[^ ]+[!?]|#(N/[ABDV]|NV|I/T)|#{3,}|Err:[0-9]{3})$"
  for (k in which(vapply(columns, function(values) is.character(values) || is.factor(values), NA))) {
    text <- as.character(columns[[k]])
    failed <- which(startsWith(text, "#") | startsWith(text, "Err:"))
    failed <- failed[grepl(failure, text[failed])]
    if (length(failed) > 0) {
      warn(
        "Cells such as ", text[failed[1]], " in \"", names(columns)[k],
        "\" were taken as missing, at ", place(failed), "."
      )
      columns[[k]] <- as_numbers(replace(text, failed, NA), decimal) %||% replace(columns[[k]], failed, NA)
    }
  }
  columns
}

# Text as numbers; NULL unless each is one or is missing. Codes such as 007 are no numbers.
as_numbers <- function(text, decimal = "") {
  text <- trimws(text)
  missing <- is.na(text) | tolower(text) %in% c("", "na", "n/a", "null", "-")
  numbers <- rs_parse_numbers(replace(text, missing, ""), decimal)
  if (all(missing | is.nan(numbers) | !is.na(numbers)) && !any(grepl("^(0\\d+|\\d{16,})$", text))) {
    if (all(missing | grepl("^-?\\d{1,9}$", text))) as.integer(numbers) else numbers
  }
}

# Warns where a column of lengths contradicts the ends of the segments.
check_lengths <- function(table, owners) {
  key <- table$key
  is_length <- grepl("length|^len$|lae?nge|lnge|longueur|^shapeleng$|^branchdistance$", key) &
    !grepl("ratio|wave|per|log|rel|running", key)
  for (k in intersect(which(is_length & vapply(table$columns, is.numeric, NA)), spare_columns(table))) {
    stated <- table$columns[[k]]
    straight <- sqrt(rowSums((table$ends - table$points)^2))
    stated <- stated * unit_ratio(table$units[k], table$units[table$roles[["x0"]]])
    # Where a fibre has several rows, the column may hold the length of each or that of all.
    whole <- if (anyDuplicated(owners)) as.vector(rowsum(straight, owners))[owners] else straight
    off <- which(abs(stated / straight - 1) > 0.01 & abs(stated / whole - 1) > 0.01)
    if (length(off) > 0) {
      warn(
        "The lengths in \"", table$names[k], "\" differ by more than 1% from those between the end points, at ",
        table$place(off), " (by ", as_percent(stats::median(stated[off] / whole[off] - 1), 2),
        " in the median). The fibres were read as straight: if they are curved, export their vertices."
      )
    }
  }
}
