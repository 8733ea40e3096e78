# Patterns in which short pieces were not recorded. The core's `lengths::recorded` has the formulae.

check_least <- function(min_length, X, rule, censored) {
  if (is.null(min_length)) {
    return(recorded_from(X))
  }
  if (isFALSE(censored) || rule %in% c("unbiased", "plus")) {
    abort("`min_length` allows for cut pieces that are missing, but this call uses whole fibres only. Leave it out.")
  }
  check_number(min_length, min = 0)
}

# The cut-off of a fit, raised to the length from which on all pieces were `seen`, if enough of them reach that.
recorded_cut_off <- function(seen, lower, given) {
  if (lower >= seen$least || sum(seen$rows$length >= seen$least) < 10) {
    return(lower)
  }
  if (given) inform("`lower` was raised to ", short(seen$least), ", since the tracing dropped shorter pieces.")
  seen$least
}

describe_least <- function(x) {
  if (!is.null(x[["least"]])) {
    paste0("Not all recorded, and allowed for: cut pieces shorter than ", in_units(signif(x$least, 3), x$unit))
  }
}
