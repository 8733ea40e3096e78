# Tables in which a row is a straight fibre with a centre, a length and angles, as ImageJ and Avizo measure them.

centre_roles <- c("length", "angle", "azimuth", "polar", "plunge")

# The roles of such a table, or NULL. `plain` are the coordinates that the header has otherwise.
guess_centres <- function(key, plain) {
  first <- function(role, ...) named_role(role, utils::head(order(key_tiers(key, c(...)), na.last = NA), 1))
  middle <- "(bary)?cent(er|re)(ofmass)?|centroid|mid(dle|point)?|com|c"
  centre <- unlist(lapply(vertex_roles, function(axis) {
    first(axis, paste0("(", middle, ")(pos(ition)?)?", axis, "|", axis, "(", middle, ")"))
  }))
  if (!has_roles(centre, "x", "y")) centre <- plain[names(plain) %in% vertex_roles]
  # ImageJ's centre of mass, or the corner of its bounding rectangle.
  for (pair in list(c("xm", "ym"), if (all(c("width", "height", "length") %in% key)) c("bx", "by"))) {
    if (length(centre) == 0 && length(pair) > 0 && all(pair %in% key)) centre <- c(x = 1, y = 1) * match(pair, key)
  }
  size <- first("length", "(fib(er|re)|chord|trace)?length(3d)?", "major|feret")
  flat <- if (identical(key[size], "feret")) "feretangle" else "angle|orientation|theta|phi"
  angles <- if (has_roles(centre, "z")) {
    spherical <- c(first("polar", "(orientation)?theta|polar(angle)?"), first("angle", "(orientation)?phi|azimuth"))
    if (length(spherical) == 2) spherical else c(first("azimuth", "trend|azimuth|bearing"), first("plunge", "plunge"))
  } else {
    utils::head(c(first("angle", flat), first("azimuth", "azimuth|strike|trend|bearing")), 1)
  }
  roles <- c(centre, size, angles)
  if (has_roles(roles, "x", "y", "length") && length(angles) == 1 + has_roles(centre, "z")) roles
}

# Whether the rows are vertices after all, which carry the length and the direction of their fibre.
repeats_fibres <- function(table) {
  id <- with_role(table$roles, "id")
  plain <- !is.na(coordinate_keys(table$key[table$roles[["x"]]])$axis)
  names_fibres <- length(id) > 0 && (id_tiers(table$key[id]) %in% 1:4 || "id" %in% table$given)
  plain && names_fibres && !any(centre_roles %in% table$given) &&
    are_lines(Reduce(pair_codes, table$columns[c(id, which(is_source_key(table$key)))], 1))
}

# The table with the two ends of each row as its last columns, and the `facts` of how the angles were taken.
centres_to_segments <- function(table) {
  roles <- settle_polar(table)
  values <- function(role) c(table_coordinates(table$columns[roles[[role]]]))
  centre <- table_coordinates(table$columns[with_role(roles, vertex_roles)])
  turned <- roles[names(roles) %in% centre_roles[-1]]
  if (length(turned) != ncol(centre) - 1 || sum(names(turned) %in% c("angle", "azimuth")) != 1) {
    abort("`x` needs an `angle` or an `azimuth` in `columns`, and with z also `polar` or `plunge`.")
  }
  if (any(values("length") < 0)) abort("`x` has a negative length at ", table$place(which(values("length") < 0)), ".")
  imagej <- ncol(centre) == 2 && is_imagej_table(table, roles)
  if (table$key[roles[["x"]]] == "bx") {
    centre <- centre + table_coordinates(table$columns[match(c("width", "height"), table$key)]) / 2
  }
  all <- unlist(lapply(names(turned), values))
  radians <- any(grepl("\\brad", table$names[turned], ignore.case = TRUE)) ||
    (!imagej && !"degree" %in% table$units[turned] && all(abs(all) <= 6.284) && any(all %% 1 != 0))
  angle <- function(role) values(role) * if (radians) 1 else pi / 180
  around <- if (has_roles(roles, "angle")) angle("angle") * (1 - 2 * imagej) else pi / 2 - angle("azimuth")
  plunge <- if (has_roles(roles, "plunge")) angle("plunge") else 0
  polar <- if (has_roles(roles, "polar")) angle("polar") else pi / 2 + plunge
  half <- values("length") / 2 * unit_ratio(table$units[roles[["length"]]] %||% NA, table$units[roles[["x"]]] %||% NA) *
    cbind(sin(polar) * cos(around), sin(polar) * sin(around), cos(polar))[, seq_len(ncol(centre)), drop = FALSE]
  ends <- paste0(vertex_roles[seq_len(ncol(centre))], rep(0:1, each = ncol(centre)))
  added <- stats::setNames(length(table$columns) + seq_along(ends), ends)
  table$columns[added] <- unname(as.list(as.data.frame(cbind(centre - half, centre + half))))
  table$names <- names(table$columns) <- c(table$names, ends)
  table$key <- c(table$key, ends)
  table$units <- c(table$units, rep(table$units[roles[["x"]]], length(ends)))
  id <- with_role(roles, "id")
  table$roles <- c(if (length(id) > 0 && !anyDuplicated(table$columns[[id]])) roles["id"], added)
  table$centres <- roles[names(roles) != "id" | has_roles(table$roles, "id")]
  table$facts <- paste0(
    "x and y are taken for the middle of each fibre; angles in ", if (radians) "radians" else "degrees",
    if (has_roles(roles, "azimuth")) ", clockwise from north",
    if (has_roles(roles, "angle")) if (imagej) ", as ImageJ's, with y downwards" else ", from x towards y",
    if (has_roles(roles, "polar")) paste0(", and \"", table$names[roles[["polar"]]], "\" from z")
  )
  table
}

# ImageJ counts y downwards, but its angles anticlockwise as seen.
is_imagej_table <- function(table, roles) {
  own <- table$names[roles[c("x", "angle", "length")]]
  own[1] %in% c("X", "XM", "BX") && own[2] %in% c("Angle", "FeretAngle") && !"angle" %in% table$given &&
    (own[3] != "Length" || roles[["length"]] == roles[["angle"]] + 1 || any(c("Area", "Mean") %in% table$names))
}

# Avizo's XFiber measures theta from z, but its label analysis phi. The angle from z lies between 0 and 180 degrees.
settle_polar <- function(table) {
  roles <- table$roles
  pair <- match(c("polar", "angle"), names(roles))
  if (anyNA(pair) || any(c("polar", "angle") %in% table$given) || !all(grepl("theta|phi", table$key[roles[pair]]))) {
    return(roles)
  }
  angles <- table_coordinates(table$columns[roles[pair]])
  right <- if (all(abs(angles) <= 6.284)) pi / 2 else 90
  span <- apply(angles, 2, function(own) if (any(own < 0)) 3 else min(3, max(1, ceiling(max(own) / right - 1e-3))))
  if (all(span == 3)) {
    abort("`x` has no angle from z: both theta and phi leave the range from 0 to 180 degrees. Convert them.")
  }
  labels <- any(grepl("^barycent|^length3d", table$key[roles]))
  if (span[1] == span[2] && !any(grepl("^orientation", table$key[roles[pair]]))) {
    names <- paste0("\"", table$names[roles[pair]], "\"")
    warn(
      "Either angle could be the one from z, and ", names[1], " was taken. Otherwise give `columns = c(polar = ",
      names[2], ", angle = ", names[1], ")`."
    )
  }
  if (span[2] < span[1] || (span[1] == span[2] && labels)) roles[pair] <- rev(roles[pair])
  roles
}
