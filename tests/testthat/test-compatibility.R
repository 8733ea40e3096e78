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
