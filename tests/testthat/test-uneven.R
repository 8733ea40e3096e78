# Facts that even fixtures cannot show: those need specimens of unequal size, cut fibres, and turned pictures.

test_that("pooled intensity is all the fibres over all the area, however unequal the specimens", {
  level <- function(count, side) {
    y <- seq(1, side - 1, length.out = count)
    as_fibres(data.frame(x0 = 1, y0 = y, x1 = 1.5 + y / side, y1 = y), square(side))
  }
  dense <- without_checks(length_cdf(level(30, 4), censored = FALSE))
  sparse <- without_checks(length_cdf(level(6, 20), censored = FALSE))
  expect_equal(c(intensity(dense), intensity(sparse)), c(30 / 16, 6 / 400))
  expect_equal(intensity(pool(dense, sparse)), 36 / 416)
  expect_equal(intensity(pool(dense, sparse, weights = c(1, 5))), 36 / 416)
})

test_that("tortuosity is that of the whole fibre, also where the window cuts it", {
  # Legs of 5 and 5 over a chord of 6, and of 3 and 4 over one of 5. The window keeps 7.5 and 5 of them.
  X <- as_fibres(list(rbind(c(5.5, 1), c(8.5, 5), c(11.5, 1)), rbind(c(1, 8), c(4, 8), c(4, 12))), square(10))
  table <- fibre_directions(X)
  expect_equal(table$length, c(7.5, 5))
  expect_equal(table$tortuosity, c(10 / 6, 7 / 5))
})

test_that("a block bootstrap is widened for the variance that blocks miss, and for their small number", {
  set.seed(5)
  estimate <- without_checks(length_cdf(swarm_pattern(2), censored = FALSE))
  find_blocks <- rs_length_blocks
  withr::defer(utils::assignInNamespace("rs_length_blocks", find_blocks, "fibrestat"))
  # The same resamples, read as if there were that many blocks and their variance fell short by that factor.
  margins <- function(count, shortfall) {
    altered <- function(...) replace(find_blocks(...), c("effective", "shortfall"), list(count, shortfall))
    utils::assignInNamespace("rs_length_blocks", altered, "fibrestat")
    c(confint(estimate, "mean", nsim = 39, seed = 1, block = 2)) - mean(estimate)
  }
  plain <- margins(1e12, 1)
  expect_equal(sign(plain), c(-1, 1))
  expect_equal(margins(1e12, 2.25), 1.5 * plain)
  expect_equal(margins(6, 1.44), 1.2 * qt(0.975, 5) / qnorm(0.975) * plain)
})

test_that("a photograph is turned and mirrored as each of the eight Exif orientations says", {
  skip_if_not_installed("jpeg")
  # An F, which no turn or mirror maps on to itself, in the blocks of 8 pixels that JPEG keeps apart.
  letter <- rbind(0, c(0, 1, 1, 1, 0), c(0, 1, 0, 0, 0), c(0, 1, 1, 0, 0), c(0, 1, 0, 0, 0), c(0, 1, 0, 0, 0), 0)
  seen <- kronecker(letter, matrix(1, 8, 8))
  down <- seq_len(nrow(seen))
  across <- seq_len(ncol(seen))
  # The standard names the sides of the view at which the first stored row, and the first stored column, lie.
  stored <- list(
    top_left = seen, top_right = seen[, rev(across)], bottom_right = seen[rev(down), rev(across)],
    bottom_left = seen[rev(down), ], left_top = t(seen), right_top = t(seen)[rev(across), ],
    right_bottom = t(seen)[rev(across), rev(down)], left_bottom = t(seen)[, rev(down)]
  )
  for (orientation in 1:8) {
    directory <- c(0x4d, 0x4d, 0, 42, 0, 0, 0, 8, 0, 1, 0x01, 0x12, 0, 3, 0, 0, 0, 1, 0, orientation, rep(0, 6))
    exif <- as.raw(c(0xff, 0xe1, 0, 8 + length(directory), utf8ToInt("Exif"), 0, 0, directory))
    file <- withr::local_tempfile(fileext = ".jpg")
    writeBin(append(jpeg::writeJPEG(stored[[orientation]], raw(), quality = 1), exif, 2), file)
    Z <- suppressMessages(read_image(file, threshold = 0.5, foreground = "bright"))
    # An im's first row is at the bottom.
    expect_identical(Z$v, seen[rev(down), ] == 1, label = names(stored)[orientation])
  }
})
