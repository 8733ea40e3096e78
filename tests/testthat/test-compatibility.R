# stored/ holds what releases have promised. Add to it; never change or regenerate what is there.

test_that("the released interface still stands", {
  promised <- unlist(lapply(list.files(test_path("stored"), "^interface.*[.]txt$", full.names = TRUE), readLines))
  expect_identical(broken_interface(promised), character())
  # What is new has to be added there.
  expect_identical(setdiff(current_interface(), promised), character())
  released <- c("f(a)", "g(a, b)", "h(a = 1)")
  expect_identical(broken_interface(released, c("f(a, b)", "g(a)", "h(a = 12)")), released[2:3])
})

# For each class: an `object` as it was saved, and the `table` that as.data.frame() then gave, if it has one. A file's
# name starts with the format version of its objects. An entry may also be the object alone.
read_stored <- function(file) {
  lapply(readRDS(file), function(entry) if (is.object(entry)) list(object = entry) else entry)
}
stored <- read_stored(test_path("stored", "objects-1.rds"))
all_stored <- do.call(c, lapply(list.files(test_path("stored"), "^objects-.*[.]rds$", full.names = TRUE), read_stored))

test_that("stored objects of every format version print, plot and give the same tables", {
  for (entry in all_stored) {
    expect_output(print(entry$object))
    if (!is.null(entry$table)) {
      # Older versions of spatstat leave an fv's own attributes on its table.
      expect_equal(as.data.frame(entry$object), entry$table, ignore_attr = c("pole", "version"))
      expect_plots(entry$object)
    }
  }
})

test_that("objects of format version 1 still work as arguments", {
  withr::local_options(fibrestat.checks = FALSE)
  get <- function(name) stored[[name]]$object
  X <- get("fibres")
  K <- Kfibre(X, get("fibre_density"), r = c(5, 10), spacing = 1)
  expect_equal(K$est, get("fvgrid")$est, tolerance = 1e-5)
  expect_equal(coef(get("formula_density")), coef(fit_density(X, ~ poly(y, 2))))
  relabelled <- length_cdf(X, censored = fibre_pieces(X, tolerance = 0.6)$censored)
  expect_equal(get("length_cdf")(c(5, 20)), relabelled(c(5, 20)), tolerance = 1e-4)
  expect_equal(dim(confint(get("length_cdf"), nsim = 39)), c(5, 2))
  expect_equal(nfibres(suppressMessages(trace_fibres(get("fibre_volume")))), 1)
  expect_equal(c(currents_dist(get("surfaces"), sigma = 1)), 0, tolerance = 1e-5)
  expect_s3_class(Kgrain(get("grains"), get("grain_density"), r = 5), "fvgrid")
  model <- segment_model(get("point_model"), get("length_law"), get("direction_law"), field = get("gaussian_field"))
  expect_identical(simulate(get("fibre_model"), seed = 1), simulate(model, seed = 1))
  for (name in c("null_model", "shuffle_model", "stit_model")) expect_gt(nfibres(simulate(get(name), seed = 1)[[1]]), 0)
})

test_that("a stored local null model, model of rods and smooth density still work as arguments", {
  get <- function(name) all_stored[[name]]$object
  X <- simulate(get("local_null"), seed = 1)[[1]]
  expect_gte(min(nndist(X)), 0.05)
  expect_identical(simulate(get("rod_model"), seed = 1), simulate(rod_model(1, 1, 0.05), seed = 1))
  expect_equal(mean(predict(get("kernel_density"), as.matrix(expand.grid(1:5, 1:5)))), intensity(X), tolerance = 0.2)
})

test_that("every class has a stored object", {
  methods <- getNamespaceInfo("fibrestat", "S3methods")
  classes <- grep("^summary", methods[methods[, 1] %in% c("print", "plot"), 2], invert = TRUE, value = TRUE)
  expect_identical(setdiff(classes, unlist(lapply(all_stored, function(entry) class(entry$object)))), character())
})

# As the first release of format version 2 saved them. A model's entry also has a `window` to simulate in, and of the
# vertices that seed 1 then gave, their number of `rows`, the `first` three and the `means`.
released <- read_stored(test_path("stored", "objects-2-release.rds"))
names(released) <- sub("^released_", "", names(released))
released_object <- function(name) released[[name]]$object

