# TIFF files, and what ImageJ and tifffile write into their description.

tiff_tags <- c(
  width = 256, height = 257, bits = 258, compression = 259, photometric = 262, strips = 273, orientation = 274,
  samples = 277, rows = 278, x_resolution = 282, y_resolution = 283, planar = 284, palette = 320, tile_width = 322,
  extra = 338, format = 339, depth = 32997, zeiss_lsm = 34412, resolution_unit = 296, zeiss_sem = 34118,
  fei_sfeg = 34680, fei_helios = 34682, tescan = 50431, geo_scale = 33550, geo_ties = 33922, geo_matrix = 34264,
  geo_keys = 34735, nodata = 42113
)

survey_tiff <- function(file, base = 0) {
  found <- core(rs_scan_survey(list(file = native_path(file), base = base, tags = tiff_tags), new_job("Reading")))
  found$tags <- Filter(length, stats::setNames(found$tags, names(tiff_tags)))
  # A damaged file may give several values where there can be only one.
  single <- c(
    "width", "height", "compression", "photometric", "orientation", "samples", "rows", "planar", "tile_width", "depth",
    "resolution_unit"
  )
  single <- intersect(single, names(found$tags))
  found$tags[single] <- lapply(found$tags[single], `[`, 1)
  Encoding(found$descriptions) <- "UTF-8"
  found
}

tiff_stack <- function(file, shown) {
  survey <- survey_tiff(file)
  described <- function(pattern) utils::head(grep(pattern, survey$descriptions, value = TRUE), 1)
  imagej <- imagej_fields(described("^(ImageJ|SCIFIO)="))
  shaped <- described("^[{].*\"shape\"")
  # tifffile marks every boolean array as WhiteIsZero, though it means no such thing.
  is_array <- length(shaped) > 0 && (survey$tags$bits[1] %||% 1) == 1
  pixels <- tiff_pixels(survey$tags, shown && !is_array, measured = length(imagej) > 0)
  pixels$big_endian <- survey$big_endian
  pages <- function(survey) if (pixels$layout == "tiff") survey$offset else survey$number
  xml <- described("<(\\w+:)?OME[ \t\r\n>]")
  planes <- if (length(xml) > 0) ome_planes(file, xml, survey, pages, pixels$samples)
  if (is.null(planes)) {
    if (!all(survey$alike)) {
      abort("its pages differ in size or type: see ", first_few(survey$number[!survey$alike], "page"), ". Remove them.")
    }
    shuffled <- shuffled_counts(tifffile_shape(shaped), survey$tags, length(survey$offset))
    if (!is.null(shuffled)) {
      return(shuffled_stack(file, shuffled, pages(survey), pixels))
    }
    axes <- if (length(imagej) > 0) imagej_axes(imagej, survey$tags) else zeiss_axes(survey$tags$zeiss_lsm)
    axes <- axes %||% shaped_axes(shaped, pixels, length(survey$offset))
    planes <- page_planes(file, pages(survey), axes, survey$tags, pixels)
  }
  planes <- utils::modifyList(planes, tagged_fields(survey$tags, calibrated = !is.na(c(planes$voxel, NA)[1])))
  # The samples of a pixel become channels.
  channels <- rep(seq_len(ncol(planes$offset)), each = pixels$samples)
  planes$file <- array(planes$file, dim(planes$offset))[, channels, , drop = FALSE]
  planes$offset <- planes$offset[, channels, , drop = FALSE]
  pixels$sample <- rep_len(seq_len(pixels$samples), length(channels))
  if (planes$layout %||% "" == "flat") planes$offset <- sweep(planes$offset, 2, (pixels$sample - 1) * pixels$bytes, `+`)
  if (length(planes$channels) != if (pixels$colours > 0) max(channels) else length(channels)) planes$channels <- NULL
  do.call(new_stack, utils::modifyList(pixels[setdiff(names(pixels), c("samples", "bytes"))], planes))
}

# The fields of a stack from the tags of microscopes and maps, and from the resolution unless it is `calibrated`.
tagged_fields <- function(tags, calibrated) {
  nodata <- if (!is.null(tags$nodata)) rs_parse_numbers(trimws(plain_start(as.raw(tags$nodata %% 256), 100)), ".")
  c(
    if (!calibrated) microscope_pixel(tags) %||% pixel_shape(tags$x_resolution[1], tags$y_resolution[1]),
    if (isTRUE(is.finite(nodata))) list(nodata = nodata),
    if (any(startsWith(names(tags), "geo_"))) list(geo_tags = tags[startsWith(names(tags), "geo_")]), list()
  )
}

