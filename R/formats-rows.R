# Which rows of a table are one fibre. A column of ids is not enough where they start again in each image, or where
# the fibre has parts or branches.
#
# A `table` is a list of
# columns  the columns, as R vectors, and their `names` and `key`
# roles    see formats-roles.R; `given` holds the roles that the caller chose or ruled out
# points   the vertices, or the first ends of the segments; `ends` has their second ends
# place    a function that names rows, as the lines of a file or the rows of a data frame

# The column of ids, or none.
choose_id <- function(table) {
  id <- with_role(table$roles, "id")
  if ("id" %in% table$given || length(id) == 0) {
    return(id)
  }
  if (is.null(table$ends)) {
    # An id that never repeats is that of the vertex.
    repeats <- function(k) has_repeats(table$columns[[k]])
    return(Find(repeats, intersect(id_candidates(table$key), c(id, spare_columns(table)))) %||% id)
  }
  labels <- table$columns[[id]]
  is_class <- id_tiers(table$key)[id] > 2 + is.numeric(labels) && anyDuplicated(labels) > 0
  if (table$key[id] == "id" || !(is_class || anyNA(labels))) {
    return(id)
  }
  name <- table$names[id]
  inform("\"", name, "\" is taken as a mark. If it joins rows into fibres, give `columns = c(id = \"", name, "\")`.")
  intersect(which(table$key == "id"), spare_columns(table))
}

# The columns without a role that could label rows.
spare_columns <- function(table) {
  setdiff(which(vapply(table$columns, function(values) is.atomic(values) && is.null(dim(values)), NA)), table$roles)
}

# The first rows usually settle it.
has_repeats <- function(values) {
  anyDuplicated(utils::head(values, 1000), incomparables = NA) > 0 || anyDuplicated(values, incomparables = NA) > 0
}

# The distinct `labels` in the order in which they first appear, and the `codes` of all. Most ids count up, and then
# need no table of hashes.
distinct_labels <- function(labels) {
  last <- labels[length(labels)]
  plain <- is.integer(labels) && !is.object(labels)
  if (plain && isTRUE(last <= length(labels) & labels[1] >= 0 & !is.unsorted(labels))) {
    counts <- tabulate(labels, last)
    counts <- c(length(labels) - sum(counts), counts)
    return(list(labels = which(counts > 0) - 1L, codes = rep.int(seq_len(sum(counts > 0)), counts[counts > 0])))
  }
  distinct <- unique(labels)
  list(labels = distinct, codes = match(labels, distinct))
}

# 1, 2, ... in the order in which the values first appear.
first_codes <- function(values) match(values, unique(values))

# The same for the pairs of such codes and some values.
pair_codes <- function(codes, values) {
  values <- first_codes(values)
  first_codes((codes - 1) * max(values) + values)
}

run_codes <- function(codes) cumsum(c(TRUE, codes[-1] != codes[-length(codes)]))

# Whether nearly all the sets of vertices with the same code are enough for a line.
are_lines <- function(codes) mean(tabulate(codes) >= 2) >= 0.9

# The `owners` of the rows, and the columns `within` which the ids start again.
find_levels <- function(table, owners, id) {
  within <- with_role(table$roles, "within")
  for (k in within) owners <- pair_codes(owners, table$columns[[k]])
  if ("within" %in% table$given || length(id) == 0) {
    return(list(owners = owners, within = within))
  }
  tiers <- id_tiers(table$key)
  sure <- is_source_key(table$key) | (!"id" %in% table$given & (tiers %in% tiers[id] | table$key == "id"))
  sure <- sure & !is_numbered_level(table$key)
  spare <- spare_columns(table)
  returning <- ids_return(table, owners)
  for (k in spare[order(!sure[spare], !is_level_key(table$key[spare]))]) {
    possible <- sure[k] || returning || is_level_key(table$key[k]) || holds_labels(table, k)
    finer <- if (possible) level_codes(table, owners, k, sure[k], returning)
    if (!is.null(finer)) {
      owners <- finer
      within <- c(within, k)
      returning <- ids_return(table, owners)
    }
  }
  list(owners = if (returning) split_returns(table, owners, id) else owners, within = within)
}

# Whether ids come back after other ids, and not merely because the rows of the fibres are mixed.
ids_return <- function(table, owners) {
  is.unsorted(owners) && (!is.null(table$ends) || are_lines(run_codes(owners)))
}

# The owners if the ids start again with each value of column `k`, or else NULL.
level_codes <- function(table, owners, k, sure, returning) {
  values <- table$columns[[k]]
  finer <- pair_codes(owners, values)
  vertices <- is.null(table$ends)
  numbers_rows <- !anyDuplicated(values) && !is_source_key(table$key[k])
  if (max(finer) == max(owners) || numbers_rows || (vertices && !are_lines(finer))) {
    return(NULL)
  }
  blocks <- first_codes(values)
  explains <- returning && !is.unsorted(blocks) && max(blocks) < max(run_codes(owners)) && !is_ordered(table, owners)
  if (sure) {
    return(finer)
  }
  found <- joints(table, owners, finer)
  if (if (explains || is_level_key(table$key[k])) !found$smooth else holds_labels(table, k) && found$apart) finer
}

