# Files that other libraries write, against what those libraries read back.
# Needs a Python with tifffile, imagecodecs, nibabel, pynrrd, mrcfile and pillow, named by PEERS.

source("bench/common.R")

folder <- tempfile()
dir.create(folder)
stopifnot(system2(Sys.getenv("PEERS", "build/peers/bin/python"), c("bench/image-files.py", folder)) == 0)
index <- read.delim(file.path(folder, "index.tsv"), quote = "", colClasses = "character", encoding = "UTF-8")

numbers <- function(text) scan(text = text, quiet = TRUE)

agrees <- function(k) {
  case <- index[k, ]
  size <- numbers(case$size)
  truth <- array(readBin(file.path(folder, paste0(k, ".truth")), "double", prod(size)), size)
  arguments <- c(file.path(folder, case$file), eval(str2lang(paste0("list(", case$arguments, ")"))))
  same <- function(found, truth) {
    identical(dim(found), dim(truth)) && all(is.na(found) == is.na(truth)) &&
      all(abs(found - truth) <= as.numeric(case$tolerance) + 1e-12, na.rm = TRUE)
  }
  if (length(size) == 2) {
    picture <- fibrestat:::in_shares(do.call(fibrestat:::file_picture, arguments))
    return(same(t(picture$v)[, size[2]:1], truth))
  }
  V <- do.call(read_volume, arguments)
  part <- do.call(read_volume, c(arguments, list(region = c(18, 40, 7, 33, 2, size[3]))))
  same(as.array(V), truth) && same(as.array(part), truth[18:40, 7:33, -1, drop = FALSE]) &&
    (case$voxel == "" || isTRUE(all.equal(V$voxel, numbers(case$voxel)))) &&
    (case$unit == "" || unitname(domain(V))$singular == case$unit)
}

agreed <- vapply(seq_len(nrow(index)), function(k) {
  outcome <- tryCatch(suppressMessages(agrees(k)), condition = conditionMessage)
  if (!isTRUE(outcome)) message(index$file[k], ": ", outcome)
  isTRUE(outcome)
}, NA)
record(
  "study-image-files", "Files of other libraries",
  "Pictures and volumes written by tifffile, Pillow, nibabel, pynrrd and mrcfile, in each type of number, order of bytes
  and compression. A file agrees if the whole of it and a block of it have every value that its library reads, and the
  voxel and unit that it was given. Lossy JPEG may differ by 2% of white.",
  data.frame(
    format = sort(unique(index$group)), files = c(table(index$group)), agree = tapply(agreed, index$group, sum)
  )
)
stopifnot(all(agreed))
