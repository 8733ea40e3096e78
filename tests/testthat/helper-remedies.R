# Specimens whose truth is known, each with a fault or with what only looks like one, and a user who does as advised.
# bench/diagnose-study-remedies.R runs all of them many times. None comes from the package's own simulators.

# Straight fibres as the matrices of their ends `a` and `b`, with lognormal lengths of mean `size`.
loose_sticks <- function(count, low, high, size = 1, spread = 0.5, centred = TRUE) {
  at <- t(matrix(runif(count * length(high), low, high), length(high)))
  u <- matrix(rnorm(length(at)), count)
  along <- u / sqrt(rowSums(u^2)) * size * rlnorm(count, -spread^2 / 2, spread)
  list(a = at - centred * along / 2, b = at + along - centred * along / 2)
}

# A stationary pattern around the box from 0 to `high`, with `intensity` fibres per unit.
even_sticks <- function(intensity, high, size = 1, ...) {
  loose_sticks(round(intensity * prod(high + 6 * size)), -3 * size, high + 3 * size, size, ...)
}

stick_rows <- function(s, chosen) lapply(s, function(ends) ends[chosen, , drop = FALSE])
stick_lengths <- function(s) sqrt(rowSums((s$b - s$a)^2))
within_box <- function(at, high) colSums(t(at) >= 0 & t(at) <= high) == length(high)
sticks_within <- function(s, high) within_box(s$a, high) & within_box(s$b, high)

# In the box from 0 to `high`, or in a window, or without one.
stick_pattern <- function(s, window = NULL) {
  axes <- c("x", "y", "z")[seq_len(ncol(s$a))]
  ends <- stats::setNames(data.frame(s$a, s$b), c(paste0(axes, 0), paste0(axes, 1)))
  suppressMessages(as_fibres(ends, if (is.numeric(window)) c(rbind(0, window)) else window))
}

# What shows of them in a window.
clipped_sticks <- function(s, window) {
  edges <- fibrestat:::fibre_edges(fibrestat:::clip_fibres(stick_pattern(s, window))$geometry)
  list(a = edges$from, b = edges$to)
}

curve_pattern <- function(curves, window = NULL) suppressMessages(as_fibres(curves, window))

# Curves of unequal lengths that run side by side, and `bend` apart towards their ends.
bundle_curves <- function(count, bend) {
  lapply(seq_len(count), function(k) {
    along <- seq(-runif(1, 10, 50), runif(1, 10, 50), length.out = 20)
    cbind(along, rnorm(1, 0, 3) + bend * rnorm(1, 1) * along^2, rnorm(1, 0, 3) + bend * rnorm(1) * along^2)
  })
}

# A pattern with the true `mean` length, `density` of length and K over chance, as far as they are defined.
with_truth <- function(X, mean = NA, density = NA, K = NA) list(X = X, truth = c(mean = mean, density = density, K = K))
as_whole <- function(X, ...) with_truth(X, mean(fibre_lengths(X, clip = FALSE)), ...)

