# Which rows of a table are one fibre, and in what order.

# Two bent tracks, of lengths 4 * 5 and 4 * 13.
tracks <- data.frame(
  track = rep(1:2, each = 5), x = c(0, 3, 7, 12, 16, 30, 35, 47, 60, 72), y = c(0, 4, 7, 7, 4, 0, 12, 17, 17, 12)
)
mixed <- c(8, 3, 1, 10, 5, 6, 2, 9, 4, 7)

quiet_fibres <- function(...) suppressMessages(as_fibres(...))

with_column <- function(table, name, values) replace(table, name, list(values))

test_that("a table gives the same fibres as a file, a data frame and a matrix", {
  segments <- data.frame(x0 = c(1, 4, 5, 6), y0 = c(1, 5, 0, 0), x1 = c(4, 4, 6, 6), y1 = c(5, 7, 0, 3))
  for (name in c("FiberID", "Fibre No.", "trace_id", "id", "Track")) {
    table <- with_column(segments, name, c(7, 7, 9, 9))
    expect_lengths(table, c(7, 4))
    expect_equal(whole_lengths(quiet_fibres(as.matrix(table))), c(7, 4))
  }
  names(segments) <- c("Start X [mm]", "Start Y [mm]", "End X [mm]", "End Y [mm]")
  expect_lengths(segments[c(1, 3), ], c(5, 1))
  for (X in in_each_form(segments[1, ])) expect_identical(unitname(X)$singular, "mm")
  expect_lengths(stats::setNames(tracks, c("a", "b", "c")), c(20, 52), columns = c(id = "a", x = "b", y = "c"))
})

test_that("vertices are sorted by a column of frames, times or indices", {
  for (name in c("FRAME", "POSITION_T", "Time [s]", "t", "vertex_index", "Point No", "order", "seq", "Slice", "node")) {
    expect_lengths(with_column(tracks, name, c(0:4, 8:12))[mixed, ], c(20, 52))
  }
  uneven <- c(0, 1, 10, 11, 300)
  for (values in list(uneven, .POSIXct(1.6e9 + uneven, "UTC"), as.Date("2020-12-30") + uneven)) {
    expect_lengths(with_column(tracks, "time", rep(values, 2))[mixed, ], c(20, 52))
  }
  backwards <- with_column(tracks, "frame", rep(1:5, 2))[10:1, ]
  expect_equal(in_each_form(backwards, oriented = TRUE)[[1]]$vertices[1:2, "x"], c(30, 35))
  expect_match(capture_messages(as_fibres(backwards)), "sorted by \"frame\"", all = FALSE)
})

test_that("any order of the rows of random walks gives the same lengths", {
  withr::local_seed(1)
  for (size in c(3, 6, 40)) {
    walks <- data.frame(particle = rep(1:6, each = size), frame = seq_len(size), x = 0, y = 0, z = 0)
    walks[3:5] <- lapply(1:3, function(k) stats::ave(rnorm(6 * size), walks$particle, FUN = cumsum))
    plain <- vapply(split(walks[3:5], walks$particle), function(p) sum(sqrt(rowSums(diff(as.matrix(p))^2))), 0)
    expect_lengths(walks[sample(nrow(walks)), ], unname(plain))
    expect_lengths(walks[order(walks$frame), ], unname(plain))
  }
})

test_that("a column that only sounds like an order does not reorder a smooth fibre", {
  for (name in c("index", "distance", "t", "order")) {
    expect_lengths(with_column(tracks, name, c(0.3, 7, 0.1, 2, 1.4, 9, 1, 5.5, 0.2, 3)), c(20, 52))
  }
})

