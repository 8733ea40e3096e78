//! The arrays of a legacy VTK file. Binary data are big-endian, and start on a new line.

use crate::formats::scalar::{unsigned, Scalar};
use crate::formats::scanner::Scanner;
use crate::formats::{quoted, Column, Values};
use crate::Result;

/// `count` numbers of the type that VTK calls `kind`.
pub fn numbers(scanner: &mut Scanner, count: usize, kind: &str, what: &str) -> Result<Vec<f64>> {
    let scalar =
        scalar(kind).ok_or_else(|| scanner.error(format!("a type of number for {what}"), quoted(kind)))?;
    if !scanner.binary {
        return scanner.numbers(count, what, |_| true);
    }
    scanner.start_block();
    if kind.eq_ignore_ascii_case("bit") {
        let bytes = scanner.block(count.div_ceil(8), 1, what)?;
        return Ok((0..count).map(|k| f64::from(bytes[k / 8] >> (7 - k % 8) & 1)).collect());
    }
    scalar.decode(scanner.block(count, scalar.size(), what)?, true, scanner.job)
}

fn scalar(kind: &str) -> Option<Scalar> {
    Some(match kind.to_lowercase().as_str() {
        "char" | "signed_char" => Scalar::I8,
        "bit" | "unsigned_char" => Scalar::U8,
        "short" => Scalar::I16,
        "unsigned_short" => Scalar::U16,
        "int" | "vtkidtype" => Scalar::I32,
        "unsigned_int" => Scalar::U32,
        "long" => Scalar::I64,
        "unsigned_long" => Scalar::U64,
        "float" => Scalar::F32,
        "double" => Scalar::F64,
        other => Scalar::named(other.strip_prefix("vtktype")?)?,
    })
}

fn strings(scanner: &mut Scanner, count: usize, what: &str) -> Result<Values> {
    scanner.start_block();
    scanner.check_room(count, 1, what)?;
    let mut levels = Vec::new();
    for _ in 0..count {
        scanner.job.check()?;
        levels.push(if scanner.binary {
            // The top two bits say whether the length takes 8, 4, 2 or 1 bytes.
            let size = 8 >> (scanner.rest().first().unwrap_or(&0) >> 6);
            let length = unsigned(scanner.block(1, size, what)?, true) & (u64::MAX >> (66 - 8 * size));
            String::from_utf8_lossy(scanner.block(length as usize, 1, what)?).replace('\0', "")
        } else {
            unescape(scanner.line())
        });
    }
    Ok(Values::texts(levels))
}

/// Undoes the `%20` escapes of names and strings.
fn unescape(mut text: &[u8]) -> String {
    let mut bytes = Vec::new();
    while let Some((&first, rest)) = text.split_first() {
        let digits = rest.get(..2).filter(|_| first == b'%').and_then(|pair| std::str::from_utf8(pair).ok());
        let escaped = digits.and_then(|digits| u8::from_str_radix(digits, 16).ok());
        bytes.push(escaped.unwrap_or(first));
        text = &rest[if escaped.is_some() { 2 } else { 0 }..];
    }
    String::from_utf8_lossy(&bytes).replace('\0', "")
}

/// Reads an array, and keeps it if it has one component.
fn array(scanner: &mut Scanner, name: &str, kind: &str, width: usize, rows: usize) -> Result<Option<Column>> {
    let (name, count) = (unescape(name.as_bytes()), rows.saturating_mul(width));
    let values = if kind.to_lowercase().ends_with("string") {
        strings(scanner, count, &quoted(&name))?
    } else {
        Values::numbers(
            numbers(scanner, count, kind, &quoted(&name))?,
            scalar(kind).is_some_and(Scalar::is_whole),
        )
    };
    skip_metadata(scanner, width);
    Ok((width == 1).then_some((name, values)))
}

/// VTK writes scalars of one byte as colours, which in text are shares of 255.
fn as_bytes((name, values): Column) -> Column {
    match values {
        Values::Numbers(all) => {
            (name, Values::numbers(all.iter().map(|x| (255.0 * x).round()).collect(), true))
        }
        bytes => (name, bytes),
    }
}

/// Skips a METADATA block, which ends with an empty line, and says whether there was one.
pub fn skip_metadata(scanner: &mut Scanner, components: usize) -> bool {
    let found = scanner.accept("METADATA");
    if found {
        // A component without a name also has an empty line.
        let names = if scanner.accept("COMPONENT_NAMES") { components.min(scanner.rest().len()) } else { 0 };
        (0..=names).for_each(|_| _ = scanner.line());
        while !scanner.line().trim_ascii().is_empty() {}
    }
    found
}

/// The arrays after the keyword FIELD; only those of `rows` entries, if that is given.
pub fn field(scanner: &mut Scanner, rows: Option<usize>) -> Result<Vec<Column>> {
    scanner.word();
    let mut columns = Vec::new();
    for _ in 0..scanner.count("the number of arrays")? {
        scanner.job.check()?;
        let name = scanner.word();
        if name != "NULL_ARRAY" {
            let (width, length) =
                (scanner.count("a number of components")?, scanner.count("a number of tuples")?);
            let kind = scanner.word();
            columns.extend(
                array(scanner, name, kind, width, length)?.filter(|_| rows.is_none_or(|n| n == length)),
            );
        }
    }
    Ok(columns)
}

/// The next attribute of `rows` points or cells.
pub fn attribute(scanner: &mut Scanner, rows: usize) -> Result<Vec<Column>> {
    let keyword = scanner.word().to_uppercase();
    let colour = if scanner.binary { "unsigned_char" } else { "float" };
    let width = match keyword.as_str() {
        "FIELD" => return field(scanner, Some(rows)),
        "SCALARS" | "GLOBAL_IDS" | "PEDIGREE_IDS" | "EDGE_FLAGS" => 1,
        "VECTORS" | "NORMALS" => 3,
        "TENSORS6" => 6,
        "TENSORS" => 9,
        "COLOR_SCALARS" | "LOOKUP_TABLE" | "TEXTURE_COORDINATES" => 0,
        _ => return Err(scanner.unexpected("an attribute such as SCALARS or FIELD")),
    };
    let name = scanner.word();
    let width = if width == 0 { scanner.count("a count")? } else { width };
    let column = match keyword.as_str() {
        "COLOR_SCALARS" => array(scanner, name, colour, width, rows)?.map(as_bytes),
        "LOOKUP_TABLE" => array(scanner, name, colour, 4, width)?,
        "SCALARS" => {
            let kind = scanner.word();
            let mut width = 1;
            if !scanner.accept("LOOKUP_TABLE") {
                width = scanner.count("a number of components, or LOOKUP_TABLE,")?;
                scanner.expect("LOOKUP_TABLE")?;
            }
            scanner.word();
            array(scanner, name, kind, width, rows)?
        }
        _ => {
            let kind = scanner.word();
            array(scanner, name, kind, width, rows)?
        }
    };
    Ok(column.into_iter().collect())
}
