#' The orientation tensor, as a whole, along an axis or on a grid
#'
#' The orientation tensor is the mean of \eqn{u u^T} over the length of the fibres in the window, where \eqn{u} is the
#' unit tangent. Its diagonal sums to 1, and says how much of the fibres runs along each axis: `a11` along x, `a22`
#' along y and `a33` along z. Its first eigenvector is the main direction. Equal eigenvalues mean that no axis is
#' preferred.
#'
#' With `by`, the fibres are cut exactly at the limits of layers or cells, and each has its own tensor. So
#' `by = "z"` shows the skin and the core of a moulded plate. The plot is then a profile of the diagonal, or a map in
#' which a stroke lies along the main direction and grows with the alignment.
#'
#' The confidence intervals allow for the fibres' unequal lengths, and for bundles and patches of aligned neighbours:
#' see [fibrestat-intervals]. Those of eigenvalues allow for sorting, which pushes noisy values apart. So the interval
#' of `lambda1` starts at 1/3, or 1/2 in 2D, unless there is alignment beyond chance, and the print says whether there
#' is.
#'
#' @inheritParams fibre_lengths
#' @param by The axes to divide: `"x"`, `"y"` or `"z"` for a profile, or several, as in `c("x", "y")`, for a grid.
#' @param breaks For one axis, the number of layers or their limits. For several, a number of cells for all or for
#'   each, or a list with such an entry for each. By default a layer or cell gets some tens of fibres.
#' @param order 2, or 4 to add the mean of \eqn{u u u u}, which solvers need for the stiffness or the flow.
#' @param weights `"volume"` counts each fibre by its volume, and `"length"`, the default, by its length. Otherwise a
#'   number for each fibre, or the [name][fibre-measures] of one, by which its length is multiplied. The volume is that
#'   of a mark with such a name, or else follows from the `diameter`.
#' @param block The side of the blocks on which the errors rest, or 0 for single fibres. By default the data decide.
#' @param x,object A result of `orientation_tensor()`.
#' @param parm Which terms: names such as `"a11"`, `"a12"` or `"lambda1"`, or their numbers. By default all, and in
#'   a plot of a profile the diagonal.
#' @param level The confidence level.
#' @param row.names,optional As in [as.data.frame()].
#' @param ... For `plot()`, `main`, `xlab`, `ylab`, `xlim`, `ylim` or `add`.
#' @return An object of class `orientation_tensor`. `as.matrix()` gives the tensor of the whole window, `$values` its
#'   eigenvalues and `$vectors` its eigenvectors, as columns. `as.array()` gives the tensor of the `order` asked for.
#'
#'   `as.data.frame()` has a row for each layer or cell: its centre, the `length` in it, the number of independent
#'   `fibres`, the terms, the `azimuth` and `plunge` of the main direction in degrees, and the `alignment`, which is the
#'   first eigenvalue rescaled to run from 0 to 1. An empty cell has `NA`. With `order = 4`, the distinct terms `a1111`,
#'   `a1112` and so on follow.
#'
#'   `confint()` returns a matrix with a row for each term, or with `by` a data frame with a row for each term and cell.
#' @references Advani and Tucker (1987), The use of tensors to describe and predict fiber orientation in short fiber
#'   composites.
#' @examples
#' X <- read_fibres(system.file("extdata", "steel-fibres.csv", package = "fibrestat"))
#' A <- orientation_tensor(X)
#' A
#' confint(A, c("a33", "lambda1"))
#' as.array(orientation_tensor(X, order = 4))[, , 3, 3]
#' plot(orientation_tensor(X, by = "z", breaks = 4))
#' plot(orientation_tensor(copper$Lines, by = c("x", "y")))
#' @order 1
#' @export
orientation_tensor <- function(X, by = NULL, breaks = NULL, order = 2, weights = NULL, block = NULL) {
  X <- check_fibres(X)
  if (!is_number(order) || !order %in% c(2, 4)) abort("`order` must be 2 or 4, not ", describe(order), ".")
  weights <- tensor_weights(X, weights)
  block <- check_block_side(block)
  frame <- as.list(as.data.frame(window_ranges(X$window)))
  tensors <- function(limits, alike = FALSE) {
    sums <- function(...) {
      core(rs_tensors(X, core_window(X$window), c(utils::modifyList(frame, limits), list(...)), new_job("Orientation")))
    }
    found <- Filter(Negate(is.null), sums(order = order, weights = weights, block = block, alike = alike + 0))
    if (!is.null(weights)) {
      found$weight <- found$sizes$length
      found$sizes$length <- sums(block = 0)$sizes$length
    }
    found$sizes <- cbind(found$sizes$length, found$sizes$fibres, found$sizes$effective)
    found
  }
  whole <- tensors(list())
  if (tensor_sizes(whole)$length == 0) abort(all_outside(X))
  if (isTRUE(whole[["weight"]] == 0)) abort("`weights` is 0 for every fibre in the window. Give some a weight.")
  if (is.null(by) && !is.null(breaks)) abort("`breaks` needs `by`, the axis to divide.")
  limits <- if (!is.null(by)) cell_limits(frame[check_axes(by, names(frame))], breaks, length(X$id))
  vectors <- matrix(whole$vectors, length(frame), dimnames = list(names(frame), NULL))
  vectors <- apply(vectors, 2, function(v) v * sign(v[which.max(abs(v))]))
  structure(
    list(
      values = c(whole$values), vectors = vectors, whole = whole,
      cells = if (!is.null(by)) tensors(limits, !is.na(whole$side[1])),
      breaks = limits, window = X$window, version = format_version
    ),
    class = "orientation_tensor"
  )
}

