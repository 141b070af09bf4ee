//! The phase files of location programs and agencies: events, each with its picks.

mod hypodd;
mod hypoinverse;
mod ims;
mod nonlinloc;
mod nordic;

use std::collections::HashSet;
use std::path::Path;

pub use hypodd::hypodd_phases;
use seis_core::{Event, GeoPoint, Length, Magnitude, Pick, Seconds, Time};

use crate::Error;
use crate::error::{place, quoted};
use crate::loaded::Notes;
use crate::table::RowError;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Layout {
    HypoDd,
    Hypoinverse,
    Ims,
    NonLinLoc,
    Nordic,
}

impl Layout {
    /// The layout of a file that starts with `head`.
    pub(crate) fn of(head: &str) -> Option<Self> {
        let lines = || head.split(['\n', '\r']).filter(|line| !line.trim().is_empty());
        let first = lines().next()?;
        let marks = [
            (Self::Nordic, nordic::is_header(first)),
            (Self::Ims, lines().any(ims::is_mark)),
            (Self::NonLinLoc, first.starts_with("NLLOC ") || lines().any(nonlinloc::is_pick)),
            (Self::HypoDd, lines().take(20).any(hypodd::is_header)),
            (
                Self::Hypoinverse,
                hypoinverse::is_header(first) && lines().take(5).any(hypoinverse::is_phase),
            ),
        ];
        marks.into_iter().find(|mark| mark.1).map(|mark| mark.0)
    }

    pub(crate) const fn name(self) -> &'static str {
        match self {
            Self::HypoDd => "hypoDD phase",
            Self::Hypoinverse => "Hypoinverse archive",
            Self::Ims => "IMS1.0",
            Self::NonLinLoc => "NonLinLoc phase",
            Self::Nordic => "Nordic",
        }
    }

    /// A line that cannot be read is left out with a warning, and a bad event line takes its picks with it.
    pub(crate) fn read(
        self,
        path: &Path,
        text: &str,
        notes: &mut Notes,
    ) -> Result<Bulletin, Error> {
        let mut parser: Box<dyn Parser> = match self {
            Self::HypoDd => Box::new(hypodd::Lines),
            Self::Hypoinverse => Box::new(hypoinverse::Lines),
            Self::Ims => Box::<ims::Lines>::default(),
            Self::NonLinLoc => Box::<nonlinloc::Lines>::default(),
            Self::Nordic => Box::<nordic::Lines>::default(),
        };
        let (mut bulletin, mut first_failure) = (Bulletin::default(), None);
        for (index, line) in text.replace("\r\n", "\n").split(['\n', '\r']).enumerate() {
            let outcome = parser.line(line, &mut bulletin);
            let at = || place(path, Some(index + 1));
            if let Some(id) = bulletin.repeated.take() {
                notes.each("repeated_event_id", || {
                    format!("{}: the id is in use, so this event is called {id}", at())
                });
            }
            if let Err(error) = outcome {
                notes.each("bad_row", || format!("{}: {error}; the line is left out", at()));
                first_failure.get_or_insert((index + 1, error));
            }
        }
        match first_failure.filter(|_| bulletin.events.is_empty()) {
            Some((line, error)) => Err(Error::Content {
                path: path.into(),
                line: Some(line),
                problem: format!("nothing is usable; {error}"),
            }),
            None => Ok(bulletin),
        }
    }
}

/// Reads one layout, line by line.
trait Parser {
    fn line(&mut self, line: &str, bulletin: &mut Bulletin) -> Result<(), RowError>;
}

#[derive(Debug, Default)]
pub(crate) struct Bulletin {
    pub(crate) events: Vec<Event>,
    pub(crate) picks: Vec<Pick>,
    /// Whether picks still go to the last event.
    is_open: bool,
    ids: HashSet<String>,
    /// The id that was just made up for an event whose own was taken.
    repeated: Option<String>,
}

impl Bulletin {
    /// Starts an event. One without an id is numbered by its place, from 1.
    fn open(&mut self, mut event: Event) {
        let number = self.events.len() + 1;
        if event.id.is_empty() {
            event.id = number.to_string();
        }
        while !self.ids.insert(event.id.clone()) {
            event.id = format!("{}-{number}", event.id);
            self.repeated = Some(event.id.clone());
        }
        self.events.push(event);
        self.is_open = true;
    }

    fn current(&mut self) -> Result<&mut Event, RowError> {
        let event = self.events.last_mut().filter(|_| self.is_open);
        event.ok_or_else(|| RowError::new("it follows no readable event line"))
    }

