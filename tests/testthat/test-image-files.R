# Files are put together here byte by byte, from their specifications.

stored <- array((1:210 * 37L) %% 251L, c(7, 5, 6))

bytes <- function(x, size, endian = "little") writeBin(c(x), raw(), size = size, endian = endian)
whole_bytes <- function(x, size, endian = "little") bytes(as.integer(x), size, endian)
placed <- function(count, ...) {
  header <- raw(count)
  parts <- list(...)
  for (at in names(parts)) header[as.integer(at) + seq_along(parts[[at]])] <- parts[[at]]
  header
}
file_of <- function(contents, ending, frame = parent.frame()) {
  file <- withr::local_tempfile(fileext = ending, .local_envir = frame)
  connection <- if (endsWith(ending, ".gz")) gzfile(file, "wb") else file(file, "wb")
  writeBin(contents, connection)
  close(connection)
  file
}

# Each of `pages` is a list of strips. `tags` are whole numbers, fractions or text, by their codes.
tiff_bytes <- function(pages, bits, tags = list(), size = c(7, 5)) {
  file <- c(charToRaw("II"), whole_bytes(42, 2), raw(4))
  link <- 5
  for (strips in pages) {
    starts <- length(file) + cumsum(c(0, lengths(strips)))[seq_along(strips)]
    file <- c(file, unlist(strips), raw(sum(lengths(strips)) %% 2))
    own <- list(`256` = size[1], `257` = size[2], `258` = bits, `262` = 1, `273` = starts, `279` = lengths(strips))
    own <- utils::modifyList(own, tags)
    entries <- raw()
    for (code in as.character(sort(as.integer(names(own))))) {
      value <- own[[code]]
      type <- if (is.character(value)) 2 else if (code %in% c("282", "283")) 5 else 4
      data <- if (type == 2) c(charToRaw(enc2utf8(value)), raw(1)) else whole_bytes(value, 4)
      inline <- if (length(data) <= 4) c(data, raw(4))[1:4] else whole_bytes(length(file), 4)
      entries <- c(
        entries, whole_bytes(c(code, type), 2), whole_bytes(length(data) / c(1, 4, 8)[match(type, c(2, 4, 5))], 4),
        inline
      )
      file <- c(file, data, raw(length(data) %% 2))
    }
    file[link + 0:3] <- whole_bytes(length(file), 4)
    file <- c(file, whole_bytes(length(own), 2), entries, raw(4))
    link <- length(file) - 3
  }
  file
}
slices <- function(encode) lapply(1:6, function(z) list(encode(stored[, , z])))

nifti_bytes <- function(endian) {
  header <- placed(
    352,
    `0` = whole_bytes(348, 4, endian), `40` = whole_bytes(c(3, 7, 5, 6, 1, 1, 1, 1), 2, endian),
    `70` = whole_bytes(c(4, 16), 2, endian), `76` = bytes(c(1, 0.5, 0.25, 2), 4, endian),
    `108` = bytes(c(352, 2, -10), 4, endian), `123` = as.raw(2), `344` = charToRaw("n+1")
  )
  c(header, bytes(stored, 2, endian))
}
nrrd_bytes <- c(
  charToRaw(paste0(
    "NRRD0004\ntype: float\ndimension: 3\nsizes: 7 5 6\nendian: big\nencoding: raw\nspace dimension: 3\n",
    'space directions: (0.5,0,0) (0,0.25,0) (0,0,2)\nspace units: "mm" "mm" "mm"\n\n'
  )),
  bytes(stored + 0, 4, "big")
)
mrc_bytes <- c(
  placed(
    1024,
    `0` = whole_bytes(c(7, 5, 6, 1), 4), `28` = whole_bytes(c(7, 5, 6), 4),
    `40` = bytes(c(3.5, 1.25, 12, 90, 90, 90), 4),
    `64` = whole_bytes(c(1, 2, 3), 4), `88` = whole_bytes(1, 4), `208` = c(charToRaw("MAP "), as.raw(c(68, 68)))
  ),
  bytes(stored, 2)
)
ome <- function(sizes) {
  paste0(
    '<?xml version="1.0"?><OME xmlns="http://www.openmicroscopy.org/Schemas/OME/2016-06"><Image ID="Image:0">',
    '<Pixels DimensionOrder="XYCZT" Type="uint8" SizeX="7" SizeY="5" ', sizes, ' PhysicalSizeX="0.5" ',
    'PhysicalSizeY="0.5" PhysicalSizeZ="1500" PhysicalSizeZUnit="nm"><TiffData/></Pixels></Image></OME>'
  )
}

