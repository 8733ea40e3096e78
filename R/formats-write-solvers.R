#' Files for solvers of flow and stiffness
#'
#' [write_fibres()] has three formats that take a specimen, real or virtual, to other programs. For voxels, see
#' [write_volume()].
#'
#' | `format` | The file |
#' |---|---|
#' | `"cylinders"` | CSV with a row for each edge: `id`, `x0` to `z1`, `diameter`, and `rod` if any |
#' | `"porepy"` | CSV of planar edges, clipped to the window: `FID`, `START_X`, `START_Y`, `END_X`, `END_Y` |
#' | `"gmsh"`, or the ending `.geo` | A geometry for Gmsh's OpenCASCADE kernel, ready to mesh |
#'
#' Cylinders are whole, with flat ends, and need a [diameter][fibre-measures]. The second file has the layout of
#' PorePy's `network_2d_from_csv()`; the edges of one fibre share their `FID`.
#'
#' The Gmsh file has the window as the physical group `matrix`, and the fibres as `fibres`. They are cut to the window,
#' and share their boundaries with it, so the mesh conforms. In 3D, fibres with a diameter are cylinders; all others
#' are lines. A trace that runs along the outline counts as outline.
#' The window may be any in the plane, and in 3D a box, ball or cylinder. Opposite faces of a periodic cell
#' have the same geometry, but the file does not tie their meshes. The size of the elements is the variable `size`,
#' as in `gmsh -3 -setnumber size 0.5 cell.geo`. Gmsh is imprecise on map coordinates and at very small or large
#' sizes, so such a pattern is moved to the origin, or scaled, and a message says how.
#'
#' @examples
#' model <- rod_model(length = 4, diameter = 1, fraction = 0.05)
#' X <- simulate(model, seed = 1, window = box3(c(0, 8)))[[1]]
#' file <- write_fibres(X, tempfile(fileext = ".csv"), "cylinders")
#' head(read.csv(file))
#' unlink(c(file, write_fibres(X, tempfile(fileext = ".geo"))))
#' @name solver-files
NULL

solver_formats <- c("cylinders", "porepy", "gmsh")

solver_lines <- function(X, format) {
  switch(format, cylinders = cylinder_lines(X), porepy = porepy_lines(X), gmsh = gmsh_lines(X))
}

# Each row of a matrix as text, with every digit.
number_rows <- function(values, separator = ",") {
  columns <- lapply(seq_len(ncol(values)), function(k) rs_format_numbers(as.double(values[, k]) + 0))
  do.call(paste, c(columns, sep = separator))
}

solid_diameters_of <- function(X) {
  diameters <- marked_diameters(X) %||% abort("cylinders need a thickness. Give one, as in marks(X)$diameter <- 0.2.")
  bad <- which(!is.finite(diameters) | diameters <= 0)
  if (length(bad) > 0) {
    abort("the diameter is missing or 0 in ", first_few(X$id[bad], "fibre"), ". Correct or remove them.")
  }
  diameters
}

cylinder_lines <- function(X) {
  edges <- fibre_edges(X)
  axes <- colnames(X$vertices)
  rod <- mark_table(X)[["rod"]]
  if (!is.numeric(rod)) rod <- NULL
  id <- if (is.numeric(X$id)) X$id else seq_along(X$id)
  c(
    paste(c("id", paste0(axes, 0), paste0(axes, 1), "diameter", if (!is.null(rod)) "rod"), collapse = ","),
    number_rows(
      cbind(id[edges$owner], edges$from, edges$to, cbind(solid_diameters_of(X), rod)[edges$owner, , drop = FALSE])
    )
  )
}

porepy_lines <- function(X) {
  if (ncol(X$vertices) != 2) abort('PorePy takes segments only in the plane. In 3D, write "cylinders" or "gmsh".')
  edges <- fibre_edges(clip_fibres(X)$geometry)
  c("FID,START_X,START_Y,END_X,END_Y", number_rows(cbind(edges$owner, edges$from, edges$to)))
}
