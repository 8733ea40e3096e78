#' Fit a model to a specimen
#'
#' Finds a model whose simulations look like the data, to say what the fibres are if they are not independent, and to
#' make virtual specimens for a solver. Every estimate allows for the window, whatever its shape.
#'
#' | `family` | The fibres | Its numbers | The model |
#' |---|---|---|---|
#' | `"independent"` | ignore each other | `intensity`, `mean_length` | [segment_model()] |
#' | `"rods"` | are solid, and cannot overlap | also `fraction`, `diameter` and the tensor | [rod_model()] |
#' | `"clusters"` | come in bundles | also `kappa`, `mu`, `scale`, `spread` | [bundle_model()] |
#' | `"network"` | end against older ones | also `sdlog`, `abut`, `snap` | [network_model()] |
#'
#' All four have straight fibres and no trend. A curve is stood for by a segment of its length, along its chord.
#'
#' @section How each is fitted:
#' * **Independent.** The lengths are those of [length_cdf()], the directions are resampled, and the `intensity` of
#'   fibres gives the data's length per unit area or volume.
#' * **Rods.** The same lengths, and the data's diameters, share of space and orientation tensor. If the window cuts
#'   next to no fibres, it is taken for a mould with walls.
#' * **Clusters.** There are `kappa` clusters per unit area or volume, with a mean of `mu` fibres. Their centres scatter
#'   by `scale` along each axis, and their directions by `spread` radians; that is `Inf` if the members share no
#'   direction. The estimates maximise a composite likelihood of the distances and angles between uncut fibres.
#' * **Network.** Each set has lognormal lengths and resampled directions. Their numbers and lengths, and the chances to
#'   stop and to snap, are tuned by simulation until the window shows as many traces, as much length, and as many
#'   abutments and crossings as in the map. The order of age is the one that comes nearest. `mean_length` and `sdlog`
#'   are those that traces would have if nothing stopped them.
#'
#' @section Choosing a family:
#' Traces that abut get a network, with clustered germs if it needs them. Otherwise the families are tried in the order
#' of the table, rods only if the fibres have a diameter and seldom overlap. The first that passes a
#' [goodness_test()][fitted_model-methods] is taken. If none does there is a warning, and the nearest is returned.
#'
#' @inheritParams fibre_lengths
#' @param family One of the four in the table. By default the simplest that fits.
#' @param by A class for each fibre, or the [name][fibre-measures] of one. Each class is then a set with numbers of its
#'   own. By default a network has the sets of a mark `set` or of [direction_sets()], and the others have one. Rods
#'   have no sets.
#' @param clustered For a network: whether its germs cluster, as in the family `"clusters"`.
#' @param tolerance For a network: the distance within which an end abuts, as in [fibre_network()].
#' @param seed A seed for this call alone, as for [set.seed()].
#' @return A `fitted_model`: see [fitted_model-methods]. It is a model, which [simulates][simulate.core_model] in the
#'   data's window unless given another, and serves in `envelope_test(model = )`. `$family` names its family, and
#'   `$model` is the plain model.
#' @references Tanaka, Ogata and Stoyan (2008), Parameter estimation and model selection for Neyman-Scott point
#'   processes.
#' @seealso `vignette("twins")`
#' @examples
#' truth <- bundle_model(thomas_model(kappa = 0.4, scale = 0.3, mu = 8), length = 1, spread = 0.15)
#' X <- simulate(truth, seed = 1, window = square(12))[[1]]
#' fit <- fit_model(X, "clusters", seed = 1)
#' fit
#' plot(simulate(fit, seed = 1)[[1]])
#' @export
fit_model <- function(X, family = NULL, by = NULL, clustered = NULL, tolerance = NULL, seed = NULL) {
  X <- check_fibres(X)
  if (!is.null(family)) family <- check_choice(family, names(model_families()))
  if (!is.null(clustered)) clustered <- check_flag(clustered)
  if (!is.null(tolerance)) tolerance <- check_number(tolerance, min = 0)
  shown <- sum(fibre_lengths(X) > 0)
  if (shown == 0) abort(all_outside(X))
  if (shown < 10) abort("Only ", counted(shown, "fibre"), " of `X` show in the window, and a fit needs at least 10.")
  settings <- list(sets = if (!is.null(by)) visible_sets(X, by), clustered = clustered, tolerance = tolerance)
  one_warning(with_seed(seed, {
    fit <- if (is.null(family)) choose_family(X, settings) else fit_family(X, family, settings)
    if (fit$family != "network") warn_of_idle("except on a network", clustered = clustered)
    if (!is.null(family) && family != "network") warn_of_idle("except on a network", tolerance = tolerance)
    fit
  }))
}

