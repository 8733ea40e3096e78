# A summary function describes itself, so that no test has to know it by name. This file is read first, because
# the descriptions are made as the package is built.
#
# for_test(X, args)  the arguments, with the defaults that suit a test
# in_core(X, args)   what the binding needs to run all replicates without R, or NULL if these arguments need R

`description<-` <- function(fun, value) {
  # An environment keeps the function's own print short.
  attr(fun, "description") <- list2env(value, parent = emptyenv())
  fun
}

description <- function(fun) {
  plain <- list(for_test = function(X, args) args, in_core = function(X, args) NULL)
  utils::modifyList(plain, as.list(attr(fun, "description")))
}
