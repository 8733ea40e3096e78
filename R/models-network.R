#' A network of traces that end against older ones
#'
#' Fractures stop where they meet older ones. This planar model has sets of straight traces, each with its own germs,
#' lengths and directions, and lays them down in order of age.
#'
#' 1. A trace grows both ways from its germ. At each older trace that it meets, it stops with the chance `abut`, and
#'    otherwise crosses.
#' 2. An end that has reached its full length then moves along its line, with the chance `snap`, to the nearest meeting
#'    with an older trace: outwards or inwards, by at most half the trace's length.
#'
#' Stopping turns crossings into abutments, and shortens the traces. Snapping also ties up free ends, and keeps the mean
#' length. The lengths of a set are those that its traces would have if nothing were in their way.
#'
#' The network is grown in a margin around the window too, so the boundary has no effect on it. With both chances 0
#' the sets merely lie over each other, and may then be in 3D.
#'
#' @param sets A [segment_model()] or [bundle_model()], or a named list of them. Germs may cluster, as in
#'   [thomas_model()], or follow a trend.
#' @param abut,snap The two chances: each one number, or a matrix with a row for the set that ends and a column for the
#'   set that it ends against, as in [abutments()].
#' @param age Which traces are the older: `"sets"` for those of the set that comes first in the list, and within a set
#'   the longer; `"length"` for the longer of any set; or `"random"`.
#' @return A model, for [simulate()][simulate.core_model] and [envelope_test()]. Its patterns have the mark `set`, and
#'   list the oldest trace first. `coef()` and `update()` name its numbers as in `joints.length.value` and
#'   `abut.cross.joints`.
#' @seealso [fit_model()] for the network of a map; [fibre_network()] to count its nodes; [stit_model()].
#' @examples
#' sets <- list(
#'   joints = segment_model(0.15, 8, direction_law("concentrated", axis = 0.4, spread = 0.05)),
#'   cross = segment_model(
#'     thomas_model(0.2, 0.8, 5), 2, direction_law("concentrated", axis = 2, spread = 0.15)
#'   )
#' )
#' ladder <- network_model(sets, abut = 0.9, snap = 0.5)
#' ladder
#' X <- simulate(ladder, seed = 1, window = square(20))[[1]]
#' plot(X, colour = "set")
#' abutments(fibre_network(X))
#' @export
network_model <- function(sets, abut = 0.5, snap = 0, age = c("sets", "length", "random")) {
  sets <- check_network_sets(sets)
  abut <- check_chances(abut, names(sets), "abut")
  snap <- check_chances(snap, names(sets), "snap")
  meets <- any(abut + snap > 0)
  dims <- unique(c(if (meets) 2L, unlist(lapply(sets, model_dim))))
  if (length(dims) > 1) abort("Traces abut only in the plane, and all sets must agree, but one of `sets` is in 3D.")
  title <- if (meets) "Network of traces that end against older ones" else "Sets of segments that ignore each other"
  age <- check_choice(age, c("sets", "length", "random"))
  new_core_model("network", title, FALSE, sets = sets, abut = abut, snap = snap, age = age)
}

check_network_sets <- function(sets) {
  if (inherits(sets, "fibrestat_model")) sets <- list(sets)
  straight <- function(set) inherits(set, c("segment_model", "bundle_model"))
  if (!is.list(sets) || !length(sets) %in% seq_len(most_sets) || !all(vapply(sets, straight, NA))) {
    abort("`sets` must be a segment_model() or bundle_model(), or a list of up to ", most_sets, " of them.")
  }
  labels <- names(sets) %||% character(length(sets))
  labels <- ifelse(is.na(labels) | labels == "", paste0("set", seq_along(sets)), labels)
  if (anyDuplicated(labels)) abort("`sets` has the name ", labels[duplicated(labels)][1], " twice. Rename one.")
  stats::setNames(lapply(sets, check_version), labels)
}

# A matrix with names may list the sets in any order.
check_chances <- function(chances, labels, name) {
  k <- length(labels)
  fits <- length(chances) == 1 || identical(dim(chances), c(k, k))
  if (!is.numeric(chances) || !fits || !isTRUE(all(chances >= 0 & chances <= 1))) {
    abort(
      "`", name, "` must be a chance from 0 to 1, or a ", k, " by ", k, " matrix of them, not ", describe(chances), "."
    )
  }
  if (k > 1 && is.matrix(chances) && length(chances) > 1) {
    places <- lapply(1:2, function(side) match(labels, dimnames(chances)[[side]] %||% labels))
    if (anyNA(unlist(places))) abort("The rows and columns of `", name, "` must be named ", toString(labels), ".")
    chances <- chances[places[[1]], places[[2]]]
  }
  matrix(as.double(chances), k, k, dimnames = list(ends = labels, against = labels))
}

