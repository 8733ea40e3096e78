#' @rdname plot.fibres
#' @export
rose_of_directions <- function(X, sectors = 36, plane = "xy", ..., colour = NULL, weight = "length") {
  X <- as_fibres(X)
  plot(X, type = "rose", colour = colour, sectors = sectors, plane = plane, weight = weight, ...)
  share <- c(direction_shares(X, sectors, plane, check_choice(weight, c("length", "number"))))
  invisible(data.frame(angle = (seq_len(sectors) - 1) * 2 * pi / sectors, share = share))
}

#' @rdname plot.fibres
#' @export
stereonet <- function(X, colour = NULL, weight = "length", ...) {
  plot(as_fibres(X), type = "stereonet", colour = colour, weight = weight, ...)
}

# The `vectors` that stand for the visible directions, each with its weight as its length, and the `owner` of each.
# `axes` are the coordinates on which they are projected.
direction_vectors <- function(X, weight, axes = seq_len(ncol(X$vertices))) {
  pieces <- clip_fibres(check_fibres(X))
  if (length(pieces$length) == 0) abort(all_outside(X))
  if (weight == "length") {
    edges <- fibre_edges(pieces$geometry)
    return(list(vectors = (edges$to - edges$from)[, axes, drop = FALSE], owner = edges$owner))
  }
  chords <- core(rs_chords(X))[, axes, drop = FALSE]
  sizes <- sqrt(rowSums(chords^2))
  owner <- which(pieces$visible > 0 & sizes > 0)
  list(vectors = chords[owner, , drop = FALSE] / sizes[owner], owner = owner)
}

# The share of the whole in each sector, with a column for each class.
direction_shares <- function(X, sectors, plane, weight, classes = colour_classes(X, NULL)) {
  sectors <- check_count(sectors, min = 4, max = 3600)
  if (sectors %% 2 == 1) abort("`sectors` must be even, so that opposite directions have opposite sectors.")
  plane <- check_choice(plane, if (ncol(X$vertices) == 2) "xy" else c("xy", "xz", "yz"))
  seen <- direction_vectors(X, weight, match(strsplit(plane, "")[[1]], c("x", "y", "z")))
  rose <- function(rows) {
    vectors <- seen$vectors[rows, , drop = FALSE]
    core(rs_rose(segment_geometry(0 * vectors, vectors), list(plane = 1:2, sectors = sectors, oriented = X$oriented)))
  }
  rows <- split(seq_along(seen$owner), factor(classes$of[seen$owner], seq_along(classes$colours)))
  mass <- vapply(rows, rose, numeric(sectors), USE.NAMES = FALSE)
  if (sum(mass) == 0) {
    abort(
      "No fibre has a direction in the ", plane, " plane: all are rings or perpendicular to it. Choose another `plane`."
    )
  }
  mass / sum(mass)
}

# The radius is the root of a sector's share over the uniform one, and the classes are stacked from the centre.
rose_chart <- function(X, sectors, plane, weight, classes) {
  shares <- direction_shares(X, sectors, plane, weight, classes)
  n <- nrow(shares)
  radii <- sqrt(n * shares %*% upper.tri(diag(ncol(shares)), diag = TRUE))
  arcs <- outer(seq(-1, 1, length.out = 7) * pi / n, (seq_len(n) - 1) * 2 * pi / n, `+`)
  labels <- classes$labels %||% if (ncol(shares) == 1) {
    paste(if (weight == "length") "Length" else "Number", "(as area)")
  }
  petals <- lapply(seq_len(ncol(shares)), function(k) {
    inner <- if (k > 1) outer(rep(1, 7), radii[, k - 1])
    outline <- function(f) c(rbind(if (k > 1) (f(arcs) * inner)[7:1, ] else 0, f(arcs) * rep(radii[, k], each = 7), NA))
    chart_layer("polygon", outline(cos), outline(sin), labels[k], classes$colours[k])
  })
  # Without a sense, a direction is drawn twice, and the scale counts both petals.
  percent <- 100 / n * if (X$oriented) 1 else 2
  ticks <- pretty(c(0, percent * max(radii)^2), 3)[-1]
  rings <- sqrt(ticks / percent)
  reach <- max(rings)
  # The scale is written along the emptiest direction of the right half.
  right <- which(cos(arcs[4, ]) > -1e-9)
  quiet <- arcs[4, right[which.min(radii[right, ncol(radii)])]]
  axes <- strsplit(check_choice(plane, c("xy", "xz", "yz")), "")[[1]]
  layers <- c(
    compass_layers(reach, if (axes[2] == "y") c("N", "E") else rev(axes)),
    list(circle_layer(rings, colour = "grey80", lwd = 1)),
    petals,
    list(
      circle_layer(1, label = "Uniform", colour = "grey35", lty = 2, lwd = 1.5),
      text_layer(rings * cos(quiet), rings * sin(quiet), paste0(short(ticks), "%"))
    )
  )
  limits <- c(-1.15, 1.15) * reach
  main <- paste("Rose of directions, by", weight)
  new_chart(layers, "", "", main, classes$title, xlim = limits, ylim = limits, equal = TRUE, axes = FALSE)
}