# The weight of a unit of each fibre's length, or NULL.
tensor_weights <- function(X, weights) {
  if (is.null(weights) || identical(weights, "length")) {
    return(NULL)
  }
  volumes <- names(mark_table(X))[mark_sizes(X)$is %in% match("volume", size_words$word)]
  if (!is_string(weights) || !weights %in% c("volume", volumes)) {
    return(fibre_numbers(X, weights, "weights", min = 0))
  }
  if (length(volumes) > 0) {
    return(fibre_numbers(X, c(intersect(weights, volumes), volumes)[1], "weights", min = 0) / fibre_lengths(X, FALSE))
  }
  sections <- cross_sections(X, marked_diameters(X))
  fibre_numbers(
    X, sections %||% abort("`weights = \"volume\"` needs a mark `diameter` or `volume`."), "diameter", min = 0
  )
}

check_axes <- function(by, axes) {
  chosen <- if (identical(by, "grid")) axes else if (is.character(by)) unlist(strsplit(by, ""))
  if (length(chosen) == 0 || !all(chosen %in% axes) || anyDuplicated(chosen)) {
    abort("`by` must name one or more of the axes ", toString(dQuote(axes, FALSE)), ", not ", describe(by), ".")
  }
  chosen
}

# The limits of the cells along each of the axes that have the `ranges`, in the order x, y, z.
cell_limits <- function(ranges, breaks, fibres) {
  sides <- vapply(ranges, diff, 0)
  if (is.null(breaks)) {
    cells <- if (length(sides) == 1) min(sqrt(fibres) / 2, 25) else min(fibres / 12, 4 * sqrt(fibres), 400)
    breaks <- as.list(pmax(2, round(sides * (cells / prod(sides))^(1 / length(sides)))))
  }
  if (!is.list(breaks)) breaks <- if (length(sides) == 1) list(breaks) else as.list(breaks)
  if (!length(breaks) %in% c(1, length(sides))) abort("`breaks` must have one entry, or one for each axis in `by`.")
  if (setequal(names(breaks), names(ranges))) breaks <- breaks[names(ranges)]
  limits <- function(range, breaks) {
    if (length(breaks) != 1) {
      return(check_increasing(breaks, "breaks", min = -Inf))
    }
    seq(range[1], range[2], length.out = check_count(breaks, "breaks", max = 1e5) + 1)
  }
  Map(limits, ranges, breaks)[sort(names(ranges))]
}

# The distinct elements and the eigenvalues of some tensors, with a row for each tensor.
tensor_terms <- function(tensors) {
  dim <- ncol(tensors$values)
  i <- if (dim == 2) c(1, 2, 1) else c(1, 2, 3, 1, 1, 2)
  j <- if (dim == 2) c(1, 2, 2) else c(1, 2, 3, 2, 3, 3)
  terms <- cbind(tensors$mean[, i + dim * (j - 1), drop = FALSE], tensors$values)
  colnames(terms) <- c(paste0("a", i, j), paste0("lambda", seq_len(dim)))
  terms
}

