#' Trace the fibres in a volume or an image
#'
#' Finds a smooth centre line and a diameter for each fibre, and separates fibres that touch or cross.
#'
#' The grey values are split as [read_image()] describes. From many seeds, a filter follows the centre of
#' the cross-section, with three degrees of stiffness. Where another fibre touches, it heeds only the part
#' of the outline that borders on background, and so goes straight on. The tracks that cover most are
#' kept, the stiffer first; those that continue one another are joined; and each is smoothed as far as it
#' stays on the fibre.
#'
#' The method assumes fibres with a roughly round cross-section, in 3D at least two voxels thick, that
#' are several times as long as thick and bend gently. Two fibres that meet end to end in a straight line
#' become one, as do two that overlap along most of their length. A hook, or a corner sharper than
#' `angle`, starts a new fibre. In a network, a line goes on through a crossing and stops at a T. The
#' diameter is that at the threshold, so it moves with the threshold and with the blur of the scan.
#'
#' Read the message, and look at the result with [plot.fibre_volume()]. If much of the foreground is not
#' explained, the threshold is wrong or the foreground is not made of fibres.
#'
#' @param volume A volume from [read_volume()], a 3D array, or an image in 2D: a grey or logical `im`, a
#'   mask or a matrix.
#' @inheritParams read_image
#' @param threshold The grey value between fibres and background. By default it is found.
#' @param min_length Shorter fibres are dropped, or if they are cut, those of less than half this. By
#'   default three typical diameters, and at least five voxels. Anything less than twice as long as thick
#'   is dropped too.
#' @param angle The sharpest kink at which two stretches are joined. By default \eqn{\pi/6} in 3D and
#'   \eqn{\pi/4} in 2D.
#' @param gap The longest stretch of background across which they are joined. By default two voxels.
#' @param ends For `"flat"` ends, as of cut wire, the centre line runs to the tip: the default in 3D. For
#'   `"round"` ends, as of a pen's stroke, it stops a radius short: the default in 2D.
#' @return A pattern of fibres in the window of the data, with the marks `diameter` and `censored`, the
#'   number of ends that the window cuts. Those ends lie exactly on its boundary. The element `tracing`
#'   records the `threshold`, `foreground`, `smoothings`, `min_length`, `angle` and `gap` that were used;
#'   the number of `specks`, which are connected parts of the foreground without a fibre; and the shares
#'   of the foreground that are in specks (`speck_share`) and in fibres (`explained`).
#' @references Svane, Stephensen and Waagepetersen (2021), section 7.1, describe the steps from a scan of
#'   concrete to curves, with touching fibres cut apart by hand.
#' @examples
#' # Simulated: two rods that cross, one of which leaves the volume
#' rods <- data.frame(x0 = c(1, 1), y0 = c(1, 5), z0 = 1, x1 = c(7, 9), y1 = c(5, 2), z1 = 1.2)
#' V <- digitise_fibres(as_fibres(rods, c(0, 8, 0, 6, 0, 2)), pixel = 0.1, width = 0.35, noise = 0.1)
#' X <- trace_fibres(V)
#' cbind(length = fibre_lengths(X), marks(X))
#' plot(V, X, slice = 8:14)
#' @export
trace_fibres <- function(volume, threshold = NULL, foreground = NULL, min_length = NULL, angle = NULL, gap = NULL,
                         ends = NULL) {
  cells <- tracing_cells(volume)
  check_memory(cells$size, 4, "Trace a part of it: see `region` in read_volume().")
  input <- grey_input(cells$values, foreground %||% if (is.null(threshold)) cells$foreground, threshold)
  settings <- list(
    min_length = if (!is.null(min_length)) check_positive(min_length),
    angle = check_number(angle %||% (pi / 2 / length(cells$size)), "angle", 0, pi / 2),
    gap = check_number(gap %||% (2 * exp(mean(log(cells$side)))), "gap", min = 0),
    ends = check_choice(ends %||% if (length(cells$size) == 3) "flat" else "round", c("flat", "round"), "ends")
  )
  choices <- c(input$choices, settings)
  found <- core(rs_image_trace(input$values, cells, core_window(cells$window), choices, new_job("Tracing")))
  marks <- data.frame(diameter = found$diameter, censored = found$censored)
  X <- build_fibres(found$geometry, seq_len(nrow(marks)), marks, cells$window)
  X$tracing <- c(found$split, found[c("min_length", "specks", "speck_share", "explained")], settings[-1])
  report_tracing(X)
  X
}

# The values with x running fastest, their lattice, and the window.
tracing_cells <- function(x) {
  if (is.character(x)) abort("`volume` is text. Read the file first, with read_volume() or read_image().")
  if (inherits(x, "fibre_volume") || length(dim(x)) == 3) {
    x <- as_volume(x)
    corner <- window_ranges(x$window)[1, ]
    return(list(values = x$values, size = dim(x$values), side = x$voxel, corner = corner, window = x$window))
  }
  Z <- as_picture(x)
  list(
    values = t(Z$v), size = rev(dim(Z$v)), side = c(Z$xstep, Z$ystep), corner = c(Z$xrange[1], Z$yrange[1]),
    window = if (anyNA(Z$v)) spatstat.geom::as.owin(Z) else spatstat.geom::Frame(Z),
    foreground = if (is.logical(Z$v) && !is.matrix(x)) "bright"
  )
}

report_tracing <- function(X) {
  report <- X$tracing
  percent <- function(share) paste0(round(100 * share, 1), "%")
  inform(
    describe_split(report), ". Traced ", counted(nfibres(X), "fibre"), ", ", sum(X$marks$censored > 0),
    " of them cut by the boundary, which explain ", percent(report$explained), " of the foreground.\nDropped ",
    counted(report$specks, "speck"), " (", percent(report$speck_share), " of the foreground), with `min_length` = ",
    in_units(signif(report$min_length, 3), unitname(X)), "."
  )
  if (report$explained < 0.5) {
    warn(
      if (nfibres(X) == 0) "Found no fibres" else "The fibres explain less than half of the foreground",
      ". Plot the data, and check `threshold`, `foreground` and `min_length`."
    )
  }
}

segmentation_wishes <- function(threshold = NULL, foreground = NULL, width = NULL) {
  list(
    threshold = if (!is.null(threshold)) check_number(threshold),
    foreground = if (!is.null(foreground)) check_choice(foreground, c("bright", "dark")),
    width = if (!is.null(width)) check_positive(width)
  )
}

tracing_settings <- function(side, min_length = NULL, angle = NULL, gap = NULL, ends = NULL) {
  list(
    min_length = if (!is.null(min_length)) check_positive(min_length),
    angle = check_number(angle %||% (pi / 2 / length(side)), "angle", 0, pi / 2),
    gap = check_number(gap %||% (2 * exp(mean(log(side)))), "gap", min = 0),
    ends = check_choice(ends %||% if (length(side) == 3) "flat" else "round", c("flat", "round"), "ends")
  )
}
