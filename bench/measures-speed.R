# Tables and contacts, against the package's own estimators and against NeuroM.

source("bench/common.R")
set.seed(1)

against <- function(call, peer, ours, theirs) {
  data.frame(call, peer, seconds = ours, peer_seconds = theirs, ratio = ours / theirs)
}

X <- simulate(segment_model(1, length_law("gamma", shape = 4, rate = 4)), window = box3(c(0, 100)))[[1]]
marks(X) <- data.frame(diameter = runif(nfibres(X), 0.01, 0.03))
lengths <- seconds(length_cdf(X), 2)
rows <- rbind(
  against("specimen_table, a million segments", "length_cdf", seconds(specimen_table(X), 2), lengths),
  against("fibre_table, a million segments", "length_cdf", seconds(fibre_table(X), 2), lengths)
)

rods <- simulate(segment_model(10, 1), window = box3(c(0, 21)))[[1]]
marks(rods) <- data.frame(diameter = runif(nfibres(rods), 0.03, 0.07))
contacts <- seconds(found <- fibre_contacts(rods, 0.01))
rows <- rbind(rows, against("fibre_contacts, 100,000 rods", "Kfibre", contacts, seconds(Kfibre(rods), 2)))

neuron <- "../shared/data/neurom/bio_neuron-000.asc"
if (file.exists(neuron) && file.exists("build/peers/bin/python")) {
  said <- system2(
    "build/peers/bin/python", c("bench/measures-peers.py", neuron, bench_file("neurom.csv")), stdout = TRUE
  )
  cell <- suppressMessages(read_fibres(neuron))
  ours <- seconds(fibre_table(cell), 9)
  rows <- rbind(rows, against("fibre_table, a real neuron", "NeuroM", ours, scan(text = said, quiet = TRUE)[2]))
}

record(
  "speed-measures", "Tables and contacts",
  paste(
    "The segments, in 3D, have gamma lengths and a diameter each. The rods have", format(nrow(found), big.mark = ","),
    "contacts, and finding them takes", round(peak_mb(fibre_contacts(rods, 0.01))), "MB. NeuroM measures the lengths,",
    "tortuosities, volumes and two orders of the sections of its own example, bio_neuron-000. Reading is not timed."
  ),
  rows
)
