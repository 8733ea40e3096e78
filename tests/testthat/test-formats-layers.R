# Archives, drawings and layers of several kinds of geometry, and writing that fails.

# A zip archive whose members are stored, with the CRC that gzip computes.
zipped <- function(files, names, frame = parent.frame()) {
  number <- function(x, size) as.raw(x %/% 256^(seq_len(size) - 1) %% 256)
  body <- directory <- raw()
  for (k in seq_along(files)) {
    bytes <- first_bytes(files[k], file.size(files[k]))
    packed <- withr::local_tempfile()
    writeBin(bytes, connection <- gzfile(packed, "wb"))
    close(connection)
    sum <- utils::tail(first_bytes(packed, 1e7), 8)[1:4]
    shared <- c(raw(10), sum, rep(number(length(bytes), 4), 2), number(nchar(names[k]), 2), raw(2))
    directory <- c(
      directory, charToRaw("PK\1\2"), raw(2), shared, raw(10), number(length(body), 4), charToRaw(names[k])
    )
    body <- c(body, charToRaw("PK\3\4"), shared, charToRaw(names[k]), bytes)
  }
  end <- c(
    charToRaw("PK\5\6"), raw(4), rep(number(length(files), 2), 2), number(length(directory), 4),
    number(length(body), 4), raw(2)
  )
  scratch_file(c(body, directory, end), "zip", frame)
}

two_traces <- function() {
  lines <- sf::st_as_sfc(c("LINESTRING (0 0, 30 40)", "LINESTRING (50 0, 50 20)"), crs = 32633)
  sf::st_sf(kind = c("a", "b"), geometry = lines + c(5e5, 6e6), crs = 32633)
}

test_that("an archive may hold folders, a GeoPackage or a geodatabase, and serves as the window too", {
  skip_if_not_installed("sf")
  area <- sf::st_as_sfc(sf::st_bbox(c(xmin = 5e5, ymin = 6e6, xmax = 5e5 + 100, ymax = 6e6 + 100), crs = 32633))
  drivers <- sf::st_drivers()
  for (ending in c("shp", "gpkg", if (isTRUE(drivers["OpenFileGDB", "write"])) "gdb")) {
    folder <- withr::local_tempdir()
    paths <- file.path(folder, paste0(if (ending == "shp") c("traces", "area") else c("map", "map"), ".", ending))
    driver <- c(shp = "ESRI Shapefile", gpkg = "GPKG", gdb = "OpenFileGDB")[[ending]]
    sf::st_write(two_traces(), paths[1], "traces", driver = driver, quiet = TRUE)
    sf::st_write(area, paths[2], "area", driver = driver, quiet = TRUE)
    names <- list.files(folder, recursive = TRUE)
    archive <- zipped(file.path(folder, names), paste0("../field work/", names))
    for (X in list(read_quietly(archive, window = archive), read_quietly(paths[1], window = paths[2]))) {
      expect_equal(list(fibre_lengths(X), volume(domain(X)), marks(X)$kind), list(c(50, 20), 1e4, c("a", "b")))
    }
    expect_equal(nfibres(read_quietly(archive, layer = "traces")), 2)
  }
  bytes <- first_bytes(archive, 1e7)
  for (length in round(length(bytes) * c(0.1, 0.6, 0.999))) {
    expect_error(read_lines(bytes[1:length], ending = "zip"), "cut short")
  }
  withr::local_options(fibrestat.max_file_bytes = 1000)
  expect_error(read_quietly(archive), class = "fibrestat_error_limit")
})

test_that("a drawing gives the lines that show, by layer, and its outline", {
  skip_if_not_installed("sf")
  file <- sample_file("drawing.dxf.gz")
  X <- read_quietly(file)
  expect_equal(c(tapply(whole_lengths(X), marks(X)$Layer, sum)), c(Outline = 400, `Set A` = 60, `Set B` = 40))
  X <- read_quietly(file, layer = "Set A", window = file)
  expect_equal(list(fibre_lengths(X), volume(domain(X))), list(c(50, 7, 3), 1e4))
  expect_equal(whole_lengths(read_quietly(file, layer = "old")), 9)
  expect_error(read_quietly(file, layer = "Set C"), "Set A.*Set B")
  lines <- readLines(file)
  expect_error(
    read_lines(lines[seq_len(match("LWPOLYLINE", lines) + 6)], ending = "dxf"), class = "fibrestat_error_file"
  )
})

test_that("points and lines without heights do not spoil a layer", {
  skip_if_not_installed("sf")
  feature <- '{"type": "Feature", "properties": {}, "geometry": {"type": "%s", "coordinates": %s}}'
  features <- sprintf(feature, c("LineString", "Point", "LineString"), c("[[0,0,1],[3,4,1]]", "[1,1]", "[[9,0],[9,2]]"))
  text <- sprintf('{"type": "FeatureCollection", "features": [%s]}', toString(features))
  expect_equal(whole_lengths(suppressWarnings(read_lines(text, crs = NA, ending = "geojson"))), c(5, 2))
})

