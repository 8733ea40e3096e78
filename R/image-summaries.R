#' Length of the lines in an image, per unit area
#'
#' Counting pixels misjudges length: a diagonal line has more or fewer pixels than a level one, lines
#' share pixels where they meet, and thick lines have many. The default corrects for all three.
#'
#' Lines of width \eqn{w} and length density \eqn{L} cover the share \eqn{p = 1 - \exp(-Lw)} of the plane,
#' so the corrected estimate is \eqn{-\log(1 - p) / w}. The width is measured where a line runs alone, from
#' its local direction and pixel pattern, after thick lines have been thinned. It therefore suits either
#' rule of [digitise_fibres()] and any distribution of directions. The formula is exact for Poisson lines
#' and [stit_model()]. For lines that never overlap, such as evenly spaced parallel ones, it is too high
#' by about \eqn{p/2}; for thick lines that often merge side by side, too low by up to as much.
#' Above \eqn{p = 0.5} there is a warning: use finer pixels.
#'
#' `"ohser"` is the published estimator, a weighted count of the patterns of 2 x 2 pixels. It assumes
#' isotropic lines by the covering rule, and is too low unless the pixels are very fine.
#'
#' @param Z An image from [read_image()], anything that [as_line_image()] takes, or a list of such images
#'   to pool.
#' @param method `"corrected"` or `"ohser"`.
#' @param ... Arguments of [as_line_image()], such as `pixel` for a matrix, or `window`.
#' @return A number. Several images are weighted by their areas.
#' @references Weiss, Ohser and Nagel (2010) Second moment measure and K-function for planar STIT
#'   tessellations. *Image Analysis and Stereology* 29.
#' @examples
#' X <- as_fibres(copper$Lines)
#' Z <- digitise_fibres(X, pixel = 0.25, rule = "thin")
#' c(true = intensity(X), corrected = length_density(Z), published = length_density(Z, "ohser"))
#' @export
length_density <- function(Z, method = c("corrected", "ohser"), ...) {
  method <- check_choice(method, c("corrected", "ohser"))
  images <- check_line_images(Z, ...)
  estimate <- if (method == "ohser") published_density else function(Z) image_lines(Z)$density
  stats::weighted.mean(vapply(images, estimate, 0), vapply(images, image_area, 0))
}

image_area <- function(Z) (if (anyNA(Z$v)) sum(!is.na(Z$v)) else length(Z$v)) * Z$xstep * Z$ystep

published_density <- function(Z) {
  if (abs(Z$xstep / Z$ystep - 1) > 0.01) abort('`method = "ohser"` needs square pixels. Use the default method.')
  core(rs_image_published(Z$v, pixel_lattice(Z)))
}

# The `density` of the lines, their `anisotropy`, and the `rule` and `width` that would draw them.
image_lines <- function(Z) {
  lines <- core(rs_image_lines(Z$v, pixel_lattice(Z), new_job("Measuring")))
  if (lines$covered > 0.5) {
    warn(
      "The lines cover ", as_percent(lines$covered, 2), " of the window, which is too much to tell them apart. ",
      "Check `foreground`, or use finer pixels."
    )
  }
  lines
}

