# Geometries for Gmsh. Its kernel takes points within 1e-7 for one, whatever the size of the model.

gmsh_lines <- function(X) {
  dim <- window_dim(X$window)
  span <- window_diameter(X$window)
  corner <- window_ranges(X$window)[1, ]
  shift <- if (max(abs(corner)) > 100 * span) -corner else 0 * corner
  factor <- if (span < 0.01 || span > 1e5) 10^(1 - floor(log10(span))) else 1
  moved <- c(
    if (any(shift != 0)) paste0("shifted by (", number_rows(t(shift), ", "), ")"),
    if (factor != 1) paste("multiplied by", factor)
  )
  moved <- if (length(moved) > 0) paste0("For Gmsh, the coordinates were ", paste(moved, collapse = " and then "), ".")
  if (!is.null(moved)) inform(moved)
  place <- function(points) cbind(factor * sweep(points, 2, shift, `+`), matrix(0, nrow(points), 3 - dim))
  body <- c("Surface", "Volume")[dim - 1]
  solid <- dim == 3 && !is.null(marked_diameters(X))
  edges <- fibre_edges(if (solid) X else clip_fibres(X)$geometry)
  if (length(edges$owner) == 0) abort("there are no fibres in the window.")
  diameters <- if (solid) factor * solid_diameters_of(X)[edges$owner]
  c(
    "// Written by fibrestat.", sprintf("// %s", moved), 'SetFactory("OpenCASCADE");',
    paste0("DefineConstant[size = ", signif(min(factor * span / 30, if (solid) stats::median(diameters)), 2), "];"),
    if (dim == 2) gmsh_outline(X$window, place) else gmsh_solid(X$window, place, factor),
    if (solid) gmsh_cylinders(place(edges$from), place(edges$to), diameters),
    if (!solid) gmsh_curves(place(edges$from), place(edges$to), body),
    "Mesh.MeshSizeMax = size;", if (solid) "Mesh.MeshSizeFromCurvature = 10;"
  )
}

# This and gmsh_solid() leave the window in the list `matrix`.
gmsh_outline <- function(window, place) {
  rings <- spatstat.geom::as.polygonal(window)$bdry
  areas <- vapply(rings, function(ring) {
    sum((ring$x - ring$x[1]) * (c(ring$y[-1], ring$y[1]) - c(ring$y[length(ring$y)], ring$y[-length(ring$y)]))) / 2
  }, 0)
  # From the largest ring down, so that an island in a hole is added after the hole is cut.
  rings <- Map(rings[order(-abs(areas))], areas[order(-abs(areas))] < 0, f = function(ring, hole) {
    k <- seq_along(ring$x) - 1
    c(
      "p = newp; c = newc;", sprintf("Point(p + %d) = {%s};", k, number_rows(place(cbind(ring$x, ring$y)), ", ")),
      sprintf("Line(c + %d) = {p + %d, p + %d};", k, k, c(k[-1], 0)),
      sprintf("l = newll; Curve Loop(l) = {c : c + %d}; s = news; Plane Surface(s) = {l};", max(k)),
      if (hole) "matrix() = BooleanDifference{ Surface{matrix()}; Delete; }{ Surface{s}; Delete; };",
      if (!hole) "matrix() += s;"
    )
  })
  c("matrix() = {};", unlist(rings))
}

gmsh_solid <- function(window, place, factor) {
  numbers <- function(point, ...) number_rows(cbind(place(rbind(point)), factor * t(c(...))), ", ")
  ranges <- window_ranges(window)
  shape <- switch(window_shape(window),
    box = paste0("Box(1) = {", numbers(ranges[1, ], diff(ranges)), "};"),
    ball = paste0("Sphere(1) = {", numbers(window$centre, window$radius), "};"),
    cylinder = paste0("Cylinder(1) = {", numbers(window$from, window$to - window$from, window$radius), "};"),
    abort("in 3D the window must be a box, ball or cylinder. Give the pattern one with as_fibres(X, window).")
  )
  c(shape, "matrix() = {1};")
}

gmsh_cylinders <- function(from, to, diameters) {
  c(
    sprintf(
      "Cylinder(%d) = {%s};", seq_along(diameters) + 1L, number_rows(cbind(from, to - from, diameters / 2), ", ")
    ),
    sprintf("fibres() = BooleanIntersection{ Volume{2 : %d}; Delete; }{ Volume{1}; };", length(diameters) + 1L),
    "matrix() = BooleanDifference{ Volume{1}; Delete; }{ Volume{fibres()}; };",
    "BooleanFragments{ Volume{matrix()}; Delete; }{ Volume{fibres()}; Delete; }",
    "fibres() = Volume{:}; fibres() -= matrix();",
    'Physical Volume("matrix", 1) = {matrix()};', 'Physical Volume("fibres", 2) = {fibres()};'
  )
}

# The fragments list the pieces of the window first, and then the lines that lie loose in them. In the plane, lines also
# divide the window, and those that do are not listed: there the fibres are all curves but the outline.
gmsh_curves <- function(from, to, body) {
  k <- seq_len(nrow(from)) - 1L
  c(
    "p = newp; c = newc;",
    sprintf(
      "Point(p + %d) = {%s}; Point(p + %d) = {%s}; Line(c + %d) = {p + %d, p + %d};",
      2L * k, number_rows(from, ", "), 2L * k + 1L, number_rows(to, ", "), k, 2L * k, 2L * k + 1L
    ),
    sprintf("pieces() = BooleanFragments{ %s{matrix()}; Delete; }{ Curve{c : c + %d}; Delete; };", body, max(k)),
    sprintf("matrix() = %s{:};", body), sprintf('Physical %s("matrix", 1) = {matrix()};', body),
    switch(body,
      Volume = "fibres() = pieces({#matrix() : #pieces() - 1});",
      Surface = "fibres() = Curve{:}; fibres() -= Abs(CombinedBoundary{ Surface{matrix()}; });"
    ),
    'Physical Curve("fibres", 2) = {fibres()};'
  )
}
