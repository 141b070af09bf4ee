use std::collections::BTreeMap;

use seis_core::{Seed, Wave, check};
use seis_signal::prepare::{self, MarkerUse};
use serde::{Deserialize, Serialize};

use crate::Error;
use crate::deconvolution::{Landweber, Method, WaterLevel};
use crate::spectral::Shape;
use crate::stress_drop::CrackModel;

/// The choices of an EGF analysis. `None` means that the data decide; fc is the mainshock's
/// corner frequency, on which the [`Plan`](crate::Plan) settles.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// The seed of the resampling over stations.
    pub seed: Seed,
    /// The probability that an interval is meant to hold: 0.9.
    pub level: f64,
    /// Which channels are used.
    pub screen: ScreenSettings,
    /// Spectral ratios and stress drop.
    pub spectral: SpectralSettings,
    /// Apparent source time functions.
    pub astf: AstfSettings,
}

/// Which channels are used.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ScreenSettings {
    /// The least ratio of signal to noise, for a channel and for each frequency of a spectrum: 3.
    pub min_snr: f64,
    /// The least correlation of the two events below the corner: 0.6.
    pub min_correlation: f64,
    /// The top of the band in which the events are correlated. By default 0.8 fc. On a channel
    /// where noise leaves less than an octave below it, it is raised to one.
    pub correlation_max_hz: Option<f64>,
    /// How far the EGF may be moved to match the mainshock. By default 2 s plus 1 / fc.
    pub max_lag_s: Option<f64>,
    /// The digitiser's limit: 2²³. A peak from 0.8 to 1.2 times it counts as clipped. Zero turns
    /// this test off; flat-topped peaks are found regardless.
    pub full_scale_counts: f64,
    /// Stations and channels that are used though they are clipped, noisy, reversed or unlike, as in
    /// [`prepare::Settings::keep`].
    pub keep: Vec<String>,
    /// Those that are left out.
    pub exclude: Vec<String>,
    /// What SAC's markers hold, as in [`prepare::Settings::markers`].
    pub markers: BTreeMap<String, MarkerUse>,
}

impl ScreenSettings {
    /// The choices that every method's records share.
    pub fn shared(&self) -> prepare::Settings {
        let mut shared = prepare::Settings::default();
        (shared.keep, shared.exclude) = (self.keep.clone(), self.exclude.clone());
        (shared.markers, shared.full_scale_counts) = (self.markers.clone(), self.full_scale_counts);
        shared
    }
}

/// Spectral ratios and stress drop.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct SpectralSettings {
    /// The length of the P and S windows; P ends before S. By default 8 / fc, and at least 128
    /// samples.
    pub window_s: Option<f64>,
    /// The highest frequency. By default 0.7 of the Nyquist frequency.
    pub max_hz: Option<f64>,
    /// Uses multitaper spectra with this time-bandwidth product. By default there is one 10 %
    /// cosine taper, which weighs the start of a short transient fully.
    pub time_bandwidth: Option<f64>,
    /// The shape of the corner.
    pub shape: Shape,
    /// Holds the mainshock's spectrum to that shape. By default its fall-off and the sharpness of
    /// its corner are free, and `shape` says how the corner is defined.
    pub fixed_shape: bool,
    /// The model that turns a corner into a stress drop.
    pub crack: CrackModel,
    /// The shear speed at the source. By default the velocity model's.
    pub shear_speed_km_s: Option<f64>,
    /// The width of the azimuth classes: 45°.
    pub azimuth_class_deg: f64,
}

/// Apparent source time functions.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct AstfSettings {
    /// The waves to deconvolve. By default a station gives Love waves if fc is under 0.5 Hz and it
    /// lies from 50 km and five source depths to 3000 km, where body waves mix several paths; else
    /// P and S. S is the transverse motion, wherever that is known.
    pub waves: Option<Vec<Wave>>,
    /// The length of the windows. By default 5 / fc and at least 64 samples, or 0.7 of that on a
    /// channel that does not fit. P ends before S, and a Love window runs on to a group speed of
    /// 2.6 km/s.
    pub window_s: Option<f64>,
    /// The high-pass corner. By default where each EGF rises out of the noise.
    pub high_pass_hz: Option<f64>,
    /// The top of the lower band, which only selects. By default as for the correlation.
    pub low_band_hz: Option<f64>,
    /// The top of the upper band, which gives the ASTFs. By default 3 fc if the data reach it, and
    /// down to half that on a channel that does not fit.
    pub high_band_hz: Option<f64>,
    /// The least fit in the lower band: 60 %.
    pub low_band_fit_percent: f64,
    /// The least fit in the upper band: 60 %.
    pub high_band_fit_percent: f64,
    /// The span of lags within which each station finds its own support. By default 3 / fc.
    pub max_duration_s: Option<f64>,
    /// Holds every ASTF's area to this moment ratio. By default it is free.
    pub moment_ratio: Option<f64>,
    /// The share of its peak above which an ASTF's duration is measured: 0.1.
    pub threshold: f64,
    /// Removes small lobes, and sets all values under that threshold to zero. By default they stay,
    /// since cutting them shortens the source.
    pub cut_below_threshold: bool,
    /// The length of the boxcar that gives the ASTFs back the EGF's own duration. By default
    /// 0.78 over the EGF's corner frequency, which has the variance of a Brune pulse.
    pub egf_duration_s: Option<f64>,
    /// The phase speed of Love waves. By default each window's own, from a synthetic seismogram of
    /// the model.
    pub love_speed_km_s: Option<f64>,
    /// The deconvolution.
    pub method: Method,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            seed: Seed::default(),
            level: 0.9,
            screen: ScreenSettings::default(),
            spectral: SpectralSettings::default(),
            astf: AstfSettings::default(),
        }
    }
}

