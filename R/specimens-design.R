# What group_test() is asked: the specimens, their groups, units and blocks, and what to compare.

# The `patterns`, or none if the data are a table; the `design`; the `group`; and the `terms` of a formula's left side.
test_request <- function(patterns, group, data) {
  if (inherits(patterns, "formula")) {
    if (is.null(data) == is.null(group)) abort("A formula needs the specimens once, as `data`.")
    return(test_request(data %||% group, patterns, NULL))
  }
  if (!is.null(data)) abort("`data` goes with a formula, as in group_test(a11 ~ treatment, data).")
  if (is.data.frame(patterns)) {
    request <- list(design = patterns)
  } else {
    specimens <- as_specimens(patterns, "patterns")
    # A specimen without fibres still has a row in the table.
    checked <- function(X) if (inherits(X, "fibres")) X else tested_pattern(X)
    patterns <- lapply(specimen_patterns(specimens, "patterns"), checked)
    request <- list(patterns = patterns, design = specimen_design(specimens))
  }
  if (!inherits(group, "formula")) {
    return(c(request, list(group = design_values(group, request$design, "group"))))
  }
  right <- group[[length(group)]]
  blocked <- is.call(right) && identical(right[[1]], quote(`|`))
  side <- function(e, name) {
    if (!is.name(e) && deparse1(e[[1]]) %in% c("+", "*", ":", "/")) {
      abort("The formula must have one `", name, "`, as in y ~ group | block. Join several with interaction().")
    }
    design_values(formula_value(e, request$design, environment(group)), request$design, name)
  }
  terms <- if (length(group) == 3 && !identical(group[[2]], quote(X))) formula_terms(group[[2]])
  c(request, list(
    group = side(if (blocked) right[[2]] else right, "group"), block = if (blocked) side(right[[3]], "block"),
    terms = terms, frame = environment(group)
  ))
}

# The parts of a + b, or of cbind(a, b).
formula_terms <- function(e) {
  several <- is.call(e) && deparse1(e[[1]]) %in% c("+", "cbind", "c")
  if (several) do.call(c, lapply(unname(as.list(e))[-1], formula_terms)) else list(e)
}

formula_value <- function(e, table, frame) {
  unknown <- Filter(
    function(name) !is.atomic(get0(name, frame, ifnotfound = list())), setdiff(all.vars(e), names(table))
  )
  if (length(unknown) > 0) {
    abort("There is no column `", unknown[1], "`. The names are ", toString(names(table), width = 300), ".")
  }
  eval(e, table, frame)
}

# A label for each specimen, from those, the name of a column of the design, or a formula such as ~animal.
design_values <- function(values, design, name) {
  if (is.null(values)) {
    return(NULL)
  }
  if (inherits(values, "formula")) values <- formula_value(values[[length(values)]], design, environment(values))
  if (is_string(values) && values %in% names(design)) values <- design[[values]]
  if (!is.atomic(values) || length(values) != nrow(design) || anyNA(values)) {
    abort(
      "`", name, "` must name the ", name, " of each of the ", counted(nrow(design), "specimen"), ", with none missing",
      if (ncol(design) > 0) paste0(", or be one of the ", first_few(names(design), "column", 10)), "."
    )
  }
  factor(unname(values))
}

# The columns of specimen_table() that are also the names of functions. In `fun` they mean the column.
shadowed_columns <- c("length_density", "diameter", "volume", "order")

# The terms that `fun` names, or NULL if it is a function.
column_terms <- function(fun, request, frame) {
  if (!is.character(fun)) {
    return(NULL)
  }
  of_fibres <- all(vapply(request$patterns, inherits, NA, "fibres"))
  is_column <- length(fun) != 1 || fun %in% names(request$design) || (of_fibres && fun %in% shadowed_columns) ||
    (!exists(fun, frame, mode = "function") && !exists(fun, topenv(), mode = "function") && of_fibres)
  if (is_column) lapply(fun, as.name)
}

# The `terms` side by side, as specimens' summaries are. `args` go to specimen_table(), if that is needed.
columns_side_by_side <- function(request, terms, args, frame) {
  table <- request$design
  if (!is.null(request$patterns) && !all(unlist(lapply(terms, all.vars)) %in% names(table))) {
    if (!is.null(args[["by"]])) {
      abort("`by` gives a specimen several rows. Make the table first, and test a part of it.")
    }
    table <- cbind(table, do.call("specimen_table", c(list(request$patterns), args)))
  } else if (length(args) > 0) {
    do.call(check_dots, c(args, list(ignore = NULL)))
  }
  names <- vapply(terms, deparse1, "", backtick = FALSE)
  column <- function(term, name) {
    values <- formula_value(term, table, frame)
    if (length(values) != nrow(table)) {
      abort("`", name, "` must give a number for each specimen, not ", describe(values), ".")
    }
    check_amounts(values, name, "specimen", row.names(table))
  }
  list(
    x = names, xlab = "Term", values = do.call(rbind, unname(Map(column, terms, names))),
    name = toString(names, width = 50)
  )
}

# The `unit` of each specimen, as a number, and the `group` and the `block` of each unit.
test_units <- function(group, unit, block) {
  if (!is.null(unit)) {
    spanning <- function(values) levels(unit)[rowSums(table(unit, values) > 0) > 1]
    if (is.null(block) && length(spanning(group)) > 0) {
      abort(
        "The `unit` \"", spanning(group)[1], "\" is in two groups. If it had both treatments, give it as `block` too. ",
        "If these are different ones of the same name, use interaction(unit, group)."
      )
    }
    if (!is.null(block) && length(spanning(block)) > 0) {
      abort("The `unit` \"", spanning(block)[1], "\" is in two blocks. Give each unit a name of its own.")
    }
  }
  unit <- if (is.null(unit)) seq_along(group) else group_numbers(paste(as.integer(unit), as.integer(group)))
  first <- !duplicated(unit)
  if (!is.null(block) && all(rowSums(table(block, group) > 0) < 2)) {
    abort("No `block` holds two groups, so there is nothing to compare. If they are animals, give them as `unit`.")
  }
  list(unit = unit, group = group[first], block = block[first])
}

# The weighted mean of each column's class, for each row of `values`: a column for each class.
class_means <- function(values, classes, sizes) {
  mean_of <- function(members) pooled_rows(values[, members, drop = FALSE], sizes[members])$mean
  matrix(vapply(split(seq_along(classes), classes), mean_of, numeric(nrow(values))), nrow(values))
}

# Groups of equal size in every block can change places without changing the statistic.
least_p_value <- function(group, block) {
  counts <- table(group, block)
  alike <- table(apply(counts, 1, toString))
  min(1, exp(sum(lfactorial(counts)) + sum(lfactorial(alike)) - sum(lfactorial(colSums(counts)))))
}
