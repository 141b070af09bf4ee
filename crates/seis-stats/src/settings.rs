use seis_core::{Seed, Time, check};
use serde::{Deserialize, Serialize};

use crate::cluster::{Metric, Windows};
use crate::{Error, Selection};

/// The choices of [`solve`](crate::solve). `None` means that the data decide.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// The root of the random numbers.
    pub seed: Seed,
    /// The probability that an interval is meant to hold: 0.9.
    pub level: f64,
    /// The width of the magnitude bins: 0.1.
    pub bin_width: f64,
    /// The completeness magnitude for b and the decay. By default the maximum curvature's.
    pub mc: Option<f64>,
    /// What is added to the fullest bin: 0.2.
    pub maxc_correction: f64,
    /// Leaves the mainshock out of the magnitude statistics.
    pub exclude_mainshock: bool,
    /// Keeps a magnitude that looks like a mark for "unknown": one value, ten times or more, half a
    /// unit or more below all others. By default such events count as having none, with a warning.
    pub keep_placeholder_magnitudes: bool,
    /// The events in a window of the history of b and Mc. By default a twentieth of all, and at least 200.
    pub history_events: Option<usize>,
    /// The events that are used.
    pub selection: Selection,
    /// The decay, and the forecast.
    pub aftershocks: AftershockSettings,
    /// Clusters.
    pub clusters: ClusterSettings,
}

/// The decay of the aftershocks, and the forecast.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct AftershockSettings {
    /// The event nearest this time is the mainshock. By default it is the largest, which may come
    /// before the selection's start if its Gardner-Knopoff window reaches it.
    pub mainshock_time: Option<Time>,
    /// Aftershocks lie this near it. By default its Gardner-Knopoff radius.
    pub radius_km: Option<f64>,
    /// The start of the fit. By default the mainshock, or the time from which none are seen to be missing.
    pub start_days: Option<f64>,
    /// Its end. By default the last selected event.
    pub end_days: Option<f64>,
    /// The events in a window of the observed rates: 25.
    pub rate_events: usize,
    /// The events between two such windows: 10.
    pub rate_step: usize,
    /// The magnitude of the ETAS fit is raised until it has no more events than this: 3,000. Zero leaves it out.
    pub etas_max_events: usize,
    /// The lengths of the forecasts, which start where the fit ends: 1, 7, 30 and 365 days.
    pub forecast_days: Vec<f64>,
}

/// Clusters in space and time.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ClusterSettings {
    /// The windows for declustering.
    pub windows: Windows,
    /// How far they reach into the past, as a share of their length: 1.
    pub foreshock_fraction: f64,
    /// The nearest-neighbour distance.
    pub metric: Metric,
    /// Links with log₁₀ η under this make families: −5.
    pub family_threshold: f64,
    /// The radius of the density clusters. By default that within which nine events in ten find `min_events`.
    pub radius_km: Option<f64>,
    /// The events that make a place dense. By default one in 200, and from 10 to 50.
    pub min_events: Option<usize>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            seed: Seed::default(),
            level: 0.9,
            bin_width: 0.1,
            mc: None,
            maxc_correction: 0.2,
            exclude_mainshock: false,
            keep_placeholder_magnitudes: false,
            history_events: None,
            selection: Selection::default(),
            aftershocks: AftershockSettings::default(),
            clusters: ClusterSettings::default(),
        }
    }
}

impl Default for AftershockSettings {
    fn default() -> Self {
        Self {
            mainshock_time: None,
            radius_km: None,
            start_days: None,
            end_days: None,
            rate_events: 25,
            rate_step: 10,
            etas_max_events: 3000,
            forecast_days: vec![1.0, 7.0, 30.0, 365.0],
        }
    }
}

impl Default for ClusterSettings {
    fn default() -> Self {
        Self {
            windows: Windows::default(),
            foreshock_fraction: 1.0,
            metric: Metric::default(),
            family_threshold: -5.0,
            radius_km: None,
            min_events: None,
        }
    }
}

impl Settings {
    /// The choices of Dasović et al. (2024) for the Berkovići sequence.
    pub fn berkovici() -> Self {
        Self {
            mc: Some(1.3),
            exclude_mainshock: true,
            aftershocks: AftershockSettings { start_days: Some(0.0), ..Default::default() },
            ..Self::default()
        }
    }

    /// Checks every range.
    pub fn validate(&self) -> Result<(), Error> {
        let AftershockSettings { radius_km, start_days, end_days, forecast_days, .. } =
            &self.aftershocks;
        forecast_days.iter().try_for_each(|&days| {
            check::within("aftershocks.forecast_days", days, 1e-6, 1e6).map(drop)
        })?;
        Ok(check::settings(&[
            ("level", Some(self.level), (0.01, 0.999)),
            ("bin_width", Some(self.bin_width), (0.001, 0.25)),
            ("aftershocks.radius_km", *radius_km, (1e-3, 20_040.0)),
            ("aftershocks.start_days", *start_days, (0.0, 1e7)),
            ("aftershocks.end_days", *end_days, (start_days.unwrap_or(0.0), 1e7)),
            ("clusters.family_threshold", Some(self.clusters.family_threshold), (-50.0, 50.0)),
        ])?)
    }
}
