//! One reader for every table, however it was saved.
//!
//! Name the [`Column`]s that you know, open the [`Table`], look up a [`Field`] for each, and turn
//! rows into values. Encoding, delimiter, decimal mark, titles, comments, column names, units and
//! dates are dealt with on the way. Rows are split one at a time and cells are borrowed from the
//! text, so memory is the file's size plus your values.
//!
//! ```
//! use seis_io::table::{Column, Table, TableSettings, Unit};
//!
//! const DISTANCE: Column = Column::new(&["distance", "dist", "repi"]).in_unit(Unit::Kilometres);
//!
//! let text = "Felt reports\nDate;Dist. [m]\n29.12.2020;1500,5\n30.12.2020;far\n";
//! let table = Table::from_text("felt.csv", text, &TableSettings::default(), &[DISTANCE])?;
//! let (distance, time) = (table.require(&DISTANCE)?, table.require_time(&Column::TIME)?);
//! let read = table.read(|row| Ok((row.required_time(&time)?, row.required_number(distance)?)))?;
//!
//! assert_eq!(read.value, [("2020-12-29".parse()?, 1.5005)]);
//! assert!(read.warnings[0].message.starts_with("felt.csv, line 4"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod column;
mod date;
mod layout;
mod lookup;
mod number;
mod row;
mod settings;
mod split;
mod time;
mod unit;
mod write;

use std::cell::{OnceCell, RefCell};
use std::path::{Path, PathBuf};

use crate::error::place;
use crate::loaded::Notes;
use crate::source::{Format, Source};
use crate::{Error, Loaded, text};
pub use column::Column;
use layout::Layout;
pub use lookup::Field;
pub use row::{Row, RowError};
pub use settings::{Calendar, DateOrder, DecimalMark, ModelDepths, NumericTime, TableSettings};
use split::{Record, Splitter};
pub use time::TimeFields;
pub use unit::Unit;
pub use write::{Cell, CsvWriter};

/// A table whose header has been found.
#[derive(Debug)]
pub struct Table {
    path: PathBuf,
    text: String,
    settings: TableSettings,
    layout: Layout,
    marks: OnceCell<number::Marks>,
    notes: RefCell<Notes>,
}

impl Table {
    /// Opens a file. The header is the line that names most of the `known` columns and the usual
    /// date columns.
    pub fn open(
        path: impl AsRef<Path>,
        settings: &TableSettings,
        known: &[Column],
    ) -> Result<Self, Error> {
        let (source, mut notes) = (Source::open(path.as_ref())?, Notes::default());
        if source.format != Format::Table {
            return Err(source.lacks("table"));
        }
        let text = source.text(settings.encoding.as_deref(), &mut notes)?;
        Self::new(path.as_ref(), text, settings, known, notes)
    }

    /// As [`Table::open`], for text in memory. Messages call it `name`.
    pub fn from_text(
        name: impl AsRef<Path>,
        text: impl Into<String>,
        settings: &TableSettings,
        known: &[Column],
    ) -> Result<Self, Error> {
        let mut notes = Notes::default();
        let text = text::decode(name.as_ref(), text.into().into_bytes(), None, &mut notes)?;
        Self::new(name.as_ref(), text, settings, known, notes)
    }

    pub(crate) fn new(
        path: &Path,
        text: String,
        settings: &TableSettings,
        known: &[Column],
        mut notes: Notes,
    ) -> Result<Self, Error> {
        settings.validate().map_err(|problem| Error::content(path, problem))?;
        let known = [known, &time::PARTS].concat();
        let layout = Layout::find(path, &text, settings, &known, &mut notes)?;
        let (path, settings) = (path.into(), settings.clone());
        Ok(Self { path, text, settings, layout, marks: OnceCell::new(), notes: notes.into() })
    }

    /// The file.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The settings that it was opened with.
    pub fn settings(&self) -> &TableSettings {
        &self.settings
    }

    /// The names of the columns, as they are written.
    pub fn headers(&self) -> impl Iterator<Item = &str> {
        self.layout.headings.iter().map(|heading| heading.written.as_str())
    }

    /// Adds a warning about the whole table to those that [`Table::read`] returns.
    pub fn warn(&self, code: &'static str, message: &str) {
        self.notes.borrow_mut().each(code, || format!("{}: {message}", self.path.display()));
    }

    /// Turns each row into a value. A row that fails is left out, with the warning `bad_row`.
    ///
    /// # Errors
    ///
    /// No row is usable, or a cell can be read in two ways.
    pub fn read<T>(
        self,
        parse: impl FnMut(&Row<'_>) -> Result<T, RowError>,
    ) -> Result<Loaded<Vec<T>>, Error> {
        self.read_rows(false, parse)
    }

    /// As [`Table::read`], for a table that is wrong without any one row: a bad row is an error.
    pub fn read_every_row<T>(
        self,
        parse: impl FnMut(&Row<'_>) -> Result<T, RowError>,
    ) -> Result<Loaded<Vec<T>>, Error> {
        self.read_rows(true, parse)
    }

    fn read_rows<T>(
        self,
        is_strict: bool,
        mut parse: impl FnMut(&Row<'_>) -> Result<T, RowError>,
    ) -> Result<Loaded<Vec<T>>, Error> {
        let (mut values, mut first_failure) = (Vec::new(), None);
        let (mut rows, mut record, mut ordinal) = (self.rows(), Record::default(), 0);
        while self.next_row(&mut rows, &mut record) {
            ordinal += 1;
            let row = Row { table: &self, record: &record, ordinal };
            match row.check_shape().and_then(|()| parse(&row)) {
                Ok(value) => values.push(value),
                Err(error) if is_strict || error.is_ambiguity() => {
                    return Err(error.at(&self.path, record.line));
                }
                Err(error) => {
                    self.notes.borrow_mut().each("bad_row", || {
                        format!(
                            "{}: {error}; the row is left out",
                            place(&self.path, Some(record.line))
                        )
                    });
                    first_failure.get_or_insert((record.line, error));
                }
            }
        }
        if values.is_empty() {
            return Err(match first_failure {
                Some((line, error)) => {
                    RowError::new(format!("{error}; no row is usable")).at(&self.path, line)
                }
                None => Error::content(&self.path, "the table has a header and no rows"),
            });
        }
        values.shrink_to_fit();
        Ok(self.notes.into_inner().with(values))
    }

    fn rows(&self) -> Splitter<'_> {
        Splitter::new(&self.text[self.layout.body..], self.layout.delimiter, self.layout.body_line)
    }

    /// Skips blank rows, comments, rules and repeats of the header.
    fn next_row<'a>(&self, rows: &mut Splitter<'a>, record: &mut Record<'a>) -> bool {
        while rows.next_into(record) {
            let repeats_header = record.cells.len() >= self.layout.headings.len()
                && record.cells.iter().zip(self.headers()).all(|(cell, name)| cell == name);
            if !repeats_header && !record.is_blank() {
                rows.rejoin_times(record, self.layout.headings.len());
                return true;
            }
        }
        false
    }

    /// Shows `visit` the cells of each of the first `limit` rows.
    fn survey(&self, limit: usize, mut visit: impl FnMut(&Record<'_>)) {
        let (mut rows, mut record) = (self.rows(), Record::default());
        for _ in 0..limit {
            if !self.next_row(&mut rows, &mut record) {
                break;
            }
            visit(&record);
        }
    }
}
