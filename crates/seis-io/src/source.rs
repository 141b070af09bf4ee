//! The one place where a file is opened.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::error::{place, quoted};
use crate::format::Format;
use crate::limits::Limit;
use crate::loaded::Notes;
use crate::{Error, TableSettings, lines, text};

/// How much of a file decides its format.
const HEAD_BYTES: usize = 16_384;

/// An open file of which only the start has been read, so that pipes work and skipping is cheap.
pub(crate) struct Source<'a> {
    pub(crate) path: &'a Path,
    pub(crate) format: Format,
    /// How many lines stand above the format's first.
    title_lines: usize,
    encoding: Option<String>,
    file: File,
    head: Vec<u8>,
}

impl<'a> Source<'a> {
    pub(crate) fn open(path: &'a Path, settings: &TableSettings) -> Result<Self, Error> {
        if path.is_dir() {
            return Err(Error::content(path, "it is a folder, and a file is needed"));
        }
        let mut file = File::open(path).map_err(Error::reading(path))?;
        let mut head = Vec::new();
        (&mut file).take(HEAD_BYTES as u64).read_to_end(&mut head).map_err(Error::reading(path))?;
        let (format, title_lines) = Format::of(&head, head.len() < HEAD_BYTES, settings);
        Ok(Self { path, format, title_lines, encoding: settings.encoding.clone(), file, head })
    }

    /// Takes it for a table if its format is only a guess, and not one that `is_wanted`.
    pub(crate) fn or_table(self, is_wanted: impl Fn(Format) -> bool) -> Self {
        if self.format.is_guess() && !is_wanted(self.format) {
            return Self { format: Format::Table, title_lines: 0, ..self };
        }
        self
    }

    pub(crate) fn bytes(self) -> Result<Vec<u8>, Error> {
        let limit = if self.format.is_tree() { Limit::TreeBytes } else { Limit::FileBytes };
        self.bytes_within(limit)
    }

    fn bytes_within(self, limit: Limit) -> Result<Vec<u8>, Error> {
        let Self { path, file, head: mut bytes, .. } = self;
        let size = file.metadata().map_err(Error::reading(path))?.len();
        let size = usize::try_from(size).unwrap_or(usize::MAX);
        limit.check(path, size)?;
        bytes.reserve_exact(size.saturating_sub(bytes.len()));
        // A pipe states no size.
        file.take(limit.value()).read_to_end(&mut bytes).map_err(Error::reading(path))?;
        limit.check(path, bytes.len())?;
        Ok(bytes)
    }

    /// The text of a settings file, in which every letter counts as it is.
    pub(crate) fn settings_text(self, notes: &mut Notes) -> Result<String, Error> {
        text::decode(self.path, self.bytes_within(Limit::SettingsBytes)?, None, notes)
    }

    /// The text as its format's reader expects it. Every line keeps its number.
    pub(crate) fn text(mut self, notes: &mut Notes) -> Result<String, Error> {
        let (path, format, title_lines) = (self.path, self.format, self.title_lines);
        let encoding = self.encoding.take();
        let mut text = text::decode(path, self.bytes()?, encoding.as_deref(), notes)?;
        let title_end = text.split_inclusive('\n').take(title_lines).map(str::len).sum();
        if let Some((line, title)) = lines::filled(&text[..title_end]).next() {
            notes.each("title_skipped", || {
                let (at, title) = (place(path, Some(line)), quoted(title));
                format!(
                    "{at}: {title} is taken for a title, and what stands above line {} is not read",
                    title_lines + 1
                )
            });
        }
        if title_lines > 0 {
            text.replace_range(..title_end, &"\n".repeat(title_lines));
        }
        if format.is_tree() {
            return Ok(text);
        }
        if Limit::Lines.is_passed_by(text.len()) {
            Limit::Lines.check(path, text.bytes().filter(|&byte| byte == b'\n').count())?;
        }
        if format == Format::Table {
            return Ok(text);
        }
        let has_tab = |line: &(usize, &str)| line.1.trim_end().contains('\t');
        if format.has_fixed_columns()
            && let Some((line, _)) = lines::filled(&text).find(has_tab)
        {
            notes.each("tabs_expanded", || {
                let at = place(path, Some(line));
                format!("{at}: this format has fixed columns, and tabs are taken to stop at every eighth")
            });
        }
        Ok(lines::plain(text))
    }

    /// The error for a format that does not hold the `wanted` thing.
    pub(crate) fn lacks(&self, wanted: &str) -> Error {
        self.format.lacks(self.path, wanted)
    }
}

/// What a folder holds, by name.
pub(crate) fn entries(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let list = fs::read_dir(folder).and_then(|list| list.map(|entry| Ok(entry?.path())).collect());
    let mut entries: Vec<PathBuf> = list.map_err(Error::reading(folder))?;
    entries.sort();
    Ok(entries)
}
