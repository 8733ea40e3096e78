# The arguments that envelope_test() and envelope() share. `frame` is where the user called from.

check_summary_function <- function(fun, frame) {
  found <- if (is.character(fun) && length(fun) == 1) {
    get0(fun, frame, mode = "function") %||% get0(fun, topenv(), mode = "function")
  } else {
    fun
  }
  if (!is.function(found)) abort("`fun` must be a summary function such as Kfibre, not ", describe(fun), ".")
  found
}

# The arguments that follow the pattern, under their full names.
named_arguments <- function(fun, args, X) {
  # spatstat's functions would swallow these arguments of its envelope() without a word.
  foreign <- c(
    "fix.n", "fix.marks", "clipdata", "funargs", "funYargs", "global", "ginterval", "use.theory", "clamp", "nsim2",
    "VARIANCE", "nSD", "nrank", "savefuns", "savepatterns", "maxnerr", "rejectNA", "do.pwrong", "envir.simul"
  )
  stray <- setdiff(intersect(names(args), foreign), names(formals(args(fun))))
  if (length(stray) > 0) abort("`", stray[1], "` of spatstat's envelope() does not apply here. Leave it out.")
  check_taken(fun, args, X)
  call <- tryCatch(match.call(fun, as.call(c(quote(fun), quote(X), args))), error = function(failure) {
    abort("`fun` does not take the arguments given in `...`: ", sub(" *[(].*", "", conditionMessage(failure)), ".")
  })
  Filter(function(arg) !identical(arg, quote(X)), as.list(call)[-1])
}

# Every pattern must be summarised on the data's grid, and with the defaults chosen from the data.
fixed_arguments <- function(fun, args, observed) {
  cells <- summary_cells(observed)
  chosen <- stats::setNames(Filter(length, cells[c("r", "second")]), c(cells$first, cells$argument))
  chosen <- c(chosen, if (inherits(observed, "fvgrid")) observed[["fixed"]])
  given <- names(Filter(Negate(is.null), args))
  missing <- setdiff(intersect(names(chosen), names(formals(fun))), given)
  args[missing] <- chosen[missing]
  args
}

# The pattern goes in by name, so that no call holds a copy of it.
apply_summary <- function(fun, X, args) do.call("fun", c(list(quote(X)), args))

density_argument <- function(args) either(density = args[["density"]], lambda = args[["lambda"]])

# The null hypothesis, from `model` or spatstat's `simulate`. By default it follows any density in `args`.
chosen_model <- function(model, simulate, X, fun, args, frame) {
  model <- either(model = model, simulate = simulate)
  if (inherits(model, "hyperframe")) model <- specimen_patterns(model, "model")
  if (inherits(model, "envelope")) {
    model <- attr(model, "simpatterns") %||% abort("`simulate` is an envelope made without `savepatterns = TRUE`.")
  }
  if (is.expression(model) || is.call(model)) model <- as.function(list(as.expression(model)[[1]]), frame)
  if (is.null(model) && inherits(X, "scanline")) model <- sliding_null(X)
  given <- Filter(Negate(is.null), args[intersect(c("density", "lambda"), names(args))])
  model %||% description(fun)$null(X, args) %||% do.call("null_model", c(list(quote(X)), given))
}

# spatstat's `transform`: an expression in which `.` is the function's value. Returns the `observed` summary and
# the simulated `values`, both transformed.
transformed <- function(observed, values, transform, frame) {
  if (is.null(transform)) {
    return(list(observed = observed, values = values))
  }
  if (!is.language(transform) || (is.expression(transform) && length(transform) != 1)) {
    abort("`transform` must be an expression such as expression(sqrt(. / pi)), not ", describe(transform), ".")
  }
  formula <- as.expression(transform)[[1]]
  cells <- summary_cells(observed)
  at <- rep_len(cells$r, length(cells$est))
  apply_to <- function(curve) {
    result <- eval(formula, stats::setNames(list(curve, curve, at, at), c(".", ".y", ".x", cells$first)), frame)
    if (!is.numeric(result) || length(result) != length(curve)) {
      abort("`transform` must give a number for each value of the function. Write that value as `.`.")
    }
    result
  }
  values[] <- apply(values, 2, apply_to)
  name <- deparse1(do.call(substitute, list(formula, list(. = as.name(summary_name(observed))))))
  if (inherits(observed, "fvgrid")) {
    observed$est[] <- apply_to(cells$est)
    observed$theo[] <- apply_to(cells$theo)
    observed[c("name", "power", "style")] <- list(name, 0, "value")
  } else {
    for (column in setdiff(names(observed), cells$first)) observed[[column]] <- apply_to(observed[[column]])
    attributes(observed)[c("ylab", "yexp")] <- list(str2lang(name))
  }
  list(observed = observed, values = values, name = name)
}

# A function, or its method for `X`, may have dots that it never looks at.
check_taken <- function(fun, args, X) {
  generic <- if (!is.primitive(fun)) names(which(utils::isS3stdGeneric(fun)))
  methods <- if (length(generic) == 1) {
    lapply(c(class(X), "default"), utils::getS3method, f = generic, optional = TRUE, envir = environment(fun))
  }
  fun <- Find(is.function, methods) %||% fun
  looks <- any(grepl("^[.][.]|^(match|sys)[.]call$|^(Use|Next)Method$", all.names(body(fun))))
  lost <- Filter(function(name) is.na(pmatch(name, names(formals(fun)))), setdiff(names(args), ""))
  if (!is.primitive(fun) && takes(fun, "...") && !looks && length(lost) > 0) {
    abort("`fun` does not use the argument `", lost[1], "`. Leave it out, or check its spelling.")
  }
}
