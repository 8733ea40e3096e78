#' Write a volume to a file
#'
#' Writes voxels for ImageJ, ParaView, ITK, or a solver that works on a grid. [read_volume()] reads them back.
#'
#' | Ending | Format | Keeps |
#' |---|---|---|
#' | tif, tiff | TIFF, as ImageJ writes stacks; up to 4 GB | the voxel's size, the origin and the unit |
#' | mhd | MetaImage, with a `.raw` file beside it | the voxel's size, the origin and any turn of the axes |
#' | mha | MetaImage in one file | the same |
#' | nrrd | NRRD | all of these |
#'
#' The voxels are not compressed, and have the smallest of the usual types that holds every value exactly. The new
#' file replaces an old one only once it is complete.
#'
#' @param volume A volume, as from [digitise_fibres()] or [read_volume()], or an array.
#' @param file The name of the file.
#' @param phases For a volume that [digitise_fibres()] drew without noise: whether to write 1 where a voxel's centre is
#'   in a fibre and 0 elsewhere, as a solver needs, in place of the grey values of a scan. By default `TRUE` for those.
#' @return `file`, invisibly.
#' @seealso [solver-files] for cylinders, segments and meshes.
#' @examples
#' rods <- rod_model(length = 8, diameter = 1, fraction = 0.15)
#' X <- simulate(rods, seed = 1, window = box3(c(0, 12)), periodic = TRUE)[[1]]
#' file <- write_volume(digitise_fibres(X, 0.2), tempfile(fileext = ".nrrd"))
#' mean(as.array(read_volume(file)))
#' unlink(file)
#' @export
write_volume <- function(volume, file, phases = NULL) {
  if (!inherits(volume, "fibre_volume") && length(dim(volume)) != 3) {
    abort("`volume` must be a volume or an array in 3D, not ", describe(volume), ". See digitise_fibres().")
  }
  volume <- if (inherits(volume, "fibre_volume")) check_version(volume) else as_volume(volume)
  target <- path.expand(check_text(file))
  drawn <- isTRUE(volume[["drawn"]])
  if (check_flag(phases %||% drawn, "phases") && !drawn) {
    abort("`phases` is for a volume that digitise_fibres() drew without noise. Threshold any other yourself.")
  }
  format <- file_ending(target)
  about_file(file, "write", {
    if (!format %in% c("tif", "tiff", "mhd", "mha", "nrrd") || is_gzip_name(target)) {
      abort("its name must end in .tif, .mhd, .mha or .nrrd.")
    }
    if (dir.exists(target)) abort("it is a folder. Name a file.")
    type <- voxel_type(volume$values)
    files <- c(target, if (format == "mhd") sub("...$", "raw", target))
    header <- switch(format,
      mhd = metaimage_header(volume, type, basename(files[2])),
      mha = metaimage_header(volume, type, "LOCAL"),
      nrrd = nrrd_header(volume, type),
      tiff_header(volume, type)
    )
    replace_files(files, function(drafts) {
      if (format == "mhd") write_whole(header, drafts[1])
      write_voxels(
        if (format == "mhd") raw() else header, volume$values, type, phases %||% drawn, drafts[length(drafts)]
      )
    })
  })
  if (drawn && is.null(phases)) inform("Wrote 1 in the fibres and 0 elsewhere. For grey values, give `phases = FALSE`.")
  invisible(file)
}

# A volume from digitise_fibres(), whose phases are known unless it has noise.
as_drawn <- function(volume, noise) {
  if (noise == 0) volume$drawn <- TRUE
  volume
}

voxel_type <- function(values) {
  if (is.raw(values)) {
    return("uint8")
  }
  if (is.integer(values) && !anyNA(values)) {
    fits <- min(values) >= c(0, 0, -2^15, -2^31) & max(values) < c(2^8, 2^16, 2^15, 2^31)
    return(c("uint8", "uint16", "int16", "int32")[which(fits)[1]])
  }
  for (k in seq_len(dim(values)[3])) {
    slice <- as.double(values[, , k])
    if (any(readBin(writeBin(slice, raw(), 4), "double", length(slice), 4) != slice, na.rm = TRUE)) {
      return("float64")
    }
  }
  "float32"
}

write_voxels <- function(header, values, type, phases, path) {
  write_whole(header, path)
  progress <- progress_reporter("Writing")
  connection <- file(path, "ab", raw = TRUE)
  tryCatch(
    for (k in seq_len(dim(values)[3])) {
      slice <- if (startsWith(type, "float")) as.double(values[, , k]) else as.integer(values[, , k])
      if (phases) slice <- as.integer(slice >= 128L)
      suppressWarnings(writeBin(slice, connection, type_bytes(type), endian = "little"))
      if (!is.null(progress)) progress(k / dim(values)[3])
    },
    error = function(error) if (ends_the_call(error)) stop(error),
    finally = suppressWarnings(close(connection))
  )
  check_whole(file.size(path) == length(header) + as.double(length(values)) * type_bytes(type))
}
