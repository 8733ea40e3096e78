sticks <- simulate(segment_model(2, 1), seed = 1, window = square(8))[[1]]

test_that("a map's report has the numbers of the repaired pattern by set, and its source gives the same page", {
  withr::local_seed(5)
  state <- .Random.seed
  report <- report_of(copper$Lines, seed = 7, nsim = 39)
  expect_identical(.Random.seed, state)
  sections <- page_sections(report$page)
  expect_identical(names(sections)[c(1, length(sections) - 1:0)], c("Findings", "Methods", "References"))
  drawn <- c("Sets and their intensity", "The network", "Lengths", "The law of the lengths", "Clustering and alignment")
  expect_match(sections[drawn], 'src="data:image/png', fixed = TRUE)
  expect_no_match(report$page, '(src|href)="(?!data:|#|https://doi)|class="error"', perl = TRUE)
  expect_no_match(gsub("<img[^>]*>", "", sections), "neuron|stereonet|radians|[0-9]e[+-][0-9]|[{]{2}")

  X <- join_fibres(copper$Lines)
  sets <- suppressMessages(direction_sets(X))
  facts <- c(
    "holds 123 traces", "needed 1 repair", paste("mean length is", signif(mean(length_cdf(X, tolerance = 1.1)), 3)),
    paste("<li>The density is", signif(intensity(X), 3)), toString(envelope_test(X, nsim = 39, seed = 7))
  )
  for (fact in facts) expect_match(sections[["Findings"]], fact, fixed = TRUE)
  for (value in signif(intensity(X, by = sets), 3)) expect_match(sections[[drawn[1]]], paste0(">", value, " <small>"))
  expect_match(
    sections[["Spacing"]], paste0(">", signif(1 / summary(scanline(X, by = sets))$sets$corrected[1], 3), " <")
  )
  expect_match(sections[["Methods"]], "seed 7.*join_fibres.*Terzaghi.*Svane.*39 simulations")
  expect_match(sections[["References"]], "Myllym.*Pawlas.*Sanderson.*Svane.*Terzaghi")
  expect_match(report$said, "Repaired with: X <- join_fibres(X)", fixed = TRUE)
  expect_no_match(report$source, "hook")
  expect_identical(page_sections(knitted_again(report)), sections)
})

test_that("without repairs, a report keeps the faults and warns of them, and counts only what is in the window", {
  sections <- page_sections(report_of(copper$Lines, window = owin(c(0, 70), c(0, 80)), mend = FALSE)$page)
  inside <- nsegments(copper$Lines[owin(c(0, 70), c(0, 80))])
  expect_match(sections[["Findings"]], paste("holds", inside, "traces, of the 146 in the data.*for you to decide"))
  expect_match(sections[["Lengths"]], "Take care.*join_fibres")
  expect_match(sections[["Findings"]], "mean length[^<]*Read the warning")
})

test_that("names and marks stay text", {
  folder <- withr::local_tempdir()
  witness <- file.path(folder, "ran")
  code <- paste0("`r file.create('", witness, "')`")
  nasty <- c("<script>alert(1)</script>", code, paste0("a\n```\n```{r}\n", code, "\n```"), "**b** $x$ [c](d) {{seed}}")
  marks(sticks) <- data.frame(set = rep_len(nasty, nfibres(sticks)))
  unitname(sticks) <- "<i>mm</i>`r 6 * 7`"
  file <- file.path(folder, "`r 6 + 36` & *x* $y$ 'z' {{seed}}.csv")
  write_fibres(sticks, file)
  report <- report_of(file, folder = folder)
  for (page in c(report$page, knitted_again(report))) {
    expect_no_match(page, "<script>alert|<i>mm|<strong>b|mm42")
    expect_match(page, "&lt;script&gt;alert(1)&lt;/script&gt;", fixed = TRUE)
    expect_match(page, "`r 6 + 36` &amp; *x* $y$", fixed = TRUE)
    expect_match(page_sections(page)[["Findings"]], "**b** $x$ [c](d) {{seed}}", fixed = TRUE)
    expect_no_match(page, 'class="error"', fixed = TRUE)
  }
  expect_false(file.exists(witness))
})

