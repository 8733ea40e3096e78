# The print, summary and plot of a fibre_section().

# Below this cosine, the mean of 1 / cosine among the cuts is twice its inverse, if directions are evenly spread.
flattest_cosine <- 0.05

section_title <- function(x) {
  z <- check_version(x)$section[["z"]]
  paste("Section of", counted(x$n, "fibre"), if (is.null(z)) "in a picture" else paste("at z =", short(z)))
}

#' @export
print.fibre_section <- function(x, ...) {
  warn_of_dots(...)
  writeLines(
    c(section_title(x), paste("Window:", describe_window(x$window)), paste("Marks:", toString(names(x$marks))))
  )
  invisible(x)
}

#' @rdname fibre_section
#' @export
summary.fibre_section <- function(object, ...) {
  marks <- check_version(object)$marks
  if (!all(c("minor", "angle", "tilt") %in% names(marks))) {
    return(NextMethod())
  }
  warn_of_dots(...)
  area <- window_volume(object$window)
  flat <- cos(marks$tilt) < flattest_cosine
  weights <- ifelse(flat, 2 / flattest_cosine, 1 / cos(marks$tilt))
  mean_of <- function(values) if (object$n > 0) stats::weighted.mean(values, weights, na.rm = TRUE)
  u <- sin(marks$tilt) * cbind(cos(marks$angle), sin(marks$angle))
  thick <- !all(is.na(marks$minor))
  values <- list(
    fibres = object$n, intensity = object$n / area, diameter = if (thick) mean_of(marks$minor),
    fraction = if (thick) mean_of(pi / 4 * marks$minor^2) * sum(weights) / area else if (object$n == 0) 0,
    length_density = sum(weights) / area, orientation_factor = mean_of(1 / weights), a11 = mean_of(u[, 1]^2),
    a22 = mean_of(u[, 2]^2), a33 = mean_of(cos(marks$tilt)^2), a12 = mean_of(u[, 1] * u[, 2])
  )
  notes <- if (sum(weights[flat]) > 0.2 * sum(weights)) {
    "Many fibres lie nearly in the plane, so all but their number is rough. Cut across them too."
  }
  new_summary(
    section_title(object), values, unitname(object), c(intensity = -2, diameter = 1, length_density = -2), notes
  )
}

#' @rdname fibre_section
#' @export
plot.fibre_section <- function(x, ...) {
  if (!all(c("major", "minor", "angle") %in% names(x$marks))) {
    return(NextMethod())
  }
  draw_chart(chart(x), ...)
  invisible(x)
}

#' @rdname fibrestat-autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.fibre_section <- function(object, ...) autoplot_chart(object, ...)

#' @export
chart.fibre_section <- function(x, ...) {
  marks <- check_version(x)$marks
  turns <- c(seq(0, 2 * pi, length.out = 37), NA)
  outlines <- complex(real = outer(cos(turns), marks$major / 2), imaginary = outer(sin(turns), marks$minor / 2))
  each <- function(values) rep(values, each = length(turns))
  outlines <- outlines * each(exp(1i * marks$angle)) + each(complex(real = x$x, imaginary = x$y))
  Z <- x$section[["picture"]]
  colour <- chart_colours(2)[1 + !is.null(Z)]
  layers <- c(
    if (is.null(Z)) window_layers(x$window) else list(grey_layer(Z)),
    list(chart_layer("line", Re(outlines), Im(outlines), colour = colour, lwd = 1.2)),
    if (anyNA(marks$minor)) {
      list(chart_layer("point", x$x[is.na(marks$minor)], x$y[is.na(marks$minor)], colour = colour))
    }
  )
  labels <- vapply(c("x", "y"), with_unit, "", unitname(x))
  new_chart(
    layers, labels[[1]], labels[[2]], section_title(x), xlim = x$window$xrange, ylim = x$window$yrange, equal = TRUE
  )
}

# The picture as it lies under traced fibres.
grey_layer <- function(Z) {
  nothing <- new_fibres(new_geometry(matrix(0, 0, 2), integer()), spatstat.geom::Frame(Z))
  Find(function(layer) layer$type == "tile", overlay_chart(Z, nothing)$layers)
}
