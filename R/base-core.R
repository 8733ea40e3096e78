# The way into the Rust core: core(rs_something(..., new_job("What it does"))).

# Returns the value of a binding's call, or raises its failure.
core <- function(value) {
  if (!inherits(value, "fibrestat_failure")) {
    return(value)
  }
  # The binding holds R's own jump, from Ctrl-C, a time limit or an error in a callback, while its threads stop.
  rs_resume()
  abort(value$message, kind = value$kind)
}

# The threads, the memory and the progress display of one call to the core.
new_job <- function(label, frame = parent.frame()) {
  simd <- getOption("fibrestat.simd", "best")
  simd <- check_choice(simd, c("best", "avx512", "avx2", "neon", "scalar"), "options(fibrestat.simd)")
  list(threads = thread_count(), simd = simd, memory = chosen_memory(), progress = progress_reporter(label, frame))
}

# A function of the finished share, which draws a bar once the work has taken two seconds. The bar
# goes when `frame` returns. NULL where progress is switched off.
progress_reporter <- function(label, frame = parent.frame()) {
  if (!isTRUE(getOption("fibrestat.progress", interactive()))) {
    return(NULL)
  }
  force(frame)
  started <- Sys.time()
  bar <- NULL
  function(share) {
    if (difftime(Sys.time(), started, units = "secs") < 2) {
      return(invisible())
    }
    if (is.null(bar)) {
      layout <- "{cli::pb_name}{cli::pb_bar} {cli::pb_percent}"
      bar <<- cli::cli_progress_bar(label, total = 1000, format = layout, current = FALSE, .envir = frame)
    }
    cli::cli_progress_update(set = min(round(1000 * share), 999), id = bar, force = TRUE, .envir = frame)
  }
}

thread_count <- function() {
  chosen <- getOption("fibrestat.threads")
  if (!is.null(chosen)) {
    return(check_count(chosen, "options(fibrestat.threads)", max = 1024))
  }
  under_check <- any(nzchar(Sys.getenv(c("_R_CHECK_PACKAGE_NAME_", "_R_CHECK_LIMIT_CORES_"))))
  if (under_check) 2L else rs_available_threads()
}
