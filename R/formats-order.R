# The order of the vertices along each fibre of a table. See formats-rows.R for what a `table` is.

# Times and the like as numbers that sort; NULL if the values are none.
sortable <- function(values) {
  if (is.factor(values) && !is.ordered(values)) values <- as.character(values)
  if (!is.character(values)) {
    return(if (!is.logical(values)) as.double(xtfrm(values)))
  }
  labels <- unique(values[!values %in% c("", NA)])
  label_ranks(labels)[match(values, labels)]
}

# The ranks of texts that differ only in their numbers, such as "t10" or dates. NULL if their order is in doubt.
label_ranks <- function(labels) {
  text <- tolower(trimws(labels))
  text <- sub("^([0-9]+)[.]([0-9]+)[.]([0-9]+)", "\\1~\\2~\\3", text)
  named <- grepl(paste(tolower(month.abb), collapse = "|"), text)
  if (all(named)) for (k in 1:12) text <- sub(paste0(tolower(month.abb[k]), "[a-z]*"), paste0("@", k, "@"), text)
  number <- "[0-9]+([.][0-9]+)?"
  shape <- unique(gsub(number, "0", sub("[ap]m$", "", text)))
  if (length(shape) != 1 || !grepl("0", shape) || grepl("(^|[ =])-0", shape)) {
    return(NULL)
  }
  fields <- matrix(as.numeric(unlist(regmatches(text, gregexpr(number, text)))), length(text), byrow = TRUE)
  if (all(grepl(":.*[ap]m$", text))) {
    hour <- nchar(gsub("[^0]", "", sub(":.*", "", shape)))
    fields[, hour] <- fields[, hour] %% 12 + 12 * endsWith(text, "pm")
  }
  ranks <- unique(lapply(field_orders(fields, shape), function(columns) {
    order(do.call(order, asplit(fields[, c(columns, seq_len(ncol(fields))), drop = FALSE], 2)))
  }))
  if (length(ranks) == 1) ranks[[1]]
}

# For each way in which the numbers can be read as a date, those of the year, the month and the day.
field_orders <- function(fields, shape) {
  if (!grepl("^(0[-/~]0[-/~]0|0[-/. ]*@0@|@0@)", shape) || ncol(fields) < 3 || all(fields[, 1] > 31)) {
    return(list(1))
  }
  day_first <- !startsWith(shape, "@") && all(fields[, 2] <= 12)
  month_first <- !grepl("^0(~|.*@)", shape) && all(fields[, 1] <= 12)
  list(3:1, c(3, 1, 2))[c(day_first, month_first)]
}

# The columns that may give the order, the likeliest first.
order_candidates <- function(table) {
  if ("order" %in% table$given) {
    return(with_role(table$roles, "order"))
  }
  intersect(order(order_tiers(table$key), na.last = NA), spare_columns(table))
}

# Whether some column surely gives each row of an owner a place of its own.
is_ordered <- function(table, owners) {
  sure <- Filter(function(k) "order" %in% table$given || order_tiers(table$key[k]) <= 2, order_candidates(table))
  is.null(table$ends) &&
    any(vapply(table$columns[sure], function(values) !anyDuplicated(pair_codes(owners, values)), NA))
}

# The `rows` in order, and the `pieces` (polylines) that they are in. `column` is the one that was sorted by, and
# `known` says whether a column vouches for the order.
vertex_order <- function(table, owners, pieces) {
  rows <- if (is.unsorted(owners) || is.unsorted(pieces)) order(owners, pieces) else seq_along(owners)
  plain <- list(rows = rows, pieces = pieces, known = "order" %in% table$given)
  for (k in order_candidates(table)) {
    values <- sortable(table$columns[[k]])
    tier <- if (plain$known) 0 else order_tiers(table$key[k])
    if (is.null(values) || anyNA(values)) {
      if (tier %in% 1:2) plain$doubts <- c(plain$doubts, order_doubt(table, k, values, plain))
      if (tier > 0) next
      abort("`x` needs a number or a time in every row of \"", table$names[k], "\", to sort by it. Correct the column.")
    }
    found <- order_by(table, k, values, tier, owners, plain)
    if (!is.null(found)) {
      return(found)
    }
  }
  if (length(plain$doubts) > 0) warn(plain$doubts[1])
  plain
}

