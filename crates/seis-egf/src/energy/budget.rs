//! What the spectra say of the source.

use seis_core::{Estimate, Warning, check};
use seis_signal::prepare::Finding;
use serde::{Deserialize, Serialize};

use super::{BruneSource, MomentSpectrum};
use crate::{Error, Rejection};

/// The source parameters of an earthquake, from one fit to all its stations.
///
/// An interval holds the stations' scatter and the errors that they share, as the
/// [module](crate::energy) lists them. Unless [`corner_resolved`](Self::corner_resolved), only the
/// moment may be quoted.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Budget {
    /// The seismic moment.
    pub moment_nm: Estimate,
    /// The moment magnitude.
    pub mw: Estimate,
    /// The corner frequency.
    pub corner_hz: Estimate,
    /// Whether the band reaches well to both sides of the corner. All that follows from the corner
    /// rests on this: the radius, the stresses, the energy and the efficiency.
    #[serde(default = "resolved_in_release_0_1")]
    pub corner_resolved: bool,
    /// Brune's radius, 0.372 β / fc.
    pub radius_km: Estimate,
    /// 7 M₀ / (16 radius³).
    pub stress_drop_mpa: Estimate,
    /// The energy radiated as S waves.
    pub energy_j: Estimate,
    /// μ E / M₀ (Wyss 1979).
    pub apparent_stress_mpa: Estimate,
    /// Apparent stress over stress drop (Savage & Wood 1971). A pure Brune spectrum gives 0.23.
    pub savage_wood_efficiency: Estimate,
    /// The band that half of the stations or more reach, at each end.
    #[serde(default)]
    pub band_hz: Option<[f64; 2]>,
    /// Q₀ in Q(f) = Q₀ fⁿ, if it was fitted. Near stations leave it at its prior.
    #[serde(default)]
    pub q0: Option<Estimate>,
    /// Every station, used or not.
    pub stations: Vec<StationSpectrum>,
    /// What the screening found on their channels.
    #[serde(default)]
    pub channels: Vec<Finding>,
    /// What to know before trusting it.
    pub warnings: Vec<Warning>,
}

/// That release used only the stations whose band held the corner.
fn resolved_in_release_0_1() -> bool {
    true
}

/// One station's view of the source. What it did not come far enough to have is `None`.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct StationSpectrum {
    /// The station.
    pub station: String,
    /// The sensor that stands for it, such as `GR.BFO..HH?`.
    pub sensor: Option<String>,
    /// That sensor's depth below the ground.
    pub burial_m: Option<f64>,
    /// The distance from the hypocentre.
    pub distance_km: Option<f64>,
    /// The azimuth from the epicentre.
    pub azimuth_deg: Option<f64>,
    /// Its magnitude, with the event's corner.
    pub mw: Option<f64>,
    /// The attenuation near its surface, fitted or given.
    pub kappa_s: Option<f64>,
    /// All of its attenuation at 1 Hz: T / Q₀ + κ.
    pub t_star_s: Option<f64>,
    /// The root-mean-square misfit of log₁₀ amplitude to the event's shape.
    pub rms_log10: Option<f64>,
    /// The corrected spectrum.
    pub spectrum: Option<MomentSpectrum>,
    /// Its fit with a corner of its own.
    pub source: Option<BruneSource>,
    /// The spectra of the ground's motion.
    pub observed: Option<Observed>,
    /// Why the station was not used.
    pub rejection: Option<Rejection>,
}

/// The vector sum of one sensor's horizontal displacement spectra, in metre seconds.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Observed {
    /// The start and the end of the S window, after the origin.
    pub window_s: [f64; 2],
    /// Whether the window was moved from its predicted time to the strongest shaking.
    pub window_moved: bool,
    /// The window of the noise, if the record has any before P.
    pub noise_window_s: Option<[f64; 2]>,
    /// The frequencies.
    pub frequency_hz: Vec<f64>,
    /// The amplitude in the S window.
    pub displacement_m_s: Vec<f64>,
    /// That of the noise in a window as long; empty if there is none.
    pub noise_m_s: Vec<f64>,
    /// Each frequency that was fitted, with the amplitude of the event's source under this
    /// station's attenuation.
    #[serde(rename = "fitted_hz_m_s")]
    pub fitted: Vec<(f64, f64)>,
    /// The record around the windows. It is not serialised.
    #[serde(skip)]
    pub record: Option<WindowedRecord>,
}

/// The outline of a sensor's stronger horizontal, for drawing: its least and greatest value in turn.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct WindowedRecord {
    /// The time of the first value, after the origin.
    pub start_s: f64,
    /// The time between values.
    pub interval_s: f64,
    /// The values.
    pub velocity_m_s: Vec<f64>,
}

/// The share of the available energy that was radiated: E_s / (E_s + E_G), with the fracture
/// energy E_G of a slip model. Heat is left out.
///
/// # Errors
///
/// [`Error::Value`] unless the radiated energy is above zero, and the other zero or more.
pub fn radiation_efficiency(radiated_j: f64, fracture_j: f64) -> Result<f64, Error> {
    Ok(radiated_j
        / (check::positive("radiated energy (J)", radiated_j)?
            + check::at_least("fracture energy (J)", fracture_j, 0.0)?))
}
