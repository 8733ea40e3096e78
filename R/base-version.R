# The layout of every stored object. Raise it with any change that older code could not read, and
# migrate the older layouts in check_version().
#
# Version 2 added solid windows and groups, which version 1 would have taken for boxes and single fibres. It changed
# nothing that version 1 has, so those objects need no migration.
format_version <- 2L

check_version <- function(x) {
  version <- if (is.list(x)) .subset2(x, "version") else attr(x, "version")
  if (!is.integer(version) || !isTRUE(version %in% seq_len(format_version))) {
    abort(
      "This `", class(x)[1], "` object is damaged, or was saved by a newer fibrestat. ",
      "Update fibrestat, or build the object again."
    )
  }
  invisible(x)
}

# Some results store what the core returns as a bare vector or matrix. This names its entries or columns again.
stored_fields <- function(values, names) {
  if (length(values) > 0) stats::setNames(split(unname(values), col(matrix(values, ncol = length(names)))), names)
}
