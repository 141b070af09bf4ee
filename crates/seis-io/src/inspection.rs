use std::fmt;
use std::path::Path;

use seis_core::{Astf, Channel, ChannelId, Event, Pick, Station, Trace, VelocityModel, Warning};
use serde::{Serialize, Serializer};

use crate::loaded::Notes;
use crate::read::Content;
use crate::source::Format;
use crate::table::{Column, Table};
use crate::tables::{astfs, events, picks, stations, velocity};
use crate::{Cell, Error, Loaded, TableSettings, quakeml, stationxml};

/// How many items the summary shows.
const SHOWN_ITEMS: usize = 12;

/// What a file holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Kind {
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
}

/// The named values of one trace, station or other thing. It serialises as a map.
#[derive(Debug, Clone, PartialEq)]
pub struct Item(Vec<(&'static str, Cell)>);

impl Item {
    /// The value under `key`.
    pub fn get(&self, key: &str) -> Option<&Cell> {
        self.0.iter().find(|entry| entry.0 == key).map(|entry| &entry.1)
    }

    fn new(keys: &[&'static str], cells: impl IntoIterator<Item = Cell>) -> Self {
        Self(keys.iter().copied().zip(cells).collect())
    }
}

impl Serialize for Item {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(key, cell)| (key, cell)))
    }
}

/// What was read from a file. It displays as a short table, without the warnings.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Inspection {
    /// What the items are.
    pub kind: Kind,
    /// How many there are.
    pub count: usize,
    /// One per trace, station, event, pick, node or function.
    pub items: Vec<Item>,
    /// What was skipped, assumed or suspect.
    pub warnings: Vec<Warning>,
}

/// Reads any file that this crate knows, or a folder of waveforms, and lists what it holds.
///
/// A table's kind is told from its columns. A trace's `sum` is that of its finite samples, and a
/// warning names any others.
pub fn inspect(path: impl AsRef<Path>, settings: &TableSettings) -> Result<Inspection, Error> {
    let (path, mut notes) = (path.as_ref(), Notes::default());
    Ok(match Content::open(path, settings, &mut notes)? {
        Content::Waveforms(waveforms) => list(Kind::Waveforms, notes.with(waveforms.traces), trace),
        Content::Text(Format::StationXml, text) => {
            let stations = stationxml::stations(path, &text, &mut notes)?;
            list(Kind::Stations, notes.with(stations), station)
        }
        Content::Text(Format::QuakeMl, text) => {
            let events = quakeml::events(path, &text, &mut notes)?;
            list(Kind::Events, notes.with(events), event)
        }
        Content::Text(Format::Catalogue(layout), text) if settings.header.is_empty() => {
            let events = layout.read(path, &text, &mut notes)?;
            list(Kind::Events, notes.with(events), event)
        }
        Content::Text(Format::Fsp, text) => {
            let model = crate::fsp::read(path, &text, &mut notes)?;
            list(Kind::SlipModel, notes.with(model.segments), slip_segment)
        }
        Content::Text(Format::Scardec, text) => list(
            Kind::SourceFunction,
            notes.with(vec![crate::scardec::read(path, &text)?]),
            source_function,
        ),
        Content::Text(Format::PoleZero, text) => {
            list(Kind::Channels, notes.with(crate::pole_zero::read(path, &text)?), channel)
        }
        Content::Text(Format::Bulletin(layout), text) => {
            let found = layout.read(path, &text, &mut notes)?.picks;
            list(Kind::Picks, notes.with(found), |pick| {
                Item::new(&picks::HEADER, picks::cells(pick))
            })
        }
        Content::Text(Format::StationFile(layout), text) => {
            let stations = layout.read(path, &text, &mut notes)?;
            list(Kind::Stations, notes.with(stations), station)
        }
        Content::Text(_, text) => {
            let known = [
                astfs::COLUMNS,
                velocity::COLUMNS,
                picks::COLUMNS,
                stations::COLUMNS,
                events::COLUMNS,
            ];
            table(Table::new(path, text, settings, &known.concat(), notes)?)?
        }
    })
}

fn table(table: Table) -> Result<Inspection, Error> {
    let has = |column: &Column| table.has(column);
    Ok(if has(&astfs::MOMENT_RATE) {
        list(Kind::Astfs, astfs::read(table)?, astf)
    } else if has(&velocity::VP) {
        let nodes = velocity::read(table)?.map(|model: VelocityModel| model.nodes().to_vec());
        list(Kind::VelocityModel, nodes, |node| Item::new(&velocity::HEADER, velocity::cells(node)))
    } else if has(&Column::STATION) && (has(&picks::PHASE) || has(&picks::P_TIME)) {
        list(Kind::Picks, picks::read(table)?, |pick: &Pick| {
            Item::new(&picks::HEADER, picks::cells(pick))
        })
    } else if has(&Column::STATION) && has(&Column::CHANNEL) && !has(&stations::LATITUDE) {
        list(Kind::Channels, stations::read_channels(table)?, channel)
    } else if has(&Column::STATION)
        || (has(&stations::CODE) && !has(&Column::MAGNITUDE) && !has(&Column::TIME))
    {
        list(Kind::Stations, stations::read(table)?, station)
    } else {
        list(Kind::Events, events::read(table)?, event)
    })
}

