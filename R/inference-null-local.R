# The local null model. Besides the `fibres`, their `diameter` and any given `intensity`, it holds a `plan`: the
# `axes` of the blocks as rows, their `scale`, and for each fibre or group the `rule` by which it moves, the shifts
# along the axes from `lo` to `hi` that it may take, their `slope`, and with diameters the shifts at which simulations
# `start`.

# The numbers by which the binding knows how an item meets the boundary, and the rule that it stays.
contacts <- c(uncut = 1L, cut = 2L, crossing = 3L, held = 4L)
rule_stays <- 1L

local_null <- function(X, density, whole, scale, diameter, moving) {
  diameter <- solid_diameters(X, diameter)
  if (!is.null(moving)) moving <- fibre_values(X, moving, "moving")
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
    if (!is.logical(moving) || anyNA(moving) || !any(moving)) {
      abort("`moving` must be TRUE or FALSE for each of the ", counted(length(X$id), "fibre"), ", and TRUE for some.")
    }
    group <- fibres[["group"]] %||% seq_along(chosen)
    contact[group[first_of_group(fibres)] %in% group[!moving[chosen]]] <- "held"
  }
  margin <- if (whole) max(fibre_lengths(fibres, clip = FALSE)) / 2 else 0
  trend <- if (!is.null(density)) fibre_trend(density, X, fibres, margin)
  fields <- list(fibres = fibres, whole = whole, diameter = diameter[chosen])
  local_plan_fields(fields, X$window, contact, scale, trend, item_noun(X))
}

local_plan_fields <- function(fields, window, contact, scale, trend, noun) {
  dim <- window_dim(window)
  if (!is.null(scale) && (!is.numeric(scale) || !length(scale) %in% c(1, dim) || !all(is.finite(scale) & scale > 0))) {
    abort("`scale` must be a positive length, or one for each of the ", dim, " axes, not ", describe(scale), ".")
  }
  fields <- c(fields, list(intensity = trend$grid %||% 1, tolerance = boundary_tolerance(NULL, window)))
  wishes <- list(contact = contacts[contact], scale = if (!is.null(scale)) rep_len(as.double(scale), dim))
  spec <- c(fields, list(oriented = isTRUE(fields$fibres$oriented)))
  plan <- core(rs_local_plan(spec, core_window(window), wishes, new_job("Fitting the null model")))
  across <- describe_axes(plan$axes)
  # Sides along the coordinate axes are told in the order x, y, z.
  told <- if (all(across %in% c("x", "y", "z"))) order(across) else seq_along(across)
  plan$scale <- plan$scale[told]
  moves <- plan$rule != rule_stays
  if (nrow(plan$start) > 0) moves <- rowSums(plan$start != 0) > 0
  title <- paste0(
    noun, "s are placed independently below a scale of ", describe_scale(plan$scale, window),
    if (is.null(scale)) ", chosen from the data", if (!is.null(trend)) paste(", with", trend$text),
    if (!is.null(fields$diameter)) ", and overlap no more than in the data", "; ", format(sum(moves), big.mark = ","),
    " of ", counted(length(moves), noun), " can move"
  )
  layered <- if (is.null(scale)) across[told][which(plan$scale < max(plan$scale))]
  c(fields, list(title = title, plan = plan, movable = sum(moves), noun = noun, layered = layered))
}

# The names of some unit vectors in rows: "x", "y" or "z", or else their bearings.
describe_axes <- function(axes) {
  angles <- round(bearings(axes))
  turned <- paste0("the azimuth ", angles$azimuth, if (ncol(axes) == 3) paste(" at a plunge of", angles$plunge))
  ifelse(apply(abs(axes), 1, max) > 1 - 1e-9, c("x", "y", "z")[max.col(abs(axes), "first")], turned)
}

describe_scale <- function(scale, window) {
  sides <- if (length(unique(scale)) == 1) scale[1] else scale
  trimws(paste(paste(short(sides, 3), collapse = " x "), unit_text(unitname(window))))
}

is_local <- function(model) inherits(model, "null_model") && identical(model[["kind"]], "local")

# A diameter for each fibre, or NULL if they have none. The median stands in for any that are missing.
solid_diameters <- function(X, diameter) {
  # Whole trees of thin branches hardly hinder each other, and keeping them apart takes many times as long.
  if (is.null(diameter) && !is.null(X[["group"]]) && typical_diameter(X) < 0.005 * window_diameter(X$window)) {
    return(NULL)
  }
  diameter <- fibre_sizes(X, diameter %||% marked_diameters(X) %||% 0, "diameter", gaps = TRUE)
  diameter[is.na(diameter)] <- stats::median(diameter, na.rm = TRUE)
  if (isTRUE(any(diameter > 0))) diameter
}
