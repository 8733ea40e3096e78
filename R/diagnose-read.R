#' Read fibres from a file
#'
#' Reads tables, GIS files, neuron skeletons, tractograms, drawings, and the files of VTK, Amira and ImageJ, as
#' their programs wrote them. Usually the file's name is enough: a message says what was guessed, and an
#' argument overrides each guess. Where the file leaves a real doubt, the error says which to give. One warning
#' lists what was skipped, and any duplicates, pieces or distorted coordinates: see [diagnose_fibres()].
#'
#' @section Formats:
#' | `format` | Endings | A fibre is | Its marks |
#' |---|---|---|---|
#' | `"table"` | csv, tsv, txt, wkt, any other | the rows that share an id, or one row | the other columns |
#' | `"excel"` | xlsx, xlsm, xls, xml | the same, or a row of Segments from Amira | the other columns |
#' | `"fracpaq"` | txt | a line `x1 y1 x2 y2 ...`, or the same with z | |
#' | `"gis"` | shp, gpkg, geojson, json, zip, fgb, gml, kml, dxf, gdb | a feature, with all its parts | attributes |
#' | `"swc"`, `"neurolucida"` | swc, asc | a section between forks and tips | `tree`, `type`, `radius` |
#' | `"snt"` | traces | the same, from SNT or Simple Neurite Tracer | `tree`, `type`, `radius` |
#' | `"rsml"` | rsml | a whole root | its plant as `tree`, `name`, `root_order`, `diameter` |
#' | `"trk"`, `"tck"`, `"trx"` | trk, tck, trx | a streamline, in world (RAS+) mm | its data; TRX groups as `bundle` |
#' | `"vtk"` | vtk, vtp, vtu | a line cell of a legacy or XML file | cell and point data |
#' | `"amira"` | am | an edge of a spatial graph, a line of a line set, or a skeleton's section | edge and point data |
#' | `"roi"` | roi, zip | a line of ImageJ | `name`, `width`, `channel`, `slice`, `frame`, `group` |
#' | `"svg"` | svg, svgz | a subpath, line, polyline or polygon that is stroked | `name`, `layer`, `stroke` |
#' | `"obj"` | obj | a polyline (`l`) | |
#'
#' GIS files need the sf package, and Excel's workbooks readxl. All but workbooks and Shapefiles may be gzipped. Numbers
#' that vary along a fibre are averaged for its marks. Each tree of a neuron is a group, as
#' from [group_fibres()]. Streamlines, and neurons that no window cuts, are whole objects: their lengths get no
#' correction. A file from [write_fibres()] also brings its window.
#'
#' @section Tables:
#' A row holds a vertex, the two ends of a segment, or a whole curve: as `x1`, `y1`, `x2`, `y2`, `x3` and so on, or
#' as well-known text such as `LINESTRING (0 0, 3 4)`. The header may lie below titles and take several rows, and
#' its names may have units, as in `X1 [mm]`, `START_X`, `RealX1` or `Fiber ID`.
#'
#' A row may also be a node with its parent, as from CATMAID, navis, nat or neuPrint; a branch from Fiji's Analyze
#' Skeleton or from skan; a vertex of napari's shapes; or the centre, length and angles of a straight fibre, as from
#' ImageJ or Avizo.
#'
#' Vertices that share an id are joined in the order of a column such as `frame`, `time` or `vertex_index`. Without
#' one they are joined as they stand, with a warning if they zigzag. A column such as `vertex_part` leaves gaps
#' between the parts of a fibre, and with one such as `image` the ids may start again.
#'
#' Two end points give a straight segment, so there is a warning if a column of lengths differs from that by more
#' than 1%. A cell such as `#DIV/0!` is a missing value, with a warning.
#'
#' @section Several files:
#' Several files, or those of a folder, give one pattern in which the mark `source` names the file. To take each
#' file as one object, use `group_fibres(X, "source")`.
#'
#' @section Limits:
#' A file is read whole, and may hold `getOption("fibrestat.max_file_bytes", 4e9)` bytes once unpacked.
#' A table may have 2,000 columns, and a header below its first 200 lines may need `skip`.
#' Longitude and latitude are refused: project them with [sf::st_transform()].
#'
#' @param file The names of one or more files or folders.
#' @param window What [as_fibres()] takes, or the name of a file: a mask in any of the [scan-files], a closed mesh,
#'   or a GIS file of polygons, which is reprojected to the fibres' coordinate system if need be. By default the
#'   bounding box.
#' @param ... Not used.
#' @param oriented Whether the order of the vertices gives each fibre a sense. By default not, unless
#'   [write_fibres()] recorded so.
#' @param format One of the formats below. By default it follows from the first bytes or the ending.
#' @param columns The columns of a table that hold `id`, `x`, `y`, `z`, or `x0`, `y0`, `z0`, `x1`, `y1`, `z1`, or
#'   well-known text (`wkt`); the `order` of the vertices; the `part` of a fibre; and what the ids start again
#'   `within`. Give names or positions for those that are guessed wrongly, as in `c(id = "Track", z = NA)`, where
#'   `NA` means none. Or name all columns in order: `c("id", "x", "y")`. Trees have a `node` and its `parent`.
#'   Beside a centre, give the `length`, and the `angle` from x towards y or the `azimuth` clockwise from north; in 3D
#'   also the `polar` angle from z or the `plunge`.
#' @param sep The character between fields. A space stands for any run of spaces and tabs.
#' @param decimal The decimal mark, `"."` or `","`. The other one may then set off thousands.
#' @param skip The number of lines to ignore at the top of a table.
#' @param encoding The encoding of a table, as [iconv()] names it. By default UTF-8 or UTF-16, or
#'   failing those Windows-1252.
#' @param sheet,layer The sheet of a workbook, or the layer of a GIS file. By default the only one that fits, and of a
#'   DXF drawing all that show.
#' @param unitname,unit The name of the unit of length, in place of the file's. It converts nothing. `unit` is short
#'   for `unitname`, in every reader.
#' @param crs The coordinate system, in place of the file's: anything that [sf::st_crs()] takes, or `NA`
#'   for plain coordinates. It transforms nothing.
#' @param skip_damaged Whether to leave out, with a warning, the lines of a table or a FracPaQ file that
#'   cannot be read, and of several files those that cannot.
#' @return A pattern of fibres, as from [as_fibres()].
#' @seealso [write_fibres()], [read_surfaces()]
#' @examples
#' # The example files hold simulated data.
#' example <- function(name) system.file("extdata", name, package = "fibrestat")
#' read_fibres(example("steel-fibres.csv"), window = c(0, 40, 0, 40, 0, 40))
#' plot(read_fibres(example("neuron.swc"), unitname = "micron"))
#'
#' # Two tracks of one id in different movies, with their rows out of order.
#' file <- tempfile(fileext = ".csv")
#' rows <- c("a,1,2,6,8", "a,1,0,0,0", "a,1,1,3,4", "b,1,0,5,1", "b,1,1,5,3")
#' writeLines(c("movie,track,frame,x,y", rows), file)
#' fibre_lengths(read_fibres(file))
#' \donttest{
#' if (requireNamespace("sf", quietly = TRUE)) {
#'   plot(read_fibres(example("traces.geojson"), window = example("outcrop.geojson")))
#' }
#' }
#' @export
read_fibres <- function(file, window = NULL, ..., oriented = NULL, format = NULL, columns = NULL, sep = NULL,
                        decimal = NULL, skip = NULL, encoding = NULL, sheet = NULL, layer = NULL, unit = NULL,
                        crs = NULL, skip_damaged = FALSE, unitname = NULL) {
  check_dots(..., ignore = NULL)
  unit <- either(unitname = unitname, unit = unit)
  if (!is.null(oriented)) check_flag(oriented)
  how <- reading_options(format, columns, sep, decimal, skip, encoding, sheet, layer, unit, crs, skip_damaged)
  files <- source_files(file, window, how)
  one_warning({
    if (is.character(window) && is.null(solid_format(window))) window <- read_window(window, how)
    if (!is.null(window) && !is_map_window(window)) window <- as_window(window)
    checked <- function(contents) {
      X <- assemble_fibres(contents, window, oriented, how)
      # What this package wrote reads back as it was, without a word.
      if (is.null(contents$stored)) check_specimen(X, "reading")
      X
    }
    if (is.null(names(files))) {
      about_file(files, "read", checked(read_contents(files, how)))
    } else {
      checked(several_contents(files, window, how))
    }
  })
}
