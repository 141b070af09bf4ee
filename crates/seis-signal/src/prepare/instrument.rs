//! What a channel's samples are: counts of a known instrument, a stated unit, or neither.

use std::collections::BTreeMap;

use seis_core::summary::median;
use seis_core::{
    ChannelId, Frequency, Inventory, Motion, Response, ResponseStage, Seconds, Sensor, Time, Trace,
    Unit, Warning,
};
use serde::{Deserialize, Serialize};

use super::Feed;
use super::finding::listed;
use crate::response::own_motion;
use crate::{Complex64, Error, ResponseRemoval};

/// No record of an earthquake swings by less than one count or one nanometre, and hardly any by
/// more than 1 m/s.
const LEAST_SWING: f64 = 1.0;
/// A digitiser gives far more counts than this per SI unit. Less is the response of corrected data.
const LEAST_COUNTS_PER_UNIT: f64 = 100.0;
/// The water level of 60 dB.
const WATER_LEVEL: f64 = 1e-3;
/// A resonant sensor rises by less than this above its sensitivity.
const MAX_OVERSHOOT: f64 = 5.0;
/// A dip this far under the response on both its sides is a notch.
const NOTCH_DEPTH: f64 = 0.1;
/// Short-period sensors, with the band codes E and S, fall off from about here.
const SHORT_PERIOD_HZ: f64 = 1.0;
/// Anti-alias filters set in above this share of the sampling rate.
const TOP_OF_BAND: f64 = 0.4;
/// Two responses whose ratio stays within this share of a constant differ in gain only.
const SAME_SHAPE: f64 = 0.01;
/// At this frequency a broadband sensor is flat and a short-period one is not.
const LONG_PERIOD_HZ: f64 = 0.05;
/// The frequencies at which a response is looked at within a band.
const POINTS: i32 = 48;

/// How samples are known to relate to the ground's motion, from best to worst.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Calibration {
    /// They are ground motion, in a unit that the user or a header states.
    Unit,
    /// They are counts, and the whole response is known.
    Response,
    /// They are counts, and only the sensitivity is known.
    Sensitivity,
    /// Nothing is known. They are taken as m/s, or as m/s² on an accelerometer's channel.
    Unknown,
}

/// What turns the ground's motion into one channel's samples.
#[derive(Debug, Clone, PartialEq)]
pub struct Instrument {
    response: Response,
    motion: Motion,
    calibration: Calibration,
    /// Samples per SI unit of `motion`, where a file states that beside the stages.
    sensitivity: Option<f64>,
    rate: Frequency,
    is_short_period: bool,
}

impl Instrument {
    fn new(feed: &Feed<'_>, response: Response, calibration: Calibration) -> Self {
        let code = feed.id().channel.to_ascii_uppercase();
        Self {
            motion: own_motion(&response, feed.rate()),
            response,
            calibration,
            sensitivity: None,
            rate: feed.rate(),
            is_short_period: matches!(code.as_bytes(), [b'E' | b'S', b'H' | b'P', _]),
        }
    }

    fn flat(feed: &Feed<'_>, motion: Motion, gain: f64, calibration: Calibration) -> Option<Self> {
        let response = Response::new(motion, vec![ResponseStage::Gain(gain)]).ok()?;
        Some(Self::new(feed, response, calibration))
    }

    fn of_unit(feed: &Feed<'_>, unit: Unit, calibration: Calibration) -> Option<Self> {
        Self::flat(feed, unit.motion(), unit.in_si().recip(), calibration)
    }

    /// That of an epoch with a response, or with a sensitivity to ground motion.
    fn of_sensor(feed: &Feed<'_>, sensor: Sensor<'_>) -> Option<Self> {
        let epoch = sensor.calibration?;
        let unit = epoch.input_units.as_deref().map(|unit| unit.parse::<Unit>().ok());
        let unit = unit.unwrap_or(Some(Unit::si(coded_motion(feed.id()))));
        let stated = epoch.sensitivity.zip(unit).map(|(gain, unit)| (gain / unit.in_si(), unit));
        let Some(response) = &epoch.response else {
            let (gain, unit) = stated?;
            return Self::flat(feed, unit.motion(), gain, Calibration::Sensitivity);
        };
        let is_flat = response.stages().iter().all(|stage| matches!(stage, ResponseStage::Gain(_)));
        let calibration = if is_flat { Calibration::Sensitivity } else { Calibration::Response };
        let mut instrument = Self::new(feed, response.clone(), calibration);
        let stated = stated.filter(|it| it.1.motion() == instrument.motion && it.0.is_normal());
        instrument.sensitivity = stated.map(|it| it.0.abs());
        Some(instrument)
    }

