#' Read an image of lines
#'
#' `read_image()` reads a picture of cracks, traces or fibres and splits it into lines and background.
#' `as_line_image()` does the same for a matrix, an `im` or a mask. The result is a logical spatstat
#' image, for [length_density()], [pcfimage()], [image_test()] and [trace_fibres()].
#'
#' In an image of two values, the rarer one is taken for the lines. In a grey image a learned filter finds them, as
#' [trace_fibres()] describes, and a message says how. Captions, scale bars and air around the specimen are then left
#' out of the window. The result keeps the grey values, from which [trace_fibres()] works.
#'
#' A logical `im` and a mask are taken at their word: `TRUE` is a line. `NA` is outside the window.
#'
#' In a colour picture the lines are looked for in the channel or the mixture that shows them best. A `threshold`
#' applies to the darkest channel if the background is bright, and to the brightest if it is dark, so lines of any
#' colour show. Transparent pixels are outside the window, unless the lines are all that is opaque.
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
  Z <- in_shares(file_picture(file, channel, frame, pixel, unitname))
  as_line_image(Z, NULL, window, foreground, threshold, NULL, width)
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
  found <- segment_picture(Z, wishes, taken_at_word = FALSE, draw = TRUE)
  lines <- found[["lines"]]$pixels %||%
    core(rs_scan_foreground(found$cells, found$recipe, new_job("Finding the lines")))
  lines[is.na(found$cells$values)] <- NA
  told <- c(
    if (!found$recipe$method %in% c("mask", "threshold", "none")) describe_lines(found, unitname(Z)),
    describe_left_out(found[["captions"]], found[["air"]])
  )
  if (length(told) > 0) inform(paste(told, collapse = "\n"))
  if (found$recipe$method == "none" && diff(range(found$cells$values, na.rm = TRUE)) > 0) {
    warn("Nothing in the image has the shape of a line, so it is blank. Try `width`, `foreground` or `threshold`.")
  }
  tones <- (kept_grey(Z) %||% attr(Z, "tones"))[c("colours", "top")]
  attr(Z, "tones") <- NULL
  Z$v <- matrix(lines, nrow(Z$v), byrow = TRUE)
  Z$type <- "logical"
  grey <- list(values = t(found$cells$values), recipe = found$recipe, tracer = found[["tracer"]], lines = Z$v)
  grey <- c(grey, Filter(length, tones))
  attr(Z, "grey") <- if (found$recipe$method != "mask") grey
  Z
}
