# Checks of how the fibres lie in their window. The limits are set so that together they warn of few patterns that
# fill it at random, in clusters or not: bench/diagnose-study.R measures how few.

survey_of <- function(X, share, cuts = FALSE) {
  settings <- list(share = share, tolerance = if (cuts) boundary_tolerance(NULL, X$window))
  core(rs_survey(X, core_window(X$window), settings, new_job("Checking")))
}

# A single bundle or tree is so clumped that no cap is surprising, but it leaves most of its box empty.
has_empty_caps <- function(survey) {
  (survey$surprise >= 10 && survey$caps >= 0.04) || (survey$outside >= 0.4 && survey$outside * survey$pieces >= 60)
}

check_window <- function(specimen) {
  survey <- specimen$survey
  effect <- " That looks like clustering, and ends that were cut pass for true ones."
  if (survey$voids >= 0.04 || has_empty_caps(survey)) {
    empty <- survey$voids + if (has_empty_caps(survey)) survey$outside else 0
    if (!is.null(untraced <- untraced_finding(specimen$X, empty))) return(untraced)
    hull <- survey$convex && survey$voids < 0.04
    text <- paste0(
      "The fibres do not fill the window: about ", as_percent(empty, 2), " of it is empty, ",
      if (hull) "at its corners or sides, as round a cylinder in its box." else "in voids or at its sides.", effect,
      " Give the specimen's own shape as the window if you know it, or estimate it."
    )
    return(finding("window", text, paste0("X <- as_fibres(X, ", if (hull) "hull" else "trim", "_window(X))"), empty))
  }
  if (specimen$X$bounding_box && survey$lacking$share >= 0.05 && survey$lacking$deviations >= 3) {
    text <- paste0(
      "The fibres do not fill their bounding box, which is the window: they thin out towards its sides, so the ",
      "density comes out about ", as_percent(survey$lacking$share, 2), " too low. That looks like clustering."
    )
    finding("window", text, eroding_call(signif(survey$fringe, 2)), survey$lacking$share)
  }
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
  whole <- cuts$found <= 0.03 * cuts$expected + X$bounding_box * 2 * ncol(X$vertices)
  text <- paste0(
    "The boundary cuts ", if (specimen$share < 1) "about ", counted(round(cuts$found / specimen$share), "end"),
    ", where fibres as dense as these would cross it about ", counted(round(cuts$expected / specimen$share), "time"),
    if (whole) {
      paste0(
        if (X$bounding_box) ". The window is only their bounding box: give the region that was observed, if any",
        ". If the fibres are whole objects, or could not cross the walls, their lengths need no correction."
      )
    } else {
      ". If the outline was drawn round the fibres, the default estimate of lengths is too low."
    }
  )
  call <- specimen$call %||% quote(length_cdf(X))
  remedy <- if (whole) {
    amended_call(call, censored = FALSE, tolerance = NULL, ends = NULL, direction = NULL)
  } else {
    amended_call(call, ends = "true", direction = NULL)
  }
  finding("cut_ends", text, remedy, lacking / cuts$expected)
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
  if (!uneven && !turning) {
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
  remedy <- paste0('Kfibre(X, density = fit_density(X, trend = "kernel"', if (turning) ', direction = "local"', "))")
  finding("trend", paste(text, collapse = " "), remedy, if (uneven) test$density$size else test$direction$size)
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
