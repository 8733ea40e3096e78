# From the columns of a table and their roles to fibres, for files, data frames and matrices alike.

# The raw `geometry`, `id`, `marks`, the `roles` as they turned out, `facts` for a message, and any `crs` and `unit`.
# See formats-rows.R for a `table`. One that is `exact` was written by this package, so nothing in it is guessed.
recognise_table <- function(table) {
  table$names <- names(table$columns)
  table$key <- split_names(table$names)$key
  if (isTRUE(table$exact)) table$given <- c("id", "within", "part", "order")
  table <- without_areas(table)
  kind <- table_kind(table$roles)
  linked <- if (kind == "nodes") find_links(table)
  if (!is.null(linked)) {
    return(tree_contents(table, linked))
  }
  if (kind == "nodes" || (kind == "centres" && repeats_fibres(table))) {
    roles <- table$roles[!names(table$roles) %in% c("node", "parent", centre_roles)]
    given <- stats::setNames(nm = table$given)
    table$roles <- check_roles(roles, table$names, if (!isTRUE(table$in_memory)) table$line, given)
  } else if (kind == "centres") {
    table <- centres_to_segments(table)
  }
  kind <- table_kind(table$roles)
  found <- if (kind == "curves") recognise_curves(table) else recognise_rows(table, kind == "segments")
  if (!is.null(table$centres)) {
    found$used <- c(found$used, with_role(table$centres, vertex_roles))
    found[c("roles", "facts")] <- list(table$centres, c(table$facts, found$facts))
  }
  others <- setdiff(seq_along(table$columns), found$used)
  found$marks <- named_marks(table$columns[others], others)
  if (!is.null(found$marks)) found$marks <- fibre_marks(found$marks, found$owners, length(found$id))
  found[setdiff(names(found), c("owners", "used"))]
}

# napari lists the corners of rectangles, ellipses and polygons among its lines.
without_areas <- function(table) {
  kinds <- if ("shapetype" %in% table$key) table$columns[[match("shapetype", table$key)]]
  areas <- kinds %in% c("rectangle", "ellipse", "polygon")
  if (!any(areas)) {
    return(table)
  }
  if (all(areas)) abort("`x` has only rectangles, ellipses or polygons. Draw the fibres as paths or lines.")
  place <- table$place
  warn("Skipped the rectangles, ellipses and polygons at ", place(which(areas)), ".")
  table$columns <- lapply(table$columns, subset_marks, which(!areas))
  replace(table, "place", list(function(rows) place(which(!areas)[rows])))
}

# A row is a fibre, as a feature of a GIS file is.
recognise_curves <- function(table) {
  wkt <- with_role(table$roles, "wkt")
  found <- if (length(wkt) > 0) wkt_geometry(table, table$columns[[wkt]]) else list(geometry = wide_geometry(table))
  rows <- seq_along(table$columns[[1]])
  id <- with_role(table$roles, "id")
  labels <- if (length(id) > 0) table$columns[[id]]
  if ("id" %in% table$given && (anyNA(labels) || anyDuplicated(labels))) {
    abort(
      "`x` has a curve on each row, so its ids must all differ. Leave `id` out of `columns`, and see join_fibres()."
    )
  }
  labelled <- length(id) > 0 && !anyNA(labels) && !anyDuplicated(labels)
  roles <- table$roles[labelled | names(table$roles) != "id"]
  used <- roles[names(roles) != "id" | table$key[roles] == "id"]
  c(found, list(id = if (labelled) labels else rows, owners = rows, roles = roles, used = used))
}

recognise_rows <- function(table, segments) {
  # Those of a file were checked as they were read.
  collect <- if (isTRUE(table$in_memory)) table_coordinates else join_columns
  coordinates <- function(roles) collect(table$columns[with_role(table$roles, roles)])
  table$points <- coordinates(if (segments) segment_roles[1:3] else vertex_roles)
  if (segments) table$ends <- coordinates(segment_roles[4:6])
  id <- choose_id(table)
  table$roles <- c(id = id, table$roles[names(table$roles) != "id"])
  found <- find_fibres(table, id)
  if (segments) {
    if (!isTRUE(table$exact)) check_lengths(table, found$owners)
    rows <- order(found$owners)
    geometry <- segment_geometry(
      table$points[rows, , drop = FALSE], table$ends[rows, , drop = FALSE], found$owners[rows]
    )
    return(c(found, list(geometry = geometry, roles = table$roles)))
  }
  table$roles <- c(table$roles[names(table$roles) != "within"], named_role("within", found$within))
  if (is_height_mark(table, found$owners)) {
    found$used <- setdiff(found$used, table$roles[["z"]])
    table$roles <- table$roles[names(table$roles) != "z"]
    table$points <- table$points[, 1:2, drop = FALSE]
  }
  join_vertices(table, found)
}

