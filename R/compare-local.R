#' The K-function of each fibre
#'
#' Where are the fibres balled up? Each fibre gets its own value of [Kfibre()] at one distance and angle: how much other
#' fibre lies around it. The plot is a map of these values over chance. With `fdr`, the fibres that are crowded or
#' lonely beyond chance are flagged.
#'
#' A fibre's value is its share of the sum in [Kfibre()], over its share of the window: its length divided by the
#' density and by the window's size. With a constant density, the mean of the values, weighted by the visible lengths,
#' is K. The default `spacing` leaves an error of about 0.5% in a typical value.
#'
#' A fitted law of directions weighs no neighbour here. Instead, each fibre's value allows for the share of the other
#' fibres that run within `angle` of its own direction. So independent fibres have a ratio of 1 however they are
#' aligned.
#'
#' @section Flags:
#' Among thousands of fibres some are crowded by chance. So each is compared with itself in `nsim` simulations of the
#' model, and the flags keep the *false discovery rate*: at `fdr = 0.05`, about 5% of the flagged fibres are expected
#' to be flagged wrongly. To get p-values that are small enough for that, the standardised simulations of all fibres are
#' pooled. The default model, the local [null_model()], takes anything wider than its scale for a trend.
#'
#' @inheritParams Kfibre
#' @param density The length per unit area or volume, as in [Kfibre()].
#' @param r One distance. By default that within which a fibre has about 5 others.
#' @param angle One angle, in radians. By default the largest, which counts all neighbours.
#' @param fdr The false discovery rate of the flags. Without it, or `nsim` or `model`, nothing is simulated.
#' @param nsim The number of simulations for the flags: 199 unless given.
#' @param model A [null_model()] in which each fibre appears once: `"local"`, `"relocate"` or `"permute"`.
#' @param alternative Whether to flag the crowded fibres (`"greater"`), the isolated ones (`"less"`), or both.
#' @param seed A seed for this call alone.
#' @param x The result.
#' @param view For a pattern in 3D, as in [plot.fibres()].
#' @param row.names,optional As in [as.data.frame()].
#' @param ... For `plot()`, as in [plot.fibres()].
#' @return A `local_kfunction`. `as.data.frame()` has a row for each fibre, with its `id`, visible `length`, `est`,
#'   `theo` and their `ratio`. With flags it also has the `score` in standard deviations, the least rate `q` at which
#'   the fibre is flagged, and the `flag`: 1 for crowded, -1 for isolated, and otherwise 0.
#' @references Benjamini and Hochberg, *Controlling the false discovery rate* (1995).
#' @examples
#' # Simulated independent fibres, and one ball of 25.
#' set.seed(1)
#' at <- rbind(matrix(runif(800, 0, 12), ncol = 2), matrix(rnorm(50, 4, 0.2), ncol = 2))
#' angle <- runif(425, 0, pi)
#' half <- cbind(cos(angle), sin(angle)) / 2
#' X <- as_fibres(setNames(data.frame(at - half, at + half), c("x0", "y0", "x1", "y1")), square(12))
#' K <- Kfibre_local(X, fdr = 0.05, nsim = 99)
#' K
#' plot(K)
#' @export
Kfibre_local <- function(X, density = fit_density(X), r = NULL, angle = NULL, spacing = NULL,
                         correction = c("translate", "none"), fdr = NULL, nsim = NULL, model = NULL,
                         alternative = c("greater", "less", "two.sided"), seed = NULL) {
  one_warning({
    X <- check_fibres(X)
    r <- check_positive(r %||% signif(neighbour_distance(X$window, length(X$id), 5), 2), "r")
    angle <- check_number(angle %||% if (X$oriented) pi else pi / 2, "angle")
    settings <- kfunction_settings(X, r, angle, spacing, correction)
    alternative <- check_choice(alternative, c("greater", "less", "two.sided"))
    density <- as_density(density)
    each <- each_fibre(X, density, settings)
    check_specimen(X, "pairs", skip = if (angle > 1.57) "rounding")
    flagged <- !is.null(fdr %||% nsim %||% model)
    if (!flagged) warn_of_idle("without `fdr`", seed = seed, alternative = if (alternative != "greater") alternative)
    flags <- if (flagged) {
      fdr <- check_number(fdr %||% 0.05, "fdr", min = 1e-6, max = 0.5)
      with_seed(seed, flag_fibres(X, density, settings, model %||% null_model(X), nsim %||% 199, fdr, alternative))
    }
    notes <- c(
      paste("Density:", describe_density(density)),
      paste0("Correction: ", settings$correction, "; spacing: ", short(each$spacing, 3))
    )
    structure(
      list(
        pattern = X, r = r, angle = settings$angle, est = replace(each$est, is.nan(each$est), NA), theo = each$theo,
        flags = flags, notes = notes, version = format_version
      ),
      class = "local_kfunction"
    )
  })
}

each_fibre <- function(X, density, settings) {
  core(rs_kfunction_local(X, kfunction_task(X, density, settings), new_job("Counting pairs")))
}

# The ratios of the fibres with some `ids`, as a curve for the loop over simulations.
ratios_by_id <- function(X, density, settings, ids) {
  each <- each_fibre(X, density, settings)
  new_fv(seq_along(ids), each$est[match(ids, X$id)] / each$theo, NA_real_, "K", NULL)
}