# The fields of a stack that say what a pixel is, and its number of `samples`.
tiff_pixels <- function(tags, shown, measured) {
  tag <- function(name, default) tags[[name]][1] %||% default
  size <- c(tag("width", 0), tag("height", 0))
  bits <- tag("bits", 1)
  samples <- tag("samples", 1)
  kind <- c("uint", "int", "float", "uint")[match(tag("format", 1), 1:4)]
  type <- paste0(kind, if (bits %in% 1:16 && identical(kind, "uint")) 8 * ceiling(bits / 8) else bits)
  if (!isTRUE(all(size >= 1 & size < 2^31)) || !samples %in% 1:4096) abort("it is damaged: its pages have no size.")
  if (!type %in% number_types || any(tags$bits != bits) || tag("depth", 1) > 1) {
    abort("its pixels are complex numbers, of an unusual width, or in cubes. Save it as plain pages of 8 or 16 bits.")
  }
  model <- tag("photometric", 1)
  pixels <- list(size = size, type = type, bytes = bits / 8, samples = samples, orientation = tags$orientation[1])
  pixels$colours <- if (model %in% c(2, 5, 6, 8) && samples >= 3) 3 else 1
  # An extra sample is opacity unless the file says that it is something else.
  opacity <- samples == pixels$colours + 1 && tag("extra", 2) > 0 && model != 5
  if (samples > pixels$colours + opacity) {
    if (pixels$colours == 3) pixels$samples <- 3 else pixels$colours <- 0
  }
  if (!tag("compression", 1) %in% c(1, 5, 8, 32773, 32946) || !model %in% c(0:3, 32803)) {
    return(foreign_pixels(pixels, bits, model, shown, tags$palette))
  }
  pixels$layout <- "tiff"
  pixels$whole_pages <- tag("compression", 1) != 1 && is.null(tags$tile_width) && tag("rows", Inf) > size[2] / 4
  if (model == 3 && length(tags$palette) == 3 * 2^bits) {
    # Some writers give the colours in 8 bits, and not in 16.
    palette <- matrix(tags$palette, ncol = 3) / if (max(tags$palette) > 255) 65535 else 255
    if (shown && !(measured && !is_grey_palette(palette)) && !is_colour_scale(palette)) pixels$palette <- palette
    return(pixels)
  }
  inverted <- model == 0 && shown
  pixels$top <- if (kind == "float" || (bits > 16 && !inverted)) 1 else 2^max(bits, 8) - 1
  slope <- if (bits < 8) 255 / (2^bits - 1) else 1
  pixels$scale <- if (inverted) c(-slope, pixels$top) else c(slope, 0)
  pixels
}

# What only the tiff package decodes. It converts up to 8 bits rightly, and passes on deeper greys.
foreign_pixels <- function(pixels, bits, model, shown, palette) {
  need_package("tiff", "for the compression or the colours of this file")
  if (bits > 8 && !(pixels$type %in% c("uint16", "int16", "float32") && pixels$samples == 1 && model == 1)) {
    abort("its compression or its colours are not read at ", bits, " bits. Save it as grey or RGB, with deflate.")
  }
  palette <- if (model == 3 && length(palette) == 3 * 2^bits) matrix(palette, ncol = 3)
  inverted <- model == 0 || (!is.null(palette) && is_inverted_palette(palette))
  if (model == 3 && !inverted) pixels[c("samples", "colours")] <- 3
  c(pixels, list(layout = "decoded", decoder = "tiff"), if (inverted && !shown) list(scale = c(-1, 255)))
}

# Pages in their order. `axes` has the `counts` of z, c and t, the fastest first, and further fields of a stack.
page_planes <- function(file, pages, axes, tags, pixels) {
  counts <- axes$counts %||% c(z = length(pages))
  if (!isTRUE(all(counts >= 1 & counts %% 1 == 0))) abort("its description is damaged. Save it again.")
  planes <- c(list(file = file), axes[names(axes) != "counts"])
  plane <- prod(pixels$size, pixels$samples, pixels$bytes)
  bare <- length(pages) == 1 && (tags$compression %||% 1) == 1 && !is.null(tags$strips) && pixels$bytes %% 1 == 0
  if (prod(counts) > 1 && bare && (tags$planar %||% 1) == 1 && file.size(file) >= tags$strips[1] + 2 * plane) {
    # Past 4 GB, ImageJ writes only the first directory, and the other slices straight after the first.
    check_length(file, tags$strips[1] + prod(counts) * plane, "Copy it again.")
    pages <- tags$strips[1] + (seq_len(prod(counts)) - 1) * plane
    planes[c("layout", "steps")] <- list("flat", pixels$samples * c(1, pixels$size[1]))
  } else if (prod(counts) != length(pages)) {
    # A program that takes a stack apart may copy its description.
    if (length(pages) > 1 && prod(counts[names(counts) != "z"]) > 1) {
      abort("it has ", length(pages), " pages, but its channels, slices and frames need ", prod(counts), ".")
    }
    if (length(pages) > 1) warn("it has ", length(pages), " pages, but its description says ", prod(counts), ".")
    counts <- c(z = length(pages))
  }
  c(planes, list(offset = by_slice_channel_frame(pages, counts)))
}

# Values along the named axes `counts`, the fastest first, as an array by z, c and t.
by_slice_channel_frame <- function(values, counts) {
  counts[setdiff(c("z", "c", "t"), names(counts))] <- 1
  aperm(array(values, unname(counts)), match(c("z", "c", "t"), names(counts)))
}

# tifffile records the `shape` of the array that it saved, and sometimes the letters of its `axes`.
shaped_axes <- function(description, pixels, pages) {
  shape <- tifffile_shape(description)
  if (grepl('"truncated": *true', c(description, "")[1])) pages <- prod(shape) / prod(pixels$size, pixels$samples)
  outer <- rev(which(cumprod(shape) <= pages & shape > 1))
  if (anyNA(shape) || prod(shape[outer]) != pages || length(outer) == 0) {
    return(NULL)
  }
  if (length(outer) > 3) abort("it holds an array of ", length(outer) + 2, " dimensions. Save one volume of it.")
  names <- names(shape)[outer]
  # Of axes without a name, the longest is taken for the slices.
  unnamed <- which(!names %in% c("z", "c", "t") | duplicated(names))
  unnamed <- unnamed[order(-shape[outer][unnamed])]
  names[unnamed] <- setdiff(c("z", "c", "t"), names)[seq_along(unnamed)]
  list(counts = stats::setNames(shape[outer], names))
}
