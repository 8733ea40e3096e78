# Checks of how the fibres lie in their window. The limits are set so that together they warn of few patterns that
# fill it at random, in clusters or not: bench/diagnose-study.R measures how few.

survey_of <- function(X, share, cuts = FALSE) {
  settings <- list(share = share, tolerance = if (cuts) boundary_tolerance(NULL, X$window))
  core(rs_survey(X, core_window(X$window), settings, new_job("Checking")))
}

check_short_ends <- function(specimen) {
  X <- specimen$X
  ends <- list(tolerance = boundary_tolerance(NULL, X$window), whole = FALSE)
  short_ends_finding(X, observe_lengths(X, "true", ends)$view, 0, eroding_call)
}

eroding_call <- function(depth) paste0("X <- as_fibres(X, erosion(domain(X), ", deparse(depth), "))")

check_cut_ends <- function(specimen) {
  cuts <- recorded_cuts(specimen$survey$cuts, specimen$X, specimen$share)
  lacking <- cuts$expected - cuts$found
  if (cuts$chance > 0.003 || lacking < 0.15 * cuts$expected || lacking < 0.015 * cuts$ends) {
    return(NULL)
  }
  X <- specimen$X
  # A box that was drawn round whole fibres touches one on each side.
  none <- cuts$found <= 0.03 * cuts$expected + X$bounding_box * 2 * ncol(X$vertices)
  counts <- paste0(
    "The boundary cuts ", if (specimen$share < 1) "about ", counted(round(cuts$found / specimen$share), "end"),
    ", where fibres as dense as these would cross it about ", counted(round(cuts$expected / specimen$share), "time"),
    ".", if (X$bounding_box) " The window is only their bounding box: give the region that was observed, if any."
  )
  cut_ends_finding(specimen, counts, none, lacking / cuts$expected)
}

check_missed_trend <- function(specimen) {
  X <- specimen$X
  # A pattern that crowds at one edge has no log-linear fit, and is then compared with a constant.
  density <- specimen$density %||% tryCatch(fit_density(X), fibrestat_error_input = function(failure) as_density(1))
  if (is.null(density$form) && density$trend$kind != "constant") {
    return(NULL)
  }
  test <- trend_test(X, density, specimen$survey)
  kernel <- identical(density$form$trend, "kernel")
  uneven <- !kernel && test$density$p < 0.005 && test$density$size >= 0.12
  turning <- !identical(density$form$direction, "local") && test$direction$p < 0.005 && test$direction$size >= 0.02
  # That a few trees or bundles are uneven is no news.
  if ((!uneven && !turning) || (specimen$whole && specimen$objects)) {
    return(NULL)
  }
  text <- c(
    if (uneven) {
      paste0(
        "The density has a trend that the fit misses, and departs from it by about ", as_percent(test$density$size, 2),
        ". That looks like clustering."
      )
    },
    if (turning) {
      paste0(
        "The directions have a trend that the fit misses: place explains ", as_percent(test$direction$size, 2),
        " of their variation. That looks like alignment."
      )
    }
  )
  text <- c(text, "Clusters or bundles as wide as that look the same, and to study those K is right as it is.")
  remedy <- paste0('Kfibre(X, density = fit_density(X, trend = "kernel"', if (turning) ', direction = "local"', "))")
  size <- if (uneven) test$density$size else test$direction$size
  finding("trend", paste(text, collapse = " "), remedy, size, alternative = "X")
}

# Whether a smooth trend across the window is left by a fitted density, as opposed to clusters of up to about a tenth
# of its width. For `density` and for `direction`, a list of the p-value `p` and the `size`: the root mean square of
# the relative departure from the fit, and the share of the variance of directions that place explains.
trend_test <- function(X, density = fit_density(X), survey = survey_of(X, checked_share(X, 3000))) {
  density <- as_density(density)
  values <- as.double(density_at(density, survey$nodes))
  values[!is.finite(values) | values < 0] <- 0
  fit <- list(density = values, sloped = density$trend$kind %in% c("linear", "loglinear"), oriented = X$oriented)
  core(rs_trend_test(survey, fit, new_job("Checking")))
}

# The `view` has, as `near`, the count of the ends just inside the boundary, their greatest distance from it, the
# number that chance would give, and an ample tolerance. `margin` is what has been eroded already. `remedy` makes a
# call from a tolerance.
short_ends_finding <- function(X, view, margin, remedy) {
  near <- view$near
  if (length(near) == 0) {
    return(NULL)
  }
  text <- paste0(
    counted(near$count, "piece"), " end just inside the boundary, within ",
    in_units(round_up(margin + near$within), unitname(X)), " of it, where chance would put about ",
    short(near$expected, 2),
    ". If those fibres are cut but drawn to stop short, lengths come out too short."
  )
  finding("short_ends", text, remedy(round_up(margin + near$tolerance)), near$count / sum(unlist(view$counts)))
}
