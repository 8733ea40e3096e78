# The test of a K-function by two curves: the `amount` of fibre near a fibre, and its mean `angle`. Each is a data
# frame of `r`, `obs`, and the band's `lo`, `mean` and `hi`, with the attribute `p.value`. The amount is in units of
# the simulations' mean, and the angle in radians.

neighbour_test <- function(observed, simulated, null, level, alternative, notes) {
  cells <- summary_cells(observed)
  values <- c(cells$est, simulated)
  job <- new_job("Ranking")
  test <- core(rs_neighbour_test(values, length(cells$r), cells$second %||% pi, 1 - level, alternative, job))
  result <- new_envelope_test(test$p, ncol(simulated), observed, test$band, null, level, alternative, notes)
  # Small angles count as high values, as they do in K.
  curve <- function(part, unit, open) {
    rows <- list2DF(lapply(part$rows, `/`, unit))
    if (alternative == open[1]) rows$lo <- rows$lo - Inf
    if (alternative == open[2]) rows$hi <- rows$hi + Inf
    structure(cbind(r = cells$r, rows), p.value = part$p)
  }
  result$amount <- curve(test$amount, test$amount$rows$mean, c("greater", "less"))
  if (!is.null(test$angle)) result$angle <- curve(test$angle, 1, c("less", "greater"))
  result
}

# Whether each distance is below (-1), in (0) or above (1) the band.
curve_sides <- function(curve, x) {
  sides <- (curve$obs > curve$hi) - (curve$obs < curve$lo)
  sides * (is_significant(attr(curve, "p.value"), x$level))
}

# How to speak of the amount: a `subject`, its `verbs` for below and above the band and their `object`; `what` lies
# `near` what; and the `title` of its panel. A summary of anything but fibres among fibres brings its own.
amount_words <- function(observed) {
  own <- if (inherits(observed, "fvgrid")) observed[["words"]] else attr(observed, "words")
  own %||% list(
    subject = "fibres", verbs = c("repel", "cluster"), near = "a fibre", what = "other fibre",
    title = "Clustering (up) or repulsion (down)"
  )
}

describe_neighbours <- function(x) {
  words <- amount_words(x$observed)
  unit <- unitname(x$observed)
  within <- function(row) paste("within", in_units(row$r, unit))
  widest <- max(summary_cells(x$observed)$second %||% pi)
  narrow <- if (widest < pi / 2 - 1e-6) paste(" at angles up to", degrees(widest))
  amount <- function(row) {
    paste0(
      within(row), " of ", words$near, " there is ", short(row$obs, 3), " times as much ", words$what, narrow,
      " as by chance"
    )
  }
  angle <- function(row) {
    paste0(within(row), " their mean angle is ", degrees(row$obs), ", against ", degrees(row$mean), " by chance")
  }
  slight_amount <- function(rows) {
    change <- rows$obs[which.max(abs(rows$obs - 1))] - 1
    if (abs(change) < 0.1) {
      paste0(
        "Close to chance, with at most ", as_percent(abs(change), 2), if (change > 0) " more " else " less ", words$what
      )
    }
  }
  slight_angle <- function(rows) {
    change <- abs(rows$obs - rows$mean)
    if (all(change < 0.05 * rows$mean)) paste("Close to chance, with angles off by at most", degrees(max(change)))
  }
  c(
    describe_curve(x$amount, x, words$subject, words$verbs, amount, slight_amount, words[["object"]]),
    if (isTRUE(x[["thin"]]) && inherits(x$observed, "fvgrid") && any(curve_sides(x$amount, x) == -1, na.rm = TRUE)) {
      "Their thickness alone may explain that. To allow for it, use model = null_model(X, diameter = )."
    },
    if (!is.null(x[["angle"]])) describe_curve(x$angle, x, "neighbours", c("align", "cross"), angle, slight_angle)
  )
}

# `verbs` are for below and above the band, and `size` words one row. `slight` gives the headline of rows whose
# effect is too small to deserve a verb, however sure it is.
describe_curve <- function(curve, x, subject, verbs, size, slight, object = NULL) {
  either_way <- paste0(subject, " ", paste(sort(verbs), collapse = " or "), object)
  sides <- curve_sides(curve, x)
  known <- which(!is.na(sides))
  p <- paste0("(p = ", short(attr(curve, "p.value"), 3), ")")
  if (length(known) == 0) {
    return(paste0("Whether ", either_way, " is untested: no simulation differs in that."))
  }
  # The row that is furthest out, against the band's width.
  clearest <- function(rows) {
    gap <- curve$obs - curve$mean
    curve[rows[which.max((gap / (ifelse(gap > 0, curve$hi, curve$lo) - curve$mean))[rows])], ]
  }
  found <- function(sign, verb) {
    rows <- which(sides == sign)
    span <- paste(unique(short(range(curve$r[rows], if (length(rows) == 0) 0), 3)), collapse = " to ")
    if (length(rows) > 0) {
      at <- trimws(
        paste(
          "at", if (length(rows) > 1) "distances of" else "a distance of", span, unit_text(unitname(x$observed))
        )
      )
      headline <- slight(curve[rows, ]) %||% paste0(capitalised(subject), " ", verb, object)
      paste0(headline, " ", p, " ", at, ": ", size(clearest(rows)), ".")
    }
  }
  middle <- curve[known[ceiling(0.6 * length(known))], ]
  # A curve can be significant and still only touch its band.
  faint <- is_significant(attr(curve, "p.value"), x$level)
  c(found(1, verbs[2]), found(-1, verbs[1])) %||% paste0(
    if (faint) "A faint sign that " else "No sign that ", either_way, " ", p, ": ",
    size(if (faint) clearest(known) else middle), "."
  )
}

neighbour_chart <- function(x, xlab, main) {
  amount <- curve_panel(x$amount, x, xlab, "Fibre within r, over chance", amount_words(x$observed)$title)
  shown <- unlist(x$amount[c("obs", "lo", "hi")])
  # A large effect would otherwise flatten the band.
  if (max(0, shown, na.rm = TRUE) > 4 && all(x$amount$obs > 0, na.rm = TRUE)) amount$log <- paste0(amount$log, "y")
  if (is.null(x[["angle"]])) {
    return(utils::modifyList(amount, list(main = main)))
  }
  angle <- x$angle
  angle[-1] <- angle[-1] * 180 / pi
  attr(angle, "p.value") <- attr(x$angle, "p.value")
  angle <- curve_panel(angle, x, xlab, "Mean angle within r (degrees)", "Crossing (up) or alignment (down)")
  new_panels(list(amount, angle), main)
}

curve_panel <- function(curve, x, xlab, ylab, main) {
  out <- curve_sides(curve, x) %in% c(-1, 1)
  kept <- !is.na(curve$mean) & curve$r > 0
  if (!any(kept)) kept <- curve$r > 0
  geometric <- sum(kept) > 2 && isTRUE(stats::sd(diff(log(curve$r[kept]))) < 0.1)
  layers <- band_layers(curve[kept, ], "mean", out[kept], x$level, "Chance")
  new_chart(layers, xlab, ylab, main, log = if (geometric) "x" else "")
}
