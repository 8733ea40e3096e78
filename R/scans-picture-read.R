# A picture from its file, as a viewer would show it.

# One picture: its `grey` values, a matrix whose first row is the lowest; its red, green and blue as `colours`, unless
# they are all alike; the value of white, `top`; and the `pixel` and `unit` that the file states. The pixel is in
# `unitname`, if that is given. The values keep the file's own type, which may be raw.
read_picture <- function(file, channel = NULL, frame = NULL, unitname = NULL) {
  stack <- file_stack(file, shown = TRUE)
  slices <- function(count) {
    if (count > 1) abort("`file` has ", count, " slices. Read a stack with read_volume().", kind = "file")
  }
  slices(nrow(stack$offset))
  source <- choose_planes(stack, channel, frame)
  slices(source$size[3])
  mode <- source_mode(source)
  bytes <- if (source$layout == "decoded") 24 else 3 * mode_bytes[[mode]]
  check_memory(stack$size, bytes * length(source$sample), "Cut the picture into parts, which pcfimage() can pool.")
  channels <- read_channels(source, lapply(source$size, seq_len), mode)
  top <- source$top
  if (!is.null(source$palette)) {
    channels <- lapply(1:3, function(k) source$palette[as.integer(channels[[1]]) + 1, k])
    top <- 1
  }
  stated <- stated_geometry(source, 2, unitname)
  turn <- source$orientation %||% 1
  if (turn %in% 2:8) inform("The picture is turned or mirrored as its file says, as a viewer would show it.")
  shown <- function(values) {
    rows <- upright(matrix(values, source$size[2], byrow = TRUE), turn)
    rows[rev(seq_len(nrow(rows))), , drop = FALSE]
  }
  mixed <- mix_picture(channels, top)
  pixel <- if (turn %in% 5:8) rev(stated$voxel) else stated$voxel
  colours <- if (mixed$coloured) lapply(channels[1:3], shown)
  list(grey = shown(mixed$grey), colours = colours, top = top, pixel = pixel, unit = stated$unit,
       corner = stated$corner, crs = stated$crs)
}

# Stored rows as they are to be seen, by the Orientation tag of TIFF and Exif.
upright <- function(rows, orientation) {
  if (orientation %in% c(2, 3, 7, 8)) rows <- rows[, rev(seq_len(ncol(rows))), drop = FALSE]
  if (orientation %in% c(3, 4, 6, 7)) rows <- rows[rev(seq_len(nrow(rows))), , drop = FALSE]
  if (orientation %in% 5:8) t(rows) else rows
}

# A file's picture as an im of the stored values. Its attribute "tones" has the `colours` and their `top`, and the value
# of `white` among its own.
file_picture <- function(file, channel = NULL, frame = NULL, pixel = NULL, unitname = NULL) {
  picture <- read_picture(file, channel, frame, unitname)
  unitname <- unitname %||% if (is.null(pixel)) picture$unit
  tones <- list(colours = picture$colours, top = picture$top, white = picture$top)
  Z <- as_picture(picture$grey, pixel %||% picture$pixel, unitname = unitname)
  if (is.null(pixel)) Z <- placed_picture(Z, picture)
  attr(Z, "tones") <- tones
  Z
}

# Such an im with values from 0 to 1.
in_shares <- function(Z) {
  white <- attr(Z, "tones")$white
  if (!is.null(white)) {
    Z$v <- array(as.double(Z$v) / white, dim(Z$v))
    Z$type <- "real"
    attr(Z, "tones")$white <- NULL
  }
  Z
}
