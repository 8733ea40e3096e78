//! Atoms from labelled voxels and from meshes.

use crate::error::short;
use crate::geometry::vector::{norm, unit, Point};
use crate::geometry::{Cell, Meshes, Shapes};
use crate::{Error, Job, Result};
use rayon::prelude::*;

/// The most atoms that one call may make.
const MAX_ATOMS: f64 = 3e7;

/// The voxels of one label in one block.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct VoxelAtom {
    /// The label.
    pub label: i32,
    /// The number of voxels.
    pub count: f64,
    /// Their mean index on each axis, counted from 0.
    pub centre: Point<3>,
    /// Their mean value.
    pub value: f64,
}

/// Joins the voxels of each positive label within blocks of `block` voxels a side. The first axis runs
/// fastest in `labels`, and in `values` if there are any.
pub fn voxel_atoms(
    labels: &[i32],
    values: Option<&[f64]>,
    dims: [usize; 3],
    block: [usize; 3],
    job: &Job,
) -> Result<Vec<VoxelAtom>> {
    let size = dims.iter().product();
    if labels.len() != size || values.is_some_and(|values| values.len() != size) || block.contains(&0) {
        return Err(Error::input("The labels and the values must fill arrays of one size."));
    }
    let filled = labels.iter().filter(|&&label| label > 0).count() as f64;
    check_count(filled / block.iter().product::<usize>() as f64, job)?;
    let blocks: [usize; 3] = std::array::from_fn(|k| dims[k].div_ceil(block[k]));
    let span = |axis: usize, k: usize| k * block[axis]..dims[axis].min((k + 1) * block[axis]);
    let row_of_blocks = |row: usize| {
        let mut atoms: Vec<VoxelAtom> = Vec::new();
        for column in 0..blocks[0] {
            let first = atoms.len();
            for z in span(2, row / blocks[1]) {
                for (y, x) in span(1, row % blocks[1]).flat_map(|y| span(0, column).map(move |x| (y, x))) {
                    let at = (z * dims[1] + y) * dims[0] + x;
                    if labels[at] > 0 {
                        add_voxel(&mut atoms, first, labels[at], [x, y, z], values.map_or(0.0, |v| v[at]));
                    }
                }
                job.check()?;
            }
        }
        for atom in &mut atoms {
            (atom.centre, atom.value) = (atom.centre.map(|sum| sum / atom.count), atom.value / atom.count);
        }
        job.advance(1).map(|()| atoms)
    };
    job.begin(blocks[1] * blocks[2]);
    Ok((0..blocks[1] * blocks[2]).into_par_iter().map(row_of_blocks).collect::<Result<Vec<_>>>()?.concat())
}

/// Adds a voxel to the sums of its label, among the atoms from `first` on.
fn add_voxel(atoms: &mut Vec<VoxelAtom>, first: usize, label: i32, index: [usize; 3], value: f64) {
    let centre = index.map(|k| k as f64);
    match atoms[first..].iter_mut().rfind(|atom| atom.label == label) {
        Some(atom) => {
            atom.count += 1.0;
            atom.centre = crate::geometry::vector::add(atom.centre, centre);
            atom.value += value;
        }
        None => atoms.push(VoxelAtom { label, count: 1.0, centre, value }),
    }
}

/// A small triangle of a surface.
#[derive(Debug, Clone, Copy)]
pub struct SurfaceAtom {
    /// The index of the surface.
    pub surface: usize,
    /// The centre of the triangle.
    pub centre: Point<3>,
    /// Its area.
    pub area: f64,
    /// Its unit normal.
    pub normal: Point<3>,
}

/// Halves the faces until no side is longer than `spacing`.
pub fn surface_atoms(meshes: Meshes, spacing: f64, job: &Job) -> Result<Vec<SurfaceAtom>> {
    let shapes = Shapes::<3>::Surfaces(meshes);
    let cells =
        || (0..shapes.count()).flat_map(|k| shapes.cells(k, 0.0).into_iter().map(move |cell| (k, cell)));
    check_count(cells().map(|(_, cell)| cell.division_count(spacing)).sum(), job)?;
    let mut atoms = Vec::new();
    for (surface, cell) in cells() {
        job.check()?;
        if let Some(normal) = unit(cell.flux) {
            let atom =
                |part: Cell<3>| SurfaceAtom { surface, centre: part.centre(), area: norm(part.flux), normal };
            cell.divide(spacing, &mut |part| atoms.push(atom(part)));
        }
    }
    Ok(atoms)
}

fn check_count(count: f64, job: &Job) -> Result<()> {
    if count > MAX_ATOMS {
        return Err(Error::limit(format!(
            "This `spacing` would give about {} atoms, and the limit is {}. Give a larger one.",
            short(count),
            short(MAX_ATOMS)
        )));
    }
    job.check_memory(count * 300.0, "Making the atoms", "Give a larger `spacing`.")
}
