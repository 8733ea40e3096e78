# Marks that are lengths, areas or volumes, which their names tell.

# How a mark grows with the fibre: its power of the length `along` the fibre and of that `across` it, by the end of its
# name. Where it is a thickness, `diameters` is the number of them that make a diameter.
size_words <- data.frame(
  word = c(
    "diameters?|diam|^dia", "radius|radii", "thickness", "width", "aperture", "length|^len|^shapeleng|perimeter",
    "area|surface", "volume", "curvature"
  ),
  along = c(0, 0, 0, 0, 0, 1, 1, 1, -1), across = c(1, 1, 1, 1, 1, 0, 1, 2, 0), diameters = c(1, 2, 1, 1, rep(NA, 5))
)

# A row for each mark: the row of `size_words` that it `is`; its powers, which are NA unless it is a size; whether it
# has `stated` a unit; the `ratio` of that to the pattern's, or NA if that is unknown; and its `stem` and `key`.
mark_sizes <- function(X) {
  marks <- mark_table(X)
  names <- as.character(names(marks))
  plain <- sub("(\\^-?[123]|[\u00b2\u00b3]|(?<=m)[23])(?=\\s*[])]?$)|(?<=[[(])1/", "", names, perl = TRUE)
  parts <- split_names(plain)
  bracket <- ifelse(grepl(".[[(][^][()]*[])]$", plain), trimws(sub(".*[[(](.*).$", "\\1", plain)), NA)
  unit <- ifelse(is.na(parts$unit), bracket, parts$unit)
  ratio <- vapply(unit, stated_ratio, 0, unitname(X), USE.NAMES = FALSE)
  is <- key_tiers(parts$key, paste0(".*(", size_words$word, ")"))
  is[grepl("wave|^log|^rel|per.*(length|area|volume)$", parts$key)] <- NA
  is_length <- !parts$unit %in% c(NA, "degree")
  # Brackets that hold no length, as in "Area (%)", make it something else.
  sized <- vapply(marks, is.numeric, NA) & ifelse(is.na(unit), !is.na(is), is_length | (!is.na(is) & !is.na(ratio)))
  sized <- sized & (!is.na(is) | (plain == names & !grepl("/|[ _.]per[ _.]", names)))
  data.frame(
    is, along = ifelse(sized, ifelse(is.na(is), 1, size_words$along[is]), NA),
    across = ifelse(is.na(is), 0, size_words$across[is]), stated = !is.na(unit), ratio, key = parts$key,
    stem = ifelse(is.na(unit), names, sub("\\s*[[(][^][()]*[])]$|[ _./]+[^ _./]+[.]?$", "", plain))
  )
}

# How many of a pattern's `unit` make one of the unit that a mark has `stated`.
stated_ratio <- function(stated, unit) {
  if (is.na(stated) || (has_unit(unit) && nzchar(stated) && same_unit(stated, unit))) {
    return(1)
  }
  if (nzchar(stated)) unit_metres(stated) / unit_metres(unit) else NA
}

# The thickness of each fibre in the pattern's unit, or NULL if no mark gives it.
marked_diameters <- function(X) {
  if (!is.data.frame(X$marks)) {
    return(NULL)
  }
  sizes <- mark_sizes(X)
  usual <- grepl("^(mean|avg|average|median|equivalent|fib(er|re))*(dia|rad|thickness|width)", sizes$key)
  doubtful <- !is.null(X$crs) & !sizes$stated & grepl("thickness|width", sizes$key)
  # Some programs leave such a column unset, with any numbers in it.
  negative <- vapply(X$marks, function(mark) is.numeric(mark) && any(mark < 0, na.rm = TRUE), NA)
  unset <- negative & names(X$marks) != "diameter"
  found <- which(usual & !doubtful & !unset & !is.na(sizes$along + sizes$ratio + size_words$diameters[sizes$is]))
  k <- found[which.min(sizes$is[found])]
  if (length(k) == 1) X$marks[[k]] * sizes$ratio[k] * size_words$diameters[sizes$is[k]]
}

# The pattern with the sizes in its marks and its record of tracing multiplied: by `factor`, or for each fibre by
# `along` and `across`. With a `unit`, the fibres stay the same and only the pattern's unit changes to that one.
convert_lengths <- function(X, factor, along = factor, across = factor, unit = NULL) {
  lengths <- intersect(c("width", "min_length", "gap", "blur", "lumen"), names(X[["tracing"]]))
  if (length(lengths) > 0) X$tracing[lengths] <- lapply(X$tracing[lengths], `*`, factor)
  sizes <- mark_sizes(X)
  chosen <- which(!is.na(sizes$along))
  if (!is.null(unit)) {
    # A mark that states its unit stays true, unless the new unit is of unknown size or contradicts the old one.
    consistent <- isTRUE(abs(unit_metres(unit) * factor / unit_metres(unitname(X)) - 1) < 1e-9)
    chosen <- chosen[!sizes$stated[chosen] | (!consistent & !is.na(sizes$ratio[chosen]))]
  }
  told <- setdiff(names(X$marks)[chosen], "diameter")
  if (length(told) > 0) inform("Converted the ", first_few(dQuote(told, FALSE), "mark", 10), " too.")
  for (k in chosen) {
    ratio <- if (is.null(unit)) 1 else sizes$ratio[k]
    X$marks[[k]] <- X$marks[[k]] * (ratio * along)^sizes$along[k] * (ratio * across)^sizes$across[k]
    if (!is.null(unit) && sizes$stated[k]) {
      names(X$marks)[k] <- utils::tail(make.unique(c(names(X$marks)[-k], sizes$stem[k])), 1)
    }
  }
  X
}

# The median thickness, or 0 if none is known.
typical_diameter <- function(X) max(0, stats::median(marked_diameters(X) %||% 0, na.rm = TRUE), na.rm = TRUE)
