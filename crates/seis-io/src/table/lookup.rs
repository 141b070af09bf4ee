//! From the columns that a reader knows to those that a table has.

use super::column::squash;
use super::split::WHITE_SPACE;
use super::unit::Scale;
use super::{Column, Row, Table, Unit};
use crate::Error;
use crate::error::{FIXED_COLUMNS, quoted};

/// Where a [`Column`] stands in one table, and how its numbers convert.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Field {
    pub(super) index: usize,
    pub(super) column: Column,
    /// `None` where neither header nor settings name a unit.
    pub(super) scale: Option<Scale>,
}

impl Field {
    /// The column's position, counted from 0.
    pub(crate) fn index(self) -> usize {
        self.index
    }

    /// Whether the header or the settings name the unit.
    pub(crate) fn has_stated_unit(self) -> bool {
        self.scale.is_some()
    }
}

impl Table {
    /// Whether the table has `column`, be it ambiguous or not.
    pub(crate) fn has(&self, column: &Column) -> bool {
        !matches!(self.find(column), Ok(None))
    }

    /// Looks for `column`, first as [`TableSettings::columns`](crate::TableSettings::columns) maps
    /// it and then by its names.
    ///
    /// # Errors
    ///
    /// Two columns have the same name, or the unit is not one that can be converted.
    pub(crate) fn find(&self, column: &Column) -> Result<Option<Field>, Error> {
        let (name, headings) = (column.name(), &self.layout.headings);
        if let Some(wanted) = self.settings.columns.get(name) {
            if wanted.is_empty() {
                return Ok(None);
            }
            if let Some(index) = self.mapped(wanted) {
                let heading = &headings[index];
                let suffix =
                    heading.written.rsplit(['_', ' ', '/']).next().map(squash).unwrap_or_default();
                let has_suffix = suffix != heading.stem
                    && column.unit.is_some_and(|unit| unit.scale_from(&suffix).is_some());
                let unit = if has_suffix { &suffix } else { &heading.bracketed };
                return self
                    .field(column, index, column.matches(heading).map_or(unit, |found| found.1))
                    .map(Some);
            }
        }
        let is_free = |index: usize| {
            !self.settings.columns.values().any(|name| self.mapped(name) == Some(index))
        };
        let mut found: Vec<(usize, usize, &str)> = (0..headings.len())
            .filter_map(|index| {
                column.matches(&headings[index]).map(|(rank, unit)| (rank, index, unit))
            })
            .filter(|found| is_free(found.1))
            .collect();
        found.sort_unstable();
        match found[..] {
            [] => Ok(None),
            [(rank, first, _), (next_rank, second, _), ..] if rank == next_rank => Err(self
                .ambiguous(
                    format!(
                        "columns {} ({}) and {} ({}) could both be {name}",
                        first + 1,
                        quoted(&headings[first].written),
                        second + 1,
                        quoted(&headings[second].written)
                    ),
                    format!("columns.{name}"),
                )),
            [(_, index, unit), ..] => self.field(column, index, unit).map(Some),
        }
    }

    /// As [`Table::find`], but a column that is absent is an error that lists those present.
    pub(crate) fn require(&self, column: &Column) -> Result<Field, Error> {
        self.find(column)?.ok_or_else(|| self.missing(column))
    }

    /// Takes a field to be in `unit` (such as `m`), with the warning `unit_assumed`, if its first
    /// numbers fail `is_plausible`: over a tenth of them, or over half where the header names
    /// another unit. A unit from the settings always stands.
    pub(crate) fn assume_unit(
        &self,
        field: Field,
        unit: &str,
        is_plausible: impl Fn(f64) -> bool,
    ) -> Field {
        let (name, scale) = (
            field.column.name(),
            field.column.unit.and_then(|wanted| wanted.scale_from(&squash(unit))),
        );
        if scale.is_none() || scale == field.scale || self.settings.units.contains_key(name) {
            return field;
        }
        let (one_in, header) = if field.has_stated_unit() {
            (2, "cannot be in its header's unit")
        } else {
            (10, "has no unit")
        };
        let numbers = self.first_numbers(field);
        if one_in * numbers.iter().filter(|&&value| !is_plausible(value)).count() <= numbers.len() {
            return field;
        }
        self.warn("unit_assumed", &format!("{name} {header}, and by its size is taken as {unit}; the table setting `units.{name}` decides"));
        Field { scale, ..field }
    }

    /// The numbers of a field in the first 2000 rows.
    pub(crate) fn first_numbers(&self, field: Field) -> Vec<f64> {
        let (mut numbers, notes) = (Vec::new(), self.notes.take());
        self.survey(2000, |record| {
            numbers.extend(Row { table: self, record, ordinal: 0 }.number(field).ok().flatten());
        });
        // These rows will be read again, and warn then.
        self.notes.replace(notes);
        numbers
    }

    pub(crate) fn missing(&self, column: &Column) -> Error {
        let (name, present) =
            (column.name(), self.headers().take(30).map(quoted).collect::<Vec<_>>().join(", "));
        let mend = match self.settings.columns.get(name) {
            Some(wanted) => {
                format!("the table setting `columns.{name}` asks for {}", quoted(wanted))
            }
            None => format!("name it with the table setting `columns.{name}`"),
        };
        let mut problem = format!("there is no {name} column among {present}; {mend}");
        if self.layout.delimiter == WHITE_SPACE || !self.layout.is_sure {
            problem += &format!(". If it is no table: {FIXED_COLUMNS}");
        }
        Error::content(&self.path, problem)
    }

    fn mapped(&self, wanted: &str) -> Option<usize> {
        let headings = &self.layout.headings;
        let position =
            || wanted.parse::<usize>().ok()?.checked_sub(1).filter(|&index| index < headings.len());
        (headings.iter().position(|heading| heading.written == wanted))
            .or_else(|| headings.iter().position(|heading| heading.is(wanted)))
            .or_else(position)
    }

    fn field(&self, column: &Column, index: usize, in_header: &str) -> Result<Field, Error> {
        let (name, mut field) = (column.name(), Field { index, column: *column, scale: None });
        let stated =
            self.settings.units.get(name).map_or_else(|| in_header.into(), |unit| squash(unit));
        let Some(unit) = column.unit.filter(|_| !stated.is_empty()) else { return Ok(field) };
        field.scale = match (unit, stated.as_str()) {
            (Unit::DegreesNorth, "s" | "degs") => unit.scale_from("south"),
            _ => unit.scale_from(&stated),
        };
        let header = quoted(&self.layout.headings[index].written);
        let is_pattern = stated.chars().all(|letter| "ymdhsfzt".contains(letter))
            && (stated.contains("yy") || stated.contains("hh"));
        match field.scale {
            None if unit != Unit::Utc => Err(self.ambiguous(
                format!("the unit \"{stated}\" of {header} is not known"),
                format!("units.{name}"),
            )),
            None if !is_pattern
                && self.settings.utc_offset_hours.is_none()
                && self.settings.numeric_time.is_none() =>
            {
                Err(self.ambiguous(
                    format!("the times of {header} may not be UTC"),
                    "utc_offset_hours".into(),
                ))
            }
            _ => Ok(field),
        }
    }

    fn ambiguous(&self, problem: String, setting: String) -> Error {
        Error::Ambiguous { path: self.path.clone(), line: None, problem, setting }
    }
}
