//! Text into cells. The `csv` crate cannot serve: it has no runs of white space as a delimiter,
//! no padding before a quote, and lets one stray quote swallow the rest of a file.

use std::borrow::Cow;

use super::write::unguarded;
use crate::letters::canonical;
use crate::limits::Limit;
use crate::lines::COMMENT_MARKS;

/// The delimiter that stands for any run of white space.
pub(super) const WHITE_SPACE: u8 = b' ';

/// A spreadsheet's error values start with `#` too, and are cells.
fn is_comment(text: &str) -> bool {
    let errors = ["#N/A", "#VALUE!", "#DIV/0!", "#REF!", "#NAME?", "#NUM!", "#NULL!"];
    COMMENT_MARKS.iter().any(|mark| text.starts_with(mark))
        && !errors.iter().any(|error| text.starts_with(error))
}

#[derive(Debug, Default)]
pub(super) struct Record<'a> {
    pub(super) cells: Vec<Cow<'a, str>>,
    pub(super) line: usize,
    /// Whether the text ends in this row, with no line end.
    pub(super) is_unfinished: bool,
    /// Whether a cell holds a line end.
    pub(super) is_spanning: bool,
}

impl Record<'_> {
    /// Empty cells, or a rule such as `---+---`.
    pub(super) fn is_blank(&self) -> bool {
        self.cells.iter().all(|cell| cell.bytes().all(|byte| b"-=+:_ `".contains(&byte)))
    }

    pub(super) fn cell(&self, index: usize) -> &str {
        self.cells.get(index).map_or("", |cell| cell)
    }
}

pub(super) struct Splitter<'a> {
    rest: &'a str,
    delimiter: u8,
    line: usize,
}

impl<'a> Splitter<'a> {
    /// `line` is the number of the first line of `text`.
    pub(super) fn new(text: &'a str, delimiter: u8, line: usize) -> Self {
        Self { rest: text, delimiter, line }
    }

    /// How many bytes are left, and the number of the line that they start with.
    pub(super) fn position(&self) -> (usize, usize) {
        (self.rest.len(), self.line)
    }

    /// Reads the next line that is not a comment.
    pub(super) fn next_into(&mut self, record: &mut Record<'a>) -> bool {
        while is_comment(self.rest.trim_start_matches(' ')) {
            self.skip_line();
        }
        if self.rest.is_empty() {
            return false;
        }
        record.cells.clear();
        record.line = self.line;
        loop {
            self.rest = self.unpadded(self.rest);
            let is_spaced = self.delimiter == WHITE_SPACE;
            if Limit::Columns.is_passed_by(record.cells.len())
                || (is_spaced
                    && (self.rest.is_empty()
                        || self.rest.starts_with('\n')
                        || (self.rest.starts_with('#') && is_comment(self.rest))))
            {
                break;
            }
            let cell = self.quoted().unwrap_or_else(|| self.plain());
            record.cells.push(canonical(unguarded(cell)));
            if self.rest.is_empty() || self.rest.starts_with('\n') {
                break;
            }
            self.rest = &self.rest[1..];
        }
        record.is_spanning = self.line > record.line;
        record.is_unfinished = !self.skip_line();
        true
    }

    /// In a table split at white space, `2020-12-29 11:19:54` may be meant as one cell.
    pub(super) fn rejoin_times(&self, record: &mut Record<'a>, columns: usize) {
        let mut index = 1;
        while self.delimiter == WHITE_SPACE
            && record.cells.len() > columns
            && index < record.cells.len()
        {
            if record.cells[index].contains(':')
                && record.cells[index - 1].matches(['-', '/', '.']).count() >= 2
            {
                let clock = record.cells.remove(index);
                record.cells[index - 1] = format!("{} {clock}", record.cells[index - 1]).into();
            }
            index += 1;
        }
    }

    fn skip_line(&mut self) -> bool {
        let split = self.rest.split_once('\n');
        self.rest = split.map_or("", |(_, rest)| rest);
        self.line += 1;
        split.is_some()
    }

    fn unpadded(&self, text: &'a str) -> &'a str {
        let keeps_tabs = self.delimiter == b'\t';
        text.trim_start_matches(|c: char| {
            c.is_whitespace() && c != '\n' && !(keeps_tabs && c == '\t')
        })
    }

    fn ends_cell(&self, byte: u8) -> bool {
        byte == self.delimiter || byte == b'\n' || (self.delimiter == WHITE_SPACE && byte == b'\t')
    }

    fn plain(&mut self) -> Cow<'a, str> {
        let end =
            self.rest.bytes().position(|byte| self.ends_cell(byte)).unwrap_or(self.rest.len());
        let (cell, rest) = self.rest.split_at(end);
        self.rest = rest;
        cell.trim_end().into()
    }

    /// `None` unless a quote opens the cell and another closes it.
    fn quoted(&mut self) -> Option<Cow<'a, str>> {
        // Spreadsheets keep leading zeros by writing ="007".
        let inside = self.rest.strip_prefix('=').unwrap_or(self.rest).strip_prefix('"')?;
        let mut end = inside.find('"')?;
        while inside[end + 1..].starts_with('"') {
            end += 2 + inside[end + 2..].find('"')?;
        }
        let (cell, after) = (&inside[..end], &inside[end + 1..]);
        let after = if self.delimiter == WHITE_SPACE { after } else { self.unpadded(after) };
        if !after.bytes().next().is_none_or(|byte| self.ends_cell(byte)) {
            return None;
        }
        self.rest = after;
        self.line += cell.bytes().filter(|&byte| byte == b'\n').count();
        let cell = cell.trim();
        Some(if cell.contains('"') { cell.replace("\"\"", "\"").into() } else { cell.into() })
    }
}
