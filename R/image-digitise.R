#' Turn fibres into an image or a volume
#'
#' Draws a pattern as an instrument would record it, to compare a model with an image, or to try out
#' [trace_fibres()] on fibres that are known.
#'
#' In 2D the rule `"covering"` sets every pixel that a fibre hits, and `"thin"` sets one pixel in each
#' column that it crosses, or in each row if it is steep. With a `width`, every pixel whose centre is
#' within half of that is set. In 3D the fibres are wires with flat ends and the grey value 192, on a
#' background of 64, and their edges are blurred over a voxel and a half.
#'
#' @inheritParams fibre_lengths
#' @param pixel The side of a pixel or voxel, or one for each axis. The grid starts at the window's lowest
#'   corner, and has as many whole cells as come nearest to filling it.
#' @param rule In 2D, `"covering"` or `"thin"`.
#' @param width The width of the fibres. In 3D it can have a value for each fibre, and is by default the
#'   mark `diameter`.
#' @param noise In 3D, the standard deviation of white noise, as a share of the contrast.
#' @return In 2D a logical `im`, which is `NA` outside the window. In 3D a [volume][read_volume].
#' @examples
#' X <- as_fibres(copper$Lines)
#' plot(digitise_fibres(X, pixel = 0.5, rule = "thin"))
#' @export
digitise_fibres <- function(X, pixel, rule = c("covering", "thin"), width = NULL, noise = 0) {
  X <- as_fibres(X)
  dim <- window_dim(X$window)
  side <- check_sides(if (!missing(pixel)) pixel, dim, "pixel")
  if (!missing(rule) && (dim == 3 || !is.null(width))) warn_of_idle("on lines that have a width", rule = rule)
  rule <- check_choice(rule, c("covering", "thin"))
  noise <- check_number(noise, min = 0)
  corner <- window_ranges(X$window)[1, ]
  size <- round(diff(window_ranges(X$window))[1, ] / side)
  if (any(size < 2)) abort("`pixel` is too large for the window, the ", describe_window(X$window), ".")
  check_memory(size, if (dim == 2) 16 else 2, "Use a larger `pixel`.")
  if (dim == 3) {
    width <- if (is_string(width)) fibre_sizes(X, width, "width") else width %||% marked_diameters(X)
    pen <- list(width = check_sides(width, max(1, nfibres(X)), "width"), noise = noise, seed = draw_seed())
    X$vertices <- sweep(X$vertices, 2, corner)
    values <- core(rs_image_scan(X, list(size = size, side = side), pen, new_job("Digitising")))
    dim(values) <- unname(size)
    return(as_drawn(new_volume(values, side, corner, unitname(X)), noise))
  }
  if (noise > 0) abort("`noise` is for volumes: an image in 2D is binary.")
  Z <- pixel_image(matrix(FALSE, size[2], size[1]), box_window(rbind(corner, corner + size * side), unitname(X)))
  if (X$window$type != "rectangle") Z$v[!pixels_inside(Z, X$window)] <- NA
  draw_lines(X, Z, if (is.null(width)) list(rule = rule) else list(rule = "thick", width = check_positive(width)))
}

# Planar fibres on the pixels and in the window of the image Z. `pen` has the `rule` and perhaps a `width`.
draw_lines <- function(X, Z, pen, job = new_job("Digitising")) {
  X$vertices <- cbind(X$vertices[, 2] - Z$yrange[1], X$vertices[, 1] - Z$xrange[1])
  lines <- core(rs_image_digitise(X, pixel_lattice(Z), pen, job))
  if (anyNA(Z$v)) lines[is.na(Z$v)] <- NA
  Z$v <- matrix(lines, nrow(Z$v))
  Z
}
