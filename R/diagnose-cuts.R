# What to advise when the boundary cuts too few fibres. That has several causes, and the remedy for one spoils another.

# The finding, from the sentence that gives the `counts`. `none` says that next to no end is cut.
cut_ends_finding <- function(specimen, counts, none, size) {
  X <- specimen$X
  call <- specimen$call %||% quote(length_cdf(X))
  calls <- length_calls(call, signif(specimen$survey$fringe, 2))
  if (!is.null(X[["tracing"]]) && !none) {
    return(traced_edge_finding(specimen, call, counts, size))
  }
  if (none) {
    text <- paste(
      counts, "If the fibres are whole objects, or could not cross the walls, their lengths need no correction.",
      "If those that touch the edge were left out, the long ones are missing most, and minus sampling allows for that."
    )
    return(finding("cut_ends", text, calls[["whole"]], size, alternative = calls[["minus"]]))
  }
  beyond <- if (is.null(call$tolerance)) known_beyond(X)
  if (isTRUE(beyond$chosen_inside)) {
    text <- paste(
      counts, "They are known beyond it, and seem to have been chosen by a point that lies inside, such as the centre.",
      "That favours no length, so their whole lengths need no correction."
    )
    return(finding("cut_ends", text, calls[["whole"]], size))
  }
  rules <- c("minus", if (is.null(beyond)) "true" else "unbiased")
  changes <- log(rule_means(X, rules) / rule_means(X, "npmle"))
  # Both causes make the default too low. The smaller step from it cannot overshoot, whichever is the true one.
  ranked <- rules[order(!is.finite(changes), changes < -0.02, abs(changes))]
  causes <- c(
    minus = "fibres at the edge were left out, or only those centred inside were kept",
    "the outline was drawn round the fibres"
  )[if (ranked[1] == "minus") 1:2 else 2:1]
  agree <- isTRUE(abs(diff(changes)) < 0.01)
  text <- paste0(
    counts, " So the default estimate of lengths is too low. Either ", causes[1], "; or ", causes[2], ".",
    if (agree) " Here both lead to the same mean." else " The data cannot tell which."
  )
  finding("cut_ends", text, calls[[ranked[1]]], size, alternative = if (agree) NA_character_ else calls[[ranked[2]]])
}

# Nobody drew the edge of an image round its fibres, but tracing loses their last stretches. If no narrow margin holds
# the loss, the fibres are just sparser there.
traced_edge_finding <- function(specimen, call, counts, size) {
  inner <- eroded_enough(specimen$X, specimen$X$window, specimen$share)
  if (inner$depth > 0 && inner$kept > 0.7 && inner$crossed > 0.85) {
    text <- paste(counts, "They fade or are lost at the edge of the image, so lengths come out too short.")
    given <- if (is.numeric(call$tolerance)) call$tolerance else 0
    finding("cut_ends", text, amended_call(call, tolerance = given + inner$depth), size)
  }
}

# The user's `call`, amended for each sampling rule. A fit has no minus sampling, and leaves out a `margin` instead.
length_calls <- function(call, margin) {
  fit <- identical(call[[1]], quote(fit_lengths))
  weighted <- function(...) amended_call(call, method = "ht", ..., ends = NULL, direction = NULL)
  true <- amended_call(call, ends = "true", direction = NULL)
  c(
    whole = amended_call(call, censored = FALSE, tolerance = NULL, ends = NULL, direction = NULL, sampling = NULL),
    minus = if (fit) amended_call(call, tolerance = margin) else weighted(),
    true = true, unbiased = if (fit) true else weighted(sampling = "unbiased")
  )
}

# NULL unless the fibres that cross the boundary go on to their own ends; traces on a map only overshoot it a little.
# `chosen_inside` says that nearly all of them have the same point inside, where chance would give half.
known_beyond <- function(X) {
  seen <- boundary_contact(X)
  outside <- 1 - seen$visible[seen$beyond] / fibre_lengths(X, clip = FALSE)[seen$beyond]
  if (length(outside) == 0 || sum(seen$cut) > length(outside) / 50 || mean(outside) < 0.15) {
    return(NULL)
  }
  parts <- which(!seen$uncut[X$owners])
  ends <- part_ends(X)$at
  points <- list(
    part_middles(X, parts)$at, ends[parts, , drop = FALSE], ends[length(X$owners) + parts, , drop = FALSE]
  )
  inside <- vapply(points, function(at) mean(in_window(at, X$window)), 0)
  list(chosen_inside = length(parts) >= 8 && max(inside) >= 0.9)
}

# The mean length by each of some rules, or NA where one fails. Some of the fibres are enough to compare them.
rule_means <- function(X, rules) {
  # Minus sampling takes long in a ragged outline.
  most <- max(300, 3e6 / (1000 + length(unlist(core_window(X$window)))))
  if (length(X$id) > most) X <- select_fibres(X, seq(1, length(X$id), length.out = most))
  ends <- list(tolerance = boundary_tolerance(NULL, X$window), whole = FALSE)
  vapply(rules, function(rule) {
    tryCatch(fibrestat_error_input = function(failure) NA_real_, {
      seen <- observe_lengths(X, rule, ends)
      estimator <- c(seen[c("volume", "entry")], rule = rule, steps = 0, resolution = seen$view$resolution)
      core(rs_length_estimate(seen$rows, estimator, 0, new_job("Checking")))$mean
    })
  }, 0)
}

# For an estimate of lengths in a bounding box that cuts nothing; NULL in any other window.
bounding_box_finding <- function(X, call) {
  if (only_touches_box(X) && is.null(X[["whole"]]) && is.null(call$tolerance)) {
    text <- paste(
      "The window is only the bounding box of the fibres, and cuts none. If they are whole objects, they need no",
      "correction, and by default get none: say so with `censored = FALSE`. If an outline has cut them, give it as",
      '`window` in as_fibres(). If those that touched it were left out, use `method = "ht"` in length_cdf() too.'
    )
    finding("bounding_box", text, length_calls(call, 0)[["whole"]], alternative = "X")
  }
}

# The checks of an estimate that takes every fibre as whole. Unless that was said or known, it is only a guess.
check_whole_lengths <- function(X, call) {
  guessed <- is.null(call$censored) && !is_whole(X)
  skip <- c(if (!guessed) "window", "cut_ends")
  check_specimen(X, "lengths", if (guessed) bounding_box_finding(X, call), skip = skip)
}
