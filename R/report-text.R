# The R Markdown of a report: the template, with the calls that suit the data.

# As code: the `mends` of the pattern, and the calls for its `network`, its `lengths` and its `K`.
report_calls <- function(X, mend) {
  calls <- list(mends = character(), network = "fibre_network(X)", lengths = "length_cdf(X)", K = "Kfibre(X)")
  if (!mend) {
    return(calls)
  }
  # Only the warnings of K are wanted here. Whatever fails, fails again in its section, which says why.
  stand_ins <- list(Kfibre = function(X, density = fit_density(X), ...) check_specimen(X, "pairs", density = density))
  attempt <- function(code) {
    tryCatch(recorded(eval(str2lang(code), c(list(X = X), stand_ins))), error = function(failure) NULL)
  }
  # A remedy with an alternative may be for the wrong cause, so it is left to the user.
  tried <- NULL
  repeat {
    found <- attempt("diagnose_fibres(X)")$value
    sure <- is.na(found$alternative) & grepl("^X <- ", found$remedy)
    chosen <- which(sure & !found$check %in% c(tried, "short_ends"))[1]
    if (is.na(chosen)) break
    tried <- c(tried, found$check[chosen])
    mended <- attempt(found$remedy[chosen])$value
    if (!is.null(mended)) {
      X <- mended
      calls$mends <- c(calls$mends, found$remedy[chosen])
    }
  }
  # Following one remedy can bring up another.
  advised <- function(code) {
    for (round in 1:3) {
      findings <- do.call(rbind, lapply(attempt(code)$said, `[[`, "findings"))
      remedies <- findings$remedy[is.na(findings$alternative)]
      better <- setdiff(grep(paste0("^", sub("[(].*", "[(]", code)), remedies, value = TRUE), code)
      if (length(better) == 0) break
      code <- better[1]
    }
    code
  }
  utils::modifyList(calls, lapply(calls[c(if (ncol(X$vertices) == 2) "network", "lengths", "K")], advised))
}

report_text <- function(reading, calls, subject, nsim, seed) {
  template <- system.file("rmarkdown", "templates", "report", "skeleton", "skeleton.Rmd", package = "fibrestat")
  lines <- as.list(readLines(template, encoding = "UTF-8"))
  # What replaces the first line that starts with each name.
  changes <- list(
    "subtitle: " = paste0('subtitle: "', plain_markdown(subject), '"'),
    "seed <- " = paste("seed <-", seed),
    "X <- " = reading$code,
    "plot(X, main = " = if (reading$traced) "plot(X, over = image)" else 'plot(X, main = "")',
    "mends <- " = paste0("mends <- expression(", toString(calls$mends), ")"),
    "  network <- " = paste("  network <-", calls$network),
    "length_call <- " = paste0("length_call <- quote(", calls$lengths, ")"),
    "k_call <- " = paste0("k_call <- quote(", calls$K, ")"),
    "nsim <- " = paste("nsim <-", nsim)
  )
  at <- vapply(names(changes), function(start) which(startsWith(unlist(lines), start))[1], 0L)
  lines[at] <- changes
  unlist(lines)
}

# The names of the files, or that of the variable.
report_subject <- function(X, name) {
  if (is.character(X) && is.null(dim(X))) {
    return(paste0(basename(X[1]), if (length(X) > 1) paste(" and", length(X) - 1, "more")))
  }
  if (is.language(name) && nchar(deparse1(name)) <= 60) deparse1(name) else ""
}

# Text in which neither YAML, knitr nor pandoc finds anything to do: all signs become references to characters.
plain_markdown <- function(text) {
  text <- iconv(enc2utf8(text), "UTF-8", "UTF-8", sub = "byte")
  signs <- gregexpr("(?<![[:alnum:]])[._-]|[._-](?![[:alnum:]])|[\\x01-\\x1f!-,/:-@\\[-^`{-\\x7f]", text, perl = TRUE)
  regmatches(text, signs) <- lapply(regmatches(text, signs), function(x) sprintf("&#%d;", vapply(x, utf8ToInt, 0L)))
  text
}
