# A picture from its file, as a viewer would show it.

# One picture: its `grey` values, a matrix whose first row is the lowest, and the `pixel` and `unit` that the file
# states. The pixel is in `unitname`, if that is given.
read_picture <- function(file, channel = NULL, frame = NULL, unitname = NULL) {
  stack <- file_stack(file, shown = TRUE)
  slices <- function(count) {
    if (count > 1) abort("`file` has ", count, " slices. Read a stack with read_volume().", kind = "file")
  }
  slices(nrow(stack$offset))
  source <- choose_planes(stack, channel, frame)
  slices(source$size[3])
  check_memory(stack$size, 32 + 16 * length(source$sample), "Cut the picture into parts, which pcfimage() can pool.")
  channels <- read_channels(source, lapply(source$size, seq_len), "double")
  if (is.null(source$palette)) {
    channels <- lapply(channels, `/`, source$top)
  } else {
    channels <- lapply(1:3, function(k) source$palette[channels[[1]] + 1, k])
  }
  if (length(channels) > 1) {
    channels <- list(mix_channels(channels, choose_mix(channels, if (length(channels) > 2) 3 else 1, 1), 1))
  }
  stated <- stated_geometry(source, 2, unitname)
  turn <- source$orientation %||% 1
  if (turn %in% 2:8) inform("The picture is turned or mirrored as its file says, as a viewer would show it.")
  grey <- upright(matrix(channels[[1]], source$size[2], byrow = TRUE), turn)
  pixel <- if (turn %in% 5:8) rev(stated$voxel) else stated$voxel
  list(grey = grey[rev(seq_len(nrow(grey))), , drop = FALSE], pixel = pixel, unit = stated$unit,
       corner = stated$corner, crs = stated$crs)
}

# Stored rows as they are to be seen, by the Orientation tag of TIFF and Exif.
upright <- function(rows, orientation) {
  if (orientation %in% c(2, 3, 7, 8)) rows <- rows[, rev(seq_len(ncol(rows))), drop = FALSE]
  if (orientation %in% c(3, 4, 6, 7)) rows <- rows[rev(seq_len(nrow(rows))), , drop = FALSE]
  if (orientation %in% 5:8) t(rows) else rows
}
