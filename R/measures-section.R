#' The fibres that a plane cuts
#'
#' The standard test of fibre concrete and of mouldings. A plane cuts each round fibre in an ellipse, whose shape gives
#' the fibre's tilt. `fibre_section()` finds the ellipses in a picture of a polished section, or cuts a pattern in 3D
#' with a plane, so that a scan or a model can be compared with such a test. Always look at `plot()` of the result.
#'
#' @section From ellipses to numbers:
#' A fibre at the angle \eqn{\theta} to the plane's normal has minor / major = \eqn{\cos\theta}, and is cut with a
#' chance in proportion to that. So each ellipse has the weight \eqn{1 / \cos\theta}. `summary()` gives:
#'
#' | Name | What it is | Elsewhere |
#' |---|---|---|
#' | `fibres`, `intensity` | the number of ellipses, and that per area | \eqn{N_A} |
#' | `diameter` | the weighted mean of `minor` | |
#' | `fraction` | the share of the area, and so of the volume, that is fibre | fibre content \eqn{V_f} |
#' | `length_density` | length per volume: the sum of the weights, over the area | \eqn{L_V} |
#' | `orientation_factor` | the number over that sum; 0.5 without a preference | Krenchel's \eqn{\alpha} |
#' | `a11`, `a22`, `a33`, `a12` | the orientation tensor, with z as the normal | |
#'
#' One section cannot give the signs of `a13` and `a23`. A fibre within 3 degrees of the plane would have a wild weight,
#' so each gets 40, the mean for evenly spread directions. Nearly round ellipses give a poor tilt: an error of 2% in an
#' axis reads as 11 degrees, and lowers the orientation factor by 0.02.
#'
#' @section Pictures:
#' Uneven light is levelled, and the picture is split at the threshold that gives most ellipses of like thickness. Blobs
#' are parted at their necks, and an ellipse is fitted to the free outline of each. Those at the picture's edge count if
#' their centres are inside. Specks under 3 pixels or 0.3 typical diameters thick are dropped, and so are blobs that are
#' no ellipses. Fibres should be 8 pixels thick or more. Round pores are told from them only by their grey value.
#'
#' @param x A pattern of fibres in 3D. Or a picture: the name of a file, a grey or logical `im`, or a matrix.
#' @param z For a pattern, the height of the plane; by default the middle. For other planes, [rotate()][rotate.fibres()]
#'   the pattern first.
#' @param diameter For a pattern, the thickness of all fibres or of each. By default the [measure][fibre-measures].
#' @param pixel The side of a pixel, or its width and height. By default the file's, or 1.
#' @param window The part of the picture that shows the specimen.
#' @param foreground Whether the fibres are `"bright"` or `"dark"`. By default both are tried.
#' @param threshold A grey value that parts fibres from matrix everywhere. Those of a file run from 0 to 1.
#' @param unitname The name of the unit of length.
#' @param channel The channel of the file, as in [read_image()].
#' @param object A result of `fibre_section()`.
#' @param ... For `plot()`, `main`, `xlab`, `ylab`, `xlim` or `ylim`.
#' @return A `ppp` of class `fibre_section`. Its marks are the full axes `major` and `minor`; the `angle` of the major
#'   axis, anticlockwise from x, and the `tilt` \eqn{\theta}, both in radians; and the fibre's `id`, or in a picture
#'   whether the edge has `cut` the ellipse. Without a thickness the axes are `NA`.
#' @references Bay and Tucker (1992), Stereological measurement and error estimates for three-dimensional fiber
#'   orientation.
#' @examples
#' file <- system.file("extdata", "steel-fibres.csv", package = "fibrestat")
#' steel <- read_fibres(file, c(0, 40, 0, 40, 0, 40))
#' summary(fibre_section(steel, z = 20, diameter = 0.5))
#'
#' # A simulated picture of three fibres, two of which touch.
#' inside <- function(x, y) {
#'   pmin((x - 15)^2 + (y - 15)^2, (x - 29)^2 + (y - 15)^2, (x - 30)^2 / 4 + (y - 42)^2) < 50
#' }
#' cut <- fibre_section(outer(1:60, 1:60, function(y, x) inside(x, y)))
#' marks(cut)
#' plot(cut)
#' @export
fibre_section <- function(x, z = NULL, diameter = NULL, pixel = NULL, window = NULL, foreground = NULL,
                          threshold = NULL, unitname = NULL, channel = NULL) {
  if (inherits(x, "fibres")) {
    warn_of_idle(
      "on a pattern",
      pixel = pixel, window = window, foreground = foreground, threshold = threshold, unitname = unitname,
      channel = channel
    )
    return(pattern_section(check_version(x), z, diameter))
  }
  warn_of_idle("on a picture", z = z, diameter = diameter)
  if (inherits(x, c("fibre_volume", "fibre_scan"))) abort("`x` is a volume. Cut its fibres, from trace_fibres(x).")
  Z <- if (is_file_name(x)) {
    as_picture(in_shares(file_picture(x, channel, NULL, pixel, unitname)), window = window)
  } else {
    warn_of_idle("without a file", channel = channel)
    as_picture(x, pixel, window, unitname)
  }
  picture_section(Z, foreground, threshold)
}

