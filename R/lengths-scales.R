# One law of lengths for maps of several scales.

# Whether something is a list of patterns, and not a list of the polylines of one.
is_several_maps <- function(X) {
  is_several(X) && (inherits(X, "hyperframe") || any(vapply(X, inherits, NA, c("fibres", "psp", "linnet", "sf"))))
}

fit_across_maps <- function(X, family, lower, censored, tolerance, ends, by, call) {
  maps <- lapply(specimen_patterns(X, "X"), check_fibres)
  labels <- paste0("X[[", seq_along(maps), "]]")
  if (!is.null(by)) abort("`by` takes one map. Fit a set at a time, as with lapply(X, subset, set == \"N045\").")
  if (identical(check_ends(ends, censored), "all")) {
    abort("Several maps are fitted given the true ends. Leave out `ends`.")
  }
  if (!is.null(censored) && !is_string(censored) && !isFALSE(censored)) {
    abort("With several maps, `censored` must be FALSE or name a mark that all have.")
  }
  if (length(unique(vapply(maps, function(map) ncol(map$vertices), 0L))) > 1) {
    abort("`X` mixes 2D and 3D patterns. Fit one kind.")
  }
  unit <- shared_unit(lapply(maps, unitname), labels)
  family <- check_families(family %||% names(fitted_families)[if (is.numeric(lower) && any(lower %in% 0)) 1:4 else 1:6])
  lower <- lapply(for_each_map(lower %||% if (any(is_power_law(family))) "auto" else 0, maps, "lower"), check_lower)
  tolerance <- for_each_map(tolerance, maps, "tolerance")
  given <- names(maps) %||% character(length(maps))
  names(maps) <- make.unique(ifelse(nzchar(given), given, paste("Map", seq_along(maps))))
  of_map <- function(k, expr) {
    name_the_map <- function(condition) {
      warn(names(maps)[k], ": ", conditionMessage(condition))
      tryInvokeRestart("muffleWarning")
    }
    refuse <- function(failure) abort(names(maps)[k], ": ", conditionMessage(failure), parent = failure)
    withCallingHandlers(tryCatch(expr, fibrestat_error_input = refuse), fibrestat_warning = name_the_map)
  }
  specimens <- lapply(seq_along(maps), function(k) {
    of_map(k, {
      specimen <- length_specimen(maps[[k]], "true", censored, tolerance[[k]], rooms = TRUE)
      check_length_specimen(specimen, FALSE, call)
      specimen
    })
  })
  own <- lapply(seq_along(maps), function(k) of_map(k, new_length_fit(specimens[[k]], family, lower[[k]])))
  joint_fit(stats::setNames(own, names(maps)), specimens, family, unit)
}

# A list with a value for each map, from one for all or one for each.
for_each_map <- function(values, maps, name) {
  if (length(values) > 1 && length(values) != length(maps)) {
    abort(
      "`", name, "` must have one value, or one for each of the ", counted(length(maps), "map"), ", not ",
      length(values), "."
    )
  }
  if (is.null(values)) vector("list", length(maps)) else rep_len(as.list(values), length(maps))
}

# From each map's `own` fit. A true end counts only if it has room for the cut-off, so the area shrinks by that.
joint_fit <- function(own, specimens, family, unit) {
  part <- function(name) vapply(own, function(fit) fit$data[[name]], 0, USE.NAMES = FALSE)
  cut_offs <- vapply(own, `[[`, 0, "lower", USE.NAMES = FALSE)
  volumes <- unlist(Map(specimens, cut_offs, f = function(specimen, lower) {
    settings <- c(specimen$ends, lower = if (specimen$ends$whole) 0 else lower)
    core(rs_length_terms(specimen$X, core_window(specimen$X$window), settings, new_job("Fitting")))[[1]]
  }))
  counts <- vapply(own, function(fit) max(fit$data$rows$fibre) + 1L, 0L)
  rows <- do.call(rbind, unname(Map(own, cumsum(counts) - counts, f = function(fit, before) {
    rows <- list2DF(fit$data$rows)
    rows$fibre <- rows$fibre + before
    rows[rows$length >= fit$lower - fit$data$resolution, ]
  })))
  data <- list(
    rows = as.list(rows[order(rows$length), ]), volume = sum(part("volume")), diameter = max(part("diameter")),
    resolution = max(part("resolution")[cut_offs == min(cut_offs)]), cut_offs = cut_offs, volumes = volumes
  )
  x <- own[[which.min(cut_offs)]]
  x[c("data", "chosen_for", "maps")] <- list(data, NULL, own)
  result <- fit_families(x, family)
  x[names(result)] <- result
  x["exponents"] <- list(fitted_exponents(result$fits))
  x$unit <- unit %||% x$unit
  x$npmle$longest <- max(rows$length)
  warn_of_fit(result$fits[[1]], result$counts, FALSE)
  warn_of_discord(x)
  x
}

