//! The phase files of location programs and agencies: events, each with its picks.

mod hypodd;
pub(crate) mod hypodd_writer;
mod hypoinverse;
mod ims;
mod nonlinloc;
mod nordic;

use std::collections::HashSet;
use std::path::Path;

use seis_core::{Event, Length, Magnitude, Pick, Seconds, Time};

use crate::error::place;
use crate::fields::{optional, point};
use crate::limits::Limit;
use crate::loaded::Notes;
use crate::sieve::Sieve;
use crate::table::RowError;
use crate::{Error, lines};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Layout {
    HypoDd,
    Hypoinverse,
    Ims,
    NonLinLoc,
    Nordic,
}

impl Layout {
    /// The layout whose mark stands somewhere in `head`.
    pub(crate) fn marked(head: &str) -> Option<Self> {
        let lines = || head.lines().filter(|line| !line.trim().is_empty());
        let marks = [
            (Self::Ims, lines().any(ims::is_mark)),
            (Self::NonLinLoc, lines().any(nonlinloc::is_mark)),
            (Self::HypoDd, lines().take(20).any(hypodd::is_header)),
        ];
        marks.into_iter().find(|mark| mark.1).map(|mark| mark.0)
    }

    /// The layout of a file that starts with `text`.
    pub(crate) fn starting(text: &str) -> Option<Self> {
        let mut lines = lines::filled(text).map(|line| line.1);
        let first = lines.next()?;
        if nordic::is_header(first) {
            return Some(Self::Nordic);
        }
        (hypoinverse::is_header(first) && lines.take(4).any(hypoinverse::is_phase))
            .then_some(Self::Hypoinverse)
    }

    pub(crate) const fn name(self) -> &'static str {
        match self {
            Self::HypoDd => "a hypoDD phase file",
            Self::Hypoinverse => "a Hypoinverse archive",
            Self::Ims => "an IMS1.0 bulletin",
            Self::NonLinLoc => "a NonLinLoc phase file",
            Self::Nordic => "a Nordic file",
        }
    }

    pub(crate) const fn has_fixed_columns(self) -> bool {
        !matches!(self, Self::HypoDd | Self::NonLinLoc)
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
        let (mut bulletin, mut sieve) = (Bulletin::default(), Sieve::new(path, notes));
        for (number, line) in (1..).zip(text.lines()) {
            if parser.is_comment(line) {
                continue;
            }
            sieve.line(number, parser.line(line, &mut bulletin));
            if let Some(id) = bulletin.repeated.take() {
                sieve.notes.each("repeated_event_id", || {
                    let at = place(path, Some(number));
                    format!("{at}: the id is in use, so this event is called {id}")
                });
            }
        }
        bulletin.events = sieve.finish(bulletin.events)?;
        Ok(bulletin)
    }
}

/// Reads one layout, line by line.
trait Parser {
    fn line(&mut self, line: &str, bulletin: &mut Bulletin) -> Result<(), RowError>;

    fn is_comment(&self, line: &str) -> bool {
        lines::is_comment(line)
    }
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
    fn open(&mut self, mut event: Event) -> Result<(), RowError> {
        // Each pick gets a copy of the id.
        self.is_open = false;
        Limit::IdBytes.check_item(event.id.len())?;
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
        Ok(())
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

/// Sets the place of `event` from latitude, longitude and depth in km, where they are given.
fn place_event(event: &mut Event, [latitude, longitude, depth]: [&str; 3]) -> Result<(), RowError> {
    event.epicentre = point(optional("latitude", latitude)?, optional("longitude", longitude)?)?;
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
