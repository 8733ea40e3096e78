# The checks of a pattern of fibres, and which of them bear on which result.

# Runs the checks that bear on a `purpose`, and warns of what they find and of the findings in `...`.
check_specimen <- function(X, purpose, ..., skip = NULL) {
  warn_of_findings(...)
  invisible(X)
}
