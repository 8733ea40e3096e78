# Volumes with a binary header: NIfTI with its forerunner Analyze, and MRC.

# The `version` of a NIfTI header and whether it is `big_endian`, by its own length; NULL if it is none.
nifti_version <- function(start) {
  lengths <- c(numbers_at(start, 0, "int32", 1, FALSE), numbers_at(start, 0, "int32", 1, TRUE))
  found <- which(lengths %in% c(348, 540) & lengths <= length(start))
  if (length(found) == 1) list(version = match(lengths[found], c(348, 540)), big_endian = found == 2)
}

# The offset and the type of each field, in the versions 1 and 2.
nifti_fields <- list(
  dim = list(c(40, 16), c("int16", "int64"), 8), datatype = list(c(70, 12), c("int16", "int16"), 1),
  pixdim = list(c(76, 104), c("float32", "float64"), 8), start = list(c(108, 168), c("float32", "int64"), 1),
  scale = list(c(112, 176), c("float32", "float64"), 2), units = list(c(123, 500), c("int8", "int32"), 1),
  forms = list(c(252, 344), c("int16", "int32"), 2), quaternion = list(c(256, 352), c("float32", "float64"), 6),
  affine = list(c(280, 400), c("float32", "float64"), 12)
)

nifti_types <- c(
  "2" = "uint8", "4" = "int16", "8" = "int32", "16" = "float32", "64" = "float64", "128" = "uint8", "256" = "int8",
  "512" = "uint16", "768" = "uint32", "1024" = "int64", "1280" = "uint64", "2304" = "uint8"
)

nifti_stack <- function(file, start) {
  kind <- nifti_version(start)
  header <- lapply(nifti_fields, function(field) {
    numbers_at(start, field[[1]][kind$version], field[[2]][kind$version], field[[3]], kind$big_endian)
  })
  if (kind$version == 1) header[c("pixdim", "affine")] <- lapply(header[c("pixdim", "affine")], as_decimal)
  magic <- ascii_text(start[c(344, 4)[kind$version] + 1:2])
  if (!magic %in% c("n+", "ni")) header[c("units", "forms")] <- list(0, c(0, 0))
  type <- unname(nifti_types[as.character(header$datatype)])
  if (is.na(type)) abort("its voxels are of NIfTI's type ", header$datatype, ". Save it with real numbers.")
  if (!header$dim[1] %in% 2:7) abort("its header is damaged: it gives ", header$dim[1], " dimensions.")
  size <- ifelse(1:7 > header$dim[1] | (1:7 > 3 & header$dim[-1] == 0), 1, header$dim[-1])
  colours <- c(3, 4)[match(header$datatype, c(128, 2304))]
  counts <- c(x = size[1], y = size[2], z = size[3], t = prod(size[if (is.na(colours)) 4 else 4:7]))
  counts <- if (is.na(colours)) c(counts, c = prod(size[5:7])) else c(c = colours, counts)
  data <- if (magic == "n+") file else analyze_data(file)
  # A single file whose offset is 0 has its voxels straight after the header.
  skip <- if (magic == "n+") max(header$start, c(352, 544)[kind$version]) else header$start
  scaled <- is.na(colours) && all(is.finite(header$scale)) && header$scale[1] != 0
  geometry <- nifti_geometry(header, planar = size[3] == 1)
  do.call(flat_stack, c(
    list(data, counts, type, kind$big_endian, skip, packed = if (is_gzip_name(data) || is_packed(data, file)) 0),
    list(scale = if (scaled) header$scale, colours = if (!is.na(colours)) 3),
    list(unit = c("m", "mm", "um")[match(header$units %% 8, 1:3)], orientation = upward_orientation(geometry)), geometry
  ))
}

is_packed <- function(data, header) data == header && is_gzipped(data)

analyze_data <- function(file) {
  names <- paste0(sub("[.]hdr([.]gz)?$", "", file, ignore.case = TRUE), c(".img", ".img.gz", ".IMG"))
  c(names[file.exists(names)], names)[1]
}

