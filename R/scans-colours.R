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

# The `grey` of a picture's channels, and whether it is `coloured`. It is mixed in runs, and stays raw where it can.
mix_picture <- function(channels, top) {
  count <- length(channels[[1]])
  if (length(channels) == 1) {
    return(list(grey = channels[[1]], coloured = FALSE))
  }
  part <- function(kept) lapply(channels, function(values) as.double(values[kept]))
  mix <- choose_mix(part(spread_out(count, 2^21)), if (length(channels) > 2) 3 else 1, top)
  whole <- is.raw(channels[[1]]) && mix$grey != "weighted" && mix$opacity != "window"
  grey <- vector(if (whole) "raw" else "double", count)
  for (first in seq(1, count, by = 2^21)) {
    kept <- first:min(count, first + 2^21 - 1)
    grey[kept] <- as.vector(mix_channels(part(kept), mix, top), typeof(grey))
  }
  alike <- function(k) identical(channels[[1]], channels[[k]])
  list(grey = grey, coloured = mix$colours == 3 && mix$opacity != "lines" && !(alike(2) && alike(3)))
}

colour_names <- c("red", "green", "blue")

# The weights of red, green and blue in words.
describe_mix <- function(mix) {
  mix <- mix * sign(sum(mix * abs(mix)))
  if (sum(mix != 0) == 1) {
    paste("the", colour_names[mix != 0], "channel")
  } else if (all(mix == mix[1])) {
    "the mean of the colours"
  } else {
    terms <- paste(ifelse(mix < 0, "-", "+"), abs(mix), colour_names)[mix != 0]
    paste("the mixture", sub("^[+] ", "", paste(terms, collapse = " ")))
  }
}
