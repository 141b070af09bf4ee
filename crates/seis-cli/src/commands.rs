//! Each command's own flags, and how they enter its study's settings.

pub(crate) mod compare;
pub(crate) mod coulomb;
pub(crate) mod demo;
pub(crate) mod detect;
pub(crate) mod focal;
pub(crate) mod inspect;
pub(crate) mod locate;
pub(crate) mod macroseismic;
pub(crate) mod merge;
pub(crate) mod rupture;
pub(crate) mod slip;
pub(crate) mod spectra;
pub(crate) mod stats;
pub(crate) mod synth;

use std::path::PathBuf;

/// Lets a flag that was given override its setting.
fn set<T>(setting: &mut Option<T>, flag: Option<T>) {
    if flag.is_some() {
        *setting = flag;
    }
}

/// The same for a flag that takes a list.
fn set_all<T>(setting: &mut Vec<T>, flag: Vec<T>) {
    if !flag.is_empty() {
        *setting = flag;
    }
}

/// The same for a flag whose setting is a first path and a list of more.
fn set_paths(first: &mut Option<PathBuf>, more: &mut Vec<PathBuf>, mut flag: Vec<PathBuf>) {
    if !flag.is_empty() {
        *first = Some(flag.remove(0));
        *more = flag;
    }
}

/// The numbers on the two sides of one of the `separators`.
fn two_numbers(text: &str, separators: &[char]) -> Option<[f64; 2]> {
    let (first, second) = text.split_once(separators)?;
    Some([first.trim().parse().ok()?, second.trim().parse().ok()?])
}

/// A value that is well formed, though perhaps out of its range. That is unusable input, as
/// `--mw 12` is, and not wrong usage.
type Checked<T> = Result<T, seis_core::Error>;

fn checked<T: std::str::FromStr<Err = seis_core::Error>>(text: &str) -> Checked<Checked<T>> {
    match text.parse() {
        Err(error @ seis_core::Error::Unreadable { .. }) => Err(error),
        other => Ok(other),
    }
}
