withr::local_options(fibrestat.checks = FALSE)

draw <- function(model, window, seed = 1) simulate(model, seed = seed, window = window)[[1]]
words <- function(x) paste(trimws(capture.output(print(x))), collapse = " ")
bundles <- draw(bundle_model(thomas_model(0.4, 0.3, 8), length_law("gamma", 4, 4), spread = 0.15), disc(10))
clusters <- fit_model(bundles, "clusters", seed = 1)
map <- draw(network_model(segment_model(0.8, length_law("lnorm", 1, 0.5)), abut = 0.7, age = "random"), square(20))
network <- fit_model(map, "network", seed = 1)

test_that("clusters are recovered in any unit, and those without a common direction have no spread", {
  truth <- c(kappa = 0.4, mu = 8, scale = 0.3, spread = 0.15)
  expect_lt(max(abs(log(coef(clusters)[names(truth)] / truth))), 0.25)
  small <- coef(fit_model(scalardilate(bundles, 1e-6), "clusters", seed = 1))[names(truth)]
  expect_equal(small * c(1e-12, 1, 1e6, 1), coef(clusters)[names(truth)], tolerance = 1e-3)
  loose <- fit_model(draw(segment_model(thomas_model(0.2, 0.3, 8), 1), box3(c(0, 8))), "clusters", seed = 1)
  expect_identical(coef(loose)[["spread"]], Inf)
  expect_equal(coef(loose)[["scale"]], 0.3, tolerance = 0.15)
})

test_that("a fitted network has the chance of the truth, and the nodes of the map", {
  expect_equal(coef(network)[["abut"]], 0.7, tolerance = 0.2)
  facts <- function(X) c(intensity(X), summary(fibre_network(X))$nodes[c("X", "Y", "I")])
  ratios <- rowMeans(vapply(simulate(network, 20, seed = 1), facts, numeric(4))) / facts(map)
  expect_lt(max(abs(ratios - 1) / c(1, 4, 2, 2)), 0.05)
})

test_that("rods are fitted with their content, tensor and walls", {
  truth <- rod_model(length = 4, diameter = 0.5, direction = direction_law(tensor = c(0.6, 0.3, 0.1)), fraction = 0.08)
  X <- draw(update(truth, walls = TRUE), box3(c(0, 12)))
  fit <- fit_model(X, "rods")
  expect_lt(max(abs(coef(fit)[c("fraction", "mean_length", "a11", "a33")] - c(0.08, 4, 0.6, 0.1))), 0.003)
  expect_true(fit$model$walls)
  open <- fit_model(draw(truth, box3(c(0, 12))), "rods")
  expect_null(open$model$walls)
  expect_equal(coef(open)[["mean_length"]], 4, tolerance = 0.02)
  expect_identical(domain(simulate(update(open, fraction = 0.01), periodic = TRUE)[[1]]), domain(X))
  expect_gt(diff(confint(open, "a11", 0.8, nsim = 9, seed = 1)[1, ]), 0.01)
})

test_that("the simplest family that fits is chosen, and there is a warning if none does", {
  expect_message(fit_model(draw(segment_model(2, 1), square(10)), seed = 1), 'Chose "independent"')
  expect_message(fit_model(bundles[square(7)], seed = 1), 'Chose "clusters"')
  even <- draw(segment_model(matern_hardcore_model(20, 0.5), 0.2), square(14))
  expect_warning(fit_model(even, seed = 1), "No family fits.*less (fibre near|empty space)")
})

test_that("sets have numbers of their own, look-alikes keep the thickness, and limits have the due width", {
  X <- draw(network_model(list(a = segment_model(2, 0.5), b = segment_model(0.5, 2)), abut = 0), square(16))
  marks(X)$diameter <- 0.01
  fit <- fit_model(X, "independent", by = "set")
  expect_equal(unname(coef(fit)), c(2, 0.5, 0.5, 2), tolerance = 0.1)
  expect_identical(unique(marks(simulate(fit)[[1]])$diameter), 0.01)
  limits <- confint(fit, "a.intensity", 0.8, nsim = 49, seed = 1)
  expect_equal(diff(limits[1, ])[[1]] / (2 * qnorm(0.9) * sqrt(2 / 256)), 1, tolerance = 0.35)
  expect_match(words(fit), "Set b: intensity = 0.[45]")
})

test_that("allowing for a fit takes out what its statistics explain, and treats all patterns alike", {
  set.seed(1)
  statistics <- matrix(rnorm(60), 30)
  curves <- rbind(5 * statistics[, 1] + rnorm(30, 0, 0.1), 1)
  found <- allow_for_fit(curves, statistics)
  plain <- rstandard(lm(curves[1, ] ~ statistics))
  expect_equal(rank(c(curves[1, 1], found[1, ])), unname(rank(plain)))
  expect_identical(found[2, ], rep(1, 29))
  test <- function(X) words(envelope_test(X, model = network, nsim = 19, r = 1:2, seed = 1))
  expect_match(test(map), "fitted to these data")
  expect_false(grepl("fitted to these data", test(draw(network, NULL))))
})

test_that("the default test says that traces abut, and a model without abutments is rejected for that", {
  expect_match(words(envelope_test(map, nsim = 19, seed = 1)), 'ends abut.*fit_model[(]X, "network"[)]')
  expect_false(grepl("abut", words(envelope_test(bundles, nsim = 19, seed = 1))))
  expect_match(words(goodness_test(fit_model(map, "independent"), 19, seed = 1)), "p-value = 0.05.*more abutments")
})

test_that("the plot sets the data beside look-alikes, over their summaries", {
  panels <- chart(clusters, 9, seed = 1)$panels
  expect_identical(
    sub(":.*", "", vapply(panels, `[[`, "", "main"))[1:4], c("Data", "Look-alike", "Look-alike", "Clustering")
  )
  seen <- layer_of(panels[[6]], "Data")
  gaps <- distfun(as.psp(bundles))(as.ppp(gridcentres(Frame(disc(10)), 40, 40), Frame(disc(10)))[disc(10)])
  expect_equal(seen$y, vapply(seen$x, function(r) mean(gaps > r), 0), tolerance = 0.1)
})

test_that("a fit refuses what it cannot use", {
  expect_error(fit_model(bundles, "rods"), "need a thickness")
  expect_error(fit_model(bundles[1:5]), "at least 10")
  expect_error(fit_model(draw(segment_model(50, 0.2), box3()), "network"), "planar")
  expect_warning(fit_model(bundles, "independent", clustered = TRUE), "`clustered` has no effect")
  expect_error(confint(clusters, "size"), "`parm` must name some of kappa")
  expect_error(goodness_test(segment_model(1, 1)), "not a result of fit_model")
})
