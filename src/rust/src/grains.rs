//! Binding of `fibrestat_core::grains`.

use crate::convert::{cells_to, field, indices_to, meshes_from, points_from, points_to, Fields};
use crate::run::{respond, run};
use crate::window::{window_dimension, window_from};
use extendr_api::prelude::*;
use fibrestat_core::grains::{k_grains, surface_atoms, voxel_atoms, Features, Grains};
use fibrestat_core::Result;

fn grains_from<const D: usize>(x: &Robj) -> Result<Grains<D>> {
    let features = match x.text("kind")?.as_str() {
        "direction" => {
            Features::Directions { units: points_from(&field(x, "feature")?)?, oriented: x.flag("oriented")? }
        }
        "category" => Features::Categories(x.numbers("feature")?),
        _ => Features::Numbers(x.numbers("feature")?),
    };
    let grains = x.numbers("owners")?.into_iter().map(|k| k as u32).collect();
    Ok(Grains {
        positions: points_from(&field(x, "positions")?)?,
        weights: x.numbers("weight")?,
        grains,
        features,
    })
}

#[extendr]
fn rs_kgrain(x: Robj, window: Robj, settings: Robj, job: Robj) -> Robj {
    fn body<const D: usize>(x: &Robj, window: &Robj, settings: &Robj, job: &Robj) -> Result<Robj> {
        let (atoms, window) = (grains_from::<D>(x)?, window_from(window)?);
        let (r, d, translate) = (settings.numbers("r")?, settings.numbers("d")?, settings.flag("translate")?);
        let (estimate, shares) = run(job, |job| k_grains(&atoms, &window, (&r, &d), translate, job))?;
        Ok(list!(estimate = cells_to(&estimate), shares = shares).into())
    }
    respond(|| by_dimension!(window_dimension(&window)?, body(&x, &window, &settings, &job)))
}

#[extendr]
fn rs_voxel_atoms(labels: Robj, values: Robj, grid: Robj, job: Robj) -> Robj {
    respond(|| {
        let (labels, values) = (labels.as_integer_slice().unwrap_or_default(), values.as_real_slice());
        let whole = |name| grid.point::<3>(name).map(|sides| sides.map(|k| k as usize));
        let (dims, block) = (whole("dims")?, whole("block")?);
        let atoms = run(&job, |job| voxel_atoms(labels, values, dims, block, job))?;
        Ok(list!(
            label = atoms.iter().map(|atom| atom.label).collect::<Vec<_>>(),
            count = atoms.iter().map(|atom| atom.count).collect::<Vec<_>>(),
            centre = points_to(&atoms.iter().map(|atom| atom.centre).collect::<Vec<_>>()),
            value = atoms.iter().map(|atom| atom.value).collect::<Vec<_>>()
        )
        .into())
    })
}

#[extendr]
fn rs_surface_atoms(x: Robj, spacing: f64, job: Robj) -> Robj {
    respond(|| {
        let meshes = meshes_from(&x)?;
        let atoms = run(&job, |job| surface_atoms(meshes, spacing, job))?;
        Ok(list!(
            surface = indices_to(atoms.iter().map(|atom| atom.surface)),
            centre = points_to(&atoms.iter().map(|atom| atom.centre).collect::<Vec<_>>()),
            area = atoms.iter().map(|atom| atom.area).collect::<Vec<_>>(),
            normal = points_to(&atoms.iter().map(|atom| atom.normal).collect::<Vec<_>>())
        )
        .into())
    })
}

extendr_module! {
    mod grains;
    fn rs_kgrain;
    fn rs_voxel_atoms;
    fn rs_surface_atoms;
}
