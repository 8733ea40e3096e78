# Writes virtual specimens for other programs, and has those programs read them: see check-exports.py.
#
#   Rscript tools/check-exports.R PYTHON

suppressPackageStartupMessages(library(fibrestat))
folder <- tempfile("exports")
dir.create(folder)
at <- function(name) file.path(folder, name)
facts <- list()

rods <- rod_model(length = 4, diameter = length_law("unif", 0.8, 1.2), fraction = 0.12)
box <- box3(c(2, 9), c(0, 6), c(-1, 4), unitname = "um")
cell <- simulate(rods, seed = 1, window = box, periodic = TRUE)[[1]]
once <- !duplicated(marks(cell)$rod)
facts$rod_volume <- sum(4 * pi / 4 * marks(cell)$diameter[once]^2)
facts$copies <- nfibres(cell)
write_fibres(cell, at("cell.geo"))
write_fibres(cell, at("cylinders.csv"), "cylinders")

voxels <- digitise_fibres(cell, c(0.05, 0.1, 0.125))
types <- list(
  phases = voxels, short = as_volume(array(-50:69 * 100L, 4:6), 0.3), float = as_volume(array(1:120 / 8, 4:6), 0.3)
)
for (name in names(types)) {
  for (ending in c("tif", "mhd", "mha", "nrrd")) {
    suppressMessages(write_volume(types[[name]], at(paste0(name, ".", ending))))
  }
}
writeBin(as.raw(as.array(voxels) >= 128), at("phases.bin"))

core <- simulate(update(rods, walls = TRUE), seed = 1, window = cylinder_window(c(0, 0, 0), c(0, 1, 6), 3))[[1]]
facts$core_volume <- sum(4 * pi / 4 * marks(core)$diameter^2)
write_fibres(core, at("core.geo"))

lines <- simulate(segment_model(0.1, 3), seed = 1, window = box)[[1]]
facts$line_length <- sum(fibre_lengths(lines))
write_fibres(lines, at("lines.geo"))

# An outcrop with a hole, in map coordinates.
outcrop <- shift(setminus.owin(disc(10, npoly = 12), square(3)), c(5e5, 6e6))
map <- simulate(network_model(segment_model(0.3, 5), abut = 0.7, snap = 0.5), seed = 1, window = outcrop)[[1]]
facts[c("map_area", "map_length")] <- list(area(outcrop), sum(fibre_lengths(map)))
facts$map_nodes <- sum(summary(fibre_network(map))$nodes[c("X", "Y")])
suppressMessages(write_fibres(map, at("map.geo")))
write_fibres(map, at("porepy.csv"), "porepy")

writeLines(paste(names(facts), sprintf("%.15g", unlist(facts))), at("facts.txt"))
quit(status = system2(commandArgs(TRUE)[1], c("tools/check-exports.py", folder)))
