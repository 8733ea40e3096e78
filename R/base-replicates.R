# The one loop over numbered replicates: on the threads of this process, or on the workers of a future plan.

# A replicate on which the estimate is undefined is drawn again, since the data were not such a pattern either.
most_attempts <- 20

# `work(indices, task, job)` returns a list with an element for each index, which must depend on
# `task` and that index alone. If there are `items`, one for each index, it finds those of its own
# indices in `task$items`: a worker is sent no others.
run_replicates <- function(nsim, work, task, label, items = NULL) {
  job <- new_job(label)
  task$items <- items
  sequential <- nsim == 1 || !isNamespaceLoaded("future") || inherits(future::plan(), "sequential")
  if (sequential) work(seq_len(nsim), task, job) else keeping_seed(run_on_workers(nsim, work, task, job$progress))
}

# Replicates that need R. Each has its own seed of R's generator, and gives a list of its `value`, the number of
# times that it was `redrawn` and the first `cause` of that, and the first `warning` of its estimate.
#
# draw(index, attempt, task, job)  a pattern; with `items`, these are the patterns instead
# estimate(pattern, task, job)     its value, or an error if it has none
# draw_ahead(indices, task, job)   if given, the first attempts of several replicates at once
estimate_replicates <- function(nsim, draw, estimate, task, label, items = NULL, draw_ahead = NULL,
                                attempts = most_attempts) {
  task$loop <- list(
    draw = draw, estimate = estimate, draw_ahead = draw_ahead, attempts = if (is.null(items)) attempts else 1,
    seeds = sample.int(.Machine$integer.max, nsim)
  )
  run_replicates(nsim, work_in_r, task, label, items)
}

work_in_r <- function(indices, task, job) {
  old <- options(fibrestat.progress = FALSE, fibrestat.checks = FALSE)
  on.exit(options(old))
  quiet <- new_job("Simulating")
  draw_ahead <- task$loop$draw_ahead
  results <- vector("list", length(indices))
  for (batch in split(seq_along(indices), ceiling(seq_along(indices) / job$threads))) {
    ready <- task[["items"]][batch] %||% if (!is.null(draw_ahead)) draw_ahead(indices[batch], task, quiet)
    for (k in seq_along(batch)) {
      index <- indices[batch[k]]
      results[[batch[k]]] <- with_seed(
        task$loop$seeds[index], one_replicate(index, ready[[k]], task, quiet),
        kind = "Mersenne-Twister", normal.kind = "Inversion", sample.kind = "Rejection"
      )
      if (!is.null(job$progress)) job$progress(batch[k] / length(indices))
    }
  }
  results
}

one_replicate <- function(index, pattern, task, job) {
  warned <- cause <- NULL
  note <- function(condition) {
    warned <<- warned %||% conditionMessage(condition)
    tryInvokeRestart("muffleWarning")
  }
  for (attempt in seq_len(task$loop$attempts) - 1) {
    if (attempt > 0 || is.null(pattern)) pattern <- task$loop[["draw"]](index, attempt, task, job)
    value <- tryCatch(
      withCallingHandlers(suppressMessages(task$loop$estimate(pattern, task, job)), warning = note),
      error = function(failure) if (ends_the_call(failure)) stop(failure) else failure
    )
    if (!inherits(value, "error")) {
      return(list(value = value, redrawn = attempt, cause = cause, warning = warned))
    }
    cause <- cause %||% conditionMessage(value)
  }
  where <- if (is.null(task[["items"]])) "keeps failing on the simulated patterns" else paste("fails on pattern", index)
  why <- if (inherits(value, "fibrestat_error")) "so `model` may not resemble the data." else "with its own error:"
  abort("`fun` ", where, ", ", why, " ", conditionMessage(value), parent = value)
}
