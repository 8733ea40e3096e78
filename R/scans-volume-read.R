#' Read a volume
#'
#' `read_volume()` reads a CT or microscope scan for [trace_fibres()]. `as_volume()` makes the same object
#' from an array. For a scan that is larger than memory, see [open_volume()].
#'
#' The columns of a slice are x, its rows y and the slices z, each in the order of the file, as ImageJ
#' numbers them. [scan-files] tells what is read of each format.
#'
#' Eight-bit data take one byte a voxel, 16-bit data four, and all others eight. Tracing needs several
#' more. A volume that would not fit is refused before it is read. The limit is
#' `options(fibrestat.memory)` in GB, and by default the memory that Linux, Windows or macOS reports as
#' available. No volume in memory can have more than \eqn{2^{31} - 1} voxels.
#'
#' @param file A TIFF, NIfTI, NRRD, MRC, MetaImage or raw file; a folder of TIFF, PNG or JPEG slices, or the
#'   names of such slices in their order; or a scan from [open_volume()].
#' @param x An array of raw, logical or numeric values, indexed by x, y and z.
#' @param voxel The side of a voxel, or its three sides along x, y and z. By default what the file says, and
#'   otherwise 1.
#' @param region To read only a part: the first and last voxel along each axis, as
#'   `c(x1, x2, y1, y2, z1, z2)`. The part keeps its coordinates.
#' @param unitname The name of the unit of length. The size of a voxel that a file gives in another unit is
#'   converted.
#' @param channel,frame Which channel and which time frame to read, if the file has several: a number from 1,
#'   or the name of a channel, such as `"green"`. For a volume whose file calls its slices channels or frames,
#'   give `"z"`.
#' @param raw For a file without a header, a list of its `size`, the numbers of voxels along x, y and z; their
#'   `type`, such as `"uint8"`, `"int16"` or `"float32"`; `endian`, `"little"` or `"big"`; and the bytes to `skip`
#'   at its start. What is left out is taken from a name such as `core_900x900x500_uint16.raw`, from the length
#'   of the file and from its values, and a message says what was found.
#' @return A `fibre_volume`: a list with the array `values`, the sides `voxel`, and the `window` that the
#'   voxels fill. If the header turns the axes, `world` has the `mat` and `vec` with which `affine()`
#'   puts traced fibres in its coordinates. It has methods for `print`, `as.array`, `as.data.frame` and
#'   [`plot`][plot.fibre_volume].
#' @examples
#' if (requireNamespace("tiff", quietly = TRUE)) {
#'   slice <- outer(1:20, 1:30, function(y, x) as.numeric((x - 12)^2 + (y - 8)^2 < 6))
#'   file <- tempfile(fileext = ".tif")
#'   tiff::writeTIFF(rep(list(slice), 25), file)
#'   V <- read_volume(file, voxel = c(0.1, 0.1, 0.2), unitname = "mm")
#'   print(V)
#'   trace_fibres(V)
#' }
#'
#' # Bare voxels of 16 bits
#' file <- tempfile(fileext = ".raw")
#' writeBin(1:6000, file, size = 2)
#' read_volume(file, voxel = 0.02, raw = list(size = c(30, 20, 10), type = "uint16"))
#' @export
read_volume <- function(file, voxel = NULL, region = NULL, unitname = NULL, channel = NULL, frame = NULL, raw = NULL) {
  scan <- open_volume(file, voxel, region, unitname, channel, frame, raw)
  remedy <- "Trace it from disk with trace_fibres(open_volume(file)), or read a part of it with `region`."
  check_memory(scan$size, mode_bytes[[source_mode(scan$source)]] + 4, remedy)
  scan_part(scan, lapply(scan$size, seq_len))
}

mode_bytes <- c(raw = 1, integer = 4, double = 8)

check_region <- function(region, size) {
  limits <- if (is.numeric(region) && length(region) == 6) matrix(region, 2) else if (is.null(region)) rbind(1, size)
  fits <- limits == round(limits %||% 0) & limits >= 1 & limits <= rep(size, each = 2)
  if (is.null(limits) || !isTRUE(all(fits)) || any(limits[1, ] > limits[2, ])) {
    abort("`region` must be c(x1, x2, y1, y2, z1, z2), in whole voxels from 1 to ", toString(size), ".")
  }
  lapply(1:3, function(k) limits[1, k]:limits[2, k])
}
