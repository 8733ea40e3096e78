# Which format a file is in, and what to do with one that is known but not read.

file_endings <- c(
  csv = "table", tsv = "table", wkt = "table", xlsx = "excel", xlsm = "excel", xls = "excel", shp = "gis", gpkg = "gis",
  geojson = "gis", json = "gis", zip = "gis", fgb = "gis", gml = "gis", kml = "gis", dxf = "gis", gdb = "gis",
  swc = "swc", trk = "trk", tck = "tck", trx = "trx", vtk = "vtk", vtp = "vtk", vtu = "vtk", am = "amira", obj = "obj",
  asc = "neurolucida", roi = "roi", svg = "svg", svgz = "svg", traces = "snt", rsml = "rsml"
)

# How the files of each format start. \001 stands for NUL and for all that is not ASCII.
file_signatures <- c(
  trk = "^TRACK\001", tck = "^mrtrix tracks", vtk = "^# vtk DataFile", roi = "^Iout\001",
  amira = "^# *(AmiraMesh|Avizo|HyperMesh) .*\\d", gis = "^(SQLite format 3|\\s*[{]\\s*\")",
  neurolucida = "(?s)^\001*+(\\s|;[^\r\n]*+)*+[(].*?[(](Dendrite|Axon|Apical|CellBody)[)]"
)

# What a format is and what to do with it, by its `endings` or by how it starts.
other_format <- function(what, remedy, endings = NULL, start = NULL) {
  list(text = paste0("it is ", what, ". ", remedy), endings = endings, start = start)
}

unread_format <- function(name, remedy, ...) other_format(paste0(name, ", which is not read"), remedy, ...)

as_table <- "Export the vertices as a CSV file with id, x, y and z."

other_formats <- list(
  other_format("part of a Shapefile", "Name the .shp file.", c("dbf", "shx", "prj", "cpg")),
  other_format(
    "an image", "Use read_image() or read_volume().", c("tif", "tiff", "png", "jpg", "jpeg"),
    "^(II[*+]\001|MM\001[*+]|\001PNG)"
  ),
  other_format("a picture", "Save it as PNG or TIFF, and use read_image().", c("bmp", "gif", "webp")),
  other_format("a MetaImage volume", "Use read_volume() on its .mhd or .mha file.", c("mhd", "mha", "zraw")),
  other_format("an image volume", "Use read_volume().", c("nii", "nrrd", "nhdr", "mrc"), "^NRRD0"),
  other_format("an image volume", "Save it as TIFF, and use read_volume().", c("dcm", "czi", "lif", "nd2", "vti")),
  other_format("a mesh", "Use read_surfaces().", "stl"),
  unread_format(
    "a PLY or OFF mesh", "Save it as OBJ, for read_fibres() or read_surfaces().", c("ply", "off"), "^(ply|OFF)\\s"
  ),
  other_format("an R object", "Use readRDS().", "rds"),
  other_format("an R workspace", "Use load(), and then as_fibres().", c("rda", "rdata")),
  other_format(
    "an ESRI grid of cells, not lines", "Save it as TIFF, and use read_image().", start = "(?i)^\\s*ncols\\s+\\d"
  ),
  unread_format("an OpenDocument spreadsheet", "Save it as xlsx or CSV.", c("ods", "fods")),
  unread_format("a binary or Numbers workbook", "Save it as xlsx or CSV.", c("xlsb", "numbers")),
  unread_format("a MATLAB file", as_table, start = "^MATLAB \\d"),
  unread_format("an Imaris file", "Export the filaments as SWC, or the positions as CSV.", "ims"),
  unread_format("an HDF5 file", as_table, c("h5", "hdf5", "dpy"), "^\001HDF"),
  unread_format("a NumPy array", as_table, c("npy", "npz"), "^\001NUMPY"),
  unread_format(
    "a Parquet or Arrow table", "Read it into a data frame for as_fibres().", c("parquet", "feather"), "^PAR1"
  ),
  unread_format(
    "a PDF, PostScript or CorelDRAW drawing", "Save it as SVG.", c("pdf", "ai", "eps", "cdr"), "^%(PDF|!PS)"
  ),
  unread_format("an AutoCAD drawing", "Save it as DXF.", "dwg"),
  unread_format("Neurolucida's binary format", "Save it as Neurolucida ASCII (.asc).", "nrx", "^.?V3 MicroBrightField"),
  unread_format("a tracing of NeuronJ, KNOSSOS or NEURON", "Export it as SWC.", c("ndf", "nml", "hoc")),
  unread_format("an IMOD model", "Export its contours with model2point.", start = "^IMODV1"),
  unread_format("a DSI Studio tractogram", "Save it as TRK.", "tt"),
  other_format("a list of other VTK files", "Name those .vtp or .vtu files.", c("pvtp", "pvtu", "pvd", "vtm")),
  unread_format("a KMZ archive", "Unpack it with unzip(), and name the .kml file.", "kmz"),
  other_format(
    "an archive", "Unpack it, and name the file or the folder.", c("tar", "tgz", "7z", "rar", "bz2", "xz", "zst"),
    "^(BZh\\d1AY|\0017zXZ|7z\001\001|Rar!)"
  ),
  other_format("only a pointer of Git LFS", "Run `git lfs pull`.", start = "^version https://git-lfs")
)

