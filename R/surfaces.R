# The surfaces class.
#
# vertices  a double matrix with the columns x, y, z; no two surfaces share a row
# faces     an integer matrix with three rows of `vertices` in each row
# owners    the surface of each face: 1, 2, ... without gaps, never falling
# id        a label for each surface
# window    a window in 3D; `bounding_box` says that it was only guessed from the data

new_surfaces <- function(mesh, window, id, oriented = FALSE, bounding_box = FALSE) {
  dimnames(mesh$vertices) <- list(NULL, c("x", "y", "z"))
  structure(
    list(
      vertices = mesh$vertices, faces = mesh$faces, owners = mesh$owners, id = id, window = window,
      oriented = oriented, bounding_box = bounding_box, version = format_version
    ),
    class = "surfaces"
  )
}

#' Make a pattern of surfaces
#'
#' A surface is a mesh of triangles in 3D, open like a crack or closed like a cell. [currents_dist()]
#' and [Kcurrents()] compare the shapes of surfaces, and [as_grains()] prepares them for [Kgrain()].
#'
#' The order of a face's corners says which side is its front: seen from there they run
#' anticlockwise. Neighbouring faces must agree, or their normals would cancel. Vertices at exactly
#' the same place count as one in this check, and edges where three or more faces meet are not checked.
#' Nor can separate sheets of one surface be checked against each other.
#'
#' Faces of more than three corners must be convex, and are cut into triangles. Faces and surfaces of
#' no area are dropped, the latter with a warning. Geometry outside the window is kept.
#'
#' @param x A list with an element `list(vertices, faces)` for each surface, or one such element.
#'   `vertices` is a matrix with the columns x, y and z. `faces` has a row for each face, which holds
#'   the rows of its corners in `vertices`, counted from 1. A `mesh3d` of rgl also serves as an
#'   element. The names of the list become the ids.
#' @param window A `box3`, one of the [solid-windows], or the limits `c(xmin, xmax, ymin, ymax, zmin, zmax)`. By default
#'   the bounding box.
#' @param oriented Whether front and back differ in meaning. If not, a surface and the same surface
#'   turned inside out have the same shape.
#' @param mend Whether to turn over the faces that disagree with most of their sheet, instead of stopping.
#' @return An object of class `surfaces`: a plain list that [saveRDS()] can store.
#' @seealso [surfaces-methods]
#' @examples
#' corners <- rbind(c(0, 0, 0), c(2, 0, 0), c(2, 2, 1), c(0, 2, 0))
#' faces <- rbind(c(1, 2, 3), c(1, 3, 4))
#' S <- as_surfaces(list(list(corners, faces), list(corners + 3, faces)), window = box3(c(0, 5)))
#' S
#' plot(S)
#' @export
as_surfaces <- function(x, window = NULL, oriented = FALSE, mend = FALSE) {
  if (!is.null(window)) window <- as_window(window)
  if (!is.null(window) && window_dim(window) != 3) {
    abort("`window` must be a box3 or a solid window, since surfaces are in 3D.")
  }
  if (inherits(x, "surfaces")) {
    check_version(x)
    if (!missing(oriented)) x$oriented <- check_flag(oriented)
    warn_of_idle("on surfaces, which are consistent already", mend = if (!isFALSE(mend)) mend)
    if (!is.null(window)) x[c("window", "bounding_box")] <- list(window, FALSE)
    return(x)
  }
  oriented <- check_flag(oriented)
  x <- mesh_list(x)
  named <- !is.null(names(x)) && all(nzchar(names(x))) && !anyDuplicated(names(x))
  id <- if (named) names(x) else seq_along(x)
  mesh <- join_meshes(Map(check_mesh, x, id))
  kept <- unique(mesh$owners)
  if (length(kept) < length(id)) {
    dropped <- id[!seq_along(id) %in% kept]
    warn("Dropped ", counted(length(dropped), "surface"), " of no area (", first_few(dropped, "id"), ").")
  }
  mesh$owners <- match(mesh$owners, kept)
  mesh <- wind_mesh(mesh, id[kept], check_flag(mend))
  guessed <- is.null(window)
  if (guessed) {
    window <- bounding_window(mesh$vertices)
    inform("No `window` given: using the bounding box, ", describe_window(window), ".")
  }
  new_surfaces(mesh, window, id[kept], oriented, guessed)
}

mesh_list <- function(x) {
  if (!is.list(x) || is.data.frame(x) || (is.object(x) && !inherits(x, c("mesh3d", "listof")))) {
    abort("Cannot make surfaces from ", describe(x), ". Give a list with list(vertices, faces) for each surface.")
  }
  single <- inherits(x, "mesh3d") || (length(x) >= 2 && length(dim(x[[1]])) == 2)
  if (single) list(x) else x
}

