# Checks that each fibre of a pattern is one fibre of the specimen, recorded once and finely enough.

count_meetings <- function(X, share) core(rs_meetings(X, share, window_diameter(X$window), new_job("Checking")))

check_duplicates <- function(specimen) {
  ends <- specimen$meetings
  if (ends$copies == 0) {
    # In a bundle, fibres follow each other as closely as a double does.
    return(if (specimen$purpose == "diagnosis" && !specimen$whole && !specimen$objects) doubles_finding(specimen$X))
  }
  share <- ends$copies / ends$ends
  how_many <- if (specimen$share_of_ends < 1) {
    paste("About", as_percent(share, 2), "of the fibres are duplicates of others")
  } else {
    copies <- specimen$X$id[duplicated.fibres(specimen$X)]
    are <- if (length(copies) == 1) " is a duplicate" else " are duplicates"
    paste0(counted(length(copies), "fibre"), are, " of others (", first_few(copies, "id"), ")")
  }
  finding("duplicates", paste0(how_many, ", and a fibre with its copy looks like a cluster."), "X <- unique(X)", share)
}

# The `fibres` that follow another within a `tolerance`, and how many would by `chance`; or NULL if that could be all.
# Moved a little aside, a fibre has the same sets and clusters around it, but not its double.
near_doubles <- function(X) {
  reach <- stats::median(fibre_lengths(X, clip = FALSE)) / 20
  limits <- signif(reach / 2^(0:12 / 2), 2)
  within <- function(gaps) vapply(limits, function(limit) sum(gaps <= limit), 0)
  gaps <- double_gaps(X, limits[1])
  found <- within(gaps)
  # Each double has an original, so they are half of the fibres at most.
  if (found[1] < 3 || found[1] > 0.6 * length(gaps)) {
    return(NULL)
  }
  chance <- rowMeans(vapply(c(-3, -2, 2, 3) * reach, function(aside) within(double_gaps(X, limits[1], aside)), found))
  sure <- found >= 3 * chance & stats::pbinom(found - 1, round(found + 4 * chance), 0.2, lower.tail = FALSE) < 0.002
  best <- which(sure)[order(-(found - 2 * chance)[sure], limits[sure])[1]]
  if (any(sure)) list(fibres = which(gaps <= limits[best]), tolerance = limits[best], chance = chance[best])
}

doubles_finding <- function(X) {
  doubles <- near_doubles(X)
  if (!is.null(doubles)) {
    text <- paste0(
      counted(length(doubles$fibres), "fibre"), " seem to be drawn twice, slightly apart (",
      first_few(X$id[doubles$fibres], "id"),
      "): each stays within ", in_units(doubles$tolerance, unitname(X)), " of another, as about ",
      round(doubles$chance),
      " would by chance. Such duplicates add length and crossings, and look like clusters. But real fibres can run ",
      "in close pairs too, so look at them first."
    )
    finding(
      "duplicates", text, paste0("X <- unique(X, tolerance = ", doubles$tolerance, ")"),
      length(doubles$fibres) / length(X$id),
      alternative = "X"
    )
  }
}

check_joins <- function(specimen) {
  X <- specimen$X
  grouped <- !is.null(X$group)
  # Within a group, pieces change only the lengths, and its branches are meant to be branches.
  if (isTRUE(X[["whole"]]) || (grouped && !specimen$purpose %in% c("lengths", "diagnosis"))) {
    return(NULL)
  }
  ends <- specimen$meetings
  if (grouped) ends[c("branching", "straight")] <- 0
  share <- function(count) count / max(ends$ends - ends$copies, 1)
  if (share(ends$paired + ends$branching) < 0.03) {
    return(NULL)
  }
  if (!is.null(X[["tracing"]]) && ncol(X$vertices) == 2) {
    # The learned filter keeps corners within a fibre unless it is given an angle, so its ends meet only at forks.
    at_forks <- identical(X$tracing$method, "network") && is.null(X$tracing$again$manner[["angle"]])
    return(if (!at_forks) traced_joins_finding(ends$paired + ends$straight, share))
  }
  # On a grid, ends also meet by chance.
  least <- 0.03 + min(0.6, 4 * length(X$owners) * prod(specimen$rounding$steps) / window_volume(X$window))
  # A junction or two among many traces make no forest.
  forest <- share(ends$branching) >= if (ends$junctions < 5) max(least, 0.2) else least
  trees <- forest && ends$straight < 1.2 * ends$junctions && {
    all <- if (specimen$share_of_ends < 1) count_meetings(X, 1) else ends
    all$loops <= 0.02 * all$junctions
  }
  chained <- share(ends$paired + if (trees) 0 else ends$straight)
  if (trees && specimen$purpose != "lengths") {
    text <- paste0(
      as_percent(share(ends$paired + ends$branching), 2), " of the ends meet others, as the branches of trees do. ",
      "Unless a tree is one object, its branches look like a cluster. (If they are traces cut at junctions, join them ",
      "instead.)"
    )
    remedy <- if (chained >= least) "X <- join_fibres(group_fibres(X), angle = 0)" else "X <- group_fibres(X)"
    return(finding("joins", text, remedy, share(ends$paired + ends$branching)))
  }
  if (chained >= least) {
    text <- paste0(
      as_percent(chained, 2), " of the ends meet another, end to end, so these seem to be pieces of longer fibres. ",
      "Their lengths are too short, and the pieces of one fibre look like a cluster."
    )
    finding("joins", text, if (trees || grouped) "X <- join_fibres(X, angle = 0)" else "X <- join_fibres(X)", chained)
  }
}

