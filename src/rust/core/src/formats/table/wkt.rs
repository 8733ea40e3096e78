//! Lines as well-known text, such as `LINESTRING (0 0, 3 4)`, with the arcs of SQL/MM.

use crate::formats::budget::Budget;
use crate::formats::curve::push_circular;
use crate::formats::{is_finite, quoted};
use crate::geometry::Point;
use crate::Result;

/// The deepest nesting of geometries.
const MAX_DEPTH: usize = 20;

/// The geometries of a column.
#[derive(Debug, Default)]
pub struct Shapes {
    /// The vertices of one polyline after another, at height 0 where there is none.
    pub vertices: Vec<Point<3>>,
    /// The number of vertices in each polyline.
    pub sizes: Vec<usize>,
    /// The cell of each polyline.
    pub owners: Vec<usize>,
    /// Whether any vertex has no height.
    pub planar: bool,
    /// The cells that could not be read.
    pub damaged: Vec<usize>,
    /// What was expected and found in the first of those.
    pub cause: Option<String>,
}

struct Parser<'a> {
    rest: &'a str,
    lines: Vec<Vec<Point<3>>>,
    planar: bool,
}

/// What was expected where the parser stopped.
type Parsed<T> = std::result::Result<T, &'static str>;

/// Reads the lines of each cell. An empty cell has none.
pub fn read_wkt(cells: &[&str], budget: &mut Budget) -> Result<Shapes> {
    let mut shapes = Shapes::default();
    budget.job.begin(cells.len());
    for (k, cell) in cells.iter().enumerate() {
        budget.job.advance(1)?;
        // Two points of an arc may become 300 vertices.
        let curved = cell.as_bytes().windows(4).any(|word| word.eq_ignore_ascii_case(b"CIRC"));
        budget.hold(cell.len().saturating_mul(if curved { 1000 } else { 2 }))?;
        let mut parser = Parser { rest: cell.trim(), lines: Vec::new(), planar: false };
        if let Err(expected) = parser.cell() {
            shapes.damaged.push(k);
            shapes
                .cause
                .get_or_insert_with(|| format!("expected {expected} but found {}.", quoted(parser.rest)));
            continue;
        }
        shapes.planar |= parser.planar;
        for line in parser.lines {
            shapes.sizes.push(line.len());
            shapes.owners.push(k);
            shapes.vertices.extend(line);
        }
    }
    Ok(shapes)
}

impl Parser<'_> {
    fn cell(&mut self) -> Parsed<()> {
        if self.accept("SRID=") {
            self.rest = self.rest.split_once(';').ok_or("a ; after the SRID")?.1;
        }
        if !self.rest.is_empty() {
            self.geometry(false, 0)?;
        }
        self.rest.is_empty().then_some(()).ok_or("the end of the geometry")
    }

    fn accept(&mut self, word: &str) -> bool {
        self.rest = self.rest.trim_start();
        let found = self.rest.split_at_checked(word.len()).filter(|split| split.0.eq_ignore_ascii_case(word));
        self.rest = found.map_or(self.rest, |split| split.1.trim_start());
        found.is_some()
    }

    /// A geometry. In one that is `measured`, a third number is no height.
    fn geometry(&mut self, measured: bool, depth: usize) -> Parsed<()> {
        let kinds = [
            "LINESTRING",
            "CIRCULARSTRING",
            "COMPOUNDCURVE",
            "MULTILINESTRING",
            "MULTICURVE",
            "GEOMETRYCOLLECTION",
        ];
        let bare = depth > 0 && (self.rest.starts_with('(') || self.rest.starts_with(['E', 'e']));
        let kind = kinds.into_iter().find(|kind| self.accept(kind)).or(bare.then_some("LINESTRING"));
        let kind = kind.filter(|_| depth < MAX_DEPTH).ok_or("a line, such as LINESTRING (0 0, 3 4),")?;
        let measured = !self.accept("ZM") && !self.accept("Z") && (self.accept("M") || measured);
        if self.accept("EMPTY") {
            return Ok(());
        }
        self.accept("(").then_some(()).ok_or("a (")?;
        let (first, mut points) = (self.lines.len(), Vec::new());
        loop {
            match kind {
                "LINESTRING" | "CIRCULARSTRING" => points.push(self.point(measured)?),
                _ => self.geometry(measured, depth + 1)?,
            }
            if !self.accept(",") {
                break;
            }
        }
        if kind == "CIRCULARSTRING" {
            points = arcs(&points).ok_or("an odd number of points on circles of finite size")?;
        } else if kind == "COMPOUNDCURVE" {
            points = self.lines.split_off(first).concat();
            points.dedup();
        }
        self.lines.extend((!points.is_empty()).then_some(points));
        self.accept(")").then_some(()).ok_or("a comma or a )")
    }

    fn point(&mut self, measured: bool) -> Parsed<Point<3>> {
        let (text, rest) = self.rest.split_at(self.rest.find([',', ')']).unwrap_or(self.rest.len()));
        let (mut values, mut count) = ([0.0; 4], 0);
        for word in text.split_whitespace() {
            *values.get_mut(count).ok_or("a point of 2 to 4 numbers")? =
                word.parse().map_err(|_| "a point")?;
            count += 1;
        }
        let planar = count == 2 || (count == 3 && measured);
        let point = [values[0], values[1], if planar { 0.0 } else { values[2] }];
        if count < 2 || !is_finite(&point) {
            return Err("a point of finite coordinates");
        }
        (self.rest, self.planar) = (rest, self.planar || planar);
        Ok(point)
    }
}

fn arcs(points: &[Point<3>]) -> Option<Vec<Point<3>>> {
    let mut line = vec![points[0]];
    points.windows(3).step_by(2).for_each(|arc| push_circular(&mut line, [arc[0], arc[1], arc[2]]));
    (points.len() % 2 == 1 && line.iter().all(is_finite)).then_some(line)
}
