#' Test whether groups of specimens differ
#'
#' Do treated specimens differ from controls? A summary is computed for each specimen, and the groups' means are
#' compared, against the variation within the groups. The p-value comes from dealing the specimens out among the groups
#' at random. So the specimen is the unit: two groups of three can give no less than 0.1, however many fibres they hold.
#'
#' In each cell of the summary, the difference between two groups' weighted means is divided by its standard error. The
#' statistic is the mean square of that, over all cells and pairs of groups (Hahn's studentised permutation test). The
#' p-values of pairs of groups, and of single cells, come from the largest difference in each permutation, so they allow
#' for there being many. The groups can differ as a whole without any one cell doing so.
#'
#' All specimens get the grid that the one with the shortest default distances has. [Kfibre()] and its relatives are
#' compared over their null values, so that specimens may differ in density and in their main directions. Of
#' [length_cdf()], the shares at 24 lengths are compared; of [orientation_tensor()], its distinct elements, so the
#' specimens must lie alike on the axes.
#'
#' A fitted trend takes a few per cent off the K of a specimen with under a hundred fibres. If one group has much
#' smaller specimens than another, that can pass for a difference: give a known `density`, or crop them to one size.
#'
#' @param patterns A list of patterns, one for each specimen, or a hyperframe with them in its column `X`.
#' @param group The group of each specimen, or the name of that column of the hyperframe.
#'   Every group needs at least two.
#' @param fun A summary of a pattern: any that gives an `fv` or [fvgrid], [length_cdf()], [orientation_tensor()],
#'   [fit_lengths()] of one family, or a function that gives some numbers, such as `intensity`.
#' @param nsim The number of permutations.
#' @param ... Arguments of `fun`. For `plot()`, as in [plot.fvgrid()].
#' @param weights A positive number for each specimen. By default its number of fibres, shapes or points.
#' @param level Differences with a p-value of at most 1 minus this are reported, and the plot's bands have this level.
#' @param seed A seed for this call alone.
#' @param x The result.
#' @param at The value of the second argument, such as the angle, to draw. By default where the groups differ most.
#' @param row.names,optional As in [as.data.frame()].
#' @return A `group_test`, with the `p.value`, and `pairs`: a table of the p-value of each pair of groups.
#'   `as.data.frame()` has a row for each cell and group, with its `mean` and standard error `se`, and the cell's `p`.
#'   The plot shows each specimen, each group's mean with its band, and the cells in which groups differ.
#' @references Hahn, *A studentized permutation test for the comparison of spatial point patterns* (2012).
#' @seealso [pool.fvgrid()], `vignette("specimens")`
#' @examples
#' # Simulated specimens: five of independent fibres, and five of clustered ones.
#' control <- simulate(segment_model(2, 1), nsim = 5, seed = 1, window = square(8))
#' clustered <- segment_model(thomas_model(1, 0.2, 2), 1)
#' treated <- simulate(clustered, nsim = 5, seed = 2, window = square(8))
#' test <- group_test(c(control, treated), rep(c("control", "treated"), each = 5), seed = 1)
#' test
#' plot(test)
#' @order 1
#' @export
group_test <- function(patterns, group, fun = Kfibre, nsim = 999, ..., weights = NULL, level = 0.95, seed = NULL) {
  specimens <- as_specimens(patterns, "patterns")
  patterns <- lapply(specimen_patterns(specimens, "patterns"), tested_pattern)
  if (is.character(group) && length(group) == 1 && group %in% names(specimens)) group <- specimens[, group, drop = TRUE]
  group <- check_groups(group, length(patterns))
  fun <- check_summary_function(fun, parent.frame())
  nsim <- check_count(nsim, max = 1e6)
  check_level(level)
  labels <- paste("Specimen", names(patterns))
  windows <- lapply(patterns, function(X) unclass(X)[["window"]] %||% domain(X))
  unit <- shared_unit(lapply(windows, unitname), labels)
  if (length(unique(vapply(windows, window_dim, 0L))) > 1) abort("`patterns` mixes 2D and 3D. Compare one kind.")
  counts <- unname(vapply(patterns, specimen_size, 0))
  sizes <- check_sizes(weights %||% pmax(counts, 1), length(patterns))
  one_warning(with_seed(seed, {
    args <- named_arguments(fun, list(...), patterns[[1]])
    first <- which.min(unlist(Map(neighbour_distance, lapply(windows, as_window), sizes)))
    table <- side_by_side(specimen_summaries(patterns, labels, fun, args, first), labels)
    table <- over_null_values(table)
    usable <- is.finite(rowSums(table$values))
    if (!any(usable)) abort("`fun` is missing for some specimen in every cell. Use other distances `r`.")
    task <- list(sizes = sizes, groups = as.integer(group), nsim = nsim, seed = draw_seed())
    test <- core(rs_group_test(table$values[usable, , drop = FALSE], task, new_job("Permuting")))
    least <- least_p_value(group)
    if (!is_significant(least, level)) {
      warn("With so few specimens the p-value cannot be below ", short(least, 2), ". Use at least four in each group.")
    }
  }))
  in_cells <- function(values) replace(rep(NA_real_, length(usable)), usable, values)
  pairs <- which(upper.tri(diag(nlevels(group))), arr.ind = TRUE)
  table$second_labels <- if (!is.null(table$second)) second_labels(table)
  table[c("template", "theo")] <- NULL
  structure(
    list(
      p.value = test$p, nsim = nsim, level = level, group = group, sizes = sizes, summaries = table,
      pairs = data.frame(first = levels(group)[pairs[, 1]], second = levels(group)[pairs[, 2]], p = test$pairs),
      cells = in_cells(test$cells), gaps = in_cells(test$gaps), unit = unit, version = format_version
    ),
    class = "group_test"
  )
}

