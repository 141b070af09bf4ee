//! The entry points: each takes every format that holds its thing.

use std::path::Path;

use seis_core::{Astf, Channel, ChannelId, Event, Pick, Station, VelocityModel};
use serde::de::DeserializeOwned;

use crate::loaded::Notes;
use crate::source::{Format, Source};
use crate::table::{Column, Table};
use crate::tables::{astfs, events, picks, stations, velocity};
use crate::{Error, Loaded, TableSettings, Waveforms, quakeml, stationxml, waveforms};

/// A file or folder, read as far as is possible without knowing what is wanted of it.
pub(crate) enum Content {
    Waveforms(Box<Waveforms>),
    Text(Format, String),
}

impl Content {
    pub(crate) fn open(
        path: &Path,
        settings: &TableSettings,
        notes: &mut Notes,
    ) -> Result<Self, Error> {
        if path.is_dir() {
            return Ok(Self::Waveforms(waveforms::folder(path, notes)?.into()));
        }
        let source = Source::open(path)?;
        match source.format {
            Format::Foreign(what) => Err(Error::content(path, format!("it is {what}"))),
            format if format.holds_waveforms() => {
                Ok(Self::Waveforms(waveforms::file(source, notes)?.into()))
            }
            format => Ok(Self::Text(format, source.text(settings.encoding.as_deref(), notes)?)),
        }
    }
}

/// How one kind of thing is read.
struct Reader<T> {
    what: &'static str,
    columns: &'static [Column],
    from_table: fn(Table) -> Result<Loaded<T>, Error>,
}

impl<T> Reader<T> {
    /// `other` takes the formats that are not tables, and gives `None` where the thing is absent.
    fn read(
        self,
        path: &Path,
        settings: &TableSettings,
        other: impl FnOnce(Content, &mut Notes) -> Result<Option<T>, Error>,
    ) -> Result<Loaded<T>, Error> {
        let mut notes = Notes::default();
        let content = Content::open(path, settings, &mut notes)?;
        let holder = match content {
            Content::Text(Format::Table, text) => {
                return (self.from_table)(Table::new(path, text, settings, self.columns, notes)?);
            }
            // A header that the user gives overrides the guess that bare numbers are ZMAP's.
            Content::Text(Format::Catalogue(_), text) if !settings.header.is_empty() => {
                return (self.from_table)(Table::new(path, text, settings, self.columns, notes)?);
            }
            Content::Text(format, _) => format!("this {format} file holds"),
            Content::Waveforms(_) => "the headers of these waveforms hold".into(),
        };
        let value = other(content, &mut notes)?;
        Ok(notes
            .with(value.ok_or_else(|| Error::content(path, format!("{holder} no {}", self.what)))?))
    }
}

fn some<T>(items: Vec<T>) -> Option<Vec<T>> {
    (!items.is_empty()).then_some(items)
}

fn stations_in(path: &Path, content: Content, notes: &mut Notes) -> Result<Vec<Station>, Error> {
    match content {
        Content::Text(Format::StationXml, text) => stationxml::stations(path, &text, notes),
        Content::Text(Format::StationFile(layout), text) => layout.read(path, &text, notes),
        Content::Waveforms(waveforms) => Ok(waveforms.stations),
        Content::Text(..) => Ok(Vec::new()),
    }
}

/// Reads stations from StationXML, a table, the headers of a SAC file or folder, or a station list of
/// hypoDD, Hypoinverse, NonLinLoc or SEISAN.
///
/// A table needs `station`, `latitude` and `longitude`. With a `channel` column, each row is one
/// epoch of one channel, and the rows of a station are gathered.
pub fn read_stations(
    path: impl AsRef<Path>,
    settings: &TableSettings,
) -> Result<Loaded<Vec<Station>>, Error> {
    let path = path.as_ref();
    Reader { what: "station coordinates", columns: stations::COLUMNS, from_table: stations::read }
        .read(path, settings, |content, notes| stations_in(path, content, notes).map(some))
}

/// Reads channel epochs from what [`read_stations`] takes, or from a table with no coordinates.
pub fn read_channels(
    path: impl AsRef<Path>,
    settings: &TableSettings,
) -> Result<Loaded<Vec<(ChannelId, Channel)>>, Error> {
    let path = path.as_ref();
    let reader = Reader {
        what: "channels",
        columns: stations::COLUMNS,
        from_table: stations::read_channels,
    };
    reader.read(path, settings, |content, notes| {
        let channels = stations_in(path, content, notes)?.into_iter().flat_map(|station| {
            station.channels.into_iter().map(move |channel| {
                (
                    ChannelId::new(
                        &station.network,
                        &station.code,
                        &channel.location,
                        &channel.code,
                    ),
                    channel,
                )
            })
        });
        Ok(some(channels.collect()))
    })
}

