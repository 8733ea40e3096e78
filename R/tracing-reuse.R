# The argument `tracer` of trace_fibres(): a taught tracer, or a traced pattern whose settings are used again.

# The `wishes`, the `asked` settings in the `unit`, and the `channel` that a `tracer` stands for; its `dim` and
# `method`; and for a picture its own `tracer` and `manner`, and the side of its `pixel`.
reused_settings <- function(tracer) {
  if (inherits(tracer, "fibre_tracer")) {
    check_version(tracer)
    own <- unclass(tracer)[c("weights", "mix", "shrink", "cuts", "coloured")]
    about <- list(channel = tracer[["channel"]], pixel = tracer$pixel, unit = tracer$unit)
    return(c(list(dim = 2, method = "network", tracer = own), about))
  }
  record <- if (inherits(tracer, "fibres")) tracer[["tracing"]]
  if (is.null(record)) {
    abort(
      "`tracer` must come from teach_tracer() or from trace_fibres(), not ",
      if (inherits(tracer, "fibres")) "fibres that were not traced" else describe(tracer), "."
    )
  }
  if (identical(record$method, "none") && is.null(record[["again"]]$tracer$weights)) {
    abort("`tracer` found no fibres, so it has no settings to use again. Start from a picture that shows some.")
  }
  method <- record[["method"]] %||% "contrast"
  wishes <- list(
    threshold = if (method == "threshold") record$threshold, foreground = if (method != "labels") record$foreground,
    width = if (isTRUE(record[["width"]] > 0) && !method %in% c("mask", "labels")) record$width
  )
  reused <- list(dim = ncol(tracer$vertices), method = method, wishes = wishes, channel = record[["channel"]])
  if (!is.null(record[["again"]])) {
    return(c(reused, record$again))
  }
  asked <- record[c(if (method != "labels") "min_length", "angle", "gap", "ends")]
  if (isTRUE(record[["corner"]] > record[["angle"]])) asked$angle <- NULL
  c(reused, list(asked = asked, unit = unitname(tracer)))
}

# Some reused `values` with their lengths in the `unit` of the new data.
in_own_unit <- function(values, reused, unit) {
  lengths <- intersect(names(Filter(length, values)), c("width", "min_length", "gap"))
  if (length(lengths) > 0 && !is.null(reused[["asked"]]) && !same_unit(reused$unit, unit)) {
    factor <- unit_metres(reused$unit) / unit_metres(unit)
    if (!isTRUE(factor > 0)) shared_unit(list(reused$unit, unit), c("`tracer`", "the image"))
    values[lengths] <- lapply(values[lengths], `*`, if (isTRUE(factor > 0)) factor else 1)
  }
  values
}

check_reused_dim <- function(reused, dim) {
  kinds <- c("", "pictures", "scans")
  if (!is.null(reused) && reused$dim != dim) {
    abort("`tracer` is for ", kinds[reused$dim], ", not for ", kinds[dim], ". Leave it out, or give one of those.")
  }
}

# Whether a picture has the colours and the scale that a reused tracer expects.
check_suits <- function(reused, Z) {
  tracer <- reused[["tracer"]]
  coloured <- !is.null((kept_grey(Z) %||% attr(Z, "tones"))[["colours"]])
  needs <- tracer[["coloured"]] %||% if (length(unique(tracer$mix)) > 1) TRUE
  if (isTRUE(needs != coloured)) {
    abort(
      "`tracer` is for ", if (needs) "colour" else "grey", " pictures, but this one ",
      if (needs) "has one channel. Give one in colour" else "has three channels. Choose one with `channel`",
      ", or make a tracer from pictures like it."
    )
  }
  if (!is.null(reused[["pixel"]]) && has_unit(reused$unit) && has_unit(unitname(Z))) {
    units <- if (same_unit(reused$unit, unitname(Z))) 1 else unit_metres(unitname(Z)) / unit_metres(reused$unit)
    ratio <- units * sqrt(Z$xstep * Z$ystep) / reused$pixel
    if (isTRUE(abs(log(ratio)) > log(1.3))) {
      warn(
        "These pixels are ", short(ratio, 2), " times the size of those that `tracer` was made on, and its settings ",
        "are in pixels. Compare only pictures of one magnification."
      )
    }
  }
}

# A mask's settings say nothing of how to find the lines in a grey picture.
check_same_kind <- function(reused, recipe) {
  if (isTRUE(reused$method %in% c("mask", "labels")) && recipe$method == "network") {
    abort("`tracer` was made on a segmented picture, but this one is grey. Leave `tracer` out, or segment it alike.")
  }
}
