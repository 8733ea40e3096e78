# The file sk.csv has k segments of length 3.
folder_of_specimens <- function(numbers, frame = parent.frame()) {
  folder <- withr::local_tempdir(.local_envir = frame)
  for (k in numbers) {
    write.csv(
      data.frame(x0 = 1:k, y0 = 2, x1 = 1:k, y1 = 5), file.path(folder, paste0("s", k, ".csv")), row.names = FALSE
    )
  }
  folder
}

read_quiet_specimens <- function(...) suppressMessages(read_specimens(...))

test_that("files meet their rows of the design, however it names and orders them", {
  withr::local_options(fibrestat.checks = FALSE)
  folder <- folder_of_specimens(c(2, 3, 10))
  expect_identical(read_quiet_specimens(folder, window = square(20))$file, c("s2.csv", "s3.csv", "s10.csv"))
  writeLines(c("file;dose", "s10;0,5", "s2.csv;1", "s3;2"), design <- file.path(folder, "plan.csv"))
  windows <- list(s2 = square(10), s3 = square(10), s10 = square(20))
  table <- specimen_table(read_quiet_specimens(folder, design, window = windows))
  expect_equal(
    as.list(table[2:4]), list(dose = c(0.5, 1, 2), fibres = c(10, 2, 3), length_density = c(0.075, 0.06, 0.09))
  )
})

test_that("a design that does not fit, an idle argument and mixed units are refused by name", {
  folder <- folder_of_specimens(2:3)
  refused <- function(files, ...) expect_error(read_quiet_specimens(folder, data.frame(file = files)), ...)
  refused("s2.csv", 'misses the file "s3.csv"')
  refused(c("s2", "s3", "s4"), '"s4", which `files` does not hold')
  refused(c("s2", "s3", "s3.csv"), '"s3.csv" twice')
  expect_error(read_specimens(folder, data.frame(name = "s2")), "a column `file`")
  expect_error(read_specimens(folder, pixel = 2), "`pixel` does not apply")
  for (unit in c("mm", "cm")) {
    write_fibres(rescale(as_fibres(copper$Lines), 1, unit), file.path(folder, paste0(unit, ".csv")))
  }
  expect_error(read_quiet_specimens(folder), '"cm.csv" is in cm, but "mm.csv" is in mm')
})

test_that("a damaged file is named and loses no other, also on workers", {
  folder <- folder_of_specimens(2:4)
  writeLines("no picture", file.path(folder, "a.png"))
  expect_warning(H <- read_quiet_specimens(folder, window = square(9)), 'Left out file "a.png"')
  expect_equal(with(H, nfibres(X)), 2:4, ignore_attr = TRUE)
  expect_error(read_specimens(file.path(folder, "a.png")), "No file could be read")
  skip_if_not_installed("future")
  skip_if_not(future::supportsMulticore())
  old <- future::plan("multicore", workers = 2)
  withr::defer(future::plan(old))
  expect_warning(spread <- read_quiet_specimens(folder, window = square(9)), "a.png")
  expect_identical(spread, H)
})

test_that("pictures are specimens of their own, traced by the recipe of the first", {
  skip_if_not_installed("png")
  folder <- withr::local_tempdir()
  for (k in 1:3) {
    picture <- outer(
      1:80, 1:80, function(y, x) (x > 10 & x <= 70) * exp(-pmin((y - 20)^2, (y - 20 * k)^2) / (1 + k))
    )
    png::writePNG(0.1 + 0.8 * picture, file.path(folder, paste0("p", k, ".png")))
  }
  H <- read_quiet_specimens(folder, pixel = 0.5, unitname = "mm")
  expect_equal(specimen_table(H)$length_density, c(30, 60, 60) / 1600, tolerance = 0.1)
  expect_length(unique(lapply(H$X, function(X) X$tracing[c("foreground", "min_length")])), 1)
  expect_identical(unit_text(unitname(H$X[[3]])), "mm")
})

# Patterns with some numbers of segments of length 1, in a window of area 100.
counted_specimens <- function(counts) {
  lapply(counts, function(n) as_fibres(data.frame(x0 = 1, y0 = 1:n / 10, x1 = 2, y1 = 1:n / 10), square(10)))
}

