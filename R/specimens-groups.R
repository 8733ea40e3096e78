#' Test whether groups of specimens differ
#'
#' Do treated specimens differ from controls? A summary is computed for each specimen, and the groups' means are
#' compared, against the variation within the groups. The p-value comes from shuffling the specimens among the groups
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
#' specimens must lie alike on the axes. Of [fibre_profile()], the crossings around a place, or else the length density.
#'
#' A fitted trend takes a few per cent off the K of a specimen with under a hundred fibres. That is put back, as in
#' [pool()][pool.fvgrid], so that it does not pass for a difference between small specimens and large ones.
#'
#' @section Animals, pairs and blocks:
#' Pictures of one animal, or cores of one casting, are more alike than those of different ones, and are no replicates.
#' With `unit`, they are averaged and count as one, and all units count alike.
#'
#' If each animal, batch or site had every treatment, give it as `block`. Groups are then compared, and shuffled, only
#' within blocks. Pairs are blocks of two, and it takes six of them to reach p = 0.05. If a block has several pictures
#' of each treatment, give it as `unit` too, unless they were treated one by one.
#'
#' @section The size of a difference:
#' `confint()` gives the second group's mean less the first's, in each cell. Its limits are Welch's, or with blocks
#' those of a linear model with a term for each block, which for pairs is the paired t-test. Each interval holds by
#' itself: unlike the p-values, they do not allow for there being many.
#'
#' @param patterns A list of patterns, one for each specimen; a hyperframe with them in its column `X`; or a data frame
#'   with a row for each, such as [specimen_table()] gives. Or a formula, with any of those as the next argument:
#'   `a11 + diameter ~ treatment` compares columns, `~ treatment` compares `fun`, and `| batch` at its end adds blocks.
#' @param group The group of each specimen, the name of that column, or such a formula. Every group needs at least two.
#' @param fun A summary of a pattern: any that gives an `fv` or [fvgrid], [length_cdf()], [orientation_tensor()],
#'   [fit_lengths()] of one family, or a function that gives some numbers, such as `intensity`. Or the names of
#'   columns of the design or of [specimen_table()], which then gets the arguments in `...`.
#' @param nsim The number of permutations.
#' @param ... Arguments of `fun`. For `plot()`, as in [plot.fvgrid()].
#' @param weights A positive number for each specimen. By default its number of fibres, shapes or points; but
#'   for columns, units and blocks, 1.
#' @param level Differences with a p-value of at most 1 minus this are reported, and the plot's bands have this level.
#' @param seed A seed for this call alone.
#' @param unit,block The unit or the block of each specimen, or the name of that column.
#' @param data The specimens, if `patterns` is a formula.
#' @param x,object The result.
#' @param parm The names or numbers of some cells. By default all.
#' @param at The value of the second argument, such as the angle, to draw. By default where the groups differ most.
#' @param row.names,optional As in [as.data.frame()].
#' @return A `group_test`, with the `p.value`; `pairs`, a table of the p-value of each pair of groups; and
#'   `differences`, which `confint()` also gives: each `difference` with its `lower` and `upper` limit.
#'   `as.data.frame()` has a row for each cell and group, with its `mean` and standard error `se`, and the cell's `p`.
#'   `toString()` gives the verdict in words, for the text of a report. The plot shows each specimen or unit, each
#'   group's mean with its band, and where groups differ. Each measure has its own axis.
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
#'
#' # Columns of the table, as if each control and the treated one beside it came from one batch.
#' kind <- rep(c("control", "treated"), each = 5)
#' H <- hyperframe(X = c(control, treated), kind = kind, batch = rep(1:5, 2))
#' confint(group_test(length_density + a11 ~ kind | batch, H, level = 0.9, seed = 1))
#' @order 1
#' @export
group_test <- function(patterns, group, fun = Kfibre, nsim = 999, ..., weights = NULL, level = 0.95, seed = NULL,
                       unit = NULL, block = NULL, data = NULL) {
  request <- test_request(patterns, if (!missing(group)) group, data)
  design <- request$design
  # A bare name may be that of a column.
  bare <- function(name, value) if (is.name(name) && deparse(name) %in% names(design)) deparse(name) else value
  unit <- design_values(bare(substitute(unit), unit), design, "unit")
  block <- design_values(bare(substitute(block), block), design, "block")
  if (!is.null(block) && !is.null(request$block)) abort("The formula names a block already. Leave out `block`.")
  block <- block %||% request$block
  if (is.null(unit) && is.null(block) && is.null(request$patterns)) check_single_rows(design)
  units <- test_units(request$group %||% abort("`group` is needed: the group of each specimen."), unit, block)
  group <- check_groups(units$group, if (is.null(unit)) "specimen" else "unit")
  if (!is.null(request$terms) && !missing(fun)) abort("The formula says what to compare. Leave out `fun`.")
  terms <- request$terms %||% column_terms(fun, request, parent.frame())
  if (is.null(terms)) fun <- check_summary_function(fun, parent.frame())
  nsim <- check_count(nsim, max = 1e6)
  check_level(level)
  if (!is.null(weights)) weights <- check_sizes(weights, nrow(design))
  one_warning(with_seed(seed, {
    found <- compared_values(request, terms, fun, list(...), weights)
    table <- found$table
    sizes <- weights %||% found$sizes
    if (!is.null(unit) || !is.null(block)) {
      # Weighted by the number of fibres, a mean of densities would be too high.
      within <- weights %||% if (is.character(table$x)) rep(1, length(sizes)) else sizes
      table$values <- class_means(table$values, units$unit, within)
      sizes <- if (is.null(weights)) rep(1, length(group)) else as.vector(tapply(weights, units$unit, mean))
    }
    test <- permute_groups(table$values, sizes, units, nsim, level)
  }))
  pairs <- which(upper.tri(diag(nlevels(group))), arr.ind = TRUE)
  table$second_labels <- if (!is.null(table$second)) second_labels(table)
  table[c("template", "theo")] <- NULL
  result <- structure(
    list(
      p.value = test$p, nsim = nsim, level = level, group = group, sizes = sizes, summaries = table,
      pairs = data.frame(first = levels(group)[pairs[, 1]], second = levels(group)[pairs[, 2]], p = test$pairs),
      cells = test$cells, gaps = test$gaps, unit = found$unit, version = format_version
    ),
    class = "group_test"
  )
  result$members <- if (!is.null(unit)) tabulate(units$unit)
  result$block <- units$block
  result$differences <- confint(result)
  result
}

