# Trends of any measure. A trend is a list with a `kind`, and:
#
# constant, linear, loglinear  a `centre`, `level` and `slope`
# formula                      `terms`, `xlevels`, `covariates` and `coefficients`
# kernel                       see R/laws-density-kernel.R
# function, image              the `field`, and the `name` of the argument that gave it
# model                        a fitted `model` of spatstat, and that `name`
# values                       the `values` at the points of one pattern, and that `name`

# Those that the core can read by itself.
core_trends <- c("constant", "linear", "loglinear")

check_trend <- function(trend, kinds = c("loglinear", "linear", "constant")) {
  if (!inherits(trend, "formula")) {
    return(check_choice(trend, kinds))
  }
  if (length(trend) != 2 || attr(stats::terms(trend), "intercept") == 0) {
    abort("`trend` must be a formula with no left-hand side and with an intercept, such as ~ x + y.")
  }
  trend
}

# The trend of atoms at the rows of `positions`, all in the window. `trend` is as check_trend() returns it.
fit_trend <- function(positions, weights, window, trend, covariates = NULL) {
  if (is.character(trend)) {
    return(core(rs_fit_trend(positions, as.double(weights), core_window(window), trend)))
  }
  nodes <- core(rs_interior_nodes(core_window(window)))
  fitted <- list(kind = "formula", terms = trend, covariates = find_covariates(trend, covariates, ncol(positions)))
  frame <- trend_frame(fitted, nodes$position)
  fitted$terms <- attr(frame, "terms")
  fitted$xlevels <- stats::.getXlevels(fitted$terms, frame)
  design <- stats::model.matrix(fitted$terms, frame)
  totals <- crossprod(stats::model.matrix(fitted$terms, trend_frame(fitted, positions)), weights)
  weights <- nodes$weight * exp(stats::model.offset(frame) %||% 0)
  beta <- core(rs_fit_loglinear(as.double(totals), as.double(t(design)), weights, new_job("Fitting the trend")))
  if (is.null(beta)) {
    abort(
      "`trend` cannot be fitted: its terms are collinear, or the data avoid a whole level or extreme of one. ",
      "Remove a term. Write powers of large coordinates as poly(x, 2)."
    )
  }
  c(fitted, list(coefficients = stats::setNames(beta, colnames(design))))
}

# The images and functions that a formula names.
find_covariates <- function(formula, covariates, dim) {
  if (!is.null(covariates) && (!is.list(covariates) || inherits(covariates, "im") || is.null(names(covariates)))) {
    abort("`covariates` must be a named list of images or functions.")
  }
  names <- setdiff(all.vars(formula), c("x", "y", "z")[seq_len(dim)])
  found <- lapply(stats::setNames(nm = names), function(name) covariates[[name]] %||% get0(name, environment(formula)))
  usable <- vapply(found, function(value) is.function(value) || inherits(value, "im") || is_number(value), NA)
  if (!all(usable)) {
    abort(
      "`trend` uses ", first_few(names[!usable], "name"), ", for which there is no coordinate, image, function or ",
      "single number. Give it in `covariates`."
    )
  }
  found
}

trend_frame <- function(trend, positions) {
  colnames(positions) <- c("x", "y", "z")[seq_len(ncol(positions))]
  values <- Map(function(field, name) {
    if (is_number(field)) field else field_at(field, positions, name)
  }, trend$covariates, names(trend$covariates))
  data <- as.data.frame(positions)
  if (length(values) > 0) data <- c(data, values)
  frame <- stats::model.frame(trend$terms, data, xlev = trend$xlevels, na.action = stats::na.pass)
  bad <- which(Reduce(`|`, lapply(frame, function(v) rowSums(as.matrix(is.na(v) | is.infinite(v))) > 0), FALSE))
  if (length(bad) > 0) {
    abort(
      "`trend` is missing or infinite at (", toString(short(positions[bad[1], ], 7)), "). ",
      "Its covariates must cover the whole window."
    )
  }
  frame
}

