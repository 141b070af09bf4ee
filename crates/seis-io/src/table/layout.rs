//! Finds a table's header and delimiter.

use std::path::Path;

use super::Column;
use super::column::{Heading, squash};
use super::split::{Record, Splitter, WHITE_SPACE};
use crate::error::{FIXED_COLUMNS, place, quoted};
use crate::limits::Limit;
use crate::loaded::Notes;
use crate::{Error, TableSettings};

/// How many lines, blank ones apart, and how many bytes are searched for a header.
const HEADER_LINES: usize = 500;
const HEADER_BYTES: usize = 1 << 20;

/// In order of preference.
const DELIMITERS: [u8; 5] = [b'\t', b';', b',', b'|', WHITE_SPACE];

#[derive(Debug, Default)]
pub(super) struct Layout {
    pub(super) delimiter: u8,
    pub(super) headings: Vec<Heading>,
    /// The header's line; 0 if the settings give the names.
    pub(super) line: usize,
    /// Whether the header names several known columns, and the first rows fit it.
    pub(super) is_sure: bool,
    /// How many of the last columns a row may lack.
    pub(super) optional: usize,
    /// The byte and the line at which the rows start.
    pub(super) body: usize,
    pub(super) body_line: usize,
}

impl Layout {
    pub(super) fn find(
        path: &Path,
        text: &str,
        settings: &TableSettings,
        known: &[Column],
        notes: &mut Notes,
    ) -> Result<Self, Error> {
        let given = settings.delimiter.map(|mark| [mark as u8]);
        let delimiters: &[u8] = given.as_ref().map_or(&DELIMITERS, |given| given);
        if !settings.header.is_empty() {
            return Ok(Self::without_header(text, &settings.header, delimiters));
        }
        let text = &text[..text.floor_char_boundary(HEADER_BYTES)];
        let mut best: Option<(_, Self)> = None;
        for (start, line) in line_starts(text).take(HEADER_LINES) {
            let whole = &text[start..];
            let bare = whole.trim_start_matches(['#', '%', '/', '!', ' ']);
            let is_comment =
                !whole.trim_start_matches(' ').starts_with(bare.get(..1).unwrap_or(""));
            let mut on_this_line = 0;
            for &delimiter in delimiters {
                // Words within delimited headers are not columns.
                if delimiter == WHITE_SPACE && on_this_line >= 2 {
                    break;
                }
                let mut layout = Self::at(text, text.len() - bare.len(), line, delimiter);
                let named = layout
                    .headings
                    .iter()
                    .filter(|heading| is_known(heading, settings, known))
                    .count();
                // A row of data may hold a word such as "station" too.
                let is_number =
                    |heading: &&Heading| heading.written.replace(',', ".").parse::<f64>().is_ok();
                if named == 0
                    || (named == 1 && layout.headings.iter().filter(is_number).count() >= 2)
                {
                    continue;
                }
                on_this_line = on_this_line.max(named);
                let fits = layout.take_first_row(text, known);
                layout.is_sure = named >= 2 && fits;
                let score = (layout.is_sure, named, fits, !is_comment);
                if best.as_ref().is_none_or(|(top, _)| score > *top) {
                    best = Some((score, layout));
                }
            }
            // A plain line that names columns and has rows to match ends the search.
            if !is_comment && best.as_ref().is_some_and(|(score, _)| score.0 && score.1 >= 3) {
                break;
            }
        }
        let Some((_, layout)) = best else { return Err(no_header(path, text, known)) };
        Limit::Columns.check(path, layout.headings.len())?;
        layout.report_rows_above(path, text, notes);
        Ok(layout)
    }

    fn at(text: &str, start: usize, line: usize, delimiter: u8) -> Self {
        let (mut splitter, mut record) =
            (Splitter::new(&text[start..], delimiter, line), Record::default());
        splitter.next_into(&mut record);
        let is_unit = |cell: &str| delimiter == WHITE_SPACE && cell.starts_with(['(', '[']);
        let names = record.cells.chunk_by(|_, next| is_unit(next));
        let mut headings: Vec<Heading> = names.map(|name| Heading::new(&name.join(" "))).collect();
        while headings.last().is_some_and(|last| last.written.is_empty()) {
            headings.pop();
        }
        let (left, body_line) = splitter.position();
        Self { delimiter, headings, line, body: text.len() - left, body_line, ..Self::default() }
    }