check_groups <- function(group, noun) {
  if (nlevels(group) < 2) abort("`group` has fewer than two groups, so there is nothing to compare.")
  lone <- levels(group)[tabulate(group) < 2]
  if (length(lone) > 0) {
    abort(
      'The group "', lone[1], '" has one ', noun, ", which says nothing of the variation within it. ",
      "Each group needs at least two."
    )
  }
  group
}

check_single_rows <- function(table) {
  name <- Find(function(name) anyDuplicated(table[[name]]) > 0, c("file", "specimen"))
  if (!is.null(name)) {
    abort(
      "The table has several rows for a specimen, and they are no replicates. Give \"", name, "\" as `unit` or `block`."
    )
  }
}

# The `table` of side_by_side(), with the specimens' default `sizes` and their `unit` of length.
compared_values <- function(request, terms, fun, args, weights) {
  patterns <- request$patterns
  labels <- paste("Specimen", names(patterns))
  unit <- if (!is.null(patterns)) check_alike(patterns, labels, "patterns")
  if (!is.null(terms)) {
    table <- columns_side_by_side(request, terms, args, request$frame %||% emptyenv())
    table$dim <- ncol(patterns[[1]][["vertices"]])
    return(list(table = table, sizes = rep(1, nrow(request$design)), unit = unit))
  }
  if (is.null(patterns)) abort("A table has no patterns to summarise. Name its columns in `fun`, or in a formula.")
  patterns <- lapply(patterns, tested_pattern)
  sizes <- pmax(unname(vapply(patterns, specimen_size, 0)), 1)
  windows <- lapply(patterns, function(X) as_window(unclass(X)[["window"]] %||% domain(X)))
  first <- which.min(unlist(Map(neighbour_distance, windows, weights %||% sizes)))
  summaries <- specimen_summaries(patterns, labels, fun, named_arguments(fun, args, patterns[[1]]), first)
  list(table = over_null_values(side_by_side(summaries, labels)), sizes = sizes, unit = unit)
}

# The core's test, with NA for the cells that some unit lacks.
permute_groups <- function(values, sizes, units, nsim, level) {
  usable <- is.finite(rowSums(values))
  if (!any(usable)) abort("`fun` is missing for some specimen in every cell. Use other distances `r`.")
  values <- values[usable, , drop = FALSE]
  blocks <- if (is.null(units$block)) rep(1L, length(sizes)) else as.integer(units$block)
  # Each block is brought to the common level, so that only the scatter within blocks counts.
  if (!is.null(units$block)) {
    values <- values - class_means(values, blocks, sizes)[, blocks, drop = FALSE] + rowMeans(values)
  }
  task <- list(sizes = sizes, groups = as.integer(units$group), blocks = blocks, nsim = nsim, seed = draw_seed())
  test <- core(rs_group_test(values, task, new_job("Permuting")))
  least <- least_p_value(units$group, blocks)
  if (!is_significant(least, level)) {
    warn(
      "With so few ", if (anyDuplicated(units$unit)) "units" else "specimens", " the p-value cannot be below ",
      short(least, 2), ". Use at least ", if (is.null(units$block)) "four in each group." else "six pairs."
    )
  }
  in_cells <- function(values) replace(rep(NA_real_, length(usable)), usable, values)
  utils::modifyList(test, lapply(test[c("cells", "gaps")], in_cells))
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
    about_specimen(labels[k], apply_summary(fun, patterns[[k]], own))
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
