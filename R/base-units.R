# Units of length: their spellings, their one comparison, and their names in texts.

length_units <- data.frame(
  name = c("\u00c5", "nm", "\u00b5m", "mm", "cm", "m", "km", "inch", "ft", "px", "voxel", "degree", "pm", "dm"),
  metres = c(1e-10, 1e-9, 1e-6, 1e-3, 0.01, 1, 1000, 0.0254, 0.3048, NA, NA, NA, 1e-12, 0.1),
  spelling = c(
    "\u00c5|\u00e5|\u212b|angstroms?", "nm|nanomet(er|re)s?", "[u\u00b5\u03bc]m|microns?|micromet(er|re)s?",
    "mm|millimet(er|re)s?", "cm|centimet(er|re)s?", "m|met(er|re)s?", "km|kilomet(er|re)s?", "in|inch|inches",
    "ft|foot|feet", "px|pix|pixels?", "vox|voxels?", "deg|degrees?|\u00b0", "pm|picomet(er|re)s?",
    "dm|decimet(er|re)s?"
  )
)

# The usual name of each unit, or NA if it is not one of length.
known_unit <- function(text) {
  found <- rep(NA_character_, length(text))
  for (k in seq_len(nrow(length_units))) {
    pattern <- paste0("^[[(]?\\s*(", length_units$spelling[k], ")\\s*[])]?$")
    found[grepl(pattern, text, ignore.case = TRUE, perl = TRUE)] <- length_units$name[k]
  }
  found
}

length_unit <- function(text) {
  known <- known_unit(text)
  ifelse(is.na(known) & nzchar(text), text, known)
}

# How many of the unit `to` make one of `from`; 1 unless both are known.
unit_ratio <- function(from, to) {
  metres <- function(units) unname(vapply(units, function(unit) if (is.na(unit)) NA else unit_metres(unit), 0))
  ratio <- metres(from) / metres(to)
  replace(ratio, is.na(ratio), 1)
}

# The unit of length raised to a power, as in "km^2"; "" where there is none.
unit_text <- function(unit, power = 1) {
  unit <- spatstat.geom::as.unitname(unit)
  if (unit$singular == "unit" && unit$multiplier == 1) {
    return("")
  }
  name <- if (power == 1) unit$plural else unit$singular
  if (unit$multiplier != 1) name <- paste0("(", short(unit$multiplier), " ", unit$plural, ")")
  if (power == 1) name else paste0(name, "^", power)
}

# An axis label, as in "Distance r (km)".
with_unit <- function(label, unit, power = 1) {
  text <- unit_text(unit, power)
  if (nzchar(text)) paste0(label, " (", text, ")") else label
}

# A quantity for a print method, as in "2.5 km".
in_units <- function(x, unit, power = 1) {
  unit <- spatstat.geom::as.unitname(unit)
  if (identical(short(x), "1") && unit$multiplier == 1) unit$plural <- unit$singular
  trimws(paste(short(x), unit_text(unit, power)))
}

# The `key` of each name, in small letters and digits only, and its `unit`: "X1 [mm]" gives x1 and mm.
split_names <- function(names) {
  ending <- "^(.+?)(?:\\s*[[(]([^][()]*)[])]|(?:[ _./]+in)?[ _./]+([^ _./]+)[.]?)$"
  bracketed <- grepl(".[[(][^][()]*[])]$", names)
  last <- ifelse(grepl(ending, names, perl = TRUE), sub(ending, "\\2\\3", names, perl = TRUE), "")
  unit <- known_unit(last)
  # What is in brackets may be the axis, or the end of a segment, rather than a unit.
  cut <- !is.na(unit) | (bracketed & !grepl("^([xyz0-9]|start|end)$", last, ignore.case = TRUE))
  names[cut] <- sub(ending, "\\1", names[cut], perl = TRUE)
  list(key = tolower(gsub("[^A-Za-z0-9]", "", names, perl = TRUE)), unit = unit)
}

# The size of a unit in metres, with its multiplier; NA if it is not known.
unit_metres <- function(unit) {
  unit <- spatstat.geom::as.unitname(unit)
  unit$multiplier * length_units$metres[match(known_unit(unit$singular), length_units$name)]
}

has_unit <- function(unit) nzchar(unit_text(unit))

# The one comparison of units, in any spelling. A unit that was never named goes with any other.
same_unit <- function(a, b) {
  key <- function(unit) {
    unit <- spatstat.geom::as.unitname(unit)
    name <- if (is.na(unit_metres(unit))) sub("s$", "", tolower(length_unit(unit$singular)))
    list(name, signif(if (is.null(name)) unit_metres(unit) else unit$multiplier, 9))
  }
  !has_unit(a) || !has_unit(b) || identical(key(a), key(b))
}

# The unit that some things have in common, or NULL if none names one. Stops if they differ.
shared_unit <- function(units, labels, remedy = "Bring them to the same units with rescale().") {
  distinct <- which(!duplicated(units))
  named <- distinct[vapply(units[distinct], has_unit, NA)]
  other <- Find(function(k) !same_unit(units[[k]], units[[named[1]]]), named)
  if (!is.null(other)) {
    abort(
      labels[named[1]], " is in ", unit_text(units[[named[1]]]), ", but ", labels[other], " is in ",
      unit_text(units[[other]]), ". These are different units. ", remedy
    )
  }
  if (length(named) > 0) units[[named[1]]]
}
