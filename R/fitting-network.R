# Networks, by tuning simulations until their tally is the map's (the stochastic approximation of Robbins and Monro).
#
# A tally has for each set its visible `pieces`, their `length` and the sum of the `roots` of their lengths; the matrix
# of `abutments`; how many of those are of a `shorter` trace against a longer one; the `crossings`; and the
# true `ends`. Nodes are compared per true end, since an outline that was drawn round the traces cuts too few of them.
#
# The state has for each set the logarithms of its `intensity` and mean `size`, and the `variance` of its log lengths.
# The urge to abut is exp(`level` + `bias`), with a bias for each pair of sets; `mix` shares it out between stopping
# and snapping, which leaves more crossings.

fit_network <- function(X, settings) {
  if (window_dim(X$window) != 2) abort("A network is planar, but `X` is in 3D. Choose another `family`.")
  network <- fibre_network(X, settings$tolerance)
  settings$sets <- oldest_first(settings$sets %||% visible_sets(X, "set"), network, is.null(settings[["age"]]))
  seen <- map_tally(network, settings$sets)
  parts <- lapply(set_patterns(X, settings$sets), network_part, isTRUE(settings$clustered))
  start <- list(
    intensity = log(seen$pieces / window_volume(X$window) / 1.2), size = log(1.3 * seen$length / seen$pieces),
    variance = pmin(pmax(4 * length_scatter(seen), 0.01), 1), level = -1, bias = 0 * seen$abutments, mix = 0.3
  )
  # Clusters make the simulations vary more.
  effort <- (1 + min(mean(unlist(lapply(parts, function(part) part$clusters[["mu"]] %||% 0))), 3)) / sum(seen$pieces)
  progress <- progress_reporter("Fitting the network")
  tune <- function(state, age, steps, traces, gain, share) {
    if (!is.null(progress)) progress(share)
    tune_network(state, age, parts, seen, X$window, steps, ceiling(traces * effort), gain)
  }
  ages <- settings[["age"]] %||% c("length", "random", if (length(parts) > 1) "sets")
  trials <- lapply(seq_along(ages), function(k) tune(start, ages[k], 12, 600, 0.8, (k - 1) / 6))
  best <- which.min(vapply(trials, function(trial) tally_misfit(seen, trial$tally), 0))
  state <- tune(trials[[best]]$state, ages[best], 16, 1500, 0.5, 0.5)$state
  model <- network_of(state, ages[best], parts)
  settings[c("age", "reach")] <- list(ages[best], network$tolerance)
  sdlogs <- sqrt(state$variance)
  numbers <- Map(parts, exp(state$intensity), exp(state$size), sdlogs, f = function(part, n, size, sdlog) {
    clusters <- if (!is.null(part$clusters)) replace(part$clusters, "kappa", n / part$clusters[["mu"]])
    c(intensity = n, mean_length = size, sdlog = sdlog, clusters)
  })
  list(
    model = model, settings = settings, notes = grep("^Older", describe_model(model), value = TRUE),
    estimates = c(unlist(if (length(parts) > 1) numbers else unname(numbers)), named_chances(model))
  )
}

# The sets in the order of how often others end against them.
oldest_first <- function(sets, network, reorder) {
  counts <- map_tally(network, sets)$abutments
  diag(counts) <- 0
  if (reorder) factor(sets, levels(sets)[order((rowSums(counts) + 1) / (colSums(counts) + 1))]) else sets
}

map_tally <- function(network, sets) {
  X <- network$fibres
  pieces <- clip_fibres(X)
  sums <- function(values) unname(vapply(split(values, sets[pieces$geometry$owners]), sum, 0))
  nodes <- network$nodes[network$nodes$type == "Y", ]
  ends <- match(nodes$fibre, X$id)
  hosts <- match(nodes$other, X$id)
  list(
    pieces = sums(1 + 0 * pieces$length), length = sums(pieces$length), roots = sums(sqrt(pieces$length)),
    abutments = matrix(table(sets[ends], sets[hosts]), nlevels(sets)) + 0,
    shorter = sum(pieces$visible[ends] < pieces$visible[hosts], na.rm = TRUE),
    crossings = sum(network$nodes$type == "X"), ends = sum(network$nodes$type %in% c("Y", "I"))
  )
}

