#' fibrestat: statistics of fibres, segments and their point patterns
#'
#' A fibre is a curve in 2D or 3D: a steel fibre in a CT scan, a fracture trace, an axon, a crack. Six functions do most
#' jobs:
#'
#' | Function | What it does |
#' |---|---|
#' | [fibre_report()] | goes from a file, or a folder of them, to a page of findings and methods |
#' | [read_fibres()] | reads curves from a map, a table, a neuron or a tract |
#' | [trace_fibres()] | finds them in a picture or a scan |
#' | [specimen_table()] | gives the numbers to report, corrected for the edges of the specimen |
#' | [envelope_test()] | tells whether fibres cluster or align beyond chance |
#' | [group_test()] | tells whether groups of specimens differ |
#'
#' Start with `vignette("fibrestat")`. Angles between fibres are in radians, azimuths and plunges in degrees, and
#' lengths in the units of the *window*, the region that was searched.
#'
#' @section From a question to a function:
#' | **Getting data in and out** | |
#' |---|---|
#' | I have curves in R, or a folder of specimens | [as_fibres()], [read_specimens()] |
#' | I have a scan or a picture | [read_volume()], [open_volume()], [read_image()], [scan-files] |
#' | My picture is traced wrongly | [teach_tracer()] |
#' | My specimen is a core, a ball or a mask | [cylinder_window()], [mask_window()], [mesh_window()] |
#' | I do not know its outline | [hull_window()], [trim_window()] |
#' | Can I believe my data? | [diagnose_fibres()] |
#' | They are in pieces, or lumped together | [join_fibres()], [group_fibres()], [split_fibres()] |
#' | They are staircases, or have heights | [simplify_fibres()], [flatten_fibres()] |
#' | How do I choose, combine or move fibres? | [fibres-subset], [fibre-measures], [fibres-combine], [fibres-move] |
#' | How do I get them out again? | [write_fibres()], [fibres-convert], [write_volume()], [solver-files] |
#' | How do I write a report of my own? | [report_document()], [fibrestat-autoplot], [fibrestat-summary] |
#'
#' | **Describing** | |
#' |---|---|
#' | What does the pattern look like? | [plot.fibres()], [view_fibres()], [density.fibres()] |
#' | What are each fibre's numbers? | [fibre_table()], [fibre_lengths()] |
#' | Which way do the fibres point? | [direction_sets()], [orientation_tensor()] |
#' | How long are they, given that the window cuts them? | [length_cdf()], [fit_lengths()], [goodness_test()] |
#' | How are traces connected and spaced? | [fibre_network()], [scanline()], [fibre_blocks()], [fibre_grid()] |
#' | What touches, and how large are the pores? | [fibre_contacts()], [distmap.fibres()] |
#' | What changes with distance from a soma or an edge? | [fibre_profile()] |
#' | What does a polished section show? | [fibre_section()] |
#' | How sure are these numbers? | [fibrestat-intervals] |
#'
#' | **Clustering and alignment** | |
#' |---|---|
#' | At what distances do fibres cluster or align? | [Kfibre()], [confint.fvgrid()], [pool.fvgrid()] |
#' | Is there a gradient, and what is chance? | [fit_density()], [null_model()], [envelope.fibres()] |
#' | Do two types attract? Do points lie near fibres? | [Kfibre_cross()], [Kfibre_points()], [mark_correlation()] |
#' | Where are the fibres crowded? | [Kfibre_local()] |
#' | Which curves or surfaces have similar shapes? | [currents_dist()], [as_surfaces()], [read_surfaces()] |
#' | Are neighbours alike in shape or feature? | [Kcurrents()], [shuffle_model()], [as_grains()], [Kgrain()] |
#' | Do points cluster, or lie along hidden lines? | [Kpoints()], [pole_test()], [pole_order()], [Fpole()] |
#' | Do the cracks in an image stop at older ones? | [length_density()], [pcfimage()], [image_test()] |
#'
#' | **Models** | |
#' |---|---|
#' | Which model looks like my specimen? | [fit_model()] |
#' | How do I simulate fibres? | [segment_model()], [rod_model()], [network_model()], [line_model()] |
#' | And points? | [poisson_model()] |
#' | With which lengths and directions? | [length_law()], [direction_law()] |
#' | What should its K be, and what would a scan of it show? | [model_K()], [digitise_fibres()] |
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
