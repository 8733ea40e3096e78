# A window is spatstat's owin in 2D. In 3D it is a box3, or one of the solids in window-solid.R.

as_window <- function(window, name = "window") {
  window <- plain_window(window, name)
  if (inherits(window, c("owin", "box3"))) {
    return(window)
  }
  if (inherits(window, c("sf", "sfc", "sfg"))) {
    return(sf_window(window))
  }
  if (inherits(window, c("ppp", "psp", "im", "pp3", "linnet", "fibres"))) {
    return(domain(window))
  }
  if (is_solid_source(window)) {
    return(solid_from(window, name))
  }
  if (is.numeric(window) && length(window) %in% c(4, 6) && all(is.finite(window))) {
    ranges <- matrix(window, nrow = 2)
    if (all(ranges[1, ] < ranges[2, ])) {
      return(box_window(ranges))
    }
  }
  abort(
    "`", name, "` must be an owin, a box3, sf polygons, or c(xmin, xmax, ymin, ymax[, zmin, zmax]), not ",
    describe(window), ". For other shapes in 3D, see ball_window(), mask_window() and mesh_window()."
  )
}

# Whether something is a mask or a mesh, or names a file of one.
is_solid_source <- function(x) is_mask_source(x) || is_mesh_source(x)

is_mask_source <- function(x) {
  inherits(x, "fibre_volume") || length(dim(x)) == 3 || has_ending(x, c("tif", "tiff", "mha", "mhd"))
}

is_mesh_source <- function(x) {
  inherits(x, c("surfaces", "mesh3d")) || has_ending(x, c("obj", "stl")) ||
    (is.list(x) && all(c("vertices", "faces") %in% names(x)))
}

has_ending <- function(x, endings) is.character(x) && length(x) == 1 && file_ending(x) %in% endings

solid_from <- function(x, name) {
  if (is.character(x)) x <- check_file(x, name)
  if (is_mask_source(x)) mask_window(x) else mesh_window(x)
}

# Whether the frame of a window sticks out of that of another, by more than rounding.
reaches_beyond <- function(window, other) {
  any((window_ranges(window) - window_ranges(other)) * c(-1, 1) > 1e-6 * window_diameter(other))
}

# A rectangle or box from a matrix with a column of limits for each axis.
box_window <- function(ranges, unitname = NULL) {
  ranges <- unname(ranges)
  if (ncol(ranges) == 2) {
    return(spatstat.geom::owin(ranges[, 1], ranges[, 2], unitname = unitname))
  }
  spatstat.geom::box3(ranges[, 1], ranges[, 2], ranges[, 3], unitname = unitname)
}

# The box around some points. A side of no length is widened, so that the box has a volume.
bounding_window <- function(points, unitname = NULL) {
  if (nrow(points) == 0) {
    return(box_window(matrix(0:1, 2, ncol(points)), unitname))
  }
  ranges <- vapply(seq_len(ncol(points)), function(k) range(points[, k]), numeric(2))
  sides <- ranges[2, ] - ranges[1, ]
  flat <- sides <= 1e-9 * max(sides)
  ranges[, flat] <- ranges[, flat] + c(-0.5, 0.5) * (if (all(flat)) 1 else max(sides))
  box_window(ranges, unitname)
}

window_ranges <- function(window) cbind(x = window$xrange, y = window$yrange, z = window$zrange)

# In 2D "rectangle", "polygon" or "mask". In 3D "box", "ball", "cylinder", "prism", "voxels" or "mesh".
window_shape <- function(window) {
  if (inherits(window, "box3")) window[["shape"]] %||% "box" else sub("polygonal", "polygon", window$type)
}

window_dim <- function(window) if (inherits(window, "box3")) 3L else 2L

window_volume <- function(window) spatstat.geom::volume(window)

window_diameter <- function(window) sqrt(sum(diff(window_ranges(window))^2))

# The default largest distance of a summary function.
safe_distance <- function(window) core(rs_safe_distance(core_window(window)))

# The same, or less where each of `count` objects would have more than about `most` neighbours.
neighbour_distance <- function(window, count, most = 1000) {
  dim <- window_dim(window)
  min(safe_distance(window), (most / count * window_volume(window) / ball_volume(1, dim))^(1 / dim))
}

