# The local null model. Besides the `fibres`, their `diameter` and any given `intensity`, it holds a `plan`: the
# `scale` of the blocks, and for each fibre or group the `rule` by which it moves, the shifts from `lo` to `hi` that
# it may take, their `slope`, and with diameters the shifts at which simulations `start`.

# The numbers by which the binding knows how an item meets the boundary, and the rule that it stays.
contacts <- c(uncut = 1L, cut = 2L, crossing = 3L, held = 4L)
stays <- 1L

# With fewer that can move, only the grossest clustering could be found.
fewest_movable <- 20

local_null <- function(X, density, whole, scale, diameter, moving) {
  diameter <- fibre_diameters(X, diameter)
  seen <- group_contact(X)
  # Traces that only overshoot an outline are not known beyond it.
  outside <- 1 - sum(seen$visible[seen$beyond]) / sum(fibre_lengths(X, clip = FALSE)[seen$beyond])
  whole <- whole %||% (seems_whole(seen) && outside > 1 / 3)
  chosen <- group_order(X)
  chosen <- chosen[if (whole) seen$shows[chosen] else seen$visible[chosen] > 0]
  fibres <- select_fibres(X, chosen)
  if (!whole && any(seen$beyond)) fibres <- with_geometry(fibres, clip_fibres(fibres)$geometry, seq_along(chosen))
  seen <- group_contact(fibres)
  contact <- ifelse(seen$uncut, "uncut", ifelse(seen$cut, "cut", "crossing"))[first_of_group(fibres)]
  if (!is.null(moving)) {
    if (!is.logical(moving) || length(moving) != length(X$id) || anyNA(moving) || !any(moving)) {
      abort("`moving` must be TRUE or FALSE for each of the ", counted(length(X$id), "fibre"), ", and TRUE for some.")
    }
    group <- fibres[["group"]] %||% seq_along(chosen)
    contact[group[first_of_group(fibres)] %in% group[!moving[chosen]]] <- "held"
  }
  margin <- if (whole) max(fibre_lengths(fibres, clip = FALSE)) / 2 else 0
  trend <- if (!is.null(density)) fibre_trend(density, X, fibres, margin)
  fields <- list(fibres = fibres, whole = whole, diameter = diameter[chosen])
  planned(fields, X$window, contact, scale, trend, item_noun(X))
}

planned <- function(fields, window, contact, scale, trend, noun) {
  dim <- window_dim(window)
  if (!is.null(scale) && (!is.numeric(scale) || !length(scale) %in% c(1, dim) || !all(is.finite(scale) & scale > 0))) {
    abort("`scale` must be a positive length, or one for each of the ", dim, " axes, not ", describe(scale), ".")
  }
  fields <- c(fields, list(intensity = trend$grid %||% 1, tolerance = boundary_tolerance(NULL, window)))
  wishes <- list(contact = contacts[contact], scale = if (!is.null(scale)) rep_len(as.double(scale), dim))
  spec <- c(fields, list(oriented = isTRUE(fields$fibres$oriented)))
  plan <- core(rs_local_plan(spec, core_window(window), wishes, new_job("Fitting the null model")))
  moves <- plan$rule != stays
  if (nrow(plan$start) > 0) moves <- rowSums(plan$start != 0) > 0
  title <- paste0(
    noun, "s are placed independently below a scale of ", describe_scale(plan$scale, window),
    if (is.null(scale)) ", chosen from the data", if (!is.null(trend)) paste(", with", trend$text),
    if (!is.null(fields$diameter)) ", and overlap no more than in the data", "; ", format(sum(moves), big.mark = ","),
    " of ", counted(length(moves), noun), " can move"
  )
  layered <- if (is.null(scale)) c("x", "y", "z")[which(plan$scale < max(plan$scale))]
  c(fields, list(title = title, plan = plan, movable = sum(moves), noun = noun, layered = layered))
}

describe_scale <- function(scale, window) {
  sides <- if (length(unique(scale)) == 1) scale[1] else scale
  trimws(paste(paste(short(sides, 3), collapse = " x "), unit_text(unitname(window))))
}

is_local <- function(model) inherits(model, "null_model") && identical(model[["kind"]], "local")

# A diameter for each fibre, or NULL if they have none.
fibre_diameters <- function(X, diameter) {
  marks <- mark_table(X)
  diameter <- diameter %||% diameter_mark(marks, unitname(X)) %||% 0
  if (is.character(diameter)) diameter <- marks[[check_choice(diameter, names(marks), "diameter")]]
  if (!is.numeric(diameter) || !length(diameter) %in% c(1, length(X$id))) {
    abort(
      "`diameter` must be a number, one for each fibre, or the name of a numeric mark, not ", describe(diameter), "."
    )
  }
  diameter <- rep_len(as.double(diameter), length(X$id))
  bad <- which(diameter < 0 | is.infinite(diameter))
  if (length(bad) > 0) {
    abort("`diameter` is negative or infinite for ", first_few(X$id[bad], "fibre"), ". Mend it, or give 0.")
  }
  diameter[is.na(diameter)] <- stats::median(diameter, na.rm = TRUE)
  if (isTRUE(any(diameter > 0))) diameter
}