    /// The motion to which it is flat.
    pub fn motion(&self) -> Motion {
        self.motion
    }

    /// How well it is known.
    pub fn calibration(&self) -> Calibration {
        self.calibration
    }

    /// Samples per SI unit of `motion`, at a `frequency` above zero.
    pub fn at(&self, frequency: Frequency, motion: Motion) -> Complex64 {
        self.response.at(frequency, motion)
    }

    fn frequencies(low_hz: f64, high_hz: f64) -> impl Iterator<Item = Frequency> + Clone {
        let factor = (high_hz / low_hz).powf(f64::from(POINTS - 1).recip());
        (0..POINTS).map(move |point| Frequency::hz(low_hz * factor.powi(point)))
    }

    fn sizes(&self, low_hz: f64, high_hz: f64) -> Vec<f64> {
        Self::frequencies(low_hz, high_hz).map(|at| self.at(at, self.motion).norm()).collect()
    }

    fn top_hz(&self) -> f64 {
        TOP_OF_BAND * self.rate.as_hz()
    }

    /// Its greatest gain, over the four decades under its anti-alias filter.
    fn peak(&self) -> f64 {
        self.sizes(1e-4 * self.top_hz(), self.top_hz()).into_iter().fold(0.0, f64::max)
    }

    /// Whether it keeps long periods better than `other`. A seismometer goes before an
    /// accelerometer, whose noise hides them.
    pub fn is_broader_than(&self, other: &Self) -> bool {
        let rank = |it: &Self| {
            let kept = it.at(Frequency::hz(LONG_PERIOD_HZ), it.motion).norm() / it.peak();
            (it.motion == Motion::Velocity, kept)
        };
        rank(self) > rank(other)
    }

    /// The factor that turns its samples into those of `other`, if the two differ in no more.
    pub fn scale_to(&self, other: &Self) -> Option<f64> {
        let top_hz = 0.8 * self.top_hz().min(other.top_hz());
        let mut ratios = Self::frequencies(1e-3 * top_hz, top_hz)
            .map(|at| other.at(at, Motion::Velocity) / self.at(at, Motion::Velocity));
        let scale = ratios.clone().nth(POINTS as usize / 2)?.re;
        ratios.all(|ratio| (ratio / scale - 1.0).norm() < SAME_SHAPE).then_some(scale)
    }

    /// Why it cannot be removed in `band`, in words that go on from the channel's name.
    pub fn fault_in(&self, band: [Frequency; 2]) -> Option<String> {
        let (low_hz, high_hz) = (band[0].as_hz(), band[1].as_hz().min(self.top_hz()));
        if high_hz <= low_hz {
            return Some(format!(
                "is sampled at {} Hz, too slowly for the band",
                self.rate.as_hz()
            ));
        }
        let band = format!("from {low_hz:.3} to {high_hz:.3} Hz");
        let middle_hz = (low_hz * high_hz).sqrt();
        if self.calibration == Calibration::Sensitivity && self.is_short_period {
            return (middle_hz < SHORT_PERIOD_HZ).then(|| {
                format!(
                    "is a short-period sensor with only a sensitivity, which does not hold {band}"
                )
            });
        }
        let sizes = self.sizes(low_hz, high_hz);
        let (usual, peak) = (median(&sizes)?, self.peak());
        let highest = |sizes: &[f64]| sizes.iter().copied().fold(0.0, f64::max);
        if let Some(stated) = self.sensitivity {
            if usual > MAX_OVERSHOOT * stated || peak < stated / MAX_OVERSHOOT {
                return Some(format!(
                    "has stages that give {usual:.3e} {band}, against a sensitivity of {stated:.3e}"
                ));
            }
        }
        if usual < WATER_LEVEL * peak {
            let down_db = 20.0 * (peak / usual).log10();
            return Some(format!("has a response that lies {down_db:.0} dB under its peak {band}"));
        }
        let is_notch = |&at: &usize| {
            sizes[at] < NOTCH_DEPTH * highest(&sizes[..at]).min(highest(&sizes[at + 1..]))
        };
        let notch = Self::frequencies(low_hz, high_hz).nth((0..sizes.len()).find(is_notch)?)?;
        Some(format!("has a notch in its response near {:.3} Hz, inside the band", notch.as_hz()))
    }

