# A summary function describes itself, so that no test has to know it by name. This file is read first, because
# the descriptions are made as the package is built.
#
# for_test(X, args, model)  the arguments, with the defaults that suit a test against the model
# null(X, args)             its default null model, or NULL for null_model() with any given density
# in_core(X, args)          what the binding needs to run all replicates without R, or NULL if these arguments need R
# by_neighbours             whether it sums pairs by distance and angle, so that neighbour_test() can read it

`description<-` <- function(fun, value) {
  # An environment keeps the function's own print short.
  attr(fun, "description") <- list2env(value, parent = emptyenv())
  fun
}

description <- function(fun) {
  plain <- list(
    for_test = function(X, args, model) args, null = function(X, args) NULL, in_core = function(X, args) NULL,
    by_neighbours = FALSE
  )
  utils::modifyList(plain, as.list(attr(fun, "description")))
}

# The `for_test` of a function that needs no more than distances which the model can test.
with_local_distances <- function(X, args, model) {
  if (is_local(model)) args$r <- args[["r"]] %||% unique(pmin(local_distances(X, model), safe_distance(X$window)))
  args
}
