#' Read an image of lines
#'
#' `read_image()` reads a picture of cracks, traces or fibres and splits it into lines and background.
#' `as_line_image()` does the same for a matrix, an `im` or a mask. The result is a logical spatstat
#' image, for [length_density()], [pcfimage()], [image_test()] and [trace_fibres()].
#'
#' In an image of two values, the rarer one is taken for the lines. A grey image is split midway between
#' the background and the lines, and a message gives that threshold. If no threshold stands three standard
#' deviations clear of the background's noise, the image is smoothed up to three times, and then refused.
#' One threshold serves the whole image, so even out uneven lighting first.
#'
#' A logical `im` and a mask are taken at their word: `TRUE` is a line. `NA` is outside the window.
#'
#' Of a colour picture the darkest channel is used if the background is bright, and the brightest if it is
#' dark, so lines of any colour show. Transparent pixels are outside the window, unless the lines are all
#' that is opaque.
#'
#' @param file A PNG or TIFF file of 1, 8 or 16 bits, grey or colour.
#' @param x A logical or numeric matrix, an `im`, or a mask (an `owin`). As in [spatstat.geom::im()], the
#'   first row of a matrix is the lowest.
#' @param pixel The side of a pixel, or its width and height. By default 1, or what an `im` or a mask has.
#' @param window A window, if only a part of the image was observed.
#' @param foreground `"bright"` or `"dark"`: whether the lines have the higher or the lower values.
#' @param threshold The grey value between lines and background. Those of a file run from 0 to 1.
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
read_image <- function(file, pixel = NULL, window = NULL, foreground = NULL, threshold = NULL, unitname = NULL) {
  header <- picture_header(file)
  if (header$pages > 1) {
    abort("`file` has ", header$pages, " pages. Read a stack with read_volume().", kind = "file")
  }
  check_memory(header$size, 40, "Cut the picture into parts, which pcfimage() can pool.")
  grey <- picture_pages(header, 1)[[1]]
  as_line_image(grey[rev(seq_len(nrow(grey))), , drop = FALSE], pixel, window, foreground, threshold, unitname)
}

#' @rdname read_image
#' @export
as_line_image <- function(x, pixel = NULL, window = NULL, foreground = NULL, threshold = NULL, unitname = NULL) {
  Z <- as_picture(x, pixel, window, unitname)
  if (is.logical(Z$v) && !is.matrix(x) && is.null(foreground) && is.null(threshold)) {
    return(Z)
  }
  input <- grey_input(Z$v, foreground, threshold)
  found <- core(rs_image_threshold(input$values, pixel_lattice(Z), input$choices, new_job("Thresholding")))
  if (!found$split$binary && is.null(threshold)) inform(describe_split(found$split), ".")
  found$lines[input$choices$outside] <- NA
  Z$v <- matrix(found$lines, nrow(Z$v))
  Z$type <- "logical"
  Z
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
    Z <- pixel_image(values, box_window(rbind(0, sides), if (!is.matrix(Z)) unitname(Z)))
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

# Values without gaps, and the choices that the core's segmentation takes.
grey_input <- function(values, foreground, threshold) {
  if (is.logical(values)) storage.mode(values) <- "integer"
  outside <- if (!is.raw(values) && anyNA(values)) which(is.na(values))
  if (length(outside) == length(values)) abort("The image is blank: all its values are missing.")
  if (length(outside) > 0) values[outside] <- values[-outside][1]
  if (is.double(values) && !is.finite(sum(values))) {
    abort("The image has infinite values, in ", first_few(which(is.infinite(values)), "cell"), ". Replace them.")
  }
  choices <- list(
    foreground = if (!is.null(foreground)) check_choice(foreground, c("bright", "dark")),
    threshold = if (!is.null(threshold)) check_number(threshold), outside = outside
  )
  list(values = values, choices = choices)
}

describe_split <- function(split) {
  paste0(
    "Fibres are the ", split$foreground, " values",
    if (!split$binary) paste0(", ", if (split$foreground == "dark") "below " else "above ", short(split$threshold, 3)),
    if (split$smoothings > 0) paste0(" after ", counted(split$smoothings, "round"), " of smoothing")
  )
}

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
