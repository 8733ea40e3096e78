# The fibres class.
#
# vertices  a double matrix with the columns x, y[, z]
# starts    part k has the rows starts[k] + 1 to starts[k + 1]
# owners    the fibre of each part: 1, 2, ... without gaps, never falling
# id        a label for each fibre
# marks     NULL, a vector, or a data frame with a row for each fibre
# window    see window.R; `bounding_box` says that it was only guessed from the data
# crs       the coordinate reference system as WKT, or NULL
# group     absent, or an integer for each fibre: equal for the fibres of one object, in no particular order
# neuron    absent, or a matrix with a row for each fibre: see fibres-neurons.R
# tracing   absent, or the record of how the fibres were found in an image: see finish_tracing()
# whole     absent, or whether the fibres are whole objects: see fibres-whole.R
#
# Only this function makes a pattern. A verb calls it through remake_fibres(), so that it drops no field.

new_fibres <- function(geometry, window, id = NULL, marks = NULL, oriented = FALSE, bounding_box = FALSE, crs = NULL,
                       group = geometry[["group"]], tracing = NULL, neuron = geometry[["neuron"]],
                       whole = geometry[["whole"]]) {
  owners <- geometry$owners
  vertices <- geometry$vertices
  axes <- list(NULL, c("x", "y", "z")[seq_len(ncol(vertices))])
  if (!identical(dimnames(vertices), axes)) dimnames(vertices) <- axes
  X <- structure(
    list(
      vertices = vertices, starts = geometry$starts, owners = owners,
      id = id %||% seq_len(max(0L, owners[length(owners)])), marks = marks, window = window,
      oriented = oriented, bounding_box = bounding_box, crs = crs, version = format_version
    ),
    class = "fibres"
  )
  if (!is.null(group)) X$group <- as.integer(group)
  X$neuron <- new_neuron(neuron, ncol(vertices))
  X$tracing <- tracing
  X$whole <- whole
  X
}

# The pattern with some of the arguments of new_fibres() replaced. All others are its own.
remake_fibres <- function(X, ...) {
  fields <- lapply(stats::setNames(nm = names(formals(new_fibres))[-1]), function(name) X[[name]])
  fields$geometry <- unclass(X)[c("vertices", "starts", "owners")]
  fields[...names()] <- list(...)
  do.call(new_fibres, fields, quote = TRUE)
}

# The length from which on every piece was recorded. A tracer also keeps cut pieces from half of that.
recorded_from <- function(X) max(0, X[["tracing"]][["min_length"]], na.rm = TRUE)

# What a fit keeps of its pattern, for the simulations to have too; NULL if there is nothing.
pattern_origin <- function(X) {
  origin <- Filter(length, list(crs = X[["crs"]], tracing = X[["tracing"]][names(X[["tracing"]]) != "missed"]))
  if (length(origin) > 0) origin
}

# Raw geometry, from vertices in order, the number of them in each part, and the fibre of each part.
new_geometry <- function(vertices, sizes, owners = seq_along(sizes)) {
  if (!is.double(vertices)) storage.mode(vertices) <- "double"
  list(vertices = vertices, starts = c(0L, cumsum(as.integer(sizes))), owners = as.integer(owners))
}

# A pattern from raw geometry of any source: checks the coordinates, settles the dimension and the
# window, and drops what has no length. `id` has an element for every fibre, also one without parts,
# and so have the geometry's `group` and `neuron` if it has them.
build_fibres <- function(geometry, id, marks = NULL, window = NULL, oriented = FALSE, unitname = NULL, crs = NULL,
                         tracing = NULL) {
  oriented <- check_flag(oriented)
  if (!is.null(window)) window <- as_window(window, crs = crs)
  geometry$vertices <- fit_dimension(geometry$vertices, window)
  if (!is.finite(sum(geometry$vertices))) {
    bad <- unique(id[vertex_owners(geometry)[!is.finite(rowSums(geometry$vertices))]])
    abort("`x` has missing or infinite coordinates in ", first_few(bad, "fibre"), ". Correct or remove them.")
  }
  tidy <- core(rs_tidy(geometry, oriented, new_job("Tidying")))
  if (length(tidy$kept) < length(id)) {
    dropped <- id[!seq_along(id) %in% tidy$kept]
    warn(
      "Dropped ", counted(length(dropped), "fibre"), " of no length (", first_few(dropped, "id"),
      "). A fibre needs two distinct vertices."
    )
  }
  guessed <- is.null(window)
  if (guessed) {
    window <- bounding_window(tidy$geometry$vertices, unitname)
    inform("No `window` given: using the bounding box, ", describe_window(window), ".")
  } else if (!is.null(unitname) && !has_unit(unitname(window))) {
    unitname(window) <- unitname
  }
  kept <- tidy$kept
  group <- geometry[["group"]][kept]
  tidy$geometry$neuron <- neuron_rows(geometry[["neuron"]], kept)
  tidy$geometry$whole <- geometry[["whole"]]
  X <- new_fibres(tidy$geometry, window, id[kept], subset_marks(marks, kept), oriented, guessed, crs, group, tracing)
  if (!guessed && !seems_visible(X)) warn(all_outside(X))
  X
}

