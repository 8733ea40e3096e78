#' Simulation envelopes of fibres
#'
#' A method for spatstat's [spatstat.explore::envelope()]. It returns a real `envelope`, which plots as usual
#' and works in [spatstat.explore::dclf.test()], [spatstat.explore::mad.test()], `pool()`,
#' `envelope(E, transform = )` and the GET package; those need `savefuns = TRUE`.
#'
#' An envelope is a function of distance alone. For a function such as [Kfibre()], give one `angle`; without
#' it the largest is used, which counts all pairs.
#'
#' A pointwise band has its level at one distance chosen beforehand. Somewhere along the curve, chance alone
#' often leaves it. To test all distances and angles together, use [envelope_test()], whose help also says how the
#' simulations are made.
#'
#' @param Y A pattern of fibres, or a [scanline()].
#' @inheritParams envelope_test
#' @param fun A summary function that returns an `fvgrid` or an `fv`.
#' @param ... Arguments of `fun`, such as `r` and `angle`, and spatstat's `VARIANCE` and `nSD`. For `pool()`, the
#'   envelopes.
#' @param nrank The band runs from the `nrank`th lowest to the `nrank`th highest simulated value.
#' @param model,simulate The null hypothesis, as in [envelope_test()]; `simulate` is spatstat's name for it.
#' @param global Whether to make spatstat's band of constant width, from the greatest deviations. Unless the
#'   model is a [null_model()] other than the local one, this takes
#'   another `nsim` simulations to estimate the mean.
#' @param savefuns,savepatterns Whether to keep the simulated functions and patterns, as the attributes
#'   `simfuns` and `simpatterns`.
#' @param verbose Whether long work may show a progress bar.
#' @param Yname The name of the data, for prints.
#' @return An `envelope` with the columns `r`, `obs`, `lo`, `hi`, and `theo` under a [null_model()] or otherwise
#'   `mmean`, the mean of the simulations.
#' @examples
#' X <- simulate(bundle_model(thomas_model(40, 0.06, 5), 0.1), seed = 1)[[1]]
#' E <- envelope(X, Kfibre, nsim = 39, r = 0:20 / 100, angle = pi / 10, savefuns = TRUE)
#' plot(E)
#' dclf.test(E)
#' @export
envelope.fibres <- function(Y, fun = Kfibre, nsim = 99, nrank = 1, ..., model = NULL, simulate = NULL, global = FALSE,
                            alternative = c("two.sided", "less", "greater"), savefuns = FALSE, savepatterns = FALSE,
                            verbose = TRUE, seed = NULL, Yname = NULL, transform = NULL) {
  spatstat_envelope(
    check_fibres(Y), fun, nsim, nrank, ...,
    transform = transform, frame = parent.frame(),
    model = model, simulate = simulate, global = global, alternative = alternative, savefuns = savefuns,
    savepatterns = savepatterns, verbose = verbose, seed = seed, Yname = Yname %||% deparse(substitute(Y), nlines = 1)
  )
}

# The envelope() method of any class of patterns.
spatstat_envelope <- function(Y, fun, nsim = 99, nrank = 1, ..., model = NULL, simulate = NULL, global = FALSE,
                              alternative = "two.sided", savefuns = FALSE, savepatterns = FALSE, verbose = TRUE,
                              seed = NULL, Yname = "Y", transform = NULL, VARIANCE = FALSE, nSD = 2,
                              frame = parent.frame()) {
  fun <- check_summary_function(fun, frame)
  nsim <- check_count(nsim, min = 2)
  nrank <- check_count(nrank, max = if (check_flag(global)) nsim else nsim %/% 2)
  alternative <- check_choice(alternative, c("two.sided", "less", "greater"))
  savefuns <- check_flag(savefuns)
  if (check_flag(VARIANCE) && global) abort("`VARIANCE` and `global` are two kinds of band. Choose one.")
  type <- if (global) "global" else if (VARIANCE) "variance" else "pointwise"
  old <- options(fibrestat.progress = check_flag(verbose) && isTRUE(getOption("fibrestat.progress", interactive())))
  on.exit(options(old))
  args <- named_arguments(fun, list(...), Y)
  one_warning(with_seed(seed, {
    model <- chosen_model(model, simulate, Y, fun, args, frame)
    observed <- observed_summary(fun, Y, args, model)
    cells <- summary_cells(observed)
    if (!is.null(cells$argument) && length(args[[cells$argument]]) > 1) {
      abort("An envelope is for one value of `", cells$argument, "`. Give one, or use envelope_test() for a grid.")
    }
    theory <- inherits(model, "null_model") && !all(is.na(cells$theo)) && !(global && is_local(model))
    dual <- global && !theory
    curves <- simulated_curves(Y, observed, fun, args, model, nsim * (1 + dual), "Simulating", check_flag(savepatterns))
    if (is_local(model)) local_cautions(model, cells$r)
  }))
  if (!is.null(curves$notes)) inform(curves$notes)
  widest <- curves$values[length(cells$est) - length(cells$r) + seq_along(cells$r), , drop = FALSE]
  shown <- transformed(as.fv(observed), widest, transform, frame)
  result <- spatstat.explore::envelope(
    shown$values,
    funX = shown$observed, type = type, alternative = alternative, nrank = nrank, nSD = check_positive(nSD),
    jsim = if (dual) seq_len(nsim), jsim.mean = if (dual) nsim + seq_len(nsim), use.theory = theory,
    savefuns = savefuns, Yname = Yname
  )
  # spatstat's tests keep `theo` for Poisson points only, so they must be told to use the simulations' mean.
  attr(result, "einfo")[c("valname", "use.theory", "simtype")] <- list(attr(as.fv(observed), "valu"), FALSE, "funs")
  if (savefuns) attr(attr(result, "simfuns"), "fname") <- attr(result, "fname")
  if (savepatterns) result <- structure(result, simpatterns = curves$patterns, datapattern = Y)
  structure(result, class = c("fibre_envelope", class(result)))
}

#' @rdname envelope.fibres
#' @importFrom spatstat.explore pool
#' @export
pool.fibre_envelope <- function(...) {
  # spatstat keeps `theo` in a pooled envelope only if told to use it, which its tests must not be.
  with_theory <- function(x) {
    if (inherits(x, "fibre_envelope")) attr(x, "einfo")$use.theory <- "theo" %in% names(x)
    x
  }
  result <- do.call(spatstat.explore::pool.envelope, lapply(list(...), with_theory))
  attr(result, "einfo")$use.theory <- FALSE
  structure(result, class = union("fibre_envelope", class(result)))
}
