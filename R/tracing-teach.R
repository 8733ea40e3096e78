#' Teach the tracer what your fibres look like
#'
#' Where [trace_fibres()] misses fibres or takes something else for them, draw the lines of one or two pictures, or of
#' a part of one. `teach_tracer()` fits the filter to them in about half a minute, and says how well it expects to do on
#' others. Give the result to `trace_fibres(tracer = )` for each picture of the experiment.
#'
#' Within `window`, draw **every** fibre that you want found: all else there is taught as background. Some thousand
#' pixels of line are enough, if they include faint fibres and the things that were mistaken for fibres. A line may be
#' a pixel or two off. The tracer is for pictures of the same kind, magnification and channels; the exposure may differ.
#'
#' Learning starts from the default filter, on turned and mirrored parts of the pictures. A quarter of the drawing is
#' kept back at first, to score the tracer, and is learned last. Then the thresholds are chosen that give both the best
#' F1 and the drawn length. `set.seed()` fixes the result, on any number of threads.
#'
#' @param pictures A picture as for [trace_fibres()], a list of them, or the names of their files.
#' @param lines For each picture, its fibres, in one of these forms:
#'
#'   * A mask of the same size, as a matrix, an `im`, an `owin` or a picture's file. It may show the centre lines or the
#'     whole fibres, in its rarer value. `NA` is where nothing was drawn.
#'   * A pattern in the picture's coordinates, such as a tracing that you have corrected. Its window is the part drawn
#'     in.
#'   * A file for [read_fibres()]. ImageJ's ROIs, and SVG drawings, are in pixels from the top left corner.
#' @param window The part that was drawn in, if not all, in the picture's coordinates: one window, or a list with one or
#'   `NULL` for each picture.
#' @param channel The channel of the files to read, as in [read_image()]. By default all three colours are used.
#' @param effort How long to learn, against the default.
#' @return A `fibre_tracer`: a plain list of 150 kB, which `saveRDS()` keeps for later sessions and releases. Among its
#'   elements are these, from the parts that were kept back:
#'
#'   * `f1`: the harmonic mean of the share of the drawn line that was found and the share of the found line that was
#'     drawn, to within three pixels of the scale at which it works. Two careful people agree to about 0.9. Pictures
#'     that differ from the lessons score lower.
#'   * `ratio`: the length found over the length drawn.
#' @seealso `vignette("pictures", package = "fibrestat")` goes through the whole loop.
#' @examples
#' # Simulated: scratches along x are not wanted, and fibres in other directions are
#' x <- col(diag(96))
#' y <- row(diag(96))
#' line <- function(away) 0.5^((away / 1.5)^2)
#' fibres <- line((x + 0.4 * y) %% 32 - 16)
#' picture <- fibres + line(y %% 40 - 20) + rnorm(96^2, sd = 0.1)
#' tracer <- teach_tracer(picture, fibres > 0.5, effort = 0.05)
#' tracer
#' plot(trace_fibres(picture, tracer = tracer), over = picture)
#' @export
teach_tracer <- function(pictures, lines, window = NULL, channel = NULL, effort = 1) {
  pictures <- each_lesson(pictures)
  lines <- each_lesson(lines)
  windows <- if (is.list(window) && !is.object(window)) window else rep(list(window), length(pictures))
  steps <- max(8, round(1000 * check_number(check_positive(effort), "effort", max = 100)))
  if (length(pictures) == 0) abort("`pictures` is empty. Give one or two, with their `lines`.")
  counts <- c(lines = length(lines), window = length(windows))
  for (name in names(counts)[counts != length(pictures)]) {
    wanted <- counted(length(pictures), "picture")
    abort("`", name, "` must have an element for each of the ", wanted, ", not ", counts[[name]], ".")
  }
  lessons <- Map(new_lesson, pictures, lines, windows, seq_along(pictures), list(channel))
  coloured <- vapply(lessons, function(lesson) !is.null(lesson[["colours"]]), NA)
  if (any(coloured != coloured[1])) {
    abort("Some `pictures` are in colour and some grey (", first_few(which(!coloured), "picture"), "). Give one kind.")
  }
  task <- list(weights = default_weights(), steps = steps, seed = draw_seed())
  taught <- core(rs_picture_teach(unname(lessons), task, new_job("Learning")))
  about <- list(
    coloured = coloured[[1]], channel = channel, pictures = length(lessons), pixel = pixel_side(lessons[[1]]),
    unit = lessons[[1]]$unit, drawn = sum(vapply(lessons, `[[`, 0, "length")), version = format_version
  )
  tracer <- structure(c(taught[c("f1", "ratio", "weights")], taught$choices, about), class = "fibre_tracer")
  inform(describe_score(tracer))
  if (!isTRUE(tracer$f1 >= 0.5)) {
    warn(
      "The tracer has learned little. Check that `lines` lie on the fibres and are not mirrored, and that every fibre ",
      "in `window` is drawn. Then draw more."
    )
  }
  tracer
}

each_lesson <- function(x) {
  if (is_file_name(x) || (is.list(x) && (!is.object(x) || inherits(x, "anylist")))) as.list(x) else list(x)
}

describe_score <- function(x) {
  sprintf("In parts that it had not seen, it scored an F1 of %.2f, and found %.2f of the drawn length.", x$f1, x$ratio)
}

describe_tracer <- function(x) {
  paste0(
    "Tracer of ", if (sum(x$mix * abs(x$mix)) < 0) "dark" else "bright", " lines in ",
    if (x$coloured) "colour" else "grey", " pictures",
    if (!is.null(x[["channel"]])) paste0(" (channel ", x$channel, ")"),
    if (x$shrink > 1) paste0(" at 1/", x$shrink, " of their size"), ", taught on ", counted(x$pictures, "picture")
  )
}

#' @export
print.fibre_tracer <- function(x, ...) {
  warn_of_dots(...)
  check_version(x)
  writeLines(strwrap(c(paste0(describe_tracer(x), "."), describe_score(x)), exdent = 2))
  invisible(x)
}

#' @export
summary.fibre_tracer <- function(object, ...) {
  warn_of_dots(...)
  check_version(object)
  values <- unclass(object)[c("f1", "ratio", "pictures", "drawn", "pixel")]
  new_summary(describe_tracer(object), values, object$unit, list(drawn = 1, pixel = 1))
}

#' @export
unitname.fibre_tracer <- function(x) spatstat.geom::as.unitname(x$unit)