# A whole piece has two true ends, and counts once.
fibres_seen <- function(fit) sum(fit$counts * c(1, 0.5, 0))

# The number of fibres per unit area that a joint fit takes to be longer than some lengths.
fitted_counts <- function(x, at, family = NULL) {
  chosen_fit(x, family)$intensity * length_law_at(as_length_law(x, family), "survival", at)
}

map_table <- function(x) {
  seen <- vapply(x$maps, fibres_seen, 0, USE.NAMES = FALSE) / x$data$volumes
  table <- data.frame(
    map = names(x$maps), lower = x$data$cut_offs,
    pieces = vapply(x$maps, function(fit) sum(fit$counts), 0, USE.NAMES = FALSE),
    intensity = seen, fitted = fitted_counts(x, x$data$cut_offs)
  )
  own_shape <- function(fit) fit$fits[["pareto"]]$parameters[[1]] %||% NA_real_
  if (!is.null(x$fits[["pareto"]])) table$own_shape <- vapply(x$maps, own_shape, 0, USE.NAMES = FALSE)
  table
}

# The ratio of the likelihood to that in which each map has its own law and its own number of fibres.
warn_of_discord <- function(x) {
  best <- x$fits[[1]]
  apart <- unlist(lapply(x$maps, function(fit) fit$fits[[best$family]]$loglik))
  if (length(x$maps) < 2 || length(apart) < length(x$maps)) {
    return(invisible())
  }
  n <- vapply(x$maps, fibres_seen, 0)
  gain <- sum(apart + n * log(n / sum(n) / x$data$volumes)) - best$loglik
  if (stats::pchisq(2 * gain, (length(n) - 1) * (fit_freedom(best) + 1), lower.tail = FALSE) < 0.002) {
    warn(
      "The maps do not follow one ", fitted_families[[best$family]],
      " law with one number of fibres per unit area, so the ",
      "joint fit is a compromise and its errors are too small. Either the places differ, or a map misses ",
      "fibres above its ",
      "`lower`. See plot(fit), and each map's own fit in fit$maps."
    )
  }
}

# The usual plot across scales: each map's corrected number of longer fibres per unit area, under the laws.
scales_chart <- function(x) {
  steps <- Map(x$maps, names(x$maps), map_table(x)$intensity, f = function(fit, name, intensity) {
    layer <- function(span, ...) {
      steps <- reference_steps(fit, span, TRUE, ...)
      steps$y <- steps$y * intensity
      steps
    }
    list(
      below = if (fit$shortest_seen < 0.95 * fit$lower) layer(
        c(fit$shortest_seen, fit$lower), "Below the cut-off", "grey65"
      ),
      above = layer(fitted_span(fit, TRUE), name, NA)
    )
  })
  above <- Map(lapply(steps, `[[`, "above"), chart_colours(length(steps)), f = function(layer, colour) {
    utils::modifyList(layer, list(colour = colour, lwd = 2.5))
  })
  at <- plotted_lengths(fitted_span(x, TRUE), TRUE)
  fit <- chosen_fit(x)
  law <- chart_layer("line", at, fitted_counts(x, at), law_label(fit), "black", lty = 2, lwd = 1.5)
  layers <- Filter(Negate(is.null), unname(c(above, lapply(steps, `[[`, "below"))))
  ylab <- with_unit(paste("Longer fibres per unit", if (x$dim == 2) "area" else "volume"), x$unit, -x$dim)
  ylim <- range(unlist(lapply(layers, `[[`, "y")), law$y[1])
  new_chart(c(layers, list(law)), with_unit("Length", x$unit), ylab, "Lengths across scales", log = "xy", ylim = ylim)
}
