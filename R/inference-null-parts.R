# What all null models of fibres share: groups, contact with the boundary, and a trend to follow.

# The same, where each fibre has the contact of its whole group.
group_contact <- function(X) {
  seen <- boundary_contact(X)
  if (!any(seen$shows)) abort(all_outside(X))
  group <- X[["group"]]
  if (is.null(group)) {
    return(seen)
  }
  any_of <- function(flags) group %in% group[flags]
  shows <- any_of(seen$shows)
  beyond <- shows & any_of(seen$beyond | !seen$shows)
  cut <- any_of(seen$cut) & !beyond
  list(visible = seen$visible, shows = shows, beyond = beyond, cut = cut, uncut = shows & !cut & !beyond)
}

# The core wants the fibres of a group one after another.
group_order <- function(X) if (is.null(X[["group"]])) seq_along(X$id) else order(match(X$group, X$group))

first_of_group <- function(X) !duplicated(X[["group"]] %||% seq_along(X$id))

item_noun <- function(X) if (is.null(X[["group"]])) "fibre" else "group"

# The trend that `fibres`, which are some of those of `X`, follow. Where it changes with direction, each follows
# that of the nearest of a few hundred of their own directions.
fibre_trend <- function(density, X, fibres, margin) {
  density <- as_density(density %||% fit_density(X, direction = "uniform"))
  core_density(density, X)
  most <- c(256, 768)[ncol(X$vertices) - 1]
  typical <- if (is_directed(density)) core(rs_typical_axes(fibres, most, new_job("Sorting directions")))
  null_trend(density, X$window, margin, typical)
}

# The shape of a density, as a `grid` for the core and a `text` for prints.
null_trend <- function(density, window, margin, typical = NULL) {
  if (density$trend$kind == "constant") {
    return(list(grid = 1, text = "a constant intensity"))
  }
  grid <- tabulate_density(density, window, margin, typical$axes)
  directed <- length(grid$values) > prod(grid$counts)
  if (directed) grid$layers <- typical$layers
  fitted <- !is.null(density$form)
  if (!fitted && all(core(rs_trend_integrals(grid, core_window(window), new_job("Integrating"))) == 0)) {
    abort("`", density$trend$name, "` is zero throughout the window. Give one that is positive.")
  }
  text <- paste(if (fitted) "a" else "the trend of", describe_trend(density$trend))
  list(grid = grid, text = paste0(text, if (directed) " of place and direction"))
}
