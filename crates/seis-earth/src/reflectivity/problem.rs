use seis_core::{Length, Seconds, VelocityModel, check};
use serde::{Deserialize, Serialize};

use crate::Error;

const MOST_SAMPLES: usize = 1 << 18;
const MOST_RECEIVERS: usize = 2000;

/// A distance, and when its seismogram starts.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Receiver {
    pub(super) distance: Length,
    pub(super) start: Seconds,
}

impl Receiver {
    /// A receiver whose seismogram starts at the origin time.
    pub const fn new(distance: Length) -> Self {
        Self { distance, start: Seconds::ZERO }
    }

    /// Starts its seismogram this long after the origin. The work depends only on when it ends.
    pub const fn starting_at(self, start: Seconds) -> Self {
        Self { start, ..self }
    }
}

/// One source depth, and the receivers that share its pass over the wavenumbers.
#[derive(Debug, Clone, PartialEq)]
pub struct Problem {
    pub(super) model: VelocityModel,
    pub(super) depth: Length,
    pub(super) receivers: Vec<Receiver>,
    pub(super) interval: Seconds,
    pub(super) samples: usize,
}

impl Problem {
    /// Each seismogram has `samples` samples, `interval` apart. `depth` is below sea level.
    pub fn new(
        model: VelocityModel,
        depth: Length,
        receivers: Vec<Receiver>,
        interval: Seconds,
        samples: usize,
    ) -> Result<Self, Error> {
        let surface = surface(&model);
        check::within("source depth (km)", depth.as_km(), surface.as_km(), 1000.0)?;
        check::within("sample interval (s)", interval.as_s(), 1e-6, 1e3)?;
        check::count("number of samples", samples, 2, MOST_SAMPLES)?;
        check::count("number of receivers", receivers.len(), 1, MOST_RECEIVERS)?;
        for receiver in &receivers {
            check::within("distance (km)", receiver.distance.as_km(), 0.0, 5000.0)?;
            check::within("start of a seismogram (s)", receiver.start.as_s(), -1e5, 1e5)?;
            check::positive(
                "distance from the source to a receiver (km)",
                receiver.distance.as_km().hypot((depth - surface).as_km()),
            )?;
        }
        Ok(Self { model, depth, receivers, interval, samples })
    }
}

pub(super) fn surface(model: &VelocityModel) -> Length {
    Length::m(model.nodes().first().map_or(0.0, |node| node.depth.as_m().min(0.0)))
}

/// The part of the wavefield that is computed. By default it is all of it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// The highest frequency; by default the Nyquist frequency. The work goes as its square.
    /// The spectrum is whole to 1 % up to 0.64 of it, and falls to nothing at it, with no shift of phase.
    pub max_hz: Option<f64>,
    /// The corner of a causal four-pole high-pass. By default there is none.
    pub min_hz: Option<f64>,
    /// Keeps only this range of horizontal slowness, with a taper over a further tenth beyond each
    /// end. Each end leaves a false arrival, at its slowness times the distance. It selects
    /// phases and saves no time: a window that ends early does that.
    pub slowness_s_km: Option<[f64; 2]>,
    /// The frequency at which the model's speeds hold: 1 Hz.
    pub q_reference_hz: f64,
    /// Uses the model's Q: true.
    pub attenuation: bool,
    /// Treats the model as a sphere, by the Earth-flattening transform (Müller 1985): false.
    /// Travel times are then those of the sphere; amplitudes are good for crustal sources.
    pub flatten: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            max_hz: None,
            min_hz: None,
            slowness_s_km: None,
            q_reference_hz: 1.0,
            attenuation: true,
            flatten: false,
        }
    }
}

impl Settings {
    /// The band and the slownesses of Herak & Jukić (1994), for the P wave of the Knin earthquake.
    pub fn knin() -> Self {
        Self {
            max_hz: Some(5.5),
            min_hz: Some(0.2),
            slowness_s_km: Some([0.117, 0.25]),
            ..Self::default()
        }
    }

    pub(super) fn validate(&self, max_hz: f64) -> Result<(), Error> {
        let [least, most] = self.slowness_s_km.map_or([None; 2], |range| range.map(Some));
        Ok(check::settings(&[
            ("max_hz", self.max_hz, (1e-4, 1e6)),
            ("min_hz", self.min_hz, (1e-6, max_hz / 2.0)),
            ("the lower end of slowness_s_km", least, (0.0, 100.0)),
            ("the upper end of slowness_s_km", most, (least.unwrap_or(0.0) + 1e-4, 100.0)),
            ("q_reference_hz", Some(self.q_reference_hz), (1e-4, 1e4)),
        ])?)
    }
}
