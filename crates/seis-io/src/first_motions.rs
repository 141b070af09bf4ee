//! P first motions, from tables, QuakeML and the files of HASH and FOCMEC.

mod focmec;
mod hash;
mod picks;
mod rows;
mod side_files;
mod writers;

use std::path::Path;

use seis_core::{Event, Onset, Polarity};

use crate::loaded::Notes;
use crate::source::{Format, Source};
use crate::table::Table;
use crate::{Error, Loaded, TableSettings};
pub use side_files::{
    Reversal, read_hash_model, read_hash_ratios, read_hash_stations, read_reversals,
};
pub use writers::{FocalEvent, gmt_meca, mechanisms_quakeml};

/// What one station saw of one earthquake.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct FirstMotion {
    /// The network code; empty if it is not known.
    pub network: String,
    /// The station code; empty if it is not known.
    pub station: String,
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

fn onset_weight(onset: Option<Onset>) -> f64 {
    if onset.is_none_or(|onset| onset == Onset::Impulsive) { 1.0 } else { 0.5 }
}

/// Reads first motions from a table, QuakeML, a HASH phase file with or without angles, a FOCMEC
/// input file or listing, or any phase file that [`read_picks`](crate::read_picks) takes.
///
/// A table needs `polarity`, and either `azimuth` and `takeoff` or `station`. Where it has no
/// `weight`, a polarity between −1 and 1 carries its own, as in SKHASH.
pub fn read_first_motions(
    path: impl AsRef<Path>,
    settings: &TableSettings,
) -> Result<Loaded<Vec<FirstMotions>>, Error> {
    let (path, mut notes) = (path.as_ref(), Notes::default());
    let source = Source::open(path)?;
    let format = source.format;
    if matches!(format, Format::Foreign(_) | Format::MiniSeed | Format::Sac | Format::StationXml) {
        return Err(source.lacks("first motions"));
    }
    let text = source.text(settings.encoding.as_deref(), &mut notes)?;
    // A table of these four columns differs from FOCMEC's input only by its header.
    let names_its_columns = || {
        Table::from_text(path, text.as_str(), settings, rows::COLUMNS)
            .is_ok_and(|table| rows::COLUMNS[..3].iter().all(|column| table.has(column)))
    };
    let read = if format == Format::QuakeMl {
        let events = picks::quakeml(path, &text, &mut notes)?;
        notes.with(events)
    } else if hash::recognises(&text) {
        let events = hash::read(path, &text, &mut notes)?;
        notes.with(events)
    } else if matches!(format, Format::Bulletin(_)) {
        picks::bulletin(path, settings)?
    } else if focmec::recognises(&text) && (focmec::is_listing(&text) || !names_its_columns()) {
        let event = focmec::read(path, &text, &mut notes)?;
        notes.with(vec![event])
    } else {
        rows::read(Table::new(path, text, settings, rows::COLUMNS, notes)?)?
    };
    if read.value.iter().all(|event| event.readings.is_empty()) {
        return Err(Error::content(path, "it holds no P polarity"));
    }
    Ok(read)
}