# The `vertices` and triangular `faces` of one surface, and the row that each face was `given` in.
check_mesh <- function(mesh, id, name = "x") {
  refuse <- function(...) abort("Surface ", id, " of `", name, "` ", ...)
  tables <- mesh_tables(mesh)
  vertices <- tables[[1]]
  faces <- tables[[2]]
  if (!is.matrix(vertices) || !is.numeric(vertices) || ncol(vertices) != 3) {
    refuse("must be list(vertices, faces), where `vertices` is a numeric matrix with the 3 columns x, y and z.")
  }
  if (!is.matrix(faces) || !is.numeric(faces) || ncol(faces) < 3) {
    refuse("must have a numeric matrix `faces`, with the indices of three or more vertices in each row.")
  }
  if (!is.finite(sum(vertices))) {
    bad <- which(!is.finite(rowSums(vertices)))
    refuse("has missing or infinite coordinates in ", first_few(bad, "row"), " of `vertices`. Correct or remove them.")
  }
  bad <- which(rowSums(is.na(faces) | faces < 1 | faces > nrow(vertices) | faces != round(faces)) > 0)
  if (length(bad) > 0) {
    refuse(
      "has bad indices in ", first_few(bad, "row"), " of `faces`. Each index must be a whole number from 1 to ",
      nrow(vertices), ", the number of vertices.",
      if (!anyNA(faces) && min(faces) == 0) " These seem to count from 0: add 1 to them."
    )
  }
  given <- rep(seq_len(nrow(faces)), ncol(faces) - 2)
  faces <- cbind(faces[given, 1], c(faces[, -c(1, ncol(faces))]), c(faces[, -(1:2)]))
  list(vertices = vertices, faces = faces, given = given)
}

mesh_tables <- function(mesh) {
  if (inherits(mesh, "mesh3d")) {
    weights <- if (nrow(mesh$vb) == 4) mesh$vb[4, ] else 1
    # A triangle is a quadrilateral with a repeated corner.
    faces <- cbind(matrix(0, 4, 0), mesh[["it"]][c(1:3, 3), , drop = FALSE], mesh[["ib"]])
    return(list(t(mesh$vb[1:3, , drop = FALSE]) / weights, t(faces)))
  }
  if (!is.list(mesh) || is.data.frame(mesh) || length(mesh) < 2) {
    return(list(NULL, NULL))
  }
  tables <- if (all(c("vertices", "faces") %in% names(mesh))) mesh[c("vertices", "faces")] else mesh[1:2]
  if (is.numeric(tables[[2]]) && is.null(dim(tables[[2]])) && length(tables[[2]]) == 3) tables[[2]] <- t(tables[[2]])
  lapply(tables, function(table) if (is.data.frame(table)) as.matrix(table) else table)
}

# One mesh from several, without the faces that have a repeated corner and the surfaces of no area.
join_meshes <- function(meshes) {
  stack <- function(name) unname(do.call(rbind, c(list(matrix(0, 0, 3)), lapply(meshes, `[[`, name))))
  sizes <- vapply(meshes, function(mesh) nrow(mesh$vertices), 0L)
  owners <- rep(seq_along(meshes), vapply(meshes, function(mesh) nrow(mesh$faces), 0L))
  mesh <- list(vertices = stack("vertices"), faces = stack("faces") + unname(cumsum(sizes) - sizes)[owners])
  storage.mode(mesh$faces) <- "integer"
  same <- function(a, b) rowSums(face_corners(mesh, a) != face_corners(mesh, b)) == 0
  keep <- !(same(1, 2) | same(2, 3) | same(3, 1)) & owners %in% owners[rowSums(face_normals(mesh) != 0) > 0]
  given <- unlist(lapply(meshes, `[[`, "given"), use.names = FALSE)
  list(vertices = mesh$vertices, faces = mesh$faces[keep, , drop = FALSE], owners = owners[keep], given = given[keep])
}

wind_mesh <- function(mesh, id, mend) {
  winding <- core(rs_mesh_winding(mesh, new_job("Checking the meshes")))
  if (length(winding$one_sided) > 0) {
    abort(
      "`x` has no consistent orientation in ", first_few(unique(id[mesh$owners[winding$one_sided]]), "surface"),
      ": like a Moebius strip, the mesh has only one side. Cut it into two surfaces."
    )
  }
  if (length(winding$clashes$first) > 0 && !mend) {
    surfaces <- mesh$owners[winding$clashes$first]
    rows <- lapply(winding$clashes, function(faces) mesh$given[faces[surfaces == surfaces[1]]])
    abort(
      "`x` has an inconsistent orientation in ", first_few(id[unique(surfaces)], "surface"), ". In surface ",
      id[surfaces[1]], ", neighbouring faces disagree on which side is the front: see the ",
      first_few(paste0("(", rows$first, ", ", rows$second, ")"), "pair"), " of rows in `faces`. ",
      "Reverse the corners of the wrong faces, or use `mend = TRUE`."
    )
  }
  mesh$faces[winding$flips, 2:3] <- mesh$faces[winding$flips, 3:2]
  mesh
}

surface_areas <- function(X) as.vector(rowsum(sqrt(rowSums(face_normals(X)^2)), X$owners))

select_surfaces <- function(X, chosen) {
  counts <- tabulate(X$owners, length(X$id))
  faces <- X$faces[sequence(counts[chosen], from = (cumsum(counts) - counts + 1L)[chosen]), , drop = FALSE]
  owners <- rep(seq_along(chosen), counts[chosen])
  # A surface that is chosen twice gets two copies of its vertices.
  keys <- c(faces) + (owners - 1) * as.double(nrow(X$vertices))
  first <- !duplicated(keys)
  mesh <- list(
    vertices = X$vertices[c(faces)[first], , drop = FALSE], faces = matrix(match(keys, keys[first]), ncol = 3),
    owners = owners
  )
  id <- if (anyDuplicated(chosen)) make.unique(as.character(X$id[chosen])) else X$id[chosen]
  new_surfaces(mesh, X$window, id, X$oriented, X$bounding_box)
}
