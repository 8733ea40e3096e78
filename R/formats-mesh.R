#' Read surfaces from mesh files
#'
#' Reads Wavefront OBJ and STL files, text or binary, and perhaps gzipped. Faces of more than three
#' corners are cut into triangles, and vertices at exactly the same place are merged. The order of the
#' corners orients a face; normals, textures and materials are ignored.
#'
#' @param file The names of one or more files.
#' @inheritParams as_surfaces
#' @param by What one surface is: a `"file"`, a named `"object"` (`o` or `g` in OBJ, `solid` in STL), or a
#'   connected `"piece"`. By default a file if there are several, else an object if there are several, else a piece.
#' @param unitname,unit The name of the unit of length, which these formats do not record.
#' @return A pattern of surfaces, as from [as_surfaces()]. The names of the files or objects are its ids.
#' @seealso [read_fibres()]
#' @examples
#' # Simulated cracks.
#' file <- system.file("extdata", "cracks.obj.gz", package = "fibrestat")
#' S <- read_surfaces(file, box3(c(0, 10)), unitname = "mm")
#' S
#' plot(S)
#' @export
read_surfaces <- function(file, window = NULL, oriented = FALSE, mend = FALSE, by = NULL, unit = NULL,
                          unitname = NULL) {
  unit <- either(unitname = unitname, unit = unit)
  if (!is.character(file) || length(file) == 0) abort("`file` must hold the names of files, not ", describe(file), ".")
  if (!is.null(by)) by <- check_choice(by, c("file", "object", "piece"))
  if (!is.null(unit)) check_text(unit)
  meshes <- lapply(file, function(name) read_mesh(check_file(name, "file")))
  chosen <- by %||% if (length(file) > 1) "file" else if (length(unique(meshes[[1]]$objects)) > 1) "object" else "piece"
  surfaces <- lapply(meshes, split_mesh, chosen)
  stems <- tools::file_path_sans_ext(basename(file), compression = TRUE)
  own <- unlist(lapply(surfaces, names))
  id <- if (chosen == "file") stems else if (length(file) > 1) paste0(rep(stems, lengths(surfaces)), ":", own) else own
  surfaces <- stats::setNames(unlist(surfaces, recursive = FALSE), make.unique(id))
  if (is.null(by)) {
    inform("Read ", counted(length(surfaces), "surface"), ", one for each ", chosen, ". To change that, give `by`.")
  }
  S <- about_file(toString(file, width = 200), "read", as_surfaces(surfaces, window, oriented, mend))
  if (!is.null(unit)) unitname(S) <- unit
  S
}

# A named list of `list(vertices, faces)`.
split_mesh <- function(mesh, by) {
  labels <- switch(by, file = rep(1L, nrow(mesh$faces)), object = mesh$objects, piece = mesh$pieces)
  distinct <- unique(labels)
  surfaces <- lapply(split(seq_along(labels), match(labels, distinct)), function(rows) {
    faces <- mesh$faces[rows, , drop = FALSE]
    used <- unique(c(faces))
    list(vertices = mesh$vertices[used, , drop = FALSE], faces = matrix(match(faces, used), ncol = 3))
  })
  if (by == "object") names(surfaces) <- ifelse(nzchar(mesh$names[distinct]), mesh$names[distinct], names(surfaces))
  surfaces
}
