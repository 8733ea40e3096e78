# The description that write_fibres() puts into each file, so that the pattern reads back whole.
#
# It is one line of ASCII, `key=value+value&key=value`, and docs/formats.md lists its keys. Every later
# release must read every version of it. Unknown keys are ignored, so a new key needs a new version only if ignoring
# it would change a result. A file gets the lowest version that holds it, so that older releases read what they can.

description_version <- 2L

# The columns of stored_columns(), and last among them any groups.
pattern_columns <- function(X, format) {
  if (!is.null(X[["neuron"]])) X$marks <- cbind(mark_table(X), neuron_columns(X))
  if (!is.null(X$group)) {
    X$marks <- structure(c(mark_table(X), list(group = X$group)), class = "data.frame", row.names = seq_along(X$id))
  }
  stored_columns(X, format)
}

# `columns` come from pattern_columns().
describe_pattern <- function(X, columns) {
  unit <- unitname(X)
  version <- if (is.null(X$group) && !inherits(X$window, "solid_window")) 1L else 2L
  entries <- c(
    list(
      fibrestat = version, vertices = nrow(X$vertices), oriented = X$oriented,
      unit = c(unit$singular, unit$plural, rs_format_numbers(as.double(unit$multiplier))),
      marks = if (is.data.frame(X$marks)) "table" else if (is.null(X$marks)) "none" else "vector"
    ),
    stats::setNames(columns$types, rep("column", length(columns$types))),
    if (!is.null(X$group)) list(group = utils::tail(names(columns$values), 1)),
    if (!is.null(X$crs)) list(crs = X$crs), list(bounding_box = X$bounding_box),
    if (!is.null(X[["whole"]])) list(whole = X$whole), window_entries(X$window)
  )
  values <- vapply(entries, function(entry) {
    paste(if (is.double(entry)) rs_format_numbers(entry) else escape_tokens(as.character(entry)), collapse = "+")
  }, "")
  paste0(names(entries), "=", values, collapse = "&")
}

escape_tokens <- function(text) {
  odd <- !is.na(text) & grepl("[^A-Za-z0-9._-]", text, perl = TRUE)
  text[odd] <- vapply(enc2utf8(text[odd]), function(one) {
    bytes <- charToRaw(one)
    plain <- bytes %in% charToRaw(paste(c(LETTERS, letters, 0:9, "._-"), collapse = ""))
    paste(ifelse(plain, rawToChar(bytes, multiple = TRUE), sprintf("%%%02X", as.integer(bytes))), collapse = "")
  }, "")
  ifelse(is.na(text), "!", ifelse(nzchar(text), text, "~"))
}

unescape_tokens <- function(tokens) {
  escaped <- grepl("%", tokens, fixed = TRUE)
  text <- replace(tokens, escaped, vapply(tokens[escaped], utils::URLdecode, ""))
  Encoding(text) <- "UTF-8"
  stopifnot(validUTF8(text))
  replace(replace(text, tokens == "~", ""), tokens == "!", NA)
}

# The description from the cells of a CSV file, in which it is cut into pieces that start "[2/3]".
join_pieces <- function(column) {
  pieces <- if (is.list(column)) grep("^\\[\\d+/\\d+\\]", column$levels, value = TRUE)
  marker <- sub("\\].*", "", substr(pieces, 1, 30))
  wanted <- match(paste0("[", seq_along(pieces), "/", length(pieces)), marker)
  if (length(pieces) == 0 || anyNA(wanted)) {
    warn("The description in the column \"fibrestat\" is incomplete, so the window and the marks' types are lost.")
    return(NULL)
  }
  paste(sub("^[^]]*\\]", "", pieces[wanted]), collapse = "")
}

