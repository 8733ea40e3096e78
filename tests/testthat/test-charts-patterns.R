# What the charts of patterns and densities show.

# One fibre along x that runs 2 beyond the window, and one along y.
cross <- as_fibres(list(rbind(c(4, 5), c(12, 5)), rbind(c(2, 1), c(2, 3))), square(10))

test_that("fibres are drawn in the window by their mark, and pale outside it", {
  marks(cross) <- data.frame(set = c("east", "north"))
  shown <- chart(cross, colour = "set")
  expect_equal(layer_of(shown, "east")[c("x", "y")], list(x = c(4, 10, NA), y = c(5, 5, NA)))
  expect_equal(layer_of(shown, "north")$y, c(1, 3, NA))
  expect_false(layer_of(shown, "east")$colour == layer_of(shown, "north")$colour)
  expect_equal(vapply(shown$layers, stroke_length, 0), c(10, 40, 6, 2))
  expect_equal(vapply(chart(cross, outside = FALSE)$layers, stroke_length, 0), c(40, 8))
})

test_that("in 3D, z points up", {
  upright <- as_fibres(list(rbind(c(1, 1, 0), c(1, 1, 2))), cube(2))
  fibre <- rev(chart(upright, view = c(0.3, 0))$layers)[[1]]
  expect_equal(c(diff(fibre$x[1:2]), diff(fibre$y[1:2])), c(0, 2))
})

test_that("the area of a rose's petal is its share of the length", {
  petals <- layer_of(chart(cross, "rose", sectors = 4), "Length")
  tips <- cbind(petals$x, petals$y)[5 + 9 * 0:3, ]
  expect_equal(tips, rbind(c(1, 0), c(0, 1), c(-1, 0), c(0, -1)) * sqrt(4 * c(3, 1) / 8))
})

test_that("a fitted trend is mapped with x across, and its directions by their angle", {
  X <- withr::with_seed(1, simulate(segment_model(function(x, y) 20 * exp(x), 0.1, "axes"), window = square(3)))[[1]]
  fit <- fit_density(X)
  tiles <- layers_of_type(chart(fit), "tile")[[1]]
  middle <- function(edges, k) mean(edges[k + 0:1])
  expect_equal(log(tiles$z[100, 7]), sum(coef(fit) * c(1, middle(tiles$x, 100), middle(tiles$y, 7))))
  law <- layer_of(chart(fit, "directions"), "Fitted")
  expect_equal(law$y[c(1, 361, 721)] > 0, c(TRUE, FALSE, TRUE))
  expect_equal(mean(law$y[-1]), 1, tolerance = 0.02)

  weight <- fit_density(as_grains(X, spacing = 0.1))
  expect_equal(layers_of_type(chart(weight), "tile")[[1]]$z, tiles$z, tolerance = 1e-3)
})

test_that("grains are drawn at their atoms, by category", {
  G <- as_grains(data.frame(id = 1:3, x = 1:3, y = c(5, 6, 7), feature = c("a", "b", "a")), square(10))
  expect_equal(layer_of(chart(G), "a")[c("x", "y")], list(x = c(1, 3), y = c(5, 7)))
  expect_equal(layer_of(chart(G), "b")[c("x", "y")], list(x = 2, y = 6), ignore_attr = TRUE)
})

test_that("a face seen from the front keeps its shape", {
  face <- list(vertices = rbind(c(1, 0, 0), c(1, 2, 0), c(1, 0, 1)), faces = rbind(1:3))
  shown <- layers_of_type(chart(as_surfaces(list(face), cube(2)), view = c(0, 0)), "polygon")
  expect_equal(shown[[1]][c("x", "y")], list(x = c(0, 2, 0, NA), y = c(0, 0, 1, NA)))
})

test_that("a slice of a volume shows its voxels in their places", {
  values <- array(as.double(1:24), 2:4)
  tiles <- chart(as_volume(values, c(1, 2, 3)), slice = 2, axis = "y")$layers[[1]]
  expect_equal(tiles[c("x", "y", "z")], list(x = 0:2, y = 3 * 0:4, z = values[, 2, ]))
})
