# Point patterns on their way to the core, and the faults of data that imitate a pole.

# A ppp or pp3 as the binding's pattern_from() takes it.
core_points <- function(X, name = "X") {
  if (!inherits(X, c("ppp", "pp3"))) {
    abort(
      "`", name, "` must be a point pattern, not ", describe(X), ". Make one with ppp() or pp3()",
      if (inherits(X, c("fibres", "psp"))) ", or use Kfibre() for fibres", "."
    )
  }
  window <- domain(X)
  axes <- lapply(if (inherits(X, "ppp")) list(X$x, X$y) else unname(as.list(spatstat.geom::coords(X))), as.double)
  check_inside(axes, window, name)
  n <- as.double(length(axes[[1]]))
  list(axes = axes, window = window, outline = core_window(window), dim = length(axes), n = n)
}

# pp3() never checks this, and ppp() can be told not to.
check_inside <- function(axes, window, name) {
  slack <- 1e-6 * window_diameter(window)
  ranges <- window_ranges(window) + c(-slack, slack)
  bad <- unlist(Map(rows_beyond, axes, ranges[1, ], ranges[2, ]))
  if (length(bad) == 0 && inherits(window, "solid_window")) bad <- rows_outside(do.call(cbind, axes), window, slack)
  if (length(bad) > 0) {
    abort(
      "`", name, "` has points that are missing or outside its window: see ", first_few(sort(unique(bad)), "row"),
      ". Remove them", if (length(axes) == 3) paste0(" with ", name, "[inside_window(", name, ", domain(", name, "))]"),
      ", or enlarge the window."
    )
  }
}

# The points that stay outside a solid when they are moved by `slack` along each axis, either way.
rows_outside <- function(points, window, slack) {
  rows <- which(!in_window(points, window))
  for (step in asplit(box_corners(spatstat.geom::box3(c(-slack, slack))), 1)) {
    if (length(rows) > 0) rows <- rows[!in_window(sweep(points[rows, , drop = FALSE], 2, step, `+`), window)]
  }
  rows
}

# Which values are missing or out of bounds. Where none is, no vector is allocated to find that out.
rows_beyond <- function(x, lo, hi) {
  if (!isTRUE(min(x, hi) >= lo && max(x, lo) <= hi)) which(is.na(x) | x < lo | x > hi)
}

# One pattern that has a pair.
paired_points <- function(X) {
  X <- core_points(X)
  if (X$n < 2) abort("`X` has too few points: ", X$n, ". It takes at least 2 to make a pair.")
  X
}

# A list of patterns that can be pooled, from one pattern or several.
pooled_points <- function(X) {
  if (!is_several(X)) {
    return(list(core_points(X)))
  }
  X <- specimen_patterns(X, "X")
  labels <- paste0("X[[", seq_along(X), "]]")
  patterns <- unname(Map(core_points, X, labels))
  bad <- which(vapply(patterns, `[[`, 0L, "dim") != patterns[[1]]$dim)
  if (length(bad) > 0) abort("`X` mixes 2D and 3D patterns: see ", first_few(bad, "element"), ". Pool one kind.")
  shared_unit(lapply(patterns, function(pattern) unitname(pattern$window)), labels)
  patterns
}

point_counts <- function(patterns) vapply(patterns, `[[`, 0, "n")

point_intensity <- function(pattern) pattern$n / window_volume(pattern$window)

# The pairs within `reach`, which the user knows as `name`. By default it takes in the 100 closest
# pairs for each pattern, but of many small patterns no more than the closest 5%.
close_pairs <- function(patterns, reach, name) {
  possible <- sum(choose(point_counts(patterns), 2))
  wanted <- max(100, min(100 * length(patterns), possible %/% 20))
  if (!is.null(reach)) {
    reach <- check_positive(reach, name)
  } else if (possible < wanted) {
    abort(
      "Too few close pairs: `X` has ", counted(possible, "pair"), " of points in all, and the default `", name,
      "` takes the closest 100. Pool several patterns in a list, or give `", name, "`."
    )
  }
  task <- list(dim = patterns[[1]]$dim, reach = reach, count = wanted)
  found <- core(rs_closest_pairs(patterns, task, new_job("Finding close pairs")))
  if (found$coincident$count > 0) {
    refuse_duplicates(found$coincident, patterns[[found$pattern]], pattern_name(patterns, found$pattern))
  }
  found
}

