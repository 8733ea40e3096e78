#' The order of a pole of the pair correlation
#'
#' If the pair correlation grows like \eqn{r^{-\gamma}} as \eqn{r} falls to zero, then
#' \eqn{K(r) \approx C r^{d - \gamma}} in \eqn{d} dimensions. `pole_order()` fits that law to the closest
#' pairs. An order of 0 means no pole, however dense the clusters. Points scattered along curves have
#' order \eqn{d - 1}, and points on surfaces in space have order 1.
#'
#' `"ml"` maximises the likelihood of the distances: \eqn{\gamma = d - \sum w / \sum w \log(r_k / r)},
#' with edge weights \eqn{w}. `"ls"` is Wong and Stoyan's least-squares fit to \eqn{K} at the pairs'
#' distances, whose standard error is about 14% larger. Both keep the order between 0 and \eqn{d}.
#'
#' The interval is normal on the scale of \eqn{\log(d - \gamma)}, and is widened where pairs share points.
#' **It allows for chance, not for bias.** It is an interval for the slope that \eqn{K} has below `rk`,
#' which is the order only if the power law holds that far. Clusters smaller than `rk` raise the estimate,
#' pole or not. So look at `plot(fit, "rk")`: a real pole keeps its order as `rk` shrinks, and a false one
#' loses it. [pole_test()] makes a test of this.
#'
#' @section Pooling:
#' The patterns of a list are taken as samples of one process, and must share their unit of length. Their
#' close pairs are put together, each weighted for the edge of its own window.
#'
#' @section Faults of the data:
#' * Duplicated points make any pole infinite. They are an error, which names their rows.
#' * Coordinates rounded to a grid coarser than `rk / 5` give a warning.
#' * Fewer than 25 pairs within `rk` give a warning, and fewer than 5 an error. The limit is 5 million.
#' * Centres of solid objects cannot be closer than their size. That lowers the order, and is not detected.
#'
#' @param X A `ppp` or `pp3`, or a list of them.
#' @param rk The largest distance that is fitted. By default that of the 100th closest pair. A list has 100
#'   pairs for each pattern, if these are at most 5% of all its pairs.
#' @param method `"ml"` for maximum likelihood, or `"ls"` for least squares.
#' @return A `pole_order`. `coef()` gives `order` and `C`, and `confint()` an interval for the order.
#'   `as.data.frame()` has a row for each of a range of `rk`, with the number of `pairs`, the `order` and
#'   its interval from `lower` to `upper`.
#' @references Wong and Stoyan, *Poles of pair correlation functions: when they are real?*, section 3.3.
#' @seealso [plot.pole_order()], [Fpole()]
#' @examples
#' pole_order(longleaf)
#'
#' # Five simulated samples of points on hidden segments, whose true order is 1
#' model <- segment_cox_model(0.2, 4, length_law("unif", min = 0, max = 2.5))
#' fit <- pole_order(simulate(model, nsim = 5, seed = 1, window = square(20)))
#' coef(fit)
#' confint(fit)
#' @export
pole_order <- function(X, rk = NULL, method = c("ml", "ls")) {
  one_warning(fit_pole(pooled_points(X), rk, check_choice(method, c("ml", "ls"))))
}

fit_pole <- function(patterns, rk, method) {
  found <- close_pairs(patterns, rk, "rk")
  if (found$pairs < 5) warn_of_grid(patterns, found$reach, "rk", "pole_order")
  check_pair_count(found, patterns, chosen = is.null(rk))
  dim <- patterns[[1]]$dim
  task <- list(dim = dim, rk = found$reach, method = method)
  result <- core(rs_pole_order(patterns, task, new_job("Fitting the pole")))
  fit <- result$fit
  warn_of_grid(patterns, found$reach, "rk", "pole_order", fit$exponent)
  order <- order_of(fit$exponent, dim)
  structure(
    list(
      order = order, C = 2 * fit$height / result$chance / fit$rk^(dim - order), exponent = fit$exponent,
      error = fit$error, rk = fit$rk, pairs = fit$pairs, default_rk = is.null(rk), method = method, dim = dim,
      points = point_counts(patterns), unit = unitname(patterns[[1]]$window),
      K = data.frame(r = result$steps$r, K = 2 * result$steps$pairs / result$chance),
      profile = as.data.frame(result$profile[c("rk", "pairs", "exponent", "error")]), version = format_version
    ),
    class = "pole_order"
  )
}

