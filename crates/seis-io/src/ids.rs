//! The ids by which picks, polarities and catalogues name an event.

use std::borrow::Cow;
use std::collections::HashMap;
use std::path::Path;

use crate::Loaded;
use crate::error::quoted;
use crate::loaded::Notes;
use crate::table::is_grouped;

/// The id that was meant, where a spreadsheet took it for a number: `16484.0` and `3,143,312` are
/// whole numbers.
pub(crate) fn unformatted(id: &str) -> Cow<'_, str> {
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    if let Some(whole) = id.strip_suffix(".0").or(id.strip_suffix(",0")).filter(|&id| is_digits(id))
    {
        return whole.into();
    }
    // A single point may as well number the parts of an event.
    let groups =
        |&mark: &char| id.matches(mark).count() > usize::from(mark == '.') && is_grouped(id, mark);
    [',', '.', ' '].into_iter().find(groups).map_or(id.into(), |mark| id.replace(mark, "").into())
}

/// Whether a spreadsheet has rounded it, as in `2.02012E+13`.
pub(crate) fn is_rounded(id: &str) -> bool {
    id.contains("E+") && id.replace(',', ".").parse::<f64>().is_ok()
}

/// Adds the warning `similar_ids` for ids that differ only in letter case or a final period. They
/// stay apart, since some agencies' ids differ in nothing else.
pub(crate) fn checked<T>(
    path: &Path,
    mut read: Loaded<Vec<T>>,
    id_of: impl Fn(&T) -> &str,
) -> Loaded<Vec<T>> {
    fn folded(id: &str) -> Cow<'_, str> {
        let id = id.trim_end_matches('.');
        if id.contains(char::is_uppercase) { id.to_lowercase().into() } else { id.into() }
    }
    let ids = || read.value.chunk_by(|a, b| id_of(a) == id_of(b)).map(|run| id_of(&run[0]));
    // Most catalogues have only ids that are folded as they stand, and need no map.
    if ids().all(|id| folded(id) == id) {
        return read;
    }
    let (mut spellings, mut notes) = (HashMap::new(), Notes::default());
    for id in ids() {
        let (first, last) = spellings.entry(folded(id)).or_insert((id, id));
        if id != *first && id != std::mem::replace(last, id) {
            notes.each("similar_ids", || {
                format!(
                    "{}: {} and {} differ only in letter case or a final period, and count as two \
                     events; spell them alike if they are one",
                    path.display(),
                    quoted(first),
                    quoted(id)
                )
            });
        }
    }
    notes.with(()).take(&mut read.warnings);
    read
}
