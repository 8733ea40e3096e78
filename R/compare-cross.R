#' The K-function between two types of fibre
#'
#' Do two kinds of fibre attract or avoid each other? `Kfibre_cross()` measures how much fibre of type `j` lies within a
#' distance of a typical point on type `i`, and within an angle of its direction there. `pcffibre_cross()` gives the
#' same for pairs *at* that distance.
#'
#' The estimate is that of [Kfibre()], over the pairs with one fibre of each type, and with each type divided by its own
#' density. Exchanging `i` and `j` changes nothing. For independent types its null value is that of [Kfibre()] too.
#' With fitted histograms, only the directions that each type takes count: two sets that never run within some angle of
#' each other have a null value of zero there. Pairs within one group from [group_fibres()] are left out.
#'
#' The default `spacing` has the accuracy of [Kfibre()], except on large patterns, where the error may be 1.4 times as
#' large.
#'
#' @section Tests:
#' There are two questions, with different answers.
#'
#' * *Are the types independent?* `envelope_test(X, Kfibre_cross, i = , j = )` keeps one type and relocates the other by
#'   the local [null_model()]. That model also takes away any clustering within the type that moves. So it moves `j`,
#'   unless only `j` clusters, aligns or repels by itself; the print says if both do.
#' * *Is it chance which fibre has which type?* Add `model = null_model(X, "label")`, which shuffles the types at
#'   random. That makes no sense for sets that are defined by their direction.
#'
#' @inheritParams Kfibre
#' @param i,j Two levels of the mark. By default the first two.
#' @param density A list of two densities, for `i` and for `j`, each as in [Kfibre()]. By default [fit_density()] of
#'   each type. Of a single fit, the form is fitted to each type.
#' @param by The name of the mark that holds the types, or a type for each fibre. By default the first mark that has
#'   the levels `i` and `j`. `"set"` stands for [direction_sets()].
#' @return An [fvgrid].
#' @seealso `vignette("comparing")`
#' @examples
#' X <- join_fibres(copper$Lines)
#' marks(X) <- direction_sets(X, 2)
#' K <- Kfibre_cross(X)
#' K
#' plot(K)
#' envelope_test(X, Kfibre_cross, nsim = 99)
#' @export
Kfibre_cross <- function(X, i = NULL, j = NULL, density = NULL, r = NULL, angle = NULL, spacing = NULL,
                         correction = c("translate", "none"), by = NULL, ...) {
  check_dots(...)
  one_warning({
    X <- check_fibres(X)
    cross_function(X, two_types(X, i, j, by), density, kfunction_settings(X, r, angle, spacing, correction))
  })
}
attr(Kfibre_cross, "summary") <- "Kfibre_cross"

#' @rdname Kfibre_cross
#' @export
pcffibre_cross <- function(X, i = NULL, j = NULL, density = NULL, r = NULL, angle = NULL, spacing = NULL,
                           correction = c("translate", "none"), by = NULL, h = NULL, ...) {
  check_dots(...)
  one_warning({
    X <- check_fibres(X)
    cross_function(X, two_types(X, i, j, by), density, correlation_settings(X, r, angle, spacing, correction, h = h))
  })
}
attr(pcffibre_cross, "summary") <- "pcffibre_cross"

# The two `levels`, and the `members` of each.
two_types <- function(X, i, j, by) {
  given <- Map(check_type, list(i, j), c("i", "j"))
  types <- factor(fibre_values(X, by %||% type_mark(X, unlist(given)), "by"))
  unknown <- setdiff(unlist(given), levels(types))
  if (length(unknown) > 0) {
    abort('No fibre has the type "', unknown[1], '". Choose among the ', first_few(levels(types), "type", 10), ".")
  }
  others <- setdiff(levels(types), unlist(given))
  levels <- c(given[[1]] %||% others[1], given[[2]] %||% others[1 + is.null(given[[1]])])
  if (anyNA(levels)) abort("The fibres have fewer than two types. Give another mark as `by`.")
  if (levels[1] == levels[2]) abort("`i` and `j` are the same type. For one type, use Kfibre() on those fibres alone.")
  members <- lapply(match(levels, levels(types)), function(level) which(as.integer(types) == level))
  shown <- function(rows) sum(fibre_lengths(select_fibres(X, rows)) > 0)
  # The first few nearly always settle it.
  counts <- vapply(members, function(rows) if (shown(utils::head(rows, 50)) > 1) 2 else shown(rows), 0)
  if (any(counts < 2)) {
    abort(
      'The type "', levels[which.min(counts)], '" has ', counted(min(counts), "fibre"), " in the window, and it takes ",
      "at least 2. Merge it with another type, or use a larger specimen."
    )
  }
  list(levels = levels, members = members)
}

