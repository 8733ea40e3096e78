drawn <- function(germs, length, window, ...) simulate(segment_model(germs, length, ...), window = window)[[1]]
found_in <- function(X) with(diagnose_fibres(X), check[found %in% TRUE])

# The finding of one check, and the pattern or estimate that its remedy makes.
follow <- function(X, check) {
  table <- diagnose_fibres(X)
  row <- as.list(table[table$check == check, ])
  expect_true(row$found)
  c(row, list(result = eval(str2lang(row$remedy))))
}

# The visible pieces alone, in another window.
rehoused <- function(X, window) {
  as_fibres(with_geometry(X, clip_fibres(X)$geometry, seq_along(X$id)), window)
}

all_warnings <- function(expr) {
  seen <- list()
  withCallingHandlers(expr, warning = function(condition) {
    seen[[length(seen) + 1]] <<- condition
    invokeRestart("muffleWarning")
  })
  seen
}

test_that("clean patterns have no finding, and checks draw no random numbers", {
  withr::local_seed(1)
  clustered <- drawn(thomas_model(1, 0.2, 3), 1, square(10))
  for (X in list(drawn(3, 1, square(10)), drawn(0.6, 1, box3(c(0, 8))), drawn(3, 1, disc(6)), clustered)) {
    state <- .Random.seed
    expect_identical(found_in(X), character())
    expect_silent(Kfibre(X, r = 1))
    expect_identical(.Random.seed, state)
  }
})

test_that("a round specimen in its box is found, and its hull mends it", {
  withr::local_seed(2)
  shapes <- list(disc(4, c(4, 4)), cylinder_window(c(4, 4, 0), c(4, 4, 8), 4))
  for (dim in 2:3) {
    X <- rehoused(drawn(c(10, 2)[dim - 1], 1, shapes[[dim - 1]]), rep(c(0, 8), dim))
    advice <- follow(X, "window")
    expect_equal(advice$size, 1 - pi / 4, tolerance = 0.15)
    expect_equal(volume(domain(advice$result)), volume(shapes[[dim - 1]]), tolerance = 0.04)
    expect_false("window" %in% found_in(advice$result))
    expect_identical(diagnose_fibres(X)$found[9:11], rep(NA, 3))
    expect_warning(length_cdf(X), "do not fill", class = "fibrestat_warning_check")
  }
})

test_that("the hole of a tube is found and trimmed away, and a full window is left alone", {
  withr::local_seed(3)
  base <- setminus.owin(square(8), disc(2.5, c(4, 4)))
  for (tube in list(base, prism_window(base, c(0, 8)))) {
    dim <- window_dim(tube)
    X <- drawn(c(20, 6)[dim - 1], 0.7, tube)
    advice <- follow(rehoused(X, rep(c(0, 8), dim)), "window")
    expect_equal(volume(trim_window(rehoused(X, rep(c(0, 8), dim)))), volume(tube), tolerance = 0.07)
    expect_equal(intensity(advice$result), intensity(X), tolerance = 0.04)
    expect_false("window" %in% found_in(advice$result))
    expect_identical(trim_window(X), domain(X))
  }
})

test_that("whole fibres do not fill their bounding box, and its erosion has their density", {
  withr::local_seed(4)
  at <- matrix(runif(4000, 0, 10), ncol = 2)
  half <- 0.5 * exp(1i * runif(2000, 0, pi))
  half <- cbind(Re(half), Im(half))
  X <- suppressMessages(as_fibres(setNames(data.frame(at - half, at + half), c("x0", "y0", "x1", "y1"))))
  expect_equal(intensity(follow(X, "window")$result), 20, tolerance = 0.04)
})

