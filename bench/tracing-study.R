# Tracing against the truth: real pictures with the lines that their publishers drew, and simulated dense scans.
#
# PICTURES names a folder with the pictures, and an index.tsv of their `kind`, `file`, `tolerance` in pixels, drawn
# `length` and `role` ("teach" or "test"). Beside each lie FILE.mask.png and FILE.truth.csv.gz, which has points on the
# drawn lines.

source("bench/common.R")
source("bench/image-patterns.R")
quietly <- function(expr) suppressWarnings(suppressMessages(expr))

folder <- Sys.getenv("PICTURES", "../shared/data/pictures")
agreement <- function(pictures, tracer) {
  each <- vapply(split(pictures, pictures$file), function(picture) {
    path <- file.path(folder, picture$file)
    X <- quietly(trace_fibres(path, tracer = tracer))
    lines <- list(
      as.matrix(read.csv(paste0(path, ".truth.csv.gz"), header = FALSE)[1:2]), coords(sample_fibres(X, 0.5))
    )
    lines <- lapply(lines, as.ppp, W = grow.rectangle(Frame(X), 10), check = FALSE)
    near <- function(from, to) mean(nncross(lines[[from]], lines[[to]], what = "dist") <= picture$tolerance)
    c(2 / (1 / near(1, 2) + 1 / near(2, 1)), sum(fibre_lengths(X)) / picture$length)
  }, c(0, 0))
  c(mean(each[1, ]), median(each[2, ]))
}
if (dir.exists(folder)) {
  index <- read.delim(file.path(folder, "index.tsv"))
  scores <- t(sapply(split(index, index$kind), function(pictures) {
    lessons <- file.path(folder, pictures$file[pictures$role == "teach"])
    set.seed(1)
    tracer <- quietly(teach_tracer(lessons, paste0(lessons, ".mask.png")))
    tests <- pictures[pictures$role == "test", ]
    c(nrow(tests), round(c(agreement(tests, NULL), agreement(tests, tracer), tracer$f1), 2))
  }))
  colnames(scores) <- c(
    "Pictures", "Default F1", "Length ratio", "Taught F1", "Its length ratio", "F1 that it expected"
  )
  record(
    "study-0-tracing-pictures", "Tracing real pictures",
    paste(
      "Against the lines that each publisher's annotators drew: barley roots on paper (TILLMore-CDC), collagen",
      "(collagen-fiber-metrics), neurites among cells (DeepNeurite), retinal vessels (DRIVE; Staal and others",
      "2004) and",
      "roots in soil (SegRoot). F1 is the harmonic mean of the shares of each set of lines that lie within a",
      "few pixels of",
      "the other. The length ratio is the median of traced over drawn. The tracer is taught on other pictures",
      "of the kind.",
      "The default filter has learned from simulations alone; its design was checked on these pictures."
    ),
    data.frame(Kind = rownames(scores), scores, check.names = FALSE)
  )
}

dense <- function(diameter, blur, noise) {
  side <- 22 * diameter
  flow <- direction_law(tensor = c(0.6, 0.35, 0.05))
  model <- rod_model(
    length = length_law("gamma", 9, 9 / 15 / diameter), diameter = diameter, direction = flow, fraction = 0.22
  )
  truth <- simulate(model, seed = diameter, window = box3(c(0, side)))[[1]]
  scan <- as.array(digitise_fibres(truth, 1))
  scan <- scan / diff(range(scan))
  weights <- dnorm(outer(1:side, 1:side, `-`), sd = blur)
  for (axis in 1:3) scan <- aperm(array((weights / rowSums(weights)) %*% matrix(scan, side), dim(scan)), c(2, 3, 1))
  warned <- FALSE
  X <- withCallingHandlers(suppressMessages(trace_fibres(scan + rnorm(side^3, sd = noise))), warning = function(w) {
    warned <<- TRUE
    invokeRestart("muffleWarning")
  })
  long <- fibre_lengths(truth) >= 4 * diameter
  rows <- quietly(specimen_table(list(X, truth)))
  error <- function(name) round(100 * (rows[[name]][1] / rows[[name]][2] - 1), 1)
  data.frame(
    Diameter = diameter, Blur = blur, `Noise (%)` = 100 * noise,
    `Whole (%)` = round(100 * mean(!is.na(match_fibres(truth, X, reach = diameter / 2))[long])),
    Number = error("number_density"),
    `Mean length` = error("mean_length"), `Volume fraction` = error("fraction"), Warned = if (warned) "yes" else "no",
    check.names = FALSE
  )
}
set.seed(1)
settings <- data.frame(blur = c(0.6, 0.8, 1, 1.2), noise = c(0.05, 0.2, 0.1, 0.1))
rows <- lapply(c(3, 4, 6), function(diameter) do.call(rbind, Map(dense, diameter, settings$blur, settings$noise)))
record(
  "study-0-tracing-scans", "Tracing dense scans",
  paste(
    "Simulated mouldings with 22% of fibres, 15 diameters long on average, in a cube of 22 diameters. The",
    "diameter and the",
    "blur, a standard deviation, are in voxels, and the noise is relative to the contrast. A fibre of at least four",
    "diameters is whole if it and one traced fibre have four fifths of their lengths nearest to each other. The",
    "next three",
    "columns are errors in per cent, against the same estimate from the true fibres."
  ),
  do.call(rbind, rows)
)
