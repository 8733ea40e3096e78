# Sets, scanlines, blocks, grids and lengths across scales, against figures worked out by hand and simulated truths.

withr::local_options(fibrestat.checks = FALSE)
sticks_at <- function(azimuth, size = 1, side = 20, x = runif(length(azimuth), 0, side), window = square(side)) {
  y <- runif(length(azimuth), 0, side)
  half <- size / 2 * cbind(sinpi(azimuth / 180), cospi(azimuth / 180))
  as_fibres(data.frame(x0 = x - half[, 1], y0 = y - half[, 2], x1 = x + half[, 1], y1 = y + half[, 2]), window)
}
sets_of <- function(...) suppressMessages(direction_sets(...))
bell <- function(n, mean, sd) qnorm(ppoints(n), mean, sd)
upright <- function(x, window) as_fibres(data.frame(x0 = x, y0 = -20, x1 = x, y1 = 120), window)

test_that("broad orthogonal sets are two, and a fan or a plane of directions is one, wherever north is", {
  withr::local_seed(1)
  broad <- rnorm(500, rep(c(159, 69), c(300, 200)), 24)
  sets <- sets_of(sticks_at(broad))
  expect_equal(nlevels(sets), 2)
  for (turned in list(broad + 37, 100 - broad)) expect_equal(as.integer(sets_of(sticks_at(turned))), as.integer(sets))
  expect_equal(nlevels(sets_of(sticks_at(runif(400, 20, 110)))), 1)
  expect_equal(nlevels(sets_of(sticks_at(c(bell(200, 10, 12), bell(100, 60, 12), bell(40, 120, 10))))), 3)
  angle <- runif(300, 0, pi)
  half <- cbind(cos(angle), sin(angle), rnorm(300, 0, 0.05))
  mat <- as_fibres(setNames(data.frame(5 - half, 5 + half), c("x0", "y0", "z0", "x1", "y1", "z1")), rep(c(0, 10), 3))
  expect_equal(nlevels(sets_of(mat)), 1)
})

test_that("sets are ordered, named and tabulated by what shows in the window, by number or by length", {
  withr::local_seed(1)
  azimuth <- c(bell(60, 20, 5), bell(30, 110, 3), bell(200, 125, 3))
  X <- sticks_at(azimuth, rep(c(1e-3, 4e-3, 1), c(60, 30, 200)), x = runif(290, 2, 18) + rep(c(0, 50), c(90, 200)))
  expect_message(direction_sets(X), "N020 (60), N110 (30)", fixed = TRUE)
  expect_equal(levels(sets_of(X, weights = "length")), c("N110", "N020"))
  spread <- sqrt(c(mean(bell(60, 0, 5)^2), mean(bell(30, 0, 3)^2)))
  expected <- data.frame(
    fibres = c(60, 30), share = 2:1 / 3, azimuth = c(20, 110), spread, length_share = 1:2 / 3,
    length_density = c(0.06, 0.12) / 400
  )
  expect_equal(summary(X, by = sets_of(X))$sets[-1], expected, tolerance = 1e-6)
  expect_equal(summary(X, by = sets_of(X), weights = "length")$sets$share, 1:2 / 3)
  expect_output(print(summary(X, by = sets_of(X))), "N110 +30 +0.333 +110")
})

test_that("ranges run clockwise, include their start, and may not overlap", {
  X <- sticks_at(c(0, 19, 20, 70, 100, 160, 179))
  sets <- direction_sets(X, ranges = list(NE = c(20, 70), N = c(340, 20)))
  expect_equal(sets, factor(c("N", "N", "NE", NA, NA, "N", "N"), c("NE", "N")))
  expect_equal(c(table(direction_sets(X, ranges = list(c(0, 180))))), c(`N000-180` = 7))
  expect_error(direction_sets(X, ranges = list(a = c(20, 110), b = c(100, 10))), "a and b overlap")
  expect_error(direction_sets(X, ranges = list(a = c(10, 30), b = c(200, 220))), "overlap")
  expect_error(direction_sets(X, ranges = c(20, 110)), "list of pairs")
  expect_error(direction_sets(X, ranges = list(a = c(20, 20))), "wider than 0")
  expect_error(direction_sets(X, 2, list(a = c(20, 30))), "no use")
})

