# The plot of a group_test().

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
  if (is.character(table$x) && count <= 25) {
    return(measure_panels(x))
  }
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

# A panel for each measure, with the groups side by side. Lines join the units of a block.
measure_panels <- function(x) {
  table <- x$summaries
  means <- group_means(x)
  colours <- chart_colours(length(means))
  place <- as.integer(x$group)
  aside <- place - 0.05 - 0.2 * stats::ave(place + 0, place, FUN = function(own) seq_along(own) / length(own))
  panel <- function(row) {
    values <- table$values[row, ]
    of_group <- function(k) {
      mean <- means[[k]]$mean[row]
      margin <- means[[k]]$error[row] * stats::qt((1 + x$level) / 2, means[[k]]$freedom)
      list(
        chart_layer("point", aside[place == k], values[place == k], colour = colours[k], pch = 1),
        segment_layer(cbind(k + 0.1, mean - margin), cbind(k + 0.1, mean + margin), colour = colours[k]),
        chart_layer("point", k + 0.1, mean, colour = colours[k], pch = 15)
      )
    }
    links <- if (!is.null(x[["block"]])) {
      path <- unlist(lapply(split(order(place), x$block[order(place)]), c, NA))
      list(chart_layer("line", aside[path], values[path], colour = "grey75", lwd = 1))
    }
    label <- table$x[row]
    if (grepl("^[0-9]+$", label)) label <- paste(table$name, if (length(table$x) > 1) label)
    power <- column_power(table$x[row], table[["dim"]])
    new_chart(
      c(links, do.call(c, lapply(seq_along(means), of_group))), "",
      if (is.na(power)) trimws(label) else with_unit(label, unitname(x), power), paste("p =", short(x$cells[row], 3)),
      xlim = c(0.5, length(means) + 0.5), places = names(means)
    )
  }
  if (length(table$x) == 1) {
    return(panel(1))
  }
  panels <- lapply(seq_along(table$x), panel)
  new_panels(panels, paste("Groups: p =", short(x$p.value, 3)), if (length(panels) == 3) 3)
}

# The power of length in a column of specimen_table(), or NA.
column_power <- function(name, dim) {
  dim <- dim %||% NA
  powers <- c(length_density = 1 - dim, number_density = -dim, mean_length = 1, weighted_length = 1)
  unname(c(powers, unlist(lapply(measure_registry(), function(own) if (own$power != 0) own$power)))[name])
}
