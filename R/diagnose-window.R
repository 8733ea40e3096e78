# The check that the fibres fill their window. A window is advised only after it has been tried.

# A single bundle or tree is so clumped that no cap is surprising, but it leaves most of its box empty.
has_empty_caps <- function(survey) {
  (survey$surprise >= 10 && survey$caps >= 0.04) || (survey$outside >= 0.4 && survey$outside * survey$pieces >= 60)
}

has_voids <- function(survey) survey$voids >= 0.04

# A box that cuts fibres is a real surface, and if they thin out towards it, that is a trend.
has_fringe <- function(X, survey) {
  X$bounding_box && survey$lacking$share >= 0.05 && survey$lacking$deviations >= 3 &&
    survey$cuts$found <= 0.1 * survey$cuts$expected + 2 * ncol(X$vertices)
}

check_window <- function(specimen) {
  X <- specimen$X
  survey <- specimen$survey
  gaps <- has_voids(survey) || has_empty_caps(survey)
  if (specimen$whole && specimen$purpose == "lengths") {
    return(NULL)
  }
  if (!gaps && !has_fringe(X, survey)) {
    # Objects are so clumped that no gap between them is surprising.
    lone <- (specimen$whole || survey$pieces >= 50) && survey$outside >= 0.2 && only_touches_box(X) && specimen$objects
    return(if (lone) objects_finding(specimen, survey$outside))
  }
  empty <- if (gaps) survey$voids + has_empty_caps(survey) * survey$outside else survey$lacking$share
  untraced <- untraced_finding(X, empty)
  if (!is.null(untraced)) {
    return(untraced)
  }
  mend <- if (!specimen$objects) tried_window(X, survey, specimen$share)
  if (is.null(mend) || mend$code == "domain(X)") {
    return(objects_finding(specimen, empty))
  }
  remedy <- paste0("X <- as_fibres(X, ", mend$code, ")")
  text <- window_text(X, survey, mend, if (gaps) empty)
  if (!X$bounding_box) {
    text <- paste(text, "But if all of it was searched and could hold fibres, the gaps are real and it is right.")
    return(finding("window", text, remedy, empty, alternative = "X"))
  }
  if (!specimen$whole && may_be_bundle(X, mend)) {
    text <- paste(
      text, "But they may be whole objects, such as a bundle of streamlines, which that would make",
      short(mend$lengthening, 2), "times as long. Either say that they are whole, or take the window."
    )
    return(finding("window", text, declaring_whole, empty, alternative = remedy))
  }
  finding("window", text, remedy, empty)
}

# Long fibres that a surface has cut raggedly look like one straight bundle, which no window has cut.
may_be_bundle <- function(X, mend) {
  deep <- mend$depth > 0.15 * stats::median(fibre_lengths(X))
  ragged <- mend$depth > 0 || mend$crossed < 0.75
  (ragged && span_window(X)) || (deep && ncol(X$vertices) == 3 && mend$lengthening > 1.3)
}

span_window <- function(X) stats::median(fibre_lengths(X)) > 0.4 * max(diff(window_ranges(X$window)))

declaring_whole <- "X <- as_fibres(X, whole = TRUE)"

# `empty` is the share in corners and voids, or NULL if there is only a fringe.
window_text <- function(X, survey, mend, empty) {
  symptom <- if (is.null(empty)) {
    paste0(
      "The fibres do not fill their bounding box, which is the window: they thin out towards its sides, so the ",
      "density comes out about ", as_percent(survey$lacking$share, 2), " too low."
    )
  } else {
    paste0(
      "The fibres do not fill the window: about ", as_percent(empty, 2), " of it is empty, ",
      if (has_voids(survey)) "in voids or at its sides" else "at its corners or sides",
      if (mend$depth == 0 && mend$base == "hull_window(X)") ", as round a disc or a cylinder in its box", "."
    )
  }
  paste0(
    symptom, " That looks like clustering, and ends that were cut pass for true ones. Give the specimen's own shape ",
    "as the window if you know it, or estimate it.",
    if (mend$depth > 0) paste(" The estimate is a part that they fill, with", as_percent(mend$kept, 2), "of them.")
  )
}

