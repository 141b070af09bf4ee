use std::path::Path;

use crate::Error;
use crate::error::{place, quoted};
use crate::loaded::Notes;
use crate::table::RowError;

/// Keeps the good items of a file and reports the others.
pub(crate) struct Sieve<'a> {
    path: &'a Path,
    pub(crate) notes: &'a mut Notes,
    /// Its line, if it has one, and the problem.
    first_failure: Option<(Option<usize>, String)>,
}

impl<'a> Sieve<'a> {
    pub(crate) fn new(path: &'a Path, notes: &'a mut Notes) -> Self {
        Self { path, notes, first_failure: None }
    }

    /// An item that has a name, such as a station.
    pub(crate) fn pass<T>(
        &mut self,
        what: &str,
        name: &str,
        item: Result<T, RowError>,
    ) -> Option<T> {
        item.map_err(|error| {
            let problem = format!("{what} {} is left out: {error}", quoted(name));
            self.notes.each("bad_item", || format!("{}: {problem}", self.path.display()));
            self.first_failure.get_or_insert((None, problem));
        })
        .ok()
    }

    /// An item that starts on a line.
    pub(crate) fn line<T>(&mut self, line: usize, item: Result<T, RowError>) -> Option<T> {
        item.map_err(|error| {
            let at = || place(self.path, Some(line));
            self.notes.each("bad_row", || format!("{}: {error}; it is left out", at()));
            self.first_failure.get_or_insert_with(|| (Some(line), error.to_string()));
        })
        .ok()
    }

    /// An error if items failed and none is left.
    pub(crate) fn finish<T>(self, items: Vec<T>) -> Result<Vec<T>, Error> {
        match self.first_failure.filter(|_| items.is_empty()) {
            Some((line, problem)) => {
                let problem = format!("nothing is usable; {problem}");
                Err(Error::Content { path: self.path.into(), line, problem })
            }
            None => Ok(items),
        }
    }

    /// One item for each line that can be read.
    pub(crate) fn each_line<'t, T>(
        mut self,
        lines: impl Iterator<Item = (usize, &'t str)>,
        mut parse: impl FnMut(&'t str) -> Result<T, RowError>,
    ) -> Result<Vec<T>, Error> {
        let items = lines.filter_map(|(number, line)| self.line(number, parse(line))).collect();
        self.finish(items)
    }
}
