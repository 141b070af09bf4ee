//! A file or folder, read as far as is possible without knowing what is wanted of it.

use std::path::Path;

use crate::error::FIXED_COLUMNS;
use crate::format::Format;
use crate::loaded::Notes;
use crate::source::Source;
use crate::table::{Column, Table};
use crate::{Error, Loaded, TableSettings, Waveforms, waveforms};

/// What was opened, and the warnings so far.
pub(crate) struct Content<'a> {
    pub(crate) path: &'a Path,
    pub(crate) settings: &'a TableSettings,
    pub(crate) format: Format,
    /// Empty for waveforms.
    pub(crate) text: String,
    /// Empty for text.
    pub(crate) waveforms: Waveforms,
    pub(crate) notes: Notes,
}

impl<'a> Content<'a> {
    /// A format that is only a guess stands if it `is_wanted`, and is otherwise read as a table.
    pub(crate) fn open(
        path: &'a Path,
        settings: &'a TableSettings,
        is_wanted: impl Fn(Format) -> bool,
    ) -> Result<Self, Error> {
        if path.is_dir() {
            let (text, mut notes) = (String::new(), Notes::default());
            let waveforms = waveforms::folder(path, &mut notes)?;
            return Ok(Self { path, settings, format: Format::Sac, text, waveforms, notes });
        }
        Self::read(Source::open(path, settings)?.or_table(is_wanted), settings)
    }

    /// A file that is refused unread, as lacking the `wanted` thing, unless its format `holds` it.
    pub(crate) fn of_file(
        path: &'a Path,
        settings: &'a TableSettings,
        wanted: &str,
        holds: impl Fn(Format) -> bool,
    ) -> Result<Self, Error> {
        let source = Source::open(path, settings)?.or_table(&holds);
        if holds(source.format) { Self::read(source, settings) } else { Err(source.lacks(wanted)) }
    }

    fn read(source: Source<'a>, settings: &'a TableSettings) -> Result<Self, Error> {
        let (path, format, mut notes) = (source.path, source.format, Notes::default());
        let (text, waveforms) = match format {
            Format::Foreign(what) => return Err(Error::content(path, format!("it is {what}"))),
            _ if format.holds_waveforms() => (String::new(), waveforms::file(source, &mut notes)?),
            _ => (source.text(&mut notes)?, Waveforms::default()),
        };
        Ok(Self { path, settings, format, text, waveforms, notes })
    }

    /// The text as a table, whose header names some of the `known` columns.
    pub(crate) fn table(self, known: &[Column]) -> Result<Table, Error> {
        Table::new(self.path, self.text, self.settings, known, self.notes)
    }

    /// The `items` that were read from it, which must not be none.
    pub(crate) fn some<T>(self, what: &str, items: Vec<T>) -> Result<Loaded<Vec<T>>, Error> {
        if items.is_empty() { Err(self.lacks(what)) } else { Ok(self.notes.with(items)) }
    }

    /// The error for the absence of the `wanted` thing, with the first warning that may explain it.
    pub(crate) fn lacks(self, wanted: &str) -> Error {
        if self.format.holds_waveforms() {
            let problem = format!("the headers of these waveforms hold no {wanted}");
            return Error::content(self.path, problem);
        }
        let warnings = self.notes.with(()).warnings;
        let cause = warnings.iter().find(|warning| warning.code != "encoding_guessed");
        let cause = cause.map(|warning| format!(" ({})", warning.message)).unwrap_or_default();
        let mend = if self.format.has_fixed_columns() && !cause.is_empty() {
            format!("; {FIXED_COLUMNS}")
        } else {
            String::new()
        };
        self.format.lacks(self.path, &format!("{wanted}{cause}{mend}"))
    }
}
