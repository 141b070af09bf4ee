use std::borrow::Cow;
use std::fmt::{self, Write};

use seis_core::Time;
use serde::Serialize;

use crate::letters::{is_invisible, narrow};
use crate::lines::COMMENT_MARKS;

/// One value of a table. Texts, numbers, flags, times and options of them convert into it.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Cell {
    /// No value. NaN and infinities become this.
    Empty,
    /// Text.
    Text(String),
    /// A number, written with as many digits as it takes to read it back exactly.
    Number(f64),
    /// A whole number.
    Integer(i64),
    /// `true` or `false`.
    Flag(bool),
    /// A time, written in ISO 8601.
    Time(Time),
}

macro_rules! cell_from {
    ($($kind:ty: $value:ident => $cell:expr;)+) => {$(
        impl From<$kind> for Cell {
            fn from($value: $kind) -> Self {
                $cell
            }
        }
    )+};
}

cell_from! {
    &str: text => Self::Text(text.into());
    &String: text => Self::Text(text.clone());
    String: text => Self::Text(text);
    f64: number => if number.is_finite() { Self::Number(number) } else { Self::Empty };
    i64: number => Self::Integer(number);
    i32: number => Self::Integer(number.into());
    u32: number => Self::Integer(number.into());
    usize: number => number.try_into().map_or(Self::Number(number as f64), Self::Integer);
    bool: flag => Self::Flag(flag);
    Time: time => Self::Time(time);
}

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Empty, Into::into)
    }
}

impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Empty => Ok(()),
            Self::Text(text) => f.write_str(text),
            Self::Number(number) if *number == 0.0 || (1e-5..1e12).contains(&number.abs()) => {
                write!(f, "{number}")
            }
            Self::Number(number) => write!(f, "{number:e}"),
            Self::Integer(number) => write!(f, "{number}"),
            Self::Flag(flag) => write!(f, "{flag}"),
            Self::Time(time) => write!(f, "{time}"),
        }
    }
}

/// Builds a CSV file in which text stays text.
///
/// Text that a spreadsheet would run as a formula gets a leading apostrophe, which the readers
/// take off again. So does what follows a semicolon, a tab or a line end within a text, since some
/// spreadsheets split there in spite of quotes. White space around a text is not kept, and control
/// characters other than tabs and line ends become spaces.
///
/// ```
/// let mut csv = seis_io::CsvWriter::new(["place", "intensity"]);
/// csv.row(["=1+1".into(), (-7.5).into()]);
/// csv.row(["Glina, town".into(), None::<f64>.into()]);
/// assert_eq!(csv.finish(), "place,intensity\n'=1+1,-7.5\n\"Glina, town\",\n");
/// ```
#[derive(Debug, Clone)]
pub struct CsvWriter {
    text: String,
    columns: usize,
}

impl CsvWriter {
    /// Starts with the header.
    pub fn new<S: AsRef<str>>(header: impl IntoIterator<Item = S>) -> Self {
        let names: Vec<Cell> = header.into_iter().map(|name| name.as_ref().into()).collect();
        let mut writer = Self { text: String::new(), columns: names.len() };
        writer.row(names);
        writer
    }

    /// Adds a row. One that is shorter than the header ends in empty cells.
    pub fn row(&mut self, cells: impl IntoIterator<Item = Cell>) {
        let mut count = 0;
        for cell in cells {
            if count > 0 {
                self.text.push(',');
            }
            count += 1;
            match cell {
                Cell::Text(text) => self.push_text(&text),
                // Writing to a string cannot fail.
                other => drop(write!(self.text, "{other}")),
            }
        }
        self.text.extend((count.max(1)..self.columns).map(|_| ','));
        self.text.push('\n');
    }

    /// The file's text.
    pub fn finish(self) -> String {
        self.text
    }

    fn push_text(&mut self, text: &str) {
        let text = text.replace(|c: char| c.is_control() && !BREAKS.contains(&c), " ");
        let text = text.trim();
        let is_quoted = text.contains([',', '"'])
            || text.contains(BREAKS)
            || COMMENT_MARKS.iter().any(|mark| text.starts_with(mark));
        let quote = if is_quoted { "\"" } else { "" };
        self.text += quote;
        for piece in text.split_inclusive(BREAKS) {
            self.text
                .extend([if needs_guard(piece) { "'" } else { "" }, &piece.replace('"', "\"\"")]);
        }
        self.text += quote;
    }
}

/// Where one spreadsheet or another starts a new cell.
const BREAKS: [char; 4] = [';', '\t', '\n', '\r'];

fn needs_guard(text: &str) -> bool {
    let is_lead = |c: char| c.is_whitespace() || is_invisible(c) || matches!(c, '\'' | '"');
    text.trim_start_matches(is_lead).starts_with(|c| matches!(narrow(c), '=' | '+' | '-' | '@'))
}

/// A cell as it was before [`CsvWriter`] guarded it.
pub(super) fn unguarded(cell: Cow<'_, str>) -> Cow<'_, str> {
    if !cell.contains('\'') {
        return cell;
    }
    let pieces = cell.split_inclusive(BREAKS);
    let bare = pieces
        .map(|piece| piece.strip_prefix('\'').filter(|rest| needs_guard(rest)).unwrap_or(piece));
    bare.collect::<String>().into()
}
