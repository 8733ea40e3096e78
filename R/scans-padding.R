# One value that fills what was not scanned: zeros round a reconstruction, or -9999 in a lost slice.

# That value, or NULL. It fills an edge of the `overview`, or a slice along any axis. `read` is as in choose_recipe().
find_blank <- function(lattice, read, overview) {
  size <- dim(overview)
  if (min(size) < 4) {
    return(NULL)
  }
  constant <- function(values) if (!anyNA(values) && all(values == values[1])) as.double(values[1])
  edges <- lapply(1:3, function(axis) {
    kept <- replace(lapply(size, function(n) c(1, n)), axis, list(seq_len(size[axis])))
    apply(do.call(`[`, c(list(overview), kept)), setdiff(1:3, axis), constant, simplify = FALSE)
  })
  # An overview skips slices, so a few lines are read through all of them.
  probes <- lapply(lattice$size, function(n) round(seq(1, n, length.out = 4)))
  probes[[3]] <- seq_len(lattice$size[3])
  slices <- apply(read(probes), 3, constant, simplify = FALSE)
  found <- c(unlist(edges), unlist(slices))
  candidates <- unique(found)
  for (value in utils::head(candidates[order(-tabulate(match(found, candidates)))], 3)) {
    if (!is.null(unpadded_cells(lattice, overview, value))) {
      return(value)
    }
  }
}

# Which cells of an overview are in the specimen, or NULL if a value is no padding.
unpadded_cells <- function(lattice, overview, value) {
  if (is.logical(overview)) storage.mode(overview) <- "integer"
  core(rs_scan_unpadded(overview_cells(lattice, overview), value, new_job("Finding the outline")))
}
