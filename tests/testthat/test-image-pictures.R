# Pictures are drawn here from formulae, unlike those that the default filter has learned from.

side <- 160
x <- col(diag(side)) - 0.5
y <- row(diag(side)) - 0.5
soft <- function(away, width) 0.5^((2 * away / width)^2)
away_from <- function(ends) t(distance_to_rods(c(side, side), ends))
grainy <- function(picture, sd = 0.01) picture + withr::with_seed(1, rnorm(length(picture), sd = sd))
mottle <- withr::with_seed(2, as.matrix(blur(im(matrix(rnorm(side^2), side)), 2, bleed = FALSE, normalise = TRUE)))
mottle <- mottle / sd(mottle)
tree <- rbind(c(80, 15, 80, 75), c(80, 75, 40, 120), c(80, 75, 125, 115), c(125, 115, 120, 148), c(125, 115, 150, 110))

test_that("widths and contrasts are measured on a mottled background, in the picture's units", {
  lines <- 0.3 * soft(y - 30, 3) + 0.2 * soft(y - 75, 5) + 0.4 * soft(y - 125, 9)
  picture <- as.im(grainy(0.7 - lines + 0.02 * mottle), owin(c(10, 90), c(0, 80)))
  expect_message(X <- trace_fibres(picture), "dark values, about .* wide, found by the default filter at full size")
  X <- X[order(marks(X)$diameter)]
  expect_equal(marks(X)$diameter, c(3, 5, 9) / 2, tolerance = 0.1)
  expect_equal(marks(X)$contrast, c(0.3, 0.2, 0.4), tolerance = 0.15)
  expect_equal(marks(X)$censored, c(2, 2, 2))
  expect_equal(fibre_lengths(X), rep(80, 3), tolerance = 0.02)
  expect_identical(range(X$vertices[, 1]), c(10, 90))
})

test_that("forks meet exactly, in a mask and in a grey picture", {
  for (picture in list(away_from(tree) < 2.5, grainy(soft(away_from(tree), 4), 0.05))) {
    N <- fibre_network(traced(picture))
    expect_equal(summary(N)$components, 1)
    expect_equal(c(sum(N$nodes$degree == 3), sum(N$nodes$type == "I")), c(2, 4))
  }
})

test_that("crimped fibres stay whole and crimped", {
  wave <- function(at) soft((y - at - 5 * sinpi(x / 20)) / sqrt(1 + (pi / 4 * cospi(x / 20))^2), 4)
  table <- fibre_directions(traced(grainy(0.2 + 0.3 * (wave(40) + wave(80) + wave(120)))))
  expect_equal(table$tortuosity, rep(mean(sqrt(1 + (pi / 4 * cospi(1:400 / 200))^2)), 3), tolerance = 0.02)
})

test_that("a wide fibre with bright rims is traced once, along its axis", {
  away <- abs(0.8 * (y - 80) - 0.6 * (x - 80))
  X <- traced(grainy(0.1 + 0.4 * pnorm(11 - away, sd = 0.7) * (1 + 0.4 * exp(-abs(11 - away) / 2))))
  expect_equal(marks(X)$diameter, 22, tolerance = 0.08)
  expect_lt(mean(abs(0.8 * (X$vertices[, 2] - 80) - 0.6 * (X$vertices[, 1] - 80))), 1.5)
})

test_that("`ends` and `min_length` are followed in a grey picture", {
  picture <- grainy(pnorm(3 - away_from(rbind(c(30, 40, 130, 40), c(30, 100, 70, 100))), sd = 0.7), 0.03)
  expect_equal(sort(fibre_lengths(traced(picture))), c(40, 100), tolerance = 0.05)
  expect_equal(sort(fibre_lengths(traced(picture, ends = "flat"))), c(46, 106), tolerance = 0.05)
  expect_equal(nfibres(traced(picture, min_length = 60)), 1)
})

colour_file <- function(red, green, blue) {
  file <- tempfile(fileext = ".png")
  png::writePNG(pmin(pmax(grainy(array(c(red + 0 * x, green + 0 * x, blue + 0 * x), c(side, side, 3))), 0), 1), file)
  file
}
stripes <- soft(y - 50, 4) + soft(y - 110, 4)

test_that("lines are found in the channel that shows them, unless another is asked for", {
  skip_if_not_installed("png")
  file <- colour_file(0.7 + 0.1 * mottle, 0.4 - 0.1 * stripes, 0.2)
  expect_message(X <- trace_fibres(file), "dark values.* in the (green channel|mixture)")
  expect_equal(fibre_lengths(X), c(160, 160), tolerance = 0.02)
  expect_equal(marks(traced(file, channel = "green"))$contrast, c(0.1, 0.1), tolerance = 0.1)
  Z <- suppressMessages(read_image(file))
  expect_equal(traced(Z)$vertices, X$vertices)
  expect_warning(traced(Z, channel = "blue"), "Found no fibres")
  expect_error(traced(stripes, channel = 2), "`channel` is for a file")
  expect_error(traced(grainy(stripes), tracer = X), "is for colour pictures")
})