planar <- c(10, 10)
cubic <- c(6, 6, 6)
plate_of <- function(intensity = 5, ...) clipped_sticks(even_sticks(intensity, planar, ...), planar)
edge_cases <- list(
  "centred in a box, known beyond it" = function() {
    as_whole(stick_pattern(loose_sticks(600, 0, 6 * cubic, 12.5, 0), 6 * cubic))
  },
  "starting in a square, known beyond it" = function() {
    as_whole(stick_pattern(loose_sticks(500, 0, planar, 2, centred = FALSE), planar))
  },
  "centred in a square and clipped" = function() {
    with_truth(stick_pattern(clipped_sticks(loose_sticks(600, 0, planar, 1.5), planar), planar), 1.5)
  },
  "stubs at the faces lost" = function() {
    s <- clipped_sticks(even_sticks(3, cubic, 2, spread = 0.2), cubic)
    with_truth(stick_pattern(stick_rows(s, stick_lengths(s) > 0.8), cubic), 2)
  },
  "half of the cut fibres left out" = function() {
    s <- even_sticks(8, planar, 1.5)
    with_truth(
      stick_pattern(clipped_sticks(stick_rows(s, sticks_within(s, planar) | runif(nrow(s$a)) < 0.5), planar), planar),
      1.5
    )
  },
  "an outline that takes in half of the fibres that it meets" = function() {
    s <- even_sticks(8, planar, 1.5)
    moved <- within_box((s$a + s$b) / 2, planar) & runif(nrow(s$a)) < 0.5
    inwards <- pmax(0.3 - pmin(s$a, s$b), 0) + pmin(9.7 - pmax(s$a, s$b), 0)
    s <- lapply(s, `+`, (moved & !sticks_within(s, planar)) * inwards * runif(nrow(s$a), 1, 1.5))
    kept <- within_box((s$a + s$b) / 2, planar) | runif(nrow(s$a)) < 0.5
    with_truth(stick_pattern(clipped_sticks(stick_rows(s, kept), planar), planar), 1.5)
  },
  "all cut fibres left out" = function() {
    s <- even_sticks(5, cubic, 1.5, spread = 0.4)
    with_truth(stick_pattern(stick_rows(s, sticks_within(s, cubic)), cubic), 1.5)
  },
  "cast in a mould" = function() {
    s <- loose_sticks(600, 0, 0 * cubic, 1.5, 0.3)
    room <- pmax(6 - abs(s$b - s$a), 0)
    as_whole(stick_pattern(lapply(s, `+`, abs(s$b) + room * runif(length(room))), cubic))
  },
  "ends drawn short of the boundary" = function() {
    s <- plate_of(8, 1.5)
    s <- stick_rows(s, stick_lengths(s) > 0.12)
    back <- function(at) {
      (s$b - s$a) / stick_lengths(s) * runif(nrow(at), 0, 0.05) * !within_box(at - 1e-9, planar - 2e-9)
    }
    with_truth(stick_pattern(list(a = s$a + back(s$a), b = s$b - back(s$b)), planar), 1.5, 12, 1)
  }
)

window_cases <- list(
  "a disc without a window" = function() {
    with_truth(stick_pattern(clipped_sticks(even_sticks(8, planar, 1.5), disc(5, planar / 2))), 1.5, 12, 1)
  },
  "a drill core without a window, rounded" = function() {
    core <- cylinder_window(c(3, 3, 0), c(3, 3, 6), 3)
    s <- lapply(clipped_sticks(even_sticks(3, cubic, 1.5), core), round, 2)
    with_truth(stick_pattern(stick_rows(s, stick_lengths(s) > 0)), 1.5, 4.5, 1)
  },
  "a ring without a window" = function() {
    ring <- setminus.owin(disc(5, planar / 2), disc(2.5, planar / 2))
    with_truth(stick_pattern(clipped_sticks(even_sticks(20, planar, 0.7), ring)), 0.7, 14, 1)
  },
  "a square without a window" = function() with_truth(stick_pattern(plate_of(5, 1.5)), 1.5, 7.5, 1),
  "the same, densest in the middle" = function() {
    s <- even_sticks(12, planar, 1)
    peak <- (1 + 3 * exp(-rowSums(((s$a + s$b) / 2 - 5)^2) / 12)) / 4
    with_truth(stick_pattern(clipped_sticks(stick_rows(s, runif(length(peak)) < peak), planar)), 1, K = 1)
  },
  "whole fibres without a window, 2D" = function() {
    with_truth(stick_pattern(loose_sticks(600, 0, planar, 2)), 2, 12, 1)
  },
  "whole fibres without a window, 3D" = function() with_truth(stick_pattern(loose_sticks(648, 0, cubic, 2)), 2, 6, 1),
  "cut fibres left out, and no window" = function() {
    s <- even_sticks(8, planar, 1.5, spread = 0.4)
    with_truth(stick_pattern(stick_rows(s, sticks_within(s, planar))), 1.5, 12, 1)
  },
  "a fanning bundle in a table" = function() as_whole(curve_pattern(bundle_curves(100, 0.01))),
  "a straight bundle in a table" = function() as_whole(curve_pattern(bundle_curves(100, 0))),
  "a covered patch in the given window" = function() {
    seen <- setminus.owin(square(10), disc(2.5, planar / 2))
    with_truth(stick_pattern(clipped_sticks(even_sticks(10, planar, 0.7), seen), planar), 0.7, 7, 1)
  },
  "a real gap in the given window" = function() {
    s <- even_sticks(10, planar, 0.7)
    X <- stick_pattern(stick_rows(s, rowSums(((s$a + s$b) / 2 - 5)^2) > 2.5^2), planar)
    with_truth(X, 0.7, intensity(X))
  },
  "wide clusters" = function() {
    s <- loose_sticks(600, 0, 0 * planar, 0.7)
    centres <- matrix(runif(50, -1, 11), 25)[sample(25, 600, TRUE), ] + rnorm(1200, 0, 0.8)
    X <- stick_pattern(lapply(s, `+`, centres), planar)
    with_truth(X, 0.7, intensity(X), relative_k(suppressWarnings(Kfibre(X, r = 0.6, angle = pi / 2))))
  }
)

