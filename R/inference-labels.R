# Random labelling: the fibres stay, and their marks are dealt out among them.

label_model <- function(X) {
  if (is.null(X$marks)) abort("`X` has no marks to shuffle. Set them with marks(X) <- .")
  new_model("label_model", "the fibres stay, and their marks are shuffled", pattern = X)
}

#' @rdname null_model
#' @param object The model of the method `"label"`.
#' @param nsim,seed,window As in [simulate.core_model()]. Only the window of the data is allowed.
#' @export
simulate.label_model <- function(object, nsim = 1, seed = NULL, window = NULL, ...) {
  check_dots(..., ignore = NULL)
  X <- check_version(object)$pattern
  if (!is.null(window)) check_own_window(core_window(as_window(window)), X$window)
  shows <- which(fibre_lengths(X) > 0)
  own <- group_numbers(X[["group"]][shows] %||% seq_along(shows))
  leaders <- which(!duplicated(own))
  deal <- function(index) {
    by_fibre <- replace(seq_along(X$id), shows, shows[sample.int(length(shows))])
    by_group <- replace(seq_along(X$id), shows, shows[leaders[sample.int(length(leaders))][own]])
    # A mark that is the same throughout each group is the group's.
    dealt <- function(mark) {
      shared <- identical(subset_marks(mark, shows), subset_marks(mark, shows[leaders[own]]))
      subset_marks(mark, if (shared) by_group else by_fibre)
    }
    if (is.data.frame(X$marks)) X$marks[] <- lapply(X$marks, dealt) else X$marks <- dealt(X$marks)
    X
  }
  with_seed(seed, lapply(seq_len(check_count(nsim)), deal))
}

# Whether a model's patterns have the data's trends and boundary, so that a summary need allow for neither.
keeps_trends <- function(model) is_local(model) || inherits(model, "label_model")

# In a test, a value for each fibre would stay behind when the fibres are drawn again.
check_named_mark <- function(args, name) {
  if (!is.null(args[[name]]) && !(is.character(args[[name]]) && length(args[[name]]) == 1)) {
    abort("In a test, `", name, "` must be the name of a mark. Put the values into marks(X) first.")
  }
}

# The local model of fibres that move past others which stay. Those keep any bend of a common trend, which the model
# would take for attraction, so its blocks are smaller than usual.
null_beside_others <- function(X, ...) null_model(X, ..., scale = signif(0.65 * null_model(X, ...)$plan$scale, 2))

# Whether fibres depend on each other, by a quick test that draws none of the caller's random numbers.
test_finds_dependence <- function(X) {
  quietly <- function(expr) suppressMessages(suppressWarnings(without_checks(expr)))
  tryCatch(quietly(envelope_test(X, nsim = 39, seed = 1)$p.value <= 0.05), fibrestat_error_input = function(e) FALSE)
}

interaction_caution <- function(subject) {
  paste(
    subject, "also cluster, align or repel among themselves, which the null model does not keep. Clusters make a",
    "small p-value too small: if they are objects, such as fault zones, say so with group_fibres()."
  )
}