# Both matrices as numbers with names such as abut.NE.NW, or abut alone for one set.
named_chances <- function(model) {
  labels <- names(model$sets)
  pairs <- if (length(labels) > 1) paste0(".", labels, ".", rep(labels, each = length(labels))) else ""
  stats::setNames(c(model$abut, model$snap), c(paste0("abut", pairs), paste0("snap", pairs)))
}

#' @rdname model-parameters
#' @export
coef.network_model <- function(object, ...) {
  check_dots(..., ignore = NULL)
  c(part_numbers(check_version(object)$sets), named_chances(object))
}

#' @rdname model-parameters
#' @export
update.network_model <- function(object, ...) {
  changes <- list(...)
  names <- names(changes) %||% character(length(changes))
  chances <- named_chances(check_version(object))
  single <- names %in% names(chances) & !names %in% c("abut", "snap")
  chances[names[single]] <- vapply(which(single), function(k) check_number(changes[[k]], names[k], 0, 1), 0)
  object$abut[] <- utils::head(chances, length(object$abut))
  object$snap[] <- utils::tail(chances, length(object$snap))
  # A set's own name may hold dots, so the longest that fits is meant.
  for (label in names(object$sets)[order(-nchar(names(object$sets)))]) {
    own <- !single & startsWith(names, paste0(label, "."))
    parts <- stats::setNames(changes[own], substring(names[own], nchar(label) + 2))
    if (any(own)) object$sets[[label]] <- do.call(stats::update, c(list(object$sets[[label]]), parts))
    single <- single | own
  }
  do.call(update.fibrestat_model, c(list(object), changes[!single]))
}

#' @export
describe_model.network_model <- function(x) {
  chances <- function(name, label) {
    values <- x[[name]]
    each <- paste(rownames(values)[row(values)], "at", colnames(values)[col(values)], short(values, 2))
    paste0(label, ": ", if (all(values == values[1])) short(values[1], 2) else toString(each))
  }
  older <- c(
    sets = paste0(if (length(x$sets) > 1) "those of the set that is listed first, and then ", "the longer"),
    length = "the longer", random = "any, at random"
  )
  c(
    x$title,
    paste0("Set ", names(x$sets), ": ", vapply(x$sets, function(set) paste(describe_model(set), collapse = "; "), "")),
    if (any(x$abut + x$snap > 0)) {
      c(paste("Older traces:", older[[x$age]]), chances("abut", "Chance to stop"), chances("snap", "Chance to snap"))
    }
  )
}

#' @rdname fibrestat-summary
#' @export
summary.network_model <- function(object, ...) {
  warn_of_dots(...)
  each <- function(value) unname(vapply(check_version(object)$sets, value, 0))
  sets <- data.frame(
    set = names(object$sets), intensity = each(function(set) steady_intensity(set$germs) %||% NA_real_),
    mean_length = each(function(set) mean(set$length))
  )
  pairs <- expand.grid(dimnames(object$abut), KEEP.OUT.ATTRS = FALSE, stringsAsFactors = FALSE)
  chances <- data.frame(pairs, abut = c(object$abut), snap = c(object$snap))
  notes <- "Lengths are those that traces would have if nothing stopped them."
  new_summary(object$title, list(sets = sets, chances = chances), notes = notes)
}

#' @export
model_dim.network_model <- function(model) {
  if (any(model$abut + model$snap > 0)) 2L else Find(Negate(is.null), lapply(model$sets, model_dim))
}

#' @export
model_density.network_model <- function(model) {
  densities <- lapply(model$sets, model_density)
  Find(function(density) !is.null(density[["window"]]), densities) %||% densities[[1]]
}

#' @export
has_formula.network_model <- function(model) FALSE

# A trace that reaches the window has grown past others within half its length. Under a heavy tail the margin is cut
# back, since the rare longest traces would cost more than all the rest.
#' @export
model_spec.network_model <- function(model, window, margin = 0) {
  halves <- vapply(model$sets, function(set) stats::quantile(set$length, c(0.5, 0.99)) / 2, c(0, 0))
  model$margin <- min(max(halves[2, ]), max(window_diameter(window) / 4, 2 * halves[1, ]))
  model$sets <- lapply(model$sets, model_spec, window, model$margin)
  model
}

#' @export
model_draws.network_model <- function(model, task, indices, job) core(rs_simulate_marked(task, indices, job))

#' @export
model_pattern.network_model <- function(model, drawn, task) {
  sets <- structure(drawn$set, levels = names(model$sets), class = "factor")
  simulated_fibres(drawn$geometry, task, marks = list2DF(list(set = sets)))
}
