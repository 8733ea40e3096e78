#' @rdname fibrestat-summary
#' @export
summary.group_test <- function(object, ...) {
  warn_of_dots(...)
  clearest <- which.max(check_version(object)$gaps)
  means <- group_means(object)
  at_clearest <- function(name) unname(vapply(means, function(own) own[[name]][clearest], 0))
  groups <- data.frame(
    group = factor(names(means), names(means)), specimens = tabulate(object$group), mean = at_clearest("mean"),
    se = at_clearest("error")
  )
  values <- list(
    p.value = object$p.value, nsim = object$nsim, clearest = list2DF(lapply(group_cells(object), `[`, clearest)),
    groups = groups, pairs = object$pairs, differences = confint(object, clearest)
  )
  new_summary(
    paste("Permutation test of groups:", object$summaries$name), values,
    notes = "The means are those where the gap between the groups is clearest."
  )
}
