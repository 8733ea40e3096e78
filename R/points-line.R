# The crossings of scanlines, as points on lines.

# The lines of a scanline, in one form for any number of them: the matrices `from` and `to`; the `stretches` in the
# window, with their `line`; and perhaps the `set` of each line.
scanned_lines <- function(x) {
  line <- table_attribute(x, "line")
  stretches <- list2DF(stored_fields(line$inside, c("from", "to")))
  stretches$line <- line[["of"]] %||% rep(1L, nrow(stretches))
  list(from = matrix(line$from, ncol = 2), to = matrix(line$to, ncol = 2), stretches = stretches, set = line[["set"]])
}

crossing_lines <- function(x) x[["line"]] %||% rep(1L, nrow(x))

# Kpoints(), or with an `estimator` pcfpoints(). `trend` is what was given as a density.
line_summary <- function(S, r, rmax, correction, trend, renormalise, h, estimator, ...) {
  if (!is.null(trend) || check_flag(renormalise)) {
    abort("A scanline is taken to have one intensity. Leave out `density`, `lambda` and `renormalise`.")
  }
  if (nrow(S) < 2) abort("The scanline has too few crossings: ", nrow(S), ". It takes at least 2 to make a pair.")
  lines <- scanned_lines(S)
  if (nlevels(lines$set) > 1) {
    abort(
      "The scanlines are of several sets. Take one from split(S), or use envelope_test(S, by = \"set\")."
    )
  }
  seen <- rowsum(lines$stretches$to - lines$stretches$from, lines$stretches$line)
  spacing <- sum(seen) / nrow(S)
  r <- point_distances(NULL, r, rmax %||% if (is.null(r)) min(max(seen) / 4, 500 * spacing), ...)
  correction <- check_correction(correction)
  if (!is.null(estimator)) h <- check_positive(h %||% max(spacing / 2, max(r) / 50), "h")
  task <- list(r = r, h = h, corrected = identical(estimator, "c"), translate = correction == "translate")
  points <- list(line = crossing_lines(S), position = S$position)
  values <- core(rs_line_pairs(points, lines$stretches, task, new_job("Summing over pairs")))
  if (is.null(estimator)) {
    return(new_fv(r, values, 2 * r, "K", unitname(S), correction = correction))
  }
  estimate <- paste("normalised correlation count %s, with h =", short(h))
  new_fv(r, values, 1, "g", unitname(S), correction = correction, estimate = estimate)
}