check_type <- function(level, name) {
  if (!is.null(level) && (!is.atomic(level) || length(level) != 1 || is.na(level))) {
    abort("`", name, "` must be one level of a mark, not ", describe(level), ".")
  }
  if (!is.null(level)) as.character(level)
}

# The name of the mark that has most of some levels; of those, one that is no number.
type_mark <- function(X, levels) {
  marks <- Filter(function(mark) is.atomic(mark) && is.null(dim(mark)), as.list(mark_table(X)))
  if (length(marks) == 0) {
    abort('`X` has no marks to tell the types by. Set them with marks(X) <- , or use `by = "set"` for direction sets.')
  }
  fit <- vapply(marks, function(mark) 2 * sum(has_levels(mark, levels)) + !is.numeric(mark), 0)
  if (max(fit) == 0 && length(levels) == 0 && length(unique(marks[[1]])) > 10) {
    abort("No mark of `X` is a type. Name one as `by`, or make types from a number with cut().")
  }
  names(marks)[which.max(fit)]
}

has_levels <- function(mark, levels) {
  if (is.numeric(mark)) suppressWarnings(as.numeric(levels)) %in% mark else levels %in% unique(mark)
}

# A density for each of two `patterns`. In a test, fits are made again for every simulation.
type_densities <- function(density, patterns) {
  if (is.null(density)) {
    return(lapply(patterns, fit_density))
  }
  refit <- inherits(density, "fibre_density") || isTRUE(attr(density, "refit"))
  if (inherits(density, "fibre_density") && !is.null(density$form)) density <- list(density, density)
  if (is.numeric(density)) density <- as.list(density)
  if (!is.list(density) || (is.object(density) && !inherits(density, "anylist")) || length(density) != 2) {
    abort("`density` must be a list of two densities, one for each type, not ", describe(density), ".")
  }
  densities <- lapply(unname(density), as_density)
  if (!all(vapply(densities, function(own) is.null(own[["local"]]), NA))) {
    abort('Two types have no null value under direction = "local". Fit with "histogram", or use envelope_test().')
  }
  if (refit) Map(refit_density, densities, patterns) else densities
}

cross_function <- function(X, types, density, settings) {
  if (is.list(density) && setequal(names(density), types$levels)) density[1:2] <- density[types$levels]
  patterns <- lapply(types$members, function(rows) select_fibres(X, rows))
  densities <- type_densities(density, patterns)
  weighing <- Map(core_density, densities, patterns)
  type <- numeric(length(X$id))
  for (k in 1:2) {
    type[types$members[[k]]] <- k
    left_out <- weighing[[k]]$kernel$left_out
    if (!is.null(left_out)) weighing[[k]]$kernel$left_out <- replace(type * 0 + 1, types$members[[k]], left_out)
  }
  task <- list(
    window = core_window(X$window), settings = settings, type = type, first = weighing[[1]], second = weighing[[2]],
    evaluate = weighing[[1]]$evaluate, evaluate_second = weighing[[2]]$evaluate
  )
  result <- core(rs_kfunction_cross(X, task, new_job("Counting pairs")))
  check_specimen(X, "pairs", skip = if (settings$angle[1] > 1.57) "rounding")
  names <- paste0('"', types$levels, '"')
  counts <- vapply(lengths(types$members), counted, "", "fibre")
  notes <- paste0("Density of ", names, " (", counts, "): ", vapply(densities, describe_density, ""))
  grid <- kfunction_grid(X, result, settings, paste("between", names[1], "and", names[2]), notes)
  grid$words <- list(
    subject = paste("types", names[1], "and", names[2]), verbs = c("avoid", "attract"), object = " each other",
    near = paste("type", names[1]), what = paste("of type", names[2]), title = "Attraction (up) or avoidance (down)"
  )
  grid
}

cross_for_test <- function(X, args, model) {
  X <- check_fibres(X)
  check_named_mark(args, "by")
  given <- args[["density"]]
  args <- with_local_defaults(X, args, model)
  if (is.list(given) && !is.object(given)) attr(args$density, "refit") <- TRUE
  args
}

cross_null <- function(X, args) {
  X <- check_fibres(X)
  types <- two_types(X, args[["i"]], args[["j"]], args[["by"]])
  interacts <- function(k) test_finds_dependence(select_fibres(X, types$members[[k]]))
  second <- interacts(2)
  both <- second && interacts(1)
  moved <- if (second && !both) 1 else 2
  model <- null_beside_others(X, moving = seq_along(X$id) %in% types$members[[moved]])
  model$title <- paste0('type "', types$levels[3 - moved], '" stays, and the other ', model$title)
  if (both) model$caution <- interaction_caution("The fibres of each type")
  model
}

#' @export
test_plan.Kfibre_cross <- function(summary) list(for_test = cross_for_test, null = cross_null, by_neighbours = TRUE)

#' @export
test_plan.pcffibre_cross <- function(summary) list(for_test = cross_for_test, null = cross_null)
