//! Binding of `fibrestat_core::lengths`.

mod fit;

use crate::convert::{dimension, fibres_from, field, points_from, points_to, Fields};
use crate::inference::replicates_from;
use crate::laws::direction_law_from;
use crate::run::{respond, run};
use crate::window::{window_dimension, window_from};
use extendr_api::prelude::*;
use fibrestat_core::geometry::{Fibres, Window};
use fibrestat_core::inference::Bootstrap;
use fibrestat_core::lengths::{
    near_misses, observe, rooms, window_terms, Blocks, Claim, Curve, Estimate, Estimator, Likeness, Method,
    NearMisses, Recorded, Row, View,
};
use fibrestat_core::random::stream;
use fibrestat_core::{Error, Job, Result};

fn damaged() -> Error {
    Error::input("The `length_cdf` object is damaged. Build it again with length_cdf().")
}

fn method_from(settings: &Robj) -> Result<Method> {
    Ok(match settings.text("rule")?.as_str() {
        "npmle" => Method::Npmle,
        "true" => Method::TrueEnds,
        "monotone" => Method::Monotone,
        "km" => Method::KaplanMeier,
        "rs" => Method::ReducedSample,
        "sre" => Method::Restoration,
        "minus" => Method::Minus,
        "unbiased" => Method::Unbiased,
        "plus" => Method::Plus,
        _ => return Err(damaged()),
    })
}

/// The `estimator` of a `length_cdf`.
pub fn estimator_from(settings: &Robj) -> Result<Estimator> {
    Ok(Estimator {
        method: method_from(settings)?,
        recorded: Recorded {
            least: settings.optional_number("least")?.unwrap_or(0.0),
            volume: settings.number("volume")?,
            rim: settings.optional_number("rim")?.unwrap_or(1.0),
        },
        entry: settings.optional_number("entry")?,
        steps: settings.count("steps")?,
        resolution: settings.number("resolution")?,
    })
}

/// Which ends are cut.
struct CutRule {
    whole: bool,
    tolerance: f64,
    claims: Vec<Claim>,
}

impl CutRule {
    /// `censored` holds 0, 1 or 2 cut ends for each fibre, or 3 for at least one.
    fn from(settings: &Robj) -> Result<Self> {
        let claims = [Claim::Neither, Claim::One, Claim::Both, Claim::AtLeastOne];
        let claims =
            settings.numbers("censored")?.into_iter().map(|code| claims[(code as usize).min(3)]).collect();
        Ok(Self { whole: settings.flag("whole")?, tolerance: settings.number("tolerance")?, claims })
    }

    fn view<'a, const D: usize>(
        &self,
        fibres: &'a Fibres<D>,
        window: &'a Window<D>,
        job: &Job,
    ) -> Result<View<'a, D>> {
        if self.whole {
            return Ok(View::whole(fibres, window));
        }
        View::new(fibres, window, self.tolerance, &self.claims, job)
    }
}

/// The blocks for some rows, from the `places`, `window` and `block` of a task. Older objects have no places.
fn blocks_from(task: &Robj, rows: &[Row], pieces: bool, job: &Robj) -> Result<Option<Blocks>> {
    fn body<const D: usize>(task: &Robj, rows: &[Row], pieces: bool, job: &Robj) -> Result<Option<Blocks>> {
        let (places, window) =
            (points_from::<D>(&field(task, "places")?)?, window_from(&field(task, "window")?)?);
        let side = task.optional_number("block")?;
        let likeness =
            if task.optional_number("number")? == Some(1.0) { Likeness::Number } else { Likeness::Lengths };
        run(job, |job| Blocks::choose((rows, pieces), &places, &window, (likeness, side), job))
    }
    if task.optional_number("block")? == Some(0.0) || field(task, "places")?.is_null() {
        return Ok(None);
    }
    by_dimension!(window_dimension(&field(task, "window")?)?, body(task, rows, pieces, job))
}

/// `NULL` if there are none.
fn blocks_to(blocks: Option<&Blocks>) -> Robj {
    let named = |own: &Blocks| {
        list!(side = own.layout.side, effective = own.layout.effective, shortfall = own.shortfall).into()
    };
    blocks.map_or(().into(), named)
}

fn rows_to(rows: &[Row]) -> Robj {
    let reals = |get: fn(&Row) -> f64| rows.iter().map(get).collect::<Vec<_>>();
    let integers = |get: fn(&Row) -> i32| rows.iter().map(get).collect::<Vec<_>>();
    list!(
        length = reals(|row| row.length),
        measure = reals(|row| row.measure),
        fibre = integers(|row| row.fibre as i32),
        cuts = integers(|row| row.cuts.into()),
        upper = integers(|row| row.upper.into())
    )
    .into()
}

/// The `rows` of a `length_cdf`.
pub fn rows_from(rows: &Robj) -> Result<Vec<Row>> {
    let columns = ["length", "measure", "fibre", "cuts", "upper"].map(|name| rows.numbers(name));
    let [Ok(length), Ok(measure), Ok(fibre), Ok(cuts), Ok(upper)] = columns else { return Err(damaged()) };
    if [&measure, &fibre, &cuts, &upper].iter().any(|column| column.len() != length.len())
        || !length.is_sorted()
    {
        return Err(damaged());
    }
    let row = |k: usize| Row {
        length: length[k],
        measure: measure[k],
        fibre: fibre[k] as u32,
        cuts: (cuts[k] as u8).min(2),
        upper: upper[k] != 0.0,
    };
    Ok((0..length.len()).map(row).collect())
}

fn counts_to(counts: [usize; 3]) -> Robj {
    let [whole, cut_once, cut_twice] = counts.map(|count| count as i32);
    list!(whole = whole, cut_once = cut_once, cut_twice = cut_twice).into()
}

