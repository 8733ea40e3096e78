#' Trace the fibres in a scan or a picture
#'
#' Finds a smooth centre line and a diameter for each fibre, and separates fibres that touch or cross. Read the message,
#' and always look at the result: `plot(X, over = volume)` draws it over the data, with what was missed.
#'
#' @section Finding the fibres:
#' Fibres are told from all else by their shape: they are long, thin, and stand out on both sides. Ridge filters over a
#' range of widths find whether they are bright or dark, and how wide. The message says which of these then applies.
#'
#' * *Grey values.* All that is too broad to be a fibre is taken off, such as uneven light, cupping, air and inclusions.
#'   Each fibre is cut at half its own height, and counts if it stands well clear of the noise somewhere.
#' * *A rough picture*, such as a photograph of cracks. Lines are followed as ridges, and a clear stretch carries them
#'   across a faint one.
#' * *Two values.* The rarer is the fibres.
#' * *A value for each fibre*, on a background. Each label is traced by itself, and becomes the mark `label`.
#' * With a `threshold`, that one value splits all cells.
#'
#' Flat fibres are smoothed until they are rounder. Sections that a confocal microscope has drawn out along z are
#' measured, and traced as if they were round. Noise alone gives no fibres.
#'
#' @section The window:
#' `NA` and NaN are outside the specimen. So is air around it, if that differs clearly from the specimen, and in a
#' picture anything that looks like a caption or a scale bar. Ends on the window's boundary count as cut.
#'
#' @section Following them:
#' From many seeds, a filter follows the centre of the cross-section, with three degrees of stiffness. Where another
#' fibre touches, it heeds only the part of the outline that borders on background, and so goes straight on. The tracks
#' that cover most are kept, the stiffer first; those that continue one another are joined; and each is smoothed as far
#' as it stays on the fibre.
#'
#' The method assumes fibres that in 3D are at least two voxels thick, that are several times as long as thick, and that
#' bend gently. Two fibres that meet end to end in a straight line become one, as do two that overlap along most of
#' their length. A hook, or a corner sharper than `angle`, starts a new fibre. In a network, a line goes on through a
#' crossing and stops at a T. The diameter is that at half the height, so it grows with the blur of the scan.
#'
#' @param volume A volume from [read_volume()], a scan on disk from [open_volume()], or a 3D array; an image from
#'   [read_image()], a grey or logical `im`, a mask or a matrix; or the name of a file that those functions read.
#' @inheritParams read_image
#' @param threshold A grey value that splits fibres from background everywhere. By default none is used.
#' @param min_length Shorter fibres are dropped, or if they are cut, those of less than half this. By
#'   default three typical diameters, or 1.75 where sections are drawn out along z, and at least five voxels. Anything
#'   less than twice as long as thick is dropped too.
#' @param angle The sharpest kink at which two stretches are joined. By default \eqn{\pi/6} in 3D, and \eqn{\pi/4} in 2D
#'   and where sections are drawn out along z.
#' @param gap The longest stretch of background across which they are joined. By default two voxels.
#' @param ends For `"flat"` ends, as of cut wire, the centre line runs to the tip: the default in 3D. For
#'   `"round"` ends, as of a pen's stroke, it stops a radius short: the default in 2D.
#' @param window The specimen, if it is known: any window that lies within the data.
#' @param block For a scan on disk: the side of the blocks in voxels, or their three sides. By default they take about
#'   1 GB each.
#' @return A pattern of fibres with the marks `diameter` and `censored`, the number of ends that the window cuts. Those
#'   ends lie exactly on its boundary. The element `tracing` records the `method`, `foreground`, `width`, `threshold`,
#'   `smoothings`, `min_length`, `angle` and `gap` that were used, and these measures of fit:
#'
#'   * `explained`: the share of all that stands out, even faintly, that lies in the fibres. It is low if fibres were
#'     missed, or if much else stands out. `missed` holds places of the rest.
#'   * `supported`: the share of the centre lines on which the original values show a ridge. It is low if the lines run
#'     through noise or through solids.
#'   * `specks`, the number of connected parts without a fibre, and their share of what stands out, `speck_share`.
#' @references Svane, Stephensen and Waagepetersen (2021), section 7.1, describe the steps from a scan of
#'   concrete to curves, with touching fibres cut apart by hand.
#' @examples
#' # Simulated: two rods that cross, one of which leaves the volume
#' rods <- data.frame(x0 = c(1, 1), y0 = c(1, 5), z0 = 1, x1 = c(7, 9), y1 = c(5, 2), z1 = 1.2)
#' V <- digitise_fibres(as_fibres(rods, c(0, 8, 0, 6, 0, 2)), pixel = 0.1, width = 0.35, noise = 0.1)
#' X <- trace_fibres(V)
#' cbind(length = fibre_lengths(X), marks(X))
#' plot(X, over = V)
#' @export
trace_fibres <- function(volume, threshold = NULL, foreground = NULL, min_length = NULL, angle = NULL, gap = NULL,
                         ends = NULL, width = NULL, window = NULL, block = NULL, tracer = NULL) {
  wishes <- segmentation_wishes(threshold, foreground, width)
  if (inherits(volume, c("fibre_volume", "fibre_scan"))) window <- window_for_volume(window, volume)
  if (is.character(volume) && is.null(dim(volume))) volume <- warn_if_stacked(open_image(volume), volume)
  settings <- function(side) tracing_settings(side, min_length, angle, gap, ends)
  if (inherits(volume, "fibre_scan")) {
    return(trace_blocks(volume, wishes, settings(volume$voxel), window, block))
  }
  if (!is.null(block)) abort("`block` is for a scan on disk, from open_volume(). Leave it out.")
  if (!inherits(volume, "fibre_volume") && length(dim(volume)) != 3) {
    return(trace_picture(volume, wishes, settings, window))
  }
  V <- as_volume(volume)
  check_memory(dim(V$values), tracing_bytes, "Trace it from disk, with open_volume().")
  cells <- volume_cells(V)
  settings <- settings(cells$side)
  read <- function(kept) values_at(cells, kept)
  overview <- read(overview_indices(cells$size))
  recipe <- choose_recipe(cells, read, wishes, overview)
  if (recipe$method == "none") check_not_blank(cells$values)
  if (!is.raw(cells$values) && anyNA(cells$values)) overview <- read(overview_indices(cells$size, mask_cells))
  specimen <- find_specimen(cells, overview, recipe, V$window, window)
  finish_tracing(trace_cells(cells, recipe, settings, specimen), cells$side, recipe, settings, specimen)
}

