# The rows of specimen_table() for one pattern.

# The estimate of the lengths, or NULL if there can be none. `how` has arguments of length_cdf().
table_lengths <- function(X, how) {
  tryCatch(do.call("length_cdf", c(list(quote(X)), how)), fibrestat_error_input = function(failure) {
    if (!grepl("^Every piece is cut|^All fibres lie|no fibres", conditionMessage(failure))) stop(failure)
    NULL
  })
}

# The lengths that an estimate allows, and their shares. What is longer than all that was seen has one length, which
# gives the estimate its mean.
length_atoms <- function(estimate) {
  shares <- diff(c(0, estimate$values))
  beyond <- 1 - sum(shares)
  last <- if (beyond > 1e-9 && is.finite(estimate$mean)) (estimate$mean - sum(shares * estimate$knots)) / beyond
  list(lengths = c(estimate$knots, last), shares = c(shares, if (!is.null(last)) beyond))
}

length_moments <- function(estimate) {
  if (is.null(estimate)) {
    return(c(number = NA, mean = NA, weighted = NA))
  }
  atoms <- length_atoms(estimate)
  weighted <- stats::weighted.mean(atoms$lengths, atoms$shares * atoms$lengths)
  c(number = estimate$intensity, mean = estimate$mean, weighted = weighted)
}

# The length that each fibre can be expected to have, from what is known of it and the number of its ends that are not.
expected_lengths <- function(estimate, known, unknown_ends) {
  atoms <- length_atoms(estimate)
  longer <- findInterval(known, atoms$lengths, left.open = TRUE) + 1
  moment <- function(power) c(rev(cumsum(rev(atoms$shares * atoms$lengths^power))), 0)[longer]
  once <- ratio_of(moment(1), moment(0))
  twice <- ratio_of(moment(2) - known * moment(1), moment(1) - known * moment(0))
  pmax(known, ifelse(unknown_ends == 0, known, ifelse(unknown_ends == 1, once, twice)), na.rm = TRUE)
}

# The values that band_sums() adds up. A mean of `name` is the sum of that over the sum of `name_weight`. A mean over
# the fibres counts their true ends, since every fibre has two, however long it is.
summed_measures <- function(X, shared, whole) {
  value <- function(name) if (is.numeric(found <- named_measure(X, name, shared))) found
  mean_of <- function(name, values, weights = 1) {
    known <- is.finite(values) & weights > 0
    sums <- list(replace(values * weights, !known, 0), known * weights)
    if (!is.null(values)) stats::setNames(sums, paste0(name, c("", "_weight")))
  }
  diameter <- shared$diameters
  section <- if (ncol(X$vertices) == 2) diameter else cross_sections(X, diameter)
  tortuosity <- value("tortuosity")
  # A stump is straighter than its fibre. So only whole fibres count, each over its chance to be whole.
  weights <- 1
  if (!whole && any(tortuosity > 1, na.rm = TRUE) && !seems_whole(seen <- boundary_contact(X))) {
    weights <- seen$uncut / pmax(core(rs_rooms(X, c(diff(window_ranges(X$window))))), 0.02)
  }
  list(
    along = c(
      mean_of("section", section), mean_of("curvature", value("curvature")), mean_of("long_diameter", diameter),
      mean_of("long_tortuosity", tortuosity)
    ),
    at_ends = c(mean_of("diameter", diameter), mean_of("tortuosity", tortuosity, weights))
  )
}

# The columns that follow from the sums of each band, the bands' volumes, and the length_moments() of them all.
row_values <- function(sums, volumes, moments, dim) {
  sums <- as.data.frame(sums)
  mean_of <- function(name) if (name %in% names(sums)) ratio_of(sums[[name]], sums[[paste0(name, "_weight")]])
  # Without a true end in view, the length has to count.
  by_fibre <- function(name) ifelse(is.na(mean_of(name)), mean_of(paste0("long_", name)), mean_of(name))
  layered <- "expected" %in% names(sums)
  density <- ratio_of(sums$length, volumes)
  axes <- seq_len(dim)
  tensors <- as.matrix(sums[paste0("a", axes, rep(axes, each = dim))]) / ifelse(sums$length > 0, sums$length, NA)
  principal <- function(terms) if (anyNA(terms)) NA * axes else eigen(matrix(terms, dim), TRUE, TRUE)$values
  tensors <- list(mean = tensors, values = t(apply(tensors, 1, principal)))
  terms <- tensor_terms(tensors)
  columns <- c(
    list(
      length_density = density, number_density = moments[["number"]] * if (layered) ratio_of(sums$ends, volumes) else 1,
      mean_length = if (layered) ratio_of(sums$expected_at_ends, sums$ends) else moments[["mean"]],
      weighted_length = if (layered) ratio_of(sums$expected, sums$length) else moments[["weighted"]],
      diameter = by_fibre("diameter"), fraction = density * replace(mean_of("section"), which(density == 0), 0)
    ),
    as.data.frame(terms[, startsWith(colnames(terms), "a"), drop = FALSE]),
    list(alignment = tensor_alignment(tensors), tortuosity = by_fibre("tortuosity"), curvature = mean_of("curvature"))
  )
  if (!"section" %in% names(sums)) columns[c("diameter", "fraction")] <- NULL
  do.call(cbind, Filter(length, columns))
}

