#' A table with a row for each specimen
#'
#' The numbers that describe a specimen, as a plain data frame. Unlike the means of a table of fibres, they are
#' corrected for the window, which cuts long fibres and shows them too often.
#'
#' | Column | What it is | Elsewhere |
#' |---|---|---|
#' | `fibres` | the number that show in the window; it alone is not corrected | traces, sections |
#' | `length_density` | length per area or volume | P21, fracture intensity; \eqn{L_A}, \eqn{L_V} |
#' | `number_density` | fibres per area or volume | P20, fracture density; \eqn{N_A}, \eqn{N_V} |
#' | `mean_length` | the mean of the true lengths | Ln, number average; mean trace length |
#' | `weighted_length` | their mean by length, \eqn{E L^2 / E L} | Lw, weight average |
#' | `diameter` | the mean thickness of a fibre | mean diameter (open_iA, DiameterJ), width (CT-FIRE) |
#' | `fraction` | the share of the volume, or in 2D of the area | fibre content \eqn{V_f}; 1 - porosity |
#' | `a11`, `a22`, `a12`, ... | the [orientation_tensor()] | Advani and Tucker's \eqn{a_{ij}} |
#' | `alignment` | 0 for none, and 1 for parallel fibres | alignment (CurveAlign), Hermans' factor |
#' | `tortuosity` | the mean of a fibre's length over its chord | 1 / straightness (CT-FIRE) |
#' | `curvature` | the mean along all fibres, as in [fibre_table()] | |
#'
#' What does not apply is left out. Trees, such as neurons, also have their whole `length` (cable length) and `volume`
#' in the window, the number of `tips`, and the highest `order` and `strahler` order.
#'
#' @section The corrections:
#' The number and the lengths are those of [length_cdf()], and its warnings apply. Neurons and streamlines are taken as
#' whole. Means over fibres count each once for each of its true ends in the window. If the data stop at the boundary,
#' `tortuosity` comes from the whole fibres, each weighted by the inverse of its chance to fit in the window's frame.
#' `fraction` counts twice where fibres overlap, as they do in a projection.
#'
#' Layers cut the fibres exactly. They share out the number of fibres by their true ends, and a fibre that the window
#' cuts enters their mean lengths with the length that it can be expected to have.
#'
#' @section Intervals:
#' With a `level`, each estimate is followed by its limits, as in `a11_lower` and `a11_upper`. They come from a
#' jackknife over 40 parts of the fibres, or of their groups, and are widened in each column where neighbours are alike:
#' see [fibrestat-intervals]. Those of the `alignment` start at 0 unless it is beyond chance. They say nothing of how
#' specimens differ: for that use [group_test()].
#'
#' @param x A pattern, a list of them, or a hyperframe such as [read_specimens()] gives.
#' @param by What divides each specimen into rows. `"set"` for its sets of directions, which are found in all specimens
#'   together; the name of a mark or another [measure][fibre-measures], or for one pattern a label for each fibre;
#'   `"x"`, `"y"` or `"z"` for layers along that axis; or `"wall"` for layers by their depth below the window's
#'   boundary.
#' @param breaks The number of layers in each specimen, by default 5, or their limits. For a numeric measure, the limits
#'   of its classes.
#' @param level The confidence level of any intervals, such as 0.95.
#' @param censored,tolerance,ends As in [length_cdf()].
#' @param block For the intervals: the side of the blocks, or 0 for single fibres. By default the data decide.
#' @return A data frame with a row for each specimen and level of `by`. First come the columns of the design, then the
#'   level, or the middle of the layer, and then those above.
#' @seealso [read_specimens()], [group_test()], `vignette("specimens")`
#' @examples
#' # Simulated plates, which cut a third of their fibres.
#' plate <- box3(c(0, 8), c(0, 8), c(0, 3))
#' plates <- simulate(segment_model(3, 1), nsim = 2, seed = 1, window = plate)
#' specimen_table(plates)
#' layers <- specimen_table(plates[[1]], by = "z", breaks = 3, level = 0.95)
#' layers[c("z", "a33", "a33_lower", "a33_upper")]
#' @export
specimen_table <- function(x, by = NULL, breaks = NULL, level = NULL, censored = NULL, tolerance = NULL, ends = NULL,
                           block = NULL) {
  specimens <- as_specimens(if (is_several(x) && !is_curve_list(x)) x else list(as_fibres(x)), "x")
  patterns <- lapply(specimen_patterns(specimens, "x"), as_fibres)
  labels <- paste("Specimen", names(patterns))
  check_alike(patterns, labels, "x")
  if (is.null(level) && !is.null(block)) abort("`block` is for intervals. Give their `level`, or leave it out.")
  intervals <- if (!is.null(level)) list(level = check_level(level), block = check_block_side(block))
  how <- Filter(Negate(is.null), list(censored = censored, tolerance = tolerance, ends = ends))
  marks <- unlist(lapply(patterns, function(X) names(mark_table(X))))
  layered <- is_string(by) && by %in% setdiff(c("x", "y", "z", "wall"), marks)
  if (is.null(by) && !is.null(breaks)) abort("`breaks` needs `by`, which says what to divide.")
  classes <- if (!is.null(by) && !layered) specimen_classes(patterns, labels, by, breaks)
  progress <- progress_reporter("Measuring the specimens")
  tables <- one_warning(lapply(seq_along(patterns), function(k) {
    if (!is.null(progress)) progress((k - 1) / length(patterns))
    X <- patterns[[k]]
    about_specimen(if (length(patterns) > 1) labels[k], {
      if (layered) layer_rows(X, by, breaks %||% 5, how, intervals) else class_rows(X, classes[[k]], how, intervals)
    })
  }))
  with_design(tables, specimen_design(specimens), if (!is.null(by)) if (is_string(by)) by else "set")
}

