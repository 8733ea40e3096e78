# Telling fibres from background, and the specimen from the air around it.
#
# cells     the `values`, with x running fastest; their `size`, `side` and `corner`; and for a block its `offset`
# recipe    what the core chose: see rs_scan_recipe(). With a `shading`, it is for the values less that
# specimen  its `window`, and the `grain` by which that may miss the true wall; `air` if it was found against air

segmentation_wishes <- function(threshold = NULL, foreground = NULL, width = NULL) {
  list(
    threshold = if (!is.null(threshold)) check_number(threshold),
    foreground = if (!is.null(foreground)) check_choice(foreground, c("bright", "dark")),
    width = if (!is.null(width)) check_positive(width)
  )
}

# The cells of a picture, or of the `grey` values behind it, with any `colours`. A contrast is a share of `white`.
picture_cells <- function(Z, grey = NULL) {
  tones <- grey %||% attr(Z, "tones")
  colours <- if (!is.null(tones[["colours"]])) lapply(tones$colours, t)
  list(
    values = checked_values(t(grey$values %||% Z$v)), size = rev(dim(Z$v)), side = c(Z$xstep, Z$ystep),
    corner = c(Z$xrange[1], Z$yrange[1]), colours = colours,
    white = tones[[if (is.null(colours)) "white" else "top"]] %||% 1
  )
}

volume_cells <- function(V) {
  list(values = checked_values(V$values), size = dim(V$values), side = V$voxel, corner = window_ranges(V$window)[1, ])
}

checked_values <- function(values) {
  if (is.logical(values)) storage.mode(values) <- "integer"
  if (!is.raw(values) && anyNA(values) && all(is.na(values))) abort("The image is blank: all its values are missing.")
  if (is.double(values) && !is.finite(sum(values, na.rm = TRUE))) {
    abort("The image has infinite values, in ", first_few(which(is.infinite(values)), "cell"), ". Replace them.")
  }
  values
}

# The values at some indices along each axis.
values_at <- function(cells, kept) {
  if (all(lengths(kept) == cells$size)) cells$values else do.call(`[`, c(list(cells$values), kept, drop = FALSE))
}

# `read(kept)` gives the values at some indices along each axis, of a lattice with a `size`, a `side`, and
# perhaps a `blank` value that is outside the specimen.
choose_recipe <- function(lattice, read, wishes, overview = read(overview_indices(lattice$size))) {
  sample_of <- function(region) {
    kept <- lapply(seq_along(lattice$size), function(k) region[2 * k - 1]:region[2 * k])
    offset <- vapply(kept, min, 0) - 1
    c(list(values = read(kept), size = lengths(kept), side = lattice$side, offset = offset), blank)
  }
  blank <- list(blank = lattice[["blank"]])
  samples <- lapply(sample_regions(lattice$size, overview, blank$blank), sample_of)
  recipe <- c(core(rs_scan_recipe(samples, wishes, new_job("Looking for fibres"))), blank)
  shading <- if (recipe$method == "contrast") {
    core(rs_scan_shading(c(overview_cells(lattice, overview), blank), recipe, as.double(lattice$size)))
  }
  if (is.null(shading)) {
    return(recipe)
  }
  samples <- lapply(samples, c, list(shading = shading, whole = lattice$size))
  flattened <- core(rs_scan_recipe(samples, wishes, new_job("Looking for fibres")))
  if (flattened$method == "contrast") c(flattened, list(shading = shading), blank) else recipe
}

overview_cells <- function(lattice, overview) {
  list(values = overview, size = dim(overview), side = lattice$side * lattice$size / dim(overview))
}

# Cells as a recipe is to see them.
shaded <- function(cells, recipe) c(cells, list(shading = recipe[["shading"]], blank = recipe[["blank"]]))

# Which cells of an `overview` of a lattice are in the specimen, or NULL if all are. `air` says whether some was found.
inside_specimen <- function(lattice, overview, recipe) {
  cells <- shaded(overview_cells(lattice, overview), recipe)
  found <- if (recipe$method %in% c("contrast", "network")) {
    core(rs_scan_outline(cells, recipe, min(lattice$side), new_job("Finding the outline")))
  }
  inside <- (found %||% TRUE) & (if (is.raw(overview)) TRUE else !is.na(overview))
  if (!is.null(recipe[["blank"]])) inside <- inside & c(unpadded_cells(lattice, overview, recipe$blank) %||% TRUE)
  if (!all(inside)) structure(array(inside, dim(overview)), air = !is.null(found))
}

# The specimen in the box `frame` of a volume, unless the caller has given its `window`.
find_specimen <- function(lattice, overview, recipe, frame, window) {
  grain <- 0.6 * exp(mean(log(lattice$side)))
  if (!is.null(window)) {
    return(list(window = check_specimen_window(window, frame), grain = grain))
  }
  inside <- inside_specimen(lattice, overview, recipe)
  if (is.null(inside)) {
    return(list(window = frame, grain = grain))
  }
  sides <- lattice$side * lattice$size / dim(inside)
  window <- mask_window(array(inside, dim(inside)), sides, window_ranges(frame)[1, ], unitname(frame))
  list(window = window, grain = 0.6 * max(sides), air = attr(inside, "air"))
}

check_specimen_window <- function(window, frame) {
  window <- as_window(window)
  if (window_dim(window) != 3) abort("`window` must be in 3D, like the volume.")
  if (reaches_beyond(window, frame)) {
    abort(
      "`window` reaches beyond the scan, which fills the ", describe_window(frame),
      ". Check `voxel`, or make it smaller."
    )
  }
  unitname(window) <- unitname(frame)
  window
}

describe_recipe <- function(recipe, unit) {
  side <- paste("the", recipe$foreground, "values")
  wide <- if (is.finite(recipe$width)) paste0(", about ", in_units(signif(recipe$width, 2), unit), " wide")
  paste0(
    switch(recipe$method,
      none = "Nothing in the image has the shape of a fibre",
      labels = "Each value but the background's labels one fibre",
      mask = paste("Fibres are", side),
      threshold = paste0(
        "Fibres are ", side, ", ", if (recipe$foreground == "dark") "below " else "above ", short(recipe$threshold, 3)
      ),
      contrast = paste0("Fibres are ", side, wide, ", cut at half their height above the local background"),
      network = paste0("Fibres are ", side, wide)
    ),
    if (recipe$smoothings > 0) paste0(" after ", counted(recipe$smoothings, "round"), " of smoothing"),
    if (isTRUE(recipe[["lumen"]] > 0)) paste(
      ". They are hollow, with a lumen of", in_units(signif(recipe$lumen, 2), unit)
    ),
    if (recipe$stretch > 1) paste0(". Their sections are drawn out ", short(recipe$stretch, 2), " times along z")
  )
}

# Sentences on what is left out of the window.
describe_left_out <- function(captions, air) {
  limits <- function(row) toString(paste(c("x", "y"), short(row[c(1, 3)], 3), "to", short(row[c(2, 4)], 3)))
  c(
    if (NROW(captions) > 0) {
      places <- paste(apply(captions, 1, limits), collapse = "; ")
      paste0("Left out what looks like a caption or a scale bar, at ", places, ".")
    },
    if (isTRUE(air)) "The window is the specimen's outline against the air."
  )
}
