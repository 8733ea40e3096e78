# Voxels as plain numbers, one after another: what such formats share, and raw files, which have no header.

# counts  the sizes of the axes, the fastest first, named x, y, z, c and t
# files   one, or one for each step along the slowest axes
# skip    the bytes before the numbers of each file; -1 if the numbers are its last bytes
# packed  the byte at which a compressed stream starts; `skip` then counts within the stream
# remedy  what to check if the files are too short
flat_stack <- function(files, counts, type, big_endian, skip = 0, packed = NULL, remedy = "Copy it again.", ...) {
  if (!isTRUE(all(counts >= 1 & counts %% 1 == 0 & counts < 2^31) && all(skip >= -1 & skip %% 1 == 0))) {
    abort("its header is damaged: its sizes are ", toString(counts), ", from byte ", skip[1], " on.")
  }
  absent <- !utils::file_test("-f", files)
  if (any(absent)) abort("it needs the data ", first_few(basename(files[absent]), "file"), ", but that is missing.")
  each <- prod(counts) / length(files) * type_bytes(type)
  if (each %% (prod(counts[seq_len(match("y", names(counts)))]) * type_bytes(type)) != 0) {
    abort("its ", length(files), " data files cannot hold whole slices. Save it with one data file.")
  }
  if (!is.null(packed) && any(skip < 0)) abort("it does not say where its compressed data start. Save it again.")
  # Deflate packs no tighter than 1032 to 1.
  check_length(files, if (is.null(packed)) pmax(skip, 0) + each else packed + each / 1032, remedy)
  skip <- if (any(skip < 0)) file.size(files) - each else rep_len(skip, length(files))
  steps <- stats::setNames(cumprod(c(1, counts))[seq_along(counts)], names(counts))
  outer_axes <- !names(counts) %in% c("x", "y")
  if (prod(counts[outer_axes]) > 1e7) abort("it has more than ten million slices. Check its header.")
  along <- Map(function(count, step) (seq_len(count) - 1) * step, counts[outer_axes], steps[outer_axes])
  start <- by_slice_channel_frame(Reduce(function(a, b) outer(a, b, `+`), along, 0), counts[outer_axes])
  start <- start * type_bytes(type)
  own <- c(start %/% each + 1)
  new_stack(
    unname(counts[c("x", "y")]), normalizePath(files)[own], start %% each + skip[own], "flat", type,
    big_endian = big_endian, steps = unname(steps[c("x", "y")]), packed = packed, ...
  )
}

check_length <- function(files, bytes, remedy) {
  if (any(file.size(files) < bytes)) {
    abort("it needs ", counted(ceiling(bytes[1]), "byte"), ", but its data are shorter. ", remedy)
  }
}

path_beside <- function(file, names) {
  ifelse(grepl("^(/|[A-Za-z]:)", names), names, file.path(dirname(file), names))
}

# `count` numbers of a binary header, from the byte `offset` on.
numbers_at <- function(bytes, offset, type, count, big_endian) {
  size <- type_bytes(type)
  own <- bytes[offset + seq_len(count * size)]
  if (startsWith(type, "float")) {
    return(readBin(own, "double", count, size, endian = if (big_endian) "big" else "little"))
  }
  digits <- matrix(as.numeric(own), size)[if (big_endian) size:1 else 1:size, , drop = FALSE]
  digits[size, ] <- digits[size, ] - 256 * (digits[size, ] > 127)
  colSums(digits * 256^(1:size - 1))
}

# The shortest decimal that a float of 32 bits stands for, so that 0.1 is not 0.100000001.
as_decimal <- function(x) ifelse(abs(signif(x, 6) - x) <= abs(x) * 2^-23, signif(x, 6), x)