fit_dimension <- function(vertices, window) {
  if (is.null(window)) {
    level <- function(rows) isTRUE(all(vertices[rows, 3] == vertices[1, 3]))
    flat <- ncol(vertices) == 3 && nrow(vertices) > 0 && level(nrow(vertices)) && level(TRUE)
    return(if (flat) vertices[, 1:2, drop = FALSE] else vertices)
  }
  if (nrow(vertices) == 0) {
    return(matrix(0, 0, window_dim(window)))
  }
  if (ncol(vertices) < window_dim(window)) {
    abort("`window` is in 3D, but the fibres have no z coordinate. Give an owin, or add z.")
  }
  if (ncol(vertices) > window_dim(window)) inform("The window is planar, so the z coordinate was dropped.")
  if (ncol(vertices) > window_dim(window)) vertices[, 1:2, drop = FALSE] else vertices
}

# Whether anything shows in the window. The first few fibres usually settle it.
seems_visible <- function(X) {
  n <- length(X$id)
  shows <- function(X) length(clip_fibres(X)$length) > 0
  n == 0 || (n > 100 && shows(select_fibres(X, seq(1, n, length.out = 100)))) || shows(X)
}

all_outside <- function(X) {
  paste0(
    "All fibres lie outside the window, so there are no fibres in it. The window is the ", describe_window(X$window),
    " and the fibres fill the ", describe_window(bounding_window(X$vertices)), ". Check their units and origins."
  )
}

# The first argument of an estimator, as a pattern that has fibres.
check_fibres <- function(X) {
  X <- as_fibres(X)
  if (length(X$id) == 0) abort("`X` has no fibres, so there is nothing to estimate. Check the data and any subsetting.")
  X
}

# The visible pieces: their `geometry`, `length` and `censored` ends, and each fibre's `visible` length.
clip_fibres <- function(X, tolerance = 0) {
  core(rs_clip(X, core_window(X$window), tolerance, new_job("Clipping")))
}

vertex_owners <- function(geometry) rep(geometry$owners, diff(geometry$starts))

# Every edge, as the matrices `from` and `to` and the vector `owner`.
fibre_edges <- function(geometry) {
  first <- seq_len(nrow(geometry$vertices))[-geometry$starts[-1]]
  list(
    from = geometry$vertices[first, , drop = FALSE], to = geometry$vertices[first + 1, , drop = FALSE],
    owner = vertex_owners(geometry)[first]
  )
}

# The same pattern with other geometry, whose fibres descend from the fibres `parents` of X.
with_geometry <- function(X, geometry, parents, id = X$id[parents], marks = subset_marks(X$marks, parents)) {
  if (anyDuplicated(id)) id <- make.unique(as.character(id))
  neuron <- neuron_rows(X[["neuron"]], parents)
  remake_fibres(X, geometry = geometry, id = id, marks = marks, group = X[["group"]][parents], neuron = neuron)
}

# Only what shows in the window.
visible_fibres <- function(X) {
  visible <- clip_fibres(X)$geometry
  parents <- unique(visible$owners)
  visible$owners <- match(visible$owners, parents)
  if (isTRUE(X[["whole"]]) && any(boundary_contact(X)$beyond)) X$whole <- NULL
  with_geometry(X, visible, parents)
}

select_fibres <- function(X, chosen) {
  chosen <- as.integer(chosen)
  counts <- tabulate(X$owners, length(X$id))
  parts <- sequence(counts[chosen], from = (cumsum(counts) - counts + 1L)[chosen])
  sizes <- X$starts[parts + 1L] - X$starts[parts]
  vertices <- X$vertices[sequence(sizes, from = X$starts[parts] + 1L), , drop = FALSE]
  with_geometry(X, new_geometry(vertices, sizes, rep(seq_along(chosen), counts[chosen])), chosen)
}
