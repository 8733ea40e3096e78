# A summary function of a distance and a second argument.
#
# est, theo  matrices with a row for each `r` and a column for each `second`
# argument   the name of the second argument, as in "angle"; `label` names it on a plot
# name       the function's symbol, as in "K"; `title` heads the print, and `notes` end it
# power      the power of the unit of length in which `est` is measured
# style      "ratio" or "value": what plot() draws by default
#
# It may also have:
#
# size       its weight in a pool
# source     the pattern `X`, `density` and `settings` of a K-function, for the bootstrap
# shortfall  for each `r`, the share of `theo` that fitting the density took off `est`
# between    if it was pooled, the `error` of each cell and their degrees of `freedom`
# lo, hi     a confidence band, which `band` describes
# words      see amount_words()

new_fvgrid <- function(r, second, est, theo, argument, label, name, title, unit, notes = character(), power = 0,
                       correction = "translate", style = "ratio", size = NULL) {
  shape <- function(values) matrix(as.double(values), length(r), length(second))
  structure(
    list(
      r = r, second = second, est = shape(est), theo = shape(theo), argument = argument, label = label, name = name,
      title = title, unit = unit, notes = notes, power = power, correction = correction, style = style,
      version = format_version, size = size
    ),
    class = "fvgrid"
  )
}

#' Summary functions of two arguments
#'
#' [Kfibre()] and its relatives return an `fvgrid`: an estimate and its value under the null model,
#' on a grid of distances `r` and a second argument such as the angle. `x$est` and `x$theo` are
#' matrices with a row for each distance.
#'
#' `as.fv()` takes one slice as a function table of spatstat, which then plots, and works in
#' [spatstat.explore::eval.fv()] and the like. Name the value of the second argument, as in
#' `as.fv(K, angle = pi / 10)`; it must be on the grid. Without one, the largest is taken.
#'
#' @param x An `fvgrid`.
#' @param row.names,optional As in [as.data.frame()].
#' @param ... For `as.fv()`, the value of the second argument.
#' @return `as.data.frame()` has the columns `r`, the second argument, `est` and `theo`, with `r` running
#'   fastest, and `lo` and `hi` if there is a confidence band. `as.fv()` returns an `fv`.
#' @seealso [plot.fvgrid()], [confint.fvgrid()], [pool.fvgrid()]
#' @examples
#' K <- Kfibre(join_fibres(copper$Lines))
#' K
#' tail(as.data.frame(K))
#' plot(as.fv(K, angle = pi / 10))
#' @name fvgrid
NULL

#' @rdname fvgrid
#' @export
as.data.frame.fvgrid <- function(x, row.names = NULL, optional = FALSE, ...) {
  check_version(x)
  table <- data.frame(r = x$r, second = rep(x$second, each = length(x$r)), est = c(x$est), theo = c(x$theo))
  if (!is.null(x[["band"]])) table[c("lo", "hi")] <- list(c(x$lo), c(x$hi))
  finish_table(stats::setNames(table, replace(names(table), 2, x$argument)), row.names, ...)
}

# spatstat's generic has no dots, so a method could not be told the slice: this function masks it.
# spatstat is in Depends so that it is always attached first, and never masks this one.

#' @rdname fvgrid
#' @export
as.fv <- function(x, ...) {
  if (!inherits(x, "fvgrid")) {
    return(spatstat.explore::as.fv(x, ...))
  }
  check_version(x)
  check_dots(..., ignore = c(x$argument, ""))
  column <- if (...length() == 0) length(x$second) else grid_index(x$second, check_number(..1, x$argument), x$argument)
  at <- paste0(" at ", x$argument, " = ", short(x$second[column]))
  new_fv(
    x$r, x$est[, column], x$theo[, column], x$name, x$unit,
    correction = x$correction, estimate = paste0("estimate of %s", at), null = paste0("null value of %s", at)
  )
}

# The places of some values on a grid, allowing for their having been printed and typed in again.
grid_index <- function(grid, values, name) {
  nearest <- vapply(values, function(value) which.min(abs(grid - value)), 0L)
  if (any(abs(grid[nearest] - values) > 1e-3 * max(abs(grid)))) {
    abort("`", name, "` must be on the grid, which has the ", first_few(short(grid), "value", 12), ".")
  }
  nearest
}

#' @rdname fvgrid
#' @export
print.fvgrid <- function(x, ...) {
  warn_of_dots(...)
  check_version(x)
  cat(x$title, "\n", sep = "")
  cat("r: ", describe_grid(x$r), " ", unit_text(x$unit), "\n", sep = "")
  cat(x$argument, ": ", describe_grid(x$second), "\n", sep = "")
  cat(strwrap(x$notes, exdent = 2), sep = "\n")
  positive <- which(x$r > 0)
  rows <- positive[spread_out(length(positive), 5, first = FALSE)]
  columns <- spread_out(length(x$second), 6)
  ratio <- round(grid_ratio(x)[rows, columns, drop = FALSE], 2)
  if (!is.null(x[["band"]])) {
    columns <- spread_out(length(x$second), 3)
    shown <- lapply(x[c("est", "lo", "hi")], function(values) (values / x$theo)[rows, columns, drop = FALSE])
    ratio <- ifelse(is.finite(shown$est), do.call(sprintf, c("%.2f (%.2f to %.2f)", unname(shown))), NA)
    cat(strwrap(paste0(as_percent(x$band$level), " confidence band ", x$band$text), exdent = 2), sep = "\n")
  }
  dimnames(ratio) <- stats::setNames(list(short(x$r[rows], 3), second_labels(x)[columns]), c("r", x$argument))
  cat("Estimate over null value (1 is chance):\n")
  print(ratio, na.print = "-", quote = FALSE)
  invisible(x)
}

grid_ratio <- function(x) ifelse(x$theo > 0, x$est / x$theo, NA)

# The values of the second argument as text: angles as fractions of pi where they are such.
second_labels <- function(x) {
  label <- function(angle) {
    over <- which(abs(angle / pi * 1:24 - round(angle / pi * 1:24)) < 1e-9)[1]
    if (is.na(over) || angle == 0) {
      return(short(angle, 3))
    }
    times <- round(angle / pi * over)
    paste0(if (times > 1) times, "pi", if (over > 1) paste0("/", over))
  }
  if (x$argument == "angle") vapply(x$second, label, "") else short(x$second, 3)
}

check_grid_size <- function(r, second, name) {
  cells <- as.double(length(r)) * length(second)
  if (cells > 1e6) {
    abort("`r` and `", name, "` make a grid of ", counted(cells, "cell"), ". Give at most a million.", kind = "limit")
  }
}

# What an fv and an fvgrid have in common. `est` and `theo` are vectors with `r` running fastest. Of an fv,
# `est` is the given `column`, or else the recommended one.
summary_cells <- function(x, column = NULL) {
  if (inherits(x, "fvgrid")) {
    return(list(r = x$r, first = "r", second = x$second, argument = x$argument, est = c(x$est), theo = c(x$theo)))
  }
  if (!inherits(x, "fv")) abort("`fun` must return an fv or an fvgrid, as Kfibre does, not ", describe(x), ".")
  first <- attr(x, "argu")
  column <- column %||% attr(x, "valu")
  theo <- x[["theo"]] %||% rep(NA_real_, nrow(x))
  list(r = x[[first]], first = first, column = column, est = x[[column]], theo = theo)
}

summary_name <- function(x) if (inherits(x, "fvgrid")) x$name else attr(x, "fname")[1] %||% "f"

#' @export
unitname.fvgrid <- function(x) spatstat.geom::as.unitname(x$unit)
