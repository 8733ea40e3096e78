#' Trace the fibres in a scan or a picture
#'
#' Finds a smooth centre line and a diameter for each fibre, and separates fibres that touch or cross. Read the message,
#' and always look at the result: `plot(X, over = volume)` draws it over the data, with what was missed. If a picture
#' comes out wrong, [teach_tracer()] learns from your drawing: see `vignette("pictures", package = "fibrestat")`.
#'
#' @section Finding the fibres:
#' Fibres are told from all else by their shape: they are long, thin, and differ from both their sides. The message says
#' whether they are bright or dark, how wide, and which of these applies.
#'
#' * *A grey or colour picture.* A small neural network marks the centre lines. It has learned from simulated pictures
#'   alone, of lines among noise, texture, grains, cells and edges. It is tried on both polarities, on halved sizes, and
#'   on each colour and their best mixture, and the view in which it is sure of most line is used. A line that runs
#'   along the boundary, within ten pixels of it, is taken for an edge.
#' * *A grey scan.* All that is too broad to be a fibre is taken off, such as cupping, air and inclusions. Each fibre is
#'   cut at half its own height, and counts if it stands well clear of the noise somewhere. Flat fibres are smoothed
#'   until they are rounder. Sections that a confocal microscope has drawn out along z are traced as if they were round.
#' * *Two values.* The rarer is the fibres.
#' * *A value for each fibre*, on a background. Each label is traced by itself, and becomes the mark `label`.
#' * With a `threshold`, that one value splits all cells.
#'
#' Noise alone gives no fibres. A picture gets a warning if its tracing is unsteady or looks like texture, or if it
#' shows round bodies, as a polished section does.
#'
#' @section The window:
#' `NA` and NaN are outside the specimen. So is air around it, if that differs clearly from the specimen, and in a
#' picture anything that looks like a caption or a scale bar. Ends on the window's boundary count as cut.
#'
#' @section Following them in a picture:
#' What was marked is thinned to a network, and small gaps are closed. A fibre goes on through a junction into the arm
#' that turns least, and a branch ends exactly on it, so [fibre_network()] finds the forks. Bends and zigzags stay
#' within one fibre. A corner between two straight stretches starts a new one in a mask, or if you give `angle`. Lines
#' within about three pixels of each other are taken for one.
#'
#' The diameter is the median width at half height of the picture's own profile across the fibre, so it includes the
#' blur, and any bright rims. It is `NA` where the profile shows no edges.
#'
#' @section Following them in a scan, or by labels:
#' From many seeds, a filter follows the centre of the cross-section, with three degrees of stiffness. Where another
#' fibre touches, it heeds only the part of the outline that borders on background, and so goes straight on. The tracks
#' that cover most are kept, the stiffer first; those that continue one another are joined; and each is smoothed as far
#' as it stays on the fibre.
#'
#' In a grey scan of round fibres, blurred cylinders are then fitted to the grey values themselves, each to what the
#' others leave. That parts fibres whose blur runs together, and gives a diameter that does not depend on the blur.
#' Hollow fibres are fitted as tubes. Where that fit explains less than the tracks did, and in masks, the diameter is
#' the width at half height. The message says which.
#'
#' The method assumes fibres that in 3D are at least two voxels thick and several times as long. Crowded ones also need
#' to be three times as thick as the standard deviation of the blur, and there is a warning if they are not. Near that
#' limit a thinner and brighter fibre looks nearly the same, so a warning says when noise leaves the volume fraction in
#' doubt by more than 6%. Two fibres that meet end to end in a straight line become one, as do two that overlap along
#' most of their length. Hooks and crimps stay within a fibre where ends meet far more often than chance would have it,
#' unless you give `angle`. The estimators of length and number allow for the stubs below `min_length`.
#' `vignette("validation")` has the accuracy.
#'
#' @param volume A volume from [read_volume()], a scan on disk from [open_volume()], or a 3D array; an image from
#'   [read_image()], a grey or logical `im`, a mask or a matrix; or the name of a file that those functions read.
#' @inheritParams read_image
#' @param threshold A grey value that splits fibres from background everywhere. By default none is used.
#' @param min_length Shorter fibres are dropped, or if they are cut, those of less than half this. By
#'   default three typical diameters, or 1.75 where sections are drawn out along z, and at least five voxels. Anything
#'   less than twice as long as thick is dropped too. In a picture the default is for each connected set of lines, and
#'   in a grey one it is 12 pixels at the scale that was chosen.
#' @param angle The sharpest kink at which two stretches are joined. By default \eqn{\pi/6} in 3D, and \eqn{\pi/4} in 2D
#'   and where sections are drawn out along z, but \eqn{\pi/3} in a grey picture.
#' @param gap The longest stretch of background across which they are joined. By default two voxels, or in a grey
#'   picture ten pixels at the scale that was chosen. In a picture, an end reaches half as far for another line.
#' @param ends For `"flat"` ends, as of cut wire, the centre line runs to the tip: the default in 3D. For
#'   `"round"` ends, as of a pen's stroke, it stops a radius short: the default in 2D.
#' @param window The specimen, if it is known: any window that lies within the data.
#' @param block For a scan on disk: the side of the blocks in voxels, or their three sides. By default they take about
#'   1 GB each.
#' @param tracer A tracer from [teach_tracer()], or a traced pattern whose settings are used again, so that all images
#'   of an experiment are treated alike. For pictures those are the filter, the colours, the polarity, the scale and the
#'   thresholds, with lengths in pixels. For scans they are `foreground`, `width` and any `threshold`. In both,
#'   `channel`, `min_length`, `angle`, `gap` and `ends` are taken over too, unless you give them.
#' @param channel Which channel of a file to read, by number or by name, such as `"green"`.
#' @return A pattern of fibres with the marks `diameter` and `censored`, the number of ends that the window cuts. Those
#'   ends lie exactly on its boundary. From a picture it also has `contrast`: how far the fibre differs from the
#'   values beside it, or `NA` in a mask. The element `tracing` records the `method`, `foreground`, `width`,
#'   `threshold`, `smoothings`, `min_length`, `angle` and `gap` that were used, and these measures of fit:
#'
#'   * `steadiness`, for a grey picture: the length that a strict reading of the filter finds, over that of a lenient
#'     one. Below 0.5, expect much of the tracing to be wrong. A high value does not show that the lines are those you
#'   want.
#'   * `explained`: the share of all foreground, even faint, that lies in the fibres. It is low if fibres were
#'     missed, or if there is much other foreground. `missed` holds places of the rest.
#'   * `supported`: the share of the centre lines on which the original values show a ridge. It is low if the lines run
#'     through noise or through solids. For a grey picture, these two only compare the lines with the filter's answer.
#'   * `specks`, the number of connected parts without a fibre, and their share of the foreground, `speck_share`.
#'   * `blur`, where cylinders were fitted: its standard deviation.
#' @references Svane, Stephensen and Waagepetersen (2021), section 7.1, describe the steps from a scan of
#'   concrete to curves, with touching fibres cut apart by hand. The filter for pictures is a U-Net, after Ronneberger,
#'   Fischer and Brox (2015).
#' @examples
#' # Simulated: two rods that cross, one of which leaves the volume
#' rods <- data.frame(x0 = c(1, 1), y0 = c(1, 5), z0 = 1, x1 = c(7, 9), y1 = c(5, 2), z1 = 1.2)
#' V <- digitise_fibres(as_fibres(rods, c(0, 8, 0, 6, 0, 2)), pixel = 0.1, width = 0.35, noise = 0.1)
#' X <- trace_fibres(V)
#' cbind(length = fibre_lengths(X), marks(X))
#' plot(X, over = V)
#' @export
trace_fibres <- function(volume, threshold = NULL, foreground = NULL, min_length = NULL, angle = NULL, gap = NULL,
                         ends = NULL, width = NULL, window = NULL, block = NULL, tracer = NULL, channel = NULL) {
  wishes <- segmentation_wishes(threshold, foreground, width)
  asked <- asked_settings(min_length, angle, gap, ends)
  reused <- if (!is.null(tracer)) reused_settings(tracer)
  if (!is.null(tracer)) warn_of_idle("with `tracer`", threshold = threshold, foreground = foreground, width = width)
  if (is_file_name(volume) || has_colours(volume)) channel <- channel %||% reused[["channel"]]
  volume <- open_image(volume, channel)
  if (inherits(volume, c("fibre_volume", "fibre_scan"))) window <- window_for_volume(window, volume)
  on_disk <- inherits(volume, "fibre_scan")
  if (!on_disk && !is.null(block)) abort("`block` is for a scan on disk, from open_volume(). Leave it out.")
  planar <- !on_disk && !inherits(volume, "fibre_volume") && length(dim(volume)) != 3
  if (!planar && !on_disk) volume <- as_volume(volume)
  if (!is.null(reused)) {
    check_reused_dim(reused, if (planar) 2 else 3)
    unit <- unitname(if (planar) as_picture(volume) else volume)
    wishes <- in_own_unit(reused[["wishes"]] %||% list(), reused, unit)
    asked <- filled(asked, in_own_unit(reused[["asked"]], reused, unit))
  }
  if (planar) {
    trace_picture(volume, wishes, asked, window, reused, channel)
  } else if (on_disk) {
    trace_blocks(volume, wishes, tracing_settings(volume$voxel, asked), window, block, channel)
  } else {
    trace_volume(volume, wishes, tracing_settings(volume$voxel, asked), window)
  }
}