    /// `trace` as `motion` in SI units. Nothing from `low` up is changed to steady an integration,
    /// and the taper ends `quiet` after the first sample or sooner.
    pub(super) fn remove(
        &self,
        trace: &Trace,
        motion: Motion,
        low: Frequency,
        quiet: Seconds,
    ) -> Result<Trace, Error> {
        if self.calibration != Calibration::Response && self.motion == motion {
            let (mut scaled, gain) = (trace.clone(), self.at(low, motion).re);
            scaled.samples_mut().iter_mut().for_each(|sample| *sample /= gain);
            return Ok(scaled.with_unit(Some(Unit::si(motion))));
        }
        let mut removal = ResponseRemoval::to(motion);
        let length = trace.end() - trace.start() + trace.interval();
        removal.taper = removal.taper.min((quiet / length).max(removal.taper / 5.0));
        if motion < self.motion {
            removal.pass_band = Some([low * 0.125, low * 0.25, self.rate, self.rate * 2.0])
                .filter(|corners| corners[1] < corners[2]);
        }
        removal.apply(trace, &self.response)
    }

    /// `trace` as `target` would have recorded it. Samples that are not finite stay as they are.
    pub(super) fn simulate(&self, trace: &Trace, target: &Self) -> Result<Trace, Error> {
        let mut whole = trace.clone();
        let mut last = trace.samples().iter().copied().find(|it| it.is_finite()).unwrap_or(0.0);
        for sample in whole.samples_mut() {
            last = if sample.is_finite() { *sample } else { last };
            *sample = last;
        }
        // Cycles longer than the record are drift, and those past the anti-alias filter are noise.
        let lowest = trace.rate() * (trace.samples().len().max(16) as f64).recip();
        let mut removal = ResponseRemoval::to(self.motion);
        removal.pass_band =
            Some([lowest * 0.5, lowest * 2.0, trace.rate() * TOP_OF_BAND, trace.rate() * 0.5]);
        let mut simulated = removal.replace(&whole, &self.response, Some(&target.response))?;
        for (sample, recorded) in simulated.samples_mut().iter_mut().zip(trace.samples()) {
            *sample = if recorded.is_finite() { *sample } else { *recorded };
        }
        Ok(simulated)
    }
}

/// SEED's instrument code N is an accelerometer, and some networks use L or G for one.
fn coded_motion(id: &ChannelId) -> Motion {
    match id.channel.to_ascii_uppercase().as_bytes() {
        [_, b'N', _] | [b'H' | b'E', b'L' | b'G', _] => Motion::Acceleration,
        _ => Motion::Velocity,
    }
}

/// What had to be assumed of a channel's samples.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Doubt {
    NoResponse,
    CountsWithoutResponse,
    SensitivityOnly,
    NotCounts,
    NotNanometres,
    CountsUnderUnit,
    WholeNanometres,
    UnitOverridden,
}

impl Doubt {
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
                "response_flat",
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
            Self::CountsUnderUnit => (
                "units_contradicted",
                "are ground motion by their headers but hold whole numbers, so they are taken as counts and their responses are removed",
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

/// The instrument behind each of one event's channels.
#[derive(Debug, Clone)]
pub struct Instruments<'a>(BTreeMap<&'a ChannelId, (Instrument, Option<Doubt>)>);

impl<'a> Instruments<'a> {
    /// A `given` unit goes before that of a header, and that before the response at `time`. Where
    /// the samples cannot be what these say, they decide, and [`warnings`](Self::warnings) tells.
    pub fn of(feeds: &[Feed<'a>], inventory: &Inventory, time: Time, given: Option<Unit>) -> Self {
        // A nodal or dead channel is small in any unit, so this is decided for all at once.
        let is_nm =
            |feed: &&Feed<'_>| feed.unit().is_some_and(|it| it == Unit::nanometres(it.motion()));
        let swings: Vec<f64> = feeds.iter().filter(is_nm).map(Feed::swing).collect();
        let are_metres = median(&swings).is_some_and(|swing| swing < LEAST_SWING);
        let identify = |feed: &Feed<'a>| {
            let sensor = inventory.sensor(feed.id(), time.clamp(feed.start(), feed.end()));
            let listed = Instrument::of_sensor(feed, sensor);
            Some((feed.id(), identify(feed, listed, given, are_metres && is_nm(&feed))?))
        };
        Self(feeds.iter().filter_map(identify).collect())
    }