# A copy of some fibres lies a little aside.
paired_sticks <- function(s, share) {
  copies <- stick_rows(s, runif(nrow(s$a)) < share)
  Map(rbind, s, lapply(copies, `+`, rnorm(length(copies$a), 0, 0.004)))
}

# On a surface whose heights are a function of x and y.
raised <- function(s, height) lapply(s, function(at) cbind(at, height(at[, 1], at[, 2])))

piece_cases <- list(
  "fibres stored edge by edge" = function() {
    with_truth(split_fibres(stick_pattern(plate_of(), planar), 0.3), 1, 5, 1)
  },
  "a dissolved layer" = function() {
    s <- plate_of()
    with_truth(curve_pattern(list(Map(rbind, asplit(s$a, 1), asplit(s$b, 1))), square(10)), 1, 5, 1)
  },
  "fibres traced from a picture" = function() {
    X <- stick_pattern(plate_of(1, 2, spread = 0.2), planar)
    traced <- suppressMessages(suppressWarnings(trace_fibres(digitise_fibres(X, pixel = 0.025, width = 0.06))))
    with_truth(traced, mean(suppressWarnings(length_cdf(X))), intensity(X))
  },
  "a fifth recorded twice" = function() {
    with_truth(stick_pattern(Map(rbind, s <- plate_of(), stick_rows(s, 1:120)), planar), 1, 5, 1)
  },
  "a fifth drawn twice" = function() {
    with_truth(stick_pattern(paired_sticks(even_sticks(5, planar), 0.2), planar), 1, 5, 1)
  },
  "a fifth in real pairs" = function() {
    with_truth(stick_pattern(paired_sticks(even_sticks(5, planar), 0.2), planar), 1, 6)
  },
  "staircases of pixels" = function() {
    s <- even_sticks(0.002, c(300, 300), 30, spread = 0)
    stairs <- function(a, b) round(cbind(seq(a[1], b[1], length.out = 31), seq(a[2], b[2], length.out = 31)))
    with_truth(curve_pattern(Map(stairs, asplit(s$a, 1), asplit(s$b, 1)), square(300)), 30, 0.06, 1)
  },
  "paths that really turn on a grid" = function() {
    path <- function(k) {
      apply(rbind(round(runif(2, -30, 330)), diag(2)[c(1, 2, 1, 2), ] * sample(4:9, 4, TRUE)), 2, cumsum)
    }
    with_truth(curve_pattern(lapply(1:260, path), square(300)), 26, 26 * 260 / 360^2)
  },
  "traces draped on hills" = function() {
    with_truth(stick_pattern(raised(plate_of(), function(x, y) 0.05 * x + 0.1 * sin(y))), 1, 5, 1)
  },
  "traces on a cliff" = function() {
    s <- raised(plate_of(), function(x, y) 0.1 * sin(x) * sin(y))
    turned <- rbind(c(0.8, 0.6, 0), c(-0.168, 0.224, 0.96), c(0.576, -0.768, 0.28))
    with_truth(stick_pattern(lapply(s, `%*%`, turned)), 1, 5, 1)
  },
  "a thin sheet of fibres" = function() {
    s <- plate_of()
    levels <- runif(nrow(s$a), 0, 0.05)
    with_truth(stick_pattern(lapply(s, cbind, levels), c(planar, 0.05)), 1, 100)
  }
)

