//! Apparent source time functions: selection in two bands, clean-up, and the verdict on the pair.

mod clean;
mod love;
mod station;
mod verdict;

use seis_core::{Angle, Astf, Seconds, Speed, Takeoff, Wave};
use serde::{Deserialize, Serialize};

pub(crate) use love::phase_speeds as love_phase_speeds;
pub(crate) use station::{Context, deconvolve, trial_spread_s};
pub use verdict::PairQuality;
pub(crate) use verdict::{
    between_egf_scatter, is_wider_than_neighbours, judge_pair, reject_outliers,
};

use crate::records::Site;
use crate::{Rejection, RejectionKind};

/// What became of one wave at one station, with one EGF.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StationAstf {
    /// The station.
    pub station: String,
    /// The wave.
    pub phase: Wave,
    /// The id of the EGF.
    pub egf: String,
    /// From the source to the station.
    pub azimuth_deg: Option<f64>,
    /// The epicentral distance.
    pub distance_km: Option<f64>,
    /// From the downward vertical, of the ray that carries the energy of the window.
    pub takeoff_deg: Option<f64>,
    /// The wave's speed at the source, or a Love wave's phase speed.
    pub phase_speed_km_s: Option<f64>,
    /// Whether it passed every test.
    pub accepted: bool,
    /// Why it did not.
    pub reason: Option<String>,
    /// The kind of that reason.
    pub reason_kind: Option<RejectionKind>,
    /// The channels that were deconvolved together.
    pub channels: Vec<String>,
    /// 100 (1 − ‖residual‖ / ‖data‖) in the upper band, before the clean-up.
    pub fit_percent: Option<f64>,
    /// The same in the lower band, for the worst of those channels.
    pub low_band_fit_percent: Option<f64>,
    /// The length of the support that its records need.
    pub support_s: Option<f64>,
    /// From the first to the last crossing of the threshold, after the clean-up and with the
    /// EGF's duration put back.
    pub duration_s: Option<f64>,
    /// The function, whose area is the moment ratio. Rejected ones are kept to be looked at.
    pub function: Option<Pulse>,
    /// The first channel's windows, to show the fit. They are not stored with a result.
    #[serde(skip)]
    pub waveforms: Option<WaveformFit>,
}

/// Evenly spaced samples of a relative moment rate, with time zero at its onset.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Pulse {
    /// The time of the first sample.
    pub start_s: f64,
    /// The time between samples.
    pub interval_s: f64,
    /// The mainshock's moment rate over the EGF's moment.
    pub rate_per_s: Vec<f64>,
}

impl Pulse {
    /// The integral over time.
    pub fn moment_ratio(&self) -> f64 {
        self.rate_per_s.iter().sum::<f64>() * self.interval_s
    }
}

/// A mainshock window in the upper band, sampled as the [`Pulse`] is, and its model.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct WaveformFit {
    /// The mainshock, scaled to unit energy.
    pub observed: Vec<f64>,
    /// The EGF convolved with the source function, on the same scale.
    pub modelled: Vec<f64>,
}

impl StationAstf {
    /// Accepted, and as yet with nothing measured. A ray counts if it comes within `span` of the first.
    pub(crate) fn new(
        site: &Site<'_>,
        wave: Wave,
        egf: &str,
        phase_speed: Speed,
        span: Seconds,
    ) -> Self {
        let takeoff_deg = site
            .strongest_ray(wave, span)
            .map(|ray| if wave == Wave::Love { 90.0 } else { ray.takeoff.as_degrees() });
        Self {
            station: site.name(),
            phase: wave,
            egf: egf.into(),
            azimuth_deg: site.path.map(|path| path.azimuth.as_degrees()),
            distance_km: site.path.map(|path| path.distance.as_km()),
            takeoff_deg,
            phase_speed_km_s: takeoff_deg.map(|_| phase_speed.as_km_s()),
            accepted: true,
            reason: None,
            reason_kind: None,
            channels: Vec::new(),
            fit_percent: None,
            low_band_fit_percent: None,
            support_s: None,
            duration_s: None,
            function: None,
            waveforms: None,
        }
    }

    /// The first reason given stands.
    pub(crate) fn reject(&mut self, rejection: Rejection) {
        if std::mem::take(&mut self.accepted) {
            (self.reason_kind, self.reason) = (Some(rejection.kind), Some(rejection.message));
        }
    }

    /// The function with its direction, ready for an inversion; `None` if either is missing.
    pub fn to_astf(&self) -> Option<Astf> {
        let takeoff = Takeoff::new(
            Angle::degrees(self.azimuth_deg?),
            Angle::degrees(self.takeoff_deg?),
            Speed::km_s(self.phase_speed_km_s?),
        );
        let Pulse { start_s, interval_s, rate_per_s } = self.function.clone()?;
        Astf::new(
            &self.station,
            self.phase,
            takeoff.ok()?,
            Seconds::new(start_s),
            Seconds::new(interval_s),
            rate_per_s,
        )
        .ok()
    }
}