# The distinct elements of the fourth order, or NULL.
fourth_terms <- function(tensors) {
  if (!is.null(tensors[["fourth"]])) {
    indices <- as.matrix(expand.grid(rep(list(seq_len(ncol(tensors$values))), 4)))[, 4:1]
    distinct <- !apply(indices, 1, is.unsorted)
    names <- paste0("a", apply(indices[distinct, ], 1, paste, collapse = ""))
    structure(tensors$fourth[, distinct, drop = FALSE], dimnames = list(NULL, names))
  }
}

tensor_alignment <- function(tensors) {
  dim <- ncol(tensors$values)
  (dim * tensors$values[, 1] - 1) / (dim - 1)
}

#' @rdname orientation_tensor
#' @export
as.matrix.orientation_tensor <- function(x, ...) {
  warn_of_dots(...)
  check_version(x)
  matrix(x$whole$mean, length(x$values), dimnames = rep(list(rownames(x$vectors)), 2))
}

#' @rdname orientation_tensor
#' @export
as.array.orientation_tensor <- function(x, ...) {
  second <- as.matrix(x, ...)
  fourth <- x$whole[["fourth"]]
  if (is.null(fourth)) second else array(fourth, rep(dim(second), 2), rep(dimnames(second), 2))
}

#' @rdname orientation_tensor
#' @export
as.data.frame.orientation_tensor <- function(x, row.names = NULL, optional = FALSE, ...) {
  check_version(x)
  tensors <- x$cells %||% x$whole
  table <- data.frame(
    length = tensor_sizes(tensors)$length, fibres = as.integer(tensor_sizes(tensors)$fibres), tensor_terms(tensors),
    bearings(tensors$vectors[, seq_along(x$values), drop = FALSE]), alignment = tensor_alignment(tensors)
  )
  if (!is.null(tensors[["fourth"]])) table <- cbind(table, fourth_terms(tensors))
  finish_table(if (is.null(x$cells)) table else cbind(cell_centres(x$breaks), table), row.names, ...)
}

#' @export
print.orientation_tensor <- function(x, ...) {
  warn_of_dots(...)
  check_version(x)
  main <- round(bearings(t(x$vectors[, 1])), 1)
  cat("Orientation tensor of", in_units(tensor_sizes(x$whole)$length, unitname(x$window)), "of fibre\n")
  if (!is.null(x$whole[["weight"]])) cat("Each fibre's length is weighted\n")
  print(round(as.matrix(x), 3))
  cat(
    "Eigenvalues: ", toString(round(x$values, 3)), "\nMain direction: ", toString(paste(names(main), main)),
    " (degrees), with alignment ", round(tensor_alignment(x$whole), 2), " (0 for none, 1 for parallel)\n",
    sep = ""
  )
  writeLines(strwrap(describe_tensor_errors(x), exdent = 2))
  if (!is.null(x$whole[["fourth"]])) {
    cat("Fourth order:\n")
    print(round(fourth_terms(x$whole)[1, ], 3))
  }
  if (!is.null(x$cells)) {
    table <- as.data.frame(x)
    shown <- c(names(x$breaks), "fibres", paste0("a", 11 * seq_along(x$values)), names(main), "alignment")
    cat(
      "By ", paste(names(x$breaks), collapse = " and "), ", in ", paste(lengths(x$breaks) - 1, collapse = " x "),
      if (length(x$breaks) == 1) " layers" else " cells", if (nrow(table) > 25) "; the first 10", ":\n",
      sep = ""
    )
    rounded <- setdiff(shown, names(x$breaks))
    table[rounded] <- Map(round, table[rounded], ifelse(rounded %in% names(main), 1, 3))
    print(utils::head(table[shown], if (nrow(table) > 25) 10 else 25), row.names = FALSE)
  }
  invisible(x)
}

#' @export
unitname.orientation_tensor <- function(x) unitname(x$window)

tensor_sizes <- function(tensors) stored_fields(tensors$sizes, c("length", "fibres", "effective"))
