# Pictures that are maps: the tags of GeoTIFF (OGC 19-008r4), and world files.

# The `steps` to the next column and the next row, the outer `corner` of the first pixel, and the `keys`; or NULL.
geotiff_frame <- function(tags) {
  directory <- tags$geo_keys[-(1:4)]
  entries <- matrix(c(numeric(), directory[seq_len(length(directory) %/% 4 * 4)]), 4)
  entries <- entries[, entries[2, ] == 0, drop = FALSE]
  frame <- list(keys = stats::setNames(entries[4, ], entries[1, ]))
  ties <- matrix(c(numeric(), tags$geo_ties[seq_len(length(tags$geo_ties) %/% 6 * 6)]), 6)
  if (length(tags$geo_matrix) == 16) {
    frame[c("steps", "corner")] <- list(matrix(tags$geo_matrix[c(1, 5, 2, 6)], 2), tags$geo_matrix[c(4, 8)])
  } else if (length(tags$geo_scale) >= 2 && ncol(ties) > 0) {
    frame$steps <- diag(tags$geo_scale[1:2] * c(1, -1))
    frame$corner <- ties[4:5, 1] - c(frame$steps %*% ties[1:2, 1])
  } else {
    if (ncol(ties) > 0) {
      warn("it has only control points, so its scale and place are not known. Warp it in a GIS first.")
    }
    return(NULL)
  }
  # The coordinates may be those of the pixels' centres.
  if (isTRUE(frame$keys["1025"] == 2)) frame$corner <- frame$corner - rowSums(frame$steps) / 2
  frame
}

# The same from the six numbers of a file such as map.tfw, map.tifw or map.wld.
world_frame <- function(file) {
  ending <- file_ending(file)
  endings <- c(paste0(substr(ending, 1, 1), substring(ending, nchar(ending)), "w"), paste0(ending, "w"), "wld")
  world <- Find(function(name) utils::file_test("-f", name), sibling(file, c(endings, toupper(endings))))
  if (is.null(world)) {
    return(NULL)
  }
  words <- strsplit(trimws(plain_start(first_bytes(world, 4096), 4096)), "\\s+")[[1]]
  numbers <- rs_parse_numbers(chartr(",", ".", words), ".")
  if (length(numbers) != 6 || !all(is.finite(numbers))) {
    abort("its world file, \"", basename(world), "\", must hold six numbers. Correct it, or move it away.")
  }
  steps <- matrix(numbers[1:4], 2)
  list(steps = steps, corner = numbers[5:6] - rowSums(steps) / 2)
}

# A stack with the scale, the place and the coordinate system of its map, if it is one.
georeferenced <- function(stack, file) {
  frame <- if (!is.null(stack$geo_tags)) geotiff_frame(stack$geo_tags)
  frame <- frame %||% world_frame(file)
  stack$geo_tags <- NULL
  if (is.null(frame)) {
    return(stack)
  }
  if (!all(is.finite(c(frame$steps, frame$corner))) || det(frame$steps) == 0) {
    abort("its georeference is damaged: its pixels have no area. Export it again.")
  }
  system <- map_system(file, frame$keys)
  if (system$degrees) {
    frame <- metric_frame(frame, stack$size)
    system <- frame$system
  }
  corners <- frame$corner + frame$steps %*% (stack$size * rbind(c(0, 1, 0, 1), c(0, 0, 1, 1)))
  stack[c("tagged", "voxel_note", "pixel_note")] <- list(stack$orientation %||% 1, NULL, NULL)
  stack$map <- list(corner = apply(corners, 1, min), crs = system$crs)
  stack$unit <- system$unit
  stack$voxel <- sqrt(colSums(frame$steps^2))
  stack$orientation <- axes_orientation(frame$steps)
  if (is.na(stack$orientation)) north_up(stack, frame, corners) else stack
}

# The `crs` of a map as WKT, its `unit`, and whether it is in `degrees`.
map_system <- function(file, keys) {
  beside <- Find(file.exists, sibling(file, c("prj", "PRJ")))
  stated <- length(keys) > 0 || !is.null(beside) || file.exists(paste0(file, ".aux.xml"))
  if (stated && requireNamespace("sf", quietly = TRUE)) {
    system <- raster_crs(file, beside)
    if (!is.null(system)) {
      return(system)
    }
  } else if (stated) {
    inform("The picture's coordinate system is not kept, since that needs the sf package.")
  }
  degrees <- isTRUE(keys["1024"] == 2) ||
    (!is.null(beside) && startsWith(plain_start(first_bytes(beside, 9), 9), "GEOG"))
  unit <- if (length(keys) > 0) c("m", "ft", "ft")[match(keys["3076"], 9001:9003)]
  list(unit = unit[!is.na(unit)], degrees = degrees)
}

