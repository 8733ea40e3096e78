# The pictures and drawings from which a tracer learns.

# The cells of picture number `k`, with its `lines` in pixels, their `length` in its `unit`, and the pixels `drawn` in.
new_lesson <- function(picture, lines, window, k, channel) {
  Z <- as_picture(open_picture(picture, channel))
  check_memory(dim(Z$v), 4 * tracing_pixel_bytes, "Teach on a part of the picture.")
  cells <- without_captions(picture_cells(Z, kept_grey(Z)))$cells
  check_not_blank(cells$values)
  name <- paste("`lines` of picture", k)
  if (is_file_name(lines)) lines <- read_drawing(check_file(lines, "lines"), Z)
  drawing <- if (inherits(lines, c("fibres", "psp"))) pattern_drawing(lines, Z, name) else mask_drawing(lines, Z, name)
  drawn <- drawing$drawn
  if (!is.null(window)) drawn <- (drawn %||% TRUE) & matrix(pixels_inside(Z, window), nrow(Z$v))
  geometry <- drawing$geometry
  edges <- fibre_edges(geometry)
  middles <- ceiling((edges$from + edges$to) / 2)
  shown <- middles[, 1] %in% seq_len(ncol(Z$v)) & middles[, 2] %in% seq_len(nrow(Z$v))
  if (!is.null(drawn)) shown[shown] <- drawn[middles[shown, 2:1, drop = FALSE]]
  length <- sum(sqrt((edges$to - edges$from)^2 %*% cells$side^2)[shown])
  c(cells, list(lines = geometry, drawn = if (!is.null(drawn)) t(drawn), length = length, unit = unitname(Z)))
}

# A file as a mask, or as a pattern in the coordinates of the picture `Z`.
read_drawing <- function(file, Z) {
  if (is_raster_file(file)) {
    return(suppressMessages(in_shares(file_picture(file)))$v)
  }
  old <- options(fibrestat.checks = FALSE)
  on.exit(options(old))
  downward <- FALSE
  X <- withCallingHandlers(read_fibres(file), fibrestat_message = function(message) {
    downward <<- downward || startsWith(conditionMessage(message), substr(describe_downward(NULL), 1, 30))
    invokeRestart("muffleMessage")
  })
  if (!downward) {
    return(X)
  }
  at <- cbind(Z$xrange[1] + X$vertices[, 1] * Z$xstep, Z$yrange[2] - X$vertices[, 2] * Z$ystep)
  new_fibres(list(vertices = at, starts = X$starts, owners = X$owners), spatstat.geom::Frame(Z), X$id)
}

is_raster_file <- function(file) {
  format <- tryCatch(scan_format(file, unpacked_start(file, 1024)), fibrestat_error = function(failure) "none")
  !format %in% c("none", "raw")
}

# The `geometry` of a pattern in pixels, and the pixels in its window.
pattern_drawing <- function(X, Z, name) {
  X <- as_fibres(X)
  if (ncol(X$vertices) != 2) abort("The ", name, " are in 3D, but a tracer learns from pictures.")
  if (nfibres(X) == 0 && isTRUE(X$bounding_box)) abort("The ", name, " are empty. Draw its fibres.")
  shared_unit(list(unitname(Z), unitname(X)), c("The picture", "`lines`"))
  at <- t((t(X$vertices) - c(Z$xrange[1], Z$yrange[1])) / c(Z$xstep, Z$ystep))
  inside <- at[, 1] > -2 & at[, 1] < ncol(Z$v) + 2 & at[, 2] > -2 & at[, 2] < nrow(Z$v) + 2
  # A tracing of the same picture with another `pixel` would lie in a corner of it, or far beyond it.
  traced_on <- X[["tracing"]][["again"]]
  rescaled <- !is.null(traced_on) && abs(log(traced_on$pixel^2 / Z$xstep / Z$ystep)) > 0.01 &&
    same_unit(traced_on$unit, unitname(X))
  if (rescaled || (nrow(at) > 0 && !any(inside))) {
    abort(
      "The ", name, " are not in its coordinates: it fills the ", describe_window(spatstat.geom::Frame(Z)),
      ", and they the ", describe_window(X$window), ". Give the picture as read_image(file, pixel = )."
    )
  }
  geometry <- list(vertices = at, starts = X$starts, owners = X$owners)
  list(geometry = geometry, drawn = if (!isTRUE(X$bounding_box)) matrix(pixels_inside(Z, X$window), nrow(Z$v)))
}

# The centre lines of a mask in pixels, and its pixels that are not NA.
mask_drawing <- function(x, Z, name) {
  values <- if (inherits(x, "im")) x$v else if (inherits(x, "owin")) x$m else x
  if (!is.matrix(values) || !(is.logical(values) || is.numeric(values))) {
    abort("The ", name, " must be a mask, a pattern or a file, not ", describe(x), ".")
  }
  if (!identical(dim(values), dim(Z$v))) {
    sides <- function(values) paste(rev(dim(values)), collapse = " x ")
    abort(
      "The mask in ", name, " has ", sides(values), " pixels, but the picture ", sides(Z$v), ". Draw on a copy of it."
    )
  }
  set <- if (is.logical(values) && !is.matrix(x)) values else drawn_pixels(values + 0, name)
  cells <- picture_cells(as_picture(set))
  recipe <- choose_recipe(cells, function(kept) values_at(cells, kept), list(foreground = "bright"))
  geometry <- find_lines(cells, recipe, manner = list(min_length = 3, gap = 0, ends = "round"))$geometry
  list(geometry = geometry, drawn = if (anyNA(set)) !is.na(set))
}

# What differs from the background of a mask, which may be labelled, smoothed or compressed.
drawn_pixels <- function(values, name) {
  away <- abs(values - stats::quantile(values, 0.5, na.rm = TRUE, type = 1, names = FALSE))
  most <- max(away, 0, na.rm = TRUE)
  if (mean(away > 0.03 * most & away < 0.97 * most, na.rm = TRUE) > 0.35) {
    abort("The ", name, " are a grey picture, not a mask. Draw the lines in one value on a plain background.")
  }
  halved <- away > most / 2
  repeated <- away[, -1] == away[, -ncol(away)] & away[, -1] > 0
  labelled <- mean(repeated, na.rm = TRUE) > 0.5 * mean(away > 0, na.rm = TRUE)
  if (isTRUE(labelled) && all(values %% 1 == 0, na.rm = TRUE)) away > 0 else halved
}
