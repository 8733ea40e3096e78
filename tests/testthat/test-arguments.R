# No argument is ignored in silence.

home <- asNamespace("fibrestat")
methods <- getNamespaceInfo(home, "S3methods")
methods <- methods[!methods[, 1] %in% setdiff(ls(home), getNamespaceExports(home)), 1:2]
method_names <- paste(methods[, 1], methods[, 2], sep = ".")

# An object of each class that has methods.
objects <- local({
  files <- list.files(test_path("stored"), "^objects-.*[.]rds$", full.names = TRUE)
  stored <- lapply(do.call(c, lapply(files, readRDS)), function(entry) if (is.object(entry)) entry else entry$object)
  X <- simulate(segment_model(3, 1), seed = 1, window = square(5))[[1]]
  marks(X) <- data.frame(kind = factor(seq_along(X) %% 2), size = seq_along(X))
  made <- list(X, solist(X, X), as.psp(X), ppp(1:9 / 10, sin(1:9)^2), pp3(1:9 / 10, sin(1:9)^2, cos(1:9)^2, box3()))
  summaries <- lapply(stored[!duplicated(lapply(stored, class))], function(x) try(summary(x), silent = TRUE))
  scan <- tempfile("9x9x9_", fileext = ".raw")
  writeBin(as.raw(1:729 %% 7), scan)
  made <- c(made, list(segment_model(1, 1), suppressMessages(open_volume(scan))))
  c(made, rev(stored), summaries, list(list(cbind(1:2, 1:2)), cbind(1:2, 1:2), data.frame(id = 1, x = 1:2, y = 1:2)))
})

# Whether a call stops or warns with the name of the argument `stray`.
notices_stray <- function(f, args) {
  said <- character()
  note <- function(condition) said <<- c(said, conditionMessage(condition))
  utils::capture.output(try(silent = TRUE, suppressMessages(suppressWarnings(
    withCallingHandlers(do.call(f, c(args, stray = 1), quote = TRUE), warning = note, error = note)
  ))))
  any(grepl("stray", said))
}

test_that("every function reads each of its arguments", {
  unread <- function(f) {
    passed_on <- any(c("UseMethod", "NextMethod") %in% all.names(body(f)))
    used <- c(all.names(body(f)), unlist(lapply(formals(f), all.names)))
    if (!passed_on) setdiff(names(formals(f)), used)
  }
  expect_identical(unread(function(a, b, ...) a), c("b", "..."))
  # The default method of as_fibres() only refuses.
  names <- setdiff(c(getNamespaceExports(home), method_names), "as_fibres.default")
  found <- unlist(lapply(mget(names, home), unread))
  # as_fibres() checks the dots before it dispatches, and the names of our columns are always valid.
  excused <- (startsWith(names(found), "as_fibres.") & found == "...") | found == "optional"
  expect_identical(paste(names(found), found)[!excused], character())
})

test_that("every method notices an argument that it does not know", {
  withr::local_pdf(NULL)
  withr::local_options(fibrestat.checks = FALSE)
  needs <- list(
    scalardilate = list(2), erosion = list(0.01), `marks<-` = list(value = NULL), `Window<-` = list(value = square(1)),
    st_transform = list(4326), with = list(1), cut = list("kind"), density = list(1)
  )
  # These hand their dots to another package's method, or take any name as that of a pattern or a model.
  handed_on <- "^(\\[|c|superimpose|str|plot3d|pool|AIC|as_fibres)[.]|[.](fibre_fv|default)$"
  tried <- 0
  for (k in grep(handed_on, method_names, invert = TRUE)) {
    f <- home[[method_names[k]]]
    package <- c(autoplot = "ggplot2", st_as_sf = "sf", st_transform = "sf")[methods[k, 1]]
    if (!takes(f, "...") || (!is.na(package) && !requireNamespace(package, quietly = TRUE))) next
    object <- Find(function(x) inherits(x, methods[k, 2]), objects) %||% objects[[1]]
    expect_true(notices_stray(f, c(list(object), needs[[methods[k, 1]]])), label = method_names[k])
    tried <- tried + 1
  }
  expect_gt(tried, 150)
  K <- Kfibre(objects[[1]], r = 1)
  expect_error(pool(K, K, stray = 1))
  expect_false(notices_stray(function(...) NULL, list()))
})

test_that("every exported function notices an argument that it does not know", {
  withr::local_pdf(NULL)
  withr::local_options(fibrestat.checks = FALSE)
  X <- objects[[1]]
  Z <- digitise_fibres(X, 0.05)
  P <- ppp(1:9 / 10, sin(1:9)^2)
  special <- list(
    length_law = list("exp"), as.fv = list(Kfibre(X, r = 1)), Kfibre_points = list(X, P), Kpoints = list(P),
    pcfpoints = list(P), Fpole = list(P), length_density = list(Z), pcfimage = list(Z), image_test = list(Z),
    group_test = list(rep(list(X), 4), c(1, 1, 2, 2), intensity), fibre_report = list(X, tempfile(fileext = ".html")),
    stereonet = simulate(segment_model(30, 0.2), seed = 1, window = box3())
  )
  # Lists take any name, and the dots of a widget are rgl's.
  for (name in setdiff(getNamespaceExports(home), c("solist", "as.solist", "solapply", "view_fibres"))) {
    if (name == "fibre_report" && !(requireNamespace("rmarkdown") && rmarkdown::pandoc_available("2.9"))) next
    if (takes(home[[name]], "...")) expect_true(notices_stray(name, special[[name]] %||% list(X)), label = name)
  }
})

test_that("an argument that another one makes idle is named", {
  withr::local_pdf(NULL)
  withr::local_options(fibrestat.checks = FALSE)
  X <- objects[[1]]
  P <- ppp(1:9 / 10, sin(1:9)^2)
  expect_warning(Kfibre_local(X, seed = 1), "`seed` has no effect without `fdr`")
  expect_warning(fit_density(X, covariates = list(a = 1)), "`covariates` has no effect")
  expect_warning(Kpoints(P, r = 0.1, rmax = 0.2), "`rmax` has no effect")
  expect_warning(Kpoints(P, renormalise = TRUE), "`renormalise` has no effect")
  expect_warning(plot(X, sectors = 12), "`sectors` has no effect")
  expect_warning(plot(length_cdf(X), col = "red"), "`col` has no effect")
  expect_error(group_test(rep(list(P), 4), c(1, 1, 2, 2), function(X, ...) 1, animal = 1:4), "`animal`")
  expect_identical(row.names(as.data.frame(fit_density(X), row.names = letters[1:3])), letters[1:3])
})
