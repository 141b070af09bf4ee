use std::fmt;
use std::path::Path;

use seis_core::GeoPoint;

use super::split::{Record, WHITE_SPACE};
use super::{Field, Table, number, write};
use crate::Error;
use crate::error::{place, quoted};

/// Why a row cannot be used. The table adds the path and the line.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct RowError {
    reason: String,
    setting: Option<&'static str>,
}

impl RowError {
    /// From the reason, in words.
    pub fn new(reason: impl Into<String>) -> Self {
        Self { reason: reason.into(), setting: None }
    }

    /// A cell that can be read in two ways, which stops the whole table.
    pub(super) fn ambiguous(reason: String, setting: &'static str) -> Self {
        Self { reason, setting: Some(setting) }
    }

    /// Puts the name of the row's station or event before the reason.
    pub fn about(self, name: &str) -> Self {
        Self { reason: format!("{}: {}", quoted(name), self.reason), ..self }
    }

    pub(super) fn is_ambiguity(&self) -> bool {
        self.setting.is_some()
    }

    pub(super) fn at(self, path: &Path, line: usize) -> Error {
        let (path, line, problem) = (path.into(), Some(line), self.reason);
        match self.setting {
            Some(setting) => Error::Ambiguous { path, line, problem, setting: setting.into() },
            None => Error::Content { path, line, problem },
        }
    }
}

impl fmt::Display for RowError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.reason)
    }
}

impl std::error::Error for RowError {}

impl From<seis_core::Error> for RowError {
    fn from(error: seis_core::Error) -> Self {
        Self::new(error.to_string())
    }
}

/// One row. Its getters take a [`Field`] or an `Option<Field>`: an absent column is an empty cell.
#[derive(Debug)]
pub struct Row<'a> {
    pub(super) table: &'a Table,
    pub(super) record: &'a Record<'a>,
    pub(super) ordinal: usize,
}

impl Row<'_> {
    /// The line of the file on which it starts, counted from 1.
    pub fn line(&self) -> usize {
        self.record.line
    }

    /// Its place among the rows, good and bad, counted from 1.
    pub fn ordinal(&self) -> usize {
        self.ordinal
    }

    /// The cell, without padding, quotes or the guard that [`CsvWriter`](super::CsvWriter) adds.
    pub fn text(&self, field: impl Into<Option<Field>>) -> &str {
        field.into().map_or("", |field| write::unguarded(self.record.cell(field.index)))
    }

    /// The cell, which must not be empty.
    pub fn required_text(&self, field: Field) -> Result<&str, RowError> {
        Some(self.text(field)).filter(|text| !text.is_empty()).ok_or_else(|| missing(field))
    }

    /// The finite number in the cell, in the column's unit; `None` for an empty cell or a word
    /// such as `NaN`, `NA` or `-`.
    pub fn number(&self, field: impl Into<Option<Field>>) -> Result<Option<f64>, RowError> {
        let Some(field) = field.into() else { return Ok(None) };
        let text = self.text(field);
        if number::is_absent(text) {
            return Ok(None);
        }
        let (digits, scale) = number::without_unit(text, field);
        let value = number::parse(self, digits, field)?.map(|value| scale.apply(value));
        value
            .filter(|value| value.is_finite())
            .map(Some)
            .ok_or_else(|| self.unreadable(field, "a number"))
    }

    /// The number in the cell, which must be there.
    pub fn required_number(&self, field: Field) -> Result<f64, RowError> {
        self.number(field)?.ok_or_else(|| missing(field))
    }

    /// The place that two cells give; `None` if both are empty.
    pub fn point(
        &self,
        latitude: impl Into<Option<Field>>,
        longitude: impl Into<Option<Field>>,
    ) -> Result<Option<GeoPoint>, RowError> {
        match (self.number(latitude)?, self.number(longitude)?) {
            (None, None) => Ok(None),
            (None, _) => Err(RowError::new("latitude is missing")),
            (_, None) => Err(RowError::new("longitude is missing")),
            (Some(north), Some(east)) if north.abs() > 90.0 && east.abs() <= 90.0 => {
                Err(RowError::new(format!(
                    "latitude is {north} and longitude {east}: they may be swapped"
                )))
            }
            (Some(north), Some(east)) => Ok(Some(GeoPoint::new(north, east)?)),
        }
    }

    /// Notes a rule that was applied to this row. The first of each code is listed, and the
    /// others are counted.
    pub fn note(&self, code: &'static str, message: impl FnOnce() -> String) {
        let place = || place(&self.table.path, Some(self.line()));
        self.table.notes.borrow_mut().once(code, || format!("{}: {}", place(), message()));
    }

    /// The error for a cell that is not `expected`, such as "a number".
    pub fn unreadable(&self, field: Field, expected: &str) -> RowError {
        RowError::new(format!(
            "{} is {}, which is not {expected}",
            field.column.name(),
            quoted(self.text(field))
        ))
    }

    /// A row with cells too many has shifted, and so has a short one that is split at white space.
    pub(super) fn check_shape(&self) -> Result<(), RowError> {
        let (cells, layout) = (&self.record.cells, &self.table.layout);
        let (count, wanted) = (cells.len(), layout.headings.len());
        let shape = || format!("the header has {wanted} cells and this row {count}");
        let totals = ["total", "totals", "grand total", "average"];
        if totals.iter().any(|word| word.eq_ignore_ascii_case(self.record.cell(0))) {
            return Err(RowError::new("it is a spreadsheet's row of totals"));
        }
        let is_named = !self.table.settings.header.is_empty();
        if !is_named
            && cells.iter().skip(wanted).any(|cell| !cell.is_empty() && !cell.starts_with('#'))
        {
            let hint = if layout.delimiter == b',' {
                " (a decimal comma, or a comma outside quotes?)"
            } else {
                ""
            };
            return Err(RowError::new(shape() + hint));
        }
        if count < wanted {
            if self.record.is_unfinished {
                return Err(RowError::new(shape() + ", and the file may be truncated"));
            }
            if layout.delimiter == WHITE_SPACE || count == 1 {
                return Err(RowError::new(shape()));
            }
            self.note("short_row", || shape() + "; the last columns are taken as empty");
        }
        Ok(())
    }
}

pub(super) fn missing(field: Field) -> RowError {
    RowError::new(format!("{} is missing", field.column.name()))
}
