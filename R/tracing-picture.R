# Tracing a picture. Labels go to the tracker of scans, and all else through find_lines().

# `asked` are the caller's `min_length`, `angle`, `gap` and `ends`, and `reused` is from reused_settings().
trace_picture <- function(x, wishes, asked, window, reused = NULL, channel = NULL) {
  Z <- as_picture(if (is.null(wishes$threshold)) x else in_shares(x), window = window)
  side <- sqrt(Z$xstep * Z$ystep)
  check_memory(dim(Z$v), tracing_pixel_bytes, "Cut the picture into parts.")
  check_suits(reused, Z)
  # Rounded, so that a change of units changes no decision.
  lengths <- lapply(filled(asked[c("min_length", "gap")]), function(length) round(length / side, 6))
  manner <- filled(c(lengths, asked[c("angle", "ends")]), reused[["manner"]], list(ends = "round"))
  found <- segment_picture(Z, wishes, taken_at_word = !is.matrix(x), reused[["tracer"]], manner = manner)
  cells <- found$cells
  recipe <- found$recipe
  if (recipe$method == "none" && is.null(found[["lines"]])) check_not_blank(cells$values)
  check_same_kind(reused, recipe)
  window <- if (anyNA(cells$values)) {
    spatstat.geom::as.owin(pixel_image(t(cells$values), Z))
  } else {
    spatstat.geom::Frame(Z)
  }
  specimen <- list(window = window, grain = 0.6 * side, air = found[["air"]], captions = found[["captions"]])
  if (recipe$method == "labels") {
    settings <- tracing_settings(cells$side, asked)
    X <- finish_tracing(trace_cells(cells, recipe, settings, NULL), cells$side, recipe, settings, specimen, channel)
  } else {
    found$lines <- found[["lines"]] %||% find_lines(cells, recipe, manner = manner)
    X <- picture_fibres(found, specimen, manner, channel)
    report_picture(X, found)
  }
  remake_fibres(X, crs = attr(Z, "crs"))
}

# The first value of each name that is not NULL.
filled <- function(...) {
  all <- Filter(Negate(is.null), c(...))
  all[!duplicated(names(all))]
}

# The pattern of the lines that were `found`, in the specimen.
picture_fibres <- function(found, specimen, manner, channel) {
  lines <- found$lines
  side <- pixel_side(found$cells)
  known <- function(values) replace(values, is.nan(values), NA)
  # As labels, the lines' numbers come back with their pieces.
  diameter <- pmax(0, lines$diameter, na.rm = TRUE)
  whole <- list(geometry = lines$geometry, diameter = diameter, label = seq_along(diameter))
  task <- list(
    dim = 2, specimen = core_window(specimen$window), cell = side, grain = specimen$grain, widest = NaN, stretch = 1
  )
  kept <- core(rs_trace_keep(whole, task, new_job("Clipping")))
  line <- kept$fibres$label
  filtered <- !is.null(found[["tracer"]])
  contrast <- if (filtered) lines$contrast / found$cells$white else NA * lines$contrast
  marks <- data.frame(diameter = known(lines$diameter)[line], censored = kept$censored)
  marks$contrast <- known(contrast)[line]
  if (!filtered) manner$width <- lines$width
  again <- list(tracer = found[["tracer"]], manner = manner, pixel = side, unit = unitname(specimen$window))
  tracing <- c(
    found$recipe[c("method", "threshold", "foreground", "smoothings")],
    list(
      width = if (filtered) found$recipe$width else lines$width * side, binary = found$recipe$method == "mask",
      min_length = lines$min_length * side, gap = lines$gap * side, steadiness = known(lines$steadiness),
      ends = manner$ends, again = again, channel = channel
    ),
    lines[c("angle", "specks", "speck_share", "explained", "supported", "missed")]
  )
  X <- build_fibres(kept$fibres$geometry, seq_along(line), marks, specimen$window, tracing = tracing)
  # A short fibre between two others stays by default, since it holds the network together.
  least <- tracing$min_length * ifelse(X$marks$censored > 0, 0.5, 1)
  sifted <- !is.null(manner[["min_length"]]) | X$marks$censored > if (isTRUE(found[["air"]])) 0 else 1
  short <- sifted & fibre_lengths(X) < least
  if (any(short)) {
    X <- X[!short]
    X$id <- seq_len(nfibres(X))
  }
  X
}

report_picture <- function(X, found) {
  report <- X$tracing
  filtered <- !is.null(found[["tracer"]])
  if (report$method != "none") {
    fit <- if (filtered) {
      sprintf(", with a steadiness of %.2f", report$steadiness)
    } else {
      paste0(", which explain ", as_percent(report$explained), " of the foreground")
    }
    inform(paste(collapse = "\n", c(
      describe_lines(found, unitname(X)), describe_left_out(found[["captions"]], found[["air"]]),
      paste0(describe_count(X), fit, "."), describe_specks(X, if (filtered) "what was marked" else "the foreground")
    )))
  }
  if (found$lines$bodies) {
    return(warn(
      "The picture is full of round bodies of one size, like a polished section across fibres. Those are no lines, so ",
      "lengths and directions traced in it mean nothing. Measure a section with fibre_section(). If it does show ",
      "lines, draw some for teach_tracer()."
    ))
  }
  doubt <- picture_doubt(X, found)
  if (!is.null(doubt)) {
    remedy <- if (filtered) {
      "If it is wrong, draw the lines of one picture and give them to teach_tracer(), or try `foreground` or `width`."
    } else {
      "Try `foreground`, `threshold` or `min_length`."
    }
    warn(doubt, ". Look with plot(X, over = picture). ", remedy)
  }
}

picture_doubt <- function(X, found) {
  report <- X$tracing
  if (nfibres(X) == 0) {
    return(describe_no_fibres(report$method))
  }
  if (is.null(found[["tracer"]])) {
    return(if (report$explained < 0.5) "The fibres explain less than half of the foreground")
  }
  lengths <- fibre_lengths(X)
  stubby <- sum(lengths[lengths < 8 * pmax(X$marks$diameter, report$width, 0, na.rm = TRUE)]) / sum(lengths)
  if (report$steadiness < 0.5) {
    paste("The tracing is unsteady: a strict reading finds", as_percent(report$steadiness), "of a lenient one's length")
  } else if (stubby > 0.5 && report$steadiness < 0.75) {
    paste("What was traced looks like texture:", as_percent(stubby), "of it is in pieces under eight widths long")
  }
}