check_not_blank <- function(values) {
  known <- if (is.raw(values)) values else values[!is.na(values)]
  if (all(known == known[1])) abort("The image is blank: all its values are the same. Check the file and the window.")
}

# Separate pictures of one size would pass for a scan. A folder of many is one, as a rule.
warn_if_stacked <- function(image, file) {
  if (length(image[["bytes"]]) > 1 && (length(file) > 1 || image$size[3] < 30)) {
    warn(
      "The ", counted(length(image$bytes), "picture"), " were stacked as the slices of one volume. If each is a ",
      "specimen, use read_specimens(). If they are slices, say so with trace_fibres(open_volume(files))."
    )
  }
  image
}

open_image <- function(file) if (is_picture_file(file)) read_image(file) else open_volume(file)

# A picture is one file with one slice.
is_picture_file <- function(file) {
  length(file) == 1 && !is.na(file) && !dir.exists(file) && nrow(file_stack(file, FALSE)$offset) == 1
}

trace_picture <- function(x, wishes, settings, window) {
  Z <- as_picture(x, window = window)
  settings <- settings(c(Z$xstep, Z$ystep))
  check_memory(dim(Z$v), picture_bytes, "Cut the picture into parts.")
  found <- picture_segmentation(Z, wishes, taken_at_word = !is.matrix(x))
  cells <- found$cells
  if (found$recipe$method == "none") check_not_blank(cells$values)
  window <- if (anyNA(cells$values)) {
    spatstat.geom::as.owin(pixel_image(t(cells$values), Z))
  } else {
    spatstat.geom::Frame(Z)
  }
  specimen <- list(window = window, grain = 0.6 * sqrt(prod(cells$side)), air = found$air, captions = found$captions)
  X <- finish_tracing(trace_cells(cells, found$recipe, settings, NULL), cells$side, found$recipe, settings, specimen)
  remake_fibres(X, crs = attr(Z, "crs"))
}

