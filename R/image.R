#' Read an image of lines
#'
#' `read_image()` reads a picture of cracks, traces or fibres and splits it into lines and background.
#' `as_line_image()` does the same for a matrix, an `im` or a mask. The result is a logical spatstat
#' image, for [length_density()], [pcfimage()], [image_test()] and [trace_fibres()].
#'
#' In an image of two values, the rarer one is taken for the lines. In a grey image they are found by their shape, as
#' [trace_fibres()] describes, and a message says how. Captions, scale bars and air around the specimen are then left
#' out of the window. The result keeps the grey values, from which [trace_fibres()] works.
#'
#' A logical `im` and a mask are taken at their word: `TRUE` is a line. `NA` is outside the window.
#'
#' Of a colour picture the darkest channel is used if the background is bright, and the brightest if it is
#' dark, so lines of any colour show. Transparent pixels are outside the window, unless the lines are all
#' that is opaque.
#'
#' @param file A picture, such as a PNG, JPEG or TIFF file: see [scan-files].
#' @param x A logical or numeric matrix, an `im`, or a mask (an `owin`). As in [spatstat.geom::im()], the
#'   first row of a matrix is the lowest.
#' @param pixel The side of a pixel, or its width and height. By default what the file, the `im` or the
#'   mask has, and otherwise 1.
#' @param window A window, if only a part of the image was observed.
#' @param foreground `"bright"` or `"dark"`: whether the lines have the higher or the lower values.
#' @param threshold A grey value that splits lines from background everywhere. Those of a file run from 0 to 1, unless
#'   it holds floating-point numbers.
#' @param width About how wide the fibres are, if the default finds something else.
#' @param channel,frame Which channel and which time frame to read, as in [read_volume()].
#' @param unitname The name of the unit of length.
#' @return An `im` that is `TRUE` on the lines, `FALSE` between them and `NA` outside the window. A
#'   file's lower left corner is the origin.
#' @examples
#' if (requireNamespace("png", quietly = TRUE)) {
#'   picture <- matrix(1, 60, 80)
#'   picture[20, ] <- picture[20:60, 50] <- 0
#'   file <- tempfile(fileext = ".png")
#'   png::writePNG(picture, file)
#'   Z <- read_image(file, pixel = 0.5, unitname = "mm")
#'   plot(Z)
#'   length_density(Z)
#' }
#' @export
read_image <- function(file, pixel = NULL, window = NULL, foreground = NULL, threshold = NULL, unitname = NULL,
                       width = NULL, channel = NULL, frame = NULL) {
  picture <- read_picture(file, channel, frame, unitname)
  unitname <- unitname %||% if (is.null(pixel)) picture$unit
  as_line_image(picture$grey, pixel %||% picture$pixel, window, foreground, threshold, unitname, width)
}

#' @rdname read_image
#' @export
as_line_image <- function(x, pixel = NULL, window = NULL, foreground = NULL, threshold = NULL, unitname = NULL,
                          width = NULL) {
  Z <- as_picture(x, pixel, window, unitname)
  wishes <- segmentation_wishes(threshold, foreground, width)
  if (is.logical(Z$v) && !is.matrix(x) && all(lengths(wishes) == 0)) {
    return(Z)
  }
  check_memory(dim(Z$v), picture_bytes, "Cut the picture into parts, which pcfimage() can pool.")
  found <- picture_segmentation(Z, wishes, taken_at_word = FALSE)
  lines <- core(rs_image_foreground(shaded(found$cells, found$recipe), found$recipe, new_job("Finding the lines")))
  lines[is.na(found$cells$values)] <- NA
  told <- c(
    if (!found$recipe$method %in% c("mask", "threshold", "none")) paste0(
      describe_recipe(found$recipe, unitname(Z)), "."
    ),
    describe_left_out(found$captions, found$air)
  )
  if (length(told) > 0) inform(paste(told, collapse = "\n"))
  if (found$recipe$method == "none" && diff(range(found$cells$values, na.rm = TRUE)) > 0) {
    warn("Nothing in the image has the shape of a line, so it is blank. Try `width`, `foreground` or `threshold`.")
  }
  Z$v <- matrix(lines, nrow(Z$v), byrow = TRUE)
  Z$type <- "logical"
  grey <- list(values = t(found$cells$values), recipe = found$recipe, side = found$cells$side, lines = Z$v)
  attr(Z, "grey") <- if (found$recipe$method != "mask") grey
  Z
}

# The bytes that finding and tracing the lines take for each pixel.
picture_bytes <- 60

# The grey values behind a line image, with the `recipe` that found its lines; NULL if it has none, or if its pixels
# have been changed since.
kept_grey <- function(Z) {
  grey <- attr(Z, "grey")
  if (is.logical(Z$v) && identical(dim(grey$lines), dim(Z$v)) && all(Z$v == grey$lines, na.rm = TRUE)) {
    if (anyNA(Z$v)) grey$values[is.na(Z$v)] <- NA
    grey
  }
}

