# Tables as other programs lay them out.

# A stem and two branches, each 100 long.
fork <- local({
  step <- 0:4
  data.frame(
    node = 1:13, parent = c(-1, 1:8, 5, 10:12), x = c(0 * step, 15 * step[-1], -15 * step[-1]),
    y = c(25 * step, 100 + 20 * step[-1], 100 + 20 * step[-1]), z = 0
  )
})

test_that("tables of nodes and parents are trees", {
  layouts <- with(fork, list(
    catmaid = data.frame(
      neuron = "cell", skeleton_id = 7, treenode_id = node + 1e10,
      parent_treenode_id = ifelse(parent < 0, NA, parent + 1e10), x, y, z, r = -1
    ),
    navis = data.frame(node_id = node, label = 0, x, y, z, radius = 2, parent_id = parent, type = "slab"),
    nat = data.frame(PointNo = node, Label = 3, X = x, Y = y, Z = z, W = 4, Parent = parent),
    neuprint = data.frame(rowId = node, x, y, z, radius = 2, link = parent),
    from_zero = data.frame(id = node - 1, x, y, parent = pmax(parent - 1, -1))
  ))
  withr::local_seed(1)
  for (table in layouts) expect_lengths(table[sample(13), ], rep(100, 3))
  X <- suppressMessages(as_fibres(layouts$nat))
  expect_equal(list(marks(X)$radius, marks(X)$type, X$group), list(rep(2, 3), rep(3, 3), rep(1, 3)))
  both <- rbind(
    cbind(bodyId = 11, layouts$neuprint), cbind(bodyId = 5, transform(layouts$neuprint, x = 2 * x, y = 2 * y))
  )
  X <- suppressMessages(as_fibres(both[sample(26), ]))
  expect_equal(c(tapply(whole_lengths(X), marks(X)$bodyId, sum)), c(`5` = 600, `11` = 300))
})

test_that("a random tree in any order of rows is as long as its edges", {
  withr::local_seed(2)
  for (count in c(2, 5, 30, 200)) {
    parent <- c(NA, vapply(seq_len(count - 1), sample.int, 0L, size = 1))
    at <- matrix(runif(3 * count), ncol = 3, dimnames = list(NULL, c("x", "y", "z")))
    ids <- sample(1e6, count)
    X <- suppressMessages(as_fibres(data.frame(node_id = ids, at, parent_id = ids[parent])[sample(count), ]))
    expected <- sum(sqrt(rowSums((at - at[parent, ])^2)), na.rm = TRUE)
    expect_equal(sum(whole_lengths(X)), expected)
    back <- read_quietly(suppressMessages(write_fibres(X[sample(nfibres(X))], withr::local_tempfile(fileext = ".swc"))))
    expect_equal(list(sort(whole_lengths(back)), unique(back$group)), list(sort(whole_lengths(X)), 1))
  }
})

test_that("a table of nodes that is no tree says where", {
  quietly <- function(table) suppressMessages(as_fibres(table))
  expect_error(quietly(transform(fork, parent = replace(parent, 1, 3))), "no tree: at row 1.*loop")
  expect_error(quietly(transform(fork, node = replace(node, 4, 3))), "repeated at row 4")
  expect_warning(X <- quietly(fork[-7, ]), "not in the table at row 7")
  expect_equal(sum(whole_lengths(X)), 250)
  # The parent of a fibre is only a mark.
  expect_lengths(data.frame(id = c(1, 1, 2, 2), x = c(0, 3, 3, 3), y = c(0, 4, 5, 7), parent = c(0, 0, 1, 1)), c(5, 2))
})

test_that("SWC is known under another ending, and so are SNT's traces and RSML", {
  lines <- c("# OFFSET 1 0 0", with(fork, paste(node, 3, x, y, z, 1, parent)))
  for (ending in c("swc.txt", "txt")) {
    expect_identical(read_lines(lines, ending = ending), read_lines(lines, ending = "swc"))
  }
  packed <- withr::local_tempfile(fileext = ".traces")
  writeLines(readLines(sample_file("cell.traces")), connection <- gzfile(packed))
  close(connection)
  X <- read_quietly(packed)
  expect_equal(list(whole_lengths(X), unit_metres(unitname(X))), list(c(10, sqrt(136), 5), 1e-6))
  X <- read_quietly(sample_file("plants.rsml"))
  expect_equal(list(whole_lengths(X), X$group, unit_text(unitname(X))), list(c(11, 2, 4), c(1, 1, 2), "cm"))
})

test_that("the branches of Fiji and skan are segments, with the last axis as x", {
  fiji <- c("Skeleton ID,Branch length,V1 x,V1 y,V1 z,V2 x,V2 y,V2 z,Euclidean distance", "1,5,0,0,0,3,4,0,5")
  expect_equal(whole_lengths(read_lines(c(fiji, "1,2,3,5,0,3,5,2,2"))), c(5, 2))
  expect_warning(read_lines(c(fiji, "1,3,3,5,0,3,5,2,2")), "Branch length")
  names <- paste0(rep(c("image-coord-", "coord-"), each = 4), c("src-0", "src-1", "dst-0", "dst-1"))
  names <- c("skeleton-id", "node-id-src", "branch-distance", names)
  for (header in list(names, chartr("-", "_", names))) {
    X <- read_lines(c(paste(c("", header), collapse = ","), "0,0,0,10,1,2,4,6,2,4,8,12"))
    expect_equal(unname(X$vertices), rbind(c(4, 2), c(12, 8)))
  }
})

