# Gathers the tables that the benchmarks ("speed") or the studies ("study") left in build/bench.

kind <- match.arg(commandArgs(TRUE), c("speed", "study"))
files <- Sys.glob(file.path("build/bench", paste0(kind, "-*.md")))
files <- files[order(tools::file_path_sans_ext(files), method = "radix")]
tables <- unlist(lapply(files, function(file) c("", readLines(file))))

if (kind == "study") {
  writeLines(tables[-1], "vignettes/studies.txt")
  dir.create("vignettes/figures", showWarnings = FALSE)
  file.copy(Sys.glob("build/bench/study-*.png"), "vignettes/figures", overwrite = TRUE)
  # In full colour they would take a quarter of the room that CRAN allows.
  figures <- Sys.glob("vignettes/figures/*.png")
  stopifnot(system2("pngquant", c("--nofs", "--strip", "--force", "--ext", ".png", "32", figures)) == 0)
  quit()
}

processor <- sub(".*: ", "", grep("^model name", readLines("/proc/cpuinfo"), value = TRUE))
machine <- paste0(
  "Measured on ", length(processor), " cores of an ", processor[1], " (",
  fibrestat:::rs_simd_in_use(fibrestat:::new_job("")), "), under ", osVersion, ", R ", getRversion(), ", ",
  sub(" [(].*", "", system2("rustc", "--version", stdout = TRUE)), ", spatstat.explore ",
  packageVersion("spatstat.explore"), ", Corrfunc 2.5.3, TreeCorr 5.1.4 and fractopo 0.9.2."
)
introduction <- paste(
  "`make bench` runs the scripts in `bench/` and writes this page. Every program gets two threads if it can use them",
  "(spatstat, survival and base R cannot), and a peer runs in the same script on the same data. A time is the least",
  "elapsed time of a few runs of the whole R call, unless its table says otherwise. Peak memory is the rise of the",
  "resident set during the call. The guide on [large jobs](../vignettes/large-jobs.Rmd) explains where the time goes."
)
writeLines(
  c("# Performance", "", strwrap(introduction, 110), "", strwrap(machine, 110), sub("^###", "##", tables)),
  "docs/performance.md"
)
