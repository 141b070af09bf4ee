//! What turns the ground's motion into a channel's samples, and back.

use seis_core::summary::median;
use seis_core::{
    ChannelId, Frequency, Motion, Response, ResponseStage, Seconds, Sensor, Trace, Unit,
};
use serde::{Deserialize, Serialize};

use super::Feed;
use crate::response::{TOP_OF_BAND, own_motion};
use crate::{Complex64, Error, ResponseRemoval};

/// The water level of 60 dB.
const WATER_LEVEL: f64 = 1e-3;
/// A resonant sensor rises by less than this above its sensitivity.
const MAX_OVERSHOOT: f64 = 5.0;
/// A dip this far under the response on both its sides is a notch.
const NOTCH_DEPTH: f64 = 0.1;
/// Short-period sensors, with the band codes E and S, fall off from about here.
const SHORT_PERIOD_HZ: f64 = 1.0;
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

    pub(super) fn of_unit(feed: &Feed<'_>, unit: Unit, calibration: Calibration) -> Option<Self> {
        Self::flat(feed, unit.motion(), unit.in_si().recip(), calibration)
    }

    /// That of an epoch with a response, or with a sensitivity to ground motion.
    pub(super) fn of_sensor(feed: &Feed<'_>, sensor: Sensor<'_>) -> Option<Self> {
        let epoch = sensor.calibration?;
        let unit = epoch.input_units.as_deref().map(|unit| unit.parse::<Unit>().ok());
        let unit = unit.unwrap_or(Some(Unit::si(coded_motion(feed.id()))));
        let stated = epoch.sensitivity.zip(unit).map(|(gain, unit)| (gain / unit.in_si(), unit));
        let Some(response) = &epoch.response else {
            let (gain, unit) = stated?;
            return Self::flat(feed, unit.motion(), gain, Calibration::Sensitivity);
        };
        let calibration =
            if response.is_flat() { Calibration::Sensitivity } else { Calibration::Response };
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

    /// Whether its channel's code is that of a short-period sensor.
    pub fn is_short_period(&self) -> bool {
        self.is_short_period
    }

    /// Samples per SI unit of its own motion, in the middle of its flat range. It is negative for
    /// a response that reverses the sign.
    pub fn gain(&self) -> f64 {
        let (top_hz, peak) = (self.top_hz(), self.peak());
        let gains = Self::frequencies(1e-4 * top_hz, top_hz).map(|at| self.at(at, self.motion));
        let flat: Vec<Complex64> = gains.filter(|gain| gain.norm() > 0.7 * peak).collect();
        flat.get(flat.len() / 2).map_or(1.0, |gain| gain.norm().copysign(gain.re))
    }

    /// An instrument that is flat to the same motion, with a gain of one.
    pub fn nominal(&self) -> Self {
        let flat = Response::new(self.motion, Vec::new()).unwrap_or_else(|_| self.response.clone());
        Self { response: flat, calibration: Calibration::Unknown, sensitivity: None, ..*self }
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
        if let Some(stated) = self.sensitivity
            && (usual > MAX_OVERSHOOT * stated || peak < stated / MAX_OVERSHOOT)
        {
            return Some(format!(
                "has stages that give {usual:.3e} {band}, against a sensitivity of {stated:.3e}"
            ));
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

    /// `trace` as `motion` in SI units. The division is steadied outside the band only, and the
    /// taper ends `quiet` after the first sample or sooner.
    pub(super) fn remove(
        &self,
        trace: &Trace,
        motion: Motion,
        [low, high]: [Frequency; 2],
        quiet: Seconds,
    ) -> Result<Trace, Error> {
        if self.calibration != Calibration::Response && self.motion == motion {
            let (mut scaled, gain) = (trace.clone(), self.at(low, motion).re);
            scaled.samples_mut().iter_mut().for_each(|sample| *sample /= gain);
            return Ok(scaled.with_unit(Some(Unit::si(motion))));
        }
        let high = Frequency::hz(high.as_hz().min(self.top_hz()));
        let mut removal = ResponseRemoval::to(motion);
        let length = trace.end() - trace.start() + trace.interval();
        removal.taper = removal.taper.min((quiet / length).max(removal.taper / 5.0));
        if motion < self.motion {
            removal.pass_band = Some([low * 0.125, low * 0.25, self.rate, self.rate * 2.0])
                .filter(|corners| corners[1] < corners[2]);
        }
        Ok(removal
            .replace(trace, &self.response, None, Some(high))?
            .with_unit(Some(Unit::si(motion))))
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
        let mut simulated =
            removal.replace(&whole, &self.response, Some(&target.response), None)?;
        for (sample, recorded) in simulated.samples_mut().iter_mut().zip(trace.samples()) {
            *sample = if recorded.is_finite() { *sample } else { *recorded };
        }
        Ok(simulated)
    }
}

/// SEED's instrument code N is an accelerometer, and some networks use L or G for one.
pub(super) fn coded_motion(id: &ChannelId) -> Motion {
    match id.channel.to_ascii_uppercase().as_bytes() {
        [_, b'N', _] | [b'H' | b'E', b'L' | b'G', _] => Motion::Acceleration,
        _ => Motion::Velocity,
    }
}
