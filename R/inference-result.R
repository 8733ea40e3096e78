# The result of a global envelope test.
#
# observed        the data's summary function, as an fvgrid or an fv
# lo, median, hi  the band, in the units of the estimate, with r running fastest; NA where untested
# outside         -1, 0 or 1 in each cell: whether the data lie below, in or above the band
# scale           that of a local null model, and `above_scale` what varies over longer distances
# thin            whether that model let fibres in 3D pass through each other
# amount, angle   the two curves of a neighbour_test(), if it was one

# `simulated` has a row for each cell of `observed` and a column for each replicate.
global_test <- function(observed, simulated, null, level = 0.95, alternative = "two.sided", notes = NULL) {
  est <- summary_cells(observed)$est
  curves <- cbind(est, simulated)
  usable <- is.finite(rowSums(curves))
  if (!any(usable)) {
    abort("`fun` is missing or infinite, for the data or a simulation, at every distance. Use other distances `r`.")
  }
  ranked <- core(rs_rank_test(curves[usable, ] + 0, sum(usable), 1 - level, alternative, new_job("Ranking")))
  band <- lapply(ranked$band, function(edge) replace(rep(NA_real_, length(est)), usable, edge))
  left_out <- sum(is.finite(est) & !usable)
  notes <- c(notes, if (left_out > 0) paste("Left out:", counted(left_out, "cell"), "that some simulation lacks."))
  new_envelope_test(ranked$p, ncol(simulated), observed, band, null, level, alternative, notes)
}

# `band` is a list of `lo`, `median` and `hi`.
new_envelope_test <- function(p, nsim, observed, band, null, level, alternative, notes) {
  est <- summary_cells(observed)$est
  if (alternative == "greater") band$lo[!is.na(band$lo)] <- -Inf
  if (alternative == "less") band$hi[!is.na(band$hi)] <- Inf
  structure(
    list(
      p.value = p, nsim = nsim, level = level, alternative = alternative, null = null,
      observed = observed, lo = band$lo, median = band$median, hi = band$hi,
      outside = (est > band$hi) - (est < band$lo), version = format_version, notes = notes
    ),
    class = "envelope_test"
  )
}

#' @export
as.data.frame.envelope_test <- function(x, row.names = NULL, optional = FALSE, ...) {
  check_version(x)
  cells <- summary_cells(x$observed)
  grid <- stats::setNames(expand.grid(Filter(length, cells[c("r", "second")])), c(cells$first, cells$argument))
  table <- data.frame(grid, obs = cells$est, theo = cells$theo, unclass(x)[c("lo", "median", "hi", "outside")])
  finish_table(table, row.names, ...)
}

#' @export
print.envelope_test <- function(x, ...) {
  warn_of_dots(...)
  check_version(x)
  cells <- summary_cells(x$observed)
  unit <- if (cells$first == "r") unit_text(unitname(x$observed))
  by_neighbours <- !is.null(x[["amount"]])
  statistic <- if (!by_neighbours) {
    "extreme rank length"
  } else {
    paste0("the length", if (!is.null(x[["angle"]])) " and the angle", " of neighbours")
  }
  lines <- c(
    paste0("Global envelope test of ", summary_name(x$observed), ", by ", statistic),
    paste("Null model:", x$null),
    paste0(cells$first, ": ", describe_grid(cells$r), " ", unit),
    if (!is.null(cells$second) && !by_neighbours) paste0(cells$argument, ": ", describe_grid(cells$second)),
    x$notes,
    paste0(
      "p = ", short(x$p.value, 3), ", from ", counted(x$nsim, "simulation"),
      switch(x$alternative, less = " (low values only)", greater = " (high values only)"),
      if (x$p.value * (x$nsim + 1) < 1.5) ": the least that this many can give"
    ),
    describe_verdict(x),
    x[["abutting"]],
    x[["above_scale"]]
  )
  cat(strwrap(lines, exdent = 2), sep = "\n")
  invisible(x)
}

#' @export
toString.envelope_test <- function(x, ...) {
  warn_of_dots(...)
  abutting <- if (!is.null(check_version(x)[["abutting"]])) sub(" To test for more.*", "", x$abutting)
  paste(c(describe_verdict(x), abutting), collapse = " ")
}

describe_verdict <- function(x) {
  if (!can_reject(x)) {
    paste0("There are too few simulations for the data to leave the ", as_percent(x$level), " band.")
  } else if (!is.null(x[["amount"]])) {
    describe_neighbours(x)
  } else {
    describe_departures(x, summary_cells(x$observed))
  }
}

can_reject <- function(x) (x$nsim + 1) * (1 - x$level) >= 1 - 1e-9

describe_departures <- function(x, cells) {
  band <- paste0("the ", as_percent(x$level), " band")
  table <- as.data.frame(x)
  side <- function(sign, word) {
    rows <- which(x$outside == sign)
    span <- function(name) paste(name, paste(unique(short(range(table[rows, name]), 3)), collapse = " to "))
    if (length(rows) > 0) {
      where <- paste(vapply(c(cells$first, cells$argument), span, ""), collapse = " and ")
      tested <- counted(sum(!is.na(x$outside)), "cell")
      paste0(word, " ", band, " in ", length(rows), " of ", tested, ", at ", where, ".")
    }
  }
  c(side(1, "Above"), side(-1, "Below")) %||% paste0("The data stay within ", band, ".")
}

#' @export
unitname.envelope_test <- function(x) unitname(x$observed)
