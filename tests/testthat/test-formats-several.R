# A folder with the named files of lines.
folder_of <- function(..., frame = parent.frame()) {
  folder <- withr::local_tempdir(.local_envir = frame)
  files <- list(...)
  for (name in names(files)) writeLines(files[[name]], file.path(folder, name))
  folder
}

first <- c("id,x,y,size", "1,0,0,2", "1,3,4,2", "2,1,1,3", "2,1,7,3")
second <- c("x0;y0;x1;y1;kind", "5;5;5;7,5;glass")

test_that("several files are one pattern, with every mark and the source", {
  folder <- folder_of(b.csv = second, a.csv = first, README.txt = "Two scans", notes.docx = "x")
  X <- read_quietly(folder)
  expect_equal(whole_lengths(X), c(5, 6, 2.5))
  expect_identical(X$id, c("a:1", "a:2", "b:1"))
  expect_identical(
    marks(X), data.frame(source = factor(c("a.csv", "a.csv", "b.csv")), size = c(2L, 3L, NA), kind = c(NA, NA, "glass"))
  )
  expect_identical(read_quietly(file.path(folder, c("a.csv", "b.csv"))), X)
  expect_match(capture_messages(read_fibres(folder)), "group_fibres(X, \"source\")", fixed = TRUE, all = FALSE)
  expect_identical(group_fibres(X, "source")$group, c(1L, 1L, 2L))
})

test_that("files of one name, and marks named source, stay apart", {
  folders <- c(folder_of(a.csv = first), folder_of(a.csv = c("x0,y0,x1,y1,source", "5,5,5,7,map")))
  X <- read_quietly(folders)
  expect_identical(as.character(marks(X)$source), file.path(folders, "a.csv")[c(1, 1, 2)])
  expect_identical(marks(X)[[3]], c(NA, NA, "map"))
  expect_false(anyDuplicated(X$id) > 0)
})

test_that("the trees of SWC files are groups, within a file and across files", {
  tree <- function(z, id = 0) paste(id + 1:4, 3, c(0, 1, 2, 2), c(0, 0, 1, -1), z, 1, c(-1, id + c(1, 2, 2)))
  folder <- folder_of(a.swc = c(tree(0), tree(1, 10)), b.swc = tree(2))
  expect_identical(read_quietly(file.path(folder, "a.swc"))$group, rep(1:2, each = 3))
  X <- expect_no_warning(read_quietly(folder))
  expect_identical(group_numbers(X$group), rep(1:3, each = 3))
})

test_that("a file that cannot be read is named, and can be left out", {
  folder <- folder_of(a.csv = first, b.csv = c("name,age", "x,3"), c.txt = "Scanned on Monday")
  expect_error(suppressWarnings(read_quietly(folder)), "b[.]csv.*name only the others")
  expect_warning(X <- read_quietly(folder, skip_damaged = TRUE), "b[.]csv.*c[.]txt")
  expect_equal(whole_lengths(X), c(5, 6))
  expect_error(read_quietly(file.path(folder, c("a.csv", "a.csv"))), "twice")
  expect_error(read_quietly(file.path(folder, c("a.csv", "d.csv"))), "d[.]csv\": there is no such file")
})

test_that("files that do not agree are refused, with remedies that work", {
  folder <- folder_of(a.csv = c("x0_mm,y0,x1,y1", "0,0,3,4"), b.csv = c("x0_cm,y0,x1,y1", "1,0,1,4"))
  expect_error(read_quietly(folder), "is in mm, but .* is in cm.*`unitname`")
  expect_identical(unitname(read_quietly(folder, unitname = "mm"))$singular, "mm")
  folder <- folder_of(a.csv = first, b.csv = c("id,x,y,z", "1,2,0,0", "1,5,4,12"))
  expect_error(read_quietly(folder), "has no z.*planar `window`")
  expect_equal(whole_lengths(read_quietly(folder, square(9))), c(5, 6, 5))
})

test_that("a folder of GIS files has one coordinate system, and its outline is no fibre", {
  skip_if_not_installed("sf")
  folder <- folder_of()
  line <- sf::st_sfc(sf::st_linestring(rbind(c(7e5, 5e6), c(700030, 5000040))), crs = 32632)
  write <- function(shapes, name) sf::st_write(sf::st_sf(n = 1, shapes), file.path(folder, name), quiet = TRUE)
  write(line, "a.shp")
  write(sf::st_transform(sf::st_set_crs(line + c(5, 0), 32632), 32633), "b.gpkg")
  write(sf::st_buffer(line, 20), "outline.shp")
  expect_equal(whole_lengths(read_quietly(folder)), c(50, 50))
  X <- read_quietly(folder, file.path(folder, "outline.shp"))
  expect_equal(fibre_lengths(X), c(50, 50))
  expect_identical(Window(X)$type, "polygonal")
})
