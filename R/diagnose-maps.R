# Checks of map coordinates.

# Small numbers far from the origin, in the range of longitude and latitude, with no system and no unit.
check_degrees <- function(specimen) {
  X <- specimen$X
  if (!is.null(X$crs) || has_unit(unitname(X))) {
    return(NULL)
  }
  ranges <- window_ranges(X$window)
  sides <- as.vector(diff(ranges))
  side <- max(sides[1:2])
  offsets <- pmax(ranges[1, 1:2], -ranges[2, 1:2], 0)
  on_earth <- ranges[1, 1] >= -180 && ranges[2, 1] <= 360 && max(abs(ranges[, 2])) <= 90
  # Heights would be in metres, and so dwarf the other sides.
  flat <- length(sides) == 2 || sides[3] > 20 * side
  if (!all(on_earth, flat, side < 10, max(offsets) >= 5 * side, offsets[2] > 0)) {
    return(NULL)
  }
  centre <- colMeans(ranges)[1:2]
  stretch <- 1 / cospi(centre[2] / 180) - 1
  text <- paste0(
    "The coordinates look like degrees of longitude and latitude (near ", toString(short(centre)), "), but have no ",
    "coordinate system. If they are, lengths have no unit, and east-west ones are stretched by ",
    as_percent(stretch, 2), ". If they are not, name their unit with unitname(X) <- \"mm\" or the like."
  )
  remedy <- paste0("X <- sf::st_transform(X, ", local_system(centre, side), ", from = 4326)")
  finding("degrees", text, remedy, stretch, alternative = "X")
}

check_projection <- function(specimen) {
  X <- specimen$X
  if (!is.null(X$crs)) projection_finding(X$crs, outermost_places(X))
}

# The vertices that lie furthest in eight directions, and their middle, within the window's frame. The corners of the
# frame itself may be far from any fibre, or off the globe.
outermost_places <- function(X) {
  ranges <- window_ranges(X$window)[, 1:2]
  at <- X$vertices[unique(round(seq(1, nrow(X$vertices), length.out = 2000))), 1:2, drop = FALSE]
  at <- t(pmin(pmax(t(at), ranges[1, ]), ranges[2, ]))
  reach <- at %*% rbind(cospi(1:8 / 4), sinpi(1:8 / 4))
  unname(rbind(at[unique(apply(reach, 2, which.max)), , drop = FALSE], colMeans(at)))
}