# A frame in degrees, as one in metres about its middle, on the ellipsoid of WGS 84.
metric_frame <- function(frame, size) {
  middle <- frame$corner + c(frame$steps %*% size) / 2
  if (abs(middle[2]) >= 90) {
    abort("it says that it is in degrees, but lies beyond a pole. Correct its coordinate system.")
  }
  flat <- 1 - 0.00669437999 * sinpi(middle[2] / 180)^2
  metres <- 6378137 * pi / 180 * c(cospi(middle[2] / 180) / sqrt(flat), (1 - 0.00669437999) / flat^1.5)
  error <- sum(abs(frame$steps[2, ]) * size) * pi / 360 * abs(tanpi(middle[2] / 180))
  tell <- if (error > 0.005) warn else inform
  tell(
    "The map is in degrees. It was taken to metres about its middle, which changes lengths by up to ",
    as_percent(error, 1), if (error > 0.005) ". Project it in a GIS first", "."
  )
  text <- sprintf("+proj=aeqd +lon_0=%.10f +lat_0=%.10f +datum=WGS84", middle[1], middle[2])
  crs <- if (requireNamespace("sf", quietly = TRUE)) check_crs(text)$wkt
  list(steps = metres * frame$steps, corner = metres * (frame$corner - middle), system = list(crs = crs, unit = "m"))
}

# A map whose pixels are turned or sheared is resampled when it is read. `warp` leads from new pixels to stored ones.
north_up <- function(stack, frame, corners) {
  side <- min(stack$voxel)
  size <- ceiling(diff(apply(corners, 1, range))[1, ] / side - 1e-9)
  if (prod(size) > 1e6 + 100 * prod(stack$size)) abort("its pixels are too oblique to be resampled. Warp it in a GIS.")
  inform("The map's pixels are turned against its coordinates, so it was resampled with north at the top.")
  top_left <- stack$map$corner + c(0, size[2] * side)
  stack$warp <- list(
    size = stack$size, mat = solve(frame$steps, diag(c(side, -side))), vec = solve(frame$steps, top_left - frame$corner)
  )
  stack[c("size", "voxel", "orientation")] <- list(size, c(side, side), 1)
  stack
}

# As read_channels(). Greys are interpolated, but not masks or the numbers of a palette.
warped_channels <- function(source, kept, mode) {
  warp <- source$warp
  source$warp <- NULL
  source$size[1:2] <- warp$size
  check_memory(lengths(kept), 100, "Warp it in a GIS first.")
  at <- lapply(1:2, function(k) {
    c(outer(warp$mat[k, 1] * (kept[[1]] - 0.5), warp$mat[k, 2] * (kept[[2]] - 0.5), `+`)) + warp$vec[k]
  })
  inside <- which(at[[1]] > 0 & at[[1]] < warp$size[1] & at[[2]] > 0 & at[[2]] < warp$size[2])
  at <- lapply(1:2, function(k) pmin(pmax(at[[k]][inside] + 0.5, 1), warp$size[k]))
  lapply(read_channels(source, list(seq_len(warp$size[1]), seq_len(warp$size[2]), 1), "double"), function(values) {
    pick <- function(across, down) values[across(at[[1]]) + warp$size[1] * (down(at[[2]]) - 1)]
    found <- pick(round, round)
    if (is.null(source$palette) && length(unique(found[!is.na(found)])) > 2) {
      between <- function(low, high, k) low + at[[k]] %% 1 * (high - low)
      in_row <- function(down) between(pick(floor, down), pick(ceiling, down), 1)
      smooth <- between(in_row(floor), in_row(ceiling), 2)
      found <- ifelse(is.na(smooth), found, smooth)
    }
    replace(array(NA_real_, lengths(kept)), inside, found)
  })
}

# A pixel is missing where every colour has the file's value for no data.
without_nodata <- function(channels, source) {
  value <- source$nodata * source$scale[1] + source$scale[2]
  equal <- lapply(channels[seq_len(max(1, min(source$colours, length(channels))))], function(values) {
    abs(values - value) <= if (source$type == "float32") 1e-6 * abs(value) else 0
  })
  missing <- which(Reduce(`&`, equal))
  lapply(channels, replace, missing, NA)
}

# The image `Z` of a `picture` from read_picture(), moved to its place if that is a map.
placed_picture <- function(Z, picture) {
  if (!is.null(picture$corner)) {
    fields <- list(c("xrange", "xcol"), c("yrange", "yrow"))
    for (k in 1:2) for (name in fields[[k]]) Z[[name]] <- Z[[name]] + picture$corner[k]
    attr(Z, "crs") <- picture$crs
    warn_of_picture_scale(Z)
  }
  Z
}