/// Reads events from QuakeML, a table, the headers of a SAC file or folder, a phase file, or a
/// catalogue of Global CMT (NDK, whose centroids are taken), ZMAP or SCEDC.
///
/// A QuakeML event's id is its whole `publicID`. A table without ids numbers its rows from 1.
pub fn read_events(
    path: impl AsRef<Path>,
    settings: &TableSettings,
) -> Result<Loaded<Vec<Event>>, Error> {
    let path = path.as_ref();
    let reader = Reader { what: "events", columns: events::COLUMNS, from_table: events::read };
    reader.read(path, settings, |content, notes| match content {
        Content::Text(Format::QuakeMl, text) => quakeml::events(path, &text, notes).map(some),
        Content::Text(Format::Bulletin(layout), text) => {
            Ok(some(layout.read(path, &text, notes)?.events))
        }
        Content::Text(Format::Catalogue(layout), text) => layout.read(path, &text, notes).map(Some),
        Content::Waveforms(waveforms) => Ok(waveforms.event.map(|event| vec![event])),
        Content::Text(..) => Ok(None),
    })
}

/// Reads picks from QuakeML, a table, the markers of a SAC file or folder, or a phase file of hypoDD,
/// Hypoinverse, NonLinLoc, SEISAN (Nordic) or an agency (IMS1.0, ISF).
///
/// A table needs `station`, and either `phase` and `time` or the columns `p_time` and `s_time`.
pub fn read_picks(
    path: impl AsRef<Path>,
    settings: &TableSettings,
) -> Result<Loaded<Vec<Pick>>, Error> {
    let path = path.as_ref();
    let reader = Reader { what: "picks", columns: picks::COLUMNS, from_table: picks::read };
    reader.read(path, settings, |content, notes| match content {
        Content::Text(Format::QuakeMl, text) => quakeml::picks(path, &text, notes).map(some),
        Content::Text(Format::Bulletin(layout), text) => {
            Ok(some(layout.read(path, &text, notes)?.picks))
        }
        Content::Waveforms(waveforms) => Ok(some(waveforms.picks)),
        Content::Text(..) => Ok(None),
    })
}

/// Reads a velocity model from a table of `vp`, `vs` and one of these:
///
/// - `top` or `thickness`: uniform layers.
/// - `depth`, with a depth that repeats: nodes joined by gradients.
/// - `depth`, with none that repeats: as [`TableSettings::model_depths`] says, else the tops of
///   uniform layers, with a warning.
///
/// A model without one of its rows is another model, so here a bad row is an error.
pub fn read_velocity_model(
    path: impl AsRef<Path>,
    settings: &TableSettings,
) -> Result<Loaded<VelocityModel>, Error> {
    Reader { what: "velocity model", columns: velocity::COLUMNS, from_table: velocity::read }.read(
        path.as_ref(),
        settings,
        |_, _| Ok(None),
    )
}

/// Reads apparent source time functions from a table such as [`astfs_csv`](crate::astfs_csv)
/// writes, with one row per sample.
///
/// A function whose samples are unevenly spaced, as they are once a bad row is left out, is left
/// out with a warning.
pub fn read_astfs(
    path: impl AsRef<Path>,
    settings: &TableSettings,
) -> Result<Loaded<Vec<Astf>>, Error> {
    Reader { what: "source time functions", columns: astfs::COLUMNS, from_table: astfs::read }.read(
        path.as_ref(),
        settings,
        |_, _| Ok(None),
    )
}

/// Reads a TOML file, in any encoding and with any line ends. An error names its line.
pub fn read_settings<T: DeserializeOwned>(path: impl AsRef<Path>) -> Result<Loaded<T>, Error> {
    let (path, mut notes) = (path.as_ref(), Notes::default());
    let text = Source::open(path)?.text(None, &mut notes)?;
    let settings = toml::from_str(&text).map_err(|error| {
        let line = error
            .span()
            .map(|span| 1 + text.bytes().take(span.start).filter(|&b| b == b'\n').count());
        let written = line.and_then(|line| text.lines().nth(line - 1)).unwrap_or("").trim();
        let problem = format!("{}, in {}", error.message().trim(), crate::error::quoted(written));
        Error::Content { path: path.into(), line, problem }
    })?;
    Ok(notes.with(settings))
}
