box_faces <- rbind(
  c(1, 2, 4), c(1, 4, 3), c(5, 6, 8), c(5, 8, 7), c(1, 2, 6), c(1, 6, 5), c(3, 4, 8), c(3, 8, 7), c(1, 3, 7),
  c(1, 7, 5), c(2, 4, 8), c(2, 8, 6)
)
box_mesh <- function(x, y = x, z = y) list(vertices = unname(as.matrix(expand.grid(x, y, z))) + 0, faces = box_faces)

test_that("two flush boxes that overlap give their union, and a fibre through the overlap is whole", {
  W <- mesh_window(list(box_mesh(c(0, 4)), box_mesh(c(3, 9), c(0, 4))))
  expect_equal(volume(W), 144)
  expect_equal(volume(mesh_window(W)), 144)
  expect_equal(unname(fibre_lengths(as_fibres(list(rbind(c(-1, 1, 2), c(11, 1, 2))), window = W))), 9)
})

test_that("a repeated part counts once, and a part within another is a cavity", {
  expect_equal(volume(mesh_window(list(box_mesh(c(0, 4)), box_mesh(c(0, 4)), box_mesh(c(5, 7))))), 72)
  expect_equal(volume(mesh_window(list(box_mesh(c(0, 4)), box_mesh(c(1, 2))))), 63)
})

test_that("parts that leave the inside in doubt are refused", {
  mesh <- list(box_mesh(c(0, 4)), box_mesh(c(1, 3)), box_mesh(c(1, 3)))
  expect_error(mesh_window(mesh), "overlap", class = "fibrestat_error")
})
