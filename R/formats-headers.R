# What the names in a table's header mean.

# For each key, the `axis` that it names or NA, which `end` of a segment or "", and whether it is `bare`.
coordinate_keys <- function(key) {
  key <- sub("easting|east|rechtswert", "x", sub("northing|north|hochwert", "y", sub("elevation|elev", "z", key)))
  key <- sub("^v([12][xyz])$", "\\1", array_axes(key))
  key <- sub("end(point|pt)?(?=[xyz]?[0-9])", "p", key, perl = TRUE)
  filler <- "(?:real|world|utm|[ck]oord(?:inate)?s?|pos(?:ition)?|loc(?:ation)?|points?|pt?|node|vertex|fiber|fibre)*"
  end <- "([0-9]+|start|begin|first|from|source|initial|end|stop|last|to|target|final|[abseif])?"
  pattern <- paste0("^", filler, end, filler, "([xyz])", filler, end, filler, "$")
  matched <- grepl(pattern, key, perl = TRUE)
  end <- sub(pattern, "\\1\\3", key, perl = TRUE)
  axis <- ifelse(matched, sub(pattern, "\\2", key, perl = TRUE), NA)
  list(axis = axis, end = ifelse(matched, end, NA), bare = nchar(key) == nchar(end) + 1)
}

# napari and skan number the axes as NumPy does, so that x is the last. skan has its ends in pixels and in units.
array_axes <- function(key) {
  ends <- if (any(grepl("^coordsrc", key))) "coord" else "(image|img)coord"
  for (prefix in c(if (any(c("shapetype", "index") %in% key)) "axis", paste0(ends, c("src", "dst")))) {
    found <- grep(paste0("^", prefix, "[0-9]$"), key)
    found <- utils::head(found[order(key[found], decreasing = TRUE)], 3)
    end <- switch(sub(".*coord", "", prefix), src = "0", dst = "1", "")
    key[found] <- paste0(vertex_roles[seq_along(found)], end)
  }
  key
}

# The labels of the two ends of a segment.
end_pairs <- list(
  c("0", "1"), c("1", "2"), c("start", "end"), c("start", "stop"), c("begin", "end"), c("first", "last"),
  c("from", "to"), c("source", "target"), c("initial", "final"), c("a", "b"), c("s", "e"), c("i", "f"), c("", "end"),
  c("", "2")
)

# The columns that could have each coordinate's role, named by it. A role may occur twice.
guess_coordinates <- function(key) {
  found <- coordinate_keys(key)
  at_end <- function(end, suffix) {
    columns <- which(found$end %in% end)
    columns <- columns[found$bare[columns] | !found$axis[columns] %in% found$axis[columns[found$bare[columns]]]]
    stats::setNames(columns, sprintf("%s%s", found$axis[columns], suffix))
  }
  points <- intersect(found$end[found$axis %in% "x"], found$end[found$axis %in% "y"])
  numbered <- as.character(sort(as.numeric(grep("^(0|[1-9][0-9]{0,3})$", points, value = TRUE))))
  if (length(numbered) > 2 && numbered[1] %in% 0:1 && all(diff(as.numeric(numbered)) == 1)) {
    columns <- unlist(lapply(numbered, at_end, ""))
    if (sum(names(columns) == "z") == 1) columns <- columns[names(columns) != "z"]
    return(if (length(columns) %% length(numbered) == 0) stats::setNames(columns, paste0("v", names(columns))))
  }
  pairs <- Filter(function(pair) all(pair %in% points), end_pairs)
  if (length(pairs) == 0) {
    return(at_end("", ""))
  }
  if (length(pairs) > 1) pairs <- Filter(function(pair) nzchar(pair[1]), pairs)
  plain <- Filter(function(pair) all(outer(c("x", "y"), pair, paste0) %in% key), end_pairs[1:2])
  unlist(lapply(if (length(plain) > 0) plain else pairs, function(pair) c(at_end(pair[1], "0"), at_end(pair[2], "1"))))
}

number_words <- "(id|no|nr|num|number|index|idx|label|name)"

# How surely each key names the id of a fibre: 1 is the surest, and NA not at all.
id_tiers <- function(key) {
  thing <- paste0(
    "(fib(er|re|ril)|faser|trace|track|tract|trajectory|traj|line|linestring|curve|fracture|fault|crack|lineament|",
    "streamline|filament|polyline|path|axon|neurite|microtubule)"
  )
  key_tiers(key, c(
    paste0(thing, number_words, "|id", thing), "id", thing,
    paste0("(object|feature|shape|segment|section|branch|edge|roi|contour|particle)", number_words, "?"),
    "fid|origfid|gid|uid|l[1-3]|label|name|group", "no|nr|number", paste0("(cell|neuron|tree)", number_words, "?")
  ))
}

# The columns that may hold the id, the likeliest first.
id_candidates <- function(key) order(id_tiers(key), -match(key, c("l1", "l2", "l3"), 0), na.last = NA)

# sf numbers the features in its last column L1, L2 or L3, and their parts in those before.
is_numbered_level <- function(key) grepl("^l[1-3]$", key)

is_part_key <- function(key) {
  is_numbered_level(key) | key == "vertexpartring" |
    grepl(paste0("^(vertexpart|(part|piece|ring|subpath)", number_words, "?)$"), key)
}

# What a fibre cannot run out of: if its id turns up in another one, it is another fibre.
is_source_key <- function(key) {
  things <- "image|img|picture|photo|file|source|sample|specimen|probe|scan|stack|movie|video|series|dataset|experiment"
  grepl(paste0("^(", things, "|subject|animal|well|site|outcrop|replicate)(", number_words, "|file|path)?$"), key)
}

# What ids often start again in, but a fibre may also run through.
is_level_key <- function(key) {
  grepl(paste0("^(frame|slice|time|timepoint|t|tile|field|fov|layer|cell|neuron|tree)", number_words, "?$"), key)
}

# How surely each key names the order of the vertices: an index (1) or a time (2), a vague word (3), or something
# that is only sometimes in order (4).
order_tiers <- function(key) {
  key_tiers(key, c(
    paste0(
      "(vertex|vert|point|pt|node)(part)?(order|index|idx|ind|seq|sequence)|(vertex|point)(no|nr|num|number)",
      "|seq(uence)?(no)?"
    ),
    paste0("(frame|time(point|step|stamp)?)(", number_words, "|s|sec|seconds|ms|min|h)?|pos(ition)?t|datetime"),
    "order|index|idx|step|vertex|t(s|sec|ms|min)?|slice(no|nr|number)?|date",
    "(vertex|point|pt|node|spot)(id)?|distance|dist|arclength|chainage|position|m|n|i"
  ))
}

# The one unit of the coordinates, or NULL.
common_unit <- function(units, in_memory = FALSE) {
  units <- unique(stats::na.omit(units))
  if ("degree" %in% units) refuse_degrees("x")
  if (length(units) > 1) {
    abort(
      if (in_memory) "`x` has coordinates" else "the coordinates are", " in different units (", toString(units),
      "). Convert them to one, or if the header is wrong ",
      if (in_memory) "rename them." else "give the right `unitname`."
    )
  }
  if (length(units) == 1) as.vector(units)
}
