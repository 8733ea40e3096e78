# A window is spatstat's owin in 2D. In 3D it is a box3, or one of the solids in window-solid.R.

# A window from anything that users may give as the argument `name`. One that has a coordinate system is projected
# to `crs`, which is WKT. Masks, meshes and sf bring their own methods.
as_window <- function(window, name = "window", crs = NULL) UseMethod("as_window")

#' @export
as_window.default <- function(window, name = "window", crs = NULL) {
  if (inherits(window, c("owin", "box3"))) {
    return(window)
  }
  if (inherits(window, c("ppp", "psp", "im", "pp3", "linnet", "fibres"))) {
    return(domain(window))
  }
  limits <- window_limits(window, name)
  if (is.numeric(limits) && length(limits) %in% c(4, 6) && all(is.finite(limits))) {
    ranges <- matrix(limits, nrow = 2)
    if (all(ranges[1, ] < ranges[2, ])) {
      return(box_window(ranges))
    }
  }
  abort(
    "`", name, "` must be an owin, a box3, sf polygons, or c(xmin, xmax, ymin, ymax[, zmin, zmax]), not ",
    describe(window), ". For other shapes in 3D, see ball_window(), mask_window() and mesh_window()."
  )
}

# Numbers, or a list or table of named ones, as c(xmin, xmax, ...). NULL for anything else.
window_limits <- function(window, name) {
  if (is.numeric(window)) {
    return(named_limits(window, name) %||% window)
  }
  if ((is.data.frame(window) || (is.list(window) && !is.object(window))) && all(vapply(window, is.numeric, NA))) {
    named_limits(if (is.data.frame(window) && nrow(window) > 1) as.matrix(window) else unlist(window), name)
  }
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
  ranges <- core(rs_column_ranges(if (is.double(points)) points else points + 0))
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

# Limits in the order that their names give; NULL if those name no axis.
named_limits <- function(limits, name) {
  labels <- names(limits)
  if (is.matrix(limits)) labels <- paste0(rownames(limits)[row(limits)], colnames(limits)[col(limits)])
  key <- tolower(gsub("[^[:alnum:]]", "", labels))
  compass <- c(
    left = "xmin", west = "xmin", right = "xmax", east = "xmax", bottom = "ymin", south = "ymin", top = "ymax",
    north = "ymax"
  )
  key <- ifelse(key %in% names(compass), compass[key], key)
  side <- "(min|max|lo|hi|low|high|lower|upper|from|to|start|end|range|lim|limits)?"
  pattern <- paste0("^", side, "([xyz])", side, "([0-9]*)$")
  if (!any(grepl(pattern, key))) {
    return(NULL)
  }
  axis <- match(ifelse(grepl(pattern, key), sub(pattern, "\\2", key), NA), c("x", "y", "z"))
  if (!length(axis) %in% c(4, 6) || !identical(sort(axis), rep(seq_len(length(axis) / 2), each = 2))) {
    abort(
      "`", name, "` must name two limits for each axis, as in c(xmin = 0, xmax = 4, ymin = 0, ymax = 3), but it has ",
      first_few(labels, "name", 6), "."
    )
  }
  upper <- grepl("max|hi|upper|to|end", key)
  limits <- as.double(limits)[order(axis, upper, as.numeric(sub(pattern, "0\\4", key)))]
  # In an image, the top has the smaller y.
  if ("top" %in% tolower(labels)) limits[3:4] <- range(limits[3:4])
  limits
}

# Nothing is converted when data are given a window in another unit. `subject` names the data.
warn_of_window_unit <- function(unit, window, subject) {
  if (!same_unit(unit, unitname(window))) {
    warn(
      subject, " is in ", length_unit(unit_text(unit)), " but `window` is in ",
      length_unit(unit_text(unitname(window))), ". Nothing was converted: check the window."
    )
  }
}
