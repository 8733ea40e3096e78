# What a check of the data finds, and the one warning that a call gives about it.

# One finding, as a row of a table.
#
# check   its name, as in the table of diagnose_fibres()
# text    whole sentences that say what is wrong, and how much
# remedy  the call that fixes it, as code in which the pattern is `X`
# size    the number that the text quotes, as a share wherever it is one
# alternative  where the data cannot tell two causes apart, the call for the second, or "X" if that needs no fixing
finding <- function(check, text, remedy = NA_character_, size = NA_real_, alternative = NA_character_) {
  list2DF(list(check = check, size = as.double(size), finding = text, remedy = remedy, alternative = alternative))
}

is_other_call <- function(alternative) length(alternative) > 0 && !alternative %in% c(NA, "X")

# Which of the named checks the user wants. Work that only serves a check should ask this first.
checks_on <- function(checks) {
  chosen <- getOption("fibrestat.checks", TRUE)
  if (!is.logical(chosen) || anyNA(chosen) || (is.null(names(chosen)) && length(chosen) != 1)) {
    abort("`options(fibrestat.checks)` must be TRUE, FALSE, or name checks to leave out, as in c(trend = FALSE).")
  }
  if (is.null(names(chosen))) rep(chosen, length(checks)) else !checks %in% names(chosen)[!chosen]
}

# For simulations, and for estimates that are only a step towards another. By default no check runs.
without_checks <- function(expr, checks = NULL) {
  chosen <- getOption("fibrestat.checks", TRUE)
  off <- if (is.null(checks) || identical(chosen, FALSE)) FALSE else c(chosen, vapply(checks, isTRUE, NA))
  old <- options(fibrestat.checks = off)
  on.exit(options(old))
  expr
}

# Warns of findings. Each argument is a table of them, or NULL.
warn_of_findings <- function(...) {
  findings <- rbind(...)
  if (!is.null(findings)) signal_findings(findings[checks_on(findings$check), ])
}

# `others` are the texts of further warnings of the same call.
signal_findings <- function(findings, others = NULL) {
  findings <- findings[!duplicated(findings$check), ]
  lines <- c(others, finding_lines(findings))
  if (length(lines) == 0) {
    return(invisible())
  }
  if (length(lines) > 1) lines <- c(paste(length(lines), "things need a look:"), paste("*", lines))
  warning(warningCondition(
    paste(lines, collapse = "\n"),
    findings = findings, others = others, call = user_call(),
    class = c(if (NROW(findings) > 0) "fibrestat_warning_check", "fibrestat_warning")
  ))
}

finding_lines <- function(findings) {
  other <- ifelse(findings$alternative %in% c(NA, "X"), "", paste(" or, in the second case:", findings$alternative))
  paste0(findings$finding, ifelse(is.na(findings$remedy), "", paste0(" Fix it with: ", findings$remedy, other)))
}

# Evaluates `expr`, and gives all the package's warnings from it as one. These calls may be nested.
one_warning <- function(expr) {
  held <- list()
  hold <- function(condition) {
    held[[length(held) + 1]] <<- condition
    tryInvokeRestart("muffleWarning")
  }
  release <- function(...) {
    conditions <- held
    held <<- list()
    if (length(conditions) == 1) warning(conditions[[1]])
    if (length(conditions) > 1) {
      plain <- function(x) if (is.null(x$findings) && is.null(x$others)) conditionMessage(x) else x$others
      signal_findings(do.call(rbind, lapply(conditions, `[[`, "findings")), unique(unlist(lapply(conditions, plain))))
    }
  }
  value <- withCallingHandlers(expr, fibrestat_warning = hold, error = release)
  release()
  value
}

# The user's `call` of a function, as a remedy repeats it: under its own name, and with the pattern as `X`. Bulky
# values, as do.call() leaves them, go by the names of their arguments.
estimator_call <- function(name, call) {
  given <- as.list(call)[-1]
  given <- given[names(given) != "X"]
  small <- function(value) is.language(value) || is.null(value) || (is.atomic(value) && length(value) <= 6)
  passed_on <- function(value) is.name(value) && startsWith(as.character(value), "..")
  named <- !vapply(given, small, NA) | vapply(given, passed_on, NA)
  given[named] <- lapply(names(given)[named], as.name)
  as.call(c(as.name(name), quote(X), given))
}

# A call as code, with the arguments in `...` set, or removed if they are NULL.
amended_call <- function(call, ...) {
  parts <- utils::modifyList(as.list(call), list(...))
  paste(trimws(deparse(as.call(parts), width.cutoff = 500)), collapse = " ")
}
