# The roles of a table's columns: a vector of their positions, named by role. It is the same for a file, a data frame
# and a matrix.
#
# x, y, z                 a row for each vertex, with perhaps `part` and `order`
# x0, y0, z0, x1, y1, z1  a row for each segment
# vx, vy, vz, vx, ...     a row for each curve, with a column for each coordinate of each vertex
# wkt                     a row for each curve, as well-known text
# x, y, z, parent, node   a row for each node of a tree: see formats-trees.R
# x, y, z, length, angle  a row for each straight fibre, about its centre: see formats-centres.R
# id, within              which fibre a row belongs to, and the columns within which the ids start again

vertex_roles <- c("x", "y", "z")
segment_roles <- c("x0", "y0", "z0", "x1", "y1", "z1")
curve_roles <- c("vx", "vy", "vz")

# `wkt` is the column whose cells look like well-known text, if there is one.
guess_roles <- function(names, wkt = NULL) {
  if (is_own_header(names)) {
    roles <- intersect(c("id", vertex_roles, "part"), names)
    return(stats::setNames(match(roles, names), roles))
  }
  key <- split_names(names)$key
  coordinates <- if (length(wkt) > 0) c(wkt = wkt) else guess_coordinates(key)
  # "x" goes before "x_px".
  exact <- tolower(names[coordinates]) == names(coordinates)
  coordinates <- coordinates[exact | !names(coordinates) %in% names(coordinates)[exact]]
  id <- utils::head(if ("shapetype" %in% key) which(key == "index") else id_candidates(key), 1)
  if (!table_kind(coordinates) %in% c("segments", "curves")) {
    parent <- if (has_roles(coordinates, "x", "y")) guess_parent(key)
    coordinates <- if (length(parent) > 0) c(coordinates, parent) else guess_centres(key, coordinates) %||% coordinates
  }
  c(id = id, coordinates)
}

# In this package's own files, any other name is a mark's.
is_own_header <- function(names) all(c("id", "x", "y", "fibrestat") %in% names)

check_columns <- function(columns, name) {
  if (is.list(columns)) columns <- stats::setNames(unlist(columns), rep(names(columns), lengths(columns)))
  roles <- c("id", "within", "part", "order", "wkt", vertex_roles, segment_roles, "node", "parent", centre_roles)
  given <- names(columns)
  # Of several ids, the last is the innermost.
  given[given == "id" & duplicated(given, fromLast = TRUE)] <- "within"
  by_role <- length(given) > 0 && all(given %in% c(roles, "x2", "y2", "z2")) &&
    !anyDuplicated(given[!given %in% c("within", "part")])
  if (!by_role && !(is.character(columns) && length(given) == 0 && !anyNA(columns))) {
    abort(
      "`columns` must name every column in order, as in c(\"id\", \"x\", \"y\"), or pick columns for the roles ",
      toString(roles), ", as in c(id = \"Track\", x = \"East\")."
    )
  }
  if (by_role) names(columns) <- if ("x2" %in% given) chartr("12", "01", given) else given
  columns
}

# The guessed roles with the caller's `columns` in their place. NA where one of those is not found.
column_roles <- function(names, columns, wkt = NULL) {
  if (is.null(names(columns))) {
    return(guess_roles(names, wkt))
  }
  guessed <- guess_roles(names, if (!any(names(columns) %in% c("wkt", "x", "x0"))) wkt)
  given <- columns[!is.na(columns)]
  at <- match(given, names)
  at[is.na(at)] <- match(tolower(given), tolower(sub("\\s*[[(].*", "", names)))[is.na(at)]
  at[is.na(at)] <- match(given, seq_along(names))[is.na(at)]
  layouts <- list(vertex_roles, segment_roles, curve_roles, "wkt")
  chosen <- vapply(layouts, function(layout) any(names(given) %in% layout), NA)
  unwanted <- c(names(columns), if (any(chosen)) unlist(layouts[!chosen]), if ("z" %in% names(columns)) "vz")
  # Rows that the caller joins, or gives two ends, are neither nodes nor centres.
  if (any(chosen[-1]) || any(c("order", "part") %in% names(given))) unwanted <- c(unwanted, "parent", centre_roles)
  if (any(c("length", "angle") %in% names(columns)[is.na(columns)])) unwanted <- c(unwanted, centre_roles)
  for (pair in list(c("angle", "azimuth"), c("polar", "plunge"))) {
    if (any(pair %in% names(given))) unwanted <- c(unwanted, pair)
  }
  c(guessed[!names(guessed) %in% unwanted & !guessed %in% at], stats::setNames(at, names(given)))
}

