pieces <- function(..., oriented = FALSE) {
  as_fibres(lapply(list(...), matrix, ncol = 2, byrow = TRUE), c(-20, 20, -20, 20), oriented)
}
joined_lengths <- function(X, ...) sort(fibre_lengths(join_fibres(X, ...)))

test_that("two ends are joined at any angle, and a junction only along its straightest pair", {
  expect_equal(joined_lengths(pieces(c(0, 0, 3, 0), c(3, 4, 3, 0)), angle = 0), 7)
  fork <- pieces(c(-2, 0, 0, 0), c(0, 0, 4, 3), c(12, -5, 0, 0))
  expect_equal(joined_lengths(fork, angle = pi / 2), c(5, 15))
  expect_equal(joined_lengths(fork, angle = atan(5 / 12) + 0.01), c(5, 15))
  expect_equal(joined_lengths(fork, angle = atan(5 / 12) - 0.01), c(2, 5, 13))
  cross <- pieces(c(0, 0, 1, 0), c(0, 0, 0, 2), c(0, 0, -4, 0), c(0, 0, 0, -8))
  expect_equal(joined_lengths(cross), c(5, 10))
  expect_equal(joined_lengths(cross, angle = 0), c(1, 2, 4, 8))
})

test_that("a ring of pieces closes", {
  ring <- join_fibres(pieces(c(0, 0, 3, 0), c(0, 0, 3, 4), c(3, 4, 3, 0)))
  expect_equal(unname(ring$vertices), cbind(c(0, 3, 3, 0), c(0, 0, 4, 0)))
})

test_that("gaps are bridged only in line and within the tolerance", {
  first <- c(0, 0, 4, 0)
  expect_equal(joined_lengths(pieces(first, c(9, 0, 4.5, 0)), 0.5), 9)
  expect_length(joined_lengths(pieces(first, c(9, 0, 4.5, 0)), 0.49), 2)
  expect_length(joined_lengths(pieces(first, c(4.5, 0, 4.5, 4)), 1), 2)
  expect_length(joined_lengths(pieces(first, c(4.1, 0.5, 9, 0.5)), 1), 2)
  expect_length(joined_lengths(pieces(first, c(4.001, 0.001, 4, 4)), 0.01), 1)
  # The piece in line wins over a nearer one that is askew.
  expect_equal(joined_lengths(pieces(first, c(4.5, 0, 9, 0), c(4.4, 0.1, 16.4, 5.1)), 1), c(9, 13))
})

test_that("joining respects sense and groups, and keeps the longest piece's id and marks", {
  oriented <- join_fibres(pieces(c(1, 0, 3, 0), c(0, 0, 1, 0), c(7, 0, 3, 0), oriented = TRUE))
  expect_equal(oriented$vertices[, "x"], c(0, 1, 3, 7, 3))
  X <- pieces(a = c(0, 0, 1, 0), b = c(1, 0, 3, 0), c = c(3, 0, 7, 0))
  marks(X) <- c(10, 20, 30)
  joined <- join_fibres(group_fibres(X, c(1, 1, 2)))
  expect_equal(unclass(joined)[c("id", "marks", "group")], list(id = c("b", "c"), marks = c(20, 30), group = 1:2))
})

test_that("shuffled edges give back their curves in 3D, also in map coordinates and at a tiny scale", {
  withr::local_seed(2)
  curves <- replicate(40, apply(matrix(rnorm(18), 6), 2, cumsum), simplify = FALSE)
  edges <- unlist(lapply(curves, function(v) lapply(1:5, function(k) v[k + sample(0:1), ])), recursive = FALSE)
  wanted <- sort(vapply(curves, function(v) sum(sqrt(rowSums(diff(v)^2))), 0))
  for (change in list(c(1, 0), c(1, 1e7), c(1e-6, 0))) {
    X <- as_fibres(
      lapply(sample(edges), function(v) change[1] * v + change[2]), change[1] * rep(c(-30, 30), 3) + change[2]
    )
    expect_equal(joined_lengths(X) / change[1], wanted, tolerance = 1e-6)
  }
})

test_that("the touching parts of a feature are one polyline in any order and sense, but only its own", {
  parts <- list(cbind(c(6, 8), 1), cbind(c(1, 3), 1), cbind(c(6, 3), 1), cbind(c(1, 2), 5))
  X <- as_fibres(list(parts, cbind(c(8, 9), 1)), square(10))
  expect_equal(fibre_pieces(X)$length, c(7, 1, 1))
  expect_identical(as_fibres(X, square(10)), X)
  expect_equal(fibre_pieces(as_fibres(list(parts), square(10), oriented = TRUE))$length, c(2, 2, 3, 1))
  expect_equal(fibre_lengths(join_fibres(X)), 9)
})

test_that("connected branches form groups, also where one ends on a vertex of another", {
  X <- pieces(c(0, 0, 1, 1, 2, 0), c(9, 9, 8, 8), c(1, 5, 1, 1), c(1, 5, 3, 5), c(0, 0.5, 2, 0.5))
  expect_identical(group_fibres(X)$group, c(1L, 2L, 1L, 1L, 3L))
})

test_that("a duplicate may be reversed or have more vertices, but must take the same course", {
  shapes <- list(
    c(0, 0, 1, 1, 2, -1, 3, 0), c(3, 0, 2, -1, 1, 1, 0, 0), c(0, 0, 1, -1, 2, 1, 3, 0),
    c(0, 0, 3, 0), c(0, 0, 1, 0, 3, 0)
  )
  expect_identical(duplicated(do.call(pieces, shapes)), c(FALSE, TRUE, FALSE, FALSE, TRUE))
  expect_identical(unique(do.call(pieces, c(shapes, oriented = TRUE)))$id, 1:4)
})

test_that("simplifying gives a staircase its true length, and keeps corners and rings", {
  stairs <- as_fibres(list(cbind(0:80, round(0:80 * 3 / 8))), square(80))
  expect_equal(fibre_lengths(simplify_fibres(stairs, 1)), sqrt(80^2 + 30^2))
  expect_equal(fibre_lengths(simplify_fibres(pieces(c(0, 0, 2, 0.1, 4, 0, 4, 3)), 0.2)), 7)
  expect_equal(fibre_lengths(simplify_fibres(pieces(c(0, 0, 3, 0, 3, 4, 0, 0)), 9)), 10)
})

test_that("bad arguments are named, and an empty pattern stays empty", {
  X <- pieces(c(0, 0, 1, 0))
  expect_error(join_fibres(X, -1), "`tolerance`", class = "fibrestat_error")
  expect_error(join_fibres(X, angle = 30), "radians", class = "fibrestat_error")
  expect_error(simplify_fibres(X, 0), "`tolerance`", class = "fibrestat_error")
  for (f in list(join_fibres, function(X) join_fibres(X, 1), group_fibres, unique)) expect_equal(nfibres(f(X[0])), 0)
})
