# How fibres meet the boundary of their window.

boundary_tolerance <- function(tolerance, window) {
  check_number(tolerance %||% (1e-6 * window_diameter(window)), "tolerance", min = 0)
}

# For each fibre: its `visible` length, and whether it `shows`, runs `beyond` the window, is `cut` (meets the
# boundary with an end, and goes no further), or is `uncut` (shows, and does neither).
boundary_contact <- function(X) {
  tolerance <- boundary_tolerance(NULL, X$window)
  pieces <- clip_fibres(X, tolerance)
  shows <- pieces$visible > 0
  beyond <- shows & fibre_lengths(X, clip = FALSE) - pieces$visible > tolerance
  meets <- seq_along(X$id) %in% pieces$geometry$owners[pieces$censored > 0]
  uncut <- shows & !meets & !beyond
  list(visible = pieces$visible, shows = shows, beyond = beyond, cut = meets & !beyond, uncut = uncut)
}

seems_whole <- function(seen) sum(seen$beyond) > sum(seen$cut)

observe_lengths <- function(X, rule, ends, directions = NULL, rooms = FALSE) {
  settings <- c(ends, list(rule = rule, directions = directions, rooms = rooms))
  core(rs_length_observe(X, core_window(X$window), settings, new_job("Measuring")))
}
