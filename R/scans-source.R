# Where the voxels of a scan are, and the reading of any block of them.
#
# Each format describes a file as a stack. A source is one channel and frame of a stack: a plain list, which a
# worker can read from.

# size          the columns and rows of a plane
# file, offset  arrays by slice, channel and frame; a plane that is missing has the offset NA
# layout        "flat": numbers from the byte `offset` on, at `steps` from column to column and from row to row,
#               within the compressed stream at the byte `packed` if there is one;
#               "tiff": the page whose directory is at `offset`;
#               "decoded": the page number `offset`, for the `decoder` of that name;
#               "shuffled": see scans-files-axes.R
# type, scale   the stored numbers, and the factor and the term that make values of them
# top           the value of white
# sample        for each channel, its place within a pixel of a page
# colours       3 if those samples are red, green and blue, 1 for grey, and 0 if they have nothing in common;
#               a sample after those is opacity
# channels      their names
# voxel, unit   what the file says, with NA for a side that it leaves out; `voxel_note` is a doubt about it
# corner        the lowest corner, in that unit; or a `turn` and its `offside`: see header_geometry()
# map           the lower left `corner` and the `crs` of a georeferenced picture, and `nodata` its missing value
new_stack <- function(size, file, offset, layout, type, ...) {
  stack <- list(
    size = size, file = array(file, dim(offset)), offset = offset, layout = layout, type = type, scale = c(1, 0),
    top = if (type_bytes(type) <= 2 && !startsWith(type, "float")) 256^type_bytes(type) - 1 else 1,
    sample = rep(1, ncol(offset)), colours = 0
  )
  stack <- utils::modifyList(stack, list(...)[lengths(list(...)) > 0])
  if (stack$colours == 3 && all(stack$sample == 1)) stack$sample <- seq_len(ncol(offset))
  stack
}

number_types <- c(paste0(c("uint", "int"), rep(c(8, 16, 32, 64), each = 2)), paste0("float", c(16, 32, 64)))

type_bytes <- function(type) as.numeric(sub("^[a-z]+", "", type)) / 8

# The smallest of R's types that holds a source's values.
source_mode <- function(source) {
  inexact <- !is.null(source$warp) || (!is.null(source$nodata) && source$size[3] > 1)
  small <- source$type %in% number_types[1:4] && !inexact &&
    all(source$scale %% 1 == 0 & abs(source$scale) <= c(2^14, 2^24))
  gaps <- anyNA(source$offset) || !is.null(source$nodata) || identical(source$mix$opacity, "window")
  # A TIFF's scale only stretches or inverts its greys, within their type.
  plain <- source$type == "uint8" && !gaps && (source$layout != "flat" || all(source$scale == c(1, 0)))
  source[["mode"]] %||% if (!small) "double" else if (plain) "raw" else "integer"
}

# The source for one channel and one frame. A colour picture needs no `channel`.
choose_planes <- function(stack, channel, frame) {
  if (identical(channel, "z") || identical(frame, "z")) {
    stack <- as_slices(stack, if (identical(channel, "z")) 2 else 3)
    return(choose_planes(stack, if (!identical(channel, "z")) channel, if (!identical(frame, "z")) frame))
  }
  counts <- dim(stack$offset)
  # The samples of a coloured page count as one channel, unless there is no other.
  together <- if (stack$colours > 0) max(stack$sample) else 1
  if (together > 1 && together == counts[2] && !is.null(channel)) {
    names <- c(if (stack$colours == 3) c("red", "green", "blue") else "grey", "opacity")[seq_len(together)]
    channel <- choose_one(channel, "channel", together, counts[1], names)
  } else {
    channel <- choose_one(channel, "channel", counts[2] / together, counts[1], stack$channels)
    channel <- (channel - 1) * together + seq_len(together)
  }
  frame <- choose_one(frame, "frame", counts[3], counts[1])
  for (name in c("file", "offset")) stack[[name]] <- matrix(stack[[name]][, channel, frame], counts[1])
  stack$sample <- stack$sample[channel]
  stack$size <- c(stack$size, counts[1])
  missing <- which(is.na(rowSums(stack$offset)))
  if (length(missing) == counts[1]) abort("The files of that channel and frame are missing.", kind = "file")
  if (length(missing) > 0) {
    warn(
      "The scan lacks ", first_few((stack$numbers %||% seq_len(counts[1]))[missing], "slice"), ". The gap is left ",
      "open, as outside the specimen, so fibres that cross it are cut. Find the missing files if you can."
    )
  }
  stack
}

