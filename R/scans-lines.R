# Finding the lines of a picture, for tracing and for line images.
#
# tracer  the `weights` of a taught filter, or none for the default one; the `mix` of colours that it reads, in blocks
#         of `shrink` pixels; and the `cuts` that make lines of its answer
# manner  the `min_length`, `gap` and `width` in pixels, the `angle` and the `ends`; NULL for a default

default_weights <- function() {
  file <- system.file("tracer.bin", package = "fibrestat", mustWork = TRUE)
  readBin(file, "raw", file.size(file))
}

# The default filter, with the polarity, the scale and the colours in which it sees most.
choose_tracer <- function(cells, wishes) {
  # The filter is at its best on lines of up to about ten pixels.
  shrink <- if (!is.null(wishes$width)) min(ceiling(wishes$width / pixel_side(cells) / 10), cells$size)
  task <- list(weights = default_weights(), foreground = wishes$foreground, shrink = shrink)
  core(rs_picture_survey(cells, task, new_job("Looking for fibres")))
}

pixel_side <- function(cells) sqrt(prod(cells$side))

# What a `tracer` finds, or without one what is in the foreground of the `recipe`: see rs_picture_trace().
find_lines <- function(cells, recipe, tracer = NULL, manner = list(ends = "round"), draw = FALSE) {
  if (!is.null(tracer)) tracer$weights <- tracer[["weights"]] %||% default_weights()
  core(rs_picture_trace(cells, c(manner, list(recipe = recipe, tracer = tracer, draw = draw)), new_job("Tracing")))
}

# A picture's `cells`, with NA on any caption; and the `captions` as limits along x and y.
without_captions <- function(cells) {
  found <- core(rs_scan_captions(cells, new_job("Looking for captions")))
  for (k in seq_along(found$first_row)) {
    cells$values <- with_gaps(cells$values)
    cells$values[found$first_column[k]:found$last_column[k], found$first_row[k]:found$last_row[k]] <- NA
  }
  at <- function(cell, axis) cell * cells$side[axis] + cells$corner[axis]
  limits <- cbind(
    at(found$first_column - 1, 1), at(found$last_column, 1), at(found$first_row - 1, 2), at(found$last_row, 2)
  )
  list(cells = cells, captions = limits)
}

# Values of a type that has NA.
with_gaps <- function(values) {
  if (is.raw(values)) storage.mode(values) <- "integer"
  values
}

# A picture's `cells`, with NA on any caption and in any air around the specimen; the `recipe`; the `captions`; and
# whether there was `air`. A grey picture also gets its `tracer` and its `lines`, to which `...` applies.
# A line image is found again from its grey values. With `taken_at_word`, TRUE is a line.
segment_picture <- function(Z, wishes, taken_at_word, tracer = NULL, ...) {
  grey <- kept_grey(Z)
  cells <- picture_cells(Z, grey)
  as_before <- !is.null(grey) && all(lengths(wishes) == 0) && is.null(tracer)
  if (as_before && grey$recipe$method %in% c("threshold", "labels")) {
    return(list(cells = cells, recipe = grey$recipe))
  }
  is_mask <- is.logical(Z$v) && is.null(grey)
  if (is_mask && taken_at_word) wishes$foreground <- wishes$foreground %||% "bright"
  found <- if (is_mask || as_before) list(cells = cells) else without_captions(cells)
  cells <- found$cells
  found$recipe <- choose_recipe(cells, function(kept) values_at(cells, kept), wishes)
  if (found$recipe$method == "none" || (found$recipe$method != "network" && is.null(tracer))) {
    return(found)
  }
  found$tracer <- tracer %||% (if (as_before) grey[["tracer"]]) %||% choose_tracer(cells, wishes)
  found$lines <- find_lines(cells, found$recipe, found$tracer, ...)
  found$recipe <- found$lines$recipe
  inside <- inside_specimen(cells, values_at(cells, overview_indices(cells$size)), found$recipe)
  found$air <- isTRUE(attr(inside, "air"))
  if (found$air) {
    nearest <- Map(function(count, coarse) ceiling((seq_len(count) - 0.5) * coarse / count), cells$size, dim(inside))
    found$cells$values <- replace(with_gaps(cells$values), !inside[nearest[[1]], nearest[[2]]], NA)
    # The default filter does better without the step to the air. A taught one has seen it in its lessons.
    if (is.null(found$tracer[["weights"]])) found$lines <- find_lines(found$cells, found$recipe, found$tracer, ...)
  }
  found
}

# A sentence on how the lines were `found`.
describe_lines <- function(found, unit) {
  tracer <- found[["tracer"]]
  how <- if (found$recipe$method == "network") {
    paste0(
      ", found by the ", if (is.null(tracer[["weights"]])) "default" else "taught", " filter",
      if (!is.null(found$cells[["colours"]])) paste(" in", describe_mix(tracer$mix)),
      if (tracer$shrink == 1) " at full size" else paste0(" at 1/", tracer$shrink, " of the size")
    )
  }
  paste0(describe_recipe(found$recipe, unit), how, ".")
}
