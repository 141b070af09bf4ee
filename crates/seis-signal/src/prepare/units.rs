//! What each channel's samples are: counts of a known instrument, a stated unit, or neither.

use std::collections::BTreeMap;

use seis_core::summary::median;
use seis_core::{ChannelId, Doubt, Inventory, Motion, Sensor, Time, Unit, Warning};

use super::finding::listed;
use super::instrument::coded_motion;
use super::{Calibration, Feed, Instrument};

/// No record of an earthquake swings by less than one count or one nanometre, and hardly any by
/// more than 1 m/s.
const LEAST_SWING: f64 = 1.0;
/// A digitiser gives far more counts than this per SI unit. Less is the response of corrected data.
const LEAST_COUNTS_PER_UNIT: f64 = 100.0;
/// No ground swings by 50 m or m/s, and hardly any by 5 g.
const GREATEST_SWING: f64 = 50.0;

/// What had to be assumed of a channel's samples.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Guess {
    NoResponse,
    CountsWithoutResponse,
    SensitivityOnly,
    NotCounts,
    NotNanometres,
    NotMetres,
    CountsUnderUnit,
    WholeNanometres,
    UnitOverridden,
}

impl Guess {
    fn warning(self, channels: &[&ChannelId]) -> Warning {
        let (code, problem) = match self {
            Self::NoResponse => (
                "units_assumed",
                "have no response and are taken as m/s, or on accelerometers as m/s²; if they are not, the moment is wrong: give their unit or their responses",
            ),
            Self::CountsWithoutResponse => (
                "units_assumed",
                "seem to be counts, have no response and are taken as m/s, so the moment is wrong: give their responses",
            ),
            Self::SensitivityOnly => (
                "flat_response",
                "have only a sensitivity, so their sensors are taken to be flat in the band",
            ),
            Self::NotCounts => (
                "records_not_counts",
                "swing by less than one count, so they are taken as corrected already, to the SI unit of what their sensors measure, and their responses are not removed; if that is wrong, give their unit",
            ),
            Self::NotNanometres => (
                "units_assumed",
                "are too small for the nanometres that SAC's IDEP stands for, and are taken to be in metres; if they are not, the moment is wrong: give their unit",
            ),
            Self::NotMetres => (
                "units_assumed",
                "are too large for the unit in their headers, and are taken to be in nanometres; if they are not, the moment is wrong: give their unit",
            ),
            Self::CountsUnderUnit => (
                "units_contradicted",
                "are ground motion by their headers but are whole numbers or far too large, so they are taken as counts and their responses are removed",
            ),
            Self::WholeNanometres => (
                "units_assumed",
                "are in nanometres by their headers but hold whole numbers; if they are counts, the moment is wrong: give their responses",
            ),
            Self::UnitOverridden => (
                "units_contradicted",
                "measure another motion by their headers than by the given unit, which is used",
            ),
        };
        Warning::new(code, format!("{} records {problem} ({})", channels.len(), listed(channels)))
    }
}

/// What is known of one channel.
#[derive(Debug, Clone)]
struct Entry<'a> {
    sensor: Sensor<'a>,
    instrument: Instrument,
    guess: Option<Guess>,
}

/// The sensor and the instrument behind each of one event's channels.
#[derive(Debug, Clone)]
pub struct Instruments<'a>(BTreeMap<&'a ChannelId, Entry<'a>>);

impl<'a> Instruments<'a> {
    /// A `given` unit goes before that of a header, and that before the response at `time`, or at
    /// the nearest time on record. Where the samples cannot be what these say, they decide, and
    /// [`unit_warnings`](Self::unit_warnings) tells.
    pub fn of(
        feeds: &[Feed<'a>],
        inventory: &'a Inventory,
        time: Time,
        given: Option<Unit>,
    ) -> Self {
        // A nodal or dead channel is small in any unit, so a header's is judged for all at once.
        let usual_swing = |unit: Unit| {
            let same = feeds.iter().filter(|feed| feed.unit() == Some(unit));
            median(&same.map(|feed| feed.swing(None)).collect::<Vec<_>>()).unwrap_or(0.0)
        };
        let mut headers: Vec<(Unit, f64)> = Vec::new();
        for unit in feeds.iter().filter_map(Feed::unit) {
            if headers.iter().all(|known| known.0 != unit) {
                headers.push((unit, usual_swing(unit)));
            }
        }
        let entry = |feed: &Feed<'a>| {
            let sensor = inventory.sensor(feed.id(), time.clamp(feed.start(), feed.end()));
            let listed = Instrument::of_sensor(feed, sensor);
            let header = headers.iter().copied().find(|known| Some(known.0) == feed.unit());
            let (instrument, guess) = identify(feed, listed, given, header)?;
            Some((feed.id(), Entry { sensor, instrument, guess }))
        };
        Self(feeds.iter().filter_map(entry).collect())
    }

    /// The instrument of one of the feeds.
    pub fn get(&self, id: &ChannelId) -> Option<&Instrument> {
        self.0.get(id).map(|entry| &entry.instrument)
    }