has_roles <- function(roles, ...) all(c(...) %in% names(roles)[!is.na(roles)])

with_role <- function(roles, ...) unname(roles[names(roles) %in% c(...)])

# "vertices", "segments", "curves", "nodes" or "centres": what a row holds. NA if the roles do not say.
table_kind <- function(roles) {
  kinds <- c(
    curves = has_roles(roles, "wkt") || has_roles(roles, "vx", "vy"),
    segments = has_roles(roles, "x0", "y0", "x1", "y1"), nodes = has_roles(roles, "x", "y", "parent"),
    centres = has_roles(roles, "x", "y", "length"), vertices = has_roles(roles, "x", "y")
  )
  names(which(kinds))[1]
}

coordinate_columns <- function(roles) with_role(roles, vertex_roles, segment_roles, curve_roles)

# Whether the roles make a layout. Vertices need an id, unless the caller's `columns` say that there is none.
is_complete <- function(roles, columns) {
  kind <- table_kind(roles)
  !is.na(kind) && (kind != "vertices" || has_roles(roles, "id") || "id" %in% names(columns))
}

# Stops unless the roles make one layout, with one column each. `line` is that of a file's header, or NULL.
check_roles <- function(roles, names, line, columns) {
  listed <- if (length(names) > 0) first_few(paste0("\"", names, "\""), "column", 12) else "none"
  header <- paste0(" (", if (is.null(line)) "it" else paste("line", line), " has ", listed, ")")
  refuse <- function(...) abort(if (is.null(line)) "Cannot make fibres from `x`: ", ...)
  twice <- setdiff(names(roles)[duplicated(names(roles))], c(curve_roles, "within", "part"))[1]
  if (anyNA(roles)) {
    refuse("the column that `columns` gives for ", names(roles)[is.na(roles)][1], " is not there", header, ".")
  }
  if (isTRUE(!is.na(twice))) {
    refuse(
      "the header is ambiguous: ", paste0("\"", unique(names[with_role(roles, twice)]), "\"", collapse = " and "),
      " could each be ", twice, ". Choose with `columns`."
    )
  }
  if (has_roles(roles, "z0") != has_roles(roles, "z1")) {
    refuse("only one end has a z column", header, ". Name both in `columns`, or give `columns = c(z0 = NA, z1 = NA)`.")
  }
  idle <- intersect(names(roles), switch(table_kind(roles),
    segments = c("order", "part", "node", "parent", centre_roles),
    curves = c("order", "part", "within", "node", "parent", centre_roles),
    nodes = c("order", "part", centre_roles),
    centres = c("order", "part", "within", "node"),
    vertices = c("node", centre_roles)
  ))
  if (length(idle) > 0) refuse("a table of ", table_kind(roles), " has no use for `", idle[1], "` in `columns`.")
  if (is_complete(roles, columns)) {
    return(roles[order(match(names(roles), c("id", vertex_roles, segment_roles)))])
  }
  if (has_roles(roles, "x", "y")) {
    refuse(
      "no column says which fibre a vertex belongs to", header, ". Choose one with `columns = c(id = ...)`, ",
      "or give `columns = c(id = NA)` if it is all one fibre."
    )
  }
  refuse_degree_columns(names)
  abort(
    if (is.null(line)) "`x` needs" else "expected", " the columns id, x, y of vertices or x0, y0, x1, y1 of segments",
    header, ". Say which they are with `columns`."
  )
}

refuse_degree_columns <- function(names) {
  key <- split_names(names)$key
  axes <- lapply(c(x = "lon|lng", y = "(?<!re|cu)lat"), function(word) names[grepl(word, key, perl = TRUE)])
  if (all(lengths(axes) > 0) && lengths(axes)[1] == lengths(axes)[2] && length(axes$x) <= 2) {
    roles <- if (length(axes$x) == 1) c("x", "y") else c("x0", "x1", "y0", "y1")
    refuse_degrees("x", paste0(
      "sf::st_transform(X, crs, from = 4326), where `crs` is a local system such as the UTM zone and X is read with ",
      "`columns = ", deparse1(stats::setNames(unlist(axes), roles)), "`"
    ))
  }
}

# The roles that were not plain from the names, for a message.
describe_roles <- function(roles, names, plain = names) {
  renamed <- names(roles) != plain[roles] & !names(roles) %in% curve_roles
  if (any(renamed)) toString(paste0(names(roles), " = \"", names[roles], "\"")[renamed])
}
