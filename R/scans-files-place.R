# Where a header puts its voxels in the world.

# The fields of a stack for the steps to the next voxels, which are the columns of `axes`, and the first one's
# `centre`. Axes that run along x, y and z give a `corner`. Others give the `turn` of unit steps, and the corner as its
# `offside`, in voxels along them.
header_geometry <- function(axes, centre = NULL) {
  sides <- sqrt(colSums(axes^2))
  if (!all(is.finite(sides) & sides > 0) || nrow(axes) != ncol(axes)) {
    return(list(voxel = sides))
  }
  turn <- sweep(axes, 2, sides, `/`)
  known <- length(centre) == length(sides) && all(is.finite(centre))
  if (max(abs(turn - diag(ncol(turn)))) <= 1e-4) {
    return(list(voxel = sides, corner = if (known) centre - sides / 2))
  }
  if (max(abs(crossprod(turn) - diag(ncol(turn)))) > 0.01) {
    warn("its axes are not at right angles, but are read as if they were. Resample it, or lengths will be wrong.")
  }
  nearest <- svd(turn)
  turn <- if (max(abs(turn - round(turn))) < 1e-6) round(turn) else nearest$u %*% t(nearest$v)
  list(voxel = sides, turn = turn, offside = if (known) c(crossprod(turn, centre)) / sides - 0.5 else 0 * sides)
}

# How many of the first unit make one of each. Headers may give every axis its own.
axis_ratios <- function(units) {
  named <- unique(length_unit(units[nzchar(units)]))
  if (length(named) > 1 && anyNA(vapply(named, unit_metres, 0))) {
    warn("its axes are in different units (", toString(named), "), which cannot be converted. Give `voxel`.")
  }
  unit_ratio(replace(units, !nzchar(units), NA), if (nzchar(units[1])) units[1] else NA)
}

# The map p -> mat %*% p + vec from a volume's coordinates to those of its header, and the name of their `space`.
# NULL if there is nothing to tell.
header_world <- function(source, voxel, corner) {
  if (length(source[["turn"]]) == 9) {
    list(
      mat = source[["turn"]], vec = c(source[["turn"]] %*% (source$offside * voxel - corner)), space = source[["space"]]
    )
  } else if (!is.null(source[["space"]])) {
    list(mat = diag(3), vec = numeric(3), space = source[["space"]])
  }
}

is_turned <- function(world) !is.null(world) && !identical(world$mat, diag(3))

# A volume is traced along its own axes, so a mask that its header placed is brought to those.
window_for_volume <- function(window, volume) {
  if (is.null(window) || !is_turned(volume[["world"]])) {
    return(window)
  }
  window <- as_window(window)
  if (is.null(attr(window, "header"))) {
    return(window)
  }
  affine_window(window, t(volume$world$mat), -c(crossprod(volume$world$mat, volume$world$vec)))
}

# The Orientation of TIFF that shows a plane with y upwards, from the steps to its next column and its next row.
# NA unless those run along the axes.
axes_orientation <- function(steps) {
  unit <- sweep(steps, 2, sqrt(colSums(steps^2)), `/`)
  known <- c("1 0 0 -1", "-1 0 0 -1", "-1 0 0 1", "1 0 0 1", "0 -1 1 0", "0 -1 -1 0", "0 1 -1 0", "0 1 1 0")
  if (isTRUE(max(abs(unit - round(unit))) < 1e-7)) match(paste(round(unit), collapse = " "), known) else NA
}

# A single plane of NIfTI or MRC has its first row at the bottom, unless its header says otherwise.
upward_orientation <- function(geometry) {
  found <- if (!is.null(geometry[["turn"]])) axes_orientation(geometry[["turn"]][1:2, 1:2])
  c(stats::na.omit(found), 4)[1]
}
