#' Null models that move whole shapes
#'
#' `shuffle_model()` keeps the centres of a pattern and shuffles its shapes among them. A test
#' against it asks only whether shape depends on position, however the centres cluster. With
#' `germs = "poisson"` the centres are also drawn afresh, independently and uniformly, so that a test asks
#' about both. That is what [null_model()] gives for surfaces.
#'
#' Shapes are moved, never turned. Those with centres in the window are shuffled among themselves, and keep their
#' number, so the test is exact. Those outside, which `correction = "plus"` needs, are shuffled among themselves
#' too, and Poisson germs for them fill the rest of the box around all centres.
#'
#' Where the window cuts fibres, or none reaches beyond it, only the uncut ones are moved, and only to places where they
#' stay uncut. For fibres, the default [null_model()] also allows for trends.
#'
#' @inheritParams Kcurrents
#' @param germs `"fixed"` to keep the centres, or `"poisson"`.
#' @param object A model from `shuffle_model()`.
#' @param nsim The number of patterns to simulate.
#' @param seed A seed, which leaves R's generator as it was.
#' @param window Only the window of the data is allowed.
#' @param Y A pattern of surfaces.
#' @param fun The summary function.
#' @param Yname The name of the data, for prints.
#' @param ... For `envelope()`, the arguments of [envelope.fibres()]. Give a single `s`.
#' @return `shuffle_model()` returns a model for [envelope_test()], `envelope()` and `simulate()`.
#' @examples
#' # Simulated arcs, which bend more towards the right.
#' set.seed(1)
#' t <- seq(-0.5, 0.5, by = 0.1)
#' arcs <- lapply(runif(150, 0, 20), function(x) cbind(x + t, runif(1, 0, 20) + x / 10 * t^2))
#' X <- as_fibres(arcs, window = square(20))
#' envelope_test(X, Kcurrents, nsim = 39, model = shuffle_model(X), r = 2:4, s = c(0.1, 0.2))
#' plot(envelope(X, Kcurrents, nsim = 19, model = shuffle_model(X), s = 0.1))
#' @export
shuffle_model <- function(X, germs = c("fixed", "poisson"), centre = c("mass", "midpoint")) {
  X <- check_shapes(X)
  germs <- check_choice(germs, c("fixed", "poisson"))
  centres <- core(rs_shape_centres(X, list(centre = check_centre(X, centre)), new_job("Finding centres")))
  seen <- if (inherits(X, "fibres")) boundary_contact(X)
  uncut <- if (!is.null(seen) && !seems_whole(seen)) which(seen$uncut)
  inside <- if (is.null(uncut)) in_window(centres, X$window) else seen$uncut
  if (sum(inside) < 2) {
    abort("`X` has fewer than two whole shapes with centres in the window, so there is nothing to shuffle.")
  }
  shapes <- paste("the shapes of", counted(sum(inside), shape_noun(X)))
  title <- paste(shapes, if (germs == "fixed") "shuffled among their centres" else "at independent uniform centres")
  new_model(
    "shuffle_model", title,
    pattern = X, centres = centres, inside = inside, scatter = germs == "poisson", uncut = uncut
  )
}

#' @rdname shuffle_model
#' @export
null_model.surfaces <- function(X, ...) {
  check_dots(..., ignore = NULL)
  shuffle_model(X, "poisson")
}

#' @rdname shuffle_model
#' @importFrom stats simulate
#' @export
simulate.shuffle_model <- function(object, nsim = 1, seed = NULL, window = NULL, ...) {
  check_dots(..., ignore = NULL)
  X <- check_version(object)$pattern
  if (!is.null(window)) check_own_window(core_window(as_window(window)), X$window)
  owners <- if (inherits(X, "surfaces")) mesh_vertex_owners(X) else vertex_owners(X)
  moved <- object[["uncut"]] %||% seq_len(nrow(object$centres))
  task <- list(
    centres = object$centres[moved, , drop = FALSE], scatter = object$scatter, frame = core_window(X$window),
    uncut = if (!is.null(object[["uncut"]])) unclass(select_fibres(X, moved))[c("vertices", "starts", "owners")],
    seed = with_seed(seed, draw_seed())
  )
  lapply(run_replicates(check_count(nsim), deal_centres, task, "Simulating"), function(dealt) {
    shifts <- 0 * object$centres
    shifts[moved, ] <- dealt - task$centres
    X$vertices <- X$vertices + shifts[owners, , drop = FALSE]
    move_somata(X, function(places, fibres) places + shifts[fibres, , drop = FALSE])
  })
}

deal_centres <- function(indices, task, job) core(rs_dealt_centres(task, as.double(indices), job))

#' @rdname shuffle_model
#' @export
envelope.surfaces <- function(Y, fun = Kcurrents, ..., Yname = NULL) {
  Yname <- Yname %||% deparse(substitute(Y), nlines = 1)
  spatstat_envelope(check_shapes(Y), fun, ..., Yname = Yname, frame = parent.frame())
}

# A vertex that no face uses may go with any surface.
mesh_vertex_owners <- function(X) replace(rep(1L, nrow(X$vertices)), c(X$faces), rep(X$owners, 3))