choose_one <- function(chosen, name, count, slices, names = NULL) {
  listed <- if (!is.null(names)) paste0(" (", toString(names), ")")
  if (is.null(chosen) && count > 1) {
    abort(
      "The file has ", count, if (name == "frame") " time", " ", name, "s", listed, ". Choose one, as with `", name,
      " = 1`.", if (slices == 1) paste0(" If they are really slices, give read_volume() `", name, " = \"z\"`.")
    )
  }
  if (is.character(chosen) && isTRUE(chosen %in% names)) chosen <- match(chosen, names)
  if (!is.null(chosen) && !(is_number(chosen) && chosen %in% seq_len(count))) {
    abort("`", name, "` must be a number from 1 to ", count, listed, ", not ", describe(chosen), ".")
  }
  chosen %||% 1
}

# For a file that calls its slices channels (`axis` 2) or frames (3).
as_slices <- function(stack, axis) {
  name <- c("channel", "frame")[axis - 1]
  if (nrow(stack$offset) > 1) abort("`", name, " = \"z\"` is for files without slices, and this one has some.")
  if (axis == 2 && any(stack$sample > 1)) abort("`channel = \"z\"` needs a page for each channel. Save it as a stack.")
  order <- replace(1:3, c(1, axis), c(axis, 1))
  stack[c("file", "offset")] <- lapply(stack[c("file", "offset")], aperm, order)
  if (axis == 2) stack[c("sample", "colours", "channels")] <- list(1, 0, NULL)
  stack
}

# The sides of a source's first `dim` axes and its corner, in `unitname` if both units are known. Of pictures only a map
# has a `corner`, the lower left as shown, and perhaps a `crs`.
stated_geometry <- function(source, dim, unitname = NULL) {
  voxel <- abs(source$voxel[seq_len(dim)] %||% NA_real_)
  voxel[!is.finite(voxel) | voxel == 0] <- NA
  if (anyNA(voxel[1:2])) {
    return(list(unit = unitname))
  }
  if (!is.null(source$pixel_note)) inform(source$pixel_note)
  if (anyNA(voxel)) {
    inform("The file gives no distance between slices, so the width of a pixel is taken. Give `voxel` if it differs.")
    voxel[3] <- voxel[1]
  } else if (dim == 3 && !is.null(source$voxel_note)) {
    inform(source$voxel_note)
  }
  unit <- if (isTRUE(nzchar(source$unit, keepNA = TRUE))) sub("^\u00b5m$", "micron", length_unit(source$unit))
  factor <- if (is.null(unit) || is.null(unitname)) 1 else unit_ratio(unit, unclass(unitname)[[1]])
  corner <- if (dim == 3) source$corner %||% 0 else source[["map"]]$corner
  crs <- source[["map"]]$crs
  if (!is.null(crs) && factor != 1) inform("In another unit than its own, the map has no coordinate system.")
  if (!is.null(crs)) unit <- crs_unit(check_crs(crs)) %||% unit
  list(
    voxel = voxel * factor, corner = if (!is.null(corner)) corner * factor, unit = unitname %||% unit,
    crs = if (factor == 1) crs
  )
}

# For each channel of a source, the array of the rising columns, rows and slices in `kept`.
read_channels <- function(source, kept, mode) {
  if (!is.null(source$warp)) {
    return(warped_channels(source, kept, mode))
  }
  read <- switch(source$layout, decoded = decode_channels, shuffled = shuffled_channels, core_channels)
  channels <- read(source, kept, mode)
  if (is.null(source$nodata)) channels else without_nodata(channels, source)
}

core_channels <- function(source, kept, mode) {
  lapply(seq_along(source$sample), function(k) {
    wanted <- list(
      columns = kept[[1]], rows = kept[[2]], files = lapply(source$file[kept[[3]], k], native_path),
      offsets = source$offset[kept[[3]], k], sample = source$sample[k], mode = mode
    )
    core(rs_scan_read(source, wanted, new_job("Reading")))
  })
}

# The grey values of a block, as an array.
read_block <- function(source, kept) {
  mode <- source_mode(source)
  if (length(source$sample) == 1) {
    return(read_channels(source, kept, mode)[[1]])
  }
  values <- vector(mode, prod(lengths(kept)))
  dim(values) <- lengths(kept)
  progress <- progress_reporter("Reading")
  for (z in slabs(lengths(kept))) {
    channels <- read_channels(source, replace(kept, 3, list(kept[[3]][z])), if (mode == "double") mode else "integer")
    grey <- mix_channels(channels, source$mix, source$top)
    values[, , z] <- as.vector(if (mode == "double" || is.integer(grey)) grey else round(grey), mode)
    if (!is.null(progress)) progress(max(z) / length(kept[[3]]))
  }
  values
}

# The slices of a volume, in runs of a few million voxels.
slabs <- function(size) split(seq_len(size[3]), (seq_len(size[3]) - 1) %/% max(1, 2^22 %/% prod(size[1:2])))
