# The layout of docs/architecture.md, checked against the code. Each family of files may use those before it.
families <- c(
  "base", "chart", "fv", "window", "fibres", "surfaces", "pkg", "laws", "formats", "scans", "models", "diagnose",
  "kfunction", "lengths", "currents", "grains", "points", "network", "describe", "image", "tracing",
  "inference", "compare", "measures", "specimens", "fitting", "report"
)

# In a checkout, or where R CMD check has unpacked the package.
source_files <- function() {
  folders <- test_path(c("../../R", "../../00_pkg_src/fibrestat/R"))
  files <- list.files(folders[dir.exists(folders)][1], "[.]R$", full.names = TRUE)
  skip_if(length(files) == 0, "The sources are not at hand.")
  files[!basename(files) %in% c("extendr-wrappers.R", "fibrestat-package.R")]
}

# The uses of a definition by one that comes before it, as text. `code` has the parsed files, by their names.
upward_uses <- function(code) {
  rank <- rep(match(sub("[-.].*", "", names(code)), families), lengths(code))
  code <- do.call(c, lapply(unname(code), as.list))
  defines <- vapply(code, function(e) is.call(e) && is.name(e[[2]]), NA)
  rank <- stats::setNames(rank[defines], vapply(code[defines], function(e) as.character(e[[2]]), ""))
  unlist(Map(code[defines], names(rank), rank, f = function(definition, name, own) {
    used <- intersect(codetools::findGlobals(as.function(list(definition[[3]]))), names(rank))
    sprintf("%s uses %s", name, used[rank[used] > own])
  }))
}

test_that("each family of R files uses only those below it", {
  skip_if_not_installed("codetools")
  files <- source_files()
  expect_identical(setdiff(sub("[-.].*", "", basename(files)), families), character())
  expect_identical(upward_uses(lapply(stats::setNames(files, basename(files)), parse)), character())
  planted <- list(base.R = expression(f <- function() g()), report.R = expression(g <- function() f()))
  expect_identical(upward_uses(planted), "f uses g")
})

test_that("each R file loads by itself, so their order does not matter", {
  for (file in source_files()) expect_error(sys.source(file, new.env(parent = baseenv())), NA, info = file)
})

test_that("only the files for it call sf", {
  files <- source_files()
  calls_sf <- vapply(files, function(file) "sf" %in% all.names(parse(file)), NA)
  expect_identical(grep("^(pkg-sf|formats-gis|window-crs)", basename(files[calls_sf]), invert = TRUE), integer())
})
