#' What is known of each fibre, by name
#'
#' Every argument that takes a value for each fibre, such as `by`, `weights`, `colour`, `subset`, `feature`, `mark` or
#' `diameter`, also takes the name of a mark, or of one of the measures below. A name that works in one works in all.
#' Where a mark and a measure have the same name, the mark is meant. A single vector of marks is called `marks`. In
#' `subset()`, a variable of your own comes before the measures that [fibre_table()] adds, such as `cut`.
#'
#' | Name | Value |
#' |---|---|
#' | `id` | the fibre's label |
#' | `group` | the number of its group, from [group_fibres()], if the pattern has groups |
#' | `set` | its set of directions, from [direction_sets()] |
#' | `length` | its length in the window |
#' | `azimuth`, `plunge`, `tortuosity` | as in [fibre_directions()]; `plunge` only in 3D |
#' | `diameter` | its thickness in the pattern's unit, if a mark gives that |
#' | `cut`, `curvature`, `volume` | as in [fibre_table()]; `volume` only with a `diameter` |
#' | `parent`, `order`, `strahler` | as in [fibre_table()], for trees |
#' | `x0`, `y0`, `z0`, `x1`, `y1`, `z1` | its first and its last vertex |
#'
#' @section Marks that are lengths:
#' A numeric mark counts as a length if its name ends in `length`, `diameter`, `radius`, `thickness`, `width`,
#' `aperture` or `perimeter`, in any capitals, or states a unit of length, as `Throw [m]` and `depth_mm` do. Names that
#' end in `area`, `surface`, `volume` or `curvature` have the matching power. [rescale.fibres()] and its relatives
#' convert all of these. A mark that states no unit is taken to be in the pattern's. One that does state it, such as
#' `Diameter [mm]`, is still true after a change of unit, so it keeps its numbers and is converted where it is used.
#'
#' The measure `diameter` comes from the first mark that is called `diameter`, `radius` (which is doubled), `thickness`
#' or `width`, in that order, with perhaps `fibre` or `mean` before it. On a map with a coordinate system, a thickness
#' or width counts only if it states its unit, since apertures are seldom in metres.
#'
#' @examples
#' X <- as_fibres(copper$Lines)
#' intensity(X, by = "set")
#' marks(X) <- data.frame(`Width [m]` = rep(20, nfibres(X)), check.names = FALSE)
#' # The share of the area that the lineaments cover, whatever the unit of the map.
#' intensity(X, weights = "diameter")
#' intensity(rescale(X, 1 / 1000, "m"), weights = "diameter")
#' @name fibre-measures
NULL

# The registry: for each name, the `power` of length that it has, the function that gives its `values`, and whether it
# `applies` to a pattern. Both also get the pattern's shared_measures(). A measure that is added here works in every
# argument.
measure_registry <- function() {
  measure <- function(power, values, applies = function(X, shared) TRUE) {
    list(power = power, values = values, applies = applies)
  }
  in_space <- function(X, shared) ncol(X$vertices) == 3
  thick <- function(X, shared) !is.null(shared$diameters)
  of_direction <- function(name, ...) measure(0, function(X, shared) shared$directions[[name]], ...)
  of_branch <- function(values) {
    measure(0, function(X, shared) values(X, shared$branches), function(X, shared) !is.null(shared$branches))
  }
  end <- function(axis, last, ...) {
    measure(1, function(X, shared) unname(X$vertices[!duplicated(vertex_owners(X), fromLast = last), axis]), ...)
  }
  list(
    id = measure(0, function(X, shared) X$id),
    group = measure(0, function(X, shared) X$group, function(X, shared) !is.null(X[["group"]])),
    set = measure(0, function(X, shared) direction_sets(X)),
    length = measure(1, function(X, shared) shared$pieces$visible),
    azimuth = of_direction("azimuth"), plunge = of_direction("plunge", in_space),
    tortuosity = of_direction("tortuosity"), cut = measure(0, cut_counts),
    curvature = measure(-1, function(X, shared) core(rs_curvatures(X, new_job("Measuring the bends")))),
    diameter = measure(1, function(X, shared) shared$diameters, thick),
    volume = measure(3, function(X, shared) cross_sections(X, shared$diameters) * shared$pieces$visible, thick),
    parent = of_branch(function(X, branches) X$id[branches$parent]),
    order = of_branch(function(X, branches) branches$order),
    strahler = of_branch(function(X, branches) branches$strahler),
    x0 = end("x", FALSE), y0 = end("y", FALSE), z0 = end("z", FALSE, in_space),
    x1 = end("x", TRUE), y1 = end("y", TRUE), z1 = end("z", TRUE, in_space)
  )
}