test_that("rows that zigzag give a warning, whose remedies work", {
  line <- data.frame(id = 1, x = 3 * 0:11, y = 4 * 0:11, rank = 0:11)[order(as.character(0:11)), ]
  line <- line[c(1, 7, 3, 9, 5, 11, 2, 8, 4, 10, 6, 12), ]
  expect_warning(
    quiet_fibres(line, square(50)), "zigzag.*order = [.]{3}.*order = NA", class = "fibrestat_warning_check"
  )
  expect_warning(read_lines(c("id,x,y", paste(1, line$x, line$y, sep = ","))), "zigzag")
  expect_lengths(line, 55, columns = c(order = "rank"))
  expect_lengths(line, 5 * sum(abs(diff(line$rank))), columns = c(order = NA))
})

test_that("a frame that occurs twice in a track gives a warning, whose remedy works", {
  table <- cbind(tracks[-1], id = 1, frame = 1:5, daughter = rep(1:2, each = 5))[mixed, ]
  expect_warning(quiet_fibres(table, square(80), columns = c(within = NA)), "same \"frame\".*within = ")
  expect_lengths(table, c(20, 52), columns = c(within = "daughter"))
})

test_that("the parts of a fibre are not joined across their gap", {
  one <- cbind(fid = 1, tracks[-1])
  forked <- data.frame(id = 1, x = tracks$x - 30 * (tracks$track - 1), y = tracks$y)
  for (name in c("vertex_part", "part", "Part ID", "ring", "piece", "segment", "branch_id")) {
    expect_lengths(with_column(forked, name, tracks$track), 72)
  }
  qgis <- cbind(one, vertex_index = 0:9, vertex_part = tracks$track - 1, vertex_part_index = 0:4)
  expect_lengths(qgis[mixed, ], 72)
  expect_lengths(cbind(one, vertex_index = 0:4), 72)
  expect_lengths(cbind(one, k = tracks$track), 72, columns = c(part = "k"))
})

test_that("ids may start again in each image, under any name and in any order of the rows", {
  both <- rbind(tracks, transform(tracks, x = 2 * x + 3, y = 2 * y + 40))
  for (name in c("image", "File name", "sample_id", "Slice", "cell", "tomogram")) {
    for (values in list(rep(c("a", "b"), each = 10), rep(1:2, each = 10))) {
      table <- with_column(both, name, values)
      expect_lengths(table, c(20, 52, 40, 104))
      expect_lengths(table[order(table$track), ], c(20, 52, 40, 104))
    }
  }
  table <- cbind(both, image = rep(c("a", "b"), each = 10), frame = 1:5)
  expect_lengths(table[c(mixed + 10, mixed)[c(rbind(1:10, 11:20))], ], c(20, 52, 40, 104))
  X <- in_each_form(table)[[1]]
  expect_identical(X$id, c("a:1", "a:2", "b:1", "b:2"))
  expect_identical(marks(X)$image, c("a", "a", "b", "b"))
  expect_lengths(cbind(both, well = "w", field = rep(1:2, each = 10)), c(20, 52, 40, 104))
  expect_lengths(data.frame(image = 1:2, id = 1, x0 = 0, y0 = 0:1, x1 = 3:4, y1 = 4), c(5, 5))
})

test_that("a fibre may run through slices and change its class", {
  expect_lengths(cbind(tracks, slice = c(1, 1, 1, 2, 2)), c(20, 52))
  expect_lengths(cbind(tracks, state = c("run", "run", "rest", "rest", "rest")), c(20, 52))
})

test_that("ids that start again with no column to say so give a warning, whose remedy works", {
  pasted <- rbind(tracks, transform(tracks, y = y + 100))
  expect_warning(X <- quiet_fibres(pasted, square(200)), "start again at rows 11, 16.*within = NA")
  expect_equal(whole_lengths(X), c(20, 52, 20, 52))
  expect_identical(nfibres(without_checks(quiet_fibres(pasted, square(200), columns = c(within = NA)))), 2L)
})

