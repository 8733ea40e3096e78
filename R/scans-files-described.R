# What programs and instruments write into a TIFF about its axes and the size of its pixels.

# The "name=value" lines of ImageJ's description. It escapes what is not ASCII as Java does.
imagej_fields <- function(description) {
  lines <- grep("=", unlist(strsplit(description, "[\r\n]+")), value = TRUE, fixed = TRUE)
  escapes <- gregexpr("\\\\u[0-9A-Fa-f]{4}", lines)
  unescape <- function(found) intToUtf8(pmax(32, strtoi(substring(found, 3), 16)), multiple = TRUE)
  if (any(unlist(escapes) > 0)) regmatches(lines, escapes) <- lapply(regmatches(lines, escapes), unescape)
  stats::setNames(as.list(trimws(sub("^[^=]*=", "", lines))), trimws(sub("=.*", "", lines)))
}

imagej_axes <- function(fields, tags) {
  number <- function(name, default = 1) suppressWarnings(as.numeric(fields[[name]] %||% default))
  counts <- c(c = number("channels"), z = NA, t = number("frames"))
  counts["z"] <- number("slices", max(1, number("images") / prod(counts, na.rm = TRUE)))
  unit <- fields[["unit"]]
  if (is.null(unit) && is.null(fields[["spacing"]])) {
    return(list(counts = counts))
  }
  units <- c(fields[["yunit"]] %||% unit, fields[["zunit"]] %||% unit)
  # ImageJ leaves out a spacing of 1, but a single slice has none.
  spacing <- number("spacing", if (prod(counts) > 1 || is.na(prod(counts))) 1 else NA)
  voxel <- c(1 / (tags$x_resolution[1] %||% 1), 1 / (tags$y_resolution[1] %||% tags$x_resolution[1] %||% 1), spacing)
  if (!is.null(unit)) voxel <- voxel * axis_ratios(c(unit, units)) * c(rep(resolution_length(unit, tags), 2), 1)
  origin <- c(number("xorigin", 0), number("yorigin", 0), number("zorigin", 0))
  doubt <- if (is.null(fields[["spacing"]]) && !isTRUE(voxel[1] == 1)) {
    "The file gives no distance between slices, which to ImageJ means 1. Give `voxel` if it differs."
  }
  corner <- if (isTRUE(any(origin != 0) && all(is.finite(origin * voxel)))) -origin * voxel
  list(counts = counts, voxel = voxel, unit = unit, voxel_note = doubt, corner = corner)
}

# The start of the record that Zeiss's LSM files have: sizes from byte 8 on, and voxels in metres from byte 40.
zeiss_axes <- function(record) {
  if (length(record) >= 64) {
    bytes <- as.raw(record[1:64] %% 256)
    sizes <- numbers_at(bytes, 8, "int32", 5, FALSE)
    list(counts = c(z = sizes[3], t = sizes[5]), voxel = 1e6 * numbers_at(bytes, 40, "float64", 3, FALSE), unit = "um")
  }
}

# How many of ImageJ's `unit` make that of the resolution. Other programs state the resolution per centimetre.
resolution_length <- function(unit, tags) {
  ratio <- if (isTRUE(tags$resolution_unit[1] == 3) && !is.null(unit)) unit_ratio("cm", unit) else 1
  # ImageJ itself converts only for "um".
  if (ratio != 1 && unit != "um" && !(ratio == 1e4 && isTRUE(tags$x_resolution[1] >= 100))) {
    warn(
      "its resolution is per cm but its unit is ", unit,
      ". It was converted, which ImageJ would not do: check the size."
    )
  }
  ratio
}

# The pixel of an electron microscope: FEI (Thermo Fisher), Zeiss and Tescan keep their settings as text in a tag.
microscope_pixel <- function(tags) {
  setting <- function(bytes, name) {
    text <- gsub("\001", "", ascii_text(as.raw(replace(bytes, bytes == 0xb5, 0x75) %% 256)), fixed = TRUE)
    found <- regmatches(text, regexec(paste0("(^|[\r\n])", name, " *= *([-+0-9.eE]+) *([a-z]*)"), text))[[1]]
    if (length(found) > 0) rs_parse_numbers(found[3], ".") * unit_metres(if (nzchar(found[4])) found[4] else "m") * 1e6
  }
  pair <- function(bytes, names) if (length(bytes) > 0) c(setting(bytes, names[1]), setting(bytes, names[2]))
  # Zeiss's plain "Pixel Size" may be that of the screen.
  zeiss <- if (length(tags$zeiss_sem) > 0) {
    c(
      setting(tags$zeiss_sem, "Image Pixel Size"), setting(tags$zeiss_sem, "Width") / tags$width[1],
      setting(tags$zeiss_sem, "Pixel Size")
    )
  }
  sides <- pair(c(tags$fei_helios, tags$fei_sfeg), c("PixelWidth", "PixelHeight")) %||%
    pair(tags$tescan, c("PixelSizeX", "PixelSizeY")) %||% utils::head(zeiss, 1)
  if (length(sides) > 0 && isTRUE(all(sides > 0))) list(voxel = c(rep_len(sides, 2), NA), unit = "um")
}

# A plain resolution is mostly that of a printer, so only the shape of a pixel is taken from it.
pixel_shape <- function(across, down) {
  ratio <- across / down
  if (isTRUE(is.finite(ratio) && ratio > 0 && abs(ratio - 1) > 1e-3)) {
    note <- paste0("The file's pixels are ", short(ratio), " times as high as wide. Lengths are in their widths.")
    list(voxel = c(1, ratio, NA), pixel_note = note)
  }
}
