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

test_that("the plot frames the window, however far the fibres reach", {
  far <- as_fibres(list(rbind(c(4, 5), c(900, 5)), rbind(c(-50, -70), c(-60, -70))), square(10))
  expect_equal(chart(far)[c("xlim", "ylim")], list(xlim = c(0, 10), ylim = c(0, 10)))
})

test_that("colours are taken as they are for a psp", {
  last_colours <- function(n, ...) {
    vapply(utils::tail(chart(cross, ...)$layers, n), function(layer) paste(layer$colour), "")
  }
  expect_equal(last_colours(1, col = "red"), "red")
  expect_equal(last_colours(2, col = 3:2), c("3", "2"))
  expect_equal(last_colours(2, colour = "azimuth", col = c("red", "blue")), c("red", "blue"))
  expect_plots(cross, col = "red", lwd = 3)
  expect_error(chart(cross, col = c("red", "blue", "green")), "`col` must be one colour")
})

test_that("the rose has north at the top and east on the right, and stacks the sets by number", {
  shown <- chart(cross, "rose", c("east", "north"), sectors = 4, weight = "number")
  compass <- layers_of_type(shown, "text")[[1]]
  expect_equal(compass$text[c(which.max(compass$y), which.max(compass$x), 2)], c("N", "E", "30\u00b0"))
  expect_equal(max(layer_of(shown, "east")$x, na.rm = TRUE), 1)
  expect_equal(max(layer_of(shown, "north")$y, na.rm = TRUE), 1)
  scale <- layers_of_type(shown, "text")[[2]]
  expect_equal(50 * (scale$x^2 + scale$y^2), as.numeric(sub("%", "", scale$text)))
})

test_that("the stereonet is of equal area, and its density has the mean 1", {
  # Straight down, level to the north, and plunging 30 degrees to the east.
  ends <- rbind(c(0, 0, 1), c(0, 1, 0), c(-sqrt(3), 0, 1))
  X <- as_fibres(lapply(1:3, function(k) rbind(c(5, 5, 5), 5 + ends[k, ])), cube(10))
  shown <- chart(X, "stereonet")
  poles <- layers_of_type(shown, "point")[[1]]
  expect_equal(cbind(poles$x, abs(poles$y)), rbind(c(0, 0), c(0, 1), c(sqrt(2) * sinpi(1 / 6), 0)), ignore_attr = TRUE)
  expect_equal(mean(layers_of_type(shown, "tile")[[1]]$z, na.rm = TRUE), 1, tolerance = 0.01)
  expect_plots(X, "stereonet")
  expect_error(stereonet(cross), "for fibres in 3D")
})

test_that("the tensor is drawn as a profile, and as a map with a stroke along each main direction", {
  profile <- layer_of(chart(orientation_tensor(cross, "y", c(0, 4, 10))), "a11")
  expect_equal(profile[c("x", "y")], list(x = c(2, 7), y = c(0, 1)))
  map <- chart(orientation_tensor(cross, c("x", "y"), list(c(0, 3, 10), c(0, 4, 10))))
  expect_equal(map$layers[[1]]$z, rbind(c(1, NA), c(NA, 1)))
  expect_equal(c(diff(map$layers[[2]]$x[1:2]), diff(map$layers[[2]]$y[4:5])), c(0, 0))
  expect_equal(stroke_length(map$layers[[2]]), 2 * 0.9 * 3)
})

test_that("an axis of ratios shows the peak, and is logarithmic only if that dwarfs the rest", {
  expect_equal(ratio_axis(c(2.5, 1.2, 0.9), c(0, 1, 2)), list(ylim = c(0.9, 2.5), log = ""))
  expect_equal(ratio_axis(c(40, 1.2, 0.9), c(0, 1, 2)), list(ylim = c(0.9, 40), log = "y"))
})

test_that("panels are drawn side by side", {
  both <- new_panels(list(chart(cross), chart(cross, "rose")), "Both")
  expect_length(drawn_by("C_plot_new", draw_chart(both)), 2)
  skip_if_not_installed("ggplot2")
  expect_length(ggplot_chart(both)$layers, 2)
})

test_that("the interactive view holds the visible fibres in their colours", {
  skip_if(!nzchar(system.file(package = "rgl")))
  X <- as_fibres(list(rbind(c(1, 1, 1), c(1, 1, 5))), cube(2))
  view <- view_fibres(X, col = "red")
  expect_s3_class(view, "htmlwidget")
  rgl::open3d(useNULL = TRUE, silent = TRUE)
  withr::defer(rgl::close3d())
  id <- rgl::plot3d(X, col = "red")[["fibres"]]
  expect_equal(rgl::rgl.attrib(id, "vertices"), rbind(c(1, 1, 1), c(1, 1, 2)), ignore_attr = TRUE)
  expect_equal(rgl::rgl.attrib(id, "colors")[1, ], c(r = 1, g = 0, b = 0, a = 1))
  expect_error(view_fibres(cross), "for fibres in 3D")
})

test_that("the axes of a small part of a map keep the digits that tell their ticks apart", {
  X <- as_fibres(list(cbind(5e5 + 0:1, 6.7e6 + 0:1 / 2)), owin(5e5 + c(0, 2), 6.7e6 + c(0, 2)))
  labels <- unlist(lapply(drawn_by("C_axis", plot(X)), function(call) if (is.character(call[[3]])) call[[3]]))
  expect_true(all(c("6700000.5", "6700001.0") %in% labels))
  expect_equal(anyDuplicated(labels), 0)
})
