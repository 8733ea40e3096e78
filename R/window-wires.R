# The lines that show any window in a plot, as two matrices `from` and `to` with a row for each.
window_wires <- function(window) {
  wires <- switch(window_shape(window),
    rectangle = ,
    polygon = ,
    mask = window_edges(window),
    box = prism_wires(box_window(window_ranges(window)[, 1:2]), window$zrange),
    ball = ball_wires(window),
    cylinder = cylinder_wires(window),
    prism = prism_wires(window$base, window$heights),
    voxels = section_wires(remake_solid(window, axes = NULL)),
    mesh = mesh_wires(window)
  )
  own <- seq_len(window_dim(window))
  ends <- list(from = unname(wires[, own, drop = FALSE]), to = unname(wires[, -own, drop = FALSE]))
  if (is.null(window[["axes"]])) ends else lapply(ends, `%*%`, window$axes)
}

# Each of these gives rows x0, y0, z0, x1, y1, z1.

ring_wires <- function(points) cbind(points, points[c(seq_len(nrow(points))[-1], 1), , drop = FALSE])

ball_wires <- function(window) {
  turns <- seq_len(72) * pi / 36
  parallel <- function(latitude) cbind(cos(latitude) * cbind(cos(turns), sin(turns)), sin(latitude))
  meridian <- function(longitude) cbind(outer(cos(turns), c(cos(longitude), sin(longitude))), sin(turns))
  rings <- c(lapply(-1:1 * pi / 4, parallel), lapply(0:3 * pi / 4, meridian))
  do.call(rbind, lapply(rings, function(ring) ring_wires(sweep(window$radius * ring, 2, window$centre, `+`))))
}

cylinder_wires <- function(window) {
  rims <- cylinder_rims(window, 72)
  rbind(ring_wires(rims[[1]]), ring_wires(rims[[2]]), cbind(rims[[1]], rims[[2]])[seq(6, 72, by = 6), ])
}

# Both faces, and uprights at the corners; where there are many, at those that lie furthest in twelve directions.
prism_wires <- function(base, heights) {
  edges <- window_edges(base)
  corners <- edges[, 1:2]
  if (nrow(corners) > 32) {
    turns <- (1:12 + 0.1) * pi / 6
    corners <- corners[unique(max.col(tcrossprod(cbind(cos(turns), sin(turns)), corners), "first")), , drop = FALSE]
  }
  face <- function(z) cbind(edges[, 1:2], z, edges[, 3:4], z)
  rbind(face(heights[1]), face(heights[2]), cbind(corners, heights[1], corners, heights[2]))
}

# The sharp edges if there are few, and sections if the surface also has gentle ones.
mesh_wires <- function(window) {
  if (nrow(window$faces) > 50000) {
    return(section_wires(window))
  }
  normals <- face_normals(window)
  areas <- sqrt(rowSums(normals^2))
  from <- c(window$faces)
  to <- c(window$faces[, c(2, 3, 1)])
  face <- rep(seq_along(areas), 3)
  twin <- face[match(to + from * (nrow(window$vertices) + 1), from + to * (nrow(window$vertices) + 1))]
  cosine <- rowSums(normals[face, ] * normals[twin, ]) / (areas[face] * areas[twin])
  cosine[is.na(cosine) | from > to | pmin(areas[face], areas[twin]) < 1e-12 * sum(areas)] <- 1
  bent <- cosine < cos(pi / 1800)
  drawn <- if (sum(bent) <= 120) bent else cosine < cos(pi / 5)
  rbind(
    if (sum(drawn) <= 1500) {
      cbind(window$vertices[from[drawn], , drop = FALSE], window$vertices[to[drawn], , drop = FALSE])
    },
    if (sum(bent) > 120) section_wires(window)
  )
}

# The outlines of some sections across each axis, the most across the longest.
section_wires <- function(window, steps = 128) {
  ranges <- window_ranges(window)
  at <- function(axis, shares) ranges[1, axis] + shares * diff(ranges[, axis])
  section <- function(axis, share) {
    others <- setdiff(1:3, axis)
    lines <- lapply(others, at, (seq(-1, steps + 2) - 0.5) / steps)
    place <- function(u, v) cbind(at(axis, share), u, v)[, order(c(axis, others)), drop = FALSE]
    inside <- matrix(in_window(place(lines[[1]], rep(lines[[2]], each = steps + 4)), window), steps + 4)
    # Means of neighbours smooth the steps of the grid away.
    blur <- function(m) t(m[-(1:2), ] + 2 * m[-c(1, nrow(m)), ] + m[-(nrow(m) - 0:1), ]) / 4
    if (any(inside)) {
      inner <- lapply(lines, `[`, 1 + seq_len(steps + 2))
      rings <- grDevices::contourLines(inner[[1]], inner[[2]], blur(blur(inside)), levels = 0.49)
      do.call(rbind, lapply(rings, function(ring) ring_wires(place(ring$x, ring$y)[-1, , drop = FALSE])))
    }
  }
  longest <- which.max(diff(ranges) * c(1, 1, 1.5))
  shares <- lapply(
    1:3, function(axis) if (axis == longest) seq(0.004, 0.996, length.out = 5) else c(0.004, 0.503, 0.996)
  )
  wires <- Map(section, rep(1:3, lengths(shares)), unlist(shares))
  do.call(rbind, c(list(matrix(0, 0, 6)), wires))
}
