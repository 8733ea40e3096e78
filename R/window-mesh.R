hull_of <- function(points, unitname) new_solid("mesh", core(rs_hull(points, new_job("Finding the hull"))), unitname)

face_corners <- function(mesh, corner) mesh$vertices[mesh$faces[, corner], , drop = FALSE]

# The normal of each face, as long as the face's area.
face_normals <- function(mesh) {
  core(rs_face_normals(list(vertices = mesh$vertices, faces = mesh$faces, owners = rep(1L, nrow(mesh$faces)))))
}