# A list of matrices is one pattern.
is_curve_list <- function(x) !is.object(x) && length(x) > 0 && all(vapply(x, is.matrix, NA))

# The unit of some patterns, which must also have one dimension.
check_alike <- function(patterns, labels, name) {
  windows <- lapply(patterns, function(X) unclass(X)[["window"]] %||% domain(X))
  unit <- shared_unit(lapply(windows, unitname), labels)
  dims <- vapply(windows, window_dim, 0L)
  if (any(dims != dims[1])) {
    abort("`", name, "` mixes 2D and 3D: see ", labels[1], " and ", labels[dims != dims[1]][1], ". Compare one kind.")
  }
  unit
}

# Evaluates `expr`, and puts any `label` before its errors and warnings.
about_specimen <- function(label, expr) {
  name_it <- function(condition) {
    if (inherits(condition, "error")) abort(label, ": ", conditionMessage(condition), parent = condition)
    items <- c(condition[["others"]], if (NROW(condition[["findings"]]) > 0) finding_lines(condition$findings))
    for (item in items %||% conditionMessage(condition)) warn(label, ": ", item)
    tryInvokeRestart("muffleWarning")
  }
  if (is.null(label)) expr else withCallingHandlers(expr, fibrestat_warning = name_it, fibrestat_error_input = name_it)
}

# For each pattern, a factor with the class of each fibre. All have the same levels.
specimen_classes <- function(patterns, labels, by, breaks) {
  if (!is_string(by) && length(patterns) > 1) {
    abort("For several specimens `by` must be one name, not ", describe(by), ".")
  }
  counts <- vapply(patterns, nfibres, 0L)
  values <- if (identical(by, "set") && !any(vapply(patterns, function(X) "set" %in% names(mark_table(X)), NA))) {
    direction_sets(if (length(patterns) == 1) patterns[[1]] else pooled_chords(patterns))
  } else {
    each <- Map(function(X, label) about_specimen(label, fibre_values(X, by, "by")), patterns, labels)
    if (all(vapply(each, is.factor, NA))) do.call(c, unname(each)) else unlist(lapply(each, as.vector))
  }
  if (!is.null(breaks) && !is.numeric(values)) abort("`breaks` is for layers or numbers, and `by` is neither.")
  if (!is.null(breaks)) values <- cut(values, band_limits(breaks, range(values, finite = TRUE)), include.lowest = TRUE)
  classes <- fibre_sets(list(id = values), values)
  if (nlevels(classes) > 500) {
    abort("`by` has ", counted(nlevels(classes), "different value"), ". Put them into classes with `breaks`.")
  }
  split(classes, factor(rep(seq_along(counts), counts), seq_along(counts)))
}

