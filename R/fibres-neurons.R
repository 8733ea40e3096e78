# What a pattern knows of neurons. Its field `neuron` has a row for each fibre, with the columns
#
# x, y, z  the centre of its cell's soma, or NA
# taper    its volume as cones from node to node, over that as a cylinder of its diameter. This has no unit, and no verb
#          changes it

# Without z for a planar pattern, and NULL if there is nothing.
new_neuron <- function(neuron, dim) {
  if (NROW(neuron) > 0) {
    columns <- c(seq_len(dim), ncol(neuron))
    matrix(neuron[, columns], ncol = dim + 1, dimnames = list(NULL, c(c("x", "y", "z")[seq_len(dim)], "taper")))
  }
}

neuron_rows <- function(neuron, rows) if (!is.null(neuron)) neuron[rows, , drop = FALSE]

# The field of several patterns together, which have `counts` fibres.
combined_neurons <- function(neurons, counts, dim) {
  blank <- function(count) matrix(rep(c(rep(NA, dim), 1), each = count), count, dim + 1)
  if (any(lengths(neurons) > 0)) {
    do.call(rbind, unname(Map(function(own, count) new_neuron(own, dim) %||% blank(count), neurons, counts)))
  }
}

# The pattern with its somata moved by a function of a matrix of places, which also gets the fibres that have one.
move_somata <- function(X, move) {
  axes <- seq_len(ncol(X$vertices))
  known <- which(!is.na(X[["neuron"]][, 1]))
  if (length(known) > 0) X$neuron[known, axes] <- move(X$neuron[known, axes, drop = FALSE], known)
  X
}

# The distinct somata, as rows.
soma_places <- function(X) {
  places <- (X[["neuron"]] %||% matrix(0, 0, 3))[, seq_len(ncol(X$vertices)), drop = FALSE]
  places <- places[!is.na(places[, 1]), , drop = FALSE]
  places[!duplicated(round(places / (1e-7 * window_diameter(X$window)))), , drop = FALSE]
}

fibre_tapers <- function(X) if (is.null(X[["neuron"]])) 1 else X$neuron[, "taper"]

# The index of each fibre's `parent`, its `order` and its `strahler` order; NULL unless the pattern is made of trees.
fibre_branches <- function(X) {
  if (!is.null(X[["group"]])) {
    branches <- core(rs_branches(X, new_job("Following the branches")))
    if (!is.null(X[["neuron"]]) || any(branches$order > 1)) branches
  }
}

# In a file the field is some columns, whose names start so.
neuron_prefix <- "neuron_"

neuron_columns <- function(X) {
  if (!is.null(X[["neuron"]])) stats::setNames(as.data.frame(X$neuron), paste0(neuron_prefix, colnames(X$neuron)))
}

# Takes those columns out of the marks again.
restore_neuron <- function(X) {
  names <- intersect(paste0(neuron_prefix, c("x", "y", "z", "taper")), names(X$marks))
  if (all(paste0(neuron_prefix, c("x", "y", "taper")) %in% names)) {
    neuron <- matrix(as.double(unlist(X$marks[names])), ncol = length(names))
    X$neuron <- new_neuron(neuron, min(ncol(X[["vertices"]]), ncol(neuron) - 1))
    X["marks"] <- list(subset_marks(X$marks[setdiff(names(X$marks), names)], seq_along(X$id)))
  }
  X
}