trace_volume <- function(V, wishes, settings, window) {
  check_memory(dim(V$values), tracing_bytes, "Trace it from disk, with open_volume().")
  cells <- volume_cells(V)
  read <- function(kept) values_at(cells, kept)
  overview <- read(overview_indices(cells$size))
  cells$blank <- find_blank(cells, read, overview)
  recipe <- choose_recipe(cells, read, wishes, overview)
  if (recipe$method == "none") check_not_blank(cells$values)
  if (!is.null(cells$blank) || (!is.raw(cells$values) && anyNA(cells$values))) {
    overview <- read(overview_indices(cells$size, mask_cells))
  }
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

open_image <- function(x, channel) {
  stacked <- is_file_name(x) && !is_picture_file(x)
  if (stacked) warn_if_stacked(open_volume(x, channel = channel), x) else open_picture(x, channel)
}

has_colours <- function(x) inherits(x, "im") && !is.null(kept_grey(x)[["colours"]])

# A picture is one file with one slice.
is_picture_file <- function(file) {
  length(file) == 1 && !is.na(file) && !dir.exists(file) && nrow(file_stack(file, FALSE)$offset) == 1
}

asked_settings <- function(min_length, angle, gap, ends) {
  list(
    min_length = if (!is.null(min_length)) check_positive(min_length),
    angle = if (!is.null(angle)) check_number(angle, "angle", 0, pi / 2),
    gap = if (!is.null(gap)) check_number(gap, "gap", min = 0),
    ends = if (!is.null(ends)) check_choice(ends, c("flat", "round"), "ends")
  )
}

# The tracker's settings, for cells of some `side`.
tracing_settings <- function(side, asked) {
  filled(asked, list(gap = 2 * exp(mean(log(side))), ends = if (length(side) == 3) "flat" else "round"))
}

# Lines in the plane, and the neurites that confocal stacks mostly show, wind more than fibres in a solid.
sharpest_kink <- function(settings, recipe) {
  settings$angle %||% if (length(recipe$halo) == 2 || recipe$stretch > 1) pi / 4 else pi / 6
}

# Wires are hooked and crimped. An `angle` that the caller gives holds for their corners too.
sharpest_corner <- function(settings, recipe) {
  wires <- is.null(settings$angle) && length(recipe$halo) == 3 && recipe$stretch == 1 && recipe$method != "labels"
  if (wires) 0.55 * pi else sharpest_kink(settings, recipe)
}

# The `fibres` of some cells, the `tally` of the fit, and places that were `missed`. `counted` has the first and the
# last cell to tally along each axis.
trace_cells <- function(cells, recipe, settings, specimen, counted = rbind(1, cells$size)) {
  window <- if (inherits(specimen$window, "solid_window")) core_window(specimen$window)
  settings[c("angle", "corner")] <- list(sharpest_kink(settings, recipe), sharpest_corner(settings, recipe))
  task <- c(settings, list(first = counted[1, ], last = counted[2, ], specimen = window))
  core(rs_trace_cells(shaded(cells, recipe), recipe, task, new_job("Tracing")))
}

finish_tracing <- function(found, side, recipe, settings, specimen, channel = NULL) {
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
      supported = share(tally$supported, tally$vertices), missed = missed, angle = sharpest_kink(settings, recipe),
      corner = sharpest_corner(settings, recipe), lost = share(tally$lost, tally$foreground),
      lost_room = min(1, tally$lost_cells * prod(side) / window_volume(specimen$window))
    ),
    if (tally$fitted > 0) list(blur = tally$blur / tally$fitted, area_error = tally$doubt / tally$fitted),
    if (recipe$lumen > 0) list(lumen = recipe$lumen),
    settings[c("gap", "ends")], if (!is.null(channel)) list(channel = channel)
  )
  X <- build_fibres(kept$fibres$geometry, seq_len(nrow(marks)), marks, specimen$window, tracing = tracing)
  report_tracing(X, recipe, specimen)
  X
}