check_groups <- function(group, count) {
  if (!is.atomic(group) || length(group) != count || anyNA(group)) {
    abort("`group` must name the group of each of the ", counted(count, "specimen"), ", with none missing.")
  }
  group <- factor(unname(group))
  if (nlevels(group) < 2) abort("`group` has fewer than two groups, so there is nothing to compare.")
  lone <- levels(group)[tabulate(group) < 2]
  if (length(lone) > 0) {
    abort(
      'The group "', lone[1], '" has one specimen, which says nothing of the variation within it. ',
      "Each group needs at least two."
    )
  }
  group
}

specimen_size <- function(X) {
  if (inherits(X, "fibres")) {
    return(sum(fibre_lengths(X) > 0))
  }
  if (inherits(X, c("ppp", "pp3"))) spatstat.geom::npoints(X) else length(unclass(X)[["id"]])
}

# The summary of each pattern, with the defaults of the `first`.
specimen_summaries <- function(patterns, labels, fun, args, first) {
  summarise <- function(k) {
    own <- lapply(args, function(arg) if (inherits(arg, "fibre_density")) refit_density(arg, patterns[[k]]) else arg)
    name_it <- function(condition) {
      if (inherits(condition, "error")) abort(labels[k], ": ", conditionMessage(condition), parent = condition)
      warn(labels[k], ": ", conditionMessage(condition))
      tryInvokeRestart("muffleWarning")
    }
    withCallingHandlers(
      apply_summary(fun, patterns[[k]], own), fibrestat_warning = name_it, fibrestat_error_input = name_it
    )
  }
  template <- summarise(first)
  if (inherits(template, c("fv", "fvgrid"))) args <- fixed_arguments(fun, args, template)
  lapply(seq_along(patterns), function(k) if (k == first) template else summarise(k))
}

over_null_values <- function(table) {
  if (!identical(table$template[["style"]], "value") && any(table[["theo"]] > 0, na.rm = TRUE)) {
    table$values <- ifelse(table$theo > 0, table$values / table$theo, NA)
    table[c("name", "chance")] <- list(paste(table$name, "over its null value"), 1)
  }
  table
}

# Groups of equal size can change places without changing the statistic.
least_p_value <- function(group) {
  counts <- tabulate(group)
  exp(sum(lfactorial(counts)) + sum(lfactorial(table(counts))) - lfactorial(length(group)))
}
