# An L-shaped block of volume 600, as a base, an array of voxels and a mesh.
l_base <- function() owin(poly = list(x = c(0, 10, 10, 5, 5, 0), y = c(0, 0, 5, 5, 10, 10)))

l_voxels <- function() {
  mask <- array(TRUE, c(20, 20, 8))
  mask[11:20, 11:20, ] <- FALSE
  mask
}

l_mesh <- function() {
  base <- cbind(c(0, 10, 10, 5, 5, 0), c(0, 0, 5, 5, 10, 10))
  fan <- rbind(c(4, 5, 6), c(4, 6, 1), c(4, 1, 2), c(4, 2, 3))
  after <- c(2:6, 1)
  faces <- rbind(fan[, 3:1], fan + 6, cbind(1:6, after, after + 6), cbind(1:6, after + 6, 7:12))
  list(vertices = rbind(cbind(base, 0), cbind(base, 8)), faces = unname(faces))
}

# The ball of radius 5 about (5, 5, 5), in so many voxels across.
voxel_ball <- function(across) {
  squares <- ((seq_len(across) - 0.5) * 10 / across - 5)^2
  mask_window(outer(outer(squares, squares, `+`), squares, `+`) < 25, 10 / across)
}

# One window of each shape. Changing them breaks the tests of what is stored.
solid_windows <- function() {
  list(
    ball = ball_window(c(5, 5, 5), 5), cylinder = cylinder_window(c(3, 1, 1), c(7, 9, 9), 4),
    prism = prism_window(l_base(), c(0, 8)), mask = mask_window(l_voxels(), c(0.5, 0.5, 1)),
    mesh = mesh_window(l_mesh())
  )
}

# A rotation about no axis of the coordinates.
oblique_turn <- function() rbind(c(2, -1, 2), c(2, 2, -1), c(-1, 2, 2)) / 3

# Independent whole segments that hit a window.
segments_in <- function(window, intensity = 0.5, length = 2, seed = 1) {
  simulate(segment_model(intensity, length), window = window, seed = seed)[[1]]
}

# The same pattern with nothing outside its window, as a scan shows it.
only_visible <- function(X) {
  pieces <- clip_fibres(X)$geometry
  new_fibres(new_geometry(pieces$vertices, diff(pieces$starts)), X$window)
}

# Patterns with all that version 2 of the files adds. Changing them breaks the test of the files in formats-files.
stored_solid_patterns <- function() {
  windows <- solid_windows()
  windows$turned <- remake_solid(prism_window(holed_window(), c(0, 8)), axes = oblique_turn())
  windows$pixels <- prism_window(as.mask(l_base(), dimyx = 4), c(0, 8))
  lapply(windows, function(window) {
    unitname(window) <- "mm"
    X <- as_fibres(list(rbind(c(3, 4, 1), c(4, 4, 4)), rbind(c(4, 1, 4), c(4, 3, 12)), rbind(2:4, 5:3)), window)
    marks(X) <- c(0.5, 0.25, 1)
    group_fibres(X, c("a", "b", "a"))
  })
}
