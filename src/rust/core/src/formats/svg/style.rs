//! The cascade of CSS, for the properties that say whether a line shows, and where.

use crate::formats::xml::Tag;
use std::collections::HashMap;

const PROPERTIES: [&str; 13] = [
    "display",
    "visibility",
    "opacity",
    "stroke",
    "stroke-opacity",
    "stroke-width",
    "transform",
    "transform-origin",
    "transform-box",
    "clip-path",
    "clip-rule",
    "mask",
    "fill",
];

/// A value for each of [`PROPERTIES`], and whether it is `!important`.
#[derive(Clone, Copy, Default)]
pub struct Style<'a>([Option<(&'a str, bool)>; PROPERTIES.len()]);

impl<'a> Style<'a> {
    fn parse(declarations: &'a str) -> Self {
        let mut style = Self::default();
        for (name, value) in declarations.split(';').filter_map(|item| item.split_once(':')) {
            let name = after_comments(name);
            if let Some(k) = PROPERTIES.iter().position(|property| property.eq_ignore_ascii_case(name)) {
                let plain = value.split("/*").next().unwrap_or("").split('!').next().unwrap_or("");
                style.0[k] = Some((plain.trim(), value.contains("important")));
            }
        }
        style
    }

    fn overlay(&mut self, later: &Self) {
        for (own, new) in self.0.iter_mut().zip(later.0) {
            if new.is_some_and(|new| new.1 || !own.is_some_and(|own| own.1)) {
                *own = new;
            }
        }
    }

    pub fn get(&self, name: &str) -> Option<&'a str> {
        let k = PROPERTIES.iter().position(|property| *property == name)?;
        self.0[k].map(|value| value.0).filter(|&value| value != "inherit")
    }
}

fn after_comments(text: &str) -> &str {
    text.rsplit("*/").next().unwrap_or("").trim()
}

/// The parts of a selector such as `g.set#a`, each with its sign.
fn simple_selectors(compound: &str) -> impl Iterator<Item = &str> {
    let mut rest = compound;
    std::iter::from_fn(move || {
        let first = rest.chars().next()?.len_utf8();
        let part;
        (part, rest) = rest.split_at(rest[first..].find(['.', '#']).map_or(rest.len(), |k| k + first));
        Some(part)
    })
}

fn classes<'a>(tag: &Tag<'a>) -> impl Iterator<Item = &'a str> {
    tag.get("class").unwrap_or("").split_whitespace()
}

fn fits(compound: &str, tag: &Tag) -> bool {
    simple_selectors(compound).all(|part| match (part.strip_prefix('.'), part.strip_prefix('#')) {
        (Some(class), _) => classes(tag).any(|own| own == class),
        (_, Some(id)) => tag.get("id") == Some(id),
        _ => part == "*" || part == tag.name,
    })
}

struct Rule<'a> {
    /// From the element outwards, each with whether the next must be its parent.
    steps: Vec<(&'a str, bool)>,
    /// The numbers of ids, classes and names, and the place in the sheets.
    rank: [usize; 4],
    style: Style<'a>,
}

impl Rule<'_> {
    fn applies(&self, tag: &Tag, ancestors: &[&Tag]) -> bool {
        let mut outer = ancestors.iter().rev();
        fits(self.steps[0].0, tag)
            && self.steps.windows(2).all(|pair| match pair[0].1 {
                true => outer.next().is_some_and(|parent| fits(pair[1].0, parent)),
                false => outer.any(|ancestor| fits(pair[1].0, ancestor)),
            })
    }
}

/// The rules of the style sheets, under the last name, class or id of their selectors.
#[derive(Default)]
pub struct Sheets<'a> {
    rules: HashMap<&'a str, Vec<Rule<'a>>>,
    count: usize,
    /// The rules that may matter, but select by attributes, siblings or positions.
    pub unread: usize,
}

impl<'a> Sheets<'a> {
    pub fn add(&mut self, sheet: &'a str) {
        let (mut depth, mut start, mut open) = (0usize, 0, 0);
        let mut commented = false;
        for (at, byte) in sheet.bytes().enumerate() {
            match byte {
                b'*' if !commented => commented = sheet[..at].ends_with('/'),
                b'/' if commented => commented = !sheet[..at].ends_with('*'),
                _ if commented => {}
                b'{' => (open, depth) = (if depth == 0 { at } else { open }, depth + 1),
                b'}' if depth == 1 => {
                    self.add_rule(after_comments(&sheet[start..open]), &sheet[open + 1..at]);
                    (depth, start) = (0, at + 1);
                }
                b'}' => depth = depth.saturating_sub(1),
                b';' if depth == 0 && !sheet[..at].ends_with("&gt") => start = at + 1,
                _ => {}
            }
        }
    }

    fn add_rule(&mut self, selectors: &'a str, declarations: &'a str) {
        let style = Style::parse(declarations);
        if selectors.starts_with('@') || style.0.iter().all(Option::is_none) {
            return;
        }
        for selector in selectors.split(',') {
            if selector.contains(['[', ':', '+', '~']) {
                self.unread += usize::from(!selector.contains(":hover"));
                continue;
            }
            let mut steps: Vec<_> = (selector.split('>').flat_map(|piece| piece.split("&gt;")))
                .flat_map(|piece| piece.split_whitespace().enumerate().map(|(k, step)| (step, k == 0)))
                .collect();
            steps.reverse();
            let Some(key) = steps.first().and_then(|step| simple_selectors(step.0).last()) else { continue };
            self.count += 1;
            let mut rank = [0, 0, 0, self.count];
            for part in steps.iter().flat_map(|step| simple_selectors(step.0)).filter(|&part| part != "*") {
                rank["#.".find(|sign| part.starts_with(sign)).unwrap_or(2)] += 1;
            }
            self.rules.entry(key.trim_start_matches(['.', '#'])).or_default().push(Rule {
                steps,
                rank,
                style,
            });
        }
    }

    /// An element's own style, and the work of finding it: `style` goes before the rules, and those before attributes.
    pub fn style(&self, tag: &Tag<'a>, ancestors: &[&Tag]) -> (Style<'a>, usize) {
        let mut keys: Vec<_> = ["*", tag.name].into_iter().chain(tag.get("id")).chain(classes(tag)).collect();
        keys.sort_unstable();
        keys.dedup();
        let mut rules: Vec<_> = keys.iter().filter_map(|key| self.rules.get(key)).flatten().collect();
        let work = rules.iter().map(|rule| rule.steps.len()).sum();
        rules.retain(|rule| rule.applies(tag, ancestors));
        rules.sort_by_key(|rule| rule.rank);
        let mut style = Style(PROPERTIES.map(|name| tag.get(name).map(|value| (value.trim(), false))));
        rules.iter().for_each(|rule| style.overlay(&rule.style));
        style.overlay(&Style::parse(tag.get("style").unwrap_or("")));
        (style, work)
    }
}

/// Whether an opacity or a width is nothing.
pub fn is_zero(value: &str) -> bool {
    super::syntax::Numbers(value).number().is_some_and(|number| number <= 0.0)
}

/// Whether a paint leaves no mark.
pub fn is_clear(paint: &str) -> bool {
    let alpha = match paint.strip_prefix('#') {
        Some(digits) => {
            (digits.len() == 8 && digits.ends_with("00")) || (digits.len() == 4 && digits.ends_with('0'))
        }
        None => {
            !paint.starts_with("url")
                && paint.split(',').nth(3).or(paint.split('/').nth(1)).is_some_and(is_zero)
        }
    };
    alpha || paint.eq_ignore_ascii_case("none") || paint.eq_ignore_ascii_case("transparent")
}