test_that("a neuron's report has its cable, orders and Sholl profile, and no section that does not apply", {
  file <- system.file("extdata", "neuron.swc", package = "fibrestat")
  sections <- page_sections(report_of(file, unit = "micron")$page)
  X <- suppressMessages(read_fibres(file))
  expect_named(sections, c(
    "Findings", "The data and their checks", "Cable and branches", "Branch orders", "Sholl profile", "Lengths",
    "Methods",
    "References"
  ))
  cable <- format(signif(sum(fibre_lengths(X)), 3), big.mark = ",")
  expect_match(
    sections[["Findings"]], paste("cable length is", cable, "micron.*peaks at", max(fibre_profile(X)$crossings))
  )
  expect_no_match(sections[["Methods"]], "envelope|corrected for the window")
})

test_that("a picture or a scan is traced, from a file or from memory, and its report has the true sizes", {
  skip_if_not_installed("png")
  folder <- withr::local_tempdir()
  picture <- digitise_fibres(sticks[square(4)], pixel = 0.02, width = 0.08)
  png::writePNG(1 - picture$v, file.path(folder, "lines.png"))
  report <- report_of(file.path(folder, "lines.png"), pixel = 0.02, min_length = 0.3, folder = folder)
  sections <- page_sections(report$page)
  expect_true('image <- read_image("lines.png", pixel = 0.02)' %in% report$source)
  expect_identical(names(sections)[2], "The tracing")
  expect_equal(stated(sections, "mean width is"), 0.08, tolerance = 0.1)
  expect_identical(page_sections(knitted_again(report)), sections)

  flow <- direction_law("tensor", tensor = diag(c(0.7, 0.2, 0.1)))
  block <- box3(c(0, 30), c(0, 20), c(0, 30))
  rods <- simulate(rod_model(length = 10, diameter = 1.5, direction = flow, fraction = 0.06), 1, 1, window = block)[[1]]
  truth <- specimen_table(rods)
  sections <- page_sections(report_of(as.array(digitise_fibres(rods, pixel = 0.4, noise = 0.05)), voxel = 0.4)$page)
  expect_equal(stated(sections, "volume fraction is"), 100 * truth$fraction, tolerance = 0.12)
  expect_equal(stated(sections, "orientation,"), truth$a11, tolerance = 0.05)
  expect_match(sections[["Orientation through the thickness"]], "layers lie across y")
  expect_match(sections[["Contacts"]], "Contacts per fibre")
  expect_no_match(sections, 'class="error"', fixed = TRUE)
})

test_that("specimens get their table, a sheet, and a test in which an animal counts once", {
  lengths <- rep(c(0.7, 1.2), each = 8)
  patterns <- lapply(1:16, function(k) simulate(segment_model(3, lengths[k]), 1, k, window = square(5))[[1]])
  H <- hyperframe(X = patterns, diet = rep(c("plain", "<rich>"), each = 8), animal = rep(1:8, each = 2))
  report <- report_of(H, group = diet, unit = "animal")
  sections <- page_sections(report$page)
  expect_length(gregexpr("<img", sections[["The specimens"]], fixed = TRUE)[[1]], 16)
  expect_length(gregexpr("<tr>", sections[["The table"]], fixed = TRUE)[[1]], 17)
  expect_match(sections[["Findings"]], "groups differ.*mean length is [0-9.]+ (lower in plain|higher in &lt;rich&gt;)")
  expect_equal(stated(sections, "mean length is"), 0.5, tolerance = 0.1)
  expect_match(sections[["Methods"]], "permutations of 8 independent units")
  expect_identical(page_sections(knitted_again(report)), sections)
  expect_false("The groups" %in% names(page_sections(report_of(patterns[1:2])$page)))
  expect_error(report_of(H, group = "breed"), "one of the columns diet, animal")
  expect_error(report_of(H, unit = animal), "Give their `group`")
})

