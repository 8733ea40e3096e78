# Runs each kind of work that can be spread over machines as Slurm jobs, and compares it with the same work done here.

suppressPackageStartupMessages(library(fibrestat))
template <- system.file("slurm.tmpl", package = "fibrestat", mustWork = TRUE)
# batchtools keeps its files in the working directory.
setwd(tempdir())

X <- simulate(segment_model(3, 1, field = gaussian_field(2, "direction")), seed = 1, window = square(20))[[1]]
rods <- simulate(rod_model(0.002, 20, 2), seed = 1, window = box3(c(0, 60), c(0, 40), c(0, 40)))[[1]]
voxels <- as.array(digitise_fibres(rods, pixel = 0.5, width = 2))
header <- c("NRRD0004", "type: uint8", "dimension: 3", paste("sizes:", paste(dim(voxels), collapse = " ")))
writeBin(c(charToRaw(paste(c(header, "encoding: raw\n\n"), collapse = "\n")), as.raw(voxels)), "scan.nrrd")

work <- alist(
  envelope_test(X, nsim = 99, seed = 1),
  Kfibre(X, r = 1:10 / 5, spacing = 0.1, tiles = 4),
  trace_fibres(open_volume("scan.nrrd"), block = 60)
)
# The jobs that Slurm has accepted so far.
jobs <- function() sum(startsWith(system2("scontrol", c("--oneliner", "show", "job"), stdout = TRUE), "JobId="))

for (call in work) {
  future::plan("sequential")
  here <- suppressMessages(eval(call))
  before <- jobs()
  future::plan(future.batchtools::batchtools_slurm, template = template, workers = 2, resources = list(memory = "1G"))
  there <- suppressMessages(eval(call))
  cat(deparse(call), ": ", jobs() - before, " jobs, identical: ", identical(there, here), "\n", sep = "")
  stopifnot(jobs() - before >= 2, identical(there, here))
}
stopifnot(nfibres(there) > 0.8 * nfibres(rods))
