# Maps of 10,000 segments against those of spatstat.

source("bench/common.R")
set.seed(1)

X <- simulate(segment_model(1, 3), window = square(98))[[1]]
twin <- as.psp(X)

against <- function(map, ...) {
  times <- c(seconds(ours <- map(X), times = 7), seconds(theirs <- map(twin, ...)))
  data.frame(
    seconds = times[1], spatstat = times[2], ratio = times[2] / times[1],
    difference = max(abs(ours - theirs)) / max(theirs)
  )
}
rows <- rbind(
  "density, against its default method (FFT)" = against(function(X) density(X, 3)),
  "density, against its exact method (C)" = against(function(X, ...) density(X, 3, ...), method = "C"),
  "density on 512 x 512 pixels, against FFT" = against(function(X) density(X, 3, dimyx = 512)),
  "pixellate" = against(pixellate),
  "distmap" = against(distmap)
)
record(
  "speed-describe", "Maps of segments",
  paste(
    "The same call on fibres and on a `psp`:", format(nsegments(twin), big.mark = ","), "segments of length 3 in a",
    "square of side 98, on 128 x 128 pixels, with sigma = 3.",
    "The difference is the largest, as a share of the map's top."
  ),
  cbind(call = rownames(rows), rows)
)
