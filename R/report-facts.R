# What a report needs to know before it is written: the kind of data, their repairs, and which sections apply.

report_titles <- c(
  map = "Fracture map", scan = "Fibres in a volume", picture = "Fibres in a picture", neuron = "Neurons and tracts",
  specimens = "Specimens of fibres"
)

report_kind <- function(X, kind) {
  solid <- ncol(X$vertices) == 3
  if (is.null(kind)) {
    imaged <- is.null(X$crs) && (!is.null(X[["tracing"]]) || !is.null(marked_diameters(X)))
    cells <- !is.null(X[["neuron"]]) || (solid && (isTRUE(X[["whole"]]) || !is.null(fibre_branches(X))))
    return(if (cells) "neuron" else if (solid) "scan" else if (imaged) "picture" else "map")
  }
  if (kind != "neuron" && solid != (kind == "scan")) {
    abort('A report of the kind "', kind, '" is for data in ', if (solid) "2D" else "3D", ". Leave out `kind`.")
  }
  kind
}

# What some code gives for a pattern `X`, and what it `said`; NULL if it fails. It then fails again in its section,
# which says why.
attempted <- function(code, X) tryCatch(recorded(eval(str2lang(code), list(X = X))), error = function(failure) NULL)

# The pattern `X` after its `repairs`, which are code, and the findings `before` and `after` them. A remedy with an
# alternative may be for the wrong cause, so it is left to the user.
repaired_pattern <- function(X, mend) {
  findings <- function(X) {
    table <- attempted("diagnose_fibres(X)", X)$value
    if (!is.null(table)) list2DF(lapply(unclass(table), `[`, table$found %in% TRUE))
  }
  before <- after <- findings(X)
  tried <- repairs <- character()
  while (mend) {
    sure <- is.na(after$alternative) & grepl("^X <- ", after$remedy)
    chosen <- which(sure & !after$check %in% c(tried, "short_ends"))[1]
    if (is.na(chosen)) break
    tried <- c(tried, after$check[chosen])
    better <- attempted(after$remedy[chosen], X)$value
    if (!is.null(better)) {
      X <- better
      repairs <- c(repairs, after$remedy[chosen])
      after <- findings(X)
    }
  }
  list(X = X, repairs = repairs, before = before, after = after)
}

# A call as its own warnings would have it. Following one remedy can bring up another.
advised_call <- function(code, X, mend) {
  for (round in seq_len(3 * mend)) {
    findings <- do.call(rbind, lapply(attempted(code, X)$said, `[[`, "findings"))
    remedies <- findings$remedy[is.na(findings$alternative)]
    better <- setdiff(grep(paste0("^", sub("[(].*", "[(]", code)), remedies, value = TRUE), code)
    if (length(better) == 0) break
    code <- better[1]
  }
  code
}

pattern_facts <- function(reading, kind, mend) {
  repaired <- repaired_pattern(reading$X, mend)
  X <- repaired$X
  kind <- report_kind(X, kind)
  shown <- sum(fibre_lengths(X) > 0)
  trees <- !is.null(fibre_branches(X))
  ends <- as.list(str2lang(advised_call("length_cdf(X)", X, mend)))
  ends <- ends[intersect(names(ends), c("censored", "tolerance", "ends"))]
  whole <- isFALSE(ends$censored) || (length(ends) == 0 && isFALSE(default_censored(X)))
  objects <- length(unique(X[["group"]] %||% X$id))
  # One cell has no neighbours, and a tracking program draws many streamlines along one path.
  tested <- objects >= 10 && !any(grepl("pairs = ", repaired$after$remedy)) && (kind != "neuron" || trees)
  noun <- switch(kind, map = "trace", neuron = if (trees) "section" else "streamline", "fibre")
  facts <- list(
    kind = kind, noun = noun, object = if (trees) "tree" else noun, solid = ncol(X$vertices) == 3, trees = trees,
    whole = whole, tested = tested, sampled = kind != "neuron" || tested, large = shown > 600, crs = !is.null(X$crs),
    outside = shown < nfibres(X), thick = any(marked_diameters(X) > 0, na.rm = TRUE),
    curved = isTRUE(stats::median(fibre_directions(X)$tortuosity, na.rm = TRUE) > 1.002),
    unitless = !has_unit(unitname(X)),
    boxed = X$bounding_box && kind != "neuron",
    length_arguments = paste(sprintf(", %s = %s", names(ends), vapply(ends, deparse1, "")), collapse = "")
  )
  facts <- c(facts, repair_facts(repaired, reading), tracing_facts(X, reading))
  facts$shapes <- facts$thick || facts$curved
  facts$caveats <- any(unlist(facts[c("repaired", "undecided", "boxed", "unitless")]))
  c(facts, switch(kind,
    map = map_facts(X, shown, mend),
    scan = list(
      axis = c("z", "y", "x")[which.min(rev(signif(diff(window_ranges(X$window)), 2)))],
      layers = min(max(round(shown / 100), 3), 9)
    ),
    neuron = list(centred = trees && !is.null(attempted("cell_centre(X)", X)))
  ))
}