# The name of the mark "diameter", also as "Diameter [mm]" if that is the pattern's unit; or NULL.
diameter_mark <- function(marks, unit) {
  named <- split_names(as.character(names(marks)))
  same_unit <- is.na(named$unit) | named$unit %in% known_unit(unit_text(unit))
  found <- names(marks)[named$key == "diameter" & same_unit & vapply(marks, is.numeric, NA)]
  if (length(found) > 0) found[1]
}

#' @rdname null_model
#' @export
null_model.grains <- function(X, ..., density = NULL, lambda = NULL, scale = NULL) {
  check_dots(..., ignore = NULL)
  G <- check_grains(X)
  density <- either(density = density, lambda = lambda)
  trend <- if (!is.null(density) && !is_featured(as_density(density))) null_trend(as_density(density), G$window, 0)
  atoms <- order(G$owners)
  fibres <- new_geometry(G$positions[atoms, , drop = FALSE], rep(1, length(atoms)), G$owners[atoms])
  reach <- if (!is.null(G$spacing)) core(rs_boundary_distances(G$positions, core_window(G$window), 2 * max(G$spacing)))
  contact <- ifelse(seq_along(G$id) %in% G$owners[reach < max(G$spacing, 0)], "held", "uncut")
  fields <- planned(list(fibres = fibres, grains = G), G$window, contact, scale, trend, "grain")
  own <- list(kind = "local", class = "null_model", points = FALSE, window = G$window, oriented = FALSE)
  do.call(new_core_model, c(own, fields))
}

# A density of place and feature cannot be tabulated by place alone. The blocks keep its trend.
is_featured <- function(density) {
  density$trend$kind == "function" && (takes(density$trend$field, "feature") || takes(density$trend$field, "tangent"))
}

moved_grains <- function(geometry, task) {
  G <- task$spec$grains
  G$positions[order(G$owners), ] <- geometry$vertices
  G
}

# Distances that rise by equal factors to well within the scale.
# A model without one gets the distances of a typical scale.
local_distances <- function(X, model) {
  scale <- if (is_local(model)) max(model$plan$scale) else 3 * neighbour_distance(X$window, length(X$id), 6)
  signif(scale * 2^seq(-4, -2, by = 0.4), 2)
}

# What a test against the model leaves out, as a sentence.
above_scale <- function(X, model) {
  if (!inherits(X, "fibres")) {
    return(NULL)
  }
  test <- trend_test(X, as_density(1))
  varies <- c(test$density$p, test$direction$p) < 0.01
  found <- c(
    if (varies[1]) paste("the density varies from place to place, by about", percent(test$density$size)),
    if (varies[2]) paste("the directions vary: place explains", percent(test$direction$size), "of their spread"),
    if (length(model$layered) > 0) paste("there are layers across", paste(model$layered, collapse = " and "))
  )
  steady <- if (length(model$layered) == 0) c("the density", "the directions")[!varies]
  if (length(steady) > 0) found <- c(found, paste("there is no clear trend in", paste(steady, collapse = " or ")))
  advice <- if (any(varies)) ' See plot(fit_density(X, "kernel", "local")).'
  paste0("Above the scale, which the test leaves out, ", paste(found, collapse = "; "), ".", advice)
}

# Says why a test against the model may find little. Returns that as notes for its print.
local_cautions <- function(model, r) {
  few <- if (model$movable < fewest_movable) {
    paste0(
      "Only ", model$movable, " of the ", counted(length(model$plan$rule), model$noun), " can move, which is too few ",
      "for the test to have any power: a large p-value means nothing. ",
      if (!is.null(model$diameter)) "Check the unit of `diameter`, or use null_model(X, diameter = 0). ",
      "Use a larger specimen, or test against a model such as segment_model() or line_model()."
    )
  }
  far <- if (max(r) > max(model$plan$scale) * (1 + 1e-9)) {
    paste0(
      "The null model's scale, ", describe_scale(model$plan$scale, model$window), ", is smaller than the distances, ",
      "which reach ", short(max(r), 3), ". Beyond it the simulations copy the data, so little can be found there. If ",
      "the specimen has no trend, use model = null_model(X, scale = ", short(signif(1.7 * max(r), 2)), ")."
    )
  }
  if (!is.null(few)) warn(few)
  if (!is.null(far)) inform(far)
  c(few, far, model[["caution"]])
}
