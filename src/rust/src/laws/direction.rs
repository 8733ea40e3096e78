//! Laws of directions.

use super::density::histogram_from;
use crate::convert::{dimension, fibres_from, field, malformed, points_from, Fields};
use crate::run::respond;
use extendr_api::prelude::*;
use fibrestat_core::laws::{rose, AngularGaussian, DirectionLaw};
use fibrestat_core::Result;

/// A law, from the list made by `core_directions()`.
pub fn direction_law_from<const D: usize>(law: &Robj) -> Result<DirectionLaw<D>> {
    let (axes, tensor) = (field(law, "axes")?, field(law, "tensor")?);
    if !tensor.is_null() {
        let rows = points_from::<D>(&tensor)?.try_into().map_err(|_| malformed("tensor"))?;
        return Ok(DirectionLaw::Tensor(AngularGaussian::new(rows)));
    }
    match histogram_from(&field(law, "histogram")?)? {
        Some(histogram) => DirectionLaw::fitted(histogram),
        None if axes.is_null() => Ok(DirectionLaw::Uniform),
        None => DirectionLaw::about(points_from(&axes)?, &law.numbers("weights")?, law.number("spread")?),
    }
}

#[extendr]
fn rs_rose(pieces: Robj, settings: Robj) -> Robj {
    fn body<const D: usize>(pieces: &Robj, settings: &Robj) -> Result<Robj> {
        let plane = settings.point::<2>("plane")?.map(|axis| axis as usize - 1);
        Ok(rose(&fibres_from::<D>(pieces)?, plane, settings.count("sectors")?, settings.flag("oriented")?)
            .into())
    }
    respond(|| by_dimension!(dimension(&pieces)?, body(&pieces, &settings)))
}

extendr_module! {
    mod direction;
    fn rs_rose;
}
