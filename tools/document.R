# Rebuilds the library in src/, which also writes R/extendr-wrappers.R, then regenerates NAMESPACE and man/.

source("tools/config.R")
link <- "CMD SHLIB -o fibrestat.so entrypoint.c unwind.c"
status <- withr::with_dir("src", system2(file.path(R.home("bin"), "R"), link))
if (status != 0) stop("The library did not build.", call. = FALSE)

suppressPackageStartupMessages(roxygen2::roxygenise(load_code = "source"))
