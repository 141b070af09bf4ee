//! The times during which stations were wired the wrong way round.

use std::path::Path;

use seis_core::{Seconds, Time};

use crate::content::Content;
use crate::error::quoted;
use crate::format::Format;
use crate::sieve::Sieve;
use crate::table::{Column, RowError, TimeFields, Unit};
use crate::{Error, FirstMotion, Loaded, TableSettings, lines};

pub(crate) const START: Column = Column::new(&["start", "start_time", "from"]).in_unit(Unit::Utc);
const END: Column = Column::new(&["end", "end_time", "to"]).in_unit(Unit::Utc);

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

fn day(word: &str) -> Result<Option<Time>, RowError> {
    match word.parse::<u32>() {
        Ok(0) => Ok(None),
        Ok(date) if word.len() == 8 => {
            Ok(Some(Time::from_date((date / 10_000) as i32, date / 100 % 100, date % 100)?))
        }
        _ => Err(RowError::new(format!("{} is not a date as YYYYMMDD", quoted(word)))),
    }
}

fn reversal(line: &str) -> Result<Reversal, RowError> {
    let [station, start, end] = lines::words(line)[..] else {
        return Err(RowError::new("it is not a station and two dates"));
    };
    let end = day(end)?.map(|last| last + Seconds::days(1.0));
    Ok(Reversal { station: station.into(), channel: String::new(), start: day(start)?, end })
}

pub(super) fn recognises(text: &str) -> bool {
    lines::filled(text).next().is_some_and(|(_, line)| reversal(line).is_ok())
}

pub(crate) fn read(mut content: Content<'_>) -> Result<Loaded<Vec<Reversal>>, Error> {
    // `ZAG 0 0` would do for a station list too, so the format's guess is not asked.
    if recognises(&content.text) {
        let sieve = Sieve::new(content.path, &mut content.notes);
        let reversals = sieve.each_line(lines::filled(&content.text), reversal)?;
        return content.some("reversals", reversals);
    }
    if content.format != Format::Table {
        return Err(content.lacks("reversals"));
    }
    let table = content.table(&[Column::STATION, Column::CHANNEL, START, END])?;
    let (station, channel) = (table.require(&Column::STATION)?, table.find(&Column::CHANNEL)?);
    let (start, end) =
        (table.find(&START)?.map(TimeFields::from), table.find(&END)?.map(TimeFields::from));
    table.read(|row| {
        Ok(Reversal {
            station: row.required_keyword(station)?.into(),
            channel: row.keyword(channel).into(),
            start: row.time(start.as_ref())?,
            end: row.time(end.as_ref())?,
        })
    })
}

/// Reads polarity reversals: HASH's lines of `STATION YYYYMMDD YYYYMMDD`, which include the last day
/// and have 0 for no limit, or a table of `station` and perhaps `channel`, `start` and `end`.
///
/// # Errors
///
/// The file cannot be read, or has no usable line.
pub fn read_reversals(
    path: impl AsRef<Path>,
    settings: &TableSettings,
) -> Result<Loaded<Vec<Reversal>>, Error> {
    read(Content::open(path.as_ref(), settings, |_| true)?)
}
