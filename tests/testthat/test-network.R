# Nodes and branches.

node_counts <- function(...) summary(fibre_network(...))$nodes

# An old fracture from the boundary, one that crosses it, two young ones that end on it, and one on its own.
outcrop <- as_fibres(data.frame(
  x0 = c(-1, 2, 4, 6, 7), y0 = c(5, 3, 9, 1, 8), x1 = c(9, 2, 4, 6, 9), y1 = c(5, 7, 5.004, 5.004, 8),
  set = c("old", "young", "young", "young", "old")
), square(10))
network <- fibre_network(outcrop, tolerance = 0.01)

test_that("a network worked out by hand", {
  found <- summary(network)
  expect_equal(found$nodes, c(X = 1, Y = 2, I = 7, E = 1))
  expect_equal(found$branches, c("C-C" = 2, "C-I" = 5, "I-I" = 1, "C-E" = 1, "I-E" = 0, "E-E" = 0))
  expect_equal(found[c("per_trace", "per_branch", "components", "largest")], list(
    per_trace = 12 / 9, per_branch = 20 / 17, components = 2, largest = 21 / 23
  ))
  abutting <- network$nodes[network$nodes$type == "Y", c("x", "y", "fibre", "other")]
  expect_equal(abutting, data.frame(x = c(4, 6), y = 5, fibre = 3:4, other = 1), ignore_attr = TRUE)
  expect_equal(c(abutments(network)), c(0, 2, 0, 0))
  expect_output(print(network), "1 X (crossing), 2 Y (abutment), 7 I (free end), 1 E", fixed = TRUE)
  expect_equal(node_counts(outcrop, 0.001), c(X = 2, Y = 0, I = 9, E = 1))
})

test_that("map coordinates and small units change no node", {
  expect_equal(fibre_network(shift(outcrop, c(1e7, 1e7)), 0.01)$branches, network$branches, tolerance = 1e-6)
  expect_equal(fibre_network(scalardilate(outcrop, 1e-6), 1e-8)$nodes$type, network$nodes$type)
})

test_that("a STIT tessellation has only Y and E nodes", {
  for (X in simulate(stit_model(25), nsim = 3, seed = 1)) {
    counts <- node_counts(X)
    expect_equal(counts[c("X", "I")], c(X = 0, I = 0))
    expect_equal(counts[["Y"]] + counts[["E"]], 2 * sum(fibre_lengths(X) > 0))
    expect_gt(counts[["Y"]], 200)
  }
})

test_that("Poisson lines cross as often as theory says", {
  # Isotropic lines with the length L per unit area have L^2 / pi crossings per unit area.
  withr::local_seed(1)
  L <- 40
  counts <- replicate(100, {
    n <- rpois(1, 2 * L)
    angle <- runif(n, 0, pi)
    foot <- 0.5 + runif(n, -1, 1) * cbind(cos(angle), sin(angle))
    along <- cbind(-sin(angle), cos(angle))
    X <- as_fibres(setNames(data.frame(foot - along, foot + along), c("x0", "y0", "x1", "y1")), square(1))
    node_counts(X)
  })
  expect_lt(abs(mean(counts["X", ]) - L^2 / pi), 3 * sd(counts["X", ]) / 10)
  expect_lt(abs(mean(counts["E", ]) - 8 * L / pi), 3 * sd(counts["E", ]) / 10)
  expect_equal(sum(counts[c("Y", "I"), ]), 0)
})

test_that("the crossings of segments are those of a psp, on any number of threads", {
  X <- withr::with_seed(2, poisson_segments(8, 10))
  N <- fibre_network(X)
  expect_equal(sort(N$nodes$x[N$nodes$type == "X"]), sort(selfcrossing.psp(as.psp(X))$x))
  expect_equal(sum(N$branches$length), sum(fibre_lengths(X)))
  expect_equal(tabulate(c(N$branches$from, N$branches$to)), N$nodes$degree)
  expect_identical(withr::with_options(list(fibrestat.threads = 1), fibre_network(X)), N)
})

test_that("in 3D fibres touch within the tolerance", {
  X <- as_fibres(list(rbind(c(1, 5, 5), c(9, 5, 5)), rbind(c(5, 1, 5.2), c(5, 12, 5.2))), cube(10))
  expect_equal(node_counts(X, 0.3), c(X = 1, Y = 0, I = 3, E = 1))
  expect_equal(node_counts(X, 0.1), c(X = 0, Y = 0, I = 3, E = 1))
})

test_that("no fibre, one fibre and overlapping fibres have sound networks", {
  expect_equal(node_counts(outcrop[0]), c(X = 0, Y = 0, I = 0, E = 0))
  expect_error(plot(fibre_network(outcrop[0]), "ternary"), "no I, Y or X nodes")
  expect_equal(node_counts(outcrop[5]), c(X = 0, Y = 0, I = 2, E = 0))
  in_line <- fibre_network(as_fibres(data.frame(x0 = c(1, 4), y0 = c(1, 4), x1 = c(6, 9), y1 = c(6, 9)), square(10)))
  expect_equal(in_line$branches$length, 8 * sqrt(2))
  expect_output(print(in_line), "repeat one another over 2.828")
  expect_warning(fibre_network(split_fibres(outcrop, 0.7)), "join_fibres")
  expect_error(fibre_network(outcrop, -1), "`tolerance` must be")
})

test_that("a network converts to sf and to a linnet", {
  skip_if_not_installed("sf")
  expect_equal(as.numeric(sf::st_length(sf::st_as_sf(network))), network$branches$length)
  expect_equal(sf::st_coordinates(sf::st_as_sf(network, "nodes"))[, "Y"], network$nodes$y, ignore_attr = TRUE)
  skip_if_not_installed("spatstat.linnet")
  bent <- fibre_network(c(outcrop, as_fibres(list(rbind(c(1, 1), c(1, 2), c(3, 1))), square(10))), 0.01)
  L <- spatstat.linnet::as.linnet(bent)
  expect_equal(volume(L), sum(bent$branches$length))
  expect_equal(spatstat.linnet::vertexdegree(L), c(bent$nodes$degree, 2))
})

test_that("the map shows each node, and the ternary diagram their shares", {
  expect_equal(layer_of(chart(network), "Y (2)")[c("x", "y")], list(x = c(4, 6), y = c(5, 5)), ignore_attr = TRUE)
  expect_equal(stroke_length(layer_of(chart(network, "components"), "2 (8.7%)")), 2)
  point <- layers_of_type(chart(network, "ternary"), "point")[[1]]
  expect_equal(c(point$x, point$y), 0.7 * c(0.5, sqrt(0.75)) + 0.1 * c(1, 0))
  expect_plots(network, "ternary")
})

test_that("ends that stop inside a thick line are pointed out, with the tolerance that makes them abut it", {
  at <- 1:12
  comb <- data.frame(x0 = c(0.5, at), y0 = c(1, rep(1.08, 12)), x1 = c(12.5, at), y1 = c(1, rep(1.5, 12)))
  comb <- as_fibres(cbind(comb, diameter = 0.2), c(0, 13, 0, 13))
  expect_warning(fibre_network(comb), "46% of the free ends.*fibre_network\\(X, tolerance = 0.1\\)")
  expect_equal(sum(fibre_network(comb, tolerance = 0.1)$nodes$type == "Y"), 12)
  marks(comb)$diameter <- 0.1
  expect_silent(fibre_network(comb))
})
