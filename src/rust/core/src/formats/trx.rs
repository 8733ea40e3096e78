//! TRX tractograms: an archive of little-endian arrays, each named `name[.components].type`.
//!
//! The positions are in world (RAS+) millimetres as they stand.

use super::budget::Budget;
use super::scalar::Scalar;
use super::zip::{members, Member};
use super::{at_offset, is_finite, run_means, Curves, Values, MAX_COLUMNS};
use crate::Result;
use std::collections::HashMap;

struct Array<'a> {
    member: &'a Member<'a>,
    folder: &'a str,
    name: &'a str,
    width: usize,
    scalar: Scalar,
}

/// Reads a TRX file.
pub fn read(bytes: &[u8], budget: &mut Budget) -> Result<Curves> {
    read_members(&members(bytes, budget.job)?, budget)
}

/// Reads the streamlines. Their data, the means of their vertices' data, and their groups become marks.
pub fn read_members(members: &[Member], budget: &mut Budget) -> Result<Curves> {
    let headers =
        members.iter().filter_map(|member| Some((member, member.name.strip_suffix("header.json")?)));
    let (header, root) = headers
        .min_by_key(|found| found.1.len())
        .ok_or_else(|| at_offset(0, "the header.json of a TRX file", "none"))?;
    let json = String::from_utf8_lossy(&header.unpack(budget)?).into_owned();
    let count =
        |key: &str| stated(&json, key).ok_or_else(|| header.error(format!("a count as {key}"), "none"));
    let (vertices, streamlines) = (count("NB_VERTICES")?, count("NB_STREAMLINES")?);
    let mut curves = Curves { unit: Some("mm".into()), ..Curves::default() };
    let mut arrays: Vec<_> = members.iter().filter_map(|member| Array::new(member, root)).collect();
    arrays.sort_by_key(|array| (array.folder, array.name));
    let find = |name: &str| {
        let found = arrays.iter().find(|array| array.folder.is_empty() && array.name == name);
        found.ok_or_else(|| at_offset(0, format!("the array \"{name}\" of a TRX file"), "none"))
    };
    if vertices == 0 && find("positions").map_or(true, |array| array.member.size == 0) {
        return Ok(curves);
    }
    let positions = find("positions")?;
    positions.check_size(vertices.saturating_mul(3))?;
    curves.vertices = positions.scalar.rows(&positions.member.unpack(budget)?, false, budget.job)?;
    if let Some(bad) = curves.vertices.iter().position(|point| !is_finite(point)) {
        return Err(positions.member.error("finite points", format!("{:?}", curves.vertices[bad])));
    }
    curves.sizes = sizes(find("offsets")?, vertices, streamlines, budget)?;
    if curves.sizes.len() != streamlines {
        let found = curves.sizes.len();
        curves.warnings.push(format!("The header counts {streamlines} streamlines, but there are {found}."));
    }
    for array in arrays.iter().filter(|array| matches!(array.folder, "dps" | "dpv")) {
        array.add_marks(&mut curves, budget)?;
    }
    let groups: Vec<_> = arrays.iter().filter(|array| array.folder == "groups").collect();
    if !groups.is_empty() {
        curves.marks.push(("bundle".into(), bundles(&groups, curves.sizes.len(), budget)?));
    }
    Ok(curves)
}

/// The whole number after a key of the header.
fn stated(json: &str, key: &str) -> Option<usize> {
    let value = json.split_once(&format!("\"{key}\""))?.1.trim_start().strip_prefix(':')?.trim_start();
    value.split(|letter: char| !letter.is_ascii_digit()).next()?.parse().ok()
}

/// Newer files end the offsets with the number of vertices, and older ones do not.
fn sizes(array: &Array, vertices: usize, streamlines: usize, budget: &mut Budget) -> Result<Vec<usize>> {
    let mut offsets = array.values(budget)?;
    if offsets.last() != Some(&(vertices as f64)) || offsets.len() == streamlines {
        offsets.push(vertices as f64);
    }
    if offsets[0] != 0.0 || !offsets.is_sorted() || !array.scalar.is_whole() {
        return Err(array.member.error(format!("offsets that rise from 0 to {vertices}"), "others"));
    }
    Ok(offsets.windows(2).map(|pair| (pair[1] - pair[0]) as usize).collect())
}

/// The names of the groups that each streamline is in, joined by "+".
fn bundles(groups: &[&Array], count: usize, budget: &mut Budget) -> Result<Values> {
    let (mut codes, mut levels) = (vec![0; count], vec![String::new()]);
    for group in groups {
        let (mut joined, first) = (HashMap::new(), levels.len() as u32);
        for index in group.values(budget)? {
            let code = codes.get_mut(index as usize).filter(|_| index >= 0.0);
            let code = code.ok_or_else(|| group.member.error(format!("indices below {count}"), index))?;
            if *code < first {
                let next = levels.len() as u32;
                let old = std::mem::replace(code, *joined.entry(*code).or_insert(next));
                if *code == next {
                    let name = format!("{}+{}", levels[old as usize], group.name);
                    budget.unpack(name.len())?;
                    levels.push(name.trim_start_matches('+').into());
                }
            }
        }
    }
    Ok(Values::Text { codes, levels })
}

impl<'a> Array<'a> {
    fn new(member: &'a Member<'a>, root: &str) -> Option<Self> {
        let path = member.name.strip_prefix(root)?;
        let (folder, file) = path.rsplit_once('/').unwrap_or(("", path));
        let (stem, kind) = file.rsplit_once('.').filter(|_| !file.starts_with('.'))?;
        let scalar = if matches!(kind, "bit" | "bool") { Scalar::U8 } else { Scalar::named(kind)? };
        let counted = stem.rsplit_once('.').and_then(|(name, width)| Some((name, width.parse().ok()?)));
        let (name, width) = counted.unwrap_or((stem, 1));
        Some(Self { member, folder, name, width, scalar })
    }

    fn check_size(&self, count: usize) -> Result<()> {
        if count.saturating_mul(self.scalar.size()) != self.member.size {
            return Err(self.member.error(format!("{count} values"), format!("{} bytes", self.member.size)));
        }
        Ok(())
    }

    fn values(&self, budget: &mut Budget) -> Result<Vec<f64>> {
        self.check_size(self.member.size / self.scalar.size())?;
        self.scalar.decode(&self.member.unpack(budget)?, false, budget.job)
    }

    fn add_marks(&self, curves: &mut Curves, budget: &mut Budget) -> Result<()> {
        if self.width > MAX_COLUMNS - curves.marks.len() {
            return Err(self.member.error(format!("at most {MAX_COLUMNS} marks in all"), "more"));
        }
        let rows = if self.folder == "dps" { curves.sizes.len() } else { curves.vertices.len() };
        self.check_size(rows.saturating_mul(self.width))?;
        let values = self.values(budget)?;
        for k in 0..self.width {
            budget.hold(8 * curves.sizes.len())?;
            let column = values.iter().copied().skip(k).step_by(self.width);
            let column = match self.folder {
                "dps" => Values::numbers(column.collect(), self.scalar.is_whole()),
                _ => run_means(&curves.sizes, column),
            };
            let name = if self.width == 1 { self.name.into() } else { format!("{}_{}", self.name, k + 1) };
            curves.marks.push((name, column));
        }
        Ok(())
    }
}
