use seis_core::check;
use serde::{Deserialize, Serialize};

use crate::Error;

/// The path and the medium. The attenuation defaults are those of no region: give the region's own,
/// since the energy depends on them exponentially.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// The probability that an interval is meant to hold: 0.9.
    pub level: f64,
    /// Q₀ in Q(f) = Q₀ fⁿ. By default 200, with a warning.
    pub q0: Option<f64>,
    /// n in that law: 0.5.
    pub q_exponent: f64,
    /// The attenuation near the surface (Anderson & Hough 1984): 0.03 s.
    pub kappa_s: f64,
    /// Amplitudes fall as 1 / R up to this distance and as 1 / √R beyond it: 100 km.
    pub crossover_km: f64,
    /// The free-surface factor: 2.
    pub free_surface: f64,
    /// The radiation coefficient: √(2/5), the root mean square over the focal sphere.
    pub radiation: f64,
    /// The shear speed at the source. By default the velocity model's.
    pub shear_speed_km_s: Option<f64>,
    /// The rigidity in the apparent stress. By default ρ β².
    pub rigidity_gpa: Option<f64>,
    /// The length of the S window. By default five corner periods of a 3 MPa event, or more if
    /// the corner proves lower, and at least 128 samples.
    pub window_s: Option<f64>,
    /// The highest frequency. By default 0.7 of the Nyquist frequency, or where the correction for
    /// attenuation reaches a factor of 100.
    pub max_hz: Option<f64>,
    /// The least ratio of signal to noise at a frequency: 3.
    pub min_snr: f64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            level: 0.9,
            q0: None,
            q_exponent: 0.5,
            kappa_s: 0.03,
            crossover_km: 100.0,
            free_surface: 2.0,
            radiation: 0.4f64.sqrt(),
            shear_speed_km_s: None,
            rigidity_gpa: None,
            window_s: None,
            max_hz: None,
            min_snr: 3.0,
        }
    }
}

impl Settings {
    /// The choices of Convertito et al. (2021) for the Po Plain.
    pub fn po_plain() -> Self {
        Self {
            level: 0.95,
            q0: Some(80.0),
            q_exponent: 1.2,
            crossover_km: 20_000.0,
            shear_speed_km_s: Some(2.44),
            rigidity_gpa: Some(33.0),
            ..Self::default()
        }
    }

    /// Checks every range.
    pub fn validate(&self) -> Result<(), Error> {
        Ok(check::settings(&[
            ("level", Some(self.level), (0.01, 0.999)),
            ("q0", self.q0, (1.0, 1e9)),
            ("q_exponent", Some(self.q_exponent), (-1.0, 2.0)),
            ("kappa_s", Some(self.kappa_s), (0.0, 1.0)),
            ("crossover_km", Some(self.crossover_km), (1.0, 20_000.0)),
            ("free_surface", Some(self.free_surface), (0.1, 100.0)),
            ("radiation", Some(self.radiation), (0.01, 1.0)),
            ("shear_speed_km_s", self.shear_speed_km_s, (0.05, 10.0)),
            ("rigidity_gpa", self.rigidity_gpa, (0.01, 1e3)),
            ("window_s", self.window_s, (1e-5, 1e4)),
            ("max_hz", self.max_hz, (1e-4, 1e6)),
            ("min_snr", Some(self.min_snr), (0.0, 1e6)),
        ])?)
    }
}
