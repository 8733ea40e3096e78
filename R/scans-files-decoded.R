# Pictures that the png, jpeg and tiff packages decode, a whole page at a time.

# Runs another package's reader. Its warnings are about tags and profiles that do not matter here.
decoding <- function(expr) {
  tryCatch(suppressWarnings(expr), error = function(error) {
    if (ends_the_call(error)) stop(error)
    abort("it is damaged, or of a rare kind (", conditionMessage(error), "). Save it again.")
  })
}

# A page with `colours` channels, and perhaps opacity after them.
decoded_stack <- function(file, size, decoder, colours, opacity = FALSE, type = "uint8", ...) {
  need_package(sub("_.*", "", decoder), "to read this file")
  if (!isTRUE(all(size >= 1))) abort("it is cut short or damaged. Copy or export it again.")
  count <- colours + opacity
  new_stack(
    size, file, array(1, c(1, count, 1)), "decoded", type,
    decoder = decoder, sample = seq_len(count), colours = colours, ...
  )
}

big_endian_number <- function(bytes) sum(as.numeric(bytes) * 256^rev(seq_along(bytes) - 1))

# The chunks of a PNG file before its pixels, as the positions of their contents, by name.
png_chunks <- function(bytes) {
  chunks <- list()
  at <- 8
  while (at + 8 <= length(bytes) && (name <- ascii_text(bytes[at + 5:8])) != "IDAT") {
    length <- big_endian_number(bytes[at + 1:4])
    if (name %in% c("PLTE", "tRNS", "pHYs") && length <= 768) chunks[[name]] <- at + 8 + seq_len(length)
    at <- at + 12 + length
  }
  structure(chunks, complete = at + 8 <= length(bytes))
}

png_stack <- function(file, shown) {
  bytes <- first_bytes(file, 4096)
  if (!attr(png_chunks(bytes), "complete")) bytes <- first_bytes(file, file.size(file))
  chunks <- png_chunks(bytes)
  kind <- as.integer(bytes[26])
  palette <- if (kind == 3 && length(chunks$PLTE) %in% (3 * 1:256)) {
    matrix(as.numeric(bytes[chunks$PLTE]) / 255, ncol = 3, byrow = TRUE)
  }
  grey <- !is.null(palette) && is_grey_palette(palette)
  indexed <- !is.null(palette) &&
    if (shown) is_colour_scale(palette) else !grey || is_inverted_palette(palette)
  shape <- pixel_shape(big_endian_number(bytes[chunks$pHYs[1:4]]), big_endian_number(bytes[chunks$pHYs[5:8]]))
  decoded_stack(
    file, c(big_endian_number(bytes[17:20]), big_endian_number(bytes[21:24])), if (indexed) "png_indices" else "png",
    colours = if (kind %in% c(0, 4) || grey || indexed) 1 else 3,
    opacity = kind >= 4 || (!is.null(chunks$tRNS) && (shown || !indexed)),
    type = if (bytes[25] == 16) "uint16" else "uint8", indexed_by = if (indexed) palette, voxel = shape$voxel,
    pixel_note = shape$pixel_note
  )
}

# The png package always applies a palette, so it is given one in which each colour is its own number.
with_plain_palette <- function(bytes) {
  own <- range(png_chunks(bytes)$PLTE) + c(-8, 4)
  chunk <- as.raw(c(0, 0, 3, 0, utf8ToInt("PLTE"), rep(0:255, each = 3), 0xe2, 0xb0, 0x5d, 0x7d))
  c(bytes[seq_len(own[1] - 1)], chunk, bytes[-seq_len(own[2])])
}

