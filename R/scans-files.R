# From the name of a picture or a scan to what it holds.

#' Files of pictures and scans
#'
#' What [read_image()], [read_volume()] and [open_volume()] read, and how. A file is known by its contents,
#' and raw voxels by the ending `.raw`, `.vol`, `.bin`, `.img` or `.dat`.
#'
#' | Format | What is read | The size of a voxel |
#' |---|---|---|
#' | TIFF, BigTIFF | Integers of 1 to 16, 32 or 64 bits; floats; strips or tiles | From FEI, Zeiss or Tescan |
#' | GeoTIFF | Also any picture with a world file, such as `.tfw` | That of the map: see below |
#' | ImageJ's TIFF | Also hyperstacks, and stacks over 4 GB | Resolution and `spacing`, in `unit`, `yunit`, `zunit` |
#' | OME-TIFF | Also sets of several files. Of several images, the first | `PhysicalSizeX`, `Y` and `Z` |
#' | PNG, JPEG | With the png and jpeg packages | None |
#' | NIfTI 1 and 2, Analyze | `.nii`, or `.hdr` with `.img`, also gzipped. `scl_slope` is applied | `sform`, `pixdim` |
#' | NRRD | `.nrrd`, or `.nhdr` with its data files; raw or gzip | `space directions` or `spacings` |
#' | MRC | `.mrc`, `.rec` or `.map`, in the modes 0, 1, 2, 6, 12 and 16 | The cell, in angstroms |
#' | MetaImage | `.mha`, or `.mhd` with its data files | `ElementSpacing` |
#' | Raw voxels | See `raw` in [read_volume()] | None |
#'
#' A TIFF that is compressed otherwise than by LZW, deflate or PackBits, or whose colours are not grey, RGB or
#' a palette, needs the tiff package. The resolution of a plain TIFF, PNG or JPEG is mostly that of a printer, so
#' it gives only the shape of a pixel. Convert other formats, such as DICOM, CZI, LIF or ND2, to OME-TIFF with Fiji.
#'
#' # Axes
#'
#' In a volume the columns are x, the rows y and the slices z, each in the order of the file, as ImageJ numbers
#' them; tifffile's `axes` are followed. A rotation or mirroring that the header states is applied to a
#' [mask][mask_window()], but not to a volume: a message gives the call that moves its fibres there. The origin is
#' kept if there is no such turn, and a MetaImage's `Offset` always. If NIfTI's `sform` and `pixdim` disagree, a
#' warning says which was taken.
#'
#' A picture lies as a viewer shows it, with its lower left corner at the origin: the orientation that a camera
#' recorded is applied, and a plane of NIfTI or MRC has its first row at the bottom.
#' A file that shows its lowest value as white, by TIFF's WhiteIsZero or ImageJ's inverted table, is read as shown
#' for a picture. For a volume or a mask, the stored numbers are read.
#'
#' # Maps
#'
#' A GeoTIFF, or a picture with a world file, lies at its place on the map, and its traces have its coordinate
#' system, so [write_fibres()] takes them back to a GIS. The system needs the sf package, and comes from the file or
#' from an `.aux.xml` or `.prj` beside it. Pixels with the no-data value are outside the window; a mask band is
#' not read.
#' A map whose pixels are turned is resampled with north at the top, and one in degrees is taken to metres about its
#' middle. If you give `pixel`, the place and the system are not kept.
#'
#' # Channels, frames and colours
#'
#' A file with several channels or time frames needs `channel` or `frame`. They are never taken for slices,
#' unless you say so. Of red, green and blue the darkest is used if the background is bright, and the brightest
#' if it is dark, so fibres of any colour show; or choose one with `channel`.
#'
#' A volume keeps the stored numbers, whatever its colour table, and so does a mask.
#' A picture gets the colours of its palette,
#' unless that only shades measured values: in ImageJ's files, or if it runs smoothly from colour to colour.
#' NaN, infinite and transparent values are outside the specimen.
#'
#' # Folders of slices
#'
#' The TIFF, PNG or JPEG files of a folder are sorted by the numbers in their names, so `s2.tif` comes before
#' `s10.tif`, and `s1.9.tif` before `s1.10.tif`.
#' Numbers after `c` or `ch`, and after `t`, as in `cell_z07_ch1.tif`, are channels and frames.
#'
#' If the numbers of the slices have gaps, there is a warning, and the missing slices are `NA`, so that the
#' others keep their places. If more than a quarter would be missing, the slices are put side by side instead.
#' Files that you name one by one are taken as they are.
#'
#' @name scan-files
NULL

