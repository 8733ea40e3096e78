# A window as entries of the description in a file (see formats-stored.R), and back.

# The key of each part of a solid. Matrices are stored by columns.
solid_keys <- c(
  centre = "centre", from = "from", to = "to", radius = "radius", heights = "heights", runs = "runs", size = "size",
  voxel = "voxel", origin = "origin", vertices = "corners", faces = "faces", axes = "axes"
)

window_entries <- function(window) {
  frame <- list(frame = as.double(window_ranges(window)))
  switch(window_shape(window),
    rectangle = ,
    box = frame,
    polygon = c(frame, do.call(c, lapply(unname(window$bdry), function(b) list(ring = as.double(c(b$x, b$y)))))),
    mask = c(frame, list(
      xcol = as.double(window$xcol), yrow = as.double(window$yrow), step = as.double(c(window$xstep, window$ystep)),
      runs = rle(c(FALSE, window$m))$lengths
    )),
    c(frame, list(solid = window$shape), solid_entries(solid_parts(window)))
  )
}

solid_entries <- function(parts) {
  base <- if (!is.null(parts[["base"]])) window_entries(parts$base)
  if (!is.null(base)) names(base)[1] <- "base"
  known <- intersect(names(solid_keys), names(parts))
  c(base, stats::setNames(lapply(parts[known], as.double), solid_keys[known]))
}

# `numbers(key)` and `texts(key)` give a list of the entries that have a key.
stored_window <- function(numbers, texts) {
  shape <- unlist(texts("solid"))
  if (is.null(shape)) {
    return(stored_outline(numbers, "frame"))
  }
  get <- function(key) numbers(key)[[1]]
  rows <- function(key) if (length(numbers(key)) > 0) matrix(get(key), ncol = 3)
  whole <- function(values) {
    stopifnot(values == round(values))
    storage.mode(values) <- "integer"
    values
  }
  switch(match.arg(shape, names(solid_classes)),
    ball = ball_window(get("centre"), get("radius")),
    cylinder = cylinder_window(get("from"), get("to"), get("radius")),
    prism = remake_solid(prism_window(stored_outline(numbers, "base"), get("heights")), axes = rows("axes")),
    voxels = {
      check_mask_memory(get("size"))
      new_solid("voxels", list(
        runs = whole(get("runs")), size = whole(get("size")), voxel = check_sides(get("voxel"), 3, "voxel"),
        origin = get("origin"), axes = rows("axes")
      ))
    },
    mesh = new_solid("mesh", list(vertices = rows("corners"), faces = whole(rows("faces"))))
  )
}

# A box, or a planar window, whose limits have the given key.
stored_outline <- function(numbers, key) {
  frame <- as_window(numbers(key)[[1]])
  if (length(numbers("ring")) > 0) {
    rings <- lapply(numbers("ring"), function(ring) {
      stopifnot(length(ring) >= 6, length(ring) %% 2 == 0)
      list(x = utils::head(ring, length(ring) / 2), y = utils::tail(ring, length(ring) / 2))
    })
    return(spatstat.geom::owin(frame$xrange, frame$yrange, poly = rings, check = FALSE, fix = FALSE))
  }
  if (length(numbers("runs")) == 0) {
    return(frame)
  }
  grid <- lapply(c(xcol = "xcol", yrow = "yrow", step = "step", runs = "runs"), function(key) numbers(key)[[1]])
  pixels <- as.double(length(grid$xcol)) * length(grid$yrow)
  stopifnot(grid$runs > 0, sum(grid$runs) == pixels + 1, 4 * pixels <= file_limit(), length(grid$step) == 2)
  inside <- rep(seq_along(grid$runs) %% 2 == 0, grid$runs)[-1]
  mask <- spatstat.geom::owin(frame$xrange, frame$yrange, mask = matrix(inside, length(grid$yrow)))
  mask[c("xcol", "yrow", "xstep", "ystep")] <- list(grid$xcol, grid$yrow, grid$step[1], grid$step[2])
  mask
}
