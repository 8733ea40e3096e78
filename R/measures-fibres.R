#' A table with a row for each fibre
#'
#' The measures of each fibre, and then its marks, as a plain data frame. These are the fibres as the window shows
#' them, so a mean of their lengths is biased. [specimen_table()] gives means that are corrected for the window.
#'
#' | Column | What it is | Elsewhere |
#' |---|---|---|
#' | `id` | the fibre's label | Label (open_iA) |
#' | `length` | its length in the window | CurvedLength (open_iA), trace length, section length (NeuroM) |
#' | `azimuth`, `plunge` | the direction of its chord, as in [fibre_directions()] | strike; 90 - phi, 90 - theta |
#' | `tortuosity` | its length over that of its chord | 1 / straightness (CT-FIRE), waviness |
#' | `cut` | how many ends the window cuts: 0, 1 or 2 | censored ends |
#' | `curvature` | the angle in radians by which it turns, per length | 1 / radius of curvature |
#' | `diameter` | its thickness, if a mark gives that | width (CT-FIRE), fibre diameter (DiameterJ) |
#' | `volume` | the volume of its `length`, as a round fibre | Volume (open_iA), section volume (NeuroM) |
#' | `parent` | in a tree, the `id` of the branch that it grows from | |
#' | `order` | 1 at the root, and one more after each fork | centrifugal order; NeuroM's branch order + 1 |
#' | `strahler` | 1 at a tip, and one more where two of equal order meet | Horton-Strahler number |
#'
#' What does not apply is left out. Each name also works in any argument that takes a value for each fibre: see
#' [fibre-measures]. A mark with the name of a column takes that column's place.
#'
#' @section Curvature:
#' A line that is drawn in pixels, or with a shaking hand, turns to and fro at every step. The height of that zigzag is
#' measured on each fibre, and vertices that stray by less than 3.5 such heights are passed over. So a straight line in
#' pixels has no curvature, and nor have waves as small as the zigzag. A smooth curve, or one of fewer than 8 vertices,
#' is taken as it stands. Like `tortuosity`, it is that of the whole fibre.
#'
#' @section Trees:
#' The fibres of a [group][group_fibres()] form a tree where their ends meet. Its root is where the first branch starts,
#' and in a neuron each stem that leaves the soma has order 1. After subsetting, the orders are those of what is left.
#' A neuron's `volume` is that of cones from node to node. Its stems include their links to the soma if the file has
#' those, as SWC files do, each with the radius of its outer node.
#'
#' @inheritParams fibre_lengths
#' @return A data frame with a row for each fibre. One that lies outside the window has `length` 0 and `cut` 2.
#' @examples
#' file <- system.file("extdata", "steel-fibres.csv", package = "fibrestat")
#' steel <- read_fibres(file, c(0, 40, 0, 40, 0, 40))
#' head(fibre_table(steel))
#'
#' neuron <- read_fibres(system.file("extdata", "neuron.swc", package = "fibrestat"))
#' aggregate(cbind(length, volume) ~ order, fibre_table(neuron), sum)
#' @export
fibre_table <- function(X) {
  X <- as_fibres(X)
  shared <- shared_measures(X)
  marks <- mark_table(X)
  names <- c(
    "id", "length", "azimuth", "plunge", "tortuosity", "cut", "curvature", "diameter", "volume", "parent", "order",
    "strahler"
  )
  columns <- Filter(Negate(is.null), lapply(stats::setNames(nm = names), function(name) named_measure(X, name, shared)))
  columns <- c(columns, marks[!names(marks) %in% names(columns)])
  structure(columns, class = "data.frame", row.names = .set_row_names(length(X$id)))
}
