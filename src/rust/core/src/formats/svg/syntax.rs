//! The small languages inside the attributes of SVG: numbers, lengths and transforms.

use crate::geometry::Point;

/// A cursor over numbers, which need no gap between them where a sign or a second point tells them apart.
pub struct Numbers<'a>(pub &'a str);

impl Numbers<'_> {
    /// What is left, from its first character that is no gap.
    pub fn rest(&mut self) -> &str {
        self.0 = self.0.trim_start_matches(|letter: char| letter.is_whitespace() || letter == ',');
        // Some programs write the ends of lines in an attribute as references.
        while let Some((_, rest)) = self.0.strip_prefix("&#").and_then(|reference| reference.split_once(';'))
        {
            self.0 = rest.trim_start_matches(|letter: char| letter.is_whitespace() || letter == ',');
        }
        self.0
    }

    pub fn number(&mut self) -> Option<f64> {
        let bytes = self.rest().as_bytes();
        let digits = |at: usize| at + bytes[at..].iter().take_while(|b| b.is_ascii_digit()).count();
        let signed = |at: usize| at + usize::from(matches!(bytes.get(at), Some(b'+' | b'-')));
        let mut end = digits(signed(0));
        if bytes.get(end) == Some(&b'.') {
            end = digits(end + 1);
        }
        if matches!(bytes.get(end), Some(b'e' | b'E')) && digits(signed(end + 1)) > signed(end + 1) {
            end = digits(signed(end + 1));
        }
        let value = self.0[..end].parse().ok()?;
        self.0 = &self.0[end..];
        Some(value)
    }

    /// A flag of an arc, which is one digit.
    pub fn flag(&mut self) -> Option<bool> {
        let set = self.rest().starts_with('1');
        self.0 = self.0.strip_prefix(['0', '1'])?;
        Some(set)
    }

    /// All the numbers, if there is nothing else.
    pub fn all(mut self) -> Option<Vec<f64>> {
        let values = std::iter::from_fn(|| self.number()).collect();
        self.rest().is_empty().then_some(values)
    }
}

/// A length in user units, of which an inch has 96. A percentage is of `whole`.
pub fn length(text: &str, whole: Option<f64>) -> Option<f64> {
    let mut numbers = Numbers(text);
    let value = numbers.number()?;
    Some(value * unit_size(numbers.0.trim(), whole)?)
}

fn unit_size(unit: &str, whole: Option<f64>) -> Option<f64> {
    Some(match unit {
        "" | "px" => 1.0,
        "in" => 96.0,
        "cm" => 96.0 / 2.54,
        "mm" => 96.0 / 25.4,
        "pt" => 96.0 / 72.0,
        "pc" => 16.0,
        "%" => whole? / 100.0,
        _ => return None,
    })
}

/// The map `x -> (a x + c y + e, b x + d y + f)`.
#[derive(Debug, Clone, Copy)]
pub struct Transform(pub [f64; 6]);

impl Transform {
    pub const IDENTITY: Self = Self::shift(0.0, 0.0);

    pub const fn shift(x: f64, y: f64) -> Self {
        Self([1.0, 0.0, 0.0, 1.0, x, y])
    }

    pub fn apply(self, [x, y]: [f64; 2]) -> Point<3> {
        let [a, b, c, d, e, f] = self.0;
        [a * x + c * y + e, b * x + d * y + f, 0.0]
    }

    /// This map after `inner`.
    pub fn after(self, inner: Self) -> Self {
        let ([a, b, c, d, ..], [g, h, i, j, k, l]) = (self.0, inner.0);
        let [e, f, _] = self.apply([k, l]);
        Self([a * g + c * h, b * g + d * h, a * i + c * j, b * i + d * j, e, f])
    }

    /// Reads a list such as `translate(3 4) rotate(90)`, or with the units and the functions of CSS.
    pub fn parse(text: &str, viewport: [Option<f64>; 2]) -> Option<Self> {
        let mut whole = Self::IDENTITY;
        for item in text.split(')').filter(|item| !matches!(item.trim(), "" | "none")) {
            let (name, values) = item.split_once('(')?;
            let name = Numbers(name).rest().trim_end().to_ascii_lowercase();
            let sides = match name.as_str() {
                "translatey" => [viewport[1]; 2],
                _ if name.starts_with("scale") => [Some(1.0); 2],
                _ => viewport,
            };
            let turn = |degrees: f64| {
                let (sin, cos) = degrees.to_radians().sin_cos();
                Self([cos, sin, -sin, cos, 0.0, 0.0])
            };
            let scale = |x: f64, y: f64| Self([x, 0.0, 0.0, y, 0.0, 0.0]);
            let skew =
                |x: f64, y: f64| Self([1.0, y.to_radians().tan(), x.to_radians().tan(), 1.0, 0.0, 0.0]);
            whole = whole.after(match (name.as_str(), &quantities(values, sides)?[..]) {
                ("matrix", &[a, b, c, d, e, f]) => Self([a, b, c, d, e, f]),
                ("translate" | "translatex", &[x]) => Self::shift(x, 0.0),
                ("translatey", &[y]) => Self::shift(0.0, y),
                ("translate", &[x, y]) | ("translate3d", &[x, y, _]) => Self::shift(x, y),
                ("translatez", &[_]) => Self::IDENTITY,
                ("scale", &[x]) => scale(x, x),
                ("scalex", &[x]) => scale(x, 1.0),
                ("scaley", &[y]) => scale(1.0, y),
                ("scale", &[x, y]) | ("scale3d", &[x, y, _]) => scale(x, y),
                ("rotate" | "rotatez", &[angle]) => turn(angle),
                ("rotate", &[angle, x, y]) => turn(angle).about([x, y]),
                ("skew" | "skewx", &[angle]) => skew(angle, 0.0),
                ("skewy", &[angle]) => skew(0.0, angle),
                ("skew", &[x, y]) => skew(x, y),
                _ => return None,
            });
        }
        Some(whole)
    }

    /// The same map with another origin.
    pub fn about(self, [x, y]: [f64; 2]) -> Self {
        Self::shift(x, y).after(self).after(Self::shift(-x, -y))
    }
}

/// Numbers with any units, as user units and degrees. Percentages are of the `sides` in turn.
fn quantities(text: &str, sides: [Option<f64>; 2]) -> Option<Vec<f64>> {
    let (mut numbers, mut values) = (Numbers(text), Vec::new());
    while let Some(value) = numbers.number() {
        let rest = numbers.0.trim_start_matches(|letter: char| letter.is_ascii_alphabetic() || letter == '%');
        let factor = match &numbers.0[..numbers.0.len() - rest.len()] {
            "deg" => 1.0,
            "rad" => 1f64.to_degrees(),
            "grad" => 0.9,
            "turn" => 360.0,
            unit => unit_size(unit, sides[values.len() % 2])?,
        };
        values.push(value * factor);
        numbers.0 = rest;
    }
    numbers.rest().is_empty().then_some(values)
}

/// The place that a `transform-origin` names.
pub fn origin(text: &str, viewport: [Option<f64>; 2]) -> Option<[f64; 2]> {
    let mut words = text.split_whitespace();
    let mut pair = [words.next()?, words.next().unwrap_or("center")];
    if matches!(pair[0], "top" | "bottom") || matches!(pair[1], "left" | "right") {
        pair.reverse();
    }
    let [x, y] = [0, 1].map(|k| match pair[k] {
        "left" | "top" => Some(0.0),
        "center" => length("50%", viewport[k]),
        "right" | "bottom" => viewport[k],
        other => length(other, viewport[k]),
    });
    Some([x?, y?])
}
