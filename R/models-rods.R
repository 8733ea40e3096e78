#' Rods that cannot overlap
#'
#' Straight rods, such as steel or glass fibres, at any content up to that of a random close packing. No two axes come
#' closer than the mean of their diameters. It works in 2D and 3D, in any window, and in a periodic cell.
#'
#' Where there is ample room, a rod that would overlap another takes a new place. Otherwise all are put down at once
#' and pushed apart, which also turns them a little. Many then lie within 4% of a diameter of each other, so for a
#' mesher that needs gaps, pack thicker rods than you export.
#'
#' @section How much can be packed:
#' Rods of uniform direction jam when they fill about 5 times their diameter over their length: a quarter of the space
#' at 20 diameters. Aligned rods pack more densely. A content that cannot be had is refused, and the error names one
#' that can.
#'
#' @section What is met exactly:
#' | Window | Content | Tensor |
#' |---|---|---|
#' | Periodic, with `simulate(periodic = TRUE)` | to the nearest rod | to 0.002 |
#' | With `walls` | to the nearest rod | to 0.002, if the law is `"tensor"` |
#' | Open, so that it cuts the rods | on average | to 0.002 in the window, if the law is `"tensor"` |
#'
#' A tensor is weighted by length. It is left to chance if there are fewer than 8 rods, or fewer than 32 in an open
#' window. Walls turn the rods beside them, so they change any other law. Laws other than `"uniform"` and `"tensor"`
#' keep their form: a rod turns by about half their `spread` at most, or by 0.1 if the law was read from data. Their
#' rods therefore jam sooner.
#'
#' A periodic pattern holds, whole, each copy of a rod that reaches into the cell, if only with its side. The mark `rod`
#' names the rod of which it is a copy.
#'
#' @param intensity The number of rods per unit area or volume.
#' @param diameter The diameter, or a [length_law()] of diameters, which are then independent of the lengths. For
#'   keeping rods apart their ends are rounded, and reach half a diameter beyond `length`.
#' @param fraction In place of `intensity`: the share of the volume or area that the rods fill, as cylinders with flat
#'   ends.
#' @param walls Whether the window is a mould, inside which every rod must lie.
#' @inheritParams segment_model
#' @return A model, for [simulate()][simulate.core_model] and [envelope_test()]. Its patterns have the mark
#'   `diameter`, which [null_model()] respects.
#' @references Philipse (1996), The random contact equation and its implications for (colloidal) rods in packings,
#'   suspensions, and anisotropic powders. Schneider (2017), The sequential addition and migration method to generate
#'   representative volume elements for the homogenization of short fiber reinforced plastics.
#' @seealso [fit_model()] for the rods of a specimen; [write_volume()] and [solver-files] to export them.
#' @examples
#' X <- simulate(rod_model(3, 1, diameter = 0.1), seed = 1, window = square(8))[[1]]
#' plot(X)
#' envelope_test(X, nsim = 39, model = null_model(X, diameter = 0), seed = 1)
#'
#' # A periodic cell of a moulded composite.
#' flow <- direction_law("tensor", tensor = diag(c(0.78, 0.19, 0.03)))
#' moulding <- rod_model(length = 20, diameter = 1, direction = flow, fraction = 0.17)
#' cell <- simulate(moulding, seed = 1, window = box3(c(0, 30)), periodic = TRUE)[[1]]
#' intensity(cell) * pi / 4
#' @export
rod_model <- function(intensity, length, diameter, direction = "uniform", fraction = NULL, walls = FALSE) {
  if (missing(intensity)) intensity <- NULL
  if (is.null(intensity) == is.null(fraction)) abort("Give the content as one of `intensity` and `fraction`.")
  if (missing(length) || missing(diameter)) abort("Rods need both a `length` and a `diameter`. Name them in the call.")
  if (!is.null(fraction) && check_positive(fraction) >= 1) {
    abort("`fraction` must be a share below 1, such as 0.17, not ", describe(fraction), ".")
  }
  walls <- check_flag(walls %||% FALSE, "walls")
  parts <- list(
    intensity = if (!is.null(intensity)) check_positive(intensity),
    fraction = if (!is.null(fraction)) as.double(fraction),
    diameter = if (inherits(diameter, "length_law")) check_length_law(diameter) else check_positive(diameter),
    length = check_length_law(length), direction = as_direction_law(direction), walls = if (walls) TRUE
  )
  title <- paste0("Rods that cannot overlap", if (walls) ", between walls")
  do.call(new_core_model, c(list("rod", title, FALSE), Filter(Negate(is.null), parts)))
}

# A new content replaces the old one, under either name.
#' @rdname model-parameters
#' @export
update.rod_model <- function(object, ...) {
  if (any(c("intensity", "fraction") %in% ...names())) object[c("intensity", "fraction")] <- NULL
  update.fibrestat_model(object, ...)
}

#' @export
model_spec.rod_model <- function(model, window, margin = 0) {
  spec <- NextMethod()
  spec$diameter <- as_length_law(model$diameter)
  spec$turn <- free_turn(model$direction)
  spec$bounds <- if (isTRUE(model[["walls"]])) "walls" else "open"
  spec$exact <- model[["exact"]] %||% TRUE
  spec
}

# The angle by which pushing may turn a rod without spoiling its law.
free_turn <- function(law) {
  switch(law$family,
    uniform = Inf,
    tensor = if (max(eigen(law$tensor, TRUE, TRUE)$values) > 0.999) 0 else Inf,
    resampled = ,
    fitted = max(0.1, law$spread / 2),
    law$spread / 2
  )
}

periodic_rods <- function(spec, window) {
  if (!inherits(spec, "rod_model")) abort("Only a rod_model(), or a fit of rods, can be `periodic`.")
  if (spec$bounds == "walls") abort("A `periodic` cell has no walls. Use update(model, walls = FALSE).")
  if (!window_shape(window) %in% c("box", "rectangle")) {
    abort("A `periodic` cell must be a rectangle or a box, not the ", describe_window(window), ". Give a `window`.")
  }
  spec$bounds <- "periodic"
  spec
}

#' @export
model_draws.rod_model <- function(model, task, indices, job) core(rs_simulate_marked(task, indices, job))

#' @export
model_pattern.rod_model <- function(model, drawn, task) {
  marks <- list2DF(drawn[c("diameter", if (model$bounds == "periodic") "rod")])
  simulated_fibres(drawn$geometry, task, marks = marks)
}