check_raw <- function(raw) {
  known <- c("size", "type", "endian", "skip")
  if (!is.list(raw) || sum(names(raw) %in% known) != length(raw)) {
    abort("`raw` must be a list with some of ", toString(known), ", as list(size = c(90, 90, 50), type = \"uint16\").")
  }
  size <- raw[["size"]]
  if (!is.null(size) && !(is.numeric(size) && length(size) == 3 && isTRUE(all(size >= 1 & size %% 1 == 0)))) {
    abort("`raw$size` must be the numbers of voxels along x, y and z, not ", describe(size), ".")
  }
  if (!is.null(raw$type)) raw$type <- check_choice(raw$type, number_types, "raw$type")
  if (!is.null(raw$endian)) raw$endian <- check_choice(raw$endian, c("little", "big"), "raw$endian")
  if (!is.null(raw$skip)) raw$skip <- check_count(raw$skip, "raw$skip", min = 0)
  raw
}

# What `raw` leaves out comes from the file's name, its length and its values.
raw_stack <- function(file, raw) {
  named <- function(pattern) unlist(regmatches(basename(file), regexec(pattern, tolower(basename(file)))))[-1]
  size <- raw$size %||% as.numeric(named("([0-9]+)[x_]?x_?([0-9]+)_?x_?([0-9]+)"))
  example <- "`raw = list(size = c(900, 900, 500), type = \"uint16\")` in read_volume()."
  if (length(size) == 0) abort("it has no header, so say what it holds, as with ", example)
  packed <- if (is_gzip_name(file) && is_gzipped(file)) 0
  bytes <- (file.size(file) - (raw$skip %||% 0)) / prod(size)
  type <- c(raw$type, tolower(named(paste0("(", paste(number_types, collapse = "|"), ")"))))[1]
  if (is.na(type) && is.null(packed)) type <- c("uint8", "uint16", "float32", "float64")[match(bytes, 2^(0:3))]
  if (is.na(type) || (is.null(packed) && is.null(raw$skip) && bytes != type_bytes(type))) {
    abort(
      "its ", counted(file.size(file), "byte"), " are not ", paste(size, collapse = " x "), " voxels",
      if (!is.na(type)) paste(" of", type), ". Check `size`, `type` and `skip`, as with ", example
    )
  }
  counts <- stats::setNames(size, c("x", "y", "z"))
  stack <- flat_stack(file, counts, type, identical(raw$endian, "big"), raw$skip %||% 0, packed, "Check `raw`.")
  ordered <- function(stack) {
    if (is.null(raw$endian) && type_bytes(type) > 1) stack$big_endian <- is_big_endian(stack)
    stack
  }
  stack <- ordered(stack)
  if (is.null(raw$type) && type == "uint16" && !grepl(type, tolower(basename(file)), fixed = TRUE)) {
    signed <- ordered(replace(stack, "type", "int16"))
    if (roughness(signed) < 0.5 * roughness(stack)) stack <- signed
  }
  if (is.null(raw$size) || is.null(raw$type) || (is.null(raw$endian) && stack$big_endian)) {
    inform(
      "Reading ", paste(size, collapse = " x "), " voxels of ", stack$type, if (stack$big_endian) ", big-endian",
      ". Give `raw` if that is wrong."
    )
  }
  stack
}

# In the wrong order of bytes, the noise of the lowest byte swamps the picture. Floats then span all magnitudes.
is_big_endian <- function(stack) {
  if (!startsWith(stack$type, "float")) {
    return(roughness(replace(stack, "big_endian", TRUE)) < 0.5 * roughness(replace(stack, "big_endian", FALSE)))
  }
  spread <- function(big_endian) {
    values <- abs(central_values(replace(stack, "big_endian", big_endian)))
    mean(abs(log(values[values > 0])), na.rm = TRUE)
  }
  isTRUE(spread(TRUE) < 0.5 * spread(FALSE))
}

roughness <- function(stack) sum(abs(diff(central_values(stack))))

central_values <- function(stack) {
  source <- choose_planes(stack, NULL, NULL)
  central <- function(count, most) seq_len(min(count, most)) + max(0, count - most) %/% 2
  c(read_channels(source, Map(central, source$size, c(1024, 64, 4)), "double")[[1]])
}
