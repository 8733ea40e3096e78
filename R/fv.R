# A function of one argument, as spatstat's fv with the columns `arg`, theo and trans (or that of
# another correction).
#
# `name` is the symbol, as in "K". `estimate` describes the estimator and `null` the model of `theo`,
# each with %s for the function's name.
new_fv <- function(x, est, theo, name, unit, arg = "r", correction = "translate",
                   estimate = NULL, null = "theoretical Poisson %s", argument = paste("distance argument", arg)) {
  column <- switch(correction, none = "un", translate = "trans", correction)
  kind <- switch(column, un = "uncorrected", trans = "translation-corrected", "edge-corrected")
  estimate <- estimate %||% paste(kind, "estimate of %s")
  table <- stats::setNames(data.frame(x, theo, est), c(arg, "theo", column))
  spatstat.explore::fv(
    table,
    argu = arg, ylab = call(name, as.name(arg)), valu = column, fmla = paste(". ~", arg), alim = range(x),
    labl = c(arg, paste0("%s[theo](", arg, ")"), paste0("hat(%s)[", column, "](", arg, ")")),
    desc = c(argument, null, estimate), unitname = unit, fname = name
  )
}

# spatstat's default distances.
default_distances <- function(rmax) seq(0, rmax, length.out = 513)

#' @rdname fibrestat-autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.fv <- function(object, ...) {
  warn_of_dots(..., ignore = chart_settings)
  argument <- spatstat.explore::fvnames(object, ".x")
  shaded <- spatstat.explore::fvnames(object, ".s")
  table <- as.data.frame(object)
  x <- table[[argument]]
  columns <- setdiff(spatstat.explore::fvnames(object, "."), c(shaded, "theo"))
  curve <- function(column, colour) chart_layer("line", x, table[[column]], column, colour)
  layers <- c(
    list(if (length(shaded) == 2) band_layer(x, table[[shaded[1]]], table[[shaded[2]]], "Envelope")),
    Map(curve, columns, chart_colours(length(columns))),
    list(if (!is.null(table[["theo"]])) reference_layer(x, table[["theo"]], "theo"))
  )
  xlab <- if (argument == "r") with_unit("Distance r", unitname(object)) else argument
  ggplot_chart(new_chart(unname(layers), xlab, paste0(attr(object, "fname")[1], "(", argument, ")")), ...)
}
