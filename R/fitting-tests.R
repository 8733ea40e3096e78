# Tests against a fitted model.
#
# A fit lies nearer to its data than to its own simulations, which makes a plain test too lenient. Fitting each
# simulation again would mend that. To first order that is the same as taking out of every curve what the statistics
# behind the estimates predict of it, which is far quicker.

# The statistics of a pattern on which the estimates of a fit rest, the weightiest first.
fit_statistics <- function(X, fit) {
  pieces <- clip_fibres(X)$length
  own <- model_families()[[fit$family]][["statistics"]]
  c(log(sum(pieces)), log(length(pieces)), if (!is.null(own)) without_checks(own(X, fit)))
}

# `curves` has a column for the data and then for each simulation, and `statistics` a row. Returns the simulations as
# they would be with the data's statistics. All columns are treated alike, so their ranks stay fair.
allow_for_fit <- function(curves, statistics) {
  used <- which(is.finite(colSums(statistics)))
  statistics <- statistics[, utils::head(used, nrow(statistics) %/% 5), drop = FALSE]
  # What the fit has failed to match must not be explained away.
  statistics[1, ] <- vapply(seq_len(ncol(statistics)), function(k) {
    stats::median(c(statistics[1, k], range(statistics[-1, k])))
  }, 0)
  design <- qr(cbind(1, sweep(statistics, 2, colMeans(statistics))))
  basis <- qr.Q(design)[, seq_len(design$rank), drop = FALSE]
  room <- sqrt(pmax(1 - rowSums(basis^2), 1e-6))
  rows <- which(is.finite(rowSums(curves)) & rowSums(curves != curves[, 1]) > 0)
  own <- curves[rows, , drop = FALSE]
  residuals <- own - own %*% basis %*% t(basis)
  curves[rows, ] <- own[, 1] - residuals[, 1] + sweep(residuals, 2, room[1] / room, `*`)
  curves[, -1, drop = FALSE]
}

#' @export
tested_curves.fitted_model <- function(model, X, observed, fun, args, nsim) {
  if (!inherits(X, "fibres") || !identical(X$vertices, model$data$vertices)) {
    return(NextMethod())
  }
  check_curve_count(nsim, length(summary_cells(observed)$est))
  # The patterns are held only a batch at a time.
  sizes <- lengths(split(seq_len(nsim), ceiling(seq_len(nsim) / ceiling(2e6 / length(X$id)))))
  batches <- lapply(sizes, function(size) {
    curves <- simulated_curves(X, observed, fun, args, model, size, "Testing", keep = TRUE)
    curves$patterns <- do.call(rbind, lapply(curves$patterns, fit_statistics, model))
    curves
  })
  all_of <- function(name) unname(lapply(batches, `[[`, name))
  curves <- do.call(cbind, c(list(c(summary_cells(observed)$est)), all_of("values")))
  list(
    values = allow_for_fit(curves, do.call(rbind, c(list(fit_statistics(X, model)), all_of("patterns")))),
    notes = c(unique(unlist(all_of("notes"))), "The model was fitted to these data, and the test allows for that.")
  )
}

# The distances and angles at which a fit is judged.
judging_grid <- function(fit) {
  X <- fit$data
  dim <- window_dim(X$window)
  between_fibres <- intensity(X)^(-1 / (dim - 1))
  between_centres <- (window_volume(X$window) / length(clip_fibres(X)$length))^(1 / dim)
  reach <- min(2 * max(between_fibres, between_centres), safe_distance(X$window))
  widest <- if (X$oriented) pi else pi / 2
  list(r = reach * 2^seq(-3.5, 0, by = 0.7), angle = widest * 1:9 / 9, gaps = between_fibres * c(1, 2, 4, 6, 9) / 8)
}

# What each summary is called, and the least scatter that it is granted. Counts enter by their roots.
judged_summaries <- data.frame(
  row.names = c("amount", "angle", "empty", "length", "overlaps", "abutments", "largest"),
  words = c(
    "fibre near a fibre", "angle between neighbours", "empty space", "length in long fibres", "deep overlaps",
    "abutments", "length in the largest connected part"
  ),
  higher = c("more", "a larger", rep("more", 5)),
  lower = c("less", "a smaller", "less", "less", "fewer", "fewer", "less"),
  root = c(TRUE, FALSE, TRUE, FALSE, TRUE, TRUE, FALSE), floor = c(2e-3, 0.1, 0.02, 0, 0.5, 0.5, 0.01)
)

