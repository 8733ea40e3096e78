# A mask takes a bit for each voxel, an index of its rows, and the transform for its edge correction, which has a limit.
check_mask_memory <- function(size) {
  check_memory(size, 1 / 8 + 12 / size[1] + min(8, 2e8 / prod(size)), "Use larger voxels, or a part of the mask.")
}

# `cropped` comes from the core, and `origin` is that of the grid before it was cropped.
mask_parts <- function(cropped, voxel, origin) {
  list(runs = cropped$runs, size = cropped$size, voxel = voxel, origin = origin + cropped$skipped * voxel)
}

# The diagonal of a window's voxels, or 0 if it has none. The surface that a mask stands for is within half of that.
window_grain <- function(window) if (window_shape(window) == "voxels") sqrt(sum(window$voxel^2)) else 0
