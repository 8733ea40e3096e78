# The print and the tables of a group_test().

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
confint.group_test <- function(object, parm = NULL, level = object$level, ...) {
  check_dots(..., ignore = NULL)
  cells <- group_cells(check_version(object))
  check_level(level)
  rows <- if (is.character(parm)) match(parm, cells[[1]]) else parm %||% seq_len(nrow(cells))
  if (!is.numeric(rows) || length(rows) == 0 || !all(rows %in% seq_len(nrow(cells)))) {
    abort(
      "`parm` must choose among the ", counted(nrow(cells), "cell"), " by name or number, not ", describe(parm), "."
    )
  }
  means <- group_means(object)
  of_pair <- function(first, second) {
    blocked <- !is.null(object[["block"]])
    gap <- if (blocked) blocked_gap(object, first, second) else welch_gap(means[[first]], means[[second]])
    margin <- ifelse(gap$error > 0, gap$error * stats::qt((1 + level) / 2, gap$freedom), 0)
    limits <- list(difference = gap$size, lower = gap$size - margin, upper = gap$size + margin)
    data.frame(cells, first, second, limits)[rows, ]
  }
  do.call(rbind, c(unname(Map(of_pair, object$pairs$first, object$pairs$second)), make.row.names = FALSE))
}

# The `size` of a difference in each cell, its standard `error`, and the `freedom` of that.
welch_gap <- function(first, second) {
  variance <- first$error^2 + second$error^2
  share <- ifelse(variance > 0, first$error^2 / variance, 0.5)
  freedom <- 1 / (share^2 / first$freedom + (1 - share)^2 / second$freedom)
  list(size = second$mean - first$mean, error = sqrt(variance), freedom = freedom)
}

# The same from a regression on the group, within the blocks.
blocked_gap <- function(x, first, second) {
  members <- x$group %in% c(first, second)
  blocks <- as.integer(factor(x$block[members]))
  sizes <- x$sizes[members]
  values <- rbind(x$group[members] == second, x$summaries$values[, members, drop = FALSE])
  values <- values - class_means(values, blocks, sizes)[, blocks, drop = FALSE]
  contrast <- values[1, ]
  information <- sum(sizes * contrast^2)
  size <- c(values[-1, , drop = FALSE] %*% (sizes * contrast)) / if (information > 0) information else NA
  freedom <- sum(members) - max(blocks) - 1
  if (freedom < 1) freedom <- NA
  squares <- c((values[-1, , drop = FALSE] - outer(size, contrast))^2 %*% sizes)
  list(size = size, error = sqrt(squares / freedom / information), freedom = freedom)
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
    paste0(
      if (is.null(x[["members"]])) "Specimens: " else "Units: ", toString(paste(tabulate(x$group), levels(x$group))),
      if (!is.null(x[["members"]])) paste(", of", counted(sum(x$members), "specimen")),
      if (!is.null(x[["block"]])) paste(", in", counted(nlevels(x$block), "block"))
    ),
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
  listed <- is.character(cells[[1]]) && nrow(cells) * nrow(x$pairs) <= 20
  if (listed || differ) {
    cat("Second less first, with ", as_percent(x$level), " limits:\n", sep = "")
    print(confint(x, if (!listed) clearest), digits = 3, row.names = FALSE)
  }
  invisible(x)
}

#' @rdname group_test
#' @export
toString.group_test <- function(x, ...) {
  warn_of_dots(...)
  p <- paste0(" (p = ", short(check_version(x)$p.value, 3), ").")
  if (!is_significant(x$p.value, x$level)) {
    return(paste0("There is no sign that the groups differ", p))
  }
  measured <- is.character(x$summaries$x)
  sentence <- function(cell) {
    gaps <- confint(x, cell)
    gap <- gaps[which.max(abs(gaps$difference) / (gaps$upper - gaps$lower)), ]
    size <- sort(abs(gap$difference) + c(-1, 0, 1) * (gap$upper - gap$difference))
    power <- if (measured) column_power(gap[[1]], x$summaries[["dim"]])
    paste0(
      if (measured) paste("The", gsub("_", " ", gap[[1]])) else "The curve", " is ",
      trimws(paste(short(size[2], 3), if (isTRUE(power != 0)) unit_text(unitname(x), power))),
      if (gap$difference > 0) " higher" else " lower", " in ", gap$second, " than in ", gap$first, " (",
      as_percent(x$level), " interval ", short(size[1], 3), " to ", short(size[3], 3), "; p = ",
      short(x$cells[cell], 3), ")."
    )
  }
  found <- differing_cells(x)
  if (!measured) found <- found[which.max(x$gaps[found])]
  paste(c(paste0("The groups differ", p), vapply(found, sentence, "")), collapse = " ")
}

#' @export
unitname.group_test <- function(x) spatstat.geom::as.unitname(x[["unit"]])