test_that("a test by set finds the set that clusters, and adjusts for their number", {
  withr::local_seed(1)
  tight <- segment_model(thomas_model(0.08, 0.15, 5), 1, direction_law("concentrated", 0, spread = 0.05))
  parts <- list(tight = simulate(tight, window = square(15))[[1]], loose = sticks_at(rep(0, 120), side = 15))
  X <- superimpose(parts$tight, parts$loose)
  kind <- rep(names(parts), lengths(parts))
  tests <- envelope_test(X, nsim = 39, by = kind, seed = 2)
  expect_equal(tests$sets$p.adjusted, p.adjust(c(tests$tests$loose$p.value, 1 / 40), "holm"))
  expect_equal(tests$tests$loose$p.value, envelope_test(parts$loose, nsim = 39, seed = 2)$p.value)
  expect_output(print(tests), "Set tight: Fibres cluster")
  expect_equal(chart(tests)$panels[[3]]$main, "tight: adjusted p = 0.05")
  own <- function(X) null_model(X, scale = 4)
  expect_warning(scaled <- envelope_test(X, nsim = 19, model = own, by = kind), "at least 39")
  expect_equal(unname(scaled$tests$tight$scale), c(4, 4))
  expect_error(envelope_test(X, model = null_model(X), by = kind), "each set needs its own")
})

test_that("the mean spacing counts what gaps cut, and Terzaghi's weights undo the angle", {
  expect_equal(summary(scanline(upright(c(1, 2.5, 4, 7, 9), holed_window()), c(-2, 4), c(12, 4)))$mean, 7 / 4)
  X <- upright(seq(0.25, 100, by = 0.5), square(100))
  oblique <- summary(scanline(X, azimuth = 30, n = 50))
  expect_equal(c(oblique$frequency, oblique$corrected), c(1, 2), tolerance = 0.01)
  expect_equal(summary(scanline(X, 5, 50))$corrected, 2 * sinpi(5 / 180) / sinpi(15 / 180), tolerance = 0.02)
  S <- scanline(X, 90, 4)
  expect_equal(unique(S$y), c(87.5, 62.5, 37.5, 12.5))
  expect_equal(S$spacing, rep(c(NA, rep(0.5, 199)), 4))
  expect_equal(vapply(layers_of_type(chart(S), "step"), function(layer) max(layer$y), 0), rep(200, 4))
  expect_error(scanline(X, c(0, 0), c(1, 1), n = 3), "one pair or the other")
})

test_that("each set is scanned across its own direction", {
  across <- as_fibres(data.frame(x0 = 0, y0 = seq(2, 100, 4), x1 = 100, y1 = seq(2, 100, 4)), square(100))
  S <- scanline(superimpose(upright(seq(1, 100, 2), square(100)), across), n = 3, by = rep(c("a", "b"), c(50, 25)))
  expect_equal(as.list(summary(S)$sets[c("crossings", "mean")]), list(crossings = c(150, 75), mean = c(2, 4)))
  expect_equal(summary(split(S)$b)$frequency, 0.25)
  expect_error(Kpoints(S), "several sets")
})

test_that("K on a line is a count of pairs, and its test counts a long trace once", {
  withr::local_seed(1)
  x <- runif(60, 0, 100)
  d <- c(dist(x))
  S <- scanline(upright(x, square(100)), c(0, 5), c(100, 5))
  expect_equal(Kpoints(S, r = c(1, 9))$trans, 2e4 / 60 / 59 * c(sum((d <= 1) / (100 - d)), sum((d <= 9) / (100 - d))))
  expect_equal(mean(pcfpoints(S)$trans), 1, tolerance = 0.1)
  # Ten lines across the same traces know no more than one.
  many <- envelope_test(scanline(upright(x, square(100)), 90, 10), r = 1:5, nsim = 39, seed = 1)
  one <- envelope_test(S, r = 1:5, nsim = 39, seed = 1)
  expect_equal(many$hi - many$lo, one$hi - one$lo, tolerance = 0.05)
  corridors <- scanline(upright(rep(x[1:10], 6) + runif(60), square(100)), c(0, 5), c(100, 5))
  test <- envelope_test(corridors, pcfpoints, r = 1:2 / 4, nsim = 39, alternative = "greater")
  expect_equal(c(test$p.value, test$outside[1]), c(1 / 40, 1))
  expect_s3_class(envelope(S, pcfpoints, nsim = 4, r = 0:3, verbose = FALSE), "envelope")
})

