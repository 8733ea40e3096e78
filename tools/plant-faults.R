# Shows that the R tests notice faults. Each fault is planted in the installed package's namespace, in a process
# of its own, and the tests named beside it must fail. Run it after `make install`. An argument plants only the
# faults whose tests match it.

fault <- function(name, where, from, to, tests) list(name = name, where = where, from = from, to = to, tests = tests)

faults <- list(
  fault("K over its null value is inverted", "grid_ratio", "x$est/x$theo", "x$theo/x$est", "charts|prints"),
  fault("the test's map swaps its colours", "departure_map", '"Blue-Red 2")', '"Blue-Red 2", rev = TRUE)', "charts"),
  fault("fitted survival curves are cubed", "law_layer", '"survival", at)', '"survival", at)^3', "charts"),
  fault("the default null drops `density`", "chosen_model", "given))", "list()))", "inference-null"),
  fault("a test prints above for below", "describe_departures", "x$outside == sign", "x$outside == -sign", "charts"),
  fault("a petal's radius is its share", "rose_chart", "sqrt(n * shares", "(n * shares", "charts"),
  fault("a trend is mapped on its side", "trend_chart", "values, label)", "t(values), label)", "charts"),
  fault("a pole's line has the wrong slope", "power_law_chart", "x$dim - x$order", "x$dim + x$order", "charts"),
  fault("lengths print in the wrong power", "describe_number", "-dim", "dim", "prints"),
  fault("a density is not refitted", "summarise_replicate", "refit_density(arg, pattern)", "arg", "laws|inference$"),
  fault("intensity is pooled by counts", "pool.length_cdf", '"intensity", volumes', '"intensity", sizes',
        "uneven"),
  fault("tortuosity takes the clipped length", "fibre_directions", "clip = FALSE", "clip = TRUE", "uneven"),
  fault("the bootstrap drops the block factor", "bootstrap_stretch", "* sqrt(", "+ 0 * sqrt(", "uneven"),
  fault("Exif turns 6 and 8 are mirrored", "upright", "c(3, 4, 6, 7)", "c(3, 4, 7, 8)", "uneven")
)

is_caught <- function(fault) {
  home <- asNamespace("fibrestat")
  code <- gsub(" +", " ", paste(deparse(home[[fault$where]], width.cutoff = 500), collapse = "\n"))
  if (!grepl(fault$from, code, fixed = TRUE)) stop(fault$where, "() no longer holds ", fault$from, call. = FALSE)
  faulty <- eval(str2lang(sub(fault$from, fault$to, code, fixed = TRUE)), home)
  unlockBinding(fault$where, home)
  assign(fault$where, faulty, home)
  results <- testthat::test_local(filter = fault$tests, load_package = "installed", reporter = "silent",
                                  stop_on_failure = FALSE)
  sum(as.data.frame(results)$failed) > 0
}

Sys.setenv(NOT_CRAN = "true")
suppressPackageStartupMessages(library(fibrestat))
wanted <- c(commandArgs(trailingOnly = TRUE), "")[1]
faults <- Filter(function(fault) grepl(wanted, fault$tests), faults)
if (length(faults) == 0) stop("No fault has tests that match ", wanted, call. = FALSE)
caught <- vapply(faults, function(fault) {
  found <- parallel::mccollect(parallel::mcparallel(is_caught(fault)))[[1]]
  cat(if (isTRUE(found)) "caught:" else "MISSED:", fault$name, if (is.character(found)) found, "\n")
  isTRUE(found)
}, NA)
unlink(Sys.glob("tests/testthat/_snaps/*.new.md"))
quit(status = as.integer(!all(caught)))
