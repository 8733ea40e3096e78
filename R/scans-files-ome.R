# OME-TIFF: XML in the first page says which page of which file holds each plane.

read_ome <- function(xml, uuid = NULL) {
  ome <- core(rs_scan_ome(xml, uuid, new_job("Reading")))
  columns <- function(records) {
    Encoding(records$value) <- "UTF-8"
    rows <- split(seq_along(records$name), records$name)
    lapply(rows, function(own) replace(rep(NA_character_, records$count), records$record[own], records$value[own]))
  }
  ome$entries <- ome$data$count
  ome[c("pixels", "channels", "data")] <- lapply(ome[c("pixels", "channels", "data")], columns)
  ome
}

# The XML, which a set of files may keep in just one of them, or in a companion.
ome_description <- function(file, xml) {
  ome <- read_ome(charToRaw(xml))
  if (is.na(ome$companion)) {
    return(ome)
  }
  companion <- path_beside(file, ome$companion)
  if (!utils::file_test("-f", companion)) abort("its description is in \"", ome$companion, "\", which is missing.")
  is_xml <- file_ending(companion) %in% c("ome", "xml")
  xml <- if (is_xml) file_bytes(companion) else charToRaw(c(survey_tiff(companion)$descriptions, "")[1])
  read_ome(xml, if (!is.na(ome$uuid)) ome$uuid)
}

# The fields of a stack that place its planes. `pages(survey)` gives the offsets of a file's pages.
ome_planes <- function(file, xml, survey, pages, samples) {
  ome <- ome_description(file, xml)
  if (ome$images == 0) {
    return(NULL)
  }
  if (ome$images > 1) warn("it describes ", ome$images, " images, and only its first is read. Fiji can split them.")
  number <- function(name, default) suppressWarnings(as.numeric(ome$pixels[[name]] %||% default))
  counts <- c(z = number("SizeZ", 1), c = ceiling(number("SizeC", 1) / samples), t = number("SizeT", 1))
  order <- strsplit(tolower(substring(ome$pixels$DimensionOrder %||% "XYZCT", 3)), "")[[1]]
  sound <- isTRUE(all(counts >= 1 & counts %% 1 == 0) && prod(counts) <= 1e7)
  if (!sound || !identical(sort(order), c("c", "t", "z"))) abort("its OME description has no sound sizes and order.")
  placed <- place_ome_pages(file, ome, counts[order], survey, pages)
  units <- vapply(paste0("PhysicalSize", c("X", "Y", "Z"), "Unit"), function(name) ome$pixels[[name]] %||% "um", "")
  voxel <- vapply(paste0("PhysicalSize", c("X", "Y", "Z")), number, 0, NA) * axis_ratios(units)
  c(
    lapply(placed, by_slice_channel_frame, counts[order]),
    list(voxel = unname(voxel), unit = units[[1]], channels = if (!anyNA(ome$channels$Name)) ome$channels$Name)
  )
}

# The `file` and `offset` of each plane, in the order of `counts`. Each TiffData element places a run of pages.
place_ome_pages <- function(file, ome, counts, survey, pages) {
  column <- function(name) ome$data[[name]] %||% rep(NA, max(ome$entries, 1))
  number <- function(name) suppressWarnings(as.numeric(column(name)))
  or_zero <- function(x) replace(x, is.na(x), 0)
  names <- column("FileName")
  # A file that was renamed still has its identifier, or is the only one.
  own <- is.na(names) | (!is.na(ome$uuid) & column("UUID") %in% ome$uuid) | length(unique(names)) == 1
  if (any(own & is.na(names) & !is.na(column("UUID")) & !column("UUID") %in% ome$uuid & !is.na(ome$uuid))) {
    abort("it is one of a set of files that its description does not name. Save the set as one file with Fiji.")
  }
  files <- replace(rep(file, length(own)), !own, path_beside(file, names[!own]))
  offsets <- lapply(unique(files), function(other) {
    found <- if (other == file) survey else if (utils::file_test("-f", other)) survey_tiff(other)
    if (!is.null(found)) replace(rep(NA_real_, max(found$number)), found$number, pages(found))
  })[match(files, unique(files))]
  steps <- cumprod(c(1, counts))[1:3]
  first <- Reduce(`+`, Map(function(axis, step) step * or_zero(number(paste0("First", axis))), toupper(names(counts)),
                           steps))
  page <- number("IFD")
  count <- number("PlaneCount")
  count[is.na(count)] <- ifelse(is.na(page), lengths(offsets), 1)[is.na(count)]
  if (any(c(first, or_zero(page)) < 0)) abort("its OME description has negative numbers of pages.")
  count <- pmax(0, pmin(count, prod(counts) - first, lengths(offsets) - or_zero(page)))
  placed <- list(file = rep(file, prod(counts)), offset = rep(NA_real_, prod(counts)))
  at <- rep(first, count) + sequence(count)
  placed$file[at] <- rep(files, count)
  placed$offset[at] <- unlist(Map(function(all, page, count) all[page + seq_len(count)], offsets, or_zero(page), count))
  placed
}
