//! Models, from the lists that `model_spec()` makes in R.

use crate::convert::{field, malformed, Fields};
use crate::laws::{direction_law_from, length_law_from, local_directions_from, tables_from};
use extendr_api::prelude::*;
use fibrestat_core::laws::{DirectionLaw, LengthLaw};
use fibrestat_core::models::{
    Age, Bounds, Content, Dependence, FibreModel, Fractures, GermGrain, Packing, PointModel, SecondOrder,
    Shape, Simulator, Steered,
};
use fibrestat_core::{Error, Result};

fn unknown(what: &str) -> Error {
    Error::input(format!("The model is damaged: it names the unknown kind \"{what}\". Build it again."))
}

fn length_law(spec: &Robj) -> Result<LengthLaw> {
    length_law_from(&field(spec, "length")?)
}

fn direction_law<const D: usize>(spec: &Robj) -> Result<DirectionLaw<D>> {
    direction_law_from(&field(spec, "direction")?)
}

pub fn point_model<const D: usize>(spec: &Robj) -> Result<PointModel<D>> {
    let trend = || Ok::<_, Error>(tables_from(&field(spec, "intensity")?)?.swap_remove(0));
    let get = |name| spec.number(name);
    Ok(match spec.text("kind")?.as_str() {
        "poisson" => PointModel::Poisson(trend()?),
        "binomial" if field(spec, "intensity")?.is_null() => PointModel::binomial(spec.count("n")?),
        "binomial" => PointModel::Binomial(spec.count("n")?, trend()?),
        "thomas" => PointModel::Thomas { kappa: get("kappa")?, scale: get("scale")?, mu: get("mu")? },
        "matern_cluster" => {
            PointModel::MaternCluster { kappa: get("kappa")?, scale: get("scale")?, mu: get("mu")? }
        }
        "matern_hardcore" => PointModel::HardCore { kappa: get("kappa")?, r: get("r")? },
        "pair_cluster" => PointModel::PairCluster { kappa: get("kappa")?, length: length_law(spec)? },
        "segment_cox" => {
            PointModel::SegmentCox { kappa: get("kappa")?, xi: get("xi")?, length: length_law(spec)? }
        }
        other => return Err(unknown(other)),
    })
}

fn germ_grain<const D: usize>(spec: &Robj, shape: Shape) -> Result<FibreModel<D>> {
    let tie = field(spec, "field")?;
    let dependence = match spec.optional_number("spread")? {
        Some(spread) => Dependence::Bundles(spread),
        None if tie.is_null() => Dependence::None,
        None => match tie.text("ties")?.as_str() {
            "length" => Dependence::LengthField(tie.number("scale")?),
            "direction" => Dependence::DirectionField(tie.number("scale")?),
            _ => Dependence::VectorField(tie.number("scale")?),
        },
    };
    let (germs, length, direction) =
        (point_model(&field(spec, "germs")?)?, length_law(spec)?, direction_law(spec)?);
    Ok(FibreModel::GermGrain(Box::new(GermGrain { germs, length, direction, shape, dependence })))
}

pub fn fibre_model<const D: usize>(spec: &Robj) -> Result<FibreModel<D>> {
    match spec.text("kind")?.as_str() {
        "segment" | "bundle" => germ_grain(spec, Shape::Segment),
        "spiral" => {
            germ_grain(spec, Shape::Spiral { turns: spec.number("turns")?, angle: spec.number("angle")? })
        }
        "brownian" => germ_grain(spec, Shape::Brownian(spec.count("steps")?)),
        "line" => Ok(FibreModel::Lines { density: spec.number("LA")?, direction: direction_law(spec)? }),
        "stit" => Ok(FibreModel::Stit { density: spec.number("LA")?, direction: direction_law(spec)? }),
        other => Err(unknown(other)),
    }
}

/// `diameter` is a law here, even if the model has a number.
pub fn packing<const D: usize>(spec: &Robj) -> Result<Packing<D>> {
    Ok(Packing {
        content: match spec.optional_number("fraction")? {
            Some(fraction) => Content::Fraction(fraction),
            None => Content::Intensity(spec.number("intensity")?),
        },
        length: length_law(spec)?,
        diameter: length_law_from(&field(spec, "diameter")?)?,
        direction: direction_law(spec)?,
        turn: spec.number("turn")?,
        bounds: match spec.text("bounds")?.as_str() {
            "periodic" => Bounds::Periodic,
            "walls" => Bounds::Walls,
            _ => Bounds::Open,
        },
        exact: spec.flag("exact")?,
    })
}

pub fn fractures<const D: usize>(spec: &Robj) -> Result<Fractures<D>> {
    let sets = field(spec, "sets")?.as_list().ok_or_else(|| malformed("sets"))?;
    let chances = |name| {
        Some(spec.numbers(name)?).filter(|all| all.len() == sets.len().pow(2)).ok_or_else(|| malformed(name))
    };
    Ok(Fractures {
        sets: sets.values().map(|set| any_fibre_model(&set)).collect::<Result<_>>()?,
        abut: chances("abut")?,
        snap: chances("snap")?,
        age: match spec.text("age")?.as_str() {
            "sets" => Age::Sets,
            "length" => Age::Length,
            _ => Age::Random,
        },
        margin: spec.number("margin")?,
    })
}

/// Any model that draws fibres without data.
pub fn any_fibre_model<const D: usize>(spec: &Robj) -> Result<Box<dyn Simulator<D>>> {
    match spec.text("kind")?.as_str() {
        "rod" => return Ok(Box::new(packing(spec)?)),
        "network" => return Ok(Box::new(fractures(spec)?)),
        _ => {}
    }
    let model = Box::new(fibre_model(spec)?);
    Ok(match local_directions_from(&field(spec, "local")?)? {
        Some(directions) => Box::new(Steered { model, directions }),
        None => model,
    })
}

/// The formula of a stationary model that has one.
pub fn second_order<const D: usize>(model: &Robj) -> Result<SecondOrder<D>> {
    let get = |name| model.number(name);
    Ok(match model.text("kind")?.as_str() {
        "poisson" => SecondOrder::Poisson,
        "thomas" => SecondOrder::Thomas { kappa: get("kappa")?, scale: get("scale")? },
        "matern_cluster" => SecondOrder::MaternCluster { kappa: get("kappa")?, radius: get("scale")? },
        "matern_hardcore" => SecondOrder::HardCore { kappa: get("kappa")?, core: get("r")? },
        "pair_cluster" => SecondOrder::PairCluster { kappa: get("kappa")?, length: length_law(model)? },
        "segment_cox" => SecondOrder::Segments { kappa: get("kappa")?, length: length_law(model)? },
        "segment" => SecondOrder::Segments {
            kappa: field(model, "germs")?.number("intensity")?,
            length: length_law(model)?,
        },
        "line" => SecondOrder::Lines { density: get("LA")? },
        "stit" => SecondOrder::Stit { density: get("LA")? },
        other => return Err(unknown(other)),
    })
}
