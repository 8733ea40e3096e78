# The limits in specimen_table(): a jackknife of single fibres, widened where blocks show that neighbours are alike.

# The number of parts into which the fibres are dealt for the jackknife.
jackknife_parts <- 40L

# The estimate again, from the fibres that are `kept`.
estimate_from <- function(estimate, kept) {
  rows <- lapply(estimate$rows, `[`, kept[estimate$rows$fibre + 1])
  if (any(rows$cuts < 2)) core(rs_length_estimate(rows, estimate$estimator, 0, new_job("Estimating")))
}

# The `units` are dealt into parts by chance, which gives the parts the varying counts of independent specimens. The
# deal is always the same. `without(kept, sums, share)` gives the values of the share of the fibres that is kept.
jackknife_errors <- function(values, units, sum_up, without) {
  count <- jackknife_parts
  deal <- function() sample.int(count, max(0L, units), replace = TRUE)
  parts <- with_seed(1, deal(), kind = "Mersenne-Twister", sample.kind = "Rejection")[units]
  sums <- sum_up(parts)
  part <- ceiling(seq_len(nrow(sums)) / nrow(values))
  band <- rep_len(seq_len(nrow(values)), nrow(sums))
  progress <- progress_reporter("Intervals")
  each <- vapply(seq_len(count), function(k) {
    if (!is.null(progress)) progress(k / count)
    without(parts != k, rowsum(sums * (part != k), band), 1 - 1 / count)
  }, values)
  array(apply(array(each, c(length(values), count)), 1, stats::sd) * (count - 1) / sqrt(count), dim(values))
}

# For each band, what each unit adds to each column, to first order, and the `places` of the units. `sum_up(chosen,
# classes)` gives the sums of some fibres, and `values(sums)` the columns that follow from the sums of all.
unit_scores <- function(sums, units, sum_up, values, dim) {
  plain <- values(sums)
  used <- setdiff(colnames(sums), c("fibres", "angle", "crossings", "x", "y", "z"))
  slopes <- vapply(used, function(name) {
    step <- 1e-6 * if (grepl("^a[0-9]", name)) sums[, "length"] else abs(sums[, name])
    sums[, name] <- sums[, name] + step
    slope <- (values(sums) - plain) / step
    replace(slope, !is.finite(slope), 0)
  }, plain)
  bands <- nrow(sums)
  batch <- max(1, 1e5 %/% bands)
  found <- lapply(split(seq_along(units), (units - 1) %/% batch), function(chosen) {
    own <- sum_up(chosen, (units[chosen] - 1) %% batch + 1)
    cbind(own, band = seq_len(bands))[own[, "fibres"] > 0, , drop = FALSE]
  })
  found <- do.call(rbind, c(list(cbind(sums, band = 0)), found))
  lapply(seq_len(bands), function(band) {
    own <- found[found[, "band"] == band, , drop = FALSE]
    scores <- own[, used, drop = FALSE] %*% t(matrix(slopes[band, , ], ncol = length(used)))
    colnames(scores) <- colnames(plain)
    list(scores = scores, places = own[, c("x", "y", "z")[seq_len(dim)], drop = FALSE] / own[, "length"])
  })
}

# The matrices `factor` and `count` of block_inflation(), with a row for each band, and the limits of the `alignment`.
band_dependence <- function(each, values, window, layers, block, level) {
  found <- lapply(seq_along(each), function(band) {
    scores <- each[[band]]$scores[, colnames(values), drop = FALSE]
    ground <- list(window = core_window(window), gauge = layers$gauge, limits = layers$breaks[band + 0:1])
    blocks <- block_inflation(each[[band]]$places, scores, ground, block)
    c(blocks, list(alignment = alignment_limits(values[band, ], scores, blocks, level)))
  })
  lapply(stats::setNames(nm = names(found[[1]])), function(name) do.call(rbind, lapply(found, `[[`, name)))
}

alignment_limits <- function(values, scores, blocks, level) {
  terms <- grepl("^a[0-9]", colnames(scores))
  if (anyNA(values[terms]) || nrow(scores) < 5) {
    return(c(NA_real_, NA_real_))
  }
  dim <- if (sum(terms) == 3) 2 else 3
  main <- eigen(matrix(values[terms][if (dim == 2) c(1, 3, 3, 2) else c(1, 4, 5, 4, 2, 6, 5, 6, 3)], dim), TRUE)
  widened <- sweep(scores[, terms], 2, sqrt(blocks$factor[terms]), `*`)
  tensor <- list(values = t(main$values), vectors = t(c(main$vectors)), covariance = t(c(crossprod(widened))))
  limits <- eigenvalue_limits(tensor, min(blocks$count[terms], nrow(scores)) - 1, level)
  (dim * c(limits$lower[1], limits$upper[1]) - 1) / (dim - 1)
}

# Puts limits after each of the `values`. Those of amounts are symmetric on the scale of logarithms.
with_limits <- function(rows, values, errors, units, blocks, level) {
  if (any(units > 0 & units < 5)) {
    warn("A row with fewer than 5 fibres, or groups of them, has no limits. Compare specimens with group_test().")
  }
  freedom <- pmin(blocks$count, ifelse(units < 5, NA, pmin(units, jackknife_parts))) - 1
  margins <- errors * sqrt(blocks$factor) * stats::qt((1 + level) / 2, freedom)
  columns <- lapply(seq_len(ncol(values)), function(k) {
    name <- colnames(values)[k]
    steps <- outer(margins[, k], c(-1, 1))
    limits <- if (name == "alignment") {
      blocks$alignment
    } else if (grepl("^a[0-9]", name)) {
      least <- if (name %in% c("a12", "a13", "a23")) -0.5 else 0
      pmin(pmax(values[, k] + steps, least), least + 1)
    } else {
      pmax(values[, k] * exp(steps / pmax(values[, k], 1e-300)), as.numeric(name == "tortuosity"))
    }
    stats::setNames(data.frame(values[, k], limits, row.names = NULL), paste0(name, c("", "_lower", "_upper")))
  })
  do.call(cbind, c(list(rows["fibres"]), columns))
}