# For each family: its `title`, and the function that will `fit` it to a pattern with some settings. That returns the
# plain `model`, the `estimates`, any `notes`, and the `settings` with the choices that it made, which a refit keeps.
# `statistics(X, fit)` are the numbers of a pattern on which the estimates rest, beyond its length and count.
model_families <- function() {
  list(
    independent = list(title = "independent fibres", fit = fit_independent),
    rods = list(title = "rods that cannot overlap", fit = fit_rods),
    clusters = list(title = "clusters of fibres", fit = fit_clusters, statistics = cluster_statistics),
    network = list(title = "a network of traces that abut", fit = fit_network, statistics = network_statistics)
  )
}

fit_family <- function(X, family, settings) {
  own <- model_families()[[family]]
  found <- own$fit(X, settings)
  home <- list(window = X$window, origin = if (!is.null(X$crs)) list(crs = X$crs))
  found$model$home <- home
  bends <- fibre_directions(X)
  bent <- stats::weighted.mean(pmin(bends$tortuosity, 3), bends$length)
  curved <- if (isTRUE(bent > 1.1)) {
    paste0("The fibres are curved (tortuosity ", short(bent, 3), "), but those of the model are straight.")
  }
  new_core_model(
    found$model$kind, paste("Fitted model:", own$title), FALSE,
    family = family, model = found$model, estimates = found$estimates, settings = found$settings,
    thickness = if (family != "rods") diameter_law(X), data = X, home = home, oriented = X$oriented,
    notes = c(found[["notes"]], curved), class = "fitted_model"
  )
}

choose_family <- function(X, settings) {
  abuts <- is_abutting(abutting_share(X, settings$tolerance))
  candidates <- if (abuts) {
    lapply(settings$clustered %||% c(FALSE, TRUE), function(clustered) list("network", clustered = clustered))
  } else {
    list(list("independent"), list("rods"), list("clusters"))
  }
  tried <- list()
  for (candidate in candidates) {
    family <- candidate[[1]]
    if (family == "rods" && (!is.null(settings$sets) || !seldom_overlaps(tried[[1]]$test))) next
    attempt <- function() {
      fit <- fit_family(X, family, utils::modifyList(settings, candidate[-1]))
      # Dense rods take long to pack.
      list(fit = fit, test = model_goodness(fit, if (family == "rods") 19 else 39, NULL, NULL))
    }
    found <- if (length(tried) == 0) attempt() else try_family(family, attempt)
    if (is.null(found)) next
    if (max(found$test$simulated) >= found$test$statistic) {
      return(with_note(found$fit, inform, "Chose \"", family, "\", the simplest family that fits (p = ",
                       short(found$test$p.value, 2), ")."))
    }
    tried <- c(tried, list(found))
    if (abuts) settings$sets <- found$fit$settings$sets
  }
  best <- tried[[which.min(vapply(tried, function(one) mean(one$test$curves$score^2, na.rm = TRUE), 0))]]
  with_note(
    best$fit, warn, "No family fits. The nearest is \"", best$fit$family, "\", but ", describe_misfit(best$test),
    ". See plot() of the fit, and judge whether that matters for your use."
  )
}

# NULL if the family cannot be fitted or simulated. The first family has given all warnings about the data.
try_family <- function(family, attempt) {
  left_out <- function(failure) inform("Left out \"", family, "\". ", conditionMessage(failure))
  tryCatch(suppressWarnings(attempt()), fibrestat_error_input = left_out, fibrestat_error_limit = left_out)
}

# Whether the data have far fewer deep overlaps than the simulations of a test.
seldom_overlaps <- function(test) {
  row <- test$curves[test$curves$summary == "overlaps", ]
  nrow(row) == 1 && row$obs < row$mean / 2
}

with_note <- function(fit, signal, ...) {
  signal(...)
  fit$notes <- c(fit$notes, paste0(...))
  fit
}
