//! A folder of station files, with its subfolders.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use seis_core::Warning;

use super::{Listed, open};
use crate::format::Format;
use crate::inspection::kind_of;
use crate::loaded::Notes;
use crate::source::{self, Source};
use crate::station_list::StationList;
use crate::{Error, FileKind, Loaded, TableSettings, read_waveforms};

#[derive(Default)]
struct Walk {
    found: Listed,
    /// The folders with SAC files, whose headers go behind all else.
    with_records: Vec<PathBuf>,
    /// Links may lead in a circle.
    visited: HashSet<PathBuf>,
    warnings: Vec<Warning>,
    notes: Notes,
    first_failure: Option<Error>,
}

pub(super) fn read(path: &Path, settings: &TableSettings) -> Result<Loaded<Listed>, Error> {
    let mut walk = Walk::default();
    walk.enter(path, settings)?;
    // Pole-zero files and the like describe one station in many files.
    let mut list = StationList::default();
    std::mem::take(&mut walk.found.stations).into_iter().for_each(|station| list.add(station));
    walk.found.stations = list.into_sites();
    for folder in std::mem::take(&mut walk.with_records) {
        walk.add_headers(&folder);
    }
    if walk.found.is_empty() {
        let cause = walk.first_failure.map(|error| format!(" ({error})")).unwrap_or_default();
        let problem = format!("the folder holds no stations, channels or responses{cause}");
        return Err(Error::content(path, problem));
    }
    let value = walk.notes.with(walk.found).take(&mut walk.warnings);
    Ok(Loaded { value, warnings: walk.warnings })
}

impl Walk {
    fn enter(&mut self, folder: &Path, settings: &TableSettings) -> Result<(), Error> {
        if !self.visited.insert(folder.canonicalize().map_err(Error::reading(folder))?) {
            return Ok(());
        }
        for entry in source::entries(folder)? {
            let outcome = if entry.is_dir() {
                self.enter(&entry, settings)
            } else if entry.exists() && !entry.is_file() {
                // Opening a named pipe would wait for ever.
                Err(Error::content(&entry, "it is not an ordinary file"))
            } else {
                self.add_file(&entry, folder, settings)
            };
            outcome.unwrap_or_else(|error| self.skip(error));
        }
        Ok(())
    }

    fn skip(&mut self, error: Error) {
        self.notes.each("file_skipped", || error.to_string());
        self.first_failure.get_or_insert(error);
    }

    fn add_file(
        &mut self,
        path: &Path,
        folder: &Path,
        settings: &TableSettings,
    ) -> Result<(), Error> {
        let source = Source::open(path, settings)?;
        match source.format {
            Format::Sac | Format::SacText => {
                if !self.with_records.iter().any(|known| known == folder) {
                    self.with_records.push(folder.into());
                }
                return Ok(());
            }
            Format::MiniSeed => return Err(source.lacks("stations")),
            _ => {}
        }
        let content = open(path, settings)?;
        // A table of events has names and coordinates too.
        if !matches!(kind_of(&content)?, FileKind::Stations | FileKind::Channels) {
            return Err(content.format.lacks(path, "stations"));
        }
        let Listed { stations, channels } = content.listed()?.take(&mut self.warnings);
        self.found.stations.extend(stations);
        self.found.channels.extend(channels);
        Ok(())
    }

    fn add_headers(&mut self, folder: &Path) {
        match read_waveforms(folder) {
            Ok(mut read) => {
                // The other files have had their turn.
                read.warnings.retain(|warning| warning.code != "file_skipped");
                let stations = read.take(&mut self.warnings).stations;
                if stations.is_empty() {
                    self.skip(Error::content(folder, "its SAC headers hold no coordinates"));
                }
                self.found.stations.extend(stations);
            }
            Err(error) => self.skip(error),
        }
    }
}
