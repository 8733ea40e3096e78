# The released lines of the interface that are gone or changed. A function may gain arguments at its end.
broken_interface <- function(released, current = current_interface()) {
  kept <- function(line) line %in% current || any(startsWith(current, paste0(sub("[)]$", "", line), ", ")))
  Filter(Negate(kept), released)
}

# One line for each exported function and registered method, with its arguments and their defaults.
current_interface <- function() {
  home <- asNamespace("fibrestat")
  methods <- getNamespaceInfo(home, "S3methods")
  internal <- setdiff(ls(home), getNamespaceExports(home))
  methods <- paste(methods[, 1], methods[, 2], sep = ".")[!methods[, 1] %in% internal]
  names <- sort(c(getNamespaceExports(home), methods), method = "radix")
  line <- function(name) {
    defaults <- vapply(formals(home[[name]]), deparse1, "")
    paste0(name, "(", toString(paste0(names(defaults), ifelse(nzchar(defaults), " = ", ""), defaults)), ")")
  }
  vapply(unique(names), line, "", USE.NAMES = FALSE)
}