# The values of an image, or of a function of x, y[, z][, tangent][, feature], at the rows of `positions`.
field_at <- function(field, positions, name, tangent = NULL, feature = NULL, numeric = FALSE) {
  coordinates <- lapply(seq_len(ncol(positions)), function(k) positions[, k])
  values <- if (inherits(field, "im")) {
    check_planar(positions, name)
    spatstat.geom::lookup.im(field, positions[, 1], positions[, 2], naok = TRUE, strict = FALSE)
  } else {
    formal <- names(formals(args(field)))
    if (!"..." %in% formal && sum(!formal %in% c("tangent", "feature")) < length(coordinates)) {
      abort("`", name, "` must be a function of ", toString(c("x", "y", "z")[seq_along(coordinates)]), ".")
    }
    extra <- Filter(Negate(is.null), list(tangent = tangent, feature = feature))
    do.call(field, c(coordinates, extra[names(extra) %in% formal]))
  }
  if (!length(values) %in% c(1, nrow(positions)) || (numeric && !is.numeric(values))) {
    abort(
      "`", name, "` must give a number for each of the ", nrow(positions), " points, not ", describe(values), ".",
      if (is.function(field)) " Wrap it in Vectorize() if it takes one point at a time."
    )
  }
  if (length(values) == 1) rep(values, nrow(positions)) else values
}

check_planar <- function(positions, name) {
  if (ncol(positions) == 3) abort("`", name, "` is planar, but the data are 3D. Give a function of x, y, z.")
}

trend_at <- function(trend, positions, tangent = NULL, feature = NULL) {
  switch(trend$kind,
    constant = rep(trend$level, nrow(positions)),
    linear = ,
    loglinear = core(rs_trend_at(trend, positions)),
    kernel = core(rs_table_at(trend$table, positions)),
    formula = {
      frame <- trend_frame(trend, positions)
      offset <- stats::model.offset(frame) %||% 0
      exp(as.vector(stats::model.matrix(trend$terms, frame) %*% trend$coefficients) + offset)
    },
    "function" = ,
    image = field_at(trend$field, positions, trend$name, tangent, feature, numeric = TRUE),
    model = {
      check_planar(positions, trend$name)
      places <- data.frame(x = positions[, 1], y = positions[, 2])
      as.double(stats::predict(trend$model, locations = places, type = "trend"))
    },
    values = {
      if (length(trend$values) != nrow(positions)) {
        abort(
          "`", trend$name, "` must give one number, or one for each of the ", nrow(positions), " points, not ",
          describe(trend$values), "."
        )
      }
      trend$values
    }
  )
}

# The coefficients in the data's own coordinates.
trend_coefficients <- function(trend) {
  switch(trend$kind,
    formula = trend$coefficients,
    kernel = c(bandwidth = trend$bandwidth),
    constant = c("(Intercept)" = trend$level),
    stats::setNames(
      c(trend$level - sum(trend$slope * trend$centre), trend$slope),
      c("(Intercept)", c("x", "y", "z")[seq_along(trend$slope)])
    )
  )
}

describe_trend <- function(trend) {
  switch(trend$kind,
    formula = paste("log-linear trend", deparse1(stats::formula(trend$terms))),
    loglinear = "log-linear trend",
    kernel = paste0("kernel trend", describe_bandwidth(trend$bandwidth)),
    "function" = "a given function",
    image = "a given image",
    model = "a fitted model of points",
    values = "given at each point",
    paste(trend$kind, "trend")
  )
}

# A map of a trend; in 3D, of the plane through the middle of the window across `axis`. `label` names the values.
trend_chart <- function(trend, window, label, axis = 3) {
  plane <- window_plane(window, 128, axis)
  values <- matrix(NA_real_, 128, 128)
  values[plane$inside] <- trend_at(trend, plane$at[plane$inside, , drop = FALSE])
  plane_chart(plane, list(tile_layer(plane$edges[[1]], plane$edges[[2]], values, label)), describe_trend(trend))
}

# The middles `at` of `count` by `count` cells over a window; in 3D, over its section across `axis`.
window_plane <- function(window, count, axis) {
  ranges <- window_ranges(window)
  shown <- setdiff(seq_len(ncol(ranges)), if (ncol(ranges) == 3) axis)
  edges <- lapply(shown, function(k) seq(ranges[1, k], ranges[2, k], length.out = count + 1))
  at <- matrix(colMeans(ranges), count^2, ncol(ranges), byrow = TRUE)
  at[, shown] <- as.matrix(expand.grid(lapply(edges, function(edge) (edge[-1] + edge[-length(edge)]) / 2)))
  list(window = window, shown = shown, edges = edges, at = at, inside = in_window(at, window))
}

plane_chart <- function(plane, layers, what) {
  across <- setdiff(seq_len(ncol(plane$at)), plane$shown)
  names <- c("x", "y", "z")
  labels <- lapply(names[plane$shown], with_unit, unitname(plane$window))
  where <- if (length(across) > 0) paste(" at", names[across], "=", short(plane$at[1, across]))
  outline <- if (length(across) == 0) window_layers(plane$window)
  new_chart(c(layers, outline), labels[[1]], labels[[2]], paste0("Fitted ", what, where), equal = TRUE)
}
