#' The network that fibres form
#'
#' Finds where fibres cross and touch, and cuts them there into branches. The mix of nodes says how well a fracture
#' network is connected, whatever its scale.
#'
#' | Node | What it is |
#' |---|---|
#' | X | A crossing: four or more branches meet |
#' | Y | An abutment, where one fibre ends against another: three branches meet |
#' | I | A free end |
#' | E | An end on the boundary of the window |
#'
#' An end within `tolerance` of a fibre abuts it, whether it stops short or overshoots. An end within `tolerance` of the
#' boundary is on it. In 3D, fibres also cross wherever they pass within `tolerance`: give their diameter to find
#' the contacts of solid fibres.
#'
#' By default the tolerance is read from the data. It lies just above the gaps between ends and fibres that are too
#' small and too many to be chance, and is negligible if there are none. If fibres in 2D have the mark `diameter`, as
#' traced ones do, there is a warning when many ends that count as free lie within the thickness of another.
#'
#' What several fibres share, as where a trace was drawn twice, counts once. Two fibres whose tips meet, and meet
#' nothing else, make one I node, as in the program fractopo; if they belong to one group there is no node. A file
#' that holds the pieces of longer fibres should first go through [join_fibres()].
#'
#' @inheritParams fibre_lengths
#' @param tolerance The distance within which an end counts as touching.
#' @param network,object A result of `fibre_network()`.
#' @param sets The set of each fibre, or the name of a mark. By default a mark named `set`, or else
#'   [direction_sets()].
#' @param type Whether to count `"abutments"` or `"crossings"`.
#' @return An object of class `fibre_network`, with two data frames.
#'
#'   `$nodes` has the coordinates, the `type`, the `degree` (the number of branches), the `component`, and two ids:
#'   `fibre`, which ends or crosses here, and `other`, which it meets.
#'
#'   `$branches` has the rows `from` and `to` of its nodes, its `length`, the id of its `fibre`, its `component`, and
#'   a `type` such as `C-I`, in which C stands for X or Y. A ring that touches nothing has no nodes and no type.
#'   Connected components are numbered by falling length. A branch is on the `backbone` if it lies on some path from
#'   one E node to another that visits no node twice. The rest are dead ends, which could carry no flow across the
#'   window.
#'
#'   `summary()` returns a list: the counts of `nodes` and `branches` by type; the connections `per_trace`,
#'   \eqn{4 (Y + X) / (I + Y)}, and `per_branch`, \eqn{2 (3 Y + 4 X) / (I + 3 Y + 4 X)}, which is at most 2; the number
#'   of `components`; the shares of the length that lie in the `largest` and on the `backbone`; and for each axis
#'   whether the network `spans` the window, which is whether one component meets the boundary on both sides. Where the
#'   outline does not run along a side of its frame, any boundary within the outermost tenth of the frame counts as that
#'   side.
#'
#'   `abutments()` returns a table that counts the Y nodes by the set that ends and the set that it ends against. The
#'   set that ends is usually the younger. With `type = "crossings"` it counts the X nodes by the two sets that cross,
#'   in a symmetric table.
#' @references Sanderson and Nixon (2015), The use of topology in fracture network characterization.
#' @seealso [plot.fibre_network()] to draw and convert it, [fibre_blocks()] and [fibre_grid()].
#' @examples
#' X <- simulate(stit_model(15), seed = 1)[[1]]
#' fibre_network(X)
#'
#' N <- fibre_network(join_fibres(copper$Lines), tolerance = 0.5)
#' head(N$nodes)
#' summary(N)$per_branch
#' abutments(N)
#' abutments(N, type = "crossings")
#' @export
fibre_network <- function(X, tolerance = NULL) {
  X <- as_fibres(X)
  if (!is.null(tolerance)) tolerance <- check_number(tolerance, min = 0, max = window_diameter(X$window) / 4)
  found <- core(rs_network(X, core_window(X$window), list(tolerance = tolerance), new_job("Finding nodes")))
  nodes <- found$nodes
  branches <- found$branches
  as_factor <- function(codes, levels) structure(codes, levels = levels, class = "factor")
  places <- stats::setNames(nodes$position, colnames(X$vertices))
  label <- function(fibres) if (identical(X$id, seq_along(X$id))) fibres else X$id[fibres]
  # The type of a branch from those of its ends, which are C, I or E.
  ends <- c(1L, 1L, 2L, 3L)[nodes$kind]
  pairs <- c(1L, 2L, 4L, 2L, 3L, 5L, 4L, 5L, 6L)[ends[branches$from] + 3L * (ends[branches$to] - 1L)]
  check_specimen(X, "network", tips_finding(nodes), if (is.null(tolerance)) touching_finding(X, nodes))
  network <- structure(
    list(
      nodes = list2DF(c(places, list(
        type = as_factor(nodes$kind, c("X", "Y", "I", "E")), degree = nodes$degree, component = nodes$component,
        fibre = label(nodes$fibre), other = label(nodes$other)
      ))),
      branches = list2DF(list(
        from = branches$from, to = branches$to, type = as_factor(pairs, c("C-C", "C-I", "I-I", "C-E", "I-E", "E-E")),
        length = branches$length, component = branches$component, fibre = label(branches$fibre)
      )),
      geometry = found$geometry, fibres = X, tolerance = found$tolerance, suggested = found$suggested,
      overlap = found$overlap, version = format_version
    ),
    class = "fibre_network"
  )
  network$branches$backbone <- network_backbone(network)
  network
}

