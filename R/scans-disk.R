# The fibre_scan class: a volume that stays on disk.
#
# source  where the voxels are: see scans-source.R
# first   the voxel of the source at which the scan starts, and `size`, how many it has along each axis
# voxel   the sides of a voxel
# window  the box3 that the voxels fill
# bytes   the length of each file when it was opened, by its name
# world   absent unless the header has more to say of the place: see header_world()
# copy    only while it is traced: see unpacked_copy()

#' Open a scan that is larger than memory
#'
#' Reads only the header of a scan. [trace_fibres()] then traces it from disk, a block at a time, so the
#' memory that it needs does not grow with the scan.
#'
#' The segmentation is chosen once, from samples of the whole scan, just as for a volume in memory. Each block
#' is traced with a margin that overlaps its neighbours. Where two blocks have traced the same stretch, their
#' centre lines are joined, so a fibre comes out whole however many blocks it passes. Where fibres touch, a
#' few may be joined otherwise than in a tracing of the whole.
#'
#' The blocks are traced one after another on all threads, or by the workers of a [future::plan()] if one is
#' set. Each worker reads only its own blocks, so it must find the files under the same path. The result does
#' not depend on the threads or the workers. By default a block takes about 1 GB, or less if memory is short.
#'
#' Uncompressed files, and TIFFs in tiles or small strips, are quickest. Other files cannot be read in part, so
#' they are first unpacked into [tempdir()], which needs room for that until the tracing ends.
#'
#' @inheritParams read_volume
#' @return A `fibre_scan`, with the `size` in voxels, the sides `voxel` and the `window`. It can be printed,
#'   [plotted][plot.fibre_volume] like a volume, and saved, as long as the files stay where they are.
#'   `read_volume(scan, region = )` reads a part of it.
#' @examples
#' rods <- data.frame(x0 = c(1, 1), y0 = c(1, 3), z0 = 1, x1 = c(15, 14), y1 = c(2, 3.5), z1 = 1.2)
#' V <- digitise_fibres(as_fibres(rods, c(0, 16, 0, 4, 0, 2)), pixel = 0.1, width = 0.35, noise = 0.1)
#' file <- tempfile(fileext = ".raw")
#' writeBin(c(V$values), file)
#'
#' scan <- open_volume(file, voxel = 0.1, raw = list(size = c(160, 40, 20), type = "uint8"))
#' scan
#' X <- trace_fibres(scan, block = 80) # small blocks, only to show a seam
#' fibre_lengths(X)
#' plot(scan, X, slice = 8:14)
#' @export
open_volume <- function(file, voxel = NULL, region = NULL, unitname = NULL, channel = NULL, frame = NULL, raw = NULL) {
  if (!is.null(voxel)) voxel <- check_sides(voxel, 3, "voxel")
  if (inherits(file, "fibre_scan")) {
    if (!is.null(c(voxel, unitname, channel, frame, raw))) {
      abort("A scan that is open takes only a `region`. For other choices, open its file again.")
    }
    return(crop_scan(check_version(file), region))
  }
  source <- one_warning(volume_source(file, channel, frame, raw))
  if (is.null(voxel)) {
    stated <- stated_geometry(source, 3, unitname)
    if (is.null(stated$voxel)) inform("No `voxel` given, and the file has none: lengths are in voxels.")
  } else {
    # The corner stays as many voxels from the origin.
    ratio <- voxel / (source$voxel %||% NA)
    stated <- list(
      voxel = voxel, corner = c(source$corner, 0, 0, 0)[1:3] * replace(ratio, !is.finite(ratio), 1), unit = unitname
    )
  }
  voxel <- stated$voxel %||% c(1, 1, 1)
  corner <- (stated$corner %||% 0) + 0 * voxel
  files <- unique(source$file[!is.na(source$offset)])
  scan <- list(
    source = source, first = c(1, 1, 1), size = source$size, voxel = voxel,
    window = box_window(rbind(corner, corner + source$size * voxel), stated$unit),
    bytes = stats::setNames(file.size(files), files), version = format_version
  )
  scan$world <- header_world(source, voxel, corner)
  if (is_turned(scan$world)) {
    inform(
      "The header turns or mirrors the axes. That is not applied: x, y and z are the columns, rows and slices. ",
      "To put the fibres X of the volume V where the header says, use affine(X, V$world$mat, V$world$vec)."
    )
  }
  crop_scan(structure(scan, class = "fibre_scan"), region)
}