# As segment_picture(), from the grey values if they were kept. With `taken_at_word`, TRUE is a line.
picture_segmentation <- function(Z, wishes, taken_at_word) {
  grey <- kept_grey(Z)
  cells <- picture_cells(Z, grey$values %||% Z$v)
  if (!is.null(grey) && all(lengths(wishes) == 0)) {
    grey$recipe[c("width", "widest")] <- lapply(
      grey$recipe[c("width", "widest")], `*`, min(cells$side) / min(grey$side)
    )
    return(list(cells = cells, recipe = grey$recipe))
  }
  if (is.null(grey) && is.logical(Z$v) && taken_at_word) wishes$foreground <- wishes$foreground %||% "bright"
  if (is.logical(Z$v) && is.null(grey)) {
    return(list(cells = cells, recipe = choose_recipe(cells, function(kept) values_at(cells, kept), wishes)))
  }
  segment_picture(cells, wishes)
}

# Any 2D input as a logical or numeric im, with NA outside the window.
as_picture <- function(x, pixel = NULL, window = NULL, unitname = NULL) {
  Z <- if (inherits(x, "owin") && x$type == "mask") {
    spatstat.geom::im(x$m, xrange = x$xrange, yrange = x$yrange, unitname = unitname(x))
  } else {
    x
  }
  values <- if (inherits(Z, "im")) Z$v else Z
  if (!is.matrix(values) || !(is.logical(values) || is.numeric(values)) || min(dim(values)) < 2) {
    abort(
      "The image must be a logical or numeric matrix, im or mask of at least 2 x 2 pixels, not ", describe(x),
      ". Read a file with read_image(), and turn fibres into an image with digitise_fibres()."
    )
  }
  if (is.matrix(Z) || !is.null(pixel)) {
    sides <- check_sides(pixel %||% 1, 2, "pixel") * rev(dim(values))
    frame <- box_window(rbind(0, sides), if (!is.matrix(Z)) unitname(Z))
    Z <- structure(pixel_image(values, frame), grey = attr(Z, "grey"))
  }
  if (!is.null(unitname)) unitname(Z) <- unitname
  if (!is.null(window)) Z$v[!pixels_inside(Z, as_window(window))] <- NA
  Z
}

pixel_image <- function(values, frame) {
  spatstat.geom::im(values, xrange = frame$xrange, yrange = frame$yrange, unitname = unitname(frame))
}

pixels_inside <- function(Z, window) {
  if (window_dim(window) != 2) abort("`window` must be planar, since the image is.")
  inside <- spatstat.geom::inside.owin(rep(Z$xcol, each = nrow(Z$v)), rep(Z$yrow, ncol(Z$v)), window)
  if (!any(inside)) {
    abort(
      "No pixel lies in `window`, the ", describe_window(window), ". The image fills the ",
      describe_window(spatstat.geom::Frame(Z)), ". Check `pixel`."
    )
  }
  inside
}

check_sides <- function(x, dim, name) {
  if (!is.numeric(x) || !length(x) %in% c(1, dim) || !all(is.finite(x) & x > 0)) {
    abort("`", name, "` must be one positive number, or ", dim, " of them, not ", describe(x), ".")
  }
  rep_len(as.double(x), dim)
}

# The lattice of an im's values, in which y runs fastest.
pixel_lattice <- function(Z) list(size = dim(Z$v), side = c(Z$ystep, Z$xstep))

# The first argument of an estimator, as a list of line images that each have lines and background.
check_line_images <- function(Z, ...) {
  several <- is.list(Z) && !inherits(Z, c("im", "owin", "fibres", "psp", "fibre_volume", "data.frame"))
  if (several && length(Z) == 0) abort("`Z` is an empty list. Give at least one image.")
  images <- lapply(if (several) Z else list(Z), as_line_image, ...)
  blank <- which(vapply(images, is_blank, NA))
  if (length(blank) > 0) {
    abort(
      "`Z` is blank", if (several) paste0(" (", first_few(blank, "image"), ")"),
      ": all pixels in its window are the same, so it shows no lines. Check the threshold and the window."
    )
  }
  if (length(unique(lapply(images, function(Z) unit_text(unitname(Z))))) > 1) {
    abort("The images of `Z` have different units of length. Convert them with rescale().")
  }
  images
}

is_blank <- function(Z) !any(Z$v, na.rm = TRUE) || all(Z$v, na.rm = TRUE)

# Refuses cells of `bytes` each that would not fit in memory.
check_memory <- function(size, bytes, remedy) {
  needed <- prod(size) * bytes / 1e9
  slight <- needed < 0.05 && is.null(getOption("fibrestat.memory"))
  if (prod(size) > .Machine$integer.max || (!slight && needed > memory_budget())) {
    abort(
      "A grid of ", paste(format(size, trim = TRUE, scientific = 8), collapse = " x "),
      " cells is too large for memory: it needs about ", short(needed, 2), " GB, and the limits are ",
      short(memory_budget(), 2), " GB (see options(fibrestat.memory)) and 2^31 - 1 cells. ", remedy,
      kind = "limit"
    )
  }
}

# In GB: the option, or else what the system says is free, or else 16.
memory_budget <- function() (chosen_memory() %||% rs_memory_at_hand() %||% 16e9) / 1e9