# `ellipses` has their centres, axes and angles, `cosines` those of their tilts, and `more` any further marks.
new_section <- function(ellipses, cosines, more, window, about) {
  marks <- data.frame(ellipses[c("major", "minor", "angle")], tilt = acos(pmin(cosines, 1)), more)
  P <- unclass(spatstat.geom::ppp(ellipses$x, ellipses$y, window = window, check = FALSE))
  P[c("marks", "markformat", "section", "version")] <- list(marks, "dataframe", about, format_version)
  structure(P, class = c("fibre_section", "ppp"))
}

pattern_section <- function(X, z, diameter) {
  if (ncol(X$vertices) != 3) abort("`x` is planar, so a plane cannot cut it. For a line across a map, use scanline().")
  heights <- window_ranges(X$window)[, 3]
  if (is.null(z)) inform("Cutting in the middle, at z = ", short(mean(heights)), ".")
  z <- check_number(z %||% mean(heights), "z", heights[1], heights[2])
  diameter <- diameter %||% marked_diameters(X)
  diameter <- if (is.null(diameter)) rep(NA_real_, length(X$id)) else fibre_sizes(X, diameter, "diameter", gaps = TRUE)
  window <- window_section(X$window, z)
  found <- core(rs_plane_section(X, core_window(X$window), z, new_job("Cutting")))
  ellipses <- found$ellipses
  ellipses[c("major", "minor")] <- lapply(ellipses[c("major", "minor")], `*`, diameter[found$fibre])
  new_section(ellipses, 1 / found$ellipses$major, list(id = X$id[found$fibre]), window, list(z = z))
}

# The part of the plane at the height z that lies in a window.
window_section <- function(window, z) {
  frame <- box_window(window_ranges(window)[, 1:2])
  shape <- window_shape(window)
  circle <- function(radius, centre) if (radius > 0) spatstat.geom::disc(radius, centre[1:2], npoly = 1024)
  section <- if (shape == "box") {
    frame
  } else if (shape == "ball") {
    circle(sqrt(max(window$radius^2 - (z - window$centre[3])^2, 0)), window$centre)
  } else if (shape == "cylinder" && all(window$from[1:2] == window$to[1:2])) {
    circle(window$radius, window$from)
  } else if (shape == "prism" && is.null(window[["axes"]])) {
    window$base
  } else {
    grid <- map_grid(frame, dimyx = 512)
    inside <- matrix(in_window(cbind(grid$centres, z), window), 512, byrow = TRUE)
    if (any(inside)) spatstat.geom::owin(frame$xrange, frame$yrange, mask = inside)
  }
  if (is.null(section)) abort("The plane at `z` = ", short(z), " misses the window. Choose another height.")
  unitname(section) <- unitname(window)
  section
}

picture_section <- function(Z, foreground, threshold) {
  check_memory(dim(Z$v), 80, "Cut the picture into parts.")
  grey <- kept_grey(Z)$values
  foreground <- foreground %||% if (is.logical(Z$v) && is.null(grey)) "bright"
  Z <- pixel_image((grey %||% Z$v) + 0, Z)
  if (any(is.infinite(Z$v))) abort("`x` has infinite grey values. Set them to NA.")
  task <- list(
    aspect = Z$ystep / Z$xstep, threshold = if (!is.null(threshold)) check_number(threshold),
    bright = if (!is.null(foreground)) check_choice(foreground, c("bright", "dark")) == "bright"
  )
  found <- core(rs_polished_section(t(Z$v), task, new_job("Finding the ellipses")))
  lengths <- c("x", "y", "major", "minor")
  ellipses <- found$ellipses
  starts <- c(Z$xrange[1], Z$yrange[1], 0, 0)
  ellipses[lengths] <- Map(function(size, start) start + size * Z$xstep, ellipses[lengths], starts)
  about <- c(list(picture = Z, foreground = if (found$bright) "bright" else "dark"), found[c("threshold", "explained")])
  window <- if (anyNA(Z$v)) spatstat.geom::as.owin(Z) else spatstat.geom::Frame(Z)
  report_section(found)
  new_section(ellipses, ellipses$minor / ellipses$major, found["cut"], window, about)
}

report_section <- function(found) {
  count <- length(found$cut)
  if (count > 0) {
    inform(
      "Found ", counted(count, paste(if (found$bright) "bright" else "dark", "ellipse")), " at the threshold ",
      short(found$threshold, 3), ", which explain ", as_percent(found$explained), " of the foreground."
    )
  }
  doubt <- if (count == 0) {
    "Found no ellipses"
  } else if (found$misshapen > 0.03 * count || found$explained < 0.8) {
    paste0(as_percent(1 - found$explained), " of the foreground is not in ellipses, so fibres may be missing")
  } else if (stats::median(found$ellipses$minor) < 6) {
    "The fibres are under 6 pixels thick, so their tilts are poor and the orientation factor is too low"
  }
  if (!is.null(doubt)) {
    warn(doubt, ". Look at plot() of the result, and try `foreground`, `threshold` or a finer picture.")
  }
}
