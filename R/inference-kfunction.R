# How Kfibre() and pcffibre() are run in a test.

# A test is valid at any spacing, and the estimators' own default would refine every simulation.
with_test_spacing <- function(X, args, model) {
  if (is.null(args[["spacing"]])) {
    X <- check_fibres(X)
    reach <- max(kfunction_settings(X, args[["r"]])$r)
    args$spacing <- min(max(sum(fibre_lengths(X)) / 5e4, reach / 20), reach / 10)
  }
  args
}

# The local null model has the data's trends and boundary, so the estimate need allow for neither. It then counts
# plain lengths and angles, which is also what the print speaks of. `density` is the one that was given, if any.
with_plain_counts <- function(X, args, density) {
  if (is.null(density)) args$density <- fit_density(X, "constant", "uniform")
  if (max(check_increasing(args$r, "r")) > safe_distance(X$window)) {
    args$correction <- args[["correction"]] %||% "none"
  }
  args
}

with_local_defaults <- function(X, args, model) {
  check_named_mark(args, "weights")
  if (keeps_trends(model)) {
    X <- check_fibres(X)
    if (is.null(args[["r"]])) {
      args$r <- local_distances(X, model)
      # Finer steps add no power, and a large pattern has power to spare.
      coarse <- signif(sum(fibre_lengths(X)) / 1.2e5, 2)
      args$spacing <- args[["spacing"]] %||% min(max(args$r[1], coarse), max(args$r))
    }
    args$angle <- args[["angle"]] %||% test_angles(X)
    args <- with_plain_counts(X, args, density_argument(args))
  }
  with_test_spacing(X, args)
}

# Six angles, of which half are below that of a typical pair, however well the fibres are aligned.
test_angles <- function(X) {
  widest <- if (X$oriented) pi else pi / 2
  typical <- core(rs_typical_angle(X, core_window(X$window), new_job("Sampling angles"))) %||% widest
  widest * (1:6 / 6)^min(max(round(2 * log2(widest / typical)) / 2, 1), 4)
}

# The core can weigh each pattern by a fixed density that it knows, or fit one of a `form` that it knows.
kfunction_in_core <- function(settings) {
  function(X, args) {
    density <- as_density(density_argument(args) %||% fit_density(X))
    known <- density$trend$kind %in% core_trends && is.null(density[["local"]]) && !inherits(density, "grain_density")
    if (known && is.null(args[["weights"]])) {
      weighting <- if (is.null(density$form)) list(density = core_density(density, X)) else list(density = list())
      c(do.call(settings, c(list(X), args)), weighting, list(form = density$form))
    }
  }
}

#' @export
test_plan.Kfibre <- function(summary) {
  list(
    for_test = with_local_defaults, in_core = kfunction_in_core(kfunction_settings), by_neighbours = TRUE
  )
}

#' @export
test_plan.pcffibre <- function(summary) {
  list(for_test = with_local_defaults, in_core = kfunction_in_core(correlation_settings))
}