impl Default for ScreenSettings {
    fn default() -> Self {
        Self {
            min_snr: 3.0,
            min_correlation: 0.6,
            correlation_max_hz: None,
            max_lag_s: None,
            full_scale_counts: prepare::Settings::default().full_scale_counts,
            keep: Vec::new(),
            exclude: Vec::new(),
            markers: BTreeMap::new(),
        }
    }
}

impl Default for SpectralSettings {
    fn default() -> Self {
        Self {
            window_s: None,
            max_hz: None,
            time_bandwidth: None,
            shape: Shape::default(),
            fixed_shape: false,
            crack: CrackModel::default(),
            shear_speed_km_s: None,
            azimuth_class_deg: 45.0,
        }
    }
}

impl Default for AstfSettings {
    fn default() -> Self {
        Self {
            waves: None,
            window_s: None,
            high_pass_hz: None,
            low_band_hz: None,
            high_band_hz: None,
            low_band_fit_percent: 60.0,
            high_band_fit_percent: 60.0,
            max_duration_s: None,
            moment_ratio: None,
            threshold: 0.1,
            cut_below_threshold: false,
            egf_duration_s: None,
            love_speed_km_s: None,
            method: Method::default(),
        }
    }
}

impl Settings {
    /// The choices of Žilić et al. (2025) for the Mw 6.4 Petrinja earthquake.
    pub fn petrinja() -> Self {
        Self {
            level: 0.95,
            screen: ScreenSettings {
                min_snr: 2.0,
                min_correlation: 0.7,
                correlation_max_hz: Some(0.2),
                ..Default::default()
            },
            spectral: SpectralSettings {
                window_s: Some(30.0),
                max_hz: Some(5.0),
                fixed_shape: true,
                shear_speed_km_s: Some(3.4),
                ..Default::default()
            },
            astf: AstfSettings {
                waves: Some(vec![Wave::Love]),
                high_pass_hz: Some(0.01),
                low_band_hz: Some(0.1),
                high_band_hz: Some(0.5),
                low_band_fit_percent: 90.0,
                cut_below_threshold: true,
                egf_duration_s: Some(0.7),
                love_speed_km_s: Some(3.5),
                method: Method::Landweber(Landweber::default()),
                ..Default::default()
            },
            ..Self::default()
        }
    }

    /// The choices of Convertito et al. (2021) for the Mw 5.8 Po Plain earthquake.
    pub fn po_plain() -> Self {
        let method = Method::WaterLevel(WaterLevel::default());
        Self {
            spectral: SpectralSettings { fixed_shape: true, ..Default::default() },
            astf: AstfSettings {
                waves: Some(vec![Wave::P]),
                high_band_hz: Some(1.0),
                egf_duration_s: Some(0.0),
                method,
                ..Default::default()
            },
            ..Self::default()
        }
    }

    /// Checks every range.
    pub fn validate(&self) -> Result<(), Error> {
        let Self { screen, spectral, astf, .. } = self;
        let (time, frequency, speed) = ((1e-5, 1e4), (1e-4, 1e6), (0.05, 10.0));
        let ranges = [
            ("level", Some(self.level), (0.01, 0.999)),
            ("screen.min_snr", Some(screen.min_snr), (0.0, 1e6)),
            ("screen.min_correlation", Some(screen.min_correlation), (0.0, 1.0)),
            ("screen.correlation_max_hz", screen.correlation_max_hz, frequency),
            ("screen.max_lag_s", screen.max_lag_s, (0.0, 1e3)),
            ("screen.full_scale_counts", Some(screen.full_scale_counts), (0.0, 1e18)),
            ("spectral.window_s", spectral.window_s, time),
            ("spectral.max_hz", spectral.max_hz, frequency),
            ("spectral.time_bandwidth", spectral.time_bandwidth, (1.0, 10.0)),
            ("spectral.crack (P)", Some(spectral.crack.k(Wave::P)), (0.01, 10.0)),
            ("spectral.crack (S)", Some(spectral.crack.k(Wave::S)), (0.01, 10.0)),
            ("spectral.shear_speed_km_s", spectral.shear_speed_km_s, speed),
            ("spectral.azimuth_class_deg", Some(spectral.azimuth_class_deg), (1.0, 180.0)),
            ("astf.window_s", astf.window_s, time),
            ("astf.high_pass_hz", astf.high_pass_hz, frequency),
            ("astf.low_band_hz", astf.low_band_hz, frequency),
            ("astf.high_band_hz", astf.high_band_hz, frequency),
            ("astf.low_band_fit_percent", Some(astf.low_band_fit_percent), (0.0, 100.0)),
            ("astf.high_band_fit_percent", Some(astf.high_band_fit_percent), (0.0, 100.0)),
            ("astf.max_duration_s", astf.max_duration_s, time),
            ("astf.moment_ratio", astf.moment_ratio, (1e-3, 1e15)),
            ("astf.threshold", Some(astf.threshold), (0.001, 0.9)),
            ("astf.egf_duration_s", astf.egf_duration_s, (0.0, 100.0)),
            ("astf.love_speed_km_s", astf.love_speed_km_s, speed),
        ];
        check::settings(&ranges)?;
        if let Some(waves) = &astf.waves {
            check::at_least("the number of astf.waves", waves.len() as f64, 1.0)?;
        }
        Ok(())
    }
}
