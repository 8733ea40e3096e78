# The null models that look at all scales. Each function returns the fields of its model.

global_null <- function(X, method, density, whole) {
  X <- select_fibres(X, group_order(X))
  seen <- group_contact(X)
  whole <- whole %||% seems_whole(seen)
  fields <- switch(method,
    permute = permutation_null(X, whole),
    relocate = relocation_null(X, seen, density, whole),
    resample = resampling_null(X, seen, density, whole)
  )
  c(fields, list(whole = whole))
}

permutation_null <- function(X, whole) {
  free <- core(rs_free_to_turn(X, core_window(X$window), whole))
  if (free < 2) {
    abort("Fewer than two fibres of `X` can turn uncut, so there is nothing to permute. Use a larger window.")
  }
  title <- paste0(
    "directions permuted among ", counted(free, item_noun(X)), " of ",
    sum(first_of_group(X)), ", which keep their places"
  )
  list(title = title, fibres = X)
}

relocation_null <- function(X, seen, density, whole) {
  if (!whole) check_some_uncut(seen)
  fibres <- select_fibres(X, which(seen$shows))
  trend <- fibre_trend(density, X, fibres, if (whole) max(fibre_lengths(fibres, clip = FALSE)) / 2 else 0)
  free <- seen$uncut[seen$shows & first_of_group(X)]
  moved <- counted(if (whole) length(free) else sum(free), paste(if (whole) "whole" else "uncut", item_noun(X)))
  staying <- if (!whole) paste(";", sum(!free), "that are cut stay in place")
  list(
    title = paste0(moved, " moved to independent places, with ", trend$text, staying),
    fibres = fibres, intensity = trend$grid, free = as.integer(free)
  )
}

resampling_null <- function(X, seen, density, whole) {
  if (!whole) check_some_uncut(seen)
  used <- if (whole) seen$shows else seen$uncut
  if (sum(used) < 0.7 * sum(seen$shows)) {
    warn(
      "The window cuts ", as_percent(1 - sum(used) / sum(seen$shows), 2), " of the fibres. The null model draws ",
      "from the uncut ones, which may be too short, so a test's p-value may be wrong. Give the fibres' geometry ",
      'outside the window, or use the default, null_model(X, "local").'
    )
  }
  fibres <- select_fibres(X, which(used))
  fibres["marks"] <- list(NULL)
  trend <- fibre_trend(density, X, fibres, max(fibre_lengths(fibres, clip = FALSE)) / 2)
  shares <- if (!whole) {
    core(rs_resampling_shares(fibres, core_window(X$window), trend$grid, sum(seen$visible), new_job("Weighing fibres")))
  }
  source <- counted(sum(first_of_group(fibres)), paste(if (whole) "whole" else "uncut", item_noun(X)))
  list(
    title = paste0("independent fibres, drawn from ", source, ", with ", trend$text),
    fibres = fibres, intensity = trend$grid, shares = shares
  )
}

check_some_uncut <- function(seen) {
  if (!any(seen$uncut)) {
    abort(
      "The window cuts every fibre of `X`, so there are none to make a null model from. Give the fibres' geometry ",
      "outside the window, or test against a model such as segment_model() or line_model()."
    )
  }
}
