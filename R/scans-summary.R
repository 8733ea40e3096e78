#' @rdname fibrestat-summary
#' @export
summary.fibre_volume <- function(object, ...) {
  warn_of_dots(...)
  check_version(object)
  scan_summary("Volume", object, dim(object$values), voxel_summary(object$values))
}

#' @rdname fibrestat-summary
#' @export
summary.fibre_scan <- function(object, ...) {
  warn_of_dots(...)
  check_version(object)
  scan_summary("Scan on disk", object, object$size, list(files = length(object$bytes), bytes = sum(object$bytes)))
}

scan_summary <- function(title, x, size, more) {
  values <- c(list(size = by_axis(size), voxel = by_axis(x$voxel), volume = window_volume(x$window)), more)
  new_summary(paste(title, "in the", describe_window(x$window)), values, unitname(x$window), c(voxel = 1, volume = 3))
}

# Slice by slice, since a copy of all the bytes as numbers might not fit in memory.
voxel_summary <- function(values) {
  of_slice <- function(z) {
    slice <- as.double(values[, , z])
    slice <- slice[!is.na(slice)]
    c(count = length(slice), sum = sum(slice), min = min(slice, Inf), max = max(slice, -Inf))
  }
  slices <- vapply(seq_len(dim(values)[3]), of_slice, numeric(4))
  known <- sum(slices["count", ])
  overall <- c(min = min(slices["min", ]), mean = sum(slices["sum", ]) / known, max = max(slices["max", ]))
  list(values = if (known > 0) overall, missing = length(values) - known)
}