test_that("edges are joined, trees grouped, copies dropped and a dissolved layer split", {
  withr::local_seed(5)
  X <- drawn(2, 1, square(10))
  edges <- split_fibres(X, 0.25)
  advice <- follow(edges, "joins")
  expect_equal(c(advice$size, nfibres(advice$result)), c(0.75, nfibres(X)))
  expect_silent(Kfibre(group_fibres(edges, "parent"), r = 1))

  advice <- follow(X[c(seq_along(X$id), 1:3)], "duplicates")
  expect_equal(c(advice$size, nfibres(advice$result)), c(3 / (nfibres(X) + 3), nfibres(X)))

  parts <- lapply(split(seq_len(nrow(X$vertices)), vertex_owners(X)), function(rows) X$vertices[rows, ])
  expect_equal(fibre_lengths(follow(as_fibres(list(parts), square(10)), "dissolved")$result), fibre_lengths(X))
  expect_warning(Kfibre(group_fibres(X, rep(1, nfibres(X))), r = 1), "One group holds 100%")

  forks <- matrix(runif(120, 1, 9), ncol = 2)[rep(1:60, each = 3), ]
  turn <- rep(runif(60, 0, 7), each = 3) + c(0, 2, 4)
  trees <- as_fibres(psp(forks[, 1], forks[, 2], forks[, 1] + cos(turn), forks[, 2] + sin(turn), square(10)))
  expect_identical(follow(trees, "joins")$result$group, rep(1:60, each = 3))
})

test_that("a large pattern is judged from a part of it", {
  withr::local_seed(6)
  X <- drawn(200, 0.2, square(10))
  expect_silent(check_specimen(X, "lengths"))
  told <- all_warnings(check_specimen(split_fibres(X[c(seq_along(X$id), 1:2000)], 0.1), "reading"))[[1]]$findings
  expect_identical(told$check, c("duplicates", "joins"))
  expect_equal(told$size, c(2000 / (nfibres(X) + 2000), 0.5), tolerance = 0.1)
})

test_that("staircases are found and simplified, and coarse segments found, but not fine rounding", {
  withr::local_seed(7)
  X <- drawn(0.01, 30, square(100))
  on_grid <- function(X, step) `[[<-`(X, "vertices", round(X$vertices / step) * step)
  chain <- function(a, b) round(cbind(seq(a[1], b[1], length.out = 31), seq(a[2], b[2], length.out = 31)))
  ends <- fibre_edges(X)
  stairs <- as_fibres(Map(chain, asplit(ends$from, 1), asplit(ends$to, 1)), square(100))
  advice <- follow(stairs, "rounding")
  expect_equal(advice$size, mean(fibre_lengths(stairs, FALSE)) / 30 - 1, tolerance = 0.2)
  expect_equal(mean(fibre_lengths(advice$result, FALSE)), 30, tolerance = 0.015)
  expect_false("rounding" %in% found_in(advice$result))
  expect_equal(follow(unique(on_grid(X, 5)), "rounding")$size, 5 / sqrt(6) / 30, tolerance = 0.05)
  expect_false("rounding" %in% found_in(on_grid(X, 0.5)))
})

test_that("missing cut ends are counted against the perimeter's formula", {
  withr::local_seed(8)
  X <- drawn(2, 2, square(30))
  cut <- fibre_lengths(X) < 2 - 1e-9
  thinned <- X[!cut | runif(nfibres(X)) < 0.4]
  expected <- 2 / pi * 120 * intensity(thinned)
  advice <- follow(thinned, "cut_ends")
  expect_equal(advice$size, 1 - sum(fibre_pieces(thinned)$censored) / expected, tolerance = 0.02)
  expect_equal(mean(advice$result), 2)
  expect_equal(mean(follow(X[!cut], "cut_ends")$result), 2)
})

test_that("a bump and a flow are told from clusters, and the suggested fit removes them", {
  withr::local_seed(9)
  wave <- function(x, y) 8 * (1 + 0.6 * cospi(y / 5))
  advice <- follow(drawn(wave, 0.5, square(10)), "trend")
  expect_equal(advice$size, 0.6 / sqrt(2), tolerance = 0.2)
  expect_equal(advice$result$est[100, 5] / advice$result$theo[100, 5], 1, tolerance = 0.1)
  at <- matrix(runif(1600, -0.5, 10.5), ncol = 2)
  turn <- at[, 1] / 8 + rnorm(800, sd = 0.3)
  flow <- as_fibres(
    data.frame(x0 = at[, 1], y0 = at[, 2], x1 = at[, 1] + cos(turn) / 2, y1 = at[, 2] + sin(turn) / 2), square(10)
  )
  expect_silent(advice <- follow(flow, "trend"))
  expect_match(advice$remedy, "direction = \"local\"")
  p <- replicate(40, vapply(trend_test(drawn(thomas_model(0.6, 0.2, 6), 0.5, square(10))), `[[`, 0, "p"))
  expect_lte(sum(p < 0.05), 8)
})