# The `window`, `unit`, `crs` and so on of a description; NULL if the text is none.
parse_description <- function(text) {
  if (length(text) != 1 || !isTRUE(startsWith(text, "fibrestat="))) {
    return(NULL)
  }
  pairs <- strsplit(text, "&", fixed = TRUE)[[1]]
  entries <- stats::setNames(strsplit(sub("^[^=]*=", "", pairs), "+", fixed = TRUE), sub("=.*", "", pairs))
  if (isTRUE(rs_parse_numbers(entries[[1]][1], ".") > description_version)) {
    abort("it was written in version ", entries[[1]][1], " of the format, by a newer fibrestat. Update the package.")
  }
  damaged <- function(condition) {
    if (inherits(condition, "fibrestat_error_limit")) stop(condition)
    abort("the description \"fibrestat=...\" in it is damaged. Remove that, or write the file again.")
  }
  tryCatch(read_entries(entries), error = damaged, warning = damaged)
}

read_entries <- function(entries) {
  texts <- function(key) lapply(unname(entries[names(entries) == key]), unescape_tokens)
  numbers <- function(key) lapply(unname(entries[names(entries) == key]), finite_numbers)
  flag <- function(key) check_flag(as.logical(texts(key)[[1]]))
  unit <- texts("unit")[[1]]
  columns <- texts("column")
  stopifnot(numbers("fibrestat")[[1]] %in% seq_len(description_version), lengths(columns) >= 3)
  stopifnot(length(unlist(texts("crs"))) <= 1, length(unlist(texts("group"))) <= 1)
  list(
    vertices = numbers("vertices")[[1]][1], marks = check_text(texts("marks")[[1]]), crs = unlist(texts("crs")),
    oriented = flag("oriented"), bounding_box = flag("bounding_box"), group = unlist(texts("group")),
    whole = if ("whole" %in% names(entries)) flag("whole"),
    unit = spatstat.geom::as.unitname(list(unit[1], unit[2], finite_numbers(unit[3]))),
    columns = stats::setNames(columns, vapply(columns, `[`, "", 1)), window = stored_window(numbers, texts)
  )
}

finite_numbers <- function(tokens) {
  values <- rs_parse_numbers(tokens, ".")
  stopifnot(length(values) > 0, is.finite(values))
  values
}

count_vertices <- function(shapes) sum(0, unlist(rapply(unclass(shapes), NROW, how = "list")))

check_unchanged <- function(stored, contents) {
  if (is.null(stored)) {
    return(NULL)
  }
  count <- nrow(contents$geometry$vertices) %||% count_vertices(contents$shapes)
  if (count != stored$vertices) {
    warn(
      "It has ", counted(count, "vertex", "vertices"), ", but was written with ",
      format(stored$vertices, big.mark = ",", scientific = FALSE), ". It has been edited or cut short."
    )
    if (stored$bounding_box) stored$window <- NULL
  }
  stored
}

# Gives the marks their own names and shape, and takes the groups out of them.
restore_pattern <- function(X, stored, own_window) {
  if (own_window && !is.null(stored$window)) X$bounding_box <- stored$bounding_box
  X$whole <- stored$whole
  if (!is.null(stored$group)) X <- restore_groups(X, stored$group)
  X <- restore_neuron(X)
  if (!is.null(X$marks)) {
    known <- names(X$marks) %in% names(stored$columns)
    names(X$marks)[known] <- vapply(stored$columns[names(X$marks)[known]], `[`, "", 2)
    if (stored$marks == "vector" && identical(known, TRUE)) X$marks <- X$marks[[1]]
  }
  X
}

restore_groups <- function(X, column) {
  group <- X$marks[[column]]
  if (length(X$id) > 0 && (is.null(group) || anyNA(group))) {
    warn("The column \"", column, "\" is missing or has gaps, so the groups are lost. Set them with group_fibres().")
    return(X)
  }
  X["marks"] <- list(subset_marks(X$marks[names(X$marks) != column], seq_along(X$id)))
  X$group <- if (is.integer(group)) group else match(group, unique(group))
  X
}
