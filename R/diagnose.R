#' Check a pattern of fibres before believing its results
#'
#' Looks for the faults that make real data give wrong answers, and says for each how large it is and which call
#' fixes it. Fix the first finding, and look again: one fault often causes or hides another. Where the data cannot tell
#' two causes apart, the finding names both, and you have to choose. `vignette("messy")` shows how.
#'
#' @section The checks:
#' | `check` | It finds | `size` | The usual remedy |
#' |---|---|---|---|
#' | `degrees` | longitude and latitude with no system or unit | the east-west stretch | [st_transform.fibres()] |
#' | `projection` | a map that distorts lengths by over 1% | the largest distortion | [st_transform.fibres()] |
#' | `draped` | traces in 3D that lie on a terrain or a cliff | the length lost in 2D | [flatten_fibres()] |
#' | `dissolved` | many separate traces held as one fibre, or one group | the share of pairs lost | [split_fibres()] |
#' | `duplicates` | fibres recorded twice, or drawn twice slightly apart | their share | [unique.fibres()] |
#' | `joins` | 3% or more of the ends meeting others | their share | [join_fibres()], [group_fibres()] |
#' | `rounding` | staircases, or coarse directions | the excess length, or the error in radians | [simplify_fibres()] |
#' | `window` | empty corners, sides or voids | the empty share | [hull_window()], [trim_window()], eroded |
#' | `short_ends` | ends that stop just short of the boundary | their share of the pieces | an eroded window |
#' | `cut_ends` | far fewer cut ends than so much length makes | the missing share | another rule in [length_cdf()] |
#' | `trend` | a trend that [fit_density()] misses | see below | a kernel fit in [Kfibre()] |
#'
#' The last four are statistical tests that allow for clusters. The size of a trend in density is the root mean square
#' of its relative departure from the fit; that of a trend in direction is the share of the variation that place
#' explains. One pattern cannot tell a trend, or a void, from clusters that are wider than about a fifth of the window.
#' If you know that they are clusters, ignore the finding.
#'
#' Traces count as drawn twice if far more of them follow another, within a small gap, than would if they lay a few such
#' gaps to the side. Only `diagnose_fibres()` looks for those. Real fractures can run in close pairs too, so look at
#' them before you drop any.
#'
#' @section Windows:
#' A window is advised only after it has been tried. Fibres thin out towards an outline that was drawn round them, so
#' it is eroded until its boundary is crossed as often as their density implies. A few trees or bundles fill no window
#' at all, and none is advised for them. Streamlines, uncut neurons and patterns declared `whole` in [as_fibres()] have
#' no cut ends to check.
#'
#' @section Too few cut ends:
#' | Cause | Remedy in [length_cdf()] |
#' |---|---|
#' | Whole objects, fibres cast in a mould, or whole fibres that were chosen by their centres | `censored = FALSE` |
#' | Fibres at the edge were left out, or those centred inside were kept and then clipped | `method = "ht"` |
#' | The outline was drawn round the fibres | `ends = "true"` |
#' | Tracing lost them at the edge of an image | `tolerance` |
#'
#' Each is wrong for the other causes. Of two that are possible, the first named changes the mean less.
#'
#' @section Places:
#' `sf::st_as_sf()` gives the findings as points in the coordinate system of the map, with their `check` and the `id` of
#' the fibre: the middle of each duplicate or dissolved part, the ends that meet or stop short, and a lattice over the
#' emptiest parts of the window. A finding about the whole pattern has one point, at the centre of the frame.
#'
#' @section Warnings:
#' Readers and estimators run the checks that bear on their own result. A call gives at most one warning, of class
#' `fibrestat_warning_check`, whose element `findings` is a table of what it lists. Of a large pattern they look at a
#' few thousand fibres, so they may pass over a handful of duplicates that `diagnose_fibres()` finds. They never check
#' the simulations of a test, and draw no random numbers.
#'
#' `options(fibrestat.checks = FALSE)` turns the warnings off, and `options(fibrestat.checks = c(trend = FALSE))` only
#' those that it names. Neither affects `diagnose_fibres()`.
#'
#' @param X A pattern of fibres, or anything that [as_fibres()] takes.
#' @param x The result.
#' @param ... Not used.
#' @return A data frame with a row for each check, and the columns `check`; `found`, which is `NA` where another
#'   finding must be fixed first; `size`; `finding`, in words; `remedy`, as code in which the pattern is `X`; and
#'   `alternative`, which is `NA` if the cause is certain. Otherwise it is the code for the other cause, or `"X"` if
#'   that needs no fixing.
#' @examples
#' X <- as_fibres(murchison$faults)
#' diagnose_fibres(X)
#' X <- join_fibres(X)
#' diagnose_fibres(X)$found
#' @export
diagnose_fibres <- function(X) {
  X <- without_checks(check_fibres(X))
  if (!seems_visible(X)) abort(all_outside(X))
  checks <- names(all_checks())
  findings <- without_checks(run_checks(new_specimen(X, "diagnosis"), checks))
  table <- data.frame(check = checks, found = FALSE, finding(NA, "none")[-1])
  for (check in names(hidden_by)) {
    cause <- intersect(hidden_by[[check]], findings$check)
    if (length(cause) > 0) {
      table[checks == check, c("found", "finding")] <- list(NA, paste0("not checked until `", cause[1], "` is fixed"))
    }
  }
  if (!is.null(findings)) table[match(findings$check, checks), -1] <- cbind(found = TRUE, findings[-1])
  structure(
    table,
    units = unitname(X), pattern = X, version = format_version, class = c("fibre_diagnosis", "data.frame")
  )
}

#' @rdname diagnose_fibres
#' @export
print.fibre_diagnosis <- function(x, ...) {
  if (!all(c("check", "found", "finding", "remedy") %in% names(x))) {
    return(NextMethod())
  }
  warn_of_dots(...)
  found <- x$found %in% TRUE
  cat(counted(nrow(x), "check"), ", ", counted(sum(found), "finding"), "\n", sep = "")
  for (k in seq_len(nrow(x))) {
    lines <- strwrap(x$finding[k], max(getOption("width") - 14, 30))
    if (!is.na(x$remedy[k])) lines <- c(lines, paste(" ", x$remedy[k]))
    if (is_other_call(x$alternative[k])) lines <- c(lines, paste("  or", x$alternative[k]))
    labels <- c(paste(if (found[k]) "!" else " ", x$check[k]), character(length(lines) - 1))
    cat(sprintf("%-13s %s\n", labels, lines), sep = "")
  }
  invisible(x)
}
