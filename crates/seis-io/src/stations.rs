//! Stations, channels and responses, from files and folders in any mix of formats.

mod folder;
pub(crate) mod pole_zero;
pub(crate) mod resp;
mod seiscomp;
pub(crate) mod stages;
mod stationxml;

use std::path::{Path, PathBuf};

use seis_core::{Channel, ChannelId, Inventory, Length, Station, Time};

use crate::content::Content;
use crate::format::Format;
use crate::loaded::Notes;
use crate::station_list::StationList;
use crate::table::RowError;
use crate::tables::stations as table;
use crate::{Error, Loaded, TableSettings, xml};

/// Reads every station, channel and response of some files and folders, subfolders included.
///
/// They may be any mix of StationXML, FDSN text, SeisComP XML, RESP, SAC pole-zero files, SAC
/// headers and what else [`read_stations`] takes. Their order is the [`Inventory`]'s; in a folder
/// it is that of the names, with SAC headers last.
///
/// # Errors
///
/// One of the paths cannot be read or holds nothing usable. In a folder, such a file is skipped
/// with the warning `file_skipped`.
pub fn read_inventory(
    paths: &[PathBuf],
    settings: &TableSettings,
) -> Result<Loaded<Inventory>, Error> {
    let (mut inventory, mut warnings) = (Inventory::default(), Vec::new());
    for path in paths {
        let Listed { stations, channels } = listed(path, settings)?.take(&mut warnings);
        inventory = inventory.with_stations(stations).with_channels(channels);
    }
    Ok(Loaded { value: inventory, warnings })
}

/// Reads stations from StationXML, FDSN text, SeisComP XML, a table, the headers of SAC or pole-zero
/// files, or a station list of hypoDD, Hypoinverse, NonLinLoc, SEISAN or HASH; or from a folder of
/// these.
///
/// A table needs `station`, `latitude` and `longitude`. With a `channel` column, each row is one
/// epoch of one channel, and the rows of a station are gathered. A station that moved is listed
/// once for each site.
///
/// # Errors
///
/// The file cannot be read, has no usable station, or can be read in more than one way.
pub fn read_stations(
    path: impl AsRef<Path>,
    settings: &TableSettings,
) -> Result<Loaded<Vec<Station>>, Error> {
    let path = path.as_ref();
    if !path.is_dir() {
        return open(path, settings)?.stations();
    }
    let read = folder::read(path, settings)?.map(|listed| listed.stations);
    some(read, path, "station coordinates")
}

/// Reads channel epochs from StationXML, FDSN text, SeisComP XML, RESP, a table with or without
/// coordinates, SAC headers or a SAC pole-zero file; or from a folder of these.
///
/// # Errors
///
/// The file cannot be read, has no usable channel, or can be read in more than one way.
pub fn read_channels(
    path: impl AsRef<Path>,
    settings: &TableSettings,
) -> Result<Loaded<Vec<(ChannelId, Channel)>>, Error> {
    let path = path.as_ref();
    if !path.is_dir() {
        return Content::open(path, settings, |_| false)?.channels();
    }
    some(folder::read(path, settings)?.map(Listed::into_channels), path, "channels")
}

/// Reads the channel epochs that have a response, from a StationXML, SeisComP XML, RESP, SAC
/// pole-zero or FDSN text file, or from a folder of them. In a folder, a file that cannot be used
/// is skipped with a warning.
///
/// # Errors
///
/// The file is damaged, or no response of a ground-motion sensor is found.
pub fn read_responses(path: impl AsRef<Path>) -> Result<Loaded<Vec<(ChannelId, Channel)>>, Error> {
    let path = path.as_ref();
    let mut all = read_channels(path, &TableSettings::default())?;
    all.value.retain(|(_, channel)| channel.response.is_some());
    some(all, path, "response of a ground-motion sensor")
}

fn some<T>(read: Loaded<Vec<T>>, path: &Path, what: &str) -> Result<Loaded<Vec<T>>, Error> {
    if read.value.is_empty() {
        return Err(Error::content(path, format!("it holds no {what}")));
    }
    Ok(read)
}

/// What a file or a folder lists.
#[derive(Debug, Default)]
pub(crate) struct Listed {
    pub(crate) stations: Vec<Station>,
    /// The epochs that have no coordinates.
    pub(crate) channels: Vec<(ChannelId, Channel)>,
}

impl Listed {
    /// Gives a station to each epoch that has coordinates.
    fn of_channels(all: Vec<(ChannelId, Channel)>, path: &Path, notes: &mut Notes) -> Self {
        let (mut list, mut channels) = (StationList::default(), Vec::new());
        for (id, channel) in all {
            let Some(position) = channel.position else {
                channels.push((id, channel));
                continue;
            };
            let mut station = Station::new(&id.network, &id.station, position);
            station.burial = channel.burial.unwrap_or_default();
            station.elevation = channel.elevation.map_or(Length::ZERO, |own| own + station.burial);
            station.channels.push(channel);
            list.add(station);
        }
        Self { stations: list.finish(path, notes), channels }
    }

