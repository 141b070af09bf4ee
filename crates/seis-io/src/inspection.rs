//! What a file holds, for people and programs to check.

mod items;
mod summary;

use std::path::Path;

use seis_core::{Station, Warning};
use serde::{Serialize, Serializer};

use crate::content::Content;
use crate::first_motions::{self, rows};
use crate::format::Format;
use crate::hash::{self, amplitudes, reversals};
use crate::loaded::Notes;
use crate::stations::{Listed, listed};
use crate::table::{Column, Table};
use crate::tables::{self, astfs, picks, stations, velocity};
use crate::{
    Cell, Error, IntensityRules, Loaded, TableSettings, coulomb_file, fsp, intensity, quakeml,
    scardec, settings,
};

/// What a file holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum FileKind {
    /// Traces: `id`, `start`, `rate_hz`, `npts`, `sum`.
    Waveforms,
    /// Stations.
    Stations,
    /// Channel epochs without coordinates.
    Channels,
    /// Events.
    Events,
    /// Picks.
    Picks,
    /// The nodes of a velocity model.
    VelocityModel,
    /// The segments of a slip model.
    SlipModel,
    /// An earthquake's moment rate.
    SourceFunction,
    /// Apparent source time functions.
    Astfs,
    /// P polarities and S/P ratios.
    FirstMotions,
    /// The times during which stations were reversed.
    Reversals,
    /// HASH's corrections to S/P ratios.
    Corrections,
    /// Places with a degree of intensity.
    Intensities,
    /// The faults of a Coulomb file.
    Faults,
    /// The keys of a TOML file.
    Settings,
}

/// The named values of one trace, station or other thing. It serialises as a map.
#[derive(Debug, Clone, PartialEq)]
pub struct InspectedItem(Vec<(&'static str, Cell)>);

impl InspectedItem {
    /// The value under `key`.
    pub fn get(&self, key: &str) -> Option<&Cell> {
        self.0.iter().find(|entry| entry.0 == key).map(|entry| &entry.1)
    }

    /// Each key with its value. A later release may add keys.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &Cell)> {
        self.0.iter().map(|(key, cell)| (*key, cell))
    }

    fn new(keys: &[&'static str], cells: impl IntoIterator<Item = Cell>) -> Self {
        Self(keys.iter().copied().zip(cells).collect())
    }
}

impl Serialize for InspectedItem {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.iter())
    }
}

/// What was read from a file. It displays as a short table, without the warnings.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Inspection {
    /// What the items are.
    pub kind: FileKind,
    /// How many there are.
    pub count: usize,
    /// One per trace, station, event, pick, node, function or other thing.
    pub items: Vec<InspectedItem>,
    /// For stations, the epochs of their channels, with their responses.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub channels: Vec<InspectedItem>,
    /// What was skipped, assumed or suspect.
    pub warnings: Vec<Warning>,
}

/// Reads any file that this crate knows, or a folder of waveforms or of station files, and lists what
/// it holds.
///
/// A table's kind is told from its columns. A trace's `sum` is that of its finite samples, and a
/// warning names any others.
///
/// # Errors
///
/// Those of the reader for the file's kind.
pub fn inspect(path: impl AsRef<Path>, settings: &TableSettings) -> Result<Inspection, Error> {
    let path = path.as_ref();
    // Names that the user gives for the columns overrule a guess at the format.
    let mut content = match Content::open(path, settings, |_| settings.header.is_empty()) {
        Err(error) if path.is_dir() => {
            return listed(path, settings).map(of_sensors).or(Err(error));
        }
        outcome => outcome?,
    };
    let kind = kind_of(&content)?;
    if content.format == Format::Hash(hash::Layout::Model) {
        content.notes.once("layout_assumed", || {
            let path = content.path.display();
            format!("{path}: two bare columns are taken as HASH's depths and P speeds; the table setting `header` decides")
        });
    }
    let Loaded { value: items, warnings } = match kind {
        FileKind::Waveforms => each(content.notes.with(content.waveforms.traces), items::trace),
        // A service answers an empty search with valid XML, which is listed as holding nothing.
        FileKind::Stations if content.format.is_tree() => {
            let stations = content.listed_stations()?;
            return Ok(of_stations(content.notes.with(stations)));
        }
        FileKind::Events if content.format == Format::QuakeMl => {
            let events = quakeml::events(content.path, &content.text, &mut content.notes)?;
            each(content.notes.with(events), items::event)
        }
        FileKind::Stations => return content.stations().map(of_stations),
        FileKind::Channels => each(content.channels()?, items::channel),
        FileKind::Events => each(content.events()?, items::event),
        FileKind::Picks => each(content.picks()?, items::pick),
        FileKind::VelocityModel => {
            each(content.velocity_model()?.map(|model| model.nodes().to_vec()), items::node)
        }
        FileKind::SlipModel => {
            each(fsp::read(content)?.map(|model| model.segments), items::segment)
        }
        FileKind::SourceFunction => {
            scardec::read(content)?.map(|read| vec![items::source_function(&read)])
        }
        FileKind::Astfs => each(content.astfs()?, items::astf),
        FileKind::FirstMotions if content.format == Format::Hash(hash::Layout::Amplitudes) => {
            amplitudes::read(content, None, 0.0)?.map(items::first_motions)
        }
        FileKind::FirstMotions => first_motions::read(content)?.map(items::first_motions),
        FileKind::Reversals => each(reversals::read(content)?, items::reversal),
        FileKind::Corrections => each(amplitudes::corrections(content)?, items::correction),
        FileKind::Intensities => {
            each(intensity::read(content, &IntensityRules::default(), true)?, items::intensity)
        }
        FileKind::Faults => {
            each(coulomb_file::read(&content)?.map(|file| file.faults), items::fault)
        }
        FileKind::Settings => {
            let tree = settings::tree(content.path, &content.text)?;
            content.notes.with(items::settings("", &tree))
        }
    };
    Ok(Inspection { kind, count: items.len(), items, channels: Vec::new(), warnings })
}

