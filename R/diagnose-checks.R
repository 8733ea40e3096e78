# The checks of a pattern of fibres, and which of them bear on which result.

# In the order in which their findings should be fixed. Each takes a specimen, and gives a finding or NULL.
all_checks <- function() {
  list(
    degrees = check_degrees, projection = check_projection, draped = check_draped, dissolved = check_dissolved,
    duplicates = check_duplicates, joins = check_joins, rounding = check_rounding, window = check_window,
    short_ends = check_short_ends, cut_ends = check_cut_ends, trend = check_missed_trend
  )
}

common_checks <- c("degrees", "projection", "draped", "dissolved", "duplicates", "joins")

checks_for <- list(
  network = "draped",
  reading = common_checks,
  lengths = c(common_checks, "rounding", "window", "cut_ends"),
  pairs = c(common_checks, "rounding", "window", "trend"),
  shapes = c(common_checks, "window")
)

# A check says nothing new while one of these has a finding.
hidden_by <- list(
  window = "draped", short_ends = c("draped", "window"), cut_ends = c("draped", "window", "short_ends"),
  trend = c("draped", "window")
)

# Runs the checks that bear on a `purpose`, and warns of what they find and of the findings in `...`. The trend is
# checked only against a given `density`. `call` is the estimate of lengths that a remedy amends.
check_specimen <- function(X, purpose, ..., skip = NULL, density = NULL, call = NULL) {
  checks <- setdiff(checks_for[[purpose]], c(skip, if (is.null(density)) "trend"))
  checks <- checks[checks_on(checks)]
  warn_of_findings(..., run_checks(new_specimen(X, purpose, density, call), checks))
  invisible(X)
}

run_checks <- function(specimen, checks) {
  found <- list()
  for (check in if (length(specimen$X$id) > 0) checks) {
    if (check %in% c("short_ends", "cut_ends") && specimen$whole) next
    if (!any(hidden_by[[check]] %in% names(found))) found[[check]] <- all_checks()[[check]](specimen)
  }
  do.call(rbind, unname(found))
}

# What several checks share, each part measured when it is first needed. Of a large pattern only a share is looked at,
# which finds all that would matter to a result. The purpose "diagnosis" looks at more, and at every end.
new_specimen <- function(X, purpose, density = NULL, call = NULL) {
  thorough <- purpose == "diagnosis"
  specimen <- list2env(list(X = X, purpose = purpose, density = density, call = call), parent = emptyenv())
  specimen$share <- checked_share(X, if (thorough) 20000 else 3000)
  specimen$share_of_ends <- if (thorough) 1 else checked_share(X, 3000, per_part = 30)
  delayedAssign("meetings", count_meetings(X, specimen$share_of_ends), assign.env = specimen)
  delayedAssign("rounding", core(rs_rounding(X, specimen$share, new_job("Checking"))), assign.env = specimen)
  cuts <- X$bounding_box || purpose %in% c("lengths", "diagnosis")
  delayedAssign("survey", survey_of(X, specimen$share, cuts), assign.env = specimen)
  delayedAssign("whole", is_whole(X), assign.env = specimen)
  delayedAssign("objects", are_few_objects(X, specimen$whole, specimen$share), assign.env = specimen)
  specimen
}

# The share of the parts that has about `most` of them, or fewer if they have more than `per_part` vertices each.
checked_share <- function(X, most, per_part = 20) {
  parts <- max(length(X$owners), 1)
  min(1, max(most / 6 / parts, min(most / parts, most * per_part / max(nrow(X$vertices), 1))))
}
