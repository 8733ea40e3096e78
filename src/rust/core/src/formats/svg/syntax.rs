//! The small languages inside the attributes of SVG: numbers, lengths, transforms and styles.

use crate::formats::xml::Tag;
use crate::geometry::Point;
use std::collections::HashMap;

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
    let unit = match numbers.0.trim() {
        "" | "px" => 1.0,
        "in" => 96.0,
        "cm" => 96.0 / 2.54,
        "mm" => 96.0 / 25.4,
        "pt" => 96.0 / 72.0,
        "pc" => 16.0,
        "%" => whole? / 100.0,
        _ => return None,
    };
    Some(value * unit)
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

    /// Reads a list such as `translate(3 4) rotate(90)`.
    pub fn parse(text: &str) -> Option<Self> {
        let mut whole = Self::IDENTITY;
        for item in text.split(')').filter(|item| !matches!(item.trim(), "" | "none")) {
            let (name, values) = item.split_once('(')?;
            let turn = |degrees: f64| {
                let (sin, cos) = degrees.to_radians().sin_cos();
                Self([cos, sin, -sin, cos, 0.0, 0.0])
            };
            whole = whole.after(match (Numbers(name).rest().trim_end(), &Numbers(values).all()?[..]) {
                ("matrix", &[a, b, c, d, e, f]) => Self([a, b, c, d, e, f]),
                ("translate", &[x]) => Self::shift(x, 0.0),
                ("translate", &[x, y]) => Self::shift(x, y),
                ("scale", &[x]) => Self([x, 0.0, 0.0, x, 0.0, 0.0]),
                ("scale", &[x, y]) => Self([x, 0.0, 0.0, y, 0.0, 0.0]),
                ("rotate", &[angle]) => turn(angle),
                ("rotate", &[angle, x, y]) => Self::shift(x, y).after(turn(angle)).after(Self::shift(-x, -y)),
                ("skewX", &[angle]) => Self([1.0, 0.0, angle.to_radians().tan(), 1.0, 0.0, 0.0]),
                ("skewY", &[angle]) => Self([1.0, angle.to_radians().tan(), 0.0, 1.0, 0.0, 0.0]),
                _ => return None,
            });
        }
        Some(whole)
    }
}

/// The properties that say whether a line shows, and in what colour.
const PROPERTIES: [&str; 3] = ["display", "visibility", "stroke"];

/// A value for each of [`PROPERTIES`].
pub type Style<'a> = [Option<&'a str>; 3];

fn declare<'a>(style: &mut Style<'a>, declarations: &'a str) {
    for (name, value) in declarations.split(';').filter_map(|item| item.split_once(':')) {
        if let Some(k) = PROPERTIES.iter().position(|property| *property == name.trim()) {
            style[k] = Some(value.trim());
        }
    }
}

/// The rules of style sheets whose selector is one class, as drawing programs write them.
#[derive(Default)]
pub struct Classes<'a>(HashMap<&'a str, Style<'a>>);

impl<'a> Classes<'a> {
    pub fn add(&mut self, sheet: &'a str) {
        for (selectors, declarations) in sheet.split('}').filter_map(|rule| rule.split_once('{')) {
            let mut declared = Style::default();
            declare(&mut declared, declarations);
            for class in selectors.split(',').filter_map(|selector| selector.trim().strip_prefix('.')) {
                let style = self.0.entry(class).or_default();
                *style = [0, 1, 2].map(|k| declared[k].or(style[k]));
            }
        }
    }

    /// The element's own style: its `style` goes before its classes, and those before its other attributes.
    pub fn style(&self, tag: &Tag<'a>) -> Style<'a> {
        let mut style = PROPERTIES.map(|name| tag.get(name));
        for class in tag.get("class").unwrap_or("").split_whitespace().filter_map(|class| self.0.get(class)) {
            style = [0, 1, 2].map(|k| class[k].or(style[k]));
        }
        declare(&mut style, tag.get("style").unwrap_or(""));
        style.map(|value| value.filter(|&value| value != "inherit"))
    }
}
