# The quick part of bench/diagnose-study-remedies.R.

finding_of <- function(X, check) as.list(Filter(length, split(diagnose_fibres(X), ~check))[[check]])

test_that("whole lengths that are known beyond the window are used, by tables too", {
  withr::local_seed(1)
  case <- edge_cases[["starting in a square, known beyond it"]]()
  ratios <- advised_ratios(case, c("none", "sure"))
  expect_lt(ratios["mean", "none"], 0.97)
  expect_equal(ratios["mean", "sure"], 1)
  expect_equal(specimen_table(as_fibres(case$X, whole = TRUE))$mean_length, case$truth[["mean"]])
  centred <- edge_cases[["centred in a box, known beyond it"]]()$X
  expect_identical(finding_of(centred, "cut_ends")$remedy, "length_cdf(X, censored = FALSE)")
})

test_that("where two causes look alike, both are named, one of them is right, and a report takes neither", {
  withr::local_seed(2)
  dropped <- edge_cases[["all cut fibres left out"]]()
  cast <- edge_cases[["cast in a mould"]]()
  expect_equal(advised_ratios(dropped, "second")[["mean", 1]], 1, tolerance = 0.04)
  expect_equal(advised_ratios(cast, "first")[["mean", 1]], 1)
  for (X in list(dropped$X, cast$X)) {
    expect_warning(length_cdf(X), 'walls.*left out.*censored = FALSE\\) or, in the second case: .*method = "ht"')
  }
  facts <- pattern_facts(list(X = cast$X), NULL, mend = TRUE)
  expect_identical(list(facts$length_arguments, facts$repaired, facts$undecided), list("", FALSE, TRUE))
  expect_output(print(diagnose_fibres(cast$X)), 'censored = FALSE\\)\n +or length_cdf\\(X, method = "ht"\\)')

  X <- stick_pattern(clipped_sticks(loose_sticks(600, 0, planar, 1.5, 0), planar), planar)
  advice <- finding_of(X, "cut_ends")
  expect_equal(mean(eval(str2lang(advice$remedy))), 1.5)
  expect_gt(mean(eval(str2lang(advice$alternative))), 1.53)
  told <- tryCatch(fit_lengths(X, "exp"), fibrestat_warning_check = function(condition) condition$findings)
  expect_match(told$remedy, "^fit_lengths.*tolerance = 1.5")
})

test_that("one advised window gives the density and K of whole fibres, and raises no further finding about it", {
  withr::local_seed(3)
  for (name in c("whole fibres without a window, 3D", "cut fibres left out, and no window")) {
    case <- window_cases[[name]]()
    X <- case$X
    eval(str2lang(finding_of(X, "window")$remedy))
    expect_equal(intensity(X), case$truth[["density"]], tolerance = 0.12)
    expect_equal(relative_k(Kfibre(X, r = 0.6, angle = pi / 2)), 1, tolerance = 0.1)
    expect_identical(diagnose_fibres(X)$found[8:10], rep(FALSE, 3))
  }
  # A box that cuts fibres is no guess, even if they thin out towards it.
  expect_false(finding_of(window_cases[["the same, densest in the middle"]]()$X, "window")$found)
})

test_that("a bounding box that cuts the fibres stays their window when it is turned or projected", {
  withr::local_seed(8)
  s <- plate_of(3, 1.5)
  X <- stick_pattern(s)
  estimate <- mean(expect_silent(length_cdf(X)))
  expect_equal(estimate, mean(length_cdf(stick_pattern(s, planar))))
  expect_equal(mean(length_cdf(rotate(X, 0.4))), estimate, tolerance = 1e-6)
  # Each class has too few fibres to show that the box cuts them.
  classes <- rep_len(1:40, nfibres(X))
  expect_equal(suppressWarnings(specimen_table(X, by = classes))$mean_length, unname(mean(length_cdf(X, by = classes))))
  loose <- stick_pattern(loose_sticks(100, 0, planar))
  expect_equal(suppressWarnings(mean(length_cdf(rotate(loose, 0.4)))), mean(fibre_lengths(loose)))
  skip_if_not_installed("sf")
  moved <- sf::st_transform(stick_pattern(lapply(s, `+`, 6e5)), 32632, from = 32633)
  expect_equal(mean(without_checks(length_cdf(moved))), estimate, tolerance = 0.01)
})

