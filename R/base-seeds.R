# R's generator, and the seeds that the core gets from it.

# A seed for the core's generator, drawn from R's so that set.seed() fixes it.
draw_seed <- function() {
  sum((sample.int(2^26, 2, replace = TRUE) - 1) * c(2^26, 1))
}

# Evaluates `expr` from a seed, and leaves R's generator as it was. A NULL seed only evaluates it.
with_seed <- function(seed, expr, ...) {
  if (is.null(seed)) {
    return(expr)
  }
  seed <- check_count(seed, min = -.Machine$integer.max)
  keeping_seed({
    set.seed(seed, ...)
    expr
  })
}

keeping_seed <- function(expr) {
  home <- globalenv()
  if (is.null(home$.Random.seed)) stats::runif(1)
  state <- home$.Random.seed
  on.exit(home$.Random.seed <- state)
  expr
}
