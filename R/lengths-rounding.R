# Lengths that were rounded. Those that equal a cut-off then stand for shorter ones too, which steepens a power law.

# The `step` to which the whole lengths are rounded, or 0, and one value of that grid as its `origin`.
length_grid <- function(rows) {
  whole <- rows$length[rows$cuts == 0]
  if (length(whole) < 30) {
    return(list(step = 0))
  }
  # Lengths come from coordinates, so equal ones differ in their last digits.
  class <- cumsum(c(TRUE, diff(whole) > 1e-3 * whole[-1]))
  means <- c(rowsum(whole, class)) / tabulate(class)
  repeated <- length(means) < 0.7 * length(whole)
  list(step = if (repeated) core(rs_rounding_step(means[class])) else 0, origin = means[1])
}

# The cut-off to use. One halfway between two rounded values, and a few steps from zero, leaves a bias of up to 2%. One
# that the user has `given` is kept.
rounded_cut_off <- function(rows, lower, given) {
  grid <- if (lower > 0 && checks_on("rounding")) length_grid(rows)
  if (!isTRUE(grid$step > 0.02 * lower)) {
    return(lower)
  }
  steps <- ceiling((max(lower, 2.4 * grid$step) - grid$origin) / grid$step - 0.55)
  sound <- signif(grid$origin + (max(steps, 0) + 0.5) * grid$step, 5)
  if (abs(sound - lower) <= 0.06 * grid$step) {
    return(lower)
  }
  enough <- sum(rows$cuts == 0 & rows$length >= sound) >= 30
  moved <- enough && !given
  text <- paste0(
    "The lengths are rounded to steps of ", short(grid$step, 3), ", which biases a fit above a cut-off of ",
    short(lower),
    ": the shape of a power law can be a fifth off. ",
    if (moved) paste0("The cut-off was moved to ", sound, ", halfway between two rounded values, which avoids that."),
    if (enough && given) paste0("Give `lower = ", sound, "`, halfway between two rounded values."),
    if (!enough) "Too few fibres are several steps long to avoid that, so measure them more finely."
  )
  warn_of_findings(finding("rounding", text, size = grid$step / lower))
  if (moved) sound else lower
}
