# Grains from fibres, surfaces and labelled images.

# The number of atoms that a default spacing aims not to pass.
atom_budget <- 5e4

# The default spacing for shapes of dimension `rank` and total measure `mass`.
atom_spacing <- function(spacing, mass, rank, window) {
  check_positive(spacing %||% max(min(diff(window_ranges(window))) / 160, (mass / atom_budget)^(1 / rank)), "spacing")
}

#' @rdname as_grains
#' @export
as_grains.fibres <- function(x, window = NULL, spacing = NULL, feature = NULL, weight = NULL, ...) {
  check_dots(..., ignore = NULL)
  x <- as_fibres(x, window)
  n <- length(x$id)
  if (!is.null(feature)) feature <- check_feature(fibre_values(x, feature, "feature"), n, "fibre")
  weight <- fibre_numbers(x, weight %||% 1, "weight", min = 0)
  spacing <- atom_spacing(spacing, sum(fibre_lengths(x)), 1, x$window)
  steps <- core(rs_sample(x, core_window(x$window), spacing, new_job("Sampling")))
  build_grains(
    steps$position, steps$length * weight[steps$fibre], x$id[steps$fibre], feature[steps$fibre] %||% steps$tangent,
    x$window, x$oriented, spacing
  )
}

#' @rdname as_grains
#' @export
as_grains.surfaces <- function(x, window = NULL, spacing = NULL, feature = NULL, ...) {
  check_dots(..., ignore = NULL)
  x <- as_surfaces(x, window)
  if (!is.null(feature)) feature <- check_feature(feature, length(x$id), "surface")
  # A triangle that is halved until it fits has about a sixth of the square of the spacing as its area.
  spacing <- atom_spacing(spacing, 6 * sum(surface_areas(x)), 2, x$window)
  atoms <- core(rs_surface_atoms(x, spacing, new_job("Dividing the faces")))
  feature <- feature[atoms$surface] %||% atoms$normal
  build_grains(atoms$centre, atoms$area, x$id[atoms$surface], feature, x$window, x$oriented, spacing)
}

#' @rdname as_grains
#' @export
as_grains.array <- function(x, window = NULL, pixel = 1, spacing = NULL, feature = NULL, ...) {
  check_dots(..., ignore = NULL)
  dim <- length(dim(x))
  if (!dim %in% 2:3) abort("`x` must have 2 or 3 dimensions, not ", dim, ".")
  if (!is.numeric(pixel) || !length(pixel) %in% c(1, dim) || !all(is.finite(pixel) & pixel > 0)) {
    abort("`pixel` must be one positive number, or ", dim, " of them, not ", describe(pixel), ".")
  }
  if (dim == 2) x <- t(x)
  if (dim == 2 && is.matrix(feature)) feature <- t(feature)
  label_grains(x, numeric(dim), rep_len(pixel, dim), window, spacing, feature)
}

#' @export
as_grains.matrix <- function(x, window = NULL, ...) {
  is_table <- all(c("id", "x", "y") %in% tolower(colnames(x)))
  if (is_table) as_grains(as.data.frame(x), window, ...) else as_grains.array(x, window, ...)
}

#' @rdname as_grains
#' @export
as_grains.im <- function(x, window = NULL, spacing = NULL, feature = NULL, ...) {
  check_dots(..., ignore = NULL)
  if (inherits(feature, "im")) feature <- feature$v
  labels <- matrix(if (is.factor(x$v)) as.integer(x$v) else x$v, x$dim[1], x$dim[2])
  # A factor's level "0" is the background, as the number is.
  if ("0" %in% levels(x$v)) labels[labels == match("0", levels(x$v))] <- 0L
  pixel <- c(x$xstep, x$ystep)
  window <- window %||% spatstat.geom::Frame(x)
  if (is.matrix(feature)) feature <- t(feature)
  label_grains(t(labels), c(x$xcol[1], x$yrow[1]) - pixel / 2, pixel, window, spacing, feature, levels(x$v))
}

#' @rdname as_grains
#' @export
as_grains.fibre_volume <- function(x, window = NULL, spacing = NULL, feature = NULL, ...) {
  check_dots(..., ignore = NULL)
  check_version(x)
  if (inherits(feature, "fibre_volume")) feature <- as.array(feature)
  label_grains(x$values, unname(window_ranges(x$window)[1, ]), x$voxel, window %||% x$window, spacing, feature)
}

# `labels` is indexed by x, y[, z], and starts at the corner `origin`. `names` are the ids of the labels.
label_grains <- function(labels, origin, pixel, window, spacing, feature, names = NULL) {
  dims <- dim(labels)
  labels <- check_labels(labels)
  filled <- sum(labels > 0, na.rm = TRUE)
  if (!is.null(spacing)) spacing <- check_positive(spacing)
  side <- spacing %||% (filled * prod(pixel) / atom_budget)^(1 / length(dims))
  block <- pmin(pmax(if (is.null(spacing)) ceiling(side / pixel) else round(side / pixel), 1), dims)
  values <- if (!is.null(dim(feature))) check_feature_image(feature, labels)
  grid <- list(dims = c(dims, 1)[1:3], block = c(block, 1)[1:3])
  atoms <- core(rs_voxel_atoms(labels, values, grid, new_job("Reading the labels")))
  weight <- atoms$count * prod(pixel)
  feature <- if (!is.null(values)) {
    atoms$value
  } else if (identical(feature, "size")) {
    stats::ave(weight, atoms$label, FUN = sum)
  } else if (!is.null(feature)) {
    check_feature(feature, max(0, atoms$label, length(feature)), "label")[atoms$label]
  }
  positions <- t(origin + pixel * (t(atoms$centre[, seq_along(dims), drop = FALSE]) + 0.5))
  window <- window %||% box_window(rbind(origin, origin + pixel * dims))
  build_grains(positions, weight, names[atoms$label] %||% atoms$label, feature, window, spacing = max(block * pixel))
}

check_labels <- function(labels) {
  if (is.raw(labels)) storage.mode(labels) <- "integer"
  if (!is.numeric(labels) || length(labels) == 0) {
    abort(
      "`x` must hold whole numbers that label the grains, with 0 for the background. ",
      "Label a binary image first, for instance with connected() of spatstat."
    )
  }
  bad <- if (is.integer(labels)) which(labels < 0) else which(labels < 0 | labels >= 2^31 | labels != round(labels))
  if (length(bad) > 0) {
    abort(
      "`x` must hold whole numbers from 0 up that label the grains, but it has the ",
      first_few(short(utils::head(unique(labels[bad]), 5)), "value"), ". Segment and label a grey image first."
    )
  }
  if (!is.integer(labels)) storage.mode(labels) <- "integer"
  labels
}

check_feature_image <- function(feature, labels) {
  if (!is.numeric(feature) || !identical(dim(feature), dim(labels))) {
    abort("As an image, `feature` must be numeric and have the dimensions of `x`.")
  }
  bad <- unique(labels[which(labels > 0 & !is.finite(feature))])
  if (length(bad) > 0) abort("`feature` is missing or infinite in ", first_few(bad, "label"), ". Fill it in.")
  as.double(feature)
}