join_columns <- function(columns) {
  joined <- core(rs_join_columns(lapply(columns, as.double), new_job("Reading")))
  dim(joined) <- c(length(columns[[1]]), length(columns))
  # Naming the axes later, in new_fibres(), would copy the matrix.
  dimnames(joined) <- list(NULL, vertex_roles[seq_along(columns)])
  joined
}

named_role <- function(role, columns) stats::setNames(as.integer(columns), rep(role, length(columns)))

# The `owners` of the rows, the `id` of each fibre, the columns `within` which the ids start again, and those `used` up.
find_fibres <- function(table, id) {
  count <- nrow(table$points)
  labels <- if (length(id) > 0) table$columns[[id]] else if (is.null(table$ends)) rep(1L, count) else seq_len(count)
  check_ids(table, labels)
  if (!isTRUE(table$exact)) check_spelling(table, labels)
  distinct <- distinct_labels(labels)
  found <- list(id = distinct$labels, used = table$roles[!names(table$roles) %in% c("within", "order")])
  if (length(found$id) == count) {
    # Nothing is joined, so a data frame's column of labels may as well stay a mark.
    if (isTRUE(table$in_memory) && !identical(table$key[id], "id")) found$used <- setdiff(found$used, id)
    return(c(found, list(owners = seq_len(count))))
  }
  found <- c(found, find_levels(table, distinct$codes, id))
  if (max(found$owners) > length(found$id)) {
    found$id <- fibre_labels(table, which(!duplicated(found$owners)), id, found$within)
    found$used <- c(setdiff(found$used, id), intersect(c(id, found$within), which(table$key == "id")))
    found$facts <- if (length(found$within) > 0) {
      paste("the ids start again with each", paste0("\"", table$names[found$within], "\"", collapse = " and "))
    }
  }
  found
}

# Beside plain x and y, an elevation that is the same all along each fibre describes it, as a contour's does.
is_height_mark <- function(table, owners) {
  z <- with_role(table$roles, "z")
  length(z) == 1 && !"z" %in% table$given && startsWith(table$key[z], "elev") &&
    table$key[table$roles[["x"]]] == "x" && all(table$points[, 3] == table$points[match(owners, owners), 3])
}

join_vertices <- function(table, found) {
  owners <- found$owners
  parts <- if (length(owners) > 0) find_parts(table, owners) else list(columns = which(table$key == "part"))
  pieces <- parts$codes %||% owners
  table$roles <- c(table$roles[names(table$roles) != "part"], named_role("part", parts$columns))
  if (length(parts$columns) > 0 && length(owners) > 0 && !is_ordered(table, pieces)) {
    # A part's number may come back later in the fibre, unless the rows are mixed.
    rows <- order(owners)
    runs <- run_codes(pieces[rows])
    if (are_lines(runs)) pieces[rows] <- runs
  }
  sorted <- vertex_order(table, owners, pieces)
  rows <- sorted$rows
  points <- if (is.unsorted(rows)) table$points[rows, , drop = FALSE] else table$points
  geometry <- if (identical(sorted$pieces, owners)) {
    new_geometry(points, tabulate(owners, length(found$id)))
  } else {
    firsts <- which(!duplicated(sorted$pieces[rows]))
    new_geometry(points, diff(c(firsts, length(rows) + 1L)), owners[rows[firsts]])
  }
  if (!sorted$known) check_zigzags(table, geometry, found$id)
  found$facts <- c(
    found$facts, sprintf("vertices sorted by \"%s\"", table$names[sorted$column]),
    sprintf("a new part wherever \"%s\" starts again", table$names[sorted$part])
  )
  found$used <- c(
    found$used, parts$columns, which(is_numbered_level(table$key) & is_numbered_level(table$key[table$roles[1]]))
  )
  c(found, list(geometry = geometry, roles = table$roles[!names(table$roles) %in% c("within", "order")]))
}

# Columns without a name are row numbers if they come first, and otherwise are kept if they hold anything.
named_marks <- function(columns, positions) {
  unnamed <- !nzchar(names(columns))
  names(columns)[unnamed] <- paste0("V", positions[unnamed])
  kept <- columns[!unnamed | (positions > 1 & !vapply(columns, function(values) all(is.na(values)), NA))]
  if (length(kept) > 0) {
    structure(kept, names = make.unique(names(kept)), class = "data.frame", row.names = .set_row_names(NROW(kept[[1]])))
  }
}