test_that("SWC keeps types and radii and opens a loop, and TCK is in millimetres", {
  X <- as_fibres(list(cbind(c(0, 3), c(0, 4)), cbind(c(3, 3), c(4, 0)), cbind(c(3, 0), 0)), square(5))
  marks(X) <- data.frame(type = 2:4, diameter = 1:3, all = 1)
  unitname(X) <- "cm"
  back <- read_quietly(write_fibres(group_fibres(X, "all"), withr::local_tempfile(fileext = ".swc")))
  expect_equal(list(whole_lengths(back), marks(back)$type, back$group), list(c(5, 4, 3), 2:4, c(1, 1, 1)))
  expect_equal(marks(back)$radius, 1:3 / 2)
  expect_message(file <- write_fibres(X, withr::local_tempfile(fileext = ".tck")), "converted")
  expect_equal(whole_lengths(suppressWarnings(read_quietly(file))), c(50, 40, 30))
  expect_equal(nfibres(read_quietly(suppressMessages(write_fibres(X[0], file)))), 0)
})

# Runs R code in a process of its own, after some commands of the shell.
run_apart <- function(before, code) {
  skip_on_os("windows")
  skip_on_cran()
  script <- scratch_file(
    c(deparse(call(".libPaths", .libPaths())), "suppressMessages(library(fibrestat))", deparse(code)), "R"
  )
  command <- paste(before, "exec", shQuote(file.path(R.home("bin"), "Rscript")), "--default-packages=stats", script)
  system2("sh", c("-c", shQuote(command)), stdout = TRUE, stderr = FALSE)
}

test_that("on a full disk every format fails, and leaves the old file", {
  skip_if_not_installed("sf")
  skip_if(isNamespaceLoaded("pkgload") && pkgload::is_dev_package("fibrestat"))
  folder <- withr::local_tempdir()
  files <- file.path(folder, paste0("old.", c("csv", "vtk", "geojson", "gpkg", "shp", "swc", "tck")))
  for (file in files) suppressMessages(write_fibres(as_fibres(list(diag(2)), square(1)), file))
  sums <- function() tools::md5sum(list.files(folder, all.files = TRUE, no.. = TRUE, full.names = TRUE))
  before <- sums()
  said <- run_apart("trap '' XFSZ; ulimit -f 200;", bquote({
    X <- as_fibres(list(matrix(runif(6e4), ncol = 2)), square(1))
    for (file in .(files)) cat(tryCatch(write_fibres(X, file), fibrestat_error_file = function(error) "refused"), "\n")
  }))
  expect_equal(trimws(said), rep("refused", 7))
  expect_identical(sums(), before)
})

test_that("files that belong together are replaced all or none", {
  files <- file.path(withr::local_tempdir(), c("page", "data"))
  for (file in files) writeLines("old", file)
  halfway <- function(drafts) {
    write_whole("new", drafts[1])
    check_whole(FALSE)
  }
  expect_error(replace_files(files, halfway), "full disk")
  expect_equal(unname(vapply(files, readLines, "")), c("old", "old"))
  replace_files(files, function(drafts) lapply(drafts, write_whole, contents = "new"))
  expect_equal(unname(vapply(files, readLines, "")), c("new", "new"))
  expect_setequal(list.files(dirname(files[1]), all.files = TRUE, no.. = TRUE), c("page", "data"))
})

test_that("paths with accents work in a Latin-1 locale", {
  skip_on_os(c("windows", "mac"))
  skip_if_not_installed("sf")
  locales <- withr::local_tempdir()
  made <- nzchar(Sys.which("localedef")) &&
    system2("localedef", c("-i de_DE -f ISO-8859-1", file.path(locales, "latin")), stdout = FALSE, stderr = FALSE) == 0
  skip_if_not(made, "There is no Latin-1 locale.")
  withr::local_envvar(LOCPATH = locales)
  withr::local_locale(LC_CTYPE = "latin")
  folder <- file.path(withr::local_tempdir(), "Pr\u00fcfung")
  dir.create(folder)
  X <- as_fibres(list(cbind(c(0, 3), c(0, 4))), square(5))
  for (ending in c("csv", "gpkg", "shp", "swc")) {
    file <- suppressMessages(write_fibres(X, file.path(folder, paste0("Ri\u00df.", ending))))
    expect_equal(whole_lengths(read_quietly(file)), 5)
  }
  utils::unzip(sample_file("rasters.zip"), "imagej.tif", exdir = folder)
  expect_equal(c(as.array(read_volume(file.path(folder, "imagej.tif")))), 0:209)
  skip_if_not_installed("readxl")
  file.copy(sample_file("graph.xlsx"), folder)
  expect_equal(nfibres(read_quietly(file.path(folder, "graph.xlsx"))), 2)
})
