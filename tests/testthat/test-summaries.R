# The objects are stored ones. Expected values come from how they were made, from formulae, or from plain R.

release <- readRDS(test_path("stored", "objects-2-release.rds"))
object_of <- function(name) release[[paste0("released_", name)]]$object
summary_of <- function(name) summary(object_of(name))
first_stored <- function(name) readRDS(test_path("stored", "objects-1.rds"))[[name]]$object

test_that("every class has a summary of its own, which prints each of its numbers and refuses other arguments", {
  entries <- do.call(c, lapply(list.files(test_path("stored"), "^objects-.*[.]rds$", full.names = TRUE), readRDS))
  objects <- lapply(entries, function(entry) if (is.object(entry)) entry else entry$object)
  methods <- getNamespaceInfo("fibrestat", "S3methods")
  classes <- grep("^summary", methods[methods[, 1] %in% c("print", "plot"), 2], invert = TRUE, value = TRUE)
  for (class in setdiff(classes, c("fibres", "length_cdf", "fibre_network", "scanline"))) {
    own <- Filter(function(x) inherits(x, class), objects)
    expect_gt(length(own), 0, label = class)
    for (x in own) {
      s <- expect_silent(summary(x))
      expect_s3_class(s, "summary.fibrestat")
      tables <- vapply(s, function(value) identical(class(value), "data.frame"), NA)
      expect_true(length(s) > 0 && all(tables | vapply(s, is.numeric, NA)), label = class)
      lines <- capture.output(print(s))
      shows <- function(name) {
        line <- lines[startsWith(lines, if (tables[[name]]) name else paste0("  ", name, " "))]
        length(line) > 0 && (tables[[name]] || any(grepl(format(s[[name]][[1]], digits = 4), line, fixed = TRUE)))
      }
      expect_identical(Filter(Negate(shows), names(s)), character(), label = class)
      expect_warning(summary(x, digts = 3), "Unknown argument `digts`", label = class)
    }
  }
})

test_that("a summary prints units in their powers, and only the start of a long table", {
  expect_identical(capture.output(summary_of("core"))[-1], c(
    "  volume  62.83 mm^3", "  sides   x 4, y 4, z 5 (mm)", "  share   0.7854"
  ))
  expect_output(print(summary_of("map_fit")), "mean +[0-9.]+ metres\n  intensity +[0-9.]+ metre\\^-2")
  expect_output(print(summary_of("map_density")), "density .*[(]metre\\^-1[)]")
  lines <- capture.output(summary(direction_law("concentrated", 1:25 / 10)))
  expect_length(lines[-seq_len(match("axes, the first 10 of 25 rows:", lines))], 11)
  expect_warning(capture.output(print(summary_of("core"), digits = 2)), "`digits`")
})

test_that("summaries of windows, surfaces, grains and scans give their sizes", {
  expect_equal(c(summary_of("core")), list(volume = 20 * pi, sides = c(x = 4, y = 4, z = 5), share = pi / 4))
  # Right triangles of height 1 on the bases 1, 2 and 0.5.
  areas <- c(min = 0.25, q25 = 0.375, median = 0.5, q75 = 0.75, max = 1)
  expect_equal(c(summary_of("sheets")), list(surfaces = 3, triangles = 3, area = 1.75, areas = areas))
  atoms <- data.frame(id = c(1, 1, 2, 3), x = 1:4, y = 1, weight = c(1, 1, 2, 4), feature = c(8, 8, 4, 1))
  expect_equal(
    c(summary(as_grains(atoms, c(0, 5, 0, 4)))),
    list(grains = 3, atoms = 4, weight = 8, intensity = 0.4, feature = c(min = 1, mean = 3.5, max = 8))
  )
  atoms$feature <- factor(c("b", "b", "a", "b"))
  expect_equal(summary(as_grains(atoms, c(0, 5, 0, 4)))$feature, c(a = 0.25, b = 0.75))
  # A bar of 16 x 3 x 3 voxels of 200, among 10.
  frame <- list(size = c(x = 20, y = 12, z = 10), voxel = c(x = 1, y = 1, z = 2), volume = 4800)
  values <- c(min = 10, mean = 10 + 190 * 144 / 2400, max = 200)
  expect_equal(c(summary_of("volume")), c(frame, list(values = values, missing = 0)))
  expect_equal(c(summary_of("scan")), c(frame, list(files = 1, bytes = 2400)))
  holed <- summary(as_volume(array(c(NA, NA, NA, NA, 1, NA, 2, 9), c(2, 2, 2))))
  expect_equal(holed[c("values", "missing")], list(values = c(min = 1, mean = 4, max = 9), missing = 5))
  expect_null(summary(as_volume(array(NA_real_, c(2, 2, 2))))$values)
})

test_that("the summary of a diagnosis lists its findings, and that of its columns is a data frame's", {
  # Six of 42 fibres are copies.
  s <- summary_of("diagnosis")
  expect_equal(s[c("checks", "found", "unchecked")], list(checks = 10, found = 1, unchecked = 0))
  expect_equal(s$findings, data.frame(check = "duplicates", size = 6 / 42, remedy = "X <- unique(X)"))
  expect_s3_class(summary(object_of("diagnosis")["size"]), "table")
})

