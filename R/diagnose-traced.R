# What the checks have to know of a pattern that was traced.

# The survey's `cuts`, less the stubs that the tracer has dropped. Each true end that lies so near the boundary, along
# its fibre, takes a cut end with it. Stubs up to a third longer than the limit are not always found.
recorded_cuts <- function(cuts, X, share) {
  least <- 2 / 3 * recorded_from(X)
  if (least > 0) {
    true_ends <- (cuts$ends - cuts$found) / share
    cuts$expected <- cuts$expected / (1 + least * true_ends / (2 * sum(fibre_lengths(X))))
  }
  cuts
}

# The finding for a share of the window that is `empty` because the tracer has missed what is there, or NULL.
untraced_finding <- function(X, empty) {
  if (isTRUE(X[["tracing"]][["lost_room"]] >= 0.4 * empty)) {
    text <- paste0(
      "About ", as_percent(empty, 2), " of the window has no fibres, but the scan is not empty there: the tracing ",
      "left its foreground unexplained. Look with plot(X, over = volume), and trace again with another `width` or ",
      "`threshold`. If what is there is no fibre, leave it out of the window."
    )
    finding("window", text, size = empty)
  }
}
