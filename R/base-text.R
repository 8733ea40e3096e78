# Numbers and lists in words.

# "row 3", or "rows 3, 8, 9, 12, 20 and 4 more".
first_few <- function(values, noun, most = 5) {
  hidden <- length(values) - most
  paste0(
    noun, if (length(values) > 1) "s", " ", paste(utils::head(values, most), collapse = ", "),
    if (hidden > 0) paste(" and", hidden, "more")
  )
}

# "1 fibre", or "3,252 fibres".
counted <- function(n, noun, plural = paste0(noun, "s")) {
  paste(format(n, big.mark = ",", decimal.mark = ".", scientific = FALSE), if (n == 1) noun else plural)
}

# Numbers for a message or a print method.
short <- function(x, digits = 4) {
  vapply(x, format, "", digits = digits, USE.NAMES = FALSE)
}

# "21.4%".
as_percent <- function(share, digits = 3) paste0(short(signif(100 * share, digits), digits), "%")

degrees <- function(angle) paste(short(angle * 180 / pi, 3), "degrees")

# The next number of two significant digits, for a call that a finding suggests.
round_up <- function(x) {
  unit <- 10^(floor(log10(x)) - 1)
  ceiling(x / unit - 1e-6) * unit
}

describe_grid <- function(values) {
  if (length(values) <= 6) {
    return(toString(short(values)))
  }
  paste(length(values), "values from", short(values[1]), "to", short(values[length(values)]))
}

# Up to `most` evenly spread indices in 1..n, the last among them.
spread_out <- function(n, most, first = TRUE) {
  if (n <= most) seq_len(n) else round(seq(if (first) 1 else n / most, n, length.out = most))
}

# For each key, the first of the patterns that it matches whole, or NA.
key_tiers <- function(key, patterns) {
  tiers <- rep(NA_integer_, length(key))
  for (tier in rev(seq_along(patterns))) tiers[grepl(paste0("^(", patterns[tier], ")$"), key, perl = TRUE)] <- tier
  tiers
}

# "a", "a and b", or "a, b and c".
in_words <- function(items) {
  last <- length(items)
  paste0(toString(items[-last]), if (last > 1) " and ", items[last], collapse = "")
}

capitalised <- function(text) paste0(toupper(substr(text, 1, 1)), substring(text, 2))