test_that("the specimens of a unit count as one, and the difference has Welch's limits", {
  withr::local_options(fibrestat.checks = FALSE)
  counts <- c(10, 14, 20, 22, 24, 15, 17, 30, 40, 44, 37, 52)
  H <- hyperframe(X = counted_specimens(counts), animal = c(1, 1, 2, 2, 2, 3, 4, 5, 6, 6, 7, 8))
  H$kind <- ifelse(H$animal > 4, "b", "a")
  test <- group_test(H, "kind", intensity, 3999, unit = animal, seed = 1)
  means <- c(tapply(counts, H$animal, mean)) / 100
  welch <- t.test(means[5:8], means[1:4])
  expect_equal(unlist(test$differences[c("lower", "upper")]), welch$conf.int, ignore_attr = TRUE)
  expect_equal(test$p.value, 2 / 70, tolerance = 0.3)
  expect_output(print(test), "Units: 4 a, 4 b, of 12 specimens")
  same <- list(
    group_test(length_density ~ kind, H, nsim = 3999, unit = "animal", seed = 1),
    group_test(specimen_table(H), "kind", "length_density", 3999, unit = ~animal, seed = 1),
    group_test(~kind, data = H, fun = intensity, nsim = 3999, unit = H$animal, seed = 1)
  )
  for (other in same) expect_equal(c(other$p.value, other$differences$upper), c(test$p.value, welch$conf.int[2]))
  panels <- chart(group_test(H, "kind", c("fibres", "length_density"), unit = animal))$panels
  expect_identical(vapply(panels, `[[`, "", "ylab"), c("fibres", "length_density"))
  expect_equal(panels[[1]]$layers[[1]]$y, unname(100 * means[1:4]))
  sholl <- group_test(H, "kind", fibre_profile, from = c(1, 0), breaks = c(0, 1.5, 3), unit = animal)
  crossings <- function(X) fibre_profile(X, c(1, 0), c(0, 1.5, 3))$crossings[2]
  expect_equal(layer_of(chart(sholl), "b")$y[2], mean(tapply(sapply(H$X, crossings), H$animal, mean)[5:8]))
  expect_error(group_test(H, "kind", intensity, unit = rep(1:6, 2)), 'The `unit` "2" is in two groups')
  expect_error(group_test(H, "kind", intensity, unit = "mouse"), "columns animal, kind")
  expect_error(group_test(lenght ~ kind, H), "no column `lenght`")
  expect_error(group_test(specimen_table(H, by = "y"), "kind", "fibres"), "no replicates")
})

test_that("blocks give the paired test, and the limits of a linear model", {
  table <- data.frame(
    pair = rep(1:6, 2), kind = rep(c("a", "b"), each = 6), y = 10 * (1:6) + c(rep(0, 6), 1, 2, 1, 3, 2, 2)
  )
  test <- group_test(y ~ kind | pair, table, nsim = 3999, seed = 1)
  expect_equal(test$p.value, 2 / 64, tolerance = 0.3)
  paired <- t.test(table$y[7:12], table$y[1:6], paired = TRUE, conf.level = 0.9)
  expect_equal(unlist(confint(test, "y", 0.9)[c("lower", "upper")]), paired$conf.int, ignore_attr = TRUE)
  expect_gt(group_test(y ~ kind, table, seed = 1)$p.value, 0.5)
  expect_equal(chart(test)$layers[[1]]$y[1:3], c(10, 11, NA))
  twice <- group_test(y ~ kind, rbind(table, table), nsim = 3999, unit = pair, block = pair, seed = 1)
  expect_equal(twice[c("p.value", "differences")], test[c("p.value", "differences")])
  table$pair <- c(1, 1, 1, 2, 2, 3, 1, 2, 2, 2, 3, 3)
  uneven <- group_test(table, "kind", "y", block = "pair")$differences
  expect_equal(c(uneven$lower, uneven$upper), confint(lm(y ~ kind + factor(pair), table))[2, ], ignore_attr = TRUE)
  expect_warning(group_test(y ~ kind | pair, table[c(1, 4, 6, 7, 8, 11), ]), "cannot be below 0.25")
  expect_error(group_test(y ~ kind | kind, table), "No `block` holds two groups")
})
