use std::path::Path;

use crate::Error;
use crate::loaded::Notes;
use crate::table::RowError;

/// Keeps the good items of a file and reports the others.
pub(crate) struct Sieve<'a> {
    path: &'a Path,
    notes: &'a mut Notes,
    first_failure: Option<String>,
}

impl<'a> Sieve<'a> {
    pub(crate) fn new(path: &'a Path, notes: &'a mut Notes) -> Self {
        Self { path, notes, first_failure: None }
    }

    pub(crate) fn pass<T>(
        &mut self,
        what: &str,
        name: &str,
        item: Result<T, RowError>,
    ) -> Option<T> {
        item.map_err(|error| {
            let problem = format!("{what} {name} is left out: {error}");
            self.notes.each("bad_item", || format!("{}: {problem}", self.path.display()));
            self.first_failure.get_or_insert(problem);
        })
        .ok()
    }

    /// An error if items failed and none is left.
    pub(crate) fn finish<T>(self, items: Vec<T>) -> Result<Vec<T>, Error> {
        match self.first_failure.filter(|_| items.is_empty()) {
            Some(problem) => {
                Err(Error::content(self.path, format!("nothing is usable; {problem}")))
            }
            None => Ok(items),
        }
    }
}