# `shown` is TRUE for a picture, which is wanted as a viewer shows it, and FALSE for the values of a volume.
# Only what is `placed` is taken for a map.
file_stack <- function(file, shown, raw = NULL, placed = shown) {
  file <- check_file(file, "file")
  about_file(file, "read", {
    path <- normalizePath(file)
    header <- if (is.null(raw)) header_beside(path)
    start <- if (is.null(raw)) unpacked_start(header %||% path, 1024)
    stack <- switch(if (is.null(raw)) scan_format(header %||% path, start) else "raw",
      tiff = tiff_stack(path, shown),
      png = png_stack(path, shown),
      jpeg = jpeg_stack(path),
      nifti = nifti_stack(header %||% path, start),
      mrc = mrc_stack(path, start),
      nrrd = nrrd_stack(header %||% path),
      metaimage = metaimage_stack(header %||% path),
      raw = raw_stack(path, raw %||% list())
    )
    if (placed && nrow(stack$offset) == 1) georeferenced(stack, path) else stack
  })
}

raw_endings <- c("raw", "vol", "bin", "img", "dat", "zraw")

# The header that describes a file of bare voxels, or NULL.
header_beside <- function(file) {
  stem <- sub("[.][a-z]+([.]gz)?$", "", file, ignore.case = TRUE)
  headers <- paste0(stem, c(".mhd", ".nhdr", if (file_ending(file) == "img") c(".hdr", ".hdr.gz")))
  if (file_ending(file) %in% raw_endings && any(file.exists(headers))) headers[file.exists(headers)][1]
}

is_gzipped <- function(file) starts_with_bytes(first_bytes(file, 3), 0x1f, 0x8b, 8)

unpacked_start <- function(file, count) {
  if (!is_gzipped(file)) {
    return(first_bytes(file, count))
  }
  connection <- gzfile(file, "rb")
  on.exit(close(connection))
  decoding(readBin(connection, "raw", count))
}

scan_format <- function(file, start) {
  text <- ascii_text(start)
  begins <- function(...) starts_with_bytes(start, ...)
  found <- c(
    tiff = grepl("^(II[*+]\001|MM\001[*+])", text), png = begins(0x89, 0x50, 0x4e, 0x47), jpeg = begins(255, 216, 255),
    nrrd = startsWith(text, "NRRD000"), raw = file_ending(file) %in% raw_endings,
    metaimage = file_ending(file) %in% c("mhd", "mha") || grepl("^(ObjectType|NDims) *=", text),
    mrc = substr(text, 209, 211) == "MAP", nifti = !is.null(nifti_version(start)),
    mrc = file_ending(file) %in% c("mrc", "mrcs", "rec", "map", "st", "ali")
  )
  if (startsWith(text, "version https://git-lfs")) abort("it is only a pointer of Git LFS. Run `git lfs pull`.")
  if (!any(found)) {
    abort(
      "it is neither a PNG nor a TIFF file, nor JPEG, NIfTI, NRRD, MRC or MetaImage. Convert it to OME-TIFF, as ",
      "Fiji can. If it holds bare voxels, describe them with `raw` in read_volume()."
    )
  }
  format <- names(which(found))[1]
  if (!format %in% c("nifti", "mrc", "raw") && is_gzipped(file)) abort("it is gzipped. Unpack it first.")
  format
}

# Whether a table of colours, from 0 to 1, only shades measured values: it is long, smooth and not just grey.
is_colour_scale <- function(palette) {
  nrow(palette) > 16 && max(abs(diff(palette))) < 0.15 && !is_grey_palette(palette)
}

is_grey_palette <- function(palette) all(palette == palette[, 1])

# ImageJ shows its masks through such a table.
is_inverted_palette <- function(palette) nrow(palette) == 256 && is_grey_palette(palette) && all(diff(palette[, 1]) < 0)
