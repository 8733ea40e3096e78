# Clusters, by a composite likelihood of the pairs of uncut fibres.
#
# The mean number of pairs in a band of distance r and of angle a is what chance gives at r, times
# f0(a) + f(a) h(r) / kappa. Here f0 is the law of the angle between any two fibres, f that between two of one cluster,
# and h the normal density of the offset between those.

fit_clusters <- function(X, settings) {
  sets <- set_patterns(X, settings$sets)
  fits <- Map(sets, settings[["aligned"]] %||% NA, f = function(set, aligned) {
    laws <- seen_laws(set)
    found <- cluster_numbers(set, laws$intensity, aligned)
    list(
      model = clustered_set(found, laws$intensity, laws$length, cluster_directions(found, laws$direction)),
      estimates = c(found, laws$estimates)
    )
  })
  number <- function(name) unname(vapply(fits, function(fit) fit$estimates[[name]], 0))
  settings[c("aligned", "scale", "spread")] <- list(is.finite(number("spread")), number("scale"), number("spread"))
  faint <- if (any(number("mu") < faint_clusters)) {
    "There is next to no sign of clusters, so `kappa`, `scale` and `spread` mean little."
  }
  c(overlaid_sets(fits, settings), list(notes = faint))
}

# With fewer fibres than this in a mean cluster, few have any companion.
faint_clusters <- 0.2

# The model of one set. Its clusters keep their size, whatever the `intensity`.
clustered_set <- function(numbers, intensity, length, direction) {
  if (is.null(numbers)) {
    return(segment_model(intensity, length, direction))
  }
  germs <- thomas_model(intensity / numbers[["mu"]], numbers[["scale"]], numbers[["mu"]])
  if (is.finite(numbers[["spread"]])) {
    return(bundle_model(germs, length, direction, numbers[["spread"]]))
  }
  segment_model(germs, length, direction)
}

# The law of the clusters' own directions, about which their members have the law `seen`.
cluster_directions <- function(numbers, seen) {
  if (!isTRUE(is.finite(numbers[["spread"]]))) {
    return(seen)
  }
  rows <- function(most) spread_out(nrow(seen$axes), most)
  axes <- seen$axes[rows(400), , drop = FALSE]
  members <- list(axes = seen$axes[rows(2000), , drop = FALSE], weights = seen$weights[rows(2000)])
  weights <- core(rs_parent_directions(axes, members, numbers[["spread"]], new_job("Fitting directions")))
  new_direction_law("resampled", axes, weights)
}

uncut_pieces <- function(X) {
  pieces <- clip_fibres(X, boundary_tolerance(NULL, X$window))
  parts <- pieces$geometry
  whole <- which(pieces$censored == 0)
  sizes <- diff(parts$starts)[whole]
  new_geometry(parts$vertices[sequence(sizes, from = parts$starts[whole] + 1L), , drop = FALSE], sizes)
}

