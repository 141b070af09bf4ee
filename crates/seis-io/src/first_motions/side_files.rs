//! What goes with a HASH phase file: stations, models, reversals and amplitudes.

use std::collections::HashMap;
use std::path::Path;

use seis_core::{Event, GeoPoint, Length, Seconds, Station, Time, VelocityModel};

use super::{FirstMotion, FirstMotions};
use crate::bulletin::{columns, number};
use crate::error::quoted;
use crate::loaded::Notes;
use crate::sieve::Sieve;
use crate::source::Source;
use crate::table::{Column, RowError, Table, TimeFields, Unit};
use crate::{Error, Loaded, TableSettings, read_stations, read_velocity_model, tables};

fn open(path: &Path, settings: &TableSettings) -> Result<(String, Notes), Error> {
    let mut notes = Notes::default();
    Ok((Source::open(path)?.text(settings.encoding.as_deref(), &mut notes)?, notes))
}

fn filled(text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty())
}

/// One item for each line that can be read.
fn each_line<T>(
    path: &Path,
    text: &str,
    mut notes: Notes,
    parse: impl Fn(&str) -> Result<T, RowError>,
) -> Result<Loaded<Vec<T>>, Error> {
    let mut sieve = Sieve::new(path, &mut notes);
    let items = filled(text)
        .filter_map(|(number, line)| sieve.pass("line", &number.to_string(), parse(line)))
        .collect();
    let items = sieve.finish(items)?;
    Ok(notes.with(items))
}

/// Reads HASH's station list, with one station for each of its lines, or else what [`read_stations`] takes.
pub fn read_hash_stations(
    path: impl AsRef<Path>,
    settings: &TableSettings,
) -> Result<Loaded<Vec<Station>>, Error> {
    let station = |line: &str| {
        let (north, east) = (
            number("latitude", columns(line, 42, 50))?,
            number("longitude", columns(line, 52, 61))?,
        );
        let mut station =
            Station::new(columns(line, 91, 92), columns(line, 1, 4), GeoPoint::new(north, east)?);
        station.elevation = Length::m(number("elevation", columns(line, 63, 67))?);
        Ok(station)
    };
    let is_hash = |line: &str| {
        columns(line, 45, 45) == "." && columns(line, 56, 56) == "." && station(line).is_ok()
    };
    match open(path.as_ref(), settings) {
        Ok((text, notes)) if text.lines().next().is_some_and(is_hash) => {
            each_line(path.as_ref(), &text, notes, station)
        }
        _ => read_stations(path, settings),
    }
}

/// Reads HASH's model of depth and Vp with no header, as nodes joined by gradients, or else what
/// [`read_velocity_model`] takes. HASH's has no S speed, so it is Vp/√3.
pub fn read_hash_model(
    path: impl AsRef<Path>,
    settings: &TableSettings,
) -> Result<Loaded<VelocityModel>, Error> {
    let (text, notes) = open(path.as_ref(), settings)?;
    let is_node =
        |line: &str| line.split_whitespace().map(|word| word.parse::<f64>().is_ok()).eq([true; 2]);
    if text.trim().is_empty() || !filled(&text).all(|(_, line)| is_node(line)) {
        return read_velocity_model(path, settings);
    }
    let settings = TableSettings { vp_vs: Some(3f64.sqrt()), ..TableSettings::default() };
    let text = format!("node_depth_km vp\n{text}");
    tables::velocity::read(Table::new(
        path.as_ref(),
        text,
        &settings,
        tables::velocity::COLUMNS,
        notes,
    )?)
}

/// A time during which a station recorded up as down.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Reversal {
    /// The station code.
    pub station: String,
    /// The channel; empty for all.
    pub channel: String,
    /// When it began; `None` for always.
    pub start: Option<Time>,
    /// When it ended; `None` if it has not.
    pub end: Option<Time>,
}

impl Reversal {
    /// Whether it applies to `reading`; `None` if that depends on a `time` that is not known.
    pub fn applies(&self, reading: &FirstMotion, time: Option<Time>) -> Option<bool> {
        let is_channel = self.channel.is_empty()
            || reading.channel.is_empty()
            || self.channel.eq_ignore_ascii_case(&reading.channel);
        let is_here = is_channel && self.station.eq_ignore_ascii_case(&reading.station);
        if !is_here || (self.start.is_none() && self.end.is_none()) {
            return Some(is_here);
        }
        time.map(|time| {
            self.start.is_none_or(|start| start <= time) && self.end.is_none_or(|end| time < end)
        })
    }
}

