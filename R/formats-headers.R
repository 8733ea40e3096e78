# What the names in a table's header mean. The roles of columns are id, part, x, y, z for vertices,
# and id, x0, y0, z0, x1, y1, z1 for segments.

vertex_roles <- c("x", "y", "z")
segment_roles <- c("x0", "y0", "z0", "x1", "y1", "z1")

length_units <- data.frame(
  name = c("\u00c5", "nm", "\u00b5m", "mm", "cm", "m", "km", "inch", "ft", "px", "voxel", "degree"),
  metres = c(1e-10, 1e-9, 1e-6, 1e-3, 0.01, 1, 1000, 0.0254, 0.3048, NA, NA, NA),
  spelling = c(
    "\u00c5|\u00e5|\u212b|angstroms?", "nm|nanomet(er|re)s?", "[u\u00b5\u03bc]m|microns?|micromet(er|re)s?",
    "mm|millimet(er|re)s?", "cm|centimet(er|re)s?", "m|met(er|re)s?", "km|kilomet(er|re)s?", "in|inch|inches",
    "ft|foot|feet", "px|pix|pixels?", "vox|voxels?", "deg|degrees?|\u00b0"
  )
)

# The usual name of each unit, or NA if it is not one of length.
known_unit <- function(text) {
  found <- rep(NA_character_, length(text))
  for (k in seq_len(nrow(length_units))) {
    pattern <- paste0("^[[(]?\\s*(", length_units$spelling[k], ")\\s*[])]?$")
    found[grepl(pattern, text, ignore.case = TRUE, perl = TRUE)] <- length_units$name[k]
  }
  found
}

length_unit <- function(text) {
  known <- known_unit(text)
  ifelse(is.na(known) & nzchar(text), text, known)
}

# The `key` of each name, in small letters and digits only, and its `unit`: "X1 [mm]" gives x1 and mm.
split_names <- function(names) {
  ending <- "^(.+?)(?:\\s*[[(]([^][()]*)[])]|(?:[ _./]+in)?[ _./]+([^ _./]+)[.]?)$"
  bracketed <- grepl(".[[(][^][()]*[])]$", names)
  last <- ifelse(grepl(ending, names, perl = TRUE), sub(ending, "\\2\\3", names, perl = TRUE), "")
  unit <- known_unit(last)
  # What is in brackets may be the axis, or the end of a segment, rather than a unit.
  cut <- !is.na(unit) | (bracketed & !grepl("^([xyz0-9]|start|end)$", last, ignore.case = TRUE))
  names[cut] <- sub(ending, "\\1", names[cut], perl = TRUE)
  list(key = tolower(gsub("[^A-Za-z0-9]", "", names, perl = TRUE)), unit = unit)
}

# For each key, the `axis` that it names or NA, which `end` of a segment or "", and whether it is `bare`.
coordinate_keys <- function(key) {
  key <- sub("easting|east|rechtswert", "x", sub("northing|north|hochwert", "y", sub("elevation|elev", "z", key)))
  key <- sub("end(point|pt)?(?=[xyz]?[0-9])", "p", key, perl = TRUE)
  filler <- "(?:real|world|utm|[ck]oord(?:inate)?s?|pos(?:ition)?|loc(?:ation)?|points?|pt?|node|vertex|fiber|fibre)*"
  end <- "([0-9]+|start|begin|first|from|source|initial|end|stop|last|to|target|final|[abseif])?"
  pattern <- paste0("^", filler, end, filler, "([xyz])", filler, end, filler, "$")
  matched <- grepl(pattern, key, perl = TRUE)
  end <- sub(pattern, "\\1\\3", key, perl = TRUE)
  axis <- ifelse(matched, sub(pattern, "\\2", key, perl = TRUE), NA)
  list(axis = axis, end = ifelse(matched, end, NA), bare = nchar(key) == nchar(end) + 1)
}

# The labels of the two ends of a segment.
end_pairs <- list(
  c("0", "1"), c("1", "2"), c("start", "end"), c("start", "stop"), c("begin", "end"), c("first", "last"),
  c("from", "to"), c("source", "target"), c("initial", "final"), c("a", "b"), c("s", "e"), c("i", "f"), c("", "end"),
  c("", "2")
)

# The columns that could have each coordinate's role, named by it. A role may occur twice.
guess_coordinates <- function(key) {
  found <- coordinate_keys(key)
  at_end <- function(end, suffix) {
    columns <- which(found$end %in% end)
    columns <- columns[found$bare[columns] | !found$axis[columns] %in% found$axis[columns[found$bare[columns]]]]
    stats::setNames(columns, sprintf("%s%s", found$axis[columns], suffix))
  }
  points <- intersect(found$end[found$axis %in% "x"], found$end[found$axis %in% "y"])
  pairs <- Filter(function(pair) all(pair %in% points), end_pairs)
  if (length(pairs) == 0) {
    return(at_end("", ""))
  }
  if (length(pairs) > 1) pairs <- Filter(function(pair) nzchar(pair[1]), pairs)
  third <- if (all(c("2", "3") %in% points)) at_end("3", "1")
  c(unlist(lapply(pairs, function(pair) c(at_end(pair[1], "0"), at_end(pair[2], "1")))), third)
}

