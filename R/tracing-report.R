# What a tracing of a scan says of itself.

report_tracing <- function(X, recipe, specimen) {
  report <- X$tracing
  if (recipe$method != "none") {
    judged <- nfibres(X) > 0 && !recipe$method %in% c("mask", "labels") && recipe$lumen == 0
    lines <- c(
      paste0(describe_recipe(recipe, unitname(X)), "."), describe_blank(recipe[["blank"]]),
      describe_left_out(specimen[["captions"]], specimen[["air"]]),
      paste0(
        describe_count(X), ", which explain ", as_percent(report$explained), " of the foreground",
        if (judged) paste0("; ", as_percent(report$supported), " of their length is on a ridge"), "."
      ),
      if (judged && length(recipe$halo) == 3) describe_diameters(X), describe_specks(X, "the foreground")
    )
    inform(paste(lines, collapse = "\n"))
  }
  doubt <- tracing_doubt(X)
  if (!is.null(doubt)) {
    warn(doubt, ". Look with plot(X, over = volume), and try `width`, `foreground`, `threshold` or `min_length`.")
  } else {
    warn_of_blur(X)
  }
}

# Below three standard deviations of the blur, a thinner and brighter fibre looks nearly the same.
warn_of_blur <- function(X) {
  report <- X$tracing
  if (is.null(report[["blur"]])) {
    return(invisible())
  }
  across <- typical_diameter(X) / report$blur
  fraction <- sum(fibre_lengths(X) * pi / 4 * X$marks$diameter^2) / window_volume(X$window)
  thin <- paste0("The fibres are only ", short(across, 2), " times as thick as the blur (its standard deviation)")
  if (across < 3.15 && fraction > 0.12) {
    warn(
      thin,
      ", and so crowded that they run together. Below 3, up to half may be broken or missed, which gives too many ",
      "and too short fibres, and their share of the volume may be off by a third. Their directions and their total ",
      "length hold better. Scan with finer voxels or less blur."
    )
  } else if (across < 2.9 || report$area_error > 0.03) {
    warn(
      thin, ", so their cross-sections, and their share of the volume, may be off by ",
      as_percent(max(2 * report$area_error, if (across < 2.9) 0.25), 2), ". Their lengths and their number are not ",
      "affected. If you know their diameter, set it with marks(X)$diameter <- ."
    )
  }
}

tracing_doubt <- function(X) {
  report <- X$tracing
  if (nfibres(X) == 0) {
    describe_no_fibres(report$method)
  } else if (report$explained < 0.5) {
    "The fibres explain less than half of the foreground"
  } else if (report$supported < 0.6) {
    paste("Only", as_percent(report$supported), "of the traced length is on a ridge")
  } else if (report$lost > 0.05 && ncol(X$vertices) == 3) {
    paste0(
      "In about ", as_percent(report$lost_room, 2), " of the specimen most of the foreground is left unexplained. It ",
      "is ", as_percent(report$lost, 2), " of all foreground, so if it is fibre, as much of the content is missing"
    )
  }
}

describe_diameters <- function(X) {
  report <- X$tracing
  if (is.null(report[["blur"]])) {
    return("Diameters are widths at half height, so they depend on the blur.")
  }
  paste0(
    "Diameters are fitted with a blur of ", in_units(signif(report$blur, 2), unitname(X)), " (standard deviation); ",
    "their median is ", in_units(signif(typical_diameter(X), 3), unitname(X)), "."
  )
}

describe_blank <- function(blank) {
  if (!is.null(blank)) paste0("The value ", short(blank), " fills what was not scanned, and is left out.")
}

describe_count <- function(X) {
  paste0("Traced ", counted(nfibres(X), "fibre"), ", ", sum(X$marks$censored > 0), " of them cut by the boundary")
}

describe_specks <- function(X, whole) {
  if (X$tracing$specks == 0) {
    return(NULL)
  }
  paste0(
    "Dropped ", counted(X$tracing$specks, "speck"), " (", as_percent(X$tracing$speck_share), " of ", whole, "), with ",
    "`min_length` = ", in_units(signif(X$tracing$min_length, 3), unitname(X)), "."
  )
}

describe_no_fibres <- function(method) {
  paste0("Found no fibres", if (method == "none") ": nothing in the image is long, thin and clear of the noise")
}