ball_volume <- function(r, dim) if (dim == 2) pi * r^2 else 4 / 3 * pi * r^3

# What the binding's window_from() takes.
core_window <- function(window) {
  ranges <- window_ranges(window)
  own <- switch(window_shape(window),
    box = ,
    rectangle = list(shape = "box"),
    polygon = ,
    mask = list(shape = "polygon", edges = window_edges(window)),
    c(list(shape = window$shape), core_solid(solid_parts(window)))
  )
  c(own, list(lo = as.double(ranges[1, ]), hi = as.double(ranges[2, ])))
}

in_window <- function(points, window) core(rs_in_window(points, core_window(window), new_job("Testing points")))

# The boundary of an owin as rows x0, y0, x1, y1, with the inside on the left of each.
window_edges <- function(window) {
  if (window$type == "mask") {
    return(mask_edges(window))
  }
  ring <- function(b) cbind(b$x, b$y, c(b$x[-1], b$x[1]), c(b$y[-1], b$y[1])) + 0
  do.call(rbind, c(list(matrix(0, 0, 4)), lapply(spatstat.geom::as.polygonal(window)$bdry, ring)))
}

# The exact outline of a mask's pixels.
mask_edges <- function(mask) {
  x <- mask$xcol[1] + (seq_len(ncol(mask$m) + 1) - 1.5) * mask$xstep
  y <- mask$yrow[1] + (seq_len(nrow(mask$m) + 1) - 1.5) * mask$ystep
  padded <- rbind(0L, cbind(0L, mask$m, 0L), 0L)
  # Runs of equal steps down the columns of `change`, as (line, from, to), directed by the sign.
  runs <- function(change) {
    run <- rle(as.vector(change))
    last <- cumsum(run$lengths)[run$values != 0] - 1
    to <- last %% nrow(change) + 1
    from <- to - run$lengths[run$values != 0]
    forwards <- run$values[run$values != 0] > 0
    list(line = last %/% nrow(change) + 1, from = ifelse(forwards, from, to), to = ifelse(forwards, to, from))
  }
  across <- runs(t(diff(padded)))
  along <- runs(-t(diff(t(padded))))
  rbind(
    cbind(x[across$from], y[across$line], x[across$to], y[across$line]),
    cbind(x[along$line], y[along$from], x[along$line], y[along$to])
  )
}

# "rectangle [0, 1] x [0, 2] km", for a print method.
describe_window <- function(window) {
  ranges <- window_ranges(window)
  digits <- min(15, 4 + max(0, ceiling(log10(max(abs(ranges)) / min(diff(ranges))))))
  limits <- paste0("[", short(ranges[1, ], digits), ", ", short(ranges[2, ], digits), "]", collapse = " x ")
  if (inherits(window, "solid_window")) {
    return(describe_solid(window, trimws(paste(limits, unit_text(unitname(window)))), digits))
  }
  shape <- window_shape(window)
  if (!shape %in% c("rectangle", "box")) shape <- paste(shape, "in")
  trimws(paste(shape, limits, unit_text(unitname(window))))
}

# The unit of length raised to a power, as in "km^2"; "" where there is none.
unit_text <- function(unit, power = 1) {
  unit <- spatstat.geom::as.unitname(unit)
  if (unit$singular == "unit" && unit$multiplier == 1) {
    return("")
  }
  name <- if (power == 1) unit$plural else unit$singular
  if (unit$multiplier != 1) name <- paste0("(", short(unit$multiplier), " ", unit$plural, ")")
  if (power == 1) name else paste0(name, "^", power)
}

# An axis label, as in "Distance r (km)".
with_unit <- function(label, unit, power = 1) {
  text <- unit_text(unit, power)
  if (nzchar(text)) paste0(label, " (", text, ")") else label
}

# A quantity for a print method, as in "2.5 km".
in_units <- function(x, unit, power = 1) {
  unit <- spatstat.geom::as.unitname(unit)
  if (identical(short(x), "1") && unit$multiplier == 1) unit$plural <- unit$singular
  trimws(paste(short(x), unit_text(unit, power)))
}
