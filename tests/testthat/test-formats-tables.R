vertices <- c("id,x,y,kind", "1,0.5,1,st\u00e9el", "1,3.5,5,st\u00e9el", "2,1200.5,-2,glass", "2,1206.5,6,glass")
clean <- suppressMessages(as_fibres(data.frame(
  id = c(1L, 1L, 2L, 2L), x = c(0.5, 3.5, 1200.5, 1206.5), y = c(1, 5, -2, 6),
  kind = rep(c("st\u00e9el", "glass"), each = 2)
)))

test_that("encodings, line ends and separators do not change a table", {
  german <- chartr(",.", ";,", vertices)
  variants <- list(
    vertices, c("\ufeffid,x,y,kind", vertices[-1]), text_bytes(vertices, "CP1252"), text_bytes(vertices, "UTF-16BE"),
    c(as.raw(c(0xff, 0xfe)), text_bytes(gsub(",", "\t", vertices), "UTF-16LE", "\r\n")),
    text_bytes(vertices, end = "\r"),
    german, sub("^2;12", "2;1.2", german), gsub(";", "\t", german), gsub(",", "   ", vertices),
    gsub(",", " | ", vertices),
    gsub(",", ", ", vertices), gsub("([^,]+)", "\"\\1\"", vertices), paste0(vertices, ",,"),
    sub("-", "\u2212", vertices),
    sub("^(\\d),", "\\1.0,", vertices), replace(vertices, 2, "1,5e-1,1,ste\u0301el"), c("sep=;", german),
    c("Sizes in x, y", "# 5\" core", ",,,", vertices[1:2], "  ", "# checked", vertices[-(1:2)], ",,,"),
    c("x,y,z", "1,1,1", vertices), c("ID,X,Y,kind", vertices[-1]), c("# id x y kind", gsub(",", " ", vertices[-1])),
    c("```csv", vertices, "```"), vertices[c(1, 2, 4, 3, 5)], paste0(c("\"\"", 1:4), ",", vertices),
    paste0(c("", paste0(1:4, " ")), gsub(",", " ", vertices))
  )
  for (variant in variants) expect_identical(read_lines(variant), clean)
})

test_that("the usual spellings of headers are understood", {
  for (header in c(
    "x0,y0,x1,y1", "X1,Y1,X2,Y2", "START_X,START_Y,END_X,END_Y", "RealX1,RealY1,RealX2,RealY2", "x,y,xend,yend",
    "Point 1 (X),Point 1 (Y),Point 2 (X),Point 2 (Y)", "FromEasting,FromNorthing,ToEasting,ToNorthing", "ax,ay,bx,by",
    "EndPoint1X,EndPoint1Y,EndPoint2X,EndPoint2Y", "Start,,End,\nx,y,x,y"
  )) {
    expect_equal(read_lines(c(header, "1,2,4,6"))$vertices, cbind(x = c(1, 4), y = c(2, 6)), label = header)
  }
  for (header in c("ID,Fiber ID,Position X,Position Y", "n,trace,X Coord,Y Coord", "vertex,FID,POINT_X,POINT_Y")) {
    expect_identical(read_lines(c(header, "1,7,1,2", "2,7,4,6"))$id, 7L)
  }
})

test_that("units come from the header, or from a row below it", {
  unit_of <- function(...) unitname(read_lines(c(..., "1,0,0", "1,3,4")))$singular
  expect_identical(unit_of("id,X [um],Y (\u03bcm)"), "\u00b5m")
  expect_identical(unit_of("id,x_mm,y in mm"), "mm")
  expect_identical(unit_of("id,x,y", ",km,km"), "km")
  expect_error(unit_of("id,x [mm],y [m]"), "different units")
  expect_warning(
    read_lines(c("id,x [mm],y [mm]", "1,0,0", "1,3,4"), owin(c(0, 5), c(0, 5), unitname = "km")), "is in km"
  )
})