#' Pair correlation function of the lines in an image
#'
#' Estimates how much more line there is at a distance `r` from a point on a line than elsewhere. Pairs of
#' points on one line count too, as in `pcffibre(X, pairs = "all")`, so the function rises like
#' \eqn{1 / (\pi L r)} towards zero, where \eqn{L} is the length density. It tends to 1 far away.
#'
#' Thick lines are thinned. The autocorrelation of the pixels is then found by FFT, divided by the window's
#' own, and averaged over rings one pixel wide, between which the result is interpolated. A pixel that two
#' lines share counts only once, which flattens the function. The default undoes that: if \eqn{q} is the share
#' of empty pixels and \eqn{C(r)} that of pairs with both empty, \eqn{g = 1 + \log(C / q^2) / \log^2 q}. This
#' holds for Poisson lines, and tends to the plain ratio of moments as the lines get sparse.
#'
#' `"ohser"` is the published estimator: the autocorrelation of the length weights of blocks of 2 x 2 pixels,
#' over the square of their mean. It needs finer pixels for the same accuracy.
#'
#' The lines are assumed to be stationary. Values at less than three or four pixels reflect the pixels more
#' than the lines. Dividing by an image's own mean pulls the estimate down when few long lines cross
#' it, by about \eqn{1/n} for Poisson lines with \eqn{n} window sides of length; [image_test()] allows for that.
#'
#' @inheritParams length_density
#' @param r Increasing distances. By default every whole number of pixels up to a quarter of the shorter
#'   side.
#' @param normalise For several images: divide `"each"` by its own mean, or all by the `"pooled"` mean.
#'   The second has less bias for replicates of one process, but takes any true difference between the
#'   images' densities for correlation.
#' @return An `fv` with the estimate `trans`, and as `theo` the function of Poisson lines of the same length
#'   density. It is `NA` at distances that the window does not hold.
#' @inherit length_density references
#' @examples
#' Z <- digitise_fibres(copper$Lines, pixel = 0.25)
#' plot(pcfimage(Z), xlim = c(1, 15))
#' @export
pcfimage <- function(Z, r = NULL, method = c("corrected", "ohser"), normalise = c("each", "pooled"), ...) {
  method <- check_choice(method, c("corrected", "ohser"))
  normalise <- check_choice(normalise, c("each", "pooled"))
  images <- check_line_images(Z, ...)
  r <- image_distances(r, images)
  density <- length_density(images)
  new_fv(
    r, image_pcf(images, r, method, normalise), 1 + 1 / (pi * density * r), "g", unitname(images[[1]]),
    null = "%s of Poisson lines of the same length density"
  )
}

ring_width <- function(Z) max(Z$xstep, Z$ystep)

# By default whole pixels from `first` on.
image_distances <- function(r, images, first = 1) {
  sides <- vapply(images, function(Z) c(diff(Z$xrange), diff(Z$yrange)), numeric(2))
  if (!is.null(r)) {
    return(check_increasing(r, "r", max = max(sqrt(colSums(sides^2)))))
  }
  width <- max(vapply(images, ring_width, 0))
  width * (first:max(first + 1, floor(min(sides) / 4 / width + 1e-6)))
}

image_pcf <- function(images, r, method = "corrected", normalise = "each", job = new_job("Correlating")) {
  parts <- lapply(images, one_image_pcf, r, method, job)
  get <- function(name) matrix(unlist(lapply(parts, `[[`, name)), ncol = length(parts))
  scales <- if (normalise == "each") 1 else (get("mean") / stats::weighted.mean(get("mean"), get("area")))^2
  weights <- rowSums(get("weight"))
  ifelse(weights > 0, rowSums(get("weight") * get("g") * rep(scales, each = length(r))) / weights, NA_real_)
}

# One image's function `g`, its `weight` at each distance, and the `mean` local length that it is divided by.
one_image_pcf <- function(Z, r, method, job) {
  rings <- r / ring_width(Z)
  check_memory(dim(Z$v) + pmin(dim(Z$v), ceiling(max(rings))), 24, "Use a smaller `r`, or pool parts of the image.")
  core(rs_image_pcf(Z$v, pixel_lattice(Z), method == "ohser", as.double(r), job))
}

# The first argument of an estimator, as a list of line images that each have lines and background.
check_line_images <- function(Z, ...) {
  several <- is_several(Z)
  images <- lapply(if (several) specimen_patterns(Z, "Z") else list(Z), as_line_image, ...)
  blank <- which(vapply(images, is_blank, NA))
  if (length(blank) > 0) {
    abort(
      "`Z` is blank", if (several) paste0(" (", first_few(blank, "image"), ")"),
      ": all pixels in its window are the same, so it shows no lines. Check the threshold and the window."
    )
  }
  shared_unit(lapply(images, unitname), paste("Image", seq_along(images)))
  images
}

is_blank <- function(Z) !any(Z$v, na.rm = TRUE) || all(Z$v, na.rm = TRUE)