# A bar from side to side with a loop on it, a dead end, and a ring that touches nothing.
drawn <- as_fibres(
  list(
    cbind(c(0, 10), 2), cbind(c(2, 2, 5, 5), c(2, 4, 4, 2)), cbind(8, c(1, 5)),
    cbind(c(2, 4, 4, 2, 2), c(7, 7, 8, 8, 7))
  ),
  square(10)
)

test_that("blocks, the backbone, spans and crossings are those of a drawing", {
  N <- fibre_network(drawn, 1e-6)
  B <- fibre_blocks(N)
  expect_equal(as.list(B[c("area", "perimeter", "whole")]), list(
    area = c(72, 20, 6, 2), perimeter = c(46, 24, 10, 6), whole = c(FALSE, FALSE, TRUE, TRUE)
  ))
  expect_equal(c(B$x[1], B$y[3]), c((80 * 5 - 6 * 3.5 - 2 * 3) / 72, 3))
  expect_equal(summary(B)$share, 0.08)
  expect_equal(sum(N$branches$length[N$branches$backbone]), 17)
  expect_equal(summary(N)$spans, c(x = TRUE, y = FALSE))
  expect_equal(summary(fibre_network(upright(0.3, disc(1))))$spans, c(x = FALSE, y = TRUE))
  expect_equal(c(abutments(N, c("a", "a", "b", "b"), "crossings")), c(0, 1, 1, 0))
  expect_equal(stroke_length(layer_of(chart(N, "backbone"), "Backbone")), 17)
  # Three C-C and two C-I branches.
  at <- layers_of_type(chart(N, "branches"), "point")[[1]]
  expect_equal(c(at$x, at$y), c(0.6, 0))
  cut <- layer_of(chart(B), "Cut")
  rings <- split(data.frame(cut[c("x", "y")]), cumsum(is.na(cut$x)))
  shoelace <- function(p) with(na.omit(p), sum(x * c(y[-1], y[1]) - y * c(x[-1], x[1])) / 2)
  expect_equal(sum(vapply(Filter(function(p) nrow(p) > 1, rings), shoelace, 0)), 92)
})

test_that("blocks survive ends that stop short, traces on the outline, masks and no traces at all", {
  X <- as_fibres(list(cbind(c(0.01, 9.99), 3), cbind(4, c(3.01, 9.99)), cbind(c(6, 8), 0)), square(10))
  expect_equal(fibre_blocks(fibre_network(X, 0.05))$area, c(42, 30, 28), tolerance = 1e-3)
  expect_equal(fibre_blocks(drawn[0])$area, 100)
  mask <- as.mask(holed_window(), dimyx = 20)
  expect_equal(sum(fibre_blocks(drawn[mask])$area), area(mask))
})

test_that("a grid divides by the area in the window, and loses nothing", {
  G <- fibre_grid(drawn[owin(poly = list(x = c(0, 10, 0), y = c(0, 0, 10)))], 5, by = c(1, 1, 2, 2))
  expect_equal(G$area, c(25, 12.5, 12.5))
  expect_equal(G$length_density_2, c(0, 1, 2) / G$area)
  G <- fibre_grid(drawn, 4)
  expect_equal(c(sum(G$length), sum(G$area), G$area[9]), c(27, 100, 4))
  expect_equal(colSums(G[c("X", "Y", "I", "E")]), c(X = 1, Y = 2, I = 2, E = 2))
  expect_equal(layers_of_type(chart(G, "area"), "tile")[[1]]$z[3, ], c(8, 8, 4))
  on_edge <- as_fibres(list(cbind(5, c(6, 9))), owin(poly = list(x = c(0, 10, 10, 5, 5, 0), y = c(0, 0, 5, 5, 10, 10))))
  expect_equal(sum(fibre_grid(on_edge, 5)$length), sum(fibre_lengths(on_edge)))
})

