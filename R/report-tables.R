# Numbers and data frames as a report shows them.

# As text. Counts are exact, and other numbers have three significant digits.
report_values <- function(x) {
  if (!is.numeric(x)) {
    return(as.character(x))
  }
  plain <- function(x) vapply(x, format, "", big.mark = ",", decimal.mark = ".", scientific = FALSE, digits = 15)
  x <- if (is.integer(x)) c(x) else signif(c(x), 3)
  power <- floor(log10(abs(x)) + 1e-9)
  far <- which(is.finite(power) & (power < -4 | power > 6) & !is.integer(x))
  text <- replace(plain(x), is.na(x), "unknown")
  text[far] <- paste0(plain(signif(x[far] / 10^power[far], 3)), "\u00a0\u00d7\u00a010", superscript(power[far]))
  unname(replace(text, which(x == Inf), "infinite"))
}

superscript <- function(n) {
  signs <- intToUtf8(c(0x207b, 0x2070, 0xb9, 0xb2, 0xb3, 0x2074:0x2079), multiple = TRUE)
  vapply(strsplit(as.character(n), ""), function(digits) paste(signs[match(digits, c("-", 0:9))], collapse = ""), "")
}

# How a column is shown: the `factor` of its values, and their `unit` in some window.
column_scale <- function(name, window) {
  lengths <- c(
    frequency = -1, spacing = 1, r = 1, gap = 1, area = 2, x = 1, y = 1, z = 1, azimuth = 0, spread = 0, angle = 0
  )
  dim <- if (!is.null(window)) window_dim(window)
  power <- if (name %in% names(lengths)) lengths[[name]] else column_power(name, dim)
  unit <- if (!is.null(window) && isTRUE(power != 0) && has_unit(unitname(window))) {
    own <- unitname(window)
    symbol <- if (own$multiplier == 1) length_unit(own$singular) else unit_text(own)
    paste0(symbol, if (power != 1) superscript(power))
  }
  if (name %in% c("fraction", "share", "length_share")) {
    list(factor = 100, unit = "%")
  } else if (name %in% c("azimuth", "spread", "angle", "curvature")) {
    list(factor = if (name %in% c("angle", "curvature")) 180 / pi else 1, unit = trimws(paste("degrees", unit %||% "")))
  } else {
    list(factor = 1, unit = unit)
  }
}

# The `title` of a column, and its `cells` as HTML, with any limits.
report_column <- function(table, name, title, window) {
  values <- table[[name]]
  if (!nzchar(title)) title <- gsub("_", " ", name, fixed = TRUE)
  if (!grepl("^(a[1-3]{2}|[pxyz])$", title)) title <- capitalised(title)
  text <- function(values) vapply(replace(report_values(values), is.na(values), ""), html_text, "", USE.NAMES = FALSE)
  if (!is.numeric(values)) {
    return(list(title = html_text(title), cells = text(values), class = ""))
  }
  scale <- column_scale(name, window)
  scaled <- function(values) text(if (scale$factor == 1) values else values * scale$factor)
  cells <- scaled(values)
  if (all(paste0(name, c("_lower", "_upper")) %in% names(table))) {
    limits <- lapply(table[paste0(name, c("_lower", "_upper"))], scaled)
    cells <- paste0(
      cells, ifelse(nzchar(limits[[1]]), sprintf(" <small>(%s to %s)</small>", limits[[1]], limits[[2]]), "")
    )
  }
  title <- paste0(title, if (!is.null(scale$unit)) paste0(" (", scale$unit, ")"))
  list(title = html_text(title), cells = cells, class = ' class="number"')
}

report_table <- function(table, ...) {
  options <- knitr::opts_current$get()
  table <- as.data.frame(table)
  limits <- grepl("_(lower|upper)$", names(table)) & sub("_[a-z]+$", "", names(table)) %in% names(table)
  chosen <- options[["columns"]] %||% names(table)[!limits]
  chosen <- chosen[chosen %in% names(Filter(function(values) is.atomic(values) && !all(is.na(values)), table))]
  titles <- names(chosen) %||% character(length(chosen))
  columns <- unname(Map(report_column, list(table), chosen, titles, list(options[["units"]])))
  if (length(columns) == 0) {
    return(knitr::asis_output(""))
  }
  if (is.character(attr(table, "row.names")) && is.null(options[["columns"]]) && all(vapply(table, is.numeric, NA))) {
    columns <- c(list(report_column(list(row = row.names(table)), "row", " ", NULL)), columns)
  }
  cell <- function(tag, class, html) paste0("<", tag, class, ">", html, "</", tag, ">")
  rows <- if (nrow(table) == 1 && all(vapply(table[chosen], is.numeric, NA))) {
    vapply(columns, function(column) paste0(cell("td", "", column$title), cell("td", "", column$cells)), "")
  } else {
    cells <- lapply(columns, function(own) c(cell("th", own$class, own$title), cell("td", own$class, own$cells)))
    do.call(paste0, cells)
  }
  knitr::asis_output(
    raw_html('<div class="table"><table>', paste(cell("tr", "", rows), collapse = "\n"), "</table></div>")
  )
}