# A pattern with a segment along the chord of every fibre, which shows in the window if the fibre does in its own.
pooled_chords <- function(patterns) {
  chords <- do.call(rbind, lapply(patterns, function(X) core(rs_chords(X))))
  reach <- max(abs(chords))
  from <- 0 * chords + 4 * reach * (unlist(lapply(patterns, fibre_lengths)) == 0)
  window <- box_window(matrix(c(-2, 2) * reach, 2, ncol(chords)))
  new_fibres(segment_geometry(from, from + chords), window, oriented = all(vapply(patterns, `[[`, NA, "oriented")))
}

layer_rows <- function(X, by, breaks, how, intervals) {
  layers <- window_layers_by(X$window, by, breaks)
  rows <- data.frame(by = cell_centres(layers["breaks"])$breaks, pattern_rows(X, layers, how, intervals))
  if (!any(rows$volume_in_window > 0)) abort("No layer lies in the window. Check `breaks`, and their unit.")
  rows[rows$volume_in_window > 0, ]
}

# A row for each level of `classes`, or one for all fibres. The data are checked once, as a whole.
class_rows <- function(X, classes, how, intervals) {
  shared <- shared_measures(X)
  row <- function(chosen, part, how) {
    row <- pattern_rows(part, NULL, how, intervals)
    if (is.null(shared$branches)) row else cbind(row, tree_columns(X, shared, chosen))
  }
  if (is.null(classes)) {
    return(row(TRUE, X, how))
  }
  if (length(X$id) > 0) table_lengths(X, how)
  if (length(how) == 0) how <- if (is.null(default_censored(X))) list(ends = "all") else list(censored = FALSE)
  rows <- lapply(levels(classes), function(name) {
    if (length(how$censored) > 1) how$censored <- how$censored[classes == name]
    about_specimen(name, without_checks(row(classes == name, select_fibres(X, which(classes == name)), how)))
  })
  data.frame(by = factor(levels(classes), levels(classes)), stack_rows(rows))
}

# Tables under one another. A column that one lacks is NA there.
stack_rows <- function(tables) {
  names <- Reduce(union, lapply(tables[order(-lengths(tables))], names))
  filled <- lapply(tables, function(table) replace(table, setdiff(names, names(table)), NA)[names])
  do.call(rbind, c(unname(filled), make.row.names = FALSE))
}

# The rows of each specimen after its row of the design. `by` names their column of levels, if they have one.
with_design <- function(tables, design, by) {
  rows <- stack_rows(tables)
  rows$volume_in_window <- NULL
  if (!is.null(by)) names(rows)[1] <- if (by %in% names(rows)[-1]) paste0(by, "_class") else by
  if (!is.null(by) && nrow(design) > 1 && !any(c("file", "specimen") %in% names(design))) {
    design <- cbind(specimen = factor(row.names(design), row.names(design)), design)
  }
  clash <- intersect(names(design), names(rows))
  if (length(clash) > 0) {
    abort("The design and the table both have a column `", clash[1], "`. Rename that of the design.")
  }
  table <- cbind(design[rep(seq_along(tables), vapply(tables, nrow, 0L)), , drop = FALSE], rows)
  numbered <- !is.null(by) || "file" %in% names(design) || identical(row.names(design), paste(seq_along(tables)))
  row.names(table) <- if (!numbered) row.names(design)
  table
}
