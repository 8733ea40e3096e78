# Marks, which are a vector or a data frame.

combined_marks <- function(patterns, labels) {
  tables <- lapply(patterns, mark_table)
  counts <- lengths(patterns)
  column <- function(name) {
    model <- Find(Negate(is.null), lapply(tables, `[[`, name))
    parts <- Map(function(table, n) table[[name]] %||% subset_marks(model, rep(NA_integer_, n)), tables, counts)
    if (!is.null(dim(model))) {
      return(do.call(rbind, parts))
    }
    # Joined with anything else, a factor would give its codes.
    factors <- vapply(parts, is.factor, NA)
    if (!all(factors)) parts[factors] <- lapply(parts[factors], as.character)
    do.call(c, parts)
  }
  columns <- sapply(unique(unlist(lapply(tables, names))), column, simplify = FALSE)
  plain <- !any(vapply(patterns, function(X) is.data.frame(X$marks), NA))
  if (length(labels) > 0 && all(nzchar(labels))) {
    if (plain && length(columns) == 1) names(columns) <- "origMarks"
    columns <- c(columns, list(factor(rep(labels, counts), unique(labels))))
    names(columns) <- make.unique(c(names(columns)[-length(columns)], "pattern"))
  }
  if (length(columns) == 0 || (plain && length(columns) == 1)) {
    return(if (length(columns) == 1) columns[[1]])
  }
  structure(columns, class = "data.frame", row.names = .set_row_names(sum(counts)))
}

subset_marks <- function(marks, rows) {
  if (is.matrix(marks)) {
    return(marks[rows, , drop = FALSE])
  }
  if (!is.data.frame(marks)) {
    return(marks[rows])
  }
  if (ncol(marks) == 0) {
    return(NULL)
  }
  structure(lapply(marks, subset_marks, rows), class = "data.frame", row.names = .set_row_names(length(rows)))
}

# The marks as a data frame, with no columns if there are none.
mark_table <- function(X) {
  if (is.data.frame(X$marks)) {
    return(X$marks)
  }
  if (is.null(X$marks)) data.frame(row.names = seq_along(X$id)) else data.frame(marks = X$marks)
}
