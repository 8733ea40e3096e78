#' Rods that cannot overlap
#'
#' Straight rods of one diameter, such as steel or glass fibres, put down one after another. A rod that would
#' overlap an earlier one tries other places nearby, and keeps its length and direction. So the intensity and both laws
#' are the given ones, and no two axes come closer than `diameter`. It works in 2D and 3D.
#'
#' Packing of this kind jams early, and then the simulation stops with an error. For rods of uniform direction that
#' happens when they fill a share of space of about three times their diameter over their length. Aligned rods pack
#' more densely. Rods are put down in a margin around the window too, which all but one in 10,000 of the lengths
#' respect.
#'
#' @param intensity The number of rods per unit area or volume.
#' @param diameter The diameter. The ends of a rod are rounded.
#' @inheritParams segment_model
#' @return A model, for [simulate()][simulate.core_model] and [envelope_test()]. Its patterns have the mark
#'   `diameter`, which [null_model()] respects.
#' @examples
#' X <- simulate(rod_model(3, 1, diameter = 0.1), seed = 1, window = square(8))[[1]]
#' plot(X)
#' envelope_test(X, nsim = 39, model = null_model(X, diameter = 0), seed = 1)
#' @export
rod_model <- function(intensity, length, diameter, direction = "uniform") {
  new_core_model(
    "rod", "Rods that cannot overlap", FALSE,
    intensity = check_positive(intensity), diameter = check_positive(diameter), length = check_length_law(length),
    direction = as_direction_law(direction)
  )
}
