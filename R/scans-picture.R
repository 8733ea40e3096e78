# Pictures as spatstat images, and the grey values behind a line image.

# Any 2D input as a logical or numeric im, with NA outside the window.
as_picture <- function(x, pixel = NULL, window = NULL, unitname = NULL) {
  Z <- if (inherits(x, "owin") && x$type == "mask") {
    spatstat.geom::im(x$m, xrange = x$xrange, yrange = x$yrange, unitname = unitname(x))
  } else {
    x
  }
  values <- if (inherits(Z, "im")) Z$v else Z
  if (!is.matrix(values) || !(is.logical(values) || is.numeric(values) || is.raw(values)) || min(dim(values)) < 2) {
    abort(
      "The image must be a logical or numeric matrix, im or mask of at least 2 x 2 pixels, not ", describe(x),
      ". Read a file with read_image(), and turn fibres into an image with digitise_fibres()."
    )
  }
  if (is.matrix(Z) || !is.null(pixel)) {
    sides <- check_sides(pixel %||% 1, 2, "pixel") * rev(dim(values))
    frame <- box_window(rbind(0, sides), if (!is.matrix(Z)) unitname(Z))
    Z <- structure(pixel_image(values, frame), grey = attr(Z, "grey"), tones = attr(Z, "tones"))
  }
  if (!is.null(unitname)) unitname(Z) <- unitname
  if (!is.null(window)) Z$v <- replace(with_gaps(Z$v), !pixels_inside(Z, window), NA)
  Z
}

pixel_image <- function(values, frame) {
  spatstat.geom::im(values, xrange = frame$xrange, yrange = frame$yrange, unitname = unitname(frame))
}

pixels_inside <- function(Z, window) {
  window <- as_window(window, crs = attr(Z, "crs"))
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

# The lattice of an im's values, in which y runs fastest.
pixel_lattice <- function(Z) list(size = dim(Z$v), side = c(Z$ystep, Z$xstep))

# The grey values behind a line image, with any `colours`, and the `recipe` or `tracer` that found its lines; NULL if
# it has none, or if its pixels have been changed since.
kept_grey <- function(Z) {
  grey <- attr(Z, "grey")
  if (is.logical(Z$v) && identical(dim(grey$lines), dim(Z$v)) && all(Z$v == grey$lines, na.rm = TRUE)) {
    if (anyNA(Z$v)) grey$values[is.na(Z$v)] <- NA
    grey
  }
}

# The bytes for each pixel that making a line image takes, and that tracing takes.
picture_bytes <- 60
tracing_pixel_bytes <- 16

is_file_name <- function(x) is.character(x) && is.null(dim(x))

# A picture from a file, or one `channel` of a line image that has kept its colours.
open_picture <- function(x, channel) {
  if (is_file_name(x)) {
    return(file_picture(x, channel))
  }
  if (is.null(channel)) {
    return(x)
  }
  grey <- if (inherits(x, "im")) kept_grey(x)
  if (is.null(grey[["colours"]])) abort("`channel` is for a file, or a colour picture from read_image(). Leave it out.")
  values <- grey$colours[[choose_one(channel, "channel", 3, 2, colour_names)]]
  values <- replace(array(as.double(values) / grey$top, dim(values)), is.na(grey$values), NA)
  structure(pixel_image(values, x), crs = attr(x, "crs"))
}