# Whether a column of vertices has labels that do not name parts.
holds_labels <- function(table, k) {
  is.null(table$ends) && !is.double(table$columns[[k]]) && !is_part_key(table$key[k]) &&
    !id_tiers(table$key[k]) %in% 1:4
}

# How the rows of an owner are joined where the `finer` code changes: whether it goes on `smooth`ly at all those
# places, mostly jumps `far`, or is `apart` at nearly all, with the rows of each code in one run.
joints <- function(table, owners, finer) {
  rows <- order(owners)
  at <- which(diff(owners[rows]) == 0 & diff(finer[rows]) != 0)
  point <- function(shift, points = table$points) points[rows[pmin(pmax(at + shift, 1), length(rows))], , drop = FALSE]
  if (!is.null(table$ends)) {
    meet <- function(a, b) rowSums(point(0, a) != point(1, b)) == 0
    touching <- meet(table$ends, table$points) | meet(table$points, table$ends) | meet(table$ends, table$ends) |
      meet(table$points, table$points)
    return(list(smooth = mean(touching) >= 0.5, far = FALSE, apart = FALSE))
  }
  before <- point(0) - point(-1)
  gap <- point(1) - point(0)
  after <- point(2) - point(1)
  square <- rowSums(gap^2)
  step <- pmax(rowSums(before^2), rowSums(after^2))
  onward <- square == 0 | (rowSums(before * gap) >= 0 & rowSums(gap * after) >= 0)
  far <- mean(square > 9 * step)
  list(
    smooth = all(square <= 9 * step) && mean(onward) >= 0.9, far = far > 0.5,
    apart = far >= 0.5 && length(at) == max(finer) - max(owners)
  )
}

# Ids that start again where no column says so, as in tables that were pasted together.
split_returns <- function(table, owners, id) {
  if (!is.null(table$ends) || length(find_parts(table, owners)$columns) > 0 || is_ordered(table, owners)) {
    return(owners)
  }
  runs <- run_codes(owners)
  firsts <- which(!duplicated(runs))
  again <- firsts[duplicated(owners[firsts])]
  found <- joints(table, owners, runs)
  if (found$smooth || !(found$far || length(unique(owners[again])) > max(owners) / 2)) {
    return(owners)
  }
  warn(
    "The ids in \"", table$names[id], "\" start again at ", table$place(again), ", away from their earlier rows, ",
    "so those were taken as new fibres. To join all rows that share an id, give `columns = c(within = NA)`."
  )
  runs
}

# The `columns` that divide the vertices of an owner into parts, and the `codes` of those.
find_parts <- function(table, owners) {
  given <- "part" %in% table$given
  named <- is_part_key(table$key)
  inner <- which(named | id_tiers(table$key) %in% 1:4)
  found <- list(columns = integer(), codes = owners)
  for (k in if (given) with_role(table$roles, "part") else intersect(spare_columns(table), inner)) {
    finer <- pair_codes(found$codes, table$columns[[k]])
    divides <- max(finer) > max(found$codes) && (named[k] || (are_lines(finer) && !joints(table, owners, finer)$smooth))
    if (given || divides || table$key[k] == "part") found <- list(columns = c(found$columns, k), codes = finer)
  }
  found
}

# A label for each fibre, from its first row. Where the id alone does not tell them apart, it follows the levels.
fibre_labels <- function(table, firsts, id, within) {
  labels <- lapply(table$columns[c(within, id)], `[`, firsts)
  is_id <- c(within, id) %in% c(id, id_candidates(table$key))
  Find(Negate(anyDuplicated), labels[is_id]) %||% make.unique(do.call(paste, c(unname(labels), sep = ":")))
}

check_ids <- function(table, labels) {
  if (anyNA(labels)) {
    abort("`x` has no id at ", table$place(which(is.na(labels))), ". Fill it in, or remove the rows.")
  }
  if (is.null(table$ends) && length(labels) > 1 && !has_repeats(labels)) {
    if (any(grepl("^parent", table$key))) {
      abort("`x` may list nodes with their parents. Name those columns, as in `columns = c(node = ..., parent = ...)`.")
    }
    abort(
      "`x` gives every vertex an id of its own, so no fibre has a length. Choose another `id` in `columns`, ",
      "or give `columns = c(id = NA)` if it is all one fibre."
    )
  }
}

# Warns of text ids that are more likely slips than fibres.
check_spelling <- function(table, id) {
  if (!is.character(id)) {
    return(invisible())
  }
  labels <- unique(id)
  folded <- tolower(labels)
  odd <- labels[duplicated(folded) | grepl("^((sub|grand )?(total|sum|mean|average):?|none)$", folded)]
  if (length(odd) > 0) {
    warn(
      "The id \"", odd[1], "\" at ", table$place(match(odd[1], id)), " makes a fibre of its own, but it looks like ",
      "a summary, no id, or another id in other capitals."
    )
  }
}