pattern_name <- function(patterns, k) if (length(patterns) > 1) paste0("X[[", k, "]]") else "X"

# Rounding blurs distances of a few steps. It also merges the closest points, whose pairs are then missing: if the
# number of pairs grows with the power `exponent` of the distance, that raises the estimate of this power.
warn_of_grid <- function(patterns, reach, name, mend, exponent = patterns[[1]]$dim) {
  steps <- if (checks_on("rounding")) vapply(patterns, grid_step, 0) else 0
  step <- max(steps)
  lost <- function(reach, exponent) min((0.56 * step / reach)^exponent, 0.99)
  bias <- function(share) if (share > 0) -share * log(share) / (1 - share) else 0
  exponent <- min(max(exponent, 0.2, na.rm = TRUE), patterns[[1]]$dim)
  if (step > reach / 4.99 || bias(lost(reach, exponent)) > 0.06) {
    unbiased <- if (exponent < patterns[[1]]$dim) exponent * 2 / 3 else exponent
    enough <- short(round_up(step * max(5, 0.56 * 0.01^(-1 / unbiased))))
    text <- paste0(
      "The coordinates of `", pattern_name(patterns, which.max(steps)), "` are rounded to a grid of step ",
      short(step), ", which is coarse against `", name, "` = ", short(reach), ". The closest distances show the ",
      "grid more than the pattern. Use finer coordinates, or `", name, "` of at least ", enough, "."
    )
    warn_of_findings(finding("rounding", text, paste0(mend, "(X, ", name, " = ", enough, ")"), step / reach))
  }
}

describe_duplicates <- function(coincident, name = "X") {
  hidden <- coincident$count - length(coincident$i)
  paste0(
    "`", name, "` has duplicated points: rows ", paste(coincident$i, "and", coincident$j, collapse = "; "),
    if (hidden > 0) paste0("; and ", counted(hidden, "more pair")), ". "
  )
}

refuse_duplicates <- function(coincident, pattern, name) {
  step <- grid_step(pattern)
  abort(
    describe_duplicates(coincident, name), "A distance of zero makes any pole infinite. ",
    if (step > 0) {
      paste0(
        "The coordinates are rounded to a grid of step ", short(step), ", which may have merged distinct points: ",
        "use finer ones if you can. "
      )
    },
    "If the records are repeats, remove them with unique(unmark(", name, "))."
  )
}

# The step of the coarsest grid to which an axis is rounded, or 0.
grid_step <- function(pattern) max(vapply(pattern$axes, function(axis) core(rs_rounding_step(axis)), 0))

# One over the intensity at each point of `X`, whose core_points() is `pattern`; NULL if none is given.
reciprocal_intensity <- function(lambda, density, X, pattern, renormalise) {
  check_flag(renormalise)
  given <- either(density = density, lambda = lambda)
  if (is.null(given)) {
    warn_of_idle("without `lambda`", renormalise = if (renormalise) TRUE)
    return(NULL)
  }
  name <- if (is.null(lambda)) "density" else "lambda"
  density <- as_density(given, name)
  if (density$trend$kind == "model") density <- refit_density(density, X)
  # Values that are given for each point need no copy of the points.
  as_given <- density$trend$kind == "values" && length(given) == pattern$n
  values <- if (as_given) density$trend$values else density_at(density, do.call(cbind, pattern$axes))
  if (inherits(given, "im") && anyNA(values)) values <- spatstat.geom::safelookup(given, X)
  reciprocal <- 1 / values
  bad <- rows_beyond(reciprocal, 1e-150, 1e150)
  if (length(bad) > 0) {
    abort(
      "`", name, "` must be positive and finite at every point of `X`: see ", first_few(bad, "row"),
      ". An image has to cover the window; for a kernel estimate, try a wider bandwidth."
    )
  }
  if (renormalise) reciprocal * sqrt(window_volume(pattern$window) / sum(reciprocal)) else reciprocal
}