# What tuning leaves alone in a set: its directions, and its `clusters` if it has any.
network_part <- function(X, clustered) {
  direction <- seen_directions(X)
  # Traces of just the same direction could never meet.
  direction$spread <- 0.02
  clusters <- if (clustered && length(uncut_pieces(X)$owners) >= 20) {
    cluster_numbers(X, length(clip_fibres(X)$length) / window_volume(X$window))
  }
  list(direction = cluster_directions(clusters, direction), clusters = clusters)
}

network_of <- function(state, age, parts) {
  sets <- Map(parts, state$intensity, state$size, state$variance, f = function(part, intensity, size, variance) {
    length <- new_length_law("lnorm", list(meanlog = size - variance / 2, sdlog = sqrt(variance)))
    clustered_set(part$clusters, exp(intensity), length, part$direction)
  })
  urge <- exp(state$level + state$bias)
  abut <- pmin(urge * (1 - state$mix), 1)
  network_model(sets, abut, pmin(urge - abut, 1), age)
}

# Returns the mean `state` and `tally` over the later steps.
tune_network <- function(state, age, parts, seen, window, steps, nsim, gain) {
  task <- list(frame = core_window(window))
  job <- utils::modifyList(new_job("Simulating"), list(progress = NULL))
  states <- tallies <- list()
  for (step in seq_len(steps)) {
    task[c("spec", "seed")] <- list(model_spec(network_of(state, age, parts), window), draw_seed())
    drawn <- core(rs_network_tallies(task, as.double(seq_len(min(nsim, 200))), job))
    tallies[[step]] <- mean_parts(lapply(drawn, function(tally) c(tally$sets, tally[-1])))
    states[[step]] <- state <- tuned_state(state, seen, tallies[[step]], gain)
  }
  later <- seq_len(steps) > 0.4 * steps
  list(state = mean_parts(states[later]), tally = mean_parts(tallies[later]))
}

mean_parts <- function(lists) lapply(Reduce(function(a, b) Map(`+`, a, b), lists), `/`, length(lists))

# A quarter of the variance of the logarithms, if the lengths are lognormal.
length_scatter <- function(tally) log(tally$length * tally$pieces / tally$roots^2)

tuned_state <- function(state, seen, drawn, gain) {
  step <- function(error) gain * pmin(pmax(replace(error, is.na(error), 0), -1), 1)
  within <- function(x, least, most) pmin(pmax(x, least), most)
  count <- log(seen$pieces / drawn$pieces)
  size <- log(seen$length / drawn$length) - count
  odds <- function(tally) stats::qlogis(min((sum(tally$abutments) + 0.5) / (tally$ends + 1), 0.999))
  total <- sum(seen$abutments)
  due <- drawn$abutments * (total + 1) / (sum(drawn$abutments) + 1)
  bias <- state$bias + step(log((seen$abutments + 1) / (due + 1)))
  crossings <- seen$crossings - drawn$crossings * (seen$ends + 1) / (drawn$ends + 1)
  list(
    intensity = state$intensity + step(count),
    size = pmin(state$size + step(1.2 * size), log(8 * seen$length / seen$pieces)),
    variance = within(state$variance + step(4 * (length_scatter(seen) - length_scatter(drawn))), 1e-4, 2.25),
    level = within(state$level + step(odds(seen) - odds(drawn)), -9, 3),
    bias = within(bias - stats::weighted.mean(bias, due + 1e-9), -6, 3),
    mix = within(state$mix + 0.5 * step(3 * crossings / (total + seen$crossings + 10)), 0, 0.95)
  )
}

# A chi-squared of the nodes and the lengths.
tally_misfit <- function(seen, drawn) {
  nodes <- function(tally) c(c(tally$abutments, tally$crossings) * (seen$ends + 1) / (tally$ends + 1), tally$pieces)
  share <- function(tally) asin(sqrt((tally$shorter + 0.5) / (sum(tally$abutments) + 1)))
  counts <- sum((sqrt(nodes(seen) + 0.4) - sqrt(nodes(drawn) + 0.4))^2)
  4 * (counts + sum(seen$abutments) * (share(seen) - share(drawn))^2)
}

network_statistics <- function(X, fit) {
  pieces <- clip_fibres(X)$length
  types <- fibre_network(X, fit$settings$reach)$nodes$type
  scatter <- length_scatter(list(pieces = length(pieces), length = sum(pieces), roots = sum(sqrt(pieces))))
  c(log(sum(types == "Y") + 1), log(sum(types == "X") + 1), scatter)
}
