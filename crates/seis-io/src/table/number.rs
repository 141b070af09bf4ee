//! Numbers as people write them.

use super::column::squash;
use super::unit::Scale;
use super::{DecimalMark, Field, Row, RowError, Table, Unit};
use crate::error::quoted;
use crate::letters::narrow;

/// The decimal marks that a table is seen to use, in numbers that allow no other reading.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Marks {
    point: bool,
    comma: bool,
}

impl Marks {
    fn of(table: &Table) -> Self {
        let mut marks = Self::default();
        table.survey(2000, |record| {
            for cell in &record.cells {
                let is_decimal = |mark: char| {
                    cell.contains(mark)
                        && !is_grouped(cell, mark)
                        && cell.replace(mark, ".").parse::<f64>().is_ok()
                };
                marks.point = marks.point || is_decimal('.');
                marks.comma = marks.comma || is_decimal(',');
            }
        });
        marks
    }
}

pub(super) fn is_absent(text: &str) -> bool {
    let words =
        ["", "nan", "na", "n/a", "#n/a", "null", "none", "nat", "-", "--", "–", "—", "?", "\\n"];
    !text.ends_with(|c: char| c.is_ascii_digit())
        && words.iter().any(|word| word.eq_ignore_ascii_case(text))
}

/// Whether `mark` stands where it would to group thousands.
pub(crate) fn is_grouped(text: &str, mark: char) -> bool {
    let mut groups = text.trim_start_matches(['-', '+']).split(mark);
    let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    groups.next().is_some_and(|first| {
        (1..=3).contains(&first.len()) && !first.starts_with('0') && is_digits(first)
    }) && groups.all(|group| group.len() == 3 && is_digits(group))
}

/// Takes a unit such as the `km` of `13.5 km` off a cell. It overrides the column's.
pub(super) fn without_unit(text: &str, field: Field) -> (&str, Scale) {
    let own = || {
        let unit = field
            .column
            .unit
            .filter(|unit| !matches!(unit, Unit::DegreesNorth | Unit::DegreesEast))?;
        let digits = text.trim_end_matches(|c: char| c.is_alphabetic() || "/³ ".contains(c));
        let name = Some(&text[digits.len()..]).filter(|name| !name.is_empty())?;
        Some((digits, unit.scale_from(&squash(name))?))
    };
    own().unwrap_or((text, field.scale.unwrap_or(Scale::ONE)))
}

/// `None` if `text` is no number.
pub(super) fn parse(row: &Row<'_>, text: &str, field: Field) -> Result<Option<f64>, RowError> {
    let table = row.table;
    let marks = *table.marks.get_or_init(|| Marks::of(table));
    let uses_commas = table.settings.decimal.map_or(marks.comma, |mark| mark == DecimalMark::Comma);
    if !uses_commas && let Ok(value) = text.parse() {
        return Ok(Some(value));
    }
    let text = text.chars().map(narrow).collect::<String>().replace(['−', '–'], "-");
    match field.column.unit {
        Some(Unit::DegreesNorth) => return Ok(coordinate(&text, ['N', 'S'])),
        Some(Unit::DegreesEast) => return Ok(coordinate(&text, ['E', 'W'])),
        _ => {}
    }
    // Fortran writes 1.5D+03.
    let mut text = text.trim_end_matches('°').replace(['D', 'd'], "e");
    let whole = |text: &str| text.split(['.', ',']).next().unwrap_or("").to_owned();
    for space in [' ', '\'', '’'] {
        if text.contains(space) && is_grouped(&whole(&text), space) {
            text = text.replacen(space, "", whole(&text).matches(space).count());
        }
    }
    let Some(last) = text.chars().rfind(|c| ['.', ','].contains(c)) else {
        return Ok(text.parse().ok());
    };
    let other = if last == '.' { ',' } else { '.' };
    if let Some((before, _)) = text.rsplit_once(last).filter(|_| text.contains(other)) {
        return Ok(text
            .replace(other, "")
            .replace(last, ".")
            .parse()
            .ok()
            .filter(|_| is_grouped(before, other)));
    }
    let is_angle = field.column.unit == Some(Unit::Degrees);
    let groups = is_grouped(&text, last)
        && !is_angle
        && (text.matches(last).count() > 1 || groups_thousands(row, &text, last, marks)?);
    Ok(text.replace(last, if groups { "" } else { "." }).parse().ok())
}

/// Decides a number such as 1,234.
fn groups_thousands(row: &Row<'_>, text: &str, mark: char, marks: Marks) -> Result<bool, RowError> {
    if let Some(decimal) = row.table.settings.decimal {
        return Ok((decimal == DecimalMark::Comma) != (mark == ','));
    }
    let (this, other) =
        if mark == ',' { (marks.comma, marks.point) } else { (marks.point, marks.comma) };
    match (this, other) {
        (true, false) => Ok(false),
        (false, false) if mark == '.' || row.table.layout.delimiter == b';' => Ok(false),
        (false, true) => {
            row.note("thousands_assumed", || {
                format!(
                    "the mark in {} is taken to group thousands, since the table's decimals use the other; \
                     the table setting `decimal` decides",
                    quoted(text)
                )
            });
            Ok(true)
        }
        _ => Err(RowError::ambiguous(
            format!("the mark in {} may be decimal or group thousands", quoted(text)),
            "decimal",
        )),
    }
}

/// Degrees, with optional minutes and seconds, and a sign or one of two hemisphere letters.
fn coordinate(text: &str, hemispheres: [char; 2]) -> Option<f64> {
    let text = text.replace(',', ".").to_ascii_uppercase();
    if let Ok(value) = text.parse() {
        return Some(value);
    }
    let bare = text
        .strip_prefix(hemispheres)
        .or_else(|| text.strip_suffix(hemispheres))
        .unwrap_or(&text)
        .trim();
    let is_negative = match (bare.starts_with('-'), text.contains(hemispheres[1])) {
        (true, true) => return None,
        (signed, lettered) => signed || lettered,
    };
    let mut parts = bare
        .trim_start_matches(['-', '+'])
        .split(|c| "°º:'\"′″’” ".contains(c))
        .filter(|part| !part.is_empty());
    let mut degrees: f64 = parts.next()?.parse().ok()?;
    let mut previous = degrees;
    for size in [60.0, 3600.0] {
        if let Some(part) = parts.next() {
            previous = part
                .parse()
                .ok()
                .filter(|value| (0.0..=60.0).contains(value) && previous.fract() == 0.0)?;
            degrees += previous / size;
        }
    }
    parts.next().is_none().then_some(if is_negative { -degrees } else { degrees })
}
