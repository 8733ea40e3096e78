//! Models, from the lists that `model_spec()` makes in R.

use crate::convert::{field, Fields};
use crate::laws::{direction_law_from, length_law_from, local_directions_from, tables_from};
use extendr_api::prelude::*;
use fibrestat_core::laws::{DirectionLaw, LengthLaw};
use fibrestat_core::models::{
    Dependence, FibreModel, GermGrain, PointModel, Rods, SecondOrder, Shape, Simulator, Steered,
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

/// Any model that draws fibres without data.
pub fn any_fibre_model<const D: usize>(spec: &Robj) -> Result<Box<dyn Simulator<D>>> {
    if spec.text("kind")? == "rod" {
        let (intensity, diameter) = (spec.number("intensity")?, spec.number("diameter")?);
        return Ok(Box::new(Rods {
            intensity,
            length: length_law(spec)?,
            direction: direction_law(spec)?,
            diameter,
        }));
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
