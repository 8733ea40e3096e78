# A summary function describes itself, so that no test has to know it by name: its attribute `summary` is the class
# of a method of test_plan(), which gives any of
#
# for_test(X, args, model)  the arguments, with the defaults that suit a test against the model
# null(X, args)             its default null model, or NULL for null_model() with any given density
# in_core(X, args)          what the binding needs to run all replicates without R, or NULL if these arguments need R
# by_neighbours             whether it sums pairs by distance and angle, so that neighbour_test() can read it
description <- function(fun) {
  plain <- list(
    for_test = function(X, args, model) args, null = function(X, args) NULL, in_core = function(X, args) NULL,
    by_neighbours = FALSE
  )
  utils::modifyList(plain, test_plan(structure(list(), class = attr(fun, "summary"))))
}

test_plan <- function(summary) UseMethod("test_plan")

#' @export
test_plan.default <- function(summary) list()
