# The print, table and plot of a group_test().

# For each group, the pooled_rows() of its specimens.
group_means <- function(x) {
  pool_of <- function(members) pooled_rows(x$summaries$values[, members, drop = FALSE], x$sizes[members])
  lapply(split(seq_along(x$group), x$group), pool_of)
}

# The first and any second argument of each cell.
group_cells <- function(x) {
  table <- x$summaries
  first <- table[["first"]] %||% if (is.character(table$x)) "term" else "length"
  cells <- expand.grid(Filter(length, list(table$x, table[["second"]])), stringsAsFactors = FALSE)
  stats::setNames(cells, c(first, table[["argument"]]))
}

differing_cells <- function(x) which(is_significant(x$cells, x$level) & is_significant(x$p.value, x$level))

#' @rdname group_test
#' @export
as.data.frame.group_test <- function(x, row.names = NULL, optional = FALSE, ...) {
  means <- group_means(check_version(x))
  of_group <- function(name) {
    group <- factor(name, names(means))
    data.frame(group_cells(x), group, mean = means[[name]]$mean, se = means[[name]]$error, p = x$cells)
  }
  finish_table(do.call(rbind, lapply(names(means), of_group)), row.names, ...)
}

#' @rdname group_test
#' @export
print.group_test <- function(x, ...) {
  warn_of_dots(...)
  check_version(x)
  cells <- group_cells(x)
  differ <- is_significant(x$p.value, x$level)
  span <- function(rows) {
    one <- function(values, name) {
      values <- unique(values[rows])
      if (is.character(values)) {
        return(first_few(values, name, 6))
      }
      paste(name, paste(unique(short(range(values), 3)), collapse = " to "))
    }
    paste(unlist(Map(one, cells, names(cells))), collapse = " and ")
  }
  clearest <- which.max(x$gaps)
  means <- vapply(group_means(x), function(own) own$mean[clearest], 0)
  found <- differing_cells(x)
  pairs <- paste0(x$pairs$first, " and ", x$pairs$second, " (p = ", short(x$pairs$p, 3), ")")
  lines <- c(
    paste("Studentised permutation test of groups:", x$summaries$name),
    paste("Specimens:", toString(paste(tabulate(x$group), levels(x$group)))),
    paste0(
      "p = ", short(x$p.value, 3), ", from ", counted(x$nsim, "permutation"), ": ",
      if (differ) "the groups differ." else "no sign that the groups differ."
    ),
    if (differ && length(pairs) > 1) paste0("Pairs: ", toString(pairs[order(x$pairs$p)]), "."),
    if (length(found) > 0 && nrow(cells) > 1) paste0("They differ at ", span(found), "."),
    if (differ && length(found) == 0) "They differ as a whole, though no single value does beyond chance.",
    if (differ || nrow(cells) == 1) {
      paste0(
        if (nrow(cells) == 1) "Means" else paste("The clearest gap is at", span(clearest)), ": ",
        toString(paste(short(means, 3), "for", names(means))), "."
      )
    }
  )
  cat(strwrap(lines, exdent = 2), sep = "\n")
  invisible(x)
}

#' @rdname group_test
#' @export
plot.group_test <- function(x, at = NULL, ...) {
  draw_chart(chart(x, at), ...)
  invisible(x)
}

#' @rdname fibrestat-autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.group_test <- function(object, ...) autoplot_chart(object, ...)

#' @export
chart.group_test <- function(x, at = NULL, ...) {
  table <- check_version(x)$summaries
  if (!is.null(at) && is.null(table[["second"]])) abort("This summary has no second argument. Leave out `at`.")
  count <- length(table$x)
  telling <- if (is_significant(x$p.value, x$level)) which.max(x$gaps) else length(x$gaps)
  column <- if (is.null(at)) ceiling(telling / count) else grid_index(table$second, check_number(at), "at")
  rows <- (column - 1) * count + seq_len(count)
  curves <- is.numeric(table$x) && count > 1
  place <- if (curves) table$x else seq_len(count)
  means <- group_means(x)
  colours <- chart_colours(length(means))
  layers_of <- function(k) {
    own <- table$values[rows, as.integer(x$group) == k, drop = FALSE]
    mean <- means[[k]]$mean[rows]
    margin <- means[[k]]$error[rows] * stats::qt((1 + x$level) / 2, means[[k]]$freedom)
    faint <- function(alpha) grDevices::adjustcolor(colours[k], alpha)
    if (curves) {
      return(list(
        band_layer(place, mean - margin, mean + margin, colour = faint(0.15)),
        chart_layer("line", rep(c(place, NA), ncol(own)), c(rbind(own, NA)), colour = faint(0.4), lwd = 0.7),
        chart_layer("line", place, mean, names(means)[k], colours[k], lwd = 2.5)
      ))
    }
    beside <- place + 0.5 * ((k - 0.5) / length(means) - 0.5)
    list(
      segment_layer(cbind(beside, mean - margin), cbind(beside, mean + margin), colour = colours[k]),
      chart_layer("point", rep(beside + 0.04, ncol(own)), c(own), colour = faint(0.6), pch = 1),
      chart_layer("point", beside, mean, names(means)[k], colours[k], pch = 15)
    )
  }
  layers <- do.call(c, lapply(seq_along(means), layers_of))
  steady <- if (curves && count > 20) place >= min(place) + diff(range(place)) / 20 else TRUE
  seen <- if (curves) c(table$values[rows[steady], ], table[["chance"]]) else unlist(lapply(layers, `[[`, "y"))
  ylim <- grDevices::extendrange(r = range(seen, finite = TRUE), f = c(0.08, 0.05))
  differ <- place[rows %in% differing_cells(x)]
  layers <- c(layers, list(
    if (!is.null(table[["chance"]])) reference_layer(range(place) + if (curves) 0 else c(-0.5, 0.5), 1, "Chance"),
    if (length(differ) > 0) chart_layer("point", differ, ylim[1], "Groups differ here", pch = 17)
  ))
  ylab <- paste0(
    table$name, if (!is.null(table[["second"]])) paste(", at", table$argument, table$second_labels[column])
  )
  xlim <- if (!curves) c(0.5, count + 0.5)
  main <- paste0("Groups: p = ", short(x$p.value, 3))
  new_chart(layers, table$xlab, ylab, main, xlim = xlim, ylim = ylim, places = if (!curves) trimws(format(table$x)))
}

#' @export
unitname.group_test <- function(x) spatstat.geom::as.unitname(x[["unit"]])
