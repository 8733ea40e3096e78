# The data beside their look-alikes.

#' @rdname fitted_model-methods
#' @export
plot.fitted_model <- function(x, nsim = 19, seed = NULL, ...) {
  draw_chart(chart(x, nsim, seed), ...)
  invisible(x)
}

#' @rdname fibrestat-autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.fitted_model <- function(object, ...) autoplot_chart(object, ...)

#' @export
chart.fitted_model <- function(x, nsim = 19, seed = NULL, ...) {
  with_seed(seed, {
    test <- model_goodness(x, nsim, NULL, NULL)
    patterns <- c(list(x$data), stats::simulate(x, 2))
  })
  panels <- Map(patterns, c("Data", "Look-alike", "Look-alike"), f = function(X, label) {
    shown <- chart(X, outside = FALSE, lwd = if (length(x$data$id) > 500) 0.5 else 1)
    main <- paste0(label, ": ", counted(sum(fibre_lengths(X) > 0), "fibre"))
    utils::modifyList(shown, list(main = main, axes = FALSE, xlab = "", ylab = ""))
  })
  new_panels(c(panels, judged_panels(test)), x$title, columns = 3)
}

judged_panels <- function(test) {
  panel <- function(summary, ylab, main) {
    rows <- test$curves[test$curves$summary == summary, ]
    label <- function(text) if (summary == "empty") text
    layers <- list(
      band_layer(rows$r, rows$lo, rows$hi, label(paste(length(test$simulated), "look-alikes"))),
      reference_layer(rows$r, rows$mean, label("Their mean")),
      chart_layer("line", rows$r, rows$obs, label("Data"), chart_colours(2)[2])
    )
    new_chart(layers, with_unit("Distance r", test$unit), ylab, main, log = if (summary == "empty") "" else "x")
  }
  list(
    panel("amount", "Fibre within r, over chance", "Clustering"),
    panel("angle", "Mean angle within r (degrees)", "Alignment"),
    panel("empty", "Share further than r from fibres", "Empty space")
  )
}

#' @export
chart.model_goodness <- function(x, type = c("both", "lengths", "misfit"), ...) {
  main <- paste0(sub(",.*", "", check_version(x)$method), ": p = ", short(x$p.value, 3))
  switch(check_choice(type, c("both", "lengths", "misfit")),
    both = new_panels(c(judged_panels(x), list(goodness_misfit_chart(x, "Misfit"))), main),
    lengths = abort('This is the test of a model, not of a law of lengths. Leave out `type`, or give "misfit".'),
    misfit = goodness_misfit_chart(x, main)
  )
}
