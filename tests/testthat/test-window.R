solids <- solid_windows()

test_that("solids have the volumes and frames of their formulae", {
  expect_equal(
    vapply(solids, volume, 0), c(ball = 500 * pi / 3, cylinder = 192 * pi, prism = 600, mask = 600, mesh = 600)
  )
  rim <- 4 * sqrt(1 - (c(1, 2, 2) / 3)^2)
  expect_equal(unname(window_ranges(solids$cylinder)), rbind(c(3, 1, 1) - rim, c(7, 9, 9) + rim))
  padded <- array(0, c(6, 5, 4))
  padded[2:4, 3, 2:3] <- 255
  padded[1] <- NA
  W <- mask_window(padded, c(1, 2, 3), origin = c(10, 0, 0))
  expect_equal(c(volume(W), window_ranges(W)), c(36, 11, 14, 4, 6, 3, 9))
})

test_that("solids print their shape and unit", {
  expect_output(
    print(ball_window(1:3, 2, "mm")), "ball of radius 2 mm about (1, 2, 3)\nVolume: 33.51 mm^3", fixed = TRUE
  )
  expect_output(print(solids$cylinder), "cylinder of radius 4 from (3, 1, 1) to (7, 9, 9)", fixed = TRUE)
  expect_output(print(segments_in(solids$mask)), "mask of 2,400 voxels in [0, 10] x [0, 10] x [0, 8]", fixed = TRUE)
  expect_output(print(solids$mesh), "mesh of 20 triangles")
  expect_output(print(prism_window(owin(0:1, 0:1, unitname = "km"), 1:2)), "prism in .* km\nVolume: 1 km")
  expect_no_warning(utils::capture.output(utils::str(solids)))
})

test_that("impossible solids get clear errors", {
  refused <- function(call, text) expect_error(call, text, class = "fibrestat_error")
  refused(ball_window(c(0, 0, 0), 0), "`radius` must be a single positive")
  refused(ball_window(c(0, 0), 1), "`centre` must be 3 finite numbers")
  refused(cylinder_window(1:3, 1:3, 1), "no height")
  refused(cylinder_window(1:3, 2:4, -1), "`radius`")
  refused(prism_window(box3(), 0:1), "must be planar")
  refused(prism_window(emptywindow(square(1)), 0:1), "is empty")
  refused(prism_window(square(1), 1:0), "`zrange`")
  refused(mask_window(array(FALSE, c(3, 3, 3)), 1), "mask is empty")
  refused(mask_window(array(1:27, c(3, 3, 3)), 1), "several values")
  refused(mask_window(matrix(TRUE, 3, 3), 1), "owin")
  refused(mask_window(l_voxels(), 0), "`voxel`")
  refused(withr::with_options(list(fibrestat.memory = 1e-5), mask_window(l_voxels(), 1)), "too large for memory")
  open <- l_mesh()
  open$faces <- open$faces[-1, ]
  refused(mesh_window(open), "mesh is open: 3 of its edges.*hull_window")
  open$faces[1] <- 13
  refused(mesh_window(open), "`mesh` has bad indices")
  refused(as_fibres(list(cbind(0:1, 0:1)), solids$ball), "no z coordinate")
  damaged <- solids$mask
  damaged$runs[2] <- 1L
  refused(segments_in(damaged), "damaged")
})

test_that("a window may be a mask, a mesh or a file of either", {
  lines <- list(rbind(c(1, 7, 1), c(9, 7, 1)))
  visible <- function(window) suppressMessages(fibre_lengths(as_fibres(lines, window)))
  mesh <- l_mesh()
  obj <- scratch_file(
    c(
      paste("v", apply(mesh$vertices, 1, paste, collapse = " ")),
      paste("f", apply(mesh$faces, 1, paste, collapse = " "))
    ), "obj"
  )
  header <- c(
    "NDims = 3", "DimSize = 20 20 8", "ElementSpacing = 0.5 0.5 1", "Offset = 1.25 0.25 0.5", "ElementType = MET_UCHAR",
    "ElementDataFile = LOCAL"
  )
  mha <- scratch_file(c(text_bytes(header), as.raw(255 * l_voxels())), "mha")
  expect_equal(visible(obj), 4)
  expect_equal(visible(mesh), 4)
  expect_equal(visible(suppressMessages(read_surfaces(obj))), 4)
  expect_equal(visible(as_volume(l_voxels(), c(0.5, 0.5, 1))), 4)
  expect_equal(visible(mha), 5)
  expect_equal(visible(l_voxels()), 8)
  table <- scratch_file(c("x0,y0,z0,x1,y1,z1", "1,7,1,9,7,1"))
  expect_equal(suppressMessages(fibre_lengths(read_fibres(table, obj))), 4)
  expect_equal(suppressMessages(fibre_lengths(read_fibres(table, mha))), 5)
  expect_error(
    as_fibres(lines, scratch_file(c("v 0 0 0", "v 1 0 0", "v 0 1 1", "f 1 2 3"), "obj")), "obj.*mesh is open"
  )
})

