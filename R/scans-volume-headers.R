# The headers that write_volume() puts before the voxels, as raw bytes.

exact_numbers <- function(x, separator = " ") paste(rs_format_numbers(as.double(x) + 0), collapse = separator)

header_bytes <- function(...) charToRaw(enc2utf8(paste0(c(...), "\n", collapse = "")))

# The directions of the axes as the columns of `turn`, and the `centre` of the first voxel.
volume_place <- function(volume) {
  turn <- volume[["world"]]$mat %||% diag(3)
  centre <- turn %*% (window_ranges(volume$window)[1, ] + volume$voxel / 2) + (volume[["world"]]$vec %||% 0)
  list(turn = turn, centre = c(centre))
}

# The unit's name in ASCII, or NULL. Files have no place for a multiplier.
volume_unit <- function(volume) {
  unit <- spatstat.geom::as.unitname(unitname(volume))
  if (unit$multiplier != 1) {
    warn("it cannot hold the unit ", unit_text(unit), ". Sizes are written without one.")
  } else if (has_unit(unit)) {
    gsub("[^A-Za-z0-9]", "", sub("\u00c5", "angstrom", sub("\u00b5m", "um", length_unit(unit$singular))))
  }
}

metaimage_header <- function(volume, type, data) {
  place <- volume_place(volume)
  header_bytes(
    "ObjectType = Image", "NDims = 3", "BinaryData = True", "BinaryDataByteOrderMSB = False", "CompressedData = False",
    paste("TransformMatrix =", exact_numbers(place$turn)), paste("Offset =", exact_numbers(place$centre)),
    paste("ElementSpacing =", exact_numbers(volume$voxel)),
    paste("DimSize =", paste(dim(volume$values), collapse = " ")),
    paste0("ElementType = MET_", names(metaimage_types)[match(type, metaimage_types)]), paste("ElementDataFile =", data)
  )
}

nrrd_header <- function(volume, type) {
  place <- volume_place(volume)
  vector <- function(x) paste0("(", exact_numbers(x, ","), ")")
  unit <- volume_unit(volume)
  space <- volume[["world"]]$space
  header_bytes(
    "NRRD0004", paste("type:", switch(type, float32 = "float", float64 = "double", type)), "dimension: 3",
    if (length(space) == 1) paste("space:", space) else "space dimension: 3",
    paste("sizes:", paste(dim(volume$values), collapse = " ")),
    paste("space directions:", paste(apply(sweep(place$turn, 2, volume$voxel, `*`), 2, vector), collapse = " ")),
    "kinds: domain domain domain", "endian: little", "encoding: raw", paste("space origin:", vector(place$centre)),
    if (!is.null(unit)) paste0("space units:", strrep(paste0(" \"", unit, "\""), 3)), ""
  )
}

# A directory for every slice, and then the voxels in one run, which is how ImageJ reads a stack.
tiff_header <- function(volume, type) {
  size <- dim(volume$values)
  if (is_turned(volume[["world"]])) warn("it cannot hold the turn of the axes. To keep that, write NRRD or MetaImage.")
  origin <- vapply(-window_ranges(volume$window)[1, ] / volume$voxel, exact_numbers, "")
  text <- header_bytes(
    "ImageJ=1.53t", paste0(c("images=", "slices="), size[3]), sprintf("unit=%s", volume_unit(volume)),
    paste0("spacing=", exact_numbers(volume$voxel[3])), "loop=false", paste0(c("x", "y", "z"), "origin=", origin)
  )
  # The count takes in the closing NUL, but not the padding to an even length.
  described <- length(text) + 1
  text <- c(text, raw(2 - length(text) %% 2))
  bytes <- function(x, count) as.raw(rep(x, each = count) %/% 256^(seq_len(count) - 1) %% 256)
  slice <- prod(size[1:2]) * type_bytes(type)
  # Each entry is a tag, a type (2 text, 3 short, 4 long, 5 fraction), a count and a value.
  entries <- function(page, start) {
    rbind(
      c(256, 4, 1, size[1]), c(257, 4, 1, size[2]), c(258, 3, 1, 8 * type_bytes(type)), c(259, 3, 1, 1),
      c(262, 3, 1, 1),
      c(270, 2, described, 24), c(273, 4, 1, start + (page - 1) * slice), c(277, 3, 1, 1), c(278, 4, 1, size[2]),
      c(279, 4, 1, slice), c(282, 5, 1, 8), c(283, 5, 1, 16), c(296, 3, 1, 1),
      c(339, 3, 1, match(substr(type, 1, 1), c("u", "i", "f")))
    )
  }
  places <- 24 + length(text) + (6 + 12 * nrow(entries(1, 0))) * (0:size[3])
  start <- places[size[3] + 1]
  if (start + size[3] * slice >= 2^32) abort("a TIFF file holds at most 4 GB. Write .nrrd or .mhd.", kind = "limit")
  directory <- function(page) {
    own <- entries(page, start)
    words <- rbind(own[, 1] + 65536 * own[, 2], own[, 3], own[, 4])
    c(bytes(nrow(own), 2), bytes(c(words, if (page < size[3]) places[page + 1] else 0), 4))
  }
  resolution <- c(as_fraction(1 / volume$voxel[1]), as_fraction(1 / volume$voxel[2]))
  c(charToRaw("II*"), raw(1), bytes(c(places[1], resolution), 4), text, unlist(lapply(seq_len(size[3]), directory)))
}

# A numerator and a denominator of 31 bits, by continued fractions.
as_fraction <- function(x) {
  if (x > 2e9 || x < 1e-9) abort("TIFF cannot hold a voxel of ", short(1 / x), ". Give it in another unit.")
  before <- c(1, 0)
  found <- c(floor(x), 1)
  rest <- x - floor(x)
  while (abs(found[1] / found[2] / x - 1) > 1e-14) {
    further <- floor(1 / rest) * found + before
    if (!isTRUE(all(further < 2^31))) break
    rest <- 1 / rest - floor(1 / rest)
    before <- found
    found <- further
  }
  found
}