# The plate as a map of 10 km near a place, in another system.
on_a_map <- function(crs, place = c(12, 58), datum = "WGS84") {
  X <- stick_pattern(lapply(plate_of(), `*`, 1000), 1000 * planar)
  sf::st_transform(X, crs, from = sprintf("+proj=aeqd +lon_0=%g +lat_0=%g +datum=%s", place[1], place[2], datum))
}

map_cases <- list(
  "a plate carree at 58 degrees north" = function() with_truth(on_a_map(4087), 1000, 0.005, 1),
  "a true map in feet, with heights in metres" = function() {
    with_truth(on_a_map("EPSG:2263+5703", c(-74, 40.7), "NAD83"), 1000 / 0.3048, 0.005 * 0.3048, 1)
  },
  "degrees without a system" = function() {
    degrees <- function(at) cbind(12 + at[, 1] / 59.13, 58 + at[, 2] / 111.38)
    with_truth(stick_pattern(lapply(plate_of(), degrees)), 1000, 0.005, 1)
  },
  "millimetres that look like degrees" = function() {
    with_truth(stick_pattern(lapply(plate_of(), function(at) t(t(at) / 10 + c(12, 58)))), 0.1, 50, 1)
  }
)

relative_k <- function(K) K$est[length(K$est)] / K$theo[length(K$theo)]

# The mean length, the density and K over chance, at the end of the advice. The user takes `"none"` of it; the `"sure"`
# remedies, as a report does; the `"first"` of each finding; or the `"second"` where there is one.
# What has been computed after the same steps is looked up in `memory`.
advised_values <- function(X, takes, wanted, memory = new.env()) {
  chosen <- function(findings, start) {
    doubt <- !is.na(findings$alternative)
    calls <- switch(takes,
      none = NULL,
      sure = findings$remedy[!doubt],
      first = findings$remedy,
      second = ifelse(doubt, findings$alternative, findings$remedy)
    )
    grep(start, calls, value = TRUE)[1]
  }
  steps <- NULL
  run <- function(code) {
    key <- toString(c(steps, code))
    if (is.null(memory[[key]])) {
      findings <- NULL
      note <- function(condition) {
        findings <<- condition$findings
        invokeRestart("muffleWarning")
      }
      value <- suppressMessages(withCallingHandlers(eval(str2lang(code), list(X = X), globalenv()), warning = note))
      memory[[key]] <- list(value = value, findings = findings)
    }
    memory[[key]]
  }
  for (round in seq_len(if (takes == "none") 0 else 5)) {
    code <- chosen(run("diagnose_fibres(X)")$value, "^X <- ")
    if (is.na(code)) break
    X <- run(code)$value
    steps <- c(steps, code)
  }
  estimate <- function(code, change = identity) {
    for (round in 1:3) {
      done <- run(change(code))
      code <- chosen(done$findings, paste0("^", sub("[(].*", "", code)))
      if (is.na(code)) break
    }
    done$value
  }
  at_short_range <- function(code) {
    sub("[)]$", paste0(", r = ", 0.06 * min(diff(fibrestat:::window_ranges(domain(X)))), ", angle = pi / 2)"), code)
  }
  c(
    mean = if ("mean" %in% wanted) mean(estimate("length_cdf(X)")) else NA, density = intensity(X),
    K = if ("K" %in% wanted) relative_k(estimate("Kfibre(X)", at_short_range)) else NA
  )
}

# Those values over the truth, with a column for each of the `ways` to take advice, and the first `diagnosis`.
advised_ratios <- function(case, ways = c("none", "sure", "first", "second")) {
  memory <- new.env()
  wanted <- names(case$truth)[!is.na(case$truth)]
  ratios <- vapply(ways, function(takes) advised_values(case$X, takes, wanted, memory), numeric(3)) / case$truth
  structure(ratios, diagnosis = memory[["diagnose_fibres(X)"]]$value)
}
