# Tables of nodes and their parents, as CATMAID, navis, nat and neuPrint write them. They are read as SWC is.

node_tiers <- function(key) {
  key_tiers(key, c(
    paste0("(tree)?node", number_words, "?|pointno|rowid|sample(number|no)"),
    paste0("(point|vertex|sample)", number_words, "?"), "id|n|no|index|idx|"
  ))
}

# The role `parent`, if a column is named so.
guess_parent <- function(key) {
  sure <- grep(paste0("^parent(tree)?(node|point|sample|row|vertex)?", number_words, "?$"), key)
  vague <- if (any(node_tiers(key) == 1, na.rm = TRUE) || "radius" %in% key) which(key %in% c("link", "pid"))
  named_role("parent", utils::head(c(sure, vague), 1))
}

# Labels as text, in which 7 is 7.0, and NA for a gap.
node_labels <- function(values) {
  text <- if (is.numeric(values)) rs_format_numbers(as.double(values)) else sub("[.]0+$", "", as.character(values))
  replace(text, is.na(values) | is_blank_cell(text) | tolower(text) %in% c("nan", "<na>"), NA)
}

# The row of each node's parent as `links`, with the columns of the `node` and of its neuron (`within`), and the rows
# whose parent is `lost`. NULL if the parents are not those of nodes.
find_links <- function(table) {
  labels <- table$columns[[table$roles[["parent"]]]]
  parents <- node_labels(labels)
  id <- with_role(table$roles, "id")
  given <- "parent" %in% table$given
  if (!given && length(id) > 0 && anyDuplicated(table$columns[[id]])) {
    # One parent all along each fibre is that of the fibre.
    owners <- first_codes(table$columns[[id]])
    if (max(pair_codes(owners, parents)) == max(owners)) {
      return(NULL)
    }
  }
  free <- union(id, spare_columns(table))
  nodes <- with_role(table$roles, "node")
  if (length(nodes) == 0) nodes <- intersect(order(node_tiers(table$key), na.last = NA), free)
  is_neuron <- grepl(paste0("^((skeleton|body|neuron|cell|tree|root)", number_words, "?|skid)$"), table$key)
  for (node in c(nodes, NA)) {
    own <- node_labels(if (is.na(node)) seq_along(parents) else table$columns[[node]])
    neurons <- setdiff(c(with_role(table$roles, "within"), which(is_neuron | is_source_key(table$key)), id), node)
    within <- integer()
    codes <- rep(1L, length(own))
    for (k in neurons) {
      if (!anyDuplicated(paste(codes, own))) break
      codes <- pair_codes(codes, table$columns[[k]])
      within <- c(within, k)
    }
    keys <- paste(codes, own)
    if (anyDuplicated(keys) || anyNA(own)) {
      if (!is.na(node) && (node_tiers(table$key[node]) %in% 1 || has_roles(table$roles, "node"))) {
        abort(
          "`x` lists nodes with their parents, but \"", table$names[node], "\" is empty or repeated at ",
          table$place(which(duplicated(keys) | is.na(own))), ". If the nodes are numbered anew in each neuron, name ",
          "its column, as in `columns = c(within = ...)`."
        )
      }
      next
    }
    links <- match(paste(codes, parents), keys)
    lost <- which(is.na(links) & !is.na(parents) & !grepl("^(-|0$)", parents))
    if (length(lost) < sum(!is.na(links))) {
      links[which(links == seq_along(links))] <- NA
      return(list(links = links, node = node[!is.na(node)], within = within, lost = lost))
    }
  }
  if (given) abort("`x` has few of the nodes that its parents name. Give the column of nodes as `node` in `columns`.")
  NULL
}