tracing_settings <- function(side, min_length = NULL, angle = NULL, gap = NULL, ends = NULL) {
  list(
    min_length = if (!is.null(min_length)) check_positive(min_length),
    angle = if (!is.null(angle)) check_number(angle, "angle", 0, pi / 2),
    gap = check_number(gap %||% (2 * exp(mean(log(side)))), "gap", min = 0),
    ends = check_choice(ends %||% if (length(side) == 3) "flat" else "round", c("flat", "round"), "ends")
  )
}

# Lines in the plane, and the neurites that confocal stacks mostly show, wind more than fibres in a solid.
sharpest_kink <- function(settings, recipe) {
  settings$angle %||% if (length(recipe$halo) == 2 || recipe$stretch > 1) pi / 4 else pi / 6
}

# The `fibres` of some cells, the `tally` of the fit, and places that were `missed`. `counted` has the first and the
# last cell to tally along each axis.
trace_cells <- function(cells, recipe, settings, specimen, counted = rbind(1, cells$size)) {
  window <- if (inherits(specimen$window, "solid_window")) core_window(specimen$window)
  settings$angle <- sharpest_kink(settings, recipe)
  task <- c(settings, list(first = counted[1, ], last = counted[2, ], specimen = window))
  core(rs_trace_cells(shaded(cells, recipe), recipe, task, new_job("Tracing")))
}

finish_tracing <- function(found, side, recipe, settings, specimen) {
  task <- list(
    dim = length(side), specimen = core_window(specimen$window), cell = exp(mean(log(side))), grain = specimen$grain,
    min_length = settings$min_length, widest = recipe$widest, stretch = recipe$stretch
  )
  kept <- core(rs_trace_keep(found$fibres, task, new_job("Clipping")))
  marks <- data.frame(diameter = kept$fibres$diameter, censored = kept$censored)
  if (recipe$method == "labels") marks$label <- kept$fibres$label
  tally <- found$tally
  share <- function(part, whole) if (whole > 0) part / whole else 0
  missed <- found$missed[spread_out(nrow(found$missed), 30000), , drop = FALSE]
  tracing <- c(
    recipe[c("method", "threshold", "foreground", "smoothings", "width")],
    list(
      binary = recipe$method == "mask", min_length = kept$min_length, specks = tally$specks,
      speck_share = share(tally$speck_cells, tally$foreground), explained = share(tally$explained, tally$foreground),
      supported = share(tally$supported, tally$vertices), missed = missed, angle = sharpest_kink(settings, recipe)
    ),
    settings[c("gap", "ends")]
  )
  X <- build_fibres(kept$fibres$geometry, seq_len(nrow(marks)), marks, specimen$window, tracing = tracing)
  report_tracing(X, recipe, specimen)
  X
}

report_tracing <- function(X, recipe, specimen) {
  report <- X$tracing
  if (recipe$method != "none") {
    judged <- nfibres(X) > 0 && !recipe$method %in% c("mask", "labels")
    lines <- c(
      paste0(describe_recipe(recipe, unitname(X)), "."), describe_left_out(specimen[["captions"]], specimen[["air"]]),
      paste0(
        "Traced ", counted(nfibres(X), "fibre"), ", ", sum(X$marks$censored > 0), " of them cut by the boundary, ",
        "which explain ", as_percent(report$explained), " of the foreground",
        if (judged) paste0("; ", as_percent(report$supported), " of their length is on a ridge"), "."
      ),
      paste0(
        "Dropped ", counted(report$specks, "speck"), " (", as_percent(report$speck_share), " of the foreground), with ",
        "`min_length` = ", in_units(signif(report$min_length, 3), unitname(X)), "."
      )
    )
    inform(paste(lines, collapse = "\n"))
  }
  doubt <- if (nfibres(X) == 0) {
    paste0(
      "Found no fibres", if (recipe$method == "none") ": nothing in the image is long, thin and clear of the noise"
    )
  } else if (report$explained < 0.5) {
    "The fibres explain less than half of the foreground"
  } else if (report$supported < 0.6) {
    paste("Only", as_percent(report$supported), "of the traced length is on a ridge")
  }
  if (!is.null(doubt)) {
    warn(doubt, ". Look with plot(X, over = volume), and try `width`, `foreground`, `threshold` or `min_length`.")
  }
}
