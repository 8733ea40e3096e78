# The intervals of orientation tensors.

#' @rdname orientation_tensor
#' @export
confint.orientation_tensor <- function(object, parm = NULL, level = 0.95, ...) {
  check_version(object)
  check_dots(..., ignore = NULL)
  limits <- tensor_limits(object$cells %||% object$whole, parm, level)
  if (is.null(object$cells)) {
    bounds <- t(rbind(limits$lower, limits$upper))
    colnames(bounds) <- names(level_tails(level))
    return(bounds)
  }
  terms <- colnames(limits$estimate)
  data.frame(cell_centres(object$breaks), term = rep(terms, each = nrow(limits$estimate)), lapply(limits, c))
}

# The matrices `estimate`, `lower` and `upper`, with a row for each tensor and a column for each chosen term. Older
# tensors have no `covariance`, but the `errors` of their elements and the `value_errors` of their eigenvalues.
tensor_limits <- function(tensors, parm, level) {
  check_level(level)
  estimate <- tensor_terms(tensors)
  terms <- colnames(estimate)
  chosen <- if (is.numeric(parm)) terms[parm] else parm %||% terms
  if (length(chosen) == 0 || !all(chosen %in% terms)) abort("`parm` must choose among ", toString(terms), ".")
  freedom <- pmax(tensor_sizes(tensors)$effective - 1, 1)
  sorted <- startsWith(terms, "lambda")
  covariance <- tensors[["covariance"]]
  errors <- if (is.null(covariance)) {
    tensor_terms(list(mean = tensors$errors, values = tensors$value_errors))
  } else {
    cbind(sqrt(covariance[, diag(sum(!sorted)) == 1, drop = FALSE]), NA * tensors$values)
  }
  margin <- errors * stats::qt((1 + level) / 2, freedom)
  least <- rep(ifelse(terms %in% c("a12", "a13", "a23"), -0.5, 0), each = nrow(estimate))
  lower <- pmax(estimate - margin, least)
  upper <- pmin(estimate + margin, least + 1)
  if (!is.null(covariance) && any(chosen %in% terms[sorted])) {
    limits <- eigenvalue_limits(tensors, freedom, level)
    lower[, sorted] <- limits$lower
    upper[, sorted] <- limits$upper
  }
  lapply(list(estimate = estimate, lower = lower, upper = upper), function(values) values[, chosen, drop = FALSE])
}

# The matrices `lower` and `upper`, from the `values`, `vectors` and `covariance` of some tensors.
eigenvalue_limits <- function(tensors, freedom, level) {
  above <- (1 + level) / 2
  confidence <- list(tail = 1 - above, normal = stats::qnorm(above), student = stats::qt(above, freedom))
  limits <- core(rs_eigenvalue_limits(tensors[c("values", "vectors", "covariance")], confidence, new_job("Limits")))
  limits[is.nan(limits)] <- NA
  dim <- ncol(tensors$values)
  # What the order and the sum of the eigenvalues allow.
  least <- rep(c(1 / dim, numeric(dim - 1)), each = nrow(limits))
  most <- rep(1 / seq_len(dim), each = nrow(limits))
  lapply(list(lower = seq_len(dim), upper = dim + seq_len(dim)), function(columns) {
    pmin(pmax(limits[, columns, drop = FALSE], least), most)
  })
}

# What the print says of the errors, and of whether there is any alignment at all.
describe_tensor_errors <- function(x) {
  whole <- x$whole
  dim <- length(x$values)
  blocks <- list(side = c(whole[["side"]]), effective = tensor_sizes(whole)$effective)
  first <- if (!is.null(whole[["covariance"]])) unlist(tensor_limits(whole, "lambda1", 0.95)[-1])
  c(
    if (length(first) > 0 && !anyNA(first)) {
      paste0(
        "95% limits of the alignment: ", paste(round((dim * first - 1) / (dim - 1), 2), collapse = " to "),
        if (first[1] <= 1 / dim) ", so it may be chance"
      )
    },
    if (isTRUE(blocks$side > 0)) describe_blocks(blocks, unitname(x$window), "Neighbours have like directions")
  )
}
