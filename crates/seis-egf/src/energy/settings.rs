use seis_core::{Seed, check};
use serde::{Deserialize, Serialize};

use crate::Error;

/// The kappa of a generic rock site (Boore & Joyner 1997 use 0.035 s).
const DEFAULT_KAPPA_S: f64 = 0.03;
const DEFAULT_CROSSOVER_KM: f64 = 40.0;

/// The path, the medium and the windows. Attenuation is fitted unless it is given.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// The probability that an interval is meant to hold: 0.9.
    pub level: f64,
    /// The seed of the draws behind the intervals.
    pub seed: Seed,
    /// Q₀ in Q(f) = Q₀ fⁿ. By default it is fitted.
    pub q0: Option<f64>,
    /// The bounds of a fitted Q₀: 50 and 2000.
    pub q0_bounds: [f64; 2],
    /// n in that law: 0.5.
    pub q_exponent: f64,
    /// The attenuation near the surface (Anderson & Hough 1984): 0.03 s. Where kappa is fitted,
    /// this is the value expected.
    pub kappa_s: f64,
    /// Whether each station's kappa is fitted. By default it is, unless `q0` is given or `kappa_s`
    /// is changed.
    pub fit_kappa: Option<bool>,
    /// The bounds of a fitted kappa: 0 and 0.1 s.
    pub kappa_bounds_s: [f64; 2],
    /// From a source in the crust, amplitudes fall as 1 / R up to this distance and as 1 / √R
    /// beyond it: 40 km (Raoof et al. 1999).
    pub crossover_km: f64,
    /// The power of R beyond it for waves above 0.25 Hz, which leak from the crust while the longer
    /// surface waves do not. By default 0.7 (Boatwright et al. 2002), or 0.5 if the crossover is changed.
    pub lg_exponent: Option<f64>,
    /// Stations beyond this are left out, since that law is of Lg waves: 1000 km.
    pub max_distance_km: f64,
    /// Whether the amplification by the model's slower shallow rock is removed: true.
    pub model_amplification: bool,
    /// The free-surface factor: 2.
    pub free_surface: f64,
    /// The radiation coefficient: √(2/5), the root mean square over the focal sphere.
    pub radiation: f64,
    /// The shear speed at the source. By default the velocity model's.
    pub shear_speed_km_s: Option<f64>,
    /// The rigidity in the apparent stress. By default ρ β².
    pub rigidity_gpa: Option<f64>,
    /// How long the window runs on after the first S. By default it grows with distance and with
    /// the source's duration.
    pub window_s: Option<f64>,
    /// The lowest frequency. By default two cycles in the window, and one wavelength on the path.
    pub min_hz: Option<f64>,
    /// The highest frequency. By default 0.7 of the Nyquist frequency, or where the correction for
    /// a given attenuation reaches a factor of 100.
    pub max_hz: Option<f64>,
    /// The least ratio of signal to noise at a frequency: 3.
    pub min_snr: f64,
    /// Keeps the stations that fit badly or stand far from the rest: false.
    pub keep_outliers: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            level: 0.9,
            seed: Seed::default(),
            q0: None,
            q0_bounds: [50.0, 2000.0],
            q_exponent: 0.5,
            kappa_s: DEFAULT_KAPPA_S,
            fit_kappa: None,
            kappa_bounds_s: [0.0, 0.1],
            crossover_km: DEFAULT_CROSSOVER_KM,
            lg_exponent: None,
            max_distance_km: 1000.0,
            model_amplification: true,
            free_surface: 2.0,
            radiation: 0.4f64.sqrt(),
            shear_speed_km_s: None,
            rigidity_gpa: None,
            window_s: None,
            min_hz: None,
            max_hz: None,
            min_snr: 3.0,
            keep_outliers: false,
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
            model_amplification: false,
            shear_speed_km_s: Some(2.44),
            rigidity_gpa: Some(33.0),
            ..Self::default()
        }
    }

    /// A stored settings file spells out the default kappa, so that value alone is not a given one.
    pub(super) fn fits_kappa(&self) -> bool {
        self.fit_kappa.unwrap_or(self.q0.is_none() && self.kappa_s == DEFAULT_KAPPA_S)
    }

    /// A crossover that is given belongs to the plain two-part law.
    pub(super) fn lg_exponent(&self) -> f64 {
        self.lg_exponent.unwrap_or(if self.crossover_km == DEFAULT_CROSSOVER_KM {
            0.7
        } else {
            0.5
        })
    }

    /// Checks every range.
    ///
    /// # Errors
    ///
    /// [`Error::Value`] names the first setting that is out of its range.
    pub fn validate(&self) -> Result<(), Error> {
        let ([min_q0, max_q0], [min_kappa, max_kappa]) = (self.q0_bounds, self.kappa_bounds_s);
        Ok(check::settings(&[
            ("level", Some(self.level), (0.01, 0.999)),
            ("q0", self.q0, (1.0, 1e9)),
            ("the lower of q0_bounds", Some(min_q0), (1.0, 1e9)),
            ("the upper of q0_bounds", Some(max_q0), (min_q0, 1e9)),
            ("the lower of kappa_bounds_s", Some(min_kappa), (0.0, 1.0)),
            ("the upper of kappa_bounds_s", Some(max_kappa), (min_kappa, 1.0)),
            ("max_distance_km", Some(self.max_distance_km), (0.001, 20_000.0)),
            ("q_exponent", Some(self.q_exponent), (-1.0, 2.0)),
            ("kappa_s", Some(self.kappa_s), (0.0, 1.0)),
            ("crossover_km", Some(self.crossover_km), (1.0, 20_000.0)),
            ("lg_exponent", self.lg_exponent, (0.0, 2.0)),
            ("free_surface", Some(self.free_surface), (0.1, 100.0)),
            ("radiation", Some(self.radiation), (0.01, 1.0)),
            ("shear_speed_km_s", self.shear_speed_km_s, (0.05, 10.0)),
            ("rigidity_gpa", self.rigidity_gpa, (0.01, 1e3)),
            ("window_s", self.window_s, (1e-5, 1e4)),
            ("min_hz", self.min_hz, (1e-4, 1e6)),
            ("max_hz", self.max_hz, (self.min_hz.unwrap_or(1e-4), 1e6)),
            ("min_snr", Some(self.min_snr), (0.0, 1e6)),
        ])?)
    }
}
