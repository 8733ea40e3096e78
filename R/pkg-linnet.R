# Conversions from and to the networks of spatstat.linnet.

#' @export
as_fibres.linnet <- function(x, window = NULL, oriented = FALSE, ...) {
  as_fibres(x$lines, window %||% x$window, oriented)
}

#' @rdname plot.fibre_network
#' @exportS3Method spatstat.linnet::as.linnet
as.linnet.fibre_network <- function(X, ..., sparse = TRUE) {
  check_version(X)
  check_dots(..., ignore = NULL)
  if (ncol(X$fibres$vertices) == 3) {
    abort("A linnet is planar, and the network is in 3D. Use its `$nodes` and `$branches`.")
  }
  if (nrow(X$branches) == 0) abort("The network has no branches, so there is nothing to convert.")
  geometry <- X$geometry
  first <- geometry$starts[-length(geometry$starts)] + 1
  last <- geometry$starts[-1]
  vertex <- rep(NA_integer_, nrow(geometry$vertices))
  vertex[first] <- X$branches$from
  bends <- setdiff(which(is.na(vertex)), last)
  vertex[bends] <- nrow(X$nodes) + seq_along(bends)
  vertex[last] <- ifelse(is.na(X$branches$to), vertex[first], X$branches$to)
  points <- spatstat.geom::ppp(
    c(X$nodes$x, geometry$vertices[bends, 1]), c(X$nodes$y, geometry$vertices[bends, 2]),
    window = X$fibres$window, check = FALSE
  )
  edges <- cbind(vertex[-last], vertex[-first])
  spatstat.linnet::linnet(points, edges = edges, sparse = check_flag(sparse), warn = FALSE)
}
