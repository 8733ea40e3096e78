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

# Refuses misspelt arguments. spatstat's envelope() adds `zerocor`, which does not apply.
check_dots <- function(..., ignore = "zerocor") {
  given <- if (is.null(...names())) character(...length()) else ...names()
  unknown <- setdiff(given, ignore)
  if (length(unknown) > 0) {
    shown <- ifelse(is.na(unknown) | unknown == "", "without a name", paste0("`", unknown, "`"))
    remedy <- if ("rmax" %in% unknown) "Give the distances as `r`." else "Check the spelling against the help page."
    abort("Unknown ", first_few(shown, "argument"), ". ", remedy)
  }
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