test_that("a bundle keeps its lengths, whether its format says that it is whole or not", {
  withr::local_seed(4)
  for (name in c("a straight bundle in a table", "a fanning bundle in a table")) {
    case <- window_cases[[name]]()
    expect_equal(unname(advised_ratios(case, c("none", "sure", "first"))["mean", ]), c(1, 1, 1))
  }
  # MRtrix's format: a header, then triplets, with NaN after each streamline and Inf at the end.
  file <- withr::local_tempfile(fileext = ".tck")
  curves <- bundle_curves(60, 0.01)
  header <- charToRaw("mrtrix tracks\ndatatype: Float32LE\ncount: 60\nfile: . 60\nEND\n")
  numbers <- c(unlist(lapply(curves, function(curve) c(t(curve), rep(NaN, 3)))), rep(Inf, 3))
  writeBin(c(header, raw(60 - length(header)), writeBin(numbers, raw(), size = 4, endian = "little")), file)
  X <- suppressMessages(read_fibres(file))
  plain <- mean(vapply(curves, function(curve) sum(sqrt(rowSums(diff(curve)^2))), 0))
  expect_false(any(diagnose_fibres(X)$found))
  expect_output(print(X), "Whole objects")
  expect_warning(Kfibre(X, r = 1), "a few objects")
  copy <- withr::local_tempfile(fileext = ".csv")
  write_fibres(X, copy)
  seen <- as_fibres(X, c(-20, 20, -50, 50, -50, 50))
  for (Y in list(X, seen, read_fibres(copy), superimpose(X[1:30], X[31:60]), shift(X, c(1, 2, 3)))) {
    expect_equal(mean(expect_silent(length_cdf(Y, "km"))), plain, tolerance = 1e-6)
    expect_equal(specimen_table(Y)$mean_length, plain, tolerance = 1e-6)
  }
  expect_true(expect_silent(fit_lengths(X, "lnorm"))$whole)
  expect_false(without_checks(length_cdf(as_fibres(seen, whole = FALSE)))$whole)
  expect_false(without_checks(length_cdf(seen, ends = "true"))$whole)
  expect_error(as_fibres(X, whole = NA), "`whole`")
})

test_that("a VTK file holds streamlines only if it says so", {
  file <- withr::local_tempfile(fileext = ".vtk")
  lines <- c(
    "# vtk DataFile Version 3.0", "curves", "ASCII", "DATASET POLYDATA", "POINTS 4 float", "0 0 0 1 1 1 2 0 1 2 3 0",
    "LINES 2 6", "2 0 1", "2 2 3"
  )
  whole <- function(...) {
    writeLines(c(lines, ...), file)
    is_whole(suppressMessages(read_fibres(file)))
  }
  expect_false(whole())
  expect_true(whole("POINT_DATA 4", "SCALARS FA float", "LOOKUP_TABLE default", "0.1 0.2 0.3 0.4"))
  expect_true(whole("POINT_DATA 4", "TENSORS tensors float", rep("1 0 0 0 1 0 0 0 1", 4)))
  expect_false(whole("CELL_DATA 2", "TENSORS tensors float", rep("1 0 0 0 1 0 0 0 1", 2)))
})

test_that("a neuron is whole until a window cuts it, and only a lone tree is told that K is zero", {
  X <- suppressMessages(read_fibres(system.file("extdata", "neuron.swc", package = "fibrestat")))
  ranges <- window_ranges(X$window)
  for (Y in list(X, as_fibres(X, c(ranges + c(-50, 50))))) {
    expect_equal(mean(expect_silent(length_cdf(Y))), mean(fibre_lengths(X)))
  }
  expect_false(without_checks(length_cdf(as_fibres(X, c(ranges / 2))))$whole)
  expect_identical(with(diagnose_fibres(X), check[found]), "dissolved")
  # One group has most of the fibres, but not most of the length.
  Y <- stick_pattern(list(a = cbind(1:20, 1), b = cbind(1:20, c(9, rep(1.5, 19)))), c(21, 10))
  expect_false(finding_of(group_fibres(Y, c(1, rep(2, 19))), "dissolved")$found)
})