test_that("the summary of a curve has its last value, and its extremes beyond the shortest distances", {
  K <- Kfibre(object_of("marked"), r = c(0, 0.1, 0.5, 1, 2), angle = c(1, pi / 2))
  K$est <- K$theo * c(1, 50, 3, 0.5, 2, 1, 0, 0.8, 1.2, 1.1)
  expected <- data.frame(
    angle = c(1, pi / 2), value = c(2, 1.1), lowest = c(0.5, 0.8), lowest_at = c(1, 0.5), highest = c(3, 1.2),
    highest_at = c(0.5, 1)
  )
  expect_equal(c(summary(K)), list(r = 2, curves = expected))
  K$est[, 1] <- NA
  expect_true(all(is.na(summary(K)$curves[1, -1])))
  last <- subset(as.data.frame(object_of("pooled_K")), r == 1.5)
  expect_equal(summary_of("pooled_K")$curves[c("lower", "upper")], last[c("lo", "hi")] / last$theo, ignore_attr = TRUE)
  expect_equal(summary_of("around_points")$curves$value, object_of("around_points")$trans[3] / (pi * 1.5^2))
  expect_equal(summary_of("correlation")$curves$lowest, min(object_of("correlation")$est))
  # For Poisson points, 2 pi rf^(s + 2) / (s + 2).
  s <- c(-1.5, -1, 0)
  sums <- data.frame(s, est = object_of("F")$trans[-3], theo = 2 * pi * 0.8^(s + 2) / (s + 2))
  expect_equal(c(summary_of("F")), list(rf = 0.8, values = sums))
})

test_that("the summary of each fibre's K counts those that are flagged, on the sides that were tested", {
  x <- object_of("flagged")
  expect_equal(unname(summary(x)$ratios), unname(quantile(x$est / x$theo)))
  expect_null(summary(x)$isolated)
  x$flags[c("alternative", "score", "q")] <- list("two.sided", rep(c(2, -2), c(3, 33)), rep(c(0.1, 0.3), c(4, 32)))
  expect_equal(unlist(summary(x)[c("fibres", "crowded", "isolated")]), c(fibres = 36, crowded = 3, isolated = 1))
})

test_that("the summary of a tensor is that of the whole window", {
  # Lengths of 3 eastwards and 1 northwards.
  X <- as_fibres(data.frame(x0 = 1, y0 = c(1, 2, 3), x1 = c(3, 2, 1), y1 = c(1, 2, 4)), square(5))
  tensor <- orientation_tensor(X)
  s <- summary(orientation_tensor(X, "y", 2))
  expect_equal(unlist(s[1:4]), c(length = 4, fibres = 3, azimuth = 90, alignment = 0.5))
  expect_equal(s$terms$estimate, c(0.75, 0.25, 0, 0.75, 0.25))
  expect_equal(as.matrix(s$terms[c("lower", "upper")]), confint(tensor), ignore_attr = TRUE)
})

test_that("a density's summary has the data's length per area as its mean, and its range within the corners'", {
  s <- summary_of("map_density")
  expect_equal(s$density[["mean"]], sum(fibre_lengths(object_of("map"))) / 40, tolerance = 1e-3)
  corners <- cbind(1, 5e5 + c(0, 0, 8, 8), 6e6 + c(0, 5, 0, 5)) %*% s$coefficients
  expect_equal(unname(s$density[c("min", "max")]), exp(range(corners)), tolerance = 0.05)
  angle <- seq(0.01, pi, by = 0.02)
  at <- function(...) predict(object_of("map_density"), cbind(5e5 + 0 * angle, 6e6), ...)
  expect_equal(s$peak, max(at(cbind(cos(angle), sin(angle))) / at()))
  expect_equal(summary(as_direction_law(object_of("map_density")))$peak, s$peak)
  expect_equal(summary_of("atom_density")$density[["mean"]], sum(object_of("atoms")$weight) / 40, tolerance = 1e-3)
})

test_that("summaries of fitted lengths agree with the laws' formulae", {
  s <- summary_of("map_fit")
  estimate <- s$parameters$estimate
  expect_equal(s$mean, exp(estimate[1] + estimate[2]^2 / 2))
  expect_equal(s$parameters$se^2, unname(diag(vcov(object_of("map_fit")))))
  expect_equal(unname(s$pieces), tabulate(fibre_pieces(object_of("map"))$censored + 1, 3))
  expect_equal(s$families$above_best, c(0, AIC(object_of("map_fit"), family = "exp") - AIC(object_of("map_fit"))))
  power <- summary_of("power_fit")
  expect_equal(c(power$lower, power$mean), 0.6 * c(1, power$parameters$estimate / (power$parameters$estimate - 1)))
  sets <- summary_of("fit_by_set")$sets
  expect_equal(sets$pieces, c(24, 12))
  expect_equal(sets$mean, 1 / unname(vapply(object_of("fit_by_set"), coef, 0)))
  expect_equal(summary_of("cdf_by_set")$sets, release$released_cdf_by_set$table)
})

