# Tracing a scan from disk, in overlapping blocks.

trace_blocks <- function(scan, wishes, settings, window = NULL, block = NULL, channel = NULL) {
  check_version(scan)
  if (!is.null(block)) block <- check_block(block)
  copy <- tempfile("scan", fileext = ".raw")
  on.exit(unlink(copy))
  scan$copy <- unpacked_copy(scan, copy)
  lattice <- list(size = scan$size, side = scan$voxel)
  overview <- scan_values(scan, scan_overview(scan))
  read <- function(kept) scan_values(scan, kept)
  lattice$blank <- find_blank(lattice, read, overview)
  recipe <- choose_recipe(lattice, read, wishes, overview)
  if (anyNA(overview) || !is.null(lattice$blank)) overview <- scan_values(scan, scan_overview(scan, mask_cells))
  specimen <- find_specimen(lattice, overview, recipe, scan$window, window)
  plan <- plan_blocks(scan, recipe, settings, block)
  task <- list(scan = scan, recipe = recipe, settings = settings, specimen = specimen, plan = plan)
  blocks <- run_replicates(prod(lengths(plan$cuts) - 1), trace_some_blocks, task, "Tracing")
  finish_tracing(stitch_blocks(blocks, scan, plan), scan$voxel, recipe, settings, specimen, channel)
}

# The voxels of a coarse view, among which are any slices that are missing.
scan_overview <- function(scan, most = NULL) {
  kept <- overview_indices(scan$size, most)
  missing <- which(is.na(rowSums(scan$source$offset))[scan$first[3] - 1 + seq_len(scan$size[3])])
  kept[[3]][ceiling(missing * length(kept[[3]]) / scan$size[3])] <- missing
  kept
}

check_block <- function(block) {
  if (!is.numeric(block) || !length(block) %in% c(1, 3) || !isTRUE(all(block >= 16 & block %% 1 == 0))) {
    abort("`block` must be one or three whole numbers of voxels, of at least 16, not ", describe(block), ".")
  }
  rep_len(as.double(block), 3)
}

scan_cells <- function(scan, kept) {
  list(
    values = scan_values(scan, kept), size = lengths(kept), side = scan$voxel, whole = scan$size,
    corner = window_ranges(part_window(scan, kept))[1, ], offset = vapply(kept, min, 0) - 1
  )
}

# cuts    along each axis, the numbers of voxels before each block, and in all
# band    how far beyond its own voxels a block's fibres are compared with its neighbour's
# margin  the voxels beyond its own that a block reads: the band, room for the tracer to find its way, and what
#         the segmentation looks at
plan_blocks <- function(scan, recipe, settings, block) {
  width <- max(recipe$width * recipe$stretch, 2 * max(scan$voxel), na.rm = TRUE)
  band <- 4 * width + settings$gap
  margin <- ceiling((band + 4 * width) / scan$voxel + recipe$halo)
  bytes <- mode_bytes[[source_mode(scan$source)]] + tracing_bytes
  # The same on every machine that has the room, so that the result is too.
  counts <- if (is.null(block)) block_counts(scan$size, margin, min(1e9, 0.5e9 * memory_budget()) / bytes)
  counts <- counts %||% ceiling(scan$size / block)
  check_memory(
    read_sides(scan$size, counts, margin), bytes,
    "That is one block with its margin, which grows with the width of the fibres. Give a smaller `block` or `width`."
  )
  cuts <- Map(function(size, count) round(seq(0, size, length.out = count + 1)), scan$size, counts)
  list(cuts = cuts, band = band, margin = margin)
}

# The largest number of voxels along each axis that a block reads.
read_sides <- function(size, counts, margin) pmin(size, ceiling(size / counts) + pmin(counts - 1, 2) * margin)

# The blocks along each axis, so that none reads more than `most` voxels, unless it would be mostly margin.
block_counts <- function(size, margin, most) {
  counts <- c(1, 1, 1)
  while (prod(read_sides(size, counts, margin)) > most) {
    room <- size / counts / margin
    if (max(room) <= 2) break
    counts[which.max(room)] <- counts[which.max(room)] + 1
  }
  counts
}