    pub(crate) fn into_channels(self) -> Vec<(ChannelId, Channel)> {
        let of_station = |Station { network, code, channels, .. }| {
            let id = move |own: &Channel| ChannelId::new(&network, &code, &own.location, &own.code);
            channels.into_iter().map(move |channel| (id(&channel), channel))
        };
        self.stations.into_iter().flat_map(of_station).chain(self.channels).collect()
    }

    fn is_empty(&self) -> bool {
        self.stations.is_empty() && self.channels.is_empty()
    }
}

fn open<'a>(path: &'a Path, settings: &'a TableSettings) -> Result<Content<'a>, Error> {
    Content::open(path, settings, |format| matches!(format, Format::StationFile(_)))
}

pub(crate) fn listed(path: &Path, settings: &TableSettings) -> Result<Loaded<Listed>, Error> {
    if path.is_dir() { folder::read(path, settings) } else { open(path, settings)?.listed() }
}

impl Content<'_> {
    /// The stations of a file that is no table. There may be none.
    pub(crate) fn listed_stations(&mut self) -> Result<Vec<Station>, Error> {
        let (path, text, notes) = (self.path, &self.text, &mut self.notes);
        match self.format {
            Format::StationXml => stationxml::stations(path, text, notes),
            Format::SeisComp => seiscomp::stations(path, text, notes),
            Format::StationFile(layout) => layout.read(path, text, notes),
            Format::PoleZero => {
                Ok(Listed::of_channels(pole_zero::read(path, text, notes)?, path, notes).stations)
            }
            _ => Ok(std::mem::take(&mut self.waveforms.stations)),
        }
    }

    /// The channel epochs of a file that is no table.
    fn listed_channels(&mut self) -> Result<Vec<(ChannelId, Channel)>, Error> {
        match self.format {
            Format::PoleZero => pole_zero::read(self.path, &self.text, &mut self.notes),
            Format::Resp => resp::read(self.path, &self.text, &mut self.notes),
            _ => Ok(Listed { stations: self.listed_stations()?, channels: vec![] }.into_channels()),
        }
    }

    pub(crate) fn stations(mut self) -> Result<Loaded<Vec<Station>>, Error> {
        if self.format == Format::Table {
            return table::read(self.table(table::COLUMNS)?);
        }
        let stations = self.listed_stations()?;
        self.some("station coordinates", stations)
    }

    pub(crate) fn channels(mut self) -> Result<Loaded<Vec<(ChannelId, Channel)>>, Error> {
        if self.format == Format::Table {
            return table::read_channels(self.table(table::COLUMNS)?);
        }
        let channels = self.listed_channels()?;
        self.some("channels", channels)
    }

    fn listed(mut self) -> Result<Loaded<Listed>, Error> {
        let of_stations = |stations| Listed { stations, channels: Vec::new() };
        match self.format {
            Format::Table => {
                let rows = self.table(table::COLUMNS)?;
                if table::has_channels_only(&rows) {
                    let of_channels = |channels| Listed { stations: Vec::new(), channels };
                    return Ok(table::read_channels(rows)?.map(of_channels));
                }
                Ok(table::read(rows)?.map(of_stations))
            }
            Format::PoleZero | Format::Resp => {
                let all = self.listed_channels()?;
                let listed = Listed::of_channels(all, self.path, &mut self.notes);
                if listed.is_empty() {
                    return Err(self.lacks("channels"));
                }
                Ok(self.notes.with(listed))
            }
            _ => Ok(self.stations()?.map(of_stations)),
        }
    }
}

/// Whether `text` is a date in the year 9999, which stands for no end. Other far years, such as
/// 2599, hold every record as they are.
pub(crate) fn is_open_end(text: &str) -> bool {
    // The seconds may end in nines too.
    let date = text.trim().split(':').next().unwrap_or("");
    date.split(|letter: char| !letter.is_ascii_digit())
        .any(|part| matches!(part, "9999" | "99991231"))
}

/// The end of an epoch, in ISO 8601.
fn end_time(text: Option<&str>) -> Result<Option<Time>, RowError> {
    xml::time(text.filter(|text| !is_open_end(text)))
}

/// Gathers the station epochs of an XML file into sites.
fn sites(epochs: Vec<Station>, path: &Path, notes: &mut Notes) -> Vec<Station> {
    let mut list = StationList::default();
    for mut station in epochs {
        station.burial = common_burial(&station.channels);
        list.add(station);
    }
    list.finish(path, notes)
}

/// The depth that all channels share, else zero.
fn common_burial(channels: &[Channel]) -> Length {
    let first = channels.first().and_then(|channel| channel.burial);
    first.filter(|_| channels.iter().all(|channel| channel.burial == first)).unwrap_or(Length::ZERO)
}