    /// That of one of the feeds.
    pub fn get(&self, id: &ChannelId) -> Option<&Instrument> {
        self.0.get(id).map(|entry| &entry.0)
    }

    /// The motion that all hold, if none needs its response removed.
    pub(super) fn common_motion(&self) -> Option<Motion> {
        let motion = self.0.values().next()?.0.motion;
        let holds_it = |(it, _): &(Instrument, _)| {
            it.motion == motion
                && matches!(it.calibration, Calibration::Unit | Calibration::Unknown)
        };
        self.0.values().all(holds_it).then_some(motion)
    }

    /// Whether this channel seems to hold counts of no known instrument, while others are known.
    pub(super) fn lacks_response(&self, id: &ChannelId) -> bool {
        self.0.get(id).is_some_and(|entry| entry.1 == Some(Doubt::CountsWithoutResponse))
            && self.0.values().any(|entry| entry.0.calibration != Calibration::Unknown)
    }

    /// What was assumed of the channels that are used.
    pub fn warnings(&self, is_used: impl Fn(&ChannelId) -> bool) -> Vec<Warning> {
        let mut doubted: BTreeMap<Doubt, Vec<&ChannelId>> = BTreeMap::new();
        for (&id, (_, doubt)) in self.0.iter().filter(|(id, _)| is_used(id)) {
            if let Some(doubt) = doubt {
                doubted.entry(*doubt).or_default().push(id);
            }
        }
        doubted.into_iter().map(|(doubt, channels)| doubt.warning(&channels)).collect()
    }
}

fn identify(
    feed: &Feed<'_>,
    listed: Option<Instrument>,
    given: Option<Unit>,
    is_in_metres: bool,
) -> Option<(Instrument, Option<Doubt>)> {
    let stated =
        |unit: Unit, doubt| Some((Instrument::of_unit(feed, unit, Calibration::Unit)?, doubt));
    if let Some(unit) = given {
        let differs = feed.unit().is_some_and(|own| own.motion() != unit.motion());
        return stated(unit, differs.then_some(Doubt::UnitOverridden));
    }
    let swing = feed.swing();
    let is_whole = swing > 0.0 && feed.samples().all(|sample| sample.fract() == 0.0);
    match (feed.unit(), listed) {
        (Some(_), Some(listed)) if is_whole => Some((listed, Some(Doubt::CountsUnderUnit))),
        (Some(unit), _) if is_in_metres => {
            stated(Unit::si(unit.motion()), Some(Doubt::NotNanometres))
        }
        (Some(unit), _) => stated(unit, is_whole.then_some(Doubt::WholeNanometres)),
        (None, Some(listed)) => {
            if swing > 0.0 && swing < LEAST_SWING && listed.peak() > LEAST_COUNTS_PER_UNIT {
                return stated(Unit::si(listed.motion), Some(Doubt::NotCounts));
            }
            let is_flat = listed.calibration == Calibration::Sensitivity;
            Some((listed, is_flat.then_some(Doubt::SensitivityOnly)))
        }
        (None, None) => {
            let unit = Unit::si(coded_motion(feed.id()));
            // No ground moves at 100 m/s, or at 10 g.
            let is_counts = is_whole || swing > LEAST_COUNTS_PER_UNIT;
            let doubt = if is_counts { Doubt::CountsWithoutResponse } else { Doubt::NoResponse };
            Some((Instrument::of_unit(feed, unit, Calibration::Unknown)?, Some(doubt)))
        }
    }
}