test_that("napari's paths and lines are fibres", {
  lines <- c(
    "index,shape-type,vertex-index,axis-0,axis-1,axis-2", "0,path,0,0,0,0", "0,path,1,0,4,3", "0,path,2,2,4,3",
    paste0("1,rectangle,", 0:3, ",0,", c("0,0", "0,1", "1,1", "1,0")), "2,line,0,1,1,1", "2,line,1,1,1,9"
  )
  expect_warning(X <- read_lines(lines), "rectangles.*lines 5, 6, 7, 8")
  expect_equal(list(whole_lengths(X), unname(X$vertices[3, ])), list(c(7, 8), c(3, 4, 2)))
})

test_that("centres, lengths and angles give the segments that they were measured from", {
  withr::local_seed(3)
  from <- matrix(runif(60, 0, 50), 20)
  along <- cbind(matrix(rnorm(40), 20), runif(20))
  centre <- from + along / 2
  expect_segments <- function(table, axes, ...) {
    for (X in in_each_form(table, ...)) {
      found <- X$vertices[c(FALSE, TRUE), ] - X$vertices[c(TRUE, FALSE), ]
      found <- found * sign(rowSums(found * along[, axes]))
      expect_equal(
        unname(cbind(X$vertices[c(TRUE, FALSE), ] + X$vertices[c(FALSE, TRUE), ], found)),
        cbind(2 * centre[, axes], along[, axes])
      )
    }
  }
  flat <- sqrt(rowSums(along[, 1:2]^2))
  around <- atan2(along[, 2], along[, 1]) * 180 / pi
  polar <- atan2(flat, along[, 3]) * 180 / pi
  size <- sqrt(rowSums(along^2))
  x <- centre[, 1]
  y <- centre[, 2]
  z <- centre[, 3]
  expect_segments(data.frame(Label = "a.tif", Area = 1, X = x, Y = y, Angle = -around, Length = flat), 1:2)
  expect_segments(data.frame(X = x, Y = y, Major = flat, Minor = 0.1, Angle = -around %% 180), 1:2)
  box <- abs(along)
  expect_segments(
    data.frame(
      BX = x - box[, 1] / 2, BY = y - box[, 2] / 2, Width = box[, 1], Height = box[, 2], Angle = -around, Length = flat
    ), 1:2
  )
  expect_segments(data.frame(id = 1:20, centre_x = x, centre_y = y, length = flat, angle = around * pi / 180), 1:2)
  expect_segments(data.frame(x, y, length = flat, strike = 90 - around), 1:2)
  avizo <- data.frame(BaryCenterX = x, BaryCenterY = y, BaryCenterZ = z, Length3d = size)
  expect_segments(cbind(avizo, OrientationPhi = polar, OrientationTheta = around, index = 1:20), 1:3)
  expect_segments(data.frame(x, y, z, length = size, theta = polar, phi = around %% 360), 1:3)
  expect_segments(data.frame(x, y, z, length = size, trend = 90 - around, plunge = polar - 90), 1:3)
  expect_segments(
    data.frame(x, y, z, l = size, a = polar, b = around), 1:3, columns = c(length = "l", polar = "a", angle = "b")
  )
  expect_warning(suppressMessages(as_fibres(data.frame(x, y, z, length = size, theta = 20, phi = 30))), "Either angle")
  # Vertices may carry the length and the angle of their fibre.
  expect_lengths(data.frame(id = c(1, 1, 2, 2), x = c(0, 3, 3, 3), y = c(0, 4, 5, 7), length = 9, angle = 10), c(5, 2))
})

test_that("the first advice for a table without a header gives its true length", {
  withr::local_seed(4)
  a <- matrix(round(runif(90, -50, 50), 3), 30)
  b <- a + rep(c(3, 4, 12), each = 30)
  mark <- round(runif(30), 4)
  id <- rep(1:30, each = 2)
  woven <- rbind(a, b)[order(c(1:30, 1:30)), ]
  tables <- list(
    `150` = cbind(a[, 1:2], b[, 1:2], 0.0002), `150` = cbind(1:30, a[, 1:2], b[, 1:2]),
    `150` = cbind(a[, 1:2], b[, 1:2], mark, 2), `150` = cbind(1:30, a[, 1:2], b[, 1:2], mark),
    `390` = cbind(a, b), `390` = cbind(a, b, mark), `390` = cbind(1:30, a, b), `390` = cbind(0:29, a, b, mark),
    `390` = cbind(a, b)[, c(1, 4, 2, 5, 3, 6)], `300` = cbind(a[, 1:2], b[, 1:2], a[, 1:2] + rep(c(6, 8), each = 30)),
    `390` = cbind(id, woven), `390` = cbind(woven, id), `390` = cbind(id, 0:1, woven), `390` = cbind(1, id, woven),
    `390` = cbind(id, woven, mark[id]), `300` = with(fork, cbind(node, 3, x, y, z, 1, parent))[13:1, ]
  )
  for (k in seq_along(tables)) {
    file <- scratch_file(apply(tables[[k]], 1, paste, collapse = " "), "txt")
    text <- tryCatch(read_quietly(file), fibrestat_error = conditionMessage)
    X <- eval(str2lang(paste0("read_quietly(file, ", sub("^[^`]*`([^`]*)`.*", "\\1", text), ")")))
    expect_equal(sum(whole_lengths(X)), as.numeric(names(tables)[k]), label = text)
  }
})
