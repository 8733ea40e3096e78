# tools/site.R builds from a copy of the package in build/.
destination: ../site

template:
  bootstrap: 5

# The plots of examples are recorded on a square device, and their legends are squashed on any flatter one.
# On ragg, the default device, spatstat draws an image as tiles with seams.
figures:
  dev: grDevices::png
  fig.width: 6.5
  fig.asp: 1

reference:
  - title: Overview
    contents: [fibrestat-package, fibre_report, report_document, fibrestat-autoplot, fibrestat-summary]
  - title: Patterns and files
    contents: [as_fibres, read_fibres, write_fibres, fibres-methods, fibres-subset, fibres-combine, fibres-move,
      fibres-convert, fibre-measures, fibre_lengths, split_fibres, plot.fibres, view_fibres]
  - title: Windows
    contents: [ball_window, mask_window, mesh_window, hull_window, trim_window, solid-windows, erosion.solid_window]
  - title: Checking and mending
    contents: [diagnose_fibres, join_fibres, group_fibres, unique.fibres, simplify_fibres, flatten_fibres, st_transform.fibres]
  - title: Describing
    contents: [fibre_directions, orientation_tensor, density.fibres, distmap.fibres, scanline, fibre_network,
      plot.fibre_network, fibre_blocks, fibre_grid, confint.scanline, fibrestat-intervals]
  - title: Tables
    contents: [read_specimens, specimen_table, fibre_table, fibre_profile, fibre_contacts, fibre_section]
  - title: Clustering and alignment
    contents: [Kfibre, fit_density, predict.fibre_density, fvgrid, plot.fvgrid]
  - title: Tests
    contents: [envelope_test, plot.envelope_test, set_tests, envelope.fibres, null_model, shuffle_model]
  - title: Comparing
    contents: [Kfibre_cross, Kfibre_points, Kfibre_local, mark_correlation, group_test, pool.fvgrid, confint.fvgrid]
  - title: Lengths
    contents: [length_cdf, length_cdf-methods, confint.length_cdf, plot.length_cdf, fit_lengths, length_fit-methods,
      confint.length_fit, goodness_test, length_sets]
  - title: Shapes and grains
    contents: [currents_dist, Kcurrents, as_surfaces, read_surfaces, surfaces-methods, as_grains, grains-methods,
      fit_density.grains, Kgrain]
  - title: Points
    contents: [Kpoints, Fpole, pole_order, plot.pole_order, pole_test]
  - title: Models
    contents: [fit_model, fitted_model-methods, point-models, segment_model, rod_model, network_model, line_model,
      length_law, direction_law, simulate.core_model, model-parameters, model_K, write_volume, solver-files]
  - title: Images and volumes
    contents: [read_image, digitise_fibres, length_density, pcfimage, image_test, read_volume, open_volume, scan-files,
      plot.fibre_volume, trace_fibres, teach_tracer]

articles:
  - title: By task
    navbar: By task
    contents: [fibrestat, fractures, concrete, neurons, specimens, twins, messy]
  - title: By method
    navbar: By method
    contents: [lengths, comparing, shapes, poles, images, pictures, large-jobs, validation]
  - title: Look-up
    navbar: Look-up
    contents: [formats, tables, writing, performance, architecture]