flag_fibres <- function(X, density, settings, model, nsim, fdr, alternative) {
  nsim <- check_count(nsim, min = 19)
  if (!keeps_fibres(model)) {
    abort('`model` must keep each fibre. Use null_model(X), or its method "relocate" or "permute".')
  }
  if (!all(model$fibres$id %in% X$id)) abort("`model` is that of another pattern. Use null_model(X).")
  # A test is valid at any spacing.
  settings$spacing <- settings$spacing %||% (settings$r / 5)
  args <- list(density = density, settings = settings, ids = X$id)
  observed <- apply_summary(ratios_by_id, X, args)
  simulated <- simulated_curves(X, observed, ratios_by_id, args, model, nsim, "Testing")
  values <- cbind(summary_cells(observed)$est, simulated$values)
  found <- core(rs_discoveries(values, alternative, new_job("Ranking")))
  list(
    score = found$score, q = found$q, fdr = fdr, nsim = nsim, alternative = alternative, null = model_title(model),
    notes = c(simulated$notes, if (is_local(model)) local_cautions(model, settings$r))
  )
}

#' @rdname Kfibre_local
#' @export
as.data.frame.local_kfunction <- function(x, row.names = NULL, optional = FALSE, ...) {
  check_version(x)
  X <- x$pattern
  table <- data.frame(id = X$id, length = fibre_lengths(X), est = x$est, theo = x$theo, ratio = x$est / x$theo)
  flags <- x$flags
  if (!is.null(flags)) {
    table[c("score", "q")] <- lapply(flags[c("score", "q")], function(values) replace(values, is.nan(values), NA))
    table$flag <- ifelse(!is.na(table$q) & table$q <= flags$fdr, sign(table$score), 0)
  }
  finish_table(table, row.names, ...)
}

local_title <- function(x) {
  widest <- if (x$pattern$oriented) pi else pi / 2
  paste0("within ", in_units(x$r, unitname(x$pattern)), if (x$angle < widest - 1e-6) paste(" and", degrees(x$angle)))
}

#' @rdname Kfibre_local
#' @export
print.local_kfunction <- function(x, ...) {
  warn_of_dots(...)
  table <- as.data.frame(x)
  shown <- table[!is.na(table$est), ]
  quartiles <- short(stats::quantile(shown$ratio, na.rm = TRUE), 3)
  most <- utils::head(shown[order(-shown$ratio), ], 5)
  lines <- c(
    paste0("K-function of each of ", counted(nrow(shown), "fibre"), ", ", local_title(x)),
    x$notes,
    paste0(
      "Other fibre around each, over what chance gives: from ", quartiles[1], " to ", quartiles[5], ", with quartiles ",
      toString(quartiles[2:4]), "."
    ),
    paste0("Most crowded: ", toString(paste0("id ", most$id, " (", short(most$ratio, 3), ")")), "."),
    if (is.null(x$flags)) "To flag those beyond chance, give `fdr = 0.05`." else describe_flags(x$flags, table)
  )
  cat(strwrap(lines, exdent = 2), sep = "\n")
  invisible(x)
}

describe_flags <- function(flags, table) {
  side <- function(sign, word) {
    ids <- table$id[table$flag == sign]
    listed <- if (length(ids) > 0) paste0(" (", first_few(ids, "id"), ")")
    paste0(counted(length(ids), "fibre"), if (length(ids) == 1) " is " else " are ", word, " beyond chance", listed)
  }
  found <- c(
    if (flags$alternative != "less") side(1, "crowded"), if (flags$alternative != "greater") side(-1, "isolated")
  )
  c(
    paste("Null model:", flags$null), flags$notes,
    paste0(
      "At a false discovery rate of ", as_percent(flags$fdr), ", from ", counted(flags$nsim, "simulation"), ", ",
      paste(found, collapse = ", and "), "."
    )
  )
}

#' @rdname Kfibre_local
#' @export
plot.local_kfunction <- function(x, view = c(-1.1, 0.4), ...) {
  draw_chart(chart(x, view), ...)
  invisible(x)
}

#' @rdname fibrestat-autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.local_kfunction <- function(object, ...) autoplot_chart(object, ...)

#' @export
chart.local_kfunction <- function(x, view = c(-1.1, 0.4), ...) {
  table <- as.data.frame(x)
  X <- x$pattern
  # The outer classes hold about a tenth of the fibres.
  spread <- min(max(stats::quantile(abs(log(table$ratio)), 0.9, na.rm = TRUE), 0.15, na.rm = TRUE), log(3))
  limits <- signif(exp(c(-1, -0.4, 0.4, 1) * spread), 2 + (spread < 0.3))
  labels <- c(paste("under", limits[1]), paste(limits[-4], "to", limits[-1]), paste("over", limits[4]))
  colours <- c("#2166AC", "#8DBAD9", "grey75", "#F0A07C", "#B2182B")
  project <- pattern_projection(X, view)
  visible <- clip_fibres(X)$geometry
  class <- findInterval(table$ratio, limits)[visible$owners] + 1
  flagged <- which(table[["flag"]][visible$owners] != 0)
  lwd <- if (length(X$id) > 2000) 0.7 else 1.5
  strokes <- function(k) {
    if (any(class == k, na.rm = TRUE)) stroke_layer(visible, which(class == k), project, labels[k], colours[k], 1, lwd)
  }
  halo <- if (length(flagged) > 0) stroke_layer(visible, flagged, project, "beyond chance", "#FFD92F", 1, 4 * lwd)
  layers <- c(window_layers(X$window, project), list(halo), lapply(1:5, strokes))
  chart <- pattern_chart(X, layers, project, paste("Other fibre", local_title(x)), "Over chance")
  # The legend needs room beside the map.
  chart$xlim[2] <- chart$xlim[2] + 0.35 * max(diff(chart$xlim), diff(chart$ylim))
  chart
}

#' @export
unitname.local_kfunction <- function(x) unitname(x$pattern)