test_that("Web Mercator and bare degrees are found, and projecting gives lengths on the ground", {
  skip_if_not_installed("sf")
  ends <- list(cbind(500000 + c(0, 100), 6651400), cbind(500000, 6651420 + c(0, 100)))
  local <- sf::st_sfc(lapply(ends, sf::st_linestring), crs = 32633)
  X <- group_fibres(as_fibres(local, c(499950, 500050, 6651300, 6651600)), c(1, 1))
  expect_false(any(c("projection", "degrees") %in% found_in(X)))
  advice <- follow(sf::st_transform(X, 3857), "projection")
  expect_equal(advice$size, 1, tolerance = 0.01)
  expect_equal(fibre_lengths(advice$result), c(50, 100), tolerance = 1e-6)
  expect_identical(advice$result$group, X$group)
  bare <- lapply(sf::st_transform(local, 4326), unclass)
  advice <- follow(suppressMessages(as_fibres(bare)), "degrees")
  expect_equal(fibre_lengths(advice$result), c(100, 100), tolerance = 1e-6)
  # California's grid is in feet.
  feet <- as_fibres(sf::st_sfc(sf::st_linestring(cbind(6e6 + 0:1, 2.1e6)), crs = 2227), c(5.9e6, 6.1e6, 2e6, 2.2e6))
  expect_false("projection" %in% found_in(feet))
  expect_error(sf::st_transform(X, 4326), "longitude", class = "fibrestat_error")
})

test_that("a call gives one warning with all its findings, which can be turned off", {
  withr::local_seed(10)
  X <- drawn(2, 1, square(10))
  X <- split_fibres(X[c(seq_along(X$id), 1:9)], 0.5)
  calls <- expression(Kfibre(X, r = 1), length_cdf(X), fit_lengths(X), envelope_test(X, nsim = 19, r = 1))
  for (call in calls) {
    told <- all_warnings(eval(call))
    expect_length(told, 1)
    expect_s3_class(told[[1]], "fibrestat_warning_check")
    expect_identical(told[[1]]$findings$check, c("duplicates", "joins"))
    expect_match(conditionMessage(told[[1]]), "unique\\(X\\)\n.*join_fibres\\(X\\)")
  }
  withr::local_options(fibrestat.checks = c(joins = FALSE))
  expect_identical(all_warnings(Kfibre(X, r = 1))[[1]]$findings$check, "duplicates")
  withr::local_options(fibrestat.checks = FALSE)
  expect_silent(Kfibre(X, r = 1))
  expect_identical(found_in(X), c("duplicates", "joins"))
  expect_output(print(diagnose_fibres(X)), "11 checks, 2 findings.*! joins +50% of the ends.*X <- join_fibres\\(X\\)")
  withr::local_options(fibrestat.checks = "no")
  expect_error(Kfibre(X, r = 1), "fibrestat.checks", class = "fibrestat_error")
})

test_that("warnings before an error are not lost", {
  expect_warning(expect_error(one_warning(c(warn("a"), warn("b"), abort("c"))), "c"), "\\* a\n\\* b")
})

test_that("rounding that merges the closest points of a pole is found, and the suggested rk is enough", {
  withr::local_seed(11)
  at <- coords(simulate(segment_cox_model(0.2, 4, 1.5), window = square(20))[[1]])
  X <- unique(ppp(round(at$x, 2), round(at$y, 2), square(20), check = FALSE))
  told <- all_warnings(pole_order(X))
  expect_identical(told[[1]]$findings$check, "rounding")
  expect_silent(eval(str2lang(told[[1]]$findings$remedy)))
})
