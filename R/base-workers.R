# Replicates on the workers of a future plan.

run_on_workers <- function(nsim, work, task, progress) {
  chunks <- split(seq_len(nsim), ceiling(seq_len(nsim) * min(chunk_count(), nsim) / nsim))
  needs <- worker_needs(task)
  results <- vector("list", length(chunks))
  running <- list()
  collect <- function() {
    for (k in names(running)) {
      if (from_future(future::resolved(running[[k]]))) {
        results[[as.integer(k)]] <<- from_future(future::value(running[[k]]))
        running[[k]] <<- NULL
      }
    }
    if (!is.null(progress)) progress(min(sum(lengths(results)) / nsim, 1))
  }
  launch <- function(indices) {
    task$items <- task[["items"]][indices]
    order <- c(list(run = work_on_worker, work = work, indices = indices, task = task), needs[c("load", "options")])
    future::future(
      quote(.fibrestat$run(.fibrestat)),
      substitute = FALSE, globals = c(list(.fibrestat = order), needs$globals), packages = needs$attach, seed = NULL
    )
  }
  # After an error the chunks under way are still collected, or future would hold their workers for ever.
  failure <- function() Find(function(value) inherits(value, "error"), results)
  for (k in seq_along(chunks)) {
    if (!is.null(failure())) break
    running[[as.character(k)]] <- from_future(launch(chunks[[k]]))
    collect()
  }
  while (length(running) > 0) {
    # Each look at a scheduler's queue is a request to a server that the whole site shares.
    Sys.sleep(if (under_scheduler()) 1 else 0.01)
    collect()
  }
  if (!is.null(failure())) raise_from_worker(failure())
  do.call(c, results)
}

under_scheduler <- function() !inherits(future::plan(), c("cluster", "multicore"))

# Several chunks a worker even out the load, but under a scheduler each chunk waits in the queue.
chunk_count <- function() {
  each <- if (under_scheduler()) 1 else 4
  chosen <- getOption("fibrestat.chunks") %||% (each * min(future::nbrOfWorkers(), 100))
  check_count(chosen, "options(fibrestat.chunks)")
}

# A worker keeps to the cores that future or the scheduler has given it. An error of the work comes back as a
# value, so that it is not taken for a failure of the worker.
work_on_worker <- function(order) {
  threads <- getOption("fibrestat.threads") %||% unname(future::availableCores())
  old <- options(c(order$options, list(fibrestat.threads = threads, fibrestat.progress = FALSE)))
  on.exit(options(old))
  for (package in order$load) loadNamespace(package)
  tryCatch(order$work(order$indices, order$task, new_job("Simulating")), error = identity)
}

raise_from_worker <- function(failure) {
  if (inherits(failure, "fibrestat_error")) failure$call <- user_call()
  stop(failure)
}

# Newer versions of future only warn when a worker dies, and launch its chunk again, without end.
from_future <- function(expr) {
  death <- function(warning) {
    if (grepl("FutureInterruptError", conditionMessage(warning), fixed = TRUE)) stop("it died.", call. = FALSE)
  }
  tryCatch(withCallingHandlers(expr, warning = death), error = function(failure) {
    if (ends_the_call(failure)) stop(failure)
    abort(
      "A worker of the future plan failed, so the result is incomplete. Check that every worker has this ",
      "version of fibrestat and enough memory, and set the plan again; or use future::plan(\"sequential\"). ",
      "The cause: ", conditionMessage(failure),
      kind = "worker", parent = failure
    )
  })
}

# What a worker lacks for the user's functions, formulae and classes anywhere in a task: the `globals` that they
# refer to, the packages to `attach` or just `load`, and the `options` that change a result.
worker_needs <- function(task) {
  task$items <- utils::head(task[["items"]], 1)
  parts <- task_parts(task)
  methods <- class_methods(parts$classes)
  code <- c(parts$code, methods)
  owners <- vapply(code, function(f) environmentName(topenv(environment(f) %||% baseenv())), "")
  packaged <- owners %in% loadedNamespaces()
  own_code <- !packaged | !vapply(code, function(f) isNamespace(environment(f) %||% .BaseNamespaceEnv), NA)
  found <- lapply(unname(code[own_code]), code_globals)
  globals <- c(methods[!utils::tail(packaged, length(methods))], do.call(c, lapply(found, `[[`, "globals")))
  load <- unique(owners[packaged])
  list(
    globals = globals[!duplicated(names(globals))], load = load,
    attach = unique(c("fibrestat", intersect(load, .packages()), unlist(lapply(found, `[[`, "packages")))),
    options = Filter(Negate(is.null), options()["fibrestat.simd"])
  )
}

# The functions and formulae in a nested list, as `code`, and the `classes` of its parts.
task_parts <- function(x) {
  code <- if (is.function(x) || inherits(x, "formula")) list(x)
  inner <- if (is.list(x) && !is.data.frame(x)) lapply(unname(Filter(is.recursive, unclass(x))), task_parts)
  list(
    code = c(code, do.call(c, lapply(inner, `[[`, "code"))),
    classes = unique(c(oldClass(x), unlist(lapply(inner, `[[`, "classes"))))
  )
}

# The methods for some classes that the user has defined, and any for the generics that the loop itself calls.
class_methods <- function(classes) {
  defined <- Filter(function(name) any(endsWith(name, paste0(".", classes))), ls(globalenv()))
  called <- expand.grid(generic = c("simulate", "predict", "update"), class = classes, stringsAsFactors = FALSE)
  registered <- Map(utils::getS3method, called$generic, called$class, optional = TRUE)
  names(registered) <- paste(called$generic, called$class, sep = ".")
  Filter(is.function, c(mget(defined, globalenv()), registered))
}

code_globals <- function(.f) {
  if (inherits(.f, "formula")) {
    # The variables of a formula come from the data, and only its functions from where it was written.
    called <- lapply(setdiff(all.names(.f), all.vars(.f)), as.name)
    .f <- as.function(list(as.call(c(quote(list), called))), environment(.f) %||% globalenv())
  }
  needs <- future::getGlobalsAndPackages(quote(.f), envir = environment())
  list(globals = unclass(needs$globals)[setdiff(names(needs$globals), ".f")], packages = needs$packages)
}