fn list<T>(kind: Kind, loaded: Loaded<Vec<T>>, item: impl Fn(&T) -> Item) -> Inspection {
    let items: Vec<Item> = loaded.value.iter().map(item).collect();
    Inspection { kind, count: items.len(), items, warnings: loaded.warnings }
}

fn trace(trace: &Trace) -> Item {
    let sum: f64 = trace.samples().iter().filter(|sample| sample.is_finite()).sum();
    Item(vec![
        ("id", trace.id().to_string().into()),
        ("start", trace.start().into()),
        ("rate_hz", trace.rate().as_hz().into()),
        ("npts", trace.samples().len().into()),
        ("sum", sum.into()),
    ])
}

fn station(station: &Station) -> Item {
    let mut item = Item::new(&stations::HEADER, stations::cells(station));
    item.0.push(("channels", station.channels.len().into()));
    item
}

fn channel((id, channel): &(ChannelId, Channel)) -> Item {
    let mut item = Item::new(&stations::CHANNEL_HEADER, stations::channel_cells(channel));
    item.0.insert(0, ("id", id.to_string().into()));
    item
}

fn event(event: &Event) -> Item {
    Item::new(&events::HEADER, events::cells(event))
}

fn slip_segment(crate::SlipSegment { map, .. }: &crate::SlipSegment) -> Item {
    let (grid, plane) = (map.grid(), map.grid().plane());
    let numbers = [
        plane.strike().as_degrees(),
        plane.dip().as_degrees(),
        grid.length().as_km(),
        grid.width().as_km(),
        map.max_slip().as_m(),
        map.moment_nm(),
    ];
    let keys = ["strike", "dip", "length_km", "width_km", "max_slip_m", "moment_nm", "cells"];
    Item::new(&keys, numbers.map(Cell::from).into_iter().chain([grid.cell_count().into()]))
}

fn source_function(function: &crate::SourceFunction) -> Item {
    let mut item = event(&function.event);
    item.0.extend([
        ("start_s", function.start.as_s().into()),
        ("interval_s", function.interval.as_s().into()),
        ("npts", function.moment_rate_nm_s.len().into()),
        ("integral_nm", function.integral_nm().into()),
        ("peak_nm_s", function.peak_nm_s().into()),
        ("duration_s", function.duration(0.1).as_s().into()),
    ]);
    item
}

fn astf(astf: &Astf) -> Item {
    let mut item = Item::new(&astfs::HEADER, astfs::cells(astf));
    item.0.extend([
        ("start_s", astf.start().as_s().into()),
        ("interval_s", astf.interval().as_s().into()),
        ("npts", astf.moment_rate().len().into()),
    ]);
    item
}

impl fmt::Display for Inspection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let noun = match self.kind {
            Kind::Waveforms => "trace",
            Kind::Stations => "station",
            Kind::Channels => "channel epoch",
            Kind::Events => "event",
            Kind::Picks => "pick",
            Kind::VelocityModel => "velocity node",
            Kind::SlipModel => "fault segment",
            Kind::Astfs | Kind::SourceFunction => "source time function",
        };
        write!(f, "{} {noun}{}", self.count, if self.count == 1 { "" } else { "s" })?;
        let shown = &self.items[..self.items.len().min(SHOWN_ITEMS)];
        let mut lines = vec![String::new(); shown.len() + 1];
        for (key, _) in shown.first().map_or(&[][..], |item| &item.0) {
            let cells =
                shown.iter().map(|item| item.get(key).map(Cell::to_string).unwrap_or_default());
            let column: Vec<String> = std::iter::once(key.to_string())
                .chain(cells.map(|text| text.replace(char::is_control, " ")))
                .collect();
            if column[1..].iter().any(|text| !text.is_empty()) {
                let width =
                    column.iter().map(|text| text.chars().count()).max().unwrap_or(0).min(100);
                for (line, text) in lines.iter_mut().zip(column) {
                    *line += &format!("  {text:width$}");
                }
            }
        }
        for line in lines.iter().filter(|line| !line.is_empty()) {
            write!(f, "\n{}", line.trim_end())?;
        }
        if self.items.len() > shown.len() {
            write!(f, "\n  and {} more", self.items.len() - shown.len())?;
        }
        Ok(())
    }
}
