//! P first motions, from tables, QuakeML and the files of HASH and FOCMEC.

pub(crate) mod focmec;
mod picks;
pub(crate) mod rows;

use std::path::Path;

use seis_core::{Event, Onset, Polarity};

use crate::content::Content;
use crate::format::Format;
use crate::{Error, Loaded, TableSettings, hash, ids};

/// What one station saw of one earthquake.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct FirstMotion {
    /// The network code; empty if it is not known.
    pub network: String,
    /// The station code; empty if it is not known.
    pub station: String,
    /// The location code, which may be blank; `None` if it is not known.
    pub location: Option<String>,
    /// The channel code; empty if it is not known.
    pub channel: String,
    /// The first motion; `None` for a reading that is only an amplitude ratio.
    pub polarity: Option<Polarity>,
    /// The file's weight, or else 1 for an impulsive or unstated onset and 0.5 for any other.
    pub weight: f64,
    /// The size of the first swing, from 0 to 1.
    pub amplitude_class: Option<f64>,
    /// The S amplitude over that of P.
    pub s_p_ratio: Option<f64>,
    /// From the source to the station, clockwise from north.
    pub azimuth_deg: Option<f64>,
    /// From the downward vertical.
    pub takeoff_deg: Option<f64>,
    /// The azimuth's standard deviation.
    pub azimuth_sd_deg: Option<f64>,
    /// The take-off angle's standard deviation.
    pub takeoff_sd_deg: Option<f64>,
    /// The epicentral distance.
    pub distance_km: Option<f64>,
}

/// The first motions of one earthquake.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct FirstMotions {
    /// Its id, and what else the file says of it.
    pub event: Event,
    /// The standard error of its depth.
    pub depth_sd_km: Option<f64>,
    /// The readings, in the file's order.
    pub readings: Vec<FirstMotion>,
}

pub(crate) fn onset_weight(onset: Option<Onset>) -> f64 {
    if onset.is_none_or(|onset| onset == Onset::Impulsive) { 1.0 } else { 0.5 }
}

/// Reads first motions from a table, QuakeML, a HASH phase file with or without angles, a FOCMEC
/// input file or listing, or any phase file that [`read_picks`](crate::read_picks) takes.
///
/// A table needs `polarity`, and either `azimuth` and `takeoff` or `station`. Where it has no
/// `weight`, a polarity between −1 and 1 carries its own, as in SKHASH.
///
/// # Errors
///
/// The file cannot be read, or holds no P polarity.
pub fn read_first_motions(
    path: impl AsRef<Path>,
    settings: &TableSettings,
) -> Result<Loaded<Vec<FirstMotions>>, Error> {
    read(Content::open(path.as_ref(), settings, |format| format == Format::Focmec)?)
}

pub(crate) fn read(mut content: Content<'_>) -> Result<Loaded<Vec<FirstMotions>>, Error> {
    let (path, text, notes) = (content.path, &content.text, &mut content.notes);
    let events = match content.format {
        Format::Table => None,
        Format::QuakeMl => Some(picks::quakeml(path, text, notes)?),
        Format::Hash(hash::Layout::Phases) => Some(hash::phases::read(path, text, notes)?),
        Format::Bulletin(layout) => Some(picks::bulletin(layout.read(path, text, notes)?)),
        Format::Focmec | Format::FocmecListing => Some(vec![focmec::read(path, text, notes)?]),
        _ => return Err(content.lacks("first motions")),
    };
    let read = match events {
        Some(events) => content.notes.with(events),
        None => rows::read(content.table(rows::COLUMNS)?)?,
    };
    if read.value.iter().all(|event| event.readings.is_empty()) {
        return Err(Error::content(path, "it holds no P polarity"));
    }
    Ok(ids::checked(path, read, |read| &read.event.id))
}
