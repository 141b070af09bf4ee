use seis_core::{Moment, Speed, Wave, check};
use serde::{Deserialize, Serialize};

use crate::stress_drop::CrackModel;
use crate::{Error, Settings};

const TYPICAL_STRESS_DROP_PA: f64 = 3e6;

/// The windows and bands of one analysis, as the settings and the data chose them.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Plan {
    /// The first estimate of the mainshock's corner, from which the rest is scaled.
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
    pub(crate) fn new(
        corner_hz: f64,
        usable_hz: f64,
        spectral_window_s: f64,
        rate_hz: f64,
        settings: &Settings,
    ) -> Result<Self, Error> {
        let Settings { screen, astf, .. } = settings;
        let high_band_hz = astf
            .high_band_hz
            .unwrap_or((3.0 * corner_hz).min(usable_hz.max(corner_hz)).min(0.4 * rate_hz));
        let below_corner = (0.8 * corner_hz).min(high_band_hz);
        let plan = Self {
            corner_hz,
            spectral_window_s,
            astf_window_s: astf.window_s.unwrap_or((6.0 / corner_hz).max(64.0 / rate_hz)),
            correlation_max_hz: screen.correlation_max_hz.unwrap_or(below_corner),
            max_lag_s: screen.max_lag_s.unwrap_or(2.0 + 1.0 / corner_hz),
            low_band_hz: astf.low_band_hz.unwrap_or(below_corner),
            high_band_hz,
            max_duration_s: astf.max_duration_s.unwrap_or(2.5 / corner_hz),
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

    /// Fits the support and the windows to ASTFs that typically last `duration_s`. Spare lags fit
    /// noise, and late coda is where two events differ most.
    pub(crate) fn narrowed(&self, duration_s: f64, rate_hz: f64, settings: &Settings) -> Self {
        let duration_s = duration_s.max(1.0 / self.high_band_hz);
        Self {
            max_duration_s: settings
                .astf
                .max_duration_s
                .unwrap_or((2.2 * duration_s).min(self.max_duration_s)),
            astf_window_s: settings
                .astf
                .window_s
                .unwrap_or((5.0 * duration_s).max(64.0 / rate_hz).min(self.astf_window_s)),
            ..self.clone()
        }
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
