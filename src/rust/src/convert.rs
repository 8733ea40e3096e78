//! Conversions between R's lists and matrices and the core's types.

use extendr_api::prelude::*;
use fibrestat_core::geometry::{Fibres, Meshes, Paths, Point};
use fibrestat_core::memory;
use fibrestat_core::pairs::Cells;
use fibrestat_core::{Error, Result};

/// The error for an element that is missing or of the wrong type.
pub fn malformed(name: &str) -> Error {
    Error::input(format!(
        "The object is damaged: its `{name}` is missing or of the wrong type. Build it again."
    ))
}

/// An element of a named list; `NULL` if the list has none of that name.
pub fn field(list: &Robj, name: &str) -> Result<Robj> {
    let list = list.as_list().ok_or_else(|| malformed(name))?;
    Ok(list.iter().find(|(key, _)| *key == name).map_or_else(|| ().into(), |(_, value)| value))
}

/// Typed elements of a named list. Integers are accepted as numbers.
pub trait Fields {
    fn numbers(&self, name: &str) -> Result<Vec<f64>>;
    fn flag(&self, name: &str) -> Result<bool>;
    fn text(&self, name: &str) -> Result<String>;

    fn number(&self, name: &str) -> Result<f64> {
        self.optional_number(name)?.ok_or_else(|| malformed(name))
    }

    fn optional_number(&self, name: &str) -> Result<Option<f64>> {
        Ok(self.numbers(name)?.first().copied())
    }

    /// A count, or a seed from `draw_seed()`.
    fn count(&self, name: &str) -> Result<usize> {
        Ok(self.number(name)? as usize)
    }

    fn point<const D: usize>(&self, name: &str) -> Result<Point<D>> {
        self.numbers(name)?.try_into().map_err(|_| malformed(name))
    }
}

impl Fields for Robj {
    fn numbers(&self, name: &str) -> Result<Vec<f64>> {
        let value = field(self, name)?;
        match (value.as_real_slice(), value.as_integer_slice()) {
            (Some(reals), _) => Ok(reals.to_vec()),
            (_, Some(integers)) => Ok(integers.iter().map(|&k| f64::from(k)).collect()),
            _ if value.is_null() => Ok(Vec::new()),
            _ => Err(malformed(name)),
        }
    }

    fn flag(&self, name: &str) -> Result<bool> {
        field(self, name)?.as_bool().ok_or_else(|| malformed(name))
    }

    fn text(&self, name: &str) -> Result<String> {
        field(self, name)?.as_str().map(str::to_owned).ok_or_else(|| malformed(name))
    }
}

/// The rows of a double matrix of `D` columns.
pub fn points_from<const D: usize>(matrix: &Robj) -> Result<Vec<Point<D>>> {
    let values = matrix.as_real_slice().filter(|_| matrix.ncols() == D).ok_or_else(|| malformed("matrix"))?;
    let rows = values.len() / D;
    // This copy, and the clipped or sorted one that nearly every caller makes.
    check_room(24 * values.len())?;
    Ok((0..rows).map(|i| std::array::from_fn(|k| values[k * rows + i])).collect())
}

/// A matrix with a row for each point.
pub fn points_to<const D: usize>(points: &[Point<D>]) -> Robj {
    RMatrix::new_matrix(points.len(), D, |i, k| points[i][k]).into()
}

/// A list with a vector for each of some `names`, from rows whose entries mean different things.
pub fn columns_to<const N: usize>(names: [&str; N], rows: &[[f64; N]]) -> Robj {
    let column = |(k, name)| (name, rows.iter().map(|row| row[k]).collect_robj());
    List::from_pairs(names.into_iter().enumerate().map(column).collect::<Vec<_>>()).into()
}

/// A matrix with a row for each distance.
pub fn cells_to(cells: &Cells) -> Robj {
    RMatrix::new_matrix(cells.nrows(), cells.ncols(), |i, k| cells[[i, k]]).into()
}

/// R's indices, which start at 1.
pub fn indices_to(indices: impl IntoIterator<Item = usize>) -> Robj {
    indices.into_iter().map(|k| k as i32 + 1).collect::<Vec<i32>>().into()
}

/// The dimension of a `fibres` object.
pub fn dimension(x: &Robj) -> Result<usize> {
    Ok(field(x, "vertices")?.ncols())
}

/// The geometry of a `fibres` object, or of any list with its `vertices`, `starts`, `owners` and
/// perhaps `group`.
pub fn fibres_from<const D: usize>(x: &Robj) -> Result<Fibres<D>> {
    let (starts, owners, blank) = layout_from::<D>(x)?;
    let fibres = Fibres::new(points_from(&field(x, "vertices")?)?, starts, owners, blank.count())?;
    Ok(fibres.with_groups_of(blank))
}

/// The `starts` and `owners`, and the fibres in their groups but without parts.
fn layout_from<const D: usize>(x: &Robj) -> Result<(Vec<usize>, Vec<u32>, Fibres<D>)> {
    let starts = x.numbers("starts")?.into_iter().map(|k| k as usize).collect();
    let owners: Vec<u32> = x.numbers("owners")?.into_iter().map(|k| (k - 1.0) as u32).collect();
    let count = owners.last().map_or(0, |&last| last as usize + 1);
    let groups = x.numbers("group")?;
    if !groups.is_empty() && groups.len() < count {
        return Err(malformed("group"));
    }
    Ok((
        starts,
        owners,
        Fibres::with_count(count).with_groups(groups.into_iter().map(|label| label as i64 as usize)),
    ))
}

