# PNG and TIFF files, through the png and tiff packages.

check_readable <- function(file) {
  if (!is.character(file) || length(file) != 1 || is.na(file)) {
    abort("`file` must be the name of one file, not ", describe(file), ".")
  }
  if (!file.exists(file) || dir.exists(file)) abort("There is no file '", file, "'. Check the path.", kind = "file")
  path.expand(file)
}

# Runs another package's reader. Its warnings are about tags and profiles that do not matter here.
decode <- function(file, expr) {
  tryCatch(suppressWarnings(expr), error = function(error) {
    abort("Could not read '", file, "': ", conditionMessage(error), ". The file may be damaged.", kind = "file")
  })
}

# What a file holds, without its pixels: `size` is the width and the height.
picture_header <- function(file) {
  file <- check_readable(file)
  start <- as.integer(decode(file, readBin(file, "raw", 26)))
  if (length(start) == 26 && identical(start[1:4], c(137L, 80L, 78L, 71L))) {
    need_package("png", "to read PNG files")
    size <- colSums(matrix(start[17:24], 4) * 256^(3:0))
    return(list(file = file, format = "png", size = size, pages = 1, bits = start[25], kind = "uint"))
  }
  if (identical(start[1:2], c(255L, 216L))) {
    need_package("jpeg", "to read JPEG files")
    size <- dim(decode(file, jpeg::readJPEG(file, native = TRUE)))[2:1]
    return(list(file = file, format = "jpeg", size = size, pages = 1, bits = 8, kind = "uint"))
  }
  if (length(start) < 8 || start[1] != start[2] || !start[1] %in% c(73, 77)) {
    abort("'", file, "' is neither a PNG nor a TIFF file. Convert it to one of those.", kind = "file")
  }
  need_package("tiff", "to read TIFF files")
  tags <- decode(file, tiff::readTIFF(file, all = TRUE, payload = FALSE))
  odd <- which(tags$width != tags$width[1] | tags$length != tags$length[1])
  if (length(odd) > 0) {
    abort("The pages of '", file, "' differ in size: see ", first_few(odd, "page"), ". Remove those.", kind = "file")
  }
  list(
    file = file, format = "tiff", size = c(tags$width[1], tags$length[1]), pages = nrow(tags),
    bits = tags$bits.per.sample[1] %||% 1, kind = tags$sample.format[1] %||% "uint", tags = as.list(tags[1, ])
  )
}

# Some pages, each a grey matrix from the top row down. Integers are scaled so that their largest is 1.
picture_pages <- function(header, pages) {
  file <- header$file
  if (header$format == "png") {
    return(list(to_grey(decode(file, png::readPNG(file)))))
  }
  if (header$format == "jpeg") {
    return(list(to_grey(decode(file, jpeg::readJPEG(file)))))
  }
  if (header$bits == 64 || (header$bits == 32 && header$kind != "float")) {
    abort("'", file, "' has samples of ", header$bits, " bits. Save it with 8 or 16, or as floats.", kind = "file")
  }
  converted <- header$bits < 8
  # Unless it converts, the tiff package returns the stored values, whichever end of them is white.
  inverted <- !converted && identical(header$tags$color.space, "white is zero")
  lapply(decode(file, tiff::readTIFF(file, all = as.integer(pages), convert = converted)), function(page) {
    if (is.null(page)) abort("'", file, "' ends early. The file may be damaged.", kind = "file")
    if (header$kind == "int") page <- page - (page > 0.5) * 2^header$bits / (2^header$bits - 1)
    to_grey(if (inverted) 1 - page else page)
  })
}

to_grey <- function(picture) {
  if (is.matrix(picture)) {
    return(picture)
  }
  channels <- lapply(seq_len(dim(picture)[3]), function(k) matrix(picture[, , k], nrow(picture)))
  opacity <- if (length(channels) %in% c(2, 4)) channels[[length(channels)]]
  colours <- channels[if (length(channels) >= 3) 1:3 else 1]
  brightness <- Reduce(`+`, colours) / length(colours)
  grey <- do.call(if (stats::median(brightness) > 0.5) pmin else pmax, colours)
  if (all(grey == grey[1])) grey <- Reduce(`+`, Map(`*`, colours, c(0.2, 0.7, 0.1)[seq_along(colours)]))
  if (is.null(opacity) || all(opacity == opacity[1])) {
    return(grey)
  }
  shown <- grey[opacity > 0.5]
  if (mean(opacity) < 0.2 || all(shown == shown[1])) 1 - opacity else replace(grey, opacity <= 0.5, NA)
}

# The value of a "name=value" line that ImageJ wrote into a TIFF's description, or NULL.
imagej_field <- function(header, name) {
  lines <- strsplit(header$tags$description %||% "", "\n", fixed = TRUE, useBytes = TRUE)[[1]]
  found <- grep(paste0("^", name, "="), lines, value = TRUE, useBytes = TRUE)
  if (length(found) == 1 && startsWith(lines[1], "ImageJ")) sub("^[a-z]*=", "", found, useBytes = TRUE)
}

# One picture: its `grey` values, a matrix with the lowest row first, and the `pixel` and `unit` that the file states.
read_picture <- function(file, channel = NULL, frame = NULL) {
  header <- picture_header(file)
  if (header$pages > 1) {
    abort("`file` has ", header$pages, " pages. Read a stack with read_volume().", kind = "file")
  }
  check_memory(header$size, 40, "Cut the picture into parts, which pcfimage() can pool.")
  grey <- picture_pages(header, 1)[[1]]
  list(grey = grey[rev(seq_len(nrow(grey))), , drop = FALSE])
}
