# One grey from the channels of a coloured picture or scan.

# How to make one grey of a picture's `colours` channels and its opacity, so that lines of any colour show.
choose_mix <- function(channels, colours, top) {
  varies <- function(values) any(values != values[1], na.rm = TRUE)
  shades <- channels[seq_len(colours)]
  bright <- isTRUE(stats::median(Reduce(`+`, shades) / colours, na.rm = TRUE) > top / 2)
  mix <- list(colours = colours, grey = if (bright) "darkest" else "brightest", opacity = "ignored")
  if (!varies(mix_channels(channels, mix, top)) && any(vapply(shades, varies, NA))) mix$grey <- "weighted"
  opacity <- if (length(channels) > colours) channels[[colours + 1]]
  if (varies(opacity)) {
    shown <- mix_channels(channels, mix, top)[opacity > top / 2]
    mix$opacity <- if (mean(opacity, na.rm = TRUE) < top / 5 || !varies(shown)) "lines" else "window"
  }
  mix
}

mix_channels <- function(channels, mix, top) {
  shades <- channels[seq_len(mix$colours)]
  grey <- switch(mix$grey,
    darkest = do.call(pmin, shades),
    brightest = do.call(pmax, shades),
    weighted = Reduce(`+`, Map(`*`, shades, c(0.2, 0.7, 0.1)))
  )
  switch(mix$opacity,
    ignored = grey,
    lines = top - channels[[mix$colours + 1]],
    window = replace(grey, channels[[mix$colours + 1]] <= top / 2, NA)
  )
}