    /// Its sensor. Of any other channel nothing is known.
    pub fn sensor(&self, id: &ChannelId) -> Sensor<'a> {
        self.0.get(id).map(|entry| entry.sensor).unwrap_or_default()
    }

    /// The motion that all hold, if none needs its response removed.
    pub(super) fn common_motion(&self) -> Option<Motion> {
        let motion = self.0.values().next()?.instrument.motion();
        let holds_it = |Entry { instrument, .. }: &Entry<'_>| {
            instrument.motion() == motion
                && matches!(instrument.calibration(), Calibration::Unit | Calibration::Unknown)
        };
        self.0.values().all(holds_it).then_some(motion)
    }

    /// Whether this channel seems to hold counts of no known instrument, while others are known.
    pub(super) fn lacks_response(&self, id: &ChannelId) -> bool {
        self.0.get(id).is_some_and(|entry| entry.guess == Some(Guess::CountsWithoutResponse))
            && self.0.values().any(|entry| entry.instrument.calibration() != Calibration::Unknown)
    }

    /// What was assumed of the samples of the channels that are used.
    pub fn unit_warnings(&self, is_used: impl Fn(&ChannelId) -> bool) -> Vec<Warning> {
        let mut guessed: BTreeMap<Guess, Vec<&ChannelId>> = BTreeMap::new();
        for (&id, entry) in self.0.iter().filter(|(id, _)| is_used(id)) {
            if let Some(guess) = entry.guess {
                guessed.entry(guess).or_default().push(id);
            }
        }
        guessed.into_iter().map(|(guess, channels)| guess.warning(&channels)).collect()
    }

    /// What the inventory had to choose for them. What it simply lacks is for the method to judge.
    pub fn inventory_warnings(&self, is_used: impl Fn(&ChannelId) -> bool) -> Vec<Warning> {
        let mut doubted: Vec<(Doubt, Vec<&ChannelId>)> = Vec::new();
        for (&id, Entry { sensor, instrument, .. }) in self.0.iter().filter(|(id, _)| is_used(id)) {
            let response =
                sensor.response_doubt.filter(|_| instrument.calibration() != Calibration::Unit);
            for doubt in
                [sensor.place_doubt, sensor.orientation_doubt, response].into_iter().flatten()
            {
                if matches!(doubt, Doubt::UnknownStation | Doubt::NoResponse | Doubt::FlatResponse)
                {
                    continue;
                }
                match doubted.iter_mut().find(|known| known.0 == doubt) {
                    Some(known) => known.1.push(id),
                    None => doubted.push((doubt, vec![id])),
                }
            }
        }
        doubted.into_iter().map(|(doubt, channels)| doubt.warning(listed(channels))).collect()
    }
}

/// `header` is the unit that the feed states, with the usual swing of all that state it.
fn identify(
    feed: &Feed<'_>,
    listed: Option<Instrument>,
    given: Option<Unit>,
    header: Option<(Unit, f64)>,
) -> Option<(Instrument, Option<Guess>)> {
    let stated =
        |unit: Unit, guess| Some((Instrument::of_unit(feed, unit, Calibration::Unit)?, guess));
    if let Some(unit) = given {
        let differs = feed.unit().is_some_and(|own| own.motion() != unit.motion());
        return stated(unit, differs.then_some(Guess::UnitOverridden));
    }
    let swing = feed.swing(None);
    let is_whole = swing > 0.0 && feed.samples().all(|sample| sample.fract() == 0.0);
    let is_too_large = header.is_some_and(|(unit, usual)| usual * unit.in_si() > GREATEST_SWING);
    match (header, listed) {
        (Some(_), Some(listed)) if is_whole || is_too_large => {
            Some((listed, Some(Guess::CountsUnderUnit)))
        }
        (Some((unit, _)), None) if is_too_large => {
            stated(Unit::nanometres(unit.motion()), Some(Guess::NotMetres))
        }
        (Some((unit, usual)), _)
            if unit == Unit::nanometres(unit.motion()) && usual < LEAST_SWING =>
        {
            stated(Unit::si(unit.motion()), Some(Guess::NotNanometres))
        }
        (Some((unit, _)), _) => stated(unit, is_whole.then_some(Guess::WholeNanometres)),
        (None, Some(listed)) => {
            if swing > 0.0 && swing < LEAST_SWING && listed.gain().abs() > LEAST_COUNTS_PER_UNIT {
                return stated(Unit::si(listed.motion()), Some(Guess::NotCounts));
            }
            let is_flat = listed.calibration() == Calibration::Sensitivity;
            Some((listed, is_flat.then_some(Guess::SensitivityOnly)))
        }
        (None, None) => {
            let unit = Unit::si(coded_motion(feed.id()));
            let is_counts = is_whole || swing > GREATEST_SWING;
            let guess = if is_counts { Guess::CountsWithoutResponse } else { Guess::NoResponse };
            Some((Instrument::of_unit(feed, unit, Calibration::Unknown)?, Some(guess)))
        }
    }
}
