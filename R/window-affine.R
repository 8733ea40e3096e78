# The image of any window under p -> mat %*% p + vec, in the simplest shape that holds it, and with its unit.
affine_window <- function(window, mat = diag(window_dim(window)), vec = numeric(window_dim(window))) {
  mat <- unname(mat + 0)
  vec <- as.double(vec)
  map <- function(points) sweep(points %*% t(mat), 2, vec, `+`)
  moved <- switch(window_shape(window),
    rectangle = ,
    polygon = ,
    mask = spatstat.geom::affine(window, mat, vec),
    box = affine_box(window, mat, vec, map),
    ball = affine_ball(window, mat, map),
    cylinder = affine_cylinder(window, mat, map),
    prism = ,
    voxels = affine_along_axes(window, mat, vec),
    mesh = remake_solid(window, vertices = map(window$vertices), faces = window$faces[, if (det(mat) < 0) 3:1 else 1:3])
  )
  unitname(moved) <- unitname(window)
  moved
}

# The `scales` of a matrix's columns, and their directions as the rows of `axes`. NULL unless they are at right angles.
stretch_and_turn <- function(mat) {
  scales <- sqrt(colSums(mat^2))
  axes <- t(mat) / scales
  error <- tcrossprod(axes) - diag(3)
  # A rotation that was typed with a few digits is made exact.
  if (isTRUE(max(abs(error)) < 1e-6)) list(scales = scales, axes = axes - error %*% axes / 2)
}

are_equal <- function(scales) length(scales) > 0 && diff(range(scales)) <= 1e-6 * max(scales)

box_corners <- function(window) unname(as.matrix(expand.grid(as.data.frame(window_ranges(window)))))

affine_box <- function(window, mat, vec, map) {
  if (all(rowSums(abs(mat) > 1e-12 * apply(abs(mat), 1, max)) == 1)) {
    return(box_window(apply(map(box_corners(window)), 2, range)))
  }
  if (is.null(stretch_and_turn(mat))) {
    return(hull_of(map(box_corners(window)), NULL))
  }
  affine_along_axes(prism_window(c(window$xrange, window$yrange), window$zrange), mat, vec)
}

affine_ball <- function(window, mat, map) {
  scales <- stretch_and_turn(mat)$scales
  if (are_equal(scales)) {
    return(ball_window(map(t(window$centre)), window$radius * mean(scales)))
  }
  heights <- (seq_len(8000) - 0.5) / 4000 - 1
  turns <- seq_along(heights) * pi * (3 - sqrt(5))
  on_sphere <- cbind(sqrt(1 - heights^2) * cbind(cos(turns), sin(turns)), heights)
  round_as_mesh(window, map(sweep(window$radius * on_sphere, 2, window$centre, `+`)))
}

affine_cylinder <- function(window, mat, map) {
  scales <- stretch_and_turn(mat %*% t(axes_around(window$to - window$from)))$scales
  if (are_equal(scales[1:2])) {
    return(cylinder_window(map(t(window$from)), map(t(window$to)), window$radius * mean(scales[1:2])))
  }
  round_as_mesh(window, map(do.call(rbind, cylinder_rims(window, 360))))
}

round_as_mesh <- function(window, points) {
  inform("The ", window$shape, " is no longer round, so the window is now a mesh within 0.1% of its volume.")
  hull_of(points, NULL)
}

affine_along_axes <- function(window, mat, vec) {
  mat <- mat %*% t(window[["axes"]] %||% diag(3))
  upright <- all(abs(c(mat[1:2, 3], mat[3, 1:2])) <= 1e-12 * max(abs(mat)))
  if (window$shape == "prism" && upright && window_shape(window$base) != "mask") {
    base <- affine_window(window$base, mat[1:2, 1:2], vec[1:2])
    return(prism_window(base, sort(window$heights * mat[3, 3] + vec[3])))
  }
  own <- stretch_and_turn(mat)
  if (is.null(own)) {
    abort(
      "A prism or a mask can be moved, turned, and stretched along its own axes, but this would shear it. ",
      "Give the pattern a mesh_window() first."
    )
  }
  shift <- c(own$axes %*% vec)
  axes <- if (max(abs(own$axes - diag(3))) > 1e-12) own$axes
  if (window$shape == "voxels") {
    return(
      remake_solid(window, voxel = window$voxel * own$scales, origin = window$origin * own$scales + shift, axes = axes)
    )
  }
  base <- affine_window(window$base, diag(own$scales[1:2]), shift[1:2])
  remake_solid(window, base = base, heights = window$heights * own$scales[3] + shift[3], axes = axes)
}

# Three unit vectors at right angles, as rows, of which the last lies along `v`.
axes_around <- function(v) t(qr.Q(qr(v), complete = TRUE))[c(2, 3, 1), ]

# So many points around each of a cylinder's faces.
cylinder_rims <- function(window, count) {
  turns <- seq_len(count) * 2 * pi / count
  rim <- window$radius * cbind(cos(turns), sin(turns)) %*% axes_around(window$to - window$from)[1:2, ]
  list(sweep(rim, 2, window$from, `+`), sweep(rim, 2, window$to, `+`))
}
