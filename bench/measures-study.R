# The level of tests between groups, and the coverage of the intervals of tables.

source("bench/common.R")
options(fibrestat.checks = FALSE)
set.seed(1)

# Each animal and each block has an effect as large as the noise of a picture. The true difference is 0.
designs <- list(
  "5 + 5 animals of 2 to 6 pictures, without `unit`" = function(rows) group_test(y ~ group, rows, nsim = 199),
  "the same, with `unit`" = function(rows) group_test(y ~ group, rows, nsim = 199, unit = "animal"),
  "8 pairs" = function(rows) group_test(y ~ group | block, rows, nsim = 199),
  "3 blocks of 3 + 3 animals" = function(rows) group_test(y ~ group | block, rows, nsim = 199, unit = "animal")
)
draw <- function(k) {
  layouts <- list(
    expand.grid(1:5, group = 1:2, block = 1), expand.grid(group = 1:2, block = 1:8),
    expand.grid(1:3, group = 1:2, block = 1:3)
  )
  layout <- max(k - 1, 1)
  animals <- layouts[[layout]]
  animal <- rep(seq_len(nrow(animals)), switch(layout, sample(2:6, 10, TRUE), rep(1, 16), rep(3, 18)))
  rows <- cbind(animals[animal, c("group", "block")], animal)
  rows$y <- rnorm(nrow(animals))[animal] + rnorm(8)[rows$block] + rnorm(nrow(rows))
  rows
}
rates <- vapply(seq_along(designs), function(k) {
  rowMeans(replicate(400, with(designs[[k]](draw(k)), c(p.value <= 0.05, differences$lower * differences$upper < 0))))
}, c(0, 0))
record(
  "study-groups-designs", "Tests of nested, paired and blocked designs",
  "400 studies of each design without an effect: the share that p <= 0.05 rejects, and that the 95% interval covers.",
  data.frame(design = names(designs), rejected = rates[1, ], covered = rates[2, ])
)

truth <- c(
  length_density = 3, number_density = 3, mean_length = 1, weighted_length = 1.25, diameter = 0.05,
  fraction = 3 * pi / 4 * (0.05^2 + 0.04^2 / 12), a33 = 1 / 3
)
model <- segment_model(3, length_law("gamma", shape = 4, rate = 4))
plates <- lapply(simulate(model, 100, window = box3(c(0, 6), c(0, 6), c(0, 2))), function(X) {
  marks(X) <- data.frame(diameter = runif(nfibres(X), 0.03, 0.07))
  X
})
rows <- suppressWarnings(specimen_table(plates, level = 0.95))
columns <- function(ending) t(rows[paste0(names(truth), ending)])
record(
  "study-measures-table", "The table of a specimen",
  paste(
    "100 plates of about", round(mean(rows$fibres), -1), "fibres, whose mean length is half the plate's thickness."
  ),
  data.frame(
    column = names(truth), mean_over_truth = rowMeans(columns("")) / truth,
    covered_at_95 = rowMeans(columns("_lower") < truth & truth < columns("_upper"))
  )
)