# The formats of XML that are not read, by their outermost element.
other_xml <- c(
  TrackMate = "a TrackMate session, which is not read. Export the table of spots as CSV.",
  Tracks = "TrackMate's XML of tracks, which is not read. Export the table of spots as CSV.",
  mbf = "Neurolucida's XML, which is not read. Save it as Neurolucida ASCII (.asc).",
  things = "a tracing of KNOSSOS, which is not read. Export it as SWC.",
  neuroml = "NeuroML, which is not read. Export it as SWC.",
  html = "a web page. If it was downloaded, fetch the raw file instead."
)

refuse_by_ending <- function(ending) {
  for (format in other_formats) if (ending %in% format$endings) abort(format$text)
}

# A folder that is one file of its format, or NULL.
folder_format <- function(folder) {
  is_database <- grepl("[.]gdb[/\\\\]*$", folder, ignore.case = TRUE)
  if (is_database) "gis" else if (file.exists(file.path(folder, "header.json"))) "trx"
}

is_xml <- function(bytes) grepl("^\\s*<([?!]|[[:alpha:]][^,;<>]*>\\s*<|(svg|VTKFile)\\s)", plain_start(bytes, 2000))

format_of <- function(bytes, ending) {
  start <- ascii_text(utils::head(bytes, 8192))
  matches <- function(pattern) !is.null(pattern) && grepl(pattern, start, perl = TRUE)
  by_ending <- unname(stats::na.omit(file_endings[ending]))
  for (format in other_formats) if (matches(format$start)) abort(format$text)
  if (starts_with_bytes(bytes, 0x50, 0x4b, 3, 4) && !ending %in% c("xlsx", "xlsm", "trx")) {
    return(zip_format(zip_members(bytes)$names, ending))
  }
  if (is_xml(bytes)) {
    return(xml_format(plain_start(bytes, 2^16), by_ending))
  }
  # Many programs end their tables with .asc.
  if (ending == "asc" && !matches("^\001*+(\\s|;[^\r\n]*+)*+([(]|$)")) by_ending <- NULL
  c(
    names(Filter(matches, file_signatures)), if (starts_with_bytes(bytes, 0xd0, 0xcf, 0x11)) "excel", by_ending, "table"
  )[1]
}

zip_members <- function(bytes) core(rs_zip_members(bytes, new_job("Reading")))

zip_format <- function(names, ending) {
  holds <- function(pattern) any(grepl(pattern, names, ignore.case = TRUE))
  formats <- c(
    excel = holds("(^|/)workbook[.]xml$"), trx = holds("(^|/)header[.]json$"), roi = holds("[.]roi$"),
    gis = ending == "zip" && (holds(gis_endings) || holds("[.]gdbtable$"))
  )
  if (!any(formats)) {
    abort(
      "it is a zip archive with ", if (length(names) > 0) first_few(names, "file", 3) else "no files",
      ". If it holds fibres, unpack it with unzip(), and name the file or the folder."
    )
  }
  names(which(formats))[1]
}

xml_format <- function(start, by_ending) {
  tags <- gsub("(?s)<!--.*?(-->|$)", "", start, perl = TRUE)
  root <- sub("^<([^:]*:)?", "", c(regmatches(tags, regexpr("<[[:alpha:]][[:alnum:]_:-]*", tags)), "")[1])
  known <- c(
    VTKFile = "vtk", svg = "svg", Workbook = "excel", kml = "gis", gpx = "gis", FeatureCollection = "gis",
    tracings = "snt", rsml = "rsml"
  )
  if (root %in% names(known) || (root == "" && length(by_ending) > 0)) {
    return(c(stats::na.omit(known[root]), by_ending)[[1]])
  }
  if (root %in% names(other_xml)) abort("it is ", other_xml[[root]])
  abort("it is XML of a kind that is not read (<", root, ">). ", as_table)
}
