#' @rdname fibrestat-summary
#' @export
summary.grains <- function(object, ...) {
  warn_of_dots(...)
  check_version(object)
  values <- list(
    grains = length(object$id), atoms = length(object$weight), weight = sum(object$weight),
    intensity = intensity(object), feature = if (length(object$weight) > 0) feature_summary(object)
  )
  new_summary(
    paste("Grains in the", describe_window(object$window)), values,
    notes = c(paste0("Feature: ", describe_feature(object), "."), unit_note(unitname(object)))
  )
}

feature_summary <- function(G) {
  switch(G$kind,
    number = c(min = min(G$feature), mean = stats::weighted.mean(G$feature, G$weight), max = max(G$feature)),
    category = vapply(split(G$weight, atom_features(G)), sum, 0) / sum(G$weight)
  )
}

#' @rdname fibrestat-summary
#' @export
summary.grain_density <- function(object, ...) {
  warn_of_dots(...)
  check_version(object)
  new_summary(
    paste("Density of grains:", describe_density(object)), trend_summary(object),
    notes = c("The density is weight per unit of the window.", unit_note(unitname(object$window)))
  )
}