circle_layer <- function(radii, ...) {
  turn <- c(seq(0, 2 * pi, length.out = 181), NA)
  chart_layer("line", c(outer(cos(turn), radii)), c(outer(sin(turn), radii)), ...)
}

# Spokes to the rim, with degrees clockwise from the top. `names` are those of the top and the right.
compass_layers <- function(radius, names) {
  degrees <- seq(0, 330, by = 30)
  out <- radius * cbind(sinpi(degrees / 180), cospi(degrees / 180))
  text <- replace(paste0(degrees, "\u00b0"), c(1, 4), names)
  if (names[1] == "N") text[c(7, 10)] <- c("S", "W")
  list(segment_layer(0 * out, 1.02 * out, colour = "grey80", lwd = 1), text_layer(1.1 * out[, 1], 1.1 * out[, 2], text))
}

stereonet_chart <- function(X, weight, classes) {
  if (ncol(X$vertices) == 2) abort("A stereonet is for fibres in 3D. Use rose_of_directions() for planar ones.")
  seen <- direction_vectors(X, weight)
  if (length(seen$owner) == 0) abort("All fibres are rings, which have no chord. Use weight = \"length\".")
  edges <- seq(-1, 1, length.out = 102)
  at <- as.matrix(cell_centres(list(edges, edges)))
  squared <- rowSums(at^2)
  shown <- squared < 1.03
  # Lambert's projection, scaled so that the rim has radius 1, takes a unit vector to (x, y) / sqrt(1 - z).
  down <- unname(cbind(at[shown, ] * sqrt(2 - squared[shown]), squared[shown] - 1))
  density <- core(rs_stereonet(seen$vectors, length(unique(seen$owner)), down, new_job("Stereonet")))
  plain <- length(classes$colours) == 1
  tiles <- tile_layer(
    edges, edges, matrix(replace(squared * NA, shown, density), 101), paste("Density by", weight, "(uniform = 1)"),
    limits = c(0, max(density, 2)),
    colours = if (plain) grDevices::hcl.colors(70, "YlOrBr", rev = TRUE)[1:55] else grDevices::grey(seq(1, 0.45, -0.01))
  )
  poles <- direction_vectors(X, "number")
  few <- spread_out(length(poles$owner), 3000)
  u <- poles$vectors[few, , drop = FALSE]
  rises <- u[, 3] > 0
  places <- u[, 1:2, drop = FALSE] * ifelse(rises, -1, 1) / sqrt(1 + abs(u[, 3]))
  points <- function(k, hollow) {
    own <- classes$of[poles$owner[few]] == k & (rises & X$oriented) == hollow
    layer <- chart_layer(
      "point", places[own, 1], places[own, 2], classes$labels[k], classes$colours[k], pch = 16 - 15 * hollow
    )
    if (any(own)) c(layer, list(size = min(1, max(0.3, sqrt(150 / length(few))))))
  }
  # A white ring hides the corners of the cells along the rim.
  turn <- seq(0, 2 * pi, length.out = 181)
  ring <- chart_layer("polygon", c(cos(turn), 1.05 * cos(-turn)), c(sin(turn), 1.05 * sin(-turn)), colour = "white")
  plunges <- sqrt(1 - sinpi(c(30, 60) / 180))
  layers <- c(
    list(tiles, ring), compass_layers(1, c("N", "E")),
    list(circle_layer(plunges, colour = "grey80", lwd = 1), circle_layer(1, colour = "grey25", lwd = 1)),
    lapply(seq_along(classes$colours), points, FALSE), lapply(seq_along(classes$colours), points, TRUE),
    list(text_layer(plunges * sinpi(1 / 12), plunges * cospi(1 / 12), paste0(c(30, 60), "\u00b0")))
  )
  limits <- c(-1.15, 1.15)
  main <- "Equal-area stereonet, lower hemisphere"
  new_chart(layers, "", "", main, classes$title, xlim = limits, ylim = limits, equal = TRUE, axes = FALSE)
}