test_that("a traced pattern's settings are used again", {
  both <- grainy(0.5 + 0.3 * soft(x - 80, 3) - 0.3 * stripes)
  dark <- traced(both)
  bright <- traced(grainy(soft(x - 40, 3)), min_length = 30)
  expect_identical(traced(both, tracer = dark), dark)
  again <- traced(both, tracer = bright)
  expect_equal(again$tracing[c("foreground", "min_length")], list(foreground = "bright", min_length = 30))
  expect_equal(range(again$vertices[, 1]), c(80, 80), tolerance = 0.02)
  expect_equal(traced(both, tracer = traced(both, threshold = 0.35))$tracing$threshold, 0.35)
  expect_warning(traced(both, tracer = dark, width = 3), "`width` has no effect")
  expect_error(traced(both, tracer = traced(stripes > 0.5)), "made on a segmented picture")
  expect_error(traced(both, tracer = as_fibres(list(diag(2)), square(1))), "fibres that were not traced")

  rod <- rod_array(rbind(c(4, 10, 10)), rbind(c(36, 10, 10)), c(40, 20, 20))
  first <- traced(as_volume(rod, 1, unitname = "mm"), threshold = 0.4, min_length = 9)
  second <- traced(as_volume(rod, 1000, unitname = "micron"), tracer = first)
  expect_equal(second$tracing[c("threshold", "min_length")], list(threshold = 0.4, min_length = 9000))
  expect_error(traced(rod, tracer = dark), "is for pictures, not for scans")
})

test_that("a polished section and a texture are not traced without a word", {
  discs <- pnorm(7.5 - sqrt((x %% 16 - 8)^2 + ((y + 8 * (x %/% 16)) %% 16 - 8)^2), sd = 0.7)
  for (picture in list(grainy(discs, 0.05), discs > 0.5)) expect_warning(traced(picture), "polished section")
  expect_warning(traced(exp(mottle)), "teach_tracer")
  expect_no_warning(traced(grainy(stripes, 0.1)))
})

test_that("short, nearly level fractures at the edge of a map are no caption, but a solid bar is one", {
  map <- away_from(rbind(c(5, 80, 155, 100), c(60, 5, 90, 155), c(110, 20, 135, 22), c(112, 25, 140, 28))) < 0.8
  expect_equal(area(Window(traced(map + 0))), side^2)
  map[140:143, 10:45] <- TRUE
  expect_message(trace_fibres(map + 0), "scale bar, at x 7 to 47")
})

# Level scratches look just like the fibres, so only teaching can tell them apart.
scene <- function(shift) {
  fibres <- soft((x + 0.4 * y + shift) %% 40 - 20, 3)
  list(picture = grainy(pmax(fibres, soft((y + shift) %% 50 - 25, 3)), 0.1), mask = fibres > 0.5)
}
lesson <- scene(0)
taught <- function(...) suppressMessages(withr::with_seed(1, teach_tracer(...)))

test_that("a tracer learns from a part of a picture what is wanted, and knows how well", {
  half <- lesson$mask & x < 100
  tracer <- taught(lesson$picture, half, owin(c(0, 100), c(0, side)), effort = 0.12)
  other <- scene(13)$picture
  truth <- 4 * side * sqrt(1.16)
  expect_gt(sum(fibre_lengths(traced(other))) / truth, 1.5)
  expect_equal(sum(fibre_lengths(traced(other, tracer = tracer))), truth, tolerance = 0.1)
  expect_gt(tracer$f1, 0.85)
  expect_equal(summary(tracer)$drawn, truth * 100 / side, tolerance = 0.1)
  expect_output(print(tracer), "bright lines in grey pictures, taught on 1 picture")
  expect_error(traced(other, tracer = modifyList(tracer, list(weights = raw(9)))), "damaged")
  skip_if_not_installed("png")
  expect_error(traced(colour_file(0.5, stripes, 0), tracer = tracer), "is for grey pictures")
})

test_that("one seed gives one tracer on any number of threads", {
  small <- lapply(lesson, function(values) values[1:70, 1:70])
  learn <- function(threads) {
    withr::with_options(list(fibrestat.threads = threads), taught(small$picture, small$mask, effort = 0.001))
  }
  expect_identical(learn(1), learn(2))
})

test_that("patterns, masks and drawings that count y downwards give the same lesson", {
  Z <- as.im(lesson$picture, owin(c(100, 180), c(0, 80)))
  svg <- withr::local_tempfile(fileext = ".svg")
  writeLines('<svg xmlns="http://www.w3.org/2000/svg"><line x1="20" y1="130" x2="120" y2="130"/></svg>', svg)
  pattern <- as_fibres(list(cbind(c(110, 160), 15)), Frame(Z))
  for (lines in list(svg, pattern, away_from(rbind(c(20, 30, 120, 30))) < 2)) {
    own <- new_lesson(Z, lines, NULL, 1, NULL)
    expect_equal(unname(apply(own$lines$vertices, 2, range)), cbind(c(20, 120), 30), tolerance = 0.02)
    expect_equal(own$length, 50, tolerance = 0.02)
  }
})

test_that("a lesson that cannot be learned is refused", {
  expect_error(taught(lesson$picture, lesson$mask[, -1]), "159 x 160 pixels, but the picture 160 x 160")
  expect_error(taught(lesson$picture, lesson$mask & FALSE), "Too little line")
  expect_error(taught(lesson$picture, mottle), "grey picture, not a mask")
  expect_error(taught(rep(list(lesson$picture), 2), lesson$mask), "each of the 2 pictures")
  expect_error(taught(lesson$picture, as_fibres(list(diag(2) + 500), square(600))), "not in its coordinates")
  expect_error(taught(list(), list()), "empty")
  expect_error(taught(lesson$picture, lesson$mask, effort = 0), "`effort`")
})

test_that("a stored tracer still finds what it was taught", {
  tracer <- readRDS(test_path("stored", "objects-2-pictures.rds"))$fibre_tracer$object
  expect_equal(sum(fibre_lengths(traced(scene(13)$picture, tracer = tracer))), 4 * side * sqrt(1.16), tolerance = 0.1)
})