test_that("a message says what was guessed and skipped", {
  file <- scratch_file(text_bytes(c("Probe 7", "Nr;X1 [\u00b5m];Y1;X2;Y2", "1;0,5;0;2;2"), "CP1252"))
  expect_message(
    read_fibres(file, square(3)), "Windows-1252; separated by semicolons; decimal commas; skipped line 1 .*id = \"Nr\""
  )
  expect_warning(X <- read_lines(c("id,x0,y0,x1,y1", "1,0,0,3,4", "2,1,1,1,2", "Total,1,1,4,6")), "line 4")
  expect_identical(X$id, 1:2)
})

test_that("arguments override the guesses", {
  expect_equal(
    whole_lengths(read_lines(c("a:b:c", "1:0:0", "1:3:4"), sep = ":", columns = c(id = "a", x = 2, y = "c"))), 5
  )
  expect_equal(whole_lengths(read_lines(c("id,x,y,z", "1,0,0,0", "1,3,4,12"), columns = c(z = NA))), 5)
  expect_equal(whole_lengths(read_lines(c("9 9 9", "1 0 0", "1 3 4"), skip = 1, columns = c("id", "x", "y"))), 5)
  expect_equal(whole_lengths(read_lines(c("id;x;y", "1;0;0", "1;1.200;500"), decimal = ",")), 1300)
  russian <- text_bytes(c("id,x,y,kind", paste0("1,", 0:1, ",0,\u0441\u0442\u0430\u043b\u044c")), "CP1251")
  expect_warning(read_lines(russian), "line 2.*`encoding`")
  expect_identical(marks(read_lines(russian, encoding = "CP1251"))$kind, "\u0441\u0442\u0430\u043b\u044c")
  expect_error(read_lines(vertices, layer = "a"), "`layer` does not apply")
  expect_error(read_lines(vertices, columns = c(x = "east")), "gives for x is not there")
})

test_that("an ambiguous table is refused with the reason", {
  expect_error(read_lines(c("id\tx\ty", "1\t1,234\t0", "1\t2,345\t1")), "\"1,234\" at line 2 is ambiguous")
  expect_error(read_lines(c("id;x;y", "1;0;0", "1;1.200;500")), "ambiguous.*`decimal")
  expect_error(read_lines(c("id;x;y", "1;0,5;0", "1;1.5;1")), "line 3 has \"1.5\" and line 2 has \"0,5\"")
  expect_error(read_lines(c("0 0 0 3 4 12", "1 1 1 2 2 2")), "no header.*z1.*fracpaq")
  expect_error(read_lines(c("1 0 0 0", "1 3 4 12", "2 1 1 1", "2 2 2 2")), "no header")
  expect_error(read_lines(c("x0,y0,x1,y1,startx,starty,endx,endy,X0", "0,0,1,1,2,0,3,3,4")), "ambiguous")
  expect_error(read_lines(c("a,b,c,d", "0,0,1,1")), "expected the columns")
  expect_error(read_lines(c("x,y", "0,0", "1,1")), "which fibre")
  expect_error(read_lines(c("id,x,y", "1,0,0", "2,1,1")), "id of its own")
  expect_error(read_lines(c("id,Longitude,Latitude", "1,21,60", "1,22,60")), "st_transform")
})

test_that("a damaged line is named, and is skipped only on request", {
  for (line in c("1,3,", "1,#DIV/0!,4", "1,NaN,4", "1,3,5,4,5", "id,x,y")) {
    lines <- c("id,x,y", "1,0,0", line, "1,3,4")
    expect_error(read_lines(lines), "[.]csv\": at line 3, expected", class = "fibrestat_error_file")
    expect_warning(X <- read_lines(lines, skip_damaged = TRUE), "damaged line 3")
    expect_equal(whole_lengths(X), 5)
  }
  expect_error(read_lines(c("id,x,y,note", "1,0,0,\"two", "lines\"", ",3,4,a")), "no id at line 4")
  expect_warning(read_lines(c("id,x,y,size", "1,0,0,2", "1,3,4")), "line 3. Is the file cut short")
})

