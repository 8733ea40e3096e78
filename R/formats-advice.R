# What to advise for a table without a header: the reading of its columns under which its numbers hang together best.

# How far apart the paired numbers of two matrices are, against their spread: near 0 for neighbours, and above 1 for
# numbers that have nothing to do with each other. It counts for little in a table of few `rows`.
mismatch <- function(a, b, rows) {
  ratios <- vapply(seq_len(ncol(a)), function(k) {
    both <- c(a[, k], b[, k])
    mean(abs(a[, k] - b[, k])) / max(mean(abs(both - mean(both))), 1e-300)
  }, 0)
  if (anyNA(ratios)) Inf else mean(ratios) * rows / (rows + 10)
}

# Whether a column labels runs of rows.
labels_runs <- function(cells) {
  runs <- run_codes(cells)
  !any(grepl("[.,]\\d*[1-9]", sub("[.]\\d+e[+]", "e", cells))) && are_lines(runs) && max(runs) < length(cells)
}

# The readings that a matrix of `cells` allows, the best first: each has its `arguments`, its `kind` and its `score`.
bare_readings <- function(cells) {
  numbers <- matrix(rs_parse_numbers(c(cells), ""), nrow(cells))
  readings <- c(vertex_readings(cells, numbers), row_readings(numbers))
  if (fits_swc(numbers)) {
    rooted <- any(numbers[, 7] == -1) || mean(numbers[, 7] %in% numbers[, 1]) > 0.9 || nrow(numbers) == head_rows
    readings <- c(readings, list(list(arguments = "`format = \"swc\"`", kind = "nodes", score = if (rooted) 0 else 3)))
  }
  scores <- vapply(readings, `[[`, 0, "score")
  readings[order(scores)][sort(scores) < Inf]
}

# `roles` are positions, named by role. A reading that leaves columns over is a little less likely.
new_reading <- function(roles, width, kind, score) {
  names <- replace(paste0("V", seq_len(width)), roles, names(roles))
  plain <- width <= 12 && !"within" %in% names && (kind != "vertices" || "id" %in% names)
  by_role <- c(if (kind == "vertices" && !"id" %in% names) c(id = NA), roles + 0)
  arguments <- paste0("`columns = ", deparse1(if (plain) names else by_role), "`")
  list(arguments = arguments, kind = kind, score = score + 0.3 * (length(roles) < width))
}

vertex_readings <- function(cells, numbers) {
  width <- ncol(cells)
  runs <- apply(cells, 2, labels_runs)
  changes <- apply(cells, 2, function(own) any(own != own[1]))
  lead <- sum(cumprod(runs[seq_len(max(0, width - 2))]))
  # Of several labels in front, as IMOD's object and contour, the last is the id. Otherwise the id may come last.
  layouts <- list(seq_len(lead), if (runs[width] && changes[width] && width > 2) width)
  if (lead > 1) layouts <- c(layouts, list(1))
  layouts <- c(Filter(length, layouts), if (width <= 3) list(integer()))
  lapply(layouts, function(labels) {
    owners <- run_codes(do.call(paste, c(list(character(nrow(cells))), asplit(cells[, labels, drop = FALSE], 2))))
    along <- which(diff(owners) == 0)
    rest <- setdiff(seq_len(width), labels)
    counts <- length(rest) > 2 && length(along) > 1 && isTRUE(all(diff(numbers[, rest[1]])[along] == 1))
    axes <- utils::head(rest[seq_along(rest) > counts], 3)
    roles <- c(
      named_role("within", utils::head(labels, -1)), id = utils::tail(labels, 1), frame = rest[1][counts],
      stats::setNames(axes, vertex_roles[seq_along(axes)])
    )
    if (length(labels) != 1 || width > 12) names(roles)[names(roles) == "frame"] <- "order"
    at <- function(rows) numbers[rows, axes, drop = FALSE]
    score <- if (length(along) > 0) mismatch(at(along), at(along + 1), nrow(cells))
    new_reading(roles, width, "vertices", (score %||% 2) + if (length(labels) == 0) 2 else 0.1 * !all(changes[labels]))
  })
}

# The readings in which a row is a segment or a curve, perhaps after an id.
row_readings <- function(numbers) {
  width <- ncol(numbers)
  first <- numbers[, 1]
  may_label <- isTRUE(all(is.na(first) | first %% 1 == 0))
  counts <- anyNA(first) || (length(first) > 2 && may_label && all(diff(first) %in% 0:1))
  readings <- list()
  for (labelled in c(0, if (may_label) 1)) {
    for (dim in intersect(3:2, seq_len((width - labelled) %/% 2))) {
      doubt <- if (labelled == counts) 0 else 0.2 + counts
      at <- function(columns) matrix(numbers[, columns], ncol = dim)
      score <- function(from, to) doubt + mismatch(at(from), at(to), nrow(numbers))
      # Either one end after the other, or the two ends of each axis together.
      for (paired in 0:1) {
        from <- labelled + 1 + (seq_len(dim) - 1) * (1 + paired)
        to <- from + if (paired) 1 else dim
        roles <- stats::setNames(c(from, to), paste0(vertex_roles[seq_len(dim)], rep(0:1, each = dim)))
        reading <- new_reading(c(id = 1[labelled], roles), width, "segments", score(from, to) + 0.3 * paired)
        readings <- c(readings, list(reading))
      }
      if ((width - labelled) %% dim == 0 && width - labelled > 2 * dim) {
        from <- c(t(matrix(seq(labelled + 1, width - dim), dim)))
        curve <- list(
          arguments = trace_arguments(dim, labelled), kind = "curves", score = score(from, from + dim) + 0.1
        )
        readings <- c(readings, list(curve))
      }
    }
  }
  readings
}

# The best reading, and the best of each other kind that is not far worse.
bare_advice <- function(readings) {
  if (length(readings) == 0) {
    return("Name them with `columns`: see ?read_fibres.")
  }
  kinds <- vapply(readings, `[[`, "", "kind")
  scores <- vapply(readings, `[[`, 0, "score")
  shown <- which(!duplicated(kinds) & scores <= scores[1] + 1)
  what <- c(vertices = "a vertex", segments = "a segment", curves = "a curve", nodes = "a node of a tree")[kinds[shown]]
  advice <- paste(vapply(readings[shown], `[[`, "", "arguments"), "if each line is", what)
  paste0("Give what fits its numbers best, ", paste(advice, collapse = "; or give "), ".")
}
