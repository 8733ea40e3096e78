#' Trim a window to the part that the fibres fill
#'
#' For a specimen that is not convex, such as a tube, an L or an outcrop with covered ground, and whose outline was
#' not recorded. The window loses the voids through which an empty ball can roll, where the ball is too large to be
#' empty by chance, and any corners that are too bare for chance. For a convex specimen [hull_window()] is more exact,
#' and a recorded outline is better than either: real gaps between clusters would be trimmed away too.
#'
#' @param X A pattern of fibres, or anything that [as_fibres()] takes.
#' @return A mask within the window of `X`: an `owin` of 512 pixels a side, or a [mask_window()] of 96 voxels a side.
#'   If the fibres fill their window, that window.
#' @seealso [diagnose_fibres()]
#' @examples
#' tube <- setminus.owin(disc(10), disc(5))
#' X <- simulate(segment_model(8, 0.5), window = tube, seed = 1)[[1]]
#' X <- as_fibres(as.psp(X)$ends, window = Frame(tube))
#' c(area(Window(X)), area(trim_window(X)), area(tube))
#' @export
trim_window <- function(X) {
  X <- check_fibres(X)
  share <- checked_share(X, 20000)
  survey <- survey_of(X, share)
  if (survey$voids == 0 && !has_empty_caps(survey)) {
    return(X$window)
  }
  grid <- core(rs_trim_window(X, core_window(X$window), share, has_empty_caps(survey), new_job("Trimming")))
  ranges <- unname(window_ranges(X$window))
  cells <- array(grid$cells, grid$shape)
  window <- if (ncol(ranges) == 2) {
    spatstat.geom::owin(ranges[, 1], ranges[, 2], mask = t(cells))
  } else {
    mask_window(cells, as.vector(diff(ranges)) / grid$shape, ranges[1, ])
  }
  unitname(window) <- unitname(X)
  window
}