# A list with the values of each summary that applies.
judge_pattern <- function(X, fit, grid) {
  without_checks({
    K <- Kfibre(X, intensity(X), r = grid$r, angle = grid$angle, spacing = max(grid$r) / 12)
    thick <- !is.null(fit$thickness) || fit$family == "rods"
    diameters <- if (thick) marked_diameters(X)
    settings <- list(r = grid$gaps, diameter = if (thick) replace(diameters, is.na(diameters), typical_diameter(X)))
    spacing <- core(rs_spacing(X, core_window(X$window), settings, new_job("Measuring gaps")))
    network <- if (window_dim(X$window) == 2) fibre_network(X, fit$settings[["reach"]] %||% fit$settings$tolerance)
  })
  last <- length(grid$angle)
  shares <- (K$est - cbind(0, K$est[, -last])) / K$est[, last]
  pieces <- clip_fibres(X)$length
  branches <- network$branches
  Filter(Negate(is.null), list(
    amount = K$est[, last] / K$theo[, last], angle = c(shares %*% (grid$angle - grid$angle[1] / 2)) * 180 / pi,
    empty = spacing$empty, length = sum(pieces^2) / sum(pieces), overlaps = if (thick) spacing$overlaps,
    abutments = if (!is.null(network)) sum(network$nodes$type == "Y"),
    largest = if (fit$family == "network") sum(branches$length[branches$component == 1]) / sum(branches$length)
  ))
}

judge_replicate <- function(pattern, task, job) {
  list(values = unlist(judge_pattern(pattern, task$fit, task$grid)), statistics = fit_statistics(pattern, task$fit))
}

# The value of `estimate(pattern, task, job)` for each of some simulations of a fit.
fit_replicates <- function(fit, nsim, estimate, label, ...) {
  task <- c(simulation_task(fit, NULL), list(seed = draw_seed(), fit = fit, ...))
  results <- estimate_replicates(nsim, draw_replicate, estimate, task, label, draw_ahead = draw_patterns)
  lapply(results, `[[`, "value")
}

#' @export
model_goodness.fitted_model <- function(fit, nsim, family, seed) {
  check_version(fit)
  nsim <- check_count(nsim, min = 4, max = 1e5)
  if (!is.null(family)) abort("`family` is for fits of lengths. To test another model, fit it with fit_model().")
  grid <- judging_grid(fit)
  with_seed(seed, {
    seen <- judge_pattern(fit$data, fit, grid)
    drawn <- fit_replicates(fit, nsim, judge_replicate, "Testing the fit", grid = grid)
  })
  summary <- rep(names(seen), lengths(seen))
  values <- unname(cbind(unlist(seen), vapply(drawn, `[[`, unlist(seen), "values")))
  steady <- values
  steady[judged_summaries[summary, "root"], ] <- sqrt(values[judged_summaries[summary, "root"], ])
  statistics <- do.call(rbind, c(list(fit_statistics(fit$data, fit)), lapply(drawn, `[[`, "statistics")))
  scores <- outside_scores(cbind(steady[, 1], allow_for_fit(steady, statistics)), judged_summaries[summary, "floor"])
  misfits <- apply(abs(scores), 2, max, na.rm = TRUE)
  over <- function(f) suppressWarnings(apply(values[, -1], 1, f, na.rm = TRUE))
  curves <- data.frame(
    summary, r = c(grid$r, grid$r, grid$gaps, rep(NA, length(seen) - 3)), obs = values[, 1], lo = over(min),
    mean = over(mean), hi = over(max), score = scores[, 1]
  )
  test <- list(
    statistic = c(misfit = misfits[1]), parameter = c(simulations = nsim), p.value = mean(misfits >= misfits[1]),
    method = paste0("Goodness of fit of ", model_families()[[fit$family]]$title, ", by simulation"),
    data.name = counted(sum(fibre_lengths(fit$data) > 0), "fibre"), simulated = misfits[-1], family = fit$family,
    curves = curves, unit = unitname(fit$data), version = format_version
  )
  test$alternative <- if (test$p.value <= 0.05) describe_misfit(test) else "the fibres follow another model"
  structure(c(test, list(estimate = fit$estimates)), class = c("model_goodness", "goodness_test", "htest"))
}

# How many standard deviations each value lies from the mean of the others in its row.
outside_scores <- function(values, floor) {
  n <- ncol(values)
  away <- values - rowMeans(values)
  variance <- pmax(rowSums(away^2) - away^2 * n / (n - 1), 0) / (n - 2)
  away * n / (n - 1) / sqrt(variance + floor^2 + (1e-6 * rowMeans(values))^2)
}

# The two summaries in which the data are furthest from the simulations.
describe_misfit <- function(test) {
  rows <- test$curves[order(-abs(test$curves$score)), ]
  rows <- utils::head(rows[which(!duplicated(rows$summary) & abs(rows$score) >= min(3, abs(rows$score[1]))), ], 2)
  words <- judged_summaries[rows$summary, ]
  at <- vapply(rows$r, function(r) if (is.na(r)) "" else paste0(" at ", in_units(signif(r, 2), test$unit)), "")
  found <- paste0(
    ifelse(rows$score > 0, words$higher, words$lower), " ", words$words, at, " (", short(rows$obs, 3), " against ",
    short(rows$mean, 3), ")"
  )
  paste("the data have", paste(found, collapse = ", and "))
}
