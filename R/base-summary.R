#' The key numbers of any object
#'
#' `summary()` gives the numbers that you would quote from a pattern, a model or a result. They come as a named list
#' of numbers and plain data frames, which prints under the names by which `$` finds them. What does not apply to
#' an object is left out. Lengths are in the unit of the data, angles between fibres in radians, and azimuths and
#' plunges in degrees.
#'
#' Fibres, [length_cdf()], [fibre_network()] and [scanline()] have summaries of their own, which their pages describe.
#'
#' @section Data:
#' * Surfaces: the numbers of `surfaces` and `triangles`; their whole `area`, also outside the window; the `areas` of
#'   single surfaces.
#' * Grains: the numbers of `grains` and `atoms`; their `weight`, and its `intensity`; the `feature`, as its mean by
#'   weight and its range, or as the share of each category.
#' * A solid window: its `volume`, the `sides` of its frame, and the `share` of the frame that it fills.
#' * A volume or a scan: its `size` in voxels, the `voxel` and the `volume`; in memory, the `values` and how many are
#'   `missing`; on disk, the `files` and their `bytes`.
#' * [teach_tracer()]: the `f1` and the `ratio` of lengths; the `pictures`, the length `drawn`, and the `pixel`.
#' * [diagnose_fibres()]: the numbers of `checks`, of those that `found` something and of those left `unchecked`; the
#'   `findings`.
#'
#' @section Estimates:
#' * [Kfibre()] and other grids, [Kfibre_points()], [mark_correlation()]: the largest distance `r`, and the `curves`:
#'   the `value` of each at `r`, and its `lowest` and `highest` from a tenth of `r` on, with the distances where they
#'   lie. Values are over the null value, if that is positive.
#' * [Kfibre_local()]: the number of `fibres`, `r`, `angle`, and the `ratios` to chance; with `fdr`, how many are
#'   `crowded` and `isolated`.
#' * [orientation_tensor()]: the `length` and number of `fibres`, the main `azimuth` and `plunge`, the `alignment`,
#'   and the `terms` with 95% limits, all for the whole window.
#' * [fit_density()]: the `coefficients`, the `density` over the window, and the `peak` of the law of directions over
#'   the uniform one.
#' * [fit_lengths()]: the `pieces`, the cut-off `lower`; the best law's `mean`, `intensity` and `parameters`; the
#'   `families` by AIC.
#' * [fibre_blocks()], [fibre_grid()]: the numbers of `blocks` or `cells`, and the range of their `areas` or
#'   `densities`.
#' * Lengths with `by`: `sets`, with a row for each.
#' * [Fpole()], [pole_order()]: the `values` at whole powers; the `order` with its 95% limits, `C`, and the `pairs`
#'   within `rk`.
#'
#' @section Tests:
#' Each has its `p.value` and `nsim`, and also:
#'
#' * [envelope_test()]: the `level`; for a test by neighbours, `p.amount`, `p.angle` and the `neighbours` by distance;
#'   for any other, the `cells` tested, above and below the band; a local model's `scale`; with `by`, the `sets`.
#' * [group_test()]: the cell with the `clearest` gap, the `groups` with their means there, and the `pairs`.
#' * [pole_test()]: the `order` of the data, not cut at 0, and that of the `simulated` patterns.
#' * [goodness_test()]: the `misfit` of the data, the `critical` one that 5% of simulations exceed, and the law's
#'   `parameters`.
#'
#' @section Laws and models:
#' * [length_law()]: the `parameters`, the `mean` and the `quantiles`.
#' * [direction_law()]: the `spread` and the `axes` with their shares, or a histogram's `cells` and `peak`.
#' * [gaussian_field()]: the `scale`.
#' * Models: the `parameters`, and those of the `germs`; the `mean_length`. For Poisson, Thomas and Matern clusters
#'   without a trend, and for fibres on them, the `intensity` and `length_density`.
#' * Null models: the number of `fibres`, `grains`, `surfaces` or `points` that they hold, how many are `movable`, and
#'   the `scale`.
#'
#' @param object An object of fibrestat.
#' @param x A summary.
#' @param ... Not used. Any argument here is refused.
#' @return A named list, of class `summary.fibrestat`.
#' @examples
#' model <- segment_model(thomas_model(0.5, 0.3, 6), length_law("exp", rate = 2))
#' summary(model)
#' X <- simulate(model, seed = 1, window = square(10))[[1]]
#' summary(orientation_tensor(X))
#'
#' test <- summary(envelope_test(X, nsim = 39, seed = 1))
#' test
#' test$p.amount
#' test$neighbours
#' @name fibrestat-summary
NULL

# `values` is a named list of numbers and data frames, from which NULLs are dropped. `powers` names those that have
# a power of length. A table's lengths are in `unit` too.
new_summary <- function(title, values, unit = NULL, powers = NULL, notes = NULL) {
  structure(
    Filter(Negate(is.null), values),
    title = title, unit = unit, powers = powers, notes = notes, class = "summary.fibrestat"
  )
}

#' @rdname fibrestat-summary
#' @export
print.summary.fibrestat <- function(x, ...) {
  warn_of_dots(...)
  tables <- vapply(x, is.data.frame, NA)
  writeLines(strwrap(attr(x, "title"), exdent = 2))
  lines <- vapply(names(x)[!tables], summary_line, "", x = x)
  writeLines(sprintf("  %s  %s", format(names(lines)), lines))
  for (name in names(x)[tables]) {
    rows <- nrow(x[[name]])
    cat(name, if (rows > 20) paste(", the first 10 of", counted(rows, "row")), ":\n", sep = "")
    print(utils::head(x[[name]], if (rows > 20) 10 else 20), digits = 4, row.names = FALSE)
  }
  writeLines(strwrap(attr(x, "notes"), exdent = 2))
  invisible(x)
}

summary_line <- function(x, name) {
  values <- x[[name]]
  text <- toString(trimws(paste(names(values), short(values))))
  powers <- attr(x, "powers")
  unit <- if (name %in% names(powers)) unit_text(attr(x, "unit"), powers[[name]])
  trimws(paste(text, if (length(values) > 1 && isTRUE(nzchar(unit))) paste0("(", unit, ")") else unit))
}

by_axis <- function(values) if (!is.null(values)) stats::setNames(values, c("x", "y", "z")[seq_along(values)])

five_numbers <- function(values) {
  stats::setNames(stats::quantile(values, na.rm = TRUE, names = FALSE), c("min", "q25", "median", "q75", "max"))
}

# The note that goes with a table of lengths, if they have a unit.
unit_note <- function(unit) if (has_unit(unit)) paste0("Lengths are in ", unit_text(unit), ".")

#' @export
unitname.summary.fibrestat <- function(x) spatstat.geom::as.unitname(attr(x, "unit"))