/// The geometry of a `fibres` object where R holds it, for the workers to clip without a copy of the whole. `vertices`
/// is that element of `x`.
pub fn paths_from<'a, const D: usize>(x: &Robj, vertices: &'a Robj) -> Result<Paths<'a, D>> {
    let values =
        vertices.as_real_slice().filter(|_| vertices.ncols() == D).ok_or_else(|| malformed("matrix"))?;
    check_room(16 * values.len())?;
    let ((starts, owners, blank), rows) = (layout_from(x)?, values.len() / D);
    Paths::new(std::array::from_fn(|k| &values[k * rows..][..rows]), starts, owners, blank)
}

fn check_room(bytes: usize) -> Result<()> {
    memory::check(bytes as f64, None, "Taking in the coordinates", "Work on a part of the data.")
}

/// The parts of a `fibres` object where R holds them, for work on a few that should not copy them all.
pub struct Parts<const D: usize> {
    vertices: Robj,
    starts: Robj,
    owners: Robj,
    group: Robj,
}

impl<const D: usize> Parts<D> {
    pub fn new(x: &Robj) -> Result<Self> {
        let [vertices, starts, owners, group] =
            ["vertices", "starts", "owners", "group"].map(|name| field(x, name));
        let parts = Self { vertices: vertices?, starts: starts?, owners: owners?, group: group? };
        let starts = integers(&parts.starts);
        let sound = parts.vertices.is_real()
            && starts.len() == parts.count() + 1
            && starts[0] == 0
            && starts.windows(2).fold(true, |sound, pair| sound & (pair[0] < pair[1]))
            && D * starts[parts.count()] as usize == parts.vertices.len();
        sound.then_some(parts).ok_or_else(|| malformed("starts"))
    }

    pub fn count(&self) -> usize {
        self.owners.len()
    }

    fn vertex_reader(&self) -> impl Fn(i32) -> Point<D> + '_ {
        let values = self.vertices.as_real_slice().unwrap_or_default();
        let rows = values.len() / D;
        move |row| std::array::from_fn(|k| values[k * rows + row as usize])
    }

    /// The parts of which either end is `wanted`.
    pub fn with_end(&self, wanted: impl Fn(Point<D>) -> bool) -> Vec<usize> {
        let (starts, vertex) = (integers(&self.starts), self.vertex_reader());
        (0..self.count()).filter(|&k| wanted(vertex(starts[k])) | wanted(vertex(starts[k + 1] - 1))).collect()
    }

    /// Some parts, in order, as a pattern of their own with the same fibres and groups.
    pub fn select(&self, chosen: Vec<usize>) -> Result<Fibres<D>> {
        let (starts, vertex, groups) = (integers(&self.starts), self.vertex_reader(), integers(&self.group));
        let owners = integers(&self.owners);
        check_room(24 * D * chosen.iter().map(|&k| (starts[k + 1] - starts[k]) as usize).sum::<usize>())?;
        let (mut fibres, mut labels, mut path) = (Fibres::default(), Vec::new(), Vec::new());
        for (fibre, parts) in chosen.chunk_by(|&a, &b| owners.get(a) == owners.get(b)).enumerate() {
            let group = owners.get(parts[0]).and_then(|&owner| groups.get((owner as usize).wrapping_sub(1)));
            labels.extend(group.map(|&label| label as usize));
            for &k in parts {
                path.clear();
                path.extend((starts[k]..starts[k + 1]).map(&vertex));
                fibres.push_part(fibre, &path);
            }
        }
        Ok(fibres.with_groups(labels))
    }
}

fn integers(vector: &Robj) -> &[i32] {
    vector.as_integer_slice().unwrap_or_default()
}

/// The `geometry` that `new_fibres()` takes.
pub fn fibres_to<const D: usize>(fibres: &Fibres<D>) -> Robj {
    let starts: Vec<i32> = fibres.starts().iter().map(|&k| k as i32).collect();
    let owners = indices_to(fibres.owners().iter().map(|&k| k as usize));
    let vertices = points_to(fibres.vertices());
    if fibres.has_groups() {
        let group = indices_to((0..fibres.count()).map(|fibre| fibres.group_of(fibre)));
        return list!(vertices = vertices, starts = starts, owners = owners, group = group).into();
    }
    list!(vertices = vertices, starts = starts, owners = owners).into()
}

/// The geometry of a `surfaces` object.
pub fn meshes_from(x: &Robj) -> Result<Meshes> {
    let from_zero = |name| -> Result<Vec<u32>> {
        Ok(x.numbers(name)?.into_iter().map(|k| (k as u32).wrapping_sub(1)).collect())
    };
    let corners = from_zero("faces")?;
    let count = corners.len() / 3;
    let faces = (0..count).map(|i| std::array::from_fn(|k| corners[k * count + i])).collect();
    Meshes::new(points_from(&field(x, "vertices")?)?, faces, from_zero("owners")?)
}
