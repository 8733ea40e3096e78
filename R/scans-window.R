#' A mask of voxels as a window
#'
#' Makes a window of any shape from a segmented scan: the specimen, less any pores or parts that could not be traced.
#' Wherever a function takes a `window`, a mask volume or the name of its file will also do.
#'
#' The window is exactly the union of the voxels. Its surface is a staircase, which a fibre may cross several times, and
#' the corrections allow for that, so a mask of a ball gives the ball's answers. The edge correction of [Kfibre()] is
#' tabulated, to within 0.4% for a compact specimen.
#'
#' Fibres that were cut by the specimen's real surface end up to a voxel away from the staircase.
#' [erosion()][erosion.solid_window] by any distance takes off that layer.
#'
#' A mask from a file lies where its header puts it, also if that turns or mirrors the axes, so it fits the tractogram
#' of the same scan. With `origin` it does not. As a `window`, the name of a single picture gives a planar mask.
#'
#' Only the runs of voxels are kept, so the window is far smaller than the array. A mask may have \eqn{2^{31} - 1}
#' voxels.
#'
#' @param mask An array indexed by x, y and z, a volume from [read_volume()], or the name of a file that this can read.
#'   Voxels that are `FALSE`, zero or `NA` are outside. All the others must have one value.
#' @param voxel The side of a voxel, or its three sides. A volume has its own.
#' @param origin The lowest corner of the first voxel. A volume has its own.
#' @param unitname The name of the unit of length.
#' @inherit ball_window return
#' @seealso [solid-windows], [ball_window()], [mesh_window()]
#' @examples
#' # A block with one quarter sawn out.
#' mask <- array(TRUE, c(40, 40, 20))
#' mask[21:40, 21:40, ] <- FALSE
#' W <- mask_window(mask, voxel = 0.25, unitname = "mm")
#' W
#' plot(simulate(segment_model(0.5, 2), window = W, seed = 1)[[1]])
#' @export
mask_window <- function(mask, voxel = NULL, origin = c(0, 0, 0), unitname = NULL) {
  if (is.character(mask) && is.null(dim(mask))) {
    mask <- withCallingHandlers(read_volume(mask, voxel), fibrestat_message = function(message) {
      if (startsWith(conditionMessage(message), "The header turns")) invokeRestart("muffleMessage")
    })
  }
  if (inherits(mask, "fibre_volume")) {
    mask <- as_volume(mask, voxel, unitname)
    world <- if (missing(origin)) mask[["world"]]
    if (missing(origin)) origin <- window_ranges(mask$window)[1, ]
    window <- mask_window(mask$values, mask$voxel, origin, unitname(mask$window))
    if (is_turned(world)) window <- affine_window(window, world$mat, world$vec)
    return(structure(window, header = if (!is.null(world)) list(space = world$space)))
  }
  if (length(dim(mask)) != 3 || !(is.logical(mask) || is.numeric(mask) || is.raw(mask))) {
    abort(
      "`mask` must be a logical array of three dimensions, or a volume from read_volume(), not ", describe(mask), ".",
      if (is.matrix(mask)) " For a planar mask, use owin(mask = )."
    )
  }
  origin <- check_place(origin, 3)
  if (is.null(voxel)) inform("No `voxel` given: lengths are in voxels.")
  voxel <- check_sides(voxel %||% 1, 3, "voxel")
  check_mask_memory(dim(mask))
  found <- core(rs_mask_runs(mask, list(size = dim(mask)), new_job("Reading the mask")))
  if (found$several) {
    abort(
      "The mask has several values besides zero, as a scan or a set of labels has. Say which voxels are the specimen, ",
      "as in mask_window(as.array(V) > level, V$voxel)."
    )
  }
  if (is.null(found$mask)) abort("The mask is empty: no voxel is inside it. Check the threshold that made it.")
  new_solid("voxels", mask_parts(found$mask, voxel, origin), unitname)
}

#' @export
as_window.fibre_volume <- function(window, name = "window", crs = NULL) mask_window(window)

#' @export
as_window.array <- function(window, name = "window", crs = NULL) {
  if (length(dim(window)) == 3) mask_window(window) else NextMethod()
}

#' @export
as_window.character <- function(window, name = "window", crs = NULL) {
  switch(solid_format(window) %||% "other",
    mask = file_mask(if (dir.exists(window)) window else check_file(window, name), crs),
    mesh = mesh_window(check_file(window, name)),
    if (length(window) == 1 && file.exists(window)) as_window(read_window(window), name, crs) else NextMethod()
  )
}

# "mask" or "mesh" for the name of such a file or of a folder of slices, and otherwise NULL.
solid_format <- function(file) {
  if (length(file) != 1 || is.na(file)) {
    return(NULL)
  }
  pictures <- c("tif", "tiff", "btf", "png", "jpg", "jpeg")
  volumes <- c("mha", "mhd", "nii", "hdr", "nrrd", "nhdr", "mrc", "rec", "map", "lsm", raw_endings)
  slices <- dir.exists(file) && sum(file_ending(list.files(file)) %in% pictures) > 1
  ending <- file_ending(file)
  if (slices || ending %in% c(pictures, volumes)) "mask" else if (ending %in% c("obj", "stl")) "mesh"
}

# A single picture is a planar mask, which lies as read_image() would put it.
file_mask <- function(file, crs) {
  stack <- if (!dir.exists(file)) suppressMessages(suppressWarnings(file_stack(file, shown = FALSE)))
  if (is.null(stack) || nrow(stack$offset) > 1) {
    return(mask_window(file))
  }
  source <- choose_planes(file_stack(file, shown = FALSE, placed = TRUE), NULL, NULL)
  check_memory(source$size, 32 + 8 * length(source$sample), "Use larger pixels.")
  channels <- read_channels(source, lapply(source$size, seq_len), "double")
  colours <- seq_len(max(1, source$colours))
  values <- do.call(pmax, lapply(channels[colours], abs))
  if (length(channels) > length(colours)) values[channels[[length(channels)]] <= source$top / 2] <- 0
  if (identical(source$decoder, "jpeg")) values <- values > max(values) / 2
  if (length(unique(values[values != 0 & !is.na(values)])) != 1) {
    abort("The mask \"", file, "\" must have one value besides zero, which marks the specimen.", kind = "file")
  }
  stated <- stated_geometry(source, 2)
  turn <- source$orientation %||% 1
  inside <- upright(matrix(values != 0 & !is.na(values), source$size[2], byrow = TRUE), turn)
  sides <- rev(dim(inside)) * if (turn %in% 5:8) rev(stated$voxel %||% 1) else stated$voxel %||% 1
  frame <- box_window(rbind(0, sides) + rep(stated$corner %||% 0, each = 2))
  window <- spatstat.geom::owin(
    frame$xrange, frame$yrange, mask = inside[rev(seq_len(nrow(inside))), , drop = FALSE], unitname = stated$unit
  )
  attr(window, "header") <- if (!is.null(stated$crs)) list(crs = stated$crs)
  if (is.null(crs)) window else window_in_space(window, NULL, crs)
}