# In a picture, fibres meet wherever they overlap, and the tracer has joined all that go straight on.
traced_joins_finding <- function(count, share) {
  if (count >= 6 && share(count) >= 0.03) {
    text <- paste(
      as_percent(share(count), 2), "of the ends meet another at a kink, where the tracer left them apart. If they are",
      "pieces of one fibre, lengths are too short. If they are two fibres that happen to meet, they are right."
    )
    finding("joins", text, "X <- join_fibres(X)", share(count), alternative = "X")
  }
}

check_dissolved <- function(specimen) {
  X <- specimen$X
  parts <- length(X$owners)
  if (parts > length(X$id)) {
    counts <- tabulate(X$owners)
    many <- which(counts >= if (length(counts) == 1) 3 else 10)
    # A fibre that is merely interrupted, or a tree, does not spread over the whole pattern.
    many <- many[(counts[many] / parts)^2 >= 1e-4]
    extent <- function(parts) sqrt(sum(diff(apply(X$vertices[X$starts[parts] + 1, , drop = FALSE], 2, range))^2))
    some <- function(from, count) from + round(seq(1, count, length.out = min(count, 200)))
    extents <- vapply(many, function(k) extent(some(sum(counts[seq_len(k - 1)]), counts[k])), 0)
    many <- many[extents >= 0.5 * extent(some(0, parts))]
    lost <- sum((counts[many] / parts)^2)
    if (lost >= 0.02) {
      text <- paste0(
        counted(sum(counts[many]), "separate part"), " belong to only ", counted(length(many), "fibre"), ", as in a ",
        "dissolved layer. So ", as_percent(lost, 2), " of all pairs count as pairs on one fibre."
      )
      return(finding("dissolved", text, "X <- split_fibres(X, Inf)", lost))
    }
  }
  if (!is.null(X$group) && length(X$id) > 1 && specimen$purpose %in% c("pairs", "diagnosis")) {
    one_group_finding(X)
  }
}

# K counts pairs of places on distinct groups, so it is the groups' lengths that matter.
one_group_finding <- function(X) {
  lengths <- rowsum(fibre_lengths(X), X$group)
  largest <- max(lengths) / sum(lengths)
  if (isTRUE(largest >= 0.98)) {
    text <- paste0(
      "One group holds ", as_percent(largest, 3), " of the length, so ",
      if (largest == 1) "no pairs are distinct, and K is zero." else "K rests on next to no distinct pairs.",
      " To study the branches of a single object, remove the groups, or count all pairs."
    )
    finding("dissolved", text, 'Kfibre(X, pairs = "all")', largest)
  }
}

check_rounding <- function(specimen) {
  X <- specimen$X
  edges <- nrow(X$vertices) - length(X$owners)
  if (edges < 30) {
    return(NULL)
  }
  grid <- specimen$rounding
  step <- short(max(grid$steps), 3)
  opening <- paste0("The coordinates are rounded to a grid of step ", step, ", which ")
  if (grid$excess >= 0.01) {
    text <- paste0(opening, "makes staircases of the fibres: they are about ", as_percent(grid$excess, 2), " too long.")
    return(finding("rounding", text, paste0("X <- simplify_fibres(X, ", short(max(grid$steps), 7), ")"), grid$excess))
  }
  if (grid$angle >= 0.05 && edges < 1.2 * length(X$owners) && specimen$purpose != "lengths") {
    text <- paste0(
      opening, "turns the fibres by about ", short(grid$angle * 180 / pi, 2), " degrees and makes many exactly ",
      "parallel. Use finer coordinates if you can, or leave angles out."
    )
    finding("rounding", text, "Kfibre(X, angle = pi / 2)", grid$angle)
  }
}