test_that("blocks, cells, scanlines and findings go to a GIS with their coordinate system", {
  skip_if_not_installed("sf")
  X <- as_fibres(sf::st_set_crs(sf::st_as_sf(drawn[c(1:4, 3)]), 3067), holed_window())
  for (x in list(fibre_blocks(X), fibre_grid(X, 3))) {
    shapes <- sf::st_as_sf(x)
    expect_equal(as.numeric(sf::st_area(shapes)), x$area)
    expect_true(all(sf::st_is_valid(shapes)) && sf::st_crs(shapes) == sf::st_crs(3067))
  }
  S <- scanline(X, 30, 5)
  lines <- sf::st_as_sf(S, "lines")
  expect_equal(as.numeric(sf::st_length(lines)), lines$length)
  expect_equal(unname(sf::st_coordinates(sf::st_as_sf(S))), cbind(S$x, S$y))
  places <- sf::st_as_sf(diagnose_fibres(X))
  expect_equal(c(sf::st_coordinates(places[places$check == "duplicates", ])), c(8, 3))
  expect_true(sf::st_crs(places) == sf::st_crs(3067) && sf::st_crs(lines) == sf::st_crs(3067))
})

test_that("traces drawn twice are found and dropped, and dense parallel ones are not taken for them", {
  withr::local_seed(1)
  X <- sticks_at(runif(300, 0, 180))
  twice <- superimpose(X, as_fibres(shift(X[1:15], c(0.01, 0.01)), square(20)))
  found <- diagnose_fibres(twice)
  expect_match(found$finding[found$check == "duplicates"], "^15 fibres seem to be drawn twice")
  mend <- str2lang(found$remedy[found$check == "duplicates"])[[3]]
  expect_equal(fibre_lengths(eval(mend, list(X = twice))), fibre_lengths(X))
  expect_null(near_doubles(sticks_at(rep(0, 3000))))
})

power_map <- function(side, least, times = 1) {
  # Centres lie in a margin too. What reaches in from beyond it is a few per cent of the longest.
  n <- rpois(1, times * 1.5 * (least / 0.5)^-1.6 * (3 * side)^2)
  sticks_at(runif(n, 0, 180), least * runif(n)^(-1 / 1.6), 3 * side, window = square(c(side, 2 * side)))
}

test_that("maps of two scales share a power law, which their counts sharpen", {
  withr::local_seed(1)
  maps <- list(outcrop = power_map(15, 0.5), air = power_map(220, 15))
  fit <- fit_lengths(maps, "pareto", lower = c(0.5, 15))
  expect_equal(c(coef(fit), intensity(fit)), c(shape = 1.6, 1.5), tolerance = 0.08)
  expect_lt(vcov(fit), vcov(fit$maps$air) / 9)
  air <- layer_of(chart(fit), "air")
  expect_equal(c(air$x[1], air$y[1] / (1.5 * 30^-1.6)), c(15, 1), tolerance = 0.15)
  expect_equal(coef(fit_lengths(maps[1], "pareto", 0.5)), coef(fit_lengths(maps[[1]], "pareto", 0.5)), tolerance = 1e-5)
  expect_warning(fit_lengths(list(maps[[1]], power_map(15, 0.5, 2)), "pareto", 0.5), "do not follow one")
  expect_warning(pool(lapply(maps, length_cdf)), "several scales")
  expect_error(fit_lengths(maps, lower = 1:3), "one for each of the 2 maps")
  expect_error(fit_lengths(maps, "pareto", c(0.5, 1e4)), "air: ")
  expect_error(fit_lengths(Map(`unitname<-`, maps, c("m", "km"))), "different units")
})

test_that("rounded lengths move a free cut-off, and bring a warning for a given one", {
  withr::local_seed(1)
  withr::local_options(fibrestat.checks = TRUE)
  X <- sticks_at(runif(3000, 0, 180), round(ppoints(3000)^(-1 / 1.5)), 1e4)
  expect_warning(fit <- fit_lengths(X, "pareto"), "moved to 2.5")
  expect_equal(coef(fit), c(shape = 1.5), tolerance = 0.03)
  expect_warning(fit_lengths(X, "pareto", lower = 1), "Give `lower = 2.5`")
  expect_silent(fit_lengths(X, "pareto", lower = 2.5))
})