# The work of run_replicates(). Along the blocks' indices x runs fastest.
trace_some_blocks <- function(indices, task, job) {
  old <- options(fibrestat.progress = FALSE)
  on.exit(options(old))
  lapply(seq_along(indices), function(k) {
    if (!is.null(job$progress)) job$progress((k - 1) / length(indices))
    place <- arrayInd(indices[k], lengths(task$plan$cuts) - 1)
    own <- mapply(function(cuts, i) cuts[i + 0:1] + 1:0, task$plan$cuts, place)
    read <- Map(seq, pmax(1, own[1, ] - task$plan$margin), pmin(task$scan$size, own[2, ] + task$plan$margin))
    # R would keep the last block until long after this one is read.
    if (prod(lengths(read)) > 1e7) gc()
    cells <- scan_cells(task$scan, read)
    trace_cells(cells, task$recipe, task$settings, task$specimen, counted = own - rep(cells$offset, each = 2))
  })
}

# What trace_cells() would have found in the whole scan.
stitch_blocks <- function(blocks, scan, plan) {
  if (length(blocks) == 1) {
    return(blocks[[1]])
  }
  ranges <- window_ranges(scan$window)
  planes <- Map(function(cuts, lo, side) lo + cuts[-c(1, length(cuts))] * side, plan$cuts, ranges[1, ], scan$voxel)
  seams <- list(lo = ranges[1, ], hi = ranges[2, ], band = plan$band, voxel = max(scan$voxel))
  part <- function(name) lapply(blocks, `[[`, name)
  seams[c("x", "y", "z")] <- planes
  fibres <- core(rs_trace_stitch(part("fibres"), seams, new_job("Stitching")))
  tally <- Reduce(function(a, b) Map(`+`, a, b), part("tally"))
  list(fibres = fibres, tally = tally, missed = do.call(rbind, part("missed")))
}

# A source of plain voxels in the file `copy`, for a scan that would be decoded again for each block; else NULL.
# Its `shift` is the voxel of the scan's own source that comes before its first.
unpacked_copy <- function(scan, copy) {
  source <- scan$source
  in_one_piece <- source$layout == "decoded" || isTRUE(source$whole_pages) || !is.null(source$packed)
  if (prod(scan$size) < 2^22 || !in_one_piece) {
    return(NULL)
  }
  # Without room for the copy, tracing is only slower. A damaged file will be refused when its block is read.
  tryCatch(
    if (!is.null(source$packed) && length(scan$bytes) == 1) unpack_stream(scan, copy) else copy_slices(scan, copy),
    fibrestat_error_file = function(error) NULL
  )
}

unpack_stream <- function(scan, copy) {
  source <- scan$source
  last <- max(source$offset[scan$first[3] + scan$size[3] - 1, ]) / type_bytes(source$type)
  count <- (last + sum((source$size[1:2] - 1) * source$steps) + 1) * type_bytes(source$type)
  order <- list(file = native_path(source$file[1]), target = native_path(copy), start = source$packed, count = count)
  core(rs_scan_unpack(order, new_job("Unpacking")))
  source$file[] <- copy
  source$packed <- NULL
  c(source, list(shift = c(0, 0, 0)))
}

copy_slices <- function(scan, copy) {
  mode <- source_mode(scan$source)
  exact <- length(scan$source$sample) == 1 && !anyNA(scan$source$offset) && all(scan$source$scale == c(1, 0))
  type <- switch(mode, raw = "uint8", double = "float64", integer = if (exact) scan$source$type else "float32")
  progress <- progress_reporter("Unpacking")
  connection <- file(copy, "wb")
  on.exit(close(connection))
  for (z in slabs(scan$size)) {
    values <- scan_values(scan, list(seq_len(scan$size[1]), seq_len(scan$size[2]), z))
    values <- if (type == "float32") as.double(values) else c(values)
    # A full disk gives a warning here, and an error from flat_stack().
    suppressWarnings(writeBin(values, connection, type_bytes(type), endian = "little"))
    if (!is.null(progress)) progress(max(z) / scan$size[3])
  }
  flush(connection)
  stack <- about_file(copy, "write", flat_stack(copy, stats::setNames(scan$size, c("x", "y", "z")), type, FALSE))
  c(choose_planes(stack, NULL, NULL), list(mode = mode, shift = scan$first - 1))
}
