//! The windows and bands of an analysis. All scale with the mainshock's corner frequency, fc.

mod revision;

use seis_core::{Moment, Speed, Wave, check};
use serde::{Deserialize, Serialize};

use crate::stress_drop::CrackModel;
use crate::{Error, Settings};

pub(crate) use revision::settle;

/// The median of earthquakes, which makes the first guess of a corner.
const TYPICAL_STRESS_DROP_PA: f64 = 3e6;
/// A spectrum starts at 1.5 cycles a window, so this many periods of fc show its plateau.
const SPECTRAL_WINDOW_PERIODS: f64 = 8.0;
/// Seen from behind, a rupture lasts up to 1.5 periods of fc. The rest of the support is for the
/// error of the alignment, which favours the larger lobe.
const SUPPORT_PERIODS: f64 = 3.0;
/// The window holds the support, and stops short of the late coda, where two events differ most.
const ASTF_WINDOW_PERIODS: f64 = 5.0;
/// Above this many fc, the paths from the two ends of the fault are no longer alike.
const HIGH_BAND_CORNERS: f64 = 3.0;
/// Below this many fc, the mainshock is nearly a point and should look like its EGF.
const LOW_BAND_CORNERS: f64 = 0.8;
/// The share of the sampling rate up to which an anti-alias filter is flat.
pub(crate) const MAX_BAND_PER_RATE: f64 = 0.4;
/// The fewest samples in a window for spectra, and in one for deconvolution.
const MIN_SPECTRAL_SAMPLES: f64 = 128.0;
const MIN_ASTF_SAMPLES: f64 = 64.0;
/// How far apart two catalogues may put an origin time. The centroid's delay adds to it.
const MAX_ORIGIN_ERROR_S: f64 = 2.0;

/// The windows and bands of one analysis, as the settings and the data chose them.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Plan {
    /// The mainshock's corner to the nearest quarter of an octave, from which the rest is scaled.
    pub corner_hz: f64,
    /// The length of the windows for spectra.
    pub spectral_window_s: f64,
    /// The length of the windows for correlation and deconvolution.
    pub astf_window_s: f64,
    /// The top of the band in which the events are correlated. On a noisy channel it is up to twice that.
    pub correlation_max_hz: f64,
    /// How far the EGF may be moved.
    pub max_lag_s: f64,
    /// The top of the lower deconvolution band. On a noisy channel it is up to twice that.
    pub low_band_hz: f64,
    /// The top of the upper deconvolution band.
    pub high_band_hz: f64,
    /// The longest support of an ASTF.
    pub max_duration_s: f64,
}

/// The Brune corner of an earthquake of this moment with an ordinary stress drop.
pub(crate) fn typical_corner_hz(moment: Moment, shear_speed: Speed) -> f64 {
    CrackModel::Brune.k(Wave::S)
        * shear_speed.as_m_s()
        * (16.0 / 7.0 * TYPICAL_STRESS_DROP_PA / moment.as_nm()).cbrt()
}

impl Plan {
    /// `usable_hz` is the highest frequency that stands above the noise, and `rate_hz` the
    /// typical sampling rate.
    fn new(
        corner_hz: f64,
        usable_hz: f64,
        rate_hz: f64,
        settings: &Settings,
    ) -> Result<Self, Error> {
        let Settings { screen, spectral, astf, .. } = settings;
        let clear_hz = usable_hz.max(corner_hz).min(MAX_BAND_PER_RATE * rate_hz);
        let high_band_hz =
            astf.high_band_hz.unwrap_or((HIGH_BAND_CORNERS * corner_hz).min(clear_hz));
        let below_corner = (LOW_BAND_CORNERS * corner_hz).min(high_band_hz);
        let window_s = |periods: f64, samples: f64| (periods / corner_hz).max(samples / rate_hz);
        let plan = Self {
            corner_hz,
            spectral_window_s: spectral
                .window_s
                .unwrap_or(window_s(SPECTRAL_WINDOW_PERIODS, MIN_SPECTRAL_SAMPLES)),
            astf_window_s: astf.window_s.unwrap_or(window_s(ASTF_WINDOW_PERIODS, MIN_ASTF_SAMPLES)),
            correlation_max_hz: screen.correlation_max_hz.unwrap_or(below_corner),
            max_lag_s: screen.max_lag_s.unwrap_or(MAX_ORIGIN_ERROR_S + 1.0 / corner_hz),
            low_band_hz: astf.low_band_hz.unwrap_or(below_corner),
            high_band_hz,
            max_duration_s: astf.max_duration_s.unwrap_or(SUPPORT_PERIODS / corner_hz),
        };
        check::within(
            "astf.high_band_hz, against the sampling rate,",
            high_band_hz,
            0.0,
            rate_hz / 2.0,
        )?;
        check::within(
            "astf.low_band_hz, against the upper band,",
            plan.low_band_hz,
            0.0,
            high_band_hz,
        )?;
        check::within(
            "screen.correlation_max_hz, against the sampling rate,",
            plan.correlation_max_hz,
            0.0,
            rate_hz / 2.0,
        )?;
        check::within(
            "astf.max_duration_s, against the upper band,",
            plan.max_duration_s,
            0.5 / high_band_hz,
            100.0 / high_band_hz,
        )?;
        if let Some(hz) = astf.high_pass_hz {
            let top = plan.low_band_hz.min(plan.correlation_max_hz);
            check::within(
                "astf.high_pass_hz, against the bands,",
                hz,
                1e-4 * high_band_hz,
                top / 2.0,
            )?;
        }
        Ok(plan)
    }

    /// The high-pass corner for an EGF that is usable from `noise_limit_hz` up.
    pub(crate) fn high_pass_hz(&self, noise_limit_hz: Option<f64>) -> f64 {
        let highest = self.low_band_hz.min(self.correlation_max_hz).min(self.high_band_hz / 3.0);
        noise_limit_hz.unwrap_or(0.0).max(0.5 / self.astf_window_s).min(highest)
    }
}

/// The top of a band below the corner, raised where noise would leave it less than an octave.
pub(crate) fn octave_above(high_pass_hz: f64, top_hz: f64) -> f64 {
    top_hz.max(2.0 * high_pass_hz)
}
