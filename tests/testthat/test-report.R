sticks <- simulate(segment_model(2, 1), seed = 1, window = square(8))[[1]]

test_that("a report has every section, with the numbers of the mended pattern, and its source gives the same page", {
  withr::local_seed(5)
  state <- .Random.seed
  report <- report_of(copper$Lines, seed = 7, nsim = 39)
  expect_identical(.Random.seed, state)
  sections <- page_sections(report$page)
  drawn <- c("The pattern", "Directions and sets", "Density", "The network", "Lengths", "Could it be chance?")
  expect_match(sections[c(drawn, "Clustering and alignment")], 'src="data:image/png', fixed = TRUE)
  expect_no_match(report$page, '(src|href)="(?!data:|#)|class="error"', perl = TRUE)

  X <- join_fibres(copper$Lines)
  p <- envelope_test(X, nsim = 39, seed = 7)$p.value
  corrected <- signif(mean(length_cdf(X, tolerance = 1.1)), 3)
  for (fact in c("123 fibres in 2D, after 1 repair", paste("mean length is", corrected), paste0("(p = ", p, ")"))) {
    expect_match(sections[["In short"]], fact, fixed = TRUE)
  }
  expect_match(sections[["Methods"]], "seed 7.*join_fibres.*tolerance = 1.1.*39 simulations.*Svane")
  expect_match(report$said, "Mended with: X <- join_fibres(X)", fixed = TRUE)
  expect_identical(page_sections(knitted_again(report)), sections)
})

test_that("without mending, a report keeps the faults and warns of them", {
  sections <- page_sections(report_of(copper$Lines, mend = FALSE)$page)
  expect_match(sections[["In short"]], "146 fibres in 2D. The diagnosis has findings that are left to you: joins")
  expect_match(sections[["Lengths"]], "Take care.*join_fibres")
  expect_match(sections[["In short"]], "mean length[^<]*Read the warning")
})

test_that("names and marks stay text", {
  folder <- withr::local_tempdir()
  witness <- file.path(folder, "ran")
  code <- paste0("`r file.create('", witness, "')`")
  nasty <- c("<script>alert(1)</script>", code, paste0("a\n```\n```{r}\n", code, "\n```"), "**b** $x$ [c](d) HEADLINES")
  marks(sticks) <- stats::setNames(data.frame(rep_len(nasty, nfibres(sticks)), 1), c("<b>name</b>", code))
  unitname(sticks) <- "<i>mm</i>`r 6 * 7`"
  file <- file.path(folder, "`r 6 + 36` & *x* $y$ 'z'.csv")
  write_fibres(sticks, file)
  report <- report_of(file, folder = folder)
  for (page in c(report$page, knitted_again(report))) {
    expect_no_match(page, "<script>alert|<b>name|<i>mm|<strong>b|mm42")
    expect_match(page, "&lt;script&gt;alert(1)&lt;/script&gt;", fixed = TRUE)
    expect_match(page, "`r 6 + 36` &amp; *x* $y$", fixed = TRUE)
    expect_no_match(page, 'class="error"', fixed = TRUE)
  }
  expect_false(file.exists(witness))
})

test_that("a section that cannot be computed says why, and the others appear", {
  report <- report_of(system.file("extdata", "neuron.swc", package = "fibrestat"), unitname = "micron")
  sections <- page_sections(report$page)
  expect_match(sections[["Could it be chance?"]], "could not be computed.*one object, which has no neighbours")
  expect_match(sections[["In short"]], "mean length is [0-9.]+ micron.*taken as whole.*Not computed: K, test")
  expect_no_match(sections[["Methods"]], "envelope test of")
  expect_match(report$said, "Not computed: K, test")
})

test_that("a picture or a scan is traced, from a file or from memory", {
  skip_if_not_installed("png")
  folder <- withr::local_tempdir()
  few <- sticks[square(4)]
  picture <- digitise_fibres(few, pixel = 0.02, width = 0.06)
  png::writePNG(1 - picture$v, file.path(folder, "lines.png"))
  report <- report_of(file.path(folder, "lines.png"), pixel = 0.02, min_length = 0.3, folder = folder)
  expect_true('image <- read_image("lines.png", pixel = 0.02)' %in% report$source)
  traced <- suppressMessages(trace_fibres(read_image(file.path(folder, "lines.png"), 0.02), min_length = 0.3))
  expect_match(report$page, paste("Traced", nfibres(traced), "fibres"))
  expect_match(page_sections(report$page)[["The pattern"]], "Check the tracing")
  expect_length(gregexpr("Fibres are the dark", report$page, fixed = TRUE)[[1]], 1)
  expect_identical(page_sections(knitted_again(report)), page_sections(report$page))

  rods <- simulate(rod_model(0.004, 10, 1.5), seed = 1, window = box3(c(0, 20)))[[1]]
  scan <- as.array(digitise_fibres(rods, pixel = 0.5, width = 1.5))
  sections <- page_sections(report_of(scan, voxel = 0.5)$page)
  expect_match(sections[["The pattern"]], "Traced.*box \\[0, 20\\]")
  expect_match(sections[["The network"]], "is for maps")
})

test_that("a report replaces its own files, but none that the user has edited", {
  folder <- report_of(sticks)$folder
  expect_true("seed <- 2" %in% report_of(sticks, seed = 2, folder = folder)$source)
  source <- file.path(folder, "a report.Rmd")
  edited <- sub("In short", "Abstract", readLines(source))
  writeLines(edited, source)
  expect_error(report_of(sticks, folder = folder), "overwrite = TRUE", class = "fibrestat_error_file")
  expect_identical(readLines(source), edited)
  expect_true("## In short" %in% report_of(sticks, overwrite = TRUE, folder = folder)$source)
})

test_that("bad arguments are refused before anything is written", {
  folder <- withr::local_tempdir()
  expect_error(fibre_report(sticks, file.path(folder, "data.csv")), "ending in .html")
  expect_error(fibre_report(sticks, file.path(folder, "no", "page.html")), "Cannot write into")
  expect_error(report_of("missing.csv", folder = folder), "no such file")
  expect_error(report_of(sticks, square(1), folder = folder), "need names")
  expect_error(report_of(diag(20) > 0, voxel = 1, folder = folder), "`voxel` does not apply")
  expect_length(list.files(folder), 0)
})

test_that("the template knits as it is", {
  folder <- report_of(sticks)$folder
  draft <- rmarkdown::draft(file.path(folder, "draft.Rmd"), "report", package = "fibrestat", edit = FALSE)
  page <- readLines(rmarkdown::render(draft, envir = new.env(parent = globalenv()), quiet = TRUE), warn = FALSE)
  expect_match(page_sections(paste(page, collapse = "\n"))[["In short"]], "123 fibres.*fibres keep apart at [0-9.]+")
})