fn view_to<const D: usize>(view: View<D>, near: Option<NearMisses>) -> Robj {
    let near = near.map_or(().into(), |near| {
        Robj::from(list!(
            count = near.count as f64,
            within = near.within,
            expected = near.expected,
            tolerance = near.tolerance
        ))
    });
    list!(
        counts = counts_to(view.counts()),
        stumps = view.stumps as f64,
        near = near,
        resolution = view.resolution(),
        lengths = view.lengths
    )
    .into()
}

fn estimate_to(estimate: Estimate) -> Robj {
    list!(
        knots = estimate.curve.knots,
        values = estimate.curve.values,
        mean = estimate.mean,
        intensity = estimate.intensity,
        endless = estimate.endless,
        iterations = estimate.iterations as i32
    )
    .into()
}

/// `directions` is `NULL` if they are unknown. `rooms` says whether to measure those of the true ends.
#[extendr]
fn rs_length_observe(x: Robj, window: Robj, settings: Robj, job: Robj) -> Robj {
    fn body<const D: usize>(x: &Robj, window: &Robj, settings: &Robj, job: &Robj) -> Result<Robj> {
        let (fibres, window) = (fibres_from::<D>(x)?, window_from(window)?);
        let (method, rule, roomy) =
            (method_from(settings)?, CutRule::from(settings)?, settings.flag("rooms")?);
        let directions = field(settings, "directions")?;
        let directions = (!directions.is_null()).then(|| direction_law_from::<D>(&directions)).transpose()?;
        let least = settings.optional_number("least")?.unwrap_or(0.0);
        let (near, rows, rooms, places, recorded, view) = run(job, |job| {
            let mut view = rule.view(&fibres, &window, job)?;
            let near = near_misses(&view, job)?;
            let recorded = view.drop_stubs(least, job)?;
            let rooms = if roomy { rooms(&view, job)? } else { Vec::new() };
            Ok((near, observe(&view, method, job)?, rooms, view.places(), recorded, view))
        })?;
        let Recorded { least, volume, rim } = recorded;
        let entry: Vec<f64> = directions.iter().map(|law| law.mean_entry(&window)).collect();
        let (view, rows, places) = (view_to(view, near), rows_to(&rows), points_to(&places));
        Ok(list!(
            view = view,
            rows = rows,
            entry = entry,
            volume = volume,
            rooms = rooms,
            places = places,
            least = least,
            rim = rim
        )
        .into())
    }
    respond(|| by_dimension!(dimension(&x)?, body(&x, &window, &settings, &job)))
}

/// The window's part in the likelihood of all ends, above the cut-off `lower`.
#[extendr]
fn rs_length_terms(x: Robj, window: Robj, settings: Robj, job: Robj) -> Robj {
    fn body<const D: usize>(x: &Robj, window: &Robj, settings: &Robj, job: &Robj) -> Result<Robj> {
        let (fibres, window) = (fibres_from::<D>(x)?, window_from(window)?);
        let (rule, lower) = (CutRule::from(settings)?, settings.number("lower")?);
        run(job, |job| window_terms(&rule.view(&fibres, &window, job)?, lower, job))
            .map(|terms| terms.to_vec().into())
    }
    respond(|| by_dimension!(dimension(&x)?, body(&x, &window, &settings, &job)))
}

#[extendr]
fn rs_length_estimate(rows: Robj, estimator: Robj, seed: f64, job: Robj) -> Robj {
    respond(|| {
        let (rows, estimator) = (rows_from(&rows)?, estimator_from(&estimator)?);
        run(&job, |job| estimator.estimate(&rows, &mut stream(seed as u64, 0), job)).map(estimate_to)
    })
}

/// An estimate as the `lengths` and `chances` of a law.
#[extendr]
fn rs_length_atoms(estimate: Robj) -> Robj {
    respond(|| {
        let curve = Curve { knots: estimate.numbers("knots")?, values: estimate.numbers("values")? };
        let atoms = curve.atoms(estimate.number("longest")?, estimate.number("mean")?);
        let (lengths, chances): (Vec<f64>, Vec<f64>) = atoms.into_iter().unzip();
        Ok(list!(lengths = lengths, chances = chances).into())
    })
}

fn estimate_from(task: &Robj, job: &Robj) -> Result<(Estimator, Vec<Row>, Option<Blocks>)> {
    let (estimator, rows) = (estimator_from(&field(task, "estimator")?)?, rows_from(&field(task, "rows")?)?);
    let blocks = blocks_from(task, &rows, matches!(estimator.method, Method::Npmle | Method::TrueEnds), job)?;
    Ok((estimator, rows, blocks))
}

#[extendr]
fn rs_length_blocks(task: Robj, job: Robj) -> Robj {
    respond(|| Ok(blocks_to(estimate_from(&task, &job)?.2.as_ref())))
}

#[extendr]
fn rs_length_resample(task: Robj, indices: &[f64], job: Robj) -> Robj {
    respond(|| {
        let (estimator, rows, blocks) = estimate_from(&task, &job)?;
        let (shares, lengths) = (task.numbers("probs")?, task.numbers("lengths")?);
        let bootstrap = Bootstrap { estimator: &estimator, rows: &rows, shares: &shares, lengths: &lengths };
        let replicates = replicates_from(&task, indices)?;
        Ok(List::from_values(run(&job, |job| bootstrap.of_estimate(blocks.as_ref(), &replicates, job))?)
            .into())
    })
}

extendr_module! {
    mod lengths;
    use fit;
    fn rs_length_observe;
    fn rs_length_terms;
    fn rs_length_estimate;
    fn rs_length_atoms;
    fn rs_length_blocks;
    fn rs_length_resample;
}