test_that("the coordinates of sf have their features in the last level, and their parts before it", {
  skip_if_not_installed("sf")
  parts <- lapply(split(tracks[-1], tracks$track), function(part) unname(as.matrix(part)))
  shapes <- list(
    lapply(parts, sf::st_linestring), lapply(parts, function(part) sf::st_linestring(cbind(part, 2 * 0:4))),
    list(sf::st_multilinestring(parts), sf::st_multilinestring(list(parts[[1]] + 50))),
    list(sf::st_multilinestring(parts)), list(sf::st_linestring(parts[[1]])),
    lapply(parts, function(part) sf::st_linestring(cbind(part, 5:1), "XYM"))
  )
  for (lines in lapply(shapes, sf::st_sfc)) {
    expected <- whole_lengths(quiet_fibres(lines))
    X <- quiet_fibres(sf::st_coordinates(lines))
    expect_equal(whole_lengths(X), expected)
    expect_lengths(as.data.frame(sf::st_coordinates(lines)), expected)
  }
})

test_that("a header may have several rows, in a file and after read.csv()", {
  rows <- paste0("ID", 1:10, ",", 1:10, ",", tracks$track, ",", tracks$x, ",", tracks$y, ",0,", 0:4)[mixed]
  header <- c(
    "LABEL,ID,TRACK_ID,POSITION_X,POSITION_Y,POSITION_Z,FRAME", "Label,Spot ID,Track ID,X,Y,Z,Frame",
    "Label,Spot ID,Track ID,X,Y,Z,Frame", ",,,(micron),(micron),(micron),"
  )
  for (kept in list(1:4, 1:2, c(1, 4))) {
    file <- scratch_file(c(header[kept], rows))
    for (X in suppressMessages(list(read_fibres(file), as_fibres(utils::read.csv(file))))) {
      expect_equal(sort(whole_lengths(X)), c(20, 52))
      expect_identical(unit_text(unitname(X)), if (4 %in% kept) "\u00b5m" else "")
    }
  }
  expect_equal(whole_lengths(read_lines(c(paste("# setting", 1:250), "id,x,y", "1,0,0", "1,3,4"))), 5)
})

test_that("a column of well-known text is the geometry, whatever its name and separator", {
  shapes <- c("LINESTRING (0 0, 3 4, 3 9)", "MultiLineString((1 1,4 5),(9 9,9 11))")
  for (name in c("WKT", "the_geom", "shape")) {
    table <- with_column(data.frame(set = c("A", "B"), x = 1:2, y = 3:4), name, shapes)
    expect_lengths(table, c(10, 7))
    expect_identical(marks(in_each_form(table)[[1]])$set, c("A", "B"))
  }
  for (lines in list(shapes, paste0(c("n", 1:2), ";", c("wkt", shapes)), paste0(c("wkt", shapes), "\t", c("n", 1:2)))) {
    expect_equal(whole_lengths(read_lines(lines)), c(10, 7))
  }
  expect_lengths(data.frame(geometry = "LINESTRING Z (0 0 0, 3 4 12)"), 13)
  expect_error(as_fibres(data.frame(wkt = "POINT (1 2)")), "row 1, expected a line")
  expect_error(as_fibres(data.frame(wkt = "SRID=4326;LINESTRING (1 2, 2 3)")), "longitude")
  cut <- c("wkt;n", paste0(c(shapes, "LINESTRING (0 0, 3"), ";1"))
  expect_error(read_lines(cut), "line 4.*skip_damaged")
  expect_warning(expect_equal(whole_lengths(read_lines(cut, skip_damaged = TRUE)), c(10, 7)), "line 4")
})

test_that("a line may hold a whole curve in 3D, with or without an id and a header", {
  curves <- c("0 0 0 3 4 12 3 4 14", "20 1 50 22 4 56", "7 30 9 7 30 10 7 33 14 7 34 14")
  expect_equal(whole_lengths(read_lines(curves, ending = "txt")), c(15, 7, 7))
  X <- read_lines(paste(c("a", "b", "c"), curves), ending = "txt")
  expect_equal(stats::setNames(whole_lengths(X), X$id), c(a = 15, b = 7, c = 7))
  expect_equal(whole_lengths(read_lines(c("x1,y1,z1,x2,y2,z2,...", gsub(" ", ",", curves)))), c(15, 7, 7))
  wide <- rbind(c(0, 0, 0, 3, 4, 12, 3, 4, 14), c(20, 1, 50, 22, 4, 56, NA, NA, NA))
  colnames(wide) <- outer(c("x", "y", "z"), 1:3, paste0)
  expect_lengths(as.data.frame(wide), c(15, 7))
  # Six and twelve numbers would also be pairs.
  expect_equal(whole_lengths(read_lines(curves[2:3], ending = "txt")), c(7, 7))
})