repair_facts <- function(repaired, reading) {
  repairs <- repaired$repairs
  # Some findings bear only on K, which a report does not show.
  shown <- function(findings) if (!is.null(findings)) findings[!grepl("^Kfibre", findings$remedy), ]
  left <- shown(repaired$after)
  is_open <- is.na(left$remedy) | grepl("^X <-", left$remedy) | !is.na(left$alternative)
  # The reader's warning can go if the table of checks repeats all of it.
  repeated <- function(said) {
    !inherits(said, "warning") ||
      (length(said$others) == 0 && !is.null(said$findings) && all(said$findings$check %in% repaired$before$check))
  }
  list(
    faults = NROW(shown(repaired$before)) > 0, open = NROW(left) > 0,
    undecided = any(is_open & left$check != "short_ends"),
    repaired = length(repairs) > 0, repairs = repairs, repair_count = counted(length(repairs), "repair"),
    repair_calls = plain_markdown(in_words(sub("^X <- ", "", repairs))),
    checked = all(vapply(reading$said, repeated, NA))
  )
}

tracing_facts <- function(X, reading) {
  record <- X[["tracing"]]
  rows <- (reading$image[["size"]] %||% dim(reading$image[["values"]]) %||% c(1, 1))[2]
  list(
    traced = !is.null(record), image = !is.null(reading$image), filtered = isTRUE(record$steadiness >= 0),
    taught = !is.null(record$again$tracer[["weights"]]), fitted = !is.null(record[["blur"]]),
    side_slices = paste0(max(rows %/% 2 - 2, 1), ":", min(rows %/% 2 + 2, rows))
  )
}

map_facts <- function(X, shown, mend) {
  marked <- length(unique(mark_table(X)[["set"]])) %in% 2:8
  sets <- if (marked) "factor(fibre_table(X)$set)" else "direction_sets(X)"
  network <- advised_call("fibre_network(X)", X, mend)
  count <- attempted(paste0("nlevels(visible_sets(X, ", sets, "))"), X)$value
  mesh <- attempted(network, X)$value
  list(
    sets = sets, found_sets = !marked, several_sets = isTRUE(count > 1), network = network, law = shown >= 30,
    abutting = isTRUE(count > 1) && any(mesh$nodes$type == "Y"), cells = min(max(round(shown / 4), 16), 400),
    blocks = isTRUE(attempted("sum(fibre_blocks(X)$whole)", mesh)$value > 0)
  )
}

# `design` has the `group` and the `unit`, as code or NULL.
specimen_facts <- function(reading, design) {
  patterns <- specimen_patterns(reading$X, "X")
  every <- function(holds) all(vapply(patterns, holds, NA))
  solid <- ncol(patterns[[1]]$vertices) == 3
  measures <- if (every(function(X) !is.null(fibre_branches(X)))) {
    c("length", "volume", "tips", "mean_length", "diameter", "tortuosity")
  } else {
    c("length_density", "fraction", "mean_length", "diameter", "alignment", "tortuosity")
  }
  list(
    kind = "specimens", solid = solid, traced = every(function(X) !is.null(X[["tracing"]])),
    image = !solid && every(function(X) any(file.exists(as.character(X[["tracing"]][["file"]])))),
    whole = every(is_whole), sheet_is_cut = length(patterns) > 24, measures = as_code(measures), repairs = character(),
    grouped = !is.null(design$group), nested = !is.null(design$unit), group = design$group, unit = design$unit
  )
}
