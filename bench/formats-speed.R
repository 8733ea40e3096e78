# Time and memory of read_fibres() on simulated streamlines, against the size of the file.
# An argument names a folder in which to keep the files between runs. It needs the program zip.

source("bench/common.R")
set.seed(1)
folder <- c(commandArgs(TRUE), tempdir())[1]
window <- box3(c(-100, 300))

# Walks of 100 vertices, with the seven digits that tracing programs write.
write_files <- function(count, files) {
  walk <- function() {
    steps <- cumsum(rnorm(count))
    round(steps + rep(runif(count / 100, 0, 200) - steps[seq(1, count, 100)], each = 100), 4)
  }
  table <- data.frame(id = rep(seq_len(count / 100), each = 100), x = walk(), y = walk(), z = walk())
  write_fibres(as_fibres(table, window), files[["CSV"]])
  header <- sprintf("mrtrix tracks\ncount: %010d\ndatatype: Float32LE\nfile: . 67\nEND\n", count / 100)
  connection <- file(files[["TCK"]], "wb")
  on.exit(close(connection))
  writeBin(charToRaw(header), connection)
  writeBin(c(rbind(matrix(t(table[-1]), 300), NaN, NaN, NaN), Inf, Inf, Inf), connection, size = 4, endian = "little")
  write_packed(c(t(table[-1])), files)
}

# TRX and XML VTK, the second raw and as ParaView writes it by default: compressed, and in base 64.
write_packed <- function(coordinates, files) {
  count <- length(coordinates) / 3
  bytes <- function(values) writeBin(values, raw(), size = 4, endian = "little")
  arrays <- list(Points = coordinates, connectivity = seq_len(count) - 1L, offsets = as.integer(seq(100, count, 100)))
  arrays <- lapply(arrays, bytes)
  parts <- file.path(tempdir(), c("header.json", "positions.3.float32", "offsets.uint32"))
  writeLines(sprintf('{"NB_VERTICES": %d, "NB_STREAMLINES": %d}', count, count / 100), parts[1])
  writeBin(arrays$Points, parts[2])
  writeBin(c(bytes(0L), arrays$offsets), parts[3])
  utils::zip(files[["TRX"]], parts, "-qj0", zip = "zip")
  utils::zip(files[["TRX, deflated"]], parts, "-qj1", zip = "zip")
  write_vtp(lapply(arrays, function(array) c(bytes(length(array)), array)), count, files[["VTP"]], "raw", "")
  packed <- lapply(arrays, function(array) {
    starts <- seq(1, length(array), 2^15)
    blocks <- lapply(starts, function(from) memCompress(array[from:min(from + 2^15 - 1, length(array))], "gzip"))
    header <- bytes(as.integer(c(length(blocks), 2^15, length(array) %% 2^15, lengths(blocks))))
    c(base64(header), base64(unlist(blocks)))
  })
  write_vtp(packed, count, files[["VTP, ZLib"]], "base64", "vtkZLibDataCompressor")
}

base64 <- function(bytes) {
  text <- charToRaw(jsonlite::base64_enc(bytes))
  text[text != charToRaw("\n")]
}

write_vtp <- function(arrays, count, file, encoding, compressor) {
  tags <- sprintf(
    '<DataArray type="%s" Name="%s" NumberOfComponents="%d" format="appended" offset="%d"/>',
    c("Float32", "Int32", "Int32"), names(arrays), c(3, 1, 1), cumsum(lengths(arrays)) - lengths(arrays)
  )
  start <- paste0(
    '<VTKFile type="PolyData" byte_order="LittleEndian" compressor="', compressor, '"><PolyData>',
    sprintf('<Piece NumberOfPoints="%d" NumberOfLines="%d">', count, count / 100), "<Points>", tags[1],
    "</Points><Lines>", tags[2], tags[3], '</Lines></Piece></PolyData><AppendedData encoding="', encoding, '">_'
  )
  writeBin(c(charToRaw(start), unlist(arrays, use.names = FALSE), charToRaw("</AppendedData></VTKFile>")), file)
}

endings <- c(
  TCK = "tck", CSV = "csv", TRX = "trx", `TRX, deflated` = "deflated.trx", VTP = "vtp", `VTP, ZLib` = "zlib.vtp"
)
rows <- lapply(c(1e6, 1e7), function(count) {
  files <- setNames(file.path(folder, sprintf("walks-%d.%s", count, endings)), names(endings))
  if (!all(file.exists(files))) write_files(count, files)
  do.call(rbind, lapply(names(files), function(format) {
    read <- function() suppressMessages(read_fibres(files[[format]]))
    used <- system.time(stopifnot(nrow(read()$vertices) == count))
    time <- used[["elapsed"]]
    cpu <- cpu_seconds(used)
    data.frame(
      format, vertices = count, `file (MB)` = file.size(files[[format]]) / 2^20, seconds = time,
      `CPU seconds` = cpu, `peak bytes a vertex` = peak_mb(read()) * 2^20 / count, check.names = FALSE
    )
  }))
})

table <- do.call(rbind, rows)
record(
  "speed-formats", "Reading files",
  "`read_fibres()` on simulated walks of 100 vertices in 3D, from the page cache to a finished pattern.",
  table[order(table$format), ]
)