# What several measures need, each part worked out when it is first used.
shared_measures <- function(X) {
  shared <- new.env(parent = emptyenv())
  delayedAssign("pieces", clip_fibres(X, boundary_tolerance(NULL, X$window)), assign.env = shared)
  delayedAssign("directions", fibre_directions(X), assign.env = shared)
  delayedAssign("diameters", marked_diameters(X), assign.env = shared)
  delayedAssign("branches", fibre_branches(X), assign.env = shared)
  shared
}

# A box that was drawn round whole objects cuts none of the ends that touch it.
cut_counts <- function(X, shared) {
  pieces <- shared$pieces
  cuts <- if (!is_whole(X)) rep(pieces$geometry$owners, pieces$censored)
  replace(pmin(tabulate(as.integer(cuts), length(X$id)), 2L), pieces$visible == 0, 2L)
}

# The volume of each fibre per length.
cross_sections <- function(X, diameters) if (!is.null(diameters)) pi / 4 * diameters^2 * fibre_tapers(X)

# The names of the marks, and of the measures that apply.
measure_names <- function(X, shared = shared_measures(X)) {
  union(names(mark_table(X)), names(Filter(function(measure) measure$applies(X, shared), measure_registry())))
}

# The values that have a name, or NULL if none have.
named_measure <- function(X, name, shared = shared_measures(X)) {
  marks <- mark_table(X)
  measure <- measure_registry()[[name]]
  if (name %in% names(marks)) {
    return(marks[[name]])
  }
  if (!is.null(measure) && measure$applies(X, shared)) measure$values(X, shared)
}

# An environment with a vector for each name. Each is worked out when it is first used.
fibre_variables <- function(X, parent = emptyenv()) {
  variables <- new.env(parent = parent)
  shared <- shared_measures(X)
  names <- setdiff(measure_names(X, shared), "")
  # A script's own number of such a name keeps its meaning, as in subset(X, length > cut).
  yielding <- setdiff(c("cut", "curvature", "volume", "parent", "order", "strahler"), names(mark_table(X)))
  own <- Filter(function(name) is.atomic(get0(name, parent, ifnotfound = list())), yielding)
  lapply(setdiff(names, own), function(name) {
    delayedAssign(name, named_measure(X, name, shared), assign.env = variables)
  })
  variables
}

# A value for each fibre, from such a vector or its name.
fibre_values <- function(X, values, name = deparse(substitute(values))) {
  found <- (if (is_string(values)) named_measure(X, values)) %||% values
  if (!is.atomic(found) || length(found) != length(X$id)) {
    abort(
      "`", name, "` must name a mark, or have a value for each of the ", counted(length(X$id), "fibre"), ", not ",
      describe(values), ". The names are ", toString(measure_names(X), width = 200), "."
    )
  }
  found
}

# The same for finite numbers of at least `min`, of which one may stand for all. With `gaps`, some may be missing.
fibre_numbers <- function(X, values, name = deparse(substitute(values)), min = -Inf, gaps = FALSE) {
  found <- if (is.numeric(values) && length(values) == 1) rep(values, length(X$id)) else fibre_values(X, values, name)
  check_amounts(found, name, "fibre", X$id, min, gaps)
}

# The same for lengths, in the pattern's unit even where a mark states its own.
fibre_sizes <- function(X, values, name = deparse(substitute(values)), gaps = FALSE) {
  stated <- if (is_string(values) && values %in% names(mark_table(X))) mark_sizes(X)$ratio[names(X$marks) == values]
  fibre_numbers(X, values, name, 0, gaps) * if (isTRUE(stated[1] > 0)) stated[1] else 1
}

# The same as a factor in which every fibre has a level that can be printed, and whose `title` says what they are.
fibre_sets <- function(X, by, name = "by") {
  sets <- factor(fibre_values(X, by, name), exclude = NULL)
  levels(sets)[is.na(levels(sets))] <- "NA"
  levels(sets)[levels(sets) == ""] <- "(blank)"
  structure(sets, title = if (is_string(by)) by else "set")
}