test_that("a failed formula is a missing value with a warning, and its column stays numeric", {
  for (cell in c("#DIV/0!", "#N/A", "#VALUE!", "#NAME?", "#WERT!", "Err:502")) {
    file <- scratch_file(c("x0,y0,x1,y1,ratio", "0,0,3,4,0.5", paste0("1,1,1,8,", cell), "2,2,5,2,2"))
    expect_warning(X <- read_quietly(file), "\"ratio\" were taken as missing, at line 3")
    expect_warning(Y <- quiet_fibres(utils::read.csv(file), square(9)), "at row 2")
    expect_identical(list(marks(X)$ratio, marks(Y)$ratio), rep(list(c(0.5, NA, 2)), 2))
  }
  expect_warning(X <- read_lines(c("ratio;x0;y0;x1;y1", "#DIV/0!;0;0;3;4", "0,5;1;1;1,5;8")), "line 2")
  expect_identical(marks(X)$ratio, c(NA, 0.5))
})

test_that("times that are text are sorted as what they spell", {
  times <- as.POSIXct("2023-12-28 11:30", "UTC") + c(0, 1, 2, 200, 1500) * 3600
  formats <- c("%d/%m/%Y %H:%M", "%m/%d/%y %H:%M:%S", "%d.%m.%Y %H:%M", "%Y-%m-%dT%H:%MZ", "%m/%d/%Y %I:%M %p")
  spelt <- c(
    withr::with_locale(c(LC_TIME = "C"), lapply(c(formats, "%d %b %Y %H:%M", "%B %d, %Y %H:%M"), format, x = times)),
    list(paste0("t", 8:12), paste(c(0.5, 2, 2.25, 10, 11), "s"), c("9:58", "9:59", "10:00", "10:01", "10:02"))
  )
  for (text in spelt) expect_equal(sort(whole_lengths(quiet_fibres(cbind(tracks, time = text)[mixed, ]))), c(20, 52))
})

test_that("a column of order that cannot be sorted by gives a warning, whose remedy works", {
  unclear <- cbind(tracks, time = paste0(c("1/2", "2/1", "3/1", "4/1", "5/6"), "/2020"))
  expect_warning(quiet_fibres(unclear), "\"time\" has no clear order.*order = NA")
  expect_lengths(unclear, c(20, 52), columns = c(order = NA))
  expect_lengths(cbind(tracks, frame = c(1, 2, NA, 4, 5)), c(20, 52))
  expect_warning(quiet_fibres(cbind(tracks, frame = c(2, 1, NA, 4, 5))), "\"frame\" is missing at rows 3, 8")
})

test_that("a first geometry that is damaged or missing is not taken for the header", {
  rows <- c("b;LINESTRING (0 0, 3 4)", "c;LINESTRING\u00a0(1 1, 1 3)")
  expect_error(read_lines(c("name;line", "a;LINSTRING (0 0, 1 1)", rows)), "line 2, expected a line")
  expect_warning(X <- read_lines(c("name;line", "a;NULL", rows)), "Dropped 1 fibre")
  expect_equal(whole_lengths(X), c(5, 2))
  expect_error(read_lines(c("n,wkt", "1,LINESTRING (0 0, 3 4)")), "double quotes")
  expect_equal(whole_lengths(read_lines(c("n,wkt", "1,\"LINESTRING (0 0, 3 4)\""))), 5)
})