# The general affine map counts before the quaternion, as in other readers.
nifti_geometry <- function(header, planar) {
  voxel <- abs(header$pixdim[2:4])
  stated <- is.finite(voxel) & voxel > 0
  if (header$forms[2] > 0) {
    affine <- matrix(header$affine, 3, byrow = TRUE)
    geometry <- header_geometry(affine[, 1:3], affine[, 4])
    sides <- geometry$voxel
    differ <- stated & !(abs(sides / voxel - 1) < 1e-4) & c(TRUE, TRUE, !planar)
    # A map of unit steps, like a pixdim of ones, is what programs write when they were told none.
    unset <- !isTRUE(all(sides > 0)) || all(sides == 1)
    if (isTRUE(any(differ)) && !isTRUE(all(voxel == 1))) {
      warn(
        "its pixdim gives voxels of ", paste(short(voxel), collapse = " x "), " but its sform ",
        paste(short(sides), collapse = " x "), ". The ", if (unset) "pixdim" else "sform",
        " was taken: otherwise give `voxel`."
      )
    }
    if (unset || !isTRUE(any(differ))) {
      sides[stated] <- voxel[stated]
      steps <- sweep(affine[, 1:3], 2, sides / geometry$voxel, `*`)
      geometry <- c(list(voxel = sides), header_geometry(steps, affine[, 4])[-1])
    }
    return(geometry)
  }
  if (header$forms[1] == 0 || !all(is.finite(header$quaternion))) {
    return(list(voxel = voxel))
  }
  v <- header$quaternion[1:3]
  a <- if (sum(v^2) > 1 - 1e-7) 0 else sqrt(1 - sum(v^2))
  cross <- matrix(c(0, v[3], -v[2], -v[3], 0, v[1], v[2], -v[1], 0), 3)
  turn <- ((a^2 - sum(v^2)) * diag(3) + 2 * tcrossprod(v) + 2 * a * cross) / (a^2 + sum(v^2))
  steps <- replace(voxel, !stated, 1) * c(1, 1, if (isTRUE(header$pixdim[1] < 0)) -1 else 1)
  c(list(voxel = voxel), header_geometry(sweep(turn, 2, steps, `*`), header$quaternion[4:6])[-1])
}

# Cheng et al. (2015), "MRC2014: Extensions to the MRC format header for electron cryo-microscopy and tomography".
mrc_stack <- function(file, start) {
  if (length(start) < 1024) abort("it is shorter than the header of an MRC file.")
  # Old files have no stamp of their byte order. In the wrong order, the sizes or the mode are huge.
  largest <- function(big_endian) max(numbers_at(start, 0, "int32", 4, big_endian) %% 2^32)
  big_endian <- largest(TRUE) < largest(FALSE)
  whole <- function(word, count = 1) numbers_at(start, 4 * (word - 1), "int32", count, big_endian)
  real <- function(word) numbers_at(start, 4 * (word - 1), "float32", 3, big_endian)
  mode <- whole(4)
  type <- c("int8", "int16", "float32", "uint16", "float16", "uint8")[match(mode, c(0, 1, 2, 6, 12, 16))]
  if (is.na(type)) abort("it has the MRC mode ", mode, ", which is not read. Save it in mode 0, 1, 2, 6 or 12.")
  # Bytes are signed by the standard, but IMOD has a flag for it, and older programs a largest value above 127.
  imod <- whole(39) == 1146047817
  if (mode == 0 && if (imod) whole(40) %% 2 == 0 else isTRUE(real(20)[2] > 127)) type <- "uint8"
  size <- whole(1, 3)
  # The space groups from 401 on are stacks of volumes.
  depth <- if (whole(23) %in% 401:630 && isTRUE(size[3] %% whole(10) == 0)) whole(10) else size[3]
  counts <- c(if (mode == 16) c(c = 3), x = size[1], y = size[2], z = depth, t = size[3] / depth)
  axes <- if (setequal(whole(17, 3), 1:3)) whole(17, 3) else 1:3
  voxel <- as_decimal(real(11) / whole(8, 3))
  # IMOD gives its origin the opposite sign, and counts it from the corner.
  centre <- if (imod) NULL else if (isTRUE(any(real(50) != 0))) real(50) else whole(5, 3) * voxel
  cosines <- cospi(real(14) / 180) * (real(14) > 0)
  if (isTRUE(any(abs(cosines) > 0.01))) warn("its cell is oblique, but is read as if it had right angles.")
  steps <- replace(voxel, !is.finite(voxel) | voxel <= 0, 1)
  geometry <- header_geometry(diag(steps)[, axes], if (isTRUE(any(centre != 0))) centre)[-1]
  if (imod && isTRUE(any(real(50) != 0)) && identical(axes + 0, c(1, 2, 3))) geometry$corner <- -real(50)
  do.call(flat_stack, c(
    list(file, counts, type, big_endian, 1024 + whole(24), if (is_gzipped(file)) 0, colours = if (mode == 16) 3),
    list(voxel = voxel[axes], unit = "\u00c5", orientation = upward_orientation(geometry)), geometry
  ))
}
