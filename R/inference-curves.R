# The summary functions of simulated patterns, from which tests and envelopes are made.

# Returns `values`, with a row for each cell of `observed` and a column for each replicate; the `notes`
# for a print; and if `keep`, the `patterns`.
simulated_curves <- function(X, observed, fun, args, model, nsim, label, keep = FALSE) {
  cells <- summary_cells(observed)
  check_curve_count(nsim, length(cells$est))
  window <- unclass(X)[["window"]] %||% if (!inherits(X, "scanline")) domain(X)
  native <- inherits(model, "core_model")
  if (native) check_model_suits(model, X)
  task <- if (native) simulation_task(model, window, unclass(X)[["oriented"]]) else foreign_task(model, X, window, nsim)
  args <- fixed_arguments(fun, args, observed)
  task[c("seed", "observed", "keep")] <- list(draw_seed(), cells, keep)
  task$settings <- if (native && !keep) description(fun)$in_core(X, args)
  results <- if (is.null(task$settings)) {
    estimate_replicates(
      nsim, draw_replicate, summarise_replicate, c(task, list(fun = fun, args = args)), label,
      items = if (is_several(model)) unclass(model)[seq_len(nsim)], draw_ahead = if (native) draw_patterns
    )
  } else {
    run_replicates(nsim, summarise_in_core, c(task, attempts = most_attempts), label)
  }
  part <- function(name) lapply(results, function(result) result$value[[name]])
  list(values = matrix(unlist(part("cells")), ncol = nsim), patterns = part("pattern"), notes = loop_notes(results))
}

check_curve_count <- function(nsim, cells) {
  if (as.double(nsim) * cells > 1e8) {
    abort(
      "`nsim` times the ", counted(cells, "cell"), " of the grid passes the limit of 1e8 values. ",
      "Give fewer distances `r`, or fewer simulations.",
      kind = "limit"
    )
  }
}

# Passes on the warnings of the replicates, and returns a line on those that were drawn again.
loop_notes <- function(results) {
  all_of <- function(name) unlist(lapply(results, `[[`, name))
  warned <- all_of("warning")
  if (length(warned) > 0) warn("`fun` warned on ", length(warned), " of the simulations. The first: ", warned[1])
  if (sum(all_of("redrawn")) > 0) {
    first <- if (length(all_of("cause")) > 0) paste(" The first:", all_of("cause")[1])
    paste0("Drawn again: ", counted(sum(all_of("redrawn")), "simulation"), " on which the estimate failed.", first)
  }
}

check_model_suits <- function(model, X) {
  made <- if (model$points) "points" else if (is.null(model[["grains"]])) "fibres" else "grains"
  if (!inherits(X, if (model$points) c("ppp", "pp3") else made)) {
    abort(
      "`model` simulates ", made, ", but `X` is of class ", class(X)[1],
      ". Give a model of the same kind as the data."
    )
  }
}

foreign_task <- function(model, X, window, nsim) {
  if (is_several(model)) {
    if (length(model) < nsim) {
      abort("`model` lists ", counted(length(model), "pattern"), ", but ", nsim, " are needed. Lower `nsim`.")
    }
    return(list())
  }
  simulates <- function(class) !is.null(utils::getS3method("simulate", class, optional = TRUE))
  if (!is.function(model) && !any(vapply(class(model), simulates, NA))) {
    abort("`model` must be a model, a function that draws a pattern, or a list of them, not ", describe(model), ".")
  }
  # Even where the data are not sent, their class says which of the user's methods a worker needs.
  data <- if (is.function(model) && length(formals(model)) > 0) X else structure(list(), class = oldClass(X))
  list(model = model, window = window, data = data)
}

# Attempt k of a replicate has the stream index + k * 2^32, as in the core's loop.
draw_replicate <- function(index, attempt, task, job) {
  if (!is.null(task[["spec"]])) {
    return(draw_patterns(index + attempt * 2^32, task, job)[[1]])
  }
  model <- task$model
  X <- task$data
  if (is.function(model)) {
    return(if (length(formals(model)) == 0) model() else model(X))
  }
  drawn <- stats::simulate(model, nsim = 1, window = task$window)
  if (is_several(drawn)) drawn[[1]] else drawn
}

summarise_replicate <- function(pattern, task, job) {
  args <- lapply(task$args, function(arg) if (inherits(arg, "fibre_density")) refit_density(arg, pattern) else arg)
  summary <- apply_summary(task$fun, pattern, args)
  column <- task$observed$column
  if (!is.null(column) && !column %in% names(summary) && column %in% names(spatstat_corrections)) {
    # spatstat drops its slower corrections on large patterns, unless they are asked for.
    asked <- list(correction = spatstat_corrections[[column]])
    if (takes(task$fun, "correction") || takes(task$fun, "...")) {
      summary <- apply_summary(task$fun, pattern, utils::modifyList(args, asked))
    }
  }
  cells <- summary_cells(summary, column)
  check_same_grid(cells, task$observed)
  list(cells = comparable_values(cells, task$observed$theo), pattern = if (task$keep) pattern)
}

spatstat_corrections <- c(iso = "isotropic", trans = "translate", border = "border", bord.modif = "bord.modif")

summarise_in_core <- function(indices, task, job) {
  lapply(core(rs_simulate_kfunction(task, as.double(indices), job)), function(estimate) {
    list(value = list(cells = comparable_values(estimate, task$observed$theo)), redrawn = estimate$redrawn)
  })
}

check_same_grid <- function(cells, wanted) {
  for (axis in c("r", if (!is.null(wanted$second)) "second")) {
    a <- cells[[axis]]
    b <- wanted[[axis]]
    if (length(a) != length(b) || any(abs(a - b) > 1e-9 * abs(b))) {
      name <- if (axis == "r") wanted$first else wanted$argument
      abort("`fun` chose another `", name, "` for a simulation than for the data. Give it fixed values.", kind = "fun")
    }
  }
  if (is.null(cells$est)) {
    abort(
      "`fun` gave the estimate `", wanted$column, "` for the data, but not for a simulation. Choose one `correction`.",
      kind = "fun"
    )
  }
}

# Where the null value depends on the pattern, estimates are compared by their ratio to it. They are
# put on the scale of the data's null value, `theo`.
comparable_values <- function(cells, theo) {
  factor <- theo / c(cells$theo)
  c(cells$est) * ifelse(is.finite(factor) & factor > 0, factor, 1)
}
