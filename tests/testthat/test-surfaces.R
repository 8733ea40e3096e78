test_that("meshes come as lists, tables, polygons or a mesh3d", {
  mesh <- square_mesh(tilt = 1)
  S <- as_surfaces(list(a = mesh), cube(1))
  same <- function(x) expect_equal(as.data.frame(as_surfaces(list(a = x), cube(1))), as.data.frame(S))
  same(unname(mesh))
  same(lapply(rev(mesh), as.data.frame))
  same(list(mesh$vertices, rbind(c(1, 2, 4, 3))))
  same(structure(list(vb = rbind(t(2 * mesh$vertices), 2), it = t(mesh$faces)), class = "mesh3d"))
  expect_output(print(S), "1 surface, with 2 triangles and an area of 1\n")
  expect_message(as_surfaces(mesh), "bounding box")
})

test_that("bad indices and coordinates are named by surface and row", {
  mesh <- square_mesh()
  with_faces <- function(faces) as_surfaces(list(mesh, list(mesh$vertices, faces)), cube(1))
  for (index in c(5, -1, 1.5, NA)) {
    expect_error(with_faces(rbind(1:3, c(1, 2, index))), "Surface 2 .* bad indices in row 2 .* from 1 to 4")
  }
  expect_error(with_faces(mesh$faces - 1), "count from 0")
  expect_error(with_faces(mesh$faces[, 1:2]), "three or more")
  expect_error(as_surfaces(list(replace(mesh$vertices, 3, NaN), mesh$faces), cube(1)), "row 3 of `vertices`")
  expect_error(as_surfaces(list(1), cube(1)), "list\\(vertices, faces\\)")
  expect_error(as_surfaces(mesh, square(1)), "box3")
})

test_that("an inconsistent orientation is refused or mended, also among loose triangles", {
  mesh <- square_mesh(cells = 3)
  wrong <- mesh$faces
  wrong[1, ] <- wrong[1, c(1, 3, 2)]
  expect_error(as_surfaces(list(mesh$vertices, wrong), cube(1)), "inconsistent orientation.*\\(1, 10\\).*mend")
  expect_equal(as_surfaces(list(mesh$vertices, wrong), cube(1), mend = TRUE), as_surfaces(mesh, cube(1)))
  loose <- list(mesh$vertices[c(t(wrong)), ], matrix(1:54, ncol = 3, byrow = TRUE))
  expect_error(as_surfaces(loose, cube(1)), "inconsistent orientation")
})

test_that("a Moebius strip cannot be fixed, and three faces may share an edge", {
  set.seed(1)
  vertices <- matrix(runif(15), 5)
  expect_error(as_surfaces(list(vertices, outer(0:4, 0:2, `+`) %% 5 + 1), cube(1), mend = TRUE), "only one side")
  expect_silent(as_surfaces(list(vertices, cbind(1, 2, 3:5)), cube(1)))
})

test_that("surfaces of no area are dropped, and an empty pattern stops estimators", {
  expect_warning(S <- as_surfaces(list(list(cbind(1:3, 0, 0), 1:3), square_mesh()), cube(1)), "1 surface of no area")
  expect_equal(unique(as.data.frame(S)$id), 2)
  expect_error(Kcurrents(S[FALSE]), "no surfaces")
  expect_plots(S[FALSE])
})

test_that("subsets keep their geometry, and patterns plot", {
  set.seed(2)
  S <- tilted_squares(5)
  apart <- as.matrix(currents_dist(S, 1))[4, 2]
  expect_equal(c(currents_dist(S[c(4, 2, 4)], 1)), c(apart, 0, apart))
  expect_error(S[6], "among the 5 surfaces")
  unitname(S) <- "mm"
  expect_output(print(S), "area of 5 mm\\^2")
  expect_plots(S)
})