# A row for the pattern, or for each of its `layers`. `how` has arguments of length_cdf(), and any `intervals` have
# a `level` and perhaps a `block`.
pattern_rows <- function(X, layers, how, intervals) {
  shared <- shared_measures(X)
  estimate <- if (length(X$id) > 0) table_lengths(X, how)
  moments <- length_moments(estimate)
  if (length(X$id) == 0 || (is.null(estimate) && sum(shared$pieces$visible) == 0)) moments[["number"]] <- 0
  warn_of_unseen(estimate, sum(shared$pieces$visible) / window_volume(X$window))
  whole <- isTRUE(estimate$whole)
  summed <- summed_measures(X, shared, whole)
  tolerance <- if (!whole) boundary_tolerance(estimate$tolerance, X$window)
  bands <- layers %||% whole_band(X$window)
  volumes <- if (is.null(layers)) window_volume(X$window) else band_volumes(X$window, bands$gauge, bands$breaks)
  if (!is.null(layers)) {
    summed <- with_expected_lengths(summed, X, estimate, shared)
    # The layers share out the corrected number of fibres, by their true ends.
    ends <- do.call(band_sums, c(list(X), whole_band(X$window), list(tolerance = tolerance)))[, "ends"]
    moments[["number"]] <- moments[["number"]] * window_volume(X$window) / max(ends, 1)
  }
  sum_up <- function(classes = NULL) {
    band_sums(X, bands$gauge, bands$breaks, summed$along, summed$at_ends, tolerance, classes)
  }
  sums <- sum_up()
  values <- row_values(sums, volumes, moments, ncol(X$vertices))
  rows <- data.frame(fibres = as.integer(sums[, "fibres"]), values, row.names = NULL)
  if (!is.null(intervals)) {
    units <- group_numbers(X[["group"]] %||% seq_along(X$id))
    without <- function(kept, sums, share) {
      own <- if (is.null(layers)) length_moments(estimate_from(estimate, kept)) else moments
      own[["number"]] <- if (is.null(layers)) own[["number"]] / share else moments[["number"]]
      row_values(sums, volumes * share, own, ncol(X$vertices))
    }
    count <- pmin(rows$fibres, length(unique(units[shared$pieces$visible > 0])))
    errors <- jackknife_errors(values, units, sum_up, without)
    # Whether neighbours are alike in number and in length is judged by their true ends, as layers are measured.
    parts <- with_expected_lengths(summed, X, estimate, shared)
    sum_units <- function(chosen, classes = NULL) {
      own <- lapply(parts, lapply, `[`, chosen)
      band_sums(select_fibres(X, chosen), bands$gauge, bands$breaks, own$along, own$at_ends, tolerance, classes)
    }
    by_ends <- function(sums) row_values(sums, volumes, c(number = 1), ncol(X$vertices))
    scores <- unit_scores(sum_units(seq_along(X$id)), units, sum_units, by_ends, ncol(X$vertices))
    blocks <- band_dependence(scores, values, X$window, layers, intervals$block, intervals$level)
    rows <- with_limits(rows, values, errors, count, blocks, intervals$level)
  }
  rows$volume_in_window <- volumes
  rows
}

warn_of_unseen <- function(estimate, density) {
  seen <- if (!is.null(estimate)) estimate$intensity * sum(diff(c(0, estimate$values)) * estimate$knots)
  if (is.null(estimate) && density > 0) {
    warn("No fibre has an end in the window, so their number and their lengths are unknown.")
  } else if (!is.null(estimate) && seen < 0.7 * density && estimate$beyond + estimate$endless > 1e-6) {
    warn("Much of the length is in fibres too long for the window, so the mean lengths may be far too low.")
  }
}

with_expected_lengths <- function(summed, X, estimate, shared) {
  expected <- rep(NA_real_, length(X$id))
  if (!is.null(estimate)) {
    known <- fibre_lengths(X, clip = FALSE)
    stumps <- if (estimate$whole || seems_whole(boundary_contact(X))) 0 * known else cut_counts(X, shared)
    expected <- expected_lengths(estimate, known, stumps)
  }
  summed$along$expected <- summed$at_ends$expected_at_ends <- expected
  summed
}

# The columns that only trees have, for the fibres that are `chosen`.
tree_columns <- function(X, shared, chosen) {
  branches <- shared$branches
  shown <- chosen & shared$pieces$visible > 0
  volume <- named_measure(X, "volume", shared)
  list2DF(Filter(length, list(
    length = sum(shared$pieces$visible[shown]), volume = if (is.numeric(volume)) sum(volume[shown]),
    tips = sum(shown & !seq_along(shown) %in% branches$parent), order = max(0L, branches$order[shown]),
    strahler = max(0L, branches$strahler[shown])
  )))
}