check_pair_count <- function(found, patterns, chosen) {
  if (found$pairs < 25) {
    (if (found$pairs < 5) abort else warn)(
      "Too few close pairs: ", counted(found$pairs, "pair"), " of points within `rk` = ", short(found$reach),
      ", where a useful estimate takes 25 or more. Use a larger `rk`, or pool several patterns in a list."
    )
  }
  if (chosen && found$reach > min(vapply(patterns, function(pattern) safe_distance(pattern$window), 0))) {
    warn(
      "Too few close pairs: to take in ", found$pairs, " of them, `rk` has to be ", short(found$reach),
      ", which is large against the window. The order then says little about a pole. Pool several patterns in a list."
    )
  }
}

order_of <- function(exponent, dim) pmax(dim - exponent, 0)

# `fit` has an `exponent`, and the standard `error` of its logarithm.
order_interval <- function(fit, dim, level) {
  spread <- exp(stats::qnorm(level_tails(level)[[2]]) * fit$error)
  cbind(lower = order_of(fit$exponent * spread, dim), upper = order_of(fit$exponent / spread, dim))
}

#' @rdname pole_order
#' @param object,x A result of `pole_order()`.
#' @param parm,row.names,optional,... Not used.
#' @importFrom stats coef confint
#' @export
coef.pole_order <- function(object, ...) {
  check_dots(..., ignore = NULL)
  check_version(object)
  c(order = object$order, C = object$C)
}

#' @rdname pole_order
#' @param level The confidence level.
#' @export
confint.pole_order <- function(object, parm = "order", level = 0.95, ...) {
  check_dots(..., ignore = NULL)
  check_version(object)
  if (!isTRUE(parm %in% c("order", 1))) abort('`parm` must be "order": only the order has an interval.')
  interval <- order_interval(object, object$dim, level)
  dimnames(interval) <- list("order", names(level_tails(level)))
  interval
}

#' @rdname pole_order
#' @export
as.data.frame.pole_order <- function(x, row.names = NULL, optional = FALSE, level = 0.95, ...) {
  fits <- check_version(x)$profile
  order <- order_of(fits$exponent, x$dim)
  table <- data.frame(fits[c("rk", "pairs")], order, order_interval(fits, x$dim, level))
  finish_table(table, row.names, ...)
}

#' @rdname pole_order
#' @export
print.pole_order <- function(x, ...) {
  warn_of_dots(...)
  check_version(x)
  cat("Order of the pole of the pair correlation\n")
  cat(describe_pole_fit(x), sep = "\n")
  cat('An order of 0 means no pole. Small clusters also raise it: see plot(., "rk") and pole_test().\n')
  invisible(x)
}

describe_pole_fit <- function(fit) {
  interval <- sprintf("%.2f", confint(fit))
  pooled <- if (length(fit$points) > 1) paste(" pooled from", length(fit$points), "patterns")
  c(
    paste0("Data: ", counted(sum(fit$points), "point"), " in ", fit$dim, "D", pooled),
    paste0(
      "Fit: ", c(ml = "maximum likelihood", ls = "least squares")[[fit$method]], " on the ", counted(fit$pairs, "pair"),
      " within rk = ", in_units(fit$rk, fit$unit), if (fit$default_rk) " (the default)"
    ),
    sprintf("Order: %.2f, with 95%% interval %s to %s", fit$order, interval[1], interval[2])
  )
}

#' @export
unitname.pole_order <- function(x) spatstat.geom::as.unitname(x$unit)
