# TIFF files from tifffile whose axes are in an unusual order, such as "XYZ" or "ZYXC". Their pages are not slices.
#
# Such a stack has the layout "shuffled". Its offsets number the planes by z, c and t, and `stored` has the stack of the
# pages, and the `counts` of the axes, named by their letters: columns, rows, samples, and the pages, the fastest first.

# The `shape` of the array that tifffile saved, named by the letters of its axes if it recorded them.
tifffile_shape <- function(description) {
  field <- function(pattern) if (any(grepl(pattern, description))) sub(pattern, "\\1", description)
  shape <- suppressWarnings(as.numeric(strsplit(field('.*"shape": *\\[([0-9, ]+)\\].*') %||% "", ",")[[1]]))
  letters <- strsplit(tolower(field('.*"axes": *"([A-Za-z]*)".*') %||% ""), "")[[1]]
  stats::setNames(shape, if (length(letters) == length(shape)) letters else character(length(shape)))
}

# The `counts` of such a file, or NULL if its pages are planes of x and y in the usual way.
shuffled_counts <- function(shape, tags, pages) {
  shape <- rev(shape[shape > 1])
  if (!isTRUE(all(c("x", "y") %in% names(shape)))) {
    return(NULL)
  }
  samples <- tags$samples[1] %||% 1
  if (samples == 1) shape <- c(s = 1, shape)
  planar <- samples > 1 && isTRUE(tags$planar[1] == 2)
  counts <- shape[c(if (planar) 1:3 else c(2, 3, 1), seq_along(shape)[-(1:3)])]
  fits <- isTRUE(all(counts[1:3] == c(tags$width[1], tags$height[1], samples)) && prod(counts[-(1:3)]) == pages)
  if (!fits || (identical(names(counts)[1:2], c("x", "y")) && !names(counts)[3] %in% c("z", "t"))) {
    return(NULL)
  }
  other <- which((!names(counts) %in% c("x", "y", "z", "c", "t") | duplicated(names(counts))) & counts > 1)
  for (k in other) names(counts)[k] <- setdiff(c(if (names(counts)[k] == "s") "c", "z", "c", "t"), names(counts))[1]
  if (anyNA(names(counts))) abort("it holds an array of ", sum(counts > 1), " dimensions. Save one volume of it.")
  counts
}

shuffled_stack <- function(file, counts, pages, pixels) {
  fields <- utils::modifyList(pixels[setdiff(names(pixels), c("samples", "bytes"))], list(file = file))
  stack <- do.call(new_stack, c(fields, list(offset = array(pages, c(length(pages), 1, 1)))))
  planes <- c(z = 1, c = 1, t = 1)
  planes[intersect(names(planes), names(counts))] <- counts[intersect(names(planes), names(counts))]
  new_stack(
    unname(counts[c("x", "y")]), file, array(seq_len(prod(planes)), unname(planes)), "shuffled", stack$type,
    scale = stack$scale, top = stack$top, stored = list(stack = stack, counts = counts, planes = planes)
  )
}

# As read_channels().
shuffled_channels <- function(source, kept, mode) {
  stored <- source$stored
  planes <- arrayInd(source$offset[kept[[3]], 1], stored$planes)
  wanted <- list(
    x = kept[[1]], y = kept[[2]], z = unique(planes[, 1]), c = unique(planes[, 2]), t = unique(planes[, 3])
  )
  wanted <- c(wanted, list(s = 1))[names(stored$counts)]
  steps <- cumprod(c(1, stored$counts[-(1:3)]))[seq_along(wanted[-(1:3)])]
  pages <- c(Reduce(function(a, b) outer(a, b, `+`), Map(function(at, step) (at - 1) * step, wanted[-(1:3)], steps), 1))
  inner <- stored$stack
  inner$sample <- wanted[[3]]
  for (name in c("file", "offset")) inner[[name]] <- matrix(inner[[name]], length(inner[[name]]), length(inner$sample))
  order <- c(1:2, seq_along(wanted)[-(1:3)], 3)
  values <- array(unlist(read_channels(inner, list(wanted[[1]], wanted[[2]], pages), mode)), lengths(wanted)[order])
  values <- aperm(values, order(match(names(wanted)[order], c("x", "y", "z", "c", "t"))))
  list(array(values, lengths(kept, use.names = FALSE)))
}
