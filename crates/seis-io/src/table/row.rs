use std::borrow::Cow;
use std::fmt;
use std::path::Path;

use seis_core::GeoPoint;

use super::split::{Record, WHITE_SPACE};
use super::{Field, Table, number};
use crate::error::{place, quoted};
use crate::{Error, fields, ids};

/// Why a row cannot be used. The table adds the path and the line.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct RowError {
    reason: String,
    setting: Option<&'static str>,
}

impl RowError {
    /// From the reason, in words.
    pub(crate) fn new(reason: impl Into<String>) -> Self {
        Self { reason: reason.into(), setting: None }
    }

    /// A cell that can be read in two ways, which stops the whole table.
    pub(super) fn ambiguous(reason: String, setting: &'static str) -> Self {
        Self { reason, setting: Some(setting) }
    }

    /// Puts the name of the row's station or event before the reason.
    pub(crate) fn about(self, name: &str) -> Self {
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
pub(crate) struct Row<'a> {
    pub(super) table: &'a Table,
    pub(super) record: &'a Record<'a>,
    pub(super) ordinal: usize,
}

impl Row<'_> {
    /// The line of the file on which it starts, counted from 1.
    pub(crate) fn line(&self) -> usize {
        self.record.line
    }

    /// Its place among the rows, good and bad, counted from 1.
    pub(crate) fn ordinal(&self) -> usize {
        self.ordinal
    }

    /// The cell, without padding, quotes or the guard that [`CsvWriter`](crate::CsvWriter) adds.
    pub(crate) fn text(&self, field: impl Into<Option<Field>>) -> &str {
        field.into().map_or("", |field| self.record.cell(field.index))
    }

    /// The cell, which must not be empty.
    pub(crate) fn required_text(&self, field: Field) -> Result<&str, RowError> {
        Some(self.text(field)).filter(|text| !text.is_empty()).ok_or_else(|| missing(field))
    }

    /// A code or a word, without the period that may have been typed after it.
    pub(crate) fn keyword(&self, field: impl Into<Option<Field>>) -> &str {
        self.text(field).trim_end_matches('.')
    }

    /// A code or a word, which must be there.
    pub(crate) fn required_keyword(&self, field: Field) -> Result<&str, RowError> {
        Some(self.keyword(field)).filter(|text| !text.is_empty()).ok_or_else(|| missing(field))
    }

    /// An event's id, as it was before a spreadsheet took it for a number.
    pub(crate) fn id(&self, field: Option<Field>) -> Cow<'_, str> {
        let id = self.text(field);
        if ids::is_rounded(id) {
            self.note("rounded_id", || {
                format!("the id {} looks rounded by a spreadsheet, so that events may share it; format the column as text", quoted(id))
            });
        }
        ids::unformatted(id)
    }

    /// The finite number in the cell, in the column's unit; `None` for an empty cell or a word
    /// such as `NaN`, `NA` or `-`.
    pub(crate) fn number(&self, field: impl Into<Option<Field>>) -> Result<Option<f64>, RowError> {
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
    pub(crate) fn required_number(&self, field: Field) -> Result<f64, RowError> {
        self.number(field)?.ok_or_else(|| missing(field))
    }

    /// The place that two cells give; `None` if both are empty.
    pub(crate) fn point(
        &self,
        latitude: impl Into<Option<Field>>,
        longitude: impl Into<Option<Field>>,
    ) -> Result<Option<GeoPoint>, RowError> {
        fields::point(self.number(latitude)?, self.number(longitude)?)
    }

    /// Notes a rule that was applied to this row. The first of each code is listed, and the
    /// others are counted.
    pub(crate) fn note(&self, code: &'static str, message: impl FnOnce() -> String) {
        let place = || place(&self.table.path, Some(self.line()));
        self.table.notes.borrow_mut().once(code, || format!("{}: {}", place(), message()));
    }

    /// The error for a cell that is not `expected`, such as "a number".
    pub(crate) fn unreadable(&self, field: Field, expected: &str) -> RowError {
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
        let holds_row =
            |cell: &Cow<'_, str>| cell.matches(char::from(layout.delimiter)).count() + 1 >= wanted;
        if self.record.is_spanning && layout.delimiter != WHITE_SPACE && cells.iter().any(holds_row)
        {
            self.note("quote_spans_rows", || {
                "a quoted cell runs on over what may be further rows; is a quote astray?".into()
            });
        }
        if count + layout.optional < wanted {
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
