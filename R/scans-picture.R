# Pictures as spatstat images, and the grey values behind a line image.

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
  if (!is.null(window)) Z$v[!pixels_inside(Z, as_window(window, crs = attr(Z, "crs")))] <- NA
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

# The lattice of an im's values, in which y runs fastest.
pixel_lattice <- function(Z) list(size = dim(Z$v), side = c(Z$ystep, Z$xstep))

# The grey values behind a line image, with the `recipe` that found its lines; NULL if it has none, or if its pixels
# have been changed since.
kept_grey <- function(Z) {
  grey <- attr(Z, "grey")
  if (is.logical(Z$v) && identical(dim(grey$lines), dim(Z$v)) && all(Z$v == grey$lines, na.rm = TRUE)) {
    if (anyNA(Z$v)) grey$values[is.na(Z$v)] <- NA
    grey
  }
}

# The bytes that finding and tracing the lines take for each pixel.
picture_bytes <- 60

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
