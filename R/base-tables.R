# Results that are data frames with a class of their own, and with what else they know in an attribute.

table_attribute <- function(x, name) {
  check_version(structure(list(version = attr(x, "version")), class = class(x)[1]))
  attr(x, name, exact = TRUE)
}

plain_table <- function(x) {
  attributes(x) <- list(names = names(x), row.names = .row_names_info(x, 0L), class = "data.frame")
  x
}

# The summary, and the first rows.
print_table <- function(x, ...) {
  warn_of_dots(..., ignore = c(names(formals(print.data.frame)), names(formals(print.default))))
  print(summary(x))
  if (nrow(x) > 0) print(utils::head(plain_table(x), if (nrow(x) > 20) 10 else 20), ...)
  if (nrow(x) > 20) cat("and", nrow(x) - 10, "more rows\n")
  invisible(x)
}