test_that("traces on hills or a cliff become a map with their crossings, and a thin sheet stays in 3D", {
  withr::local_seed(5)
  s <- plate_of(2)
  crossings <- function(X) sum(fibre_network(X)$nodes$type == "X")
  turned <- rbind(c(0.8, 0.6, 0), c(-0.168, 0.224, 0.96), c(0.576, -0.768, 0.28))
  hills <- raised(s, function(x, y) 0.05 * x + 0.2 * sin(y))
  for (ends in list(hills, lapply(hills, `%*%`, turned))) {
    X <- stick_pattern(ends)
    expect_warning(fibre_network(X), "lie on one surface")
    eval(str2lang(finding_of(X, "draped")$remedy))
    expect_equal(crossings(X), crossings(stick_pattern(s, planar)), tolerance = 0.02)
    expect_equal(sum(fibre_lengths(X)), sum(stick_lengths(s)), tolerance = 0.005)
    expect_true(X$bounding_box)
  }
  expect_false(finding_of(piece_cases[["a thin sheet of fibres"]]()$X, "draped")$found)
  flat <- flatten_fibres(stick_pattern(hills, box3(c(0, 10), c(0, 10), c(-1, 1))))
  expect_equal(intensity(flat), sum(stick_lengths(s)) / 100)
  expect_false(flat$bounding_box)
  expect_error(flatten_fibres(flat), "planar already")
  expect_error(flatten_fibres(stick_pattern(hills), "wall"), "`onto`")
})

test_that("a projection is judged by its scale at the data, on any body and for pictures too", {
  skip_if_not_installed("sf")
  withr::local_seed(6)
  stretch <- function(X) check_projection(list(X = X))$size
  expect_equal(stretch(on_a_map(4087)), 1 / cospi(58.05 / 180) - 1, tolerance = 0.01)
  # On the map's own datum, or PROJ may try to download a grid.
  expect_null(stretch(on_a_map("EPSG:2263+5703", c(-74, 40.7), "NAD83")))
  expect_null(stretch(on_a_map("+proj=lcc +lat_1=57 +lat_2=59 +lon_0=12 +ellps=intl +towgs84=1,2,3 +units=ft")))
  # On Mars, at 60 degrees north.
  radius <- 3396190
  lines <- sf::st_sfc(sf::st_linestring(cbind(c(0, 2000), radius * pi / 3)), crs = paste0("+proj=eqc +R=", radius))
  X <- suppressMessages(as_fibres(lines))
  eval(str2lang(finding_of(X, "projection")$remedy))
  expect_equal(fibre_lengths(X, clip = FALSE), 1000, tolerance = 1e-4)

  skip_if_not_installed("png")
  file <- file.path(withr::local_tempdir(), "map.png")
  png::writePNG(1 - digitise_fibres(stick_pattern(plate_of(0.2, 3), planar), pixel = 0.1)$v, file)
  writeLines(c("1", "0", "0", "-1", "1300000", "8400000"), sub("png$", "pgw", file))
  writeLines(sf::st_as_text(sf::st_crs(3395)), sub("png$", "prj", file))
  expect_warning(suppressMessages(read_image(file)), "distorts lengths here: on the map they are 2")
})

test_that("a report on a table in memory makes the repair of the window that it announces", {
  withr::local_seed(7)
  s <- clipped_sticks(even_sticks(3, planar, 1.5), disc(5, planar / 2))
  ends <- stats::setNames(data.frame(s$a, s$b), c("x0", "y0", "x1", "y1"))
  report <- report_of(ends)
  density <- as.numeric(sub("(?s).*<li>The density is ([0-9.]+).*", "\\1", report$page, perl = TRUE))
  expect_match(report$said, "hull_window")
  expect_equal(density, sum(stick_lengths(s)) / (25 * pi), tolerance = 0.05)
})
