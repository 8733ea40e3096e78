# Volumes whose slices are files of their own.

folder_stack <- function(folder) {
  names <- list.files(folder, "[.](tiff?|btf|png|jpe?g)$", ignore.case = TRUE)
  if (length(names) < 2) {
    abort("The folder \"", folder, "\" does not hold two TIFF, PNG or JPEG slices. Name a file in it.", kind = "file")
  }
  found <- gregexpr(if (has_dotted_counters(names)) "[0-9]+" else "[0-9]+([.][0-9]+)?", names)
  numbers <- regmatches(names, found)
  between <- regmatches(tolower(names), found, invert = TRUE)
  padded <- names
  regmatches(padded, found) <- lapply(numbers, function(own) sprintf("%030.6f", as.numeric(own)))
  sorted <- order(padded, method = "radix")
  files <- file.path(folder, names[sorted])
  first <- file_stack(files[1], shown = FALSE)
  if (all(normalizePath(files) %in% first$file)) {
    return(first)
  }
  series <- vapply(between, paste, "", collapse = "*")
  if (!anyDuplicated(series)) {
    return(slices_stack(files))
  }
  if (any(series != series[1])) refuse_series(folder, names, series)
  numbers <- matrix(as.numeric(unlist(numbers[sorted])), length(names), byrow = TRUE)
  places <- slice_places(numbers, between[[1]], folder)
  slices_stack(files, places)
}

# Whether numbers such as 1.7 to 1.12 count on after the dot, and are not decimals such as 0.25, 0.5 and 0.75.
has_dotted_counters <- function(names) {
  dotted <- regmatches(names, gregexpr("[0-9]+[.][0-9]+", names))
  counts_on <- function(k) {
    own <- unique(vapply(dotted, `[`, "", k))
    after <- sub(".*[.]", "", own)
    if (length(unique(nchar(after))) == 1 || any(grepl("^0.", after))) {
      return(FALSE)
    }
    steps <- diff(sort(as.numeric(own)))
    counters <- diff(sort(unique(as.numeric(after))))
    any(grepl(".0$", after)) || (max(steps) > 1.5 * min(steps) && mean(counters == min(counters)) > 0.7)
  }
  all(lengths(dotted) == length(dotted[[1]])) && any(vapply(seq_along(dotted[[1]]), counts_on, NA))
}

refuse_series <- function(folder, names, series) {
  most <- names(which.max(table(series)))
  abort(
    "Most files of \"", folder, "\" are named ", most, ", but not ", first_few(names[series != most], "file"),
    ". Move those away, or give `file` the names of the slices in their order.",
    kind = "file"
  )
}

# For each file its slice, channel and frame, from the `numbers` in its name and the `words` before each.
slice_places <- function(numbers, words, folder) {
  after <- function(pattern) grepl(paste0("(^|[^a-z])(", pattern, ")[ _=-]?$"), words[seq_len(ncol(numbers))])
  distinct <- apply(numbers, 2, function(own) length(unique(own)))
  # On its own, a number is the slice's whatever it is called, unless another number is called so.
  named <- distinct > 1 & (sum(distinct > 1) > 1 | any(after("z|slice") & distinct == 1))
  channel <- named & after("c|ch|chan|channel|w")
  frame <- named & after("t|tp|time|frame")
  rank <- function(columns) {
    keys <- do.call(paste, c(list(character(nrow(numbers))), asplit(numbers[, columns, drop = FALSE], 2)))
    match(keys, unique(keys))
  }
  # A running number, or a time of day, says nothing that the other numbers do not.
  if (any(channel | frame) && !anyDuplicated(rank(channel | frame | after("z|slice")))) {
    distinct[!(channel | frame | after("z|slice"))] <- 1
  }
  along <- distinct > 1 & !channel & !frame
  places <- list(z = rank(along), c = rank(channel), t = rank(frame))
  counter <- which(along & distinct == max(places$z))
  if (length(counter) == 0 && sum(along) > 1 && prod(distinct[along]) == max(places$z) || anyDuplicated(rank(TRUE))) {
    abort(
      "The numbers in the names in \"", folder, "\" do not give one order of slices: they may be of tiles, channels ",
      "or several scans. Give `file` the names of the slices in their order.",
      kind = "file"
    )
  }
  if (length(counter) > 0) places[c("z", "numbers")] <- leave_gaps(numbers[, counter[1]])
  places
}

# The position of each numbered slice, and the number at each position.
leave_gaps <- function(numbers) {
  present <- sort(unique(numbers))
  step <- min(diff(present))
  position <- (numbers - present[1]) / step + 1
  if (all(abs(position - round(position)) < 0.2) && length(present) >= 0.75 * max(position)) {
    return(list(round(position), present[1] + step * (seq_len(round(max(position))) - 1)))
  }
  if (max(diff(present)) > 1.5 * step) {
    warn(
      "The numbers of the slices jump, as after ", present[which.max(diff(present) > 1.5 * step)], ". The slices are ",
      "put side by side all the same, so if some are missing, distances along z are too short."
    )
  }
  list(match(numbers, present), present)
}

# `places` has the slice, channel and frame of each file.
slices_stack <- function(files, places = list(z = seq_along(files), c = 1, t = 1)) {
  progress <- progress_reporter("Opening")
  stacks <- lapply(seq_along(files), function(k) {
    if (!is.null(progress)) progress(k / length(files))
    file_stack(files[k], shown = FALSE)
  })
  # Numbers into palettes that differ from slice to slice mean nothing.
  if (length(unique(lapply(stacks, `[[`, "indexed_by"))) > 1) stacks <- lapply(files, file_stack, shown = TRUE)
  alike <- c("size", "layout", "type", "scale", "sample", "decoder", "steps", "packed")
  shape <- vapply(stacks, function(own) toString(c(own[alike], dim(own$offset), own$steps & own$big_endian)), "")
  odd <- shape != names(which.max(table(shape))) | vapply(stacks, function(own) nrow(own$offset) > 1, NA)
  if (any(odd)) {
    abort(
      "The slices must be single pages of one size and depth: see ", first_few(basename(files[odd]), "file"),
      ". Move those away, or give `file` the names of the slices.",
      kind = "file"
    )
  }
  stack <- stacks[[1]]
  if (stack$layout == "shuffled") {
    abort("The axes of the slices are not in the order \"YX\". Save them so.", kind = "file")
  }
  inner <- dim(stack$offset)[2:3]
  each <- function(x) rep(rep_len(x, length(files)), each = prod(inner))
  within <- arrayInd(seq_len(prod(inner)), inner)
  at <- cbind(
    each(places$z), each(places$c - 1) * inner[1] + within[, 1], each(places$t - 1) * inner[2] + within[, 2]
  )
  stack$file <- replace(array(stack$file[1], apply(at, 2, max)), at, unlist(lapply(stacks, `[[`, "file")))
  stack$offset <- replace(array(NA_real_, dim(stack$file)), at, unlist(lapply(stacks, `[[`, "offset")))
  stack$sample <- rep(stack$sample, max(places$c))
  if (max(places$c) > 1) stack$channels <- NULL
  stack$numbers <- places$numbers
  stack$voxel <- if (!is.null(stack$voxel)) stack$voxel[1:3]
  stack$corner <- stack$voxel_note <- stack$turn <- NULL
  stack
}