# kappa, mu, scale and spread. Unless `aligned` says whether the members share a direction, the data decide.
cluster_numbers <- function(X, intensity, aligned = NA) {
  uncut <- uncut_pieces(X)
  count <- length(uncut$owners)
  if (count < 20) abort("Clusters are fitted to uncut fibres, and need 20, but there are ", count, ". Use more data.")
  dim <- window_dim(X$window)
  volume <- window_volume(X$window)
  reach <- min(window_diameter(X$window) / 5, (400 / count * volume / ball_volume(1, dim))^(1 / dim))
  bands <- list(r = reach * 2^seq(-9, 0, length.out = 46), angle = pi / 2 * (1:18 / 18)^2, seed = draw_seed())
  table <- core(rs_pair_table(uncut, core_window(X$window), bands, new_job("Counting pairs")))
  seen <- matrix(table$seen, length(bands$r))
  # Narrow bands hold few pairs, so what chance gives per volume is smoothed.
  shells <- diff(c(0, ball_volume(bands$r, dim)))
  powers <- outer(bands$r / reach, 0:3, `^`)
  density <- pmax(stats::lm.wfit(powers, table$chance / shells, shells)$fitted.values, 1e-9 / volume)
  unrelated <- pmax(table$angles, 1e-6)
  # `at` has the logarithms of mu, of the scale over the reach, and of the spread of the angle within a cluster.
  misfit <- function(at, near) {
    kappa <- intensity / exp(at[1])
    offsets <- diff(c(0, stats::pchisq((bands$r / reach)^2 / (2 * exp(2 * at[2])), dim)))
    within <- if (length(at) == 3) angle_shares(exp(at[3]), bands$angle, dim) else unrelated
    # The number of fibres, from which chance is reckoned, has the clusters' pairs in it too.
    mean <- density * (outer(shells, unrelated) + outer(offsets / kappa, within)) / (1 + 1 / (kappa * volume))
    sum((mean - seen * log(mean))[near, ])
  }
  best <- function(starts, near = TRUE) {
    used <- seq_len(ncol(starts))
    stats::optim(
      starts[which.min(apply(starts, 1, misfit, near)), ], misfit, near = near, method = "L-BFGS-B",
      lower = log(c(0.02, 2^-9, 0.003))[used], upper = log(c(count / 2, 0.7, 1.5))[used]
    )
  }
  grid <- list(log(c(0.5, 3, 10)), log(2^(-7:-1)), log(c(0.05, 0.2, 0.6)))
  fits <- lapply(list(loose = 1:2, aligned = 1:3), function(used) best(as.matrix(expand.grid(grid[used]))))
  # Near the boundary the uncut fibres run along it, which passes for a faint common direction.
  if (is.na(aligned)) aligned <- fits$loose$value - fits$aligned$value > 5 && exp(fits$aligned$par[3]) < 1
  at <- fits[[1 + aligned]]$par
  # Pairs far beyond the clusters add only noise.
  at <- exp(unname(best(t(at), bands$r / reach <= max(6 * exp(at[2]), 2^-6))$par))
  c(kappa = intensity / at[1], mu = at[1], scale = at[2] * reach, spread = if (aligned) own_spread(at[3], dim) else Inf)
}

# The density, up to a factor, of the angle to the axis under von Mises' or Fisher's law, folded at a right angle.
angle_density <- function(angle, spread, dim) {
  (exp((cos(angle) - 1) / spread^2) + exp((-cos(angle) - 1) / spread^2)) * sin(angle)^(dim - 2)
}

# The shares of that law in the bands with upper `limits`.
angle_shares <- function(spread, limits, dim) {
  widths <- diff(c(0, limits))
  shares <- widths * rowSums(angle_density(limits - outer(widths, (1:6 - 0.5) / 6), spread, dim))
  shares / sum(shares)
}

# The spread of fibres about their cluster's direction, if that between two of them is `between`. The second Legendre
# moment of two independent turns is the square of that of one.
own_spread <- function(between, dim) {
  order <- function(spread) {
    angle <- min(pi / 2, 8 * spread) * (1:200 - 0.5) / 200
    stats::weighted.mean((dim * cos(angle)^2 - 1) / (dim - 1), angle_density(angle, spread, dim))
  }
  stats::uniroot(function(spread) order(spread)^2 - order(between), between * c(0.3, 1), tol = 1e-5 * between)$root
}

# The pairs per fibre that are close, that are in reach of a cluster, and that are parallel too.
cluster_statistics <- function(X, fit) {
  uncut <- uncut_pieces(X)
  bands <- list(r = mean(fit$settings$scale) * c(1.5, 3.5), angle = c(min(1.4 * fit$settings$spread, 0.7), pi / 2))
  seen <- core(rs_pair_table(uncut, core_window(X$window), bands, new_job("Counting pairs")))$seen
  c(sum(seen), sum(seen[c(1, 3)]), sum(seen[1:2])) / max(1, length(uncut$owners))
}