# The columns that best serve as the id, with the `tier` of their name: 1 is the surest.
guess_id <- function(key) {
  thing <- "(fib(er|re)|faser|trace|track|tract|line|curve|fracture|fault|crack|streamline|filament|polyline|path|axon)"
  number <- "(id|no|nr|num|number|index|idx|label|name)"
  tiers <- c(
    paste0("^(", thing, number, "|id", thing, ")$"), "^id$", paste0("^", thing, "$"),
    paste0("^(object|feature|shape|segment|section|branch|edge|roi|contour)", number, "?$"),
    "^(fid|origfid|gid|uid|l1|label|name|group)$", "^(no|nr|number)$"
  )
  for (tier in seq_along(tiers)) {
    columns <- grep(tiers[tier], key)
    if (length(columns) > 0) break
  }
  structure(stats::setNames(columns, rep("id", length(columns))), tier = tier)
}

guess_roles <- function(names) {
  # In this package's own files, any other name is a mark's.
  if (all(c("id", "x", "y", "fibrestat") %in% names)) {
    roles <- intersect(c("id", vertex_roles, "part"), names)
    return(stats::setNames(match(roles, names), roles))
  }
  key <- split_names(names)$key
  coordinates <- guess_coordinates(key)
  c(guess_id(key), coordinates, if ("x" %in% names(coordinates) && "part" %in% key) c(part = match("part", key)))
}

check_columns <- function(columns, name) {
  columns <- unlist(columns)
  roles <- c("id", "part", vertex_roles, segment_roles, "x2", "y2", "z2")
  by_role <- !is.null(names(columns)) && all(names(columns) %in% roles) && !anyDuplicated(names(columns))
  if (!by_role && !(is.character(columns) && is.null(names(columns)) && !anyNA(columns))) {
    abort(
      "`columns` must name every column in order, as in c(\"id\", \"x\", \"y\"), or pick columns for the roles ",
      toString(roles[1:11]), ", as in c(id = \"Track\", x = \"East\")."
    )
  }
  if ("x2" %in% names(columns)) names(columns) <- chartr("12", "01", names(columns))
  columns
}

# The guessed roles with the caller's `columns` in their place. NA where one of those is not found.
column_roles <- function(names, columns) {
  guessed <- guess_roles(names)
  if (is.null(names(columns))) {
    return(guessed)
  }
  given <- columns[!is.na(columns)]
  at <- match(given, names)
  at[is.na(at)] <- match(tolower(given), tolower(sub("\\s*[[(].*", "", names)))[is.na(at)]
  at[is.na(at)] <- match(given, seq_along(names))[is.na(at)]
  other_layout <- c(
    if (any(names(given) %in% vertex_roles)) segment_roles, if (any(names(given) %in% segment_roles)) vertex_roles
  )
  c(guessed[!names(guessed) %in% c(names(columns), other_layout) & !guessed %in% at], stats::setNames(at, names(given)))
}

has_roles <- function(roles, ...) all(c(...) %in% names(roles)[!is.na(roles)])

is_segment_table <- function(roles) has_roles(roles, "x0", "y0", "x1", "y1")

coordinate_columns <- function(roles) roles[!names(roles) %in% c("id", "part")]

# Stops unless the roles make one layout, with one column each.
check_roles <- function(roles, names, line) {
  header <- paste0(" (line ", line, " has ", first_few(paste0("\"", names, "\""), "column", 12), ")")
  twice <- as.character(names(roles))[duplicated(names(roles))][1]
  if (anyNA(roles)) {
    abort("the column that `columns` gives for ", names(roles)[is.na(roles)][1], " is not there", header, ".")
  }
  if (!is.na(twice)) {
    abort(
      "the header is ambiguous: ", paste0("\"", unique(names[roles[names(roles) == twice]]), "\"", collapse = " and "),
      " could each be ", twice, ". Choose with `columns`",
      if (twice != "id") ", or for a trace a row give `format = \"fracpaq\"`", "."
    )
  }
  if (has_roles(roles, "z0") != has_roles(roles, "z1")) {
    abort("only one end has a z column", header, ". Give both in `columns`, or c(z0 = NA, z1 = NA).")
  }
  if (is_segment_table(roles) || has_roles(roles, "id", "x", "y")) {
    return(roles[order(match(names(roles), c("id", vertex_roles, segment_roles)))])
  }
  if (has_roles(roles, "x", "y")) {
    abort("no column says which fibre a vertex belongs to", header, ". Choose one with `columns = c(id = ...)`.")
  }
  if (any(grepl("lon|lng", names, ignore.case = TRUE)) && any(grepl("lat", names, ignore.case = TRUE))) {
    refuse_degrees("x")
  }
  abort(
    "expected the columns id, x, y of vertices or x0, y0, x1, y1 of segments", header,
    ". Say which they are with `columns`."
  )
}

# The one unit of the coordinates, or NULL.
common_unit <- function(units) {
  units <- unique(stats::na.omit(units))
  if ("degree" %in% units) refuse_degrees("x")
  if (length(units) > 1) {
    abort(
      "the coordinates are in different units (", toString(units), "). Convert them to one, ",
      "or if the header is wrong give the right `unitname`."
    )
  }
  if (length(units) == 1) as.vector(units)
}
