# The families whose laws are read straight from the data: independent fibres, and rods.

# The patterns of the sets, by name; the pattern itself if there are none.
set_patterns <- function(X, sets) {
  if (is.null(sets)) {
    return(list(X))
  }
  small <- levels(sets)[tabulate(sets, nlevels(sets)) < 5]
  if (length(small) > 0) {
    abort("A fit needs 5 fibres of each set, but there are fewer of ", first_few(small, "set"), ". Merge them in `by`.")
  }
  lapply(split(seq_along(sets), sets), function(chosen) select_fibres(X, chosen))
}

# One model from the fits of the sets, each of which has a `model` and `estimates`.
overlaid_sets <- function(fits, settings) {
  models <- lapply(fits, `[[`, "model")
  list(
    model = if (is.null(settings$sets)) models[[1]] else network_model(models, abut = 0),
    estimates = unlist(lapply(fits, `[[`, "estimates")), settings = settings
  )
}

fit_independent <- function(X, settings) {
  one <- function(set) {
    laws <- seen_laws(set)
    list(model = segment_model(laws$intensity, laws$length, laws$direction), estimates = laws$estimates)
  }
  overlaid_sets(lapply(set_patterns(X, settings$sets), one), settings)
}

seen_laws <- function(X, length = seen_lengths(X)) {
  intensity <- intensity(X) / mean(length)
  list(
    intensity = intensity, length = length, direction = seen_directions(X),
    estimates = c(intensity = intensity, mean_length = mean(length))
  )
}

seen_lengths <- function(X, ...) {
  law <- check_length_law(length_cdf(X, ...))
  span <- stats::quantile(law, c(1e-3, 1 - 1e-3))
  if (diff(span) < 1e-6 * span[2]) as_length_law(mean(law)) else law
}

# The chords of the visible pieces. By length, since the window shows each direction's due share of that.
seen_directions <- function(X) {
  pieces <- clip_fibres(X)
  alone <- list(owners = seq_along(pieces$length), group = NULL, oriented = X$oriented)
  chords <- core(rs_chords(utils::modifyList(pieces$geometry, alone)))
  open <- rowSums(chords^2) > 0
  if (!any(open)) abort("All fibres of `X` are rings, so they have no directions for a model of segments.")
  new_direction_law("resampled", axis_matrix(chords[open, , drop = FALSE]), pieces$length[open])
}

# The law of the diameters along the visible length, or NULL if none is known.
diameter_law <- function(X) {
  diameters <- marked_diameters(X)
  weights <- fibre_lengths(X)
  known <- which(diameters > 0 & weights > 0)
  if (length(known) == 0) {
    return(NULL)
  }
  values <- sort(unique(diameters[known]))
  if (length(values) == 1) {
    return(as_length_law(values))
  }
  chances <- c(rowsum(weights[known], match(diameters[known], values))) / sum(weights[known])
  new_length_law("steps", list(lengths = as.double(values), chances = chances))
}

fit_rods <- function(X, settings) {
  if (!is.null(settings$sets)) abort("Rods are fitted as one set. Leave out `by`, or fit a subset() of them.")
  diameter <- diameter_law(X) %||% abort("Rods need a thickness. Give one, as in marks(X)$diameter <- 0.2.")
  directions <- seen_directions(X)
  settings$walls <- settings[["walls"]] %||% has_walls(X, directions)
  laws <- seen_laws(X, if (settings$walls) seen_lengths(X, censored = FALSE) else seen_lengths(X))
  widths <- diameter$parameters$lengths %||% mean(diameter)
  sections <- if (window_dim(X$window) == 2) widths else pi / 4 * widths^2
  fraction <- intensity(X) * sum(sections * (diameter$parameters$chances %||% 1))
  if (fraction >= 1) abort("Rods of these diameters would more than fill the window. Check the unit of their mark.")
  tensor <- crossprod(directions$axes * sqrt(directions$weights / sum(directions$weights)))
  model <- rod_model(
    length = laws$length, diameter = if (length(widths) == 1) widths else diameter,
    direction = direction_law(tensor = tensor), fraction = fraction, walls = settings$walls
  )
  list(
    model = model, settings = settings,
    estimates = c(laws$estimates, fraction = fraction, diameter = mean(diameter), tensor_entries(tensor)),
    notes = if (settings$walls) "The window cuts next to no fibres, so it is taken for a mould with walls."
  )
}

# Whether far fewer fibres are cut than the faces of an open window would cut. A bounding box touches a few.
has_walls <- function(X, directions) {
  sides <- diff(window_ranges(X$window))[1, ]
  due <- 2 * sum(directions$weights * abs(directions$axes) %*% (1 / sides))
  due >= 10 && sum(fibre_pieces(X)$censored) <= max(due / 10, 2 * length(sides) * X$bounding_box)
}
