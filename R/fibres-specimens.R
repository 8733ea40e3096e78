# Several specimens have one form: spatstat's hyperframe, with the patterns in its column `X` and the design in the
# others.

# Whether something holds several patterns, and is not itself one.
is_several <- function(x) {
  is.list(x) && (!is.object(x) || inherits(x, c("anylist", "listof", "splitppp", "hyperframe")))
}

# A hyperframe with a column `X`, from one, or from a list, whose names become those of its rows. A hyperframe without
# an `X` must have one column of objects.
as_specimens <- function(x, name) {
  patterns <- specimen_patterns(x, name)
  if (inherits(x, "hyperframe")) {
    names(x)[names(x) == pattern_column(x, name)] <- "X"
    return(x)
  }
  named <- !is.null(names(patterns)) && all(nzchar(names(patterns)))
  specimens <- spatstat.geom::hyperframe(X = unname(patterns))
  # Newer versions of hyperframe() drop `row.names` unless there is a plain column.
  if (named) row.names(specimens) <- make.unique(names(patterns))
  specimens
}

# The patterns alone, as a plain list.
specimen_patterns <- function(x, name) {
  if (!is_several(x)) abort("`", name, "` must be a list of patterns or a hyperframe, not ", describe(x), ".")
  if (inherits(x, "hyperframe")) x <- stats::setNames(as.list(x)[[pattern_column(x, name)]], row.names(x))
  if (length(x) == 0) abort("`", name, "` is an empty list. Give it at least one pattern.")
  lapply(unclass(x), identity)
}

# The columns of plain values, as a data frame with the specimens' names.
specimen_design <- function(specimens) {
  plain <- names(specimens)[unclass(specimens)$vtype == "dfcolumn"]
  structure(
    as.list(unclass(specimens)$df)[plain], names = plain, class = "data.frame", row.names = row.names(specimens)
  )
}

pattern_column <- function(x, name) {
  columns <- names(x)[unclass(x)$vtype != "dfcolumn"]
  if (!"X" %in% columns && length(columns) != 1) {
    abort(
      "`", name, "` must have the patterns in a column `X`, but it has the ", first_few(names(x), "column", 10), "."
    )
  }
  if ("X" %in% columns) "X" else columns
}
