#' Test an image against a model of cracks, or against random lines
#'
#' Asks whether a network of lines could be a STIT tessellation ([stit_model()]), in which cracks form one by one and
#' each stops at older ones, or Poisson lines, which ignore each other. The model is given the image's length
#' density, and each simulation is drawn on the same pixels, in the same window, by the same rule or with the
#' same line width. So what the pixels do to the image, they do to the band too.
#'
#' The statistic is [pcfimage()] over the model's function at the [length_density()] of that same image,
#' estimated afresh for each simulation. It is judged at all distances at once, as in [envelope_test()].
#'
#' The two models differ by at most 0.1 in their pair correlation. It takes a large image, or several, to
#' tell them apart, so a large p-value says little about a small one. Nor can any second-order summary
#' tell a tessellation from loose segments that have the lengths of its edges: look at the junctions too.
#'
#' @inheritParams length_density
#' @param model `"stit"` or `"lines"`.
#' @param nsim The number of simulations.
#' @param r Increasing distances. By default some 25, from 3 pixels to a quarter of the shorter side.
#' @param normalise For several images: `"each"` gives each a length density of its own. `"pooled"` takes them
#'   for replicates with one density, which has more power, but also rejects if their true densities differ.
#' @param direction The model's [direction_law()]. By default it is uniform, with a warning if the image's
#'   directions clearly are not.
#' @param level The coverage of the band.
#' @param seed A seed for the simulations, or `NULL` to go on from R's generator.
#' @return An [envelope_test] result, with `$p.value` and methods for `print`, `plot` and `as.data.frame`.
#' @inherit length_density references
#' @examples
#' # A simulated tessellation
#' Z <- digitise_fibres(simulate(stit_model(20), seed = 1)[[1]], pixel = 1 / 128)
#' test <- image_test(Z, "stit", nsim = 39, seed = 1)
#' test
#' plot(test)
#' @export
image_test <- function(Z, model = c("stit", "lines"), nsim = 199, r = NULL, normalise = c("each", "pooled"),
                       direction = NULL, level = 0.95, seed = NULL, ...) {
  normalise <- check_choice(normalise, c("each", "pooled"))
  model <- check_choice(model, c("stit", "lines"))
  nsim <- check_count(nsim)
  level <- check_level(level, test = TRUE)
  images <- check_line_images(Z, ...)
  if (is.null(r)) {
    r <- image_distances(NULL, images, first = 3)
    r <- r[unique(round(seq(1, sqrt(length(r)), length.out = 25)^2))]
  }
  r <- image_distances(r, images)
  if (r[1] == 0) abort("`r` must be positive: the function of either model is infinite at 0.")
  lines <- lapply(images, image_lines)
  check_testable(images, lines, isotropic = is.null(direction))
  task <- list(
    images = images, lines = lines, r = r, model = model, normalise = normalise, direction = direction %||% "uniform",
    areas = vapply(images, image_area, 0)
  )
  densities <- vapply(lines, `[[`, 0, "density")
  task$densities <- model_densities(task, densities)
  theo <- image_model_pcf(task, densities)
  g <- image_pcf(images, r, normalise = normalise)
  observed <- new_fv(r, g, theo, "g", unitname(images[[1]]), null = "%s of the model")
  results <- with_seed(seed, estimate_replicates(nsim, draw_images, image_ratio, task, "Testing", attempts = 1000))
  ratios <- lapply(results, `[[`, "value")
  density <- stats::weighted.mean(densities, task$areas)
  null <- paste(
    if (model == "stit") "STIT tessellation" else "Poisson lines", "of length density",
    in_units(density, unitname(images[[1]]), -1)
  )
  pens <- vapply(lines, function(pen) {
    if (pen$rule == "thick") paste("lines", short(pen$width, 2), "wide") else paste("the", pen$rule, "rule")
  }, "")
  notes <- paste0(counted(length(images), "image"), ", digitised with ", toString(unique(pens), width = 80))
  global_test(observed, theo * do.call(cbind, ratios), null, level, notes = c(notes, loop_notes(results)))
}

check_testable <- function(images, lines, isotropic) {
  sides <- vapply(lines, `[[`, 0, "density") * sqrt(vapply(images, image_area, 0))
  if (any(sides < 2)) {
    abort(
      "`Z` has too few lines to test: those of ", first_few(which(sides < 2), "image"),
      " are together shorter than two sides of the window. Use a larger image."
    )
  }
  # Among n lines of uniform direction, chance alone gives a resultant of about 1 / sqrt(n).
  if (isotropic && any(vapply(lines, `[[`, 0, "anisotropy") > 0.1 + 2 / sqrt(sides))) {
    warn("The lines have preferred directions, but the model has none. Give `direction`, from direction_law().")
  }
}

image_model <- function(task, density) {
  if (task$model == "stit") stit_model(density, task$direction) else line_model(density, task$direction)
}

# The length density that the model has in each image, from the images' own.
model_densities <- function(task, densities) {
  if (task$normalise == "each") densities else 0 * densities + stats::weighted.mean(densities, task$areas)
}

# The isotropic model's function, averaged over images of the given length densities. At a length
# density L it is that of density 1 at the distance L r.
image_model_pcf <- function(task, densities) {
  task$direction <- "uniform"
  each <- model_pcf(image_model(task, 1), c(outer(task$r, model_densities(task, densities))))
  as.vector(matrix(each, length(task$r)) %*% (task$areas / sum(task$areas)))
}

draw_images <- function(index, attempt, task, job) {
  draw <- function(Z, lines, density) {
    pattern <- stats::simulate(image_model(task, density), window = spatstat.geom::Frame(Z))[[1]]
    draw_lines(pattern, Z, lines, job)
  }
  Map(draw, task$images, task$lines, task$densities)
}

image_ratio <- function(images, task, job) {
  if (any(vapply(images, is_blank, NA))) abort("The images are blank or full. Use a larger image, or finer pixels.")
  # A simulation's lines are as wide as the data's, so its length density follows from what they cover.
  density_of <- function(Z, lines) {
    lines$density * log1p(-sum(Z$v, na.rm = TRUE) * Z$xstep * Z$ystep / image_area(Z)) / log1p(-lines$covered)
  }
  densities <- unlist(Map(density_of, images, task$lines))
  image_pcf(images, task$r, normalise = task$normalise, job = job) / image_model_pcf(task, densities)
}