jpeg_stack <- function(file) {
  bytes <- first_bytes(file, file.size(file))
  at <- 2
  frame <- orientation <- shape <- NULL
  # Each segment up to the pixels is 255, a marker, and its length.
  while (bytes[at + 1] == 255 && (marker <- as.integer(bytes[at + 2])) != 0xda) {
    if (marker %in% setdiff(0xc0:0xcf, c(0xc4, 0xc8, 0xcc))) frame <- bytes[at + 5:10]
    if (marker == 0xe1 && ascii_text(bytes[at + 5:8]) == "Exif") orientation <- exif_orientation(file, at + 10)
    if (marker == 0xe0 && ascii_text(bytes[at + 5:8]) == "JFIF") {
      shape <- pixel_shape(big_endian_number(bytes[at + 13:14]), big_endian_number(bytes[at + 15:16]))
    }
    at <- at + if (marker == 255) 1 else 2 + big_endian_number(bytes[at + 3:4])
  }
  # The decoder would fill what is missing with grey.
  ended <- at < length(bytes) && length(grepRaw(as.raw(c(255, 0xd9)), bytes, at, fixed = TRUE)) > 0
  size <- if (ended) c(big_endian_number(frame[4:5]), big_endian_number(frame[2:3])) else 0
  decoded_stack(
    file, size, "jpeg", if (isTRUE(frame[6] == 1)) 1 else 3,
    orientation = orientation, voxel = shape$voxel, pixel_note = shape$pixel_note
  )
}

# A damaged Exif block does not spoil the picture.
exif_orientation <- function(file, base) {
  tryCatch(survey_tiff(file, base)$tags$orientation[1], fibrestat_error_file = function(error) NULL)
}

# A page as an array of rows from the top, columns and samples, from 0 to 1.
decode_page <- function(source, file, page) {
  values <- about_file(file, "read", decoding(switch(source$decoder,
    png = png::readPNG(file),
    png_indices = png::readPNG(with_plain_palette(first_bytes(file, file.size(file)))),
    jpeg = jpeg::readJPEG(file),
    tiff = tiff::readTIFF(file, all = as.integer(page), convert = type_bytes(source$type) == 1)[[1]]
  )))
  if (!identical(as.numeric(dim(values)[2:1]), as.numeric(source$size[1:2]))) {
    abort("Cannot read \"", file, "\": it is damaged, or has changed since it was opened.", kind = "file")
  }
  if (is.matrix(values)) dim(values) <- c(dim(values), 1)
  # Adobe stores how much of each ink is left out.
  if (source$decoder == "jpeg" && dim(values)[3] == 4) values <- values[, , 1:3, drop = FALSE] * c(values[, , 4])
  values
}

decode_channels <- function(source, kept, mode) {
  channels <- lapply(source$sample, function(sample) {
    values <- vector(mode, prod(lengths(kept)))
    dim(values) <- lengths(kept)
    values
  })
  # libtiff mirrors what it converts, and takes the orientations 5 to 8 for 1 to 4.
  converted <- source$decoder == "tiff" && type_bytes(source$type) == 1
  mirrored <- if (converted) (source$tagged %||% source$orientation %||% 1) - 1 else 0
  columns <- if (mirrored %% 4 %in% 1:2) source$size[1] + 1 - kept[[1]] else kept[[1]]
  rows <- if (mirrored %% 4 %in% 2:3) source$size[2] + 1 - kept[[2]] else kept[[2]]
  progress <- progress_reporter("Reading")
  for (z in seq_along(kept[[3]])) {
    files <- source$file[kept[[3]][z], ]
    pages <- source$offset[kept[[3]][z], ]
    page <- if (!anyNA(pages)) decode_page(source, files[1], pages[1])
    for (k in seq_along(channels)) {
      # A grey palette is decoded as colours, so opacity is whatever comes last.
      sample <- if (source$sample[k] > max(source$colours, 1) && source$colours > 0) 4 else source$sample[k]
      values <- if (is.null(page)) NA else page[rows, columns, min(sample, dim(page)[3])] * source$top
      if (source$type != "float32") values <- round(values) * source$scale[1] + source$scale[2]
      # The tiff package takes signed numbers for unsigned ones.
      if (startsWith(source$type, "int")) values <- values - (source$top + 1) * (values > source$top / 2)
      channels[[k]][, , z] <- as.vector(t(matrix(values, length(rows), length(columns))), mode)
    }
    if (!is.null(progress)) progress(z / length(kept[[3]]))
  }
  channels
}