volume_source <- function(file, channel, frame, raw) {
  if (!is.character(file) || length(file) == 0 || anyNA(file)) {
    abort("`file` must name a file, a folder or some slices, not ", describe(file), ".")
  }
  several <- length(file) > 1 || dir.exists(file)
  if (!is.null(raw) && several) abort("`raw` describes one file, but `file` names several.")
  stack <- if (!several) {
    file_stack(file, FALSE, if (!is.null(raw)) check_raw(raw))
  } else if (length(file) > 1) {
    slices_stack(file)
  } else {
    folder_stack(file)
  }
  source <- choose_planes(stack, channel, frame)
  if (source$size[3] < 2) abort("\"", file[1], "\" has only one slice. Read it with read_image().", kind = "file")
  if (length(source$sample) > 1) {
    spread <- function(count, most) unique(round(seq(1, count, length.out = most)))
    sample <- read_channels(source, Map(spread, source$size, c(512, 512, 7)), "double")
    source$mix <- choose_mix(sample, source$colours, source$top)
  }
  source
}

crop_scan <- function(scan, region) {
  kept <- check_region(region, scan$size)
  scan$window <- part_window(scan, kept)
  scan$first <- scan$first + vapply(kept, min, 0) - 1
  scan$size <- lengths(kept)
  scan
}

# The box that some runs of a scan's voxels fill.
part_window <- function(scan, kept) {
  edges <- vapply(kept, function(run) c(run[1] - 1, run[length(run)]), c(0, 0))
  corner <- window_ranges(scan$window)[1, ]
  box_window(t(corner + t(edges) * scan$voxel), unitname(scan$window))
}

# The array of a scan's values at some rising indices along each axis.
scan_values <- function(scan, kept) {
  kept <- Map(function(indices, first) indices + as.integer(first - 1), kept, scan$first)
  # A worker on another machine does not see the copy.
  if (!is.null(scan$copy) && file.exists(scan$copy$file[1])) {
    return(read_block(scan$copy, Map(`-`, kept, scan$copy$shift)))
  }
  files <- intersect(scan$source$file[kept[[3]], ], names(scan$bytes))
  changed <- is.na(file.size(files)) | file.size(files) != scan$bytes[files]
  if (any(changed)) {
    abort(
      "Cannot read \"", files[changed][1], "\": it has gone or changed since the scan was opened. Open it again. ",
      "The workers of a future plan must find it under the same path.",
      kind = "file"
    )
  }
  read_block(scan$source, kept)
}

# Some runs of a scan's voxels, as a volume in memory.
scan_part <- function(scan, kept) {
  corner <- window_ranges(part_window(scan, kept))[1, ]
  new_volume(scan_values(scan, kept), scan$voxel, corner, unitname(scan$window), scan[["world"]])
}

#' @export
print.fibre_scan <- function(x, ...) {
  warn_of_dots(...)
  check_version(x)
  cat(
    "Scan on disk of ", paste(x$size, collapse = " x "), " voxels, each ",
    trimws(paste(paste(short(x$voxel), collapse = " x "), unit_text(unitname(x$window)))),
    "\nWindow: ", describe_window(x$window), "\nValues: ", x$source$type, ", in ",
    first_few(basename(names(x$bytes)), "file", 1), "\n",
    sep = ""
  )
  invisible(x)
}

#' @export
domain.fibre_scan <- function(X, ...) {
  warn_of_dots(...)
  X$window
}

#' @export
plot.fibre_scan <- function(x, fibres = NULL, slice = NULL, axis = c("z", "y", "x"), ...) {
  draw_chart(chart(x, fibres, slice, axis), ...)
  invisible(x)
}

#' @rdname fibrestat-autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.fibre_scan <- function(object, ...) autoplot_chart(object, ...)

# The chart of a volume that has only the slices to show.
#' @export
chart.fibre_scan <- function(x, fibres = NULL, slice = NULL, axis = c("z", "y", "x"), ...) {
  axis <- check_choice(axis, c("z", "y", "x"))
  across <- match(axis, c("x", "y", "z"))
  count <- check_version(x)$size[across]
  slice <- range(check_increasing(slice %||% ceiling(count / 2), "slice", 1, count)) %/% 1
  kept <- replace(lapply(x$size, seq_len), across, list(slice[1]:slice[2]))
  check_memory(lengths(kept), mode_bytes[[source_mode(x$source)]], "Plot fewer slices.")
  drawn <- chart(scan_part(x, kept), fibres, unique(slice - slice[1] + 1), axis, ...)
  drawn$main <- sub("[0-9]+( to [0-9]+)?", paste(unique(slice), collapse = " to "), drawn$main)
  drawn
}

#' @export
unitname.fibre_scan <- function(x) unitname(x$window)