# The contents of a table whose nodes have been `linked`.
tree_contents <- function(table, linked) {
  if (length(linked$lost) > 0) {
    warn("The parent is not in the table at ", table$place(linked$lost), ", so a new tree starts there.")
  }
  points <- table_coordinates(table$columns[with_role(table$roles, vertex_roles)])
  numeric <- intersect(
    which(vapply(table$columns, is.numeric, NA)), c(spare_columns(table), with_role(table$roles, "id"))
  )
  numeric <- setdiff(numeric, c(linked$node, linked$within))
  column <- function(...) utils::head(intersect(order(key_tiers(table$key, c(...)), na.last = NA), numeric), 1)
  type <- column("(swc|node)?type|structure(id|identifier)?|compartment", "label|t")
  size <- column("radius|r", "diameter|w|d")
  ratio <- if (length(size) > 0) unit_ratio(table$units[size] %||% NA, table$units[table$roles[["x"]]] %||% NA)
  radius <- if (length(size) > 0) table$columns[[size]] * ratio / (2 - startsWith(table$key[size], "r")) else NA
  # CATMAID writes -1 where the radius was not measured.
  radius <- replace(radius, !is.finite(radius) | radius < 0, NA)
  text <- function(values) replace(rs_format_numbers(as.double(values)), is.na(values), "NA")
  lines <- paste(
    seq_len(nrow(points)), if (length(type) > 0) sub("NA", "0", text(table$columns[[type]])) else 0,
    text(points[, 1]), text(points[, 2]), if (ncol(points) == 3) text(points[, 3]) else 0, text(radius),
    replace(linked$links, is.na(linked$links), -1L)
  )
  by_row <- function(text) {
    at <- regexpr("line [0-9]+", text)
    regmatches(text, at) <- vapply(as.integer(substring(regmatches(text, at), 6)), table$place, "")
    sub("node [0-9]+ to", "the node to", text)
  }
  curves <- tryCatch(
    read_curves(charToRaw(paste(lines, collapse = "\n")), "swc"),
    fibrestat_error_file = function(error) abort("`x` is no tree: ", by_row(conditionMessage(error)))
  )
  curves$warnings <- by_row(curves$warnings)
  contents <- curve_contents(curves, "swc")
  if (ncol(points) == 2) contents$geometry$vertices <- contents$geometry$vertices[, 1:2, drop = FALSE]
  contents$tidy_bounds <- NULL
  contents$marks[c(if (length(type) == 0) "type", if (all(is.na(radius))) "radius")] <- NULL
  used <- c(with_role(table$roles, vertex_roles, "parent"), linked$node, type, size)
  own <- tree_marks(table$columns[-used], linked$links, contents$marks$tree)
  contents$marks <- column_frame(c(contents$marks, own))
  roles <- c(node = linked$node, table$roles[names(table$roles) %in% c(vertex_roles, "parent")])
  c(contents, list(roles = c(roles, named_role("within", linked$within))))
}

# The columns that have one value in each tree, such as the neuron's name, for the sections of the numbered `trees`.
tree_marks <- function(columns, links, trees) {
  is_own <- function(values) {
    is.atomic(values) && is.null(dim(values)) && !all(is.na(values)) &&
      all(first_codes(values) == first_codes(values)[links], na.rm = TRUE)
  }
  lapply(Filter(is_own, columns[nzchar(names(columns))]), `[`, which(is.na(links))[trees])
}

# Whether a text is SWC under another ending: seven numbers on each line, of which the last names an earlier node.
looks_like_swc <- function(bytes, file) {
  lines <- strsplit(plain_start(bytes, 2^14), "[\r\n]+")[[1]]
  lines <- grep("^\\s*(#|$)", lines[seq_len(length(lines) - (length(bytes) > 2^14))], value = TRUE, invert = TRUE)
  cells <- strsplit(trimws(lines), "[ \t,;]+")
  if (length(cells) < 2 || any(lengths(cells) != 7)) {
    return(FALSE)
  }
  numbers <- matrix(rs_parse_numbers(unlist(cells), "."), ncol = 7, byrow = TRUE)
  fits_swc(numbers) && (grepl("[.]swc[.]", basename(file), ignore.case = TRUE) || (
    length(cells) > 2 && numbers[1, 7] <= 0 && all(numbers[, 7] %in% c(-1, 0, numbers[, 1])) &&
      mean(numbers[-1, 7] == numbers[-nrow(numbers), 1]) >= 0.5
  ))
}

fits_swc <- function(numbers) {
  ncol(numbers) >= 7 && !anyDuplicated(numbers[, 1]) &&
    isTRUE(all(numbers[, c(1, 2, 7)] %% 1 == 0 & numbers[, 2] >= 0 & numbers[, 7] >= -1 & numbers[, 7] != numbers[, 1]))
}
