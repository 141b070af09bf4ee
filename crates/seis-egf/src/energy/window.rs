//! Where the S waves lie in a record, and the noise before them.
//!
//! Beyond about 150 km the first S is the weak Sn, and the energy comes later, as Sg and Lg. So a
//! window runs from the first S to the end of the Lg train, and on for the source's duration.

use seis_core::{Seconds, Time};

use crate::{Rejection, RejectionKind};

/// Lg travels at 3.6 to 2.8 km/s (Campillo 1990).
const SLOWEST_LG_KM_S: f64 = 2.8;
/// Scattering draws any S wave out by this share of its travel time. It is the same span of speeds.
const SCATTERED_SHARE: f64 = 0.25;
/// A record that ends early will do if it holds this share of the train and of the source's duration.
const NEEDED_SHARE: f64 = 0.6;
/// Seen from behind, a rupture lasts up to two periods of its corner.
const SOURCE_PERIODS: f64 = 2.0;
/// A spectrum starts at two cycles a window, so this many periods show two octaves of plateau.
const PLATEAU_PERIODS: f64 = 8.0;
/// A small event's window lasts 3 s for the ringing of the site, within these counts of samples.
const MIN_LENGTH: (f64, [f64; 2]) = (3.0, [128.0, 4096.0]);
/// The error of a pick, and that of a time from a generic model, as shares of the travel time.
const PICK_ERROR: f64 = 0.02;
const MODEL_ERROR: f64 = 0.12;
/// Slow shallow rock, which a generic model lacks, delays S by up to this share, or by these seconds.
const SLOW_TOP: (f64, f64) = (0.6, 3.0);
/// The error of a listed origin time.
const ORIGIN_ERROR: Seconds = Seconds::new(1.0);
/// The share of each end of a window that is tapered. It lies outside the waves.
pub(super) const TAPER: f64 = 0.05;
/// Fewer samples tell nothing of the noise.
const MIN_NOISE_SAMPLES: f64 = 32.0;

/// When one wave arrives.
#[derive(Debug, Clone, Copy)]
pub(super) struct Onset {
    pub(super) time: Time,
    pub(super) is_picked: bool,
}

/// The waves of the event at one sensor.
#[derive(Debug, Clone, Copy)]
pub(super) struct Arrivals {
    pub(super) origin: Time,
    pub(super) p: Onset,
    pub(super) s: Onset,
    /// The length of the path, if the source is in the crust and so feeds Lg.
    pub(super) lg_km: Option<f64>,
}

/// A stretch of a record.
#[derive(Debug, Clone, Copy)]
pub(super) struct Window {
    pub(super) from: Time,
    pub(super) to: Time,
}

impl Window {
    pub(super) fn length_s(self) -> f64 {
        (self.to - self.from).as_s()
    }
}

impl Arrivals {
    fn error(&self, onset: Onset) -> Seconds {
        let travel = Seconds::new((onset.time - self.origin).as_s().max(0.0));
        if onset.is_picked { travel * PICK_ERROR } else { travel * MODEL_ERROR + ORIGIN_ERROR }
    }

    /// The time before which there is only noise.
    pub(super) fn earliest(&self) -> Time {
        self.p.time - self.error(self.p)
    }

    /// The travel time of the waves that carry the energy.
    pub(super) fn travel_s(&self) -> f64 {
        let lg_s = self.lg_km.map_or(0.0, |km| km / SLOWEST_LG_KM_S / (1.0 + SCATTERED_SHARE));
        (self.s.time - self.origin).as_s().max(lg_s)
    }

    /// The end of the S waves of an impulse.
    fn train_end(&self) -> Time {
        let slow = Seconds::new((SLOW_TOP.0 * self.travel_s()).min(SLOW_TOP.1));
        let late = if self.s.is_picked { Seconds::ZERO } else { ORIGIN_ERROR + slow };
        self.origin + Seconds::new(self.travel_s() * (1.0 + SCATTERED_SHARE)) + late
    }

    /// The window that is wanted for a source whose corner has this period, or one that ends
    /// `given_s` after the first S.
    pub(super) fn signal(&self, period_s: f64, rate_hz: f64, given_s: Option<f64>) -> Window {
        let onset = self.s.time - self.error(self.s);
        let (usual_s, [fewest, most]) = MIN_LENGTH;
        let length_s = match given_s {
            Some(given_s) => ((self.s.time - onset).as_s() + given_s) / (1.0 - TAPER),
            None => {
                let waves_s = (self.train_end() - onset).as_s() + SOURCE_PERIODS * period_s;
                let min_s = usual_s.clamp(fewest / rate_hz, most / rate_hz);
                waves_s.max(PLATEAU_PERIODS * period_s).max(min_s) / (1.0 - 2.0 * TAPER)
            }
        };
        let from = onset - Seconds::new(TAPER * length_s);
        Window { from, to: from + Seconds::new(length_s) }
    }

    /// The same waves, if those that carry the energy come at `time`.
    pub(super) fn moved_to(self, time: Time) -> Self {
        let shift = time - self.origin - Seconds::new(self.travel_s());
        // A late S may be slow rock and no late origin, so the noise never moves later.
        let p = Onset { time: self.p.time.min(self.p.time + shift), ..self.p };
        let s = Onset { time: self.s.time + shift, ..self.s };
        Self { origin: self.origin + shift, p, s, ..self }
    }

    /// The part of `wanted` that is on `record`, if that holds the bulk of the waves.
    pub(super) fn within(
        &self,
        wanted: Window,
        record: Window,
        period_s: f64,
    ) -> Result<Window, Rejection> {
        let train_s = SCATTERED_SHARE * self.travel_s() + SOURCE_PERIODS * period_s;
        let needed =
            (self.origin + Seconds::new(self.travel_s() + NEEDED_SHARE * train_s)).min(wanted.to);
        let window = Window { from: wanted.from.max(record.from), to: wanted.to.min(record.to) };
        if window.from + Seconds::new(0.5 * TAPER * window.length_s()) <= self.s.time
            && record.to >= needed
        {
            return Ok(window);
        }
        let after = |time: Time| (time - self.origin).as_s();
        let message = format!(
            "its record runs from {:.1} to {:.1} s after the origin, and the S waves from {:.1} to {:.1} s",
            after(record.from),
            after(record.to),
            after(self.s.time),
            after(needed)
        );
        Err(Rejection::new(RejectionKind::Gap, message))
    }

    /// Up to `length_s` of `record` before P, if it has enough.
    pub(super) fn noise(&self, length_s: f64, record: Window, rate_hz: f64) -> Option<Window> {
        let to = self.earliest();
        let window = Window { from: (to - Seconds::new(length_s)).max(record.from), to };
        (window.length_s() * rate_hz >= MIN_NOISE_SAMPLES).then_some(window)
    }
}
