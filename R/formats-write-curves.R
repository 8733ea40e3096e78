# The formats of other programs that hold curves alone, without the window or the marks.

# The vertices in 3D.
spatial_vertices <- function(X) if (ncol(X$vertices) == 3) X$vertices else cbind(X$vertices, numeric(nrow(X$vertices)))

# MRtrix's tracks are in millimetres, as floats of 32 bits.
tck_bytes <- function(X) {
  ratio <- unit_metres(unitname(X)) / 1e-3
  if (isTRUE(ratio != 1)) inform("TCK files are in mm, so the coordinates were converted.")
  if (is.na(ratio) && has_unit(unitname(X))) warn("Other programs will take its ", unit_text(unitname(X)), " for mm.")
  vertices <- spatial_vertices(X) * if (is.na(ratio)) 1 else ratio
  sizes <- diff(X$starts)
  if (length(sizes) > 0 && max(abs(vertices)) * 2^-24 > 1e-4 * max(diff(apply(vertices, 2, range)))) {
    warn("TCK keeps 7 digits, too few for coordinates so far from the origin. Move the pattern with shift() first.")
  }
  if (length(sizes) > length(X$id)) inform("Each part of a fibre became a streamline of its own.")
  rows <- matrix(NaN, 3, nrow(vertices) + length(sizes) + 1)
  rows[, seq_len(nrow(vertices)) + rep(seq_along(sizes) - 1, sizes)] <- t(vertices)
  rows[, ncol(rows)] <- Inf
  header <- charToRaw(sprintf("mrtrix tracks\ncount: %d\ndatatype: Float32LE\nfile: . 80\nEND\n", length(sizes)))
  c(header, raw(80 - length(header)), writeBin(c(rows), raw(), 4, endian = "little"))
}

# A line for each node. A part that starts on a vertex of another in its group branches from there.
swc_lines <- function(X) {
  if (length(X$id) == 0) abort("an SWC file needs at least one fibre.")
  vertices <- spatial_vertices(X)
  places <- paste(rs_format_numbers(vertices[, 1] + 0), rs_format_numbers(vertices[, 2] + 0),
                  rs_format_numbers(vertices[, 3] + 0))
  parts <- rep(seq_along(X$owners), diff(X$starts))
  owners <- X$owners[parts]
  firsts <- X$starts[-length(X$starts)] + 1
  forks <- swc_forks(paste((X$group %||% seq_along(X$id))[owners], places), parts, firsts)
  # The first vertex of a branch is the node at which it forks.
  node <- replace(seq_along(parts), firsts, ifelse(is.na(forks$vertex), firsts, forks$vertex))
  parents <- replace(c(NA, node[-length(node)]), firsts, NA)
  rows <- order(forks$depth[parts])
  rows <- rows[node[rows] == rows]
  type <- mark_table(X)[["type"]]
  type <- if (is.numeric(type) && isTRUE(all(type %% 1 == 0))) type[owners] else 0 * owners
  type[swc_somata(X, firsts[is.na(forks$vertex)], owners)] <- 1
  radius <- (marked_diameters(X) %||% rep(NA, length(X$id)))[owners] / 2
  if (!all(is.finite(radius))) inform("SWC needs a radius for every node. It is 0 where no diameter is known.")
  c(
    "# Written by fibrestat: id, type, x, y, z, radius, parent",
    if (has_unit(unitname(X))) paste("# Unit:", unit_text(unitname(X))),
    paste(
      seq_along(rows), as.integer(type[rows]), places[rows],
      rs_format_numbers(replace(radius, !is.finite(radius), 0)[rows]),
      match(parents[rows], rows, -1L)
    )
  )
}

# For each part, the `vertex` from which it branches, or NA for a root, and its `depth` in its tree. Vertices with the
# same key may be one node; the end of a part is the likeliest fork, and its start the least likely.
swc_forks <- function(keys, parts, firsts) {
  lasts <- c(firsts[-1] - 1, length(keys))
  likely <- c(lasts, seq_along(keys)[-c(firsts, lasts)], firsts)
  vertex <- likely[match(keys[firsts], keys[likely])]
  vertex[parts[vertex] == seq_along(firsts)] <- NA
  depth <- ifelse(is.na(vertex), 0, NA)
  children <- split(seq_along(firsts), factor(parts[vertex], seq_along(firsts)))
  level <- which(is.na(vertex))
  repeat {
    while (length(level <- unlist(children[level], use.names = FALSE)) > 0) {
      level <- level[is.na(depth[level])]
      depth[level] <- depth[parts[vertex[level]]] + 1
    }
    if (!anyNA(depth)) {
      return(list(vertex = vertex, depth = depth))
    }
    # A tree has no loops, so this one is opened.
    level <- which.max(is.na(depth))
    vertex[level] <- NA
    depth[level] <- 0
  }
}

# Those of some vertices that lie at the soma of their neuron.
swc_somata <- function(X, roots, owners) {
  if (!is.null(X[["neuron"]])) {
    away <- X$neuron[owners[roots], seq_len(ncol(X$vertices)), drop = FALSE] - X$vertices[roots, , drop = FALSE]
    roots[which(rowSums(abs(away)) <= 1e-6 * window_diameter(X$window))]
  }
}