tips_finding <- function(nodes) {
  joints <- nodes$degree[nodes$kind == 3L] == 2
  if (sum(joints) >= 3 && mean(joints) > 0.05) {
    text <- paste0(
      sum(joints), " of the ", counted(length(joints), "I node"), " are two ends that meet, so the fibres seem to be ",
      "pieces of longer ones, and the network looks less connected than it is."
    )
    finding("joins", text, "X <- join_fibres(X)", mean(joints))
  }
}

# Lines that are traced from a photograph can stop at the edge of the line that they meet. By chance, a share of
# 2 * intensity * t of the free ends lies within t of another line.
touching_finding <- function(X, nodes) {
  radius <- if (ncol(X$vertices) == 2) signif(typical_diameter(X) / 2, 2)
  if (!isTRUE(radius > 0 & radius < window_diameter(X$window) / 4)) {
    return(NULL)
  }
  free <- sum(nodes$kind == 3L)
  touching <- free - sum(without_checks(fibre_network(X, radius))$nodes$type == "I")
  if (touching >= max(10, 0.1 * free) && touching / free > 3 * 2 * intensity(X) * radius) {
    text <- paste0(
      as_percent(touching / free, 2), " of the free ends lie within the thickness of another fibre, so they probably ",
      "abut it, and the network looks less connected than it is."
    )
    finding("touching", text, paste0("fibre_network(X, tolerance = ", radius, ")"), touching / free)
  }
}

#' @rdname fibre_network
#' @export
abutments <- function(network, sets = "set", type = c("abutments", "crossings")) {
  if (!inherits(network, "fibre_network")) {
    abort("`network` must come from fibre_network(), not be ", describe(network), ".")
  }
  X <- check_version(network)$fibres
  crossings <- check_choice(type, c("abutments", "crossings")) == "crossings"
  sets <- addNA(as.factor(fibre_values(X, sets)), ifany = TRUE)
  nodes <- network$nodes[network$nodes$type == if (crossings) "X" else "Y", ]
  counts <- table(ends = sets[match(nodes$fibre, X$id)], against = sets[match(nodes$other, X$id)])
  if (crossings) {
    counts[] <- counts + t(counts) * (row(counts) != col(counts))
    names(dimnames(counts)) <- c("set", "crosses")
  }
  counts
}

# From the numbers of nodes by type.
connections_per_branch <- function(n) {
  connected <- 3 * n$Y + 4 * n$X
  ifelse(connected + n$I > 0, 2 * connected / (connected + n$I), NA_real_)
}

#' @rdname fibre_network
#' @export
summary.fibre_network <- function(object, ...) {
  warn_of_dots(...)
  check_version(object)
  counts <- function(types) stats::setNames(tabulate(types, nlevels(types)), levels(types))
  ratio <- function(a, b) if (b > 0) a / b else NA_real_
  nodes <- counts(object$nodes$type)
  n <- as.list(nodes + 0)
  branches <- object$branches
  structure(
    list(
      nodes = nodes, branches = counts(branches$type), per_trace = ratio(4 * (n$Y + n$X), n$I + n$Y),
      per_branch = connections_per_branch(n), components = max(0L, branches$component),
      largest = ratio(sum(branches$length[branches$component == 1]), sum(branches$length)),
      backbone = ratio(sum(branches$length[network_backbone(object)]), sum(branches$length)),
      spans = network_spans(object), tolerance = object$tolerance,
      suggested = object$suggested, overlap = object$overlap,
      fibres = length(object$fibres$id), unit = unitname(object$fibres)
    ),
    class = "summary.fibre_network"
  )
}

#' @export
print.summary.fibre_network <- function(x, ...) {
  warn_of_dots(...)
  tally <- function(counts, labels) toString(paste(format(counts, big.mark = ",", trim = TRUE), labels))
  lines <- c(
    paste0("Network of ", counted(x$fibres, "fibre"), ", with tolerance ", in_units(signif(x$tolerance, 3), x$unit)),
    paste("Nodes:", tally(x$nodes, c("X (crossing)", "Y (abutment)", "I (free end)", "E (on the boundary)"))),
    paste("Branches:", tally(x$branches, names(x$branches)), "(C is X or Y)"),
    paste0("Connections per trace: ", round(x$per_trace, 2), "; per branch: ", round(x$per_branch, 2), " (at most 2)"),
    if (x$components > 0) {
      paste0("Connected components: ", x$components, "; the largest has ", as_percent(x$largest, 3), " of the length")
    },
    if (x$components > 0 && !is.null(x[["spans"]])) {
      along <- if (any(x$spans)) paste("along", paste(names(which(x$spans)), collapse = " and ")) else "along no axis"
      paste0("Backbone: ", as_percent(x$backbone, 3), " of the length; the network spans the window ", along)
    },
    if (x$overlap > 0) paste("Fibres repeat one another over", in_units(x$overlap, x$unit), "of length, counted once"),
    if (x$suggested > 2 * x$tolerance) {
      paste0("Many ends only just miss or overshoot: tolerance = ", short(x$suggested, 2), " would make them touch")
    }
  )
  cat(lines, sep = "\n")
  invisible(x)
}

#' @export
print.fibre_network <- function(x, ...) {
  warn_of_dots(...)
  print(summary(x))
  invisible(x)
}

#' @rdname plot.fibre_network
#' @export
as.data.frame.fibre_network <- function(x, row.names = NULL, optional = FALSE, ...) {
  finish_table(check_version(x)$nodes, row.names, ...)
}

#' @rdname plot.fibre_network
#' @export
as_fibres.fibre_network <- function(x, window = NULL, oriented = FALSE, ...) {
  X <- check_version(x)$fibres
  branches <- with_geometry(X, x$geometry, match(x$branches$fibre, X$id), seq_len(nrow(x$branches)), x$branches)
  as_fibres(branches, window, oriented)
}

#' @export
unitname.fibre_network <- function(x) unitname(x$fibres)
