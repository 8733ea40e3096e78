# Which ends of the fibres are cut, and the signs that this was judged wrongly.

# The pattern in the window that the tolerance leaves, as `X`; the settings of the core's View, as `ends`; and
# what a rule sees of it, as `seen`. The arguments in `...` go to observe_lengths().
length_specimen <- function(X, rule, censored, tolerance, ..., least = recorded_from(X)) {
  ends <- cut_rule(X, censored, tolerance)
  if (ends$whole) rule <- "true"
  # These rules take whole lengths, and after erosion nothing would show that the data are clipped.
  outside <- rule %in% c("unbiased", "plus")
  if (!outside) ends$least <- least
  eroded <- ends$tolerance > boundary_tolerance(NULL, X$window)
  if (outside && eroded) check_outside_known(observe_lengths(X, "true", ends)$view, rule, !is.null(censored))
  shown <- list(tolerance = if (is.null(ends$censored) || eroded) ends$tolerance, eroded = eroded, whole = ends$whole)
  if (eroded) {
    X$window <- eroded_by_tolerance(X$window, ends$tolerance)
    ends$tolerance <- boundary_tolerance(NULL, X$window)
  }
  seen <- observe_lengths(X, rule, ends, ...)
  if (outside && !eroded) check_outside_known(seen$view, rule, !is.null(censored))
  if (is.null(tolerance) && is.null(censored) && within_grain(seen$view$near, X$window)) {
    return(length_specimen(X, rule, NULL, window_grain(X$window), ..., least = least))
  }
  list(X = X, ends = ends, seen = seen, rule = rule, shown = shown)
}

eroded_by_tolerance <- function(window, tolerance) {
  tryCatch(erode_window(window, tolerance), fibrestat_error_input = function(failure) {
    abort(
      "`tolerance` is too large: nothing of the window is further than ", in_units(tolerance, unitname(window)),
      " from its boundary. Use a smaller one.",
      parent = failure
    )
  })
}

# The real surface of a scanned specimen passes through the voxels at the edge of its mask, and cuts fibres there.
within_grain <- function(near, window) length(near) > 0 && near$within <= 1.5 * window_grain(window)

# The settings of the core's View. It takes 3 for "at least one end".
cut_rule <- function(X, censored, tolerance) {
  rule <- list(tolerance = boundary_tolerance(tolerance, X$window), whole = FALSE)
  if (is.null(censored)) {
    return(rule)
  }
  codes <- if (!isFALSE(censored)) censoring_codes(X, censored)
  # A bounding box was not observed, so with no cut end there is nothing that it could correct for.
  rule$whole <- isFALSE(censored) || (X$bounding_box && all(codes == 0))
  if (rule$whole && !is.null(tolerance)) {
    abort("`censored` says that the fibres are whole, so `tolerance` has no use. Give one of them.")
  }
  c(rule, list(censored = codes))
}

censoring_codes <- function(X, censored) {
  if (is_string(censored)) censored <- fibre_values(X, censored, "censored")
  if (!(is.numeric(censored) || is.logical(censored)) || length(censored) != length(X$id)) {
    abort(
      "`censored` must be FALSE, name a mark, or give a number or TRUE or FALSE for each of the ",
      counted(length(X$id), "fibre"), ", not ", describe(censored), if (is.character(censored)) " of text", "."
    )
  }
  bad <- X$id[!censored %in% 0:2]
  if (length(bad) > 0) {
    abort(
      "`censored` must count the cut ends, as 0, 1 or 2: see ", first_few(bad, "fibre"), ". Correct or remove them."
    )
  }
  as.double(censored) * if (is.logical(censored)) 3 else 1
}

# `all_ends` says whether the estimate relies on the number of cut ends. Remedies amend the user's `call`.
check_length_specimen <- function(specimen, all_ends, call) {
  X <- specimen$X
  if (specimen$ends$whole) {
    return(check_whole_lengths(X, call))
  }
  claimed <- !is.null(specimen$ends$censored)
  margin <- if (specimen$shown$eroded) specimen$shown$tolerance else 0
  remedy <- function(tolerance) amended_call(call, tolerance = tolerance)
  near <- if (!claimed) short_ends_finding(X, specimen$seen$view, margin, remedy)
  box <- if (!claimed) bounding_box_finding(X, call)
  counted_on <- all_ends && !claimed && is.null(near) && is.null(box)
  check_specimen(X, "lengths", box, near, skip = if (!counted_on) "cut_ends", call = call)
}

# Among very many fibres that cross the boundary, a few end on it by chance.
check_outside_known <- function(view, rule, claimed) {
  crossings <- view$counts$cut_once + 2 * view$counts$cut_twice - view$stumps
  if (view$stumps == 0) {
    return(invisible())
  }
  if (claimed || crossings == 0 || view$stumps > 2 + crossings / 50) {
    abort(
      '`sampling = "', rule, '"` needs the geometry outside the window, which is missing: the data are clipped at ',
      counted(view$stumps, "end"), '. Use `method = "npmle"`, which needs only what is inside.'
    )
  }
  warn(
    "The data stop on the boundary at ", counted(view$stumps, "end"), ". If they were clipped there, the geometry ",
    'outside the window is missing and lengths come out too short: use `method = "npmle"`.'
  )
}

# The lines of a summary that count the pieces. `x` has their `counts`, and says how cut ends were found.
describe_pieces <- function(x) {
  if (isTRUE(x$whole)) {
    return(paste0("Seen: ", counted(sum(x$counts), "fibre"), ", declared whole, so the window corrects nothing"))
  }
  shown <- piece_counts(format(x$counts, big.mark = ",", trim = TRUE))
  c(
    paste0(
      "Seen: ", counted(sum(x$counts), "piece"), "; ", shown$whole, " whole, ", shown$cut_once, " cut at one end, ",
      shown$cut_twice,
      " at both"
    ),
    describe_cut_rule(x), describe_least(x)
  )
}

describe_cut_rule <- function(x) {
  if (isTRUE(x$whole)) {
    "Cut ends: none, as the fibres are declared whole"
  } else if (isTRUE(x$eroded)) {
    paste("Cut ends: a margin of", in_units(x$tolerance, x$unit), "inside the boundary is left out")
  } else if (is.null(x$tolerance)) {
    "Cut ends: as given by `censored`, and wherever the window clips"
  } else {
    paste("Cut ends: those within", in_units(x$tolerance, x$unit), "of the boundary")
  }
}

describe_number <- function(intensity, dim, unit) {
  paste0("Fibres per unit ", if (dim == 2) "area" else "volume", ": ", in_units(intensity, unit, -dim))
}

piece_counts <- function(counts) stored_fields(counts, c("whole", "cut_once", "cut_twice"))