test_that("NIfTI, NRRD, MRC and raw files give their values and their voxels", {
  for (V in lapply(c(file_of(nifti_bytes("little"), ".nii"), file_of(nifti_bytes("big"), ".nii.gz")), read_volume)) {
    expect_equal(as.array(V), 2 * stored - 10)
    expect_equal(list(V$voxel, unitname(domain(V))$singular), list(c(0.5, 0.25, 2), "mm"))
  }
  for (V in list(read_volume(file_of(nrrd_bytes, ".nrrd")), read_volume(file_of(mrc_bytes, ".mrc")))) {
    expect_equal(as.array(V), stored)
    expect_equal(V$voxel, c(0.5, 0.25, 2))
  }
  expect_equal(read_volume(file_of(nrrd_bytes, ".nrrd"), unitname = "cm")$voxel, c(0.05, 0.025, 0.2))
  file <- file_of(c(raw(3), bytes(stored - 9L, 2, "big")), ".raw")
  described <- list(size = c(7, 5, 6), type = "int16", endian = "big", skip = 3)
  expect_equal(as.array(read_volume(file, 1, raw = described)), stored - 9)
  expect_error(read_volume(file, 1), "it has no header")
  expect_error(read_volume(file, 1, raw = list(size = c(7, 5, 7))), "are not 7 x 5 x 7 voxels")
})

test_that("a TIFF's floats of 16, 32 and 64 bits are read, with NaN", {
  half <- function(x) whole_bytes(ifelse(x == 0, 0, 1024 * (floor(log2(x)) + 14 + x / 2^floor(log2(x)))), 2)
  for (bits in c(16, 32, 64)) {
    encode <- if (bits == 16) half else function(x) bytes(x + 0, bits / 8)
    expect_equal(as.array(read_volume(file_of(tiff_bytes(slices(encode), bits, list(`339` = 3)), ".tif"), 1)), stored)
  }
  holed <- tiff_bytes(slices(function(x) bytes(replace(x + 0, 2, NaN), 4)), 32, list(`339` = 3))
  expect_equal(which(is.na(as.array(read_volume(file_of(holed, ".tif"), 1)))), 2 + 35 * 0:5)
})

test_that("ImageJ's and OME's voxels are honoured, and their channels and frames are never slices", {
  imagej <- function(text) {
    tags <- list(`270` = paste0("ImageJ=1.53t\nimages=6\n", text), `282` = c(4, 1), `283` = c(2, 1))
    file_of(tiff_bytes(slices(as.raw), 8, tags), ".tif", parent.frame())
  }
  V <- read_volume(imagej("slices=6\nunit=micron\nzunit=nm\nspacing=700\n"))
  expect_equal(list(V$voxel, unitname(domain(V))$singular), list(c(0.25, 0.5, 0.7), "micron"))
  two <- imagej("channels=2\nslices=3\nhyperstack=true\nunit=mm\nspacing=1\n")
  expect_error(read_volume(two), "2 channels. Choose one")
  expect_equal(as.array(read_volume(two, channel = 2)), stored[, , c(2, 4, 6)])

  timed <- file_of(tiff_bytes(slices(as.raw), 8, list(`270` = ome('SizeZ="3" SizeC="1" SizeT="2"'))), ".ome.tif")
  expect_error(read_volume(timed), "2 time frames")
  V <- read_volume(timed, frame = 2)
  expect_equal(as.array(V), stored[, , 4:6])
  expect_equal(V$voxel, c(0.5, 0.5, 1.5))
})

test_that("colour planes and palettes give the picture that a viewer shows, and a volume its stored values", {
  line <- replace(array(0, c(7, 5)), cbind(2:6, 2), 1)
  shown <- t(line)[5:1, ] == 1
  planes <- list(as.raw(250 - 0 * line), as.raw(250 - 200 * line), as.raw(250 - 240 * line))
  planar <- tiff_bytes(list(planes), c(8, 8, 8), list(`262` = 2, `277` = 3, `284` = 2))
  expect_equal(read_image(file_of(planar, ".tif"))$v, shown, ignore_attr = TRUE)
  palette <- list(`262` = 3, `320` = rep(replace(rep(65535, 256), 8, 0), 3))
  # The background has two entries, which look alike.
  indexed <- tiff_bytes(list(list(as.raw(ifelse(line == 1, 7, 3 + 200 * (row(line) %% 2))))), 8, palette)
  expect_equal(read_image(file_of(indexed, ".tif"))$v, shown, ignore_attr = TRUE)
  expect_equal(as.array(read_volume(file_of(tiff_bytes(slices(as.raw), 8, palette), ".tif"), 1)), stored)
})

test_that("a damaged file is read or refused in words, whatever was changed", {
  withr::local_seed(1)
  files <- list(
    .nii = nifti_bytes("little"), .nrrd = nrrd_bytes, .mrc = mrc_bytes,
    .tif = tiff_bytes(slices(as.raw), 8, list(`270` = ome('SizeZ="6" SizeC="1" SizeT="1"'))),
    .tif = tiff_bytes(slices(function(x) memCompress(as.raw(x), "gzip")), 8, list(`259` = 8))
  )
  for (k in seq_along(files)) {
    outcomes <- replicate(60, {
      contents <- files[[k]]
      at <- sample(if (k <= 3) 130 else length(contents), 3)
      contents[at] <- as.raw(sample(0:255, 3))
      if (runif(1) < 0.2) contents <- contents[seq_len(sample(length(contents), 1))]
      read <- function() class(suppressMessages(suppressWarnings(read_volume(file_of(contents, names(files)[k])))))
      tryCatch(
        read(), fibrestat_error_file = function(e) "refused", fibrestat_error_limit = function(e) "refused",
        fibrestat_error_input = function(e) "refused"
      )
    })
    expect_setequal(union(outcomes, "fibre_volume"), c("fibre_volume", "refused"))
  }
})
