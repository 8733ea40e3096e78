#' The fibres that touch, or nearly do
#'
#' Finds each pair of fibres whose surfaces come within `gap` of each other in the window. The fibres may be curved, and
#' each has its own diameter and round ends. Fibres of one group, such as the branches of a neuron, are not in contact.
#'
#' A fibre near the boundary may touch others outside the window, which are not seen. The number of contacts per
#' length of fibre, `2 * nrow(contacts) / sum(fibre_lengths(X))`, is not biased by that, unless the window is only a few
#' diameters thick. Times the `mean_length` of [specimen_table()], it is the coordination number.
#'
#' @inheritParams fibre_lengths
#' @param gap The widest gap that counts. Traced fibres need about a voxel here.
#' @param diameter One thickness for all fibres, one for each, or the name of a mark. By default the
#'   [measure][fibre-measures] `diameter`, or without that 0, so that the centre lines are used.
#' @return A data frame with a row for each pair: the indices `i` and `j` of the fibres, with `i < j`; the least `gap`
#'   between their surfaces, which is negative if they overlap; its middle `x`, `y` and perhaps `z`; and the `angle`
#'   between the fibres there, in radians.
#' @seealso [distmap.fibres()] for the sizes of the pores, and [fibre_network()] for the crossings of a map.
#' @examples
#' # Simulated rods that do not overlap.
#' X <- simulate(rod_model(4, 1, 0.1), seed = 1, window = box3(c(0, 4)))[[1]]
#' contacts <- fibre_contacts(X, gap = 0.02, diameter = 0.1)
#' head(contacts)
#' table(neighbours = tabulate(c(contacts$i, contacts$j), nfibres(X)))
#' @export
fibre_contacts <- function(X, gap = 0, diameter = NULL) {
  X <- as_fibres(X)
  task <- list(gap = check_number(gap))
  diameter <- diameter %||% marked_diameters(X)
  if (is.null(diameter)) {
    inform("No mark gives the thickness, so gaps are between centre lines. Give `diameter` if known.")
  }
  task$radii <- fibre_sizes(X, diameter %||% 0, "diameter") / 2
  found <- core(rs_fibre_contacts(X, core_window(X$window), task, new_job("Finding contacts")))
  colnames(found$place) <- colnames(X$vertices)
  data.frame(found[c("i", "j", "gap")], found$place, angle = found$angle)
}
