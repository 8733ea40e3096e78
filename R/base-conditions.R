# Every error, warning and message of the package is a classed condition made here. The pieces of
# the text are pasted together, and never used as a format.

# `parent` is the condition that caused this one, if there is one.
abort <- function(..., kind = "input", parent = NULL) {
  classes <- c(paste0("fibrestat_error_", kind), "fibrestat_error")
  # A damaged file can put any bytes into a message.
  text <- paste0(...)
  if (!all(validEnc(text))) text <- iconv(text, "UTF-8", "UTF-8", sub = "byte")
  stop(errorCondition(text, class = classes, call = user_call(), parent = parent))
}

warn <- function(...) {
  warning(warningCondition(paste0(...), class = "fibrestat_warning", call = user_call()))
}

# The call by which the user's code entered the package: the outermost of ours in the chain of callers.
user_call <- function() {
  home <- topenv()
  parents <- sys.parents()
  frames <- sys.frames()
  frame <- entry <- sys.nframe()
  while (frame > 0) {
    place <- environment(sys.function(frame))
    if (identical(place, home)) entry <- frame
    if (is.environment(place) && identical(topenv(place), globalenv())) break
    # A condition's handler has no caller, but the frame in which it was written is still there.
    writer <- Position(function(other) identical(other, place), frames[seq_len(frame - 1)], nomatch = 0)
    frame <- if (parents[frame] > 0 && parents[frame] < frame) parents[frame] else writer
  }
  call <- sys.call(entry)
  generic <- get0(".Generic", sys.frame(entry), inherits = FALSE)
  if (is.character(generic)) call[[1]] <- as.name(generic)
  attr(call, "srcref") <- NULL
  if (!is.function(call[[1]])) call
}

inform <- function(...) {
  condition <- simpleMessage(paste0(..., "\n"))
  class(condition) <- c("fibrestat_message", class(condition))
  message(condition)
}

# Whether an error says nothing about the pattern, so that drawing another would only hide it.
ends_the_call <- function(failure) {
  limits <- c(
    "reached elapsed time limit", "reached CPU time limit", "reached session elapsed time limit",
    "reached session CPU time limit", "cannot allocate vector of size %0.1f Gb"
  )
  openings <- sub(" *%.*", "", c(limits, gettext(limits, domain = "R")))
  ours <- inherits(failure, "fibrestat_error") && !inherits(failure, "fibrestat_error_input")
  ours || any(startsWith(conditionMessage(failure), openings))
}
