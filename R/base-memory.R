# The memory at hand, and the refusal of work that would not fit in it.

# Refuses cells of `bytes` each that would not fit in memory.
check_memory <- function(size, bytes, remedy) {
  needed <- prod(size) * bytes / 1e9
  slight <- needed < 0.05 && is.null(getOption("fibrestat.memory"))
  if (prod(size) > .Machine$integer.max || (!slight && needed > memory_budget())) {
    abort(
      "A grid of ", paste(format(size, trim = TRUE, scientific = 8), collapse = " x "),
      " cells is too large for memory: it needs about ", short(needed, 2), " GB, and the limits are ",
      short(memory_budget(), 2), " GB (see options(fibrestat.memory)) and 2^31 - 1 cells. ", remedy,
      kind = "limit"
    )
  }
}

# In GB: the option, or else what the system says is free, or else 16.
memory_budget <- function() (chosen_memory() %||% rs_memory_at_hand() %||% 16e9) / 1e9

# The user's limit in bytes, or NULL.
chosen_memory <- function() {
  chosen <- getOption("fibrestat.memory")
  if (!is.null(chosen)) 1e9 * check_positive(chosen, "options(fibrestat.memory)")
}
