# Checks of arguments. Each returns the value in the type that the core takes.

check_number <- function(x, name = deparse(substitute(x)), min = -Inf, max = Inf) {
  if (!is_number(x) || x < min || x > max) {
    abort("`", name, "` must be a single finite number", describe_range(min, max), ", not ", describe(x), ".")
  }
  as.double(x)
}

check_positive <- function(x, name = deparse(substitute(x))) {
  if (!is_number(x) || x <= 0) abort("`", name, "` must be a single positive number, not ", describe(x), ".")
  as.double(x)
}

check_count <- function(x, name = deparse(substitute(x)), min = 1, max = .Machine$integer.max) {
  if (!is_number(x) || x != round(x) || x < min || x > max) {
    shown <- describe_range(min, if (max < .Machine$integer.max) max else Inf)
    abort("`", name, "` must be a whole number", shown, ", not ", describe(x), ".")
  }
  as.integer(x)
}

check_flag <- function(x, name = deparse(substitute(x))) {
  if (!isTRUE(x) && !isFALSE(x)) abort("`", name, "` must be TRUE or FALSE, not ", describe(x), ".")
  isTRUE(x)
}

# Like match.arg(): all the choices together mean the first, and a unique prefix is enough.
check_choice <- function(x, choices, name = deparse(substitute(x))) {
  if (identical(x, choices)) {
    return(choices[1])
  }
  found <- if (is.character(x) && length(x) == 1) pmatch(x, choices) else NA
  if (is.na(found)) {
    abort("`", name, "` must be one of ", paste0('"', choices, '"', collapse = ", "), ", not ", describe(x), ".")
  }
  choices[found]
}

# The values at which a summary function is wanted.
check_increasing <- function(x, name = deparse(substitute(x)), min = 0, max = Inf) {
  if (!is.numeric(x) || length(x) == 0) abort("`", name, "` must be a vector of numbers, not ", describe(x), ".")
  bad <- which(!is.finite(x) | x < min | x > max)
  if (length(bad) > 0) {
    abort("`", name, "` must hold finite numbers", describe_range(min, max), ": see ", first_few(bad, "element"), ".")
  }
  if (is.unsorted(x, strictly = TRUE)) {
    abort("`", name, "` must increase: see ", first_few(which(diff(x) <= 0) + 1, "element"), ". Use sort(unique(.)).")
  }
  as.double(x)
}

# "translate" or "none", from any of spatstat's names for them.
check_correction <- function(correction) {
  if (identical(correction, c("translate", "none"))) correction <- "translate"
  if (isTRUE(correction %in% c("best", "good", "trans", "translation", "Translate"))) correction <- "translate"
  check_choice(correction, c("translate", "none"))
}

# Refuses misspelt arguments. spatstat's envelope() adds `zerocor`, which does not apply. Where an argument could change
# no number, as in a print, `signal` is warn().
check_dots <- function(..., ignore = "zerocor", signal = abort) {
  given <- if (is.null(...names())) character(...length()) else ...names()
  unknown <- setdiff(given, ignore)
  if (length(unknown) > 0) {
    shown <- ifelse(is.na(unknown) | unknown == "", "without a name", paste0("`", unknown, "`"))
    remedy <- if ("rmax" %in% unknown) "Give the distances as `r`." else "Check the spelling against the help page."
    signal("Unknown ", first_few(shown, "argument"), ". ", remedy)
  }
}

# For the methods that only show an object, or hand over a part of it.
warn_of_dots <- function(..., ignore = NULL) check_dots(..., ignore = ignore, signal = warn)

# Warns of those of the named arguments in `...` that are not NULL, and have no effect under a `condition`.
warn_of_idle <- function(condition, ...) {
  idle <- names(Filter(Negate(is.null), list(...)))
  if (length(idle) > 0) warn("`", idle[1], "` has no effect ", condition, ". Leave it out.")
}

# What a method of as.data.frame() returns. data.frame() always passes `stringsAsFactors`.
finish_table <- function(table, row.names, ..., stringsAsFactors = FALSE) {
  warn_of_dots(...)
  if (!is.null(row.names)) row.names(table) <- row.names
  text <- which(stringsAsFactors & vapply(table, is.character, NA))
  if (length(text) > 0) table[text] <- lapply(table[text], factor)
  table
}

# The value of an argument that has two names, or NULL. `...` holds both, under their names.
either <- function(...) {
  given <- Filter(Negate(is.null), list(...))
  if (length(given) > 1) abort("`", names(given)[1], "` and `", names(given)[2], "` mean the same. Give one of them.")
  if (length(given) == 1) given[[1]]
}

need_package <- function(package, purpose) {
  if (!requireNamespace(package, quietly = TRUE)) {
    abort("The ", package, " package is needed ", purpose, '. Run install.packages("', package, '").')
  }
}

is_number <- function(x) is.numeric(x) && length(x) == 1 && is.finite(x)

describe <- function(x) {
  if (is.null(x) || (is.atomic(x) && !is.object(x) && length(x) == 1)) {
    return(deparse(unname(x))[1])
  }
  if (is.atomic(x) && !is.object(x)) counted(length(x), "value") else paste0("an object of class ", class(x)[1])
}

describe_range <- function(min, max) {
  if (is.finite(min) && is.finite(max)) {
    return(paste(" from", short(min), "to", short(max)))
  }
  paste0("", if (is.finite(min)) paste(" of at least", short(min)), if (is.finite(max)) paste(" up to", short(max)))
}

`%||%` <- function(x, otherwise) if (is.null(x)) otherwise else x

check_text <- function(x, name = deparse(substitute(x))) {
  if (!is_string(x)) {
    abort("`", name, "` must be a single string, not ", describe(x), ".")
  }
  x
}

check_sides <- function(x, dim, name) {
  if (!is.numeric(x) || !length(x) %in% c(1, dim) || !all(is.finite(x) & x > 0)) {
    abort("`", name, "` must be one positive number, or ", dim, " of them, not ", describe(x), ".")
  }
  rep_len(as.double(x), dim)
}

check_values <- function(x, name = deparse(substitute(x)), min = -Inf) {
  if (!is.numeric(x)) abort("`", name, "` must be a vector of numbers, not ", describe(x), ".")
  bad <- which(!is.finite(x) | x < min)
  if (length(bad) > 0) {
    abort("`", name, "` must hold finite numbers", describe_range(min, Inf), ": see ", first_few(bad, "element"), ".")
  }
  as.double(x)
}

check_probs <- function(probs) {
  if (!is.numeric(probs) || length(probs) == 0 || anyNA(probs) || any(probs < 0 | probs > 1)) {
    abort("`probs` must hold numbers from 0 to 1, not ", describe(probs), ".")
  }
  as.double(probs)
}

takes <- function(f, argument) argument %in% names(formals(args(f)))

is_string <- function(x) is.character(x) && length(x) == 1 && !is.na(x) && nzchar(x)

# A number for each of some things, which are called `noun` and have `labels`. With `gaps`, some may be missing.
check_amounts <- function(x, name, noun, labels = seq_along(x), min = -Inf, gaps = FALSE) {
  if (!is.numeric(x) && !is.logical(x)) {
    abort("`", name, "` must be numeric, not ", describe(x), ". Convert it with as.numeric().")
  }
  bad <- which((!gaps & is.na(x)) | is.infinite(x) | x < min)
  if (length(bad) > 0) {
    fault <- if (isTRUE(x[bad[1]] < min)) "negative" else "missing or not finite"
    abort("`", name, "` is ", fault, " in ", first_few(labels[bad], noun), ". Correct or remove them.")
  }
  as.double(x)
}