test_that("ids and marks keep their digits, however late text appears", {
  X <- read_lines(c("id,x0,y0,x1,y1,code,n,ok", "1.1,0,0,1,1,007,3,true", "1.10,0,1,1,2,12,n/a,FALSE"))
  expect_identical(X$id, c("1.1", "1.10"))
  expect_identical(marks(X), data.frame(code = c("007", "12"), n = c(3L, NA), ok = c(TRUE, FALSE)))
  late <- without_checks(read_lines(c("x0,y0,x1,y1,size", rep("0,0,1,1,2.50", 1500), "0,0,1,1,large")))
  expect_identical(marks(late)$size[c(1, 1501)], c("2.50", "large"))
})

test_that("segments that share an id are one fibre, but those that share a label are not", {
  rows <- c("1,0,0,3,4", "1,3,4,3,5")
  expect_equal(whole_lengths(read_lines(c("fibre,x0,y0,x1,y1", rows))), 6)
  expect_equal(whole_lengths(without_checks(read_lines(c("label,x0,y0,x1,y1", rows)))), c(5, 1))
})

test_that("columns that contradict the geometry give a warning", {
  segment <- function(name, length) read_lines(c(paste0("x0 [mm],y0,x1,y1,", name), paste0("0,0,3,4,", length)))
  expect_warning(segment("Curved length", 5.06), "more than 1%.*line 2")
  expect_silent(segment("Curved length", 5.04))
  expect_silent(segment("Length [um]", 5000))
  expect_warning(read_lines(c("id,x,y,time", paste0("1,", 0:3, ",0,", c(5, 70, 1, 9)))), "order of the rows")
  expect_warning(read_lines(c("id,x,y", "a,0,0", "a,1,0", "A,2,0", "A,3,0")), "\"A\" at line 4")
})

test_that("FracPaQ files have a trace on each line", {
  expect_equal(whole_lengths(read_lines(c("0\t0\t3\t4\t3\t5", "1\t1\t1\t3\t\t"), ending = "txt")), c(6, 2))
  expect_equal(whole_lengths(read_lines(c("Outcrop A", "0.5,0,3.5,4", "1,1,1,3"), ending = "txt")), c(5, 2))
  expect_equal(whole_lengths(read_lines(c("0 0 3 4 3 5", "1 1 1 3 NaN NaN"), format = "fracpaq")), c(6, 2))
  expect_error(read_lines(c("0 0 3 4 3 5", "1 1 1 3", "2 2 2 4 5")), "line 3, expected pairs")
})

test_that("repeated vertices are harmless, and a header alone is an empty pattern", {
  expect_warning(X <- read_lines(c("id,x,y", "1,0,0", "1,0,0", "1,3,4", "1,3,4", "2,1,1", "2,1,1")), "Dropped 1 fibre")
  expect_identical(nrow(X$vertices), 2L)
  expect_identical(nfibres(read_lines("id,x,y,kind", window = square(1))), 0L)
})

test_that("map coordinates and tiny units keep their digits", {
  for (move in list(function(x) x + 1e7, function(x) x * 1e-6)) {
    x <- move(c(0.1, 1 / 3))
    expect_identical(read_lines(c("id,x,y", sprintf("1,%.17g,%.17g", x, x)))$vertices, cbind(x, y = x))
  }
})

test_that("the one sheet of a workbook that holds fibres is found", {
  skip_if_not_installed("readxl")
  file <- test_path("formats-files", "segments.xlsx")
  X <- suppressMessages(read_fibres(file))
  expect_equal(whole_lengths(X), c(5, 13))
  expect_identical(marks(X)$Note, c("007", "say \"hi\""))
  expect_error(read_fibres(file, sheet = "Notes"), "expected the columns")
  expect_error(read_fibres(file, sheet = 3), "\"Notes\", \"Data\"")
  expect_error(read_lines(readBin(file, "raw", 500), ending = "xlsx"), "expected a sound workbook")
})
