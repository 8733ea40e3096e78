# Orientation tensors as laws of directions.

# A plain symmetric matrix with a trace of exactly 1. Published tensors are rounded, so 2% off is let through.
check_tensor <- function(tensor) {
  if (is.object(tensor) && is.list(tensor)) tensor <- tryCatch(as.matrix(tensor), error = function(failure) tensor)
  if (is.numeric(tensor) && is.null(dim(tensor)) && length(tensor) %in% 2:3) tensor <- diag(tensor)
  square <- is.numeric(tensor) && is.matrix(tensor) && nrow(tensor) == ncol(tensor) && nrow(tensor) %in% 2:3
  if (!square || !all(is.finite(tensor))) {
    abort("`tensor` must be a 2 by 2 or 3 by 3 matrix of finite numbers, not ", describe(tensor), ".")
  }
  tensor <- matrix(as.double(tensor), nrow(tensor))
  if (max(abs(tensor - t(tensor))) > 1e-3) abort("`tensor` must be symmetric. Give a12 both above and below.")
  if (abs(sum(diag(tensor)) - 1) > 0.02) {
    abort("The diagonal of `tensor` must add up to 1, not to ", short(sum(diag(tensor))), ". Divide it by that.")
  }
  tensor <- (tensor + t(tensor)) / 2
  principal <- eigen(tensor, symmetric = TRUE)
  if (min(principal$values) < -0.005) {
    abort("No directions have this `tensor`, since an eigenvalue is negative. Check the terms off the diagonal.")
  }
  if (min(principal$values) < 0) tensor <- principal$vectors %*% (pmax(principal$values, 0) * t(principal$vectors))
  tensor / sum(diag(tensor))
}

# a11, a22, ..., and then the terms above the diagonal.
tensor_entries <- function(tensor) {
  at <- rbind(which(row(tensor) == col(tensor), arr.ind = TRUE), which(upper.tri(tensor), arr.ind = TRUE))
  stats::setNames(tensor[at], paste0("a", at[, 1], at[, 2]))
}