fn of_stations(read: Loaded<Vec<Station>>) -> Inspection {
    of_sensors(read.map(|stations| Listed { stations, channels: Vec::new() }))
}

fn of_sensors(Loaded { value: listed, warnings }: Loaded<Listed>) -> Inspection {
    let stations: Vec<_> = listed.stations.iter().map(items::station).collect();
    let channels: Vec<_> = listed.into_channels().iter().map(items::channel).collect();
    let (kind, items, channels) = if stations.is_empty() && !channels.is_empty() {
        (FileKind::Channels, channels, Vec::new())
    } else {
        (FileKind::Stations, stations, channels)
    };
    Inspection { kind, count: items.len(), items, channels, warnings }
}

fn each<T>(
    loaded: Loaded<Vec<T>>,
    item: impl Fn(&T) -> InspectedItem,
) -> Loaded<Vec<InspectedItem>> {
    loaded.map(|things| things.iter().map(item).collect())
}

pub(crate) fn kind_of(content: &Content<'_>) -> Result<FileKind, Error> {
    Ok(match content.format {
        Format::MiniSeed | Format::Sac | Format::SacText => FileKind::Waveforms,
        Format::StationXml | Format::SeisComp | Format::StationFile(_) => FileKind::Stations,
        Format::QuakeMl | Format::Catalogue(_) => FileKind::Events,
        Format::OtherXml | Format::Json => FileKind::Intensities,
        Format::Fsp => FileKind::SlipModel,
        Format::Coulomb => FileKind::Faults,
        Format::Scardec => FileKind::SourceFunction,
        Format::PoleZero | Format::Resp => FileKind::Channels,
        Format::Bulletin(_) => FileKind::Picks,
        Format::Hash(hash::Layout::Model) => FileKind::VelocityModel,
        Format::Hash(hash::Layout::Reversals) => FileKind::Reversals,
        Format::Hash(hash::Layout::Corrections) => FileKind::Corrections,
        Format::Hash(_) | Format::Focmec | Format::FocmecListing => FileKind::FirstMotions,
        _ if settings::recognises(&content.text) => FileKind::Settings,
        Format::Table | Format::Foreign(_) => {
            let Content { path, text, settings, .. } = content;
            let start = text[..text.floor_char_boundary(1 << 20)].into();
            kind_of_table(&Table::new(
                path,
                start,
                settings,
                &tables::known_columns(),
                Notes::default(),
            )?)
        }
    })
}

fn kind_of_table(table: &Table) -> FileKind {
    let has = |column: Column| table.has(&column);
    let (has_station, has_place) = (has(Column::STATION), has(stations::LATITUDE));
    let has_time = !matches!(table.find_time(&picks::TIME), Ok(None));
    let is_catalogue = has(Column::MAGNITUDE) || has(Column::DEPTH);
    if has(astfs::MOMENT_RATE) {
        FileKind::Astfs
    } else if has(velocity::VP) {
        FileKind::VelocityModel
    } else if has(picks::POLARITY) && (has(rows::TAKEOFF) || !(has_time || has(picks::P_TIME))) {
        FileKind::FirstMotions
    } else if has_station && (has(picks::PHASE) || has(picks::P_TIME)) {
        FileKind::Picks
    } else if has(intensity::table::INTENSITY) && !is_catalogue && !has(stations::ELEVATION) {
        FileKind::Intensities
    } else if has_station && has(Column::CHANNEL) && !has_place {
        FileKind::Channels
    } else if has_station && has(reversals::START) && !has_place {
        FileKind::Reversals
    } else if has_station || (has(stations::CODE) && !has(Column::MAGNITUDE) && !has(Column::TIME))
    {
        FileKind::Stations
    } else {
        FileKind::Events
    }
}
