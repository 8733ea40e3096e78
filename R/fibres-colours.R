# How the fibres of a plot are coloured: the class `of` each, and the classes' `colours`, `labels` and `title`.
# `colour` is what to colour by, and `col` the colours themselves; but either is understood in the other's place.
colour_classes <- function(X, colour, col = NULL) {
  n <- length(X$id)
  first_mark <- if (!is.null(X$marks)) names(mark_table(X))[1]
  if (is.function(col)) {
    if (is.null(colour %||% first_mark)) {
      abort("`col` is a colour map, but there are no marks for it. Give `colour` too.")
    }
    return(plain_colours(col(fibre_values(X, colour %||% first_mark, "colour")), n))
  }
  is_mark <- function(name) is_string(name) && name %in% names(mark_table(X))
  if (is.null(colour) && !is.null(col) && (is_mark(col) || !are_colours(col, numbers = TRUE))) {
    return(value_classes(X, col, NULL, "col"))
  }
  if (is.null(col) && !is_mark(colour) && are_colours(colour, numbers = length(colour) == 1 && n != 1)) {
    return(plain_colours(colour, n))
  }
  if (is.null(colour) && (length(col) %in% c(0, 1, n) || is.null(first_mark))) {
    return(plain_colours(col %||% chart_colours(1), n))
  }
  value_classes(X, colour %||% first_mark, col, "colour")
}

are_colours <- function(x, numbers) {
  if (is.numeric(x)) {
    return(numbers && all(is.na(x) | (x >= 0 & x == round(x))))
  }
  is.character(x) &&
    all(is.na(x) | grepl("^#([[:xdigit:]]{2}){3,4}$", x) | x %in% c(grDevices::colors(), "transparent"))
}

plain_colours <- function(colours, n) {
  if (!length(colours) %in% c(1, n)) {
    abort("`col` must be one colour, or one for each of the ", counted(n, "fibre"), ".")
  }
  distinct <- unique(colours)
  list(of = rep_len(match(colours, distinct), n), colours = distinct)
}

value_classes <- function(X, by, palette, name) {
  values <- fibre_values(X, by, name)
  ordered <- is.numeric(values)
  if (ordered && length(unique(values[is.finite(values)])) > 7) {
    values <- cut(values, pretty(values, 5), include.lowest = TRUE, dig.lab = 6)
  }
  values <- addNA(factor(values), ifany = TRUE)
  if (!is.null(palette) && (!are_colours(palette, numbers = TRUE) || length(palette) < nlevels(values))) {
    abort("`col` must have a colour for each of the ", counted(nlevels(values), "class", "classes"), ".")
  }
  list(
    of = as.integer(values), colours = (palette %||% chart_colours(nlevels(values), ordered))[seq_len(nlevels(values))],
    title = if (is_string(by)) by, labels = if (nlevels(values) <= 12) paste(levels(values))
  )
}
