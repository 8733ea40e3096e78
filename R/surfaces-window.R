#' A closed mesh as a window
#'
#' Makes a window of what a surface of triangles encloses: the outline of a brain region, a scanned rock, or the drawing
#' of a moulded part. Wherever a function takes a `window`, the name of a mesh file will also do.
#'
#' The mesh must be closed. It may have several parts: those that touch, overlap or are repeated give their union, and
#' one that lies wholly within another, clear of its faces, is a cavity. A part must not pass through itself, and where
#' loose triangles have a corner in common, they count as one part. The order of the corners of a face does not matter,
#' and seams that are open by less than a millionth of the mesh's size are closed.
#'
#' The volume and the clipping are exact. The edge correction of [Kfibre()] is tabulated, to within 0.4% for a compact
#' specimen.
#'
#' @param mesh The name of an OBJ or STL file, a `list(vertices, faces)` or anything else that [as_surfaces()] takes,
#'   or a pattern of surfaces.
#' @param unitname The name of the unit of length.
#' @inherit ball_window return
#' @seealso [solid-windows], [hull_window()], [mask_window()]
#' @examples
#' corners <- rbind(c(0, 0, 0), c(9, 0, 0), c(0, 9, 0), c(0, 0, 9))
#' W <- mesh_window(list(vertices = corners, faces = t(combn(4, 3))))
#' W
#' plot(W)
#' @export
mesh_window <- function(mesh, unitname = NULL) {
  if (is.character(mesh)) {
    file <- check_file(mesh)
    tables <- read_mesh(file)[c("vertices", "faces")]
    return(about_file(file, "read the window", mesh_window(tables, unitname)))
  }
  if (inherits(mesh, c("surfaces", "mesh_window"))) {
    unitname <- unitname %||% unitname(check_version(mesh))
    mesh <- list(vertices = mesh$vertices, faces = mesh$faces)
  }
  meshes <- mesh_list(mesh)
  mesh <- join_meshes(Map(check_mesh, meshes, seq_along(meshes), "mesh"))
  if (nrow(mesh$faces) == 0) abort("`mesh` has no face of any area. A window needs a closed surface.")
  new_solid("mesh", core(rs_close_mesh(mesh, new_job("Checking the mesh"))), unitname)
}

read_mesh <- function(file) {
  about_file(file, "read", {
    format <- file_ending(file)
    if (!format %in% c("obj", "stl")) abort("its name must end in .obj or .stl, with perhaps .gz after that.")
    bytes <- file_bytes(file)
    if (format == "obj") bytes <- core(rs_decode(bytes, new_job("Decoding")))$text
    mesh <- core(rs_read_mesh(bytes, format, new_job("Reading")))
    if (nrow(mesh$faces) == 0) abort("it has no faces. For polylines, use read_fibres().")
    mesh
  })
}

#' @export
as_window.surfaces <- function(window, name = "window", crs = NULL) mesh_window(window)

#' @export
as_window.mesh3d <- as_window.surfaces

#' @export
as_window.list <- function(window, name = "window", crs = NULL) {
  if (all(c("vertices", "faces") %in% names(window))) mesh_window(window) else NextMethod()
}
