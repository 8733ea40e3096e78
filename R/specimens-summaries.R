# The summaries of several specimens, side by side on one grid.
#
# x, xlab   the first argument and its label. It is text where the summary is a few named numbers
# second    the labels of any second argument, and `argument` its name
# values    a row for each cell, with `x` running fastest, and a column for each specimen
# theo      the same for the null values, or NULL
# name      what the values are

side_by_side <- function(summaries, labels) {
  summaries <- lapply(unname(summaries), table_numbers)
  kind <- function(x) if (inherits(x, "fvgrid")) paste(x$name, x$argument, x$power) else summary_kind(x)
  kinds <- vapply(summaries, kind, "")
  if (any(kinds != kinds[1])) {
    abort(labels[kinds != kinds[1]][1], " is another kind of summary than ", labels[1], ". Compare like with like.")
  }
  first <- summaries[[1]]
  unit <- shared_unit(lapply(summaries, unitname), labels)
  if (inherits(first, c("fvgrid", "fv"))) {
    return(grids_side_by_side(summaries, labels))
  }
  if (inherits(first, "fibre_profile")) {
    return(profiles_side_by_side(summaries, labels, unit))
  }
  if (inherits(first, "length_cdf")) {
    at <- unique(stats::quantile(unlist(lapply(summaries, `$.length_cdf`, "visible")), 1:24 / 25, names = FALSE))
    values <- matrix(vapply(summaries, cdf_at, at, at), length(at))
    return(list(x = at, xlab = with_unit("Length", unit), values = values, name = "Share of fibres up to it"))
  }
  terms <- lapply(summaries, named_numbers)
  unlike <- !vapply(terms, function(own) identical(names(own), names(terms[[1]])), NA)
  if (any(unlike)) {
    abort(labels[unlike][1], " has other terms than ", labels[1], ". Give all the same `breaks` or family.")
  }
  name <- switch(kinds[1], orientation_tensor = "Orientation", length_fit = "Parameter", "Value")
  list(x = names(terms[[1]]), xlab = "Term", values = matrix(unlist(terms), ncol = length(terms)), name = name)
}

# The numbers of a table of one row, or else the summary as it is.
table_numbers <- function(x) {
  if (identical(class(x), "data.frame") && nrow(x) == 1) unlist(Filter(is.numeric, x)) else x
}

# Around a place the crossings are compared, and otherwise the length densities.
profiles_side_by_side <- function(profiles, labels, unit) {
  distance <- profiles[[1]]$distance
  unlike <- !vapply(profiles, function(own) isTRUE(all.equal(own$distance, distance)), NA)
  if (any(unlike)) abort(labels[unlike][1], " has other bands than ", labels[1], ". Give all the same `breaks`.")
  sholl <- identical(profile_about(profiles[[1]])$around, "place")
  values <- vapply(profiles, function(own) own[[if (sholl) "crossings" else "length_density"]] + 0, distance)
  list(
    x = distance, xlab = with_unit("Distance", unit), first = "distance", values = matrix(values, length(distance)),
    name = if (sholl) "Crossings" else "Length density"
  )
}

summary_kind <- function(x) {
  known <- intersect(class(x), c("fv", "length_cdf", "orientation_tensor", "length_fit", "fibre_profile"))
  if (length(known) == 0 && (!is.numeric(x) || length(x) == 0)) {
    abort(
      "A summary must be an fv, an fvgrid, a distribution of lengths, an orientation tensor or some numbers, not ",
      describe(x), "."
    )
  }
  if (inherits(x, "fv")) paste("fv", summary_name(x)) else c(known, "numbers")[1]
}

named_numbers <- function(x) {
  if (inherits(x, "length_fit")) x <- stats::coef(x)
  if (!inherits(x, "orientation_tensor")) {
    return(stats::setNames(as.double(x), names(x) %||% seq_along(x)))
  }
  tensors <- check_version(x)$cells %||% x$whole
  terms <- tensor_terms(tensors)
  terms <- cbind(terms[, startsWith(colnames(terms), "a"), drop = FALSE], fourth_terms(tensors))
  cell <- if (nrow(terms) > 1) paste0("[", seq_len(nrow(terms)), "]")
  stats::setNames(c(terms), paste0(rep(colnames(terms), each = nrow(terms)), cell))
}

# Fine grids of distances that differ are read at those of the shortest.
grids_side_by_side <- function(summaries, labels) {
  summaries <- lapply(summaries, without_shortfall)
  cells <- lapply(summaries, function(x) summary_cells(if (inherits(x, "fvgrid")) check_version(x) else x))
  shortest <- which.min(vapply(cells, function(own) max(own$r), 0))
  grid <- cells[[shortest]]
  template <- summaries[[shortest]]
  same <- function(a, b) isTRUE(all.equal(a, b, tolerance = 1e-9))
  on_grid <- function(k, part) {
    own <- cells[[k]]
    fixed <- if (inherits(template, "fvgrid")) template[["fixed"]]
    differs <- c(
      if (!same(own$second, grid$second)) grid$argument, if (!same(own$r, grid$r) && length(own$r) < 50) grid$first,
      if (length(fixed) > 0 && !same(summaries[[k]][["fixed"]], fixed)) names(fixed)
    )
    if (length(differs) > 0) {
      abort(labels[k], " has another `", differs[1], "` than ", labels[shortest], ". Give all specimens the same.")
    }
    read <- function(y) if (sum(is.finite(y)) > 1) stats::approx(own$r, y, grid$r)$y else NA * grid$r
    if (same(own$r, grid$r)) own[[part]] else c(apply(matrix(own[[part]], length(own$r)), 2, read))
  }
  table <- function(part) matrix(vapply(seq_along(cells), on_grid, grid$est, part), ncol = length(cells))
  list(
    x = grid$r, xlab = if (grid$first == "r") with_unit("Distance r", unitname(template)) else grid$first,
    first = grid$first, second = grid$second, argument = grid$argument, values = table("est"), theo = table("theo"),
    name = summary_name(template), template = template
  )
}

check_sizes <- function(weights, count) {
  if (!is.numeric(weights) || length(weights) != count || !all(is.finite(weights) & weights > 0)) {
    abort("`weights` must be a positive number for each of the ", counted(count, "specimen"), ".")
  }
  as.double(weights)
}
