//! Binding of `fibrestat_core::kfunction`.

use crate::convert::{cells_to, dimension, fibres_from, fibres_to, field, paths_from, Fields};
use crate::laws::{fit_to, form_from, GivenDensity};
use crate::run::{respond, run, run_with_host, Host};
use crate::window::window_from;
use extendr_api::prelude::*;
use fibrestat_core::geometry::Window;
use fibrestat_core::kfunction::{
    k_function, pair_correlation, Band, BandSums, Delegate, Estimate, Options, Problem, Tile,
};
use fibrestat_core::laws::Fit;
use fibrestat_core::pairs::Cells;
use fibrestat_core::Result;

/// The options in a list from `kfunction_settings()`.
pub fn options_from(settings: &Robj) -> Result<Options> {
    Ok(Options {
        r: settings.numbers("r")?,
        angles: settings.numbers("angle")?,
        oriented: settings.flag("oriented")?,
        spacing: settings.optional_number("spacing")?,
        translate: settings.text("correction")? == "translate",
        all_pairs: settings.text("pairs")? == "all",
        weights: field(settings, "weights")?.as_real_vector().unwrap_or_default(),
    })
}

pub fn estimate_to(estimate: &Estimate) -> Robj {
    let Estimate { est, theo, spacings } = estimate;
    list!(est = cells_to(est), theo = cells_to(theo), spacings = spacings.clone()).into()
}

/// The K-function, or the pair correlation if the settings have `h`. `callbacks` holds the density's
/// `evaluate` if it has one, and `count_band` if the pairs are counted in tiles. A density that is only a `form` is fitted
/// here, to the pieces that are clipped anyway. The result has the `estimate` and any such `fit`.
#[extendr]
fn rs_kfunction(x: Robj, window: Robj, density: Robj, settings: Robj, callbacks: Robj, job: Robj) -> Robj {
    fn body<const D: usize>(
        x: &Robj,
        window: &Robj,
        density: &Robj,
        settings: &Robj,
        callbacks: &Robj,
        job: &Robj,
    ) -> Result<Robj> {
        let vertices = field(x, "vertices")?;
        let (paths, window, given) =
            (paths_from::<D>(x, &vertices)?, window_from(window)?, GivenDensity::new(density)?);
        let (options, h) = (options_from(settings)?, settings.optional_number("h")?);
        let tiled = field(callbacks, "count_band")?.is_function();
        let form = Some(field(density, "form")?).filter(|form| !form.is_null());
        let form = form.map(|form| form_from::<D>(&form)).transpose()?;
        let (estimate, fit) = run_with_host(job, callbacks, |job, host| {
            let pieces = &paths.clip(&window, job)?.fibres;
            let (given, fit) =
                (given.on(host), form.map(|form| Fit::new(pieces, &window, form)).transpose()?);
            let density = fit.as_ref().map_or(&*given, |fit| fit);
            let problem = Problem { pieces, window: &window, density, job };
            let in_tiles = |band: &Band, options: &Options| count_in_r(host, band, options);
            let delegate = tiled.then_some::<Delegate>(&in_tiles);
            let estimate = match h {
                Some(h) => pair_correlation(&problem, &options, h, delegate),
                None => k_function(&problem, &options, delegate),
            };
            Ok((estimate?, fit))
        })?;
        let fit = fit.zip(form).map_or(().into(), |(fit, form)| fit_to(&fit, form));
        Ok(list!(estimate = estimate_to(&estimate), fit = fit).into())
    }
    respond(|| by_dimension!(dimension(&x)?, body(&x, &window, &density, &settings, &callbacks, &job)))
}

/// A band travels as a list, and its sums as one vector: the cells, then the moments.
fn count_in_r(host: &Host, band: &Band, options: &Options) -> Result<BandSums> {
    let (Band { rows, spacing, scattered }, r) = (band.clone(), options.r.clone());
    let request = move || {
        list!(
            r = r,
            first = rows.start as i32,
            end = rows.end as i32,
            spacing = spacing,
            scattered = scattered
        )
    };
    let sums = host.call("count_band", move || pairlist!(request()))?;
    let width = options.angles.len();
    let moments = &sums[band.rows.len() * width..];
    // The margins that are taken off a tile can leave a rounding error below zero.
    let cells = Cells::from_shape_fn((band.rows.len(), width), |(k, a)| sums[k * width + a].max(0.0));
    Ok(BandSums { cells, moments: std::array::from_fn(|k| moments[k]) })
}

fn tile_from<const D: usize>(settings: &Robj, window: &Window<D>, number: usize) -> Result<Tile<D>> {
    Ok(Tile::new(window, settings.point::<D>("tiles")?.map(|count| count as usize), number))
}

/// For each tile, the visible pieces that it needs.
#[extendr]
fn rs_cut_tiles(x: Robj, window: Robj, settings: Robj, reach: f64, job: Robj) -> Robj {
    fn body<const D: usize>(
        x: &Robj,
        window: &Robj,
        settings: &Robj,
        reach: f64,
        job: &Robj,
    ) -> Result<Robj> {
        let vertices = field(x, "vertices")?;
        let (paths, window) = (paths_from::<D>(x, &vertices)?, window_from(window)?);
        let count = settings.numbers("tiles")?.iter().product::<f64>() as usize;
        let tiles =
            (0..count).map(|number| tile_from(settings, &window, number)).collect::<Result<Vec<_>>>()?;
        let selected = run(job, |job| {
            let pieces = paths.clip(&window, job)?.fibres;
            job.begin(count);
            let select = |tile: &Tile<D>| job.advance(1).map(|()| tile.select(&pieces, &window, reach));
            tiles.iter().map(select).collect::<Result<Vec<_>>>()
        })?;
        Ok(List::from_values(selected.iter().map(fibres_to)).into())
    }
    respond(|| by_dimension!(dimension(&x)?, body(&x, &window, &settings, reach, &job)))
}

/// One tile's share of a band. `request` is the band, the tile's `number`, and the settings.
#[extendr]
fn rs_tile_sums(pieces: Robj, window: Robj, density: Robj, request: Robj, job: Robj) -> Robj {
    fn body<const D: usize>(
        pieces: &Robj,
        window: &Robj,
        density: &Robj,
        request: &Robj,
        job: &Robj,
    ) -> Result<Robj> {
        let (pieces, window) = (&fibres_from::<D>(pieces)?, &window_from(window)?);
        let (options, tile) =
            (options_from(request)?, tile_from(request, window, request.count("number")? - 1)?);
        let rows = request.count("first")?..request.count("end")?;
        let band = Band { rows, spacing: request.number("spacing")?, scattered: request.flag("scattered")? };
        let given = GivenDensity::new(density)?;
        let sums = run_with_host(job, density, |job, host| {
            Problem { pieces, window, density: &*given.on(host), job }.tile_sums(&tile, &band, &options)
        })?;
        Ok(sums.cells.iter().chain(&sums.moments).copied().collect_robj())
    }
    respond(|| by_dimension!(dimension(&pieces)?, body(&pieces, &window, &density, &request, &job)))
}

extendr_module! {
    mod kfunction;
    fn rs_kfunction;
    fn rs_cut_tiles;
    fn rs_tile_sums;
}
