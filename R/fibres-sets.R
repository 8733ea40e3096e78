# Work that is done set by set.

most_sets <- 50

# A factor with a level for each set, or NULL.
set_labels <- function(X, by) {
  if (is.null(by)) {
    return(NULL)
  }
  sets <- fibre_sets(X, by)
  if (nlevels(sets) > most_sets) {
    abort(
      "`by` has ", counted(nlevels(sets), "different value"), ", and at most ", most_sets,
      " sets can be shown side by side. Group the values first, as with cut()."
    )
  }
  sets
}

# The same without the sets that do not show in the window, whose fibres are NA.
visible_sets <- function(X, by) {
  sets <- set_labels(X, by)
  shown <- levels(sets)[tabulate(sets[fibre_lengths(X) > 0], nlevels(sets)) > 0]
  if (length(shown) == 0) abort(all_outside(X))
  factor(as.character(sets), shown)
}

# A list of `work(name)` for each name. Warnings say which set they are about, and a set whose data are refused is left
# out. `noun` is what the work makes.
each_set <- function(names, noun, work) {
  results <- lapply(stats::setNames(nm = names), function(name) {
    name_the_set <- function(condition) {
      warn("Set ", name, ": ", conditionMessage(condition))
      tryInvokeRestart("muffleWarning")
    }
    tryCatch(
      withCallingHandlers(work(name), fibrestat_warning = name_the_set), fibrestat_error_input = conditionMessage
    )
  })
  failed <- vapply(results, is.character, NA)
  if (all(failed)) {
    abort("No set has ", if (noun == "estimate") "an " else "a ", noun, ". Set ", names[1], ": ", results[[1]])
  }
  if (any(failed)) warn("Left out ", first_few(names[failed], "set"), ". ", results[failed][[1]])
  results[!failed]
}

# A row for each set that shows. Directions are those of the chords, with the `weights`.
set_table <- function(X, by, weights) {
  sets <- visible_sets(X, by)
  visible <- fibre_lengths(X)
  weights <- fibre_numbers(X, weights %||% 1, "weights", min = 0) * (visible > 0)
  if (sum(weights) == 0) abort("`weights` are zero for all fibres in the window. Give some a positive one.")
  chords <- core(rs_chords(X))
  rows <- lapply(unname(split(seq_along(sets), sets)), function(own) {
    data.frame(
      fibres = sum(visible[own] > 0), share = sum(weights[own]) / sum(weights),
      mean_direction(chords[own, , drop = FALSE], weights[own], X$oriented),
      length_share = sum(visible[own]) / sum(visible), length_density = sum(visible[own]) / window_volume(X$window)
    )
  })
  data.frame(set = factor(levels(sets), levels(sets)), do.call(rbind, rows))
}

# The bearings of the mean of some vectors' directions, and as `spread` their root mean square angle to it, in degrees.
mean_direction <- function(vectors, weights, oriented) {
  sizes <- sqrt(rowSums(vectors^2))
  weights <- weights[sizes > 0]
  u <- vectors[sizes > 0, , drop = FALSE] / sizes[sizes > 0]
  axis <- if (oriented) colSums(u * weights) else eigen(crossprod(u * sqrt(weights)), symmetric = TRUE)$vectors[, 1]
  axis <- axis / sqrt(sum(axis^2)) * if (sum(weights) > 0) 1 else NA
  cosines <- pmax(-1, pmin(1, u %*% axis))
  spread <- sqrt(sum(weights * acos(if (oriented) cosines else abs(cosines))^2) / sum(weights)) * 180 / pi
  data.frame(bearings(t(axis), oriented), spread = if (is.nan(spread)) NA_real_ else spread)
}