    fn without_header(text: &str, names: &[String], delimiters: &[u8]) -> Self {
        let matching_rows = |delimiter: &u8| {
            let (mut splitter, mut record) =
                (Splitter::new(text, *delimiter, 1), Record::default());
            (0..50)
                .filter(|_| splitter.next_into(&mut record) && record.cells.len() >= names.len())
                .count()
        };
        let delimiter = delimiters.iter().copied().rev().max_by_key(matching_rows).unwrap_or(b',');
        Self {
            delimiter,
            headings: names.iter().map(|name| Heading::new(name)).collect(),
            body_line: 1,
            ..Self::default()
        }
    }

    /// Takes in a row of units under the header. Says whether the first rows look like this
    /// header's: one has a number, and as many cells.
    fn take_first_row(&mut self, text: &str, known: &[Column]) -> bool {
        // Hundreds of comments may each look like a header, so none looks far ahead.
        let text = &text[..text.floor_char_boundary(self.body + (1 << 16))];
        let mut splitter = Splitter::new(&text[self.body..], self.delimiter, self.body_line);
        let (mut record, mut seen) = (Record::default(), 0);
        while seen < 3 && splitter.next_into(&mut record) {
            if record.is_blank() {
                continue;
            }
            seen += 1;
            let has_number = record.cells.iter().any(|cell| {
                cell.trim_start_matches(['-', '+', '.', '−'])
                    .starts_with(|c: char| c.is_ascii_digit())
            });
            let is_unit = |(heading, cell): (&Heading, &std::borrow::Cow<'_, str>)| {
                let unit = squash(cell);
                let mut columns = known.iter().filter(|column| column.matches(heading).is_some());
                columns.any(|column| {
                    column.unit.is_some_and(|wanted| wanted.scale_from(&unit).is_some())
                })
            };
            if seen == 1 && !has_number && self.headings.iter().zip(&record.cells).any(is_unit) {
                if self.delimiter != WHITE_SPACE || record.cells.len() == self.headings.len() {
                    for (heading, unit) in self.headings.iter_mut().zip(&record.cells) {
                        if heading.bracketed.is_empty() {
                            heading.bracketed = squash(unit);
                        }
                    }
                    let (left, line) = splitter.position();
                    (self.body, self.body_line) = (text.len() - left, line);
                }
                continue;
            }
            splitter.rejoin_times(&mut record, self.headings.len());
            let filled =
                record.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
            if has_number && (filled..=record.cells.len()).contains(&self.headings.len()) {
                return true;
            }
        }
        false
    }

    /// Titles are passed over, but rows that were sorted above their header must not be.
    fn report_rows_above(&self, path: &Path, text: &str, notes: &mut Notes) {
        let (mut splitter, mut record) =
            (Splitter::new(&text[..self.body], self.delimiter, 1), Record::default());
        while splitter.next_into(&mut record) {
            let numbers =
                record.cells.iter().filter(|cell| cell.replace(',', ".").parse::<f64>().is_ok());
            if record.cells.len() == self.headings.len() && numbers.count() >= 2 {
                notes.each("bad_row", || {
                    format!(
                        "{}: it stands above the header; the row is left out",
                        place(path, Some(record.line))
                    )
                });
            }
        }
    }
}

/// The first byte and the number of each line that is not blank.
fn line_starts(text: &str) -> impl Iterator<Item = (usize, usize)> {
    let mut end = 0;
    text.split_inclusive('\n').zip(1..).filter_map(move |(line, number)| {
        end += line.len();
        (!line.trim().is_empty()).then_some((end - line.len(), number))
    })
}

fn is_known(heading: &Heading, settings: &TableSettings, known: &[Column]) -> bool {
    known.iter().any(|column| column.matches(heading).is_some())
        || settings.columns.values().any(|name| name.parse::<usize>().is_err() && heading.is(name))
}

fn no_header(path: &Path, text: &str, known: &[Column]) -> Error {
    let names: Vec<&str> = known.iter().take(5).map(Column::name).collect();
    let first = text.lines().find(|line| !line.trim().is_empty()).unwrap_or("");
    Error::content(
        path,
        format!(
            "no line names columns such as {}; the file starts with {}. Map its names with the table \
             setting `columns`, or give `header` if it has none; {FIXED_COLUMNS}",
            names.join(", "),
            quoted(first)
        ),
    )
}
