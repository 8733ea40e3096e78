//! The steps from the values of a block to its fibres.

use super::block::{Block, Placement};
use super::fit::{is_artefact, Tally};
use super::labels::trace_labels;
use super::rods::Optics;
use super::scan::scan_strands;
use super::strand::Strand;
use super::strands::Settings;
use super::traced::{Sieve, Traced};
use crate::scans::{Foreground, Method, Recipe, Values, BINARY_SLACK};
use crate::{Job, Result};

/// A strand with its label, or NaN if the cells have none.
type Labelled<const D: usize> = (Strand<D>, f64);

/// Parts of the foreground with fewer cells get no seeds.
const LEAST_SEEDED: usize = 4;

/// Traces a picture, a scan or a block. The fibres are clipped to its faces, and those that reach one are all kept.
pub fn trace<const D: usize>(
    values: &Values<D>,
    recipe: &Recipe,
    place: Placement<D>,
    settings: &Settings,
    job: &Job,
) -> Result<(Vec<Traced<D>>, Tally<D>)> {
    let block = Block::new(values, recipe, place);
    let foreground = segment(&block, job)?;
    let (strands, optics) = centre_lines(&block, &foreground, settings, job)?;
    let whole = measure(&block, &foreground, &strands);
    let sifted = sift(&block, &whole, strands, settings, job)?;
    let mut tally = Tally::default();
    optics.into_iter().for_each(|optics| tally.count_optics(&block, &optics, &sifted.strands));
    sifted.believed().for_each(|fibre| tally.count_support(&block, fibre));
    tally.count_explained(&block, &foreground, &sifted.strands, job)?;
    Ok((sifted.pieces.into_iter().map(|(piece, _)| piece).collect(), tally))
}

/// The cells in the specimen that stand out from the background.
fn segment<const D: usize>(block: &Block<D>, job: &Job) -> Result<Foreground<D>> {
    let smoothings = if block.recipe.method == Method::Labels { 0 } else { block.recipe.smoothings };
    let mut foreground = Foreground::new(block.values, &Recipe { smoothings, ..*block.recipe }, job)?;
    if let Some(specimen) = block.place.specimen {
        for cells in foreground.parts.iter_mut().chain([&mut foreground.doubtful]) {
            cells.retain(|&i| specimen.contains(block.centre(i)));
            job.check()?;
        }
    }
    Ok(foreground)
}

/// The strands of a foreground in the tracer's coordinates, and the optics of the scan if they were fitted.
fn centre_lines<const D: usize>(
    block: &Block<D>,
    foreground: &Foreground<D>,
    settings: &Settings,
    job: &Job,
) -> Result<(Vec<Labelled<D>>, Option<Optics>)> {
    let settings = Settings { gap: block.in_cells(settings.gap), ..*settings };
    if block.recipe.method == Method::Labels {
        return trace_labels(
            block.values,
            block.grid,
            foreground.parts.concat(),
            block.recipe,
            &settings,
            job,
        )
        .map(|strands| (strands, None));
    }
    let seeds =
        foreground.parts.iter().filter(|part| part.len() >= LEAST_SEEDED).flatten().copied().collect();
    let (found, optics) = scan_strands(block, foreground, seeds, &settings, job)?;
    Ok((found.into_iter().rev().map(|strand| (strand, f64::NAN)).collect(), optics))
}

/// The path and the diameter of each strand, in the user's coordinates.
fn measure<const D: usize>(
    block: &Block<D>,
    foreground: &Foreground<D>,
    strands: &[(Strand<D>, f64)],
) -> Vec<Traced<D>> {
    let slack = if foreground.binary { BINARY_SLACK } else { 0.0 };
    let fibre = |(strand, label): &(Strand<D>, f64)| Traced {
        path: strand.path.iter().map(|&p| block.located(p)).collect(),
        diameter: 2.0 * (strand.radius - slack) * block.unit * block.recipe.slim,
        label: *label,
    };
    strands.iter().map(fibre).collect()
}

/// What is left after the sieve.
struct Sifted<const D: usize> {
    /// The pieces in the block, and whether each passed. The others are cut, and may go on in the next block.
    pieces: Vec<(Traced<D>, bool)>,
    /// The strands of which some piece passed.
    strands: Vec<Strand<D>>,
}

impl<const D: usize> Sifted<D> {
    fn believed(&self) -> impl Iterator<Item = &Traced<D>> {
        self.pieces.iter().filter_map(|(piece, passed)| passed.then_some(piece))
    }
}

/// Clips the `whole` fibres, one for each of the `strands`, to the block, and drops what is too short or too stubby.
fn sift<const D: usize>(
    block: &Block<D>,
    whole: &[Traced<D>],
    strands: Vec<(Strand<D>, f64)>,
    settings: &Settings,
    job: &Job,
) -> Result<Sifted<D>> {
    let (frame, grid, recipe) = (block.frame()?, block.values.grid, block.recipe);
    let side = grid.mean_side();
    let sieve =
        Sieve::new(whole, settings.min_length, side, recipe.widest * grid.least_side(), recipe.stretch > 1.0);
    let mut sifted = Sifted { pieces: Vec::new(), strands: Vec::new() };
    for (fibre, (strand, _)) in whole.iter().zip(strands) {
        let mut any_passed = false;
        for (piece, cuts) in fibre.pieces(&frame, 0.6 * side, &job.nested())? {
            if is_artefact(block, &piece) {
                continue;
            }
            let passed = sieve.passes(&piece, cuts > 0);
            any_passed |= passed;
            sifted.pieces.extend((passed || cuts > 0).then_some((piece, passed)));
        }
        sifted.strands.extend(any_passed.then_some(strand));
    }
    Ok(sifted)
}
