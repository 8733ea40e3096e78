withr::local_options(fibrestat.checks = FALSE)

ends_of <- function(X) list(a = X$vertices[c(TRUE, FALSE), ], b = X$vertices[c(FALSE, TRUE), ])
tensor_of <- function(v) unname(crossprod(v / sqrt(sqrt(rowSums(v^2)))) / sum(sqrt(rowSums(v^2))))

test_that("a periodic cell has its content to a rod and its tensor, and its copies do not overlap", {
  A <- rbind(c(0.6, 0.2, 0), c(0.2, 0.3, 0), c(0, 0, 0.1))
  model <- rod_model(length = 8, diameter = 1, fraction = 0.3, direction = direction_law(tensor = A))
  X <- simulate(model, seed = 1, window = box3(c(0, 14), c(5, 17), c(0, 10)), periodic = TRUE)[[1]]
  once <- !duplicated(marks(X)$rod)
  expect_equal(sum(once), round(0.3 * 1680 / (2 * pi)))
  expect_equal(intensity(X), sum(once) * 8 / 1680)
  expect_lt(max(abs(tensor_of(with(ends_of(X), b - a)[once, ]) - A)), 0.002)
  expect_gte(min(nndist(X), na.rm = TRUE), 1)
  threads <- function(n) withr::with_options(list(fibrestat.threads = n), simulate(model, 2, 1, box3(c(0, 5))))
  expect_identical(threads(1), threads(2))
  expect_identical(threads(1)[[1]], simulate(model, 1, 1, box3(c(0, 5)))[[1]])
})

test_that("crowded rods fill their share of an open window, and have a tensor there", {
  patterns <- simulate(rod_model(0.2 / (2 * pi), 8, 1), 12, seed = 1, window = box3(c(0, 14)))
  expect_equal(mean(vapply(patterns, intensity, 0)) * pi / 4, 0.2, tolerance = 0.03)
  flow <- rod_model(length = 6, diameter = 1, fraction = 0.3, direction = direction_law(tensor = c(0.8, 0.2)))
  X <- simulate(flow, seed = 1, window = disc(20))[[1]]
  expect_lt(max(abs(as.matrix(orientation_tensor(X)) - diag(c(0.8, 0.2)))), 0.0021)
})

test_that("walls hold rods of any lengths and diameters, and laws without a spread keep their directions", {
  model <- rod_model(
    length = length_law("unif", 2, 6), diameter = length_law("unif", 0.5, 1), fraction = 0.25, walls = TRUE
  )
  X <- simulate(model, seed = 1, window = ball_window(c(0, 0, 0), 6))[[1]]
  expect_true(all(sqrt(rowSums(X$vertices^2)) + rep(marks(X)$diameter, each = 2) / 2 <= 6))
  expect_lt(abs(sum(fibre_lengths(X) * pi / 4 * marks(X)$diameter^2) - 0.25 * 288 * pi), 0.75 * pi)
  expect_identical(nrow(fibre_contacts(X, 0)), 0L)
  upright <- simulate(rod_model(length = 5, diameter = 1, direction = "axes", fraction = 0.15), 1, 1, box3(c(0, 10)))
  expect_true(all(rowSums(abs(with(ends_of(upright[[1]]), b - a)) > 1e-9) == 1))
  expect_error(simulate(update(model, length = 20), window = box3(c(0, 5))), "too long or too thick")
})

test_that("what cannot be packed is refused with a content that can", {
  model <- rod_model(length = 6, diameter = 1, fraction = 0.7)
  cell <- function(model) simulate(model, seed = 1, window = box3(c(0, 9)), periodic = TRUE)[[1]]
  said <- tryCatch(cell(model), fibrestat_error_limit = conditionMessage)
  most <- as.numeric(sub(".*fraction = ([0-9.]+).*", "\\1", said))
  expect_gt(most, 0.3)
  expect_equal(intensity(cell(update(model, fraction = most))) * pi / 4, most, tolerance = 0.02)
})

test_that("rods, tensors and periodic cells check their arguments", {
  expect_error(rod_model(1, 1, 0.1, fraction = 0.1), "one of `intensity` and `fraction`")
  expect_error(rod_model(length = 1, diameter = 0.1, fraction = 17), "share below 1")
  expect_identical(update(rod_model(1, 1, 0.1), fraction = 0.1), rod_model(length = 1, diameter = 0.1, fraction = 0.1))
  expect_error(simulate(segment_model(1, 1), periodic = TRUE), "Only a rod_model")
  expect_error(simulate(rod_model(1, 1, 0.1), window = disc(), periodic = TRUE), "rectangle or a box")
  expect_error(direction_law(tensor = diag(3)), "add up to 1")
  expect_error(direction_law(tensor = rbind(c(0.5, 0.7), c(0.7, 0.5))), "eigenvalue is negative")
  expect_output(print(direction_law("tensor", tensor = c(0.75, 0.25))), "a11 = 0.75, a22 = 0.25, a12 = 0")
})

sets <- list(
  old = segment_model(0.15, 8, direction_law("concentrated", 0.4, 0)),
  young = segment_model(1, 2, direction_law("concentrated", 0.4 + pi / 2, 0))
)

test_that("young traces stop at old ones as often as the formula says", {
  patterns <- simulate(network_model(sets, abut = 0.6), 20, seed = 1, window = square(30))
  counts <- Reduce(`+`, lapply(patterns, function(X) abutments(fibre_network(X))))
  # An arm of length 1 meets old traces at the rate 1.2.
  expect_equal(counts["young", "old"] / 20 / 900, 2 * (1 - exp(-0.6 * 1.2)), tolerance = 0.04)
  expect_equal(sum(counts), counts["young", "old"])
  # An end snaps if an old trace lies within 1 of it.
  patterns <- simulate(network_model(sets, abut = 0, snap = 0.5), 20, seed = 1, window = square(30))
  found <- vapply(patterns, function(X) summary(fibre_network(X))$nodes[["Y"]], 0)
  expect_equal(mean(found) / 900, 1 - exp(-2.4), tolerance = 0.04)
})

test_that("a network is rebuilt from its coefficients, and checks its chances", {
  model <- network_model(sets, matrix(1:4 / 10, 2), 0.2, "random")
  expect_identical(
    coef(model)[c("young.length.value", "abut.young.old")], c(young.length.value = 2, abut.young.old = 0.2)
  )
  expect_equal(do.call(update, c(list(model), as.list(coef(model)))), model)
  expect_identical(update(model, snap.old.young = 1)$snap["old", "young"], 1)
  expect_identical(network_model(sets, model$abut[2:1, 2:1])$abut, model$abut)
  expect_output(print(model), "young at old 0.2")
  expect_error(network_model(sets, 2), "`abut` must be a chance")
  expect_error(simulate(model, window = box3()), "in 2D")
})
