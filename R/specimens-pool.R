#' Pool the summaries of several specimens
#'
#' Methods for spatstat's `pool()`. Each gives the weighted mean of the specimens' results, as a result of the same
#' kind. Its `confint()` comes from the scatter between the specimens, so it includes their natural variation. An `fv`,
#' such as that of [Kfibre_points()], is pooled by spatstat's own method.
#'
#' | Summary | Default weight |
#' |---|---|
#' | An [fvgrid], such as [Kfibre()] or [Kcurrents()] | The number of fibres or shapes |
#' | [length_cdf()] | The corrected number of fibres |
#' | [orientation_tensor()], for the whole specimen | The length of fibre, times any `weights` |
#'
#' A density that was fitted to a specimen takes some per cent off its K if it has few fibres, which a pool would show
#' as repulsion. So the results of [Kfibre()] and [pcffibre()] first get back what independent fibres would have lost.
#'
#' Specimens of different sizes have different default distances, and are pooled up to the shortest. Any other
#' grid, such as the angles, must be the same.
#'
#' Maps of several scales each miss the fibres below their own resolution, so their lengths cannot be pooled, and bring
#' a warning. [fit_lengths()] fits one law across them.
#'
#' @param ... Two or more results, or one list of them.
#' @param weights A positive number for each. Give equal weights to count every specimen alike, whatever its size.
#' @return A result of the same class. An `fvgrid` has a 95% band, as from [confint.fvgrid()].
#' @seealso [group_test()] to compare groups of specimens.
#' @examples
#' # Five simulated specimens.
#' clustered <- segment_model(thomas_model(1, 0.3, 2), 1)
#' patterns <- simulate(clustered, nsim = 5, seed = 1, window = square(8))
#' K <- pool(lapply(patterns, Kfibre, angle = pi / 2))
#' K
#' plot(K)
#' pool(lapply(patterns, orientation_tensor))
#' confint(pool(lapply(patterns, length_cdf)), "mean")
#' @name pool.fvgrid
#' @export
pool.fvgrid <- function(..., weights = NULL) {
  summaries <- list(...)
  table <- pooled_table(summaries)
  sizes <- unlist(lapply(summaries, `[[`, "size"))
  sizes <- check_sizes(weights %||% if (length(sizes) == ...length()) sizes else rep(1, ...length()), ...length())
  x <- table$template
  x$theo[] <- pooled_rows(table$theo, sizes)$mean
  for (k in if (x$style == "ratio") seq_along(sizes)) {
    table$values[, k] <- comparable_values(list(est = table$values[, k], theo = table$theo[, k]), c(x$theo))
  }
  pooled <- pooled_rows(table$values, sizes)
  x$est[] <- pooled$mean
  x[c("source", "lo", "hi", "band")] <- NULL
  x$title <- paste0(sub(" of [0-9,]+ ", " of ", x$title), ", pooled")
  x$notes <- paste0("Pooled over ", counted(length(sizes), "specimen"), ", with weights ", describe_grid(sort(sizes)))
  x[c("size", "between")] <- list(sum(sizes), pooled[c("error", "freedom")])
  confint(x)
}

pooled_table <- function(summaries) {
  if (length(summaries) < 2) abort("There is one result, and pooling takes at least two.")
  side_by_side(summaries, paste("Result", seq_along(summaries)))
}

#' @rdname pool.fvgrid
#' @export
pool.list <- function(..., weights = NULL) {
  summaries <- do.call(c, lapply(list(...), function(x) if (is.object(x)) list(x) else unname(x)))
  if (length(summaries) == 0 || !is.object(summaries[[1]]) || inherits(summaries[[1]], c("fibres", "ppp", "pp3"))) {
    abort("pool() takes summaries, as in pool(lapply(patterns, Kfibre)).")
  }
  do.call(spatstat.explore::pool, c(summaries, if (!is.null(weights)) list(weights = weights)))
}

