# What a test does about networks, and about models that were fitted to its data.

# The simulated_curves() of a test. A model that was fitted to the data brings a method that allows for that.
tested_curves <- function(model, X, observed, fun, args, nsim) UseMethod("tested_curves")

#' @export
tested_curves.default <- function(model, X, observed, fun, args, nsim) {
  simulated_curves(X, observed, fun, args, model, nsim, "Testing")
}

# Of the ends inside a planar window: the `count` and the `share` that abut a fibre of another group, and the share that
# would by `chance`.
abutting_share <- function(X, tolerance = NULL) {
  if (window_dim(X$window) != 2) {
    return(c(count = 0, share = 0, chance = 0))
  }
  network <- without_checks(fibre_network(X, tolerance))
  nodes <- network$nodes
  group <- function(id) (X[["group"]] %||% seq_along(X$id))[match(id, X$id)]
  count <- sum(nodes$type == "Y" & group(nodes$fibre) != group(nodes$other), na.rm = TRUE)
  c(
    count = count, share = count / max(1, count + sum(nodes$type == "I")), chance = 2 * intensity(X) * network$tolerance
  )
}

is_abutting <- function(found) found[["count"]] >= 5 && found[["share"]] > max(0.05, 2 * found[["chance"]])

# A null model moves fibres freely, so its simulations have no abutments. NULL unless the data have.
abutting_note <- function(X, model) {
  found <- if (inherits(X, "fibres") && inherits(model, "null_model")) abutting_share(X)
  if (!is.null(found) && is_abutting(found)) {
    paste0(
      "The traces form a network: ", as_percent(found[["share"]], 2), " of their ends abut another trace, and those ",
      "of the null model do not. That alone can look like repulsion or alignment. To test for more than abutment, use ",
      'envelope_test(X, model = fit_model(X, "network")).'
    )
  }
}