test_that("summaries of laws give their parameters, quantiles and shares", {
  s <- summary_of("law")
  above <- pweibull(0.2, 1.5, 0.8, lower.tail = FALSE)
  expect_equal(s$parameters, c(shape = 1.5, scale = 0.8, shift = 0.1, lower = 0.2))
  quantiles <- 0.1 + qweibull(1 - above * c(0.95, 0.75, 0.5, 0.25, 0.05), 1.5, 0.8)
  expect_equal(unname(s$quantiles), quantiles, tolerance = 1e-6)
  expect_equal(s$mean, 0.1 + integrate(function(x) x * dweibull(x, 1.5, 0.8), 0.2, Inf)$value / above, tolerance = 1e-5)
  axes <- data.frame(x = c(1, 0.5), y = c(0, sqrt(0.75)), share = c(0.75, 0.25))
  expect_equal(c(summary_of("directions")), list(spread = 0.2, axes = axes))
  expect_equal(summary(direction_law("axes", weights = c(1, 2, 5)))$axes$share, c(1, 2, 5) / 8)
  expect_identical(capture.output(summary(direction_law())), "Directions: uniform")
  expect_equal(c(summary_of("field")), list(scale = 1.5))
})

test_that("a model's summary has its parameters, and the intensities that its simulations show", {
  expect_equal(c(summary_of("thomas_model")), list(parameters = c(kappa = 0.2, scale = 0.3, mu = 3), intensity = 0.6))
  expect_equal(summary_of("bundles_model")$germs, c(kappa = 0.2, scale = 0.3, mu = 3))
  for (name in paste0(c("segments", "spirals", "brownian", "bundles", "lines", "stit", "rods"), "_model")) {
    patterns <- simulate(object_of(name), 20, seed = 1, window = square(30))
    shown <- mean(vapply(patterns, function(X) sum(fibre_lengths(X)), 0)) / 900
    expect_equal(summary_of(name)$length_density / shown, 1, tolerance = 0.1, label = name)
  }
  for (name in c("matern_hardcore_model", "fitted_segments_model")) expect_null(summary_of(name)[["intensity"]])
})

test_that("a null model's summary counts what it holds and moves", {
  s <- summary(null_model(object_of("marked"), scale = c(4, 2.5), moving = 1:36 <= 10))
  expect_equal(c(s), list(fibres = 36, movable = 10, scale = c(x = 4, y = 2.5)))
  expect_equal(c(summary_of("permute_model")), list(fibres = 36))
  expect_equal(c(summary_of("label_model")), list(fibres = 36, marks = 2))
  expect_equal(c(summary_of("binomial_model")), list(points = 60))
  expect_equal(c(summary_of("surface_null_model")), list(surfaces = 3, movable = 3))
  expect_equal(summary_of("grain_null_model")$grains, 12)
})

test_that("summaries of tests have the p-value and what lies behind it", {
  test <- first_stored("envelope_test")
  test$outside <- replace(NA * test$outside, 1:4, c(1, 1, -1, 0))
  expect_equal(summary(test)$p.value, test$p.value)
  expect_equal(summary(test)$cells, c(tested = 4, above = 2, below = 1))
  test <- object_of("neighbour_test")
  s <- summary(test)
  expect_equal(unlist(s[c("nsim", "p.amount", "p.angle")]), c(nsim = 19, p.amount = 0.6, p.angle = 0.35))
  expect_equal(as.list(s$neighbours), list(
    r = 1:3 / 4, amount = test$amount$obs, angle = test$angle$obs, chance_angle = test$angle$mean
  ))
  test <- object_of("pole")
  s <- summary(test)
  expect_equal(s$p.value, (1 + sum(test$simulated >= s$order)) / 20)
  expect_equal(unname(s$simulated), unname(quantile(test$simulated)))
  s <- summary_of("order")
  expect_equal(unlist(s[c("order", "C")]), coef(object_of("order")))
  expect_equal(c(s$lower, s$upper, s$points, s$rk), c(confint(object_of("order")), 60, 0.5))
})

test_that("the summary of a test of groups has each group's mean where they differ most clearly", {
  numbers <- cbind(same = c(5, 3, 4, 6, 3, 5, 4), apart = c(1, 2, 3, 11, 12, 13, 16))
  patterns <- lapply(1:7, function(k) level_segments(rep(1, k), 2))
  test <- suppressWarnings(
    group_test(patterns, rep(c("u", "v"), 3:4), function(X) numbers[nfibres(X), ], 99, weights = rep(1, 7), seed = 1)
  )
  s <- summary(test)
  expect_equal(s$clearest, data.frame(term = "apart"))
  se <- c(sd(1:3) / sqrt(3), sd(c(11:13, 16)) / 2)
  expect_equal(s$groups, data.frame(group = factor(c("u", "v")), specimens = 3:4, mean = c(2, 13), se))
  expect_equal(s$p.value, test$p.value)
})
