# Each remedy in a message is followed, where it is code by running that code.

# The arguments that a failed reading suggests in backquotes, each as a list.
suggested <- function(file, ...) {
  text <- tryCatch(read_quietly(file, ...), fibrestat_error = conditionMessage)
  code <- regmatches(text, gregexpr("(?<=`)[a-z_]+ = [^`]+(?=`)", text, perl = TRUE))[[1]]
  lapply(code[!grepl("...", code, fixed = TRUE)], function(arguments) eval(str2lang(paste0("list(", arguments, ")"))))
}

# The total length that each suggestion gives.
followed <- function(lines, ending = "csv") {
  file <- scratch_file(lines, ending)
  read <- function(arguments) sum(whole_lengths(suppressWarnings(do.call(read_quietly, c(file, arguments)))))
  vapply(suggested(file), read, 0)
}

test_that("the arguments that an error spells out read the file", {
  expect_equal(followed(c("x,y", "0,0", "3,4")), 5)
  expect_equal(followed(c("0 0", "3 4", "3 5")), 6)
  expect_equal(followed(c("1 0 0", "1 3 4", "2 1 1", "2 1 2")), 6)
  expect_equal(followed(c("1 0 0 0", "1 3 4 12", "2 1 1 1", "2 1 1 2"))[1], 14)
  expect_equal(followed(c("0 0 0 3 4 12", "1 1 1 1 1 2")), c(14, 3 + sqrt(97) + 1))
  expect_equal(followed(c("1 1 0 0 0 1 -1", "2 3 3 4 12 1 1"))[1], 13)
  expect_equal(followed(c("id,x,y", "1,0,0", "2,3,4")), 5)
  expect_equal(followed(c("id,x,y", "1,0,0", "1,?,1", "1,3,4")), 5)
  expect_equal(followed(c("track,x,y", "1,0,0", ",9,9", "1,3,4")), 5)
  expect_equal(followed(c("0 0 3 4 3 5", "1 1 1 3", "2 2 2 4 5")), 8)
  expect_equal(sort(followed(c("id;x;y", "1;0;0", "1;1.200;500"))), c(sqrt(1.2^2 + 500^2), 1300))
  expect_equal(followed(c("id,x,y", "1,0,0", "1,3,4"), "xlsx"), 5)
  expect_equal(followed(c("x0,y0,z0,x1,y1", "0,0,7,3,4")), 5)
})

test_that("skip_damaged is suggested only where it leaves fibres", {
  others <- list(
    c("id,x,y", "a,b,c", "1,2,f", "g,h,i"), c("Dear reader,", "the x and y, id and all,", "are lost."),
    c("solid a", "facet normal 0 0 1", "vertex 1 2 3", "endsolid"), c("id,x,y", "1,0,0", "1,?,4"),
    c("{", "[1, 2],", "[3, 4, 5]", "}"), c("wkt;n", "POINT (1 2);1")
  )
  for (lines in others) expect_error(read_lines(lines, ending = "txt"), "^(?!.*skip_damaged)", perl = TRUE)
})

test_that("an error that names an argument is mended by it", {
  expect_error(read_lines(c("id:x:y", "1:0:0", "1:3:4")), "`sep`")
  expect_equal(whole_lengths(read_lines(c("id:x:y", "1:0:0", "1:3:4"), sep = ":")), 5)
  late <- c(paste("setting", 1:250, "is on"), "a,b,c", "1,0,0", "1,3,4")
  expect_error(read_lines(late), "`skip`")
  expect_equal(whole_lengths(read_lines(late, skip = 250, columns = c(id = "a", x = "b", y = "c"))), 5)
  units <- c("id,x [mm],y [m]", "1,0,0", "1,3,4")
  expect_error(read_lines(units), "`unitname`")
  expect_equal(whole_lengths(read_lines(units, unitname = "mm")), 5)
  twice <- c("id,x_px,y_px,x_mm,y_mm", "1,0,0,0,0", "1,30,40,3,4")
  expect_error(read_lines(twice), "ambiguous.*`columns`")
  expect_equal(whole_lengths(read_lines(twice, columns = c(x = "x_mm", y = "y_mm"))), 5)
  labelled <- data.frame(label = 1, x0 = c(0, 3), y0 = c(0, 4), x1 = 3, y1 = 4:5)
  expect_message(as_fibres(labelled, square(9)), "columns = c(id = \"label\")", fixed = TRUE)
  expect_lengths(labelled, 6, columns = c(id = "label"))
})

test_that("the advice on longitude and latitude gives lengths in metres", {
  skip_if_not_installed("sf")
  metres <- sf::st_sfc(sf::st_linestring(rbind(c(5e5, 5e6), c(500030, 5000040))), crs = 32632)
  degrees <- sf::st_transform(metres, 4326)
  file <- withr::local_tempfile(fileext = ".geojson")
  sf::st_write(degrees, file, quiet = TRUE)
  advice <- tryCatch(read_quietly(file), fibrestat_error = conditionMessage)
  utils::capture.output(X <- suppressMessages(eval(str2lang(sub(".*(as_fibres.*)[.]$", "\\1", advice)))))
  expect_equal(whole_lengths(X), 50, tolerance = 1e-4)
  file <- scratch_file(c("id,Latitude,Longitude", sprintf("1,%.10f,%.10f", degrees[[1]][, 2], degrees[[1]][, 1])))
  X <- suppressWarnings(do.call(read_quietly, c(file, suggested(file)[[1]])))
  expect_equal(whole_lengths(sf::st_transform(X, 32632, from = 4326)), 50, tolerance = 1e-4)
})

test_that("a format that is not read is named, by its ending or by its start", {
  named <- c(
    ods = "OpenDocument", nii.gz = "image volume", ims = "Imaris", pdf = "PDF", ndf = "NeuronJ", kmz = "KMZ",
    pvtp = "list of other VTK", rds = "readRDS", stl = "read_surfaces", png = "read_image"
  )
  for (ending in names(named)) expect_error(read_lines("0 0 1 1", ending = ending), named[[ending]])
  starts <- c(
    `MATLAB 5.0 MAT-file` = "MATLAB", `<?xml version="1.0"?><TrackMate version="7">` = "TrackMate",
    `<!DOCTYPE html><html>` = "web page", `version https://git-lfs.github.com/spec/v1` = "Git LFS",
    `ncols 40` = "ESRI grid", `<?xml version="1.0"?><mbf>` = "Neurolucida's XML"
  )
  for (start in names(starts)) expect_error(read_lines(start, ending = "dat"), starts[[start]])
})

test_that("the advice on a folder without known files reads those below it", {
  folder <- withr::local_tempdir()
  dir.create(file.path(folder, "scan"))
  for (k in 1:2) writeLines(c("x0,y0,x1,y1", paste0(k, ",0,", k, ",5")), file.path(folder, "scan", k))
  advice <- tryCatch(read_fibres(folder), fibrestat_error = conditionMessage)
  expect_equal(whole_lengths(suppressMessages(eval(str2lang(sub(".*as in (.*)[.]$", "\\1", advice))))), c(5, 5))
})