test_that("erosion takes the same depth off every shape", {
  left <- function(window) volume(erosion(window, 1))
  expect_equal(erosion(box3(c(0, 4), unitname = "mm"), 1), box3(c(1, 3), unitname = "mm"))
  expect_equal(c(left(solids$ball), left(solids$cylinder)), c(256 * pi / 3, 90 * pi))
  block <- 6 * (39 + 1 - pi / 4)
  expect_equal(left(solids$prism), block, tolerance = 1e-3)
  expect_equal(left(solids$mesh), block, tolerance = 3e-3)
  expect_equal(left(solids$mask), block, tolerance = 0.02)
  expect_equal(left(voxel_ball(100)), 256 * pi / 3, tolerance = 0.02)
  expect_equal(left(hull_window(box_corners(box3(c(0, 5))))), 27)
  expect_equal(left(affine_window(solids$prism, vec = rep(1e7, 3))), block, tolerance = 1e-3)
  for (window in c(solids, list(box3(c(0, 9))))) {
    expect_identical(erosion(window, 0), window)
    expect_error(erosion(window, 5), "Nothing is left")
  }
  for (window in solids[3:5]) expect_error(erosion(window, 3.5), "Nothing is left")
  expect_error(erosion(solids$ball, -1), "`r`")
  expect_error(erosion(1, 1), "must be a window")
})

test_that("the hull of cut fibres is nearly their specimen, and their cut ends lie on it", {
  for (window in list(solids$cylinder, disc(8, c(5e6, 1e7)))) {
    X <- only_visible(segments_in(window, 4))
    hull <- hull_window(X)
    expect_equal(volume(hull), volume(window), tolerance = 0.01)
    expect_equal(fibre_lengths(X[hull]), fibre_lengths(X))
    more <- fibre_pieces(X[hull])$censored - fibre_pieces(X)$censored
    expect_gte(min(more), 0)
    expect_lt(mean(more), 0.01)
  }
  expect_equal(area(hull_window(cells)), area(convexhull(cells)))
  expect_error(hull_window(cbind(1:5, 1:5)), "one line")
  expect_error(hull_window(cbind(1:5, c(3, 1, 4, 1, 5), 2)), "one plane")
})

test_that("a window that is moved, turned or stretched holds the images of its points", {
  at <- withr::with_seed(1, matrix(runif(3000, -1, 11), ncol = 3))
  maps <- list(diag(3), -2 * oblique_turn(), diag(c(1, 2, -3))[c(2, 1, 3), ], oblique_turn() %*% diag(c(2, 2, 3)))
  for (window in c(solids, list(box3(c(0, 9), unitname = "mm")))) {
    for (mat in maps) {
      moved <- suppressMessages(affine_window(window, mat, c(100, 0, -7)))
      expect_equal(volume(moved), abs(det(mat)) * volume(window), tolerance = 1e-3)
      expect_lte(sum(inside_window(t(mat %*% t(at) + c(100, 0, -7)), moved) != inside_window(at, window)), 1)
      expect_identical(unitname(moved), unitname(window))
    }
  }
  expect_identical(window_shape(affine_window(box3(), maps[[3]])), "box")
  expect_identical(window_shape(affine_window(solids$cylinder, maps[[2]])), "cylinder")
  expect_error(affine_window(solids$mask, diag(3) + upper.tri(diag(3))), "shear")
})

test_that("the wires of a solid lie on its surface, and are what its plot shows", {
  turned <- lapply(solids[3:4], affine_window, oblique_turn())
  for (window in c(solids, turned, list(voxel_ball(40), hull_window(segments_in(solids$ball))))) {
    wires <- window_wires(window)
    expect_false(any(inside_window(wires$from, erosion(window, 0.2))))
    expect_equal(apply(wires$from, 2, range), unname(window_ranges(window)), tolerance = 0.02)
    project <- projection(c(-1.1, 0.4))
    drawn <- vapply(layers_of_type(chart(window), "line"), stroke_length, 0)
    expect_lt(min(abs(drawn / sum(sqrt(rowSums(project(wires$to - wires$from)^2))) - 1)), 1e-9)
  }
  edges <- function(window) with(window_wires(window), sum(sqrt(rowSums((to - from)^2))))
  expect_equal(c(edges(solids$prism), edges(solids$mesh), edges(box3())), c(128, 128, 12))
  expect_plots(solids$cylinder)
})

test_that("spatstat's functions for boxes warn that they take a solid for its frame", {
  P <- simulate(poisson_model(0.2), window = solids$ball, seed = 1)[[1]]
  expect_identical(domain(P), solids$ball)
  expect_equal(intensity(P), npoints(P) / volume(solids$ball))
  expect_warning(K3est(P, rmax = 2), "bounding box of the ball")
  expect_warning(summary(P), "bounding box of the ball")
})