# No window makes a specimen of a few trees or bundles. Their lengths need none, but K has no meaning without.
objects_finding <- function(specimen, empty) {
  X <- specimen$X
  opening <- "The fibres do not fill the window, but form a few objects in empty space, such as trees or bundles."
  effect <- "Their density and K describe those shapes in this window, and look like clustering."
  if (X$bounding_box && !specimen$whole) {
    text <- paste(
      opening, effect, "If they are whole, say so. If they are what shows in some patches, give those as the window."
    )
    finding("window", text, declaring_whole, empty, alternative = "X")
  } else if (specimen$purpose %in% c("pairs", "shapes")) {
    finding("window", paste(opening, effect, "For their arrangement, give a region that they fill."), size = empty)
  }
}

# Whether the fibres are a few objects, as opposed to a pattern that fills some region.
are_few_objects <- function(X, whole, share) {
  if (whole && (length(unique(X[["group"]] %||% X$id)) < 20 || span_window(X))) {
    return(TRUE)
  }
  hull <- tryCatch(hull_window(X), fibrestat_error_input = function(failure) NULL)
  is.null(hull) || occupied_share(survey_of(in_window_of(X, hull), share)) < if (whole) 0.55 else 0.45
}

in_window_of <- function(X, window) remake_fibres(X, window = window, bounding_box = FALSE)

# The least share of the window that holds nine tenths of the length, in cells that would hold several pieces each.
occupied_share <- function(survey) {
  count <- min(max(survey$pieces / 3, 40), 100, nrow(survey$nodes))
  if (count < 40 || length(survey$length) == 0) {
    return(0)
  }
  centred <- function(at) sweep(at, 2, survey$nodes[1, ])
  centres <- centred(survey$nodes[seq_len(count), , drop = FALSE])
  cell <- function(at) {
    factor(max.col(sweep(centred(at) %*% t(centres), 2, rowSums(centres^2) / 2), "first"), seq_len(count))
  }
  volumes <- tabulate(cell(survey$nodes), count)
  lengths <- vapply(split(survey$length, cell(survey$position)), sum, 0)
  densest <- order(-lengths / volumes)
  needed <- seq_len(which(cumsum(lengths[densest]) >= 0.9 * sum(lengths))[1])
  sum(volumes[densest[needed]]) / sum(volumes)
}

# The simplest estimate of the window that leaves no gaps, as from eroded_enough(), with its `base` and its `code`.
tried_window <- function(X, survey, share) {
  bases <- list(
    "domain(X)" = if (!has_voids(survey) && !has_empty_caps(survey)) domain,
    "hull_window(X)" = if (survey$convex && !has_voids(survey)) hull_window,
    "trim_window(X)" = if (has_voids(survey) || has_empty_caps(survey)) trim_window
  )
  best <- NULL
  for (base in names(Filter(Negate(is.null), bases))) {
    tried <- c(eroded_enough(X, bases[[base]](X), share), base = base)
    if (is.null(best) || tried$filled) best <- tried
    if (best$filled) break
  }
  c(best, code = if (best$depth > 0) paste0("erosion(", best$base, ", ", deparse(best$depth), ")") else best$base)
}

# Fibres thin out towards an outline that was drawn round them, whether they are whole or cut. Inside that fringe a
# boundary is crossed as often as their density implies. Gives the least `depth` at which it is, or else the best;
# whether the window is then `filled`; the share of the length that is `kept`; and the factor of the mean length,
# `lengthening`.
eroded_enough <- function(X, window, share) {
  best <- first <- NULL
  for (step in c(0, 0.02, 0.05, 0.1, 0.17, 0.25, 0.35, 0.5, 0.65, 0.8, 1, 1.25, 1.5, 2, 2.5)) {
    depth <- if (step == 0) 0 else signif(step * sum(first$length) / first$pieces, 2)
    eroded <- tryCatch(erode_window(window, depth), fibrestat_error_input = function(failure) NULL)
    survey <- if (!is.null(eroded)) survey_of(in_window_of(X, eroded), share, TRUE)
    first <- first %||% survey
    kept <- sum(survey$length) / sum(first$length)
    if (step > 0 && (kept < 0.1 || survey$pieces < 15)) break
    cuts <- survey$cuts
    crossed <- cuts$found / max(cuts$expected, 1)
    enough <- crossed >= if (step == 0) 0.75 else 0.99 - 0.5 / sqrt(max(cuts$expected, 1))
    # A deeper cut must be worth the data that it loses.
    if (enough || is.null(best) || crossed > best$crossed + 0.05) {
      best <- list(
        depth = depth, crossed = crossed, kept = kept, filled = !has_voids(survey) && !has_empty_caps(survey),
        lengthening = kept * first$cuts$ends / max(cuts$ends - cuts$found, 1)
      )
    }
    if (enough) break
  }
  best
}
