# What holds for every function, tested on the runtime that they share.

# The lineaments of `copper` come in pieces, which the checks would point out.
withr::local_options(fibrestat.checks = FALSE)

test_that("the number of threads changes no bit", {
  set.seed(1)
  X <- poisson_segments(2, 12, dim = 3)
  with_threads <- function(threads) withr::with_options(list(fibrestat.threads = threads), Kfibre(X))
  expect_identical(with_threads(1), with_threads(2))
  expect_error(with_threads(0), "fibrestat.threads")
})

test_that("instruction sets agree to 1e-5", {
  K <- function(simd) withr::with_options(list(fibrestat.simd = simd), Kfibre(copper$Lines, r = 1:10)$est)
  for (simd in c("avx2", "scalar")) expect_equal(K(simd), K("best"), tolerance = 1e-5)
  expect_equal(withr::with_options(list(fibrestat.simd = "scalar"), rs_simd_in_use(new_job(""))), "scalar")
})

test_that("shifting and scaling change only the units", {
  set.seed(2)
  ends <- segment_table(2, 10)
  K <- function(shift, factor, shape, ...) {
    window <- affine(shape, diag(factor, 2), c(shift, shift))
    Kfibre(as_fibres(ends * factor + shift, window), r = 1:10 / 5 * factor, ...)$est / factor^2
  }
  for (shape in list(square(10), holed_window())) {
    expect_equal(K(1e7, 1, shape), K(0, 1, shape), tolerance = 1e-5)
    expect_equal(K(0, 1e-6, shape, pairs = "all"), K(0, 1, shape, pairs = "all"), tolerance = 1e-5)
  }
})

test_that("a forked child can use threads after its parent has", {
  skip_on_os("windows")
  K <- function(...) Kfibre(copper$Lines, r = 1:3)
  parent <- K()
  expect_identical(parallel::mclapply(1:2, K, mc.cores = 2), list(parent, parent))
})

test_that("a density function may warn, and may call the package", {
  level <- function(x, y) {
    warning("mind me")
    intensity(as_fibres(copper$Lines))
  }
  expect_warning(K <- Kfibre(copper$Lines, level, r = 5, spacing = 1), "mind me")
  expect_equal(K$est, Kfibre(copper$Lines, intensity(copper$Lines), r = 5, spacing = 1)$est)
})

test_that("an interrupt stops the core and reaches R's handlers", {
  skip_on_os("windows")
  skip_on_cran()
  X <- suppressWarnings(as_fibres(murchison$faults))
  job <- new_job("")
  job$progress <- function(share) tools::pskill(Sys.getpid(), tools::SIGINT)
  # Left alone, this would take hours.
  settings <- kfunction_settings(X, 5e4, NULL, 2, "translate", "distinct")
  outcome <- tryCatch(
    core(rs_kfunction(X, core_window(X$window), core_density(as_density(1), X), settings, list(), job)),
    interrupt = function(condition) "interrupted"
  )
  expect_identical(outcome, "interrupted")
})

test_that("progress is shown only after two seconds, and only if wanted", {
  expect_null(withr::with_options(list(fibrestat.progress = FALSE), progress_reporter("Work")))
  withr::local_options(fibrestat.progress = TRUE, cli.progress_show_after = 0)
  work <- function(age) {
    report <- progress_reporter("Work")
    environment(report)$started <- Sys.time() - age
    report(0.5)
  }
  expect_silent(work(-60))
  expect_match(paste(capture_messages(work(60)), collapse = ""), "Work.*50%")
})

test_that("damaged objects and objects from the future give errors, not crashes", {
  X <- as_fibres(copper$Lines)
  X$starts[3] <- 100000L
  expect_error(fibre_lengths(X), "damaged", class = "fibrestat_error")
  X$version <- format_version + 1L
  expect_error(nfibres(X), "newer fibrestat")
})

test_that("a time limit is an error that can be caught, and the next call works", {
  skip_on_cran()
  X <- suppressWarnings(as_fibres(murchison$faults))
  limited <- function() {
    on.exit(setTimeLimit())
    setTimeLimit(elapsed = 0.5, transient = TRUE)
    Kfibre(X, 1, r = 5e4, spacing = 4)
  }
  expect_error(limited(), "time limit")
  expect_gt(intensity(X), 0)
})

test_that("an error in a density function reaches the user's handlers as it is", {
  mine <- function(x, y) stop(errorCondition("no", class = "mine"))
  expect_error(Kfibre(copper$Lines, mine, r = 5), class = "mine")
  expect_error(Kfibre(copper$Lines, mine, r = 5, tiles = 2), class = "mine")
})

test_that("work beyond the memory at hand is refused", {
  withr::local_options(fibrestat.memory = 0.01)
  X <- as_fibres(copper$Lines)
  refused <- function(expr) expect_error(expr, "GB of memory", class = "fibrestat_error_limit")
  refused(Kfibre(X, r = 0.1, spacing = 0.005))
  refused(sample_fibres(X, 0.005))
  refused(split_fibres(X, 0.005))
  refused(simulate(segment_model(1e3, 0.01), nsim = 500))
  refused(simulate(poisson_model(1e6)))
  expect_s3_class(sample_fibres(X, 1), "ppp")
})

test_that("R survives such work under a limit of the system", {
  skip_on_cran()
  skip_on_os(c("windows", "mac"))
  skip_if(isNamespaceLoaded("pkgload") && pkgload::is_dev_package("fibrestat"), "needs the installed package")
  script <- withr::local_tempfile(lines = c(
    "options(fibrestat.threads = 2)", "suppressMessages(library(fibrestat))", "X <- as_fibres(copper$Lines)",
    "refused <- function(expr) cat(tryCatch(length(expr), fibrestat_error_limit = function(error) 'refused '))",
    "refused(Kfibre(X, r = 1e-3, spacing = 4e-5))", "refused(sample_fibres(X, 1e-4))", "refused(split_fibres(X, 1e-4))",
    "refused(simulate(segment_model(2e7, 1e-4)))"
  ))
  command <- paste("ulimit -c 0; ulimit -v 2000000;", shQuote(file.path(R.home("bin"), "Rscript")), shQuote(script))
  environment <- c("R_TESTS=", "OPENBLAS_NUM_THREADS=1", paste0("R_LIBS=", paste(.libPaths(), collapse = ":")))
  expect_equal(system2("sh", c("-c", shQuote(command)), stdout = TRUE, env = environment), strrep("refused ", 4))
})

test_that("a fault of the core keeps its message and place", {
  expect_error(
    core(rs_rank_test(1, 0L, 0.05, "less", new_job(""))), "ranks.rs:[0-9]+.*divide by zero",
    class = "fibrestat_error_internal"
  )
})

test_that("errors and warnings name the user's call", {
  X <- as_fibres(copper$Lines)
  call_of <- function(expr) conditionCall(tryCatch(expr, condition = identity))
  expect_equal(call_of(Kfibre(X, r = -1)), quote(Kfibre(X, r = -1)))
  expect_equal(call_of(plot(Kfibre(X, r = 1e6))), quote(Kfibre(X, r = 1e6)))
  expect_equal(call_of(envelope_test(X, angle = 90)), quote(envelope_test(X, angle = 90)))
  expect_equal(call_of(plot(X, type = "no")), quote(plot(X, type = "no")))
  withr::with_options(list(fibrestat.checks = TRUE), expect_equal(call_of(length_cdf(X)), quote(length_cdf(X))))
  file <- withr::local_tempfile(fileext = ".swc", lines = "1 2 three")
  expect_equal(call_of(read_fibres(file)), quote(read_fibres(file)))
})
