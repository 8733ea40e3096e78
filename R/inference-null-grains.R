# The local null model of grains.

#' @rdname null_model
#' @export
null_model.grains <- function(X, ..., density = NULL, lambda = NULL, scale = NULL) {
  check_dots(..., ignore = NULL)
  G <- check_grains(X)
  density <- either(density = density, lambda = lambda)
  trend <- if (!is.null(density) && !is_featured(as_density(density))) null_trend(as_density(density), G$window, 0)
  atoms <- order(G$owners)
  fibres <- new_geometry(G$positions[atoms, , drop = FALSE], rep(1, length(atoms)), G$owners[atoms])
  reach <- if (!is.null(G$spacing)) core(rs_boundary_distances(G$positions, core_window(G$window), 2 * max(G$spacing)))
  contact <- ifelse(seq_along(G$id) %in% G$owners[reach < max(G$spacing, 0)], "held", "uncut")
  fields <- local_plan_fields(list(fibres = fibres, grains = G), G$window, contact, scale, trend, "grain")
  own <- list(kind = "local", class = "null_model", points = FALSE, window = G$window, oriented = FALSE)
  do.call(new_core_model, c(own, fields))
}

# A density of place and feature cannot be tabulated by place alone. The blocks keep its trend.
is_featured <- function(density) {
  density$trend$kind == "function" && (takes(density$trend$field, "feature") || takes(density$trend$field, "tangent"))
}

moved_grains <- function(geometry, G) {
  G$positions[order(G$owners), ] <- geometry$vertices
  G
}