/// Reads polarity reversals: HASH's lines of `STATION YYYYMMDD YYYYMMDD`, which include the last day
/// and have 0 for no limit, or a table of `station` and perhaps `channel`, `start` and `end`.
pub fn read_reversals(
    path: impl AsRef<Path>,
    settings: &TableSettings,
) -> Result<Loaded<Vec<Reversal>>, Error> {
    let (path, (text, notes)) = (path.as_ref(), open(path.as_ref(), settings)?);
    let day = |word: &str| match word.parse::<u32>() {
        Ok(0) => Ok(None),
        Ok(date) => {
            Ok(Some(Time::from_date((date / 10_000) as i32, date / 100 % 100, date % 100)?))
        }
        Err(_) => Err(RowError::new(format!("{} is not a date as YYYYMMDD", quoted(word)))),
    };
    let reversal = |line: &str| match line.split_whitespace().collect::<Vec<_>>()[..] {
        [station, start, end] => {
            let end = day(end)?.map(|last| last + Seconds::new(86_400.0));
            Ok(Reversal {
                station: station.into(),
                channel: String::new(),
                start: day(start)?,
                end,
            })
        }
        _ => Err(RowError::new("it is not a station and two dates")),
    };
    if filled(&text).next().is_some_and(|(_, line)| reversal(line).is_ok()) {
        return each_line(path, &text, notes, reversal);
    }
    const START: Column = Column::new(&["start", "start_time", "from"]).in_unit(Unit::Utc);
    const END: Column = Column::new(&["end", "end_time", "to"]).in_unit(Unit::Utc);
    let table =
        Table::new(path, text, settings, &[Column::STATION, Column::CHANNEL, START, END], notes)?;
    let (station, channel) = (table.require(&Column::STATION)?, table.find(&Column::CHANNEL)?);
    let (start, end) =
        (table.find(&START)?.map(TimeFields::from), table.find(&END)?.map(TimeFields::from));
    table.read(|row| {
        Ok(Reversal {
            station: row.required_text(station)?.into(),
            channel: row.text(channel).into(),
            start: row.time(start.as_ref())?,
            end: row.time(end.as_ref())?,
        })
    })
}

/// Reads HASH's amplitude file as S/P ratios, less the station corrections in log₁₀ if they are given.
///
/// A reading is left out if P or S is less than `min_signal_to_noise` times its noise, or if the
/// corrections lack its station and kind of instrument.
pub fn read_hash_ratios(
    path: impl AsRef<Path>,
    corrections: Option<&Path>,
    min_signal_to_noise: f64,
    settings: &TableSettings,
) -> Result<Loaded<Vec<FirstMotions>>, Error> {
    // The network renamed its short-period channels from V to E.
    let key = |station: &str, channel: &str| {
        (station.to_owned(), columns(channel, 1, 2).replace('V', "E"))
    };
    let correction = |line: &str| match line.split_whitespace().collect::<Vec<_>>()[..] {
        [station, channel, .., value] => {
            Ok((key(station, channel), number("the correction", value)?))
        }
        _ => Err(RowError::new("it is not a station, a channel and a correction")),
    };
    let (path, mut warnings) = (path.as_ref(), Vec::new());
    let mut terms = None::<HashMap<_, _>>;
    if let Some(path) = corrections {
        let (text, notes) = open(path, settings)?;
        terms = Some(
            each_line(path, &text, notes, correction)?.take(&mut warnings).into_iter().collect(),
        );
    }
    let ((text, mut notes), mut events) = (open(path, settings)?, Vec::<FirstMotions>::new());
    for (line_number, line) in filled(&text) {
        let words: Vec<&str> = line.split_whitespace().collect();
        let numbers: Vec<f64> = words.iter().rev().map_while(|word| word.parse().ok()).collect();
        let at = || crate::error::place(path, Some(line_number));
        match (&words[..], &numbers[..], events.last_mut()) {
            ([id, _], [_, ..], _) => {
                events.push(FirstMotions { event: Event::new(id), ..FirstMotions::default() })
            }
            ([station, channel, network, ..], &[s, p, s_noise, p_noise, ..], Some(event)) => {
                let term =
                    terms.as_ref().map_or(Some(&0.0), |terms| terms.get(&key(station, channel)));
                let is_clear = p != 0.0
                    && p.abs() >= min_signal_to_noise * p_noise
                    && s >= min_signal_to_noise * s_noise;
                match term.filter(|_| is_clear) {
                    Some(term) => event.readings.push(FirstMotion {
                        network: (*network).into(),
                        station: (*station).into(),
                        channel: (*channel).into(),
                        s_p_ratio: Some(s / p.abs() / 10f64.powf(*term)),
                        ..FirstMotion::default()
                    }),
                    None if is_clear => notes.once("no_correction", || {
                        format!("{}: {station} has no correction, and is left out", at())
                    }),
                    None => notes.once("weak_amplitude", || {
                        format!("{}: the signal is too weak, and is left out", at())
                    }),
                }
            }
            _ => notes.each("bad_row", || {
                format!("{}: {} is no reading, and is left out", at(), quoted(line))
            }),
        }
    }
    if events.is_empty() {
        return Err(Error::content(path, "it is no HASH amplitude file"));
    }
    let value = notes.with(events).take(&mut warnings);
    Ok(Loaded { value, warnings })
}