test_that("the page does not depend on the caller's options, and leaves them as they were", {
  plain <- page_sections(report_of(sticks, kind = "picture")$page)
  withr::local_options(OutDec = ",", digits = 3, scipen = -5)
  knitr::opts_chunk$set(eval = FALSE, dev = "svg", include = FALSE)
  knitr::opts_hooks$set(echo = function(options) stop("the caller's hook"))
  withr::defer(for (setting in list(knitr::opts_chunk, knitr::opts_hooks)) setting$restore())
  expect_identical(page_sections(report_of(sticks, kind = "picture")$page), plain)
  expect_identical(list(knitr::opts_chunk$get("dev"), getOption("OutDec")), list("svg", ","))
})

test_that("a report replaces its own files, but none that the user has edited", {
  few <- function(...) report_of(sticks[1:9], kind = "picture", ...)
  folder <- few(folder = withr::local_tempdir())$folder
  expect_true("seed <- 2" %in% few(seed = 2, folder = folder)$source)
  source <- file.path(folder, "a report.Rmd")
  edited <- sub("## Lengths", "## Sizes", readLines(source))
  writeLines(edited, source)
  expect_error(few(folder = folder), "overwrite = TRUE", class = "fibrestat_error_file")
  expect_identical(readLines(source), edited)
  expect_true("## Lengths" %in% few(overwrite = TRUE, folder = folder)$source)
})

test_that("bad arguments are refused before anything is written", {
  folder <- withr::local_tempdir()
  expect_error(fibre_report(sticks, file.path(folder, "data.csv")), "ending in .html")
  expect_error(fibre_report(sticks, file.path(folder, "no", "page.html")), "Cannot write into")
  expect_error(report_of("missing.csv", folder = folder), "no such file")
  expect_error(report_of(sticks, square(1), folder = folder), "need names")
  expect_error(report_of(diag(20) > 0, voxel = 1, folder = folder), "`voxel` does not apply")
  expect_error(report_of(sticks, kind = "scan", folder = folder), "for data in 3D")
  expect_length(list.files(folder), 0)
})

test_that("the template knits, and in its format a section that fails says why and loses its findings", {
  skip_without_pandoc()
  draft <- file.path(withr::local_tempdir(), "draft.Rmd")
  rmarkdown::draft(draft, "report", package = "fibrestat", edit = FALSE)
  broken <- c(
    "", "## Doomed", "```{r}", 'lost <- stop("no <luck>")', "```", "", "::: finding", "It is `r lost`.", ":::", "",
    "::: method", "By magic.", ":::"
  )
  write(broken, draft, append = TRUE)
  page <- readLines(rmarkdown::render(draft, envir = new.env(parent = globalenv()), quiet = TRUE), warn = FALSE)
  sections <- page_sections(paste(page, collapse = "\n"))
  expect_match(sections[["Findings"]], "123 fibres.*Fibres repel.*Not computed: <a[^>]*>Doomed")
  expect_match(sections[["Doomed"]], "could not be computed.*no &lt;luck&gt;")
  expect_no_match(sections, "It is|By magic")
})

test_that("numbers are rounded and never in R's notation, and tables have units, limits and degrees", {
  expect_identical(
    report_values(c(3e5, 1234.5, 0.012345, 1.234e-7, -5e9, NA, Inf, 0)),
    c(
      "300,000", "1,230", "0.0123", "1.23\u00a0\u00d7\u00a010\u207b\u2077", "-5\u00a0\u00d7\u00a010\u2079", "unknown",
      "infinite", "0"
    )
  )
  expect_identical(report_values(25001L), "25,001")
  table <- data.frame(number_density = 2, number_density_lower = 1.5, number_density_upper = 2.678, angle = pi / 4)
  column <- function(name) report_column(table, name, "", square(1, unitname = c("millimetre", "millimetres")))
  expect_identical(
    column("number_density")[1:2],
    list(title = "Number density (mm\u207b\u00b2)", cells = "2 <small>(1.5 to 2.68)</small>")
  )
  expect_identical(column("angle")[1:2], list(title = "Angle (degrees)", cells = "45"))
})
