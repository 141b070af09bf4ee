//! The entry points for core types: each takes every format that holds its thing.

use std::path::Path;

use seis_core::{Astf, Event, Pick, VelocityModel};

use crate::content::Content;
use crate::format::Format;
use crate::tables::{astfs, events, picks, velocity};
use crate::{Error, Loaded, TableSettings, hash, ids, quakeml};

/// Reads events from QuakeML, a table, the headers of a SAC file or folder, a phase file, or a
/// catalogue of Global CMT (NDK, whose centroids are taken), ZMAP or SCEDC.
///
/// A QuakeML event's id is its whole `publicID`. A table without ids numbers its rows from 1.
///
/// # Errors
///
/// The file cannot be read, has no usable event, or can be read in more than one way.
pub fn read_events(
    path: impl AsRef<Path>,
    settings: &TableSettings,
) -> Result<Loaded<Vec<Event>>, Error> {
    Content::open(path.as_ref(), settings, |format| matches!(format, Format::Catalogue(_)))?
        .events()
}

/// Reads picks from QuakeML, a table, the markers of a SAC file or folder, or a phase file of hypoDD,
/// Hypoinverse, NonLinLoc, SEISAN (Nordic) or an agency (IMS1.0, ISF).
///
/// A table needs `station`, and either `phase` and `time` or the columns `p_time` and `s_time`.
///
/// # Errors
///
/// The file cannot be read, has no usable pick, or can be read in more than one way.
pub fn read_picks(
    path: impl AsRef<Path>,
    settings: &TableSettings,
) -> Result<Loaded<Vec<Pick>>, Error> {
    Content::open(path.as_ref(), settings, |_| false)?.picks()
}

/// Reads a velocity model from a table of `vp`, `vs` and one of these:
///
/// - `top` or `thickness`: uniform layers.
/// - `depth`, with a depth that repeats: nodes joined by gradients.
/// - `depth`, with none that repeats: as [`TableSettings::model_depths`] says, else the tops of
///   uniform layers, with a warning.
///
/// # Errors
///
/// A model without one of its rows is another model, so here a bad row is an error.
pub fn read_velocity_model(
    path: impl AsRef<Path>,
    settings: &TableSettings,
) -> Result<Loaded<VelocityModel>, Error> {
    Content::open(path.as_ref(), settings, |_| false)?.velocity_model()
}

/// Reads apparent source time functions from a table such as [`astfs_csv`](crate::astfs_csv)
/// writes, with one row per sample.
///
/// A function whose samples are unevenly spaced, as they are once a bad row is left out, is left
/// out with a warning.
///
/// # Errors
///
/// The file cannot be read, has no usable function, or can be read in more than one way.
pub fn read_astfs(
    path: impl AsRef<Path>,
    settings: &TableSettings,
) -> Result<Loaded<Vec<Astf>>, Error> {
    Content::open(path.as_ref(), settings, |_| false)?.astfs()
}

impl Content<'_> {
    pub(crate) fn events(mut self) -> Result<Loaded<Vec<Event>>, Error> {
        let (path, text, notes) = (self.path, &self.text, &mut self.notes);
        let checked = |read| ids::checked(path, read, |event: &Event| &event.id);
        let events = match self.format {
            Format::Table => return events::read(self.table(events::COLUMNS)?).map(checked),
            Format::QuakeMl => quakeml::events(path, text, notes)?,
            Format::Bulletin(layout) => layout.read(path, text, notes)?.events,
            Format::Catalogue(layout) => layout.read(path, text, notes)?,
            Format::Hash(hash::Layout::Phases) => {
                hash::phases::read(path, text, notes)?.into_iter().map(|read| read.event).collect()
            }
            _ => self.waveforms.event.take().into_iter().collect(),
        };
        self.some("events", events).map(checked)
    }

    pub(crate) fn picks(mut self) -> Result<Loaded<Vec<Pick>>, Error> {
        let (path, text, notes) = (self.path, &self.text, &mut self.notes);
        let checked = |read| ids::checked(path, read, |pick: &Pick| &pick.event);
        let picks = match self.format {
            Format::Table => return picks::read(self.table(picks::COLUMNS)?).map(checked),
            Format::QuakeMl => quakeml::picks(path, text, notes)?,
            Format::Bulletin(layout) => layout.read(path, text, notes)?.picks,
            _ => std::mem::take(&mut self.waveforms.picks),
        };
        self.some("picks", picks).map(checked)
    }

    pub(crate) fn velocity_model(self) -> Result<Loaded<VelocityModel>, Error> {
        match self.format {
            Format::Table => velocity::read(self.table(velocity::COLUMNS)?),
            Format::Hash(hash::Layout::Model) => hash::model::read(self),
            _ => Err(self.lacks("velocity model")),
        }
    }

    pub(crate) fn astfs(self) -> Result<Loaded<Vec<Astf>>, Error> {
        match self.format {
            Format::Table => astfs::read(self.table(astfs::COLUMNS)?),
            _ => Err(self.lacks("source time functions")),
        }
    }
}
