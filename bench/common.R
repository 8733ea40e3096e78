# What every benchmark and study shares. Run them from the project's root, on an idle machine.

suppressPackageStartupMessages(library(fibrestat))
options(fibrestat.threads = 2, width = 140)

# The least elapsed time of several runs, in seconds.
seconds <- function(expr, times = 3) {
  expr <- substitute(expr)
  frame <- parent.frame()
  min(vapply(seq_len(times), function(run) {
    gc()
    started <- Sys.time()
    eval(expr, frame)
    as.numeric(Sys.time() - started, units = "secs")
  }, 0))
}

# The processor time in a result of system.time(), summed over the threads.
cpu_seconds <- function(timing) timing[["user.self"]] + timing[["sys.self"]]

# How far the resident memory rises, in MB, while `expr` runs. Linux only. It runs in a new process,
# because this one would reuse memory that it has freed but still holds.
peak_mb <- function(expr) {
  expr <- substitute(expr)
  globals <- future::getGlobalsAndPackages(expr, parent.frame(), maxSize = Inf)$globals
  worker <- parallel::makeCluster(1)
  on.exit(parallel::stopCluster(worker))
  parallel::clusterEvalQ(worker, suppressPackageStartupMessages(library(fibrestat)))
  parallel::clusterExport(worker, names(globals), list2env(unclass(globals)))
  parallel::clusterCall(worker, measure_peak, expr)[[1]]
}

measure_peak <- function(expr) {
  status <- function(key) as.numeric(gsub("\\D", "", grep(key, readLines("/proc/self/status"), value = TRUE)))
  options(fibrestat.threads = 2)
  gc()
  writeLines("5", "/proc/self/clear_refs")
  before <- status("^VmRSS")
  eval(expr, globalenv())
  (status("^VmHWM") - before) / 1024
}

# Prints a table under a title, with a sentence or two on its method, and saves all that as
# build/bench/<name>.md. bench/report.R gathers these files into the docs.
record <- function(name, title, method, table) {
  cells <- vapply(table, function(column) {
    if (is.numeric(column)) vapply(column, format, "", digits = 3, big.mark = ",", scientific = 6) else paste(column)
  }, character(nrow(table)))
  cells <- rbind(names(table), "---", matrix(sub("^NA$", "", cells), nrow(table)))
  rows <- paste("|", apply(cells, 1, paste, collapse = " | "), "|")
  lines <- c(paste("###", title), "", strwrap(method, 110), "", rows)
  writeLines(c(lines, ""))
  writeLines(lines, bench_file(paste0(name, ".md")))
}

bench_file <- function(name) {
  dir.create("build/bench", showWarnings = FALSE, recursive = TRUE)
  file.path("build/bench", name)
}
