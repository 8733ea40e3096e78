#' fibrestat: statistics of fibres, segments and their point patterns
#'
#' A fibre is a curve in 2D or 3D: a steel fibre in a CT scan, a fracture trace, an axon, a crack. Start
#' with `vignette("fibrestat")`. Angles between fibres are in radians, azimuths and plunges in degrees, and lengths in
#' the window's units.
#'
#' @section From a question to a function:
#' | Question | Function |
#' |---|---|
#' | What can be said of my specimen, in one call? | [fibre_report()] |
#' | How do I get my data in? | [read_fibres()], [as_fibres()] |
#' | I have a CT volume or a picture | [trace_fibres()], [read_volume()], [open_volume()], [read_image()] |
#' | My picture is traced wrongly | [teach_tracer()] |
#' | My specimen is a core, a ball or a mask | [cylinder_window()], [ball_window()], [mask_window()], [hull_window()] |
#' | Can I believe my data? | [diagnose_fibres()], [join_fibres()], [group_fibres()], [flatten_fibres()] |
#' | What does the pattern look like? | [plot.fibres()], [view_fibres()], [density.fibres()], [fibre_lengths()] |
#' | Which way do the fibres point? | [fibre_directions()], [direction_sets()], [orientation_tensor()] |
#' | How are they connected and spaced? | [fibre_network()], [scanline()], [distmap.fibres()] |
#' | Which blocks do they cut, and where are they dense? | [fibre_blocks()], [fibre_grid()] |
#' | How sure are these numbers? | [fibrestat-intervals], [confint.scanline()] |
#' | Is there a gradient, or a preferred direction? | [fit_density()] |
#' | Do fibres cluster or align, and at what distances? | [Kfibre()], [pcffibre()] |
#' | Could it be chance? Does my model fit? | [envelope_test()], [null_model()], [envelope.fibres()] |
#' | Do two types attract? Do points lie near fibres? | [Kfibre_cross()], [Kfibre_points()], [mark_correlation()] |
#' | Where are the fibres crowded? | [Kfibre_local()] |
#' | What are the numbers to report? | [read_specimens()], [specimen_table()], [fibre_table()], [fibre_section()] |
#' | What touches, and what changes with distance? | [fibre_contacts()], [fibre_profile()] |
#' | Do groups of specimens differ? | [group_test()], [pool.fvgrid()], [confint.fvgrid()] |
#' | How long are the fibres, given that the window cuts them? | [length_cdf()], [fit_lengths()], [goodness_test()] |
#' | Which curves or surfaces have similar shapes? | [currents_dist()], [as_surfaces()] |
#' | Are neighbours alike in shape? | [Kcurrents()] |
#' | Do grains with similar features cluster? | [as_grains()], [Kgrain()] |
#' | Do points lie along hidden fibres or chains? | [pole_test()], [pole_order()], [Fpole()] |
#' | I need K or the pair correlation of many points, fast | [Kpoints()], [pcfpoints()] |
#' | How much crack length is in this image, and how is it arranged? | [length_density()], [pcfimage()] |
#' | Do the cracks in this image stop at older ones, or cross like random lines? | [image_test()] |
#' | How do I simulate a pattern? | [segment_model()], [rod_model()], [line_model()], [poisson_model()] |
#' | Which model looks like my specimen? | [fit_model()], [network_model()] |
#' | What should a model's K be? | [model_K()] |
#' | How do I get fibres out again? | [write_fibres()], [fibres-convert], [write_volume()], [solver-files] |
#'
#' @section What holds for every function:
#' * [set.seed()] fixes the result. On one kind of processor, the number of threads or cluster workers changes
#'   no bit of it; across kinds it agrees to \eqn{10^{-5}}.
#' * Shifting the data, even to map coordinates, or scaling them changes only the units.
#' * Ctrl-C stops the work, and the package can be used inside [parallel::mclapply()].
#' * Memory grows with the data and the result, never with the number of pairs.
#' * Bad input raises an error of class `fibrestat_error` that names the cause and a remedy.
#' * Objects are plain R data. What [saveRDS()] or [write_fibres()] stored opens in every later release.
#'
#' @section Options:
#' * `fibrestat.threads`: the number of threads. By default all that are available, and 2 under `R CMD check`.
#' * `fibrestat.progress`: whether work of over two seconds shows a progress bar. By default only in
#'   interactive sessions.
#' * `fibrestat.simd`: the widest vector instructions to use: `"best"` (the default), `"avx512"`, `"avx2"`,
#'   `"neon"` or `"scalar"`.
#' * `fibrestat.memory`: the most memory, in GB, that one step may take. By default, what the system has free.
#' * `fibrestat.checks`: whether readers and estimators warn of faults in the data; see [diagnose_fibres()].
#' * `fibrestat.max_file_bytes`: the largest file that [read_fibres()] takes.
#' * `fibrestat.chunks`: into how many jobs work is cut under a [future::plan()]; see `vignette("large-jobs")`.
#'
#' @references `citation("fibrestat")` lists the five papers that give the methods.
#' @useDynLib fibrestat, .registration = TRUE
#' @importFrom spatstat.explore envelope
#' @importFrom spatstat.geom as.psp domain intensity marks marks<- unitname unitname<- Window
"_PACKAGE"