#' @rdname pool.fvgrid
#' @export
pool.orientation_tensor <- function(..., weights = NULL) {
  tensors <- lapply(list(...), function(x) if (inherits(x, "orientation_tensor")) check_version(x) else x)
  if (any(grepl("[", pooled_table(tensors)$x, fixed = TRUE))) {
    abort("The cells of different specimens cannot be pooled. Leave out `by`, or compare them with group_test().")
  }
  part <- function(name) vapply(tensors, function(x) c(x$whole[[name]]), c(tensors[[1]]$whole[[name]]))
  weighted <- vapply(tensors, function(x) !is.null(x$whole[["weight"]]), NA)
  if (any(weighted) && !all(weighted)) abort("Only some of the tensors have `weights`. Give all the same.")
  sizes <- check_sizes(weights %||% if (all(weighted)) part("weight") else part("sizes")[1, ], length(tensors))
  pooled <- pooled_rows(part("mean"), sizes)
  x <- tensors[[1]]
  main <- eigen(matrix(pooled$mean, length(x$values)), symmetric = TRUE)
  x$values <- main$values
  x$vectors[] <- apply(main$vectors, 2, function(v) v * sign(v[which.max(abs(v))]))
  terms <- tensor_terms(list(mean = t(part("mean")), values = t(part("values"))))
  shares <- sizes / sum(sizes)
  terms <- terms[, startsWith(colnames(terms), "a")]
  covariance <- crossprod(shares * sweep(terms, 2, colSums(shares * terms))) / (1 - sum(shares^2))
  x$whole[c("errors", "value_errors", "side")] <- NULL
  whole <- list(
    mean = pooled$mean, covariance = c(covariance), values = x$values, vectors = c(x$vectors),
    sizes = c(rowSums(part("sizes"))[1:2], pooled$freedom + 1)
  )
  if (!is.null(x$whole[["fourth"]])) whole$fourth <- pooled_rows(part("fourth"), sizes)$mean
  if (all(weighted)) whole$weight <- sum(part("weight"))
  x$whole[names(whole)] <- lapply(whole, rbind, deparse.level = 0)
  x
}

#' @rdname pool.fvgrid
#' @export
pool.length_cdf <- function(..., weights = NULL) {
  estimates <- list(...)
  pooled_table(estimates)
  part <- function(name) lapply(estimates, `$.length_cdf`, name)
  if (length(unique(vapply(estimates, length_method_name, ""))) > 1) {
    abort("The lengths were estimated by different methods. Give all specimens the same `method` and `ends`.")
  }
  warn_of_scales(estimates)
  volumes <- vapply(part("estimator"), `[[`, 0, "volume")
  sizes <- check_sizes(weights %||% (unlist(part("intensity")) * volumes), length(estimates))
  average <- function(name, sizes) stats::weighted.mean(unlist(part(name)), sizes)
  knots <- sort(unique(unlist(part("knots"))))
  curves <- vapply(estimates, function(x) c(0, x$values)[findInterval(knots, x$knots) + 1], knots)
  fields <- list(
    knots = knots, values = pooled_rows(matrix(curves, length(knots)), sizes)$mean, mean = average("mean", sizes),
    intensity = average("intensity", volumes), beyond = average("beyond", sizes), endless = average("endless", sizes),
    longest = max(unlist(part("longest"))), visible = unlist(part("visible")), counts = Reduce(`+`, part("counts")),
    diameter = max(unlist(part("diameter"))), between = list(estimates = estimates, sizes = sizes, volumes = volumes)
  )
  x <- estimates[[which.max(unlist(part("longest")))]]
  attr(x, "fields")[names(fields)] <- fields
  x
}

warn_of_scales <- function(estimates) {
  medians <- vapply(estimates, function(x) stats::median(x$visible), 0)
  sizes <- vapply(estimates, function(x) x$diameter, 0)
  if (max(medians) > 4 * min(medians) && sizes[which.max(medians)] > 2 * sizes[which.min(medians)]) {
    warn(
      "These seem to be maps of several scales: their median pieces run from ", short(min(medians), 3), " to ",
      in_units(signif(max(medians), 3), unitname(estimates[[1]])),
      ". Each misses the fibres below its own resolution, so ",
      "the pooled lengths describe no real population. Fit one law with fit_lengths(list_of_maps, lower = )."
    )
  }
}