    fn origin_time(&mut self) -> Result<Time, RowError> {
        self.current()?.time.ok_or_else(|| RowError::new("its event has no date"))
    }

    fn add(&mut self, mut pick: Pick) -> Result<(), RowError> {
        pick.event.clone_from(&self.current()?.id);
        if pick.station.is_empty() {
            return Err(RowError::new("the station is missing"));
        }
        self.picks.push(pick);
        Ok(())
    }

    /// The moment nearest to the current event's origin at which the clock shows this time.
    fn time_of_day(&mut self, hour: f64, minute: f64, second: f64) -> Result<Time, RowError> {
        const DAY_S: f64 = 86_400.0;
        if !((0.0..=48.0).contains(&hour)
            && (0.0..=60.0).contains(&minute)
            && (-60.0..1000.0).contains(&second))
        {
            return Err(RowError::new(format!("{hour}:{minute}:{second} is no time of day")));
        }
        let origin = self.origin_time()?;
        let date = origin.civil();
        let midnight = Time::from_date(date.year().into(), date.month() as u32, date.day() as u32)?;
        let time = midnight + Seconds::new(3600.0 * hour + 60.0 * minute + second);
        Ok(time - Seconds::new(DAY_S * ((time - origin).as_s() / DAY_S).round()))
    }
}

/// Columns `first` to `last` of a line, counted from 1, without padding.
pub(crate) fn columns(line: &str, first: usize, last: usize) -> &str {
    let offset = |column: usize| match line.as_bytes().get(..=column) {
        Some(start) if start.is_ascii() => column,
        _ => line.char_indices().nth(column).map_or(line.len(), |(offset, _)| offset),
    };
    line[offset(first - 1)..offset(last)].trim()
}

/// A number; `None` for a blank or NaN.
pub(crate) fn optional(name: &str, text: &str) -> Result<Option<f64>, RowError> {
    match text.parse::<f64>() {
        Ok(value) if !value.is_infinite() => Ok(Some(value).filter(|value| !value.is_nan())),
        _ if text.is_empty() => Ok(None),
        _ => Err(RowError::new(format!("{name} is {}, which is not a number", quoted(text)))),
    }
}

pub(crate) fn number(name: &str, text: &str) -> Result<f64, RowError> {
    optional(name, text)?.ok_or_else(|| RowError::new(format!("{name} is missing")))
}

/// From year, month, day, hour and minute as text, and seconds that may overflow the minute.
fn civil(fields: [&str; 5], second: f64) -> Result<Time, RowError> {
    let mut parts = [0; 5];
    for ((part, text), name) in
        parts.iter_mut().zip(fields).zip(["year", "month", "day", "hour", "minute"])
    {
        *part = text
            .parse::<u16>()
            .map_err(|_| RowError::new(format!("the {name} is {}", quoted(text))))?
            .into();
    }
    let [year, month, day, hour, minute] = parts;
    let second = seis_core::check::within("the second", second, -1e5, 1e5)?;
    Ok(Time::from_civil(year as i32, month, day, hour, minute, 0.0)? + Seconds::new(second))
}

/// Sets the place of `event` from latitude, longitude and depth in km, where they are given.
fn place_event(event: &mut Event, [latitude, longitude, depth]: [&str; 3]) -> Result<(), RowError> {
    let degrees = optional("latitude", latitude)?.zip(optional("longitude", longitude)?);
    event.epicentre = degrees.map(|(north, east)| GeoPoint::new(north, east)).transpose()?;
    event.depth = optional("depth", depth)?.map(Length::km);
    Ok(())
}

/// `None` also for the −9.9 and −999 that stand for no magnitude.
fn magnitude(value: Option<f64>, scale: &str) -> Result<Option<Magnitude>, RowError> {
    Ok(value.filter(|&value| value > -9.0).map(|value| Magnitude::new(value, scale)).transpose()?)
}

/// The weight of a HYPO71 quality code: 0 is full, and 4 and above unused.
fn coded_weight(code: &str) -> Result<f64, RowError> {
    Ok(optional("the weight code", code)?.map_or(1.0, |code| (1.0 - code / 4.0).clamp(0.0, 1.0)))
}

/// Sets the onset and first motion from their letters. Other letters say nothing.
fn describe(pick: &mut Pick, onset: &str, motion: &str) {
    pick.onset = crate::tables::picks::onset(onset).ok().flatten();
    pick.polarity = crate::tables::picks::polarity(motion).ok().flatten();
}
