skip_if_not_installed("future")
skip_if(isNamespaceLoaded("pkgload") && pkgload::is_dev_package("fibrestat"), "workers need the installed package")

X <- simulate(segment_model(2, 1), seed = 1, window = holed_window())[[1]]

local_plan <- function(..., frame = parent.frame()) {
  old <- future::plan(...)
  withr::defer(future::plan(old), frame)
}

local_workers <- function(count, frame = parent.frame()) {
  workers <- parallel::makePSOCKcluster(count)
  withr::defer(for (k in seq_len(count)) try(parallel::stopCluster(workers[k]), silent = TRUE), frame)
  parallel::clusterCall(workers, eval, bquote(.libPaths(.(.libPaths()))))
  local_plan(future::cluster, workers = workers, frame = frame)
  workers
}

seeded_results <- function() {
  jittered <- function(X) Kfibre(X, density = runif(1, 1, 2), r = fibrestat_test_distances, spacing = 0.5) # nolint
  environment(jittered) <- globalenv()
  withr::with_seed(1, list(
    simulate(stit_model(5), 9), envelope_test(X, nsim = 19, r = 1:3 / 2, spacing = 0.5),
    envelope_test(X, jittered, nsim = 9), runif(1)
  ))
}

test_that("a cluster of two workers gives the results of one process, and its refusals", {
  assign("fibrestat_test_distances", 1:2, globalenv())
  withr::defer(rm("fibrestat_test_distances", envir = globalenv()))
  alone <- seeded_results()
  workers <- local_workers(2)
  expect_identical(seeded_results(), alone)

  process <- function(X) fv(data.frame(r = 1, pid = Sys.getpid()), valu = "pid")
  environment(process) <- globalenv()
  pids <- unlist(attr(envelope(X, process, 8, savefuns = TRUE), "simfuns")[, -1, drop = TRUE])
  # One worker may be quick enough to take all the jobs.
  expect_true(length(pids) == 8 && all(pids %in% unlist(parallel::clusterCall(workers, Sys.getpid))))

  expect_error(simulate(stit_model(1e6), 2), class = "fibrestat_error_limit")
})

test_that("progress runs up to the whole, on workers too", {
  skip_on_os("windows")
  skip_if_not(future::supportsMulticore())
  local_plan(future::multicore, workers = 2)
  shares <- NULL
  work <- function(indices, task, job) as.list(indices)
  expect_equal(fibrestat:::run_on_workers(20, work, list(), function(share) shares <<- c(shares, share)), as.list(1:20))
  expect_false(is.unsorted(shares))
  expect_true(any(shares > 0 & shares < 1))
  expect_equal(shares[length(shares)], 1)
})

test_that("workers get the globals and methods of the user's code, and report its errors as its own", {
  user <- list(
    fibrestat_depth = 2,
    fibrestat_cover = function(x, y) fibrestat_depth * y, # nolint
    fibrestat_bend = function(x) x^fibrestat_depth, # nolint
    simulate.fibrestat_mine = function(object, ...) simulate(segment_model(fibrestat_depth, 1), ...) # nolint
  )
  for (name in names(user)[-1]) environment(user[[name]]) <- globalenv()
  list2env(user, globalenv())
  withr::defer(rm(list = names(user), envir = globalenv()))
  trend <- stats::as.formula("~ cover + fibrestat_bend(x)", globalenv())
  fit <- fit_density(X, trend, covariates = list(cover = user$fibrestat_cover))
  results <- function() {
    list(
      envelope_test(X, nsim = 2, density = fit, r = 1, seed = 1)$hi,
      envelope_test(X, nsim = 2, model = structure(list(), class = "fibrestat_mine"), r = 1, seed = 1)$hi,
      confint(length_cdf(X), nsim = 39, seed = 1), simulate(shuffle_model(X), 2, seed = 1)
    )
  }
  alone <- results()
  local_workers(2)
  expect_identical(results(), alone)
  slip <- function() stop(errorCondition("my slip", class = "mine"))
  environment(slip) <- globalenv()
  expect_error(envelope_test(X, nsim = 2, model = slip, r = 1), class = "mine")
})

test_that("a worker is sent only its own patterns", {
  local_workers(2)
  work <- function(indices, task, job) lapply(indices, function(index) unlist(task$items))
  environment(work) <- globalenv()
  withr::local_options(fibrestat.chunks = 2)
  expect_equal(run_replicates(4, work, list(), "", items = as.list(1:4)), list(1:2, 1:2, 3:4, 3:4))
})

test_that("a chunk that always kills its worker ends the call", {
  local_plan(future::multisession, workers = I(1))
  dies <- function() quit("no")
  environment(dies) <- globalenv()
  expect_error(envelope_test(X, nsim = 2, model = dies, r = 1), "worker.*failed", class = "fibrestat_error_worker")
})