test_that("the release of version 2 left an object of each of its classes, and those with no table plot too", {
  promised <- unlist(lapply(test_path("stored", c("interface.txt", "interface-2.txt")), readLines))
  classes <- sub("^[a-z]+[.](\\w+).*", "\\1", grep("^(print|plot)[.](?!summary)", promised, value = TRUE, perl = TRUE))
  expect_identical(setdiff(classes, unlist(lapply(released, function(entry) class(entry$object)))), character())
  for (name in c("volume", "core", "F", "correlation", "around_points", "envelope", "atom_density")) {
    expect_gt(length(drawn_by("C_plot_new", plot(released_object(name)))), 0, label = name)
  }
})

test_that("every kind of stored model simulates what it did for a seed", {
  models <- Filter(function(entry) inherits(entry$object, "fibrestat_model"), released)
  expect_length(models, 24)
  for (name in names(models)) {
    entry <- models[[name]]
    X <- simulate(entry$object, seed = 1, window = entry$window)[[1]]
    table <- as.data.frame(if (inherits(X, "ppp")) coords(X) else X)
    at <- unname(as.matrix(table[intersect(c("x", "y", "z"), names(table))]))
    expect_identical(nrow(at), entry$rows, label = name)
    # From the first vertex, so that map coordinates hide no difference.
    from_first <- function(rows) sweep(rows, 2, entry$first[1, ])
    expect_equal(
      from_first(rbind(at[1:3, ], colMeans(at))), from_first(rbind(entry$first, entry$means)),
      tolerance = 1e-5, label = name
    )
    if (!is.null(entry$marks)) expect_equal(marks(X), entry$marks)
  }
})

test_that("stored patterns keep their coordinate system, groups, thickness and record of tracing", {
  withr::local_options(fibrestat.checks = FALSE)
  expect_identical(nfibres(released_object("groups")), 12L)
  expect_output(print(released_object("groups")), "Groups: 4")
  expect_output(print(null_model(released_object("thick"))), "overlap no more")
  for (name in c("traced_picture", "traced_volume")) {
    X <- released_object(name)
    expect_gt(X$tracing$explained, 0.9)
    expect_equal(sum(summary(length_cdf(X, "km"))$counts), nfibres(X))
  }
  again <- suppressMessages(trace_fibres(released_object("volume")))
  expect_equal(fibre_lengths(again), fibre_lengths(released_object("traced_volume")), tolerance = 0.05)
  skip_if_not_installed("sf")
  expect_true(sf::st_crs(sf::st_as_sf(released_object("map"))) == sf::st_crs(32631))
})

test_that("stored fits and results of version 2 still work as arguments", {
  withr::local_options(fibrestat.checks = FALSE)
  get <- released_object
  map <- get("map")
  K <- function(density) Kfibre(map, density, r = 1:2, spacing = 0.1)$est
  expect_equal(K(get("map_density")), K(fit_density(map)), tolerance = 1e-5)
  expect_equal(K(get("map_formula")), K(fit_density(map, ~x, "uniform")), tolerance = 1e-5)
  expect_equal(confint(get("map_fit")), confint(fit_lengths(map, c("lnorm", "exp"))), tolerance = 1e-5)
  fields <- names(get("goodness"))
  expect_equal(goodness_test(get("map_fit"), 19, seed = 1)[fields], get("goodness")[fields], tolerance = 1e-5)
  limits <- function(estimate) confint(estimate, nsim = 39, seed = 1)
  expect_equal(limits(get("map_lengths")), limits(length_cdf(map)), tolerance = 1e-5)
  expect_equal(mean(get("fit_by_set")), mean(fit_lengths(get("marked"), "exp", by = "set")), tolerance = 1e-5)
  expect_equal(get("cdf_by_set")$b(1:2), length_cdf(get("marked"), "km", by = "set")$b(1:2), tolerance = 1e-5)
  again <- Kfibre(get("marked"), r = get("K")$r, angle = get("K")$second)
  expect_equal(again$est, get("K")$est, tolerance = 1e-5)
  expect_equal(pool(get("K"), get("K"))$est, get("K")$est, tolerance = 1e-5)
  expect_equal(confint(get("pooled_K"))$hi, get("pooled_K")$hi)
  expect_equal(mean(confint(get("pooled_lengths"), "mean")), get("pooled_lengths")$mean)
  expect_equal(mean(confint(get("pooled_tensor"), "a12")), as.matrix(get("pooled_tensor"))[1, 2])
  amount <- get("neighbour_test")$amount
  test <- envelope_test(get("marked"), nsim = 19, model = get("local_model"), r = amount$r, seed = 1)
  expect_equal(test$amount$obs, amount$obs, tolerance = 1e-5)
})