# What to say of a column that should give the order but cannot; NULL unless the rows may be out of its order.
order_doubt <- function(table, k, values, plain) {
  known <- plain$rows[!is.na((values %||% table$columns[[k]])[plain$rows])]
  steps <- diff((values %||% first_codes(table$columns[[k]]))[known])[diff(plain$pieces[known]) == 0]
  if (any(if (is.null(values)) steps != 0 else steps < 0)) {
    paste0(
      "The vertices were joined in the order of the rows, because \"", table$names[k], "\" ",
      if (is.null(values)) "has no clear order. Write it as numbers, or as dates like 2021-03-04" else
        paste0("is missing at ", table$place(which(is.na(values))), ". Fill it in"),
      ", or if the rows are in order give `columns = c(order = NA)`."
    )
  }
}

# The order by one column, or NULL if that seems to mean something else. Up to `tier` 2 its name leaves little doubt.
order_by <- function(table, k, values, tier, owners, plain) {
  along <- diff(plain$pieces[plain$rows]) == 0
  rows <- order(owners, plain$pieces, values)
  steps <- diff(values[rows])[along]
  tied <- any(steps == 0)
  if (all(steps == 0) || (tied && tier > 2)) {
    return(NULL)
  }
  restarted <- if (tied) restarts(values, plain, along)
  if (!is.null(restarted)) {
    return(c(restarted, part = k))
  }
  moved <- !identical(rows, plain$rows)
  if (if (moved) !is_better_order(table, k, tier, steps, rows, plain$rows, along) else tier > 2) {
    return(NULL)
  }
  if (tied) check_ties(table, k, values, rows, along)
  list(rows = rows, pieces = plain$pieces, column = if (moved) k, known = !tied)
}

# Where the numbers start again from the same value within a fibre, a new part does.
restarts <- function(values, plain, along) {
  values <- values[plain$rows]
  begins <- c(TRUE, !along | diff(values) < 0)
  pieces <- cumsum(begins)
  if (sum(begins) > sum(!along) + 1 && all(values[begins] == values[1]) && are_lines(pieces)) {
    list(rows = plain$rows, pieces = replace(pieces, plain$rows, pieces), known = TRUE)
  }
}

# A column that counts evenly is believed. Any other must not make the fibres much longer, or if its name is vague
# must make them clearly shorter.
is_better_order <- function(table, k, tier, steps, rows, unsorted, along) {
  total <- function(rows) sum(sqrt(rowSums(diff(table$points[rows, , drop = FALSE])^2))[along])
  ratio <- total(rows) / total(unsorted)
  even <- mean(abs(steps / stats::median(steps[steps > 0]) - 1) < 0.01) >= 0.8
  if (tier > 2) {
    return(isTRUE(ratio < 0.9 || (tier == 3 && even && abs(ratio - 1) > 1e-9)))
  }
  doubtful <- tier > 0 && !even && isTRUE(ratio > 1.5)
  if (doubtful) {
    name <- table$names[k]
    warn(
      "The vertices were joined in the order of the rows, because that of \"", name, "\" makes the fibres ",
      short(ratio, 2), " times as long. To sort by it, give `columns = c(order = \"", name, "\")`."
    )
  }
  !doubtful
}

# Times may be equal by rounding, but two places with one frame or index are branches or different fibres.
check_ties <- function(table, k, values, rows, along) {
  apart <- rowSums(diff(table$points[rows, , drop = FALSE]) != 0) > 0
  twice <- which(along & diff(values[rows]) == 0 & apart)
  if (length(twice) > 0 && !grepl("time|date|^positiont$", table$key[k])) {
    warn(
      "A fibre has two vertices with the same \"", table$names[k], "\" at ", table$place(sort(rows[twice + 1])),
      ", so their order is unknown and it may be too long. If it branches or its id is used twice, name the column ",
      "that tells those apart, as in `columns = c(within = ...)`."
    )
  }
}

check_zigzags <- function(table, geometry, id) {
  parts <- if (checks_on("zigzag")) core(rs_zigzags(geometry, new_job("Checking the order")))
  if (length(parts) > 0) {
    warn_of_findings(finding("zigzag", size = length(parts) / length(geometry$owners), paste0(
      "Joined in the order of the rows, the vertices zigzag back and forth in ",
      first_few(id[unique(geometry$owners[parts])], "fibre"), ", which makes the lengths too great. Sort the rows, ",
      "or name the column to sort by, as in `columns = c(order = ...)`. If the order is right, give ",
      "`columns = c(order = NA)`."
    )))
  }
}
