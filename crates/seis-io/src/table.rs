//! The choices among the [`TableSettings`].
//!
//! One reader serves every table, however it was saved. It finds the encoding, the delimiter, the
//! decimal mark and the header, and knows the usual names and units of each column. These settings
//! decide what a table cannot say for itself.
//!
//! ```
//! use seis_io::table::DateOrder;
//! use seis_io::{TableSettings, read_events, write_files};
//!
//! let folder = tempfile::tempdir()?;
//! write_files(folder.path(), [("events.csv", "Date;Depth [m]\n03/04/2020;1500,5\n")])?;
//! let (path, mut settings) = (folder.path().join("events.csv"), TableSettings::default());
//! assert!(read_events(&path, &settings).unwrap_err().to_string().contains("`date_order`"));
//!
//! settings.date_order = Some(DateOrder::DayFirst);
//! let events = read_events(&path, &settings)?.value;
//! assert_eq!(events[0].time, Some("2020-04-03".parse()?));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod column;
mod date;
mod layout;
mod lookup;
mod number;
mod row;
pub(crate) mod settings;
mod split;
mod time;
mod unit;
pub(crate) mod write;

use std::cell::{OnceCell, RefCell};
use std::path::{Path, PathBuf};

use crate::error::place;
use crate::loaded::Notes;
use crate::{Error, Loaded, TableSettings};
pub(crate) use column::Column;
use layout::Layout;
pub(crate) use lookup::Field;
pub(crate) use number::is_grouped;
pub(crate) use row::{Row, RowError};
pub use settings::{Calendar, DateOrder, DecimalMark, ModelDepths, NumericTime};
use split::{Record, Splitter};
pub(crate) use time::{TimeFields, YEAR};
pub(crate) use unit::Unit;

/// A table whose header has been found. Rows are split one at a time and cells are borrowed from
/// the text, so memory is the file's size plus the values.
#[derive(Debug)]
pub(crate) struct Table {
    path: PathBuf,
    text: String,
    settings: TableSettings,
    layout: Layout,
    marks: OnceCell<number::Marks>,
    notes: RefCell<Notes>,
}

impl Table {
    /// The header is the line that names most of the `known` columns and the usual date columns.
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

    /// Whether `line` is its header, with a mark between the names and rows to match.
    pub(crate) fn has_delimited_header_on(&self, line: usize) -> bool {
        self.layout.is_sure
            && self.layout.line == line
            && self.layout.delimiter != split::WHITE_SPACE
    }

    /// Whether the first row has a cell for each name, and no more unless the settings give the names.
    pub(crate) fn fits_first_row(&self) -> bool {
        let (wanted, mut count) = (self.layout.headings.len(), 0);
        self.survey(1, |record| count = record.cells.len());
        count == wanted || (count > wanted && !self.settings.header.is_empty())
    }

    /// Lets rows lack the last column, with no warning.
    pub(crate) fn make_last_column_optional(&mut self) {
        self.layout.optional = 1;
    }

    /// The file.
    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// The settings that it was opened with.
    pub(crate) fn settings(&self) -> &TableSettings {
        &self.settings
    }

    /// The names of the columns, as they are written.
    pub(crate) fn headers(&self) -> impl Iterator<Item = &str> {
        self.layout.headings.iter().map(|heading| heading.written.as_str())
    }

    /// Adds a warning about the whole table to those that [`Table::read`] returns.
    pub(crate) fn warn(&self, code: &'static str, message: &str) {
        self.notes.borrow_mut().each(code, || format!("{}: {message}", self.path.display()));
    }

    /// Turns each row into a value. A row that fails is left out, with the warning `bad_row`.
    ///
    /// # Errors
    ///
    /// No row is usable, or a cell can be read in two ways.
    pub(crate) fn read<T>(
        self,
        parse: impl FnMut(&Row<'_>) -> Result<T, RowError>,
    ) -> Result<Loaded<Vec<T>>, Error> {
        self.read_rows(false, parse)
    }

    /// As [`Table::read`], for a table that is wrong without any one row: a bad row is an error.
    pub(crate) fn read_every_row<T>(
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
